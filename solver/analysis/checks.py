"""Proofs that no plan exists which need no solver. They take milliseconds, so every run starts with them."""

from typing import NamedTuple

import numpy as np

from solver.analysis.outline import outline
from solver.analysis.shortfalls import Shortfall, find_shortfalls
from solver.plan.listing import TooManyRounds, with_every_route
from solver.plan.routes import capacities, routes_of
from solver.scenario.scenario import Flags, Floats, Ints, Scenario
from solver.scenario.tolerances import DUST

SMALL = 1500  # ways for a product to ride a dispatch


class Pin(NamedTuple):
    """One of a scenario's orders that must be delivered in full, whatever its Unmet penalty."""

    order: int
    on_time: bool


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


def fits(scenario: Scenario, holds: Floats) -> Flags:
    """[row of `holds`, product]: whether enough trips that hold so much can carry it."""
    kinds, kind = np.unique(holds, axis=0, return_inverse=True)
    size, capacity = scenario.size[None], kinds[:, None]
    if scenario.whole_units and not scenario.pooled:
        return np.all(size <= capacity * (1 + DUST), axis=2)[kind.ravel()]
    return np.all((size == 0) | (capacity > 0), axis=2)[kind.ravel()]


def reach(scenario: Scenario) -> Flags:
    """[site, product, period]: whether any unit can be unloaded there and then."""
    scenario = outline(scenario)
    first, last, rides = scenario.first_warehouse, scenario.first_retailer, scenario.rides
    usable = scenario.fleet[scenario.service_vehicle[rides["service"]]] > 0
    usable &= np.minimum(scenario.dock, scenario.most_deliveries[:, None])[rides["destination"], rides["arrives"]] > 0
    rides = rides[usable]
    carries = (fits(scenario, capacities(scenario, routes_of(scenario))) & scenario.carries[scenario.service_vehicle])[
        rides["service"]
    ]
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
    try:
        return len(with_every_route(scenario, most=SMALL // 4).rides) * len(scenario.products) <= SMALL
    except TooManyRounds:
        return False


def own_stock(scenario: Scenario) -> Floats:
    """[site below first_retailer, product, period]: the stock if nothing were ever sent."""
    return scenario.opening_stock[:, :, None] + np.cumsum(scenario.arrivals, axis=2)


def stranded(scenario: Scenario, pin: Pin | None = None, unloaded: Flags | None = None) -> Ints:
    """The orders that must be delivered, and that not one unit can reach in time."""
    must, first, last = duties(scenario, pin)
    chances = np.cumsum(reach(scenario) if unloaded is None else unloaded, axis=2, dtype=np.int32)
    retailer, product = scenario.orders["retailer"], scenario.orders["product"]
    return np.flatnonzero(must & (chances[retailer, product, last] == chances[retailer, product, first - 1]))


def cheap_checks(scenario: Scenario) -> tuple[Ints, list[Shortfall]]:
    """Stranded orders, and totals that cannot add up. Either proves that no plan exists."""
    unloaded = reach(scenario)
    return stranded(scenario, None, unloaded), find_shortfalls(outline(scenario), unloaded, own_stock(scenario))
