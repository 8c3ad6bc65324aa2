"""On seeded random scenarios, every method and formulation must agree with the plain model."""

from dataclasses import replace

import pytest

from solver.model import cbc
from solver.model.exact import solve_whole
from solver.model.formulation import COMPACT, PLAIN, TRACED
from solver.plan.audit import audit
from solver.scenario.check import build
from solver.search import exact, paper
from solver.search.channel import LocalChannel
from solver.search.options import NoPlanExists, Options, PaperSettings
from tests.scenarios import random_tables, with_firm_trips

METHODS = {"exact": exact.run, "paper": paper.run, "genetic": paper.run}
EFFORT = cbc.Effort(settings=cbc.QUICK)


def small(seed):
    tables = random_tables(seed, factories=1, warehouses=1 + seed % 2, retailers=2, periods=2 + seed % 3 // 2)
    return build(with_firm_trips(tables, seed) if seed % 4 == 0 else tables)[0]


@pytest.mark.parametrize("seed", range(10))
def test_plans_pass_the_audit_and_never_beat_the_pooled_optimum(seed):
    scenario = small(seed)
    pooled = solve_whole(replace(scenario, pooled=True), PLAIN, EFFORT)
    for name, run in METHODS.items():
        channel, options = LocalChannel(), Options(method=name, seed=seed, paper=PaperSettings(2, 1))
        if pooled.infeasible:
            with pytest.raises(NoPlanExists):
                run(scenario, options, None, channel)
            continue
        run(scenario, options, None, channel)
        assert channel.plans
        for plan in channel.plans:
            assert audit(scenario, plan) == []
            assert plan.cost >= max(pooled.plan.cost, channel.bound) * (1 - 1e-5)


@pytest.mark.parametrize("seed", range(10, 24))
def test_stronger_formulations_keep_the_optimum(seed):
    scenario = small(seed)
    plain = solve_whole(scenario, PLAIN, EFFORT)
    for formulation in (COMPACT, TRACED):
        outcome = solve_whole(scenario, formulation, EFFORT)
        assert outcome.infeasible == plain.infeasible
        if not plain.infeasible:
            assert audit(scenario, outcome.plan) == []
            assert outcome.plan.cost == pytest.approx(plain.plan.cost, rel=1e-5)
            assert outcome.plan.status == "optimal"
