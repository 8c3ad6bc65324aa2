"""The rows taken, put together with those that the table has, and what that changes."""

from collections import Counter, defaultdict, deque
from collections.abc import Callable, Hashable, Iterable
from dataclasses import dataclass, field

from solver.excel.importing.matching import ADD, REPLACE, Matching
from solver.excel.importing.naming import site_type
from solver.scenario.names import name_key, quoted, text_of
from solver.scenario.numerals import plain_number
from solver.scenario.schema import SHEETS
from solver.scenario.tables import BadCell, Cell, Table, Tables

NEW, CHANGED, GONE = "new", "changed", "gone"
Row = list[Cell]


@dataclass(frozen=True)
class Change:
    """Of one order, or of one row where there are no order numbers."""

    kind: str  # NEW, CHANGED or GONE
    name: str  # the order's number, or the row's key
    detail: str


@dataclass
class Merged:
    rows: list[Row] = field(default_factory=list)
    sources: dict[int, int] = field(default_factory=dict)  # for each of `rows` that the export gave, the row taken
    unspoken: list[int] = field(default_factory=list)  # of `rows`, those that an update left alone


def merge(old: Table, taken: Table, matching: Matching, left_out: Iterable[Row] = ()) -> Merged:
    """`left_out` are the export's other records: an order that is now cancelled leaves the table."""
    rows = [row + [None] * (len(old.columns) - len(row)) for row in taken.rows]
    if matching.mode in (REPLACE, ADD):
        return _below([row[:] for row in old.rows] if matching.mode == ADD else [], rows)
    if old.name == "Rates":  # a lane's old bands would otherwise stay between its new ones
        lanes = set(map(_keyed(old, ("Vehicle", "From", "To")), rows))
        return _below([row for row in old.rows if _keyed(old, ("Vehicle", "From", "To"))(row) not in lanes], rows)
    if SHEETS[old.name].adds_up:
        return _update_orders(old, rows, matching, list(left_out))
    return _update_rows(old, rows, matching)


def _below(kept: list[Row], rows: list[Row]) -> Merged:
    return Merged(kept + rows, {len(kept) + at: at for at in range(len(rows))})


def _keyed(table: Table, columns: Iterable[str]) -> Callable[[Row], tuple[str, ...]]:
    places = [table.columns.index(column) for column in columns if column in table.columns]
    keys: dict[Cell, str] = {}
    return lambda row: tuple(keys.get(row[at]) or keys.setdefault(row[at], name_key(row[at])) for at in places)


def _spoken(table: Table, matching: Matching) -> set[int]:
    return {table.columns.index(name) for name, text in (matching.columns | matching.constants).items() if text}


def _update_orders(old: Table, rows: list[Row], matching: Matching, left_out: list[Row]) -> Merged:
    key, spoken = SHEETS[old.name].key, _spoken(old, matching)
    number = _keyed(old, ["Order"] if old.name == "Demand" else [])
    line, kept = _keyed(old, key), []
    if not matching.whole_book:
        of_site = _keyed(old, ("Order", key[0]))
        numbers, ended = set(map(number, rows)), set(map(of_site, left_out))
        lines = set(map(line, rows + left_out))
        unnumbered = {line(row) for row in rows + left_out if not any(number(row))}

        def is_spoken_of(row: Row) -> bool:
            if not any(number(row)):
                return line(row) in lines
            return number(row) in numbers or of_site(row) in ended or line(row) in unnumbered

        kept = [row for row in old.rows if not is_spoken_of(row)]
    # A line keeps what the planner has added to it: first where it is unchanged, and then where it has changed.
    is_numbered = "Order" in matching.columns
    passes = [(*key, "Quantity", *["Order"] * is_numbered)] + [("Order", *key[:2])] * is_numbered
    others, staying = [at for at in range(len(old.columns)) if at not in spoken], set(map(id, kept))
    unmatched, free = rows, [row for row in old.rows if id(row) not in staying]
    for columns in passes if any(row[at] is not None for row in free for at in others) else ():
        identity, waiting = _keyed(old, columns), defaultdict[Hashable, deque[Row]](deque)
        for row in free:
            waiting[identity(row)].append(row)
        rest = []
        for row in unmatched:
            if queue := waiting.get(identity(row)):
                before = queue.popleft()
                for at in others:
                    row[at] = before[at]
            else:
                rest.append(row)
        unmatched, free = rest, [row for queue in waiting.values() for row in queue]
    return _below(kept, rows)


