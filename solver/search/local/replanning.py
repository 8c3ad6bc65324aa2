"""A short search from an existing plan, in the caller's process."""

from collections.abc import Sequence

import numpy as np

from solver.plan.plan import Plan
from solver.scenario.scenario import Scenario
from solver.search.local.cooling import GENTLE, Cooling
from solver.search.local.instance import lay_out
from solver.search.local.searcher import Searcher
from solver.search.local.tracing import trace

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
