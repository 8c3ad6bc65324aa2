"""A read-only table over a DataFrame, which sorts, searches and copies to a spreadsheet."""

from datetime import date
from typing import TYPE_CHECKING, Any

import numpy as np
from PySide6.QtCore import QAbstractTableModel, QDate, QModelIndex, QPersistentModelIndex, Qt
from PySide6.QtGui import QGuiApplication, QKeyEvent, QKeySequence
from PySide6.QtWidgets import QAbstractItemView, QFrame, QHeaderView, QTableView

from gui.views.theme import LEFT, RIGHT
from gui.views.words import locale, number, percent, unwrapped_tooltip
from solver.excel.saving import escape_csv
from solver.scenario.digits import decimals

if TYPE_CHECKING:
    from pandas import DataFrame

Index = QModelIndex | QPersistentModelIndex
Role = Qt.ItemDataRole
_ROOT = QModelIndex()
_DISPLAY, _ALIGNMENT, _TOOLTIP = (int(role) for role in (Role.DisplayRole, Role.TextAlignmentRole, Role.ToolTipRole))
_TICK = int(Role.CheckStateRole)
_PLAIN = Qt.ItemFlag.ItemIsEnabled | Qt.ItemFlag.ItemIsSelectable
_TICKABLE = _PLAIN | Qt.ItemFlag.ItemIsUserCheckable


def is_share(column: str) -> bool:
    return column.casefold().rsplit(" ", 1)[-1] in ("fill", "share", "gap")


def places_for(values: Any) -> int:
    """The decimals that a column's numbers all get, so that they line up."""
    numbers = np.abs(values[np.isfinite(values)])
    return 0 if (np.abs(numbers - np.rint(numbers)) < 1e-6).all() else 2 if numbers.max() >= 0.1 else 4


def cell_text(value: Any, name: str = "", places: int = 2) -> str:
    if isinstance(value, str):
        return value
    if value is None or str(value) in ("nan", "NaT", "<NA>"):
        return ""
    if isinstance(value, bool | np.bool_):
        return "✓" if value else ""
    if isinstance(value, date):
        return locale().toString(QDate(value.year, value.month, value.day), "ddd d MMM yyyy")
    if isinstance(value, int | float | np.number):
        value = float(value)
        if is_share(name):
            return percent(value, 1, padded=True)
        return number(
            value, decimals(value) if 1e-9 < abs(value) < 5 * 10.0 ** -max(places, 2) else places, padded=True
        )
    return str(value)


