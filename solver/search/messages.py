"""What the supervisor and its workers tell each other, and how it crosses a pipe."""

import pickle
import threading
from collections.abc import Iterator
from contextlib import suppress
from enum import Enum, auto
from queue import SimpleQueue
from typing import IO, Any


class Say(Enum):
    """The subject of a message. The comments give its content."""

    # From a worker
    COMPILING = auto()
    READY = auto()
    PLAN = auto()  # a Plan
    MEAN = auto()  # a cost
    DONE = auto()
    IMPOSSIBLE = auto()  # the reason
    FAILED = auto()  # a traceback
    GONE = auto()  # the exit status; the team says this for a worker whose pipe has closed
    # From the supervisor
    JOB = auto()  # a worker.Job
    FINISH = auto()
    # Both ways
    BOUND = auto()  # a cost
    SHARE = auto()  # a pickle, which the supervisor passes on unopened


def read_messages(pipe: IO[bytes]) -> Iterator[tuple[Say, Any]]:
    """Each message, until the other process closes the pipe or dies, even in the middle of one."""
    with pipe, suppress(EOFError, OSError, pickle.UnpicklingError):
        while True:
            yield pickle.load(pipe)


class Outbox:
    """Writes to a pipe from a thread of its own, so that a busy or dead reader never holds up the sender."""

    def __init__(self, pipe: IO[bytes]) -> None:
        self._waiting: SimpleQueue[bytes | None] = SimpleQueue()
        self._thread = threading.Thread(target=self._write, args=(pipe,), daemon=True)
        self._thread.start()

    def send(self, subject: Say, content: Any = None) -> None:
        self._waiting.put(pickle.dumps((subject, content), pickle.HIGHEST_PROTOCOL))

    def close(self) -> None:
        """Wait until all is written, or the reader has gone."""
        self._waiting.put(None)
        self._thread.join()

    def _write(self, pipe: IO[bytes]) -> None:
        with suppress(OSError), pipe:
            while (message := self._waiting.get()) is not None:
                pipe.write(message)
                pipe.flush()
