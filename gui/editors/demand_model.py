"""Demand as a grid: a row for each retailer and product, a column for each period, and totals in the headers."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from datetime import date, timedelta
from itertools import compress
from typing import Any

from PySide6.QtCore import QDate, QLocale

from gui.document import Document
from gui.editors.edits import with_rows
from gui.editors.grid_model import Cells, GridModel, padded
from gui.editors.values import is_number, parse_column
from solver.excel.importing.merits import merit
from solver.excel.wording import read_header
from solver.scenario import limits
from solver.scenario.cells import as_value
from solver.scenario.names import label_key, name_key
from solver.scenario.schema import SETTINGS, SHEETS, Column, Kind
from solver.scenario.tables import Cell, Table
from solver.scenario.weeks import week_values

NAMES = 2  # the columns before the first period
PERIOD, QUANTITY = 2, 3  # positions in a row of Demand
LEAST_PERIODS, MOST_EMPTY_PERIODS = 7, 400
DEMAND = SHEETS["Demand"]


class DemandModel(GridModel):
    widens = True

    def __init__(self, document: Document) -> None:
        super().__init__(document, "Demand")
        self._sources: tuple[object, object] = (None, None)  # the rows of Demand and Settings that were read
        self._pairs: list[list[Cell]] = []  # kept while typing, so that a row without orders does not vanish
        self._row_of: list[int] = []  # for each row of Demand, its row in the grid
        self._period_of: dict[Cell, int | None] = {}
        self._periods: list[int] = []
        self._totals: dict[int, float] = {}
        self._totalled: Sequence[int] = ()
        self._start: date | None = None
        self._start_is_guessed = False
        self._days = 1

    def read(self) -> None:
        demand, settings = self.document.tables["Demand"], self.document.tables["Settings"]
        if self._sources[0] is demand.rows and self._sources[1] is settings.rows:
            return
        self._sources = (demand.rows, settings.rows)
        self._read_periods(demand)
        self.columns = [*DEMAND.columns[:NAMES], *map(self._period_column, self._periods)]
        self._pairs = self._pairs if self._writing else []
        by_key = {(name_key(pair[0]), name_key(pair[1])): at for at, pair in reversed(list(enumerate(self._pairs)))}
        spellings = [(order[0], order[1]) for order in demand.rows]
        by_spelling = {}
        for spelling in dict.fromkeys(spellings):
            at = by_spelling[spelling] = by_key.setdefault(
                (name_key(spelling[0]), name_key(spelling[1])), len(self._pairs)
            )
            if at == len(self._pairs):
                self._pairs.append(list(spelling))
        self._row_of = [by_spelling[spelling] for spelling in spellings]
        rows: list[list[Any]] = [[*pair, *[None] * len(self._periods)] for pair in self._pairs]
        position = {period: NAMES + at for at, period in enumerate(self._periods)}
        column_of = {cell: position[period] for cell, period in self._period_of.items() if period is not None}
        quantities = {cell: _typed(DEMAND.columns[QUANTITY], cell) for cell in {o[QUANTITY] for o in demand.rows}}
        for row, order in zip(self._row_of, demand.rows, strict=True):
            if column := column_of.get(order[PERIOD]):
                so_far, quantity = rows[row][column], quantities[order[QUANTITY]]
                rows[row][column] = quantity if so_far is None else _add(so_far, quantity)
        self.rows, self._totals = rows, {}

    def _read_periods(self, demand: Table) -> None:
        given = {label_key(row[0]): row[1] for row in self.document.tables["Settings"].rows}
        start, days, horizon = (
            _typed(SETTINGS[name], given.get(label_key(name))) for name in ("Start date", "Period days", "Periods")
        )
        typed = {cell: _typed(DEMAND.columns[PERIOD], cell) for cell in {order[PERIOD] for order in demand.rows}}
        earliest = min((cell for cell in typed.values() if isinstance(cell, date)), default=None)
        self._start = start if isinstance(start, date) else earliest
        self._start_is_guessed = self._start is not None and self._start is not start
        self._days = max(1, int(days)) if is_number(days) else 1
        self._period_of = {cell: self._period(value) for cell, value in typed.items()}
        used = {period for period in self._period_of.values() if period is not None}
        last = int(horizon) if is_number(horizon) else max(LEAST_PERIODS, max(used, default=0) + 1)
        self._periods = sorted(used.union(range(1, min(last, MOST_EMPTY_PERIODS) + 1), [1]))

    def _period(self, value: Any) -> int | None:
        if isinstance(value, date):
            return (value - self._start).days // self._days + 1 if self._start else None
        return int(value) if is_number(value) and value % 1 == 0 else None

    def _period_at(self, column: int) -> int:
        beyond = column - NAMES - len(self._periods) + 1
        return self._periods[-1] + beyond if beyond > 0 else self._periods[column - NAMES]

    def _due(self, period: int) -> date | int:
        try:
            return self._start + timedelta((period - 1) * self._days) if self._start else period
        except OverflowError:
            return period

    def _period_column(self, period: int) -> Column:
        due = self._due(period)
        name = self.tr("Period {}").format(period)
        if isinstance(due, date):
            name = QLocale().toString(QDate(due.year, due.month, due.day), "ddd d MMM")
        meaning = self.tr("Due in period {}") if period > 0 else self.tr("Overdue since period {}")
        return Column(name, Kind.QUANTITY, meaning.format(period), "units", self.tr("no order"))

    def column_at(self, line: int, column: int) -> Column:
        return self.columns[min(column, len(self.columns) - 1)]

    def column_heading(self, column: int) -> str:
        """Totals count the rows that the filter shows."""
        if self._totalled != self.order:
            self._totalled, self._totals = self.order, {}
        if column >= NAMES and column not in self._totals:
            rows, height = self.rows, len(self.rows)
            self._totals[column] = _sum([rows[row][column] for row in self.order if row < height])
        second_line = _total_text(self._totals[column]) if column >= NAMES else ""
        return f"{padded(self.columns[column].name)}\n{padded(second_line)}"

    def heading_to_copy(self, column: int) -> Cell:
        return self._due(self._period_at(column)) if column >= NAMES else self.columns[column].name

    def row_heading(self, row: int) -> str:
        return padded(_total_text(_sum(self.rows[row][NAMES:])))

    def match_headings(self, texts: Sequence[str]) -> list[int | None] | None:
        headings: dict[str, Cell] = parse_column(DEMAND.columns[PERIOD], texts)
        weeks = week_values(texts, self._start, self._days)
        shown = {column.name: period for column, period in zip(self.columns[NAMES:], self._periods, strict=True)}
        found: list[int | None] = []
        for text in texts:
            period = shown.get(text) or self._period(weeks.get(text, headings[text]))
            if period in self._periods:
                found.append(NAMES + self._periods.index(period))
            else:
                beyond = (period or 0) - self._periods[-1]
                found.append(len(self.columns) - 1 + beyond if 0 < beyond <= limits.PERIODS else None)
        retailer, product = (_heading_of(column, texts) for column in DEMAND.columns[:NAMES])
        if retailer is not None and product is not None and retailer != product:
            found[retailer], found[product] = 0, 1
            return found
        # Under a blank corner, dates tell a header from a line of orders.
        periods = texts[NAMES:]
        return (
            [0, 1, *found[NAMES:]]
            if periods and not any(texts[:NAMES]) and all(isinstance(headings[t], date) for t in periods)
            else None
        )

    def match_lines(
        self, block: Sequence[Sequence[str]], targets: Sequence[int | None], top: int, has_header: bool
    ) -> list[int | None]:
        """Quantities that come with their retailer and product go by those."""
        if 0 in targets and 1 in targets and (has_header or len(targets) > NAMES):
            return self.lines_by_names(block, {column: targets.index(column) for column in range(NAMES)})
        return super().match_lines(block, targets, top, has_header)

    def table_rows(self, rows: Iterable[int]) -> set[int]:
        wanted = set(rows)
        return {at for at, row in enumerate(self._row_of) if row in wanted}

    def locate(self, row: int, column: str) -> tuple[int, int] | None:
        orders = self.document.tables["Demand"].rows
        if row >= len(self._row_of):
            return None
        period = self._period_of.get(orders[row][PERIOD])
        if column in ("Retailer", "Product") or period is None:
            return self._row_of[row], int(column == "Product")
        return self._row_of[row], NAMES + self._periods.index(period)

    def store(self, label: str, cells: Cells) -> None:
        tables, height, width = self.document.tables, len(self.rows), len(self.columns)
        cells = {
            (row, column): value
            for (row, column), value in cells.items()
            if value != (self.rows[row][column] if row < height and column < width else None)
        }
        self._pairs += [[None, None] for _ in range(height, max((row for row, _ in cells), default=-1) + 1)]
        for (row, column), value in cells.items():
            if column < NAMES:
                self._pairs[row][column] = value
        if not cells:
            return
        orders, row_of = self._orders_with(cells)
        # Reading a long Demand afresh would be felt at each key. It is needed only if the rows or columns may change,
        # as the first period's orders can set the start, and the last one's the end.
        first = NAMES + (self._periods.index(1) + 1 if self._start_is_guessed else 0)
        if all(row < height and first <= column < width - 1 for row, column in cells):
            for (row, column), value in cells.items():
                self.rows[row][column] = value or None
                self._totals.pop(column, None)
            self._row_of, self._sources = row_of, (orders, self._sources[1])
        else:
            self._sources, self._lone_cell = (None, None), None
        self.document.edit(label, with_rows(tables, "Demand", orders))

    def _orders_with(self, cells: Cells) -> tuple[list[list[Cell]], list[int]]:
        """Demand's rows after these changes, and the grid's row for each."""
        demand = self.document.tables["Demand"]
        orders: list[Any] = demand.rows[:]
        row_of, touched = self._row_of[:], {row for row, _ in cells}
        due: dict[tuple[int, int | None], list[int]] = defaultdict(list)
        for at, row in [(at, row) for at, row in enumerate(row_of) if row in touched]:
            due[row, self._period_of[orders[at][PERIOD]]].append(at)
            if (row, 0) in cells or (row, 1) in cells:
                orders[at] = [*self._pairs[row], *orders[at][NAMES:]]
        padding = [None] * (len(demand.columns) - QUANTITY - 1)
        for (row, column), value in cells.items():
            if column >= NAMES:
                period = self._period_at(column)
                if (row, period) in due:
                    _share_out(orders, due[row, period], value)
                elif value:
                    orders.append([*self._pairs[row], self._due(period), value, *padding])
                    row_of.append(row)
                    self._period_of[self._due(period)] = period
        return list(filter(None, orders)), list(compress(row_of, orders))


def _heading_of(column: Column, texts: Sequence[str]) -> int | None:
    merits = {at: merit(column, text) for at, text in enumerate(texts) if not read_header(text).unknown}
    return max((at for at in merits if merits[at] > 1), key=merits.__getitem__, default=None)


def _share_out(orders: list[Any], rows: list[int], total: Any) -> None:
    """Give several orders a new total. The last one takes any more; any less comes off the last ones first."""
    for at in rows:
        old = _typed(DEMAND.columns[QUANTITY], orders[at][QUANTITY])
        if total is not None and not is_number(total):
            orders[rows[-1]] = [*orders[rows[-1]][:QUANTITY], total, *orders[rows[-1]][QUANTITY + 1 :]]
            return
        share = min(old, total) if total and at != rows[-1] and is_number(old) else total
        orders[at] = [*orders[at][:QUANTITY], share, *orders[at][QUANTITY + 1 :]] if total else None
        total = total and round(total - share, 9)


def _typed(column: Column, cell: Cell) -> Any:
    return as_value(column, cell)


def _add(first: Any, second: Any) -> Cell:
    """A bad quantity shows in place of the sum."""
    if is_number(first) and is_number(second):
        return first + second
    return second if is_number(first) and second is not None else first


def _sum(cells: Iterable[Any]) -> float:
    return sum(cell for cell in filter(None, cells) if type(cell) in (int, float))


def _total_text(total: float) -> str:
    return "Σ " + QLocale().toString(float(total), "f", 0 if total % 1 == 0 else 2)
