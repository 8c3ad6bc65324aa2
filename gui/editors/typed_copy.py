"""Copied cells with their types. From plain text alone a spreadsheet makes 100 of the code 0100, and a date of 3-4."""

import math
import re
from collections.abc import Sequence
from datetime import date, datetime, time, timedelta
from html import escape

from gui.editors.values import exact_text, is_number
from solver.scenario.tables import Cell
from solver.scenario.times import DAY, seconds_of

SPREADSHEET = "urn:schemas-microsoft-com:office:spreadsheet"
_FORMATS = {
    "text": "@",
    "number": "General",
    "date": "yyyy-mm-dd",
    "moment": "yyyy-mm-dd hh:mm",
    "time": "HH:MM",
    "midnight": "[HH]:MM:SS",
}
_DAY_ZERO = datetime(1899, 12, 30)
_NOT_IN_XML = re.compile("[\0-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]")


def as_xml(block: Sequence[Sequence[Cell]]) -> bytes:
    """What Excel on Windows takes first."""
    styles = "".join(f'<Style ss:ID="{key}"><NumberFormat ss:Format="{as_}"/></Style>' for key, as_ in _FORMATS.items())
    rows = "".join(f"<Row>{''.join(map(_xml_cell, line))}</Row>" for line in block)
    size = f'ss:ExpandedRowCount="{len(block)}" ss:ExpandedColumnCount="{max(map(len, block), default=0)}"'
    return (
        '<?xml version="1.0" encoding="UTF-8"?><?mso-application progid="Excel.Sheet"?>'
        f'<Workbook xmlns="{SPREADSHEET}" xmlns:ss="{SPREADSHEET}"><Styles>{styles}</Styles>'
        f'<Worksheet ss:Name="Sheet1"><Table {size}>{rows}</Table></Worksheet></Workbook>\0'
    ).encode()


def as_html(block: Sequence[Sequence[Cell]]) -> str:
    """For LibreOffice, and for Excel on macOS. Each has its own way to mark text."""
    rows = "".join(f"<tr>{''.join(map(_html_cell, line))}</tr>" for line in block)
    style = '.text{mso-number-format:"\\@";white-space:pre-wrap} br{mso-data-placement:same-cell}'
    return f'<html><head><meta charset="utf-8"><style>{style}</style></head><body><table>{rows}</table></body></html>'


def _xml_cell(cell: Cell) -> str:
    if cell is None:
        return "<Cell/>"
    style, number = _stored(cell)
    if number is None:
        kind, data = "String", _escaped(exact_text(cell)).replace("\n", "&#10;")
    elif isinstance(cell, date):
        kind, data = "DateTime", _moment(cell).isoformat("T", "milliseconds")
    else:
        kind, data = "Number", str(number)
    return f'<Cell ss:StyleID="{style}"><Data ss:Type="{kind}">{data}</Data></Cell>'


def _html_cell(cell: Cell) -> str:
    style, number = _stored(cell)
    text = _escaped(str(cell) if isinstance(cell, date) else exact_text(cell)).replace("\n", "<br>")
    if number is None:
        return f'<td class="text" sdnum="1033;0;@">{text}</td>' if text else "<td></td>"
    return f'<td sdval="{number}" sdnum="1033;1033;{_FORMATS[style]}">{text}</td>'


def _stored(cell: Cell) -> tuple[str, float | None]:
    """The name of its format, and the number by which a spreadsheet stores it, unless it is a text."""
    if isinstance(cell, date):
        return "moment" if isinstance(cell, datetime) else "date", (_moment(cell) - _DAY_ZERO) / timedelta(1)
    if isinstance(cell, time | timedelta) and (seconds := seconds_of(cell)) is not None:
        return "time" if seconds < DAY else "midnight", seconds / DAY
    if isinstance(cell, int | float) and is_number(cell) and math.isfinite(cell):
        return "number", cell
    return "text", None


def _moment(day: date) -> datetime:
    return day if isinstance(day, datetime) else datetime.combine(day, time())


def _escaped(text: str) -> str:
    return escape(_NOT_IN_XML.sub("\ufffd", text), quote=False)
