"""Linking inequalities: an order rides only as far as trips are sent. Each has a dual, which the order pays."""

from typing import NamedTuple, TypeAlias

import numpy as np
from numpy.typing import NDArray

from solver.scenario.scenario import Floats, Ints, Scenario
from solver.search.bound.graphs import Graphs, Indices, owners
from solver.search.bound.links import Links, starts
from solver.search.bound.network import TimeNetwork
from solver.search.bound.orders import Orders

Singles: TypeAlias = NDArray[np.float32]

# The rows of a table of linkings
UNITS = 0  # the most that can ride
BULK = 1  # of all those units
DENSITY = 2  # units for each unit of bulk
DUAL = 3  # what the order pays for a unit, and the link earns
WORTH = 4  # the scale of the dual's steps
DRIFT = 5  # the dual's momentum
TAKEN = 6  # the units that the order sends at the present duals

SLIVER = 1e-9  # of a vehicle: the bulk of all of a link's linkings that have none


class Linkings(NamedTuple):
    """Sorted by link. A link measures bulk on its busiest leg, in its tightest dimension; leg prices do the rest."""

    first: Ints  # for each link
    room: Floats  # for each dispatch: the bulk that one trip holds
    order: Indices
    table: Singles  # [row, linking]


def build_linkings(scenario: Scenario, links: Links, network: TimeNetwork, orders: Orders, graphs: Graphs) -> Linkings:
    """Make a linking for each edge that is a ride, and note it in `graphs`."""
    arcs, rides = network.arcs, network.rides
    edges = np.flatnonzero(graphs.edges["arc"] >= network.first_ride)
    edges = edges[np.argsort(arcs["link"][graphs.edges["arc"][edges]], kind="stable")]
    graphs.edges["linking"][edges] = np.arange(1, len(edges) + 1)
    order, arc = owners(graphs)[edges], graphs.edges["arc"][edges].astype(np.int32)
    product, link, ride = orders.terms["product"][order], arcs["link"][arc], arc - network.first_ride

    units = np.minimum(orders.terms["quantity"][order], scenario.dock[rides["destination"], rides["arrives"]][ride])
    bought = np.flatnonzero((rides["origin"] < scenario.first_warehouse)[ride])
    offered = scenario.supply[rides["origin"][ride[bought]], product[bought], rides["leaves"][ride[bought]]]
    units[bought] = np.minimum(units[bought], offered)

    count = len(links.first) - 1
    dimension = _tightest_dimension(links, link, product, units)
    room = links.dispatches["capacity"][np.arange(len(links.dispatches)), dimension[links.dispatches["link"]]]
    leg = _busiest_leg(links, network, np.bincount(arc, units, len(arcs)).astype(np.float64))[link]
    size = links.size[product, dimension[link]] * ((arcs["leg_from"][arc] <= leg) & (leg < arcs["leg_to"][arc]))
    size = np.maximum(size, SLIVER * np.minimum.reduceat(room, links.first[:-1])[link] / np.bincount(link, units)[link])

    table = np.zeros((TAKEN + 1, len(edges) + 1), np.float32)
    table[UNITS, 1:], table[BULK, 1:], table[DENSITY, 1:] = units, units * size, 1 / size
    return Linkings(1 + starts(np.bincount(link, minlength=count)), room, np.insert(order, 0, 0), table)


def copy_duals(old_graphs: Graphs, old_linkings: Linkings, graphs: Graphs, linkings: Linkings) -> None:
    """Deeper graphs hold all the edges of shallower ones, in the same order."""
    old_keys, keys = ((owners(each).astype(np.int64) << 32) + each.edges["arc"] for each in (old_graphs, graphs))
    kept = graphs.edges["linking"][np.isin(keys, old_keys, assume_unique=True, kind="sort")]
    linkings.table[DUAL, kept] = old_linkings.table[DUAL, old_graphs.edges["linking"]]


def _tightest_dimension(links: Links, link: Ints, product: Ints, units: Floats) -> Ints:
    count, dispatches = len(links.first) - 1, links.dispatches
    fill = [
        np.bincount(link, units * size[product], count) * np.bincount(dispatches["link"], 1 / room, count)
        for size, room in zip(links.size.T, dispatches["capacity"].T, strict=False)
    ]
    return np.argmax(fill, axis=0)


def _busiest_leg(links: Links, network: TimeNetwork, units: Floats) -> Ints:
    legs, arcs = links.first_leg[-1] + 1, network.arcs
    load = np.cumsum(np.bincount(arcs["leg_from"], units, legs) - np.bincount(arcs["leg_to"], units, legs))[:-1]
    link = np.repeat(np.arange(len(links.first) - 1), np.diff(links.first_leg))
    return np.lexsort((-load, link))[links.first_leg[:-1]]
