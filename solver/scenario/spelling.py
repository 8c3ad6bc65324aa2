"""Turns whole tables into typed values, settling `1,234` and `03/04/2027` from the cells around them.

A text with two readings follows the texts of its own column that have only one; failing that, those of the other
columns; failing that, a date follows the horizon. What nothing settles stays text, and the check calls it ambiguous.
"""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from datetime import date, datetime
from operator import itemgetter
from types import NoneType

from solver.scenario.cells import DATED, NUMERIC, as_value, readings, why_unusable
from solver.scenario.dates import DAY_FIRST, MONTH_FIRST, from_serial, in_year, is_plausible, spelt_out
from solver.scenario.doubts import mixed_currencies, swapped_date, thai_year, utc_time
from solver.scenario.names import label_key, name_key, quoted, text_of
from solver.scenario.problems import Problem
from solver.scenario.schema import SETTINGS, SHEETS, Column, Kind
from solver.scenario.tables import BadCell, Cell, Table, Tables
from solver.scenario.weeks import week_values
from solver.scenario.years import settle_years

_MARKS, _ORDERS = {".", ","}, {DAY_FIRST, MONTH_FIRST}
_OVERDUE_DAYS = 21  # an order may be this late and still count as fitting the horizon
_LIKEWISE = " So were the cells like it in this column."
_PLAIN = {NoneType, str, int, float, date, datetime, BadCell}
_SETTING_OF = {label_key(name): setting for name, setting in SETTINGS.items()}


@dataclass
class Typed:
    """One column of a table, or one setting's cell."""

    table: Table
    header: str
    column: Column
    cells: list[Cell]
    first_row: int = 0
    changed: bool = False
    proofs: set[str] = field(default_factory=set)  # the decimal marks and date orders that its texts prove
    doubts: dict[str, dict[str, Cell]] = field(default_factory=dict)  # texts with two readings

    def convert(self) -> None:
        column, types = self.column, set(map(type, self.cells))
        counted = column.kind in NUMERIC or column.kind in DATED
        if types <= {NoneType, int, float} and column.kind in NUMERIC:
            return
        distinct = set(self.cells)
        if not types <= _PLAIN:  # TRUE equals 1 as a key, and must not pass for it
            self.cells, self.changed = [as_value(column, cell) for cell in self.cells], True
        else:
            values = {cell: as_value(column, cell) for cell in distinct}
            self.replace({cell: value for cell, value in values.items() if value != cell})
        for text in distinct if counted else ():
            if isinstance(text, str):
                found = readings(column, text_of(text))
                if len(found) == 1:
                    self.proofs.update(found)
                elif len(set(found.values())) == 2:
                    self.doubts[text_of(text)] = found

    def choose(self, reading: str) -> None:
        chosen: dict[Cell, Cell] = {text: found[reading] for text, found in self.doubts.items() if reading in found}
        self.replace(chosen)
        self.doubts = {text: found for text, found in self.doubts.items() if text not in chosen}

    def doubts_between(self, options: set[str]) -> list[str]:
        return [text for text, found in self.doubts.items() if found.keys() == options]

    def replace(self, values: Mapping[Cell, Cell]) -> None:
        if values:
            self.cells, self.changed = list(map(values.get, self.cells, self.cells)), True


