"""Turns decisions into a Plan: tidy records, and their true cost by part."""

from collections.abc import Sequence
from typing import Any, TypeAlias

import numpy as np

from solver.plan.decisions import decisions
from solver.plan.flows import Ends, ends, stock_flows
from solver.plan.plan import DISPATCH, LOAD, PRICE, SHIPMENT, Costs, Plan
from solver.plan.records import dispatch_rows, merged, tally
from solver.plan.routes import Routes
from solver.scenario.scenario import ORDER, Floats, Ints, Records, Scenario
from solver.scenario.tolerances import DUST, LAST_DIGITS, NEARLY_WHOLE

Rows: TypeAlias = Records | Sequence[tuple[Any, ...]]


def make_plan(
    scenario: Scenario,
    dispatches: Rows,
    shipments: Rows,
    loads: Rows | None = None,
    unmet: Rows | None = None,
    bound: float = 0.0,
) -> Plan:
    """Merges, sorts and costs the records. It mends nothing: whether the plan keeps the rules is for the audit.

    Without `loads`, each dispatch of a single trip gets its shipments as its load.
    """
    sent = merged(np.asarray(dispatches, DISPATCH), "trips")
    sent = sent[sent["trips"] != 0]
    goods = _tidy(scenario, shipments, SHIPMENT)
    if scenario.pooled:
        loaded = np.zeros(0, LOAD)
    else:
        loaded = _single_loads(scenario, sent, goods) if loads is None else _tidy(scenario, loads, LOAD)
    missed = _tidy(scenario, [] if unmet is None else unmet, ORDER)
    prices = np.zeros(len(sent), PRICE)
    prices["trips"] = sent["trips"] * scenario.trip_cost[sent["service"], sent["period"]]
    carriage = goods["quantity"] * scenario.unit_cost[goods["service"], goods["period"]]
    prices["unit_costs"] = np.bincount(dispatch_rows(sent, goods) + 1, carriage, len(sent) + 1)[1:]
    firm = scenario.firm_trips[sent["service"], sent["period"]]
    used = np.flatnonzero(np.bincount(np.concatenate([each["service"] for each in (sent, goods, loaded)])))
    routes = Routes(scenario.services[service] for service in used.tolist())
    for records in (sent, goods, loaded):
        records["service"] = np.searchsorted(used, records["service"])
    costs = _costs(scenario, routes, goods, missed, prices["trips"].sum(), carriage.sum())
    plan = Plan(routes, sent, prices, firm, goods, loaded, missed, costs, unmet_cost=unmet_cost(scenario, missed))
    return plan.with_bound(bound)


def recosted(scenario: Scenario, plan: Plan, bound: float = 0.0) -> Plan:
    """The same decisions at this scenario's costs. It may be a variant of the plan's own."""
    sent, goods, loads, unmet, _ = decisions(scenario, plan)
    return make_plan(scenario, sent, goods, loads if len(loads) else None, unmet, bound)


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
    holding = (stock.sum(axis=2) * scenario.holding_cost[first:]).sum()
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


def _single_loads(scenario: Scenario, dispatches: Records, shipments: Records) -> Records:
    single = np.zeros(scenario.runs.shape, bool)
    single[dispatches["service"], dispatches["period"]] = dispatches["trips"] == 1
    carried = shipments[single[shipments["service"], shipments["period"]]]
    loads = np.ones(len(carried), LOAD)
    for name in SHIPMENT.names or ():
        loads[name] = carried[name]
    return loads


def _timing_penalties(scenario: Scenario, shipments: Records, where: Ends, unmet: Records) -> float:
    """Rule 6, on running totals with one row for each retailer and product that has orders or deliveries."""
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
        may = so_far(row, due - scenario.early_window[retailer, product], wanted)[:, 1:-1]
        must = so_far(row, due + scenario.late_window[retailer, product] + scenario.paper_windows, wanted)[:, 1:-1]
        if scenario.paper_windows:
            may = may + np.diff(fallen_due, axis=1)[:, :-1]
        cost += scenario.outside_penalty * (np.maximum(delivered - may, 0) + np.maximum(must - delivered, 0)).sum()
    return float(cost)
