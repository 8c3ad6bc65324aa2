"""Tables in web pages and in Excel's XML of 2003, which many systems export under the name .xls.

The standard library parses them. pandas could read the pages, but turns a code such as 0100 into a number.
"""

import email
import re
from collections.abc import Collection
from html.parser import HTMLParser

from solver.excel.formats.delimited import decode
from solver.excel.formats.encoding import certain_encoding, guess_code_page
from solver.excel.formats.grid import Book, Grid, Unreadable, iso_moment
from solver.scenario import limits
from solver.scenario.cells import error_cell
from solver.scenario.numerals import plain_number
from solver.scenario.tables import Cell

_START = re.compile(
    r"\s*(<[!?]|<(html|head|meta|body|div|table|style|title|span|p|h\d|font|center|br|workbook)\b)", re.I
)
_ARCHIVE = re.compile(rb"(?i)\s*mime-version:")
_CHARSET = re.compile(rb"""(?i)(?:charset|encoding)=["']?(?:windows-|cp)(125\d)""")
_PIECE = 500_000


def is_markup(data: bytes) -> bool:
    start = data[:1000].decode(certain_encoding(data[:1000]) or "latin-1", "replace").lstrip("\ufeff")
    return bool(_START.match(start) or _ARCHIVE.match(data))


def read_markup(name: str, data: bytes, book: Book, encoding: str = "", known: Collection[str] = ()) -> None:
    if _ARCHIVE.match(data):
        pages = (part for part in email.message_from_bytes(data).walk() if part.get_content_type() == "text/html")
        data = b"".join(page for part in pages if isinstance(page := part.get_payload(decode=True), bytes))
    stated = _CHARSET.search(data[:2000])
    encoding = certain_encoding(data) or encoding or (f"cp{stated[1].decode()}" if stated else "")
    text = decode(name, data, encoding or guess_code_page(data, known))
    is_workbook = bool(re.search(r"<(\w+:)?Worksheet\b", text))
    if not is_workbook:
        book.wanted = lambda name: True
    book.kind = "xml" if is_workbook else "html"
    parser = _Tables(name, book)
    for at in range(0, len(text), _PIECE):
        book.progress(at / len(text))
        parser.feed(text[at : at + _PIECE])
        if len(parser.rawdata) > 4 * _PIECE:
            raise ValueError("a tag without end")
    parser.end_cell()
    if not any(grid.rows for grid in book.grids.values()):
        kind = "an XML document" if text.lstrip().startswith("<?xml") and "<html" not in text else "a web page"
        raise Unreadable(f"This is {kind} without a table, not a workbook. Export it again as xlsx or CSV.")
    if parser.open_tables > 0:
        raise Unreadable("This web page ends in the middle of its table. Export it again.")


class _Tables(HTMLParser):
    """A page's tables go below each other on one sheet, as a spreadsheet opens them: a report has one a page."""

    def __init__(self, name: str, book: Book) -> None:
        super().__init__()
        self.name, self.book = name, book
        self.grid: Grid | None = None
        self.in_workbook = self.is_muted = False
        self.row, self.column, self.open_tables = -1, 0, 0
        self.covered: dict[int, int] = {}  # the last row that a cell from above reaches, by column
        self.text: list[str] | None = None  # None outside a cell
        self.kind, self.across, self.down = "", 1, 1

    def handle_starttag(self, tag: str, attrs: list[tuple[str, str | None]]) -> None:
        tag, given = _local(tag), {_local(name): value or "" for name, value in attrs}
        if tag in ("worksheet", "table", "tr", "row", "td", "th", "cell"):
            self.end_cell()
        if tag == "worksheet":
            self.grid, self.row, self.in_workbook = self.book.sheet(given.get("name", self.name)), -1, True
        elif tag == "table":
            self.open_tables, self.covered = self.open_tables + 1, {}
            if not self.in_workbook and not self.grid:
                self.grid = self.book.sheet(self.name)
        elif tag in ("tr", "row"):
            self.row, self.column = _count(given, "index", self.row + 2) - 1, 0
            if self.grid and (given.get("hidden") == "1" or "display:none" in given.get("style", "").replace(" ", "")):
                self.grid.hidden_rows.add(self.row)
        elif tag in ("td", "th", "cell"):
            self._start_cell(given)
        elif tag == "data" and not self.is_muted:
            self.kind = given.get("type", "")
        elif tag in ("script", "style", "comment"):
            self.is_muted = True
        elif tag in ("br", "p", "div"):
            self.handle_data(" ")

    def handle_endtag(self, tag: str) -> None:
        tag = _local(tag)
        if tag in ("table", "tr", "row", "td", "th", "cell"):
            self.end_cell()
        self.open_tables -= tag == "table"
        self.is_muted &= tag not in ("script", "style", "comment")

    def handle_data(self, data: str) -> None:
        if self.text is not None and not self.is_muted:
            self.text.append(data)

    def _start_cell(self, given: dict[str, str]) -> None:
        self.row, self.column = max(self.row, 0), _count(given, "index", self.column + 1) - 1
        while self.covered.get(self.column, -1) >= self.row:
            self.column += 1
        self.across = min(_count(given, "colspan", _count(given, "mergeacross", 0) + 1), limits.COLUMNS)
        self.down = _count(given, "rowspan", _count(given, "mergedown", 0) + 1)
        self.text, self.kind = [], ""

    def end_cell(self) -> None:
        if self.text is None:
            return
        cell, self.text = self._value(" ".join("".join(self.text).split())), None
        bottom, right = self.row + self.down - 1, self.column + self.across - 1
        self.book.spend(self.across - 1 + len(self.covered) // 10)
        if self.down > 1:
            self.covered |= dict.fromkeys(range(self.column, right + 1), bottom)
        if self.grid and cell is not None:
            self.book.put(self.grid, self.row, self.column, cell)
            if self.down * self.across > 1:
                self.grid.merged.append((self.row, self.column, bottom, right))
        self.column = right + 1

    def _value(self, text: str) -> Cell:
        if not text:
            return None
        if self.kind == "Number":
            return plain_number(float(text))
        if self.kind == "Boolean":
            return text == "1"
        return iso_moment(text) if self.kind == "DateTime" else error_cell(text) if self.kind == "Error" else text


def _local(name: str) -> str:
    return name.rpartition(":")[2]


def _count(given: dict[str, str], name: str, default: int) -> int:
    text = given.get(name, "").strip()
    return int(text) if re.fullmatch("[1-9][0-9]{0,8}", text) else default
