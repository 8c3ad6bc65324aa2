"""Starting points for the tests of the steps that improve a plan."""

import numpy as np

from solver.model import cbc
from solver.model.formulation import COMPACT, build_model
from solver.model.loading import plan_from
from solver.model.scope import whole_scenario


def poor_plan(scenario, seed):
    """A valid plan that pays no heed to cost."""
    model = build_model(whole_scenario(scenario), COMPACT)
    model.program.cost = np.random.default_rng(seed).random(len(model.program.cost))
    model.program.cost[model.unmet] = 20
    return plan_from(model, cbc.solve(model.program, cbc.Effort(gap=0.9, settings=cbc.BARE)).values)
