import random
from dataclasses import replace
from datetime import time

import numpy as np
import pytest

from solver.analysis.changes import Obstacle, apply_changes
from solver.analysis.checks import cheap_checks
from solver.analysis.diagnosis import as_fix, diagnose
from solver.analysis.limits import plan_usage
from solver.analysis.moving import move_goods
from solver.analysis.remedies import EVERY_OBSTACLE, find_remedy, find_settled_remedy
from solver.plan.audit import audit
from solver.plan.costing import recosted
from solver.scenario.check import build
from solver.search.replanning import replan
from tests.analysis.test_diagnosis import has_plan
from tests.scenarios import hand_tables, order, random_tables, route, row
from tests.search.version_2_cases import TWO_GOODS, carrier, legs, vans

TWO_VEHICLES = [row(vehicle="Truck", volume_capacity=10, carries="dry"), row(vehicle="Van", volume_capacity=10)]
WHOLE = {"Early window": 1, "Periods": 2, "Whole orders": "yes"}
BY_HAND = {
    "closes": (
        vans(sites=[row(site="Plant", opens=time(8, 55)), row(site="B", closes=time(9))]),
        ("Sites", 2, "Closes"),
        "No Truck from Plant can reach B before it closes at 09:00. Keep it open until 09:05.",
    ),
    "base closes": (vans(sites=[row(site="Plant", closes=time(0, 15))]), ("Sites", 0, "Closes"), "until 00:20"),
    "max km": (vans(terms={"max_km": 15}), ("Rounds", 0, "Max km"), "from 15 to 20"),
    "max hours": (vans({"Stop minutes": 50}, {"max_hours": 1}), ("Rounds", 0, "Max hours"), "from 1 to 1.25"),
    "too few vans": (vans(terms={"max_stops": 1, "max_trips": 1}), ("Rounds", 0, "Max trips"), "from 1 to 2"),
    "too few vans for the km": (vans(terms={"max_km": 23, "max_trips": 1}), ("Rounds", 0, "Max trips"), "from 1 to 2"),
    "frozen": (vans({"Frozen until": 1}), ("Settings", 0, "Value"), "Clear Frozen until"),
    "class": (
        hand_tables(vehicles=TWO_VEHICLES, demand=[order(1, product="Milk")], **TWO_GOODS),
        ("Vehicles", 0, "Carries"),
        "Add chilled to the Carries of Truck",
    ),
    "class and access": (
        hand_tables(
            vehicles=TWO_VEHICLES,
            routes=[route("Plant > Shop", 1, name) for name in ("Truck", "Van")],
            sites=[row(site="Shop", vehicles="Truck")],
            demand=[order(1, product="Milk")],
            **TWO_GOODS,
        ),
        ("Sites", 1, "Vehicles"),
        "Add Van to its Vehicles",
    ),
    "shelf": (hand_tables(sites=[row(site="Shop", shelf_capacity=7)]), ("Sites", 1, "Shelf capacity"), "from 7 to 10"),
    "shelf full of opening stock": (
        hand_tables(sites=[row(site="Shop", shelf_capacity=3)], policies=[row(site="Shop", opening_stock=4)]),
        ("Sites", 1, "Shelf capacity"),
        "from 3 to 10",
    ),
    "whole order": (
        hand_tables(WHOLE, sites=[row(site="Shop", deliveries_per_period=1)], demand=[order(15, 2)]),
        ("Sites", 1, "Deliveries per period"),
        "from 1 to 2",
    ),
    "no rate": (
        carrier(5, [row(up_to=10, price=50, to="Elsewhere")]),
        ("Rates", None, "To"),
        "No rate of Post covers Shop from Plant",
    ),
    "beyond the last band": (carrier(5, [row(up_to=0.5, price=50)]), ("Rates", 0, "Up to"), "from 0.5 to 1"),
    "consignments": (carrier(25, [row(up_to=10, price=5, max_trips=2)]), ("Rates", 0, "Max trips"), "from 2 to 3"),
    "lock outside the window": (
        hand_tables({"Periods": 2}, locks=[row(retailer="Shop", due=1, period=2)]),
        ("Locks", 0, "Period"),
        "Delete this lock",
    ),
    "lock beyond the supply": (
        hand_tables(
            {"Early window": 1},
            supply=[row(factory="Plant", product="Crate", capacity=5)],
            demand=[order(10, 2)],
            locks=[row(retailer="Shop", due=2, period=1)],
        ),
        ("Locks", 0, "Period"),
        "Delete this lock",
    ),
}


@pytest.mark.parametrize("way", BY_HAND)
def test_the_cell_is_named_and_the_change_is_enough(way):
    tables, place, words = BY_HAND[way]
    remedy = find_remedy(tables)
    (problem,) = as_fix(tables, remedy).problems
    assert (remedy.changes[0].blames, remedy.proven, remedy.enough) == (place, True, True)
    assert words in problem.message
    assert has_plan(apply_changes(tables, remedy.changes))


