"""xlsx and xlsm, through openpyxl.

`load_workbook` is not called. Read-only, it tells nothing of hidden rows, merged cells or formulas without a value. In
full, it reads every sheet, with no limit and no progress. Either way it refuses a whole file for a flaw in a font or
a filter, which other systems' exports often have. So openpyxl's parsers are given just the parts that hold data.
"""

import re
from contextlib import suppress
from dataclasses import dataclass, field
from typing import Any
from xml.etree.ElementTree import Element

from openpyxl.cell.text import Text
from openpyxl.packaging.workbook import WorkbookPackage
from openpyxl.styles.cell_style import CellStyle
from openpyxl.styles.fills import Fill
from openpyxl.styles.fonts import Font
from openpyxl.styles.numbers import NumberFormat
from openpyxl.utils.cell import range_boundaries
from openpyxl.worksheet._reader import FORMULA_TAG, INLINE_STRING, VALUE_TAG, WorkSheetParser
from openpyxl.xml.constants import REL_NS, SHEET_MAIN_NS

from solver.excel.formats.grid import Book, Grid, NumberStyle, iso_moment, number_style, uncalculated
from solver.excel.formats.package import LongPart, Package, local
from solver.excel.formats.xlsx_text import unescaped
from solver.scenario.cells import error_cell
from solver.scenario.numerals import plain_number
from solver.scenario.tables import Cell

_PARTS = {
    "xl/charts/": "charts",
    "xl/media/": "pictures",
    "xl/pivottables/": "pivot tables",
    "xl/vbaproject": "macros",
    "xl/tables/": "Excel tables",
    "xl/externallinks/": "links to other workbooks",
    "xl/connections": "data connections",
    "xl/slicers/": "slicers",
    "xl/threadedcomments/": "comments",
    "xl/ctrlprops/": "form controls",
}
_ELEMENTS = {"conditionalFormatting": "conditional formatting", "hyperlinks": "hyperlinks"}
_NEEDED = {
    "sheets": (),
    "sheet": ("name", f"{{{REL_NS}}}id"),
    "workbookPr": ("date1904",),
    "calcPr": ("fullCalcOnLoad",),
    "definedNames": (),
    "definedName": ("name",),
}
_FLAWED = (TypeError, ValueError, LookupError)  # what openpyxl raises for an element that breaks the standard


@dataclass
class _Shared:
    """What the sheets of a workbook have in common. Styles go by their index."""

    is_stale: bool  # it asks to be recalculated on opening
    strings: list[str] = field(default_factory=list)
    number_styles: dict[int, NumberStyle] = field(default_factory=dict)
    struck: set[int] = field(default_factory=set)


def read_xlsx(package: Package, main: str, book: Book) -> None:
    workbook, relations = _workbook(package.tree(main)), package.relations(main)
    parts = {kind: part for kind, part in relations.values() if part.lower() in package.parts}
    shared = _Shared(bool(workbook.calcPr and workbook.calcPr.fullCalcOnLoad))
    if "styles" in parts:
        is_1904 = bool(workbook.properties and workbook.properties.date1904)
        _read_styles(package.tree(parts["styles"]), is_1904, shared, book)
    if "sharedStrings" in parts:
        for items, _ in LongPart(package.text(parts["sharedStrings"]), "sst", SHEET_MAIN_NS):
            shared.strings += [_text(item) for item in items if local(item.tag) == "si"]
            book.expect(len(shared.strings))
            book.progress(0)
    sheets = []
    for sheet in workbook.sheets:
        if not sheet.id:  # a module of macros from Excel 5 is listed as a sheet, and has no part
            book.features.add("macros")
            continue
        kind, part = relations[sheet.id]
        if (grid := book.sheet(unescaped(sheet.name))) and kind == "worksheet":
            sheets.append((grid, part, package.parts[part.lower()].file_size))
    done, total = 0, sum(size for _, _, size in sheets)
    for grid, part, size in sheets:
        _Sheet(grid, book, shared).read(package.text(part), done / total, size / total)
        done += size
    _note_features(package, workbook, book)


def _workbook(tree: Element) -> Any:
    tree.attrib.clear()
    tree[:] = [each for each in tree if local(each.tag) in _NEEDED]
    for each in tree.iterfind(".//*"):
        # The strict kind of xlsx has namespaces of its own.
        named = {f"{{{REL_NS}}}id" if local(key) == "id" else key: value for key, value in each.items()}
        each.attrib = {key: named[key] for key in _NEEDED.get(local(each.tag), ()) if key in named}
        if local(each.tag) == "sheet":
            each.set("sheetId", "0")
        elif local(each.tag) == "calcPr":
            each.attrib.setdefault("fullCalcOnLoad", "0")  # openpyxl's own default is the opposite
    return WorkbookPackage.from_tree(tree)


def _read_styles(styles: Element, is_1904: bool, shared: _Shared, book: Book) -> None:
    formats = (_only(NumberFormat, each, "numFmtId", "formatCode") for each in styles.iterfind("{*}numFmts/{*}numFmt"))
    codes = {each.numFmtId: each.formatCode for each in formats}
    fonts, fills = styles.findall("{*}fonts/{*}font"), styles.findall("{*}fills/{*}fill")
    for font in fonts:
        font[:] = font.findall("{*}strike")
    struck = {at for at, font in enumerate(fonts) if len(font) and Font.from_tree(font).strike}
    used_fills = set()
    for at, element in enumerate(styles.iterfind("{*}cellXfs/{*}xf")):
        style = _only(CellStyle, element, "numFmtId", "fontId", "fillId")
        used_fills.add(style.fillId)
        if style.fontId in struck:
            shared.struck.add(at)
        if reading := number_style(style.numFmtId, codes.get(style.numFmtId), is_1904):
            shared.number_styles[at] = reading
    for at in used_fills:
        with suppress(*_FLAWED):
            fill = Fill.from_tree(fills[at])
            if getattr(fill, "patternType", None) == "solid":
                book.colours.add(f"#{fill.fgColor.rgb[-6:]}" if fill.fgColor.type == "rgb" else fill.fgColor.type)


