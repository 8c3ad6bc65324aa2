import pytest

from solver.plan.audit import audit
from solver.plan.costing import make_plan
from solver.plan.plan import Costs
from tests.plan.plans import milk_round, plan_of, scenario_of
from tests.scenarios import order, route, row


def test_each_part_of_the_cost():
    scenario, plan = milk_round()
    assert plan.costs == Costs(purchases=12, trips=250, unit_costs=4, holding=1 + 5 + 5, penalties=2 + 4 + 30)
    assert audit(scenario, plan) == []


def test_records_are_merged_and_sorted_and_dust_is_dropped():
    scenario = scenario_of({"Periods": 3}, demand=[order(10), order(3, 2)])
    goods = [(0, 2, 0, 1, 0, 3.00000004), (0, 1, 0, 1, 0, 4), (0, 1, 0, 1, 0, 6), (0, 3, 0, 1, 0, 1e-8)]
    plan = make_plan(scenario, [(0, 2, 1), (0, 3, 0), (0, 1, 1)], goods)
    assert plan.dispatches.tolist() == [(0, 1, 1), (0, 2, 1)]
    assert plan.shipments.tolist() == [(0, 1, 0, 1, 0, 10), (0, 2, 0, 1, 0, 3)]
    assert plan.loads.tolist() == [(0, 1, 0, 1, 0, 10, 1), (0, 2, 0, 1, 0, 3, 1)]


def test_goods_are_bought_at_the_price_of_the_period_in_which_they_board():
    scenario = scenario_of(
        routes=[route("Plant A > Plant B > Shop", 0, transit="1 > 0")],
        supply=[row(factory="Plant B", product="Crate", period=period, unit_cost=period * 3) for period in (1, 2)],
        demand=[order(10, 2)],
    )
    assert plan_of(scenario, [(0, 1, 1)], [(0, 1, "Plant B", "Shop", 10)]).costs.purchases == 60


def test_goods_between_warehouses_pay_the_holding_cost_of_the_one_they_left():
    scenario = scenario_of(
        {"Periods": 3},
        routes=[route("Depot A > Depot B", 0, transit=2), route("Plant > Shop", 0)],
        policies=[row(site="Depot A", opening_stock=5, holding_cost=3)],
        demand=[],
    )
    plan = plan_of(scenario, [(0, 1, 1)], [(0, 1, "Depot A", "Depot B", 5)])
    assert (plan.costs.holding, audit(scenario, plan)) == (30, [])


@pytest.mark.parametrize(
    ("rule", "due", "arrives", "early", "late", "outside"),
    [
        ("exact", 4, 3, 1, 0, 0),
        ("exact", 4, 1, 3, 0, 2),
        ("exact", 1, 4, 0, 3, 2),
        ("paper", 1, 4, 0, 3, 1),
        ("exact", 0, 2, 0, 1, 1),
        ("paper", 0, 2, 0, 1, 0),
        ("paper", -5, 2, 0, 1, 1),
    ],
)
def test_periods_early_late_and_outside_the_window(rule, due, arrives, early, late, outside):
    terms = {"Early window": 1, "Late window": 1, "Early penalty": 1, "Late penalty": 10, "Outside window penalty": 100}
    scenario = scenario_of(terms | {"Periods": 4, "Window rule": rule}, demand=[order(1, due)])
    plan = plan_of(scenario, [(0, arrives, 1)], [(0, arrives, "Plant", "Shop", 1)])
    assert (plan.costs.penalties, audit(scenario, plan)) == (early + 10 * late + 100 * outside, [])


def test_stock_below_its_floor_pays_the_safety_penalty():
    scenario = scenario_of(
        {"Periods": 2, "Safety penalty": 7},
        routes=[route("Plant > Depot > Shop", 0)],
        policies=[row(site="Depot", opening_stock=1, safety_stock=2, closing_stock=4)],
        demand=[],
    )
    plan = plan_of(scenario, [], [])
    assert (plan.costs.penalties, audit(scenario, plan)) == (7 * (1 + 3), [])


@pytest.mark.parametrize(
    ("given", "kept", "status"),
    [
        (100.00001, 100, "optimal"),
        (99.98, 99.98, "feasible"),
        (float("-inf"), 0, "feasible"),
        (float("nan"), 0, "feasible"),
    ],
)
def test_the_bound(given, kept, status):
    plan = plan_of(scenario_of(), [(0, 1, 1)], [(0, 1, "Plant", "Shop", 10)], bound=given)
    assert (plan.bound, plan.status) == (kept, status)
