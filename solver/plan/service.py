"""Which order each delivered unit serves: the earliest due first, and among equals the one listed first."""

from typing import NamedTuple

import numpy as np

from solver.plan.flows import ends
from solver.plan.plan import Plan
from solver.plan.records import group
from solver.plan.routes import Routes
from solver.scenario.scenario import Flags, Floats, Ints, Records, Scenario
from solver.scenario.tolerances import DUST


class Served(NamedTuple):
    """Parts of deliveries, each of which serves one order line."""

    goods: Ints  # index into the shipments or loads
    line: Ints  # index into Scenario.order_lines
    quantity: Floats


def unmet_by_line(scenario: Scenario, unmet: Records) -> Floats:
    """Of the lines that are due together, the last listed go short first."""
    lines = scenario.order_lines[::-1]
    _, order = group(*(np.concatenate([lines[f], unmet[f]]) for f in ("retailer", "product", "due")))
    _, line, quantity = first_come(
        order[len(lines) :], unmet["quantity"], order[: len(lines)], lines["quantity"] - lines["covered"]
    )
    return np.bincount(line, quantity, len(lines))[::-1].astype(np.float64)


def served(scenario: Scenario, routes: Routes, goods: Records, unmet: Records) -> Served:
    lines, products = scenario.order_lines, len(scenario.products)
    _, leaves, destination, arrives = ends(routes, goods)
    final = np.flatnonzero(destination >= scenario.first_retailer)
    # Of goods that arrive together, those that left first serve first: what a day's papers say then stays true.
    final = final[np.lexsort((leaves[final], arrives[final]))]
    delivery, line, quantity = first_come(
        destination[final] * products + goods["product"][final],
        goods["quantity"][final],
        lines["retailer"] * products + lines["product"],
        lines["quantity"] - lines["covered"] - unmet_by_line(scenario, unmet),
    )
    return Served(final[delivery], line, quantity)


def left_short(scenario: Scenario, routes: Routes, goods: Records) -> Records:
    """What the goods leave of each order. The latest go short."""
    _, line, quantity = served(scenario, routes, goods, scenario.orders[:0])
    return short_of(scenario, line, quantity)


def short_of(scenario: Scenario, line: Ints, quantity: Floats) -> Records:
    """What these deliveries to order lines leave of each order."""
    short = scenario.orders.copy()
    short["quantity"] -= np.bincount(scenario.order_index(scenario.order_lines[line]), quantity, len(short))
    return short[short["quantity"] > 10 * DUST]


def within_window(scenario: Scenario, line: Ints, arrives: Ints) -> Flags:
    """Whether goods that arrive in these periods, for these order lines, are inside the agreed window.

    An overdue order may come in the first period at no price, but its window may have closed by then.
    """
    earliest, latest = scenario.window_ends(scenario.order_lines)
    return (earliest[line] <= arrives) & (arrives <= latest[line])


class InWindow(NamedTuple):
    units: float  # delivered within the agreed window
    orders: int  # that are all there by then, counting what Opening stock covers
    all_orders: int


def in_window(scenario: Scenario, line: Ints, arrives: Ints, quantity: Floats) -> InWindow:
    """For the parts of deliveries, as `served` gives them."""
    lines, inside, (count, order) = (
        scenario.order_lines,
        within_window(scenario, line, arrives),
        orders_of_lines(scenario),
    )
    missed = lines["quantity"] - lines["covered"] - np.bincount(line[inside], quantity[inside], len(lines))
    return InWindow(float(quantity[inside].sum()), count - len(np.unique(order[missed > 10 * DUST])), count)


def plan_in_window(scenario: Scenario, plan: Plan) -> InWindow:
    goods, line, quantity = served(scenario, plan.routes, plan.shipments, plan.unmet)
    return in_window(scenario, line, ends(plan.routes, plan.shipments).arrives[goods], quantity)


def orders_of_lines(scenario: Scenario) -> tuple[int, Ints]:
    """How many orders a planner would count, and the one of each order line.

    A retailer's lines with one order number are one order, and so are those without a number that are due together.
    """
    lines = scenario.order_lines
    numbers = {"": 0}
    number = np.array([numbers.setdefault(label, len(numbers)) for label in scenario.order_labels], np.int64)
    first, order = group(lines["retailer"], number, np.where(number == 0, lines["due"], 0))
    return len(first), order


def _running(key: Ints, amount: Floats) -> Floats:
    """The running total of each key's amounts."""
    order = np.argsort(key, kind="stable")
    so_far, total = np.append(0, np.cumsum(amount[order], dtype=np.longdouble)), np.zeros(len(key))
    total[order] = so_far[1:] - so_far[np.searchsorted(key[order], key[order])]
    return total


def first_come(key: Ints, amount: Floats, other_key: Ints, other_amount: Floats) -> tuple[Ints, Ints, Floats]:
    """Lays each key's amounts end to end on both sides, and gives the overlaps: row, other row, and length."""
    keys = np.concatenate([key, other_key])
    reach = np.concatenate([_running(key, amount), _running(other_key, other_amount)])
    order = np.lexsort((reach, keys))
    keys, reach = keys[order], reach[order]
    length = np.where(np.diff(keys, prepend=-1) == 0, np.diff(reach, prepend=0), reach)

    def next_of(side: Ints) -> Ints:
        """For each end, the first of one side's ends that is not before it; the side's last is followed by a gap."""
        return np.append(side, len(keys))[np.searchsorted(side, np.arange(len(keys)))]

    one, other = next_of(np.flatnonzero(order < len(key))), next_of(np.flatnonzero(order >= len(key)))
    key_at = np.append(keys, -1)
    real = (length > DUST) & (key_at[one] == keys) & (key_at[other] == keys)
    return order[one[real]], order[other[real]] - len(key), length[real]
