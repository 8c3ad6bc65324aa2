"""A scenario as the planner keeps it: tables of cells, which may be half finished or wrong."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from datetime import date, time, timedelta
from typing import TypeAlias

from solver.scenario.schema import SHEETS


@dataclass(frozen=True)
class BadCell:
    """A cell that holds no usable value and must not pass for a blank, such as #REF!."""

    shown: str
    reason: str

    def __str__(self) -> str:
        return self.shown


Cell: TypeAlias = str | int | float | bool | date | time | timedelta | BadCell | None


def column_letter(index: int) -> str:
    """A for 0, Z for 25, AA for 26."""
    head, last = divmod(index, 26)
    return (column_letter(head - 1) if head else "") + chr(ord("A") + last)


@dataclass(frozen=True)
class Origin:
    """Where a table's cells stood in the file that it was read from."""

    sheet: str
    row_numbers: list[int]
    letters: dict[str, str]
    exceptions: dict[tuple[int, str], str] = field(default_factory=dict)  # (row, column) -> "F7", for wide demand
    header_row: int = 1
    across: list[str] = field(default_factory=list)  # in a square table of distances, the letter of each row's Km


@dataclass
class Table:
    """The schema's columns in the schema's order, then any of the planner's own. Rows are as long as `columns`."""

    name: str
    columns: list[str]
    rows: list[list[Cell]] = field(default_factory=list)
    origin: Origin | None = field(default=None, compare=False)  # whoever adds, removes or moves rows clears it

    def values(self, column: str) -> list[Cell]:
        at = self.columns.index(column)
        return [row[at] for row in self.rows]

    def append(self, cells: Mapping[str, Cell]) -> None:
        self.rows.append([cells.get(column) for column in self.columns])
        self.origin = None

    def address(self, row: int, column: str) -> str:
        """The cell as a spreadsheet names it, such as Demand!D17."""
        origin = self.origin
        if origin is None:
            return f"{self.name}!{column_letter(self.columns.index(column))}{row + 2}"
        number = origin.row_numbers[row]
        if origin.across and column not in origin.letters:
            return f"{origin.sheet}!{origin.across[row]}{origin.header_row if column == 'To' else number}"
        in_file = f"{origin.letters[column]}{number}" if column in origin.letters else f"{number}:{number}"
        return f"{origin.sheet}!{origin.exceptions.get((row, column), in_file)}"

    def header_address(self, column: str) -> str:
        origin = self.origin
        if origin is None:
            return f"{self.name}!{column_letter(self.columns.index(column))}1"
        return (
            f"{origin.sheet}!{origin.letters[column]}{origin.header_row}" if column in origin.letters else origin.sheet
        )

    def copy(self) -> "Table":
        return Table(self.name, list(self.columns), [row[:] for row in self.rows], self.origin)


Tables: TypeAlias = dict[str, Table]  # every sheet of the schema, then any that versions.py has set aside


def make_tables(records: Mapping[str, Iterable[Mapping[str, Cell]]] | None = None) -> Tables:
    """Every table of the schema, empty but for the given rows."""
    tables = {name: Table(name, [column.name for column in sheet.columns]) for name, sheet in SHEETS.items()}
    for name, rows in (records or {}).items():
        for cells in rows:
            tables[name].append(cells)
    return tables


def copy_tables(tables: Tables) -> Tables:
    return {name: table.copy() for name, table in tables.items()}
