"""Starts, restarts and ends the worker processes, and gathers what they say.

They are plain subprocesses. `multiprocessing` would import the user's script again in each of them.
"""

import os
import subprocess
import sys
import threading
from contextlib import suppress
from pathlib import Path
from queue import Empty, SimpleQueue
from typing import Any, Self, TypeAlias

from solver.search.messages import Outbox, Say, read_messages
from solver.search.options import Options, SolverCrashed

WORKER_FLAG = "--internal-worker"  # makes the frozen program a worker
MOST_DEFAULT_WORKERS = 16  # each holds its own copy of the scenario and the search
THREAD_LIMITS = ("OPENBLAS_NUM_THREADS", "OMP_NUM_THREADS", "MKL_NUM_THREADS", "VECLIB_MAXIMUM_THREADS")

Report: TypeAlias = tuple[int, Say, Any]  # the worker's index first


def default_workers() -> int:
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count()
    return min(cores or 1, MOST_DEFAULT_WORKERS)


class Team:
    """The workers of one run. They load their method at once, so a caller may start them while it reads the data."""

    def __init__(self, options: Options) -> None:
        self.size = options.workers or default_workers()
        self._method = options.method
        self._reports: SimpleQueue[Report] = SimpleQueue()
        self._members: dict[int, tuple[subprocess.Popen[bytes], Outbox]] = {}
        try:
            for index in range(self.size):
                self.start(index)
        except BaseException:
            self.close()
            raise

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def start(self, index: int) -> None:
        """Start a worker, in place of any that had this index."""
        self._end(index)
        try:
            process = _spawn(self._method)
        except OSError as error:
            raise SolverCrashed(f"The solver could not be started: {error.strerror}.") from error
        assert process.stdin
        self._members[index] = process, Outbox(process.stdin)
        threading.Thread(target=self._listen, args=(index, process), daemon=True).start()

    def send(self, index: int, subject: Say, content: Any = None) -> None:
        self._members[index][1].send(subject, content)

    def next_report(self, seconds: float) -> Report | None:
        with suppress(Empty):
            return self._reports.get(timeout=seconds)
        return None

    def close(self) -> None:
        for process, _ in self._members.values():
            process.kill()
        for index in list(self._members):
            self._end(index)

    def _end(self, index: int) -> None:
        if index in self._members:
            process, outbox = self._members.pop(index)
            process.kill()
            process.wait()
            outbox.close()

    def _listen(self, index: int, process: subprocess.Popen[bytes]) -> None:
        assert process.stdout
        try:
            for subject, content in read_messages(process.stdout):
                self._reports.put((index, subject, content))
        finally:
            process.kill()
            self._reports.put((index, Say.GONE, process.wait()))


def _spawn(method: str) -> subprocess.Popen[bytes]:
    if getattr(sys, "frozen", False):
        command = [sys.executable, WORKER_FLAG, method]
    else:
        # -P keeps files in the current folder from being imported in place of ours.
        code = "import sys; sys.path.insert(0, sys.argv[1]); from solver.search.worker import main; main(sys.argv[2])"
        command = [sys.executable, "-P", "-c", code, str(Path(__file__).parents[2]), method]
    # In a group of their own the workers miss Ctrl-C, which is the supervisor's to answer.
    apart: dict[str, Any]
    if sys.platform == "win32":
        apart = {"creationflags": subprocess.CREATE_NEW_PROCESS_GROUP | subprocess.CREATE_NO_WINDOW}
    else:
        apart = {"process_group": 0}
    environment = os.environ | dict.fromkeys(THREAD_LIMITS, "1")
    pipe = subprocess.PIPE
    return subprocess.Popen(command, stdin=pipe, stdout=pipe, stderr=subprocess.DEVNULL, env=environment, **apart)
