"""A scenario laid out for the compiled search, with nothing planned yet."""

from dataclasses import dataclass

import numpy as np

from solver.scenario.pricing import lane_route
from solver.scenario.scenario import Floats, Ints, Records, Scenario, Service
from solver.search.kernels.packing import MOST_UNITS
from solver.search.kernels.problem import DUST, NEVER, NONE, Node, Problem, Product
from solver.search.kernels.ruin import Ruin
from solver.search.kernels.scratch import Scratch
from solver.search.kernels.solution import Room, Solution
from solver.search.local.goods import idle_stock, make_orders, make_stocks, usable
from solver.search.local.least_prices import LeastPrices
from solver.search.local.sizes import Sizes
from solver.search.local.transport import NAMES, Transport, inverse, lay_out_transport


@dataclass(frozen=True)
class Instance:
    scenario: Scenario  # with the carriers' lanes after its services
    made: tuple[Service, ...]  # those lanes
    transport: Transport
    origin: Ints  # each order's index among the scenario's, or NONE at a warehouse
    least_prices: LeastPrices
    problem: Problem
    empty: Solution  # its cost is without the open orders; never searched on: a searcher takes a copy

    def make_scratch(self) -> Scratch:
        p, parcels = self.problem, len(self.empty.parcels)
        most_rides = np.bincount(p.rides["departure"], minlength=1).max()
        return Scratch(
            **dict.fromkeys(("touched", "memos"), len(p.departures)),
            **dict.fromkeys(("removed", "added"), parcels),
            **dict.fromkeys(("waiting", "turns"), len(p.orders)),
            **dict.fromkeys(("frontier", "labels"), len(p.nodes)),
            least_prices=len(p.stocks),
            choices=len(p.offers),
            items=min(parcels, most_rides * len(p.products)) + MOST_UNITS,
            cells=3 * self.scenario.service_stops[0].shape[1],
            kinds=len(Ruin),
        )


def lay_out(scenario: Scenario, demand: Floats | None = None) -> Instance:
    """`demand` is the most units of each product that will ever be ordered, where the orders are going to grow."""
    made = tuple(lane_route(scenario, lane) for lane in range(len(scenario.lanes)))
    scenario = scenario.listing(made)
    ordered = np.bincount(scenario.orders["product"], scenario.orders["quantity"], len(scenario.products))
    held = (scenario.opening_stock + scenario.arrivals.sum(axis=2) + scenario.stock_floor[:, :, -1]).sum(axis=0)
    transport = lay_out_transport(scenario, held + (ordered if demand is None else np.maximum(ordered, demand)))
    stocks = make_stocks(scenario)
    orders, quantities, origin = make_orders(scenario)
    problem = _make_problem(scenario, transport, stocks, orders)
    _set_fines(scenario, transport.sizes, problem, quantities)
    empty = _make_empty(scenario, problem, stocks, quantities)
    return Instance(scenario, made, transport, origin, LeastPrices(scenario, problem, stocks), problem, empty)


def firm_fleet(scenario: Scenario) -> Floats:
    """[vehicle, period]: the firm trips."""
    trips = np.zeros((len(scenario.vehicles), scenario.periods + 1))
    np.add.at(trips, scenario.service_vehicle, scenario.firm_trips)
    return trips


def _make_problem(scenario: Scenario, transport: Transport, stocks: Records, orders: Records) -> Problem:
    stride, sizes, rides = scenario.periods + 2, transport.sizes, transport.rides
    # One more node than there are, so that each one's rides and orders end where the next one's start.
    index = np.arange(len(scenario.sites) * stride + 1)
    nodes = Node.zeros(len(index))
    nodes["period"], nodes["first_order"] = index % stride, np.searchsorted(orders["node"], index)
    nodes["first_ride"] = np.searchsorted(rides["destination"], index)
    nodes["first_exit"] = np.searchsorted(np.sort(rides["origin"]), index)
    by_product = np.lexsort((orders["due"], orders["product"]))
    orders["rank"][by_product] = np.arange(len(orders))
    return Problem(
        periods=scenario.periods,
        stride=stride,
        vehicles=max(1, len(scenario.vehicles)),
        first_warehouse=scenario.first_warehouse * stride,
        first_retailer=scenario.first_retailer * stride,
        longest_path=_longest_path(scenario),
        least=1 if scenario.whole_units else DUST,
        safety_penalty=min(scenario.safety_penalty, NEVER),
        whole=scenario.whole_units,
        pooled=scenario.pooled,
        sums_fit=sizes.sums_fit,
        bulky=sizes.too_big.any(),
        products=_make_products(scenario, sizes, stocks),
        nodes=nodes,
        stocks=stocks[["price", "holding"]],
        rides=rides,
        departures=transport.departures,
        offers=transport.offers,
        orders=orders,
        stops=transport.stops,
        calls=transport.calls,
        carries=transport.carries,
        by_product=by_product,
        by_origin=np.argsort(rides["origin"], kind="stable"),
    )