class FrameModel(QAbstractTableModel):
    def __init__(self) -> None:
        super().__init__()
        self.names: list[str] = []
        self.order = np.zeros(0, np.int64)  # the frame's row at each place
        self.ticked: set[int] | None = None  # the frame's rows; None where rows have no tick boxes
        self._frame: DataFrame | None = None
        self._columns: list[Any] = []
        self._numeric: list[bool] = []
        self._places: dict[int, int] = {}
        self._codes: dict[int, tuple[Any, Any]] = {}
        self._search, self._sorted_by, self._descending = "", -1, False

    def set_frame(self, frame: "DataFrame") -> None:
        self.beginResetModel()
        names = [str(name) for name in frame.columns]
        if names != self.names:
            self._sorted_by = -1
        self._frame, self.names, self._codes = frame, names, {}
        self._places = {}
        self.ticked = None if self.ticked is None else set()
        self._columns = [frame.iloc[:, at].array for at in range(len(names))]
        self._numeric = [dtype.kind in "iuf" for dtype in frame.dtypes]
        self._arrange()
        self.endResetModel()

    def search(self, text: str) -> None:
        self.beginResetModel()
        self._search = text.strip().casefold()
        self._arrange()
        self.endResetModel()

    def sort(self, column: int, order: Qt.SortOrder = Qt.SortOrder.AscendingOrder) -> None:
        self.beginResetModel()
        self._sorted_by, self._descending = column, order == Qt.SortOrder.DescendingOrder
        self._arrange()
        self.endResetModel()

    def value(self, place: int, column: int) -> Any:
        return self._columns[column][int(self.order[place])]

    def text(self, place: int, column: int) -> str:
        """In a table of items, it is the row's name that tells what kind of figure a cell holds."""
        value = self.value(place, column)
        if self.names[0] == "Item":
            row = [self.value(place, at) for at in range(len(self.names))]
            return cell_text(value, row[0], places_for(np.array([each for each in row if isinstance(each, float)])))
        if column not in self._places:
            self._places[column] = places_for(self._sort_keys(column)) if self._numeric[column] else 2
        return cell_text(value, self.names[column], self._places[column])

    def rowCount(self, parent: Index = _ROOT) -> int:
        return 0 if parent.isValid() else len(self.order)

    def columnCount(self, parent: Index = _ROOT) -> int:
        return 0 if parent.isValid() else len(self.names)

    def data(self, index: Index, role: int = _DISPLAY) -> Any:
        if role in (_DISPLAY, _TOOLTIP):
            text = self.text(index.row(), index.column())
            return f" {text} " if role == _DISPLAY else unwrapped_tooltip(text) if len(text) > 30 else None
        if role == _ALIGNMENT:
            return LEFT if isinstance(self.value(index.row(), index.column()), str | date) else RIGHT
        if role == _TICK and self.ticked is not None and index.column() == 0:
            return Qt.CheckState.Checked if self.order[index.row()] in self.ticked else Qt.CheckState.Unchecked
        return None

    def flags(self, index: Index) -> Qt.ItemFlag:
        return _TICKABLE if self.ticked is not None and index.column() == 0 else _PLAIN

    def setData(self, index: Index, value: Any, role: int = _TICK) -> bool:
        if role != _TICK or self.ticked is None:
            return False
        row = int(self.order[index.row()])
        self.ticked = self.ticked | {row} if Qt.CheckState(value) == Qt.CheckState.Checked else self.ticked - {row}
        self.dataChanged.emit(index, index)
        return True

    def tick_all(self) -> None:
        self.ticked = set(self.order.tolist())
        self.dataChanged.emit(self.index(0, 0), self.index(len(self.order) - 1, 0))

    def headerData(self, section: int, orientation: Qt.Orientation, role: int = _DISPLAY) -> Any:
        if role not in (_DISPLAY, _ALIGNMENT) or orientation != Qt.Orientation.Horizontal or section >= len(self.names):
            return None
        if role == _DISPLAY:
            return f" {self.names[section]} "
        return RIGHT if self._numeric[section] or (section and self.names[0] == "Item") else LEFT

    def distinct(self, column: int) -> tuple[Any, Any]:
        """Each row's code and each code's value: searching and sorting then read a name once, not once a row."""
        if column not in self._codes:
            self._codes[column] = self._columns[column].factorize(use_na_sentinel=False)
        return self._codes[column]

    def _arrange(self) -> None:
        keep = np.full(0 if self._frame is None else len(self._frame), not self._search)
        for column, numeric in enumerate(self._numeric):
            if self._search and not numeric:
                codes, values = self.distinct(column)
                keep |= np.array([self._search in cell_text(value).casefold() for value in values], dtype=bool)[codes]
        self.order = np.flatnonzero(keep)
        if 0 <= self._sorted_by < len(self.names):
            keys = self._sort_keys(self._sorted_by)[self.order]
            self.order = self.order[np.argsort(-keys if self._descending else keys, kind="stable")]

    def _sort_keys(self, column: int) -> Any:
        if self._numeric[column]:
            return self._columns[column].to_numpy(dtype=float, na_value=np.nan)
        codes, values = self.distinct(column)
        keys = [(0, value) if isinstance(value, int | float) else (1, str(value).casefold()) for value in values]
        return np.argsort(sorted(range(len(keys)), key=keys.__getitem__))[codes]


