"""Tolls: the price of room on each leg of a link, in each dimension. All goods pay it, and each trip earns it."""

from typing import NamedTuple

import numpy as np

from solver.scenario.scenario import Flags, Floats
from solver.search.bound.links import Links
from solver.search.bound.network import Network
from solver.search.bound.decorators import lean_kernel


class Tolls(NamedTuple):
    # [leg, dimension]
    rate: Floats
    drift: Floats
    excess: Floats
    # for each link
    usual_trips: Floats
    # for each dispatch
    net_cost: Floats  # of a trip, with the fleet's price and less the tolls
    exhausted: Flags  # all its trips are in use, so the tolls may rise above its cost


def first_tolls(links: Links) -> Tolls:
    """Each link's cheapest vehicle pays its way when full. `charge_tolls` cuts these rates down to that."""
    count = len(links.first) - 1
    dispatch_link = np.repeat(np.arange(count), np.diff(links.first))
    rate = np.zeros((count, links.size.shape[1]))
    np.maximum.at(rate, dispatch_link, links.trip_cost[:, None] / links.capacity[links.vehicle])
    rate = np.repeat(rate, np.diff(links.first_leg), axis=0)
    dispatches = len(links.vehicle)
    return Tolls(rate, 0 * rate, 0 * rate, np.ones(count), np.zeros(dispatches), np.zeros(dispatches, dtype=bool))


@lean_kernel
def charge_tolls(links: Links, network: Network, tolls: Tolls, fleet_price: Floats, arc_toll: Floats) -> None:
    """Lower the tolls until no trip that is still to be had earns more than it costs; then add them up for each arc."""
    rate, dimensions = tolls.rate, tolls.rate.shape[1]
    for link in range(len(links.first) - 1):
        for settled in (False, True):
            for dispatch in range(links.first[link], links.first[link + 1]):
                vehicle = links.vehicle[dispatch]
                cost, income = links.trip_cost[dispatch] + fleet_price[vehicle, links.period[dispatch]], 0.0
                for leg in range(links.first_leg[link], links.first_leg[link + 1]):
                    for dimension in range(dimensions):
                        income += rate[leg, dimension] * links.capacity[vehicle, dimension]
                bounded = tolls.exhausted[dispatch] or links.optional[dispatch] == 0
                if settled:
                    tolls.net_cost[dispatch] = cost - income if bounded else max(cost - income, 0.0)
                elif income > cost and not bounded:
                    for leg in range(links.first_leg[link], links.first_leg[link + 1]):
                        for dimension in range(dimensions):
                            rate[leg, dimension] *= cost / income
    for arc in range(network.first_ride, len(arc_toll)):
        for dimension in range(dimensions):
            toll = 0.0
            for leg in range(network.leg_from[arc], network.leg_to[arc]):
                toll += rate[leg, dimension]
            arc_toll[arc, dimension] = toll


@lean_kernel
def move_tolls(
    links: Links, network: Network, tolls: Tolls, bulk: Floats, trips: Floats, step: float, momentum: float
) -> None:
    """Raise the tolls of overloaded legs and lower the others. Trips that cost nothing net are added as needed."""
    rate, excess, dimensions = tolls.rate, tolls.excess, tolls.rate.shape[1]
    for arc in range(network.first_ride, len(bulk)):
        for leg in range(network.leg_from[arc], network.leg_to[arc]):
            for dimension in range(dimensions):
                excess[leg, dimension] += bulk[arc, dimension]
    for link in range(len(links.first) - 1):
        legs = range(links.first_leg[link], links.first_leg[link + 1])
        largest, sent = links.first[link], 0.0
        for topping_up in (False, True):
            for dispatch in range(links.first[link], links.first[link + 1]):
                vehicle, added = links.vehicle[dispatch], trips[dispatch]
                if topping_up:
                    added, net_cost = 0.0, tolls.net_cost[dispatch]
                    spare = links.firm[dispatch] + links.optional[dispatch] - trips[dispatch]
                    if net_cost <= step * links.trip_cost[dispatch]:
                        for leg in legs:
                            for dimension in range(dimensions):
                                added = max(added, excess[leg, dimension] / links.capacity[vehicle, dimension])
                        if net_cost > 0:
                            added *= 1 - net_cost / (step * links.trip_cost[dispatch])
                        added = min(added, spare)
                    tolls.exhausted[dispatch] = added >= spare
                    trips[dispatch] += added
                elif links.trip_cost[dispatch] > links.trip_cost[largest]:
                    largest = dispatch
                if added > 0:
                    sent += added
                    for leg in legs:
                        for dimension in range(dimensions):
                            excess[leg, dimension] -= added * links.capacity[vehicle, dimension]
        tolls.usual_trips[link] += 0.1 * (max(sent, 1.0) - tolls.usual_trips[link])
        worth = links.trip_cost[largest] + max(0.0, -tolls.net_cost[largest]) + 1e-6
        for leg in legs:
            for dimension in range(dimensions):
                capacity = links.capacity[links.vehicle[largest], dimension]
                overload = min(2.0, max(-2.0, excess[leg, dimension] / (capacity * tolls.usual_trips[link])))
                push = step * overload * worth / capacity
                speed = momentum * tolls.drift[leg, dimension] + push
                moved = rate[leg, dimension] + momentum * speed + push
                rate[leg, dimension], tolls.drift[leg, dimension] = max(moved, 0.0), speed if moved > 0 else 0.0
                excess[leg, dimension] = 0
