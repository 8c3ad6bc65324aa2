"""Prices on the limits that orders share: supply, stock, storage, docks, fleets and the paper's early windows."""

import numpy as np

from solver.scenario.scenario import Floats
from solver.search.bound.decorators import lean_kernel


class Limit:
    """A family of rules `use <= limit`, each with a price between 0 and `ceiling`, the penalty for breaking it."""

    def __init__(self, limit: Floats, ceiling: float = np.inf) -> None:
        self.price = np.zeros(limit.shape)
        self._places = np.flatnonzero(np.isfinite(limit))
        self._limit = limit.ravel()[self._places].astype(np.float64)
        self._ceiling = float(ceiling)
        self._usual = np.abs(self._limit)
        self._drift = np.zeros(len(self._places))

    def __bool__(self) -> bool:
        return len(self._places) > 0

    def settle(self, use: Floats, worth: Floats, step: float, momentum: float) -> float:
        """What the limits are worth at the present prices, which then move towards balance.

        `worth` is a price of the right order of size: one for all, or one for each index of the first axis.
        """
        if not self:
            return 0.0
        flat = np.ascontiguousarray(use, dtype=np.float64).ravel()
        state = self._places, self._limit, self._usual, self._drift, self.price.ravel()
        return move_prices(*state, flat, worth, self._ceiling, step, momentum)


@lean_kernel
def move_prices(
    places: Floats,
    limit: Floats,
    usual: Floats,
    drift: Floats,
    price: Floats,
    use: Floats,
    worth: Floats,
    ceiling: float,
    step: float,
    momentum: float,
) -> float:
    total = 0.0
    for row, place in enumerate(places):
        total += price[place] * limit[row]
        if price[place] == 0 and use[place] <= limit[row]:
            continue
        usual[row] += 0.1 * (max(abs(use[place]), abs(limit[row])) - usual[row])
        excess = min(2.0, max(-2.0, (use[place] - limit[row]) / (usual[row] + 1e-12)))
        push = step * excess * (worth[place * len(worth) // len(price)] + price[place])
        speed = momentum * drift[row] + push
        moved = price[place] + momentum * speed + push
        price[place] = min(ceiling, max(0.0, moved))
        drift[row] = speed if price[place] == moved else 0.0
    return total
