"""Tolls: the price of room on each leg of a link, in each dimension. All goods pay it, and each trip earns it."""

import numpy as np

from solver.scenario.scenario import Floats, Ints, Records
from solver.search.bound.decorators import lean_kernel
from solver.search.bound.links import Links
from solver.search.bound.network import Network

# `excess` is the load less the room; `trips` is the number of trips that the link has lately sent, and at least 1.
TOLL = np.dtype([("dimension", "i8")] + [(name, "f8") for name in ("rate", "drift", "excess", "trips")])


class Tolls:
    def __init__(self, links: Links, network: Network) -> None:
        self._links, self._arcs = links, len(network.arcs)
        dispatches, dimensions = links.dispatches, links.size.shape[1]
        # These are too high: `charge` cuts them down until each link's cheapest vehicle just pays its way when full.
        rate = np.zeros((len(links.first) - 1, dimensions))
        np.maximum.at(rate, dispatches["link"], dispatches["cost"][:, None] / dispatches["capacity"][:, :dimensions])
        self._tolls = np.zeros(links.first_leg[-1] * dimensions, TOLL)
        self._tolls["rate"] = np.repeat(rate, np.diff(links.first_leg), axis=0).ravel()
        self._tolls["dimension"], self._tolls["trips"] = np.arange(len(self._tolls)) % dimensions, 1
        self._given = links.first, dispatches, links.first_leg * dimensions, self._tolls

        # Which [arc, dimension] pays which toll
        legs = network.arcs["leg_to"] - network.arcs["leg_from"]
        arc = np.repeat(np.arange(self._arcs), legs)
        leg = np.arange(len(arc)) + (network.arcs["leg_to"] - legs.cumsum())[arc]
        self._payer, self._paid = ((each[:, None] * dimensions + np.arange(dimensions)).ravel() for each in (arc, leg))

    def charge(self, fleet_price: Floats) -> Floats:
        """Set each dispatch's net cost, and return the toll of each [arc, dimension]."""
        cap_tolls(*self._given, fleet_price)
        shape = self._arcs, self._links.size.shape[1]
        toll = np.bincount(self._payer, self._tolls["rate"][self._paid], shape[0] * shape[1])
        return toll.astype(np.float64, copy=False).reshape(shape)

    def move(self, bulk: Floats, step: float, momentum: float) -> None:
        """Take a step, given the load of each [arc, dimension]."""
        self._tolls["excess"] = np.bincount(self._paid, bulk.ravel()[self._payer], len(self._tolls))
        move_tolls(*self._given, step, momentum)


@lean_kernel
def cap_tolls(first: Ints, dispatches: Records, first_toll: Ints, tolls: Records, fleet_price: Floats) -> None:
    """Lower each link's tolls until no trip that is still to be had earns more than it costs."""
    for link in range(len(first) - 1):
        own, share = dispatches[first[link] : first[link + 1]], 1.0
        rates = tolls[first_toll[link] : first_toll[link + 1]]
        for dispatch in own:
            dispatch.net_cost, dispatch.income = dispatch.cost + fleet_price[dispatch.slot], 0.0
            for toll in rates:
                dispatch.income += toll.rate * dispatch.capacity[toll.dimension]
            if dispatch.income * share > dispatch.net_cost and not dispatch.exhausted:
                share = dispatch.net_cost / dispatch.income
        for toll in rates:
            toll.rate *= share
        for dispatch in own:
            dispatch.net_cost -= share * dispatch.income
            if dispatch.net_cost < 0 and not dispatch.exhausted:
                dispatch.net_cost = 0.0  # it was rounding


@lean_kernel
def move_tolls(
    first: Ints, dispatches: Records, first_toll: Ints, tolls: Records, step: float, momentum: float
) -> None:
    """Raise the tolls of overloaded legs, and lower the others. Trips of next to no net cost are added as needed."""
    for link in range(len(first) - 1):
        own, rates = dispatches[first[link] : first[link + 1]], tolls[first_toll[link] : first_toll[link + 1]]
        dearest, sent = own[0], 0.0
        for dispatch in own:
            if dispatch.cost > dearest.cost:
                dearest = dispatch
            for toll in rates:
                toll.excess -= dispatch.trips * dispatch.capacity[toll.dimension]
        for dispatch in own:
            added, spare = 0.0, dispatch.firm + dispatch.optional - dispatch.trips
            if dispatch.net_cost <= step * dispatch.cost:
                for toll in rates:
                    added = max(added, toll.excess / dispatch.capacity[toll.dimension])
                if dispatch.net_cost > 0:
                    added *= 1 - dispatch.net_cost / (step * dispatch.cost)
                added = min(added, spare)
                for toll in rates:
                    toll.excess -= added * dispatch.capacity[toll.dimension]
            dispatch.exhausted = (added >= spare) & (dispatch.optional < np.inf)
            dispatch.trips += added
            sent += dispatch.trips
        worth = max(dearest.cost, dearest.income) + 1e-6
        for toll in rates:
            toll.trips += 0.1 * (max(sent, 1.0) - toll.trips)
            capacity = dearest.capacity[toll.dimension]
            push = step * min(2.0, max(-2.0, toll.excess / (capacity * toll.trips))) * worth / capacity
            speed = momentum * toll.drift + push
            rate = toll.rate + momentum * speed + push
            toll.rate, toll.drift = max(rate, 0.0), speed if rate > 0 else 0.0