class FrameTable(QTableView):
    def __init__(self, name: str) -> None:
        super().__init__()
        self.frame_model = FrameModel()
        self.frame_model.setParent(self)
        self.setModel(self.frame_model)
        self.setAccessibleName(name)
        self.setFrameShape(QFrame.Shape.NoFrame)
        self.setAlternatingRowColors(True)
        self.setShowGrid(False)
        self.setWordWrap(False)
        self.setTabKeyNavigation(False)
        self.setSelectionBehavior(QAbstractItemView.SelectionBehavior.SelectRows)
        self.setHorizontalScrollMode(QAbstractItemView.ScrollMode.ScrollPerPixel)
        self.verticalHeader().hide()
        self.verticalHeader().setSectionResizeMode(QHeaderView.ResizeMode.Fixed)
        self.verticalHeader().setDefaultSectionSize(self.fontMetrics().height() + 8)
        self.horizontalHeader().setHighlightSections(False)
        self.horizontalHeader().setSortIndicator(-1, Qt.SortOrder.AscendingOrder)
        self.setSortingEnabled(True)

    def set_frame(self, frame: "DataFrame", refit: bool = False) -> None:
        """With the same columns as before, the sorting, widths and scrolling stay, unless `refit` is given."""
        model = self.frame_model
        before, scrolled = model.names if len(model.order) else [], self.verticalScrollBar().value()
        model.set_frame(frame)
        if model.names == before and not refit:
            self.verticalScrollBar().setValue(scrolled)
            return
        self.horizontalHeader().setSortIndicator(-1, Qt.SortOrder.AscendingOrder)
        sample = np.unique(np.linspace(0, len(model.order) - 1, min(len(model.order), 40)).astype(int))
        for column, name in enumerate(model.names):
            texts = [model.text(place, column) for place in sample]
            widest = max(self.fontMetrics().horizontalAdvance(text) for text in [f"{name}    ", *texts])
            # In a table of items, a long remark in one row must not push the figures apart.
            most = 200 if model.names[0] == "Item" and len(name) < 25 else 340
            self.setColumnWidth(column, min(widest + 22, most))
        if self.horizontalHeader().stretchLastSection():
            self.setColumnWidth(len(model.names) - 1, 160)

    def stretch(self, column: int) -> None:
        self.horizontalHeader().setSectionResizeMode(column, QHeaderView.ResizeMode.Stretch)

    def choose_row(self, row: int) -> None:
        for place in np.flatnonzero(self.frame_model.order == row).tolist():
            self.selectRow(place)

    def chosen_places(self) -> list[int]:
        selection = self.selectionModel().selection()
        spans = [selection.at(index) for index in range(selection.count())]
        return sorted({place for span in spans for place in range(span.top(), span.bottom() + 1)})

    def chosen_rows(self) -> list[int]:
        """The frame's rows that are selected."""
        return self.frame_model.order[self.chosen_places()].tolist()

    def keyPressEvent(self, event: QKeyEvent) -> None:
        model, box = self.frame_model, self.currentIndex().siblingAtColumn(0)
        if event.matches(QKeySequence.StandardKey.Copy):
            self.copy()
        elif event.key() == Qt.Key.Key_Space and model.ticked is not None and box.isValid():
            model.setData(
                box, Qt.CheckState.Unchecked if model.order[box.row()] in model.ticked else Qt.CheckState.Checked
            )
        else:
            super().keyPressEvent(event)

    def copy(self) -> None:
        model, rows = self.frame_model, self.chosen_rows()
        columns = []
        for column, name in enumerate(model.names):
            codes, values = model.distinct(column)
            texts = np.array([_clipboard_text(value) for value in values], dtype=object)
            columns.append([name, *texts[codes[rows]]])
        QGuiApplication.clipboard().setText("".join("\t".join(row) + "\n" for row in zip(*columns, strict=True)))


def _clipboard_text(value: Any) -> str:
    """Exact numbers, plain dates, and text that a spreadsheet will not run as a formula."""
    if not (text := cell_text(value)):
        return ""
    if isinstance(value, date):
        return f"{value:%Y-%m-%d}"
    if isinstance(value, int | float | np.number):
        return f"{value:.15g}".replace(".", locale().decimalPoint())
    return escape_csv(" ".join(text.split()))
