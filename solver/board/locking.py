"""Locks, as edits of the sheets Locks, Firm rounds and Firm trips. Each gives new tables."""

from collections import Counter
from collections.abc import Collection, Iterable, Mapping
from dataclasses import replace

import numpy as np

from solver.board.board import STOCK, TRAY, Board, Drop, Trip
from solver.board.edits import Refused
from solver.plan.booking import Bookings, sheet_for
from solver.plan.costing import recosted
from solver.plan.plan import Plan
from solver.scenario.check import build
from solver.scenario.names import name_key
from solver.scenario.problems import InputError
from solver.scenario.scenario import Records, Scenario
from solver.scenario.tables import Cell, Tables

LOCKS = ("Locks", "Firm rounds", "Firm trips")


def locks_on(board: Board, drop: Drop) -> Records:
    """The scenario's locks on the drop's order: in the tray all of them, and else those that its trip could honour."""
    locks = board.scenario.locks
    if not len(locks) or drop.order == STOCK:
        return locks[:0]
    locks = locks[np.isin(locks["order"], board.line_orders[board.goods(drop)["line"]])]
    return locks if drop.trip == TRAY else locks[locks["arrives"] == board.arrival(drop)]


def lock_to_day(tables: Tables, board: Board, drop: Drop) -> Tables:
    return _edited(unlock_drop(tables, board, drop), "Locks", add=_lock_rows(board, drop))


def lock_to_trip(tables: Tables, board: Board, drop: Drop) -> Tables:
    """The trip becomes firm, since only a firm round can be named. Its other goods stay free."""
    trip = board.trips[drop.trip]
    tables = make_firm(unlock_drop(tables, board, drop), board, drop.trip)
    return _edited(tables, "Locks", add=_lock_rows(board, drop, trip))


def unlock_drop(tables: Tables, board: Board, drop: Drop) -> Tables:
    return _edited(tables, "Locks", drop=_rows_locking(tables, board, drop))


def lock_trip(tables: Tables, board: Board, at: int) -> Tables:
    """With its load, and with the other trips of its dispatch."""
    trip = board.trips[at]
    drops = [drop for each, other in enumerate(board.trips) if other[:2] == trip[:2] for drop in board.drops[each]]
    old = {row for drop in drops for row in _rows_locking(tables, board, drop, trip)}
    new = [row for drop in drops for row in _lock_rows(board, drop, trip)]
    return _edited(make_firm(tables, board, at), "Locks", old, new)


def make_firm(tables: Tables, board: Board, at: int) -> Tables:
    route, period = board.trips[at][:2]
    trips = sum(trip.vehicles for trip in board.trips if trip[:2] == (route, period))
    return Bookings(tables, board.scenario).with_trips({(route, period): trips})


def unlock_trip(tables: Tables, board: Board, at: int) -> Tables:
    """It is firm no more, and nothing is locked to it. Locks to its day stay."""
    scenario, (route, period) = board.scenario, board.trips[at][:2]
    rows = [
        row
        for order, _, arrives, _, service, row in scenario.locks.tolist()
        if service >= 0 and scenario.services[service] == route
        if arrives == period + route.offsets[route.stops.index(scenario.orders["retailer"][order], 1)]
    ]
    released = _edited(tables, sheet_for(route), Bookings(tables, scenario).rows(route, period))
    return _edited(released, "Locks", rows)


def loosens(before: Tables, after: Tables) -> bool:
    kept = {sheet: set(map(tuple, after[sheet].rows)) for sheet in LOCKS}
    return any(tuple(row) not in kept[sheet] for sheet in LOCKS for row in before[sheet].rows)


def under_locks(tables: Tables, plan: Plan) -> tuple[Scenario, Plan]:
    """The same plan for tables that differ in their locks. Raises Refused if those cannot stand."""
    try:
        scenario = build(tables)[0]
    except InputError as error:
        raise Refused(next(problem.message for problem in error.problems if problem.is_error)) from None
    return scenario, recosted(scenario, plan)


def _rows_locking(tables: Tables, board: Board, drop: Drop, trip: Trip | None = None) -> set[int]:
    """Two numbered orders may ask for the same product on the same day, and each has its own rows."""
    locks, scenario = locks_on(board, drop), board.scenario
    if trip is not None:  # what is locked to another trip stays so
        locks = locks[[at < 0 or scenario.services[at] == trip.route for at in locks["service"].tolist()] or slice(0)]
    if not len(locks):
        return set()
    rows, labels = set(locks["row"].tolist()), tables["Locks"].values("Order")
    own = "", name_key(scenario.order_labels[board.goods(drop)["line"][0]])
    return {row for row in rows if name_key(labels[row]) in own}


def _lock_rows(board: Board, drop: Drop, trip: Trip | None = None) -> list[dict[str, Cell]]:
    """One row for a whole order, which then holds even if its quantities change. Else one for each product."""
    if drop.order == STOCK:
        return []
    scenario, goods, lines = board.scenario, board.goods(drop), board.scenario.order_lines
    label, due = scenario.order_labels[goods["line"][0]], int(lines["due"][goods["line"][0]])
    cells: dict[str, Cell] = {"Retailer": scenario.sites[drop.site], "Order": label or None}
    cells["Period"] = scenario.period_cell(board.arrival(drop))
    if trip is not None:
        cells |= {"Vehicle": scenario.vehicles[trip.route.vehicle], "Route": trip.route.route}
    meant = [
        at
        for at in np.flatnonzero(lines["retailer"] == drop.site).tolist()
        if (name_key(scenario.order_labels[at]) == name_key(label) if label else lines["due"][at] == due)
    ]
    if np.isclose((lines["quantity"] - lines["covered"])[meant].sum(), goods["quantity"].sum(), rtol=1e-9):
        return [cells if label else cells | {"Due": scenario.period_cell(due)}]
    parts: Counter[tuple[int, int]] = Counter()
    for line, product, quantity in goods[["line", "product", "quantity"]].tolist():
        parts[int(lines["due"][line]), product] += quantity
    return [
        cells
        | {"Due": scenario.period_cell(period), "Product": scenario.products[product], "Quantity": _units(quantity)}
        for (period, product), quantity in parts.items()
    ]


def _edited(tables: Tables, sheet: str, drop: Collection[int] = (), add: Iterable[Mapping[str, Cell]] = ()) -> Tables:
    rows = [row for at, row in enumerate(tables[sheet].rows) if at not in drop]
    table = replace(tables[sheet], rows=rows, origin=None)
    for cells in add:
        table.append(cells)
    return tables | {sheet: table}


def _units(quantity: float) -> int | float:
    return round(quantity) if abs(quantity - round(quantity)) < 1e-9 else float(f"{quantity:.12g}")
