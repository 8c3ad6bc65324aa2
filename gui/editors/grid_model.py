"""What every editor's model shares: sorting, filtering, finding, marks on bad cells, and the blank last row.

Sorting and filtering only choose which rows are shown. A `line` is a position on screen; a `row` is one in `rows`.
"""

import re
from collections import defaultdict, deque
from collections.abc import Iterable, Mapping, Sequence
from itertools import count
from typing import Any, TypeAlias

from PySide6.QtCore import QAbstractTableModel, QModelIndex, QPersistentModelIndex, Qt

from gui.document import Document
from gui.editors.arrangement import Arrangement, cells_holding, rank
from gui.editors.edits import names_in
from gui.editors.sums import work_out
from gui.editors.values import NUMERIC, describe, exact_text, parse, parse_column, shown_text
from gui.widgets import tooltip
from solver.excel.asides import is_total
from solver.excel.wording import beside_total
from solver.scenario.names import label_key, name_key
from solver.scenario.problems import Problem
from solver.scenario.schema import Column, Kind
from solver.scenario.tables import Cell
from solver.scenario.times import clock

Index: TypeAlias = QModelIndex | QPersistentModelIndex
Cells: TypeAlias = Mapping[tuple[int, int], Cell]

TOP = QModelIndex()
# Plain integers: `data` runs for every role of every cell painted, and looking up Qt's enums is slow.
DISPLAY, EDIT, TOOLTIP, ALIGNMENT, FOREGROUND, DESCRIPTION = (
    int(Qt.ItemDataRole[f"{name}Role"])
    for name in ("Display", "Edit", "ToolTip", "TextAlignment", "Foreground", "AccessibleDescription")
)
LEFT = Qt.AlignmentFlag.AlignLeft | Qt.AlignmentFlag.AlignVCenter
RIGHT = Qt.AlignmentFlag.AlignRight | Qt.AlignmentFlag.AlignVCenter
READ_ONLY = Qt.ItemFlag.ItemIsEnabled | Qt.ItemFlag.ItemIsSelectable
EDITABLE = READ_ONLY | Qt.ItemFlag.ItemIsEditable
HORIZONTAL = Qt.Orientation.Horizontal
_PICKED = (Kind.YES_NO, Kind.TIME)


