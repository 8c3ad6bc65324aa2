"""What a round or a consignment costs, and when a round is where. Only the audit states this a second time."""

import math
from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np

from solver.scenario.arrays import Floats
from solver.scenario.scenario import Scenario
from solver.scenario.transport import Carrier, RouteKind, Service, Tariff

LEEWAY = 1e-6  # of a minute or km, which is no breach
SIZE_LEEWAY = 1e-7  # ten loads of 0.1 make one pallet, not two


def round_route(scenario: Scenario, terms: int, retailers: Iterable[int]) -> Service:
    """The unnamed round that calls at these retailers in turn, on the terms of `scenario.rounds[terms]`."""
    row, drops = scenario.rounds[terms], tuple(map(int, retailers))
    return Service("", row.vehicle, (row.base, *drops), (0, *[row.transit] * len(drops)), RouteKind.ROUND, int(terms))


def lane_route(scenario: Scenario, lane: int) -> Service:
    """The unnamed route of the consignments on `scenario.lanes[lane]`."""
    vehicle, origin, destination, tariff = scenario.lanes[lane].tolist()
    offsets = 0, scenario.tariffs[tariff].transit
    return Service("", vehicle, (origin, destination), offsets, RouteKind.CARRIER, int(lane))


@dataclass(frozen=True)
class Breach:
    """A limit that a round breaks."""

    column: str  # Max stops, Max km or Max hours in Rounds; Closes in Sites; Km for a leg that cannot be driven
    value: float  # in drops, km, minutes on the road, or minutes after midnight
    limit: float
    site: int = -1  # that closes too soon, or that the leg leads to


@dataclass(frozen=True)
class Timetable:
    """A round's day. The tuples have an entry for each stop, from the base; times are minutes after midnight."""

    km: float  # with the way back
    price: float
    arrives: tuple[float, ...]  # it may then wait for the site to open; at the base, when it leaves
    leaves: tuple[float, ...]
    km_so_far: tuple[float, ...]
    end: float  # back at the base, or done at the last stop
    breaches: tuple[Breach, ...]

    @property
    def minutes(self) -> float:
        return self.end - self.leaves[0]


def timetable(scenario: Scenario, service: Service) -> Timetable:
    """The round leaves as late as it can without ending later. With a Transit, its clock starts at 0."""
    terms, stops = scenario.rounds[service.terms], service.stops
    path = list(terms.path(stops))
    lengths, stated = scenario.roads.legs(path[:-1], path[1:])
    driving = np.where(np.isnan(stated), lengths / terms.speed * 60, stated).tolist()
    opens, closes = scenario.opens[path].tolist(), scenario.closes[path].tolist()
    if terms.transit:
        opens, closes = [0.0] * len(path), [math.inf] * len(path)
    stays = [0.0, *scenario.stop_minutes[list(stops[1:])].tolist(), 0.0]

    def drive(start: float) -> tuple[list[float], list[float], float]:
        """Arrivals, departures, and how much later it could start without ending later or coming too late."""
        arrives, leaves, waited, slack = [start], [start], 0.0, closes[0] - start
        for at, minutes in enumerate(driving, 1):
            arrives.append(leaves[-1] + minutes)
            begins = max(arrives[-1], opens[at])
            waited += max(0.0, opens[at] - arrives[-1])
            slack = min(slack, waited + closes[at] - begins)
            leaves.append(begins + stays[at])
        return arrives, leaves, max(0.0, min(slack, waited))

    arrives, leaves, delay = drive(opens[0])
    if delay:
        arrives, leaves, _ = drive(opens[0] + delay)
    so_far = [0.0, *lengths.cumsum().tolist()]
    km, drops, count = so_far[-1], len(stops) - 1, len(stops)
    breaches = [Breach("Km", math.inf, math.inf, path[at + 1]) for at in np.flatnonzero(np.isinf(lengths))]
    if not breaches:
        limits = [
            Breach("Max stops", drops, terms.max_stops),
            Breach("Max km", km, terms.max_km),
            Breach("Max hours", leaves[-1] - leaves[0], terms.max_minutes),
        ]
        breaches = [each for each in limits if each.value > each.limit + LEEWAY]
        late = (at for at in range(1, len(path)) if arrives[at] > closes[at] + LEEWAY)
        breaches += [Breach("Closes", arrives[at], closes[at], path[at]) for at in late]
    by_stop = tuple(arrives[:count]), tuple(leaves[:count]), tuple(so_far[:count])
    return Timetable(km, terms.price(km, drops), *by_stop, leaves[-1], tuple(breaches))


@dataclass(frozen=True)
class Quote:
    """A consignment's sum. If it is too large, its band is -1 and its price infinite."""

    charged: float
    band: int
    declared: float
    net: float
    surcharge: float  # an amount, not a share
    price: float


def lane_terms(scenario: Scenario, lane: int) -> tuple[Carrier, Tariff]:
    vehicle, _, _, tariff = scenario.lanes[lane].tolist()
    return scenario.carriers[vehicle], scenario.tariffs[tariff]


def quote(scenario: Scenario, lane: int, volume: float, weight: float) -> Quote:
    carrier, tariff = lane_terms(scenario, lane)
    size = float(max(weight, volume * carrier.weight_per_volume) if carrier.by_weight else volume)
    if step := carrier.round_up_to:
        size = step * math.ceil(size / step - SIZE_LEEWAY)
    net, band, declared, below = math.inf, -1, size, 0.0
    bands = zip(*(each.tolist() for each in (tariff.up_to, tariff.price, tariff.rate, tariff.minimum)), strict=True)
    for at, (up_to, price, rate, minimum) in enumerate(bands):
        if size <= up_to * (1 + SIZE_LEEWAY) and (offer := max(minimum, price + rate * max(size, below))) < net:
            net, band, declared = offer, at, max(size, below)
        below = up_to
    return Quote(
        size, band, declared, net, net * carrier.surcharge if band >= 0 else 0.0, net * (1 + carrier.surcharge)
    )


def lane_capacity(scenario: Scenario, lane: int) -> Floats:
    """[dimension]: the most that one consignment holds, by the vehicle's own capacities and the last Up to."""
    carrier, tariff = lane_terms(scenario, lane)
    most = float(tariff.up_to[-1])
    if step := carrier.round_up_to:
        most = step * math.floor(most / step + SIZE_LEEWAY)
    volume = most / carrier.weight_per_volume if carrier.weight_per_volume else math.inf
    by_rates = (volume, most, math.inf) if carrier.by_weight else (most, math.inf, math.inf)
    return np.minimum(scenario.capacity[scenario.lanes["vehicle"][lane]], by_rates)
