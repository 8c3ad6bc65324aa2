"""Prices on the limits that orders share: supply, stock, storage, docks, fleets and the paper's early windows."""

import numpy as np

from solver.scenario.scenario import Floats, Records
from solver.search.bound.decorators import lean_kernel

# `usual` is the recent size of the use, against which an excess is measured.
RULE = np.dtype([("place", "i8"), ("limit", "f8"), ("usual", "f8"), ("drift", "f8")])


class Limit:
    """A family of rules `use <= limit`, each with a price between 0 and `ceiling`, the penalty for breaking it."""

    def __init__(self, limit: Floats, ceiling: float = np.inf) -> None:
        self.price = np.zeros(limit.shape)
        places = np.flatnonzero(np.isfinite(limit))
        self._rules = np.zeros(len(places), RULE)
        self._rules["place"], self._rules["limit"] = places, limit.ravel()[places]
        self._rules["usual"] = np.abs(self._rules["limit"])
        self._ceiling = float(ceiling)

    def __bool__(self) -> bool:
        return len(self._rules) > 0

    def settle(self, use: Floats, worth: Floats, step: float, momentum: float) -> float:
        """What the limits are worth at the present prices, which then move towards balance.

        `worth` is a price of the right order of size: one for all, or one for each index of the first axis.
        """
        if not self:
            return 0.0
        flat = np.ascontiguousarray(use, dtype=np.float64).ravel()
        return move_prices(self._rules, self.price.ravel(), flat, worth, self._ceiling, step, momentum)


@lean_kernel
def move_prices(
    rules: Records, prices: Floats, uses: Floats, worth: Floats, ceiling: float, step: float, momentum: float
) -> float:
    total = 0.0
    for rule in rules:
        price, use = prices[rule.place], uses[rule.place]
        total += price * rule.limit
        if price > 0 or use > rule.limit:
            rule.usual += 0.1 * (max(abs(use), abs(rule.limit)) - rule.usual)
            excess = min(2.0, max(-2.0, (use - rule.limit) / (rule.usual + 1e-12)))
            push = step * excess * (worth[rule.place * len(worth) // len(prices)] + price)
            speed = momentum * rule.drift + push
            price += momentum * speed + push
            prices[rule.place] = min(ceiling, max(0.0, price))
            rule.drift = speed if prices[rule.place] == price else 0.0
    return total
