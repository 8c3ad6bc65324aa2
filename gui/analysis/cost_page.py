"""What does the planner's own plan cost, and which rules does it break?"""

from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Any

from PySide6.QtWidgets import QPushButton

from gui.analysis.desk import Desk
from gui.analysis.page import Answer, Question
from gui.analysis.sheets_page import SheetsPage
from gui.document import HeldPlan
from gui.views.words import money
from gui.widgets import Label
from solver.scenario.tables import Tables

if TYPE_CHECKING:
    from solver.analysis.own_plan import Costed


class CostPage(SheetsPage):
    needs_plan = False

    def __init__(self, desk: Desk) -> None:
        purpose = self.tr(
            "Prices a plan of your own by the same rules, lists those that it breaks, and sets it beside the plan on "
            "show. It may be a plan workbook, or one list of order number, day and vehicle."
        )
        super().__init__(desk, self.tr("Your own plan"), purpose, self.tr("Price It"), 30)
        self.path: Path | None = None
        self._searching = False
        self.choose_button, self._file = QPushButton(self.tr("Choose a File…")), Label(quiet=True)
        self.choose_button.clicked.connect(self._choose)
        for widget in (self.choose_button, self._file):
            self.options.addWidget(widget)
        self.options.addSpacing(10)
        self.faults = self.add_sheet(self.tr("Side by side"), self.tr("Broken rules"))
        self.changes = self.add_sheet(self.tr("Side by side"), self.tr("Main changes"))
        self.faults.selectionModel().selectionChanged.connect(self._spell_out_fault)
        self.show_button = self.add_button(self.tr("Show It as the Plan"), self._show_given)
        self.search_button = self.add_button(self.tr("Search from It"), self._search)

    def price(self, path: Path) -> None:
        self.path = path
        self._file.setText(path.name)
        self.run()

    def run(self, question: Any = None) -> None:
        if self.path is None:
            self._choose()
        else:
            self._searching = question is not None
            super().run(question)

    def question(self, tables: Tables, held: HeldPlan | None) -> Question:
        assert self.path is not None
        return partial(_price, tables, self.path, held if held and held.tables == tables else None, False)

    def take(self, answer: Answer | None) -> None:
        if answer is not None and self._searching and answer.tables == self.document.tables:
            found, shown = answer.result.rival, None if self.document.out_of_date else self.document.plan
            if not self.desk.window.solver.running and (shown is None or found.cost < shown.cost):
                self.desk.adopt(HeldPlan(found, answer.result.scenario, answer.tables))
                self.desk.announce(self.tr("This plan was found by a search from your own."))
        super().take(answer)

    def summarise(self, answer: Answer) -> str:
        costed = answer.result
        total = self.tr("Your plan costs {0}.").format(money(costed.plan.cost, costed.scenario.currency))
        return " ".join(filter(None, (total, costed.verdict, costed.comparison)))

    def spell_out(self, answer: Answer, row: int) -> str:
        return " ".join(answer.result.notes)

    def show_answer(self, answer: Answer | None) -> None:
        super().show_answer(answer)
        if answer is not None:
            costed = answer.result
            self.tabs.setTabVisible(1, bool(costed.faults or costed.left_out))
            self.tabs.setTabVisible(2, costed.rival is not None)
            for table, column in ((self.faults, 1), (self.changes, 0)):  # whole sentences
                table.resizeColumnToContents(column)

    def update_buttons(self) -> None:
        self.search_button.setEnabled(self.fits_data)
        self.show_button.setEnabled(self.answer is not None and self.fits_data and not self.answer.result.faults)

    def _choose(self) -> None:
        if path := self.desk.window.files.dialogs.to_read(self.tr("Your Own Plan")):
            self.price(path)

    def _spell_out_fault(self) -> None:
        if self.answer and (rows := self.faults.chosen_rows()):
            self.detail.setText(self.answer.sheets["Broken rules"]["What is wrong"].iloc[next(iter(rows))])

    def _show_given(self) -> None:
        assert self.answer is not None
        if objection := self.objection():
            self.say(objection[0])
            return
        self.desk.adopt(HeldPlan(self.answer.result.plan, self.answer.result.scenario, self.answer.tables))
        self.desk.announce(self.tr("This is your own plan."))
        self.desk.window.show_page(self.desk.window.plan_page)

    def _search(self) -> None:
        if path := self.path:
            self.run(lambda tables, _: partial(_price, tables, path, None, True))


def _price(tables: Tables, path: Path, held: HeldPlan | None, search: bool, **effort: Any) -> "Costed":
    from solver.analysis.own_plan import against_search, cost_plan
    from solver.excel.plan_reader import read_plan_sheets
    from solver.scenario.check import build

    scenario = held.scenario if held else build(tables)[0]
    costed = cost_plan(tables, scenario, read_plan_sheets(path, or_list=True), effort["progress"], effort["stop"])
    return against_search(tables, costed, **effort) if search else replace(costed, rival=held.plan if held else None)
