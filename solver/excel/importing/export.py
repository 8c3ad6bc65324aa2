"""One sheet of another system's export, as a header and rows."""

from collections import Counter
from collections.abc import Callable
from dataclasses import dataclass, field
from itertools import islice
from pathlib import Path

from solver.excel.formats.detect import open_book
from solver.excel.formats.grid import Book, Grid, Unreadable
from solver.excel.layout import fill_merged, filled_rows, is_blank, overlong, overlong_rows, own_headers, struck_out
from solver.scenario.dates import date_readings
from solver.scenario.names import name_key, text_of
from solver.scenario.numerals import number_readings
from solver.scenario.problems import InputError, Problem
from solver.scenario.tables import Cell, Tables, column_letter


@dataclass
class Export:
    sheet: str
    headers: list[str]  # distinct, and never blank
    rows: list[list[Cell]]  # each as long as `headers`; the first few are the preview
    row_numbers: list[int]
    letters: list[str]
    problems: list[Problem] = field(default_factory=list)
    separator: str = ""
    merged: set[tuple[int, str]] = field(default_factory=set)  # (row number, letter) of cells merged over rows

    def find(self, header: str) -> int | None:
        return next((at for at, own in enumerate(self.headers) if name_key(own) == name_key(header)), None)

    def column(self, header: str) -> list[Cell]:
        at = self.find(header)
        if at is None:
            raise KeyError(header)
        return [row[at] for row in self.rows]

    def values(self, header: str) -> dict[str, int]:
        """A column's distinct values with their counts, the commonest first: the choices of a filter."""
        spelt: dict[str, str] = {}
        counts: Counter[str] = Counter()
        for text, count in Counter(map(text_of, self.column(header))).items():
            counts[spelt.setdefault(name_key(text), text)] += count
        return dict(counts.most_common())

    def address(self, row: int, header: str) -> str:
        at, number = self.find(header), self.row_numbers[row]
        return f"{self.sheet}!{number}:{number}" if at is None else f"{self.sheet}!{self.letters[at]}{number}"


def open_export(
    path: str | Path, tables: Tables | None = None, progress: Callable[[float], None] | None = None, encoding: str = ""
) -> dict[str, Export]:
    """Every sheet that has rows, by name. The scenario's names, if given, help to tell a CSV file's code page."""
    known = [text_of(row[0]) for name in ("Sites", "Products") for row in tables[name].rows] if tables else []
    book = open_book(path, progress=progress, encoding=encoding, known=known)
    try:
        exports = [export for grid in book.grids.values() if (export := _export(grid, book))]
        if not exports:
            raise Unreadable("It holds no table with a header and rows.")
    except Unreadable as error:
        raise InputError([Problem(str(error), Path(path).name)]) from error
    return {export.sheet: export for export in exports}


def _is_label(cell: Cell) -> bool:
    return isinstance(cell, str) and not is_blank(cell) and not number_readings(cell) and not date_readings(cell)


def _header_row(grid: Grid) -> int | None:
    """The first row that is about as wide as the table and holds words. Titles are narrower, and data holds numbers."""
    top = list(islice(filled_rows(grid), 100))
    widths = {row: sum(not is_blank(cell) for cell in grid.rows[row]) for row in top}
    widest = max(widths.values(), default=0)
    wide = [row for row in top[:-1] if widths[row] > 0.6 * widest]
    return next(
        (row for row in wide if sum(map(_is_label, grid.rows[row])) > 0.8 * widths[row]), min(wide, default=None)
    )


def _export(grid: Grid, book: Book) -> Export | None:
    merged = fill_merged(grid, book)
    top = _header_row(grid)
    if top is None:
        return None
    header = grid.rows[top]
    numbers = [row for row in filled_rows(grid, top + 1) if grid.rows[row] != header]
    used = sorted({at for row in (top, *numbers) for at, cell in enumerate(grid.rows[row]) if cell is not None})
    book.expect(len(numbers) * len(used) - sum(map(len, grid.rows)))
    rows = [[cells[at] if at < len(cells) else None for at in used] for cells in map(grid.rows.__getitem__, numbers)]
    name = grid.name.strip()
    problems = [problem for problem in book.problems if problem.cell.startswith(f"{name}!")]
    if grid.separator:
        problems += [Problem(overlong(grid), grid.address(row, at)) for row, at in overlong_rows(grid, top)]
    if hidden := sorted(grid.hidden_rows.intersection(numbers)):
        message = f"Hidden and filtered rows are read like any other. This sheet has {len(hidden):,}."
        problems.append(Problem(message, grid.address(hidden[0], 0), is_error=False))
    if struck := sorted(grid.struck_rows.intersection(numbers)):
        problems.append(Problem(struck_out(len(struck)), grid.address(struck[0], 0), is_error=False))
    spans = {(first + 1, column_letter(left)) for first, left, last, _ in merged.values() if last > first}
    headers, letters = own_headers(header, used, []), [column_letter(at) for at in used]
    return Export(name, headers, rows, [row + 1 for row in numbers], letters, problems, grid.separator, spans)
