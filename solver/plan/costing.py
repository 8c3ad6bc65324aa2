"""Turns decisions into a Plan: tidy records, and their true cost by part."""

from collections.abc import Sequence
from typing import Any, TypeAlias

import numpy as np

from solver.plan.decisions import Decisions, decisions, own_routes
from solver.plan.flows import Ends, ends, stock_flows
from solver.plan.plan import DISPATCH, LOAD, PRICE, SHIPMENT, Costs, Plan
from solver.plan.prices import carriage, quoted_consignments, round_lengths, trip_prices
from solver.plan.records import by_dispatch, dispatch_rows, merged, tally
from solver.plan.routes import Routes
from solver.scenario.scenario import ORDER, Floats, Ints, Records, Scenario, Service
from solver.scenario.tolerances import DUST, LAST_DIGITS, NEARLY_WHOLE

Rows: TypeAlias = Records | Sequence[tuple[Any, ...]]


def make_plan(
    scenario: Scenario,
    dispatches: Rows,
    shipments: Rows,
    loads: Rows | None = None,
    unmet: Rows | None = None,
    bound: float = 0.0,
    made: Sequence[Service] = (),
) -> Plan:
    """Merges, sorts and costs the records. It mends nothing: whether the plan keeps the rules is for the audit.

    `service` counts the scenario's services, and then on into `made`: rounds and lanes, which need no names. Equal
    ones become one route. Without `loads`, each dispatch of a single trip gets its shipments as its load.
    """
    sent = merged(np.asarray(dispatches, DISPATCH), "trips")
    sent = sent[sent["trips"] != 0]
    goods = _tidy(scenario, shipments, SHIPMENT)
    if scenario.pooled:
        loaded = np.zeros(0, LOAD)
    else:
        loaded = _single_loads(sent, goods) if loads is None else _tidy(scenario, loads, LOAD)
    missed = _tidy(scenario, [] if unmet is None else unmet, ORDER)
    routes, listed, sent, goods, loaded = own_routes(scenario, Decisions(sent, goods, loaded, missed, tuple(made)))
    km, consignments = round_lengths(scenario, routes), quoted_consignments(scenario, routes, loaded)
    unit_costs, prices = carriage(scenario, routes, listed, goods), np.zeros(len(sent), PRICE)
    prices["trips"] = sent["trips"] * trip_prices(scenario, routes, listed, km, sent)
    prices["trips"] += by_dispatch(sent, consignments, consignments["price"])
    prices["unit_costs"] = by_dispatch(sent, goods, unit_costs)
    service, firm = listed[sent["service"]], np.zeros(len(sent), np.int64)
    firm[service >= 0] = scenario.firm_trips[service[service >= 0], sent["period"][service >= 0]]
    costs = _costs(scenario, routes, goods, missed, prices["trips"].sum(), unit_costs.sum())
    plan = Plan(
        routes, km, sent, prices, firm, goods, loaded, consignments, missed, costs, 0, unmet_cost(scenario, missed)
    )
    return plan.with_bound(bound)


def recosted(scenario: Scenario, plan: Plan, bound: float = 0.0) -> Plan:
    """The same decisions at this scenario's costs. It may be a variant of the plan's own."""
    sent, goods, loads, unmet, made = decisions(scenario, plan)
    return make_plan(scenario, sent, goods, loads if len(loads) else None, unmet, bound, made)


