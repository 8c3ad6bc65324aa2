"""The rules of the sites: supply, stock and docks."""

from typing import Any

import numpy as np

from solver.plan.audit.replay import Fault, Replay, distinct, figure, outside, over, sums
from solver.scenario.scenario import Floats, Ints


def _moved(replay: Replay, sites: range, site: Ints, period: Ints) -> Floats:
    """[site among the given ones, product, period]"""
    goods, here = replay.goods, ~outside(site, sites.start, sites.stop)
    shape = (len(sites), len(replay.scenario.products), replay.scenario.periods + 1)
    return sums(shape, (site[here] - sites.start, goods["product"][here], period[here]), goods["quantity"][here])


def factories(replay: Replay) -> None:
    scenario = replay.scenario
    if scenario.unlimited_stock:
        return
    shipped = _moved(replay, scenario.factories, replay.origin, replay.leaves)

    def describe(*at: int) -> Fault:
        what = f"{figure(shipped[at])} leave, but the Capacity in Supply is {figure(scenario.supply[at])}"
        return replay.of_site(at[0], at[2], what, "Capacity", product=at[1])

    replay.forbid(over(shipped, scenario.supply), describe)
    replay.costs["purchases"] = shipped[shipped > 0] @ scenario.price[shipped > 0]


def warehouses(replay: Replay) -> None:
    scenario, goods = replay.scenario, replay.goods
    if scenario.unlimited_stock:
        return
    sites, first = scenario.warehouses, scenario.first_warehouse
    change = _moved(replay, sites, replay.destination, replay.arrives) + scenario.arrivals[first:]
    change -= _moved(replay, sites, replay.origin, replay.leaves)
    stock = scenario.opening_stock[first:, :, None] + np.cumsum(change[:, :, 1:], axis=2)
    floor = np.zeros_like(stock) + scenario.safety_stock[first:, :, None]
    floor[:, :, -1] = np.maximum(floor[:, :, -1], scenario.closing_stock[first:])

    def overdrawn(*at: int) -> Fault:
        what = f"{figure(-stock[at])} more have left than Opening stock and all arrivals bring"
        return replay.of_site(first + at[0], at[2] + 1, what, "Opening stock", product=at[1])

    def low(*at: int) -> Fault:
        column = "Closing stock" if floor[at] > scenario.safety_stock[first + at[0], at[1]] else "Safety stock"
        what = f"the stock is {figure(max(stock[at], 0))}, but {column} is {figure(floor[at])}"
        return replay.of_site(first + at[0], at[2] + 1, what, column, product=at[1])

    # A shortage that merely lasts is no new fault.
    replay.forbid(over(-stock, 0) & (change[:, :, 1:] < 0), overdrawn)
    if np.isfinite(scenario.safety_penalty):
        replay.costs["penalties"] += scenario.safety_penalty * np.maximum(floor - stock, 0).sum()
    else:
        replay.forbid(over(floor, np.maximum(stock, 0)), low)
    volume = np.zeros(scenario.storage.shape)
    volume[first : sites.stop, 1:] = np.einsum("wpt,p->wt", stock, scenario.size[:, 0])
    site_limit(replay, volume, scenario.storage, "Storage capacity", "it holds a volume of {}", replay.size_unit[0])
    between = ~outside(replay.origin, first, sites.stop) & ~outside(replay.destination, first, sites.stop)
    rate = scenario.holding_cost[replay.origin[between], goods["product"][between]]
    replay.costs["holding"] = rate @ (goods["quantity"] * (replay.arrives - replay.leaves))[between]
    replay.costs["holding"] += np.einsum("wpt,wp->", stock, scenario.holding_cost[first:])


def docks(replay: Replay) -> None:
    scenario, shape = replay.scenario, replay.scenario.receiving.shape
    received = sums(shape, (replay.destination, replay.arrives), replay.goods["quantity"])
    # Arrivals are beyond the plan's control: they may fill a dock, but break no rule.
    coming = np.zeros(shape)
    coming[: scenario.first_retailer] = scenario.arrivals.sum(axis=1)
    received += np.minimum(coming, scenario.receiving)
    site_limit(replay, received, scenario.receiving, "Receiving capacity", "it receives {}")

    if np.isfinite(scenario.most_deliveries).any():
        goods = replay.goods if scenario.pooled else replay.loads
        site, period = replay.reaches(goods, "alight")
        dispatch, call = goods["service"] * shape[1] + goods["period"], site * shape[1] + period
        first, _ = distinct(dispatch, call) if scenario.pooled else distinct(dispatch, call, goods["trip"])
        trips = replay.trips[goods["service"][first], goods["period"][first]] if scenario.pooled else None
        calls = sums(shape, (site[first], period[first]), trips)
        site_limit(replay, calls, scenario.most_deliveries[:, None], "Deliveries per period", "{} trips unload there")


def site_limit(replay: Replay, value: Floats, most: Any, column: str, words: str, unit: float = 1.0) -> None:
    """Both are [site, period]."""
    most = np.broadcast_to(most, value.shape)

    def describe(*at: int) -> Fault:
        what = f"{words.format(figure(value[at]))}, but its {column} is {figure(most[at])}"
        return replay.of_site(at[0], at[1], what, column)

    replay.forbid(over(value, most, unit), describe)
