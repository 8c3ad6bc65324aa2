"""What the Edit menu does to the selection of a grid. Each command is one undo step."""

from itertools import count, islice

from PySide6.QtCore import QCoreApplication
from PySide6.QtGui import QGuiApplication

from gui.editors import clipboard
from gui.editors.edits import dependents, remove_rows
from gui.editors.grid_model import GridModel
from gui.editors.pasted_export import paste_export
from gui.editors.sheet_view import SheetView
from gui.editors.values import parse_column
from gui.widgets import ask, counted
from solver.scenario.schema import Column
from solver.scenario.tables import Cell

translate = QCoreApplication.translate


def copy(view: SheetView, *, with_headers: bool = False) -> None:
    """Several blocks close ranks. A cell between them that is not selected comes along."""
    grid, blocks = view.grid, view.blocks()
    lines = sorted({line for block, _ in blocks for line in block if line < len(grid.order)})
    columns = sorted({column for _, block in blocks for column in block} - grid.hidden)
    headers: list[list[Cell]] = [[grid.heading_to_copy(column) for column in columns]] if with_headers else []
    rows = (grid.rows[grid.order[line]] for line in lines)
    QGuiApplication.clipboard().setMimeData(clipboard.to_mime([*headers, *([row[c] for c in columns] for row in rows)]))


def cut(view: SheetView) -> None:
    copy(view)
    clear(view, translate("Commands", "Cut"))


def clear(view: SheetView, label: str = "") -> None:
    """Whole rows are deleted, since a row of blanks is of no use."""
    grid, blocks = view.grid, view.blocks()
    if grid.grows and blocks and all(set(grid.shown_columns) <= set(columns) for _, columns in blocks):
        delete_rows(view)
    else:
        cells = {(line, column): None for lines, columns in blocks for line in lines for column in columns}
        grid.write(label or translate("Commands", "Clear cells in {}").format(grid.name), cells)


def fill_down(view: SheetView) -> None:
    """The top line of the selection fills the rest; a single line is filled from the one above."""
    grid = view.grid
    cells = {}
    for lines, columns in view.blocks():
        source = lines[0] - (len(lines) == 1)
        # The blank last row is filled only when it alone is asked for, not when a whole column is.
        end = lines.stop if len(lines) == 1 else min(lines.stop, len(grid.order))
        if source >= 0:
            cells.update({(line, c): grid.value(source, c) for line in range(source + 1, end) for c in columns})
    grid.write(translate("Commands", "Fill down in {}").format(grid.name), cells)


def paste(view: SheetView) -> None:
    grid, blocks = view.grid, view.blocks()
    block = clipboard.from_mime(QGuiApplication.clipboard().mimeData())
    if not block or not blocks:
        return
    top, left = min(lines[0] for lines, _ in blocks), min(columns[0] for _, columns in blocks)
    if paste_export(view, block):
        return
    if len(block) == 1 == len(block[0]):
        last = max(top, len(grid.order) - 1)
        texts = {(line, c): block[0][0] for lines, columns in blocks for line in lines if line <= last for c in columns}
        texts = {cell: text for cell, text in texts.items() if cell[1] not in grid.hidden}
        left_out = ""
    else:
        texts, left_out = _place(grid, block, top, left)
    by_column: dict[Column, dict[tuple[int, int], str]] = {}
    for cell, text in texts.items():
        about = grid.column_at(*cell)
        by_column.setdefault(about, {})[cell] = clipboard.for_column(about, text)
    cells: dict[tuple[int, int], Cell] = {}
    for about, part in by_column.items():
        values = parse_column(about, set(part.values()))
        cells.update({cell: values[text] for cell, text in part.items()})
    what = counted(len(cells), translate("Commands", "1 cell"), translate("Commands", "{} cells"))
    grid.write(translate("Commands", "Paste {cells} into {table}").format(cells=what, table=grid.name), cells)
    if cells:
        lines, columns = zip(*cells, strict=True)
        view.select_block(min(lines), min(columns), max(lines), max(columns))
        view.fit_columns(only_wider=True)
    if left_out:
        view.said.emit(translate("Commands", "Not pasted, as this table has no place for it: {}").format(left_out))


def _place(grid: GridModel, block: list[list[str]], top: int, left: int) -> tuple[dict[tuple[int, int], str], str]:
    """The block's texts by line and column, and the start of each of its columns or lines that has no place."""
    by_heading = grid.match_headings(block[0]) if len(block) > 1 else None
    columns = by_heading or list(islice((at for at in count(left) if at not in grid.hidden), len(block[0])))
    columns = [at if at is not None and (grid.widens or at < grid.columnCount()) else None for at in columns]
    left_out = [next(filter(None, (row[at] for row in block)), "") for at, to in enumerate(columns) if to is None]
    body = block[1:] if by_heading else block
    texts = {}
    for line, row in zip(grid.match_lines(body, columns, top, bool(by_heading)), body, strict=True):
        if line is None or not (grid.grows or line < len(grid.order)):
            left_out.append(next(filter(None, row), ""))
        else:
            texts.update({(line, to): text for to, text in zip(columns, row, strict=True) if to is not None})
    left_out = [text[:30] for text in left_out if text]
    return texts, ", ".join(left_out[:8]) + " …" * (len(left_out) > 8)


def delete_rows(view: SheetView) -> None:
    grid = view.grid
    lines = {line for block, _ in view.blocks() for line in block if line < len(grid.order)}
    rows = grid.table_rows(grid.order[line] for line in lines)
    if not rows:
        return
    before = grid.document.tables
    tables = remove_rows(before, grid.name, rows)
    if using := dependents(before, grid.name, rows):
        names = list(dict.fromkeys(str(before[grid.name].rows[row][0]) for row in sorted(rows)))
        one, many = translate("Commands", "1 row"), translate("Commands", "{} rows")
        choice = ask(
            view,
            translate("Commands", "Other tables depend on {}.").format(", ".join(names[:4]) + "…" * (len(names) > 4)),
            "\n".join(f"{name}: {counted(len(found), one, many)}" for name, found in using.items()),
            [translate("Commands", "&Delete Those Rows Too"), translate("Commands", "&Keep Those Rows")],
        )
        if choice is None:
            return
        for name, found in using.items() if choice == 0 else ():
            tables = remove_rows(tables, name, found)
    what = counted(len(rows), translate("Commands", "1 row"), translate("Commands", "{} rows"))
    grid.document.edit(translate("Commands", "Delete {rows} from {table}").format(rows=what, table=grid.name), tables)
    view.go_to(min(lines), view.current[1])
