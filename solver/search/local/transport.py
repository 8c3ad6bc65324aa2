"""The scenario's routes and vehicles as the search's departures, offers and rides."""

from dataclasses import dataclass

import numpy as np

from solver.scenario.scenario import Flags, Floats, Ints, Records, Scenario
from solver.search.kernels.state import DEPARTURE, FLEET, LEG, NEVER, NONE, OFFER, RIDE
from solver.search.local.sizes import Sizes

NAMES = ("volume", "weight", "value")


@dataclass(frozen=True)
class Transport:
    departures: Records
    offers: Records
    rides: Records  # sorted by destination
    legs: Records
    fleet: Records
    stops: Ints  # the retailers' nodes on each departure
    trunk: Flags  # [departure]: it calls at no retailer
    departure_of: Ints  # [offer]
    offer_of: Ints  # [service, period]; NONE where it does not run


def inverse(values: Floats, of_zero: float) -> Floats:
    return np.divide(1, values, out=np.full(values.shape, float(of_zero)), where=values > 0)


def lay_out_transport(scenario: Scenario, sizes: Sizes) -> Transport:
    service, period, departure_of = _group_offers(scenario, sizes)
    offer_of = np.full(scenario.max_trips.shape, NONE)
    offer_of[service, period] = np.arange(len(service))
    first = np.flatnonzero(np.diff(departure_of, prepend=-1))

    departures = np.zeros(len(first), DEPARTURE)
    departures["first_offer"], departures["end_offer"] = first, first + np.bincount(departure_of)
    departures["period"], departures["head"], departures["step"] = period[first], NONE, -1
    departures["firmness"] = 1
    offers, fleet = _make_offers(scenario, sizes, service, period)
    _note_lowest_rates(offers, departures, departure_of)

    # A vehicle is fullest on leaving a stop where goods can board, so only those legs are counted.
    sites, offsets = scenario.service_stops
    boards = (sites[:, :-1] < scenario.first_retailer) & (sites[:, 1:] >= 0)
    legs_before = np.pad(boards.cumsum(axis=1), ((0, 0), (1, 0)))
    legs_before[legs_before[:, -1] <= 1] = 0
    leg_counts = legs_before[service[first], -1]
    departures["end_leg"] = leg_counts.cumsum()
    departures["first_leg"] = departures["end_leg"] - leg_counts

    stride = scenario.periods + 2
    at_shop = sites[service[first]] >= scenario.first_retailer
    stops = (sites[service[first]] * stride + offsets[service[first]] + period[first, None])[at_shop]
    departures["end_stop"] = at_shop.sum(axis=1).cumsum()
    departures["first_stop"] = departures["end_stop"] - at_shop.sum(axis=1)

    ways = scenario.rides
    ways = ways[np.isin(offer_of[ways["service"], ways["period"]], first)]
    ways = ways[np.lexsort((ways["arrives"], ways["destination"]))]
    rides = np.zeros(len(ways), RIDE)
    rides["departure"] = departure_of[offer_of[ways["service"], ways["period"]]]
    rides["origin"] = ways["origin"] * stride + ways["leaves"]
    rides["destination"] = ways["destination"] * stride + ways["arrives"]
    rides["board"], rides["alight"] = ways["board"], ways["alight"]
    rides["unit_cost"] = scenario.unit_cost[ways["service"], ways["period"]]
    rides["held"] = (ways["arrives"] - ways["leaves"]) * (ways["destination"] < scenario.first_retailer)
    for leg, stop in (("first_leg", "board"), ("end_leg", "alight")):
        rides[leg] = departures["first_leg"][rides["departure"]] + legs_before[ways["service"], ways[stop]]
    legs, trunk = np.zeros(leg_counts.sum(), LEG), at_shop.sum(axis=1) == 0
    return Transport(departures, offers, rides, legs, fleet, stops, trunk, departure_of, offer_of)


def _group_offers(scenario: Scenario, sizes: Sizes) -> tuple[Ints, Ints, Ints]:
    """Vehicles that take goods the same way for the same unit cost share a departure, the most economical first."""
    service, period = np.nonzero(scenario.max_trips > 0)
    ways: dict[object, int] = {}
    way = np.array([ways.setdefault((s.stops, s.offsets), len(ways)) for s in scenario.services], dtype=np.int64)
    firm = np.where(scenario.firm_trips[service, period] > 0, service, NONE)
    typical = sizes.product.mean(axis=0) if len(sizes.product) else np.zeros(3)
    fill = (typical * inverse(sizes.vehicle, NEVER)).max(axis=1, initial=0)
    rate = scenario.trip_cost[service, period] * fill[scenario.service_vehicle[service]]
    keys = np.stack([firm, scenario.unit_cost[service, period], period, way[service]])
    order = np.lexsort((rate, *keys))
    starts = np.diff(keys[:, order], prepend=-2).any(axis=0)
    return service[order], period[order], starts.cumsum() - 1


def _make_offers(scenario: Scenario, sizes: Sizes, service: Ints, period: Ints) -> tuple[Records, Records]:
    """Firm trips are paid for and taken from the fleet beforehand, so their offers are free and draw on period 0."""
    vehicle, firm = scenario.service_vehicle[service], scenario.firm_trips[service, period]
    count = max(1, len(scenario.vehicles))
    left = np.full((scenario.periods + 1, count), 1e9)
    left[1:, : len(scenario.fleet)] = np.minimum(scenario.fleet, 1e9)
    np.subtract.at(left, (period, vehicle), firm)
    fleet = np.zeros(left.size, FLEET)
    fleet["left"] = np.maximum(left, 0).ravel()

    offers = np.zeros(len(service), OFFER)
    offers["service"], offers["vehicle"] = service, vehicle
    offers["fleet"] = np.where(firm > 0, 0, period) * count + vehicle
    offers["price"] = np.where(firm > 0, 0, scenario.trip_cost[service, period])
    offers["most"] = np.minimum(scenario.max_trips[service, period], 1e7)
    for name, capacity in zip(NAMES, sizes.vehicle.T, strict=True):
        offers[name], offers[f"per_{name}"] = capacity[vehicle], inverse(capacity, NEVER)[vehicle]
    return offers, fleet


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
