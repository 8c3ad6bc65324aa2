"""The scenario's supply, stock and demand as the search's stocks and orders."""

import numpy as np

from solver.scenario.scenario import Floats, Ints, Records, Scenario
from solver.search.kernels.state import DUST, NEVER, NONE, ORDER, STOCK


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


def make_orders(scenario: Scenario) -> tuple[Records, Ints]:
    """The orders sorted by node, and for each its index among the scenario's, or NONE at a warehouse."""
    at_retailers, origin = _retailers_orders(scenario)
    orders = np.concatenate([at_retailers, _warehouses_orders(scenario)], dtype=ORDER)
    origin = np.pad(origin, (0, len(orders) - len(origin)), constant_values=NONE)
    orders["open"], orders["head"], orders["urgency"] = orders["quantity"], NONE, 1
    by_node = np.argsort(orders["node"], kind="stable")
    return orders[by_node], origin[by_node]


def _retailers_orders(scenario: Scenario) -> tuple[Records, Ints]:
    given = scenario.orders
    origin, quantity = np.arange(len(given)), given["quantity"]
    earliest, latest = scenario.order_windows
    if scenario.paper_windows and len(given):
        origin, quantity, earliest = _split_by_paper_rule(scenario)
    given = given[origin]
    terms = given["retailer"], given["product"]
    orders = np.zeros(len(given), ORDER)
    orders["due"] = np.maximum(given["due"], 1)
    orders["node"] = given["retailer"] * (scenario.periods + 2) + orders["due"]
    orders["product"], orders["quantity"] = given["product"], quantity
    orders["earliest"] = np.maximum(earliest, 1)
    orders["latest"] = latest[origin]
    orders["early"], orders["late"] = scenario.early_penalty[terms], scenario.late_penalty[terms]
    orders["outside"] = min(scenario.outside_penalty, NEVER)
    orders["optional"] = np.isfinite(scenario.order_unmet[origin])
    orders["unmet"] = np.where(orders["optional"], scenario.order_unmet[origin], 0)
    return orders, origin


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


def _warehouses_orders(scenario: Scenario) -> Records:
    """What the floors need; and, where stock can move between warehouses, room for it to stay to the end."""
    lots, needs = own_stock(scenario)
    needs = np.pad(needs, ((0, 0), (0, 0), (0, 1)))
    rides = scenario.rides
    moves = rides[(rides["origin"] >= scenario.first_warehouse) & (rides["destination"] < scenario.first_retailer)]
    needs[np.unique(moves["destination"]), :, -1] = lots.sum(axis=(0, 2))
    site, product, period = np.nonzero(needs > DUST)
    orders = np.zeros(len(site), ORDER)
    orders["node"], orders["product"] = site * (scenario.periods + 2) + period, product
    orders["due"] = orders["earliest"] = orders["latest"] = period
    orders["quantity"], orders["optional"] = needs[site, product, period], period > scenario.periods
    return orders
