"""Rows that make a model of listed rounds solve sooner, and rule out no plan.

The rounds that call at any of a set of retailers come in whole numbers. For the orders that must arrive there within a
span of periods, of total size D, and the largest capacity Q of a round:

    Σ trips that call + slack / (f × Q) ≥ ⌈D / Q⌉,

where the slack is the size of what goes unmet or comes another way, and f is the fraction of D / Q.
"""

from itertools import combinations_with_replacement

import numpy as np

from solver.model.program import Cut
from solver.model.variables import Model
from solver.plan.records import group
from solver.plan.routes import routes_of
from solver.scenario.scenario import Flags, Floats, RouteKind

MOST_RETAILERS = 12  # every set of them is tried
CUTS_FOR_A_SPAN = 15
LEAST_VIOLATION = 0.02  # in trips


class RetailerSets:
    def __init__(self, model: Model) -> None:
        scope = model.scope
        self._model, routes = model, routes_of(scope.scenario)
        shops = np.unique(scope.orders["retailer"])
        rounds = routes.are(RouteKind.ROUND)
        self._by_round = rounds[scope.flows["service"]]
        applies = self._by_round.any() and len(shops) <= MOST_RETAILERS and scope.plan is None
        self._sets = np.arange(1, 2 ** len(shops) if applies else 1)  # a bit for each retailer
        self._bit = np.zeros(len(scope.scenario.sites) + 1, np.int64)
        self._bit[shops[:MOST_RETAILERS]] = 1 << np.arange(len(shops[:MOST_RETAILERS]))
        dispatches = scope.dispatches[rounds[scope.dispatches["service"]]]
        self._trips = model.trips[rounds[scope.dispatches["service"]]]
        self._calls = self._bit[routes.stops[dispatches["service"]]].sum(axis=1)
        self._arrives = dispatches["period"] + routes.offsets[dispatches["service"], 1]
        self._capacity = scope.scenario.capacity[routes.vehicle[dispatches["service"]]].max(axis=0, initial=0)

    def broken(self, values: Floats) -> list[Cut]:
        if not len(self._sets):
            return []
        scope = self._model.scope
        spans = combinations_with_replacement(range(1, scope.scenario.periods + 1), 2)
        dimensions = np.flatnonzero(np.isfinite(self._capacity) & (self._capacity > 0)).tolist()
        return [
            cut
            for first, last in spans
            if first in scope.earliest and last in scope.latest
            for dimension in dimensions
            for cut in self._broken(values, first, last, dimension)
        ]

    def _broken(self, values: Floats, first: int, last: int, dimension: int) -> list[Cut]:
        model, scope = self._model, self._model.scope
        flows, orders, share = scope.flows, scope.orders, scope.scenario.size[:, dimension] / self._capacity[dimension]
        due = (scope.earliest >= first) & (scope.latest <= last)
        other = ~self._by_round & (flows["arrives"] >= first) & (flows["arrives"] <= last)
        then = (self._arrives >= first) & (self._arrives <= last)
        slack = np.append(model.unmet[due], model.flow[other])
        slack_bit = self._bit[np.append(orders["retailer"][due], flows["destination"][other])]
        slack_size = share[np.append(orders["product"][due], flows["product"][other])]

        def over_sets(bits: np.ndarray, amounts: Floats) -> Floats:
            return (self._sets[:, None] & bits[amounts > 0] > 0) @ amounts[amounts > 0]

        loads = over_sets(self._bit[orders["retailer"][due]], (orders["quantity"] * share[orders["product"]])[due])
        needed = np.ceil(loads - 1e-6)
        fraction = np.clip(loads - needed + 1, 1e-3, 1)
        violation = needed - over_sets(self._calls[then], values[self._trips[then]])
        violation -= over_sets(slack_bit, values[slack] * slack_size) / fraction
        violation[fraction <= 1e-3] = 0  # such a row would be badly scaled
        cuts = []
        for at in np.argsort(-violation, kind="stable")[:CUTS_FOR_A_SPAN].tolist():
            if violation[at] > LEAST_VIOLATION:
                trips = self._trips[then & (self._calls & self._sets[at] > 0)]
                counts: Flags = (slack_bit & self._sets[at] > 0) & (slack_size > 0)
                weights = np.append(np.ones(len(trips)), slack_size[counts] / fraction[at])
                cuts.append(Cut(np.append(trips, slack[counts]), weights, float(needed[at])))
        return cuts


def add_round_counts(model: Model) -> None:
    """count = Σ trips of the rounds that call at a retailer in a period, and of those from one row of Rounds.

    They give CBC something worth branching on: a round that it forbids only gives way to a similar one.
    """
    scope, routes = model.scope, routes_of(model.scope.scenario)
    service, period = scope.dispatches["service"], scope.dispatches["period"]
    rounds = np.flatnonzero(routes.are(RouteKind.ROUND)[service])
    stops = routes.stops[service[rounds]]
    member, stop = np.nonzero(stops >= 0)
    dispatch = rounds[member]
    keys = stops[member, stop], np.where(stop == 0, routes.vehicle[service[dispatch]], -1), period[dispatch]
    first, row = group(*keys)
    count = model.program.add_columns(np.zeros(len(first)), integer=True)
    terms = (row, model.trips[dispatch], 1), (np.arange(len(first)), count, -1)
    model.program.add_rows("rounds", {"site": keys[0][first]}, *terms, lower=0, upper=0)
