"""One cell as a value of its column, and the reason when it is none."""

import re
from datetime import date, datetime

import numpy as np

from solver.scenario.dates import DAY_FIRST, MONTH_FIRST, date_readings, is_other_calendar, means_no_date, spelt_out
from solver.scenario.names import did_you_mean, label_key, name_key, quoted, text_of
from solver.scenario.numerals import number_readings, plain_number
from solver.scenario.schema import Column, Kind
from solver.scenario.tables import BadCell, Cell
from solver.scenario.times import seconds_of, time_cell

NUMERIC = (Kind.NUMBER, Kind.WHOLE, Kind.QUANTITY)
DATED = (Kind.PERIOD, Kind.DATE)

_YES_NO = {
    **dict.fromkeys(("yes", "y", "true", "1", "x", "ja", "oui", "si", "sí", "wahr", "vrai", "✓", "✔"), True),
    **dict.fromkeys(("no", "n", "false", "0", "nein", "non", "nee", "falsch", "faux"), False),
}
_ERROR_TEXT = re.compile(r"#(N/A|REF!|DIV/0!|VALUE!|NAME\?|NUM!|NULL!|SPILL!|CALC!|NV|BEZUG!|WERT!)|Err:\d{3}")
_NUMBERED_PERIOD = re.compile(r"(?:period|p) ?(\d{1,4})")


def error_cell(shown: str) -> BadCell:
    return BadCell(shown, f"The cell holds the error {shown}. Mend its formula, or type the value.")


def is_error_text(text: str) -> bool:
    """Whether this is how a spreadsheet writes an error cell to CSV or the clipboard."""
    return bool(_ERROR_TEXT.fullmatch(text))


def readings(column: Column, text: str) -> dict[str, Cell]:
    """What a text in a column of numbers or dates may mean, by decimal mark or by order of day and month."""
    if column.kind in DATED:
        if dates := date_readings(text):
            return dict(dates)
        if column.kind is Kind.DATE:
            return {}
        if numbered := _NUMBERED_PERIOD.fullmatch(name_key(text)):
            text = numbered[1]
    elif text.strip(" $€£\u00a0") in ("-", "–") and (column.blank == "0" or column.required):
        text = "0"  # the accounting format's zero; under a limit it could as well mean "none"
    numbers = number_readings(text)
    in_range = {mark: number for mark, number in numbers.items() if abs(number) <= column.maximum}
    return dict(in_range or numbers)  # 48.857 is no latitude of 48857


def as_value(column: Column, cell: Cell, decimal: str | None = None, order: str | None = None) -> Cell:
    """The cell in its column's type. It stays as it is if it has no such value, or two that nothing decides."""
    if isinstance(cell, np.generic):
        cell = cell.item()
    if isinstance(cell, str):
        cell = text_of(cell) or None
    if cell is None or isinstance(cell, BadCell):
        return cell
    if isinstance(cell, float):
        cell = plain_number(cell)
    kind = column.kind
    if kind in NUMERIC or kind in DATED:
        if isinstance(cell, datetime):
            return cell.date()
        if kind in DATED and isinstance(cell, int) and 19_000_000 < cell < 21_000_000:
            return date_readings(str(cell)).get(DAY_FIRST, cell)
        if not isinstance(cell, str):
            return cell
        found = readings(column, cell)
        if len(set(found.values())) == 1:
            return next(iter(found.values()))
        return found.get(decimal or "", found.get(order or "", cell))
    if kind is Kind.TIME:
        return cell if (seconds := seconds_of(cell)) is None else time_cell(seconds)
    if kind is Kind.YES_NO:
        answer = _YES_NO.get(name_key(cell))
        return cell if answer is None else "yes" if answer else "no"
    if kind is Kind.CHOICE:
        key = label_key(cell)
        return next((choice for choice in column.choices if label_key(choice) == key), cell)
    if kind is Kind.TRANSIT and isinstance(cell, str):
        numbers = set(number_readings(cell).values())
        return numbers.pop() if len(numbers) == 1 else cell
    return cell


def parse_typed(column: Column, text: str, *, decimal: str = ".", day_first: bool = True) -> Cell:
    """What was typed or pasted, as a value of the column; the text itself if it is not one."""
    if is_error_text(text.strip()):
        return error_cell(text.strip())
    return as_value(column, text, decimal, DAY_FIRST if day_first else MONTH_FIRST)


def why_unusable(column: Column, cell: Cell) -> str:
    """The message for a cell that `as_value` could not give its column's type."""
    if isinstance(cell, BadCell):
        return cell.reason
    shown = quoted(cell)
    if column.kind is Kind.YES_NO:
        return f"{column.name} must be yes or no, not {shown}."
    if column.kind is Kind.TIME:
        return f"{column.name} must be a time of day from 00:00 to 24:00, such as 08:30, not {shown}."
    if column.kind is Kind.CHOICE:
        choices = f"{', '.join(column.choices[:-1])} or {column.choices[-1]}"
        return f"{column.name} must be {choices}, not {shown}.{did_you_mean(cell, column.choices)}"
    found = list(readings(column, cell).values()) if isinstance(cell, str) else []
    if len(set(found)) == 2:
        one, other = found
        if isinstance(one, date) and isinstance(other, date):
            meanings = f"{spelt_out(one)} or {spelt_out(other)}"
            return f"{shown} is ambiguous: it may be {meanings}. Write it as {one} or {other}."
        small, large = sorted(text_of(value) for value in found)
        return (
            f"{shown} is ambiguous: it may be {small} or {large}. "
            "Enter it as a number, or write it without a thousands separator or with a fourth decimal."
        )
    if column.kind in DATED and means_no_date(cell) and not isinstance(cell, date):
        return f'{shown} stands for "no date". Give a real date, or delete the row.'
    if column.kind in DATED and isinstance(cell, str) and is_other_calendar(cell):
        return f"{shown} looks like a date of the Persian or Islamic calendar. Give the Western date."
    if column.kind in DATED and isinstance(cell, date):
        return f"{spelt_out(cell)} is no date to plan for. If a number was meant, format the cell as a number."
    if column.kind in DATED and isinstance(cell, int | float) and 30_000 < cell < 80_000:
        return f"{text_of(cell)} looks like a date that has lost its format. Format the cell as a date."
    if column.kind is Kind.DATE:
        return f"{column.name} must be a date such as 2027-03-01, not {shown}."
    if column.kind is Kind.PERIOD:
        return f"{column.name} must be a period's number or a date such as 2027-03-01, not {shown}."
    if isinstance(cell, date):
        return (
            f"{column.name} must be a number, but the cell holds the date {cell}. Format it as a number and retype it."
        )
    hint = f" A blank cell means: {column.blank}." if column.blank else ""
    return f"{column.name} must be a number, not {shown}.{hint}"
