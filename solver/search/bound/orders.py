"""The orders, with the terms on which each may be delivered."""

from typing import NamedTuple

import numpy as np

from solver.scenario.scenario import Ints, Records, Scenario
from solver.search.bound.links import starts
from solver.search.bound.network import TimeNetwork

# One product at one retailer. Its orders run from `first` up to `end`; its node in period t is `node_before` + t.
PAIR = np.dtype(
    [(name, "i8") for name in ("first", "end", "node_before", "early_window", "late_window")]
    + [(name, "f8") for name in ("early_penalty", "late_penalty", "outside_penalty")]
)
# An order may be delivered from `earliest` to `latest`. It pays duals from `near_from` to `near_to`.
TERMS = np.dtype(
    [(name, "i8") for name in ("pair", "product", "node_before", "due", "earliest", "latest", "near_from", "near_to")]
    + [("quantity", "f8"), ("unmet_penalty", "f8")]
)


class Orders(NamedTuple):
    """Sorted by product, retailer and due period."""

    first_pair: Ints  # for each product
    pairs: Records  # PAIR
    terms: Records  # TERMS


def build_orders(scenario: Scenario, network: TimeNetwork, depth: int) -> Orders:
    """The greater the `depth`, the further from its due period an order pays duals."""
    orders = scenario.orders[np.argsort(scenario.orders["product"], kind="stable")]
    key = orders["product"] * len(scenario.sites) + orders["retailer"]
    _, first, pair, counts = np.unique(key, return_index=True, return_inverse=True, return_counts=True)
    retailer, product = policy = orders["retailer"][first], orders["product"][first]
    due, (opens, closes) = orders["due"], scenario.window_ends(orders)
    early, late = due - opens, closes - due

    pairs = np.zeros(len(first), PAIR)
    pairs["first"], pairs["end"], pairs["node_before"] = first, first + counts, network.node[retailer, 1] - 1
    pairs["early_window"], pairs["late_window"] = early[first], late[first]
    pairs["early_penalty"], pairs["late_penalty"] = scenario.early_penalty[policy], scenario.late_penalty[policy]
    pairs["outside_penalty"] = scenario.outside_penalty

    terms = np.zeros(len(orders), TERMS)
    terms["pair"], terms["node_before"] = pair, pairs["node_before"][pair]
    for name in ("product", "due", "quantity"):
        terms[name] = orders[name]
    terms["unmet_penalty"] = scenario.unmet_penalties(orders)
    # The paper's early window is no rule about single orders: it gets a price of its own.
    terms["earliest"], terms["latest"] = scenario.periods_of(orders)
    reach, beyond = 3 + 2 * max(depth, 0), 1 + max(depth, 0) // 2
    terms["near_from"] = np.maximum(terms["earliest"], due - np.minimum(early + beyond, reach))
    terms["near_to"] = np.minimum(terms["latest"], np.maximum(due, 1) + np.minimum(late + beyond, reach))
    return Orders(starts(np.bincount(product, minlength=len(scenario.products))), pairs, terms)
