"""What the analysis pages share: safe ways to edit the document, and to replace its plan."""

from collections import deque
from collections.abc import Callable
from functools import partial
from typing import TYPE_CHECKING, Any

from PySide6.QtCore import QObject, Signal

from gui.document import HeldPlan, Sheets
from gui.tasks import Task, report_unexpected
from gui.widgets import tell
from solver.scenario.problems import InputError
from solver.scenario.tables import Tables

if TYPE_CHECKING:
    from gui.main_window import MainWindow

PLANS_REMEMBERED = 20


def sheets_of(held: HeldPlan) -> Sheets:
    from solver.plan.sheets import plan_sheets

    return plan_sheets(held.scenario, held.plan)


class Desk(QObject):
    diagnosed = Signal(object, object)  # tables that have no plan, and their Diagnosis
    replan_wanted = Signal()
    saving_wanted = Signal(object)  # an edit promised a saving: a function giving the plan that showed it, or None

    def __init__(self, window: "MainWindow") -> None:
        super().__init__(window)
        self.window, self.document = window, window.document
        self._replaced: deque[HeldPlan] = deque(maxlen=PLANS_REMEMBERED)
        self._opened = 0
        self.document.loaded.connect(self._forget)
        self.document.stepped.connect(self._bring_back)

    def when_valid(self, then: Callable[[], object]) -> None:
        """Go on once the tables are known to have no errors, or else lead the planner to the first."""

        def checked() -> None:
            if self.document.scenario is not None:
                then()
            else:
                self.window.show_problems(self.document.problems)
                self.window.jump_to(self.document.problems[0])

        self.window.workspace.finish_editing()
        self.document.when_checked(checked)

    def edit(
        self,
        label: str,
        work: Callable[[Tables, HeldPlan | None], tuple[Tables, HeldPlan | None, Any]],
        then: Callable[[Any], object] | None = None,
    ) -> None:
        """One undo step, worked out in a thread from the tables and their plan, if that is up to date.

        `work` gives the new tables, a plan for them if it has one, and a value for `then`.
        """
        document, opened = self.document, self._opened

        def begin() -> None:
            tables, held = document.tables, None if document.out_of_date else document.contents.held

            def job(task: Task) -> tuple[Tables, HeldPlan | None, Any]:
                result = work(tables, held)
                task.report(1)  # drops the result if Cancel was pressed
                return result

            self.window.jobs.run(label, job, lambda result: done(tables, *result), refused)

        def done(tables: Tables, edited: Tables, held: HeldPlan | None, value: Any) -> None:
            if opened != self._opened:
                return
            if document.tables is not tables:  # the planner has typed meanwhile, and that must not be overwritten
                self.when_valid(begin)
                return
            self.apply(label, edited, held)
            if then:
                then(value)

        def refused(error: Exception) -> None:
            if isinstance(error, InputError):
                tell(self.window, self.tr("That cannot be done."), str(error))
            else:
                report_unexpected(error)

        self.when_valid(begin)

    def apply(self, label: str, tables: Tables, held: HeldPlan | None = None) -> None:
        self.remember_plan()
        self.document.edit(label, tables, held=held)

    def adopt(self, held: HeldPlan) -> None:
        assert held.tables is not None
        self.remember_plan()
        self.document.set_plan(held.tables, held.scenario, held.plan)

    def announce(self, news: str) -> None:
        """Above the plan, and in the status bar for a planner who is on another page."""
        self.window.plan_page.outcome.say(news, "note")
        if not self.window.plan_page.isVisible():
            self.window.statusBar().showMessage(news, 10_000)

    def remember_plan(self) -> None:
        held = self.document.contents.held
        if held is not None and held not in self._replaced:
            self._replaced.appendleft(held)

    def old_plan(self) -> "Callable[[], Sheets] | None":
        """A function, for a thread, that gives the sheets of the present plan, however out of date that is."""
        held, kept = self.document.contents.held, self.document.contents.kept_sheets
        if held:
            return partial(sheets_of, held)
        return partial(dict, kept) if kept else None

    def _bring_back(self) -> None:
        """Undoing a move or a roll also undoes what it did to the plan."""
        if self.document.out_of_date and not self.window.solver.running:
            fitting = next((held for held in self._replaced if held.tables == self.document.tables), None)
            if fitting is not None:
                self.remember_plan()
                self.document.hold(fitting)

    def _forget(self) -> None:
        self._replaced.clear()
        self._opened += 1