class GridModel(QAbstractTableModel):
    grows = True  # has a blank last row
    widens = False  # a paste may reach past the last column

    def __init__(self, document: Document, name: str) -> None:
        super().__init__()
        self.document, self.name = document, name
        self.columns: list[Column] = []
        self.rows: list[list[Cell]] = []
        self.hidden: set[int] = set()  # empty columns that are kept out of the way
        self.revealed: set[int] = set()
        self.order: Sequence[int] = ()
        self.marks: dict[tuple[int, int], Problem] = {}
        self._shape = (0, 0)
        self.arrangement = Arrangement()
        self._writing = False
        self._lone_cell: tuple[int, int] | None = None  # all that needs repainting, unless `store` clears it

    # What each editor supplies

    def read(self) -> None:
        """Fill `columns` and `rows` from the document."""
        raise NotImplementedError

    def store(self, label: str, cells: Cells) -> None:
        """Make one undo step of these cells, keyed by row and column. Rows past the end are new."""
        raise NotImplementedError

    def table_rows(self, rows: Iterable[int]) -> set[int]:
        """The rows of the document's table that these stand for."""
        raise NotImplementedError

    def locate(self, row: int, column: str) -> tuple[int, int] | None:
        """Where a cell of the document's table is in `rows`."""
        raise NotImplementedError

    def column_at(self, line: int, column: int) -> Column:
        return self.columns[column]

    def is_editable(self, column: int) -> bool:
        return True

    def match_headings(self, texts: Sequence[str]) -> list[int | None] | None:
        """If a pasted line is a header, the column that each of its cells names."""
        known = {label_key(column.name): at for at, column in reversed(list(enumerate(self.columns)))}
        found = [known.get(label_key(text)) for text in texts]
        named = sum(at is not None for at in found)
        return found if 2 * named > len(found) or named > 1 else None

    def match_lines(
        self, block: Sequence[Sequence[str]], targets: Sequence[int | None], top: int, has_header: bool
    ) -> list[int | None]:
        """The line that each line of a pasted block goes to."""
        return list(range(top, top + len(block)))

    def lines_by_names(
        self, block: Sequence[Sequence[str]], places: Mapping[int, int], others_blank: Sequence[int] = ()
    ) -> list[int | None]:
        """The line that has each pasted line's names, or else a new one. `places` gives the block's column for ours."""
        if len(self.order) < len(self.rows):
            self.show_all()  # a row that the filter hides must be found, and be seen to change
        values = {
            column: parse_column(self.columns[column], {texts[at] for texts in block}) for column, at in places.items()
        }
        waiting: dict[tuple[str, ...], deque[int]] = defaultdict(deque)
        for line, cells in enumerate(map(self.rows.__getitem__, self.order)):
            if all(cells[column] is None for column in others_blank):
                waiting[tuple(name_key(cells[column]) for column in places)].append(line)
        fresh, lines = count(len(self.order)), list[int | None]()
        for texts in block:
            names = [values[column][texts[at]] for column, at in places.items()]
            found = waiting.get(tuple(map(name_key, names)))
            is_sum = any(map(is_total, names)) or not any(name is not None for name in names)
            lines.append(found.popleft() if found else None if is_sum and not self._are_known(names) else next(fresh))
        return lines

    def _are_known(self, names: list[Cell]) -> bool:
        """A firm may well be called Total."""
        known = names_in(self.document.tables["Sites"]) | names_in(self.document.tables["Products"])
        suspects = [name_key(name) for name in names if is_total(name)]
        return bool(suspects) and all(key in known or beside_total(key) not in ("", *known) for key in suspects)

    # Reading

    @property
    def shown_columns(self) -> list[int]:
        return [column for column in range(len(self.columns)) if column not in self.hidden]

    def row_at(self, line: int) -> int:
        return self.order[line] if line < len(self.order) else len(self.rows) + line - len(self.order)

    def value(self, line: int, column: int) -> Cell:
        if line >= len(self.order) or column >= len(self.columns):
            return None
        return self.rows[self.order[line]][column]

    def mark(self, line: int, column: int) -> Problem | None:
        return self.marks.get((self.order[line], column)) if self.marks and line < len(self.order) else None

    def has_choices(self, line: int, column: int) -> bool:
        about = self.column_at(line, column)
        return self.is_editable(column) and bool(about.refers_to or about.choices or about.kind in _PICKED)

    def choices(self, line: int, column: int) -> list[str]:
        about = self.column_at(line, column)
        if about.kind is Kind.TIME:
            return [clock(minutes) for minutes in range(4 * 60, 24 * 60 + 1, 30)]
        if not about.refers_to:
            return ["yes", "no"] if about.kind is Kind.YES_NO else list(about.choices)
        table = self.document.tables[about.refers_to]
        unfit = {
            name_key(row[0]) for row in table.rows if about.site_types and name_key(row[1]) not in about.site_types
        }
        return sorted((str(name) for key, name in names_in(table).items() if key not in unfit), key=rank)

    def rowCount(self, parent: Index = TOP) -> int:
        return 0 if parent.isValid() else self._shape[0]

    def columnCount(self, parent: Index = TOP) -> int:
        return 0 if parent.isValid() else self._shape[1]

    def flags(self, index: Index) -> Qt.ItemFlag:
        return EDITABLE if self.is_editable(index.column()) else READ_ONLY

    def data(self, index: Index, role: int = DISPLAY) -> Any:
        if role == DISPLAY:
            return shown_text(self.value(index.row(), index.column()))
        if role == ALIGNMENT:
            return self.alignment(index.column())
        if role == EDIT:
            return exact_text(self.value(index.row(), index.column()))
        if self.marks and role in (TOOLTIP, DESCRIPTION) and (mark := self.mark(index.row(), index.column())):
            return tooltip(mark.message) if role == TOOLTIP else mark.message
        return None

    def alignment(self, column: int) -> Qt.AlignmentFlag:
        return RIGHT if column < len(self.columns) and self.columns[column].kind in NUMERIC else LEFT

    def headerData(self, section: int, orientation: Qt.Orientation, role: int = DISPLAY) -> Any:
        if orientation != HORIZONTAL:
            if role == DISPLAY:
                return self.row_heading(self.order[section]) if section < len(self.order) else "+"
            return Qt.AlignmentFlag.AlignCenter if role == ALIGNMENT else None
        if section >= len(self.columns):
            return None
        if role == DISPLAY:
            return self.column_heading(section)
        if role == TOOLTIP:
            return tooltip("\n".join(describe(self.columns[section])))
        return self.alignment(section) if role == ALIGNMENT else None

    def row_heading(self, row: int) -> str:
        return str(row + 2)  # as in the saved workbook, whose row 1 is the header

    def column_heading(self, column: int) -> str:
        return padded(self.columns[column].name + " *" * self.columns[column].required)

    def heading_to_copy(self, column: int) -> Cell:
        return self.columns[column].name

    # Writing

    def setData(self, index: Index, value: Any, role: int = EDIT) -> bool:
        line, column = index.row(), index.column()
        if value != exact_text(self.value(line, column)):
            about = self.column_at(line, column)
            label = self.tr("Edit {column} in {table}").format(column=about.name, table=self.name)
            result = work_out(about, value)
            self.write(label, {(line, column): parse(about, value) if result is None else result})
        return True

    def write(self, label: str, cells: Cells) -> None:
        """`cells` are keyed by line and column."""
        by_row = {
            (self.row_at(line), column): value
            for (line, column), value in cells.items()
            if self.is_editable(column) and (self.grows or line < len(self.order))
        }
        self._writing, self._lone_cell = True, next(iter(cells)) if len(cells) == 1 else None
        try:
            self.store(label, by_row)
            self.refresh()
        finally:
            self._writing, self._lone_cell = False, None

    # Following the document

    def refresh(self) -> None:
        """Rows stay where they are while the planner types, as in a spreadsheet, even if sorted or filtered."""
        before = len(self.rows)
        self.read()
        if self.arrangement.is_active and self._writing and len(self.rows) >= before:
            self.order = [*self.order, *range(before, len(self.rows))]
        elif len(self.rows) != before or not self.arrangement.is_active:
            self.order = self.arrangement.order(self.rows)
            if len(self.rows) < before:
                self.marks = {}
        self._announce()

    def refresh_marks(self) -> None:
        marks = {}
        if self.document.is_checked:
            for problem in reversed(self.document.problems):
                if problem.table == self.name and problem.row is not None:
                    marks[self.locate(problem.row, problem.column) or (-1, -1)] = problem
        if marks != self.marks:
            self.marks = marks
            self._announce()

    def _announce(self) -> None:
        """Tell the view without a reset, which would lose its selection and scroll position."""
        lines, columns = len(self.order) + self.grows, len(self.columns)
        old_lines, old_columns = self._shape
        if lines != old_lines:
            begin = self.beginInsertRows if lines > old_lines else self.beginRemoveRows
            begin(TOP, min(lines, old_lines), max(lines, old_lines) - 1)
            self._shape = (lines, old_columns)
            self.endInsertRows() if lines > old_lines else self.endRemoveRows()
        if columns != old_columns:
            begin = self.beginInsertColumns if columns > old_columns else self.beginRemoveColumns
            begin(TOP, min(columns, old_columns), max(columns, old_columns) - 1)
            self._shape = (lines, columns)
            self.endInsertColumns() if columns > old_columns else self.endRemoveColumns()
        if self._shape != (old_lines, old_columns):
            self._lone_cell = None
        if lines:
            first, last = self._lone_cell or (0, 0), self._lone_cell or (lines - 1, columns - 1)
            self.dataChanged.emit(self.index(*first), self.index(*last))
            self.headerDataChanged.emit(HORIZONTAL, 0, columns - 1)

    # Sorting, filtering and finding

    def sort(self, column: int, order: Qt.SortOrder = Qt.SortOrder.AscendingOrder) -> None:
        self.arrangement.sort = (column, order == Qt.SortOrder.DescendingOrder) if column >= 0 else None
        self._rearrange()

    def filter_text(self, text: str) -> None:
        """Show the rows that hold each of the phrases, which are parted by a comma and a space."""
        self.arrangement.phrases = [name_key(phrase) for phrase in re.split(r",(?:\s|$)", text) if phrase.strip()]
        self._rearrange()

    def filter_value(self, column: int, value: Cell) -> None:
        self.arrangement.only[column] = name_key(shown_text(value))
        self._rearrange()

    def show_all(self) -> None:
        self.arrangement = Arrangement(self.arrangement.sort)
        self._rearrange()

    def find(self, text: str, line: int, column: int, step: int = 1) -> tuple[int, int] | None:
        """The next cell that holds the text, going round from this one."""
        hits = cells_holding(self.rows, [name_key(text)])[0]
        lines = [at for at, row in enumerate(self.order) if not hits.isdisjoint(self.rows[row])][::step]
        if not lines:
            return None
        beyond = [at for at in lines if (at - line) * step >= 0][:2]
        found = [(at, c) for at in beyond for c in range(len(self.columns))[::step] if self.value(at, c) in hits]
        found = [cell for cell in found if (cell > (line, column) if step > 0 else cell < (line, column))]
        wrapped = next(c for c in range(len(self.columns))[::step] if self.value(lines[0], c) in hits)
        return found[0] if found else (lines[0], wrapped)

    def _rearrange(self) -> None:
        self.order = self.arrangement.order(self.rows)
        self._announce()


def padded(heading: str) -> str:
    """Lines a heading up with its cells. Qt would trim plain spaces."""
    return f"\u00a0{heading}\u00a0"
