"""A table's columns as arrays. Asking for a column checks it, and notes each fault with its cell."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from datetime import date
from functools import cached_property
from itertools import islice
from types import NoneType

import numpy as np

from solver.scenario import limits
from solver.scenario.cells import why_unusable
from solver.scenario.dates import is_plausible
from solver.scenario.names import did_you_mean, name_key, nearest, quoted, text_of
from solver.scenario.problems import Problem
from solver.scenario.scenario import Flags, Floats, Ints
from solver.scenario.schema import Column, Kind
from solver.scenario.spelling import Typed
from solver.scenario.tables import BadCell, Cell, Origin, Table
from solver.scenario.times import seconds_of

# In arrays of indices and periods. Both lie below every real value.
BLANK, FAULTY = -(10**9), -(10**9) - 1

_MOST_ERRORS, _MOST_WARNINGS, _MOST_SUGGESTIONS = 1000, 5, 20  # of one kind in one column


@dataclass
class Names:
    """The names that one table defines."""

    table: str
    spelt: list[str] = field(default_factory=list)
    index: dict[str, int] = field(default_factory=dict)
    types: list[str] = field(default_factory=list)  # of sites; empty where the Type is at fault
    _suggestions: dict[str, str] = field(default_factory=dict)

    def add(self, name: str) -> int:
        at = self.index.setdefault(name_key(name), len(self.spelt))
        if at == len(self.spelt):
            self.spelt.append(name)
        return at

    def find(self, cell: Cell) -> int:
        found = self.index.get(name_key(cell), FAULTY)
        if found == FAULTY and type(cell) in (int, float):
            return self._by_number.get(cell, FAULTY)
        return found

    @cached_property
    def _by_number(self) -> dict[Cell, int]:
        """A spreadsheet turns a typed 0100 or 1E5 into a number, which still names it if no other name fits."""
        found: dict[Cell, int] = {}
        for at, name in enumerate(self.spelt):
            try:
                number = float(name)
            except ValueError:
                continue
            found[number] = FAULTY if number in found else at
        return found

    def listed_in(self, text: str) -> list[str]:
        """The items of a list with commas. A name that holds commas itself stays in one piece."""
        parts, items = [part for part in text.split(",") if part.strip()], list[str]()
        while parts:
            joined = (",".join(parts[:count]) for count in range(min(len(parts), 5), 1, -1))
            item = next((each for each in joined if name_key(each) in self.index), parts[0])
            items.append(item.strip())
            del parts[: item.count(",") + 1]
        return items

    def unknown(self, cell: Cell) -> str:
        key = name_key(cell)
        if key not in self._suggestions and len(self._suggestions) < _MOST_SUGGESTIONS:
            self._suggestions[key] = did_you_mean(cell, islice(self.spelt, 5000))
        advice = self._suggestions.get(key) or " Add it there, or correct the name."
        return f"{quoted(cell)} is not in {self.table}.{advice}"


class Rows:
    """The rows of one table, or the one cell of a setting. Rows that are wholly blank count for nothing."""

    def __init__(self, table: Table, columns: dict[str, Typed], problems: list[Problem]) -> None:
        self.table, self.columns, self.problems = table, columns, problems
        self.count = len(next(iter(columns.values())).cells)
        self.filled = {name: self._filled(typed.cells) for name, typed in columns.items()}
        self.used: Flags = np.logical_or.reduce(list(self.filled.values()))

    def _filled(self, cells: list[Cell]) -> Flags:
        blanks = cells.count(None)
        if blanks in (0, self.count):
            return np.full(self.count, blanks == 0)
        return np.array([cell is not None for cell in cells], dtype=bool)

    def cells(self, name: str) -> list[Cell]:
        return self.columns[name].cells

    def address(self, row: int, name: str) -> str:
        typed = self.columns[name]
        return self.table.address(int(row) + typed.first_row, typed.header)

    def report(
        self, where: Flags | Sequence[int], name: str, message: str | Callable[[int], str], is_error: bool = True
    ) -> None:
        rows = np.flatnonzero(where) if isinstance(where, np.ndarray) else where
        most, typed = _MOST_ERRORS if is_error else _MOST_WARNINGS, self.columns[name]
        for count, row in enumerate(map(int, rows[:most]), 1):
            text = message if isinstance(message, str) else message(row)
            if count == most < len(rows):
                text += f" The same goes for {len(rows) - most:,} more of this column's cells."
            cell = self.address(row, name)
            self.problems.append(Problem(text, cell, is_error, self.table.name, row + typed.first_row, typed.header))

    def warn(self, where: Flags | Sequence[int], name: str, message: str | Callable[[int], str]) -> None:
        self.report(where, name, message, is_error=False)

    def require(self) -> None:
        for name, typed in self.columns.items():
            missing = self.used & ~self.filled[name]
            if typed.column.required and missing.any():
                origin = self.table.origin
                if origin and not origin.across and name not in origin.letters and not self.filled[name].any():
                    self._report_no_column(name, origin)
                elif self.filled[name].any() or missing.sum() == 1:
                    self.report(missing, name, f"{name} is blank. Fill it in, or delete the row.")
                else:
                    message = f"{name} is blank in every row. {self.table.name} needs this column."
                    self.report([int(missing.argmax())], name, message)

    def _report_no_column(self, name: str, origin: Origin) -> None:
        own = self.table.columns[len(self.columns) :]
        if not nearest(name, own):  # else the misspelt header has its own error
            cell = f"{origin.sheet}!{min(origin.letters.values(), default='A')}{origin.header_row}"
            message = f"The header has no column {name}, which {self.table.name} needs. Add it, or rename one."
            self.problems.append(Problem(message, cell, True, self.table.name, None, name))

    def _unusable(self, where: Flags, name: str) -> None:
        typed = self.columns[name]
        self.report(where, name, lambda row: why_unusable(typed.column, typed.cells[row]))

    def _coded(self, name: str, code: Callable[[Cell], int]) -> Ints:
        """Applies `code` once to each distinct cell."""
        cells = self.cells(name)
        if not self.filled[name].any():
            return np.full(self.count, BLANK, dtype=np.int64)
        if bool in set(map(type, cells)):  # TRUE equals 1 as a key, and must not pass for it
            cells = [text_of(cell) if isinstance(cell, bool) else cell for cell in cells]
        codes = {
            cell: BLANK if cell is None else FAULTY if isinstance(cell, BadCell) else code(cell)
            for cell in dict.fromkeys(cells)
        }
        return np.fromiter(map(codes.__getitem__, cells), np.int64, self.count)

    def texts(self, name: str) -> list[str]:
        """Empty where blank or at fault."""
        cells = self.cells(name)
        types = set(map(type, cells))
        if types <= {str, NoneType}:
            return [cell or "" for cell in cells]  # type: ignore[misc]
        self._unusable(np.array([isinstance(cell, BadCell) for cell in cells]), name)
        return ["" if isinstance(cell, BadCell) else text_of(cell) for cell in cells]

    def choices(self, name: str) -> Ints:
        """Positions among the column's choices; 0 for no and 1 for yes."""
        column = self.columns[name].column
        options = column.choices or ("no", "yes")
        codes = self._coded(name, lambda cell: options.index(cell) if cell in options else FAULTY)
        self._unusable(codes == FAULTY, name)
        return codes

    def numbers(self, name: str, whole_units: bool = False) -> Floats:
        """NaN where blank or at fault."""
        column, cells = self.columns[name].column, self.cells(name)
        try:
            if not set(map(type, cells)) <= {int, float, NoneType}:
                raise TypeError
            values = np.array(cells, dtype=np.float64)
        except (TypeError, OverflowError):
            values = np.array([_number(cell) for cell in cells], dtype=np.float64)
        self._unusable(np.isnan(values) & self.filled[name], name)
        low, high = values < column.minimum, values > column.maximum
        least = "negative" if column.minimum == 0 else f"below {column.minimum:g}"
        self.report(low, name, lambda row: f"{name} cannot be {least}, but is {text_of(cells[row])}.")
        self.report(high, name, _too_large(column))
        zero = (values == 0) & column.positive
        self.report(zero, name, f"{name} must be above 0.")
        values[low | high | zero] = np.nan
        if column.kind is Kind.WHOLE or (column.kind is Kind.QUANTITY and whole_units):
            # A formula's result may miss a whole number by a rounding error.
            broken = np.abs(values - np.rint(values)) > 1e-9
            advice = " Round it, or set Whole units to no in Settings." if column.kind is Kind.QUANTITY else ""
            self.report(broken, name, lambda row: f"{name} must be a whole number, not {text_of(cells[row])}.{advice}")
            values = np.where(broken, np.nan, np.rint(values))
        return values

    def minutes(self, name: str) -> Floats:
        """Times of day, as minutes after midnight. NaN where blank or at fault."""
        seconds = self._coded(name, lambda cell: FAULTY if (found := seconds_of(cell)) is None else found)
        self._unusable(seconds == FAULTY, name)
        return np.where(seconds >= 0, seconds / 60, np.nan)

    def references(self, name: str, names: Names) -> Ints:
        column, cells = self.columns[name].column, self.cells(name)
        found = self._coded(name, names.find)

        def unknown(row: int) -> str:
            cell = cells[row]
            return cell.reason if isinstance(cell, BadCell) else names.unknown(cell)

        # Against an empty table every name is unknown, and that table's own error says so once.
        self.report((found == FAULTY) & bool(names.spelt), name, unknown)
        if column.site_types and names.types:
            fits = np.array([kind in ("", *column.site_types) for kind in names.types])
            wrong = (found >= 0) & ~fits[np.maximum(found, 0)]
            wanted = " or ".join(column.site_types)
            self.report(
                wrong,
                name,
                lambda row: f"{quoted(cells[row])} is a {names.types[found[row]]} in Sites, not a {wanted}.",
            )
            found[wrong] = FAULTY
        return found

    def periods(self, name: str, start: date | None, days: int, start_is_faulty: bool = False) -> Ints:
        column, cells = self.columns[name].column, self.cells(name)

        def period(cell: Cell) -> int:
            if isinstance(cell, date):
                return (cell - start).days // days + 1 if start and is_plausible(cell) else FAULTY
            return int(number) if abs(number := _number(cell)) <= 2 * limits.PERIODS and number % 1 == 0 else FAULTY

        def fault(row: int) -> str:
            cell = cells[row]
            if isinstance(cell, date) and is_plausible(cell):
                return "A date needs a Start date in Settings. Add one, or give the period's number."
            if limits.PERIODS < abs(_number(cell)) < 30_000:
                return f"Period {text_of(cell)} is beyond the limit of {limits.PERIODS:,} periods."
            return why_unusable(column, cell)

        found = self._coded(name, period)
        faulty = found == FAULTY
        if start_is_faulty:
            faulty &= np.array([not isinstance(cell, date) for cell in cells], dtype=bool)
        self.report(faulty, name, fault)
        return found

    def unique(self, key: dict[str, Ints]) -> Flags:
        """The rows whose key is sound and has not come before."""
        sound = self.used.copy()
        for name, codes in key.items():
            sound &= (codes != FAULTY) & ((codes != BLANK) | (not self.columns[name].column.required))
        rows = np.flatnonzero(sound)
        rows = rows[np.lexsort([codes[rows] for codes in key.values()])]
        repeats = np.zeros(len(rows), dtype=bool)
        repeats[1:] = np.logical_and.reduce([codes[rows[1:]] == codes[rows[:-1]] for codes in key.values()])
        first = np.arange(self.count)
        first[rows] = rows[np.maximum.accumulate(np.where(repeats, 0, np.arange(len(rows))))]
        repeated, leading = first != np.arange(self.count), next(iter(key))

        def message(row: int) -> str:
            parts = [f"{name} {quoted(self.cells(name)[row])}" for name in key if self.filled[name][row]]
            return f"Duplicate: {', '.join(parts)} is already in {self.address(first[row], leading)}. Keep one row."

        self.report(repeated, leading, message)
        return sound & ~repeated


def _number(cell: Cell) -> float:
    if isinstance(cell, bool) or not isinstance(cell, int | float):
        return np.nan
    return float(max(-1e300, min(cell, 1e300))) if cell == cell else np.nan


def _too_large(column: Column) -> str:
    advice = f" A blank cell means: {column.blank}." if column.blank in ("no limit", "forbidden") else ""
    return f"{column.name} is above the limit of {column.maximum:,.0f}.{advice}"


def or_else(values: Floats, default: float) -> Floats:
    return np.where(np.isnan(values), default, values)
