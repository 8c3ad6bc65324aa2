"""The rules of version 2 in the search for listed routes, alone: by hand, and against the exact model."""

import numpy as np
import pytest

from solver.model import solve_exact
from solver.plan.audit import audit
from solver.scenario.check import build
from solver.search.local.instance import lay_out
from solver.search.local.searcher import Searcher
from solver.search.local.tracing import trace
from tests.scenarios import hand_tables, order, random_tables, route, row, with_locks
from tests.search.version_2_cases import TWO_GOODS, carrier

EARLY = {"Early window": 1, "Periods": 2}
TRUCK, VAN = row(vehicle="Truck", volume_capacity=10), row(vehicle="Van", volume_capacity=5)
BOTH = [route("Plant > Shop", 100), route("Plant > Shop", 30, "Van")]
BY_HAND = {
    "a class takes its own vehicle, and the rest the cheap one": (
        hand_tables(
            vehicles=[TRUCK | row(carries="chilled"), VAN | row(carries="dry")],
            products=[row(product="Crate", **{"class": "dry"}), TWO_GOODS["products"][1]],
            supply=TWO_GOODS["supply"],
            routes=BOTH,
            demand=[order(5), order(2, product="Milk")],
        ),
        130,
    ),
    "a site's vehicles": (
        hand_tables(vehicles=[TRUCK, VAN], routes=BOTH, sites=[row(site="Shop", vehicles="Truck")]),
        100,
    ),
    "one delivery": (
        hand_tables(vehicles=[TRUCK, VAN], routes=BOTH, sites=[row(site="Shop", deliveries_per_period=1)]),
        100,
    ),
    "Handling and Volume cost": (
        hand_tables(
            routes=[route("Plant > Depot", 10), route("Depot > Shop", 10), route("Plant > Shop", 30, volume_cost=2)],
            sites=[row(site="Depot", handling_cost=4)],
        ),
        50,
    ),
    "a shelf": (hand_tables(EARLY, demand=[order(4), order(4, 2)], sites=[row(site="Shop", shelf_capacity=7)]), 200),
    "whole orders": (
        hand_tables(EARLY | {"Periods": 3, "Whole orders": "yes"}, demand=[order(6, t) for t in (1, 2, 3)]),
        300,
    ),
    "a lock to a period": (
        hand_tables(EARLY, demand=[order(4), order(4, 2)], locks=[row(retailer="Shop", due=2, period=2)]),
        200,
    ),
    "a lock to a vehicle": (
        hand_tables(vehicles=[TRUCK, VAN], routes=BOTH, locks=[row(retailer="Shop", due=1, period=1, vehicle="Truck")]),
        100,
    ),
    "a load declared in the next band": (
        carrier(490, [row(up_to=500, rate=10), row(up_to=1000, rate=8)], charged_by="weight"),
        4000,
    ),
    "small consignments": (carrier(6, [row(up_to=2, price=10), row(up_to=10, price=100)]), 30),
    "bands share Max trips": (carrier(6, [row(up_to=2, price=10, max_trips=2), row(up_to=10, price=100)]), 100),
    "bands share the fleet": (carrier(6, [row(up_to=2, price=10), row(up_to=4, price=45)], trips_per_period=2), 55),
}


def annealed(scenario, moves):
    searcher = Searcher(lay_out(scenario), 0)
    searcher.construct()
    best = searcher.snapshot()
    for heat in np.geomspace(0.5, 0.005, 20):
        searcher.anneal(moves // 20, heat * searcher.trip_price())
        best = min(best, searcher.snapshot(), key=lambda each: (not each.valid, each.cost))
    searcher.restore(best)
    return searcher


@pytest.mark.parametrize("name", BY_HAND)
def test_the_cheapest_plan_is_found_and_can_be_taken_over(name):
    tables, cost = BY_HAND[name]
    scenario = build(tables)[0]
    searcher = annealed(scenario, 400)
    plan = searcher.plan()
    assert (plan.cost, audit(scenario, plan)) == (pytest.approx(cost), [])
    searcher.restore(trace(searcher.instance, plan))
    assert searcher.plan().cost == pytest.approx(cost)


def test_random_rules_leave_a_plan_near_the_best_wherever_there_is_one():
    above = []
    for seed in range(15):
        tables = random_tables(seed, warehouses=1, retailers=2, periods=3, solvable=seed % 4 > 0, rules=True)
        scenario = build(tables if seed % 3 else with_locks(tables, seed))[0]
        plan, exact = annealed(scenario, 6000).plan(), solve_exact(scenario)
        assert (plan is None) == exact.infeasible
        if plan:
            assert audit(scenario, plan) == []
            above.append(plan.cost / exact.plan.cost - 1)
    assert min(above) > -1e-4
    assert np.median(above) < 0.01
    assert np.mean(above) < 0.03
