"""Solves a whole scenario with CBC, and sees to it that the answer can be loaded."""

import time
from collections.abc import Callable
from dataclasses import dataclass, replace
from math import inf

import numpy as np

from solver.model import cbc
from solver.model.formulation import COMPACT, Formulation, best_formulation, build_model
from solver.model.loading import in_doubt, plan_from
from solver.model.scope import whole_scenario
from solver.model.solving import solve_model
from solver.model.variables import Model
from solver.plan.listing import TooManyRounds, with_every_route
from solver.plan.loads import planned_trips
from solver.plan.plan import Plan
from solver.scenario.scenario import Flags, Floats, Ints, Scenario


@dataclass(frozen=True)
class Outcome:
    plan: Plan | None
    bound: float = 0.0  # no plan costs less
    infeasible: bool = False  # it is proven that there is no plan


def solve_exact(
    scenario: Scenario,
    seconds: float = inf,
    start: Plan | None = None,
    *,
    on_time: int | None = None,
    in_full: int | None = None,
) -> Outcome:
    """The cheapest plan, as far as the time allows. `start` must keep the rules, and is given back if none is cheaper.

    `in_full` is an order (a place in `scenario.orders`) that may not go unmet. `on_time` is one that may not be
    early or late either. Where the rounds are too many to list, it finds and proves nothing.
    """

    def promise(model: Model) -> None:
        for order, punctually in ((on_time, True), (in_full, False)):
            if order is not None:
                keep_promise(model, order, punctually)

    formulation = COMPACT if on_time is not None else best_formulation(scenario)
    try:
        return solve_whole(scenario, formulation, cbc.Effort(seconds, settings=cbc.QUICK), start, promise)
    except TooManyRounds:
        return Outcome(start)


def keep_promise(model: Model, order: int, on_time: bool) -> None:
    """The order may not go unmet, and if `on_time`, not be early or late either."""
    upper, due = model.program.upper, max(int(model.scope.orders["due"][order]), 1)
    upper[model.unmet[order]] = 0
    if on_time:
        upper[model.late[order, due - 1]] = upper[model.early[order, due - 2 : due - 1]] = 0


def solve_whole(
    scenario: Scenario,
    formulation: Formulation,
    effort: cbc.Effort,
    start: Plan | None = None,
    adjust: Callable[[Model], None] | None = None,
    report: Callable[[Outcome], None] | None = None,
) -> Outcome:
    """Solves with pooled loading first. Dispatches that then will not split get single vehicles, and it solves again.

    Each of these models admits all plans, so its bound is valid. `report` hears of each. Raises TooManyRounds.
    """
    deadline = time.monotonic() + effort.seconds
    scenario = with_every_route(scenario, start.routes if start else ())
    scope = whole_scenario(scenario)
    singles = np.zeros(scenario.runs.shape, np.int64)
    best, bound = start, 0.0
    while True:
        model = build_model(scope, formulation, singles)
        if adjust:
            adjust(model)
        left = replace(effort.against(best), seconds=deadline - time.monotonic())
        solution = solve_model(model, formulation, left, start_values(model, best))
        if solution.bound == inf:
            return Outcome(None, inf, infeasible=True) if best is None else Outcome(best, bound)
        bound = max(bound, solution.bound)
        plan = None if solution.values is None else plan_from(model, solution.values)
        if plan is not None and (best is None or plan.cost < best.cost):
            best = plan
        if best is not None:
            best = best.with_bound(bound)
            bound = best.bound
        if report:
            report(Outcome(best, bound))
        if solution.values is None or (best is not None and best.cost <= solution.cost + 1e-9 * best.at_stake + 1e-6):
            return Outcome(best, bound)
        if (more := more_singles(model, solution.values, singles)) is None:
            return Outcome(best, bound)
        singles = more


def more_singles(model: Model, values: Floats, singles: Ints, among: Flags | bool = True) -> Ints | None:
    """[service, period]: the trips that need loads of their own for the solution to be real, or None if it is."""
    sent, failed = model.trips_sent(values), in_doubt(model, values) & among
    if not (failed & (singles < sent)).any():
        return None
    # The same goods would fail on the same route in another period.
    return np.maximum(singles, (failed * (sent + 1)).max(axis=1, keepdims=True))


def start_values(model: Model, plan: Plan | None) -> Floats | None:
    """The plan's trips as values for the model's columns. CBC works out the rest, which are NaN."""
    if plan is None:
        return None
    dispatches = model.scope.dispatches
    values = np.full(len(model.program.cost), np.nan)
    trips = planned_trips(model.scope.scenario, plan)[dispatches["service"], dispatches["period"]]
    values[model.trips] = np.minimum(trips, model.program.upper[model.trips])
    return values
