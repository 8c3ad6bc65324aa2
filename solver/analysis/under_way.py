"""Vehicles that have left, and have goods still to collect on their way, when the horizon rolls on."""

from collections import defaultdict
from itertools import count

import numpy as np

from solver.analysis.book import BookEdit
from solver.plan.decisions import decisions
from solver.plan.flows import ends
from solver.plan.plan import Plan
from solver.plan.routes import routes_of
from solver.scenario.scenario import DIMENSIONS, Records
from solver.scenario.sent import tidy
from solver.scenario.tables import Cell


def add_pickups(edit: BookEdit, plan: Plan, done: int) -> list[dict[str, Cell]]:
    """Each collection becomes a route and a vehicle of its own, already paid for, with just the room that it had.

    Gives their rows for the rest of the plan.
    """
    book, old = edit.book, edit.book.scenario
    decided = decisions(old, plan)
    goods = decided.shipments if old.pooled else decided.loads
    goods = goods[goods["service"] < len(old.services)]  # a round or a consignment loads only where it starts
    goods = goods[(goods["period"] <= done) & (ends(routes_of(old), goods).leaves > done)]
    fields = ["service", "period", "board", "alight", *([] if old.pooled else ["trip"])]
    numbers, callers = count(1), defaultdict(list)
    rows: list[dict[str, Cell]] = []
    for key in sorted(set(goods[fields].tolist())):
        load, route = goods[[each == key for each in goods[fields].tolist()]], old.services[key[0]]
        names = (f"{route.route}, under way {number}" for number in numbers)
        name = next(name for name in names if max(book.names[table].find(name) for table in ("Routes", "Vehicles")) < 0)
        ride = _add_pickup(edit, name, load, done)
        for stop in key[2:4]:
            callers[route.stops[stop]].append(name)
        rows += [
            ride | {"Product": old.products[product], "Quantity": quantity, "Trips": 1, "Trip": 1}
            for product, quantity in load[["product", "quantity"]].tolist()
        ]
    for site, vehicles in callers.items():
        if (row := book.row("Sites", site)) is not None and (admitted := book.values("Sites", "Vehicles")[row]):
            edit.put("Sites", row, {"Vehicles": ", ".join([str(admitted), *vehicles])})
    return rows


def _add_pickup(edit: BookEdit, name: str, load: Records, done: int) -> dict[str, Cell]:
    old, (service, period, board, alight) = edit.book.scenario, load[0].tolist()[:4]
    route, room = old.services[service], load["quantity"] @ old.size[load["product"]]
    vehicle: dict[str, Cell] = {
        f"{dimension} capacity": tidy(room[at])
        for at, dimension in enumerate(DIMENSIONS)
        if np.isfinite(old.capacity[route.vehicle, at])
    }
    vehicle["Carries"] = edit.book.values("Vehicles", "Carries")[edit.book.row("Vehicles", route.vehicle) or 0]
    edit.put("Vehicles", None, {"Vehicle": name, **vehicle})
    origin, destination = old.sites[route.stops[board]], old.sites[route.stops[alight]]
    leaves = period + route.offsets[board]
    trip: dict[str, Cell] = {"Route": name, "Vehicle": name, "Period": old.date_of(leaves) or leaves - done}
    terms: dict[str, Cell] = {
        "Stops": f"{origin} > {destination}",
        "Unit cost": tidy(old.unit_cost[service, period]),
        "Volume cost": tidy(old.volume_cost[service, period]) or None,  # a blank keeps a workbook at version 1
        "Weight cost": tidy(old.weight_cost[service, period]) or None,
        "Transit": route.offsets[alight] - route.offsets[board],
        "Max trips": 1,
    }
    edit.put("Routes", None, trip | terms)
    edit.put("Firm trips", None, trip | {"Trips": 1})
    return trip | {"Period": leaves - done, "From": origin, "To": destination}
