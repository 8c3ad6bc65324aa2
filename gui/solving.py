"""A run of the solver, supervised by a thread so that the window never waits for it."""

from dataclasses import dataclass, replace
from functools import partial

from PySide6.QtCore import QObject, Signal

from gui.document import Contents, Document
from gui.tasks import Task, report_unexpected
from solver.plan.plan import Plan
from solver.scenario.scenario import Scenario
from solver.search.options import DEFAULT_SECONDS, NoPlanExists, NoPlanFound, Options, Progress


@dataclass(frozen=True, eq=False)
class _Run:
    contents: Contents
    scenario: Scenario
    options: Options
    improve: bool


class Solver(QObject):
    started = Signal()
    progressed = Signal(object)  # Progress
    finished = Signal()
    impossible = Signal(str)
    failed = Signal(str)
    _reported = Signal(object, object)

    def __init__(self, document: Document, parent: QObject) -> None:
        super().__init__(parent)
        self._document = document
        self.settings = Options(seconds=DEFAULT_SECONDS)
        self.improved = False  # whether the last run's plan took the place of the one before
        self.stopped = False
        self.error: Exception | None = None  # why the last run ended without a plan
        self._attempts = 0
        self._rival: object = None  # the identity of a plan for the run's data, which may be renamed meanwhile
        self._run: _Run | None = None
        self._task: Task | None = None
        self._reported.connect(self._take_progress)
        document.loaded.connect(self.abandon)

    @property
    def running(self) -> bool:
        return self._run is not None

    def options(self) -> Options:
        return self.settings

    def start(self, scenario: Scenario, *, improve: bool) -> None:
        if self.running:
            return
        # From an unchanged plan, the same seed would only retrace the steps of the last attempt.
        self._attempts = self._attempts + 1 if improve else 0
        options = replace(self.settings, seed=self.settings.seed + self._attempts)
        run = self._run = _Run(self._document.contents, scenario, options, improve)
        self.improved = self.stopped = False
        self.error = None
        self._rival = None if self._document.out_of_date else run.contents.held and run.contents.held.identity
        self._task = Task(self, lambda task: self._search(run, task), self._succeed, self._fail)
        self._task.start()
        self.started.emit()

    def stop(self) -> None:
        if self._task:
            self.stopped = True
            self._task.cancel()

    def _search(self, run: _Run, task: Task) -> Plan:
        from solver.analysis.watch import Watch
        from solver.search.solve import solve

        start = _starting_plan(run)
        report = partial(self._reported.emit, run)
        with Watch(run.contents.tables, run.scenario, run.options, report, task.stop_asked) as watch:
            return solve(run.scenario, run.options, start=start, progress=watch.progress, stop=watch.stop)

    def _take_progress(self, run: _Run, progress: Progress) -> None:
        if run is self._run:
            if progress.plan:
                self._offer(run, progress.plan)
            self.progressed.emit(progress)

    def _offer(self, run: _Run, plan: Plan) -> None:
        """Solving the same data again never costs the planner a better plan, or a better bound."""
        document, held = self._document, self._document.contents.held
        if held is None or held.faults or (held.identity is not self._rival and held.tables != run.contents.tables):
            self.improved = True
            document.set_plan(run.contents.tables, run.scenario, plan)
        elif held.by_hand and plan.cost_above(held.plan) >= 0:
            if plan.bound > held.plan.bound:
                document.hold(replace(held, plan=held.plan.with_bound(plan.bound)))
        elif plan.cost < held.plan.cost or plan.bound > held.plan.bound:
            best = min(held.plan, plan, key=lambda each: each.cost)
            self.improved |= best is plan
            document.set_plan(
                held.tables or run.contents.tables, held.scenario, best.with_bound(held.plan.bound, plan.bound)
            )
        self._rival = document.contents.held and document.contents.held.identity

    def _succeed(self, plan: Plan) -> None:
        if self._run:
            self._offer(self._run, plan)
        self._end()

    def _fail(self, error: Exception) -> None:
        self.error = error
        self._end()
        if isinstance(error, NoPlanExists):
            self.impossible.emit(str(error))
        elif isinstance(error, NoPlanFound):
            self.failed.emit(str(error))
        else:
            report_unexpected(error)

    def abandon(self) -> None:
        """Stop, and take no further plan from this run."""
        if self._task:
            self.stopped = True
            self._task.abandon()
            self._end()

    def _end(self) -> None:
        self._run = self._task = None
        self.finished.emit()


def _starting_plan(run: _Run) -> Plan | None:
    """The present plan, carried over by names if the data have changed. Solve on the same data starts afresh."""
    from solver.plan.sheets import plan_from_sheets, plan_sheets

    held = run.contents.held
    if held and held.tables == run.contents.tables:
        return held.plan if run.improve else None
    sheets = plan_sheets(held.scenario, held.plan) if held else run.contents.kept_sheets
    return plan_from_sheets(run.scenario, sheets) if sheets else None
