"""Excel 97-2003 workbooks, through xlrd, which keeps error cells apart from blanks."""

import io

import xlrd
from xlrd.compdoc import CompDoc

from solver.excel.formats.grid import Book, Unreadable, number_style
from solver.excel.formats.package import PROTECTED
from solver.scenario.cells import error_cell
from solver.scenario.numerals import plain_number
from solver.scenario.tables import Cell


def read_xls(data: bytes, book: Book) -> None:
    if "EncryptedPackage".encode("utf-16-le") in data:  # a protected xlsx is kept in this older container
        raise Unreadable(PROTECTED)
    _refuse_loops(data)
    try:
        workbook = xlrd.open_workbook(
            file_contents=data, formatting_info=True, on_demand=True, ragged_rows=True, logfile=io.StringIO()
        )
    except xlrd.XLRDError as error:
        if "encrypted" in str(error):
            raise Unreadable(PROTECTED) from error
        if "find workbook" in str(error):
            raise Unreadable("It is an Office document, but not a workbook.") from error
        raise
    codes = {number: each.format_str for number, each in workbook.format_map.items()}
    styles = [number_style(xf.format_key, codes.get(xf.format_key), bool(workbook.datemode)) for xf in workbook.xf_list]
    fonts = {font.font_index for font in workbook.font_list if font.struck_out}
    struck = {at for at, xf in enumerate(workbook.xf_list) if xf.font_index in fonts}
    for index, name in enumerate(workbook.sheet_names()):
        book.progress(index / workbook.nsheets)
        if not (grid := book.sheet(name)):
            continue
        sheet = workbook.sheet_by_index(index)
        for row in range(sheet.nrows):
            for column, (kind, value) in enumerate(zip(sheet.row_types(row), sheet.row_values(row), strict=True)):
                cell: Cell = value
                if kind in (xlrd.XL_CELL_NUMBER, xlrd.XL_CELL_DATE):
                    cell = (styles[sheet.cell_xf_index(row, column)] or plain_number)(value)
                elif kind == xlrd.XL_CELL_BOOLEAN:
                    cell = bool(value)
                elif kind == xlrd.XL_CELL_ERROR:
                    cell = error_cell(xlrd.error_text_from_code.get(value, "#N/A"))
                if cell != "":
                    book.put(grid, row, column, cell)
                    if struck and sheet.cell_xf_index(row, column) in struck:
                        grid.struck_rows.add(row)
        grid.merged = [(top, left, bottom - 1, right - 1) for top, bottom, left, right in sheet.merged_cells]
        grid.hidden_rows = {row for row, layout in sheet.rowinfo_map.items() if layout.hidden}
        workbook.unload_sheet(index)


def _refuse_loops(data: bytes) -> None:
    """xlrd would follow a damaged chain of small sectors round and round, until memory runs out."""
    container = CompDoc(data, logfile=io.StringIO())
    for entry in container.dirlist:
        if entry.name.lower() in ("workbook", "book") and entry.tot_size < container.min_size_std_stream:
            sector, seen = entry.first_SID, set()
            while sector >= 0:
                if sector in seen:
                    raise ValueError("a chain of sectors loops")
                seen.add(sector)
                sector = container.SSAT[sector]
