"""Links: the dispatches that run alike in one period, seen as one pool of vehicles."""

from typing import NamedTuple

import numpy as np

from solver.plan.records import group
from solver.scenario.scenario import Floats, Ints, Records, Scenario

# One vehicle of a link. `slot` is its place in [vehicle, period], and `optional` the most trips beyond the firm ones.
# `capacity` is finite, in the dimensions that matter. The last four fields change with the prices: `income` is what a
# trip earns in leg prices, and `exhausted` says that all the trips are in use, so they may earn more than they cost.
DISPATCH = np.dtype(
    [(name, "i8") for name in ("link", "slot")]
    + [("capacity", "f8", 3)]
    + [(name, "f8") for name in ("cost", "firm", "optional", "income", "net_cost", "trips")]
    + [("exhausted", "i8")]
)


class Links(NamedTuple):
    """Link k has the dispatches from `first[k]` up to `first[k + 1]`, and likewise legs."""

    first: Ints
    first_leg: Ints
    dispatches: Records  # DISPATCH
    size: Floats  # [product, dimension that matters]


def starts(counts: Ints) -> Ints:
    """Where each of some consecutive groups starts, and where the last ends."""
    return np.concatenate([[0], np.cumsum(counts)]).astype(np.int64)


def most_bought_for_stock(scenario: Scenario) -> Floats:
    """[product]: some optimal plan buys no more than this beyond what it delivers.

    A bought unit that is never delivered can be left out at no loss, unless it keeps a stock at its floor at some time.
    """
    return np.minimum(np.ceil(scenario.stock_floor).sum(axis=(0, 2)), scenario.supply.sum(axis=(0, 2)))


def build_links(scenario: Scenario) -> tuple[Links, Ints]:
    """The links, and the link of each [service, period]."""
    ways: dict[tuple, int] = {}
    way = np.array([ways.setdefault((s.stops, s.offsets), len(ways)) for s in scenario.services], dtype=np.int64)
    legs = np.array([len(stops) - 1 for stops, _ in ways], dtype=np.int64)
    service, period = np.nonzero(scenario.max_trips > 0)
    by_unit = scenario.unit_cost, scenario.volume_cost, scenario.weight_cost
    rates = (np.unique(costs[service, period], return_inverse=True)[1] for costs in by_unit)
    example, link = group(way[service], period, *rates)
    members = np.bincount(link)
    link_of = np.full(scenario.max_trips.shape, -1, dtype=np.int64)
    link_of[service, period] = link
    first_leg = starts(legs[way[service[example]]])

    by_link = np.argsort(link, kind="stable")
    service, period = service[by_link], period[by_link]
    vehicle = scenario.service_vehicle[service]
    size, capacity = _sizes_and_capacities(scenario)
    most = np.floor(np.minimum(scenario.max_trips[service, period], scenario.fleet[vehicle]) + 1e-9)
    dispatches = np.zeros(len(service), DISPATCH)
    dispatches["link"], dispatches["slot"] = link[by_link], vehicle * (scenario.periods + 1) + period
    dispatches["cost"], dispatches["firm"] = scenario.trip_cost[service, period], scenario.firm_trips[service, period]
    dispatches["optional"] = np.maximum(most - dispatches["firm"], 0)
    dispatches["exhausted"] = dispatches["optional"] == 0
    dispatches["capacity"][:, : size.shape[1]] = capacity[vehicle]
    return Links(starts(members), first_leg, dispatches, size), link_of


def _sizes_and_capacities(scenario: Scenario) -> tuple[Floats, Floats]:
    """The dimensions that matter, with each capacity cut down to what can be used of it."""
    matters = np.isfinite(scenario.capacity).any(axis=0) & scenario.size.any(axis=0)
    size, capacity = scenario.size[:, matters], scenario.capacity[:, matters]
    if not matters.any():
        size, capacity = np.ones((len(size), 1)), np.full((len(capacity), 1), np.inf)

    goods = np.bincount(scenario.orders["product"], scenario.orders["quantity"], len(size))
    goods = goods + scenario.opening_stock.sum(axis=0) + scenario.arrivals.sum(axis=(0, 2))
    usable = np.minimum(capacity, (goods + most_bought_for_stock(scenario)) @ size)
    for dimension, sizes in enumerate(size.T):
        counted = sizes > 0
        for other, others in enumerate(size.T):
            if others[counted].all():
                implied = capacity[:, other] * (sizes[counted] / others[counted]).max(initial=1e-300)
                usable[:, dimension] = np.minimum(usable[:, dimension], implied)
        if scenario.whole_units and not scenario.pooled:
            usable[:, dimension] = _whole_multiples(usable[:, dimension], sizes)
    # Room to spare is always valid, and nothing then divides by zero.
    return np.ascontiguousarray(size), np.maximum(usable, 1e-9)


def _whole_multiples(capacities: Floats, sizes: Floats) -> Floats:
    """One vehicle's load of whole units is a multiple of the sizes' greatest common divisor."""
    thousandths = np.round(sizes * 1000)
    if not 0 < thousandths.max(initial=0) < 1e15 or not np.allclose(thousandths, sizes * 1000, rtol=1e-13, atol=0):
        return capacities
    divisor = np.gcd.reduce(thousandths.astype(np.int64)) / 1000
    return np.minimum(capacities, np.floor(capacities * (1 + 1e-6) / divisor + 0.2) * divisor)
