"""The network above the deliveries, as each product sees it when it pays no duals."""

import numpy as np

from solver.scenario.scenario import Floats, Ints, Scenario
from solver.search.bound.decorators import lean_kernel
from solver.search.bound.network import ROOT, TimeNetwork, size_rates


class Upstream:
    """Costs and flows are [product, upstream arc]. The four slices pick the arcs of each kind, by site and period."""

    def __init__(self, scenario: Scenario, network: TimeNetwork) -> None:
        factories, periods = scenario.first_warehouse, scenario.periods
        self.buying = slice(0, factories * periods)
        self.drawing = slice(self.buying.stop, scenario.first_retailer * periods)
        self.holding = slice(self.drawing.stop, network.first_ride)
        self.trunks = slice(network.first_ride, network.upstream_arcs)
        self.tail, self.head = (network.arcs[end][: network.upstream_arcs].copy() for end in ("tail", "head"))
        self.stores = self.head[self.drawing]  # the warehouses' nodes
        self.ends = network.node[factories : scenario.first_retailer, -1]  # and theirs after the last period
        self._nodes = network.upstream_nodes
        self._forwards = network.incoming[: network.upstream_arcs]
        self._backwards = self._forwards[::-1].copy()

        in_hand = scenario.arrivals[factories:].copy()
        in_hand[:, :, 1] += scenario.opening_stock[factories:]
        self.in_hand, self.supply = by_product(in_hand), by_product(scenario.supply)
        trunks = network.rides[: network.upstream_arcs - network.first_ride]
        on_the_road = (trunks["arrives"] - trunks["leaves"]) * (trunks["origin"] >= factories)
        self.cost = np.empty((len(scenario.products), network.upstream_arcs))
        self.cost[:, self.buying] = np.where(self.supply > 0, by_product(scenario.price), np.inf)
        self.cost[:, self.drawing] = np.where(self.in_hand > 0, 0, np.inf)
        self.cost[:, self.holding] = np.repeat(scenario.holding_cost[factories:].T, periods, axis=1)
        self.cost[:, self.trunks] = scenario.unit_cost[trunks["service"], trunks["period"]]
        self.cost[:, self.trunks] += scenario.size[:, :2] @ size_rates(scenario, trunks).T
        self.cost[:, self.trunks] += scenario.holding_cost[trunks["origin"]].T * on_the_road

    def from_root(self, cost: Floats) -> tuple[Floats, Ints]:
        """For each [product, node], the cost of the cheapest way to get goods there, and its last arc."""
        return self._paths(cost, np.array([ROOT]), self._forwards, self.tail, self.head)

    def to_end(self, cost: Floats) -> tuple[Floats, Ints]:
        """For each [product, node], the cost of the cheapest way to keep goods to the end, and its first arc."""
        return self._paths(cost, self.ends, self._backwards, self.head, self.tail)

    def _paths(self, cost: Floats, origins: Ints, sweep: Ints, tail: Ints, head: Ints) -> tuple[Floats, Ints]:
        distance = np.full((len(cost), self._nodes), np.inf)
        distance[:, origins] = 0
        via = np.full(distance.shape, -1, dtype=np.int64)
        shortest_paths(cost, sweep, tail, head, distance, via)
        return distance, via


def by_product(array: Floats) -> Floats:
    """[site, product, period] as [product, site and period], without period 0."""
    sites, products, periods = array.shape
    return array[:, :, 1:].transpose(1, 0, 2).reshape(products, sites * (periods - 1))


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
