"""xlsx and xlsm.

The sheets are read here, not by a library: calamine gives error cells and uncalculated formulas as blanks, which
would mean "no limit", and can be made to abort by one far-away cell; openpyxl takes several times too long.
"""

import re
from collections.abc import Iterator
from functools import cache
from xml.etree.ElementTree import Element

from solver.excel.formats.grid import Book, Grid, NumberStyle, iso_moment, number_style, uncalculated
from solver.excel.formats.package import Package, check_length, local, parse
from solver.scenario.cells import error_cell
from solver.scenario.numerals import plain_number
from solver.scenario.tables import Cell, column_letter

# Column letters, row number, style, type, value, inline text.
RawCell = tuple[str, str, str, str, str, str]

# The way in which nearly every program writes a constant. A run of rows with anything else goes to the XML parser.
_PLAIN_CELL = re.compile(
    r'<c r="([A-Z]{1,3})(\d+)"(?: s="(\d+)")?(?: t="(\w+)")?'
    r'(?: ?/>|>(?:<v>([^<&]*)</v>|<is><t(?: xml:space="preserve")?>((?:[^<&\r]++|&(?:amp|lt|gt);)*+)</t></is>)?</c>)'
)
_HIDDEN_ROW = re.compile(r'<row r="(\d+)"[^<>]* hidden="(?:1|true)"')
_ESCAPE = re.compile("_x([0-9A-Fa-f]{4})_")
_ROOT = re.compile(r"<([\w:.-]+)[^<>]*>")
_RANGE = re.compile(r"([A-Z]{1,3})(\d+):([A-Z]{1,3})(\d+)")
_NEAR_COLUMNS = {column_letter(at): at for at in range(400)}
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


def read_xlsx(package: Package, main: str, book: Book) -> None:
    workbook, relations = package.tree(main), package.relations(main)
    reader = _SheetReader(book, package, workbook, dict(relations.values()))
    sheets = []
    for sheet in workbook.iterfind("{*}sheets/{*}sheet"):
        kind, part = relations[next(value for key, value in sheet.items() if local(key) == "id")]
        if (grid := book.sheet(_unescaped(sheet.get("name", "")))) and kind == "worksheet":
            sheets.append((grid, part))
    reader.total = sum(package.parts[part.lower()].file_size for _, part in sheets)
    for grid, part in sheets:
        reader.read(grid, package.text(part))
    _note_features(package, workbook, book)


def _note_features(package: Package, workbook: Element, book: Book) -> None:
    for name in package.parts:
        book.features.update(feature for start, feature in _PARTS.items() if name.startswith(start))
        if re.fullmatch(r"xl/drawings/drawing\d*\.xml", name) and re.search(rb"<(\w+:)?sp[ >]", package.read(name)):
            book.features.add("shapes")
        if re.fullmatch(r"xl/comments[\w/]*\.xml", name):
            book.comments += [_text(text) for text in package.tree(name).iterfind(".//{*}comment/{*}text")]
    if any(not name.get("name", "").startswith("_xlnm") for name in workbook.iterfind(".//{*}definedName")):
        book.features.add("named ranges")


def _unescaped(text: str) -> str:
    if "_x" not in text:
        return text
    text = _ESCAPE.sub(lambda match: chr(int(match[1], 16)), text)
    return text.encode("utf-16", "surrogatepass").decode("utf-16", "replace")


def _without_entities(text: str) -> str:
    return text.replace("&lt;", "<").replace("&gt;", ">").replace("&amp;", "&")


def _text(item: Element) -> str:
    """Plain or rich text, without the phonetic guide that Japanese text may carry."""
    runs = (run for child in item if local(child.tag) != "rPh" for run in child.iter())
    return "".join(run.text or "" for run in runs if local(run.tag) == "t")


@cache
def _column(letters: str) -> int:
    return (_column(letters[:-1]) + 1) * 26 + ord(letters[-1]) - 65 if letters else -1


def _is_true(flag: str | None) -> bool:
    return flag in ("1", "true")


class _Part:
    """A long XML part, cut into runs of whole items so that no tree grows large."""

    def __init__(self, text: str, container: str, item: str) -> None:
        root = _ROOT.search(text)
        opening = re.search(rf"<([\w.-]+:)?{container}\b[^<>]*>", text)
        if not root:
            raise ValueError("no XML")
        self.text, self.start, self.end = text, 0, 0
        if opening and not opening[0].endswith("/>"):
            self.prefix = opening[1] or ""
            self.start, self.end = opening.end(), text.rindex(f"</{self.prefix}{container}")
            self.item_end = f"</{self.prefix}{item}>"
            self.around = f"{root[0]}{opening[0]}", f"</{self.prefix}{container}></{root[1]}>"

    def runs(self) -> Iterator[str]:
        at = self.start
        while at < self.end:
            cut = self.text.find(self.item_end, at + 200_000, self.end)
            stop = self.end if cut < 0 else cut + len(self.item_end)
            check_length(stop - at)
            yield self.text[at:stop]
            at = stop

    def items(self, run: str) -> Element:
        return parse(run.join(self.around))[0]

    def rest(self) -> Element:
        return parse(self.text[: self.start] + self.text[self.end :])


