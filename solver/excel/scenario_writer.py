"""Writes a scenario, finished or not, as a workbook that explains itself."""

import math
import re
from collections.abc import Callable, Mapping, Sequence
from datetime import date, datetime
from pathlib import Path
from typing import TYPE_CHECKING, Any

from xlsxwriter import Workbook

from solver.excel import guide
from solver.excel.saving import SaveError, safe_save
from solver.scenario import limits
from solver.scenario.cells import DATED, NUMERIC
from solver.scenario.names import label_key, text_of
from solver.scenario.schema import FORMAT_VERSION, SETTINGS, SHEETS, Column, Kind
from solver.scenario.tables import Cell, Table, Tables, column_letter, make_tables

if TYPE_CHECKING:
    from pandas import DataFrame

_WORDS = (Kind.NAME, Kind.STOPS, Kind.WEEKDAYS)
_SPARE_ROWS = 10_000  # below the data, with drop-downs too


def write_scenario(
    tables: Tables,
    path: str | Path,
    plan_sheets: Mapping[str, "DataFrame"] | None = None,
    progress: Callable[[float], None] | None = None,
) -> None:
    """Adds the Format version to Settings if it is absent. `progress` may raise to cancel: the old file then stays."""
    _write(tables, path, plan_sheets or {}, progress, guide_first=False)


def write_template(path: str | Path) -> None:
    settings = [{"Setting": name, "Value": FORMAT_VERSION if name == "Format version" else None} for name in SETTINGS]
    _write(make_tables({"Settings": settings}), path, {}, None, guide_first=True)


def _write(
    tables: Tables,
    path: str | Path,
    plan_sheets: Mapping[str, "DataFrame"],
    progress: Callable[[float], None] | None,
    guide_first: bool,
) -> None:
    tables = tables | {"Settings": _with_version(tables["Settings"])}
    plan = {}
    if plan_sheets:
        from solver.excel.frames import grid_of  # pandas is slow to import

        plan = {name: grid_of(name, frame).rows for name, frame in plan_sheets.items()}
    total = sum(len(table.rows) for table in tables.values()) + sum(map(len, plan.values()))
    with safe_save(path) as temporary:
        writer = _Writer(temporary, path, lambda rows: progress(0.7 * rows / total) if progress else None)
        if guide_first:
            writer.add_guide()
        for name in SHEETS:
            writer.add_table(tables[name])
        for name, rows in plan.items():
            writer.add_plan(name, rows)
        if not guide_first:
            writer.add_guide()
        writer.workbook.close()


def _with_version(settings: Table) -> Table:
    if any(label_key(name) == label_key("Format version") for name in settings.values("Setting")):
        return settings
    settings = settings.copy()
    settings.append({"Setting": "Format version", "Value": FORMAT_VERSION})
    return settings


class _Exact(float):
    """XlsxWriter formats numbers to 16 digits, and some floats need 17 to come back the same."""

    def __format__(self, specification: str) -> str:
        return repr(float(self))


