"""The scenario's routes and vehicles as the search's departures, offers and rides."""

from collections import Counter
from dataclasses import dataclass

import numpy as np

from solver.scenario.scenario import Flags, Floats, Ints, Records, RouteKind, Scenario
from solver.search.kernels.problem import NEVER, NONE, Departure, Offer, Ride
from solver.search.local.consignments import ladder
from solver.search.local.sizes import Sizes, measure

NAMES = ("volume", "weight", "value")
# A service in a period, with a row of the capacities: its vehicle's, or one size of a carrier's consignments.
OFFERED = np.dtype([("service", "i8"), ("period", "i8"), ("size", "i8"), ("price", "f8")])


@dataclass(frozen=True)
class Transport:
    sizes: Sizes
    departures: Records
    offers: Records
    rides: Records  # sorted by destination
    stops: Ints  # the retailers' nodes on each departure
    calls: Ints  # the nodes on each departure that limit their deliveries
    carries: Flags  # [kind of vehicle, product]
    trunk: Flags  # [departure]: it calls at no retailer
    departure_of: Ints  # [offer]
    offer_of: Ints  # [service, period]; NONE where it does not run


def inverse(values: Floats, of_zero: float) -> Floats:
    return np.divide(1, values, out=np.full(values.shape, float(of_zero)), where=values > 0)


