"""A scenario laid out for the compiled search, with nothing planned yet."""

from dataclasses import dataclass

import numpy as np

from solver.scenario.scenario import Ints, Records, Scenario
from solver.search.kernels import state as records
from solver.search.kernels.packing import MOST_UNITS
from solver.search.kernels.state import DUST, NEVER, NONE, State
from solver.search.local.floors import Floors
from solver.search.local.goods import idle_stock, make_orders, make_stocks, usable
from solver.search.local.sizes import Sizes, measure
from solver.search.local.transport import NAMES, Transport, inverse, lay_out_transport


@dataclass(frozen=True)
class Network:
    scenario: Scenario
    transport: Transport
    origin: Ints  # each order's index among the scenario's, or NONE at a warehouse
    floors: Floors
    empty: State  # never searched on: a searcher takes a copy


def lay_out(scenario: Scenario) -> Network:
    sizes = measure(scenario)
    transport = lay_out_transport(scenario, sizes)
    stocks = make_stocks(scenario)
    orders, origin = make_orders(scenario)
    nodes = _make_nodes(scenario, transport.rides, orders)
    run = _make_run(scenario, sizes, transport, stocks, orders, nodes)

    parcels = np.zeros(3 * len(orders) + min(4 * len(transport.rides), 50_000) + 100, records.PARCEL)
    parcels["next"] = np.append(np.arange(1, len(parcels)), NONE)
    longest = max(map(len, (parcels, nodes, transport.departures, transport.stops, transport.rides)))
    lists = np.zeros(longest, records.LISTS)
    lists["by_origin"][: len(transport.rides)] = np.argsort(transport.rides["origin"], kind="stable")
    by_product = np.lexsort((orders["due"], orders["product"]))
    orders["rank"][by_product] = np.arange(len(orders))
    lists["by_product"][: len(orders)], lists["focus"][: len(orders)] = by_product, np.arange(len(orders))
    lists["stop"][: len(transport.stops)] = transport.stops

    most_rides = np.bincount(transport.rides["departure"], minlength=1).max()
    empty = State(
        run=run,
        products=_make_products(scenario, sizes, stocks),
        nodes=nodes,
        stocks=stocks.ravel(),
        rides=transport.rides,
        departures=transport.departures,
        offers=transport.offers,
        fleet=transport.fleet,
        legs=transport.legs,
        orders=orders,
        parcels=parcels,
        hops=np.zeros(len(parcels) * run[0]["longest_path"], records.HOP),
        lists=lists,
        items=np.zeros(min(len(parcels), most_rides * len(scenario.products)) + MOST_UNITS, records.ITEM),
        cells=np.zeros(9 * scenario.service_stops[0].shape[1]),
        loaded=np.zeros(0, records.LOADED),
    )
    return Network(scenario, transport, origin, Floors(scenario, sizes, transport.rides, stocks, orders), empty)


def _make_nodes(scenario: Scenario, rides: Records, orders: Records) -> Records:
    """One more node than there are, so that each one's rides and orders end where the next one's start."""
    shape = len(scenario.sites), scenario.periods + 2
    nodes = np.zeros(shape[0] * shape[1] + 1, records.NODE)
    grid = nodes[:-1].reshape(shape)
    grid["period"] = np.arange(shape[1])
    grid["dock"][:, :-1] = usable(scenario, scenario.dock)
    stored = np.einsum("spt,p->st", idle_stock(scenario), scenario.size[:, 0])
    warehouses = slice(scenario.first_warehouse, scenario.first_retailer)
    grid["room"][warehouses, 1:-1] = np.minimum(scenario.storage[warehouses, 1:], NEVER) - stored[warehouses, 1:]
    nodes["first_ride"] = np.searchsorted(rides["destination"], np.arange(len(nodes)))
    nodes["first_exit"] = np.searchsorted(np.sort(rides["origin"]), np.arange(len(nodes)))
    nodes["first_order"] = np.searchsorted(orders["node"], np.arange(len(nodes)))
    return nodes


def _make_products(scenario: Scenario, sizes: Sizes, stocks: Records) -> Records:
    products = np.zeros(len(scenario.products), records.PRODUCT)
    for name, size in zip(NAMES, sizes.product.T, strict=True):
        products[name], products[f"per_{name}"] = size, inverse(size, NEVER**2)
    products["bulk"] = scenario.size[:, 0]
    bits = np.left_shift(1, np.arange(len(scenario.vehicles)) % 64)
    products["too_big"] = np.bitwise_or.reduce(sizes.too_big * bits, axis=1)
    products["stocks"] = np.arange(len(products)) * stocks.shape[1] * stocks.shape[2]
    prices = np.where(stocks["left"] > 0, stocks["price"], NEVER)
    products["cheapest_lot"] = prices[:, scenario.first_warehouse :, 1:-1].min(axis=(1, 2), initial=NEVER)
    products["spare"] = stocks["left"][:, :, 0].sum(axis=1)
    return products


def _make_run(
    scenario: Scenario, sizes: Sizes, transport: Transport, stocks: Records, orders: Records, nodes: Records
) -> Records:
    """Also sets the fines of the orders that must be served."""
    stride, longest_path = scenario.periods + 2, _longest_path(scenario)
    soft = [price for price in (scenario.outside_penalty, scenario.safety_penalty) if np.isfinite(price)]
    by_period = max(orders["early"].max(initial=0), orders["late"].max(initial=0)) + sum(soft)
    by_unit = (by_period + scenario.holding_cost.max(initial=0)) * scenario.periods + orders["unmet"].max(initial=0)
    by_unit += stocks["price"].max(initial=0) + longest_path * transport.rides["unit_cost"].max(initial=0)
    by_trip = longest_path * transport.offers["price"].max(initial=0) + 1
    typical = float(np.median(orders["quantity"])) if len(orders) else 1.0
    fills = (sizes.product[:, None] * inverse(sizes.vehicle, 0)).max(axis=2, initial=0)
    trips_a_unit, typical_fill = fills.max(initial=0), fills.min(axis=1, initial=1).max(initial=0)
    required = orders["optional"] == 0
    orders["unmet"][required] = 2 * (by_unit + by_trip * max(1 / typical, trips_a_unit))

    run = np.zeros(1, records.RUN)
    run["periods"], run["stride"], run["vehicles"] = scenario.periods, stride, max(1, len(scenario.vehicles))
    run["first_warehouse"], run["first_retailer"] = scenario.first_warehouse * stride, scenario.first_retailer * stride
    run["whole"], run["pooled"], run["sums_fit"] = scenario.whole_units, scenario.pooled, sizes.sums_fit
    run["bulky"], run["least"] = sizes.too_big.any(), 1 if scenario.whole_units else DUST
    run["coarse"] = scenario.whole_units and not scenario.pooled and typical_fill > 1 / MOST_UNITS
    run["safety_penalty"] = min(scenario.safety_penalty, NEVER)
    run["longest_path"], run["focus"], run["short"] = longest_path, len(orders), required.sum()
    run["fine"] = fine = by_trip + by_unit * typical
    excess = np.maximum(-nodes["room"] - DUST, 0)
    run["excess"] = excess.sum()
    run["cost"] = (
        (idle_stock(scenario).sum(axis=2) * scenario.holding_cost).sum()
        + (scenario.firm_trips * np.where(scenario.firm_trips > 0, scenario.trip_cost, 0)).sum()
        + orders["unmet"] @ orders["quantity"]
        + fine * (required.sum() + excess.sum() + np.count_nonzero(excess))
    )
    return run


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
