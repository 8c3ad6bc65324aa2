"""A function run in a process of its own, which can be killed at any moment and never outlives its parent.

These are plain subprocesses that exchange pickles. `multiprocessing` would import the user's script again in each.
"""

import logging
import os
import pickle
import pkgutil
import subprocess
import sys
import threading
from collections.abc import Callable, Iterator
from contextlib import suppress
from dataclasses import dataclass
from logging.handlers import QueueHandler
from pathlib import Path
from queue import SimpleQueue
from typing import IO, Any, NoReturn

CHILD_FLAG = "--internal-child"  # makes the frozen program run `child_main`
THREAD_LIMITS = ("OPENBLAS_NUM_THREADS", "OMP_NUM_THREADS", "MKL_NUM_THREADS", "VECLIB_MAXIMUM_THREADS")


@dataclass(frozen=True)
class Exited:
    """The last message from every child."""

    status: int


class Child:
    """Runs `target`, named as "package.module:function", which is given its `Parent`.

    `on_message` is called from another thread with each message that it sends. A queue's `put` suits.
    """

    def __init__(self, target: str, on_message: Callable[[Any], None]) -> None:
        self._process = _spawn(target)
        self.pid = self._process.pid
        assert self._process.stdin
        self._outbox = _Outbox(self._process.stdin)
        threading.Thread(target=self._listen, args=(on_message,), daemon=True).start()

    def send(self, message: Any) -> None:
        self._outbox.send(message)

    def kill(self) -> None:
        self._process.kill()
        self._process.wait()
        self._outbox.close()

    def _listen(self, on_message: Callable[[Any], None]) -> None:
        assert self._process.stdout
        try:
            for message in _read(self._process.stdout):
                if isinstance(message, logging.LogRecord):
                    logging.getLogger(message.name).handle(message)
                else:
                    on_message(message)
        finally:
            with suppress(subprocess.TimeoutExpired):
                self._process.wait(1)  # its pipe closes just before it exits, and its own status says more than ours
            self.kill()
            on_message(Exited(self._process.returncode))


class Parent:
    """A child's end of the pipes."""

    def __init__(self) -> None:
        # The pipes must leave the standard streams. CBC prints to standard output,
        # and on Windows a DLL cannot load while a thread is reading standard input.
        incoming, outgoing = open(os.dup(0), "rb"), open(os.dup(1), "wb")  # noqa: SIM115
        nowhere = os.open(os.devnull, os.O_RDWR)
        os.dup2(nowhere, 0)
        os.dup2(nowhere, 1)
        self._outbox = _Outbox(outgoing)
        self._inbox: SimpleQueue[Any] = SimpleQueue()
        threading.Thread(target=self._listen, args=(incoming,), daemon=True).start()

    def send(self, message: Any) -> None:
        self._outbox.send(message)

    def receive(self) -> Any:
        """Wait for the next message."""
        return self._inbox.get()

    def leave(self, status: int) -> NoReturn:
        self._outbox.close()
        os._exit(status)  # freeing a large model takes time, and nobody needs it done

    def _listen(self, incoming: IO[bytes]) -> NoReturn:
        """The pipe closes however the parent ends. CBC and the kernels release the GIL, so that is seen at once."""
        try:
            for message in _read(incoming):
                self._inbox.put(message)
        finally:
            os._exit(1)


class _ToParent(QueueHandler):
    """A child's warnings go to its parent's log."""

    def __init__(self, parent: Parent) -> None:
        super().__init__(SimpleQueue())
        self._parent = parent

    def enqueue(self, record: logging.LogRecord) -> None:
        self._parent.send(record)


def child_main(target: str) -> NoReturn:
    parent, status = Parent(), 1
    logging.getLogger().addHandler(_ToParent(parent))
    try:
        pkgutil.resolve_name(target)(parent)
        status = 0
    finally:
        parent.leave(status)


def _spawn(target: str) -> subprocess.Popen[bytes]:
    if getattr(sys, "frozen", False):
        # On Windows the window's own program has no standard streams, but the one beside it has.
        program = str(Path(sys.executable).with_name("freightplan.exe")) if sys.platform == "win32" else sys.executable
        command = [program, CHILD_FLAG, target]
    else:
        # -P keeps files in the current folder from being imported in place of ours.
        code = f"import sys; sys.path.insert(0, sys.argv[1]); import {__name__} as it; it.child_main(sys.argv[2])"
        command = [sys.executable, "-P", "-c", code, str(Path(__file__).parents[__name__.count(".")]), target]
    # In a group of its own a child misses Ctrl-C, which is its parent's to answer.
    apart: dict[str, Any]
    if sys.platform == "win32":
        apart = {"creationflags": subprocess.CREATE_NEW_PROCESS_GROUP | subprocess.CREATE_NO_WINDOW}
    else:
        apart = {"process_group": 0}
    environment = os.environ | dict.fromkeys(THREAD_LIMITS, "1")
    pipe = subprocess.PIPE
    return subprocess.Popen(command, stdin=pipe, stdout=pipe, stderr=subprocess.DEVNULL, env=environment, **apart)


def _read(pipe: IO[bytes]) -> Iterator[Any]:
    """Each message, until the other process closes the pipe or dies, even in the middle of one."""
    with pipe, suppress(EOFError, OSError, pickle.UnpicklingError):
        while True:
            yield pickle.load(pipe)


class _Outbox:
    """Writes to a pipe from a thread of its own, so that a busy or dead reader never holds up the sender."""

    def __init__(self, pipe: IO[bytes]) -> None:
        self._waiting: SimpleQueue[bytes | None] = SimpleQueue()
        self._thread = threading.Thread(target=self._write, args=(pipe,), daemon=True)
        self._thread.start()

    def send(self, message: Any) -> None:
        self._waiting.put(pickle.dumps(message, pickle.HIGHEST_PROTOCOL))

    def close(self) -> None:
        """Wait until all is written, or the reader has gone."""
        self._waiting.put(None)
        self._thread.join()

    def _write(self, pipe: IO[bytes]) -> None:
        with suppress(OSError), pipe:
            while (message := self._waiting.get()) is not None:
                pipe.write(message)
                pipe.flush()