def lay_out_transport(scenario: Scenario, goods: Floats) -> Transport:
    offered, capacity = _list_offers(scenario, goods)
    sizes = measure(scenario, capacity, goods)
    everything = np.ones((1, len(scenario.products)), bool)
    refuses, cargo = np.unique(~np.vstack([everything, scenario.carries | (goods == 0)]), axis=0, return_inverse=True)
    cargo = cargo.ravel()[1:][scenario.service_vehicle]
    offered, departure_of = _group_offers(scenario, sizes, offered, cargo)
    first = np.flatnonzero(np.diff(departure_of, prepend=-1))
    offer_of = np.full(scenario.max_trips.shape, NONE)
    offer_of[offered["service"], offered["period"]] = np.arange(len(offered))
    service, period = offered["service"][first], offered["period"][first]

    departures, offers = Departure.zeros(len(first)), _make_offers(scenario, sizes, offered)
    _set_ranges(departures, "offer", np.bincount(departure_of))
    departures["period"], departures["one_fleet"] = period, _is_carrier(scenario)[service]
    departures["most_trips"] = np.where(departures["one_fleet"], offers["most"][first], NEVER)
    departures["idle_calls"] = scenario.firm_trips[service, period] * scenario.pooled
    _note_lowest_rates(offers, departures, departure_of)

    # A vehicle is fullest on leaving a stop where goods can board, so only those legs are counted.
    sites, offsets = scenario.service_stops
    boards = (sites[:, :-1] < scenario.first_retailer) & (sites[:, 1:] >= 0)
    legs_before = np.pad(boards.cumsum(axis=1), ((0, 0), (1, 0)))
    legs_before[legs_before[:, -1] <= 1] = 0
    _set_ranges(departures, "leg", legs_before[service, -1])

    stride = scenario.periods + 2
    at_shop = sites[service] >= scenario.first_retailer
    stops = (sites[service] * stride + offsets[service] + period[:, None])[at_shop]
    _set_ranges(departures, "stop", at_shop.sum(axis=1))

    leads = np.zeros(offer_of.shape, bool)
    leads[service, period] = True
    ways = scenario.rides[leads[scenario.rides["service"], scenario.rides["period"]]]
    ways = ways[np.lexsort((ways["arrives"], ways["destination"]))]
    rides, at = Ride.zeros(len(ways)), (ways["service"], ways["period"])
    rides["departure"], rides["cargo"] = departure_of[offer_of[at]], cargo[ways["service"]] * len(scenario.products)
    rides["origin"] = ways["origin"] * stride + ways["leaves"]
    rides["destination"] = ways["destination"] * stride + ways["arrives"]
    rides["board"], rides["alight"] = ways["board"], ways["alight"]
    rides["unit_cost"], rides["weight_cost"] = scenario.unit_cost[at], scenario.weight_cost[at]
    rides["volume_cost"] = scenario.volume_cost[at] + scenario.handling_cost[ways["destination"]]
    rides["held"] = (ways["arrives"] - ways["leaves"]) * (ways["destination"] < scenario.first_retailer)
    for leg, stop in (("first_leg", "board"), ("end_leg", "alight")):
        rides[leg] = departures["first_leg"][rides["departure"]] + legs_before[ways["service"], ways[stop]]

    limited, rides["call"] = np.isfinite(scenario.most_deliveries[ways["destination"]]), NONE
    keys = rides["departure"].astype(np.int64) * 2**32 + rides["destination"]
    calls, rides["call"][limited] = np.unique(keys[limited], return_inverse=True)
    _set_ranges(departures, "call", np.bincount(calls // 2**32, minlength=len(departures)))
    trunk = at_shop.sum(axis=1) == 0
    return Transport(sizes, departures, offers, rides, stops, calls % 2**32, ~refuses, trunk, departure_of, offer_of)


def _set_ranges(departures: Records, name: str, counts: Ints) -> None:
    departures[f"first_{name}"], departures[f"end_{name}"] = counts.cumsum() - counts, counts.cumsum()


def _is_carrier(scenario: Scenario) -> Flags:
    return np.array([service.kind is RouteKind.CARRIER for service in scenario.services], bool)


def _list_offers(scenario: Scenario, goods: Floats) -> tuple[Records, Floats]:
    """With the capacities that they refer to. Firm trips are paid for beforehand, but for a consignment's load."""
    service, period = np.nonzero(scenario.max_trips > 0)
    offered, carrier = np.zeros(len(service), OFFERED), _is_carrier(scenario)
    offered["service"], offered["period"], offered["size"] = service, period, scenario.service_vehicle[service]
    offered["price"] = np.where(scenario.firm_trips[service, period] > 0, 0, scenario.trip_cost[service, period])
    parts, capacities = [offered[~carrier[service]]], [scenario.capacity]
    ladders: dict[tuple[int, int], tuple[Ints, Floats]] = {}
    for index in np.flatnonzero(carrier):
        route, departures = scenario.services[index], offered[slice(*np.searchsorted(service, [index, index + 1]))]
        key = route.vehicle, scenario.lanes["tariff"][route.terms]
        if key not in ladders:
            capacity, prices = ladder(scenario, route.terms, goods)
            ladders[key] = sum(map(len, capacities)) + np.arange(len(prices)), prices
            capacities.append(capacity)
        parts.append(np.repeat(departures, len(ladders[key][0])))
        parts[-1]["size"], parts[-1]["price"] = (np.tile(column, len(departures)) for column in ladders[key])
    return np.concatenate(parts), np.concatenate(capacities)


def _group_offers(scenario: Scenario, sizes: Sizes, offered: Records, cargo: Ints) -> tuple[Records, Ints]:
    """Vehicles that take the same goods the same way for the same unit costs share a departure, cheapest first."""
    ways: dict[object, int] = {}
    way, seen = np.zeros(len(cargo), np.int64), Counter[object]()
    for index, route in enumerate(scenario.services):
        key = route.stops, route.offsets, cargo[index], scenario.admits[route.stops, route.vehicle].tobytes()
        seen[key, route.vehicle] += bool(np.isfinite(scenario.fleet[route.vehicle]))  # a mix draws on a fleet once
        way[index] = ways.setdefault((key, max(1, seen[key, route.vehicle])), len(ways))

    alone, rides = (scenario.firm_trips > 0) | _is_carrier(scenario)[:, None], scenario.rides
    if len(locks := scenario.locks[scenario.locks["vehicle"] != NONE]):
        shape = len(scenario.vehicles), len(scenario.sites), scenario.periods + 1
        locked = np.zeros(shape, bool)
        locked[locks["vehicle"], scenario.orders["retailer"][locks["order"]], locks["arrives"]] = True
        rides = rides[locked[scenario.service_vehicle[rides["service"]], rides["destination"], rides["arrives"]]]
        alone[rides["service"], rides["period"]] = True

    at = service, period = offered["service"], offered["period"]
    typical = sizes.product.mean(axis=0) if len(sizes.product) else np.zeros(3)
    fill = (typical * inverse(sizes.vehicle, NEVER)).max(axis=1, initial=0)
    by_unit = scenario.weight_cost[at], scenario.volume_cost[at], scenario.unit_cost[at]
    keys = np.stack([np.where(alone[at], service, NONE), *by_unit, period, way[service]])
    order = np.lexsort((offered["price"] * fill[offered["size"]], *keys))
    return offered[order], np.diff(keys[:, order], prepend=-2).any(axis=0).cumsum() - 1


def _make_offers(scenario: Scenario, sizes: Sizes, offered: Records) -> Records:
    """Firm trips are taken from the fleet beforehand, so their offers draw on period 0, which has no limit."""
    at = service, period = offered["service"], offered["period"]
    offers, firm, most = Offer.zeros(len(offered)), scenario.firm_trips[at] > 0, scenario.max_trips[at]
    offers["service"], offers["vehicle"], offers["price"] = service, scenario.service_vehicle[service], offered["price"]
    offers["fleet"] = np.where(firm, 0, period) * max(1, len(scenario.vehicles)) + offers["vehicle"]
    lane = np.where(_is_carrier(scenario), [route.terms for route in scenario.services], NONE).astype(np.int64)
    promised = np.zeros((lane.max(initial=0) + 2, scenario.periods + 1))
    np.add.at(promised, lane[lane != NONE], scenario.firm_trips[lane != NONE])
    offers["most"] = np.clip(np.where(firm, most, most - promised[lane[service], period]), 0, 1e7)
    offers["bit"] = sizes.bits[offered["size"]]
    for name, capacity in zip(NAMES, sizes.vehicle[offered["size"]].T, strict=True):
        offers[name], offers[f"per_{name}"] = capacity, inverse(capacity, NEVER)
    return offers


def _note_lowest_rates(offers: Records, departures: Records, departure_of: Ints) -> None:
    after = departures["end_offer"][departure_of] - 1 - np.arange(len(offers))
    for name in (*NAMES, "price"):
        own = offers["price"] * (offers[f"per_{name}"] if name in NAMES else 1)
        later = np.full(len(offers), NEVER)
        for distance in range(1, after.max(initial=0) + 1):
            at = np.flatnonzero(after == distance)
            later[at] = np.minimum(own[at + 1], later[at + 1])
        offers[f"later_{name}"] = later
        if name in NAMES:
            departures[f"rate_{name}"] = np.minimum(own, later)[departures["first_offer"]]
