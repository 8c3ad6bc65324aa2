"""Scenarios that are small enough for CBC to solve whole."""

from collections.abc import Callable
from math import inf

import numpy as np

from solver.model import Outcome, cbc
from solver.model.exact import solve_whole
from solver.model.formulation import TRACED, best_formulation
from solver.plan.plan import OPTIMAL_GAP, Plan
from solver.scenario.scenario import Scenario

SMALL_DISPATCHES = 400
SMALL_FLOWS = 5000
NODES_WITHOUT_A_CLOCK = 2000


def is_small(scenario: Scenario) -> bool:
    """A proof has a fair chance within seconds."""
    if len(scenario.rides) * len(scenario.products) > SMALL_FLOWS:
        return False
    choices = (scenario.max_trips > scenario.firm_trips) & (scenario.trip_cost > 0)
    return np.count_nonzero(choices) <= SMALL_DISPATCHES or best_formulation(scenario) == TRACED


def prove(
    scenario: Scenario, start: Plan | None, seconds: float | None, stop: Callable[[], bool] | None = None, seed: int = 0
) -> Outcome:
    """Solves the whole scenario from a valid plan, if there is one. Without `seconds` it stops after so many nodes."""
    nodes = NODES_WITHOUT_A_CLOCK if seconds is None else None
    effort = cbc.Effort(inf if seconds is None else seconds, nodes, 0.1 * OPTIMAL_GAP, seed, cbc.QUICK, stop)
    return solve_whole(scenario, best_formulation(scenario), effort, start)
