"""One sheet of another system's export, as a header and rows."""

from collections import Counter
from dataclasses import dataclass, field
from functools import cached_property

from solver.excel.layout import is_blank
from solver.scenario.names import name_key, text_of
from solver.scenario.problems import Problem
from solver.scenario.tables import Cell

_SAMPLE = 300


@dataclass
class Export:
    sheet: str
    headers: list[str]  # distinct, and never blank
    rows: list[list[Cell]]  # each as long as `headers`, with None for every blank; the first few are the preview
    row_numbers: list[int]
    letters: list[str]  # blank for a column that the sheet does not have as such
    problems: list[Problem] = field(default_factory=list)
    separator: str = ""
    merged: set[tuple[int, str]] = field(default_factory=set)  # (row number, letter) of cells merged over rows
    skipped: dict[int, str] = field(default_factory=dict)  # why a row below the header is not in `rows`, by its number
    places: dict[tuple[int, str], str] = field(default_factory=dict)  # (row, header) -> "F7", of a matrix made a list
    title: str = ""  # what stands above the header
    tariff: "Export | None" = None  # the sheet as rows of Rates, if it is a carrier's matrix
    terms: dict[str, Cell] = field(default_factory=dict)  # of a tariff: what it says of the carrier's row in Vehicles

    @cached_property
    def _positions(self) -> dict[str, int]:
        return {name_key(header): at for at, header in enumerate(self.headers)}

    def find(self, header: str) -> int | None:
        return self._positions.get(name_key(header))

    def position(self, header: str) -> int:
        return self._positions[name_key(header)]

    def column(self, header: str) -> list[Cell]:
        at = self.position(header)
        return [row[at] for row in self.rows]

    def sample(self, header: str) -> list[Cell]:
        """Some filled cells from all over the column."""
        filled: list[Cell] = [cell for cell in self.column(header) if cell is not None]
        return filled[:: len(filled) // _SAMPLE + 1]

    def values(self, header: str) -> dict[str, int]:
        """A column's distinct values with their counts, the commonest first: the choices of a filter."""
        return counted_values(self.column(header))

    def address(self, row: int, header: str) -> str:
        at, number = self.find(header), self.row_numbers[row]
        if at is not None and (row, self.headers[at]) in self.places:
            return f"{self.sheet}!{self.places[row, self.headers[at]]}"
        letter = "" if at is None else self.letters[at]
        return f"{self.sheet}!{letter}{number}" if letter else f"{self.sheet}!{number}:{number}"

    def for_table(self, table: str) -> "Export":
        return self.tariff if table == "Rates" and self.tariff else self


def counted_values(cells: list[Cell]) -> dict[str, int]:
    spelt: dict[str, str] = {}
    counts: Counter[str] = Counter()
    for cell, count in Counter(cells).items():
        counts[spelt.setdefault(name_key(cell), "" if is_blank(cell) else text_of(cell))] += count
    return dict(counts.most_common())
