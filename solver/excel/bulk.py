"""A workbook whose long sheets are written a column at a time.

XlsxWriter makes the file, with its styles, charts and page set-up. It spends microseconds on each cell, though,
and a large plan has millions. So a long sheet gets one stand-in row from XlsxWriter, with a cell in each style that
it needs, and that row is replaced in the finished file by rows built once for each distinct value.
"""

import io
import re
import zipfile
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from datetime import date, datetime
from math import isfinite
from numbers import Real
from pathlib import Path
from typing import Any
from xml.sax.saxutils import escape

import numpy as np
import pandas as pd
import xlsxwriter
from xlsxwriter.utility import xl_col_to_name
from xlsxwriter.worksheet import Worksheet

from solver.scenario.scenario import Floats, Ints

MAX_ROWS = 1_048_576
MAX_TEXT = 32_767
_STRINGS = "xl/sharedStrings.xml"
_DAY_ZERO = datetime(1899, 12, 30)
_NOT_XML = re.compile("[\x00-\x08\x0b-\x1f\ud800-\udfff\ufffe\uffff]|_(?=x[0-9A-Fa-f]{4}_)")
_ROWS_AT_ONCE = 5000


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
    def write_string(self, row: int, col: int, string: str, cell_format: Any = None) -> Any:
        # XlsxWriter takes text in these tags for the XML of rich text, and would copy it into the file unescaped.
        rich = string.startswith("<r>") and string.endswith("</r>")
        return super().write_string(row, col, string + " " * rich, cell_format)


class Book:
    def __init__(self) -> None:
        self._shell = io.BytesIO()
        plain_text = {"strings_to_formulas": False, "strings_to_urls": False}
        # Columns are measured in the default font's digits, and every system has Arial or a font of the same widths.
        font = {"default_format_properties": {"font_name": "Arial", "font_size": 10}}
        self.workbook = xlsxwriter.Workbook(self._shell, {"in_memory": True, **plain_text, **font})
        self._styles: dict[str, Any] = {}
        self._rows: dict[str, Rows] = {}
        self._strings: dict[str, int] = {}
        self._shell_strings = 0

    def style(self, **properties: Any) -> Any:
        key = repr(sorted(properties.items()))
        if key not in self._styles:
            self._styles[key] = self.workbook.add_format(properties)
        return self._styles[key]

    def add_sheet(self, name: str) -> Any:
        """Under the nearest name that Excel allows and that is still free."""
        legal = re.sub(r"[\[\]:*?/\\\x00-\x1f]", " ", name)[:31].strip("' ") or "Sheet"
        taken = {"history", *(sheet.name.casefold() for sheet in self.workbook.worksheets())}
        free, number = legal, 1
        while free.casefold() in taken:
            number += 1
            free = f"{legal[:25]} ({number})"
        return self.workbook.add_worksheet(free, _Sheet)

    def fill(self, sheet: Any, rows: Rows) -> None:
        if len(rows):
            for column, style in enumerate(rows.styles):
                sheet.write_blank(rows.first, column, None, style)
            self._rows[f"xl/worksheets/sheet{self.workbook.worksheets().index(sheet) + 1}.xml"] = rows

    def save(self, path: Path) -> None:
        self.workbook.close()
        with zipfile.ZipFile(self._shell) as shell, zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED, True, 1) as out:
            # XlsxWriter lets two characters that XML forbids into the names of sheets and series.
            parts = {name: re.sub("[\ufffe\uffff]", "\ufffd", shell.read(name).decode()) for name in shell.namelist()}
            strings = parts.pop(_STRINGS)
            self._shell_strings = strings.count("<si>")
            for name, xml in parts.items():
                if name in self._rows:
                    with out.open(name, "w") as part:
                        for text in self._sheet(xml, self._rows[name]):
                            part.write(text.encode())
                else:
                    out.writestr(name, xml)
            added = "".join(f'<si><t xml:space="preserve">{_as_xml(text)}</t></si>' for text in self._strings)
            strings = re.sub(r' count="\d+" uniqueCount="\d+"', "", strings, count=1)  # both are optional
            out.writestr(_STRINGS, strings.replace("</sst>", f"{added}</sst>"))

    def _sheet(self, shell: str, rows: Rows) -> Iterator[str]:
        head, rest = shell.split(f'<row r="{rows.first + 1}"')
        stand_in, tail = rest.split("</sheetData>")
        styles = [re.findall(r' s="\d+"', cell) for cell in stand_in.split("<c ")[1:]]
        letters = [xl_col_to_name(index) for index in range(len(rows.columns))]
        yield re.sub(r'<dimension ref="[^"]*"', f'<dimension ref="A1:{letters[-1]}{rows.first + len(rows)}"', head)

        # A row is its number, again and again, with a piece of text after each time.
        opening = [f'<c r="{letter}' for letter in letters]
        heights, height = np.unique(np.zeros(len(rows)) if rows.heights is None else rows.heights, return_inverse=True)
        starts = [(f'" ht="{each:g}" customHeight="1">' if each else '">') + opening[0] for each in heights]
        pieces = [(np.array(starts, object), height)]
        for cells, after in zip(rows.columns, [*opening[1:], "</row>"], strict=True):
            pieces.append(self._column(cells, ["".join(style) for style in styles], after))
        for start in range(0, len(rows), _ROWS_AT_ONCE):
            end = min(start + _ROWS_AT_ONCE, len(rows))
            grid = np.empty((end - start, 1 + 2 * len(pieces)), object)
            grid[:, 0] = '<row r="'
            grid[:, 1::2] = np.array([str(rows.first + row + 1) for row in range(start, end)], object)[:, None]
            for index, (texts, choice) in enumerate(pieces):
                grid[:, 2 + 2 * index] = texts[choice[start:end]]
            yield "".join(grid.ravel().tolist())
        spans = "".join(f'<mergeCell ref="A{row + 1}:{letters[-1]}{row + 1}"/>' for row in rows.merged)
        yield "</sheetData>" + (spans and f"<mergeCells>{spans}</mergeCells>") + tail

    def _column(self, cells: Cells, styles: list[str], after: str) -> tuple[Any, Ints]:
        choice, pairs = pd.factorize(cells.choice * len(styles) + cells.style)
        texts = [
            f'"{styles[pair % len(styles)]}{self._content(cells.values[pair // len(styles)])}{after}'
            for pair in pairs.tolist()
        ]
        return np.array(texts, object), choice

    def _content(self, value: Any) -> str:
        if isinstance(value, str):
            if not value:
                return "/>"
            return f' t="s"><v>{self._strings.setdefault(value, self._shell_strings + len(self._strings))}</v></c>'
        if value is None:
            return "/>"
        if isinstance(value, bool | np.bool_):
            return self._content("yes" if value else "no")
        if isinstance(value, date):
            moment = datetime.combine(value, value.time() if isinstance(value, datetime) else datetime.min.time())
            days = (moment - _DAY_ZERO).total_seconds() / 86400
            return self._content(days if days > 60 else value.isoformat())  # Excel's calendar is wrong before that
        if isinstance(value, int | float | Real):
            if isfinite(value):
                return f"><v>{float(value):.16g}</v></c>"
            return self._content("∞" if float(value) > 0 else "-∞")
        return self._content(str(value))


def _as_xml(text: str) -> str:
    return escape(_NOT_XML.sub(lambda found: f"_x{ord(found[0]):04X}_", text[:MAX_TEXT]))
