"""Cells as text, and text as cells, with the user's own decimal mark and order of dates."""

import re
from collections.abc import Collection
from datetime import date, datetime, time, timedelta
from decimal import Decimal
from functools import lru_cache

from PySide6.QtCore import QCoreApplication, QLocale

from solver.scenario.cells import parse_typed, readings
from solver.scenario.dates import DAY_FIRST, MONTH_FIRST
from solver.scenario.schema import Column, Kind
from solver.scenario.tables import Cell
from solver.scenario.times import clock, seconds_of

translate = QCoreApplication.translate

NUMERIC = (Kind.NUMBER, Kind.WHOLE, Kind.QUANTITY, Kind.PERIOD, Kind.DATE)


def _habits() -> tuple[str, str]:
    """The decimal mark, and a pattern for dates with the year in full.

    They are asked of the locale itself: one made from its name would lack what the user has changed in the system.
    """
    locale = QLocale()
    return ("," if locale.decimalPoint() == "," else "."), _pattern(locale.dateFormat(QLocale.FormatType.ShortFormat))


@lru_cache
def _pattern(short: str) -> str:
    fields = re.fullmatch(r"(d+|M+)([./-]) ?(d+|M+)\2 ?y+\.?", short)
    pattern = "{0.year:04}-{0.month:02}-{0.day:02}"
    if fields and "MMM" not in short:
        first, second = ("day", "month") if short.startswith("d") else ("month", "day")
        pattern = fields[2].join((f"{{0.{first}:02}}", f"{{0.{second}:02}}", "{0.year:04}"))
    return pattern


def exact_text(cell: Cell) -> str:
    """Every digit, so that reading the text back gives the same value."""
    if isinstance(cell, str):
        return cell
    if cell is None:
        return ""
    if isinstance(cell, bool):
        return "yes" if cell else "no"
    if isinstance(cell, float):
        digits = format(Decimal(repr(float(cell))), "f").removesuffix(".0")
        return digits.replace(".", _habits()[0])
    if isinstance(cell, date):
        of_day = f" {cell:%H:%M:%S}" if isinstance(cell, datetime) else ""
        return _habits()[1].format(cell) + of_day
    if isinstance(cell, time | timedelta):
        seconds = cell.total_seconds() if isinstance(cell, timedelta) else seconds_of(cell) or 0
        return clock(seconds / 60, seconds=True) if seconds >= 0 else str(cell)
    return str(cell)


def shown_text(cell: Cell) -> str:
    """As a spreadsheet shows it: 0.1 + 0.2 is 0.3."""
    return exact_text(float(f"{cell:.13g}") if isinstance(cell, float) else cell)


def own_habits() -> tuple[str, bool]:
    """The user's decimal mark, and whether the day comes before the month."""
    decimal, pattern = _habits()
    return decimal, not pattern.startswith("{0.month")


def parse_column(column: Column, texts: Collection[str]) -> dict[str, Cell]:
    """Pasted texts as values. A block from another country says so itself: its 25/03 settles its 03/04."""
    decimal, day_first = own_habits()
    found = [readings(column, text.strip()) for text in texts] if column.kind in NUMERIC else []
    proven = {habit for each in found if len(each) == 1 for habit in each}
    if len(marks := proven & {".", ","}) == 1:
        decimal = marks.pop()
    orders = proven & {DAY_FIRST, MONTH_FIRST}
    day_first = DAY_FIRST in orders if len(orders) == 1 else day_first
    return {t: parse_typed(column, t, decimal=decimal, day_first=day_first) if t.strip() else None for t in texts}


def parse(column: Column, text: str) -> Cell:
    return parse_column(column, [text])[text]


def is_number(cell: Cell) -> bool:
    return isinstance(cell, int | float) and not isinstance(cell, bool)


def translated(text: str) -> str:
    """A description from the schema, which knows nothing of Qt. `tests.translations` lists them for translators."""
    return translate("Schema", text) if text else ""


def describe(column: Column) -> list[str]:
    """A column's meaning, unit and default, a sentence each."""
    lines = [f"{translated(column.meaning)}."]
    if column.unit:
        lines.append(translate("Values", "Unit: {}.").format(translated(column.unit)))
    if column.required:
        lines.append(translate("Values", "Must be filled in."))
    elif column.blank:
        lines.append(translate("Values", "If blank: {}.").format(translated(column.blank)))
    return lines
