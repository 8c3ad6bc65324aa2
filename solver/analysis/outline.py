"""A scenario in which one long round stands for all the rounds of a row of Rounds, however many they are.

It stops wherever any of them could, and has no limits but its vehicle's. What cannot be moved on it cannot be moved at
all, so it serves for proofs, but it is no round that anyone could drive.
"""

from weakref import WeakKeyDictionary

import numpy as np

from solver.plan.listing import TooManyRounds, customers, every_lane, every_round
from solver.scenario.pricing import LEEWAY, round_route
from solver.scenario.scenario import Flags, Floats, Ints, RoundTerms, Scenario

FEW_ROUNDS = 2000  # that are listed in a moment
MOST_SITES_FOR_DETOURS = 1500

_KNOWN: WeakKeyDictionary[Scenario, Scenario] = WeakKeyDictionary()


def outline(scenario: Scenario) -> Scenario:
    if not scenario.makes_routes:
        return scenario
    if scenario not in _KNOWN:
        callable_ = round_reach(scenario)
        stops = (
            np.intersect1d(customers(scenario, terms), np.flatnonzero(callable_[at]))
            for at, terms in enumerate(scenario.rounds)
        )
        rounds = [round_route(scenario, at, shops) for at, shops in enumerate(stops) if len(shops)]
        _KNOWN[scenario] = scenario.listing([*rounds, *every_lane(scenario)])
    return _KNOWN[scenario]


def direct_reach(scenario: Scenario) -> Flags:
    """[row of Rounds, site]: a round to this retailer alone keeps its limits."""
    sites, reach = np.arange(len(scenario.sites)), np.zeros((len(scenario.rounds), len(scenario.sites)), bool)
    for at, terms in enumerate(scenario.rounds):
        out, back = (_km_and_minutes(scenario, terms, *ends) for ends in ((terms.base, sites), (sites, terms.base)))
        reach[at] = _keeps_limits(scenario, terms, out, back)
    return reach


def round_reach(scenario: Scenario) -> Flags:
    """[row of Rounds, site]: a round may be able to call there. By way of other retailers it can be quicker."""
    reach, shops = direct_reach(scenario), np.unique(scenario.orders["retailer"])
    if not len(scenario.roads.keys):  # no great circle is shorter by a detour
        return reach
    for at, terms in enumerate(scenario.rounds):
        if reach[at, shops].all() or terms.max_stops < 2:
            continue
        try:
            for each in every_round(scenario, at, FEW_ROUNDS, loose=True):
                reach[at, list(each.stops[1:])] = True
        except TooManyRounds:
            sites = np.append(terms.base, shops)
            if len(sites) > MOST_SITES_FOR_DETOURS:
                reach[at, shops] = True
                continue
            out, back = np.full((2, 2, len(scenario.sites)), np.inf)
            for measure, legs in enumerate(_km_and_minutes(scenario, terms, sites[:, None], sites)):
                out[measure, sites], back[measure, sites] = _shortest(legs), _shortest(legs.T)
            reach[at] = _keeps_limits(scenario, terms, out, back)
    return reach


def _km_and_minutes(scenario: Scenario, terms: RoundTerms, origins: Ints | int, destinations: Ints | int) -> Floats:
    km, minutes = scenario.roads.legs(origins, destinations)
    return np.array([km, np.where(np.isnan(minutes), km / terms.speed * 60, minutes)])


def _shortest(legs: Floats) -> Floats:
    """From the first site to each."""
    length, settled = legs[0].copy(), np.zeros(len(legs), bool)
    for _ in range(len(legs)):
        nearest = np.where(settled, np.inf, length).argmin()
        settled[nearest], length = True, np.minimum(length, length[nearest] + legs[nearest])
    return length


def _keeps_limits(scenario: Scenario, terms: RoundTerms, out: Floats, back: Floats) -> Flags:
    """[site], given the km and minutes of the way out to each, and of the way back."""
    back = back if terms.returns else np.zeros(back.shape)
    km, takes, late = out[0] + back[0], out[1] + scenario.stop_minutes + back[1], np.zeros(len(scenario.sites), bool)
    if not terms.transit:
        opens, closes = scenario.opens[terms.base], scenario.closes[terms.base]
        begins = np.maximum(opens + out[1], scenario.opens)
        ends = begins + scenario.stop_minutes + back[1]
        late = (begins > scenario.closes + LEEWAY) | ((ends > closes + LEEWAY) & terms.returns)
        takes = np.maximum(takes, ends - closes) if np.isfinite(closes) else takes
    kept = np.isfinite(km) & ~late & (km <= terms.max_km + LEEWAY) & (takes <= terms.max_minutes + LEEWAY)
    return kept & (np.arange(len(kept)) >= scenario.first_retailer) & (terms.max_stops >= 1)
