"""Notes for the driver that belong to one order. Each is a line of its site's Note, as `Order 4711: ring first`."""

import re
from collections import defaultdict
from collections.abc import Collection, Sequence

from solver.scenario.names import name_key, text_of
from solver.scenario.tables import Cell, Table, Tables

_OF_ORDER = re.compile(r"Order (.+?): .+")


def note_for(note: str, orders: Collection[str]) -> str:
    """The site's own lines, and those of these orders."""
    keys = {"", *map(name_key, orders)}
    return " ".join(" ".join(line for line in note.splitlines() if _order_of(line) in keys).split())


def with_order_notes(tables: Tables, taken: Table, notes: Sequence[Cell]) -> Table:
    """Sites, with the note of each row taken into Demand. What the planner has typed there stays.

    An order that has left keeps its note while it is in Sent, since it may come back. A note without an order number
    could never be taken off again, so it only fills a blank.
    """
    given: defaultdict[str, dict[str, None]] = defaultdict(dict)
    for site, order, note in zip(taken.values("Retailer"), taken.values("Order"), notes, strict=True):
        if words := " ".join(text_of(note).split()):
            given[name_key(site)][f"Order {text_of(order)}: {words}" if text_of(order) else words] = None
    staying = (_orders(tables["Demand"]) | _orders(tables["Sent"])) - _orders(taken)
    sites = tables["Sites"].copy()
    at = sites.columns.index("Note")
    for row in sites.rows:
        site, old = name_key(row[0]), text_of(row[at]).splitlines()
        lines = [line for line in old if not _order_of(line) or (site, _order_of(line)) in staying]
        is_blank = all(map(_order_of, lines))
        lines += [line for line in given.get(site, ()) if _order_of(line) or is_blank]
        if sorted(lines) != sorted(old):
            row[at] = "\n".join(lines) or None
    return sites if sites != tables["Sites"] else tables["Sites"]


def _order_of(line: str) -> str:
    return name_key(found[1]) if (found := _OF_ORDER.fullmatch(line.strip())) else ""


def _orders(table: Table) -> set[tuple[str, str]]:
    return set(zip(*(map(name_key, table.values(column)) for column in ("Retailer", "Order")), strict=True))
