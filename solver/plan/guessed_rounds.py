"""Sensible rounds for a planner's list that says who delivered what and when, but not in which order.

They stand in for a dispatcher's own work, so they must be quick and the same every time: the savings method of Clarke
and Wright, moves of single drops and of stretches for as long as one pays, and a short run of ruin and recreate.
"""

import math
import random
from collections.abc import Iterator, Sequence
from functools import cache
from heapq import nsmallest
from itertools import pairwise
from operator import le
from typing import TypeAlias

import numpy as np

from solver.scenario.pricing import round_route, timetable
from solver.scenario.scenario import Floats, Scenario
from solver.scenario.tolerances import ROUNDING

JOINED, MOVED = 100, 15  # the nearest drops to which one may be joined, and beside which it may be moved
MOST_RUINED, LONGEST_STRETCH = 12, 6  # drops taken out in one step, and out of one round
MOST_TIMETABLES = 6  # that are drawn up for one drop, before it gets a round of its own
HEAT = 0.4  # at first, as a share of the mean price of a leg

Round: TypeAlias = tuple[int, ...]  # drops, by their places in `Drops.sites`


class Drops:
    """Retailers, each with the size of its goods, to be served on the terms of one row of Rounds."""

    def __init__(self, scenario: Scenario, terms: int, sites: Sequence[int], sizes: Floats, steps: int) -> None:
        """Ruin and recreate gets so many `steps`."""
        self.scenario, self.row, self.terms = scenario, terms, scenario.rounds[terms]
        self.sites, self.sizes, self.steps = list(sites), sizes, steps
        places = np.array([*sites, self.terms.base])  # so the base is at -1
        km = scenario.roads.legs(places[:, None], places[None, :])[0]
        far = 1 + 10 * km[np.isfinite(km)].max() * len(places)
        km = np.minimum(km, far)
        self.near = np.argsort((km + km.T)[:-1, :-1], axis=1, kind="stable")[:, : JOINED + 1].tolist()
        km[:, -1] *= self.terms.returns
        # Even where km are free, nobody drives a detour.
        km_cost = self.terms.km_cost or (self.terms.trip_cost or 1) / far
        self.legs, self.broken_price = (km * km_cost).tolist(), 10 * (far * km_cost + self.terms.trip_cost)
        self.room = scenario.capacity[self.terms.vehicle] * (1 + ROUNDING)
        limits = (self.terms.max_stops, self.terms.max_km, self.terms.max_minutes, *scenario.closes[places])
        self.is_limited = min(limits) < math.inf or bool((km == far).any())
        self.breaches, self.load = cache(self._breaches), cache(self._load)

    def as_one_round(self) -> Round:
        """In an order that keeps the opening hours, if one is found."""
        closes, stops = self.scenario.closes[self.sites], ()
        for drop in sorted(range(len(self.sites)), key=lambda drop: (closes[drop], -self.legs[-1][drop])):
            places = sorted(((*stops[:at], drop, *stops[at:]) for at in range(len(stops) + 1)), key=self._price)
            best = places[0]
            for each in places[1:]:
                best = each if self._pays([best], [each]) else best
            stops = best  # type: ignore[assignment]
        return self._improved([stops])[0]

    def as_rounds(self) -> list[Round]:
        """Each keeps to the vehicle's capacities and the limits of Rounds, unless a drop breaks one on its own."""
        legs, rounds = self.legs, {drop: (drop,) for drop in range(len(self.sites))}
        ends: dict[int, Round] = dict(rounds)
        starts = dict(ends)
        pairs = {
            pair for one, others in enumerate(self.near) for other in others for pair in ((one, other), (other, one))
        }
        for one, other in sorted(pairs, key=lambda at: (legs[at[0]][at[1]] - legs[at[0]][-1] - legs[-1][at[1]], at)):
            head, tail = ends.get(one), starts.get(other)
            if head and tail and head != tail and self._fits(head + tail) and self._pays([head, tail], [head + tail]):
                del ends[one], starts[other]
                starts[head[0]] = ends[tail[-1]] = head + tail
        return self._improved(self._annealed(self._improved(list(starts.values()))))

    def _annealed(self, rounds: list[Round]) -> list[Round]:
        dice, best = random.Random(0), rounds
        cost = least = self._total(rounds)
        a_leg = sum(self._price(each) - self.terms.trip_cost for each in rounds) / (len(self.sites) + len(rounds))
        for step in range(self.steps if len(self.sites) > 2 else 0):
            trial, removed = self._ruined(rounds, dice)
            for drop in removed:
                self._insert(trial, drop)
            allowed = -HEAT * a_leg * (1 - step / self.steps) * math.log(1 - dice.random())
            if (total := self._total(trial)) < cost + allowed:
                rounds, cost = trial, total
                best, least = (rounds, cost) if cost < least else (best, least)
        return best

    def _ruined(self, rounds: list[Round], dice: random.Random) -> tuple[list[Round], list[int]]:
        """Without a stretch of each of a few rounds near one drop; and the drops that were taken out, shuffled."""
        kept, removed, wanted = list(rounds), list[int](), dice.randint(2, MOST_RUINED)
        round_of = {drop: at for at, stops in enumerate(rounds) for drop in stops}
        for drop in dice.choice(self.near):
            stops = rounds[at := round_of[drop]]
            if len(removed) < wanted and kept[at] is stops:
                length = dice.randint(1, min(len(stops), LONGEST_STRETCH))
                start = min(max(0, stops.index(drop) - dice.randrange(length)), len(stops) - length)
                removed += stops[start : start + length]
                kept[at] = stops[:start] + stops[start + length :]
        dice.shuffle(removed)
        return [stops for stops in kept if stops], removed

    def _insert(self, rounds: list[Round], drop: int) -> None:
        legs, room = self.legs, (self.room - self.sizes[drop]).tolist()
        places = [
            (legs[before][drop] + legs[drop][after] - legs[before][after], at, place)
            for at, stops in enumerate(rounds)
            if all(map(le, self.load(stops), room))
            for place, (before, after) in enumerate(pairwise((-1, *stops, -1)))
        ]
        alone = self._price((drop,)) + self.broken_price * (len(rounds) >= self.terms.max_trips)
        for price, at, place in nsmallest(MOST_TIMETABLES, places):
            if price < alone and not self.breaches(longer := (*rounds[at][:place], drop, *rounds[at][place:])):
                rounds[at] = longer
                return
        rounds.append((drop,))

    def _total(self, rounds: list[Round]) -> float:
        broken = sum(map(self.breaches, rounds)) + max(0, len(rounds) - self.terms.max_trips)
        return sum(map(self._price, rounds)) + self.broken_price * broken

    def _improved(self, rounds: list[Round]) -> list[Round]:
        round_of, improving = {drop: stops for stops in rounds for drop in stops}, True
        while improving:
            improving = False
            for drop, neighbours in enumerate(self.near):
                for other in neighbours[: MOVED + 1]:
                    old = list(dict.fromkeys([round_of[drop], round_of[other]]))
                    for new in _moves(old, drop, other):
                        if self._pays(old, new, fitting=len(old) > 1):
                            round_of.update({each: stops for stops in new for each in stops})
                            improving = True
                            break
        return list(dict.fromkeys(round_of.values()))

    def _pays(self, old: list[Round], new: list[Round], fitting: bool = False) -> bool:
        # Timetables are slow, so those of the new rounds are drawn up last.
        before = sum(self._price(each) + self.broken_price * self.breaches(each) for each in old) * (1 - ROUNDING)
        after = sum(map(self._price, new))
        if after >= before or (fitting and not all(map(self._fits, new))):
            return False
        return after + self.broken_price * sum(self.breaches(each) for each in new if each) < before

    def _price(self, stops: Round) -> float:
        legs = self.legs
        return self.terms.trip_cost + sum([legs[a][b] for a, b in pairwise((-1, *stops, -1))]) if stops else 0.0

    def _fits(self, stops: Round) -> bool:
        return all(map(le, self.load(stops), self.room))

    def _load(self, stops: Round) -> list[float]:
        return self.sizes[list(stops)].sum(axis=0).tolist()

    def _breaches(self, stops: Round) -> int:
        """Counted once for each drop, so that one that cannot be served in time is not put with others."""
        if not self.is_limited:
            return 0
        route = round_route(self.scenario, self.row, [self.sites[drop] for drop in stops])
        return len(timetable(self.scenario, route).breaches) * len(stops)


def _moves(rounds: list[Round], drop: int, other: int) -> Iterator[list[Round]]:
    """Ways to put a drop beside another, or in its place. `rounds` are theirs: one, or first the drop's."""
    if drop == other:
        return
    mine, theirs = rounds[0], rounds[-1]
    here, there = mine.index(drop), theirs.index(other)
    rest = mine[:here] + mine[here + 1 :]
    if len(rounds) == 1:
        low, high = sorted((here, there))
        for at in (rest.index(other), rest.index(other) + 1):
            yield [(*rest[:at], drop, *rest[at:])]
        for start, end in ((low + 1, high + 1), (low, high), (low, high + 1)):
            yield [mine[:start] + mine[start:end][::-1] + mine[end:]]
        return
    for at in (there, there + 1):
        yield [rest, (*theirs[:at], drop, *theirs[at:])]
    yield [(*mine[:here], other, *mine[here + 1 :]), (*theirs[:there], drop, *theirs[there + 1 :])]
    yield [mine[: here + 1] + theirs[there:], theirs[:there] + mine[here + 1 :]]
    yield [mine[: here + 1] + theirs[there::-1], mine[:here:-1] + theirs[there + 1 :]]
