"""The bound's schedule: steps that shorten as it stops rising."""

import math

from solver.scenario.scenario import Scenario
from solver.scenario.tolerances import OPTIMAL_GAP
from solver.search.bound.listing import with_direct_trips
from solver.search.bound.relaxation import Relaxation

FIRST_STEP = 0.03
FINE_STEP = 1e-3  # from here on, a bound that has stalled has converged
LAST_STEP = 1e-5
MOST_STEPS = 4000
ABSURD = 1e18  # where no plan exists, the bound grows without end
REVIEW = 20  # steps between two looks at the progress
TOO_MANY_ASTRAY = 0.15  # the share of units that may dodge duals before the graphs are deepened
MANY_ORDERS = 1000
WORK = 2_500_000  # the size of a relaxation whose step takes one unit of work
OVERHEAD = 12_000  # what Python adds to each step, in the same measure


class Bounder:
    """Raises a lower bound on the cost of every plan, a little with each call. Equal calls give equal results."""

    def __init__(self, scenario: Scenario) -> None:
        listed = with_direct_trips(scenario)
        self._relaxation = Relaxation(listed, lean=scenario.makes_routes) if listed else None
        self._is_rough = scenario.makes_routes and len(scenario.orders) > MANY_ORDERS
        self._age = 0.0
        self._last_two = -math.inf, -math.inf
        self._history: list[float] = []
        self.bound = 0.0
        self.converged = self._relaxation is None or self._relaxation.is_impossible

    def improve(self, upper: float, work: int = 1, at_stake: float = math.inf) -> float:
        """The best bound after `work` more units of about 0.1 s. `upper` is the cost of a known plan, or infinity.

        `at_stake` is that plan's, and says how close is close enough.
        """
        budget = work * WORK
        while self._relaxation and budget > 0 and not self.converged:
            budget -= self._relaxation.size + OVERHEAD
            self._step(self._relaxation, upper, min(upper, at_stake))
        return self.bound

    def _step(self, relaxation: Relaxation, upper: float, at_stake: float) -> None:
        length = FIRST_STEP / (1 + self._age / 100) ** 1.5
        value = relaxation.step(length)
        if not abs(value) < ABSURD:
            self.converged = True
            return
        self.bound = max(self.bound, value * (1 - 1e-11))
        self._history.append(self.bound)
        # Steps that lose ground are too long. Prices often swing to and fro, so each is set against the last but one.
        self._age += 0.4 if value > self._last_two[0] else 7 * (1 + self._age / 1000)
        self._last_two = self._last_two[1], value

        steps = len(self._history)
        if steps % REVIEW == 0 and relaxation.astray > TOO_MANY_ASTRAY and relaxation.deepen():
            self._age /= 2
        # Stalled: the last third of the work closed less than a 200th of the gap.
        gain, gap = self.bound - self._history[steps * 2 // 3], min(upper - self.bound, 0.1 * min(self.bound, at_stake))
        stalled = length < FINE_STEP and gain <= 0.005 * gap
        # With many rounds the gap is wide whatever the prices, and the search has better use for the time.
        if self._is_rough and steps >= 3 * REVIEW:
            stalled = gain <= 0.03 * gap
        spent = length < LAST_STEP or steps >= MOST_STEPS
        self.converged = stalled or spent or upper - self.bound <= at_stake * OPTIMAL_GAP / 2 < math.inf
