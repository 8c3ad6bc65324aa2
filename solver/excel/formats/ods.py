"""OpenDocument spreadsheets, streamed: a few bytes may repeat a cell a billion times."""

import re
from datetime import datetime, timedelta
from xml.parsers import expat

from solver.excel.formats.grid import Book, Grid, iso_moment, uncalculated
from solver.excel.formats.package import Package
from solver.scenario import limits
from solver.scenario.cells import error_cell, is_error_text
from solver.scenario.numerals import plain_number
from solver.scenario.tables import Cell

_TABLE, _OFFICE, _TEXT = (f"urn:oasis:names:tc:opendocument:xmlns:{name}:1.0 " for name in ("table", "office", "text"))
_CALC_TYPE = "urn:org:documentfoundation:names:experimental:calc:xmlns:calcext:1.0 value-type"
_CELL, _COVERED, _ROW, _SHEET = (_TABLE + name for name in ("table-cell", "covered-table-cell", "table-row", "table"))
_PARAGRAPH = _TEXT + "p"
_SPACES = {_TEXT + "s": " ", _TEXT + "tab": "\t", _TEXT + "line-break": "\n"}
_DURATION = re.compile(r"PT(?:(\d{1,6})H)?(?:(\d{1,6})M)?(?:(\d{1,6}(?:\.\d+)?)S)?")
_PIECE = 1_000_000


def read_ods(package: Package, book: Book) -> None:
    text, content = package.text("content.xml"), _Content(book)
    parser = expat.ParserCreate(namespace_separator=" ")
    parser.buffer_text = True
    parser.StartElementHandler, parser.EndElementHandler = content.start, content.end
    parser.CharacterDataHandler = content.characters
    for at in range(0, len(text), _PIECE):
        book.progress(at / len(text))
        parser.Parse(text[at : at + _PIECE], False)
    parser.Parse("", True)


class _Content:
    def __init__(self, book: Book) -> None:
        self.book = book
        self.grid: Grid | None = None
        self.row = self.column = self.depth = 0
        self.cell_depth = self.text_depth = 0  # 0 outside a cell, and outside its own paragraphs
        self.row_attributes: dict[str, str] = {}
        self.attributes: dict[str, str] = {}
        self.text: list[str] = []

    def start(self, tag: str, attributes: dict[str, str]) -> None:
        self.depth += 1
        if self.depth > 200:
            raise ValueError("elements nested without end")
        if self.cell_depth:
            # Deeper paragraphs belong to comments and shapes.
            if tag == _PARAGRAPH and self.depth == self.cell_depth + 1:
                self.text_depth = self.depth
                self.text.append("\n" if self.text else "")
            elif self.text_depth and tag in _SPACES:
                count = min(int(attributes.get(_TEXT + "c", 1)), limits.TEXT_LENGTH)
                self.book.spend(count // 8)
                self.text.append(_SPACES[tag] * count)
        elif tag in (_CELL, _COVERED):
            self.cell_depth, self.attributes, self.text = self.depth, attributes, []
        elif tag == _ROW:
            self.row_attributes, self.column = attributes, 0
        elif tag == _SHEET and self.depth == 4:
            self.grid, self.row = self.book.sheet(attributes.get(_TABLE + "name", "")), 0

    def characters(self, text: str) -> None:
        if self.text_depth:
            self.text.append(text)

    def end(self, tag: str) -> None:
        if self.depth == self.text_depth:
            self.text_depth = 0
        elif self.depth == self.cell_depth:
            self.cell_depth = 0
            if self.grid:
                self._end_cell(self.grid, tag == _COVERED)
        elif tag == _ROW and self.grid and not self.cell_depth:
            self._end_row(self.grid)
        elif tag == _SHEET and self.depth == 4:
            self.grid = None
        self.depth -= 1

    def _end_cell(self, grid: Grid, covered: bool) -> None:
        attributes = self.attributes
        repeats = int(attributes.get(_TABLE + "number-columns-repeated", 1))
        if not covered and (cell := self._value()) is not None:
            for column in range(self.column, self.column + repeats):
                self.book.put(grid, self.row, column, cell)
            down = int(attributes.get(_TABLE + "number-rows-spanned", 1)) - 1
            across = int(attributes.get(_TABLE + "number-columns-spanned", 1)) - 1
            if down or across:
                grid.merged.append((self.row, self.column, self.row + down, self.column + across))
        self.column += max(repeats, 1)

    def _end_row(self, grid: Grid) -> None:
        repeats = max(int(self.row_attributes.get(_TABLE + "number-rows-repeated", 1)), 1)
        if self.row < len(grid.rows):
            cells = grid.rows[self.row]
            self.book.spend(len(cells) * (repeats - 1))
            for row in range(self.row + 1, self.row + repeats):
                self.book.row(grid, row).extend(cells)
            if self.row_attributes.get(_TABLE + "visibility", "visible") != "visible":
                grid.hidden_rows.update(range(self.row, self.row + repeats))
        self.row += repeats

    def _value(self) -> Cell:
        attributes, text = self.attributes, "".join(self.text)
        kind = attributes.get(_OFFICE + "value-type")
        # Only LibreOffice marks an error as such. Others store a 0 and show the error.
        if attributes.get(_CALC_TYPE) == "error" or (kind != "string" and is_error_text(text)):
            return error_cell(text[:20] or "#N/A")
        if kind in ("float", "currency", "percentage") and _OFFICE + "value" in attributes:
            number = plain_number(float(attributes[_OFFICE + "value"]))
            is_code = text.isdigit() and len(text) > 1 and text.lstrip("0") == str(number) != text
            return text if is_code else number
        if kind == "date" and _OFFICE + "date-value" in attributes:
            return iso_moment(attributes[_OFFICE + "date-value"])
        if kind == "time" and (parts := _DURATION.fullmatch(attributes.get(_OFFICE + "time-value", ""))):
            length = timedelta(
                hours=int(parts[1] or 0), minutes=int(parts[2] or 0), seconds=round(float(parts[3] or 0))
            )
            return length if length.days else (datetime.min + length).time()
        if kind == "boolean":
            return attributes.get(_OFFICE + "boolean-value") in ("true", "1")
        if _TABLE + "formula" in attributes and kind != "string" and not self.text:
            return uncalculated(attributes[_TABLE + "formula"].removeprefix("of:"))
        return attributes.get(_OFFICE + "string-value") or text or None
