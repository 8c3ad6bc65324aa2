"""Each order's own part of the network: where it is asked to pay duals."""

from typing import NamedTuple, TypeAlias

import numpy as np
from numpy.typing import NDArray

from solver.scenario.scenario import Flags, Ints, Records
from solver.search.bound.decorators import lean_kernel
from solver.search.bound.network import TimeNetwork
from solver.search.bound.orders import Orders

Indices: TypeAlias = NDArray[np.uint32]  # without a sign, an index needs no test for counting from the end

# A copy of one of the network's arcs. `source` is an upstream node, or one of the order's vertices, which are numbered
# on from those. `linking` is 0, which stays free of charge, unless the arc is a ride.
EDGE = np.dtype([("arc", "u4"), ("source", "u4"), ("linking", "u4")])


class Graphs(NamedTuple):
    """An acyclic graph for each order, whose last vertex is its delivery."""

    first_vertex: Ints  # for each order
    first_edge: Indices  # for each vertex, of the edges into it
    edges: Records  # EDGE


def build_graphs(network: TimeNetwork, orders: Orders, usable: Flags, depth: int, most_edges: float) -> Graphs | None:
    """Graphs that reach back `depth` periods before the deliveries, or None if they are too large.

    At a depth of -1 they hold the deliveries alone.

    `usable` says, for each product, which upstream arcs and then which upstream nodes its goods can reach.
    """
    scratch = np.zeros((2, network.upstream_nodes + 1), np.int64)
    given = network.arcs, network.first_in, network.incoming, network.is_warehouse, orders.terms, usable, depth, scratch
    first_vertex = np.zeros(len(orders.terms) + 1, np.int64)
    edges = lay_out(*given, Graphs(first_vertex, np.zeros(0, np.uint32), np.zeros(0, EDGE)))
    if edges > most_edges:
        return None
    graphs = Graphs(first_vertex, np.zeros(first_vertex[-1] + 1, np.uint32), np.zeros(edges, EDGE))
    lay_out(*given, graphs)
    return graphs


def owners(graphs: Graphs) -> Indices:
    """The order of each edge."""
    edges = np.diff(graphs.first_edge[graphs.first_vertex])
    return np.repeat(np.arange(len(edges), dtype=np.uint32), edges)


@lean_kernel
def lay_out(
    arcs: Records,
    first_in: Ints,
    incoming: Ints,
    is_warehouse: Flags,
    orders: Records,
    usable: Flags,
    depth: int,
    scratch: Ints,
    graphs: Graphs,
) -> int:
    """Count the edges of all graphs, and write them if there is room.

    A graph reaches back through at most `depth` holds, and through fewer after a transfer between warehouses.
    """
    first_vertex, first_edge, edges = graphs
    write, sink = len(first_edge) > 0, len(is_warehouse)
    upstream_arcs = first_in[sink]
    holds_left, vertex_of = scratch[0], scratch[1]
    vertices = count = 0
    for index in range(len(orders)):
        order = orders[index]
        deliveries = first_in[order.node_before + order.near_from], first_in[order.node_before + order.near_to + 1]
        holds_left[:] = -1
        holds_left[sink] = max(depth, 0)
        for node in range(sink, 0, -1):
            if holds_left[node] >= 0:
                begin, end = deliveries if node == sink else (first_in[node], first_in[node + 1])
                for place in range(begin, end):
                    arc, left = arcs[incoming[place]], depth if node == sink else holds_left[node]
                    if node < sink:
                        left = left - 1 if arc.link < 0 else left // 2 - 1
                    if (arc.tail < node) & is_warehouse[arc.tail] & (left > holds_left[arc.tail]):
                        holds_left[arc.tail] = left
        for node in range(1, sink + 1):
            if holds_left[node] >= 0:
                vertex_of[node] = sink + vertices - first_vertex[index]
                begin, end = deliveries if node == sink else (first_in[node], first_in[node + 1])
                for place in range(begin, end):
                    number = incoming[place]
                    tail = arcs[number].tail
                    if usable[order.product, number if node < sink else upstream_arcs + tail]:
                        if write:
                            edges[count].arc = number
                            edges[count].source = vertex_of[tail] if (tail < node) & (holds_left[tail] >= 0) else tail
                        count += 1
                vertices += 1
                if write:
                    first_edge[vertices] = count
        first_vertex[index + 1] = vertices
    return count
