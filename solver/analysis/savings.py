"""Two plans for one scenario side by side, and the changes that explain the difference in cost."""

from collections import Counter, defaultdict
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from solver.analysis.words import counted, listed, money
from solver.plan.flows import ends
from solver.plan.naming import site_names
from solver.plan.plan import Plan
from solver.plan.records import by_dispatch, dispatch_rows, tally
from solver.plan.reports import cost_parts, key_figures
from solver.plan.service import orders_of_lines, served
from solver.scenario.digits import amount_text
from solver.scenario.scenario import Floats, RouteKind, Scenario
from solver.scenario.tolerances import ROUNDING

GIVEN, FOUND = "Your plan", "Freightplan"
MOST_CHANGES, MOST_OF_THE_SAVING = 5, 0.8
_TRANSPORT = ("Vehicles sent", "Consignments", "Km of rounds", "Average fill")
_SERVICE = (
    "Orders",
    "Orders in window",
    "Units early",
    "Units late",
    "Units unmet",
    "On-time share",
    "In-window share",
)
_OTHER_COSTS = {
    "Trunk trips": ("Fill the warehouses with cheaper trips", "Spend more on trips to the warehouses"),
    "Idle trips": ("Send no vehicle empty", "Pay for firm trips that stay empty"),
    "Purchases": ("Buy less, or where it is cheaper", "Spend more on purchases"),
    "Holding": ("Hold less stock", "Hold more stock"),
    "Penalties": ("Pay fewer penalties", "Accept more penalties, such as for early or late orders"),
}


def side_by_side(scenario: Scenario, plans: dict[str, Plan]) -> pd.DataFrame:
    """Item, a column for each plan, and for two plans their Difference."""
    sides = {name: _figures(scenario, plan) for name, plan in plans.items()}
    rows: list[list[Any]] = [[item, *(side[item] for side in sides.values())] for item in next(iter(sides.values()))]
    rows = [row for row in rows if any(row[1:]) or row[0] == "Total cost"]
    if len(plans) == 2:
        rows = [[item, one, other, None if None in (one, other) else other - one] for item, one, other in rows]
    return pd.DataFrame(rows, columns=["Item", *plans, *["Difference"] * (len(plans) == 2)], dtype=object)


def _figures(scenario: Scenario, plan: Plan) -> dict[str, Any]:
    figures, sent = dict(key_figures(scenario, plan).to_numpy().tolist()), plan.dispatches
    trips = np.bincount(plan.routes.vehicle[sent["service"]], sent["trips"], len(scenario.vehicles))
    return {
        "Total cost": plan.cost,
        **{"Trip costs" if part == "Trips" else part: cost for part, cost in cost_parts(plan).items()},
        **{item: figures[item] for item in _TRANSPORT if item in figures},
        **{f"{name} trips": int(count) for name, count in zip(scenario.vehicles, trips, strict=True)},
        **{item: figures[item] for item in _SERVICE},
    }


class _Way(NamedTuple):
    """How most of an order is delivered."""

    vehicle: int
    origin: int
    arrives: int
    kind: RouteKind


def main_changes(scenario: Scenario, given: Plan, found: Plan, called: str = "your plan") -> pd.DataFrame:
    """Change, Saving, Orders and Retailers, the largest saving first. The savings add up to the difference in cost.

    A trip's cost is shared among its goods by volume, so each saving alone is an estimate.
    """
    (old_ways, old_costs, old_rest), (ways, costs, rest) = (_shared_out(scenario, plan) for plan in (given, found))
    count, order = orders_of_lines(scenario)
    retailer = np.zeros(count, np.int64)
    retailer[order] = scenario.order_lines["retailer"]
    changes, sites = defaultdict(list), site_names(scenario)
    for at in sorted(old_ways.keys() | ways.keys()):
        changes[_change(scenario, sites, old_ways.get(at), ways.get(at), called)].append(at)
    rows: list[tuple[str, float, int | None, str]] = []
    for (verb, how), orders in changes.items():
        savings = old_costs[orders] - costs[orders]
        by_retailer = pd.Series(savings).groupby(retailer[orders]).sum() * np.sign(savings.sum())
        names = listed(sites[site] for site in by_retailer.sort_values(ascending=False).index)
        rows.append((f"{verb} {counted(len(orders), 'order')} {how}", float(savings.sum()), len(orders), names))
    for part, (cheaper, dearer) in _OTHER_COSTS.items():
        saving = old_rest[part] - rest[part]
        rows.append((cheaper if saving > 0 else dearer, saving, None, ""))
    rows = sorted((row for row in rows if abs(row[1]) > ROUNDING * given.cost), key=lambda row: -row[1])
    return pd.DataFrame(rows, columns=["Change", "Saving", "Orders", "Retailers"], dtype=object).astype(
        {"Saving": float, "Orders": float}
    )


