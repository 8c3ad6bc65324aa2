"""Runs an analysis's calls outside the caller's process, with progress, a stop button and a time limit."""

import logging
import math
import time
from collections.abc import Callable, Sequence
from concurrent.futures import FIRST_COMPLETED, Executor, Future, wait
from typing import Self, TypeAlias, TypedDict, TypeVar

from solver.analysis.book import refusal
from solver.analysis.pool import Pool
from solver.search.options import SolverCrashed
from solver.search.solve import STARTING_PATIENCE, STARTING_SHARE

log = logging.getLogger(__name__)

Report: TypeAlias = Callable[[float, str], None]  # the share done, and what is being done
Stop: TypeAlias = Callable[[], bool]
Result = TypeVar("Result")

POLL_SECONDS = 0.05
PREPARING = "Preparing the search"


class Stopped(Exception):
    """The planner stopped an analysis before it had anything to show."""

    def __str__(self) -> str:
        return "Stopped before there was a result."


class Running(TypedDict, total=False):
    """The keywords that an analysis hands on to its Jobs."""

    seed: int
    workers: int | None
    executor: Executor | None
    progress: Report | None
    stop: Stop | None


class Jobs:
    """`progress` and `stop` are called in the caller's thread. An executor that is given is left running."""

    def __init__(
        self,
        seconds: float,
        *,
        seed: int = 0,
        workers: int | None = None,
        executor: Executor | None = None,
        progress: Report | None = None,
        stop: Stop | None = None,
    ) -> None:
        if not seconds > 0:
            raise refusal("The time limit must be a number of seconds above 0.")
        if seed < 0:
            raise refusal("The seed cannot be negative.")
        if workers is not None and not 1 <= workers <= 256:
            raise refusal("The number of workers must be between 1 and 256.")
        self._pool = Pool(workers)
        self._executor = executor or self._pool
        self._progress, self._stop = progress, stop
        self._started, self._done = time.monotonic(), 0.0
        self.seconds, self.seed, self.workers, self.stopped = seconds, seed, self._pool.size, False

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self._pool.shutdown(wait=False)

    def elapsed(self) -> float:
        return time.monotonic() - self._started

    def seconds_left(self) -> float:
        return 0.0 if self.stopped else max(0.0, self.seconds - self.elapsed())

    def start(self, call: Callable[[], Result]) -> Future[Result]:
        return self._executor.submit(call)

    def run(
        self, text: str, calls: Sequence[Callable[[], Result]], share: tuple[float, float] = (0, 1), each: float = 0
    ) -> list[Result | None]:
        if not self.seconds_left():
            return [None] * len(calls)
        return self.wait(text, [self.start(call) for call in calls], share, each)

    def wait(
        self, text: str, futures: Sequence[Future[Result]], share: tuple[float, float] = (0, 1), each: float = 0
    ) -> list[Result | None]:
        """The results, with None for calls that crashed or did not end in time.

        They make up the given share of the whole analysis. `each` is how long one takes, if that is known.
        """
        expected, began = each * math.ceil(len(futures) / self.workers), self.elapsed()
        try:
            waiting = set(futures)
            while waiting and self.seconds_left():
                done = max(1 - len(waiting) / len(futures), (self.elapsed() - began) / expected if expected else 0)
                self._poll(share[0] + (share[1] - share[0]) * min(done, 1), text)
                waiting = wait(waiting, POLL_SECONDS, FIRST_COMPLETED).not_done
        finally:
            for future in futures:
                future.cancel()
        return [_result(future) for future in futures]

    def load(self) -> None:
        """Wait for a first process. As in a search, that takes at most half of the time: then the clock waits too."""
        if self.seconds_left():
            counted = max(self.elapsed(), STARTING_SHARE * self.seconds)
            self._wait_for(self.start(load_solver), "Starting", STARTING_PATIENCE)
            self._started += max(0.0, self.elapsed() - counted)

    def compile_search(self) -> None:
        """The clock stands only while the search is compiled, which happens once on a computer."""
        if self.run(PREPARING, [_is_compiled], (0, 0))[0] is False:
            began = self.elapsed()
            self._wait_for(self.start(compile_search), PREPARING, math.inf)
            self._started += self.elapsed() - began

    def _wait_for(self, future: Future[None], text: str, seconds: float) -> None:
        end = self.elapsed() + seconds
        while not self.stopped and self.elapsed() < end and wait([future], POLL_SECONDS).not_done:
            self._poll(0, text)
        _result(future)

    def _poll(self, done: float, text: str) -> None:
        if self._progress:
            self._done = max(self._done, done)
            self._progress(self._done, text)
        self.stopped = self.stopped or bool(self._stop and self._stop())


def load_solver() -> None:
    """The model and CBC, which are most of what a worker of an analysis has to import."""
    from solver.analysis import moving  # noqa: F401


def compile_search() -> None:
    from solver.search import memetic
    from solver.search.worker import compile_once

    compile_once(memetic)


def _is_compiled() -> bool:
    from solver.search import memetic

    return memetic.is_compiled()


def _result(future: Future[Result]) -> Result | None:
    if not future.done() or future.cancelled():
        return None
    try:
        return future.result()
    except Exception as crash:
        # Dask gives a call up in this way once it has been on several workers that died.
        if not isinstance(crash, SolverCrashed) and type(crash).__name__ != "KilledWorker":
            raise
        log.warning("%s", crash)
        return None
