"""The list of problems. Choosing one goes to its cell."""

from collections.abc import Sequence
from typing import Any

from PySide6.QtCore import QAbstractTableModel, Qt, Signal
from PySide6.QtWidgets import QHBoxLayout, QTreeView, QVBoxLayout, QWidget

from gui import theme
from gui.editors.grid_model import DESCRIPTION, DISPLAY, TOOLTIP, TOP, Index
from gui.widgets import Label, counted, small_button, tooltip
from solver.scenario.problems import Problem

DECORATION = int(Qt.ItemDataRole.DecorationRole)
MOST_LISTED = 2000  # a tree lays out every row


class _Problems(QAbstractTableModel):
    def __init__(self, parent: QWidget) -> None:
        super().__init__(parent)
        self.problems: list[Problem] = []

    def rowCount(self, parent: Index = TOP) -> int:
        return 0 if parent.isValid() else min(len(self.problems), MOST_LISTED)

    def columnCount(self, parent: Index = TOP) -> int:
        return 2

    def data(self, index: Index, role: int = DISPLAY) -> Any:
        problem = self.problems[index.row()]
        if role == DISPLAY:
            return problem.message if index.column() else self._place(problem)
        if role == DECORATION and not index.column():
            return theme.icon("error" if problem.is_error else "warning")
        if role == DESCRIPTION:
            return self.tr("Error") if problem.is_error else self.tr("Warning")
        return tooltip(str(problem)) if role == TOOLTIP else None

    def _place(self, problem: Problem) -> str:
        if problem.row is None or not problem.table:
            return problem.cell or problem.table
        if problem.table == "Settings":
            return problem.table
        place = self.tr("{table}, row {row}").format(table=problem.table, row=problem.row + 2)
        return f"{place}, {problem.column}" if problem.column else place


class ProblemList(QWidget):
    chosen = Signal(object)  # Problem

    def __init__(self) -> None:
        super().__init__()
        self._model = _Problems(self)
        self.headline = Label()
        self.view = QTreeView(rootIsDecorated=False, uniformRowHeights=True, headerHidden=True)
        self.view.setModel(self._model)
        self.view.setAccessibleName(self.tr("Problems"))
        self.view.setColumnWidth(0, 36 * self.fontMetrics().horizontalAdvance("0"))
        self.view.setAllColumnsShowFocus(True)
        close = small_button(self.tr("Hide"))
        close.setAutoRaise(True)
        close.clicked.connect(self.hide)
        top = QHBoxLayout()
        top.addWidget(self.headline, 1)
        top.addWidget(close)
        layout = QVBoxLayout(self)
        layout.setContentsMargins(12, 0, 12, 4)
        layout.setSpacing(2)
        layout.addLayout(top)
        layout.addWidget(self.view)
        self.view.clicked.connect(self._choose)
        self.view.activated.connect(self._choose)
        self.hide()

    @property
    def problems(self) -> list[Problem]:
        return self._model.problems

    def summary(self) -> str:
        errors = sum(problem.is_error for problem in self.problems)
        warnings = len(self.problems) - errors
        parts = [
            counted(errors, self.tr("1 error"), self.tr("{} errors")) if errors else "",
            counted(warnings, self.tr("1 warning"), self.tr("{} warnings")) if warnings else "",
        ]
        return ", ".join(part for part in parts if part) or self.tr("No problems")

    def set_problems(self, problems: Sequence[Problem]) -> None:
        if list(problems) != self.problems:
            position = self.view.verticalScrollBar().value()
            self._model.beginResetModel()
            self._model.problems = list(problems)
            self._model.endResetModel()
            self.view.verticalScrollBar().setValue(position)
        advice = self.tr("Warnings do not stop planning.") if problems else ""
        if any(problem.is_error for problem in problems):
            advice = self.tr("Errors must be mended before solving. Click one to go to its cell.")
        if len(problems) > MOST_LISTED:
            advice += " " + self.tr("The first {} are listed.").format(MOST_LISTED)
        self.headline.setText(f"{self.summary()}. {advice}")

    def choose_next(self) -> None:
        if count := self._model.rowCount():
            index = self._model.index((self.view.currentIndex().row() + 1) % count, 0)
            self.show()
            self.view.setCurrentIndex(index)
            self._choose(index)

    def _choose(self, index: Index) -> None:
        self.chosen.emit(self.problems[index.row()])
