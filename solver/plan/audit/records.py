"""The plan as a document: its records must name things that exist, and its sums must be right."""

from collections import Counter
from dataclasses import asdict

import numpy as np

from solver.plan.audit.replay import Fault, Replay, figure, outside
from solver.plan.plan import Plan
from solver.scenario.scenario import RouteKind, Scenario


def unreadable(scenario: Scenario, plan: Plan) -> list[Fault]:
    """What no rule could be checked beside."""
    ranges = {
        "service": (0, len(plan.routes)),
        "period": (1, scenario.periods + 1),
        "product": (0, len(scenario.products)),
        "retailer": (scenario.first_retailer, len(scenario.sites)),
    }
    faults = []
    for table in ("dispatches", "shipments", "loads", "unmet"):
        records = getattr(plan, table)
        for field in records.dtype.names:
            if field in ranges and outside(records[field], *ranges[field]).any():
                faults.append(f"The plan's {table} name a {field} that the scenario does not have")
        amount = records["trips" if table == "dispatches" else "quantity"]
        if not np.all(np.isfinite(amount) & (amount > 0)):
            faults.append(f"The plan's {table} hold an amount that is not a number above 0")
    for route in plan.routes:
        known = 0 <= route.vehicle < len(scenario.vehicles) and len(route.stops) == len(route.offsets) > 1
        if not known or min(*route.stops, *route.offsets) < 0 or max(route.stops) >= len(scenario.sites):
            faults.append(f"The route {route.route} names a vehicle or a stop that the scenario does not have")
    if not faults:
        stops = np.array([len(route.stops) for route in plan.routes], np.int64)
        for goods in (plan.shipments, plan.loads):
            if ((goods["board"] < 0) | outside(goods["alight"], goods["board"] + 1, stops[goods["service"]])).any():
                faults.append("Some goods do not ride from one stop to a later one")
        names = Counter(route.route.casefold() for route in plan.routes)
        faults += [
            f"Two routes have the name {route.route}"
            for route in plan.routes
            if route.kind is not RouteKind.LISTED
            and names[route.route.casefold()] > 1
            and not _firm(scenario, route.route)
        ]
    return [Fault(text) for text in dict.fromkeys(faults)]


def _firm(scenario: Scenario, name: str) -> bool:
    """The scenario may itself give one name to several vehicles' routes."""
    return sum(each.route == name for each in scenario.services) > 1


def fractions(replay: Replay) -> None:
    plan = replay.plan
    for table in ("shipments", "loads", "unmet") if replay.scenario.whole_units else ():
        quantity = getattr(plan, table)["quantity"]
        if np.any(np.abs(quantity - np.rint(quantity)) > 1e-7):
            text = f"The plan's {table} hold a fraction of a unit, though Whole units is yes"
            replay.faults.append(Fault(text, "Whole units"))


def statement(replay: Replay) -> None:
    scenario, plan, total = replay.scenario, replay.plan, sum(replay.costs.values())
    # A running total that should be 0 may be off in its last digits, and is then multiplied by a rate.
    rates = (scenario.holding_cost, scenario.early_penalty, scenario.late_penalty)
    dearest = max(rate.max(initial=0) for rate in rates)
    dearest += sum(rate for rate in (scenario.outside_penalty, scenario.safety_penalty) if np.isfinite(rate))
    slack = 1e-7 * abs(total) + 1e-11 * dearest * plan.shipments["quantity"].sum()
    for part, stated in asdict(plan.costs).items():
        if not abs(stated - replay.costs[part]) <= slack:
            text = f"The cost of {part.replace('_', ' ')} is stated as {figure(stated)}, but is "
            replay.faults.append(Fault(text + figure(replay.costs[part])))
    if not replay.faults and not plan.bound <= total + 10 * slack:
        replay.faults.append(Fault(f"The lower bound {figure(plan.bound)} is above the plan's cost {figure(total)}"))
