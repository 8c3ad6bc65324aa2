"""The network in time through which every unit takes a path."""

from typing import NamedTuple

import numpy as np

from solver.scenario.scenario import Flags, Floats, Ints, Records, Scenario
from solver.search.bound.links import Links, starts

ROOT = 0  # the node at which all goods start

# A ride takes room on the legs from `leg_from` up to `leg_to`, counted over all links. Other arcs have the link -1.
ARC = np.dtype([(name, "i8") for name in ("tail", "head", "link", "leg_from", "leg_to")])


class TimeNetwork(NamedTuple):
    """Nodes are the root, then factories and warehouses in each period and after the last, then retailers.

    Arcs are entries (root to site: goods bought, in stock or arriving), holds (warehouse to its next period), trunk
    rides and deliveries, in that order. All but the deliveries are called upstream.
    """

    node: Ints  # [site, period]
    upstream_nodes: int
    upstream_arcs: int
    first_ride: int
    is_warehouse: Flags  # for each upstream node
    first_in: Ints  # for each node, its place in `incoming`
    incoming: Ints  # arcs, by head
    arcs: Records  # ARC
    rides: Records  # RIDE, for each arc from `first_ride` on: one stands for all the vehicles of its link


def build_network(scenario: Scenario, links: Links, link_of: Ints) -> TimeNetwork:
    rides = _distinct_rides(scenario, link_of)
    periods, depots = scenario.periods, scenario.first_retailer
    node = np.zeros((len(scenario.sites), periods + 2), dtype=np.int64)
    node[:depots, 1:] = 1 + _rank(scenario, rides)[:, None] + depots * np.arange(periods + 1)
    upstream_nodes = 1 + depots * (periods + 1)
    node[depots:, 1:] = upstream_nodes + np.arange(node[depots:, 1:].size).reshape(-1, periods + 1)
    nodes = upstream_nodes + node[depots:, 1:].size
    rides = rides[np.argsort(node[rides["destination"], rides["arrives"]], kind="stable")]

    entries, stores = node[:depots, 1:-1].ravel(), node[scenario.first_warehouse : depots]
    tail = np.concatenate([0 * entries + ROOT, stores[:, 1:-1].ravel(), node[rides["origin"], rides["leaves"]]])
    head = np.concatenate([entries, stores[:, 2:].ravel(), node[rides["destination"], rides["arrives"]]])
    first_ride = len(tail) - len(rides)
    link = link_of[rides["service"], rides["period"]]
    arcs = np.zeros(len(tail), ARC)
    arcs["tail"], arcs["head"], arcs["link"] = tail, head, np.concatenate([np.full(first_ride, -1), link])
    arcs["leg_from"][first_ride:] = links.first_leg[link] + rides["board"]
    arcs["leg_to"][first_ride:] = links.first_leg[link] + rides["alight"]
    is_warehouse = np.zeros(upstream_nodes, dtype=bool)
    is_warehouse[stores[:, 1:]] = True
    return TimeNetwork(
        node=node,
        upstream_nodes=upstream_nodes,
        upstream_arcs=int((head < upstream_nodes).sum()),
        first_ride=first_ride,
        is_warehouse=is_warehouse,
        first_in=starts(np.bincount(head, minlength=nodes)),
        incoming=np.argsort(head, kind="stable"),
        arcs=arcs,
        rides=rides,
    )


def size_rates(scenario: Scenario, rides: Records) -> Floats:
    """[ride, (volume, weight)]: what a unit of each costs on it."""
    at = rides["service"], rides["period"]
    return np.column_stack(
        [scenario.volume_cost[at] + scenario.handling_cost[rides["destination"]], scenario.weight_cost[at]]
    )


def _distinct_rides(scenario: Scenario, link_of: Ints) -> Records:
    rides = scenario.rides
    rides = rides[scenario.dock[rides["destination"], rides["arrives"]] > 0]
    stops = scenario.service_stops[0].shape[1]
    key = (link_of[rides["service"], rides["period"]] * stops + rides["board"]) * stops + rides["alight"]
    return rides[np.unique(key, return_index=True)[1]]


def _rank(scenario: Scenario, rides: Records) -> Ints:
    """An order of factories and warehouses in which rides within one period run forwards, but for circles."""
    depots = scenario.first_retailer
    quick = rides[(rides["destination"] < depots) & (rides["leaves"] == rides["arrives"])]
    reaches = np.eye(depots, dtype=bool)
    reaches[quick["origin"], quick["destination"]] = True
    for site in scenario.warehouses:
        reaches |= reaches[:, [site]] & reaches[[site], :]
    return np.argsort(np.argsort(reaches.sum(axis=0), kind="stable"))