def _make_products(scenario: Scenario, sizes: Sizes, stocks: Records) -> Records:
    products = Product.zeros(len(scenario.products))
    for name, size in zip(NAMES, sizes.product.T, strict=True):
        products[name], products[f"per_{name}"] = size, inverse(size, NEVER**2)
    products["bulk"], products["mass"] = scenario.size[:, 0], scenario.size[:, 1]
    products["too_big"] = np.bitwise_or.reduce(sizes.too_big * np.left_shift(1, sizes.bits), axis=1)
    products["stocks"] = np.arange(len(products)) * stocks.shape[1] * stocks.shape[2]
    prices = np.where(stocks["left"] > 0, stocks["price"], NEVER)
    products["cheapest_lot"] = prices[:, scenario.first_warehouse :, 1:-1].min(axis=(1, 2), initial=NEVER)
    return products


def _set_fines(scenario: Scenario, sizes: Sizes, p: Problem, quantities: Floats) -> None:
    """Above what it can cost to serve an order."""
    orders, rides = p.orders, p.rides
    soft = [price for price in (scenario.outside_penalty, scenario.safety_penalty) if np.isfinite(price)]
    by_period = max(orders["early"].max(initial=0), orders["late"].max(initial=0)) + sum(soft)
    by_unit = (by_period + scenario.holding_cost.max(initial=0)) * scenario.periods + orders["unmet"].max(initial=0)
    volume, weight, _ = scenario.size.max(axis=0, initial=0)
    carriage = rides["unit_cost"] + volume * rides["volume_cost"] + weight * rides["weight_cost"]
    by_unit += p.stocks["price"].max(initial=0) + p.longest_path * carriage.max(initial=0)
    by_trip = p.longest_path * p.offers["price"].max(initial=0) + 1
    typical = float(np.median(quantities[quantities > 0])) if quantities.any() else 1.0
    fills = (sizes.product[:, None] * inverse(sizes.vehicle, 0)).max(axis=2, initial=0)
    trips_a_unit = (np.minimum(fills, 1) if len(scenario.lanes) and p.whole else fills).max(initial=0)
    orders["unmet"][~orders["optional"]] = 2 * (by_unit + by_trip * max(1 / typical, trips_a_unit))
    p.fine = by_trip + by_unit * typical
    p.coarse = p.whole and not p.pooled and fills.min(axis=1, initial=1).max(initial=0) > 1 / MOST_UNITS


def _make_empty(scenario: Scenario, p: Problem, stocks: Records, quantities: Floats) -> Solution:
    parcels = 3 * len(p.orders) + min(4 * len(p.rides), 50_000) + 100
    s = Solution(
        spare=stocks["left"][:, :, 0].sum(axis=1),
        rooms=_make_rooms(scenario),
        stocks=stocks[["left", "lendable"]],
        loads=len(p.departures),
        trips=len(p.offers),
        fleet=(p.periods + 1) * p.vehicles,
        legs=p.departures["end_leg"].max(initial=0),
        unloaded=len(p.calls),
        demands=len(p.orders),
        bundles=p.orders["bundle"].max(initial=NONE) + 1,
        parcels=parcels,
        hops=parcels * p.longest_path,
    )
    s.loads["head"], s.loads["firmness"], s.fleet["left"] = NONE, 1, 1e9
    s.demands["quantity"], s.demands["head"], s.demands["urgency"] = quantities, NONE, 1
    s.parcels["next"] = np.append(np.arange(1, parcels), NONE)
    excess = np.maximum(-s.rooms["storage"] - DUST, 0)
    s.excess = excess.sum()
    s.cost = (
        (idle_stock(scenario).sum(axis=2) * scenario.holding_cost).sum()
        + (scenario.firm_trips * np.where(scenario.firm_trips > 0, scenario.trip_cost, 0)).sum()
        + p.fine * (excess.sum() + np.count_nonzero(excess))
    )
    return s


def _make_rooms(scenario: Scenario) -> Records:
    rooms = Room.zeros((len(scenario.sites), scenario.periods + 2))
    warehouses, retailers = (
        slice(scenario.first_warehouse, scenario.first_retailer),
        slice(scenario.first_retailer, None),
    )
    stored = np.einsum("spt,p->st", idle_stock(scenario), scenario.size[:, 0])
    rooms["storage"][warehouses, 1:-1] = np.minimum(scenario.storage[warehouses, 1:], NEVER) - stored[warehouses, 1:]
    # Goods on hand only fall between deliveries, so a shelf may as well be kept to in every period after the first.
    shelf = np.minimum(scenario.shelf, NEVER)[:, None] - scenario.shelf_opening
    rooms["storage"][retailers, :-1] = np.maximum(shelf[retailers], 0)
    rooms["dock"][:, :-1] = usable(scenario, scenario.dock) * (shelf >= -DUST)
    rooms["deliveries"] = np.floor(np.minimum(scenario.most_deliveries, 1e9))[:, None]
    return rooms


def _longest_path(scenario: Scenario) -> int:
    """Rides in the longest chain of warehouses, and two more where goods can go round in a circle."""
    rides, first = scenario.rides, scenario.first_warehouse
    moves = rides[(rides["origin"] >= first) & (rides["destination"] < scenario.first_retailer)]
    origin, destination = np.unique(np.stack([moves["origin"], moves["destination"]]), axis=1)
    transfers = 0
    while len(origin) and transfers < min(len(scenario.warehouses) + 1, 10):
        transfers += 1
        onward = np.isin(origin, destination)
        origin, destination = origin[onward], destination[onward]
    return transfers + 2
