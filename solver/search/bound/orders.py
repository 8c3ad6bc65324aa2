"""Each order's own part of the network: the rides on which it is asked to pay a share of the trips."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from solver.scenario.scenario import Flags, Floats, Ints, Scenario
from solver.search.bound.links import Links, starts
from solver.search.bound.network import Network, Rides
from solver.search.jit import kernel

Indices = NDArray[np.int32]
Singles = NDArray[np.float32]

DEPTHS = (24, 16, 12, 8, 6, 4, 3, 2, 1, 0)
EDGES_PER_ORDER = 40
EDGES_ANYWAY = 600_000
SAMPLE = 500


class Orders(NamedTuple):
    """Sorted by product, retailer and due period. A pair is one product at one retailer."""

    first_pair: Ints  # for each product
    # for each pair
    first: Ints
    door: Ints  # the retailer's node in period t is door + t
    early_window: Ints
    early_penalty: Floats
    late_window: Ints
    late_penalty: Floats
    unmet_penalty: Floats
    outside_penalty: float
    # for each order
    pair: Ints
    product: Ints
    due: Ints
    quantity: Floats
    earliest: Ints  # the periods in which it may be delivered
    latest: Ints


class Graphs(NamedTuple):
    """An acyclic graph for each order, whose last vertex is its delivery. Edges are copies of the network's arcs."""

    first_vertex: Ints  # for each order
    near_from: Ints  # the periods whose deliveries are among its edges
    near_to: Ints
    first_edge: Indices  # for each vertex, the edges into it
    # for each edge
    arc: Indices
    source: Indices  # one of the order's vertices, counted from 0, or -1 - n for the network's node n
    seat: Indices  # -1 unless the arc is a ride


class Seats(NamedTuple):
    """A seat is one order's room on one ride. Seats are sorted by link."""

    first: Ints  # for each link
    dimension: Ints  # for each link, the one in which `size` is measured
    order: Indices
    units: Singles  # the most that can ride
    size: Singles  # of one unit; 0 for a ride that misses the link's busiest leg
    fare: Singles  # the multiplier: what the order pays for a unit, and the link earns
    drift: Singles
    taken: Singles  # the units that the order sends at these fares


def build_orders(scenario: Scenario, network: Network) -> Orders:
    records = scenario.orders[np.argsort(scenario.orders["product"], kind="stable")]
    product, due = records["product"].copy(), records["due"].copy()
    key = product * len(scenario.sites) + records["retailer"]
    _, example, pair, counts = np.unique(key, return_index=True, return_inverse=True, return_counts=True)
    policy = records["retailer"][example], product[example]
    early, late = scenario.early_window[policy], scenario.late_window[policy] + scenario.paper_windows
    hard = np.isinf(scenario.outside_penalty)
    return Orders(
        first_pair=starts(np.bincount(policy[1], minlength=len(scenario.products))),
        first=starts(counts),
        door=network.node[policy[0], 1] - 1,
        early_window=early,
        early_penalty=scenario.early_penalty[policy],
        late_window=late,
        late_penalty=scenario.late_penalty[policy],
        unmet_penalty=scenario.unmet_penalty[policy],
        outside_penalty=float(scenario.outside_penalty),
        pair=pair,
        product=product,
        due=due,
        quantity=records["quantity"].copy(),
        earliest=np.where(hard and not scenario.paper_windows, np.maximum(due - early[pair], 1), 1),
        latest=np.where(hard, np.clip(due + late[pair], 1, scenario.periods), scenario.periods),
    )


def build_graphs(network: Network, orders: Orders, usable: Flags) -> Graphs:
    """The deepest graphs that fit the budget. `usable` says which [product, upstream arc] some goods can take."""
    count = len(orders.due)
    sample = np.linspace(0, count - 1, min(count, SAMPLE)).astype(np.int64)
    budget = max(EDGES_ANYWAY, EDGES_PER_ORDER * count)
    for depth in DEPTHS:
        reach, beyond = 2 + 2 * depth, 1 + depth // 2
        due = np.maximum(orders.due, 1)
        near_from = np.maximum(orders.earliest, due - np.minimum(orders.early_window[orders.pair] + beyond, reach))
        near_to = np.minimum(orders.latest, due + np.minimum(orders.late_window[orders.pair] + beyond, reach))
        none = np.zeros(0, np.int32)
        graphs = Graphs(np.zeros(count + 1, np.int64), near_from, near_to, none, none, none, none)
        if lay_out(network, orders, usable, depth, sample, graphs)[1] * count <= budget * len(sample):
            break
    vertices, edges = lay_out(network, orders, usable, depth, np.arange(count), graphs)
    arc, source, seat = np.full((3, edges), -1, np.int32)
    graphs = graphs._replace(first_edge=np.zeros(vertices + 1, np.int32), arc=arc, source=source, seat=seat)
    lay_out(network, orders, usable, depth, np.arange(count), graphs)
    return graphs


