"""A scenario in which each retailer is served from its nearest depot."""

from dataclasses import dataclass, fields, replace

import numpy as np
from numpy.typing import ArrayLike

from solver.analysis.checks import fits, own_stock, reach
from solver.analysis.outline import outline
from solver.plan.routes import capacities, routes_of
from solver.scenario.scenario import Flags, Floats, Roads, RouteKind, Scenario


@dataclass(frozen=True, eq=False)
class Territories(Roads):
    """No leg leads from one depot's territory into another's."""

    depots: Flags  # [site, site below first_retailer]: whose territories it is in

    def legs(self, origins: ArrayLike, destinations: ArrayLike) -> tuple[Floats, Floats]:
        km, minutes = super().legs(origins, destinations)
        shared = self.depots[np.asarray(origins, np.int64)] & self.depots[np.asarray(destinations, np.int64)]
        return np.where(shared.any(axis=-1), km, np.inf), minutes


def roads_within(roads: Roads, depots: Flags) -> Territories:
    return Territories(**{each.name: getattr(roads, each.name) for each in fields(Roads)}, depots=depots)


def nearest_depots(scenario: Scenario) -> Flags:
    """[site, site below first_retailer]: each order's nearest depot, among those that can come nearest to its day.

    A base of rounds comes before a site that only sends consignments or listed trips. Where distances are equal or
    unknown, all those depots count. So do the depots that the planner's own locks and firm trips may need.
    """
    last, orders = scenario.first_retailer, scenario.orders
    days_off, by_round = _days_off(scenario)
    km = scenario.roads.legs(np.arange(last), orders["retailer"][:, None])[0]
    chosen = np.isfinite(days_off)
    for key in (days_off, ~by_round, km):
        chosen &= key <= np.where(chosen, key, np.inf).min(axis=1, keepdims=True)
    depots = np.eye(len(scenario.sites), last, dtype=bool)
    np.logical_or.at(depots, orders["retailer"], chosen)
    depots[orders["retailer"][scenario.locks["order"][scenario.locks["vehicle"] >= 0]]] = True
    for route in scenario.services:
        if route.kind is not RouteKind.LISTED:
            depots[[site for site in route.stops if site >= last], route.stops[0]] = True
    return depots


def within_territories(scenario: Scenario, depots: Flags) -> Scenario:
    """A carrier or a listed vehicle that has no way from a retailer's own depot keeps its ways from the others."""
    last, lanes = scenario.first_retailer, scenario.lanes
    direct = [
        at
        for at, route in enumerate(scenario.services)
        if route.kind is RouteKind.LISTED and len(route.stops) == 2 and route.stops[0] < last
    ]
    ways = [(scenario.services[at].vehicle, *scenario.services[at].stops) for at in direct]
    ways += lanes[["vehicle", "origin", "destination"]].tolist()
    vehicle, origin, site = np.array(ways, np.int64).reshape(-1, 3).T
    own, has_own = depots[site, origin] | (site < last), np.zeros(scenario.admits.shape, bool)
    has_own[site[own], vehicle[own]] = True
    kept = own | ~has_own[site, vehicle]

    max_trips, barred = scenario.max_trips.copy(), np.array(direct, np.int64)[~kept[: len(direct)]]
    max_trips[barred] = scenario.firm_trips[barred]
    number = kept[len(direct) :].cumsum() - 1
    services = tuple(
        replace(route, terms=int(number[route.terms])) if route.kind is RouteKind.CARRIER else route
        for route in scenario.services
    )
    roads = roads_within(scenario.roads, depots)
    return replace(scenario, roads=roads, lanes=lanes[kept[len(direct) :]], services=services, max_trips=max_trips)


def _days_off(scenario: Scenario) -> tuple[Floats, Flags]:
    """[order, site below first_retailer]: how near to its due period that site can deliver it, and if by a round."""
    first, last, orders = scenario.first_warehouse, scenario.first_retailer, scenario.orders
    ready = np.concatenate([scenario.supply, own_stock(scenario)[first:]]) > 0
    ready[first:] |= np.logical_or.accumulate(reach(scenario)[first:last], axis=2)
    wide = outline(scenario)
    routes, rides = routes_of(wide), wide.rides[wide.rides["destination"] >= last]
    rides = rides[wide.fleet[routes.vehicle[rides["service"]]] > 0]
    carries, is_round = fits(wide, capacities(wide, routes)) & wide.carries[routes.vehicle], routes.are(RouteKind.ROUND)
    periods, (earliest, latest) = np.arange(scenario.periods + 1), scenario.order_periods
    allowed = (earliest[:, None] <= periods) & (periods <= latest[:, None])
    away = np.where(allowed, np.abs(periods - orders["due"][:, None]), np.inf)
    days_off, by_round = np.full((len(orders), last), np.inf), np.zeros((len(orders), last), bool)
    for origin in np.unique(rides["origin"]).tolist():
        own, comes = rides[rides["origin"] == origin], np.zeros((len(scenario.sites), *ready.shape[1:]), bool)
        ride, product = np.nonzero(ready[origin, :, own["leaves"]] & carries[own["service"]])
        comes[own["destination"][ride], product, own["arrives"][ride]] = True
        days_off[:, origin] = np.where(comes[orders["retailer"], orders["product"]], away, np.inf).min(axis=1)
        by_round[:, origin] = np.isin(orders["retailer"], own["destination"][is_round[own["service"]]])
    return days_off, by_round
