"""Writes a scenario, finished or not, as a workbook that explains itself."""

import errno
import io
import zipfile
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import closing, contextmanager, suppress
from pathlib import Path
from typing import TYPE_CHECKING, Any

from openpyxl import Workbook
from openpyxl.comments import Comment
from openpyxl.packaging.custom import IntProperty
from openpyxl.styles import Alignment, Border, Font, PatternFill, Side
from openpyxl.worksheet.datavalidation import DataValidation
from openpyxl.worksheet.properties import PageSetupProperties

from solver.excel import guide
from solver.excel.saving import SaveError, safe_save
from solver.excel.scenario_cells import AS_TEXT, SheetCells, TooLong, text_cell
from solver.scenario import limits
from solver.scenario.cells import DATED, NUMERIC
from solver.scenario.names import text_of
from solver.scenario.schema import FORMAT_VERSION, SETTINGS, Column, Kind, settings_of, sheets_of
from solver.scenario.tables import Cell, Table, Tables, column_letter, make_tables
from solver.scenario.versions import as_saved, version_of, with_version

if TYPE_CHECKING:
    from pandas import DataFrame

_WORDS = (Kind.NAME, Kind.STOPS, Kind.WEEKDAYS, Kind.NAMES)
_LONGEST_LIST = 255  # characters; Excel calls a file with a longer drop-down damaged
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
    version, tables = version_of(tables), as_saved(with_version(tables))
    plan = {}
    if plan_sheets:
        from solver.excel.frames import grid_of  # pandas is slow to import

        plan = {name: grid_of(name, frame).rows for name, frame in plan_sheets.items()}
    total = sum(len(table.rows) for table in tables.values()) + sum(map(len, plan.values()))
    writer = _Writer(path, version, lambda rows: progress(0.9 * rows / total) if progress else None)
    with safe_save(path) as temporary, closing(writer), _lxml_errors_as_the_systems():
        if guide_first:
            writer.add_guide()
        for table in tables.values():
            writer.add_table(table)
        for name, rows in plan.items():
            writer.add_plan(name, rows)
        if not guide_first:
            writer.add_guide()
        writer.workbook.save(packed := io.BytesIO())  # on a full disk, openpyxl would leave its file open
        _require_whole_sheets(packed)
        temporary.write_bytes(packed.getbuffer())


@contextmanager
def _lxml_errors_as_the_systems() -> Iterator[None]:
    """Where lxml happens to be installed, openpyxl writes its temporary files through it."""
    try:
        yield
    except Exception as error:
        if type(error).__name__ != "SerialisationError":
            raise
        raise OSError(getattr(errno, str(error).removeprefix("IO_"), errno.EIO), str(error)) from error


def _require_whole_sheets(packed: io.BytesIO) -> None:
    """lxml does not tell if the disk fills up as it closes a file."""
    with zipfile.ZipFile(packed) as archive:
        sheets = (name for name in archive.namelist() if name.startswith("xl/worksheets/sheet"))
        if not all(archive.read(name).endswith(b"</worksheet>") for name in sheets):
            raise OSError(errno.ENOSPC, "a sheet was cut short")


