"""CSV and its kin, whatever the separator and the encoding."""

import csv
import io
import re
from collections import Counter
from collections.abc import Collection, Iterator, Mapping
from itertools import islice

from solver.excel.formats.encoding import certain_encoding, guess_code_page
from solver.excel.formats.grid import Book, Grid, Unreadable
from solver.excel.formats.printed import with_tabs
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
_CONTROL = re.compile("[\0-\x08]")
_KEPT_AS_TEXT = re.compile(r'="([^"]*)"')  # how exports stop a spreadsheet from turning 0100 into 100


def read_delimited(files: Mapping[str, bytes], book: Book, encoding: str = "", known: Collection[str] = ()) -> None:
    """Reads files into the book's grids of the same names. They share one code page, so that their names match."""
    encodings = {name: certain_encoding(data) for name, data in files.items()}
    unproven = b"\n".join(data for name, data in files.items() if not encodings[name])
    page = encoding or (guess_code_page(unproven, known) if unproven else "")
    for done, (name, data) in enumerate(files.items()):
        book.progress(done / len(files))
        text = decode(name, data, encodings[name] or page)
        grid = book.grids[name]
        _fill(grid, text, book)
        if not encodings[name] and not encoding:
            _warn_of_guess(grid, page, book)


def decode(name: str, data: bytes, encoding: str) -> str:
    try:
        text = data.decode(encoding).lstrip("\ufeff").rstrip("\x1a\0")
    except UnicodeDecodeError as error:
        line = data.count(b"\n", 0, error.start) + 1
        raise Unreadable(f"Line {line} of {name} is not valid {encoding} text. Save it again as CSV UTF-8.") from error
    # A stray control sign in a note is no damage, but many of them are.
    if "\0" * 8 in text or len(_CONTROL.findall(text)) > len(text) / 50:
        raise Unreadable(f"{name} is neither a workbook nor CSV text: it is damaged, or another kind of file.")
    return _CONTROL.sub(" ", text)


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
        # Line by line, so that a stray quotation mark cannot swallow the sample.
        lines = islice(io.StringIO(sample, newline=""), 200)
        rows = [row for line in lines for row in csv.reader([line], delimiter=separator) if row]
    except csv.Error:
        return 0, 0, 0
    known, width = max(((sum(label_key(cell) in _HEADERS for cell in row), len(row)) for row in rows), default=(0, 0))
    widths = Counter(len(row) for row in rows if len(row) > 1 or known)
    if not known and widths:
        width = widths.most_common(1)[0][0]
    # One known word may also fall out of a title or a note that holds this sign.
    is_table = known > 1 or 2 * widths[width] >= len(rows)
    if known and not is_table:
        known, width = 0, max(widths, key=widths.__getitem__)
    return known, widths[width], width


def _records(text: str, separator: str, name: str) -> Iterator[list[str]]:
    """The fields of each row. A quotation mark is the field's own where only that leaves the row as wide as others."""
    if '"' not in text:
        yield from csv.reader(io.StringIO(text, newline=""), delimiter=separator, skipinitialspace=True)
        return
    lines, sign = io.StringIO(text, newline="").readlines(), re.escape(separator)
    # Spaces beside a quoted field are not CSV, but people type them.
    field = re.compile(rf' *(?:"((?:[^"]|"")*+)" *(?={sign}|$)|([^{sign}]*))({sign}|$)')

    def split(line: str) -> list[str]:
        fields = []
        for match in field.finditer(line.rstrip("\r\n")):
            fields.append(match[2] if match[1] is None else match[1].replace('""', '"'))
            if not match[3]:
                break
        return fields

    widths = Counter(width for line in lines[:200] if (width := len(split(line))) > 1)
    usual, at, row = max(widths, key=widths.__getitem__, default=1), 0, 0
    while at < len(lines):
        reader = csv.reader(map(lines.__getitem__, range(at, len(lines))), delimiter=separator, strict=True,
                            skipinitialspace=True)  # fmt: skip
        try:
            fields: list[str] | None = next(reader)
        except csv.Error:
            fields = None
        taken, row = reader.line_num, row + 1
        if fields is None or (taken > 1 and all(len(split(lines[each])) == usual for each in (at, at + taken - 1))):
            fields, taken = split(lines[at]), 1
            # With a comma, the mark more likely opened a field whose end is lost.
            is_open = any(text.startswith('"') and text.count('"') % 2 for text in fields)
            if is_open and (len(fields) != usual or (separator == "," and fields[0].startswith('"'))):
                raise Unreadable(f"Row {row} of {name} has a quotation mark without its partner.")
        if taken == 1 and len(fields) < usual == lines[at].count(separator) + 1 and separator in "\t|":
            fields = lines[at].rstrip("\r\n").split(separator)
        at += taken
        yield fields


def _fill(grid: Grid, text: str, book: Book) -> None:
    if declared := _DECLARED.match(text):
        grid.separator, text = declared[1], text[declared.end() :]
    elif tabbed := with_tabs(text):
        grid.separator, text = "\t", tabbed
    else:
        grid.separator = max(_SEPARATORS, key=lambda separator: _merit(text[:100_000], separator))
    book.expect(text.count(grid.separator))
    row = -1
    try:
        for row, fields in enumerate(_records(text, grid.separator, grid.name)):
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
        raise Unreadable(f"Row {row + 2} of {grid.name} has text beyond the limit.") from error


def _cell(field: str) -> Cell:
    kept = _KEPT_AS_TEXT.fullmatch(field)
    return (kept[1] if kept else unescape_csv(field)) or None
