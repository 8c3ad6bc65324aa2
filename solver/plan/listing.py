"""Lists every round and every carrier's lane, so that the model can treat them as it does the planner's routes.

All drops of a round fall in one period and are loaded at its base, so the order of its stops matters only to its price
and its limits. The cheapest order of each set of retailers therefore stands for all the others.
"""

from collections.abc import Iterable
from dataclasses import dataclass, fields
from math import comb
from typing import Self

import numpy as np

from solver.plan.made import route_for
from solver.plan.pairing import spread
from solver.plan.records import group
from solver.scenario.pricing import LEEWAY, lane_route, round_route
from solver.scenario.scenario import Flags, Floats, Ints, RoundTerms, RouteKind, Scenario, Service

MOST_ROUNDS = 10_000
STARTS_FOR_A_ROUND = 40  # beginnings of rounds that are looked at, for each round that may be listed


class TooManyRounds(Exception):
    def __str__(self) -> str:
        return (
            "This method needs a list of every possible round, and this scenario has too many. "
            "Use the method auto, or set Max stops in Rounds lower."
        )


def with_every_route(scenario: Scenario, also: Iterable[Service] = (), most: int = MOST_ROUNDS) -> Scenario:
    """The scenario with all that it could make among its services, and `also` those of a plan. Raises TooManyRounds."""
    if not scenario.makes_routes:
        return scenario
    return with_routes(scenario, [*every_route(scenario, most), *also])


def every_route(scenario: Scenario, most: int, loose: bool = False) -> list[Service]:
    """`loose` also lists the rounds that only a limit on trips or deliveries rules out."""
    rounds: list[Service] = []
    for terms in range(len(scenario.rounds)):
        rounds += every_round(scenario, terms, most - len(rounds), loose)
    return rounds + every_lane(scenario)


def every_lane(scenario: Scenario) -> list[Service]:
    wanting = np.isin(scenario.lanes["destination"], [*scenario.warehouses, *np.unique(scenario.orders["retailer"])])
    return [lane_route(scenario, lane) for lane in np.flatnonzero(wanting).tolist()]


def with_routes(scenario: Scenario, routes: Iterable[Service]) -> Scenario:
    """The scenario with each of these rounds and lanes among its services, once."""
    made = {(each.vehicle, each.stops): None for each in routes if each.kind is not RouteKind.LISTED}
    return scenario.listing(route_for(scenario, *each) for each in made)


def customers(scenario: Scenario, terms: RoundTerms) -> Ints:
    """The retailers at which such a round could unload something."""
    orders = scenario.orders
    shops = np.unique(orders["retailer"][scenario.carries[terms.vehicle, orders["product"]]])
    return shops[scenario.admits[shops, terms.vehicle] & scenario.admits[terms.base, terms.vehicle]]


@dataclass(frozen=True)
class _Starts:
    """Beginnings of rounds with the same number of stops."""

    stops: Ints  # [start, position]: places among the sites looked at, where the base is 0
    km: Floats
    busy: Floats  # minutes of driving and unloading
    done: Floats  # the earliest time at which the last stop can be left
    latest: Floats  # the latest time at which the base can be left

    def only(self, chosen: Flags | Ints) -> Self:
        return type(self)(*(getattr(self, field.name)[chosen] for field in fields(self)))


