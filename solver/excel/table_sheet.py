"""Any table as a flat sheet: header in row 1, number formats, a filter, a frozen header and fitted widths."""

import re
from collections.abc import Hashable, Mapping
from dataclasses import replace
from datetime import date, time, timedelta
from heapq import nlargest
from math import isfinite
from typing import Any

import numpy as np
import pandas as pd

from solver.excel import look
from solver.excel.bulk import MAX_ROWS, Cells, PlanBook, Rows
from solver.scenario.digits import amount_text, decimals

WIDEST = 60
_SHARE = re.compile(r"\b(fill|gap|share|rate)\b", re.IGNORECASE)
_SHARE_ITEM = re.compile(r"Gap|.* (fill|share)")  # a row of a table that sets plans side by side
_MONEY = re.compile(r"\b(costs?|penalt(y|ies)|bound|saving|price|surcharge|purchases|holding)\b", re.IGNORECASE)


def add_table(
    book: PlanBook, name: str, table: pd.DataFrame, title: str, colours: Mapping[str, Mapping[str, str]] | None = None
) -> None:
    """`colours` gives, for some columns, the background of certain values. Too long a table goes on in `name (2)`."""
    for start in range(0, max(len(table), 1), MAX_ROWS - 1):
        _add_part(book, name, table.iloc[start : start + MAX_ROWS - 1], title, colours or {})


def add_items(book: PlanBook, name: str, table: pd.DataFrame, title: str) -> None:
    """A table of items and values, where each value has a format of its own."""
    sheet = book.add_sheet(name)
    sheet.write_string(0, 0, table.columns[0], book.style(**look.HEADER, indent=1))
    sheet.write_string(0, 1, table.columns[1], book.style(**look.HEADER, align="right", indent=2))
    items, values = (table[column].tolist() for column in table.columns)
    styles, widths = [book.style(indent=1)], []
    for item, value in zip(items, values, strict=True):
        shown = look.DATE if isinstance(value, date) else look.money(value) if isinstance(value, float) else "General"
        styles.append(book.style(num_format="0.00%" if _SHARE.search(item) else shown, align="right", indent=2))
        widths.append(look.text_width(amount_text(value) if isinstance(value, float) else str(value)))
    sheet.set_column(0, 0, max(map(look.text_width, items)) + 4)
    sheet.set_column(1, 1, min(max(widths) + 5, WIDEST))
    sheet.set_row(0, 21)
    sheet.freeze_panes(1, 0)
    sheet.autofilter(0, 0, len(table), 1)
    look.set_page(sheet, title)
    each = np.arange(len(table))
    sheet.fill(Rows(1, [Cells(items, each, each * 0), Cells(values, each, each + 1)], styles))


def _add_part(
    book: PlanBook, name: str, table: pd.DataFrame, title: str, colours: Mapping[str, Mapping[str, str]]
) -> None:
    sheet = book.add_sheet(name)
    styles: list[Any] = []
    columns, total_width = [], 0.0
    items = table.iloc[:, 0] if list(table.columns[:1]) == ["Item"] else ()
    is_share = np.array([bool(_SHARE_ITEM.fullmatch(str(item))) for item in items], bool)
    for index, label in enumerate(map(str, table.columns)):
        cells = Cells.of(_plain(table.iloc[:, index]), len(styles))
        style, width = _style(label, cells.values)
        styles.append(book.style(**style))
        if label in colours:
            shades = {shade: len(styles) + at for at, shade in enumerate(dict.fromkeys(colours[label].values()))}
            chosen = [shades.get(colours[label].get(value, ""), len(styles) - 1) for value in cells.values]
            cells = replace(cells, style=np.array(chosen)[cells.choice])
            styles += [book.style(**style, bg_color=shade) for shade in shades]
        if index and is_share.any():
            cells = replace(cells, style=np.where(is_share, len(styles), cells.style))
            styles.append(book.style(**style | {"num_format": look.PERCENT}))
        columns.append(cells)
        # The filter's button covers the right end of the header.
        indent = 2 if style["align"] == "right" else 1
        sheet.write_string(0, index, label, book.style(**look.HEADER, align=style["align"], indent=indent))
        width = min(max(width + 4, look.text_width(label) + 6), WIDEST)
        sheet.set_column(index, index, width)
        total_width += width
    if columns:
        sheet.autofilter(0, 0, len(table), len(columns) - 1)
    sheet.set_row(0, 21)
    sheet.freeze_panes(1, 0)
    sheet.repeat_rows(0)
    sheet.fit_to_pages(1, 0)
    sheet.ignore_errors({"number_stored_as_text": "A1:XFD1048576"})  # names such as 0100 are meant as text
    look.set_page(sheet, title, landscape=total_width > 100)
    sheet.fill(Rows(1, columns, styles))


def _plain(column: pd.Series) -> pd.Series:
    """In a column of mixed kinds, True would count as the same value as 1, and a list as no value at all."""
    if not pd.api.types.infer_dtype(column).startswith("mixed"):
        return column
    return column.map(lambda x: ("no", "yes")[x] if isinstance(x, bool) else x if isinstance(x, Hashable) else str(x))


def _style(label: str, values: list[Any]) -> tuple[dict[str, Any], float]:
    """A column's format and the width of its widest value."""
    texts = [value for value in values if isinstance(value, str)]
    width = max(map(look.text_width, nlargest(20, texts, key=len)), default=0)
    others = [value for value in values if value is not None and not isinstance(value, str | bool)]
    numbers = np.array([each for each in others if isinstance(each, int | float | np.number) and isfinite(each)], float)
    if others and all(isinstance(value, date) for value in others):
        return {"num_format": look.DATE, "align": "right", "indent": 2}, max(width, 17)
    if others and all(isinstance(value, time | timedelta) for value in others):
        return {"num_format": "[hh]:mm", "align": "right", "indent": 2}, max(width, 7)
    if not len(numbers):
        return {"align": "left", "indent": 1}, width
    if _SHARE.search(label):
        return {"num_format": look.PERCENT, "align": "right", "indent": 2}, max(width, 8)
    places = decimal_places(numbers)
    if _MONEY.search(label):
        places = _money_places(numbers)
    shown = f"-{np.abs(numbers).max():,.{places}f}"
    return {"num_format": number_format(places), "align": "right", "indent": 2}, max(width, len(shown) + 1)


def _money_places(amounts: Any) -> int:
    """Those of the largest amount, and enough for a digit of the smallest."""
    paid = np.abs(amounts[amounts != 0])
    return max(decimals(paid.max()), decimals(float(f"{paid.min():.1g}"))) if len(paid) else 2


def decimal_places(numbers: Any) -> int:
    """As many as show the numbers exactly, up to two, or more if they are all small."""
    largest = np.abs(numbers).max(initial=0)
    most = 2 if largest >= 10 else 3 if largest >= 0.1 else max(6, decimals(largest))
    return next(
        (n for n in range(most) if np.all(np.abs(numbers - np.round(numbers, n)) <= 1e-7 * min(1, largest))), most
    )


def number_format(places: int) -> str:
    return f"{look.WHOLE}.{'0' * places}" if places else look.WHOLE
