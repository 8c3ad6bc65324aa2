"""The worker processes of one run."""

import os
from contextlib import suppress
from queue import Empty, SimpleQueue
from typing import Any, Self

from solver.search.options import Options, SolverCrashed
from solver.search.process import Child, Exited
from solver.search.worker import Say

MOST_DEFAULT_WORKERS = 16  # each holds its own copy of the scenario and the search


def default_workers() -> int:
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count()
    return min(cores or 1, MOST_DEFAULT_WORKERS)


class Team:
    """The workers load their method at once, so a caller may start them while it reads the data."""

    def __init__(self, options: Options) -> None:
        self.size = options.workers or default_workers()
        self._method = options.method
        self._reports: SimpleQueue[tuple[int, Any]] = SimpleQueue()
        self._workers: dict[int, Child] = {}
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
        """Start a worker, for the first time or in place of one that has gone."""
        try:
            self._workers[index] = Child("solver.search.worker:work", lambda said: self._reports.put((index, said)))
        except OSError as error:
            raise SolverCrashed(f"The solver could not be started: {error.strerror}.") from error
        self.send(index, Say.LOAD, self._method)

    def send(self, index: int, subject: Say, content: Any = None) -> None:
        self._workers[index].send((subject, content))

    def next_report(self, seconds: float) -> tuple[int, Say, Any] | None:
        """A worker's index and what it said, or None if all are silent for so long."""
        with suppress(Empty):
            index, said = self._reports.get(timeout=seconds)
            subject, content = (Say.GONE, said.status) if isinstance(said, Exited) else said
            return index, subject, content
        return None

    def close(self) -> None:
        while self._workers:
            self._workers.popitem()[1].kill()
