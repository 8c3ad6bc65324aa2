"""The orders' side of the relaxation: at given prices, each order takes its cheapest path."""

from typing import NamedTuple

import numpy as np

from solver.scenario.scenario import Floats, Ints
from solver.search.bound.network import Network
from solver.search.bound.orders import Graphs, Orders, Seats
from solver.search.jit import inlined, kernel


class Tariff(NamedTuple):
    """What a unit pays, fares aside."""

    upstream: Floats  # [product, upstream arc]
    distance: Floats  # [product, upstream node], from the root
    carriage: Floats  # [arc]; read for deliveries only
    toll: Floats  # [arc, dimension], for each unit of size
    size: Floats  # [product, dimension]
    too_early: Floats  # [pair, period], for being ahead of the window; one row for all but under the paper's windows


class Traffic(NamedTuple):
    """Where the units go, in the shapes of the Tariff."""

    upstream: Floats
    drawn: Floats  # units that follow the shortest path from the root to this node
    carriage: Floats
    bulk: Floats
    too_early: Floats
    paid: Floats  # [order], for a unit


@kernel
def shortest_paths(cost: Floats, sweep: Ints, tail: Ints, head: Ints, distance: Floats, via: Ints) -> None:
    """Lower each product's distances by Bellman and Ford's method. Few sweeps do, as arcs come in order of time."""
    for product in range(len(cost)):
        changed = True
        while changed:
            changed = False
            for arc in sweep:
                length = distance[product, tail[arc]] + cost[product, arc]
                if length < distance[product, head[arc]]:
                    distance[product, head[arc]] = length
                    via[product, head[arc]] = arc
                    changed = True


@kernel
def send_back(units: Floats, via: Ints, tail: Ints, flow: Floats) -> None:
    """Add to `flow` the [product, node] units, each along its shortest path."""
    for product in range(len(units)):
        for node in range(units.shape[1]):
            if units[product, node] != 0:
                arc = via[product, node]
                while arc >= 0:
                    flow[product, arc] += units[product, node]
                    arc = via[product, tail[arc]]


@inlined
def _appeal(excess: float, sharpness: float) -> float:
    """The weight of a choice that costs `excess` more than the best. An infinite excess, even undefined, gives 0."""
    closeness = 1 - excess * sharpness
    return closeness * closeness if closeness > 0 else 0.0


