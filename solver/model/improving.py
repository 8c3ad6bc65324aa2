"""Solves a part of a plan afresh."""

import time
from dataclasses import dataclass, replace

import numpy as np

from solver.model import cbc
from solver.model.formulation import Formulation, build_model
from solver.model.loading import plan_from
from solver.model.scope import Scope
from solver.model.solving import solve_model
from solver.model.variables import Model
from solver.plan.plan import Plan
from solver.scenario.scenario import Floats, Ints

LEAST_SAVING = 1e-7  # as a share of the part's cost; less is rounding
WHOLE_UNIT_NODES = 30


@dataclass(frozen=True)
class Attempt:
    plan: Plan | None  # cheaper than the scope's
    finished: bool  # the part was solved to the end, so a larger one may be in reach


def improve_part(
    scope: Scope, formulation: Formulation, effort: cbc.Effort, least: Ints | None = None, most: Ints | None = None
) -> Attempt:
    """`least` and `most` are further limits on the trips, by [service, period]. The scope's plan must keep them."""
    assert scope.plan is not None
    deadline = time.monotonic() + effort.seconds
    if not len(scope.flows):
        return Attempt(None, True)
    # Whole units would make every flow a choice to branch on, so they wait until the trips are known.
    formulation = replace(formulation, fractions=True)
    model = build_model(scope, formulation)
    program, at = model.program, (scope.dispatches["service"], scope.dispatches["period"])
    if least is not None:
        program.lower[model.trips] = np.maximum(program.lower[model.trips], least[at])
    if most is not None:
        program.upper[model.trips] = np.minimum(program.upper[model.trips], most[at])

    now = np.concatenate([scope.dispatches["trips"], scope.flows["quantity"]])
    present = cbc.solve_fixed(program, np.concatenate([model.trips, model.flow]), now).cost
    effort = effort.against(scope.plan)
    target = present - LEAST_SAVING * min(present, scope.plan.at_stake) - 1e-6
    start = np.full(len(program.cost), np.nan)
    start[model.trips] = scope.dispatches["trips"]
    solution = solve_model(model, formulation, replace(effort, seconds=deadline - time.monotonic()), start, target)

    values = solution.values if solution.cost < target else None
    if values is not None and scope.scenario.whole_units:
        values = _in_whole_units(model, values, target, effort)
    plan = None if values is None else plan_from(model, values)
    cheaper = plan is not None and plan.cost < scope.plan.cost - 1e-6
    return Attempt(plan if cheaper else None, solution.finished)


def _in_whole_units(model: Model, values: Floats, target: float, effort: cbc.Effort) -> Floats | None:
    """A solution below the target on the same trips, or None if a short search finds none."""
    units = np.concatenate([model.flow, model.unmet])
    if np.abs(values[units] - np.rint(values[units])).max() < 1e-6:
        return values
    program = model.program.limited(model.trips, values[model.trips], values[model.trips])
    program.integer[units] = True
    short = replace(effort, seconds=effort.seconds / 2, nodes=WHOLE_UNIT_NODES, settings=cbc.QUICK)
    solution = cbc.solve(program, short)
    return solution.values if solution.cost < target else None
