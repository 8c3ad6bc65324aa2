"""The Lagrangian relaxation: its value at the present prices, and one step towards better ones."""

import numpy as np
from numpy.typing import NDArray

from solver.scenario.scenario import Floats, Scenario
from solver.search.bound.graphs import build_graphs
from solver.search.bound.legs import LegPrices
from solver.search.bound.limits import Limit
from solver.search.bound.linkings import TAKEN, WORTH, build_linkings, copy_duals
from solver.search.bound.links import build_links, most_bought_for_stock
from solver.search.bound.network import build_network, size_rates
from solver.search.bound.orders import build_orders
from solver.search.bound.paths import DELIVERY, ArcCosts, Flows, path_scratch, route_orders
from solver.search.bound.trips import link_scratch, send_trips
from solver.search.bound.upstream import Upstream, by_product, send_back

MOMENTUM = 0.985
# As multiples of a dual's step
BLUR = 4.0
LEG_STEP = 0.6
LIMIT_STEP = 0.3
# The most that deepening may take
EDGES_PER_ORDER = 40
EDGES_ANYWAY = 1_000_000
LEAN_EDGES = 200_000


class Relaxation:
    def __init__(self, scenario: Scenario, lean: bool = False) -> None:
        """Its routes are all listed. A `lean` one prices trunk trips by the unit alone, unless it is small."""
        self._scenario = scenario
        self._links, link_of = build_links(scenario)
        self._network = network = build_network(scenario, self._links, link_of)
        self._upstream = upstream = Upstream(scenario, network)
        self._leg_prices = LegPrices(self._links, network)
        self._link_scratch, self._path_scratch = link_scratch(self._links), path_scratch(network)
        self._size = np.hstack([np.zeros((len(scenario.products), 3)), scenario.size[:, :2]])
        self._size[:, : self._links.size.shape[1]] = self._links.size

        rides = network.rides
        self._unit_cost = scenario.unit_cost[rides["service"], rides["period"]]
        self._dock_of = rides["destination"] * (scenario.periods + 1) + rides["arrives"]
        self._deliveries = np.zeros(len(network.arcs), DELIVERY)
        self._deliveries["tail"] = network.arcs["tail"]
        self._rides = self._deliveries[network.first_ride :]
        self._rides["period"], self._rides["price"] = rides["arrives"], self._unit_cost
        self._rides["volume_cost"], self._rides["weight_cost"] = size_rates(scenario, rides).T

        distance, _ = upstream.from_root(upstream.cost)
        reached = np.isfinite(distance)
        self._usable = np.ascontiguousarray(
            np.hstack([reached[:, upstream.tail] & np.isfinite(upstream.cost), reached])
        )
        self._depth = self._steps = 0
        self._most_edges = LEAN_EDGES if lean else max(EDGES_ANYWAY, EDGES_PER_ORDER * len(scenario.orders))
        if not self._lay_out(0, LEAN_EDGES if lean else np.inf):
            self._lay_out(-1, np.inf)
        self._quantity, self._product = self._orders.terms["quantity"].copy(), self._orders.terms["product"].copy()
        self._demand = np.bincount(self._product, self._quantity, len(scenario.products))
        buying = upstream.cost[:, upstream.buying].min(axis=1, initial=np.inf)
        self._cheapest = np.nan_to_num(buying, posinf=0)[self._product]
        self._set_limits()

        # What the prices add to an order's bare cost is the measure of its steps.
        self._bare_cost = self._route(upstream.cost, distance, np.ones(len(self._quantity)))[0]
        self._linkings.table[TAKEN] = 0
        self._worth: Floats | None = None
        self._price_goods_in_hand()
        self.astray = 0.0  # the share of units that last came from beyond their graphs, and so dodged some duals

    @property
    def size(self) -> int:
        """A measure of the work in one step."""
        return len(self._graphs.edges) + 5 * len(self._links.dispatches) + self._upstream.cost.size

    @property
    def is_impossible(self) -> bool:
        """Some order that must be met has no path."""
        return not np.isfinite(self._bare_cost).all()

    def deepen(self) -> bool:
        """Let duals follow the orders further in time, if there is any further, and memory allows."""
        graphs, linkings = self._graphs, self._linkings
        if self._depth < self._scenario.periods and self._lay_out(2 * self._depth + 2, self._most_edges):
            copy_duals(graphs, linkings, self._graphs, self._linkings)
            return True
        self._depth = self._scenario.periods
        return False

    def step(self, length: float) -> float:
        """A lower bound from the present prices, which then take a step of about `length` times their size."""
        upstream, links = self._upstream, self._links
        cost, value = self._set_prices(), 0.0
        if self._in_hand:
            # Goods in hand that no order takes must be kept to the end, so an order that takes them saves that cost.
            keeping, onward = upstream.to_end(cost)
            cost[:, upstream.drawing] += self._in_hand.price - keeping[:, upstream.stores]
            value += float((keeping[:, upstream.stores] * upstream.in_hand).sum())

        distance, via = upstream.from_root(cost)
        blur = np.full(len(self._quantity), 1e-9) if self._worth is None else BLUR * length * self._worth
        paid, flows = self._route(cost, distance, blur)
        value += float(paid @ self._quantity)
        self.astray = float((flows.drawn @ self._network.is_warehouse).sum() / (self._demand.sum() or 1))
        self._worth, worth = self._measure(paid)
        if self._floor:
            # The floors' prices can make it pay to buy goods that no order wants.
            loss = distance[:, upstream.ends]
            value += float(np.minimum(loss.min(axis=1), 0) @ self._most_for_stock)
            flows.drawn[:, upstream.ends] += self._last_floor * np.clip(
                1 - loss / (BLUR * length * worth[:, None]), 0, 3
            )

        flow = flows.upstream
        send_back(flows.drawn, via, upstream.tail, flow)
        if self._in_hand:
            unused = np.zeros_like(flows.drawn)
            unused[:, upstream.stores] = upstream.in_hand - flow[:, upstream.drawing]
            send_back(unused, onward, upstream.head, flow)

        linkings, bulk = self._linkings, self._deliveries["bulk"][:, : links.size.shape[1]]
        if self._steps % 8 == 0:
            linkings.table[WORTH, 1:] = self._worth.astype(np.float32)[linkings.order[1:]]
        self._steps += 1
        value += send_trips(
            links.first,
            links.dispatches,
            linkings.first,
            linkings.room,
            linkings.table,
            self._link_scratch,
            length,
            MOMENTUM,
        )
        bulk[upstream.trunks] = flow[:, upstream.trunks].T @ links.size
        self._leg_prices.move(bulk, LEG_STEP * length, MOMENTUM)
        return value - self._settle_limits(flows, worth, LIMIT_STEP * length)

    def _lay_out(self, depth: int, most_edges: float) -> bool:
        orders = build_orders(self._scenario, self._network, depth)
        graphs = build_graphs(self._network, orders, self._usable, depth, most_edges)
        if graphs is None:
            return False
        self._linkings = build_linkings(self._scenario, self._links, self._network, orders, graphs)
        self._orders, self._graphs, self._depth, self._steps = orders, graphs, depth, 0
        return True

    def _set_limits(self) -> None:
        scenario, upstream, terms = self._scenario, self._upstream, self._orders.terms
        warehouses = slice(scenario.first_warehouse, scenario.first_retailer)
        floor = by_product(scenario.stock_floor[warehouses])
        self._last_floor = scenario.stock_floor[warehouses, :, -1].T
        self._most_for_stock = most_bought_for_stock(scenario)
        self._supply = Limit(np.where(upstream.supply > 0, upstream.supply, np.inf))
        self._in_hand = Limit(np.where(upstream.in_hand > 0, upstream.in_hand, np.inf))
        self._floor = Limit(np.where(floor > 0, -floor, np.inf), scenario.safety_penalty)
        self._storage = Limit(scenario.storage[warehouses, 1:].ravel())
        self._dock = Limit(scenario.dock.ravel())
        self._fleet = Limit(np.repeat(scenario.fleet, scenario.periods + 1))
        # The paper's rule lets goods be ahead of the window by the demand of the period itself.
        allowance = np.zeros((len(self._orders.pairs) * scenario.paper_windows, scenario.periods + 1))
        if scenario.paper_windows:
            allowance[terms["pair"], np.maximum(terms["due"], 0)] = terms["quantity"]
        self._paper_window = Limit(allowance, scenario.outside_penalty)
        outside = np.full((1, scenario.periods + 1), float(scenario.outside_penalty))
        self._too_early = self._paper_window.price if self._paper_window else outside

    def _price_goods_in_hand(self) -> None:
        """Where they cannot meet the demand, start them at what it costs to bring others."""
        if not self._in_hand:
            return
        upstream, cost = self._upstream, self._set_prices()
        cost[:, upstream.drawing] = np.inf
        bringing, keeping = (paths(cost)[0][:, upstream.stores] for paths in (upstream.from_root, upstream.to_end))
        reached = np.isfinite(bringing)
        bringing = np.where(reached, bringing, bringing.max(axis=1, initial=0, where=reached, keepdims=True))
        scarce = (upstream.in_hand > 0) & (upstream.in_hand.sum(axis=1) < self._demand)[:, None]
        self._in_hand.price[:] = (bringing + keeping) * scarce

    def _set_prices(self) -> Floats:
        """Put the present prices on the deliveries and dispatches, and return those of the upstream arcs."""
        upstream, size = self._upstream, self._links.size
        leg_price, dock_price = self._leg_prices.charge(self._fleet.price), self._dock.price[self._dock_of]
        self._deliveries["leg_price"][:, : size.shape[1]] = leg_price
        self._rides["price"] = self._unit_cost + dock_price
        cost, trunks = upstream.cost.copy(), upstream.trunks
        cost[:, upstream.buying] += self._supply.price
        cost[:, upstream.holding] += self._scenario.size[:, :1] * self._storage.price - self._floor.price
        cost[:, trunks] += size @ leg_price[trunks].T + dock_price[: trunks.stop - trunks.start]
        return cost

    def _route(self, cost: Floats, distance: Floats, blur: Floats) -> tuple[Floats, Flows]:
        """What a unit of each order pays, and where the units go."""
        arc_costs, paid = ArcCosts(cost, distance, self._too_early), np.zeros(len(blur))
        flows = Flows(*(np.zeros(array.shape) for array in arc_costs))
        self._deliveries["units"] = self._deliveries["bulk"] = 0
        network = self._network.first_in, self._deliveries, self._size
        route_orders(
            *network, self._orders, self._graphs, self._linkings.table, arc_costs, blur, self._path_scratch, flows, paid
        )
        return paid, flows

    def _measure(self, paid: Floats) -> tuple[Floats, Floats]:
        """What the prices have lately added to a unit of each order; and what they now add for each product."""
        added = np.abs(paid - self._bare_cost)
        # A dear product or a huge Unmet penalty says nothing of what transport is worth.
        added += 0.01 * np.where(paid < self._orders.terms["unmet_penalty"], np.abs(paid - self._cheapest), 0)
        money = np.bincount(self._product, self._quantity * added, len(self._demand))
        overall = (money.sum() or self._links.dispatches["cost"].max(initial=0) or 1.0) / (self._demand.sum() or 1.0)
        mean = np.where(money > 0, money / np.maximum(self._demand, 1e-300), overall)
        added = np.maximum(added, 0.3 * mean[self._product])
        return added if self._worth is None else self._worth + 0.05 * (added - self._worth), mean

    def _settle_limits(self, flows: Flows, worth: Floats, step: float) -> float:
        """What all the limits are worth. `worth` is the scale of each product's prices."""
        upstream, flow, volume = self._upstream, flows.upstream, self._scenario.size[:, 0]
        units, dispatches = self._demand + 1e-9, self._links.dispatches
        money = np.array([worth @ units])
        uses: list[tuple[Limit, NDArray, Floats]] = [
            (self._supply, flow[:, upstream.buying], worth),
            (self._in_hand, flow[:, upstream.drawing], worth),
            (self._floor, -flow[:, upstream.holding], worth),
        ]
        if self._paper_window:
            uses.append((self._paper_window, flows.too_early, worth[self._product[self._orders.pairs["first"]]]))
        if self._storage and volume.any():
            uses.append((self._storage, volume @ flow[:, upstream.holding], money / (volume @ units)))
        if self._dock:
            self._deliveries["units"][upstream.trunks] = flow[:, upstream.trunks].sum(axis=0)
            received = np.bincount(self._dock_of, self._rides["units"], self._dock.price.size)
            uses.append((self._dock, received, money / units.sum()))
        if self._fleet:
            sent = np.bincount(dispatches["slot"], dispatches["trips"], self._fleet.price.size)
            uses.append((self._fleet, sent, money / max(1.0, sent.sum())))
        return sum(limit.settle(use, scale, step, MOMENTUM) for limit, use, scale in uses)
