"""A short search from an existing plan, in the caller's process."""

from collections.abc import Sequence

import numpy as np

from solver.plan.plan import Plan
from solver.scenario.scenario import Scenario
from solver.search.local.cooling import GENTLE, Cooling
from solver.search.local.instance import lay_out
from solver.search.local.searcher import Searcher
from solver.search.local.tracing import trace
from solver.search.rounds import annealing
from solver.search.rounds.searcher import RoundsSearcher

STAGES = 20


def replan(
    scenario: Scenario,
    start: Plan | None,
    *,
    moves: int,
    seed: int = 0,
    retailers: Sequence[int] | None = None,
    heat: float = 1.0,
) -> Plan | None:
    """The best plan met in so many moves, or None if all broke a rule. The start is repaired where data has changed.

    Moves begin at the orders of `retailers`, if given. With `heat` 0 only improvements are kept.
    """
    search = _replan_rounds if scenario.makes_routes else _replan_listed
    return search(scenario, start, moves, seed, retailers, heat)


def _replan_rounds(
    scenario: Scenario, start: Plan | None, moves: int, seed: int, retailers: Sequence[int] | None, heat: float
) -> Plan | None:
    searcher = RoundsSearcher(scenario, seed)
    searcher.begin(start)
    scale = searcher.last_leg.scale()
    annealing.Annealing(searcher, scale, 1.0).finish()
    first = searcher.snapshot()
    searcher.last_leg.set_fines(scale * np.array(annealing.USUAL_FINES))
    run = annealing.Annealing(
        searcher, scale * min(heat, 1), 0.0 if start is None else 1 - (1 - annealing.GENTLE) * min(heat, 2)
    )
    if retailers is not None:
        searcher.last_leg.focus(np.isin(searcher.layout.problem.bundles["site"], retailers))
    stages = min(moves, 5 * STAGES)
    for stage in range(stages):
        run.step(stage / max(1, stages - 1), moves // stages + (stage < moves % stages))
    run.finish()
    if first.rank < (not searcher.valid, searcher.cost):
        searcher.restore(first)
    return searcher.plan()


def _replan_listed(
    scenario: Scenario, start: Plan | None, moves: int, seed: int, retailers: Sequence[int] | None, heat: float
) -> Plan | None:
    instance = lay_out(scenario)
    searcher = Searcher(instance, seed)
    if start is None:
        searcher.construct()
    else:
        searcher.restore(trace(instance, start))
    if retailers is not None:
        searcher.focus(np.isin(instance.problem.orders["node"] // (scenario.periods + 2), retailers))
    best = searcher.snapshot()
    cooling = Cooling(searcher.trip_price(), 0.0 if start is None else 1 - (1 - GENTLE) * min(heat, 2))
    for stage in range(STAGES):
        temperature = cooling.prepare(searcher, stage / (STAGES - 1)) * min(heat, 1)
        searcher.anneal(moves // STAGES + (stage < moves % STAGES), temperature)
        if (not searcher.valid, searcher.cost) < (not best.valid, best.cost):
            best = searcher.snapshot()
    if (not searcher.valid, searcher.cost) > (not best.valid, best.cost):
        searcher.restore(best)
    return searcher.plan()