def _costs(
    scenario: Scenario, routes: Routes, shipments: Records, unmet: Records, trips: float, unit_costs: float
) -> Costs:
    """What a forbidden thing would cost is left out, so that the cost of a faulty plan is finite too."""
    where = ends(routes, shipments)
    product, quantity = shipments["product"], shipments["quantity"]
    first, last = scenario.first_warehouse, scenario.first_retailer

    bought = (where.origin < first) & (where.leaves <= scenario.periods)
    purchases = quantity[bought] @ scenario.price[where.origin[bought], product[bought], where.leaves[bought]]

    stock = stock_flows(scenario, routes, shipments)[2][:, :, 1:]
    # A faulty plan may overdraw a warehouse, which earns it nothing.
    holding = (np.maximum(stock, 0).sum(axis=2) * scenario.holding_cost[first:]).sum()
    moved = (where.origin >= first) & (where.origin < last) & (where.destination < last)
    on_the_road = (quantity * (where.arrives - where.leaves))[moved]
    holding += on_the_road @ scenario.holding_cost[where.origin[moved], product[moved]]

    penalties = _timing_penalties(scenario, shipments, where, unmet)
    penalties += unmet_cost(scenario, unmet)
    if np.isfinite(scenario.safety_penalty):
        penalties += scenario.safety_penalty * np.maximum(scenario.stock_floor[first:, :, 1:] - stock, 0).sum()

    parts = purchases, trips, unit_costs, holding, penalties
    # A sum that should be 0 must not show as a sliver, and the others keep their digits whatever the unit of money.
    noise = LAST_DIGITS * sum(map(abs, parts))
    return Costs(*(float(f"{part:.15g}") if abs(part) > noise else 0.0 for part in parts))


def unmet_cost(scenario: Scenario, unmet: Records) -> float:
    return float(unmet["quantity"] @ np.nan_to_num(scenario.unmet_penalties(unmet), posinf=0))


def _tidy(scenario: Scenario, rows: Rows, dtype: np.dtype[Any]) -> Records:
    records = merged(np.asarray(rows, dtype), "quantity")
    quantity = records["quantity"]
    whole = np.rint(quantity)
    close = np.abs(quantity - whole) <= (NEARLY_WHOLE if scenario.whole_units else 1e-9)
    quantity[close] = whole[close]
    return records[~(np.abs(quantity) <= DUST)]


def _single_loads(dispatches: Records, shipments: Records) -> Records:
    return on_first_trip(shipments[np.append(dispatches["trips"], 0)[dispatch_rows(dispatches, shipments)] == 1])


def on_first_trip(shipments: Records) -> Records:
    loads = np.ones(len(shipments), LOAD)
    for name in SHIPMENT.names or ():
        loads[name] = shipments[name]
    return loads


def _timing_penalties(scenario: Scenario, shipments: Records, where: Ends, unmet: Records) -> float:
    """On running totals, with one row for each retailer and product that has orders or deliveries."""
    horizon = scenario.periods
    retailer, product, due = (np.concatenate([scenario.orders[f], unmet[f]]) for f in ("retailer", "product", "due"))
    wanted = np.concatenate([scenario.orders["quantity"], -unmet["quantity"]])
    final = where.destination >= scenario.first_retailer
    shop, item = where.destination[final], shipments["product"][final]

    active = np.zeros(scenario.early_penalty.shape, bool)
    active[retailer, product] = active[shop, item] = True
    row_of = np.cumsum(active).reshape(active.shape) - 1
    shape = (int(active.sum()), horizon + 2)

    def so_far(rows: Ints, periods: Ints, amounts: Floats) -> Floats:
        return np.cumsum(tally(shape, (rows, np.clip(periods, 0, horizon + 1)), amounts), axis=1)

    row = row_of[retailer, product]
    delivered = so_far(row_of[shop, item], where.arrives[final], shipments["quantity"][final])[:, 1:-1]
    fallen_due = so_far(row, due, wanted)
    ahead = delivered - fallen_due[:, 1:-1]
    cost = np.maximum(ahead, 0).sum(axis=1) @ scenario.early_penalty[active]
    cost += np.maximum(-ahead, 0).sum(axis=1) @ scenario.late_penalty[active]
    if np.isfinite(scenario.outside_penalty):
        window_ends = np.hstack([scenario.window_ends(scenario.orders), scenario.window_ends(unmet)])
        may, must = (so_far(row, end, wanted)[:, 1:-1] for end in window_ends)
        if scenario.paper_windows:
            may = may + np.diff(fallen_due, axis=1)[:, :-1]
        cost += scenario.outside_penalty * (np.maximum(delivered - may, 0) + np.maximum(must - delivered, 0)).sum()
    return float(cost)