class Spelling:
    """The typed columns of all tables. `points` names the tables whose file proves a decimal point.

    `proven` holds the decimal marks and date orders that the file shows outside these columns.
    """

    def __init__(self, tables: Tables, points: Iterable[str] = (), proven: Iterable[str] = ()) -> None:
        self.notes: list[Problem] = []
        self.points, self.proven = set(points), set(proven)
        self.columns: dict[tuple[str, str], Typed] = {}
        self.settings: dict[str, Typed] = {}
        for name, sheet in SHEETS.items():
            table = tables[name]
            for column in sheet.columns:
                cells = list(map(itemgetter(table.columns.index(column.name)), table.rows))
                self.columns[name, column.name] = Typed(table, column.name, column, cells)
        values = self.columns.pop(("Settings", "Value"))
        for row, cell in enumerate(self.columns["Settings", "Setting"].cells):
            if setting := _SETTING_OF.get(label_key(cell)):
                self.settings.setdefault(setting.name, Typed(values.table, "Value", setting, [values.cells[row]], row))
        self.all = [*self.columns.values(), *self.settings.values()]
        dated = [typed for typed in self.all if typed.column.kind in DATED]
        self._settle_years(dated)
        for typed in self.all:
            look = swapped_date if typed.column.kind in DATED else mixed_currencies
            if typed.column.kind in (*DATED, Kind.NUMBER) and (doubt := look(typed.cells)):
                self._note(typed, *doubt)
            if typed.column.kind in DATED and (doubt := utc_time(typed.cells)):
                self._note(typed, *doubt)
            typed.convert()
        self._follow_proofs(_MARKS)
        self._follow_proofs(_ORDERS)
        self._settle_numbers()
        self._settle_dates()
        start = self.setting("Start date")
        start = start if isinstance(start, date) and is_plausible(start) else None
        for typed in dated:
            if typed.column.kind is Kind.PERIOD:
                self._read_weeks(typed, start)
                if start:
                    self._complete_dates(typed, start)
            if doubt := thai_year(typed.cells):
                self._note(typed, *doubt)

    def setting(self, name: str) -> Cell:
        return self.settings[name].cells[0] if name in self.settings else None

    def store(self) -> None:
        """Puts the typed values into the tables."""
        evidence = {"."} if self.points else set()
        evidence.update(*(typed.proofs for typed in self.all))
        for typed in self.all:
            # The evidence is gone once the other texts are values, and a later look must not judge without it.
            lasting = [text for text, found in typed.doubts.items() if evidence & found.keys()]
            typed.replace({text: BadCell(text, why_unusable(typed.column, text)) for text in lasting})
            at = typed.table.columns.index(typed.header)
            for row, cell in enumerate(typed.cells if typed.changed else (), typed.first_row):
                typed.table.rows[row][at] = cell

    def _settle_years(self, dated: list[Typed]) -> None:
        values, why = settle_years({cell for typed in dated for cell in set(typed.cells)})
        for typed in dated if values else ():
            self._replace_and_tell(typed, values, why)

    def _read_weeks(self, typed: Typed, start: date | None) -> None:
        days = self.setting("Period days")
        values = week_values(set(typed.cells), start, days if isinstance(days, int) and days > 0 else None)
        self._replace_and_tell(typed, values, "as a week of the calendar")

    def _replace_and_tell(self, typed: Typed, values: Mapping[Cell, Cell], why: str) -> None:
        days = ((row, day) for row, cell in enumerate(typed.cells) if isinstance(day := values.get(cell), date))
        if values and (first := next(days, None)):
            message = f"{quoted(typed.cells[first[0]])} was read as {spelt_out(first[1])}, {why}."
            self._note(typed, first[0], message + _LIKEWISE * (len(values) > 1))
        typed.replace(values)

    def _follow_proofs(self, options: set[str]) -> None:
        everywhere = options & self.proven.union(*(typed.proofs for typed in self.all))
        for typed in self.all:
            own = typed.proofs & options
            if len(own) == 1:
                typed.choose(min(own))
            elif everywhere == {"."} and typed.table.name in self.points and not self._has_bare_thousands(typed, "."):
                typed.choose(".")
            elif len(everywhere) == 1 and not (options is _MARKS and self._has_bare_thousands(typed, min(everywhere))):
                self._assume(typed, min(everywhere), options, "as the other columns are written")

    def _is_whole(self, typed: Typed) -> bool:
        kind = typed.column.kind
        return kind is Kind.WHOLE or (kind is Kind.QUANTITY and self.setting("Whole units") != "no")

    def _has_bare_thousands(self, typed: Typed, mark: str) -> bool:
        """Whether a whole 1 would come of `1,000` among plain counts: the column then speaks against the others."""
        texts = typed.doubts_between(_MARKS)
        return (
            self._is_whole(typed)
            and any(f"{mark}000" in text for text in texts)
            and any(isinstance(cell, int) and cell for cell in typed.cells)
        )

    def _settle_numbers(self) -> None:
        proofs = _MARKS & self.proven.union(*(typed.proofs for typed in self.all))
        for typed in self.all:
            texts = typed.doubts_between(_MARKS)
            marks = {mark for mark in _MARKS for text in texts if mark in text}
            if len(marks) != 1 or typed.proofs & _MARKS:
                continue
            counts = [cell for cell in typed.cells if isinstance(cell, int | float)]
            if marks == {"."} and typed.table.name in self.points:
                if "," not in proofs and not self._has_bare_thousands(typed, "."):
                    typed.choose(".")
            elif self._is_whole(typed) and any(counts) and not marks & proofs and all(n % 1 == 0 for n in counts):
                self._assume(typed, min(_MARKS - marks), _MARKS, "because the column holds whole numbers")

    def _settle_dates(self) -> None:
        doubtful = [typed for typed in self.all if typed.doubts_between(_ORDERS)]
        proofs = set().union(*(typed.proofs for typed in self.all))
        if not doubtful or proofs >= _ORDERS:
            return
        fitting = [order for order in sorted(_ORDERS) if self._fits_horizon(order)]
        dotted = all(text.count(".") >= 2 for typed in doubtful for text in typed.doubts_between(_ORDERS))
        for typed in doubtful:
            if len(fitting) == 1:
                self._assume(typed, fitting[0], _ORDERS, "because only then do the dates fit the horizon")
            elif dotted:
                self._assume(typed, DAY_FIRST, _ORDERS, "as is usual with dots")

    def _complete_dates(self, typed: Typed, start: date) -> None:
        """Dates that have lost their format or lack their year, where the Start date leaves one reading."""
        distinct = set(typed.cells)
        found: dict[Cell, date] = {cell: day for cell in distinct if (day := from_serial(cell))}
        if not any(abs((day - start).days) <= 366 for day in found.values()):
            found = {}  # numbers of the 1904 system come out four years early
        periods, days = self.setting("Periods"), self.setting("Period days") or 1
        length = periods * days if isinstance(periods, int) and isinstance(days, int) else 183
        for text in (cell for cell in distinct if isinstance(cell, str)):
            dates = (in_year(text, year) for year in range(start.year - 1, start.year + 3))
            fitting = [day for day in dates if day and -_OVERDUE_DAYS <= (day - start).days < length]
            if len(fitting) == 1:
                found[text] = fitting[0]
        self._replace_and_tell(typed, found, "which fits the Start date")

    def _fits_horizon(self, order: str) -> bool:
        """Whether, read in this order, the orders fall due between the Start date and the horizon's end."""
        start = as_value(SETTINGS["Start date"], self.setting("Start date"), order=order)
        demand = self.columns["Demand", "Period"]
        certain = [cell for cell in set(demand.cells) if isinstance(cell, date)]
        doubtful = [day for found in demand.doubts.values() if isinstance(day := found.get(order), date)]
        if not certain and not doubtful:
            others = (found.get(order) for typed in self.columns.values() for found in typed.doubts.values())
            doubtful = [day for day in others if isinstance(day, date)]
        periods, days = self.setting("Periods"), self.setting("Period days") or 1
        stated = periods * days if isinstance(periods, int) and isinstance(days, int) else None
        if not isinstance(start, date):
            if not stated or not certain + doubtful:
                return False
            start = min(certain + doubtful)
        # Swapping day and month moves a date by four weeks or more, so an open horizon is given that long.
        length = stated or max([27, *((day - start).days + 1 for day in certain)])
        inside = [-_OVERDUE_DAYS <= (day - start).days < length for day in doubtful]
        near = not certain or 0 <= (max(certain) - start).days < (stated or 27)
        start_is_doubtful = "Start date" in self.settings and bool(self.settings["Start date"].doubts)
        return all(inside) and (near or not start_is_doubtful)

    def _assume(self, typed: Typed, reading: str, options: set[str], why: str) -> None:
        texts = set(typed.doubts_between(options))
        if not texts:
            return
        row, text = next((row, cell) for row, cell in enumerate(typed.cells) if cell in texts)
        value = typed.doubts[str(text)][reading]
        meaning = spelt_out(value) if isinstance(value, date) else name_key(value)
        self._note(typed, row, f"{quoted(text)} was read as {meaning}, {why}." + _LIKEWISE * (len(texts) > 1))
        typed.choose(reading)

    def _note(self, typed: Typed, row: int, message: str) -> None:
        table, row = typed.table, row + typed.first_row
        self.notes.append(Problem(message, table.address(row, typed.header), False, table.name, row, typed.header))
