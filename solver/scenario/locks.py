"""Locks: deliveries that the planner has settled. They name orders, so they outlive a new order book."""

from collections import defaultdict

import numpy as np

from solver.scenario.arrays import Records
from solver.scenario.names import name_key, quoted
from solver.scenario.network import Products, Sites, Vehicles
from solver.scenario.overlay import within_horizon
from solver.scenario.rows import BLANK, FAULTY, Rows
from solver.scenario.scenario import LOCK, Scenario
from solver.scenario.settings import Settings

_SPECK = 1e-9


def read_locks(
    scenario: Scenario, rows: Rows, settings: Settings, sites: Sites, products: Products, vehicles: Vehicles
) -> Records:
    if not rows.used.any():
        return np.zeros(0, LOCK)
    arrives, due = settings.periods_of(rows), settings.periods_of(rows, "Due")
    quantity, vehicle = rows.numbers("Quantity", settings.whole_units), rows.references("Vehicle", vehicles.names)
    retailers, goods, labels, routes = (rows.cells(name) for name in ("Retailer", "Product", "Order", "Route"))
    vague = rows.used & ~rows.filled["Order"] & ~rows.filled["Due"]
    rows.report(vague, "Order", "A lock needs the Order or its Due period. Fill in one, or delete the row.")
    sound = rows.filled["Retailer"] & (arrives > BLANK) & (due != FAULTY) & (vehicle != FAULTY) & ~vague
    kept = np.flatnonzero(within_horizon(rows, sound, arrives, scenario.periods))

    lines = scenario.order_lines
    order, left = scenario.order_index(lines).tolist(), (lines["quantity"] - lines["covered"]).tolist()
    product_of, due_of = lines["product"].tolist(), lines["due"].tolist()
    lines_of: dict[tuple[int, str | int], list[int]] = defaultdict(list)
    for line, retailer in enumerate(lines["retailer"].tolist()):
        lines_of[retailer, name_key(scenario.order_labels[line])].append(line)
        lines_of[retailer, due_of[line]].append(line)
    services: dict[str, list[int]] = defaultdict(list)
    for at, each in enumerate(scenario.services):
        services[name_key(each.route)].append(at)

    locks, gone, shrunk = [], [], {}
    # A lock without a Quantity takes what those with one leave.
    for row in kept[np.argsort(np.isnan(quantity[kept]), kind="stable")].tolist():
        retailer, product = sites.names.find(retailers[row]), products.names.find(goods[row])
        meant = [
            line
            for line in lines_of.get((retailer, name_key(labels[row]) or int(due[row])), ())
            if due[row] in (BLANK, due_of[line]) and (goods[row] is None or product == product_of[line])
            if order[line] >= 0
        ]
        if not meant:
            gone.append(row)
            continue
        service = _service(scenario, rows, row, services.get(name_key(routes[row]), []), vehicle[row], retailer)
        wanted = np.inf if np.isnan(quantity[row]) else float(quantity[row])
        if wanted < np.inf and len({product_of[line] for line in meant}) > 1:
            rows.report([row], "Product", "This order has several products. Say which one the Quantity is of.")
        elif service != FAULTY:
            by = scenario.services[service].vehicle if service >= 0 else max(int(vehicle[row]), -1)
            taken: dict[int, float] = defaultdict(float)
            for line in meant:
                units = min(wanted, left[line])
                taken[order[line]], left[line], wanted = taken[order[line]] + units, left[line] - units, wanted - units
            locks += [(at, units, arrives[row], by, service, row) for at, units in taken.items() if units > _SPECK]
            if _SPECK < wanted < np.inf:
                shrunk[row] = sum(taken.values())
    rows.warn(sorted(gone), "Retailer", "Demand no longer has this order, so its lock is skipped.")
    rows.warn(
        sorted(shrunk), "Quantity", lambda row: f"The order has only {shrunk[row]:g} left, so that much is locked."
    )
    found = np.sort(np.array(locks, LOCK), order=["row", "order"])
    first, last = (periods[found["order"]] for periods in scenario.order_periods)
    outside = np.unique(found["row"][(found["arrives"] < first) | (found["arrives"] > last)]).tolist()
    rows.warn(outside, "Period", "This is outside the order's window, which a lock does not lift. Move or delete it.")
    return found


def _service(scenario: Scenario, rows: Rows, row: int, named: list[int], vehicle: int, retailer: int) -> int:
    """The one of the `named` services that the lock means: -1 if it names no route, FAULTY if it is at fault."""
    if not rows.filled["Route"][row]:
        return -1
    route, fitting = (
        quoted(rows.cells("Route")[row]),
        [at for at in named if vehicle in (BLANK, scenario.services[at].vehicle)],
    )
    if not named:
        rows.report([row], "Route", f"{route} is not in Routes or Firm rounds. Correct it, or leave it blank.")
    elif len(fitting) != 1:
        rows.report([row], "Vehicle", f"Name one of the vehicles that run {route}.")
    elif retailer not in scenario.services[fitting[0]].stops[1:]:
        rows.report([row], "Route", f"{route} does not call at {quoted(scenario.sites[retailer])}.")
    else:
        return fitting[0]
    return FAULTY