class _Writer:
    def __init__(self, temporary: Path, path: str | Path, progress: Callable[[int], None]) -> None:
        self.workbook = workbook = Workbook(temporary, {"in_memory": True})
        self.path, self.progress, self.written = path, progress, 0
        workbook.set_custom_property("Freightplan format version", FORMAT_VERSION)
        self.text = workbook.add_format({"num_format": "@"})  # so that a typed 0100 stays 0100
        self.plain = workbook.add_format()
        self.date = workbook.add_format({"num_format": "yyyy-mm-dd"})
        self.moment = workbook.add_format({"num_format": "yyyy-mm-dd hh:mm"})

    def add_table(self, table: Table) -> None:
        schema, sheet = SHEETS[table.name], self.workbook.add_worksheet(table.name)
        rows = [row for row in table.rows if row.count(None) < len(row)]
        self._fill(sheet, table.columns, rows, schema.columns)
        if schema.required:
            sheet.set_tab_color(guide.REQUIRED_COLOUR)
        last = min(len(rows) + _SPARE_ROWS, limits.ROWS - 1)
        for at, column in enumerate(schema.columns):
            sheet.write_comment(
                0, at, guide.header_note(column), {"author": "Freightplan", "width": 280, "height": 110}
            )
            if rule := _drop_down(column):
                sheet.data_validation(1, at, last, at, rule)
        if table.name == "Settings":
            sheet.set_column(0, 1, 28)
            for row, cells in enumerate(rows, 1):
                if isinstance(cells[0], str) and (setting := SETTINGS.get(cells[0])):
                    prompt = {"input_title": setting.name, "input_message": guide.header_note(setting)[:255]}
                    sheet.data_validation(row, 1, row, 1, (_drop_down(setting) or {"validate": "any"}) | prompt)

    def add_plan(self, name: str, rows: list[list[Cell]]) -> None:
        header, *body = rows or [[]]
        self._fill(self.workbook.add_worksheet(name), [text_of(cell) for cell in header], body, ())

    def _fill(self, sheet: Any, header: list[str], rows: list[list[Cell]], columns: Sequence[Column]) -> None:
        if len(rows) >= limits.ROWS or len(header) > limits.COLUMNS:
            raise SaveError(f"Cannot save {self.path}: {sheet.name} has more rows or columns than a sheet can hold.")
        for at, name in enumerate(header):
            column = columns[at] if at < len(columns) else None
            is_text = column and (column.kind in _WORDS or column.name == "Order")
            longest = max((len(text_of(row[at])) for row in rows[:: len(rows) // 300 + 1]), default=0)
            least = 36 if column and column.kind is Kind.STOPS else 16 if is_text else 11
            sheet.set_column(at, at, min(max(least, len(name) + 5, longest + 2), 60), self.text if is_text else None)
            self._text(sheet, 0, at, name, self._header_style(column))
        sheet.set_row(0, 20)
        sheet.freeze_panes(1, 0)
        sheet.repeat_rows(0)
        sheet.set_landscape()
        sheet.fit_to_pages(1, 0)
        sheet.ignore_errors({"number_stored_as_text": "A1:XFD1048576"})
        if header:
            sheet.autofilter(0, 0, len(rows), len(header) - 1)
        for row, cells in enumerate(rows, 1):
            for at, cell in enumerate(cells):
                if cell is not None:
                    self._cell(sheet, row, at, cell)
            if row % 2000 == 1:
                self.progress(self.written + row)
        self.written += len(rows)

    def _header_style(self, column: Column | None) -> Any:
        style = {"bold": True, "bottom": 1, "valign": "vcenter", "bg_color": guide.OWN_COLOUR}
        if column:
            style["bg_color"] = guide.REQUIRED_COLOUR if column.required else guide.OPTIONAL_COLOUR
            style["font_color"] = "#FFFFFF" if column.required else "#000000"
            if column.kind in (*NUMERIC, *DATED, Kind.TRANSIT):
                style |= {"align": "right", "indent": 2}  # over its numbers, and clear of the filter's button
        return self.workbook.add_format(style)

    def _cell(self, sheet: Any, row: int, at: int, cell: Cell) -> None:
        if isinstance(cell, str):
            self._text(sheet, row, at, cell)
        elif isinstance(cell, bool):
            sheet.write_boolean(row, at, cell)
        elif isinstance(cell, int) and abs(cell) < 10**15:
            sheet.write_number(row, at, cell)
        elif isinstance(cell, float) and math.isfinite(cell):
            sheet.write_number(row, at, _Exact(cell))
        elif isinstance(cell, date) and 1900 < cell.year < 9000:
            sheet.write_datetime(row, at, cell, self.moment if isinstance(cell, datetime) else self.date)
        elif hasattr(cell, "item"):  # one of NumPy's numbers
            self._cell(sheet, row, at, cell.item())  # type: ignore[union-attr]
        else:
            self._text(sheet, row, at, str(cell))

    def _text(self, sheet: Any, row: int, at: int, text: str, style: Any = None) -> None:
        if not text.isascii():
            text = re.sub("[\ud800-\udfff]", "\ufffd", text)  # half a character cannot be stored
        if len(text) > limits.TEXT_LENGTH:
            cell = f"{sheet.name}!{column_letter(at)}{row + 1}"
            raise SaveError(f"Cannot save {self.path}: {cell} is longer than {limits.TEXT_LENGTH:,} characters.")
        if text.startswith("<r>") and text.endswith("</r>"):  # XlsxWriter would take it for its own markup
            sheet.write_rich_string(row, at, text[:1], self.plain, text[1:], *filter(None, [style]))
        elif text:
            sheet.write_string(row, at, text, style)

    def add_guide(self) -> None:
        workbook, sheet = self.workbook, self.workbook.add_worksheet(guide.GUIDE)
        ruled = workbook.add_format({"bottom": 1, "bottom_color": "#D9D9D9"})
        heading = workbook.add_format({"bold": True, "font_size": 13, "font_color": guide.REQUIRED_COLOUR})
        banner = workbook.add_format({"bold": True, "bg_color": guide.OPTIONAL_COLOUR})
        sheet.hide_gridlines(2)
        sheet.set_landscape()
        sheet.fit_to_pages(1, 0)
        for at, width in enumerate((24, 76, 27, 52)):
            sheet.set_column(at, at, width)
        sheet.write_string(0, 0, guide.TITLE, workbook.add_format({"bold": True, "font_size": 18}))
        for row, sentence in enumerate(guide.INTRODUCTION, 1):
            sheet.write_string(row, 0, sentence)
        row = len(guide.INTRODUCTION) + 2
        for name, schema in SHEETS.items():
            sheet.write_string(row, 0, name if schema.required else f"{name} (optional)", heading)
            sheet.write_string(row, 1, schema.purpose)
            header = ("Setting" if name == "Settings" else "Column", "Meaning", "Unit or choices", "If blank")
            sheet.write_row(row + 1, 0, header, banner)
            columns = list(SETTINGS.values() if name == "Settings" else schema.columns)
            for line, column in enumerate(columns, row + 2):
                sheet.write_row(
                    line, 0, (column.name, column.meaning, guide.allowed(column), guide.if_blank(column)), ruled
                )
            row += len(columns) + 3


def _drop_down(column: Column) -> dict[str, Any] | None:
    """It warns and does not refuse, since a name may be typed before its own row is."""
    rule = {"validate": "list", "error_type": "warning"}
    if column.refers_to and column.kind is Kind.NAME:
        return rule | {"source": f"={column.refers_to}!$A$2:$A${_SPARE_ROWS * 10}"}
    choices = ["yes", "no"] if column.kind is Kind.YES_NO else list(column.choices)
    return rule | {"source": choices} if choices else None
