import numpy as np
import pytest

from solver.model import cbc
from solver.model.formulation import COMPACT, TRACED, build_model
from solver.model.loading import plan_from
from solver.model.scope import flows_on, part_of_plan
from solver.plan.audit import audit
from solver.plan.loads import load_vehicles
from solver.plan.plan import SHIPMENT
from solver.scenario.check import build
from solver.search.polish import Polisher, is_small, prove
from tests.scenarios import hand_tables, order, random_tables, route, row, with_firm_trips
from tests.search.poor_plans import poor_plan


def scenario_of(seed):
    tables = random_tables(seed, solvable=True, pooled=seed % 2 == 0)
    return build(with_firm_trips(tables, seed) if seed % 3 == 0 else tables)[0]


@pytest.mark.parametrize("seed", range(12))
def test_a_part_of_a_plan_admits_the_plan_and_prices_changes_truly(seed):
    scenario, rng = scenario_of(seed), np.random.default_rng(seed)
    plan = poor_plan(scenario, seed)
    flows = flows_on(scenario, scenario.rides)
    scope = part_of_plan(scenario, plan, flows[rng.random(len(flows)) < 0.4], narrow=True)
    for formulation in (COMPACT, TRACED):
        model = build_model(scope, formulation)
        now = np.concatenate([scope.dispatches["trips"], scope.flows["quantity"]])
        present = cbc.solve_fixed(model.program, np.concatenate([model.trips, model.flow]), now)
        assert present.values is not None
        start = present.values
        best = cbc.solve(model.program, cbc.Effort(nodes=20, settings=cbc.BARE), start)
        better = plan_from(model, best.values)
        assert audit(scenario, better) == []
        if scenario.pooled:
            assert plan.cost - better.cost >= present.cost - best.cost - 1e-5


@pytest.mark.parametrize("seed", range(3))
def test_steps_give_cheaper_valid_plans_and_repeat(seed):
    scenario = build(random_tables(seed, solvable=True, retailers=2, factories=1, periods=3))[0]
    first, other = poor_plan(scenario, 0), poor_plan(scenario, 1)
    costs = []
    for _ in range(2):
        polisher, plan = Polisher(scenario, seed), first
        for step in reversed(polisher.steps):
            if better := polisher.improve(step, plan, [other], None):
                assert audit(scenario, better) == []
                assert better.cost < plan.cost
                plan = better
        costs.append(plan.cost)
    assert costs[0] == costs[1] < first.cost


def plan_of(scenario, *shipments):
    """From (route, period, quantity), for one product on simple routes."""
    routes = [service.route for service in scenario.services]
    rows = [(routes.index(name), period, 0, 1, 0, quantity) for name, period, quantity in shipments]
    return load_vehicles(scenario, np.array(rows, SHIPMENT))


def test_the_flows_step_moves_goods_without_adding_trips():
    scenario = build(hand_tables({"Early window": 1, "Early penalty": 1}, demand=[order(2, 1), order(9, 2)]))[0]
    plan = plan_of(scenario, ("Plant - Shop", 1, 10), ("Plant - Shop", 2, 1))
    assert plan.cost == 208
    assert Polisher(scenario, 0).improve("flows", plan, [], None).cost == 200


def test_the_trunk_step_merges_supplies_and_leaves_deliveries():
    tables = hand_tables(
        routes=[route("Plant > Depot", 100), route("Depot > Shop", 10)],
        demand=[order(5, 1), order(5, 2)],
        policies=[row(site="Depot", holding_cost=1)],
    )
    scenario = build(tables)[0]
    plan = plan_of(scenario, *((name, period, 5) for name in ("Plant - Depot", "Depot - Shop") for period in (1, 2)))
    assert Polisher(scenario, 0).improve("trunk", plan, [], None).cost == 100 + 20 + 5


def test_the_elite_step_takes_the_better_half_of_each_plan():
    routes = [
        route(f"Plant > {shop}", 100, period=period) | {"Trip cost": cost}
        for shop, costs in (("Shop", (50, 100)), ("Kiosk", (100, 50)))
        for period, cost in enumerate(costs, 1)
    ]
    scenario = build(hand_tables({"Late window": 1}, routes=routes, demand=[order(5), order(5, retailer="Kiosk")]))[0]
    one, other = (plan_of(scenario, ("Plant - Shop", period, 5), ("Plant - Kiosk", period, 5)) for period in (1, 2))
    assert Polisher(scenario, 0).improve("elite", one, [other], None).cost == 100


def test_a_small_scenario_is_proven_and_a_large_one_is_not_tried():
    scenario = build(hand_tables(demand=[order(21)]))[0]
    assert is_small(scenario)
    assert prove(scenario, None, None).plan.status == "optimal"
    assert not is_small(build(random_tables(0, retailers=40, periods=12, products=5))[0])


def test_a_proof_that_is_stopped_claims_nothing_and_keeps_its_start():
    scenario = build(random_tables(1, solvable=True, retailers=5))[0]
    start = poor_plan(scenario, 0)
    outcome = prove(scenario, start, 60, stop=lambda: True)
    assert not outcome.infeasible
    assert outcome.bound < 0.999 * outcome.plan.cost <= start.cost
