"""CSV and its kin, whatever the separator and the encoding."""

import csv
import io
import re
from collections import Counter
from collections.abc import Collection, Mapping
from itertools import islice

from solver.excel.formats.encoding import certain_encoding, guess_code_page
from solver.excel.formats.grid import Book, Grid, Unreadable
from solver.excel.saving import unescape_csv
from solver.scenario import limits
from solver.scenario.names import label_key, quoted
from solver.scenario.problems import Problem
from solver.scenario.schema import SHEETS
from solver.scenario.tables import Cell

_ONE_COLUMN = "\x1f"
_SEPARATORS = ("\t", ";", ",", "|", _ONE_COLUMN)
_HEADERS = {label_key(column.name) for sheet in SHEETS.values() for column in sheet.columns}
_DECLARED = re.compile(r'"?sep=([^\w\r\n"])"?[,;]*(?:\r\n|\r|\n)', re.IGNORECASE)
_KEPT_AS_TEXT = re.compile(r'="([^"]*)"')  # how exports stop a spreadsheet from turning 0100 into 100


def read_delimited(files: Mapping[str, bytes], book: Book, encoding: str = "", known: Collection[str] = ()) -> None:
    """Reads files into the book's grids of the same names. They share one code page, so that their names match."""
    encodings = {name: certain_encoding(data) for name, data in files.items()}
    unproven = b"\n".join(data for name, data in files.items() if not encodings[name])
    page = encoding or (guess_code_page(unproven, known) if unproven else "")
    for done, (name, data) in enumerate(files.items()):
        book.progress(done / len(files))
        text = _decode(name, data, encodings[name] or page)
        grid = book.grids[name]
        _fill(grid, text, book)
        if not encodings[name] and not encoding:
            _warn_of_guess(grid, page, book)


def _decode(name: str, data: bytes, encoding: str) -> str:
    try:
        text = data.decode(encoding).lstrip("\ufeff").rstrip("\x1a\0")
    except UnicodeDecodeError as error:
        line = data.count(b"\n", 0, error.start) + 1
        raise Unreadable(f"Line {line} of {name} is not valid {encoding} text. Save it again as CSV UTF-8.") from error
    if re.search("[\0-\x08]", text):
        raise Unreadable(f"{name} is neither a workbook nor CSV text: it is damaged, or another kind of file.")
    return text


def _warn_of_guess(grid: Grid, page: str, book: Book) -> None:
    for row, cells in enumerate(grid.rows):
        for column, cell in enumerate(cells):
            if isinstance(cell, str) and not cell.isascii():
                message = (
                    f"The file does not state its encoding. It was read as {page}, which gives {quoted(cell)} here. "
                    "If that is wrong, save it as CSV UTF-8."
                )
                book.problems.append(Problem(message, grid.address(row, column), is_error=False))
                return


def _merit(sample: str, separator: str) -> tuple[int, int, int]:
    """How many known headers the separator brings out, and how many rows it cuts to one width."""
    try:
        rows = [row for row in islice(csv.reader(io.StringIO(sample, newline=""), delimiter=separator), 200) if row]
    except csv.Error:
        return 0, 0, 0
    known, width = max(((sum(label_key(cell) in _HEADERS for cell in row), len(row)) for row in rows), default=(0, 0))
    widths = Counter(len(row) for row in rows if len(row) > 1 or known)
    if not known and widths:
        width = widths.most_common(1)[0][0]
    return known, widths[width], width


def _fill(grid: Grid, text: str, book: Book) -> None:
    if declared := _DECLARED.match(text):
        grid.separator, text = declared[1], text[declared.end() :]
    else:
        grid.separator = max(_SEPARATORS, key=lambda separator: _merit(text[:100_000], separator))
    book.expect(text.count(grid.separator))
    # Spaces beside a quoted field are not CSV, but people type them.
    spaced = re.search(f'" +(?:{re.escape(grid.separator)}|\r|\n|$)', text) and text.count('"') % 2 == 0
    lines = csv.reader(
        io.StringIO(text, newline=""), delimiter=grid.separator, skipinitialspace=True, strict=not spaced
    )
    row = -1
    try:
        for row, fields in enumerate(lines):
            cells: list[Cell] = [_cell(field) if field[:1] in "'=" else field for field in fields]
            while cells and cells[-1] is None:
                cells.pop()
            if len(cells) > limits.COLUMNS:
                raise Unreadable(f"{grid.name} has more than the limit of {limits.COLUMNS:,} columns.")
            book.spend(len(cells))
            book.row(grid, row).extend(cells)
            grid.widths.append(len(fields))
            if row % 10_000 == 0:
                book.progress(0)
    except csv.Error as error:
        message = f"Row {row + 2} of {grid.name} has a quotation mark without its partner, or text beyond the limit."
        raise Unreadable(message) from error


def _cell(field: str) -> Cell:
    kept = _KEPT_AS_TEXT.fullmatch(field)
    return (kept[1] if kept else unescape_csv(field)) or None
