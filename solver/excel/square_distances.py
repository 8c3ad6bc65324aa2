"""Distances as a square table of km, with the sites along its top and down its side."""

from itertools import islice

from solver.excel.formats.grid import Grid, Unreadable
from solver.excel.layout import Findings, filled_rows, is_blank
from solver.scenario import limits
from solver.scenario.names import label_key, name_key, quoted, text_of
from solver.scenario.schema import SHEETS
from solver.scenario.tables import Cell, Origin, Table, column_letter

_NO_ROAD = {"-", "–", "—", "x", "n/a"}


def find_square(grid: Grid) -> tuple[int, int] | None:
    """The row and the column that hold the sites' names. Some names must stand in both."""
    top = list(islice(filled_rows(grid), 20))
    if any({"from", "to"} <= set(map(label_key, grid.rows[row][:30])) for row in top):
        return None
    for row in top:
        for side in range(min(3, len(grid.rows[row]))):
            along = {name_key(cell) for cell in grid.rows[row][side + 1 :]} - {""}
            down = {name_key(grid.cell(below, side)) for below in range(row + 1, min(len(grid.rows), 10_000))} - {""}
            if along and 2 * len(along & down) >= min(len(along), len(down)) > 0:
                return row, side
    return None


def unfold_square(grid: Grid, top: int, side: int, findings: Findings) -> Table:
    """A row for each filled cell off the diagonal, from the site at its side to the site above it."""
    header, table = grid.rows[top], Table("Distances", [column.name for column in SHEETS["Distances"].columns])
    keys, letters = list(map(name_key, header)), [column_letter(at) for at in range(max(map(len, grid.rows)))]
    numbers: list[int] = []
    columns: list[str] = []
    for row in filled_rows(grid, top + 1):
        cells, origin = grid.rows[row], grid.cell(row, side)
        key = name_key(origin)
        for at in range(side + 1, len(cells)):
            km: Cell = cells[at]
            if km is None or keys[at : at + 1] == [key] or (isinstance(km, str) and _is_no_road(km)):
                continue
            table.rows.append([origin, header[at] if at < len(header) else None, km, None])
            numbers.append(row + 1)
            columns.append(letters[at])
        if len(table.rows) > (most := limits.TABLE_ROWS["Distances"]):
            raise Unreadable(f"Distances has more than the limit of {most:,} legs. Leave out those that are far apart.")
    table.origin = Origin(grid.name.strip(), numbers, {"From": letters[side]}, header_row=top + 1, across=columns)
    findings.extras.append("the square layout of Distances (it is saved as a list)")
    if title := next((cell for row in grid.rows[:top] for cell in row if not is_blank(cell)), None):
        message = f"The table starts in row {top + 1}. What stands above it is skipped: {quoted(title)}."
        findings.note("Distances", grid.address(top, side), message, "the rows above the header of Distances")
    return table


def _is_no_road(text: str) -> bool:
    return is_blank(text) or text_of(text).lower() in _NO_ROAD
