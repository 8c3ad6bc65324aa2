"""A scenario in which one order must come on time, for a search that knows windows only by retailer and product."""

from dataclasses import replace

import numpy as np

from solver.analysis.checks import Pin
from solver.analysis.dearest import dearest_trip
from solver.plan.flows import ends
from solver.plan.plan import Plan
from solver.scenario.scenario import ORDER, Records, Scenario
from solver.scenario.tolerances import DUST


def pinned(scenario: Scenario, plan: Plan, pin: Pin) -> tuple[Scenario, Records]:
    """The scenario, and the unmet orders that it leaves out.

    The retailer's other orders for the product become due when the plan delivers them, moved only as far as they must
    be to keep their turn. So every plan for it keeps the promise, though not every such plan is one for it.
    """
    orders = scenario.orders
    retailer, product, due, _ = orders[pin.order].tolist()
    at = retailer, product
    same = (orders["retailer"] == retailer) & (orders["product"] == product)
    unmet = plan.unmet[(plan.unmet["retailer"] == retailer) & (plan.unmet["product"] == product)]
    unmet, own = unmet[unmet["due"] != due], orders[same]
    own["quantity"][np.searchsorted(own["due"], unmet["due"])] -= unmet["quantity"]

    def changed(values: Records, value: float) -> Records:
        values = values.copy()
        values[at] = value
        return values

    narrow = scenario
    if pin.on_time:
        where, period = ends(plan.routes, plan.shipments), max(due, 1)
        came = (where.destination == retailer) & (plan.shipments["product"] == product)
        so_far = np.bincount(where.arrives[came], plan.shipments["quantity"][came], scenario.periods + 1).cumsum()
        so_far = so_far.astype(np.float64)
        so_far[:period] = np.minimum(so_far[:period], own["quantity"][own["due"] < due].sum())
        so_far[period:] = np.maximum(so_far[period:], own["quantity"][own["due"] <= due].sum())
        so_far[-1] = own["quantity"].sum()
        own = np.array([(*at, each, units) for each, units in enumerate(np.diff(so_far, prepend=0))], ORDER)
        # Where windows are soft, only a penalty above any trip's cost holds an order to its period.
        dear = 100 * (1 + dearest_trip(scenario))
        narrow = replace(
            narrow,
            early_window=changed(scenario.early_window, 0),
            late_window=changed(scenario.late_window, 0),
            early_penalty=changed(scenario.early_penalty, dear),
            late_penalty=changed(scenario.late_penalty, dear),
        )
    first = int(same.argmax())
    spliced = np.concatenate([orders[:first], own[own["quantity"] > DUST], orders[first + int(same.sum()) :]])
    penalty = np.insert(scenario.order_unmet[~same], first, np.full(len(spliced) - int((~same).sum()), np.inf))
    narrow = replace(narrow, orders=spliced, order_unmet=penalty)
    locks = scenario.locks.copy()
    locked = orders[locks["order"]]
    if pin.on_time:
        locked["due"] = np.where(same[locks["order"]], locks["arrives"], locked["due"])
    locks["order"] = narrow.order_index(locked)
    return replace(narrow, locks=locks[locks["order"] >= 0]), unmet


def keeps_promise(scenario: Scenario, plan: Plan, pin: Pin) -> bool:
    retailer, product, due, _ = scenario.orders[pin.order].tolist()

    def due_by(orders: Records, last: int) -> float:
        chosen = (orders["retailer"] == retailer) & (orders["product"] == product) & (orders["due"] <= last)
        return float(orders["quantity"][chosen].sum())

    if due_by(plan.unmet, due) > due_by(plan.unmet, due - 1) + DUST:
        return False
    where, period = ends(plan.routes, plan.shipments), max(due, 1)
    came = (where.destination == retailer) & (plan.shipments["product"] == product)
    before, by = (plan.shipments["quantity"][came & (where.arrives <= last)].sum() for last in (period - 1, period))
    earlier, own = (due_by(scenario.orders, last) - due_by(plan.unmet, last) for last in (due - 1, due))
    return not pin.on_time or bool(before <= earlier + DUST and by >= own - DUST)
