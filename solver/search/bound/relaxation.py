"""The Lagrangian relaxation: its value at the present prices, and one step towards better ones."""

from typing import cast

import numpy as np

from solver.scenario.scenario import Floats, Ints, Scenario
from solver.search.bound.limits import Limit
from solver.search.bound.links import build_links, most_bought_for_stock
from solver.search.bound.network import ROOT, build_network
from solver.search.bound.orders import Graphs, build_graphs, build_orders, build_seats, copy_fares
from solver.search.bound.paths import Tariff, Traffic, make_pad, route_orders, send_back, shortest_paths
from solver.search.bound.tolls import charge_tolls, first_tolls, move_tolls
from solver.search.bound.trips import send_trips, work_space

EDGES_PER_ORDER = 40
EDGES_ANYWAY = 1_000_000
TUNE = dict(momentum=0.95, path_blur=3.0, link_blur=1.0, toll=0.6, limit=0.3, floor=0.3, follow=0.05, up=.5, down=2., geo=1000, pw=100, dim=-1)


class Relaxation:
    """Arrays over sites and periods here are [product, site, period - 1]."""

    def __init__(self, scenario: Scenario) -> None:
        self.scenario = scenario
        self.links, link_of = build_links(scenario)
        self.network, self.rides = build_network(scenario, self.links, link_of)
        self.orders = build_orders(scenario, self.network)
        self.tolls = first_tolls(self.links)
        self._offers, self._choice = work_space(self.links)
        self._pad = make_pad(self.network)
        self._read_costs()
        self._read_limits()

        network = self.network
        self._sweep = network.incoming[: network.upstream_arcs]
        self._sweep_back = self._sweep[::-1].copy()
        distance, _ = self._paths_from_root(self._upstream_cost)
        reached = np.isfinite(distance)
        usable = reached[:, network.tail[: network.upstream_arcs]] & np.isfinite(self._upstream_cost)
        self._usable = np.ascontiguousarray(np.hstack([usable, reached]))
        self._depth = 0
        self.graphs = cast(Graphs, build_graphs(network, self.orders, self._usable, self._depth, np.inf))
        self.seats = build_seats(scenario, self.links, network, self.rides, self.orders, self.graphs)

        # What each order pays before any price is set; what it pays beyond that measures its steps.
        toll = np.zeros((len(network.tail), self.links.size.shape[1]))
        self._too_early = np.full(
            (1, scenario.periods + 1), 0.0 if scenario.paper_windows else scenario.outside_penalty
        )
        self._worth = np.ones(len(self.orders.due))
        tariff = Tariff(self._upstream_cost, distance, self._carriage, toll, self.links.size, self._too_early)
        self._bare_cost = self._route(tariff, self._worth)[1].paid
        self.seats.taken[:] = 0
        self._measured = False
        self._steps = 0
        self._price_stock()

    @property
    def size(self) -> int:
        """A measure of the work in one step."""
        return len(self.graphs.arc) + 10 * len(self.links.vehicle) + 3 * self._upstream_cost.size

    @property
    def is_impossible(self) -> bool:
        """Some order that must be met has no path."""
        return not np.isfinite(self._bare_cost).all()

    def deepen(self) -> bool:
        """Let fares follow the orders further back in time, if that is possible within the memory allowed."""
        if self._depth >= self.scenario.periods:
            return False
        depth, most = 2 * self._depth + 2, max(EDGES_ANYWAY, EDGES_PER_ORDER * len(self.orders.due))
        graphs = build_graphs(self.network, self.orders, self._usable, depth, most)
        if graphs is None:
            self._depth = self.scenario.periods
            return False
        seats = build_seats(self.scenario, self.links, self.network, self.rides, self.orders, graphs)
        copy_fares(self.graphs, self.seats, graphs, seats)
        self._depth, self.graphs, self.seats, self._steps = depth, graphs, seats, 0
        return True

    def _read_costs(self) -> None:
        scenario, network, rides = self.scenario, self.network, self.rides.records
        products, factories = len(scenario.products), scenario.first_warehouse
        self._stock = scenario.arrivals[factories:, :, 1:].transpose(1, 0, 2).copy()
        self._stock[:, :, 0] += scenario.opening_stock[factories:].T
        self._supply = scenario.supply[:, :, 1:].transpose(1, 0, 2)
        self._buying = slice(0, factories * scenario.periods)
        self._drawing = slice(self._buying.stop, scenario.first_retailer * scenario.periods)
        self._holding = slice(self._drawing.stop, network.first_ride)
        self._trunks = slice(network.first_ride, network.upstream_arcs)
        self._carriage = np.concatenate([np.zeros(network.first_ride), self.rides.unit_cost])
        self._dock_of = rides["destination"] * (scenario.periods + 1) + rides["arrives"]

        price = np.where(self._supply > 0, scenario.price[:, :, 1:].transpose(1, 0, 2), np.inf)
        trunks = rides[: network.upstream_arcs - network.first_ride]
        on_the_road = (trunks["arrives"] - trunks["leaves"]) * (trunks["origin"] >= factories)
        cost = np.empty((products, network.upstream_arcs))
        cost[:, self._buying] = _by_product(price)
        cost[:, self._drawing] = np.where(_by_product(self._stock) > 0, 0, np.inf)
        cost[:, self._holding] = np.repeat(scenario.holding_cost[factories:].T, scenario.periods, axis=1)
        cost[:, self._trunks] = self._carriage[self._trunks] + scenario.holding_cost[trunks["origin"]].T * on_the_road
        self._upstream_cost = cost

    def _read_limits(self) -> None:
        scenario, orders = self.scenario, self.orders
        stores = slice(scenario.first_warehouse, scenario.first_retailer)
        floor = scenario.stock_floor[stores, :, 1:].transpose(1, 0, 2)
        self._last_floor, self._most_for_stock = floor[:, :, -1], most_bought_for_stock(scenario)
        self._ends = self.network.node[stores, -1]
        self._stock = _by_product(self._stock)
        self.supply = Limit(_by_product(np.where(self._supply > 0, self._supply, np.inf)))
        self.stock = Limit(np.where(self._stock > 0, self._stock, np.inf))
        self.floor = Limit(_by_product(np.where(floor > 0, -floor, np.inf)), scenario.safety_penalty)
        self.storage = Limit(scenario.storage[stores, 1:].ravel())
        self.dock = Limit(scenario.dock.ravel())
        self.fleet = Limit(np.repeat(scenario.fleet[:, None], scenario.periods + 1, axis=1))
        # The paper's rule lets goods be ahead of the window by the demand of the period itself.
        allowance = np.zeros((len(orders.door) if scenario.paper_windows else 0, scenario.periods + 1))
        if scenario.paper_windows:
            allowance[orders.pair, np.maximum(orders.due, 0)] = orders.quantity
        self.paper_window = Limit(allowance, scenario.outside_penalty)

    def _price_stock(self) -> None:
        """Where goods in hand cannot meet the demand, start them at what it costs to bring others."""
        if not self.stock:
            return
        cost, toll = self._upstream_cost.copy(), self._tolls_by_arc()
        cost[:, self._trunks] += self.links.size @ toll[self._trunks].T
        cost[:, self._drawing] = np.inf
        stores = self.network.head[self._drawing]
        bringing = self._paths_from_root(cost)[0][:, stores]
        reached = np.isfinite(bringing)
        bringing = np.where(reached, bringing, bringing.max(axis=1, initial=0, where=reached, keepdims=True))
        scarce = self._stock.sum(axis=1) < np.bincount(self.orders.product, self.orders.quantity, len(cost))
        self.stock.price[:] = (bringing + self._paths_to_end(cost)[0][:, stores]) * (self._stock > 0) * scarce[:, None]

    def _tolls_by_arc(self) -> Floats:
        toll = np.zeros((len(self.network.tail), self.links.size.shape[1]))
        charge_tolls(self.links, self.network, self.tolls, self.fleet.price, toll)
        return toll

    def step(self, length: float) -> float:
        """A lower bound from the present prices, which then take a step of about `length` times their size."""
        network, links, momentum = self.network, self.links, TUNE["momentum"]
        toll = self._tolls_by_arc()
        carriage, cost = self._carriage.copy(), self._upstream_cost.copy()
        dock_price = self.dock.price[self._dock_of]
        carriage[network.first_ride :] += dock_price
        cost[:, self._buying] += self.supply.price
        cost[:, self._holding] += self.scenario.size[:, :1] * self.storage.price - self.floor.price
        cost[:, self._trunks] += links.size @ toll[self._trunks].T + dock_price[: cost.shape[1] - network.first_ride]

        # Goods in hand that no order takes must be kept to the end, so an order that takes them saves that cost.
        value, onward = 0.0, None
        if self.stock:
            keeping, onward = self._paths_to_end(cost)
            keeping = keeping[:, network.head[self._drawing]]
            cost[:, self._drawing] += self.stock.price - keeping
            value += float((keeping * self._stock).sum())

        distance, via = self._paths_from_root(cost)
        too_early = self.paper_window.price if self.paper_window else self._too_early
        tariff = Tariff(cost, distance, carriage, toll, links.size, too_early)
        blur = length * TUNE["path_blur"]
        paths, traffic = self._route(tariff, self._worth * (blur if self._measured else 1e-9))
        self.astray = (traffic.drawn @ network.is_warehouse).sum() / (self.orders.quantity.sum() or 1)
        worth = self._measure(traffic.paid)
        value += paths
        if self.floor:
            gain = distance[:, self._ends]
            value += float(np.minimum(gain.min(axis=1), 0) @ self._most_for_stock)
            traffic.drawn[:, self._ends] += self._last_floor * np.clip(1 - gain / (blur * worth[:, None]), 0, 3)
        flow = traffic.upstream
        send_back(traffic.drawn, via, network.tail, flow)
        if onward is not None:
            traffic.drawn[:] = 0
            traffic.drawn[:, network.head[self._drawing]] = self._stock - flow[:, self._drawing]
            send_back(traffic.drawn, onward, network.head, flow)

        trips = np.empty(len(links.vehicle))
        space = self._offers, self._choice
        if self._steps % 8 == 0:
            np.take(self._worth.astype(np.float32), self.seats.order, out=self.seats.worth, mode="clip")
        self._steps += 1
        value += send_trips(links, self.seats, self.tolls.net_cost, length, TUNE["link_blur"], momentum, *space, trips)
        traffic.bulk[self._trunks] = flow[:, self._trunks].T @ links.size
        traffic.carriage[self._trunks] = flow[:, self._trunks].sum(axis=0)
        move_tolls(links, network, self.tolls, traffic.bulk, trips, length * TUNE["toll"], momentum)
        return value - self._settle_limits(traffic, trips, worth, length * TUNE["limit"], momentum)

    def _settle_limits(self, traffic: Traffic, trips: Floats, worth: Floats, step: float, momentum: float) -> float:
        links, flow, volume = self.links, traffic.upstream, self.scenario.size[:, 0]
        units = np.bincount(self.orders.product, self.orders.quantity, len(worth)) + 1e-9
        money = np.array([worth @ units])
        value = self.supply.settle(flow[:, self._buying], worth, step, momentum)
        value += self.stock.settle(flow[:, self._drawing], worth, step, momentum)
        value += self.floor.settle(-flow[:, self._holding], worth, step, momentum)
        value += self.paper_window.settle(traffic.too_early, self._worth[self.orders.first[:-1]], step, momentum)
        if self.storage and volume.any():
            value += self.storage.settle(volume @ flow[:, self._holding], money / (volume @ units), step, momentum)
        if self.dock:
            received = np.bincount(self._dock_of, traffic.carriage[self.network.first_ride :], self.dock.price.size)
            value += self.dock.settle(received, money / units.sum(), step, momentum)
        if self.fleet:
            sent = np.bincount(links.vehicle * self.fleet.price.shape[1] + links.period, trips, self.fleet.price.size)
            value += self.fleet.settle(sent, money / max(1.0, trips.sum()), step, momentum)
        return value

    def _measure(self, paid: Floats) -> Floats:
        """Follow what the prices add to a unit of each order, and return the mean of that for each product."""
        orders, products = self.orders, len(self.scenario.products)
        added = np.abs(paid - self._bare_cost) + 0.01 * np.abs(paid)
        units = np.bincount(orders.product, orders.quantity, products)
        money = np.bincount(orders.product, orders.quantity * added, products)
        overall = (money.sum() or self.links.trip_cost.max(initial=0) or 1.0) / (units.sum() or 1.0)
        worth = np.where(money > 0, money / np.maximum(units, 1e-300), overall)
        added = np.maximum(added, TUNE["floor"] * worth[orders.product])
        self._worth += (TUNE["follow"] if self._measured else 1.0) * (added - self._worth)
        self._measured = True
        return worth

    def _route(self, tariff: Tariff, blur: Floats) -> tuple[float, Traffic]:
        shapes = tariff.upstream, tariff.distance, tariff.carriage, tariff.toll, tariff.too_early, blur
        traffic = Traffic(*(np.zeros(array.shape) for array in shapes))
        route_orders(self.network, self.orders, self.graphs, self.seats, tariff, blur, self._pad, traffic)
        return float(traffic.paid @ self.orders.quantity), traffic

    def _paths_from_root(self, cost: Floats) -> tuple[Floats, Ints]:
        return self._paths(cost, np.array([ROOT]), self._sweep, self.network.tail, self.network.head)

    def _paths_to_end(self, cost: Floats) -> tuple[Floats, Ints]:
        return self._paths(cost, self._ends, self._sweep_back, self.network.head, self.network.tail)

    def _paths(self, cost: Floats, origins: Ints, sweep: Ints, tail: Ints, head: Ints) -> tuple[Floats, Ints]:
        distance = np.full((len(cost), self.network.upstream_nodes), np.inf)
        distance[:, origins] = 0
        via = np.full(distance.shape, -1, dtype=np.int64)
        shortest_paths(cost, sweep, tail, head, distance, via)
        return distance, via


def _by_product(array: Floats) -> Floats:
    return array.reshape(array.shape[0], array.shape[1] * array.shape[2])
