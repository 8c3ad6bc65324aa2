"""What every kind of file is read into, and the limits that hold while it is read."""

import re
from collections.abc import Callable
from dataclasses import dataclass, field
from datetime import datetime, time, timedelta
from functools import lru_cache

from solver.scenario import limits
from solver.scenario.numerals import plain_number
from solver.scenario.problems import Problem
from solver.scenario.tables import BadCell, Cell, column_letter


class Unreadable(Exception):
    """The file cannot be read. The message says why, in the planner's words."""


@dataclass
class Grid:
    """One sheet. A row ends with its last filled cell; rows and columns count from 0."""

    name: str
    rows: list[list[Cell]] = field(default_factory=list)
    merged: list[tuple[int, int, int, int]] = field(default_factory=list)  # top, left, bottom, right, inclusive
    hidden_rows: set[int] = field(default_factory=set)
    struck_rows: set[int] = field(default_factory=set)  # with a filled cell that is struck through
    has_formulas: bool = False
    separator: str = ""  # of a CSV file
    widths: list[int] = field(default_factory=list)  # of a CSV file: the fields in each row, empty ones too

    def cell(self, row: int, column: int) -> Cell:
        return self.rows[row][column] if row < len(self.rows) and column < len(self.rows[row]) else None

    def address(self, row: int, column: int) -> str:
        return f"{self.name.strip()}!{column_letter(column)}{row + 1}"


@dataclass
class Book:
    """A file being read. Only the sheets that are `wanted` get a grid, so a large sheet of no concern costs little."""

    wanted: Callable[[str], bool] = lambda name: True
    progress: Callable[[float], None] = lambda fraction: None
    kind: str = ""
    names: list[str] = field(default_factory=list)
    grids: dict[str, Grid] = field(default_factory=dict)
    features: set[str] = field(default_factory=set)  # what it holds besides cells, such as "charts"
    comments: list[str] = field(default_factory=list)
    colours: set[str] = field(default_factory=set)
    problems: list[Problem] = field(default_factory=list)
    cells: int = 0

    def sheet(self, name: str) -> Grid | None:
        """Notes a sheet, and gives the grid to fill if it is wanted."""
        while name in self.names:
            name += " "
        self.names.append(name)
        if len(self.names) > limits.SHEETS:
            raise Unreadable(f"It has more than the limit of {limits.SHEETS:,} sheets.")
        return self.grids.setdefault(name, Grid(name)) if self.wanted(name) else None

    def spend(self, cells: int) -> None:
        self.cells += cells
        self.expect(0)

    def expect(self, cells: int) -> None:
        if self.cells + cells > limits.CELLS:
            raise Unreadable(f"It has more than the limit of {limits.CELLS:,} cells. Delete what is not needed.")

    def row(self, grid: Grid, row: int) -> list[Cell]:
        if not 0 <= row < limits.ROWS:
            raise Unreadable(f"{grid.name} has more than the limit of {limits.ROWS:,} rows.")
        if row == len(grid.rows):
            self.cells += 1
            grid.rows.append([])
        elif row > len(grid.rows):
            self.spend(row + 1 - len(grid.rows))
            grid.rows.extend([] for _ in range(row + 1 - len(grid.rows)))
        return grid.rows[row]

    def put(self, grid: Grid, row: int, column: int, cell: Cell) -> None:
        if not 0 <= column < limits.COLUMNS:
            raise Unreadable(f"{grid.name} has more than the limit of {limits.COLUMNS:,} columns.")
        cells = self.row(grid, row)
        if column == len(cells) and self.cells < limits.CELLS:  # nearly always
            self.cells += 1
            cells.append(cell)
            return
        if column >= len(cells):
            self.spend(column + 1 - len(cells))
            cells.extend([None] * (column + 1 - len(cells)))
        cells[column] = cell


def uncalculated(formula: str) -> BadCell:
    reason = "The formula has no stored value. Open the workbook in a spreadsheet program, recalculate and save it."
    return BadCell(f"={formula.removeprefix('=')}"[:200], reason)


NumberStyle = Callable[[float], Cell]
_NOT_CODES = re.compile(r'"[^"]*"|[\\_*].|\[(?!h+\]|m+\]|s+\])[^\]\[]*\]|general|standard', re.IGNORECASE)
_BUILT_IN_DATES = {*range(14, 18), 22, *range(27, 32), 36, 50, 51, 54, 57, 58, *range(71, 75), 77, 81}
_BUILT_IN_TIMES = {*range(18, 22), 32, 33, 45, 47, 75, 76, 78, 80}
_BUILT_IN_DURATIONS = {46, 79}
# Dates in Japan and Korea, and times in China or Taiwan. A file does not say where it was made, so the value decides.
_BUILT_IN_EITHER = {34, 35, 52, 53, 55, 56}


def number_style(number: int, code: str | None, is_1904: bool) -> NumberStyle | None:
    """How to read a number under a format that changes its meaning: as a date, a time, or a code such as 0100."""
    if code is None:
        if number in _BUILT_IN_EITHER:
            return lambda value: _time(value) if value <= 1 else _moment(value, is_1904)
        if number in _BUILT_IN_DURATIONS:
            return _duration
        code = "d" if number in _BUILT_IN_DATES else "h" if number in _BUILT_IN_TIMES else ""
    letters = _NOT_CODES.sub("", code[:255]).lower().split(";")[0]
    if re.fullmatch("00+", code):
        return lambda value: _padded(value, len(code))
    if "d" in letters or "y" in letters or "mmm" in letters:
        return lambda value: _moment(value, is_1904)
    if "[" in letters:
        return _duration
    return _time if "h" in letters or "s" in letters else None


def _padded(value: float, width: int) -> Cell:
    number = plain_number(value)
    return f"{number:0{width}}" if isinstance(number, int) and 0 <= number < 10 ** (width - 1) else number


@lru_cache(maxsize=4096)
def _moment(serial: float, is_1904: bool) -> Cell:
    if not 0 <= serial < 2_900_000:
        return plain_number(serial)
    if serial < 1:
        return _time(serial) if serial else 0
    # The 1900 system counts a 29 February 1900 that never was.
    epoch = datetime(1904, 1, 1) if is_1904 else datetime(1899, 12, 31 if serial < 60 else 30)
    seconds = round(serial * 86_400)
    moment = epoch + timedelta(seconds=seconds)
    return moment if seconds % 86_400 else moment.date()


def _duration(days: float) -> Cell:
    return timedelta(seconds=round(days * 86_400)) if 0 <= days < 1e6 else plain_number(days)


def _time(days: float) -> Cell:
    """A time of day, so that 12:00 is never taken for a half. From 24:00 on, only a duration can hold it."""
    since = _duration(days)
    return (datetime.min + since).time() if isinstance(since, timedelta) and not since.days else since


def iso_moment(text: str) -> Cell:
    try:
        if text[2:3] == ":":
            return time.fromisoformat(text).replace(tzinfo=None, microsecond=0)
        moment = datetime.fromisoformat(text).replace(tzinfo=None, microsecond=0)
    except ValueError:
        return text
    return moment if moment.hour or moment.minute or moment.second else moment.date()
