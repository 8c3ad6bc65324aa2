"""Solves a built model in the way that suits its formulation."""

import time
from dataclasses import replace
from math import inf

import numpy as np

from solver.model import cbc, cuts
from solver.model.formulation import Formulation
from solver.model.round_cuts import add_round_counts
from solver.model.variables import Model
from solver.scenario.scenario import Floats


def solve_model(
    model: Model, formulation: Formulation, effort: cbc.Effort, start: Floats | None = None, target: float = inf
) -> cbc.Solution:
    """As `cbc.solve`, but a strong formulation has its LP solved first, which often settles the matter.

    Once the LP shows that nothing costs less than `target`, there is no search. With a target, a traced model
    is not searched in full: its LP is nearly whole, and slow to solve again. A dive is tried, and then a search among
    the trips on which the LP and the start differ.
    """
    program, deadline = model.program, time.monotonic() + effort.seconds
    if not (formulation.rounding or formulation.order_wise):
        return cbc.solve(program, effort, start)
    relaxation = cbc.Relaxation(program)
    first = relaxed = relaxation.solve(effort.seconds)
    if first.values is None:
        return first
    if formulation.rounding and first.bound < target:
        relaxed = cuts.add_rounding_cuts(model, relaxation, first, deadline)
    bound = max(first.bound, relaxed.bound if relaxed.bound < inf else -inf)
    if bound >= target:
        return cbc.Solution(bound=bound, finished=True)
    if (
        relaxed.values is not None
        and np.abs(relaxed.values - np.rint(relaxed.values))[program.integer].max(initial=0) < 1e-9
    ):
        return relaxed

    if formulation.rounding:
        cuts.add_trip_counts(model, first.values)
        add_round_counts(model)
    if start is not None:
        start = np.pad(start, (0, len(program.cost) - len(start)), constant_values=np.nan)
    effort = replace(effort, seconds=deadline - time.monotonic())
    if formulation.order_wise and start is not None and target < inf:
        if (dived := dive(model, relaxation, target, deadline)).cost < target:
            return replace(dived, bound=bound)
        effort = replace(effort, seconds=deadline - time.monotonic())
        agreed = model.trips[np.abs(first.values - start[: len(first.values)])[model.trips] < 1e-6]
        program.lower[agreed] = program.upper[agreed] = start[agreed]
        return replace(cbc.solve(program, replace(effort, settings=cbc.BARE), cutoff=target), bound=bound)
    solution = cbc.solve(program, effort, start)
    return replace(solution, bound=max(solution.bound, bound))


def dive(model: Model, relaxation: cbc.Relaxation, target: float, deadline: float) -> cbc.Solution:
    """Rounds fractions of trips up, the dearest and the nearest to whole first, and solves the LP again each time."""
    program = model.program
    price, least = program.cost[model.trips], program.lower[model.trips]
    solution = relaxation.solve(deadline - time.monotonic())
    while solution.values is not None and solution.cost < target:
        trips = solution.values[model.trips]
        split = np.abs(trips - np.rint(trips)) > 1e-7
        if not split.any():
            return solution
        dear = np.flatnonzero(split & (price >= price[split].max() / 4))
        raised = dear[np.argsort(-(trips[dear] % 1), kind="stable")[: 1 + len(dear) // 16]]
        least[raised] = np.ceil(trips[raised])
        relaxation.limit(model.trips, least, program.upper[model.trips])
        solution = relaxation.solve(deadline - time.monotonic())
    return cbc.Solution()
