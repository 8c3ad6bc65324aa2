"""Finds the list on a sheet that was laid out for the eye: its header, and what belongs to the page only."""

import re
from collections import Counter
from collections.abc import Callable
from itertools import islice
from pathlib import Path

from solver.excel.formats.detect import open_book
from solver.excel.formats.grid import Book, Grid, Unreadable
from solver.excel.importing.export import Export
from solver.excel.importing.headings import add_groups, add_headings, group_labels
from solver.excel.importing.reshaping import split_units, unfold_dates
from solver.excel.importing.tariffs.rates import tariff_of
from solver.excel.layout import fill_merged, filled_rows, is_blank, overlong, overlong_rows, own_headers, struck_out
from solver.excel.wording import read_header, says
from solver.scenario.dates import date_readings
from solver.scenario.names import label_key, name_key, text_of
from solver.scenario.numerals import number_readings
from solver.scenario.problems import InputError, Problem
from solver.scenario.tables import Cell, Tables, column_letter

_RULE = re.compile(r"[-=_─═+|:~ ]*[-=_─═~`]{3}[-=_─═+|:~ ]*")
# Above a header, other words only name a part of the sheet, as Details does.
_TELLING = "customer ship_to bill_to product quantity money date stock open done ordered delivery weight volume total"


def open_export(
    path: str | Path, tables: Tables | None = None, progress: Callable[[float], None] | None = None, encoding: str = ""
) -> dict[str, Export]:
    """Every sheet that has rows, by name. The scenario's names, if given, help to tell a CSV file's code page."""
    known = [text_of(row[0]) for name in ("Sites", "Products") for row in tables[name].rows] if tables else []
    book = open_book(path, progress=progress, encoding=encoding, known=known)
    try:
        exports = [export for grid in book.grids.values() if (export := _with_tariff(grid, book, tables))]
        if not exports:
            raise Unreadable("It holds no table with a header and rows.")
    except Unreadable as error:
        raise InputError([Problem(str(error), Path(path).name)]) from error
    return {export.sheet: export for export in exports}


def export_of_block(name: str, block: list[list[str]], tables: Tables) -> Export | None:
    """Of cells from the clipboard. None if they are no table, or too large."""
    grid = Grid(name, [[text or None for text in line] for line in block])
    try:
        return _with_tariff(grid, Book(grids={name: grid}), tables)
    except Unreadable:
        return None


def _with_tariff(grid: Grid, book: Book, tables: Tables | None) -> Export | None:
    export = _export(grid, book)
    if export and export.find("Up to") is None:
        export.tariff = tariff_of(grid, book, *_rating(tables))
    return export


def _rating(tables: Tables | None) -> tuple[set[str], int]:
    """What a tariff needs of the scenario: the zones of its sites, and the days in a period."""
    if not tables:
        return set(), 1
    zones = {label_key(zone) for cell in set(tables["Sites"].values("Zones")) for zone in text_of(cell).split(",")}
    days = next((row[1] for row in tables["Settings"].rows if label_key(row[0]) == "perioddays"), 1)
    return zones, days if isinstance(days, int) and days > 0 else 1


def _export(grid: Grid, book: Book) -> Export | None:
    merged = fill_merged(grid, book)
    tops = _header_rows(grid)
    if not tops:
        return None
    header, top = _joined(grid, tops), tops[-1]
    below = list(filled_rows(grid, top + 1))
    above = list(islice(filled_rows(grid), 100))
    above = [row for row in above if row < tops[0]]
    groups = group_labels(grid, [*above, *below], header)
    skipped = _page_furniture(grid, above, tops, below) | {row: "headings" for row in groups if row > top}
    numbers = [row for row in below if row not in skipped]
    book.expect(len(numbers) * max(len(grid.rows[row]) for row in (top, *numbers)) - sum(map(len, grid.rows)))
    used = sorted({at for cells in (header, *map(grid.rows.__getitem__, numbers)) for at, c in enumerate(cells) if c})
    used = sorted({*used, *(at for at, cell in enumerate(header) if not is_blank(cell))})
    rows = [
        [cells[at] if at < len(cells) and not is_blank(cells[at]) else None for at in used]
        for cells in map(grid.rows.__getitem__, numbers)
    ]
    export = Export(
        grid.name.strip(),
        own_headers(header, used, []),
        rows,
        [row + 1 for row in numbers],
        [column_letter(at) for at in used],
        _problems(grid, book, top, numbers),
        grid.separator,
        {(first + 1, column_letter(left)) for first, left, last, _ in merged.values() if last > first},
        {row + 1: why for row, why in skipped.items()},
        title=" ".join(text_of(cell) for row in above for cell in grid.rows[row] if cell is not None),
    )
    add_headings(export)
    add_groups(export, groups)
    return split_units(unfold_dates(export, book))


