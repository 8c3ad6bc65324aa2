from math import inf

import numpy as np
import pytest

from solver.model import solve_exact
from solver.plan.audit import audit
from solver.scenario.check import build
from solver.search.polish import Polisher
from solver.search.sourcing.pivots import NODE, anneal, grow_tree
from solver.search.sourcing.transport import Transport
from tests.scenarios import hand_tables, order, random_tables, route, row
from tests.search.poor_plans import poor_plan


def tight_supply(seed, spare):
    rng = np.random.default_rng(seed)
    wanted = rng.integers(3, 15, 5)
    made = rng.multinomial(wanted.sum() + spare - 4, [0.25] * 4) + 1
    return hand_tables(
        vehicles=[row(vehicle="Truck", volume_capacity=20)],
        routes=[
            route(f"Plant {plant} > Shop {shop}", int(rng.integers(50, 200)), unit_cost=int(rng.integers(1, 6)))
            for plant in range(4)
            for shop in range(5)
        ],
        supply=[row(factory=f"Plant {plant}", product="Crate", capacity=int(most)) for plant, most in enumerate(made)],
        demand=[order(int(quantity), retailer=f"Shop {shop}") for shop, quantity in enumerate(wanted)],
    )


@pytest.mark.parametrize(("seed", "spare"), [(0, 0), (1, 0), (2, 3)])
def test_tight_supply_is_shared_out_at_the_optimum(seed, spare):
    scenario = build(tight_supply(seed, spare))[0]
    polisher, plan = Polisher(scenario, 0), poor_plan(scenario, 0)
    assert polisher.leading == ("sources",)
    for _ in range(4):
        plan = polisher.improve("sources", plan, [], None) or plan
    assert audit(scenario, plan) == []
    assert plan.cost == pytest.approx(solve_exact(scenario, inf).plan.cost)


def test_ample_supply_needs_no_such_step():
    assert "sources" not in Polisher(build(hand_tables())[0], 0).steps


@pytest.mark.parametrize("seed", range(6))
def test_a_hot_walk_keeps_every_rule_and_counts_its_cost_truly(seed):
    scenario = build(random_tables(seed, factories=3, solvable=True, pooled=True, whole=False))[0]
    plan = poor_plan(scenario, seed)
    transport = Transport(scenario, plan, 0)
    arcs, nodes, costs = transport.arcs, np.zeros(transport.nodes, NODE), np.zeros(2)
    grow_tree(arcs, nodes, np.argsort(-arcs["flow"]))
    anneal(arcs, nodes, transport.sources, np.arange(len(arcs)), arcs["flow"].copy(), costs, seed, 500, 100.0)
    walked = transport.plan(arcs["flow"])
    assert audit(scenario, walked) == []
    assert walked.cost == pytest.approx(plan.cost + costs[0])
