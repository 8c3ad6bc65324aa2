"""Which version a workbook is read by, and what version 1 says of the newer names in it."""

from solver.excel.formats.grid import Book, Grid
from solver.excel.layout import Findings, find_header
from solver.scenario.names import label_key, quoted
from solver.scenario.schema import FORMAT_VERSION, SHEETS
from solver.scenario.tables import Table, Tables, column_letter
from solver.scenario.versions import NEW_NAMES, OPT_IN, OWN, set_aside, stated_version

_NOT_READ = "is not read, because the workbook has format version 1. If it is meant as Freightplan's, " + OPT_IN + "."


def has_header_of(grid: Grid, table: str) -> bool:
    row = find_header(grid, SHEETS[table])
    required = {label_key(column.name) for column in SHEETS[table].columns if column.required}
    return row is not None and required <= set(map(label_key, grid.rows[row]))


def version_to_read(settings: Table, grids: dict[str, Grid], routes_misspelt: bool) -> int:
    """`grids` are the sheets that have a table's name."""
    lacks_routes = "Routes" not in grids and not routes_misspelt
    is_new = lacks_routes or ("Rounds" in grids and has_header_of(grids["Rounds"], "Rounds"))
    return stated_version(settings) or (FORMAT_VERSION if is_new else 1)


def kept_sheet(grid: Grid, book: Book, findings: Findings) -> Table:
    """The values of a sheet of the owner's that has the name of a newer table."""
    width, name = max(map(len, grid.rows), default=0), grid.name.strip()
    book.expect(width * len(grid.rows))
    if not name.endswith(OWN):
        table = next(table for table in SHEETS if label_key(name).endswith(label_key(table)))
        lacks = ", ".join(column.name for column in SHEETS[table].columns if column.required)
        why = f"is not read, because it does not have the columns {lacks}." if SHEETS[table].by_product else _NOT_READ
        findings.note("", grid.name, f"This sheet {why}")
        name = (name if label_key(name) == label_key(table) else table) + OWN
    findings.extras.append(f"the {'formulas and ' * grid.has_formulas}layout of the sheet {quoted(grid.name)}")
    return Table(name, list(map(column_letter, range(width))), [row + [None] * (width - len(row)) for row in grid.rows])


def note_newer_names(tables: Tables, findings: Findings) -> None:
    for name, own in set_aside(tables):
        if label_key(own) not in NEW_NAMES:
            continue
        if name == "Settings":
            row = tables[name].values("Setting").index(own + OWN)
            findings.note(name, tables[name].address(row, "Setting"), f"The setting {quoted(own)} {_NOT_READ}")
        elif name:
            findings.note(name, tables[name].header_address(own + OWN), f"The column {quoted(own)} {_NOT_READ}")