@kernel
def route_orders(
    network: Network, orders: Orders, graphs: Graphs, seats: Seats, tariff: Tariff, blur: Floats, traffic: Traffic
) -> float:
    """The cost of the cheapest paths. The traffic is spread over all within `blur[order]` of the cheapest at each vertex.

    Spreading changes only the direction in which prices move: it lets them rise on all close rivals at once.
    """
    periods, dimensions, nodes = network.node.shape[1] - 2, tariff.size.shape[1], network.upstream_nodes
    first_edge, arcs, sources, seat_of, fare = graphs.first_edge, graphs.arc, graphs.source, graphs.seat, seats.fare
    cost = np.empty(len(network.tail))
    length = np.empty(len(network.tail))  # for each edge of one order
    reach = np.empty(2 * nodes + 1)  # node n at nodes - 1 - n, and vertex v at nodes + v
    flow = np.empty(2 * nodes + 1)
    timing, plain = np.empty(periods + 1), np.empty(periods + 1)
    plain_arc = np.empty(periods + 1, np.int64)
    total = 0.0
    for product in range(len(orders.first_pair) - 1):
        for arc in range(network.upstream_arcs):
            cost[arc] = tariff.upstream[product, arc]
        for node in range(nodes):
            reach[nodes - 1 - node] = tariff.distance[product, node]
            flow[nodes - 1 - node] = 0
        for pair in range(orders.first_pair[product], orders.first_pair[product + 1]):
            door, row = orders.door[pair], min(pair, len(tariff.too_early) - 1)
            for period in range(1, periods + 1):
                plain[period] = np.inf
                for arc in range(network.first_in[door + period], network.first_in[door + period + 1]):
                    price = tariff.carriage[arc]
                    for dimension in range(dimensions):
                        price += tariff.toll[arc, dimension] * tariff.size[product, dimension]
                    cost[arc] = price
                    price += reach[nodes - 1 - network.tail[arc]]
                    if price < plain[period]:
                        plain[period], plain_arc[period] = price, arc

            for order in range(orders.first[pair], orders.first[pair + 1]):
                due = orders.due[order]
                opens, closes = due - orders.early_window[pair], max(1, due + orders.late_window[pair])
                due = max(due, 1)
                timing[due] = 0
                for period in range(due - 1, orders.earliest[order] - 1, -1):
                    outside = tariff.too_early[row, period] if period < opens else 0.0
                    timing[period] = timing[period + 1] + orders.early_penalty[pair] + outside
                for period in range(due + 1, orders.latest[order] + 1):
                    outside = orders.outside_penalty if period > closes else 0.0
                    timing[period] = timing[period - 1] + orders.late_penalty[pair] + outside
                # Deliveries far from the due period are open too, free of fares.
                far, far_period = np.inf, 0
                for period in range(orders.earliest[order], orders.latest[order] + 1):
                    near = graphs.near_from[order] <= period <= graphs.near_to[order]
                    if not near and plain[period] + timing[period] < far:
                        far, far_period = plain[period] + timing[period], period

                base = graphs.first_vertex[order]
                sink, offset = graphs.first_vertex[order + 1] - base - 1, first_edge[base]
                best = np.inf
                for vertex in range(sink + 1):
                    best = np.inf
                    for edge in range(first_edge[base + vertex], first_edge[base + vertex + 1]):
                        price = reach[nodes + sources[edge]] + cost[arcs[edge]]
                        if seat_of[edge] >= 0:
                            price += fare[seat_of[edge]]
                        if vertex == sink:
                            price += timing[network.head[arcs[edge]] - door]
                        length[edge - offset] = price
                        best = min(best, price)
                    reach[nodes + vertex], flow[nodes + vertex] = best, 0
                best = min(best, far, orders.unmet_penalty[pair])
                traffic.paid[order] = best
                total += best * orders.quantity[order]

                sharpness = 1 / blur[order]
                reach[nodes + sink], flow[nodes + sink] = best, orders.quantity[order]
                for vertex in range(sink, -1, -1):
                    if flow[nodes + vertex] == 0:
                        continue
                    best = reach[nodes + vertex]
                    begin, end = first_edge[base + vertex], first_edge[base + vertex + 1]
                    far_appeal = weight = 0.0
                    if vertex == sink:
                        far_appeal = _appeal(far - best, sharpness)
                        weight = far_appeal + _appeal(orders.unmet_penalty[pair] - best, sharpness)
                    for edge in range(begin, end):
                        length[edge - offset] = _appeal(length[edge - offset] - best, sharpness)
                        weight += length[edge - offset]
                    share = flow[nodes + vertex] / weight
                    for edge in range(begin, end + 1):
                        appeal = length[edge - offset] if edge < end else far_appeal
                        if appeal == 0:
                            continue
                        units = share * appeal
                        arc = arcs[edge] if edge < end else plain_arc[far_period]
                        flow[nodes + (sources[edge] if edge < end else -1 - network.tail[arc])] += units
                        if edge < end and seat_of[edge] >= 0:
                            seats.taken[seat_of[edge]] = units
                        if vertex < sink:
                            traffic.upstream[product, arc] += units
                            continue
                        traffic.carriage[arc] += units
                        for dimension in range(dimensions):
                            traffic.bulk[arc, dimension] += units * tariff.size[product, dimension]
                        for period in range(network.head[arc] - door, opens):
                            traffic.too_early[row, period] += units
        for node in range(nodes):
            traffic.drawn[product, node] = flow[nodes - 1 - node]
    return total
