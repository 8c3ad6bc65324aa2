"""What each vehicle does at each stop, with the order numbers: the facts behind the papers for the dock."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from solver.plan.flows import ends
from solver.plan.plan import Plan
from solver.plan.records import dispatch_rows, merged
from solver.plan.service import served
from solver.scenario.scenario import Records, Scenario
from solver.scenario.tolerances import DUST

# Under pooled loading nothing says which vehicle takes what, so a whole dispatch has one load list, with trip 0.
LOAD_LIST = np.dtype([("service", "i8"), ("period", "i8"), ("trip", "i8"), ("trips", "i8")])
# `order` indexes Manifest.orders.
ITEM = np.dtype([*((name, "i8") for name in ("load_list", "board", "alight", "order", "product")), ("quantity", "f8")])


@dataclass(frozen=True)
class Manifest:
    load_lists: Records  # LOAD_LIST, by period and first stop; they are printed with numbers from 1
    items: Records  # ITEM, sorted
    orders: tuple[str, ...]  # the first is blank: for goods to a warehouse, and for orders without a number


def manifest(scenario: Scenario, plan: Plan) -> Manifest:
    sent = plan.dispatches
    first_stop = plan.routes.stops[sent["service"], 0]
    sent = sent[np.lexsort((sent["service"], first_stop, sent["period"]))]
    count = np.ones(len(sent), np.int64) if scenario.pooled else sent["trips"]
    first = np.cumsum(count) - count
    load_lists = np.zeros(count.sum(), LOAD_LIST)
    for field in ("service", "period", "trips"):
        load_lists[field] = np.repeat(sent[field], count)
    if scenario.pooled:
        goods = plan.shipments
        load_list = dispatch_rows(sent, goods)
    else:
        goods = plan.loads
        load_lists["trip"] = np.arange(len(load_lists)) - np.repeat(first, count) + 1
        load_list = first[dispatch_rows(sent, goods)] + goods["trip"] - 1

    listed = np.argsort(scenario.order_lines["row"])  # orders are printed in the planner's own sequence
    label, orders = pd.factorize(np.append("", np.array(scenario.order_labels, object)[listed]))
    row, line, quantity = served(scenario, plan.routes, goods, plan.unmet)
    rest = goods["quantity"] - np.bincount(row, quantity, len(goods))
    unordered = np.flatnonzero((rest > 10 * DUST) | (ends(plan.routes, goods).destination < scenario.first_retailer))
    row = np.concatenate([row, unordered])
    items = np.zeros(len(row), ITEM)
    for field in ("board", "alight", "product"):
        items[field] = goods[field][row]
    items["load_list"], items["quantity"] = load_list[row], np.concatenate([quantity, rest[unordered]])
    items["order"][: len(line)] = label[1:][np.argsort(listed)][line]
    return Manifest(load_lists, merged(items, "quantity"), tuple(orders))
