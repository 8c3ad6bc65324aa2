"""The record of what has left, by order line. Rolling forward writes it, and an import of orders is held against it."""

from collections.abc import Collection
from dataclasses import replace
from datetime import date, timedelta
from typing import NamedTuple

from solver.scenario.dates import is_plausible
from solver.scenario.names import name_key, text_of
from solver.scenario.numerals import plain_number
from solver.scenario.schema import SENT_STATES, SHEETS
from solver.scenario.spelling import Spelling
from solver.scenario.tables import Cell, Table, Tables, make_tables

# The firm's own system still lists the goods as to be sent; it no longer does; they came back.
SENT, BOOKED, PUT_BACK = SENT_STATES


class Line(NamedTuple):
    """What identifies an order line from one export to the next."""

    retailer: str
    product: str
    order: str
    due: Cell


class Sending(NamedTuple):
    row: int
    line: Line
    quantity: float
    listed: float  # what the last export before it left had for the whole line
    state: str


class Record:
    """Reads Demand and Sent as they stand, without needing the rest of the scenario to be valid."""

    def __init__(self, tables: Tables) -> None:
        self._spelling = Spelling(make_tables() | {name: tables[name] for name in ("Settings", "Demand", "Sent")})
        start, days = (self._spelling.setting(name) for name in ("Start date", "Period days"))
        self._start, self._days = start if isinstance(start, date) else None, days if isinstance(days, int) else 1
        self.lines = self._lines("Demand", "Period")  # [row of Demand]
        self.quantities = self._numbers("Demand", "Quantity")
        facts = zip(
            self._lines("Sent", "Due"),
            *(self._numbers("Sent", column) for column in ("Quantity", "Listed")),
            (text_of(state) or SENT for state in self.cells("Sent", "State")),
            strict=True,
        )
        self.sendings = [each for row, fields in enumerate(facts) if (each := Sending(row, *fields)).quantity > 0]

    @property
    def keeps_stock(self) -> bool:
        return self._spelling.setting("Unlimited stock") not in (True, "yes")

    def cells(self, table: str, column: str) -> list[Cell]:
        return self._spelling.columns[table, column].cells

    def owed(self) -> dict[Line, float]:
        totals: dict[Line, float] = {}
        for line, quantity in zip(self.lines, self.quantities, strict=True):
            totals[line] = totals.get(line, 0) + quantity
        return totals

    def _numbers(self, table: str, column: str) -> list[float]:
        return [cell if isinstance(cell, int | float) else 0 for cell in self.cells(table, column)]

    def _lines(self, table: str, due: str) -> list[Line]:
        names = (map(name_key, self.cells(table, column)) for column in ("Retailer", "Product", "Order"))
        return [Line(*fields) for fields in zip(*names, map(self._day, self.cells(table, due)), strict=True)]

    def _day(self, cell: Cell) -> Cell:
        if self._start and is_plausible(self._start) and isinstance(cell, int) and abs(cell * self._days) < 100_000:
            return self._start + timedelta((cell - 1) * self._days)
        return cell


def tidy(quantity: float) -> int | float:
    return plain_number(max(0.0, round(float(quantity), 9)))


def put_back(tables: Tables, rows: Collection[int]) -> Tables:
    """The goods of these rows of Sent are owed again, and are back at the warehouse that they left."""
    record = Record(tables)
    sent, demand, policies = (replace(tables[name].copy(), origin=None) for name in ("Sent", "Demand", "Policies"))
    row_of = {line: row for row, line in enumerate(record.lines)}
    warehouses = {name_key(site) for site, kind, *_ in tables["Sites"].rows if name_key(kind) == "warehouse"}
    for each in record.sendings:
        if each.row not in rows or each.state == PUT_BACK:
            continue
        cells = {column.name: record.cells("Sent", column.name)[each.row] for column in SHEETS["Sent"].columns}
        sent.rows[each.row][sent.columns.index("State")] = PUT_BACK
        if each.line not in row_of:
            row_of[each.line] = len(demand.rows)
            record.quantities.append(0)
            demand.append({name: cells[name] for name in ("Retailer", "Product", "Order")} | {"Period": cells["Due"]})
        record.quantities[row := row_of[each.line]] += each.quantity
        demand.rows[row][demand.columns.index("Quantity")] = tidy(record.quantities[row])
        if record.keeps_stock and name_key(cells["From"]) in warehouses:
            _restock(policies, cells["From"], cells["Product"], each.quantity)
    return tables | {"Sent": sent, "Demand": demand, "Policies": policies}


def _restock(policies: Table, site: Cell, product: Cell, quantity: float) -> None:
    stocks = Spelling(make_tables() | {"Policies": policies}).columns["Policies", "Opening stock"].cells
    rows = {name_key(row[1]): at for at, row in enumerate(policies.rows) if name_key(row[0]) == name_key(site)}
    known = (stocks[rows[key]] for key in (name_key(product), "") if key in rows)
    stock = tidy(next((cell for cell in known if isinstance(cell, int | float)), 0) + quantity)
    if name_key(product) in rows:
        policies.rows[rows[name_key(product)]][policies.columns.index("Opening stock")] = stock
    else:
        policies.append({"Site": site, "Product": product, "Opening stock": stock})


def rows_of_orders(tables: Tables, orders: Collection[str]) -> dict[str, list[int]]:
    """For each order number, the rows of Sent on which it last left."""
    record, found = Record(tables), {}
    days = record.cells("Sent", "Left")
    for order in orders:
        rows = [each.row for each in record.sendings if each.line.order == name_key(order) and each.state != PUT_BACK]
        found[order] = [row for row in rows if days[row] == days[rows[-1]]]
    return found
