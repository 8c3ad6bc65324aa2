"""A plan's workbook, made by XlsxWriter, whose long sheets are given as columns."""

import io
import re
from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date, datetime, time, timedelta
from itertools import zip_longest
from math import isfinite
from numbers import Real
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
import xlsxwriter
from xlsxwriter.worksheet import Worksheet

from solver.excel.formats.xlsx_text import storable
from solver.scenario.scenario import Floats, Ints

MAX_ROWS = 1_048_576
MAX_TEXT = 32_767
_DAY_ZERO = datetime(1899, 12, 30)


@dataclass(frozen=True)
class Cells:
    """A column, as its distinct values and each row's choice among them."""

    values: list[Any]
    choice: Ints
    style: Ints  # for each row, an index into Rows.styles

    @classmethod
    def of(cls, column: Any, style: int | Ints = 0) -> "Cells":
        choice, distinct = pd.factorize(column)
        values = [None, *distinct.tolist()]  # factorize gives blanks the code -1
        return cls(values, choice + 1, np.broadcast_to(style, len(choice)))


@dataclass(frozen=True)
class Rows:
    first: int  # from 0; the sheet has nothing from this row on
    columns: Sequence[Cells]
    styles: Sequence[Any]
    heights: Floats | None = None  # in points
    merged: Sequence[int] = ()  # rows whose first cell spans all the columns

    def __len__(self) -> int:
        return len(self.columns[0].choice) if self.columns else 0


class _Sheet(Worksheet):
    """XlsxWriter spends ten microseconds on a cell, and a large plan has millions, though few that differ.

    So long tables stay as columns until the sheet is written, and each distinct cell is spelt out once. This leans on
    XlsxWriter's private methods, which is why its version is pinned.
    """

    _long: Rows | None = None

    def write_string(self, row: int, col: int, string: str, cell_format: Any = None) -> Any:
        return super().write_string(row, col, _text(string), cell_format)

    def fill(self, rows: Rows) -> None:
        if len(rows):
            self._long, self._spelt = rows, [self._spell(cells, rows.styles) for cells in rows.columns]
            self.merge += [[rows.first + row, 0, rows.first + row, len(rows.columns) - 1] for row in rows.merged]
            self._check_dimensions(rows.first, 0)
            self._check_dimensions(rows.first + len(rows) - 1, len(rows.columns) - 1)

    def _spell(self, cells: Cells, styles: Sequence[Any]) -> list[str]:
        """Each row's cell. Blanks are written too, so a cell needs no address."""
        which, distinct = pd.factorize(cells.choice * len(styles) + cells.style)
        spelt = []
        for choice, style in (divmod(each, len(styles)) for each in distinct.tolist()):
            content, start = _content(cells.values[choice]), f'<c s="{styles[style]._get_xf_index()}"'
            if isinstance(content, str):
                spelt.append(f'{start} t="s"><v>{self.str_table._get_shared_string_index(_text(content))}</v></c>')
            else:
                spelt.append(f"{start}/>" if content is None else f"{start}><v>{content:.16G}</v></c>")
        return list(np.array(spelt, object)[which])

    def _write_rows(self) -> None:
        if (rows := self._long) is None:
            super()._write_rows()
            return
        self.dim_rowmax = rows.first - 1
        super()._write_rows()
        heights = [] if rows.heights is None else [f' ht="{each:g}" customHeight="1"' for each in rows.heights.tolist()]
        for row, (cells, height) in enumerate(zip_longest(zip(*self._spelt, strict=True), heights, fillvalue="")):
            self.fh.write(f'<row r="{rows.first + row + 1}"{height}>{"".join(cells)}</row>')


class PlanBook:
    def __init__(self) -> None:
        self._file = io.BytesIO()
        plain_text = {"strings_to_formulas": False, "strings_to_urls": False}
        # Columns are measured in the default font's digits, and every system has Arial or a font of the same widths.
        font = {"default_format_properties": {"font_name": "Arial", "font_size": 10}}
        self.workbook = xlsxwriter.Workbook(self._file, {"in_memory": True, **plain_text, **font})
        self._styles: dict[str, Any] = {}

    def style(self, **properties: Any) -> Any:
        key = repr(sorted(properties.items()))
        if key not in self._styles:
            self._styles[key] = self.workbook.add_format(properties)
        return self._styles[key]

    def add_sheet(self, name: str) -> Any:
        """Under the nearest name that Excel allows and that is still free."""
        legal = re.sub(r"[\[\]:*?/\\\x00-\x1f\ufffe\uffff]", " ", storable(name))[:31].strip("' ") or "Sheet"
        taken = {"history", *(sheet.name.casefold() for sheet in self.workbook.worksheets())}
        free, number = legal, 1
        while free.casefold() in taken:
            number += 1
            free = f"{legal[:25]} ({number})"
        return self.workbook.add_worksheet(free, _Sheet)

    def save(self, path: Path) -> None:
        self.workbook.close()
        path.write_bytes(self._file.getbuffer())


def _text(text: str) -> str:
    # XlsxWriter takes text in these tags for the XML of rich text, and would copy it into the file unescaped.
    return storable(text) + " " * (text.startswith("<r>") and text.endswith("</r>"))


def _content(value: Any) -> str | float | None:
    if value is None or isinstance(value, str):
        return value[:MAX_TEXT] if value else None
    if isinstance(value, bool | np.bool_):
        return "yes" if value else "no"
    if isinstance(value, date):
        moment = datetime.combine(value, value.time() if isinstance(value, datetime) else time())
        days = (moment - _DAY_ZERO) / timedelta(days=1)
        return days if days > 60 else value.isoformat()  # Excel's calendar is wrong before that
    if isinstance(value, time):
        value = datetime.combine(_DAY_ZERO, value) - _DAY_ZERO
    if isinstance(value, timedelta):
        return value / timedelta(days=1)
    if isinstance(value, int | float | Real):
        return float(value) if isfinite(value) else "∞" if float(value) > 0 else "-∞"
    return _content(str(value))