class _SheetReader:
    def __init__(self, book: Book, package: Package, workbook: Element, parts: dict[str, str]) -> None:
        self.book, self.done, self.total = book, 0, 1
        self.stale = any(_is_true(each.get("fullCalcOnLoad")) for each in workbook.iterfind("{*}calcPr"))
        self.strings: list[str] = []
        if parts.get("sharedStrings", "").lower() in package.parts:
            part = _Part(package.text(parts["sharedStrings"]), "sst", "si")
            for run in part.runs():
                self.strings += [_unescaped(_text(item)) for item in part.items(run) if local(item.tag) == "si"]
                book.expect(len(self.strings))
                book.progress(0)
        self.styles: dict[str, NumberStyle] = {}
        self.struck: set[str] = set()
        if parts.get("styles", "").lower() in package.parts:
            is_1904 = any(_is_true(each.get("date1904")) for each in workbook.iterfind("{*}workbookPr"))
            self._read_styles(package.tree(parts["styles"]), is_1904)

    def _read_styles(self, styles: Element, is_1904: bool) -> None:
        codes = {each.get("numFmtId"): each.get("formatCode") for each in styles.iterfind("{*}numFmts/{*}numFmt")}
        strikes = enumerate(font.find("{*}strike") for font in styles.iterfind("{*}fonts/{*}font"))
        struck = {str(at) for at, strike in strikes if strike is not None and _is_true(strike.get("val", "1"))}
        for at, each in enumerate(styles.iterfind("{*}cellXfs/{*}xf")):
            if each.get("fontId") in struck:
                self.struck.add(str(at))
            number = each.get("numFmtId", "0")
            if style := number_style(int(number), codes.get(number), is_1904):
                self.styles[str(at)] = style
        if "0" in self.styles:
            self.styles[""] = self.styles["0"]
        fills = styles.findall("{*}fills/{*}fill")
        for at in {int(each.get("fillId", 0)) for each in styles.iterfind("{*}cellXfs/{*}xf")} & {*range(len(fills))}:
            colours = fills[at].iterfind("{*}patternFill[@patternType='solid']/{*}fgColor")
            self.book.colours.update(f"#{colour.get('rgb', '')[-6:]}" for colour in colours)

    def read(self, grid: Grid, text: str) -> None:
        self.book.expect(text.count("</c>"))
        part = _Part(text, "sheetData", "row")
        self.last_row = 0
        self.results: list[tuple[int, int, str]] = []
        for run in part.runs():
            cells = _PLAIN_CELL.findall(run)
            if cells and len(cells) == run.count("<c") and "<!" not in run:
                self.last_row = int(cells[-1][1])
                if "hidden=" in run:
                    grid.hidden_rows.update(int(row) - 1 for row in _HIDDEN_ROW.findall(run))
                self._store(grid, cells)
            else:
                self._store(grid, list(self._parsed(grid, part.items(run))))
            self.done += len(run)
            self.book.progress(min(1, self.done / self.total))
        if self.stale and all(grid.cell(row, column) in (0, None) for row, column, _ in self.results):
            # Libraries that cannot calculate store 0 for every formula, and ask for a recalculation on opening.
            for row, column, formula in self.results:
                self.book.put(grid, row, column, uncalculated(formula))
        rest = part.rest()
        for merge in rest.iterfind("{*}mergeCells/{*}mergeCell"):
            if ends := _RANGE.fullmatch(merge.get("ref", "")):
                grid.merged.append((int(ends[2]) - 1, _column(ends[1]), int(ends[4]) - 1, _column(ends[3])))
        self.book.features.update(_ELEMENTS[tag] for each in rest if (tag := local(each.tag)) in _ELEMENTS)

    def _parsed(self, grid: Grid, rows: Element) -> Iterator[RawCell]:
        for row in rows:
            self.last_row, column = int(row.get("r", self.last_row + 1)), -1
            if _is_true(row.get("hidden")):
                grid.hidden_rows.add(self.last_row - 1)
            for cell in row:
                letters = cell.get("r", "").rstrip("0123456789").upper()[:4]
                column = _column(letters) if letters else column + 1
                kind, children = cell.get("t", ""), {local(child.tag): child for child in cell}
                value = children["v"].text or "" if "v" in children else ""
                if "is" in children:
                    kind, value = "str", _text(children["is"])
                if "f" in children:
                    grid.has_formulas, formula = True, children["f"].text or "..."
                    if not value and not (kind == "str" and len(children) > 1):
                        self.book.put(grid, self.last_row - 1, column, uncalculated(formula))
                    elif self.stale and value:
                        self.results.append((self.last_row - 1, column, formula))
                yield letters or column_letter(column), str(self.last_row), cell.get("s", ""), kind, value, ""

    def _store(self, grid: Grid, cells: list[RawCell]) -> None:
        book, strings, styles = self.book, self.strings, self.styles
        current, row, appended = "", list[Cell](), 0
        texts: dict[str, str] = {}
        cell: Cell
        for letters, number, style, kind, value, inline in cells:
            if inline:
                if not (cell := texts.get(inline)):  # one object for each text saves memory, and hashing later
                    cell = texts[inline] = _unescaped(_without_entities(inline))
            elif not value:
                continue
            elif kind == "s":
                if not (cell := strings[int(value)]):
                    continue
            elif kind and kind != "n":
                cell = _other(kind, value)
            elif style in styles:
                cell = styles[style](float(value))
            else:
                cell = int(value) if value.isdigit() else plain_number(float(value))
            if number != current:
                current, row = number, book.row(grid, int(number) - 1)
            if _NEAR_COLUMNS.get(letters) == len(row):
                row.append(cell)
                appended += 1
            else:
                book.put(grid, int(number) - 1, _column(letters), cell)
        book.spend(appended)
        if self.struck:
            grid.struck_rows.update(int(each[1]) - 1 for each in cells if each[2] in self.struck and any(each[4:]))


def _other(kind: str, value: str) -> Cell:
    if kind == "e":
        return error_cell(value[:20])
    if kind == "b":
        return _is_true(value.strip().lower())
    if kind == "d":
        return iso_moment(value)
    return _unescaped(value)