class _Writer:
    """Rows go to openpyxl one by one, so a sheet's layout is set before its first row."""

    def __init__(self, path: str | Path, version: int, progress: Callable[[int], None]) -> None:
        self.version, self.sheets = version, sheets_of(version)
        self.workbook = workbook = Workbook(write_only=True)
        self.path, self.progress, self.written = path, progress, 0
        workbook.custom_doc_props.append(IntProperty("Freightplan format version", version))
        workbook.properties.creator = "Freightplan"
        workbook.calculation.fullCalcOnLoad = False

    def close(self) -> None:
        """openpyxl keeps each sheet in a temporary file, which a failed save would leave until the program ends."""
        for sheet in self.workbook.worksheets:
            with suppress(Exception):
                sheet.close()
            with suppress(Exception):
                sheet._writer.cleanup()

    def add_table(self, table: Table) -> None:
        schema, sheet = self.sheets.get(table.name), self._add_sheet(table.name)
        if not schema or table.columns[0] != schema.columns[0].name:
            self._add_values(sheet, table)
            return
        rows = [row for row in table.rows if row.count(None) < len(row)]
        if schema.required:
            sheet.sheet_properties.tabColor = _argb(guide.REQUIRED_COLOUR)
        last = min(len(rows) + _SPARE_ROWS, limits.ROWS - 1) + 1
        for letter, column in zip(map(column_letter, range(len(table.columns))), schema.columns, strict=False):
            if rule := _drop_down(column):
                sheet.data_validations.append(DataValidation(sqref=f"{letter}2:{letter}{last}", **rule))
        for row, cells in enumerate(rows, 2) if table.name == "Settings" else ():
            if isinstance(cells[0], str) and (setting := settings_of(self.version).get(cells[0])):
                prompt = {"promptTitle": setting.name, "prompt": guide.header_note(setting)[:255]}
                sheet.data_validations.append(
                    DataValidation(sqref=f"B{row}", showInputMessage=True, **prompt, **_drop_down(setting))
                )
        self._fill(sheet, table.columns, rows, schema.columns)

    def _add_values(self, sheet: Any, table: Table) -> None:
        """A sheet of the owner's, with each value where it stood."""
        cells = SheetCells(sheet)
        for row in table.rows:
            sheet.append([cells.of(value, False) for value in row])
        self.written += len(table.rows)

    def add_plan(self, name: str, rows: list[list[Cell]]) -> None:
        header, *body = rows or [[]]
        self._fill(self._add_sheet(name), [text_of(cell) for cell in header], body, ())

    def _add_sheet(self, name: str) -> Any:
        sheet = self.workbook.create_sheet(name)
        sheet.sheet_properties.pageSetUpPr = PageSetupProperties(fitToPage=True)
        sheet.page_setup.orientation, sheet.page_setup.fitToHeight = "landscape", 0
        return sheet

    def _fill(self, sheet: Any, header: list[str], rows: list[list[Cell]], columns: Sequence[Column]) -> None:
        if len(rows) >= limits.ROWS or len(header) > limits.COLUMNS:
            raise SaveError(f"Cannot save {self.path}: {sheet.title} has more rows or columns than a sheet can hold.")
        known = [columns[at] if at < len(columns) else None for at in range(len(header))]
        as_text = [bool(column and (column.kind in _WORDS or column.name == "Order")) for column in known]
        for at, (name, column) in enumerate(zip(header, known, strict=True)):
            longest = max((len(text_of(row[at])) for row in rows[:: len(rows) // 300 + 1]), default=0)
            least = 36 if column and column.kind is Kind.STOPS else 16 if as_text[at] else 11
            layout = sheet.column_dimensions[column_letter(at)]
            layout.width = min(max(28 if sheet.title == "Settings" else least, len(name) + 6, longest + 3), 60)
            if as_text[at]:
                layout.number_format = AS_TEXT
        sheet.row_dimensions[1].height = 20
        sheet.freeze_panes, sheet.print_title_rows = "A2", "1:1"
        if header:
            sheet.auto_filter.ref = f"A1:{column_letter(len(header) - 1)}{len(rows) + 1}"
        cells = SheetCells(sheet)
        row = 1
        try:
            sheet.append([_header(sheet, name, column) for name, column in zip(header, known, strict=True)])
            for row, values in enumerate(rows, 2):
                sheet.append(list(map(cells.of, values, as_text)))
                if row % 500 == 2:
                    self.progress(self.written + row - 2)
        except TooLong as error:
            cell = f"{sheet.title}!{column_letter((rows[row - 2] if row > 1 else header).index(error.args[0]))}{row}"
            raise SaveError(
                f"Cannot save {self.path}: {cell} is longer than {limits.TEXT_LENGTH:,} characters."
            ) from None
        self.written += len(rows)

    def add_guide(self) -> None:
        sheet = self._add_sheet(guide.GUIDE)
        sheet.sheet_view.showGridLines = False
        for letter, width in zip("ABCD", (24, 76, 27, 52), strict=True):
            sheet.column_dimensions[letter].width = width
        ruled = {
            "border": Border(bottom=Side("thin", "FFD9D9D9")),
            "alignment": Alignment(wrap_text=True, vertical="top"),
        }
        sheet.append([text_cell(sheet, guide.TITLE, font=_bold(18))])
        for sentence in guide.introduction(self.version):
            sheet.append([sentence])
        for name, schema in self.sheets.items():
            if schema.by_product and name not in self.workbook.sheetnames:
                continue
            sheet.append([])
            heading = name if schema.required else f"{name} (optional)"
            sheet.append([text_cell(sheet, heading, font=_bold(13, guide.REQUIRED_COLOUR)), schema.purpose])
            header = ("Setting" if name == "Settings" else "Column", "Meaning", "Unit or choices", "If blank")
            sheet.append([text_cell(sheet, text, font=_bold(), fill=_shade(guide.OPTIONAL_COLOUR)) for text in header])
            for column in settings_of(self.version).values() if name == "Settings" else schema.columns:
                texts = (column.name, column.meaning, guide.allowed(column), guide.if_blank(column))
                sheet.append([text_cell(sheet, text, **ruled) for text in texts])


def _header(sheet: Any, name: str, column: Column | None) -> Any:
    required = bool(column and column.required)
    colour = guide.REQUIRED_COLOUR if required else guide.OPTIONAL_COLOUR if column else guide.OWN_COLOUR
    # Over its numbers, and clear of the filter's button.
    side = {"horizontal": "right", "indent": 2} if column and column.kind in (*NUMERIC, *DATED, Kind.TRANSIT) else {}
    return text_cell(
        sheet,
        name,
        font=_bold(colour="#FFFFFF" if required else "#000000"),
        fill=_shade(colour),
        border=Border(bottom=Side("thin")),
        alignment=Alignment(vertical="center", **side),
        comment=Comment(guide.header_note(column), "Freightplan", height=110, width=280) if column else None,
    )


def _argb(colour: str) -> str:
    return f"FF{colour[1:]}"


def _bold(size: int = 11, colour: str = "#000000") -> Any:
    return Font(name="Calibri", size=size, bold=True, color=_argb(colour))


def _shade(colour: str) -> Any:
    return PatternFill("solid", _argb(colour))


def _drop_down(column: Column) -> dict[str, Any]:
    """It warns and does not refuse, since a name may be typed before its own row is."""
    rule = {"type": "list", "allowBlank": True, "showErrorMessage": True, "errorStyle": "warning"}
    if column.refers_to and column.kind is Kind.NAME:
        return rule | {"formula1": f"{column.refers_to}!$A$2:$A${_SPARE_ROWS * 10}"}
    choices = ",".join(("yes", "no") if column.kind is Kind.YES_NO else column.choices)
    return rule | {"formula1": f'"{choices}"'} if 0 < len(choices) <= _LONGEST_LIST else {}