def _problems(grid: Grid, book: Book, top: int, numbers: list[int]) -> list[Problem]:
    problems = [problem for problem in book.problems if problem.cell.startswith(f"{grid.name.strip()}!")]
    if grid.separator:
        listed = set(numbers)
        problems += [Problem(overlong(grid), grid.address(r, at)) for r, at in overlong_rows(grid, top) if r in listed]
    if hidden := sorted(grid.hidden_rows.intersection(numbers)):
        message = f"Hidden and filtered rows are read like any other. This sheet has {len(hidden):,}."
        problems.append(Problem(message, grid.address(hidden[0], 0), is_error=False))
    if struck := sorted(grid.struck_rows.intersection(numbers)):
        problems.append(Problem(struck_out(len(struck)), grid.address(struck[0], 0), is_error=False))
    return problems


def _filled(grid: Grid, row: int) -> list[Cell]:
    return [cell for cell in grid.rows[row] if not is_blank(cell)] if 0 <= row < len(grid.rows) else []


def _is_label(cell: Cell) -> bool:
    return isinstance(cell, str) and not number_readings(cell) and not date_readings(cell) and not _RULE.fullmatch(cell)


def _header_words(cell: Cell) -> float:
    if not isinstance(cell, str) or cell.rstrip().endswith(":") or ": " in cell:
        return 0
    header = read_header(cell)
    return 0 if not header.meanings else 0.3 if header.unknown else 1


def _header_rows(grid: Grid) -> list[int]:
    """The row with the most words of headers, or else the first that is about as wide as the table and holds words.

    A second row counts if it divides a header, as Ordered and Open do under Quantity.
    """
    top = {row: _filled(grid, row)[:200] for row in islice(filled_rows(grid), 100)}
    widest = max(map(len, top.values()), default=0)
    wide = [row for row in list(top)[:-1] if len(top[row]) > 0.6 * widest]
    worded = next((row for row in wide if sum(map(_is_label, top[row])) > 0.8 * len(top[row])), min(wide, default=None))
    merits = {row: sum(map(_header_words, top[row])) for row in list(top)[:-1] if len(top[row]) > 0.4 * widest}
    best = max(merits, key=merits.__getitem__, default=None)
    if best is None or merits[best] < max(2, merits.get(worded or 0, 0) + 1):
        best = worded
    if best is None:
        return []
    under = _filled(grid, best + 1)
    if len(under) > 1 and all(_header_words(cell) == 1 for cell in under) and under != top[best]:
        return [best, best + 1]
    spans = [right > left for first, left, _, right in grid.merged if first == best - 1]
    return [best - 1, best] if any(spans) and len(_filled(grid, best - 1)) > 1 else [best]


def _joined(grid: Grid, tops: list[int]) -> list[Cell]:
    if len(tops) == 1:
        return grid.rows[tops[0]]
    upper, lower = tops
    ends = {left: right for first, left, _, right in grid.merged if first == upper}
    header: list[Cell] = []
    over, end, unders = "", 0, Counter(map(text_of, grid.rows[lower]))
    for at in range(max(len(grid.rows[upper]), len(grid.rows[lower]))):
        own, under = text_of(grid.cell(upper, at)), text_of(grid.cell(lower, at))
        if own:
            over, end = own, ends.get(at, at if ends or not under else len(grid.rows[lower]))
        above = own or (over if under and at <= end else "")
        tells = read_header(above).has(_TELLING) and not says(above, "values")
        is_needed = not under or unders[under] > 1 or tells or not _header_words(under)
        header.append(" ".join(filter(None, dict.fromkeys((above * is_needed, under)))) or None)
    return header


def _page_furniture(grid: Grid, above: list[int], tops: list[int], below: list[int]) -> dict[int, str]:
    """Rules, and the header and the title where each page repeats them."""

    def pattern(row: int) -> str:
        return re.sub(r"\d+", "0", " ".join(map(name_key, _filled(grid, row))))

    titles, width = set(map(pattern, above)), len(_filled(grid, tops[-1]))
    headers = [list(map(name_key, _filled(grid, row))) for row in tops]
    firsts, found = {header[0] for header in headers}, {}
    for row in below:
        first = next(cell for cell in grid.rows[row] if not is_blank(cell))
        if (
            isinstance(first, str)
            and not first[0].isalnum()
            and all(_RULE.fullmatch(text_of(cell)[:2000]) for cell in _filled(grid, row))
        ):
            found[row] = "rules"
        elif name_key(first) in firsts and list(map(name_key, _filled(grid, row))) in headers:
            found[row] = "repeated headers"
        elif len(cells := grid.rows[row]) - cells.count(None) - cells.count("") < width:
            filled = _filled(grid, row)
            if (titles and pattern(row) in titles) or (len(filled) < 4 and _numbers_page(filled)):
                found[row] = "page titles"
    return found


def _numbers_page(cells: list[Cell]) -> bool:
    text = " ".join(map(text_of, cells))
    ending = re.search(r"([^\W\d]+)\.?:? ?\d+(?: ?(?:/|[a-z]{2,3}) ?\d+)?$", text[-40:])
    return bool(ending and says(ending[1], "page") and (len(cells) == 1 or says(cells[-2], "page") or len(cells) == 2))
