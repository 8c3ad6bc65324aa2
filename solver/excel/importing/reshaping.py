"""Exports whose columns are not yet those of a list."""

import re
from dataclasses import replace

from solver.excel.formats.grid import Book
from solver.excel.importing.export import Export
from solver.excel.layout import counted_period, is_period, own_headers
from solver.excel.wording import beside_total, read_header, unit_of
from solver.scenario.numerals import number_readings
from solver.scenario.tables import Cell

_WITH_UNIT = re.compile(r"(-?\d[\d.,' \xa0]*?) ?([^\W\d][\w.()]{0,12})")


def unfold_dates(export: Export, book: Book) -> Export:
    """A column for each date becomes a row for each quantity."""
    periods = [at for at, header in enumerate(export.headers) if is_period(header) and not counted_period(header)]
    kept = [at for at, header in enumerate(export.headers) if at not in periods and beside_total(header) is None]
    if not periods or any(read_header(export.headers[at]).has("quantity") for at in kept):
        return export
    headers = [export.headers[at] for at in kept]
    due, quantity = own_headers(["Delivery date", "Quantity"], [0, 1], headers)
    letters = [export.letters[at] for at in kept]
    unfolded = replace(export, headers=[*headers, due, quantity], letters=[*letters, "", ""], rows=[], row_numbers=[])
    for number, row in zip(export.row_numbers, export.rows, strict=True):
        for at in [at for at in periods if row[at] is not None] or [-1]:
            if at >= 0:
                unfolded.places[len(unfolded.rows), quantity] = f"{export.letters[at]}{number}"
            unfolded.rows.append(
                [*(row[own] for own in kept), *((export.headers[at], row[at]) if at >= 0 else [None] * 2)]
            )
            unfolded.row_numbers.append(number)
        book.expect(len(unfolded.rows) * len(kept))
    return unfolded


def split_units(export: Export) -> Export:
    """`40 PC` becomes a number, and a unit in a column of its own."""
    for at, header in enumerate(export.headers[:200]):
        if not read_header(header).has("quantity stock open weight volume"):
            continue
        parts: dict[Cell, tuple[str, str]] = {}
        for cell in set(export.column(header)):
            match = _WITH_UNIT.fullmatch(cell.strip()) if isinstance(cell, str) and len(cell) < 40 else None
            if match and unit_of(match[2]) and number_readings(match[1]):
                parts[cell] = match[1], match[2]
        if parts:
            for row in export.rows:
                row[at], unit = parts.get(row[at], (row[at], None))
                row.append(unit)
            unit_header = own_headers([f"{header} unit"], [0], export.headers)
            export = replace(
                export, headers=export.headers + unit_header, letters=[*export.letters, export.letters[at]]
            )
    return export
