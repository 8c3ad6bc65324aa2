"""Blocks of cells on the clipboard, in the forms that spreadsheets use."""

import re
from collections.abc import Iterable, Sequence
from datetime import date, datetime, time
from typing import Self
from xml.etree.ElementTree import Element

from defusedxml import ElementTree
from PySide6.QtCore import QMimeData

from gui.editors.typed_copy import SPREADSHEET, as_html, as_xml
from gui.editors.values import NUMERIC, exact_text
from solver.excel.saving import escape_csv, unescape_csv
from solver.scenario.schema import Column, Kind
from solver.scenario.tables import Cell
from solver.scenario.times import clock, seconds_of

# Excel's text is what it displays, rounded. On Windows it offers the exact values too, in this form.
EXCEL_XML = 'application/x-qt-windows-mime;value="XML Spreadsheet"'
_NAMESPACE = f"{{{SPREADSHEET}}}"
_FIELD = re.compile(r'(?:"((?:[^"]|"")*+)"(?=[\t\n]|\Z)|([^\t\n]*))([\t\n]|\Z)')
_CODE = re.compile(r"0\d+|\d+(?:[-/]\d+)+|0\d+(?:[ .]\d+)+|[A-Za-z]+[-_]\d+|[A-Za-z]+0\d+")
_ABRIDGED = re.compile(r"#+|.*\dE[-+]\d+|[1-9]\d{0,2}(?:[ ,.'\u00a0\u202f]\d{3})+")


class _FromExcel(str):
    """A cell that Excel shows otherwise than it stores it. As a text it is the likelier of the two."""

    shown: str
    stored: str

    def __new__(cls, shown: str, stored: str, is_code: bool) -> Self:
        text = super().__new__(cls, shown if is_code else stored)
        text.shown, text.stored = shown, stored
        return text

    def __reduce__(self) -> tuple[type, tuple[str]]:
        return str, (str(self),)


def for_column(column: Column, text: str) -> str:
    """A figure, date or time is what Excel stores. A name or code is what it shows, unless that is abridged."""
    if not isinstance(text, _FromExcel):
        return text
    if column.kind is Kind.TIME:
        return text.shown if seconds_of(text.stored) is None else text.stored
    is_figure = column.kind in (*NUMERIC, Kind.TRANSIT)
    return text.stored if is_figure or not text.shown or _ABRIDGED.fullmatch(text.shown) else text.shown


def to_mime(block: Sequence[Sequence[Cell]]) -> QMimeData:
    mime = QMimeData()
    mime.setText("".join("\t".join(map(_field, line)) + "\n" for line in block))
    mime.setHtml(as_html(block))
    mime.setData(EXCEL_XML, as_xml(block))
    return mime


def _field(cell: Cell) -> str:
    if isinstance(cell, date):
        return str(cell)  # year first, which no spreadsheet's language can read the wrong way round
    if not isinstance(cell, str):
        return exact_text(cell)
    text = escape_csv(cell)
    return '"' + text.replace('"', '""') + '"' if re.search(r"[\t\r\n]", text) else text


def from_mime(mime: QMimeData | None) -> list[list[str]]:
    """A rectangle of texts, or nothing."""
    if mime is None or not mime.text():
        return []
    block = _split(mime.text().replace("\r\n", "\n").replace("\r", "\n"))
    width = max(map(len, block))
    block = [[unescape_csv(text) for text in line] + [""] * (width - len(line)) for line in block]
    if mime.hasFormat(EXCEL_XML):
        _restore_exact(block, bytes(mime.data(EXCEL_XML).data()))
    return block


def _split(text: str) -> list[list[str]]:
    """Excel quotes a cell only if it holds a tab or a line break. Any other quotation mark is the cell's own."""
    text = text.removesuffix("\n")
    if '"' not in text:
        return [line.split("\t") for line in text.split("\n")]
    block: list[list[str]] = [[]]
    for match in _FIELD.finditer(text):
        quoted, plain, end = match.groups()
        if quoted is not None:
            plain = quoted.replace('""', '"') if re.search(r"[\t\n]", quoted) else f'"{quoted}"'
        block[-1].append(plain)
        if not end:
            break
        if end == "\n":
            block.append([])
    return block


def _restore_exact(block: list[list[str]], xml: bytes) -> None:
    """Put Excel's stored numbers, dates and times beside what it displayed."""
    try:
        table = ElementTree.fromstring(xml.rstrip(b"\0")).find(f".//{_NAMESPACE}Table")
        # Hidden rows and columns may be in one form and not in the other; then nothing can be matched up.
        if table is None or _size(table) != (len(block), len(block[0])):
            return
        exact = {}
        for row, line in _numbered(table, "Row", "Span"):
            for column, cell in _numbered(line, "Cell", "MergeAcross"):
                data = cell.find(f"{_NAMESPACE}Data")
                kind = None if data is None else data.get(f"{_NAMESPACE}Type")
                if data is None or not data.text:
                    continue
                shown = block[row][column].strip()
                if kind == "DateTime":
                    exact[row, column] = _FromExcel(shown, _moment_text(data.text), is_code=False)
                elif kind == "Number" and ":" not in shown:
                    stored = data.text if data.text.isdecimal() else exact_text(float(data.text))
                    exact[row, column] = _FromExcel(shown, stored, is_code=bool(_CODE.fullmatch(shown)))
        for (row, column), text in exact.items():
            block[row][column] = text
    except (ValueError, IndexError, SyntaxError):
        return  # the text alone is still a good paste


def _moment_text(stored: str) -> str:
    moment = datetime.fromisoformat(stored)
    if (seconds := seconds_of(moment)) is not None:
        return clock(seconds / 60, seconds=True)
    return str(moment.date()) if moment.time() == time() else moment.isoformat(" ", "seconds")


def _size(table: Element) -> tuple[int, int]:
    rows, columns = (int(table.get(f"{_NAMESPACE}Expanded{axis}Count", 0)) for axis in ("Row", "Column"))
    return rows, columns


def _numbered(parent: Element, tag: str, span: str) -> Iterable[tuple[int, Element]]:
    at = 0
    for child in parent.findall(_NAMESPACE + tag):
        at = int(child.get(f"{_NAMESPACE}Index", at + 1)) - 1
        yield at, child
        at += 1 + int(child.get(_NAMESPACE + span, 0))
