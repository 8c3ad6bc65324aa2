"""Solves the elastic model: a way to move the goods that breaks the rules least. Only workers import this module."""

from collections.abc import Collection
from math import inf

import numpy as np

from solver.analysis.changes import Obstacle
from solver.analysis.checks import Pin
from solver.analysis.elastic import Elastic, Movement, Prices, TooLarge
from solver.analysis.limits import Limit
from solver.model import cbc
from solver.model.exact import more_singles
from solver.model.variables import Model
from solver.scenario.scenario import Floats, Scenario
from solver.scenario.tolerances import DUST
from solver.scenario.units import working_units

# For one more unit, or trip, in a cell. Closed days, windows and locks are priced by the units that pass.
SMALLEST_CHANGE = {
    Obstacle.SUPPLY: 1.0,
    Obstacle.RECEIVING: 1.0,
    Obstacle.STORAGE: 1.0,
    Obstacle.SHELF: 1.0,
    Obstacle.FLEET: 2.0,
    Obstacle.MAX_TRIPS: 2.0,
    Obstacle.ROUNDS: 2.0,
    Obstacle.CONSIGNMENTS: 2.0,
    Obstacle.DELIVERIES: 2.0,
    Obstacle.FIRM: 3.0,
    Obstacle.STOCK_FLOOR: 1.5,
    Obstacle.CLOSED: 2.0,
    Obstacle.LOCK: 0.5,
    Obstacle.WINDOW: 3.0,
    Obstacle.WHOLE: 10.0,
    Obstacle.OPENING_STOCK: 100.0,
    Obstacle.ORDER: 1000.0,
}
# Giving up orders cannot fill or empty a warehouse or keep a lock, so those rules must still be able to give way.
FEWEST_UNSERVED = {Obstacle.ORDER: 1.0, Obstacle.STORAGE: 1000.0, Obstacle.STOCK_FLOOR: 1000.0, Obstacle.LOCK: 1000.0}

TIE_BREAK = 5e-5
MOST_LOADINGS = 4
WHOLE = cbc.Effort(seconds=10, nodes=200, gap=0.01, settings=cbc.QUICK)
STRICT = cbc.Effort(seconds=10, nodes=5000)


def move_goods(
    scenario: Scenario, limits: Collection[Limit], prices: Prices, pin: Pin | None, seconds: float = inf
) -> Movement | None:
    """None if even the changes that have a price are not enough. Raises TooLarge after `seconds` on the relaxation."""
    elastic = Elastic(working_units(scenario).restate(scenario), limits, prices, pin)
    singles, proven = np.zeros(elastic.scenario.runs.shape, np.int64), False
    for _ in range(MOST_LOADINGS):
        model = elastic.build(singles)
        if (solved := _solve(model, elastic.is_small, seconds)) is None:
            return None
        values, whole, proven = solved[0], solved[1], solved[2] or proven
        # Goods that fit a dispatch in total may need further trips as single loads.
        if not (whole and elastic.is_small and elastic.is_exact):
            break
        if (more := more_singles(model, values, singles, elastic.limited)) is None:
            return elastic.movement(model, values, proven, whole, loaded=True)
        singles = more
    return elastic.movement(model, values, proven, whole, loaded=False)


def _solve(model: Model, is_small: bool, seconds: float) -> tuple[Floats, bool, bool] | None:
    """Values, whether they are whole, and whether it is proven that something must give way."""
    program = model.program
    priced = np.flatnonzero(program.cost)
    if not is_small:  # among so many free columns the simplex method stalls, unless ties are broken
        program.cost = program.cost + np.random.default_rng(0).uniform(1, 2, len(program.cost)) * TIE_BREAK
    relaxation = cbc.Relaxation(program)
    relaxed = relaxation.solve(seconds)
    if relaxed.values is None:
        if relaxed.finished:
            return None
        raise TooLarge
    proven, flows = False, relaxed.values
    if flows[priced].sum() > DUST:
        relaxation.limit(priced, np.zeros(len(priced)), np.zeros(len(priced)))
        strict = relaxation.solve(seconds)
        proven, flows = strict.bound == inf, flows if strict.values is None else strict.values
        relaxation.limit(priced, np.zeros(len(priced)), program.upper[priced])
    # With the cells' amounts rounded up, what remains is nearly a network, whose flows come out whole by themselves.
    cells = np.setdiff1d(priced[program.integer[priced]], np.append(model.flow, model.unmet))
    amounts = np.ceil(flows[cells] - DUST)
    relaxation.limit(cells, amounts, amounts)
    settled = relaxation.solve(seconds).values
    flows = flows if settled is None else settled
    values = np.where(program.integer, np.ceil(flows - DUST), flows)
    whole = program.violation(values) <= DUST
    if is_small and not (whole and program.cost @ values <= relaxed.cost + DUST):
        found = cbc.solve(program, WHOLE)
        if found.values is None and found.finished:
            return None
        if found.values is not None:
            values, whole = found.values, True
        if not proven and found.cost > DUST:  # whether any rule must give way is an easier question than how little
            program.upper[priced] = 0
            strict = cbc.solve(program, STRICT)
            proven = strict.bound == inf
            if strict.values is not None:
                values, whole = strict.values, True
    return values if whole else flows, whole, proven
