"""Rows to look at before they become part of the scenario."""

from collections.abc import Sequence
from typing import Any

from PySide6.QtCore import QAbstractTableModel, Qt
from PySide6.QtWidgets import QTableView

from gui.editors.grid_model import ALIGNMENT, DISPLAY, HORIZONTAL, LEFT, RIGHT, TOP, Index
from gui.editors.values import is_number, shown_text
from solver.scenario.tables import Cell

WIDEST_COLUMN = 280


class _Rows(QAbstractTableModel):
    headers: Sequence[str] = ()
    rows: Sequence[Sequence[Cell]] = ()
    numbers: Sequence[int] = ()

    def rowCount(self, parent: Index = TOP) -> int:
        return 0 if parent.isValid() else len(self.rows)

    def columnCount(self, parent: Index = TOP) -> int:
        return len(self.headers)

    def data(self, index: Index, role: int = DISPLAY) -> Any:
        if role == DISPLAY:
            return shown_text(self.rows[index.row()][index.column()])
        if role == ALIGNMENT:
            return RIGHT if is_number(self.rows[index.row()][index.column()]) else LEFT
        return None

    def headerData(self, section: int, orientation: Qt.Orientation, role: int = DISPLAY) -> Any:
        labels = self.headers if orientation == HORIZONTAL else self.numbers
        return str(labels[section]) if role == DISPLAY and section < len(labels) else None


class Preview(QTableView):
    def __init__(self, name: str) -> None:
        super().__init__(wordWrap=False)
        self.setAlternatingRowColors(True)
        self.verticalHeader().setMinimumWidth(30)
        self.setTabKeyNavigation(False)
        self._rows = _Rows(self)
        self.setModel(self._rows)
        self.setAccessibleName(name)
        self.setSelectionMode(self.SelectionMode.SingleSelection)
        self.setHorizontalScrollMode(self.ScrollMode.ScrollPerPixel)
        self.verticalHeader().setDefaultSectionSize(self.fontMetrics().height() + 7)
        self.horizontalHeader().setResizeContentsPrecision(30)

    def show_rows(self, headers: Sequence[str], rows: Sequence[Sequence[Cell]], numbers: Sequence[int] = ()) -> None:
        model = self._rows
        model.beginResetModel()
        model.headers, model.rows, model.numbers = headers, rows, numbers
        model.endResetModel()
        self.verticalHeader().setVisible(bool(numbers))
        for column in range(min(len(headers), 60)):
            self.resizeColumnToContents(column)
            self.setColumnWidth(column, min(self.columnWidth(column) + 16, WIDEST_COLUMN))
