"""Why is there no plan? The cells in the way, the changes that help, and a plan for what can be served."""

from functools import partial
from typing import TYPE_CHECKING, Any

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QHBoxLayout, QListWidget, QListWidgetItem, QPushButton

from gui.analysis.desk import Desk
from gui.analysis.page import AnalysisPage, Answer, Question
from gui.document import HeldPlan
from gui.views.theme import sized
from gui.views.words import money, number
from gui.widgets import Label
from solver.scenario.problems import Problem
from solver.scenario.tables import Tables

if TYPE_CHECKING:
    from solver.analysis.diagnosis import Diagnosis, Fix

MOST_LINES = 200  # of one section; the list of problems has them all


class NoPlanPage(AnalysisPage):
    needs_plan = False

    def __init__(self, desk: Desk) -> None:
        purpose = self.tr(
            "Finds the orders that cannot be served, the cells in the way, and the smallest change that helps."
        )
        super().__init__(desk, self.tr("Why no plan"), purpose, self.tr("Find the Cause"), 30)
        self._lines: list[tuple[Problem | None, Fix | None]] = []
        self._solved = self.document.tables  # those of the last run, which may be edited while it lasts
        self._serving: Tables | None = None
        self.headline = Label(wrap=True)
        self.headline.setFont(sized(self.font(), bold=True))
        self.list = QListWidget()
        self.list.setWordWrap(True)
        self.list.setSpacing(3)
        self.list.setAccessibleName(self.tr("Causes and remedies"))
        self.list.setFrameShape(QListWidget.Shape.NoFrame)
        self.list.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        self.jump_button = QPushButton(self.tr("Go to the Cell"))
        self.fix_button = QPushButton(self.tr("Make This Change and Solve"))
        self.serve_button = QPushButton(self.tr("Plan What Can Be Served"))
        self.serve_button.setToolTip(self.tr("Sets a high Unmet penalty, so that orders may go unmet, and solves"))
        buttons = QHBoxLayout()
        buttons.addWidget(self.jump_button)
        buttons.addWidget(self.fix_button)
        buttons.addStretch()
        buttons.addWidget(self.serve_button)
        self.body.addWidget(self.headline)
        self.body.addWidget(self.list, 1)
        self.body.addLayout(buttons)

        self.list.currentRowChanged.connect(self.update_buttons)
        self.list.itemActivated.connect(self._jump)
        self.jump_button.clicked.connect(self._jump)
        self.fix_button.clicked.connect(self._fix)
        self.serve_button.clicked.connect(self._serve)
        desk.diagnosed.connect(self._show_diagnosis)
        desk.window.solver.started.connect(self._note_tables)
        desk.window.solver.impossible.connect(self._follow_solver)
        desk.window.solver.finished.connect(self._tell_unmet)

    def question(self, tables: Tables, held: HeldPlan | None) -> Question:
        return partial(_diagnose, tables)

    def show_answer(self, answer: Answer | None) -> None:
        self._lines = []
        self.list.clear()
        if answer is None:
            return
        diagnosis: Diagnosis = answer.result
        self.headline.setText(diagnosis.headline)
        for choice, fix in enumerate(diagnosis.remedies):
            title = self.tr("Or instead") if choice else self.tr("The smallest change that helps")
            self._add_section(
                title if fix.enough else self.tr("{0} (more may be needed)").format(title), fix.problems, fix
            )
        self._add_section(self.tr("What does not add up"), diagnosis.findings)
        self._add_section(self.tr("Orders that cannot be served in full"), diagnosis.orders)
        self.list.setCurrentRow(1)
        if diagnosis.impossible and not diagnosis.remedies:
            self.say(self.tr("No change that helps was found in time. Raise the time limit, and look again."), "note")

    def update_buttons(self) -> None:
        problem, fix = self._chosen()
        diagnosis = self.answer.result if self.answer and self.fits_data else None
        self.jump_button.setEnabled(problem is not None)
        self.fix_button.setEnabled(diagnosis is not None and fix is not None)
        several = fix is not None and len(fix.changes) > 1
        self.fix_button.setText(
            self.tr("Make These Changes and Solve") if several else self.tr("Make This Change and Solve")
        )
        self.serve_button.setEnabled(diagnosis is not None and diagnosis.servable is not None)

    def _add_section(self, title: str, problems: tuple[Problem, ...], fix: "Fix | None" = None) -> None:
        if not problems:
            return
        heading = QListWidgetItem(title, self.list)
        heading.setFont(sized(self.font(), bold=True))
        self._lines.append((None, fix))
        for problem in problems[:MOST_LINES]:
            self.list.addItem(f"    {problem}")
            self._lines.append((problem, fix))
        if len(problems) > MOST_LINES:
            self.list.addItem("    " + self.tr("… and {0} more").format(number(len(problems) - MOST_LINES)))
            self._lines.append((problems[MOST_LINES], fix))

    def _chosen(self) -> "tuple[Problem | None, Fix | None]":
        row = self.list.currentRow()
        return self._lines[row] if 0 <= row < len(self._lines) else (None, None)

    def _jump(self) -> None:
        if self.answer and (problem := self._chosen()[0]):
            self.desk.window.show_problems(self.answer.result.problems)
            self.desk.window.jump_to(problem)

    def _fix(self) -> None:
        if self.answer and self.fits_data and (fix := self._chosen()[1]):
            self._solve(self.tr("Make the suggested change"), fix.apply(self.document.tables))

    def _serve(self) -> None:
        if self.answer and self.fits_data:
            self._solve(self.tr("Allow unmet orders"), self.answer.result.servable)
            self._serving = self.document.tables

    def _tell_unmet(self) -> None:
        """The penalty is made up, and can dwarf the true cost."""
        held = self.document.contents.held
        if held and held.tables and held.tables == self._serving == self.document.tables and len(held.plan.unmet):
            unmet, currency = held.plan.unmet, held.scenario.currency
            penalty = held.plan.unmet_cost
            words = self.tr("Units left unmet: {0}. Without their Unmet penalty of {1}, the plan costs {2}.")
            self.desk.announce(
                words.format(
                    number(unmet["quantity"].sum()), money(penalty, currency), money(held.plan.cost - penalty, currency)
                )
            )

    def _solve(self, label: str, tables: Tables) -> None:
        self.desk.apply(label, tables)
        self.carry_on()
        self.desk.window.solve(improve=self.document.plan is not None)

    def _show_diagnosis(self, tables: Tables, diagnosis: "Diagnosis") -> None:
        self.abandon()
        self.take(Answer(diagnosis, diagnosis.sheets(), tables, None))
        self.desk.window.show_page(self)

    def _follow_solver(self) -> None:
        from solver.analysis.diagnosis import Impossible

        if isinstance(error := self.desk.window.solver.error, Impossible):
            self._show_diagnosis(self._solved, error.diagnosis)

    def _note_tables(self) -> None:
        self._solved = self.document.tables


def _diagnose(tables: Tables, **effort: Any) -> "Diagnosis":
    from solver.analysis.diagnosis import diagnose

    return diagnose(tables, **effort)
