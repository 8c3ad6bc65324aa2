"""Blocks of cells on the clipboard, in the forms that spreadsheets use."""

import re
from collections.abc import Iterable, Sequence
from datetime import date
from xml.etree.ElementTree import Element

from defusedxml import ElementTree
from PySide6.QtCore import QMimeData

from gui.editors.values import exact_text
from solver.excel.saving import escape_csv, unescape_csv
from solver.scenario.tables import Cell

# Excel's text is what it displays, rounded. On Windows it offers the exact values too, in this form.
EXCEL_XML = 'application/x-qt-windows-mime;value="XML Spreadsheet"'
_NAMESPACE = "{urn:schemas-microsoft-com:office:spreadsheet}"
_FIELD = re.compile(r'(?:"((?:[^"]|"")*+)"(?=[\t\n]|\Z)|([^\t\n]*))([\t\n]|\Z)')


def to_mime(block: Iterable[Sequence[Cell]]) -> QMimeData:
    mime = QMimeData()
    mime.setText("".join("\t".join(map(_field, line)) + "\n" for line in block))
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
    """Put Excel's stored numbers and dates in place of what it displayed. A code shown as 0100 stays so."""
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
                if kind == "DateTime":
                    exact[row, column] = date.fromisoformat(data.text[:10]).isoformat()
                elif kind == "Number" and not re.fullmatch(r"0\d+", block[row][column]):
                    exact[row, column] = exact_text(float(data.text))
        for (row, column), text in exact.items():
            block[row][column] = text
    except (ValueError, IndexError, SyntaxError):
        return  # the text alone is still a good paste


def _size(table: Element) -> tuple[int, int]:
    rows, columns = (int(table.get(f"{_NAMESPACE}Expanded{axis}Count", 0)) for axis in ("Row", "Column"))
    return rows, columns


def _numbered(parent: Element, tag: str, span: str) -> Iterable[tuple[int, Element]]:
    at = 0
    for child in parent.findall(_NAMESPACE + tag):
        at = int(child.get(f"{_NAMESPACE}Index", at + 1)) - 1
        yield at, child
        at += 1 + int(child.get(_NAMESPACE + span, 0))
