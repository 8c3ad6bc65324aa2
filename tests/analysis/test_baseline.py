"""Two depots 100 km apart on one road, with shop A at km 10 and shop B at km 80. A round costs 100, and 1 a km."""

import pytest

from solver.analysis.baseline import _Search, find_baseline
from solver.analysis.jobs import Stopped
from solver.analysis.territories import nearest_depots, within_territories
from solver.plan.audit import audit
from solver.scenario.check import build
from tests.plan.vans import trips_plan
from tests.scenarios import hand_tables, order, row

KM = {"Depot W": 0, "Depot E": 100, "A": 10, "B": 80}


def case(east_stock=99, **sheets):
    """The best plan is one round from the west on day 1, for 260."""
    usual = {
        "vehicles": [row(vehicle="Van", volume_capacity=20)],
        "routes": [],
        "supply": [],
        "sites": [row(site=name) for name in KM],
        "rounds": [row(base=base, vehicle="Van", trip_cost=100, cost_per_km=1) for base in ("Depot W", "Depot E")],
        "distances": [{"From": a, "To": b, "Km": abs(KM[a] - KM[b])} for a in KM for b in KM if a < b],
        "policies": [row(site="Depot W", opening_stock=99), row(site="Depot E", opening_stock=east_stock)],
        "demand": [order(4, 1, "A"), order(4, 2, "A"), order(4, 1, "B")],
    }
    scenario = build(hand_tables({"Early window": 1, "Periods": 2}, **usual | sheets))[0]
    return scenario, trips_plan(scenario, ("Van", 1, {"A": 8, "B": 4}))


@pytest.mark.parametrize(
    ("changes", "cost", "said"),
    [
        ({}, 120 + 120 + 140, "The plan costs 120 (31.6%) less than each order on its due day from its nearest depot."),
        ({"calendar": [row(site="A", period=2, closed="yes")]}, 120 + 140, "It brings 1 order on another day"),
        ({"east_stock": 1}, 260 + 120, "It sends 1 order from further away"),
    ],
)
def test_the_baseline_is_priced_by_the_scenario_and_says_where_it_bends(changes, cost, said):
    scenario, plan = case(**changes)
    found = find_baseline(scenario, plan, iterations=2000, workers=1)
    assert found.plan.cost == pytest.approx(cost) and not audit(scenario, found.plan)
    assert said in found.text and "2,000 moves" in found.text and "current cost" not in found.text


def test_a_baseline_that_is_the_plan_only_by_its_exceptions_is_not_called_the_due_day():
    scenario, plan = case(east_stock=0, calendar=[row(site="A", period=2, closed="yes")])
    said = find_baseline(scenario, plan, iterations=2000, workers=1).comparison
    assert said.startswith("There is no saving to show. The baseline makes an exception for 1 order")


def test_a_depot_that_cannot_get_the_goods_is_passed_over():
    assert nearest_depots(case()[0])[2:].tolist() == [[True, False], [False, True]]
    assert nearest_depots(case(east_stock=0)[0])[2:].tolist() == [[True, False], [True, False]]


def test_a_carrier_collects_at_the_nearest_depot_if_it_can():
    lanes = [("Depot W", "A"), ("Depot E", "A"), ("Depot W", "B")]
    scenario, _ = case(
        vehicles=[row(vehicle="Van", volume_capacity=20), row(vehicle="Post")],
        rates=[{"Vehicle": "Post", "From": one, "To": other, "Up to": 9, "Price": 50} for one, other in lanes],
    )
    kept = within_territories(scenario, nearest_depots(scenario)).lanes
    assert kept[["origin", "destination"]].tolist() == [(0, 2), (0, 3)]


def test_a_baseline_that_was_cut_short_claims_no_saving():
    with pytest.raises(Stopped):
        find_baseline(*case(), workers=1, stop=lambda: True)


def test_a_baseline_that_had_to_use_any_depot_says_so(monkeypatch):
    def only_the_last(search, variant, start, until_served=False, is_last=False):
        return run(search, variant, start, is_last=True) if is_last else None

    run = _Search.run
    monkeypatch.setattr(_Search, "run", only_the_last)
    found = find_baseline(*case(east_stock=1), iterations=2000, workers=1)
    assert found.comparison.endswith("less than each order on its due day from any depot.")
    assert "1 order from further away, wholly or in part, since no plan from the nearest depots was found" in found.text
