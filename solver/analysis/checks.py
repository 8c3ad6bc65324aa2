"""Proofs that no plan exists which need no solver. They take milliseconds, so every run starts with them."""

import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from solver.analysis.words import figure, period_name, when
from solver.plan.records import group, tally
from solver.scenario.scenario import Flags, Floats, Ints, Scenario

SLACK = 1e-6
LONGEST_STRETCH = 7  # periods over which trips are counted
SMALL = 1500  # ways for a product to ride a dispatch


class Pin(NamedTuple):
    """One of a scenario's orders that must be delivered in full, whatever its Unmet penalty."""

    order: int
    on_time: bool


class Shortfall(NamedTuple):
    text: str
    table: str  # the sheet and column to look at
    column: str
    site: int | None
    product: int | None
    period: int


class Duties(NamedTuple):
    """For each order: whether it must be delivered, and the periods outside which no unit of it can be."""

    must: Flags
    first: Ints
    last: Ints


def duties(scenario: Scenario, pin: Pin | None = None) -> Duties:
    due, must = scenario.orders["due"], np.isinf(scenario.order_unmet)
    first, last = scenario.periods_of(scenario.orders)
    if pin:
        must[pin.order] = True
        if pin.on_time:
            first[pin.order] = last[pin.order] = max(1, due[pin.order])
    return Duties(must, first, last)


def fits(scenario: Scenario) -> Flags:
    """[vehicle, product]: whether enough trips can carry it."""
    size, capacity = scenario.size[None], scenario.capacity[:, None]
    if scenario.whole_units and not scenario.pooled:
        return np.all(size <= capacity * (1 + 1e-9), axis=2)
    return np.all((size == 0) | (capacity > 0), axis=2)


def reach(scenario: Scenario) -> Flags:
    """[site, product, period]: whether any unit can be unloaded there and then."""
    first, last = scenario.first_warehouse, scenario.first_retailer
    rides = scenario.rides
    vehicle = scenario.service_vehicle[rides["service"]]
    usable = (scenario.fleet[vehicle] > 0) & (scenario.dock[rides["destination"], rides["arrives"]] > 0)
    rides, carries = rides[usable], fits(scenario)[vehicle[usable]]
    ready = np.concatenate([scenario.supply, own_stock(scenario)[first:]]) > 0
    unloaded = np.zeros((len(scenario.sites), *ready.shape[1:]), bool)

    def travel(chosen: Flags) -> None:
        some = rides[chosen]
        ride, product = np.nonzero(ready[some["origin"], :, some["leaves"]] & carries[chosen])
        unloaded[some["destination"][ride], product, some["arrives"][ride]] = True

    while True:
        before = ready.sum()
        travel(rides["destination"] < last)
        ready[first:] |= np.logical_or.accumulate(unloaded[first:last], axis=2)
        if ready.sum() == before:
            break
    travel(rides["destination"] >= last)
    return unloaded


def is_small(scenario: Scenario) -> bool:
    """Whether an exact solve is worth trying."""
    return not scenario.makes_routes and len(scenario.rides) * len(scenario.products) <= SMALL


def own_stock(scenario: Scenario) -> Floats:
    """[site below first_retailer, product, period]: the stock if nothing were ever sent."""
    return scenario.opening_stock[:, :, None] + np.cumsum(scenario.arrivals, axis=2)


def stranded(scenario: Scenario, pin: Pin | None = None, unloaded: Flags | None = None) -> Ints:
    """The orders that must be delivered, and that not one unit can reach in time."""
    if scenario.makes_routes:
        return np.zeros(0, np.int64)
    must, first, last = duties(scenario, pin)
    chances = np.cumsum(reach(scenario) if unloaded is None else unloaded, axis=2, dtype=np.int32)
    retailer, product = scenario.orders["retailer"], scenario.orders["product"]
    return np.flatnonzero(must & (chances[retailer, product, last] == chances[retailer, product, first - 1]))


def cheap_checks(scenario: Scenario) -> tuple[Ints, list[Shortfall]]:
    """Stranded orders, and totals that cannot add up. Either proves that no plan exists."""
    if scenario.makes_routes:
        return np.zeros(0, np.int64), []
    unloaded = reach(scenario)
    floor = scenario.stock_floor if np.isinf(scenario.safety_penalty) else np.zeros(scenario.stock_floor.shape)
    must, _, last = duties(scenario)
    orders = scenario.orders[must]
    owed = tally(unloaded.shape, (orders["retailer"], orders["product"], last[must]), orders["quantity"]).cumsum(axis=2)
    shortfalls = [
        *_short_supply(scenario, owed.sum(axis=0), floor.sum(axis=0)),
        *_short_stock(scenario, floor, unloaded),
        *_short_storage(scenario, floor),
        *_short_dock(scenario, owed.sum(axis=1)),
        *_short_trips(scenario),
    ]
    return stranded(scenario, None, unloaded), shortfalls


