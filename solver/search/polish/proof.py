"""Scenarios that are small enough for CBC to solve whole."""

import time
from collections.abc import Callable
from dataclasses import replace
from math import inf

from solver.model import Outcome, cbc
from solver.model.exact import solve_whole
from solver.model.formulation import TRACED, best_formulation
from solver.model.improving import improve_part
from solver.model.scope import flows_on, part_of_plan
from solver.plan.listing import TooManyRounds, with_every_route
from solver.plan.plan import Plan
from solver.scenario.scenario import Scenario
from solver.scenario.tolerances import OPTIMAL_GAP

SMALL_DISPATCHES = 400
SMALL_FLOWS = 5000
SMALL_ROUNDS, SMALL_MADE_FLOWS = 2100, 15_000
SMALL_TRACED = 12_000  # orders × periods
NODES_WITHOUT_A_CLOCK = 2000


def is_small(scenario: Scenario) -> bool:
    """A proof has a fair chance within seconds."""
    if scenario.makes_routes:
        try:
            listed = with_every_route(scenario, most=SMALL_ROUNDS)
        except TooManyRounds:
            return False
        return len(listed.rides) * len(scenario.products) <= SMALL_MADE_FLOWS
    if len(scenario.rides) * len(scenario.products) > SMALL_FLOWS:
        return False
    if best_formulation(scenario) == TRACED:
        return len(scenario.orders) * scenario.periods <= SMALL_TRACED
    choices = (scenario.max_trips > scenario.firm_trips) & (scenario.trip_cost > 0)
    return int(choices.sum()) <= SMALL_DISPATCHES


def prove(
    scenario: Scenario, start: Plan | None, seconds: float | None, stop: Callable[[], bool] | None = None, seed: int = 0
) -> Outcome:
    """Solves the whole scenario from a valid plan, if there is one. Without `seconds` it stops after so many nodes."""
    nodes = NODES_WITHOUT_A_CLOCK if seconds is None else None
    effort = cbc.Effort(inf if seconds is None else seconds, nodes, 0.1 * OPTIMAL_GAP, seed, cbc.QUICK, stop)
    formulation = best_formulation(scenario)
    if formulation == TRACED and start is not None:
        # The full LP may not finish in time, whereas a narrowed one gives nearly the same plan in a tenth of it.
        began = time.monotonic()
        scope = part_of_plan(scenario, start, flows_on(scenario, scenario.rides), narrow=True)
        start = improve_part(scope, replace(TRACED, bundled=True), effort).plan or start
        effort = replace(effort, seconds=effort.seconds - (time.monotonic() - began))
    try:
        return solve_whole(scenario, formulation, effort, start)
    except TooManyRounds:
        return Outcome(start)