def every_round(scenario: Scenario, index: int, most: int, loose: bool) -> list[Service]:
    """Those of one row of Rounds, found by growing all beginnings stop by stop.

    A beginning that cannot go home in time is kept, since a detour may be shorter than the direct leg.
    """
    terms = scenario.rounds[index]
    sites = np.append(terms.base, customers(scenario, terms))
    longest = int(min(terms.max_stops, len(sites) - 1))
    if not longest or not (loose or min(terms.max_trips, scenario.fleet[terms.vehicle])):
        return []
    if comb(len(sites), min(longest, 2)) > STARTS_FOR_A_ROUND * most:
        raise TooManyRounds
    opens, closes = scenario.opens[sites], scenario.closes[sites]
    if terms.transit:
        opens, closes = np.zeros(len(sites)), np.full(len(sites), np.inf)
    stay = np.append(0, scenario.stop_minutes[sites[1:]])
    timed = bool(np.isfinite(closes).any() or np.isfinite(terms.max_minutes))
    least = _least_loads(scenario, terms, sites) * (not loose)

    def go_on(starts: _Starts, to: Ints) -> _Starts:
        km, minutes = scenario.roads.legs(sites[starts.stops[:, -1]], sites[to])
        driven = np.isfinite(km)
        starts, to, km, minutes = starts.only(driven), to[driven], km[driven], minutes[driven]
        minutes = np.where(np.isnan(minutes), km / terms.speed * 60, minutes)
        begins = np.maximum(opens[to], starts.done + minutes)
        longer = _Starts(
            np.column_stack([starts.stops, to]),
            starts.km + km,
            starts.busy + minutes + stay[to],
            begins + stay[to],
            np.minimum(starts.latest, closes[to] - starts.busy - minutes),
        )
        takes = np.maximum(longer.busy, longer.done - longer.latest)
        excess = np.maximum.reduce([begins - closes[to], longer.km - terms.max_km, takes - terms.max_minutes])
        return longer.only((excess <= LEEWAY) & (least[longer.stops].sum(axis=1) <= 1 + 1e-9).all(axis=1))

    starts = _Starts(np.zeros((1, 1), np.int64), np.zeros(1), np.zeros(1), opens[:1], closes[:1])
    orders: list[list[int]] = []
    for count in range(1, longest + 1):
        if len(starts.km) * (len(sites) - count) > STARTS_FOR_A_ROUND * most:
            raise TooManyRounds
        unseen = np.ones((len(starts.km), len(sites)), bool)
        np.put_along_axis(unseen, starts.stops, False, axis=1)
        start, to = np.nonzero(unseen)
        starts = _undominated(go_on(starts.only(start), to), timed)
        ended = go_on(starts, np.zeros(len(starts.km), np.int64)) if terms.returns else starts
        drops = ended.stops[np.argsort(ended.km, kind="stable"), 1 : count + 1]
        orders += sites[drops[group(*np.sort(drops, axis=1).T)[0]]].tolist()
        if len(orders) > most:
            raise TooManyRounds
    return [round_route(scenario, index, order) for order in orders]


def _least_loads(scenario: Scenario, terms: RoundTerms, sites: Ints) -> Floats:
    """[site, dimension]: the least share of the vehicle that a call takes. It is large where orders cannot be split."""
    orders, capacity = scenario.orders, scenario.capacity[terms.vehicle]
    if scenario.periods > 1:
        orders = orders[:0]
    else:
        orders = orders[np.isinf(scenario.order_unmet) & (scenario.most_deliveries[orders["retailer"]] <= 1)]
    loads = np.zeros((len(scenario.sites), len(capacity)))
    np.add.at(loads, orders["retailer"], orders["quantity"][:, None] * scenario.size[orders["product"]])
    return np.divide(loads[sites], capacity, out=np.zeros((len(sites), len(capacity))), where=capacity > 0)


def _undominated(starts: _Starts, timed: bool) -> _Starts:
    """Drops each beginning that another through the same stops, to the same last one, matches in km and in time."""
    if not len(starts.km):
        return starts
    _, alike = group(*np.sort(starts.stops, axis=1).T, starts.stops[:, -1])
    order = np.lexsort((-starts.latest, starts.busy, starts.done, starts.km, alike))
    starts, alike = starts.only(order), alike[order]
    first = np.searchsorted(alike, alike)
    if not timed:
        return starts.only(np.unique(first))
    one, shorter = spread(first, np.arange(len(alike)))
    matched = (starts.done[shorter] <= starts.done[one]) & (starts.busy[shorter] <= starts.busy[one])
    matched &= starts.latest[shorter] >= starts.latest[one]
    return starts.only(np.bincount(one, matched, len(alike)) == 0)
