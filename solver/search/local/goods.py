"""The scenario's supply, stock and demand as the search's stocks and orders."""

import numpy as np

from solver.scenario.scenario import Floats, Ints, Records, Scenario
from solver.search.kernels.problem import DUST, NEVER, NONE, Order, StockPrice
from solver.search.kernels.solution import Stock

STOCK = np.dtype(StockPrice.dtype.descr + Stock.dtype.descr)


def usable(scenario: Scenario, limit: Floats) -> Floats:
    """A limit on units, finite, and whole where units are."""
    limit = np.minimum(limit, 1e15)
    return np.floor(limit + 1e-9) if scenario.whole_units else limit


def own_stock(scenario: Scenario) -> tuple[Floats, Floats]:
    """[site below the retailers, product, period]: by how much stock rises above its floor, and falls below it."""
    change = scenario.arrivals - np.diff(scenario.stock_floor, axis=2, prepend=0)
    change[:, :, 1] += scenario.opening_stock
    return np.maximum(change, 0), np.maximum(-change, 0)


def idle_stock(scenario: Scenario) -> Floats:
    """The stock in each period if every floor were reached and no lot were touched."""
    return scenario.stock_floor + own_stock(scenario)[0].cumsum(axis=2)


def make_stocks(scenario: Scenario) -> Records:
    """[product, site below the retailers, period]. Safety stock that is never replaced is a lot after the horizon."""
    periods, first = scenario.periods, scenario.first_warehouse
    stocks = np.zeros((scenario.first_retailer, len(scenario.products), periods + 2), STOCK)
    lots = own_stock(scenario)[0]
    stocks["holding"] = scenario.holding_cost[:, :, None]
    # Idle stock is charged to the end of the horizon beforehand, so taking from a lot gives that back.
    stocks["price"] = -stocks["holding"] * (periods + 1 - np.arange(periods + 2))
    stocks["left"][:, :, :-1] = lots
    stocks["left"][:, :, 0] = lots.sum(axis=2)
    stocks["left"][:first, :, 1:-1] = usable(scenario, scenario.supply[:, :, 1:])
    stocks["price"][:first, :, :-1] = scenario.price
    if np.isfinite(scenario.safety_penalty):
        stocks["lendable"][:, :, :-1] = scenario.stock_floor
        stocks["left"][:, :, -1] = scenario.stock_floor[:, :, -1]
    return np.ascontiguousarray(stocks.transpose(1, 0, 2))


def make_orders(scenario: Scenario) -> tuple[Records, Floats, Ints]:
    """The orders sorted by node, their quantities, and their indices among the scenario's, or NONE at a warehouse."""
    both = zip(_retailers_orders(scenario), _warehouses_orders(scenario), strict=True)
    orders, quantity, origin = (np.concatenate(pair, dtype=pair[0].dtype) for pair in both)
    by_node = np.argsort(orders["node"], kind="stable")
    orders, quantity, origin = orders[by_node], quantity[by_node], origin[by_node]
    _bundle(scenario, orders, origin)
    return orders, quantity, origin


def order_parts(scenario: Scenario) -> tuple[Ints, Floats, Ints]:
    """The orders, in parts that have one window each: a part's order, its units, and the window's first period."""
    if scenario.paper_windows and len(scenario.orders):
        return _split_by_paper_rule(scenario)
    return np.arange(len(scenario.orders)), scenario.orders["quantity"], scenario.order_windows[0]


def locked_parts(scenario: Scenario) -> tuple[Ints, Floats, Ints, Ints]:
    """As `order_parts`, with the units of each lock as a part of their own; and each part's lock, or NONE."""
    order, units, earliest = order_parts(scenario)
    units, parts = units.copy(), []
    for lock, (locked, wanted, arrives) in enumerate(scenario.locks[["order", "quantity", "arrives"]].tolist()):
        # The units that may come earliest are left for those that need it.
        own = range(*np.searchsorted(order, [locked, locked + 1]))
        for part in sorted(own, key=lambda at: (earliest[at] > arrives, -earliest[at])):
            if (taken := min(units[part], wanted)) > DUST:
                units[part], wanted = units[part] - taken, wanted - taken
                parts.append((locked, taken, earliest[part], lock))
    kept = (units > DUST) | ~np.isin(order, scenario.locks["order"])
    free = np.stack([order, units, earliest, np.full(len(order), NONE)], axis=1)[kept]
    table = np.concatenate([np.reshape(parts, (-1, 4)), free])
    order, units, earliest, locks = table[np.argsort(table[:, 0], kind="stable")].T
    return order.astype(np.int64), units, earliest.astype(np.int64), locks.astype(np.int64)


def _blank_orders(count: int) -> Records:
    orders = Order.zeros(count)
    orders[["shelved", "bundle", "before", "after", "vehicle", "service"]] = NONE
    return orders


