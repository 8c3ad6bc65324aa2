"""A small scenario as rows of cells, and ways to save rows as each kind of file."""

import csv
import struct
import zipfile
from dataclasses import fields, is_dataclass
from datetime import date

import numpy as np
import openpyxl
import pytest

from solver.excel.reader import load_scenario
from solver.scenario.check import build
from solver.scenario.problems import InputError
from solver.scenario.tables import make_tables

START = date(2027, 3, 1)


def clean(**changes):
    sheets = {
        "Settings": [["Setting", "Value"], ["Start date", START], ["Periods", 6]],
        "Products": [["Product", "Volume"], ["Tea", 0.5], ["Café", 1.25]],
        "Sites": [
            ["Site", "Type"],
            ["Mill", "factory"],
            ["Depot", "warehouse"],
            ["Köln", "retailer"],
            ["New Town", "retailer"],
        ],
        "Vehicles": [["Vehicle", "Volume capacity"], ["Van", 1500]],
        "Routes": [
            ["Route", "Stops", "Vehicle", "Trip cost"],
            ["Trunk", "Mill > Depot", "Van", 1200.5],
            ["Round", "Depot > Köln > New Town", "Van", 80],
        ],
        "Supply": [["Factory", "Product"], ["Mill", "Tea"], ["Mill", "Café"]],
        "Demand": [
            ["Retailer", "Product", "Period", "Quantity"],
            ["Köln", "Tea", date(2027, 3, 2), 1234],
            ["Köln", "Café", date(2027, 3, 3), 20],
            ["New Town", "Tea", date(2027, 3, 3), 7],
        ],
    } | {name.replace("_", " "): rows for name, rows in changes.items()}
    return {name: rows for name, rows in sheets.items() if rows is not None}


def with_column(sheet, header, *cells):
    """The clean sheet with one column replaced or added."""
    rows = clean()[sheet]
    at = rows[0].index(header) if header in rows[0] else len(rows[0])
    for row, cell in zip(rows, (header, *cells), strict=True):
        row[at : at + 1] = [cell]
    return rows


def tables_of(sheets):
    return make_tables(
        {name: [dict(zip(rows[0], row, strict=False)) for row in rows[1:]] for name, rows in sheets.items()}
    )


def facts(scenario):
    """All that a plan depends on, in a form that compares."""
    return {name: _comparable(value) for name, value in _fields(scenario).items() if name not in _BOOKKEEPING}


_BOOKKEEPING = ("order_lines", "order_labels", "row", "rows")


def _fields(record):
    return {field.name: getattr(record, field.name) for field in fields(record)}


def _comparable(value):
    if is_dataclass(value):
        return facts(value)
    if isinstance(value, tuple):
        return tuple(map(_comparable, value))
    return str(value.tolist()) if isinstance(value, np.ndarray) else value


def assert_reads_as(path, sheets=None):
    """Gives the warnings, as text."""
    _, scenario, warnings = load_scenario(path)
    assert facts(scenario) == facts(build(tables_of(sheets or clean()))[0])
    return "\n".join(map(str, warnings))


def errors_in(path):
    with pytest.raises(InputError) as raised:
        load_scenario(path)
    return {problem.cell: problem.message for problem in raised.value.problems if problem.is_error}


def save_xlsx(path, sheets, adjust=None):
    workbook = openpyxl.Workbook()
    workbook.remove(workbook.active)
    for name, rows in sheets.items():
        sheet = workbook.create_sheet(name)
        for row in rows:
            sheet.append(row)
    if adjust:
        adjust(workbook)
    workbook.save(path)
    return path


def rewrite(path, part, change):
    """Changes one part of a zipped workbook."""
    with zipfile.ZipFile(path) as archive:
        parts = {name: archive.read(name) for name in archive.namelist()}
    parts[part] = change(parts[part])
    return save_zip(path, parts)


def save_zip(path, parts):
    with zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive:
        for name, data in parts.items():
            archive.writestr(name, data)
    return path


def save_csv(path, rows, encoding="utf-8", separator=","):
    with path.open("w", newline="", encoding=encoding) as file:
        csv.writer(file, delimiter=separator).writerows(rows)
    return path


def save_folder(folder, sheets, **options):
    for name, rows in sheets.items():
        save_csv(folder / f"{name}.csv", rows, **options)
    return folder


def save_ods(path, rows_xml):
    spaces = " ".join(f'xmlns:{n}="urn:oasis:names:tc:opendocument:xmlns:{n}:1.0"' for n in ("office", "table", "text"))
    content = (
        f'<office:document-content {spaces}><office:body><office:spreadsheet><table:table table:name="Demand">'
        f"{rows_xml}</table:table></office:spreadsheet></office:body></office:document-content>"
    )
    return save_zip(path, {"mimetype": "application/vnd.oasis.opendocument.spreadsheet", "content.xml": content})


def save_xlsb(path, sheets):
    """The least that is an xlsb: no library writes one. The text #REF! becomes an error cell."""

    def variable(number):
        return bytes([number]) if number < 128 else bytes([number & 127 | 128]) + variable(number >> 7)

    def record(kind, body=b""):
        return variable(kind) + variable(len(body)) + body

    def text(words):
        return struct.pack("<I", len(words)) + words.encode("utf-16-le")

    def cell(column, value):
        start = struct.pack("<II", column, isinstance(value, date))
        if value == "#REF!":
            return record(3, start + b"\x17")
        if isinstance(value, str):
            strings.append(value)
            return record(7, start + struct.pack("<I", len(strings) - 1))
        if isinstance(value, int):
            return record(2, start + struct.pack("<i", value << 2 | 2))
        return record(
            5, start + struct.pack("<d", (value - date(1899, 12, 30)).days if isinstance(value, date) else value)
        )

    strings, parts, listing = [], {}, b""
    targets = {"sharedStrings": ("sharedStrings", "sharedStrings.bin"), "styles": ("styles", "styles.bin")}
    for number, (name, rows) in enumerate(sheets.items()):
        body = b"".join(
            record(0, struct.pack("<I21x", at))
            + b"".join(cell(*each) for each in enumerate(row) if each[1] is not None)
            for at, row in enumerate(rows)
        )
        parts[f"xl/worksheets/{number}.bin"] = record(129) + record(148, bytes(16)) + record(145) + body + record(146)
        listing += record(156, struct.pack("<II", 0, number + 1) + text(f"r{number}") + text(name))
        targets[f"r{number}"] = ("worksheet", f"worksheets/{number}.bin")
    relations = "".join(
        f'<Relationship Id="{key}" Type="x/{kind}" Target="{to}"/>' for key, (kind, to) in targets.items()
    )
    styles = b"".join(record(47, struct.pack("<HH12x", 0, number)) for number in (0, 14))
    parts |= {
        "xl/workbook.bin": record(153, bytes(12)) + listing + record(144) + record(132),
        "xl/_rels/workbook.bin.rels": f"<Relationships>{relations}</Relationships>",
        "xl/styles.bin": record(617, struct.pack("<I", 2)) + styles,
        "xl/sharedStrings.bin": record(159, struct.pack("<II", len(strings), len(strings)))
        + b"".join(record(19, b"\0" + text(each)) for each in strings),
    }
    return save_zip(path, parts)
