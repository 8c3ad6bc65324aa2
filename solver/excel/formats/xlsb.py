"""Excel's binary workbooks: the parts of an xlsx, as numbered records ([MS-XLSB]) in place of XML.

No sound library reads them: calamine gives error cells as blanks, which would mean "no limit", and one far-away cell
can abort it; pyxlsb is not kept up, and knows no number formats, so that dates would be numbers.
"""

import struct
from collections.abc import Iterator

from solver.excel.formats.grid import Book, Grid, NumberStyle, number_style
from solver.excel.formats.package import Package
from solver.scenario.cells import error_cell
from solver.scenario.numerals import plain_number
from solver.scenario.tables import Cell

_ROW, _SHORT_NUMBER, _SHARED_TEXT, _SHARED_ITEM, _RICH_TEXT = 0, 2, 7, 19, 62
_ERROR, _BOOLEAN, _NUMBER, _TEXT = (3, 11), (4, 10), (5, 9), (6, 8)  # a constant, and a formula's result
_BLANK, _LAST_CELL, _COMPACT_CELLS = 1, 11, range(12, 19)
_FORMAT, _STYLE, _PROPERTIES, _SHEET, _MERGE, _CELL_STYLES = 44, 47, 153, 156, 176, 617
_ERRORS = {0: "#NULL!", 7: "#DIV/0!", 15: "#VALUE!", 23: "#REF!", 29: "#NAME?", 36: "#NUM!", 42: "#N/A"}


def read_xlsb(package: Package, main: str, book: Book) -> None:
    relations, records = package.relations(main), list(_records(package.read(main), book, _PROPERTIES, _SHEET))
    parts = {kind: part for kind, part in relations.values() if part.lower() in package.parts}
    is_1904 = any(kind == _PROPERTIES and body[0] & 1 for kind, body in records)
    styles = _styles(package.read(parts["styles"]), book, is_1904) if "styles" in parts else {}
    shared = package.read(parts["sharedStrings"]) if "sharedStrings" in parts else b""
    strings = [_string(body, 1)[0] for _, body in _records(shared, book, _SHARED_ITEM)]
    for at, (kind, body) in enumerate(records):
        book.progress(at / len(records))
        if kind == _SHEET:
            relation, after = _string(body, 8)
            if (grid := book.sheet(_string(body, after)[0])) and relations[relation][0] == "worksheet":
                _read_sheet(package.read(relations[relation][1]), grid, book, strings, styles)


def _records(data: bytes, book: Book, *kinds: int) -> Iterator[tuple[int, bytes]]:
    at = count = 0
    while at < len(data):
        kind, at = _variable(data, at)
        size, at = _variable(data, at)
        if at + size > len(data):
            raise ValueError("a record is cut short")
        if not kinds or kind in kinds:
            yield kind, data[at : at + size]
        at, count = at + size, count + 1
        book.expect(count // 4)


def _variable(data: bytes, at: int) -> tuple[int, int]:
    """A number of seven bits a byte, and where it ends."""
    value = 0
    for shift in (0, 7, 14, 21):
        value, at = value | (data[at] & 0x7F) << shift, at + 1
        if data[at - 1] < 0x80:
            break
    return value, at


def _string(body: bytes, at: int) -> tuple[str, int]:
    (length,) = struct.unpack_from("<i", body, at)
    end = at + 4 + 2 * max(length, 0)
    return body[at + 4 : end].decode("utf-16-le", "replace"), end


def _styles(data: bytes, book: Book, is_1904: bool) -> dict[int, NumberStyle]:
    codes: dict[int, str] = {}
    numbers: list[int] = []
    for kind, body in _records(data, book, _FORMAT, _STYLE, _CELL_STYLES):
        if kind == _FORMAT:
            codes[int.from_bytes(body[:2], "little")] = _string(body, 2)[0]
        elif kind == _STYLE:
            numbers.append(int.from_bytes(body[2:4], "little"))
        else:
            numbers.clear()  # those before were named styles, which cells do not index
    return {
        at: style for at, number in enumerate(numbers) if (style := number_style(number, codes.get(number), is_1904))
    }


def _read_sheet(data: bytes, grid: Grid, book: Book, strings: list[str], styles: dict[int, NumberStyle]) -> None:
    row, column = 0, -1
    for kind, body in _records(data, book):
        if kind == _ROW:
            row, column = int.from_bytes(body[:4], "little"), -1
            if len(body) > 11 and body[11] & 0x10:
                grid.hidden_rows.add(row)
        elif kind == _MERGE:
            top, bottom, left, right = struct.unpack_from("<4I", body)
            grid.merged.append((top, left, bottom, right))
        elif kind <= _LAST_CELL or kind == _RICH_TEXT or kind in _COMPACT_CELLS:
            if kind in _COMPACT_CELLS:  # the same without a column: it is the next one
                kind, column = kind - _LAST_CELL, column + 1
            else:
                column, body = int.from_bytes(body[:4], "little"), body[4:]
            style = styles.get(int.from_bytes(body[:3], "little"), plain_number)
            if kind != _BLANK and (cell := _value(kind, body[4:], strings, style)) != "":
                book.put(grid, row, column, cell)


def _value(kind: int, body: bytes, strings: list[str], style: NumberStyle) -> Cell:
    if kind in _NUMBER:
        return style(struct.unpack_from("<d", body)[0])
    if kind == _SHORT_NUMBER:
        (bits,) = struct.unpack_from("<i", body)
        number = bits >> 2 if bits & 2 else struct.unpack("<d", struct.pack("<ii", 0, bits & ~3))[0]
        return style(number / 100 if bits & 1 else number)
    if kind == _SHARED_TEXT:
        return strings[int.from_bytes(body[:4], "little")]
    if kind in _ERROR:
        return error_cell(_ERRORS.get(body[0], "#N/A"))
    if kind in _BOOLEAN:
        return bool(body[0])
    return _string(body, 0 if kind in _TEXT else 1)[0]