def _retailers_orders(scenario: Scenario) -> tuple[Records, Floats, Ints]:
    origin, quantity, earliest, lock = locked_parts(scenario)
    given, orders = scenario.orders[origin], _blank_orders(len(origin))
    terms = given["retailer"], given["product"]
    orders["product"], orders["due"] = given["product"], np.maximum(given["due"], 1)
    orders["node"] = given["retailer"] * (scenario.periods + 2) + orders["due"]
    orders["earliest"], orders["latest"] = np.maximum(earliest, 1), scenario.order_windows[1][origin]
    soft = np.isfinite(scenario.outside_penalty)
    orders["first"], orders["last"] = (1, scenario.periods) if soft else (orders["earliest"], orders["latest"])
    orders["early"], orders["late"] = scenario.early_penalty[terms], scenario.late_penalty[terms]
    orders["outside"] = min(scenario.outside_penalty, NEVER)
    orders["optional"] = np.isfinite(scenario.order_unmet[origin]) & (lock == NONE)
    orders["unmet"] = np.where(orders["optional"], scenario.order_unmet[origin], 0)
    orders["shelved"] = np.where(np.isfinite(scenario.shelf[terms[0]]), orders["node"] - (given["due"] < 1), NONE)
    locked, locks = lock != NONE, scenario.locks[lock[lock != NONE]]
    orders["first"][locked] = np.maximum(orders["first"][locked], locks["arrives"])
    orders["last"][locked] = np.minimum(orders["last"][locked], locks["arrives"])
    orders["locked"] = locked
    orders["vehicle"][locked], orders["service"][locked] = locks["vehicle"], locks["service"]
    return orders, quantity, origin


def _bundle(scenario: Scenario, orders: Records, origin: Ints) -> None:
    """Under Whole orders, link those that are due together, and narrow them to the periods that suit all."""
    whole = np.flatnonzero((origin != NONE) & scenario.whole_orders[orders["node"] // (scenario.periods + 2)])
    whole = whole[np.argsort(origin[whole], kind="stable")]
    given = scenario.orders[origin[whole]]
    _, bundle = np.unique(given["retailer"] * 2**32 + given["due"], return_inverse=True)
    orders["bundle"][whole], required = bundle, ~orders["optional"][whole]
    for end, narrower, widest in (("first", np.maximum, 1), ("last", np.minimum, scenario.periods)):
        common = np.full(len(whole), widest)
        narrower.at(common, bundle[required], orders[end][whole[required]])
        orders[end][whole] = narrower(orders[end][whole], common[bundle])
    follows = (np.diff(given["retailer"]) == 0) & (np.diff(given["product"]) == 0)
    earlier, later = whole[:-1][follows], whole[1:][follows]
    orders["after"][earlier], orders["before"][later] = later, earlier


def _split_by_paper_rule(scenario: Scenario) -> tuple[Ints, Floats, Ints]:
    """The paper's rule lets a further amount come early, as large as the present period's demand.

    That moves the earliest period of a part of each order. Where demand may go unmet, the amount is not known
    beforehand, and is not used.
    """
    given, periods = scenario.orders, np.arange(1, scenario.periods + 1)
    starts = np.flatnonzero(np.diff(given["retailer"] * len(scenario.products) + given["product"], prepend=-1))
    parts = []
    for start, end in zip(starts, [*starts[1:], len(given)], strict=True):
        due, quantity = given["due"][start:end], given["quantity"][start:end]
        terms = given["retailer"][start], given["product"][start]
        totals = np.concatenate([[0], quantity.cumsum()])
        allowed = totals[np.searchsorted(due, periods + scenario.early_window[terms], "right")]
        if np.isinf(scenario.order_unmet[start:end]).all():
            allowed = allowed + np.bincount(np.maximum(due, 0), quantity, len(periods) + 1)[1:]
        allowed = np.minimum(np.minimum.accumulate(allowed[::-1])[::-1], totals[-1])
        cuts = np.union1d(totals, allowed)
        amounts = np.diff(cuts)
        middles = (cuts[:-1] + amounts / 2)[amounts > DUST]
        earliest = np.searchsorted(allowed, middles) + 1
        parts.append((start + np.searchsorted(totals, middles) - 1, amounts[amounts > DUST], earliest))
    origin, quantity, earliest = (np.concatenate(column) for column in zip(*parts, strict=True))
    return origin, quantity, earliest


def _warehouses_orders(scenario: Scenario) -> tuple[Records, Floats, Ints]:
    """What the floors need; and, where stock can move between warehouses, room for it to stay to the end."""
    lots, needs = own_stock(scenario)
    needs = np.pad(needs, ((0, 0), (0, 0), (0, 1)))
    rides = scenario.rides
    moves = rides[(rides["origin"] >= scenario.first_warehouse) & (rides["destination"] < scenario.first_retailer)]
    needs[np.unique(moves["destination"]), :, -1] = 0 if scenario.unlimited_stock else lots.sum(axis=(0, 2))
    site, product, period = np.nonzero(needs > DUST)
    orders = _blank_orders(len(site))
    orders["node"], orders["product"] = site * (scenario.periods + 2) + period, product
    orders["due"] = orders["earliest"] = orders["latest"] = period
    orders["optional"] = period > scenario.periods
    return orders, needs[site, product, period], np.full(len(site), NONE)