def _update_rows(old: Table, rows: list[Row], matching: Matching) -> Merged:
    sheet, spoken = SHEETS[old.name], sorted(_spoken(old, matching))
    key, lots = _keyed(old, sheet.key), old.columns.index("Opening stock") if old.name == "Policies" else -1
    values = [at for at in spoken if old.columns[at] not in sheet.key]
    merged = Merged([row[:] for row in old.rows])
    places = {key(row): at for at, row in reversed(list(enumerate(old.rows)))}
    given: dict[tuple[int, int], Cell] = {}
    for source, row in enumerate(rows):
        place = places.setdefault(key(row), len(merged.rows))
        if place == len(merged.rows):
            merged.rows.append(row[:])
            if old.name == "Sites" and row[1] is None:
                merged.rows[-1][1] = site_type(sheet.columns[0], matching)
        merged.sources.setdefault(place, source)
        for at in (at for at in values if row[at] is not None):
            cell, before = row[at], given.get((place, at))
            if before is not None and at == lots:
                cell = _sum(before, cell)
            elif before is not None and name_key(before) != name_key(cell) and not isinstance(before, BadCell):
                reason = (
                    f"{quoted(row[0])} has two rows, with {quoted(before)} and {quoted(cell)} as {old.columns[at]}."
                )
                cell = BadCell(f"{text_of(before)} or {text_of(cell)}", f"{reason} Keep one, or leave this column out.")
            elif before is not None:
                cell = before
            merged.rows[place][at] = given[place, at] = cell
    merged.unspoken = [at for at in range(len(old.rows)) if at not in merged.sources]
    return merged


def _sum(one: Cell, other: Cell) -> Cell:
    if isinstance(one, int | float) and isinstance(other, int | float):
        return plain_number(round(one + other, 9))
    return other if isinstance(one, int | float) else one


def total(table: Table, rows: Iterable[Row]) -> float | None:
    """Of the column that counts goods, if the table has one."""
    column = {"Demand": "Quantity", "Arrivals": "Quantity", "Policies": "Opening stock"}.get(table.name)
    if column is None:
        return None
    at = table.columns.index(column)
    return plain_number(round(sum(cell for row in rows if isinstance(cell := row[at], int | float)), 6))


def changes(old: Table, new: Table, tables: Tables) -> tuple[list[Change], int]:
    """What is new, changed and gone, and how many are as they were. `tables` tell what the codes stand for."""
    sites, products = _captions(tables["Sites"], "Name"), _captions(tables["Products"], "Description")
    sheet, groups = SHEETS[old.name], []
    order = old.columns.index("Order") if old.name == "Demand" else None
    key, whole = _keyed(old, sheet.key), _keyed(old, old.columns)
    for table in (old, new):
        grouped: dict[Hashable, list[Row]] = defaultdict(list)
        for row in table.rows:
            if row.count(None) < len(row):
                grouped[(order is not None and name_key(row[order])) or key(row)].append(row)
        groups.append(grouped)
    before, after = groups

    def name(rows: list[Row]) -> str:
        parts = (text_of(rows[0][old.columns.index(column)]) for column in sheet.key)
        return (order is not None and text_of(rows[0][order])) or ", ".join(filter(None, parts))

    def content(rows: list[Row]) -> str:
        if not sheet.adds_up:
            cells = zip(old.columns, rows[0], strict=True)
            return ", ".join(f"{c} {text_of(cell)}" for c, cell in cells if cell is not None and c not in sheet.key)
        units = f"{total(old, rows):,} units"
        return f"{units} for {sites(rows[0][0])}, due {text_of(rows[0][2])}" if order and rows[0][order] else units

    found = [Change(NEW, name(rows), content(rows)) for each, rows in after.items() if each not in before]
    found += [
        Change(CHANGED, name(rows), _difference(old, before[each], rows, products))
        for each, rows in after.items()
        if each in before and Counter(map(whole, rows)) != Counter(map(whole, before[each]))
    ]
    same = len(after) - len(found)
    return found + [Change(GONE, name(rows), content(rows)) for each, rows in before.items() if each not in after], same


def _captions(table: Table, column: str) -> Callable[[Cell], str]:
    known = {name_key(row[0]): text_of(cell) for row, cell in zip(table.rows, table.values(column), strict=True)}
    return lambda code: known.get(name_key(code)) or text_of(code)


def _difference(table: Table, before: list[Row], after: list[Row], products: Callable[[Cell], str]) -> str:
    parts, adds_up = [], SHEETS[table.name].adds_up
    for at, column in enumerate(table.columns):
        was, now = (", ".join(sorted({text_of(row[at]) or "blank" for row in rows})) for rows in (before, after))
        if name_key(was) != name_key(now) and not (adds_up and column in ("Product", "Quantity")):
            parts.append(f"{column} {was} to {now}")
    for product in dict.fromkeys(row[1] for row in before + after) if adds_up and len(before + after) < 400 else ():
        old, new = (total(table, (row for row in rows if row[1] == product)) for rows in (before, after))
        parts += [f"{products(product)}: {old:,} to {new:,}"] * (old != new)
    return "; ".join(parts[:6]) + " and more" * (len(parts) > 6) or "its lines differ"
