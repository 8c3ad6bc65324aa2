"""A paper as a sheet that is ready to print, with each document on pages of its own."""

from typing import Any

import numpy as np

from solver.excel import look
from solver.excel.bulk import Cells, PlanBook, Rows
from solver.excel.paper import ACROSS, Field, Page, Paper, Row, paginate, share_width
from solver.excel.table_sheet import number_format
from solver.scenario.scenario import Floats, Ints

# Excel ignores page breaks when it fits a sheet to the page, so the scale is fixed, to suit both A4 and Letter.
SCALE, WIDTH, HEIGHT = 88, 99, 790
MOST_PAGES = 1000  # Excel allows 1,023 page breaks on a sheet
MOST_ROWS = 20_000  # nobody prints more from a sheet, and writing them would take as long as all the rest
LINE_HEIGHT, TALLEST = 13, 400
_HEIGHTS = dict.fromkeys(Row, 16) | {Row.TITLE: 30, Row.HEADER: 20, Row.BAND: 19, Row.SIGNATURE: 30}
_LETTER_SIZE = {Row.TITLE: 1.6, Row.BAND: 1.1}
_STYLES: dict[Row, dict[str, Any]] = {
    Row.TITLE: look.TITLE,
    Row.WARNING: {"bold": True},
    Row.NOTE: {},
    Row.HEADER: {"bold": True, "bottom": 2},
    Row.BAND: {"bold": True, "bg_color": look.PALE},
    Row.LINE: look.RULED,
    Row.TOTAL: {"bold": True},
    Row.SIGNATURE: {**look.NOTE, "valign": "vcenter"},
}


def add_paper(book: PlanBook, paper: Paper, title: str) -> None:
    """Too long a paper goes on in further sheets, each of which starts with a new document where it can."""
    if len(paper.kinds) > MOST_ROWS:
        book.add_sheet(paper.name).write_string(
            0, 0, "This is too long for a sheet. Export the papers as a PDF instead."
        )
        return
    columns = [Cells.of(cells) for cells in paper.cells.T]
    needs = [_widths(field, cells) for field, cells in zip(paper.fields, columns, strict=True)]
    in_grid = ~np.isin(paper.kinds, ACROSS)
    widths = share_width(paper.fields, [need[in_grid].max(initial=5) + 1.5 for need in needs], WIDTH)

    size = np.array([_LETTER_SIZE.get(kind, 1.0) for kind in Row])[paper.kinds]
    crowding = np.max([need / (width - 1) for need, width in zip(needs, widths, strict=True)], axis=0)
    sheet_number = 13 * (paper.kinds == Row.TITLE)
    crowding = np.where(in_grid, crowding, (needs[0] + sheet_number) * size / widths.sum())
    lines = np.where(crowding > 1, np.ceil(crowding * 1.1 + 0.1), 1)  # breaking between words wastes some room
    heights = np.array([_HEIGHTS[kind] for kind in Row])[paper.kinds] + (lines - 1) * LINE_HEIGHT * size
    heights = np.minimum(heights, TALLEST).round()

    parts: list[list[Page]] = [[]]
    for page in paginate(paper.kinds, heights, HEIGHT):
        if len(parts[-1]) + (page.of if page.number == 1 else 1) > MOST_PAGES and parts[-1]:
            parts.append([])
        parts[-1].append(page)
    for pages in parts:
        sheet = book.add_sheet(paper.name)
        look.set_page(sheet, title)
        sheet.set_print_scale(SCALE)
        sheet.hide_gridlines(2)
        sheet.ignore_errors({"number_stored_as_text": "A1:XFD1048576"})
        for index, width in enumerate(widths):
            sheet.set_column(index, index, width)
        if pages:
            sheet.set_h_pagebreaks(np.cumsum([len(page.rows) for page in pages[:-1]]).tolist())
            sheet.fill(_rows(book, paper, columns, pages, heights, lines > 1))
        else:
            sheet.write_string(0, 0, "The plan sends no vehicles.")


def _widths(field: Field, cells: Cells) -> Floats:
    if field.places is None:
        return np.array([look.text_width(value or "") for value in cells.values], float)[cells.choice]
    largest = max((value for value in cells.values if isinstance(value, float)), default=0)
    return np.full(len(cells.choice), max(len(f"{largest:,.{field.places}f}"), len(field.label)), float)


def _rows(book: PlanBook, paper: Paper, columns: list[Cells], pages: list[Page], heights: Floats, wraps: Any) -> Rows:
    rows: Ints = np.concatenate([page.rows for page in pages])
    kinds = paper.kinds[rows]
    across = np.isin(kinds, ACROSS)
    styles: list[Any] = []
    placed = []
    for field, cells in zip(paper.fields, columns, strict=True):
        # Text that runs on over its neighbours must not wrap, unless they are merged.
        style = len(styles) + 2 * kinds + (~across | wraps[rows])
        styles += [book.style(**_style(kind, field), text_wrap=wrap) for kind in Row for wrap in (False, True)]
        placed.append(Cells(list(cells.values), cells.choice[rows], style))
    titles, top = placed[0], 0
    for page in pages:
        if page.of > 1:
            titles.values.append(f"{titles.values[titles.choice[top]]}, sheet {page.number} of {page.of}")
            titles.choice[top] = len(titles.values) - 1
        top += len(page.rows)
    return Rows(0, placed, styles, heights[rows], np.flatnonzero(across & wraps[rows]).tolist())


def _style(kind: Row, field: Field) -> dict[str, Any]:
    style = {"valign": "vcenter", "align": "left", **_STYLES[kind]}
    if field.places is not None:
        style |= {"align": "right", "num_format": f"{number_format(field.places)}_)"}
    if field.by_hand:
        style |= {"border": 1, "border_color": look.MUTED} if kind == Row.LINE else {"align": "center"}
    return style