def _change(scenario: Scenario, sites: list[str], old: _Way | None, new: _Way | None, called: str) -> tuple[str, str]:
    """The words before and after the number of orders."""
    if old is None or new is None:
        return ("Deliver", f"that {called} leaves out") if new else ("Leave", "unmet")
    vehicle = scenario.vehicles[new.vehicle]
    if old.vehicle != new.vehicle:
        return "Send", f"by {vehicle} instead of {scenario.vehicles[old.vehicle]}"
    if old.origin != new.origin:
        return "Serve", f"from {sites[new.origin]} instead of {sites[old.origin]}"
    if old.arrives != new.arrives:
        return "Deliver", f"by {vehicle} {'earlier' if new.arrives < old.arrives else 'later'}"
    trips = {RouteKind.ROUND: "rounds", RouteKind.CARRIER: "consignments", RouteKind.LISTED: "trips"}[new.kind]
    return "Keep the day of", f"by {vehicle}, on other or fuller {trips}"


def _shared_out(scenario: Scenario, plan: Plan) -> tuple[dict[int, _Way], Floats, dict[str, float]]:
    """Each delivered order's way, each order's share of the transport, and the costs that belong to no order."""
    goods, sent, where = plan.shipments, plan.dispatches, ends(plan.routes, plan.shipments)
    volume = scenario.size[goods["product"], 0]
    size = goods["quantity"] * np.maximum(volume, ROUNDING * (volume.max(initial=0) or 1))
    price, row = plan.prices["trips"] + plan.prices["unit_costs"], dispatch_rows(sent, goods)
    carried = by_dispatch(sent, goods, size)
    share = size * np.append(np.divide(price, carried, np.zeros(len(sent)), where=carried > 0), 0)[row]

    count, order = orders_of_lines(scenario)
    shipment, line, quantity = served(scenario, plan.routes, goods, plan.unmet)
    costs = tally([count], (order[line],), share[shipment] * quantity / goods["quantity"][shipment])
    units: Counter[tuple[int, _Way]] = Counter()
    columns = (order[line], goods["service"][shipment], where.origin[shipment], where.arrives[shipment], quantity)
    for at, route, origin, arrives, amount in zip(*(column.tolist() for column in columns), strict=True):
        units[at, _Way(plan.routes[route].vehicle, origin, arrives, plan.routes[route].kind)] += amount
    ways = dict(key for key, _ in reversed(units.most_common()))
    idle, parts = float(price[carried == 0].sum()), cost_parts(plan)
    trunks = parts["Trips"] + parts["Unit costs"] - idle - float(costs.sum())
    return ways, costs, parts | {"Trunk trips": trunks, "Idle trips": idle}


def few_changes(scenario: Scenario, changes: pd.DataFrame) -> list[str]:
    """Those of the main changes that bring most of the saving."""
    gains = changes[changes["Saving"] > 0]
    enough = int((gains["Saving"].cumsum() < MOST_OF_THE_SAVING * gains["Saving"].sum()).sum()) + 1
    return [
        f"{change}{f' ({retailers})' * bool(retailers)}: saves about {money(scenario, saving)}"
        for change, saving, _, retailers in gains.head(min(enough, MOST_CHANGES)).itertuples(index=False)
    ]


def as_lines(table: pd.DataFrame) -> list[str]:
    def shown(item: str, value: Any) -> str:
        if value is None:
            return "-"
        return f"{value:.1%}" if item.endswith((" share", " fill")) else amount_text(value).removesuffix(".00")

    rows = [["", *table.columns[1:]]]
    rows += [
        [item.replace("Total cost", "Total"), *(shown(item, each) for each in rest)] for item, *rest in table.to_numpy()
    ]
    width = max(len(row[0]) for row in rows)
    return [f"  {item:{width}}" + "".join(f"{cell:>16}" for cell in cells) for item, *cells in rows]
