"""Edits as plain functions from tables to new tables, which share every untouched row with the old."""

from collections.abc import Collection, Iterator, Mapping

from solver.scenario.areas import compact
from solver.scenario.names import name_key, text_of
from solver.scenario.rows import Names
from solver.scenario.schema import SEPARATORS, SHEETS, Column, Kind
from solver.scenario.tables import Cell, Table, Tables

# The tables whose first column gives the names that other tables use.
NAMING = ("Sites", "Products", "Vehicles", "Routes")


def names_in(table: Table) -> dict[str, Cell]:
    return {name_key(row[0]): row[0] for row in table.rows if name_key(row[0])}


def with_rows(tables: Tables, name: str, rows: list[list[Cell]]) -> Tables:
    return {**tables, name: Table(name, tables[name].columns, rows)}


def set_cells(tables: Tables, name: str, cells: Mapping[tuple[int, int], Cell]) -> Tables:
    """Rows past the end are added, unless they would be blank."""
    table = tables[name]
    touched: dict[int, list[Cell]] = {}
    for (row, column), value in cells.items():
        if row not in touched:
            touched[row] = table.rows[row][:] if row < len(table.rows) else [None] * len(table.columns)
        touched[row][column] = value
    rows = table.rows[:]
    for row in sorted(touched):
        if row < len(table.rows):
            rows[row] = touched[row]
        elif any(cell is not None for cell in touched[row]):
            rows.append(touched[row])
    return with_rows(tables, name, rows)


def remove_rows(tables: Tables, name: str, rows: Collection[int]) -> Tables:
    gone = set(rows)
    return with_rows(tables, name, [row for at, row in enumerate(tables[name].rows) if at not in gone])


def renames(before: Table, after: Table) -> dict[str, str]:
    """Old key to new name, for each name that gave way to one not seen before.

    Names that only changed places, and a name typed over with an existing one, are no renames: following those
    would hand one site's orders to another.
    """
    if before.name not in NAMING:
        return {}
    old_names, new_names = names_in(before), names_in(after)
    found: dict[str, str] = {}
    for old_row, new_row in zip(before.rows, after.rows, strict=False):
        old, new = name_key(old_row[0]), name_key(new_row[0])
        if old_row[0] == new_row[0] or not old or not new or (before.name == "Sites" and ">" in new):
            continue
        if old == new or (old not in new_names and new not in old_names):
            found[old] = text_of(new_row[0])
    targets = [name_key(name) for name in found.values()]
    return found if len(set(targets)) == len(targets) else {}


def rename_everywhere(tables: Tables, naming: str, new_names: Mapping[str, str]) -> Tables:
    known = Names(naming)
    for name in (*names_in(tables[naming]), *new_names):
        known.add(name)
    for name, at, column in _references(tables, naming):
        separator = SEPARATORS.get(column.kind, "")
        rows = tables[name].rows
        replacements: dict[Cell, Cell] = {}
        for cell in {row[at] for row in rows}:
            parts = known.listed_in(text_of(cell)) if column.kind is Kind.NAMES else _names_used(column, cell)
            if any(name_key(part) in new_names for part in parts):
                replacements[cell] = separator.join(new_names.get(name_key(part), part.strip()) for part in parts)
        if replacements:
            rows = [[*r[:at], replacements[r[at]], *r[at + 1 :]] if r[at] in replacements else r for r in rows]
            tables = with_rows(tables, name, rows)
    return tables


def rename_lanes(routes_before: Table, tables: Tables) -> Tables:
    """A route that is named after its stops, as generated ones are, follows their new names."""
    routes, taken = tables["Routes"], names_in(tables["Routes"])
    new_names: dict[str, str] = {}
    for old, new in zip(routes_before.rows, routes.rows, strict=True):
        if old[1] != new[1] and name_key(old[0]) == name_key(_lane_name(old[1])):
            name = _lane_name(new[1])
            if name_key(name) not in taken or name_key(name) == name_key(old[0]):
                taken[name_key(name)] = new_names[name_key(old[0])] = name
    rows = [[new_names[key], *row[1:]] if (key := name_key(row[0])) in new_names else row for row in routes.rows]
    return rename_everywhere(with_rows(tables, "Routes", rows), "Routes", new_names)


def _lane_name(stops: Cell) -> str:
    return " to ".join(stop.strip() for stop in text_of(stops).split(">"))


def is_only_renamed(before: Table, after: Table, new_names: Mapping[str, str]) -> bool:
    """Whether these renames are all that happened to the table's names."""
    expected = [name_key(new_names.get(name_key(row[0]), row[0])) for row in before.rows]
    return expected == [name_key(row[0]) for row in after.rows]


def takes_over_rates(rates: Table, new_names: Mapping[str, str]) -> bool:
    """Whether a site's new name is one that Rates uses for a zone or postcode. It would then mean the site."""
    areas = set(map(compact, {text_of(cell) for column in ("From", "To") for cell in set(rates.values(column))}))
    return any(compact(new) in areas for old, new in new_names.items() if name_key(new) != old)


def dependents(tables: Tables, name: str, rows: Collection[int]) -> dict[str, set[int]]:
    """The rows of other tables that would name something unknown without these, and those that depend on them."""
    if name not in NAMING:
        return {}
    lost = names_in(tables[name]).keys() - names_in(remove_rows(tables, name, rows)[name]).keys()
    found: dict[str, set[int]] = {}
    for other, at, column in _references(tables, name):
        if column.kind is Kind.NAMES:  # a site outlives a vehicle on its list
            continue
        cells = {row[at] for row in tables[other].rows}
        using = {cell for cell in cells if any(name_key(part) in lost for part in _names_used(column, cell))}
        if using:
            found.setdefault(other, set()).update(i for i, row in enumerate(tables[other].rows) if row[at] in using)
    for other, further in dependents(tables, "Routes", found["Routes"]).items() if "Routes" in found else ():
        found.setdefault(other, set()).update(further)
    return found


def _references(tables: Tables, naming: str) -> Iterator[tuple[str, int, Column]]:
    for sheet in SHEETS.values():
        for column in sheet.columns:
            if naming in (column.refers_to, column.may_name):
                yield sheet.name, tables[sheet.name].columns.index(column.name), column


def _names_used(column: Column, cell: Cell) -> list[str]:
    if cell is None:
        return []
    return text_of(cell).split(">") if column.kind is Kind.STOPS else [text_of(cell)]
