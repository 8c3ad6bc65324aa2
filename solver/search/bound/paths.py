"""The orders' side of the relaxation: at given prices, each order takes its cheapest path."""

from typing import NamedTuple

import numpy as np

from solver.scenario.scenario import Floats, Ints
from solver.search.bound.network import Network
from solver.search.bound.orders import Graphs, Orders, Seats
from solver.search.bound.decorators import lean_kernel
from solver.search.jit import inlined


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


class Pad(NamedTuple):
    """Room for the sums of one product, pair and order."""

    cost: Floats  # [arc]
    length: Floats  # for each of the order's edges
    reach: Floats  # for each upstream node, and then each of the order's vertices
    flow: Floats
    timing: Floats  # [period]: the penalty for delivering then
    plain: Floats  # [period]: the cheapest delivery that pays no fares
    plain_arc: Ints


def make_pad(network: Network) -> Pad:
    cost, length = np.zeros((2, len(network.tail)))
    reach, flow = np.zeros((2, 2 * network.upstream_nodes + 1))
    timing, plain = np.zeros((2, network.node.shape[1] - 1))
    return Pad(cost, length, reach, flow, timing, plain, np.zeros(len(plain), np.int64))


@lean_kernel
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


@lean_kernel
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


@inlined
def _toll(toll: Floats, arc: int, size: Floats, product: int) -> float:
    total, last = toll[arc, 0] * size[product, 0], size.shape[1] - 1
    if last > 0:
        total += toll[arc, 1] * size[product, 1]
    if last > 1:
        total += toll[arc, 2] * size[product, 2]
    return total


@inlined
def _deliver(
    traffic: Traffic, arc: int, units: float, size: Floats, product: int, row: int, period: int, opens: int
) -> None:
    traffic.carriage[arc] += units
    dimension = 0
    while dimension < size.shape[1]:
        traffic.bulk[arc, dimension] += units * size[product, dimension]
        dimension += 1
    while period < opens:
        traffic.too_early[row, period] += units
        period += 1


@lean_kernel
def route_orders(
    network: Network,
    orders: Orders,
    graphs: Graphs,
    seats: Seats,
    tariff: Tariff,
    blur: Floats,
    pad: Pad,
    traffic: Traffic,
) -> None:
    """Find what each order pays on its cheapest path, and spread it over the choices within `blur[order]` of the best.

    Spreading changes only the direction in which prices move: it lets them rise on all close rivals at once.
    """
    first_pair, first, door, early_window, early_penalty, late_window, late_penalty, unmet_penalty = orders[:8]
    first_vertex, near_from, near_to, first_edge, arcs, sources, seat_of = graphs
    cost, length, reach, flow, timing, plain, plain_arc = pad
    first_in, tail, head, fare, size = network.first_in, network.tail, network.head, seats.fare, tariff.size
    periods, nodes = len(timing) - 1, network.upstream_nodes
    for product in range(len(first_pair) - 1):
        for arc in range(network.upstream_arcs):
            cost[arc] = tariff.upstream[product, arc]
        for node in range(nodes):
            reach[node], flow[node] = tariff.distance[product, node], 0.0
        for pair in range(first_pair[product], first_pair[product + 1]):
            row = min(pair, len(tariff.too_early) - 1)
            for period in range(1, periods + 1):
                plain[period] = np.inf
                for arc in range(first_in[door[pair] + period], first_in[door[pair] + period + 1]):
                    cost[arc] = tariff.carriage[arc] + _toll(tariff.toll, arc, size, product)
                    if cost[arc] + reach[tail[arc]] < plain[period]:
                        plain[period], plain_arc[period] = cost[arc] + reach[tail[arc]], arc

            for order in range(first[pair], first[pair + 1]):
                due = max(orders.due[order], 1)
                opens, closes = due - early_window[pair], orders.due[order] + late_window[pair]
                timing[due] = 0.0
                for period in range(due - 1, orders.earliest[order] - 1, -1):
                    outside = tariff.too_early[row, period] if period < opens else 0.0
                    timing[period] = timing[period + 1] + early_penalty[pair] + outside
                for period in range(due + 1, orders.latest[order] + 1):
                    outside = orders.outside_penalty if period > closes else 0.0
                    timing[period] = timing[period - 1] + late_penalty[pair] + outside
                # Deliveries far from the due period are open too, free of fares.
                far, far_period = np.inf, due
                for period in range(orders.earliest[order], orders.latest[order] + 1):
                    if (plain[period] + timing[period] < far) & ((period < near_from[order]) | (period > near_to[order])):
                        far, far_period = plain[period] + timing[period], period

                base, sink = first_vertex[order] - nodes, nodes + first_vertex[order + 1] - first_vertex[order] - 1
                offset = first_edge[base + nodes]
                for vertex in range(nodes, sink + 1):
                    best = min(far, unmet_penalty[pair]) if vertex == sink else np.inf
                    for edge in range(first_edge[base + vertex], first_edge[base + vertex + 1]):
                        price = reach[sources[edge]] + (cost[arcs[edge]] + fare[seat_of[edge]])
                        if vertex == sink:
                            price += timing[head[arcs[edge]] - door[pair]]
                        length[edge - offset] = price
                        best = price if price < best else best
                    reach[vertex], flow[vertex] = best, 0.0
                traffic.paid[order] = reach[sink]

                sharpness = 1 / blur[order]
                flow[sink] = orders.quantity[order]
                for vertex in range(sink, nodes - 1, -1):
                    if flow[vertex] == 0:
                        continue
                    edges = range(first_edge[base + vertex], first_edge[base + vertex + 1])
                    far_appeal = weight = 0.0
                    if vertex == sink:
                        far_appeal = _appeal(far - reach[sink], sharpness)
                        weight = far_appeal + _appeal(unmet_penalty[pair] - reach[sink], sharpness)
                    for edge in edges:
                        length[edge - offset] = _appeal(length[edge - offset] - reach[vertex], sharpness)
                        weight += length[edge - offset]
                    share = flow[vertex] / weight
                    for edge in edges:
                        if length[edge - offset] > 0:
                            units, arc = share * length[edge - offset], np.int64(arcs[edge])
                            flow[sources[edge]] += units
                            seats.taken[seat_of[edge]] = units
                            if vertex < sink:
                                traffic.upstream[product, arc] += units
                            else:
                                _deliver(traffic, arc, units, size, product, row, head[arc] - door[pair], opens)
                    if far_appeal > 0:
                        arc = plain_arc[far_period]
                        flow[tail[arc]] += share * far_appeal
                        _deliver(traffic, arc, share * far_appeal, size, product, row, far_period, opens)
        for node in range(nodes):
            traffic.drawn[product, node] = flow[node]
