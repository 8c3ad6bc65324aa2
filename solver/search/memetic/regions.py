"""The orders that a child takes from its second parent. Each choice keeps a piece of that parent's structure whole."""

import numpy as np

from solver.scenario.scenario import Flags, Ints
from solver.search.local.instance import Instance
from solver.search.local.snapshot import Snapshot


def choose_region(instance: Instance, donor: Snapshot, random: np.random.Generator, largest: float) -> Flags:
    """A region, narrowed by further choices while it holds more than the `largest` share of the orders."""
    chosen = np.ones(len(instance.origin), bool)
    kinds = (by_depot, by_period, by_trunk_route)
    for kind in random.choice(len(kinds), len(kinds), replace=False, p=(0.5, 0.35, 0.15)):
        narrower = chosen & kinds[kind](instance, donor, random)
        chosen = narrower if narrower.any() else chosen
        if chosen.mean() <= min(largest, 0.99):
            break
    return chosen


def by_period(instance: Instance, donor: Snapshot, random: np.random.Generator) -> Flags:
    """The orders due in a run of periods."""
    due, periods = instance.problem.orders["due"], instance.scenario.periods
    length = random.integers(min(3, periods), max(3, min(periods // 2, 8)) + 1)
    first = random.integers(1 - length // 2, periods - length // 2 + 2)
    return (due >= first) & (due < first + length)


def by_depot(instance: Instance, donor: Snapshot, random: np.random.Generator) -> Flags:
    """The orders of the retailers that the donor serves mostly from one site."""
    p, sites = instance.problem, len(instance.scenario.sites)
    riding = np.flatnonzero(donor.parcels["length"] > 0)
    parcels, site = donor.parcels[riding], _site(instance, p.orders["node"])
    depot = _site(instance, p.rides["origin"][donor.rides[riding, parcels["length"] - 1]])
    served = np.zeros((sites, instance.scenario.first_retailer))
    np.add.at(served, (site[parcels["order"]], depot), parcels["quantity"])
    home = served.argmax(axis=1)[site]
    return home == random.choice(home)


def by_trunk_route(instance: Instance, donor: Snapshot, random: np.random.Generator) -> Flags:
    """The orders whose goods start on one lane in the donor, in any period."""
    p = instance.problem
    riding = np.flatnonzero(donor.parcels["length"] > 0)
    first = p.rides[donor.rides[riding, 0]]
    lane = _site(instance, first["origin"]) * len(instance.scenario.sites) + _site(instance, first["destination"])
    chosen = np.zeros(len(p.orders), bool)
    if len(lane):
        chosen[donor.parcels["order"][riding[lane == random.choice(lane)]]] = True
    return chosen


def _site(instance: Instance, nodes: Ints) -> Ints:
    return nodes.astype(np.int64) // (instance.scenario.periods + 2)
