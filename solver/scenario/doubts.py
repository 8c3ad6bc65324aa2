"""Columns whose cells each read well, but together look wrong. Each test finds the rows to warn of."""

from datetime import date

from solver.scenario.dates import date_readings, from_buddhist, spelt_out, utc_moment
from solver.scenario.names import quoted
from solver.scenario.numerals import currency_of
from solver.scenario.tables import Cell, Table


def swapped_date(cells: list[Cell]) -> tuple[int, str] | None:
    """A spreadsheet that expects the other order of day and month swaps 03/04, and leaves 13/04 as text."""
    distinct = dict.fromkeys(cells)
    days = [cell for cell in distinct if isinstance(cell, date)]
    swappable = [day for day in days if day.day != day.month]
    if not swappable or any(day.day > 12 for day in days):
        return None
    counts = {cell: len(found) for cell in distinct if isinstance(cell, str) and (found := date_readings(cell))}
    if set(counts.values()) != {1}:
        return None
    day = swappable[0]
    return cells.index(day), (
        f"This cell holds {spelt_out(day)}, but {spelt_out(date(day.year, day.day, day.month))} may be meant. "
        f"Dates such as {quoted(next(iter(counts)))} are text in this column, as happens when a spreadsheet swaps "
        "day and month. Check the dates."
    )


def thai_year(cells: list[Cell]) -> tuple[int, str] | None:
    for cell in dict.fromkeys(cells):
        if isinstance(cell, date) and (meant := from_buddhist(cell)):
            return cells.index(cell), (
                f"This is read as {spelt_out(cell)}. If the Buddhist year {meant.year + 543} is meant, that is "
                f"{meant.year}, and the weekdays differ. Write the year with four digits, as {meant.year}."
            )
    return None


def utc_time(cells: list[Cell]) -> tuple[int, str] | None:
    for cell in dict.fromkeys(cells):
        if isinstance(cell, str) and ":" in cell and utc_moment(cell):
            return cells.index(cell), (
                f"{quoted(cell)} is in UTC, and is read as that day. In your time zone it may be another. "
                "Give local dates."
            )
    return None


def same_order_rows(table: Table) -> list[int]:
    """The rows that repeat an earlier one, order number and all. Without a number, equal rows may be two orders."""
    at, seen, again = table.columns.index("Order"), set[tuple[Cell, ...]](), []
    for row, cells in enumerate(table.rows):
        if cells[at] is not None:
            if (key := tuple(cells)) in seen:
                again.append(row)
            seen.add(key)
    return again


def mixed_currencies(cells: list[Cell]) -> tuple[int, str] | None:
    first: dict[str, str] = {}
    for cell in dict.fromkeys(cells):
        if isinstance(cell, str) and (currency := currency_of(cell)):
            first.setdefault(currency, cell)
            if len(first) > 1:
                other = quoted(next(iter(first.values())))
                return cells.index(cell), f"{quoted(cell)} and {other} differ in currency. Values are not converted."
    return None
