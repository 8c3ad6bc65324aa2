"""What an analysis needs around a whole search: its options, its time, its progress, and whether it began at all."""

import time
from typing import Any

from solver.analysis.book import refusal
from solver.analysis.jobs import PREPARING, Report
from solver.plan.plan import Plan
from solver.search.options import NoPlanFound, Options, Progress


def search_options(**settings: Any) -> Options:
    """Raises InputError for a time limit, a seed or the like that cannot be used."""
    try:
        return Options(**settings)
    except ValueError as error:
        raise refusal(str(error)) from None


def seconds_left(seconds: float, began: float) -> float:
    """Less the time that has gone on reading and preparing since `began`. At least half is left."""
    return max(seconds / 2, seconds - (time.monotonic() - began))


class Searched:
    """A run's `progress`. On a busy machine a short run may end before its search begins, and give back its start."""

    def __init__(self) -> None:
        self.began = self.proven = False

    def __call__(self, progress: Progress) -> None:
        self.began = self.began or progress.mean is not None
        self.proven = progress.proven

    def backs(self, plan: Plan) -> bool:
        return self.began or self.proven or plan.status == "optimal"

    def confirm(self, plan: Plan) -> Plan:
        if not self.backs(plan):
            raise NoPlanFound("The time ran out before the search had begun. Allow more time.")
        return plan


def report_search(progress: Report | None, text: str, seconds: float, state: Progress) -> None:
    if progress:
        progress(min(1.0, state.elapsed / seconds), PREPARING if state.compiling else text)
