"""Which flows of a plan to decide afresh. Each neighbourhood opens about `size` dispatches."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.random import Generator

from solver.model.cuts import FULL_LOADS
from solver.model.scope import as_flows, flows_on
from solver.plan.decisions import decisions
from solver.plan.loads import planned_trips
from solver.plan.plan import Plan
from solver.plan.records import tally
from solver.scenario.scenario import Flags, Floats, Ints, Records, Scenario

LONGEST_FULL_SPAN = 150  # dispatches


@dataclass(frozen=True)
class Neighbourhood:
    flows: Records
    least: Ints | None = None  # [service, period]: limits on the trips
    most: Ints | None = None
    is_everything: bool = False  # a larger size would add nothing


class Layout:
    """What the neighbourhoods know of a scenario."""

    def __init__(self, scenario: Scenario) -> None:
        self.scenario = scenario
        self.rides = rides = scenario.rides
        self.final = rides["destination"] >= scenario.first_retailer
        self.ordered = np.zeros(scenario.early_window.shape, bool)
        self.ordered[scenario.orders["retailer"], scenario.orders["product"]] = True
        self.retailers = np.flatnonzero(self.ordered.any(axis=1))


class Situation:
    """One plan, seen from the rides."""

    def __init__(self, layout: Layout, plan: Plan, rng: Generator, focus: int = 0) -> None:
        """`focus` is a place in the layout's retailers: the one around which a neighbourhood is laid."""
        self.layout, self.plan, self.rng, self.focus = layout, plan, rng, focus
        self.scenario, self.rides, self.final = layout.scenario, layout.rides, layout.final
        self.trips = planned_trips(self.scenario, plan)
        self.sent: Flags = self.on_rides(self.trips) > 0
        self.shipped = as_flows(self.scenario, decisions(self.scenario, plan).shipments)

    def on_rides(self, table: Ints) -> Ints:
        return table[self.rides["service"], self.rides["period"]]

    @cached_property
    def traffic(self) -> Floats:
        """[origin, destination]: the units shipped."""
        shape = (self.scenario.first_retailer, len(self.scenario.sites))
        return tally(shape, (self.shipped["origin"], self.shipped["destination"]), self.shipped["quantity"])

    @cached_property
    def stocked(self) -> Flags:
        """[site]: a factory, or a warehouse that has goods at some time."""
        scenario = self.scenario
        stocked = self.traffic.sum(axis=0) > 0
        stocked[: scenario.first_retailer] |= (scenario.opening_stock + scenario.arrivals.sum(axis=2)).any(axis=1)
        stocked[: scenario.first_warehouse] = True
        return stocked

    def related_retailers(self) -> Ints:
        """All retailers in a random order that starts with those whose goods come from the same sites."""
        retailers = self.layout.retailers
        sources = self.traffic[:, retailers] / np.maximum(self.traffic[:, retailers].sum(axis=0), 1e-9)
        seed = self.focus
        likeness = np.minimum(sources, sources[:, [seed]]).sum(axis=0) + self.rng.random(len(retailers)) * 0.7
        likeness[seed] = np.inf
        return retailers[np.argsort(-likeness)]

    def span(self, length: int) -> Flags:
        """[period]: a random run of periods. The ends of the horizon are in it as often as the middle."""
        horizon = self.scenario.periods
        length = int(np.clip(length, 1, horizon))
        first = np.clip(self.rng.integers(1 - length // 2, horizon + 2 - (length + 1) // 2), 1, horizon - length + 1)
        periods = np.arange(horizon + 1)
        return (first <= periods) & (periods < first + length)

    def feeding(self, chosen: Flags, among: Flags) -> Flags:
        """The rides, among the given ones, that lead to the origins of the chosen rides, however far upstream."""
        rides, found = self.rides, np.zeros(len(self.rides), bool)
        among = among & ~self.final
        while True:
            origins = np.bincount(rides["origin"][chosen | found], minlength=len(self.scenario.sites)) > 0
            wider = among & origins[rides["destination"]]
            if wider.sum() == found.sum():
                return found
            found = wider

    def flows(self, chosen: Flags) -> Records:
        rides = self.rides[chosen]
        products = self.layout.ordered[rides["destination"]]
        products[~self.final[chosen]] = True
        return flows_on(self.scenario, rides, products)


def _first_sites(situation: Situation, order: Ints, candidates: Flags, size: float) -> Flags:
    """The candidate rides to as many sites, in that order, as the size allows, and to one at least."""
    destination = situation.rides["destination"]
    counts = np.bincount(destination[candidates], minlength=len(situation.scenario.sites))[order]
    taken = np.zeros(len(situation.scenario.sites), bool)
    taken[order[: max(1, int(np.searchsorted(counts.cumsum(), size, side="right")))]] = True
    return candidates & taken[destination]


def _deliveries(situation: Situation, size: float, length: int) -> Neighbourhood:
    """Every way to reach some related retailers in a span of periods, and the trunk dispatches that could feed it."""
    rides, rng = situation.rides, situation.rng
    span = situation.span(length)
    candidates = situation.final & span[rides["arrives"]]
    explores = rng.random() < 0.1
    if not explores:
        candidates &= situation.stocked[rides["origin"]]
    chosen = _first_sites(situation, situation.related_retailers(), candidates, size)
    # Goods for the span may have reached their warehouse long before it.
    periods = np.flatnonzero(span)
    in_time = (rides["arrives"] <= periods[-1]) & (rides["arrives"] >= periods[0] - max(2, length // 2))
    trunk = situation.feeding(chosen, in_time)
    unused = trunk & ~situation.sent
    trunk &= situation.sent | (rng.random(len(rides)) * unused.sum() < size / 2)
    return Neighbourhood(situation.flows(chosen | trunk), is_everything=bool((chosen | trunk).all()))


def _rides_per_period(situation: Situation) -> float:
    """For one retailer."""
    usable = situation.final & situation.stocked[situation.rides["origin"]]
    return max(1.0, usable.sum() / len(situation.layout.retailers) / situation.scenario.periods)


def few_retailers(situation: Situation, elite: Sequence[Plan], size: float) -> Neighbourhood:
    """As long a span as one retailer allows; further retailers only once that is the whole horizon."""
    per_period = _rides_per_period(situation)
    if situation.trips.sum() > FULL_LOADS * len(situation.plan.dispatches):
        # Saving one of many full vehicles takes the spare room of all the others, so a short span is of little use.
        size = max(size, min(per_period * situation.scenario.periods, LONGEST_FULL_SPAN))
    return _deliveries(situation, size, max(2, round(size / per_period)))


def few_periods(situation: Situation, elite: Sequence[Plan], size: float) -> Neighbourhood:
    """A short span for many retailers."""
    enough = size / _rides_per_period(situation) / len(situation.layout.retailers)
    return _deliveries(situation, size, max(round(enough), int(situation.rng.integers(2, 5))))


def trunk(situation: Situation, elite: Sequence[Plan], size: float) -> Neighbourhood:
    """Every way to supply some warehouses, while the deliveries to retailers stay."""
    rides, rng, scenario = situation.rides, situation.rng, situation.scenario
    order = rng.permutation(np.flatnonzero(situation.stocked[: scenario.first_retailer])[scenario.first_warehouse :])
    if not len(order):
        return Neighbourhood(situation.flows(np.zeros(len(rides), bool)), is_everything=True)
    per_period = max(1.0, (~situation.final).sum() / len(scenario.warehouses) / scenario.periods)
    span = situation.span(max(3, round(size / per_period)))
    candidates = ~situation.final & span[rides["arrives"]]
    chosen = _first_sites(situation, order, candidates, size)
    upstream = situation.feeding(chosen, candidates)
    chosen |= upstream & (situation.sent | (upstream.sum() <= size))
    return Neighbourhood(situation.flows(chosen), is_everything=bool((chosen | situation.final).all()))


def _within(situation: Situation, among: Flags, counted: Flags, size: float) -> tuple[Flags, bool]:
    """The given rides in a region and a span of periods that hold about `size` of the counted ones."""
    share = size / max(1, counted.sum())
    if share >= 1:
        return among, True
    horizon = situation.scenario.periods
    span = situation.span(max(3, round(horizon * share ** situation.rng.uniform(0.3, 1))))
    among = among & span[situation.rides["arrives"]]
    order = situation.related_retailers()
    reached = _first_sites(situation, order, among & counted & situation.final, size)
    rank = np.zeros(len(situation.scenario.sites), np.int64)
    rank[order] = np.arange(len(order))
    rank = rank[situation.rides["destination"]]
    chosen = among & situation.final & (rank <= rank[reached].max(initial=0))
    return chosen | situation.feeding(chosen, among), False


def fixed_trips(situation: Situation, elite: Sequence[Plan], size: float) -> Neighbourhood:
    """The flows alone, which is a linear program."""
    chosen, everything = _within(situation, situation.sent, situation.sent, size)
    return Neighbourhood(situation.flows(chosen), situation.trips, situation.trips, everything)


def elite_union(situation: Situation, elite: Sequence[Plan], size: float) -> Neighbourhood:
    """Each dispatch may take any number of trips between the fewest and the most that these plans give it."""
    tables = [situation.trips, *(planned_trips(situation.scenario, plan) for plan in elite)]
    least, most = np.min(tables, axis=0), np.max(tables, axis=0)
    disputed = situation.on_rides(most - least) > 0
    chosen, everything = _within(situation, situation.on_rides(most) > 0, disputed, size)
    return Neighbourhood(situation.flows(chosen & disputed.any()), least, most, everything)
