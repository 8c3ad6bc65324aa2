"""What each dispatch costs to send and to load. What the scenario has no price for counts as 0."""

import numpy as np

from solver.plan.plan import CONSIGNMENT
from solver.plan.records import group
from solver.plan.routes import Routes
from solver.scenario.pricing import quote
from solver.scenario.scenario import Floats, Ints, Records, RouteKind, Scenario


def round_lengths(scenario: Scenario, routes: Routes) -> Floats:
    """[route]: a round's km, with the way back and without any leg that cannot be driven; NaN for other routes."""
    km, rounds = np.full(len(routes), np.nan), np.flatnonzero(routes.are(RouteKind.ROUND))
    if len(rounds):
        path = np.column_stack([routes.stops[rounds], np.full(len(rounds), -1)])
        returns = [routes[at].terms < 0 or scenario.rounds[routes[at].terms].returns for at in rounds.tolist()]
        path[np.arange(len(rounds)), routes.stop_count[rounds]] = np.where(returns, path[:, 0], -1)
        owner, leg = np.nonzero(path[:, 1:] >= 0)
        legs = scenario.roads.legs(path[owner, leg], path[owner, leg + 1])[0]
        km[rounds] = np.bincount(owner, np.where(np.isinf(legs), 0, legs), len(rounds))
    return km


def quoted_consignments(scenario: Scenario, routes: Routes, loads: Records) -> Records:
    lane = np.array([route.terms if route.kind is RouteKind.CARRIER else -1 for route in routes], np.int64)
    loads = loads[lane[loads["service"]] >= 0]
    first, trip = group(loads["service"], loads["period"], loads["trip"])
    volume, weight = (np.bincount(trip, loads["quantity"] * scenario.size[loads["product"], at]) for at in (0, 1))
    rows = []
    for key, *size in zip(loads[["service", "period", "trip"]][first].tolist(), volume, weight, strict=True):
        offer = quote(scenario, lane[key[0]], *size)
        rows.append((*key, *size, offer.charged, offer.band, offer.declared, offer.net, offer.surcharge, offer.price))
    found = np.array(rows, CONSIGNMENT)
    for field in ("net", "surcharge", "price"):
        found[field][found["band"] < 0] = 0
    return found


def carriage(scenario: Scenario, routes: Routes, listed: Ints, goods: Records) -> Floats:
    """[shipment]: its Unit, Volume, Weight and Handling costs. `listed` is as `own_routes` gives it."""
    volume, weight, _ = scenario.size[goods["product"]].T
    by_volume = scenario.handling_cost[routes.stops[goods["service"], goods["alight"]]]
    unit, for_volume, for_weight = _rates(listed, goods, scenario.unit_cost, scenario.volume_cost, scenario.weight_cost)
    return goods["quantity"] * (unit + (by_volume + for_volume) * volume + for_weight * weight)


def trip_prices(scenario: Scenario, routes: Routes, listed: Ints, km: Floats, sent: Records) -> Floats:
    """[dispatch]: the price of one of its trips; 0 for a carrier, whose consignments each have their own."""
    rounds = [
        scenario.rounds[route.terms].price(length, len(route.stops) - 1)
        if route.kind is RouteKind.ROUND and route.terms >= 0
        else 0.0
        for route, length in zip(routes, km.tolist(), strict=True)
    ]
    (stated,) = _rates(np.where(routes.are(RouteKind.LISTED), listed, -1), sent, scenario.trip_cost)
    return stated + np.array(rounds)[sent["service"]]


def _rates(listed: Ints, records: Records, *tables: Floats) -> Floats:
    """[table, record]"""
    service, rates = listed[records["service"]], np.zeros((len(tables), len(records)))
    known = np.flatnonzero(service >= 0)
    at = service[known], records["period"][known]
    rates[:, known] = [table[at] for table in tables]
    return rates
