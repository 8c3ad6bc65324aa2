"""Where a map puts each site, how much travels on each leg, and where the rounds and consignments go."""

from dataclasses import dataclass

import numpy as np

from gui.views.map_view import Projection
from gui.views.theme import GREY
from solver.plan.naming import TripNames
from solver.plan.plan import Plan
from solver.plan.records import dispatch_rows
from solver.scenario.scenario import Floats, Ints, RouteKind, Scenario, Service


@dataclass(frozen=True)
class Tour:
    """A dispatch of a round or a consignment, which is drawn by itself and not summed with others."""

    dispatch: int
    route: Service
    period: int
    path: tuple[int, ...]  # its sites, with the way back
    title: str

    @property
    def is_round(self) -> bool:
        return self.route.kind is RouteKind.ROUND


@dataclass(frozen=True, eq=False)
class Flows:
    scenario: Scenario
    plan: Plan
    projection: Projection | None  # none by echelon
    places: Floats  # [site, (x, y)]: km east and south, or the unit square by echelon; NaN for a site left out
    legs: Ints  # [leg, (from, to, vehicle)], the busiest first; on a map, only of listed routes
    units: Floats  # [leg]
    received: Floats  # [site]
    sent: Floats  # [site]
    tours: list[Tour]

    @property
    def geographic(self) -> bool:
        return self.projection is not None


def has_map(scenario: Scenario) -> bool:
    """Most sites have coordinates, and not all the same ones."""
    known = scenario.coordinates[np.isfinite(scenario.coordinates).all(axis=1)]
    return 2 * len(known) > len(scenario.sites) and bool(np.ptp(known, axis=0).any())


def by_echelon(scenario: Scenario, origin: Ints, destination: Ints, units: Floats) -> Floats:
    """Three columns, each site level with those that supply it, so that few lines cross."""
    places = np.full((len(scenario.sites), 2), 0.5)
    echelons = [sites for sites in (scenario.factories, scenario.warehouses, scenario.retailers) if sites]
    for column, sites in enumerate(echelons):
        weight = units * (origin < sites.start)
        pull, total = (np.bincount(destination, part, len(places)) for part in (weight * places[origin, 1], weight))
        level = np.divide(pull, total, out=np.ones(len(places)), where=total > 0)[sites.start : sites.stop]
        order = sites.start + np.argsort(level, kind="stable")
        places[order, 0], places[order, 1] = (
            column / max(len(echelons) - 1, 1),
            (np.arange(len(sites)) + 0.5) / len(sites),
        )
    return places


def find_flows(
    scenario: Scenario, plan: Plan, geographic: bool, product: str = "", vehicle: str = "", period: int = 0
) -> Flows:
    """On a map goods follow the vehicle from stop to stop; between echelons they go straight to where they alight."""
    goods, stops, count = plan.shipments, plan.routes.stops, len(scenario.sites)
    if product in scenario.products:
        goods = goods[goods["product"] == scenario.products.index(product)]
    if vehicle in scenario.vehicles:
        goods = goods[plan.routes.vehicle[goods["service"]] == scenario.vehicles.index(vehicle)]
    if period:
        goods = goods[goods["period"] == period]
    service, board, alight, units = goods["service"], goods["board"], goods["alight"], goods["quantity"]
    origin, destination = stops[service, board], stops[service, alight]
    received, sent = (np.bincount(sites, units, count).astype(float) for sites in (destination, origin))
    projection, tours = None, []
    if geographic and has_map(scenario):
        projection = Projection.around(scenario.coordinates)
        places = projection.places(scenario.coordinates)
        sending = np.ones(len(plan.dispatches), bool)  # a firm trip may run empty
        if product in scenario.products:
            sending = np.isin(np.arange(len(sending)), dispatch_rows(plan.dispatches, goods))
        if vehicle in scenario.vehicles:
            sending &= plan.routes.vehicle[plan.dispatches["service"]] == scenario.vehicles.index(vehicle)
        tours = find_tours(
            scenario, plan, np.flatnonzero(sending & ((plan.dispatches["period"] == period) | (not period)))
        )
        is_listed = np.array([route.kind is RouteKind.LISTED for route in plan.routes], bool)[service, None]
        positions = np.arange(stops.shape[1] - 1)
        riding, leg = np.nonzero(is_listed & (board[:, None] <= positions) & (positions < alight[:, None]))
        service, units = service[riding], units[riding]
        origin, destination = stops[service, leg], stops[service, leg + 1]
    else:
        every = plan.shipments
        ends = (stops[every["service"], every[end]] for end in ("board", "alight"))
        places = by_echelon(scenario, next(ends), next(ends), every["quantity"])
    shape = (count, count, max(len(scenario.vehicles), 1))
    codes = np.ravel_multi_index((origin, destination, plan.routes.vehicle[service]), shape)
    codes, leg_of = np.unique(codes, return_inverse=True)
    totals = np.bincount(leg_of, units, len(codes)).astype(float)
    order = np.argsort(-totals, kind="stable")
    legs = np.column_stack(np.unravel_index(codes[order], shape))
    return Flows(scenario, plan, projection, places, legs, totals[order], received, sent, tours)


def find_tours(scenario: Scenario, plan: Plan, dispatches: Ints) -> list[Tour]:
    """Of those that are not listed: by day, and each day's rounds before its consignments."""
    tours, names = [], TripNames(scenario, plan)
    for dispatch, (service, period, _) in zip(dispatches.tolist(), plan.dispatches[dispatches].tolist(), strict=True):
        route = plan.routes[service]
        if route.kind is not RouteKind.LISTED:
            returns = route.kind is RouteKind.ROUND and scenario.rounds[route.terms].returns
            path = (*route.stops, *route.stops[: bool(returns)])
            tour = Tour(dispatch, route, period, path, names.title(service, period))
            tours.append(((period, not tour.is_round, route.vehicle, names.numbers(service, period).start), tour))
    return [tour for _, tour in sorted(tours, key=lambda pair: pair[0])]


def round_hues(scenario: Scenario, plan: Plan, period: int) -> dict[int, int]:
    """By dispatch, on the map of all that leaves in the period."""
    return hues_of(find_tours(scenario, plan, np.flatnonzero(plan.dispatches["period"] == period)))


def hues_of(tours: list[Tour]) -> dict[int, int]:
    return {tour.dispatch: at % GREY for at, tour in enumerate(tour for tour in tours if tour.is_round)}
