"""Runs one MIP step on a plan, and keeps each step's neighbourhood at the size that CBC can finish."""

import time
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, replace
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
from solver.search.sourcing import Sourcer, supply_can_bind

LONGEST_CALL = 0.6  # seconds
FIRST_TRACED = 25_000  # orders × periods in the first part, on a network that is traced
LONGEST_TRACED_CALL = 6.0  # such a model is little more than an LP, and gains most when it is large
NODES = 200
GAP = 1e-4
SMALLEST_SIZE = 8


@dataclass
class Step:
    choose: Callable[[Situation, Sequence[Plan], float], Neighbourhood]
    size: float  # in dispatches
    waiting: list[int] = field(default_factory=list)  # retailers that have not been the focus in this round
    spent_on: Plan | None = None  # the whole neighbourhood of this plan holds nothing cheaper


class Polisher:
    def __init__(self, scenario: Scenario, seed: int | Sequence[int]) -> None:
        self._scenario, self._layout, self._rng = scenario, Layout(scenario), np.random.default_rng(seed)
        self._formulation = replace(best_formulation(scenario), bundled=True)
        self._longest = LONGEST_TRACED_CALL if self._formulation.traced else LONGEST_CALL
        self._steps = {
            "flows": Step(neighbourhoods.fixed_trips, 5000 / len(scenario.products)),
            "retailers": Step(neighbourhoods.few_retailers, 60),
            "periods": Step(neighbourhoods.few_periods, 60),
            "trunk": Step(neighbourhoods.trunk, 60),
            "elite": Step(neighbourhoods.elite_union, 40),
        }
        extent = max(1, len(scenario.orders) * scenario.periods)
        if self._formulation.traced:
            share = min(1.0, FIRST_TRACED / extent)
            for name in ("retailers", "periods", "trunk"):
                self._steps[name].size = max(SMALLEST_SIZE, share * len(scenario.rides))
        if self._layout.final.all():
            del self._steps["trunk"]
        if scenario.periods <= 3:
            del self._steps["periods"]
        self._sourcer = Sourcer(scenario, self._rng)
        self.steps = (*self._steps, *["sources"] * supply_can_bind(scenario))

    @property
    def leading(self) -> tuple[str, ...]:
        """The steps that beat annealing by far on a scenario of this structure, if any."""
        favoured: tuple[str, ...] = ("trunk", "retailers") if self._formulation.traced else ()
        favoured += ("sources",) * self._sourcer.applies
        return tuple(step for step in favoured if step in self.steps)

    def improve(self, step: str, plan: Plan, elite: Sequence[Plan], seconds: float | None) -> Plan | None:
        """A cheaper plan, or None. All plans given must keep the rules. Without `seconds`, calls repeat exactly."""
        if not len(self._layout.retailers):
            return None
        if step == "sources":
            return self._sourcer.improve(plan, inf if seconds is None else 0.9 * seconds)
        limit = inf if seconds is None else min(seconds, self._longest)
        effort = cbc.Effort(limit, NODES, GAP, int(self._rng.integers(2**30)), cbc.QUICK)
        return self._solve_part(step, plan, elite, effort)

    def _solve_part(self, step: str, plan: Plan, elite: Sequence[Plan], effort: cbc.Effort) -> Plan | None:
        state = self._steps[step]
        if plan is state.spent_on:
            return None
        state.waiting = state.waiting or self._rng.permutation(len(self._layout.retailers)).tolist()
        part = state.choose(Situation(self._layout, plan, self._rng, state.waiting.pop()), elite, state.size)
        if not len(part.flows):
            return None
        scope = part_of_plan(self._scenario, plan, part.flows, narrow=True)
        formulation = self._formulation
        if step == "flows":
            formulation = replace(formulation, rounding=False, order_wise=False)
        started = time.perf_counter()
        attempt = improve_part(scope, formulation, effort, part.least, part.most)
        used = (time.perf_counter() - started) / self._longest if effort.seconds < inf else len(scope.flows) / 1000
        if not attempt.finished:
            state.size = max(SMALLEST_SIZE, state.size * 0.8)
        elif not part.is_everything and used < 0.4:
            state.size = min(state.size * (1.6 if used < 0.1 else 1.15), len(self._layout.rides))
        elif part.is_everything and step != "elite":
            state.spent_on = attempt.plan or plan
        return attempt.plan
