"""Where a map puts each site, and how much travels on each leg."""

from dataclasses import dataclass

import numpy as np

from solver.plan.plan import Plan
from solver.scenario.scenario import Floats, Ints, Scenario


@dataclass(frozen=True, eq=False)
class Flows:
    scenario: Scenario
    geographic: bool
    places: Floats  # [site, (x, y)]: km east and south, or the unit square by echelon; NaN for a site left out
    legs: Ints  # [leg, (from, to, vehicle)], the busiest first
    units: Floats  # [leg]
    received: Floats  # [site]
    sent: Floats  # [site]


def has_map(scenario: Scenario) -> bool:
    """Most sites have coordinates, and not all the same ones."""
    known = scenario.coordinates[np.isfinite(scenario.coordinates).all(axis=1)]
    return 2 * len(known) > len(scenario.sites) and bool(np.ptp(known, axis=0).any())


def project(coordinates: Floats) -> Floats:
    """A flat map in km, true at the middle latitude, and in one piece across the date line."""
    latitude, longitude = coordinates.T
    longitude = (longitude - longitude[np.isfinite(longitude)][0] + 180) % 360 - 180
    places = 111.2 * np.column_stack([longitude * np.cos(np.radians(np.nanmean(latitude))), -latitude])
    places[np.isnan(places).any(axis=1)] = np.nan
    return places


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
    if geographic := geographic and has_map(scenario):
        places = project(scenario.coordinates)
        positions = np.arange(stops.shape[1] - 1)
        riding, leg = np.nonzero((board[:, None] <= positions) & (positions < alight[:, None]))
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
    return Flows(scenario, geographic, places, legs, totals[order], received, sent)
