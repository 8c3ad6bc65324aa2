"""The price of room on each leg of a link, in each dimension. All goods pay it, and each trip earns it."""

import numpy as np

from solver.scenario.scenario import Floats, Ints, Records
from solver.search.bound.decorators import lean_kernel
from solver.search.bound.links import Links
from solver.search.bound.network import TimeNetwork

# `excess` is the load less the room; `trips` is the number of trips that the link has lately sent, and at least 1.
LEG_PRICE = np.dtype([("dimension", "i8")] + [(name, "f8") for name in ("rate", "drift", "excess", "trips")])


class LegPrices:
    def __init__(self, links: Links, network: TimeNetwork) -> None:
        self._links, self._arcs = links, len(network.arcs)
        dispatches, dimensions = links.dispatches, links.size.shape[1]
        # These are too high: `charge` cuts them down until each link's cheapest vehicle just pays its way when full.
        rate = np.zeros((len(links.first) - 1, dimensions))
        np.maximum.at(rate, dispatches["link"], dispatches["cost"][:, None] / dispatches["capacity"][:, :dimensions])
        self._leg_prices = np.zeros(links.first_leg[-1] * dimensions, LEG_PRICE)
        self._leg_prices["rate"] = np.repeat(rate, np.diff(links.first_leg), axis=0).ravel()
        self._leg_prices["dimension"], self._leg_prices["trips"] = np.arange(len(self._leg_prices)) % dimensions, 1
        self._given = links.first, dispatches, links.first_leg * dimensions, self._leg_prices

        # Which [arc, dimension] pays which leg price
        legs = network.arcs["leg_to"] - network.arcs["leg_from"]
        arc = np.repeat(np.arange(self._arcs), legs)
        leg = np.arange(len(arc)) + (network.arcs["leg_to"] - legs.cumsum())[arc]
        self._payer, self._paid = ((each[:, None] * dimensions + np.arange(dimensions)).ravel() for each in (arc, leg))

    def charge(self, fleet_price: Floats) -> Floats:
        """Set each dispatch's net cost, and return the leg price of each [arc, dimension]."""
        cap_leg_prices(*self._given, fleet_price)
        shape = self._arcs, self._links.size.shape[1]
        leg_price = np.bincount(self._payer, self._leg_prices["rate"][self._paid], shape[0] * shape[1])
        return leg_price.astype(np.float64, copy=False).reshape(shape)

    def move(self, bulk: Floats, step: float, momentum: float) -> None:
        """Take a step, given the load of each [arc, dimension]."""
        self._leg_prices["excess"] = np.bincount(self._paid, bulk.ravel()[self._payer], len(self._leg_prices))
        move_leg_prices(*self._given, step, momentum)


@lean_kernel
def cap_leg_prices(
    first: Ints, dispatches: Records, first_price: Ints, leg_prices: Records, fleet_price: Floats
) -> None:
    """Lower each link's leg prices until no trip that is still to be had earns more than it costs."""
    for link in range(len(first) - 1):
        own, share = dispatches[first[link] : first[link + 1]], 1.0
        rates = leg_prices[first_price[link] : first_price[link + 1]]
        for dispatch in own:
            dispatch.net_cost, dispatch.income = dispatch.cost + fleet_price[dispatch.slot], 0.0
            for leg_price in rates:
                dispatch.income += leg_price.rate * dispatch.capacity[leg_price.dimension]
            if dispatch.income * share > dispatch.net_cost and not dispatch.exhausted:
                share = dispatch.net_cost / dispatch.income
        for leg_price in rates:
            leg_price.rate *= share
        for dispatch in own:
            dispatch.net_cost -= share * dispatch.income
            if dispatch.net_cost < 0 and not dispatch.exhausted:
                dispatch.net_cost = 0.0  # it was rounding


@lean_kernel
def move_leg_prices(
    first: Ints, dispatches: Records, first_price: Ints, leg_prices: Records, step: float, momentum: float
) -> None:
    """Raise the prices of overloaded legs, and lower the others. Trips of next to no net cost are added as needed."""
    for link in range(len(first) - 1):
        own, rates = dispatches[first[link] : first[link + 1]], leg_prices[first_price[link] : first_price[link + 1]]
        dearest, sent = own[0], 0.0
        for dispatch in own:
            if dispatch.cost > dearest.cost:
                dearest = dispatch
            for leg_price in rates:
                leg_price.excess -= dispatch.trips * dispatch.capacity[leg_price.dimension]
        for dispatch in own:
            added, spare = 0.0, dispatch.firm + dispatch.optional - dispatch.trips
            if dispatch.net_cost <= step * dispatch.cost:
                for leg_price in rates:
                    added = max(added, leg_price.excess / dispatch.capacity[leg_price.dimension])
                if dispatch.net_cost > 0:
                    added *= 1 - dispatch.net_cost / (step * dispatch.cost)
                added = min(added, spare)
                for leg_price in rates:
                    leg_price.excess -= added * dispatch.capacity[leg_price.dimension]
            dispatch.exhausted = (added >= spare) & (dispatch.optional < np.inf)
            dispatch.trips += added
            sent += dispatch.trips
        worth = max(dearest.cost, dearest.income) + 1e-6
        for leg_price in rates:
            leg_price.trips += 0.1 * (max(sent, 1.0) - leg_price.trips)
            capacity = dearest.capacity[leg_price.dimension]
            push = step * min(2.0, max(-2.0, leg_price.excess / (capacity * leg_price.trips))) * worth / capacity
            speed = momentum * leg_price.drift + push
            rate = leg_price.rate + momentum * speed + push
            leg_price.rate, leg_price.drift = max(rate, 0.0), speed if rate > 0 else 0.0
