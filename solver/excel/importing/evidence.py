"""What a column's values say of it."""

import math
from collections.abc import Iterable
from datetime import date
from functools import lru_cache

from solver.excel.importing.export import Export
from solver.scenario.dates import date_readings, is_partial, means_no_date, year_first
from solver.scenario.names import name_key, text_of
from solver.scenario.numerals import currency_of, number_readings
from solver.scenario.tables import Cell
from solver.scenario.weeks import week_in

_readings = lru_cache(maxsize=20_000)(number_readings)


def number_in(cell: Cell, mark: str = ".") -> float | None:
    """Under this decimal mark, or else the other."""
    if isinstance(cell, str):
        found = _readings(cell)
        return found.get(mark, next(iter(found.values()), None))
    return cell if isinstance(cell, int | float) and not isinstance(cell, bool) and abs(cell) < 1e18 else None


@lru_cache(maxsize=20_000)
def is_date(cell: Cell) -> bool:
    if isinstance(cell, date) or cell is None:
        return cell is not None
    text = text_of(cell)
    return bool(date_readings(text) or year_first(text) or week_in(text)) or means_no_date(cell) or is_partial(cell)


def days_in(cell: Cell) -> list[date]:
    """Its readings as a date."""
    found = [cell] if isinstance(cell, date) else date_readings(text_of(cell)).values()
    return [date(day.year, day.month, day.day) for day in found]


def mostly(flags: Iterable[bool]) -> bool:
    flags = list(flags)
    return 2 * sum(flags) > len(flags)


def are_counts(sample: list[Cell]) -> bool:
    """Whether they are numbers, and none is written as money."""
    is_money = any(isinstance(cell, str) and currency_of(cell) for cell in set(sample))
    return not is_money and 2 * sum(number_in(cell) is not None or cell == "-" for cell in sample) >= len(sample)


def are_positions(sample: list[Cell]) -> bool:
    """Whether they count an order's lines, in ones, tens or ten thousands."""
    texts = {text_of(cell).lstrip("0") for cell in sample}
    if not all(text.isascii() and text.isdigit() and len(text) < 9 for text in texts):
        return False
    numbers = set(map(int, texts))
    return min(numbers, default=0) in (1, 10, 10_000) and all(number % min(numbers) == 0 for number in numbers)


def _pairs(export: Export, one: str, other: str) -> set[tuple[Cell, Cell]]:
    pairs = set(zip(export.column(one), export.column(other), strict=True))
    return {pair for pair in pairs if None not in pair}


def determines(export: Export, one: str, other: str) -> bool:
    """Whether each value of the one always comes with the same value of the other."""
    pairs = {(name_key(first), name_key(second)) for first, second in _pairs(export, one, other)}
    return len(pairs) == len({first for first, _ in pairs})


def agree(export: Export, one: str, other: str) -> bool:
    """Whether they say the same wherever both are filled."""
    return all(
        name_key(first) == name_key(second) or (number_in(first) is not None and number_in(first) == number_in(second))
        for first, second in _pairs(export, one, other)
    )


def often_agree(export: Export, one: str, other: str) -> bool:
    pairs = _pairs(export, one, other)
    return 3 * sum(number_in(first) == number_in(second) for first, second in pairs) > len(pairs)


def is_rest(export: Export, rest: str, whole: str, part: str) -> bool:
    """Whether it is the whole less the part, in every row that has it."""
    rows = {row for row in zip(*map(export.column, (rest, whole, part)), strict=True) if None not in row[:2]}
    readings = ([[number_in(cell, mark) or 0 for cell in row] for row in rows] for mark in ".,")
    return any(all(abs(max(own, 0) - max(full - gone, 0)) < 1e-6 for own, full, gone in each) for each in readings)


def never_above(export: Export, one: str, other: str) -> bool:
    pairs = _pairs(export, one, other)
    return any(
        all(abs(number_in(first, mark) or 0) <= abs(number_in(second, mark) or 0) for first, second in pairs)
        for mark in ".,"
    )


def lies_after(export: Export, one: str, other: str, most_days: float = math.inf) -> bool:
    """Or on the same day, in every row, under some reading of each date."""
    pairs = [(days_in(first), days_in(second)) for first, second in _pairs(export, one, other)]
    return all(
        any(0 <= (a - b).days <= most_days for a in ones for b in others) for ones, others in pairs if ones and others
    )


def are_multiples(export: Export, one: str, other: str) -> bool:
    pairs = [(number_in(first), number_in(second)) for first, second in _pairs(export, one, other)]
    whole = [bool(first) and (first or 0) % second == 0 for first, second in pairs if second]
    return bool(whole) and sum(whole) >= 0.8 * len(whole)  # totals are among the rows


def fills_gaps(export: Export, one: str, other: str) -> bool:
    """Whether the other has a value in some row in which the one has none."""
    return any(a is None and b is not None for a, b in zip(export.column(one), export.column(other), strict=True))
