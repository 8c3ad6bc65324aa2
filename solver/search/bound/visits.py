"""What a round costs at least, as a price for each visit and a price for each unit of size unloaded there.

A round's Trip cost, and the km to its farthest stop, are shared out among its stops by how much of it each uses up:
of its volume, its weight, or its stops and hours. The shares add up to no more than one.
"""

from itertools import product
from typing import NamedTuple

import numpy as np

from solver.scenario.pricing import LEEWAY
from solver.scenario.scenario import Floats, Ints, Records, RoundTerms, Scenario
from solver.search.bound.direct import BY_VISIT, DIRECT, VOLUME, WEIGHT, fewest_visits, ordered, shelf_room
from solver.search.bound.distances import Distances, Profile, blocks, km_of_stops

RINGS = (0, 0.1, 0.3, 0.5, 0.75)  # as shares of the retailers, by distance from their nearest base
SLOPES = (0, 0.4, 0.7, 0.85, 0.95, 1)
SAMPLE_LEGS, SMALLEST_SAMPLE = 150_000, 20  # how much a profile is judged on


class Prices(NamedTuple):
    """[row of Rounds, retailer]"""

    visit: Floats  # infinite where no round can call
    rate: Floats


def visits(scenario: Scenario) -> Records:
    """A DIRECT trip for each row of Rounds and retailer."""
    if not (scenario.rounds and len(scenario.orders)):
        return np.zeros(0, DIRECT)
    pricing = _Pricing(scenario)
    profile, shared_by = pricing.choose()
    retailers = pricing.distances.retailers
    parts = [pricing.prices(profile, shared_by, each, pricing.distances.rows(each)) for each in blocks(len(retailers))]
    visit, rate = (np.hstack(each) for each in zip(*parts, strict=True))
    row, place = np.nonzero(np.isfinite(visit))
    trips = np.zeros(len(row), DIRECT)
    base, vehicle, transit, most = np.array([(r.base, r.vehicle, r.transit, r.max_trips) for r in scenario.rounds]).T
    trips["origin"], trips["destination"], trips["transit"] = base[row], retailers[place], transit[row]
    trips["vehicle"], trips["max_trips"] = vehicle[row], most[row]
    trips["capacity"] = scenario.capacity[trips["vehicle"]]
    trips["price"], trips["rate"], trips["by"] = visit[row, place], rate[row, place], shared_by
    return trips


class _Pricing:
    def __init__(self, scenario: Scenario) -> None:
        self._scenario, retailers = scenario, np.unique(scenario.orders["retailer"])
        self.distances = Distances(scenario.roads, retailers)
        self._ways = {base: self.distances.from_base(base) for base in {terms.base for terms in scenario.rounds}}
        self._size = ordered(scenario)[retailers]
        filling = np.divide(self._size[:, VOLUME], np.maximum(shelf_room(scenario)[retailers], 1e-9))
        self._visits = np.maximum(fewest_visits(scenario)[retailers], np.minimum(filling, scenario.periods))
        self._shares = [self._share_of_a_visit(terms) for terms in scenario.rounds]

    def choose(self) -> tuple[Profile, int]:
        """The heights, and the measure of the shares, that promise the highest bound. Any choice is valid."""
        count = len(self._visits)
        sample = min(count, max(SMALLEST_SAMPLE, SAMPLE_LEGS // (count * len(self._ways))))
        nearest = np.min([shortest for _, shortest in self._ways.values()], axis=0)
        places = np.argsort(nearest, kind="stable")[(2 * np.arange(sample) + 1) * count // (2 * sample)]
        legs, reached = self.distances.rows(places), nearest[np.isfinite(nearest)]
        rings = np.append(0.0, np.quantile(reached, RINGS) if len(reached) else [])

        def promise(choice: tuple[Profile, int]) -> float:
            visit, rate = self.prices(*choice, places, legs)
            least = (visit * self._visits[places] + rate * self._size[places, choice[1]]).min(axis=0)
            return float(least[np.isfinite(least)].sum())

        even = [Profile(rings, np.full(len(rings), slope)) for slope in (0.0, 0.7, 1.0)]
        profile, shared_by = max(product(even, (VOLUME, WEIGHT, BY_VISIT)), key=promise)
        for ring in reversed(range(len(rings))):
            others = (Profile(rings, np.where(np.arange(len(rings)) == ring, each, profile.slopes)) for each in SLOPES)
            profile, _ = max(product(others, [shared_by]), key=promise)
        return profile, shared_by

    def prices(self, profile: Profile, shared_by: int, places: Ints, legs: Floats) -> Prices:
        rounds = self._scenario.rounds
        kms = {
            (base, returns): km_of_stops(
                legs, places, self._ways[base][0], profile.height(self._ways[base][1]), returns
            )
            for base, returns in {(terms.base, terms.returns) for terms in rounds}
        }
        visit, rate = np.zeros((2, len(rounds), len(places)))
        for row, terms in enumerate(rounds):
            own, farthest = kms[terms.base, terms.returns]
            share, shared = self._shares[row][places], terms.trip_cost + terms.km_cost * farthest
            possible = np.isfinite(own) & np.isfinite(share)
            visit[row] = np.where(possible, terms.stop_cost + terms.km_cost * np.where(possible, own, 0), np.inf)
            if shared_by == BY_VISIT:
                visit[row] += shared * np.where(possible, share, 0)
            elif room := min(self._scenario.capacity[terms.vehicle, shared_by], self._size[:, shared_by].sum()):
                rate[row] = shared / room
        return Prices(visit, rate)

    def _share_of_a_visit(self, terms: RoundTerms) -> Floats:
        """Of a round's stops, or of the time that its driving leaves. Infinite where it cannot call."""
        scenario, retailers = self._scenario, self.distances.retailers
        km = self._ways[terms.base][1] * (1 + terms.returns)
        possible = scenario.admits[retailers, terms.vehicle] & scenario.admits[terms.base, terms.vehicle]
        possible &= np.isfinite(km) & (km <= terms.max_km + 2 * LEEWAY)
        minutes, stays, roads = terms.max_minutes, scenario.stop_minutes[retailers], scenario.roads
        if terms.returns and not terms.transit:
            minutes = min(minutes, scenario.closes[terms.base] - scenario.opens[terms.base])
        timed = (roads.km > 0) & np.isfinite(roads.km) & np.isfinite(roads.minutes)
        pace = (roads.minutes[timed] / roads.km[timed]).min(initial=60 / terms.speed)
        left = minutes + 2 * LEEWAY - pace * np.where(possible, km, 0)
        possible &= left > stays
        by_time = np.divide(stays, left, out=np.zeros(len(km)), where=possible)
        by_stops = np.full(len(km), 1 / max(1, min(terms.max_stops, possible.sum())))
        return np.where(possible, max(by_time, by_stops, key=lambda share: share @ possible), np.inf)