@kernel
def lay_out(
    network: Network, orders: Orders, usable: Flags, depth: int, chosen: Ints, graphs: Graphs
) -> tuple[int, int]:
    """Count the vertices and edges of some orders' graphs, and write them if `graphs` has room.

    A graph reaches back from the deliveries through at most `depth` holds, and fewer after a transfer.
    """
    write = len(graphs.first_edge) > 0
    sink = network.upstream_nodes
    left = np.empty(sink + 1, np.int64)
    vertex_of = np.empty(sink + 1, np.int64)
    vertices = edges = 0
    for order in chosen:
        product, door = orders.product[order], orders.door[orders.pair[order]]
        near = network.first_in[door + graphs.near_from[order]], network.first_in[door + graphs.near_to[order] + 1]
        for node in range(sink):
            left[node] = -1
        left[sink] = depth
        for node in range(sink, 0, -1):
            if left[node] >= 0:
                begin, end = near if node == sink else (network.first_in[node], network.first_in[node + 1])
                for place in range(begin, end):
                    arc = network.incoming[place]
                    tail = network.tail[arc]
                    if tail < node and network.is_warehouse[tail] and (node == sink or usable[product, arc]):
                        rest = (
                            depth
                            if node == sink
                            else left[node] - 1
                            if arc < network.first_ride
                            else left[node] // 2 - 1
                        )
                        left[tail] = max(left[tail], rest)
        for node in range(1, sink + 1):
            if left[node] < 0:
                continue
            vertex_of[node] = vertices - graphs.first_vertex[order]
            begin, end = near if node == sink else (network.first_in[node], network.first_in[node + 1])
            for place in range(begin, end):
                arc = network.incoming[place]
                tail = network.tail[arc]
                if usable[product, arc if node < sink else network.upstream_arcs + tail]:
                    if write:
                        graphs.arc[edges] = arc
                        graphs.source[edges] = vertex_of[tail] if tail < node and left[tail] >= 0 else -1 - tail
                    edges += 1
            vertices += 1
            if write:
                graphs.first_edge[vertices] = edges
        graphs.first_vertex[order + 1] = vertices
    return vertices, edges


def build_seats(
    scenario: Scenario, links: Links, network: Network, rides: Rides, orders: Orders, graphs: Graphs
) -> Seats:
    """Make a seat for each edge that is a ride, and note it in `graphs`."""
    edges = np.flatnonzero(graphs.arc >= network.first_ride).astype(np.int32)
    edges = edges[np.argsort(network.link[graphs.arc[edges]], kind="stable")]
    graphs.seat[edges] = np.arange(len(edges))
    owner = np.repeat(np.arange(len(orders.due), dtype=np.int32), np.diff(graphs.first_edge[graphs.first_vertex]))
    order, arc = owner[edges], graphs.arc[edges]
    product, link = orders.product[order], network.link[arc]

    ride, records = arc - network.first_ride, rides.records
    units = np.minimum(orders.quantity[order], scenario.dock[records["destination"], records["arrives"]][ride])
    bought = np.flatnonzero((records["origin"] < scenario.first_warehouse)[ride])
    offered = scenario.supply[records["origin"][ride[bought]], product[bought], records["leaves"][ride[bought]]]
    units[bought] = np.minimum(units[bought], offered)

    count = len(links.first) - 1
    dimension = _tightest_dimension(links, link, product, units)
    leg = _busiest_leg(links, network, np.bincount(arc, units, len(network.link)))[link]
    size = links.size[product, dimension[link]] * ((network.leg_from[arc] <= leg) & (leg < network.leg_to[arc]))
    fare, drift, taken = np.zeros((3, len(edges)), np.float32)
    # Single precision errs on the side of more units and smaller ones, which can only lower the bound.
    return Seats(
        starts(np.bincount(link, minlength=count)),
        dimension,
        order,
        (units * (1 + 1e-7)).astype(np.float32),
        (size * (1 - 1e-7)).astype(np.float32),
        fare,
        drift,
        taken,
    )


def _tightest_dimension(links: Links, link: Ints, product: Ints, units: Floats) -> Ints:
    count = len(links.first) - 1
    dispatch_link = np.repeat(np.arange(count), np.diff(links.first))
    fill = [
        np.bincount(link, units * size[product], count) * np.bincount(dispatch_link, 1 / room[links.vehicle], count)
        for size, room in zip(links.size.T, links.capacity.T, strict=True)
    ]
    return np.argmax(fill, axis=0)


def _busiest_leg(links: Links, network: Network, units: Floats) -> Ints:
    legs = links.first_leg[-1] + 1
    load = np.cumsum(np.bincount(network.leg_from, units, legs) - np.bincount(network.leg_to, units, legs))[:-1]
    leg_link = np.repeat(np.arange(len(links.first) - 1), np.diff(links.first_leg))
    return np.lexsort((-load, leg_link))[links.first_leg[:-1]]
