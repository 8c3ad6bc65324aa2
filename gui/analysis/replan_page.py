"""Replanning after a change, and the list of what that changed."""

from collections.abc import Callable
from functools import partial
from typing import TYPE_CHECKING, Any

from PySide6.QtGui import QAction
from PySide6.QtWidgets import QHBoxLayout

from gui.analysis.desk import Desk
from gui.analysis.page import Answer, Question
from gui.analysis.sheets_page import SheetsPage
from gui.document import HeldPlan, Sheets
from gui.views.words import money, percent
from gui.widgets import action_button
from solver.plan.plan import Plan
from solver.scenario.tables import Tables
from solver.search.options import NoPlanFound

if TYPE_CHECKING:
    from solver.analysis.replanning import Replanned

SECONDS, ORDERS_A_SECOND = 5, 2500


class ReplanPage(SheetsPage):
    needs_plan = False
    about_plan = True

    def __init__(self, desk: Desk) -> None:
        purpose = self.tr(
            "Plans the data as they are now, keeping what it can of the present plan, and lists what changed. "
            "To move or lock a trip, use Plan > Board. To forbid one, select it under Plan > Schedule."
        )
        super().__init__(desk, self.tr("Replan"), purpose, self.tr("Replan"), SECONDS)
        self.add_sheet(self.tr("Trips"), self.tr("Deliveries"))
        self._before: Plan | None = None
        self._proposed_seconds = SECONDS
        self._tools = QHBoxLayout()
        self._tools.addStretch()
        self.preamble.addLayout(self._tools)
        self.add_button(self.tr("Show the Plan"), lambda: desk.window.show_page(desk.window.plan_page))
        desk.replan_wanted.connect(self.run)
        desk.saving_wanted.connect(self._realise_saving)
        # Its plan would land on top of a newer one.
        for signal in (desk.window.solver.started, self.document.stepped, self.document.plan_changed):
            signal.connect(self.abandon)
        self.document.checked.connect(self._propose_time)
        self.running_changed.connect(self._tell_plan_page)

    def offer(self, action: QAction) -> None:
        self._tools.insertWidget(self._tools.count() - 1, action_button(action))

    def objection(self) -> tuple[str, str] | None:
        if self.desk.old_plan() is None and not self.desk.window.solver.running:
            return self.tr("There is no plan to start from yet."), self.tr("Solve")
        return super().objection()

    def question(self, tables: Tables, held: HeldPlan | None) -> Question:
        return partial(_replan, tables, self.desk.old_plan() or dict)

    def take(self, answer: Answer | None) -> None:
        if answer is not None:
            self._before = answer.held.plan if answer.held else None
            held = HeldPlan(answer.result.plan, answer.result.scenario, answer.tables)
            self.desk.adopt(held)
            answer = answer._replace(held=held)
            self.desk.announce(self.summarise(answer))
        super().take(answer)

    def show_answer(self, answer: Answer | None) -> None:
        super().show_answer(answer)
        has_deliveries = answer is not None and len(answer.sheets) > 1
        self.tabs.setTabVisible(1, has_deliveries)
        self.tabs.tabBar().setVisible(has_deliveries)

    def summarise(self, answer: Answer) -> str:
        plan, currency = answer.result.plan, answer.result.scenario.currency
        cost, kept = money(plan.cost, currency), percent(answer.result.kept)
        more = plan.cost_above(self._before or plan)
        if more:
            words = self.tr("{0} ({1} more)") if more > 0 else self.tr("{0} ({1} less)")
            cost = words.format(cost, money(abs(more)))
        words = self.tr("The new plan costs {0}, and keeps {1} of the dispatches.").format(cost, kept)
        if not answer.result.searched:
            words += " " + self.tr("The search had not begun, so a cheaper plan may exist. Allow more time.")
        return words

    def fail(self, error: Exception, tables: Tables) -> None:
        super().fail(error, tables)
        if type(error) is NoPlanFound:
            where = self.tr("A replan has its own time limit, on the Replan page.")
            self.desk.window.plan_page.outcome.say(f"{self.notice.label.text()} {where}")

    def say(self, text: str, kind: str = "warning", offer: str = "") -> None:
        super().say(text, kind, offer)
        self.desk.window.plan_page.outcome.say(text, kind)

    def _propose_time(self) -> None:
        """Merely taking over a large plan needs seconds. A limit that the planner has set stays."""
        if self.document.scenario and self.seconds.value() == self._proposed_seconds:
            self._proposed_seconds = SECONDS + len(self.document.scenario.orders) // ORDERS_A_SECOND
            self.seconds.setValue(self._proposed_seconds)

    def _tell_plan_page(self) -> None:
        """A planner who has just forbidden a trip is looking at the plan, and not at this page."""
        page = self.desk.window.plan_page
        page.stale.setVisible(
            not self.running and (self.document.out_of_date or bool(self.document.contents.kept_sheets))
        )
        page.outcome.say(self.tr("Replanning around the change…") if self.running else "", "note")

    def _realise_saving(self, start: Callable[[], Sheets] | None) -> None:
        self.desk.window.show_page(self)
        self.run_button.setFocus()  # or it falls to the toolbar's time limit, where typing would change that
        self.run(lambda tables, _: partial(_improve, tables, self.desk.old_plan() or dict, start))


def _replan(tables: Tables, old: Callable[[], Sheets], **effort: Any) -> "Replanned":
    from solver.analysis.replanning import replan

    return replan(tables, old(), **effort)


def _improve(
    tables: Tables, old: Callable[[], Sheets], start: Callable[[], Sheets] | None, **effort: Any
) -> "Replanned":
    """The planner was promised a saving, so here no dispatch is kept for its own sake."""
    from solver.analysis.replanning import Replanned, replan

    found = replan(tables, (start or old)(), keep=0, **effort)
    return Replanned.since(old(), found.scenario, found.plan, found.searched)
