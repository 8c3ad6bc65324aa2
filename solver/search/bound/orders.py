"""Each order's own part of the network: the rides on which it is asked to pay a share of the trips."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from solver.scenario.scenario import Flags, Floats, Ints, Scenario
from solver.search.bound.links import Links, starts
from solver.search.bound.network import Network, Rides
from solver.search.bound.decorators import lean_kernel

Indices = NDArray[np.uint32]  # without a sign, an index needs no test for counting from the end
Singles = NDArray[np.float32]

NEXT_TO_NOTHING = 1e-20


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
    source: Indices  # an upstream node, or one of the order's vertices, numbered on from those
    seat: Indices  # 0, a seat that stays free of charge, unless the arc is a ride


class Seats(NamedTuple):
    """A seat is one order's room on one ride. Seats are sorted by link."""

    first: Ints  # for each link
    room: Floats  # for each dispatch: the bulk that one trip holds
    order: Indices
    units: Singles  # the most that can ride
    bulk: Singles  # of all those units; next to nothing for a ride that misses the link's busiest leg
    density: Singles  # units for each unit of bulk
    fare: Singles  # the multiplier: what the order pays for a unit, and the link earns
    worth: Singles  # the scale of the fare's steps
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


def build_graphs(network: Network, orders: Orders, usable: Flags, depth: int, most_edges: float) -> Graphs | None:
    """Graphs that reach `depth` periods beyond the obvious, unless they are too large.

    `usable` says which upstream arcs, and then which upstream nodes, some goods of each product can reach.
    """
    reach, beyond, due = 3 + 2 * depth, 1 + depth // 2, np.maximum(orders.due, 1)
    near_from = np.maximum(orders.earliest, due - np.minimum(orders.early_window[orders.pair] + beyond, reach))
    near_to = np.minimum(orders.latest, due + np.minimum(orders.late_window[orders.pair] + beyond, reach))
    none, pad = np.zeros(0, np.uint32), np.zeros((2, network.upstream_nodes + 1), np.int64)
    graphs = Graphs(np.zeros(len(due) + 1, np.int64), near_from, near_to, none, none, none, none)
    edges = lay_out(network, orders, usable, depth, pad, graphs)
    if edges > most_edges:
        return None
    arc, source, seat = np.zeros((3, edges), np.uint32)
    first_edge = np.zeros(graphs.first_vertex[-1] + 1, np.uint32)
    graphs = graphs._replace(first_edge=first_edge, arc=arc, source=source, seat=seat)
    lay_out(network, orders, usable, depth, pad, graphs)
    return graphs


@lean_kernel
def lay_out(
    network: Network, orders: Orders, usable: Flags, depth: int, pad: Ints, graphs: Graphs
) -> int:
    """Count the edges of the orders' graphs, and write them if `graphs` has room.

    A graph reaches back from the deliveries through at most `depth` holds, and fewer after a transfer.
    """
    write = len(graphs.first_edge) > 0
    sink = network.upstream_nodes
    left, vertex_of = pad[0], pad[1]
    vertices = edges = 0
    for order in range(len(orders.due)):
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
            vertex_of[node] = sink + vertices - graphs.first_vertex[order]
            begin, end = near if node == sink else (network.first_in[node], network.first_in[node + 1])
            for place in range(begin, end):
                arc = network.incoming[place]
                tail = network.tail[arc]
                if usable[product, arc if node < sink else network.upstream_arcs + tail]:
                    if write:
                        graphs.arc[edges] = arc
                        graphs.source[edges] = vertex_of[tail] if tail < node and left[tail] >= 0 else tail
                    edges += 1
            vertices += 1
            if write:
                graphs.first_edge[vertices] = edges
        graphs.first_vertex[order + 1] = vertices
    return edges


def build_seats(
    scenario: Scenario, links: Links, network: Network, rides: Rides, orders: Orders, graphs: Graphs
) -> Seats:
    """Make a seat for each edge that is a ride, and note it in `graphs`."""
    edges = np.flatnonzero(graphs.arc >= network.first_ride).astype(np.int32)
    edges = edges[np.argsort(network.link[graphs.arc[edges]], kind="stable")]
    graphs.seat[edges] = np.arange(1, len(edges) + 1)
    order, arc = _owners(graphs)[edges], graphs.arc[edges].astype(np.int32)
    product, link = orders.product[order], network.link[arc]

    ride, records = arc - network.first_ride, rides.records
    units = np.minimum(orders.quantity[order], scenario.dock[records["destination"], records["arrives"]][ride])
    bought = np.flatnonzero((records["origin"] < scenario.first_warehouse)[ride])
    offered = scenario.supply[records["origin"][ride[bought]], product[bought], records["leaves"][ride[bought]]]
    units[bought] = np.minimum(units[bought], offered)

    count = len(links.first) - 1
    weight = _weights(links, link, product, units)
    leg = _busiest_leg(links, network, np.bincount(arc, units, len(network.link)))[link]
    size = sum(links.size[product, d] * weight[link, d] for d in range(weight.shape[1])) * ((network.leg_from[arc] <= leg) & (leg < network.leg_to[arc]))
    room = (np.repeat(weight, np.diff(links.first), axis=0) * links.capacity[links.vehicle]).sum(axis=1)
    size = np.maximum(size, NEXT_TO_NOTHING)
    measures = np.zeros((7, len(edges) + 1), np.float32)
    measures[0, 1:], measures[1, 1:], measures[2, 1:] = units, units * size, 1 / size
    return Seats(1 + starts(np.bincount(link, minlength=count)), room, np.insert(order, 0, 0), *measures)


def copy_fares(old_graphs: Graphs, old_seats: Seats, graphs: Graphs, seats: Seats) -> None:
    """Deeper graphs hold all the edges of shallower ones, in the same order."""
    old_keys, keys = ((_owners(g).astype(np.int64) << 32) + g.arc for g in (old_graphs, graphs))
    seats.fare[graphs.seat[np.isin(keys, old_keys, assume_unique=True)]] = old_seats.fare[old_graphs.seat]


def _owners(graphs: Graphs) -> Indices:
    """The order of each edge."""
    edges = np.diff(graphs.first_edge[graphs.first_vertex])
    return np.repeat(np.arange(len(edges), dtype=np.uint32), edges)


def _weights(links, link, product, units):
    from solver.search.bound.relaxation import TUNE
    count = len(links.first) - 1
    dispatch_link = np.repeat(np.arange(count), np.diff(links.first))
    load = np.array([np.bincount(link, units * size[product], count) for size in links.size.T]).T + 1e-9
    fill = load * np.array([np.bincount(dispatch_link, 1 / room[links.vehicle], count) for room in links.capacity.T]).T
    w = (fill / fill.max(axis=1)[:, None]) ** TUNE["pw"] / load * load.max(axis=1)[:, None]
    if TUNE["dim"] >= 0:
        w[:] = 0; w[:, TUNE["dim"]] = 1
    return w


def _busiest_leg(links: Links, network: Network, units: Floats) -> Ints:
    legs = links.first_leg[-1] + 1
    load = np.cumsum(np.bincount(network.leg_from, units, legs) - np.bincount(network.leg_to, units, legs))[:-1]
    leg_link = np.repeat(np.arange(len(links.first) - 1), np.diff(links.first_leg))
    return np.lexsort((-load, leg_link))[links.first_leg[:-1]]