def test_a_whole_order_may_be_let_come_in_parts_instead():
    tables = BY_HAND["whole order"][0]
    assert "takes whole orders. The one due in period 2 comes to 2 trips" in cheap_checks(build(tables)[0])[1][0].text
    remedy = find_remedy(tables, EVERY_OBSTACLE - {Obstacle.DELIVERIES})
    assert [change.obstacle for change in remedy.changes] == [Obstacle.WHOLE]
    assert has_plan(apply_changes(tables, remedy.changes))


RELOADING = hand_tables(
    vehicles=[row(vehicle="Truck", volume_capacity=33, trips_per_period=1)],
    routes=[route("Plant > A > Depot > B", 500)],
    demand=[order(20, retailer=name) for name in "AB"],
    policies=[row(site="Depot", opening_stock=20)],
)
DETOUR = vans(terms={"max_km": 10, "returns": "no"}, distances=legs(PA=1, AB=1, PB=100))


@pytest.mark.parametrize("tables", [RELOADING, DETOUR])
def test_a_vehicle_may_reload_and_a_detour_may_be_the_only_way(tables):
    stranded, shortfalls = cheap_checks(build(tables)[0])
    assert (len(stranded), shortfalls, find_remedy(tables).changes) == (0, [], ())
    assert has_plan(tables)


@pytest.mark.parametrize(
    ("tables", "cell"),
    [
        (carrier(25, [row(up_to=5, price=4), row(up_to=10, price=5, max_trips=2)]), ("Rates", 1, "Max trips")),
        (
            hand_tables(
                vehicles=[row(vehicle=name, volume_capacity=4, trips_per_period=2) for name in ("Idle", "Truck")]
            ),
            ("Vehicles", 1, "Trips per period"),
        ),
    ],
)
def test_too_few_trips_are_blamed_on_the_cell_that_limits_them(tables, cell, ample):
    (finding,) = diagnose(tables, **ample).findings
    assert (finding.table, finding.row, finding.column) == cell


def test_too_few_vans_for_more_rounds_than_can_be_listed():
    shops = [row(site=f"Shop {number}", latitude=50, longitude=number / 100) for number in range(30)]
    tables = hand_tables(
        routes=[],
        sites=[row(site="Plant", latitude=50, longitude=1), *shops],
        rounds=[row(base="Plant", vehicle="Truck", trip_cost=20, max_trips=4)],
        demand=[order(2, retailer=each["Site"]) for each in shops],
    )
    (shortfall,) = cheap_checks(build(tables)[0])[1]
    assert shortfall.limits == {(Obstacle.ROUNDS, (0,))} and "at least 6 trips, but only 4" in shortfall.text
    remedy = find_settled_remedy(tables, EVERY_OBSTACLE)
    assert [change.text for change in remedy.changes] == ["Raise the Max trips of Truck at Plant from 4 to 6."]
    assert remedy.proven and remedy.enough


def around(scenario, plan):
    """All that the plan delivers must be delivered, and each limit is just what the plan uses."""
    used, orders = plan_usage(scenario, plan), scenario.orders.copy()
    orders["quantity"][scenario.order_index(plan.unmet)] -= plan.unmet["quantity"]
    orders = orders[orders["quantity"] > 1e-9]
    return replace(
        scenario,
        orders=orders,
        order_unmet=np.full(len(orders), np.inf),
        supply=used[Obstacle.SUPPLY],
        receiving=np.where(used[Obstacle.RECEIVING] > 0, used[Obstacle.RECEIVING], 0),
        storage=used[Obstacle.STORAGE],
        fleet=used[Obstacle.FLEET].max(axis=1),
        max_trips=used[Obstacle.MAX_TRIPS][: len(scenario.services)],
        most_deliveries=used[Obstacle.DELIVERIES].max(axis=1),
        shelf=np.where(np.isinf(scenario.shelf), np.inf, used[Obstacle.SHELF].max(axis=1)),
        rounds=tuple(
            replace(each, max_trips=used[Obstacle.ROUNDS][at].max()) for at, each in enumerate(scenario.rounds)
        ),
    )


@pytest.mark.parametrize("seed", range(24))
def test_a_scenario_built_around_a_plan_is_never_called_impossible(seed, monkeypatch):
    if seed % 8 > 5:
        monkeypatch.setattr("solver.analysis.elastic.FEW_ROUNDS", 0)
    parts = {"rounds": seed % 2 == 1, "carriers": seed % 4 == 3, "rules": seed % 3 == 0}
    tables = random_tables(seed, periods=1 + seed % 3, solvable=True, listed=0.5, **parts)
    one, other = random.Random(seed).sample(["Shop 1", "Shop 2", "Shop 3"], 2)
    tables["Routes"].append(route(f"Plant 1 > {one} > Depot 1 > {other}", 5, "Van"))
    scenario = build(tables)[0]
    plan = replan(scenario, None, moves=200, seed=seed)
    tight = around(scenario, plan)
    assert audit(tight, recosted(tight, replace(plan, unmet=plan.unmet[:0]))) == []
    stranded, shortfalls = cheap_checks(tight)
    assert (len(stranded), shortfalls) == (0, [])
    assert not move_goods(tight, [], {Obstacle.ORDER: 1.0}, None).proven
