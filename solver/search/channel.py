"""A method's line to the supervisor and to the other workers."""

import math
import time
from abc import ABC, abstractmethod
from typing import Any

from solver.plan.plan import Plan


class Channel(ABC):
    """All that a method knows of the run that it is part of. No call blocks."""

    def __init__(self, seconds: float, started: float, index: int = 0, workers: int = 1, restarts: int = 0) -> None:
        self.index = index  # of this worker, from 0
        self.workers = workers
        self.restarts = restarts  # how often this worker has crashed in this run
        self.bound = 0.0  # the best lower bound that any worker has proven
        self._seconds = seconds
        self._started = started  # on perf_counter's clock: all processes share it, and on Windows it alone is fine

    def elapsed(self) -> float:
        return time.perf_counter() - self._started

    def seconds_left(self) -> float:
        """Infinite when only iterations limit the run, and 0 once the planner has stopped it."""
        return max(0.0, self._seconds - self.elapsed())

    def finish(self) -> None:
        """Make the time run out now, so that the method hands in its last plan."""
        self._seconds = 0.0

    def send_bound(self, value: float) -> None:
        """Report that no plan costs less than `value`."""
        if self.bound < value < math.inf:
            self.bound = float(value)

    @abstractmethod
    def send_plan(self, plan: Plan) -> None:
        """Offer a plan. The cheapest that passes the audit is kept, and its `bound` counts as sent."""

    @abstractmethod
    def send_mean(self, value: float) -> None:
        """Report the mean cost of this worker's population."""

    @abstractmethod
    def share(self, item: Any) -> None:
        """Give a copy of anything picklable to every other worker."""

    @abstractmethod
    def received(self) -> list[Any]:
        """What the others have shared since the last call, oldest first."""


class LocalChannel(Channel):
    """Runs a method alone in the caller's process, and records what it sends."""

    def __init__(self, seconds: float = math.inf) -> None:
        super().__init__(seconds, time.perf_counter())
        self.plans: list[Plan] = []
        self.means: list[float] = []

    def send_plan(self, plan: Plan) -> None:
        self.plans.append(plan)
        self.send_bound(plan.bound)

    def send_mean(self, value: float) -> None:
        self.means.append(value)

    def share(self, item: Any) -> None:
        """There is nobody to share with."""

    def received(self) -> list[Any]:
        return []
