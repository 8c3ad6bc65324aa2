"""Runs one MIP step on a plan, and keeps each step's neighbourhood at the size that CBC can finish."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from math import inf

import numpy as np

from solver.model import cbc
from solver.model.formulation import best_formulation
from solver.model.improving import improve_part
from solver.model.scope import part_of_plan
from solver.plan.plan import Plan
from solver.scenario.scenario import Scenario
from solver.search.polish import neighbourhoods
from solver.search.polish.neighbourhoods import Layout, Neighbourhood, Situation

LONGEST_CALL = 0.6  # seconds
NODES = 200
SMALLEST_SIZE = 8


@dataclass
class Step:
    choose: Callable[[Situation, Sequence[Plan], float], Neighbourhood]
    size: float  # in dispatches


class Polisher:
    def __init__(self, scenario: Scenario, seed: int | Sequence[int]) -> None:
        self._scenario, self._layout, self._rng = scenario, Layout(scenario), np.random.default_rng(seed)
        self._steps = {
            "flows": Step(neighbourhoods.fixed_trips, 5000 / len(scenario.products)),
            "retailers": Step(neighbourhoods.few_retailers, 60),
            "periods": Step(neighbourhoods.few_periods, 60),
            "trunk": Step(neighbourhoods.trunk, 60),
            "elite": Step(neighbourhoods.elite_union, 40),
        }
        if self._layout.final.all():
            del self._steps["trunk"]
        if scenario.periods <= 3:
            del self._steps["periods"]
        self.steps = tuple(self._steps)

    def improve(self, step: str, plan: Plan, elite: Sequence[Plan], seconds: float | None) -> Plan | None:
        """A cheaper plan, or None. All plans given must keep the rules. Without `seconds`, calls repeat exactly."""
        if not len(self._layout.retailers):
            return None
        state = self._steps[step]
        part = state.choose(Situation(self._layout, plan, self._rng), elite, state.size)
        if not len(part.flows):
            return None
        scope = part_of_plan(self._scenario, plan, part.flows, narrow=True)
        formulation = replace(best_formulation(scope), fractions=True)
        if step == "flows":
            formulation = replace(formulation, rounding=False, order_wise=False)
        limit = inf if seconds is None else min(seconds, LONGEST_CALL)
        effort = cbc.Effort(limit, NODES, 2e-5, int(self._rng.integers(2**30)), cbc.QUICK)
        attempt = improve_part(scope, formulation, effort, part.least, part.most)
        if not attempt.finished:
            state.size = max(SMALLEST_SIZE, state.size * 0.8)
        elif not part.is_everything:
            state.size = min(state.size * 1.15, len(self._layout.rides))
        return attempt.plan
