"""The orders' side of the relaxation: at given prices, each order takes its cheapest path."""

from typing import NamedTuple

import numpy as np

from solver.scenario.scenario import Floats, Ints, Records
from solver.search.bound.decorators import lean_kernel
from solver.search.bound.graphs import Graphs
from solver.search.bound.linkings import DUAL, TAKEN, Singles
from solver.search.bound.network import TimeNetwork
from solver.search.bound.orders import Orders
from solver.search.jit import inlined

# An arc, read only if it is a delivery: what a unit pays for itself and for each unit of its size; and its load.
DELIVERY = np.dtype(
    [(name, "i8") for name in ("tail", "period")]
    + [(name, "f8") for name in ("price", "volume_cost", "weight_cost", "units")]
    + [(name, "f8", 3) for name in ("leg_price", "bulk")]
)
# For one order: the penalty for delivering in a period, and the cheapest delivery then that pays no duals.
DAY = np.dtype([("penalty", "f8"), ("plain", "f8"), ("plain_arc", "i8")])
NODE = np.dtype([("reach", "f8"), ("flow", "f8")])


class ArcCosts(NamedTuple):
    """What a unit pays, duals and deliveries aside."""

    upstream: Floats  # [product, upstream arc]
    distance: Floats  # [product, upstream node], from the root
    too_early: Floats  # [pair, period], for being ahead of the window; one row for all but under the paper's windows


class Flows(NamedTuple):
    """Where the units go, in the shapes of the ArcCosts."""

    upstream: Floats
    drawn: Floats  # units that leave their graphs at this node, for the shortest path from the root
    too_early: Floats


class PathScratch(NamedTuple):
    """Room for the sums of one product, pair and order."""

    cost: Floats  # for each arc
    length: Floats  # for each of the order's edges
    nodes: Records  # NODE, for each upstream node and then each of the order's vertices
    days: Records  # DAY


def path_scratch(network: TimeNetwork) -> PathScratch:
    cost, length = np.zeros((2, len(network.arcs)))
    return PathScratch(
        cost, length, np.zeros(2 * network.upstream_nodes + 1, NODE), np.zeros(network.node.shape[1] - 1, DAY)
    )


@inlined
def _appeal(excess: float, sharpness: float) -> float:
    """The weight of a choice that costs `excess` more than the best. An infinite excess, even undefined, gives 0."""
    closeness = 1 - excess * sharpness
    return closeness * closeness if closeness > 0 else 0.0


@lean_kernel
def route_orders(
    first_in: Ints,
    deliveries: Records,
    size: Floats,
    orders: Orders,
    graphs: Graphs,
    linkings: Singles,
    arc_costs: ArcCosts,
    blur: Floats,
    scratch: PathScratch,
    flows: Flows,
    paid: Floats,
) -> None:
    """Find what a unit of each order pays at least, and spread the order over the choices within `blur` of the best.

    `size` is [product, the three dimensions of the links and then volume and weight].
    Spreading changes only the direction in which prices move: it lets them rise on all close rivals at once.
    """
    first_pair, pairs, terms = orders
    first_vertex, first_edge, edges = graphs
    cost, length, nodes, days = scratch
    shared = arc_costs.distance.shape[1]
    for product in range(len(size)):
        sizes = size[product, 0], size[product, 1], size[product, 2]
        volume, weight = size[product, 3], size[product, 4]
        for arc in range(arc_costs.upstream.shape[1]):
            cost[arc] = arc_costs.upstream[product, arc]
        for node in range(shared):
            nodes[node].reach, nodes[node].flow = arc_costs.distance[product, node], 0.0
        for number in range(first_pair[product], first_pair[product + 1]):
            pair, row = pairs[number], min(number, len(arc_costs.too_early) - 1)
            for period in range(1, len(days)):
                day = days[period]
                day.plain = np.inf
                for arc in range(first_in[pair.node_before + period], first_in[pair.node_before + period + 1]):
                    ride = deliveries[arc]
                    cost[arc] = (
                        ride.price
                        + ride.leg_price[0] * sizes[0]
                        + ride.leg_price[1] * sizes[1]
                        + ride.leg_price[2] * sizes[2]
                        + (ride.volume_cost * volume + ride.weight_cost * weight)
                    )
                    if cost[arc] + nodes[ride.tail].reach < day.plain:
                        day.plain, day.plain_arc = cost[arc] + nodes[ride.tail].reach, arc

            for index in range(pair.first, pair.end):
                order = terms[index]
                due = max(order.due, 1)
                opens, closes = due - pair.early_window, order.due + pair.late_window
                days[due].penalty = 0.0
                for period in range(due - 1, order.earliest - 1, -1):
                    outside = arc_costs.too_early[row, period] if period < opens else 0.0
                    days[period].penalty = days[period + 1].penalty + pair.early_penalty + outside
                for period in range(due + 1, order.latest + 1):
                    outside = pair.outside_penalty if period > closes else 0.0
                    days[period].penalty = days[period - 1].penalty + pair.late_penalty + outside
                # Deliveries far from the due period are open too, free of duals.
                far, far_arc = np.inf, 0
                for period in range(order.earliest, order.latest + 1):
                    price = days[period].plain + days[period].penalty
                    if (price < far) & ((period < order.near_from) | (period > order.near_to)):
                        far, far_arc = price, days[period].plain_arc

                base, sink = first_vertex[index] - shared, shared + first_vertex[index + 1] - first_vertex[index] - 1
                offset = first_edge[base + shared]
                for vertex in range(shared, sink + 1):
                    best = min(far, order.unmet_penalty) if vertex == sink else np.inf
                    for place in range(first_edge[base + vertex], first_edge[base + vertex + 1]):
                        edge = edges[place]
                        price = nodes[edge.source].reach + (cost[edge.arc] + linkings[DUAL, edge.linking])
                        if vertex == sink:
                            price += days[deliveries[edge.arc].period].penalty
                        length[place - offset] = price
                        best = price if price < best else best
                    nodes[vertex].reach, nodes[vertex].flow = best, 0.0
                paid[index] = nodes[sink].reach

                sharpness = 1 / blur[index]
                nodes[sink].flow = order.quantity
                for vertex in range(sink, shared - 1, -1):
                    if nodes[vertex].flow == 0:
                        continue
                    best, begin, end = nodes[vertex].reach, first_edge[base + vertex], first_edge[base + vertex + 1]
                    far_appeal = appeal = 0.0
                    if vertex == sink:
                        far_appeal = _appeal(far - best, sharpness)
                        appeal = far_appeal + _appeal(order.unmet_penalty - best, sharpness)
                    for place in range(begin, end):
                        length[place - offset] = _appeal(length[place - offset] - best, sharpness)
                        appeal += length[place - offset]
                    share = nodes[vertex].flow / appeal
                    # One place past the edges stands for the far delivery.
                    for place in range(begin, end + (far_appeal > 0)):
                        units = share * (length[place - offset] if place < end else far_appeal)
                        if not units > 0:
                            continue
                        arc, source = far_arc, deliveries[far_arc].tail
                        if place < end:
                            arc, source = edges[place].arc, edges[place].source
                            linkings[TAKEN, edges[place].linking] = units
                        nodes[source].flow += units
                        if vertex < sink:
                            flows.upstream[product, arc] += units
                            continue
                        ride = deliveries[arc]
                        ride.units += units
                        for dimension in range(3):
                            ride.bulk[dimension] += units * sizes[dimension]
                        for period in range(ride.period, opens):
                            flows.too_early[row, period] += units
        for node in range(shared):
            flows.drawn[product, node] = nodes[node].flow
