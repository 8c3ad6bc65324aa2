"""The bound's schedule: steps that shorten as it stops rising."""

from solver.plan.plan import OPTIMAL_GAP
from solver.scenario.scenario import Scenario
from solver.search.bound.relaxation import Relaxation

FIRST_STEP = 0.03
LAST_STEP = 1e-4
WORK = 8_000_000  # the size of the relaxation that takes one unit of work for a step
OVERHEAD = 20_000


class Bounder:
    """Raises a lower bound on the cost of every plan, a little with each call. Equal calls give equal results."""

    def __init__(self, scenario: Scenario) -> None:
        self._relaxation = Relaxation(scenario)
        self._steps = 0
        self.bound = 0.0
        self.converged = self._relaxation.is_impossible

    def improve(self, upper: float, work: int = 1) -> float:
        """The best bound after `work` more units of about 0.1 s. `upper` is the cost of a known plan, or infinity."""
        for _ in range(max(1, work * WORK // (self._relaxation.size + OVERHEAD))):
            if self.converged:
                break
            length = FIRST_STEP / (1 + self._steps / 100) ** 1.5
            self._steps += 1
            self.bound = max(self.bound, self._relaxation.step(length) * (1 - 1e-9))
            self.converged = length < LAST_STEP or self.bound >= upper * (1 - OPTIMAL_GAP / 2)
        return self.bound
