"""Weeks written in place of periods or dates: counted from the first period, or of the calendar."""

import re
from collections.abc import Iterable
from contextlib import suppress
from datetime import date, timedelta
from typing import NamedTuple

from solver.scenario.names import name_key, quoted
from solver.scenario.tables import BadCell, Cell

_WORD = r"(?P<word>week|wk|w|woche|semaine|semana|settimana|sem|sett|s|cw|kw|calendar week|kalenderwoche)\.?"
_FORMS = tuple(
    map(
        re.compile,
        (
            rf"{_WORD}[ _-]?(?P<week>\d\d?)(?:[ ,./-]+'?(?P<year>20\d\d|\d\d))?",
            rf"(?P<year>20\d\d)[ ./-]?{_WORD} ?(?P<week>\d\d?)",
            rf"{_WORD} ?(?P<year>20\d\d)[ ./-]?(?P<week>\d\d?)",
        ),
    )
)
_OVERDUE_WEEKS, _HALF_YEAR = 3, 26


class Week(NamedTuple):
    number: int
    year: int | None
    is_of_calendar: bool


def week_in(cell: Cell) -> Week | None:
    """Of a text such as `Week 9`, `KW 09/2027` or `2027-W09`."""
    if not isinstance(cell, str) or len(cell) > 30:
        return None
    match = next(filter(None, (form.fullmatch(name_key(cell)) for form in _FORMS)), None)
    if not match:
        return None
    year = match["year"] and int(match["year"]) % 100 + 2000
    return Week(int(match["week"]), year or None, bool(year) or match["word"][0] in "ck")


def week_values(cells: Iterable[Cell], start: date | None, period_days: int | None) -> dict[Cell, Cell]:
    """For each of these cells that names a week: its period, its date, or why it has neither."""
    weeks = {cell: week for cell in cells if (week := week_in(cell))}

    def refused(reason: str) -> dict[Cell, Cell]:
        return {cell: BadCell(str(cell), f"{quoted(cell)} {reason}") for cell in weeks}

    if not weeks:
        return {}
    # Without a Start date or a length, a period is whatever the planner takes it for.
    if (period_days or (1 if start else 7)) % 7:
        length = "days" if period_days in (None, 1) else f"{period_days} days long"
        return refused(f"is a week, but the periods are {length}. Set Period days to 7 in Settings, or give dates.")
    numbers = {week.number for week in weeks.values()}
    spans_new_year = max(numbers) >= 52 and len(numbers) < 40
    if min(numbers) <= 1 and not spans_new_year and not any(week.is_of_calendar for week in weeks.values()):
        return {cell: (week.number - 1) * 7 // (period_days or 7) + 1 for cell, week in weeks.items()}
    if start is None:
        return refused("may be a week of the calendar. Give Settings a Start date and Period days 7, or give dates.")
    # A period that starts on a weekend stands for the working week that follows.
    offset = timedelta(start.weekday() - 7 * (start.weekday() > 4))
    mondays = {cell: _monday(week, start) for cell, week in weeks.items()}
    ahead = [(monday - start).days // 7 for monday in mondays.values() if monday]
    if not all(week.is_of_calendar for week in weeks.values()) and min(ahead, default=0) > _HALF_YEAR:
        return refused("may be a week of the calendar, or a count of periods. Give the period's number, or a date.")
    no_such = refused("is no week of the calendar near the Start date. Give a date.")
    return {cell: monday + offset if monday else no_such[cell] for cell, monday in mondays.items()}


def _monday(week: Week, start: date) -> date | None:
    """Without a year, it is the next such week that is not long past."""
    for year in [week.year] if week.year else range(start.year - 1, start.year + 2):
        with suppress(ValueError):
            monday = date.fromisocalendar(year, week.number, 1)
            overdue = _HALF_YEAR if week.is_of_calendar else _OVERDUE_WEEKS + 1
            if week.year or -overdue < (monday - start).days / 7 <= 53 - overdue:
                return monday
    return None
