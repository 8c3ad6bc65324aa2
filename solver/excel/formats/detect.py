"""Opens a file or a folder of CSV files. The content decides the kind, not the name's ending."""

import io
import re
import zipfile
from collections.abc import Callable, Collection
from pathlib import Path

from solver.excel.formats.delimited import read_delimited
from solver.excel.formats.grid import Book, Unreadable
from solver.excel.formats.markup import is_markup, read_markup
from solver.excel.formats.ods import read_ods
from solver.excel.formats.package import PROTECTED, Package
from solver.excel.formats.xlsb import read_xlsb
from solver.excel.saving import readable_path
from solver.scenario import limits
from solver.scenario.problems import InputError, Problem

TEXT_SUFFIXES = (".csv", ".tsv", ".txt")
SUFFIXES = (".xlsx", ".xlsm", ".xls", ".xlsb", ".ods", *TEXT_SUFFIXES)

_DAMAGED = "The file is damaged or incomplete. Try to open and save it in your spreadsheet program, or use a backup."
_ADVICE = "Freightplan reads xlsx, xlsm, xls, xlsb, ods and CSV."
_OTHER_KINDS = {
    rb"%PDF": "a PDF document",
    rb"\x89PNG|\xff\xd8\xff|GIF8": "a picture",
    rb"\x1f\x8b|7z\xbc\xaf|Rar!": "a compressed archive",
    rb"\{\\rtf": "a text document",
    rb'\s*(\[\s*)?\{\s*"': "a JSON document",
}


class _Cancelled(BaseException):
    """Carries whatever `progress` raised past the handlers that take an error for damage."""


def open_book(
    path: str | Path,
    wanted: Callable[[str], bool] = lambda name: True,
    progress: Callable[[float], None] | None = None,
    encoding: str = "",
    known: Collection[str] = (),
) -> Book:
    """Raises InputError if the file cannot be read. `encoding` and `known` names help with CSV in a code page."""
    path, furthest = readable_path(Path(path)), 0.0

    def report(fraction: float) -> None:
        nonlocal furthest
        furthest = max(furthest, fraction)
        try:
            if progress:
                progress(furthest)
        except Exception as error:
            raise _Cancelled(error) from None

    book = Book(wanted, report)
    try:
        if path.is_dir():
            _read_folder(path, book, encoding, known)
        else:
            _read_file(path, book, encoding, known)
        _check_text(book)
    except _Cancelled as cancelled:
        raise cancelled.args[0] from None
    except Exception as error:
        raise InputError([Problem(_reason(error), path.name or str(path))]) from error
    return book


def _reason(error: Exception) -> str:
    if isinstance(error, Unreadable):
        return str(error)
    if isinstance(error, FileNotFoundError | NotADirectoryError):
        return f"There is no such file: {error.filename}"
    if isinstance(error, PermissionError):
        return "You may not read this file, or another program has locked it."
    if isinstance(error, OSError) and error.filename:
        return f"The file cannot be read: {error.strerror}."
    if isinstance(error, MemoryError):
        return "There is not enough free memory to read this file."
    return _DAMAGED  # a parser may raise anything at all on damaged bytes


def _check_size(size: int) -> None:
    if size > limits.FILE_BYTES:
        raise Unreadable(f"It is larger than the limit of {limits.FILE_BYTES // 10**6} MB.")


def _read_folder(folder: Path, book: Book, encoding: str, known: Collection[str]) -> None:
    book.kind = "folder"
    files = sorted(file for file in folder.iterdir() if file.suffix.lower() in TEXT_SUFFIXES and file.is_file())
    if not files:
        raise Unreadable(
            "This folder holds no CSV files. Choose a workbook, or a folder with a CSV file for each table."
        )
    wanted = {grid.name: file for file in files if not file.name.startswith(".") and (grid := book.sheet(file.stem))}
    _check_size(sum(file.stat().st_size for file in wanted.values()))
    read_delimited({name: file.read_bytes() for name, file in wanted.items()}, book, encoding, known)


def _read_file(path: Path, book: Book, encoding: str, known: Collection[str]) -> None:
    _check_size(path.stat().st_size)
    if not path.is_file():
        raise Unreadable("This is not an ordinary file.")
    if path.name.startswith(("~$", ".~lock.")):
        raise Unreadable("This is the lock file of a workbook that is open. Choose the workbook itself.")
    data = path.read_bytes()
    if not data:
        raise Unreadable("The file is empty.")
    if data.startswith((b"PK\3\4", b"PK\5\6")):
        with zipfile.ZipFile(io.BytesIO(data)) as archive:
            _read_package(Package(archive), book)
    elif data.startswith(b"\xd0\xcf\x11\xe0"):
        from solver.excel.formats.xls import read_xls  # xlrd is slow to import

        book.kind = "xls"
        read_xls(data, book)
    elif is_markup(data):
        read_markup(path.stem, data, book, encoding, known)
    elif kind := next((kind for start, kind in _OTHER_KINDS.items() if re.match(start, data[:500])), None):
        raise Unreadable(f"This is {kind}, not a workbook. {_ADVICE}")
    elif path.suffix.lower() in (".xlsx", ".xlsm", ".xlsb", ".ods"):  # text named .xls is a habit of old exports
        raise Unreadable(f"This is not an {path.suffix[1:]} workbook: it is damaged, or another kind of file renamed.")
    else:
        book.kind, book.wanted = "csv", lambda name: True
        book.sheet(path.stem)
        read_delimited({path.stem: data}, book, encoding, known)


def _read_package(package: Package, book: Book) -> None:
    parts = package.parts
    if "meta-inf/manifest.xml" in parts and b"encryption-data" in package.read("meta-inf/manifest.xml"):
        raise Unreadable(PROTECTED)
    usual = next((name for name in ("xl/workbook.xml", "xl/workbook.bin") if name in parts), "")
    main = usual or dict(package.relations("").values()).get("officeDocument", "")
    if "mimetype" in parts and b"opendocument.spreadsheet" in package.read("mimetype"):
        book.kind = "ods"
        read_ods(package, book)
    elif main.startswith(("word/", "ppt/")) or "mimetype" in parts:
        raise Unreadable(f"This is a text document or a presentation, not a workbook. {_ADVICE}")
    elif main.endswith(".bin"):
        book.kind = "xlsb"
        read_xlsb(package, main, book)
    elif main:
        from solver.excel.formats.xlsx import read_xlsx  # openpyxl is slow to import

        book.kind = "xlsx"
        read_xlsx(package, main, book)
    else:
        raise Unreadable(f"This is a zip archive, not a workbook. Unpack it first. {_ADVICE}")


def _check_text(book: Book) -> None:
    total = 0
    for grid in book.grids.values():
        lengths = [len(cell) for row in grid.rows for cell in row if type(cell) is str]
        total += sum(lengths)
        if max(lengths, default=0) > limits.TEXT_LENGTH:
            raise Unreadable(f"A cell of {grid.name} is longer than the limit of {limits.TEXT_LENGTH:,} characters.")
    if total > limits.ALL_TEXT:
        raise Unreadable(f"Its cells hold more than the limit of {limits.ALL_TEXT:,} characters in all.")
