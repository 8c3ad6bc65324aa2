"""Completes a plan of deliveries with the purchases and trunk trips that keep its warehouses stocked.

A planner's list of orders says nothing of these, and without them it could not be compared with a whole plan. So what
leaves each site is made the demand of a retailer at its gate, and that smaller scenario is solved.
"""

from collections.abc import Callable
from dataclasses import replace
from itertools import count

import numpy as np

from solver.plan.costing import make_plan
from solver.plan.decisions import Decisions, in_scenario
from solver.plan.flows import ends
from solver.plan.plan import Plan
from solver.plan.records import group
from solver.plan.routes import Routes
from solver.plan.sheets import plan_from_sheets, plan_sheets
from solver.scenario.check import build
from solver.scenario.names import label_key, name_key, text_of
from solver.scenario.scenario import Records, Scenario
from solver.scenario.tables import Cell, Tables, copy_tables

DELIVERY_TABLES = ("Demand", "Rounds", "Distances", "Firm rounds", "Locks")
LOOSE_WINDOWS = ("Window rule", "Outside window penalty")


def fed(tables: Tables, scenario: Scenario, deliveries: Plan, search: Callable[[Scenario], Plan]) -> Plan:
    """What cannot be brought in time is left out, for the audit to find."""
    taken = [
        name_key(name) for name in (*scenario.sites, *scenario.vehicles, *(each.route for each in scenario.services))
    ]
    gate = next(name for name in map("gate{}".format, count(1)) if not any(name in each for each in taken))
    upstream = build(_upstream_tables(tables, scenario, deliveries, gate))[0]
    sheets = plan_sheets(upstream, search(upstream), details=False)
    sheets = {name: frame[frame["Vehicle"] != gate] for name, frame in sheets.items() if "Vehicle" in frame}
    trunks = plan_from_sheets(scenario, sheets)

    def both(name: str) -> Records:
        more = getattr(trunks, name).copy()
        if name == "dispatches":  # a firm trip to shops alone is the list's business
            more = more[[min(trunks.routes[at].stops[1:]) < scenario.first_retailer for at in more["service"]]]
        more["service"] += len(deliveries.routes)
        return np.concatenate([getattr(deliveries, name), more])

    given = Decisions(both("dispatches"), both("shipments"), both("loads"), deliveries.unmet, ())
    sent, goods, loads, unmet, made = in_scenario(scenario, Routes(deliveries.routes + trunks.routes), given, True)
    return make_plan(scenario, sent, goods, loads, unmet, made=made)


def _upstream_tables(tables: Tables, scenario: Scenario, deliveries: Plan, gate: str) -> Tables:
    """`gate` is a word that no name holds. It names the vehicle, the routes and the retailers that are added."""
    tables = {name: replace(table, origin=None) for name, table in copy_tables(tables).items()}
    for name in DELIVERY_TABLES:
        tables[name].rows = []
    fixed: dict[str, Cell] = {"Periods": scenario.periods, "Start date": scenario.start_date}
    replaced = set(map(label_key, (*fixed, *LOOSE_WINDOWS)))
    tables["Settings"].rows = [row for row in tables["Settings"].rows if label_key(row[0]) not in replaced]
    for setting, value in fixed.items():
        tables["Settings"].append({"Setting": setting, "Value": value})
    admitted = tables["Sites"].columns.index("Vehicles")
    for row in tables["Sites"].rows:
        row[admitted] = f"{text_of(row[admitted])}, {gate}" if text_of(row[admitted]) else None

    goods, (origin, leaves, _, _) = deliveries.shipments, ends(deliveries.routes, deliveries.shipments)
    volume = float(goods["quantity"] @ scenario.size[goods["product"], 0])
    tables["Vehicles"].append({"Vehicle": gate, "Volume capacity": 2 * volume or 1})
    prices = [scenario.trip_cost, scenario.unit_cost, scenario.price, scenario.holding_cost * scenario.periods]
    prices += [card.price + card.minimum + card.rate * card.up_to for card in scenario.tariffs]
    shortage = 100 * max(float(each.max(initial=0)) for each in prices) or 1
    for site in np.unique(origin).tolist():
        name = f"{gate} {site}"
        tables["Sites"].append({"Site": name, "Type": "retailer"})
        tables["Policies"].append({"Site": name, "Early window": 0, "Late window": 0, "Unmet penalty": shortage})
        tables["Routes"].append({"Route": name, "Stops": f"{scenario.sites[site]} > {name}", "Vehicle": gate})
        for period in np.unique(leaves[(origin == site) & (leaves <= scenario.frozen_until)]).tolist():
            tables["Firm trips"].append({"Route": name, "Vehicle": gate, "Period": period, "Trips": 1})
    first, member = group(origin, goods["product"], leaves)
    for at, quantity in zip(first.tolist(), np.bincount(member, goods["quantity"]).tolist(), strict=True):
        order: dict[str, Cell] = {
            "Retailer": f"{gate} {origin[at]}",
            "Product": scenario.products[goods["product"][at]],
        }
        if leaves[at] <= scenario.periods:
            tables["Demand"].append(order | {"Period": int(leaves[at]), "Quantity": quantity})
    return tables
