"""Why is this order early, late or unmet?"""

from dataclasses import replace
from functools import partial
from typing import TYPE_CHECKING, Any

from PySide6.QtWidgets import QSpinBox

from gui.analysis.desk import Desk
from gui.analysis.page import Answer, Question
from gui.analysis.sheets_page import SheetsPage
from gui.document import HeldPlan
from solver.scenario.tables import Tables

if TYPE_CHECKING:
    from solver.analysis.reasons import Reason, Reasons

SECONDS_FOR_ONE = 10.0


class ReasonsPage(SheetsPage):
    about_plan = True

    def __init__(self, desk: Desk) -> None:
        purpose = self.tr(
            "For the orders that fare worst: the limit that forces it, or what delivering on time would cost. "
            "To ask about one order, select it under Plan > Orders."
        )
        super().__init__(desk, self.tr("Why early or late"), purpose, self.tr("Explain"), 30)
        self.most = QSpinBox(minimum=1, maximum=1000, value=20)
        self.add_option(self.tr("Rows, at most"), self.most)
        self.limit_button = self.add_button(self.tr("Go to the Limit"), self._jump_to_limit)
        self.order_button = self.add_button(self.tr("Go to the Order"), self._jump_to_order)
        self.table.horizontalHeader().setStretchLastSection(True)
        self.table.activated.connect(self._jump_to_order)

    def question(self, tables: Tables, held: HeldPlan | None) -> Question:
        assert held is not None
        return partial(_explain, tables, held, most=self.most.value())

    def explain(self, line: int) -> None:
        """One order line. Its reason joins those already found for this plan."""

        def question(tables: Tables, held: HeldPlan | None) -> Question:
            assert held is not None
            known = self.answer.result if self.answer and self.answer.held is held else None
            return partial(_explain_one, tables, held, line, known)

        self.desk.window.show_page(self)
        self.run(question)

    def summarise(self, answer: Answer) -> str:
        from solver.analysis.words import counted_orders

        found: Reasons = answer.result
        lines = [reason.line for reason in found.reasons]
        if not lines:
            return self.tr("Every order comes on time.")
        told = self.tr("Explained: {0}.").format(counted_orders(found.scenario, lines))
        if found.left:
            rest = self.tr("Not on time, and not explained yet: {0}.")
            return f"{told} {rest.format(counted_orders(found.scenario, found.left))}"
        return told

    def spell_out(self, answer: Answer, row: int) -> str:
        reason = answer.result.reasons[row]
        return f"{reason.order.message}\n{reason.text}"

    def update_buttons(self) -> None:
        reason = self._reason()
        self.order_button.setEnabled(reason is not None)
        self.limit_button.setVisible(reason is not None and reason.forced_by is not None)

    def _reason(self) -> "Reason | None":
        return (
            self.answer.result.reasons[self.chosen]
            if self.answer and self.chosen is not None and self.fits_data
            else None
        )

    def _jump_to_order(self) -> None:
        if reason := self._reason():
            self.desk.window.jump_to(reason.order)

    def _jump_to_limit(self) -> None:
        if (reason := self._reason()) and reason.forced_by:
            self.desk.window.show_problems([replace(each, is_error=False) for each in reason.forced_by.problems])
            self.desk.window.jump_to(reason.forced_by.problems[0])


def _explain(tables: Tables, held: HeldPlan, **options: Any) -> "Reasons":
    from solver.analysis.reasons import explain_orders

    return explain_orders(tables, held.plan, **options)


def _explain_one(
    tables: Tables, held: HeldPlan, line: int, known: "Reasons | None", seconds: float, **effort: Any
) -> "Reasons":
    found = _explain(tables, held, lines=[line], seconds=min(seconds, SECONDS_FOR_ONE), **effort)
    if known is None:
        return found
    others = tuple(each for each in known.reasons if each.line != line)
    return replace(found, reasons=found.reasons + others, left=tuple(each for each in known.left if each != line))
