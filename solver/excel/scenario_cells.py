"""Cells as openpyxl needs them in order to write a scenario's values unchanged."""

import math
import re
from datetime import date, datetime, time, timedelta
from typing import Any

from openpyxl.cell import WriteOnlyCell

from solver.excel.formats.xlsx_text import escaped
from solver.scenario import limits
from solver.scenario.tables import Cell

AS_TEXT = "@"  # the number format under which a typed 0100 stays 0100
_HARMLESS = re.compile("[a-zA-Z0-9 .,>:/()-]{1,200}")  # text that openpyxl writes as it is
_CELLS_KEPT = 20_000


class TooLong(Exception):
    """Holds a text that openpyxl would cut short without a word."""


class SheetCells:
    def __init__(self, sheet: Any) -> None:
        self.sheet = sheet
        self.made: dict[tuple[Cell, type, str], Any] = {}  # styling a cell takes long, and one can be written again

    def of(self, value: Any, as_text: bool) -> Any:
        if value is None or isinstance(value, bool):
            return value
        if isinstance(value, str):
            if not as_text and _HARMLESS.fullmatch(value):
                return value
            return self._formatted(value, AS_TEXT if as_text else "General") if value else None
        if isinstance(value, int) and abs(value) < 10**15:
            return self._formatted(value, AS_TEXT) if as_text else value
        if isinstance(value, float) and math.isfinite(value):
            if float(f"{value:.16g}") == value:
                return float(value)
            cell = WriteOnlyCell(self.sheet, repr(float(value)))  # openpyxl writes 16 digits, and this one needs 17
            cell.data_type = "n"
            return cell
        if number_format := _calendar_format(value):
            return self._formatted(
                value if getattr(value, "tzinfo", None) is None else value.replace(tzinfo=None), number_format
            )
        return self.of(value.item() if hasattr(value, "item") else str(value), as_text)  # NumPy's numbers have `item`

    def _formatted(self, value: Cell, number_format: str) -> Any:
        key = (value, type(value), number_format)
        if (cell := self.made.get(key)) is None:
            cell = text_cell(self.sheet, value) if isinstance(value, str) else WriteOnlyCell(self.sheet, value)
            if number_format == "General":
                return cell  # openpyxl reuses a cell without a style for the row's next value
            cell.number_format = number_format
            if len(self.made) < _CELLS_KEPT:
                self.made[key] = cell
        return cell


def _calendar_format(value: object) -> str:
    """The number format of a date, a time or a duration; none if a sheet cannot hold it as one."""
    if isinstance(value, date) and 1900 < value.year < 9000:
        return "yyyy-mm-dd hh:mm" if isinstance(value, datetime) else "yyyy-mm-dd"
    if isinstance(value, time):
        return "hh:mm:ss" if value.second else "hh:mm"
    if isinstance(value, timedelta) and value.days >= 0:
        return "[h]:mm:ss" if value.seconds % 60 else "[h]:mm"
    return ""


def text_cell(sheet: Any, text: str, **style: Any) -> Any:
    stored = escaped(text)
    if len(stored) > limits.TEXT_LENGTH:
        raise TooLong(text)
    cell = WriteOnlyCell(sheet, stored)
    cell.data_type = "s"  # openpyxl takes =1+1 for a formula, and #N/A for an error
    for name, value in style.items():
        setattr(cell, name, value)
    return cell
