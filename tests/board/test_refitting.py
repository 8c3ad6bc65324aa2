from solver.board.board import faults_of
from solver.board.refitting import refit
from solver.plan.sheets import plan_sheets
from tests.board.boards import trips, van_board, waiting
from tests.plan.vans import van_scenario
from tests.scenarios import order

SENT = ("Van", 2, {"A": 4, "B": 4}), ("Van", 3, {"A": 2})
DEMAND = [order(4, 2, "A"), order(4, 2, "B"), order(2, 3, "A")]


def refitted(demand=DEMAND, **rules):
    old = van_board(*SENT, settings={"Periods": 3}, demand=DEMAND)
    scenario = van_scenario({"Periods": 3}, demand=demand, **rules)
    plan, notes = refit(scenario, plan_sheets(old.scenario, old.plan))
    return trips(scenario, plan), waiting(scenario, plan), [each.column for each in faults_of(scenario, plan)], notes


def test_a_new_order_waits_in_the_tray_and_makes_no_other_late():
    assert refitted([*DEMAND, order(5, 1, "A")]) == (list(SENT), ["A"], ["Unmet penalty"], [])


def test_a_cancelled_order_is_taken_off_its_own_trip_and_that_is_told():
    sent, tray, faults, notes = refitted(DEMAND[1:])
    assert (sent, tray, faults) == ([("Van", 2, {"B": 4}), SENT[1]], [], [])
    assert notes == ["No longer ordered: 4 for A, taken off Van in period 2."]


def test_a_trip_that_no_longer_fits_stays_and_is_named():
    assert refitted(van={"Volume capacity": 6}) == (list(SENT), [], ["Volume capacity"], [])


def test_an_order_that_is_put_off_stays_on_its_trip_and_is_too_early():
    assert refitted([DEMAND[0], order(4, 3, "B"), DEMAND[2]]) == (list(SENT), [], ["Early window"], [])
