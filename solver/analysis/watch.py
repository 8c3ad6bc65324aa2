"""Diagnosis beside a search. A local search cannot prove that no plan exists, so this looks into it meanwhile.

with Watch(tables, scenario, options, progress, stop) as watch:
    plan = solve(scenario, options, progress=watch.progress, stop=watch.stop)
"""

import threading
import time
from collections.abc import Callable
from concurrent.futures import Future, ThreadPoolExecutor
from dataclasses import replace
from functools import partial
from typing import Self

from solver.analysis.book import CheckedBook
from solver.analysis.checks import cheap_checks
from solver.analysis.diagnosis import SECONDS, Diagnosis, Impossible, allow_unmet, diagnose
from solver.analysis.jobs import Stop, Stopped
from solver.scenario.scenario import Scenario
from solver.scenario.tables import Tables
from solver.search.options import NoPlanExists, NoPlanFound, Options, Progress

SECONDS_BEFORE_DOUBT, ORDERS_A_SECOND = 1.0, 12_000  # a search usually has its first plan by then
GRACE_SECONDS = 0.5
FEWEST_SECONDS = 5.0  # for the reasons, however short the search: a bare "no plan" is of no use


class Watch:
    """Where no plan exists, its block raises Impossible, with the reasons."""

    def __init__(
        self,
        tables: Tables,
        scenario: Scenario,
        options: Options,
        progress: Callable[[Progress], None] | None = None,
        stop: Stop | None = None,
    ) -> None:
        self._tables, self._scenario, self._progress = tables, scenario, progress
        self._stopped = stop or (lambda: False)
        seconds = max(FEWEST_SECONDS, min(options.seconds or SECONDS, 3600))
        self._diagnose = partial(diagnose, tables, scenario, seconds=seconds, workers=options.workers)
        self._proven, self._needless = threading.Event(), threading.Event()
        self._thread = ThreadPoolExecutor(1)
        self._diagnosis: Future[Diagnosis] | None = None
        self._began, self._overdue = 0.0, max(SECONDS_BEFORE_DOUBT, len(scenario.orders) / ORDERS_A_SECOND)

    def __enter__(self) -> Self:
        cut_off, shortfalls = cheap_checks(self._scenario)
        if len(cut_off) or shortfalls:
            raise Impossible(self._diagnose(stop=self._stopped))
        return self

    def __exit__(self, _kind: object, failure: BaseException | None, _traceback: object) -> None:
        try:
            if isinstance(failure, NoPlanExists) or (isinstance(failure, NoPlanFound) and self._diagnosis):
                self._explain(certain=isinstance(failure, NoPlanExists))
        finally:
            self._needless.set()
            self._thread.shutdown()

    def progress(self, report: Progress) -> None:
        if report.loading:  # on a busy machine that takes long, and a further process would only make it longer
            self._began = report.elapsed
        if report.best is not None:
            self._needless.set()
        elif report.compiling or report.elapsed >= self._began + self._overdue:
            self._start()
        if self._progress:
            self._progress(report)

    def stop(self) -> bool:
        return self._stopped() or (self._proven.is_set() and not self._needless.is_set())

    def _start(self) -> Future[Diagnosis]:
        if self._diagnosis is None:
            self._diagnosis = self._thread.submit(self._diagnose, stop=self._needless.is_set, on_proof=self._proven.set)
        return self._diagnosis

    def _explain(self, certain: bool) -> None:
        """Raise a failure that says more than the search's own, if there is more to say."""
        running, patience = self._start(), time.monotonic() + GRACE_SECONDS
        while not (running.done() or self._stopped()) and (
            certain or self._proven.is_set() or time.monotonic() < patience
        ):
            time.sleep(0.02)
        self._needless.set()
        found = Diagnosis(False, complete=False) if isinstance(running.exception(), Stopped) else running.result()
        if certain or found.impossible:
            servable = found.servable or allow_unmet(CheckedBook(self._tables, self._scenario))
            raise Impossible(replace(found, impossible=True, servable=servable)) from None
        if found.remedies:
            raise NoPlanFound(found) from None
