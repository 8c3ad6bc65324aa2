from dataclasses import replace

import numpy as np
import pytest

from solver.plan.costing import make_plan
from solver.plan.plan import DISPATCH, SHIPMENT, Costs
from solver.scenario.check import build
from solver.search.incumbent import Incumbent
from tests.scenarios import hand_tables, route

SCENARIO, _ = build(hand_tables(routes=[route("Plant > Shop", 100), route("Plant > Shop", 150) | {"Route": "Toll"}]))


def plan_on(route_name, quantity=10):
    service = [each.route for each in SCENARIO.services].index(route_name)
    shipments = np.array([(service, 1, 0, 1, 0, quantity)], SHIPMENT)
    return make_plan(SCENARIO, np.array([(service, 1, 1)], DISPATCH), shipments)


@pytest.fixture
def best():
    return Incumbent(SCENARIO, None)


def test_a_cheaper_plan_that_breaks_a_rule_does_not_displace_a_sound_one(best):
    best.offer_plan(plan_on("Toll"))
    best.offer_plan(plan_on("Plant - Shop", quantity=9))
    best.audit_now()
    assert best.cost == 150


def test_a_plan_that_understates_its_cost_is_refused(best):
    best.offer_plan(replace(plan_on("Toll"), costs=Costs(trips=1)))
    best.audit_now()
    assert best.plan is None


def test_a_bound_above_a_sound_plan_proves_nothing(best, false_bounds):
    best.offer_bound(90)
    best.offer_bound(170)
    best.offer_plan(plan_on("Toll"))
    assert (best.plan.bound, best.plan.status) == (90, "feasible")
    assert not best.is_optimal
    assert false_bounds.pop().startswith("The lower bound 170 is above a plan's cost of 150")


def test_a_bound_that_meets_the_plan_proves_it(best):
    best.offer_plan(plan_on("Plant - Shop"))
    best.offer_bound(100 + 1e-9)
    assert best.is_optimal
    assert best.plan.bound == 100


def test_a_start_is_counted_afresh_and_its_old_bound_forgotten():
    best = Incumbent(SCENARIO, replace(plan_on("Toll"), costs=Costs(trips=70), bound=70))
    assert (best.cost, best.bound) == (150, 0)


def test_a_start_that_no_longer_fits_is_not_a_plan():
    assert Incumbent(SCENARIO, plan_on("Toll", quantity=4)).plan is None