def _only(kind: Any, element: Element, *names: str) -> Any:
    """The element as one of openpyxl's objects, with just these attributes."""
    return kind(**{name: value for name, value in element.items() if name in names})


def _text(item: Element) -> str:
    """Plain or rich text, without the phonetic guide that Japanese text may carry."""
    if len(item) == 1 and item[0].tag.endswith("}t"):  # nearly always, and ten times as fast
        return unescaped(item[0].text or "")
    item[:] = [each for each in item if local(each.tag) in ("t", "r")]
    for run in item:
        run[:] = run.findall("{*}t")
    return unescaped(Text.from_tree(item).content)


def _note_features(package: Package, workbook: Any, book: Book) -> None:
    for name in package.parts:
        book.features.update(feature for start, feature in _PARTS.items() if name.startswith(start))
        if re.fullmatch(r"xl/drawings/drawing\d*\.xml", name) and re.search(rb"<(\w+:)?sp[ >]", package.read(name)):
            book.features.add("shapes")
        if re.fullmatch(r"xl/comments[\w/]*\.xml", name):
            book.comments += [_text(text) for text in package.tree(name).iterfind(".//{*}comment/{*}text")]
    if workbook.definedNames and any(not each.name.startswith("_xlnm") for each in workbook.definedNames.definedName):
        book.features.add("named ranges")


class _Sheet(WorkSheetParser):
    """openpyxl's parser of rows, made to give a formula's stored value and still to tell that there is a formula."""

    def __init__(self, grid: Grid, book: Book, shared: _Shared) -> None:
        super().__init__(None, shared.strings, data_only=True)
        self.grid, self.book, self.shared = grid, book, shared
        self.results: list[tuple[int, int, str]] = []  # of formulas, in a workbook that asks to be recalculated
        self.texts: dict[str, str] = {}  # one object for each text saves memory, and hashing later

    def read(self, text: str, done: float, share: float) -> None:
        grid, book = self.grid, self.book
        book.expect(text.count("</c>"))
        part = LongPart(text, "sheetData", SHEET_MAIN_NS)
        for rows, fraction in part:
            for element in rows:
                self._store(element)
            book.progress(done + share * fraction)
        if all(grid.cell(row, column) in (0, None) for row, column, _ in self.results):
            # Libraries that cannot calculate store 0 for every formula, and ask for a recalculation on opening.
            for row, column, formula in self.results:
                book.put(grid, row, column, uncalculated(formula))
        for merge in part.root.iterfind("{*}mergeCells/{*}mergeCell"):
            with suppress(*_FLAWED):
                left, top, right, bottom = range_boundaries(merge.get("ref"))
                if (left, top) != (right, bottom):
                    grid.merged.append((top - 1, left - 1, bottom - 1, right - 1))
        book.features.update(_ELEMENTS[tag] for each in part.root if (tag := local(each.tag)) in _ELEMENTS)

    def _store(self, element: Element) -> None:
        grid, book, struck = self.grid, self.book, self.shared.struck
        number, cells = self.parse_row(element)
        if (layout := self.row_dimensions.pop(str(number), None)) and _is_hidden(layout):
            grid.hidden_rows.add(number - 1)
        for cell in cells:
            if (value := cell["value"]) is not None and value != "":
                book.put(grid, cell["row"] - 1, cell["column"] - 1, value)
                if struck and cell["style_id"] in struck:
                    grid.struck_rows.add(cell["row"] - 1)

    def parse_cell(self, element: Element) -> dict[str, Any]:
        kind, inline, formula = element.get("t") or "n", element.find(INLINE_STRING), element.find(FORMULA_TAG)
        # openpyxl would read a text that is stored in the other of its two ways as a blank, and stop at a loose date.
        if inline is not None or kind not in ("n", "s"):
            element.set("t", "str")
        try:
            cell = super().parse_cell(element)
        except ValueError:
            if kind != "n" or element.get("t") == "str":
                raise
            element.set("t", "str")  # such as NaN: as text, it is refused wherever a number belongs
            cell, kind = super().parse_cell(element), "str"
        value = cell["value"]
        if inline is not None:
            value = _text(inline)
            cell["value"] = self.texts.setdefault(value, value)
        elif value is not None and kind != "s":
            cell["value"] = self._meaning(value, kind, cell["style_id"] or 0)
        if formula is not None:
            self.grid.has_formulas = True
            is_empty_text = inline is not None or (kind == "str" and element.find(VALUE_TAG) is not None)
            if value is None and not is_empty_text:
                cell["value"] = uncalculated(formula.text or "...")
            elif self.shared.is_stale and value not in (None, ""):
                self.results.append((cell["row"] - 1, cell["column"] - 1, formula.text or "..."))
        return cell

    def _meaning(self, value: Any, kind: str, style: int) -> Cell:
        if kind == "n":
            if reading := self.shared.number_styles.get(style):
                return reading(float(value))
            return value if type(value) is int else plain_number(value)
        if kind == "e":
            return error_cell(value[:20])
        if kind == "b":
            return value.strip().lower() in ("1", "true")
        return iso_moment(value) if kind == "d" else unescaped(value)


def _is_hidden(layout: dict[str, str]) -> bool:
    return layout.get("hidden") in ("1", "true") or layout.get("ht") in ("0", "0.0")