def _worst(need: Floats, have: Floats) -> Iterator[tuple[int, ...]]:
    """For each row that falls short, its index and the period in which it does so most."""
    short = np.where(need > have * (1 + 1e-9) + SLACK, need - have, 0)
    short[..., 0] = 0
    for at in np.argwhere(short.any(axis=-1)).tolist():
        yield *at, int(short[tuple(at)].argmax())


def _short_supply(scenario: Scenario, owed: Floats, floor: Floats) -> Iterator[Shortfall]:
    made = np.where(scenario.closed[: scenario.first_warehouse, None], 0, scenario.supply).sum(axis=0)
    have, need = made.cumsum(axis=1) + own_stock(scenario).sum(axis=0), owed + floor
    for product, period in _worst(need, have):
        at = product, period
        text = (
            f"By {period_name(scenario, period)}, {'orders and stock rules' if floor[at] else 'orders'} need "
            f"{figure(need[at])} {scenario.products[product]}, but supply and stock come to {figure(have[at])}: "
            f"{figure(need[at] - have[at])} too few."
        )
        yield Shortfall(text, "Supply", "Capacity", None, product, period)


def _short_stock(scenario: Scenario, floor: Floats, unloaded: Flags) -> Iterator[Shortfall]:
    refilled = np.logical_or.accumulate(unloaded[: scenario.first_retailer], axis=2)
    have = np.where(refilled, np.inf, own_stock(scenario))
    for site, product, period in _worst(floor, have):
        at = site, product, period
        text = (
            f"{scenario.sites[site]} must hold {figure(floor[at])} {scenario.products[product]} "
            f"{when(scenario, period)}, but has {figure(have[at])}, and no more can reach it by then."
        )
        yield Shortfall(text, "Policies", "Opening stock", site, product, period)


def _short_storage(scenario: Scenario, floor: Floats) -> Iterator[Shortfall]:
    need, have = np.einsum("spt,p->st", floor, scenario.size[:, 0]), scenario.storage[: scenario.first_retailer]
    for site, period in _worst(need, have):
        text = (
            f"The stock that {scenario.sites[site]} must keep {when(scenario, period)} has a volume of "
            f"{figure(need[site, period])}, but there is room for {figure(have[site, period])}."
        )
        yield Shortfall(text, "Sites", "Storage capacity", site, None, period)


def _short_dock(scenario: Scenario, owed: Floats) -> Iterator[Shortfall]:
    room = np.where(scenario.closed, 0, scenario.dock)
    room[:, 0] = 0
    have = room.cumsum(axis=1)
    for site, period in _worst(np.where(have > 0, owed, 0), have):  # with no room at all, its orders are stranded
        text = (
            f"By {period_name(scenario, period)}, {scenario.sites[site]} must get {figure(owed[site, period])} units, "
            f"but can unload {figure(have[site, period])}."
        )
        yield Shortfall(text, "Sites", "Receiving capacity", site, None, period)


def _short_trips(scenario: Scenario) -> Iterator[Shortfall]:
    """Orders that must arrive within a stretch of periods need so many calls, and so much room, in that stretch."""
    rides = scenario.rides[scenario.rides["destination"] >= scenario.first_retailer]
    if not len(rides):
        return
    calls = rides[group(rides["service"], rides["period"], rides["alight"])[0]]
    vehicle = scenario.service_vehicle[calls["service"]]
    most = np.minimum(scenario.max_trips[calls["service"], calls["period"]], scenario.fleet[vehicle])
    if np.isinf(most).any():
        return
    must, first, last = duties(scenario)
    orders, first, last = scenario.orders[must], first[must], last[must]
    size = orders["quantity"][:, None] * scenario.size[orders["product"]]
    largest = scenario.capacity[np.unique(vehicle)].max(axis=0)
    loads = np.divide(size, largest, out=np.zeros(size.shape), where=largest > 0)
    drops = max(sum(site in scenario.retailers for site in service.stops) for service in scenario.services)
    deadlines = np.unique(last)[: LONGEST_STRETCH * 4].tolist()
    stretches = [(start, end) for end in deadlines for start in range(max(1, end - LONGEST_STRETCH), end + 1)]
    for start, end in stretches:
        within, then = (first >= start) & (last <= end), (calls["arrives"] >= start) & (calls["arrives"] <= end)
        by_shop = np.array(
            [np.bincount(orders["retailer"][within], each[within], len(scenario.sites)) for each in loads.T]
        )
        need = math.ceil(max(np.ceil(by_shop.max(axis=0) - SLACK).sum() / drops, by_shop.sum(axis=1).max()) - SLACK)
        offered = tally(
            (len(scenario.vehicles), scenario.periods + 1), (vehicle[then], calls["period"][then]), most[then]
        )
        if 0 < (have := np.minimum(offered, scenario.fleet[:, None]).sum()) < need:
            stretch = f"from {period_name(scenario, start)} to {period_name(scenario, end)}"
            text = (
                f"The orders that must arrive {when(scenario, end) if start == end else stretch} need at least "
                f"{need:,} trips, but only {figure(have)} may be sent."
            )
            yield Shortfall(text, "Vehicles", "Trips per period", None, None, end)
            return
