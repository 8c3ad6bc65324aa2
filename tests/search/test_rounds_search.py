"""The search for rounds and carriers alone, without CBC: by hand, on extreme data, and on random scenarios."""

from datetime import time

import numpy as np
import pytest

from solver.plan.audit import audit
from solver.scenario.check import build
from solver.search.replanning import replan
from solver.search.rounds.annealing import Annealing
from solver.search.rounds.searcher import RoundsSearcher
from tests.scenarios import order, random_tables, route, row, with_firm_rounds, with_locks
from tests.search.test_version_2_model import BY_HAND, EARLY
from tests.search.version_2_cases import TWO_GOODS, legs, vans

TRUCK, VAN = row(vehicle="Truck", volume_capacity=10), row(vehicle="Van", volume_capacity=10)
TRUCK_OR_VAN = [
    row(base="Plant", vehicle=name, trip_cost=cost, cost_per_km=1) for name, cost in (("Truck", 20), ("Van", 30))
]
TWO_DAYS = [order(4, 1, "A"), order(4, 2, "A")]
BULK = {"Whole units": "no"}
POST = {"Vehicle": "Post", "From": "Plant"}


def through_a_depot(trips):
    """The trunk trip costs 5. The Van's round costs 10 more than the Truck's."""
    return vans(
        vehicles=[TRUCK | row(trips_per_period=trips), VAN],
        routes=[route("Plant > Depot", 5)],
        rounds=[each | row(base="Depot") for each in TRUCK_OR_VAN],
        distances=[
            {"From": a, "To": b, "Km": km} for a, b, km in (("Depot", "A", 10), ("Depot", "B", 10), ("A", "B", 4))
        ],
    )


def van_or_post(price):
    return vans(vehicles=[TRUCK, row(vehicle="Post")], rates=[POST | row(to="B", up_to=10, price=price)])


RULES = {
    "opening hours that allow one order of calls": (
        vans(
            sites=[row(site="A", opens=time(9)), row(site="B", closes=time(8))],
            distances=legs(PA=10, PB=10, AB=4, BA=7),
        ),
        47,
    ),
    "back before the base closes": (vans(sites=[row(site="Plant", closes=time(0, 22))]), 80),
    "waiting counts against Max hours": (
        vans(terms={"max_hours": 1}, sites=[row(site="A", opens=time(12)), row(site="B", closes=time(8))]),
        80,
    ),
    "Max km met exactly": (vans(terms={"max_km": 24}), 44),
    "given Minutes": (
        vans(terms={"max_hours": 1}, distances=[*legs(PA=10, PB=10), legs(AB=4)[0] | row(minutes=50)]),
        80,
    ),
    "Transit, to which hours do not apply": (
        vans(
            {"Unmet penalty": 100},
            {"transit": 1},
            sites=[row(site="B", closes=time(0, 1))],
            demand=[order(1, 1, "A"), order(4, 2, "B")],
        ),
        100 + 40,
    ),
    "Max trips moves an order forward": (
        vans(EARLY, {"max_trips": 1}, demand=[order(10, 2, "A"), order(10, 2, "B")]),
        80,
    ),
    "a fleet that serves the trunk and a round": (through_a_depot(2), 49),
    "a fleet that the trunk uses up": (through_a_depot(1), 59),
    "a class on a round": (
        vans(
            vehicles=[TRUCK | row(carries="dry"), VAN],
            rounds=TRUCK_OR_VAN,
            demand=[order(4, 1, "A"), order(1, 1, "B", "Milk")],
            **TWO_GOODS,
        ),
        54,
    ),
    "a shop's Vehicles": (vans(vehicles=[TRUCK, VAN], rounds=TRUCK_OR_VAN, sites=[row(site="B", vehicles="Van")]), 54),
    "one delivery forbids a split": (
        vans(
            {"Unmet penalty": 100},
            sites=[row(site="A", deliveries_per_period=1)],
            demand=[order(14, 1, "A")],
        ),
        440,
    ),
    "two days on one round": (vans(EARLY, demand=TWO_DAYS), 40),
    "a shelf too small for two days": (vans(EARLY, sites=[row(site="A", shelf_capacity=7)], demand=TWO_DAYS), 80),
    "orders in parts": (vans({"Early window": 2}, {"max_trips": 1}, demand=[order(6, t, "A") for t in (1, 2, 3)]), 80),
    "whole orders": (
        vans(
            {"Early window": 2, "Whole orders": "yes"}, {"max_trips": 1}, demand=[order(6, t, "A") for t in (1, 2, 3)]
        ),
        120,
    ),
    "a lock on the day": (vans(EARLY, demand=TWO_DAYS, locks=[row(retailer="A", due=2, period=2)]), 80),
    "a lock on the vehicle": (
        vans(vehicles=[TRUCK, VAN], rounds=TRUCK_OR_VAN, locks=[row(retailer="A", due=1, period=1, vehicle="Van")]),
        54,
    ),
    "a frozen period sends no new round": (
        vans(EARLY | {"Frozen until": 1, "Unmet penalty": 100}, demand=TWO_DAYS),
        440,
    ),
    "scarce stock goes to the dearer order": (
        vans(
            supply=[row(factory="Plant", product="Crate", capacity=5)],
            demand=[order(4, 1, "A") | row(unmet_penalty=50), order(4, 1, "B") | row(unmet_penalty=90)],
        ),
        44 + 150,
    ),
    "a carrier dearer than the detour": (van_or_post(5), 44),
    "a carrier cheaper than the detour": (van_or_post(3), 43),
    "a shop that only another shop leads to": (vans(terms={"returns": "no"}, distances=legs(PA=10, AB=4)), 34),
    "a leg that cannot be driven": (vans(distances=legs(PA=10, PB=10)), 80),
    "a detour that keeps to Max km": (
        vans(terms={"returns": "no", "max_km": 5}, distances=legs(PA=1, AB=1, PB=100)),
        22,
    ),
    "no orders": (vans({"Periods": 1}, demand=[]), 0),
    "goods without volume": (
        vans(products=[row(product="Crate", volume=0, weight=2)], vehicles=[TRUCK | row(weight_capacity=16)]),
        44,
    ),
    "bulk goods that fill three vans exactly": (vans(BULK, demand=[order(30, 1, "A")]), 120),
    "bulk goods that use up the supply exactly": (
        vans(BULK | EARLY, supply=[row(factory="Plant", product="Crate", capacity=4)], demand=[order(8, 2, "A")]),
        80,
    ),
    "bulk goods that fill the dock exactly": (
        vans(BULK | EARLY, sites=[row(site="A", receiving_capacity=4)], demand=[order(8, 2, "A")]),
        80,
    ),
    "a vehicle that costs nothing": (vans(rounds=[row(base="Plant", vehicle="Truck")]), 0),
    "a shop too far for any round": (
        vans({"Unmet penalty": 100}, {"max_km": 30}, distances=legs(PA=10, PB=20, AB=20)),
        440,
    ),
    "a huge Unmet penalty": (vans({"Unmet penalty": 1e12}, {"max_km": 23}), 80),
    "an order of a hundred vans": (vans(demand=[order(995, 1, "A"), order(5, 1, "B")]), 4004),
    "a year": (vans({"Periods": 365}, demand=[order(4, 1, "A"), order(4, 365, "B")]), 80),
    "a supply of one a day": (
        vans(
            {"Early window": 100},
            supply=[row(factory="Plant", product="Crate", capacity=1)],
            vehicles=[row(vehicle="Truck", volume_capacity=1000)],
            demand=[order(100, 100, "A")],
        ),
        4000,
    ),
}
CASES = {name: case for name, case in BY_HAND.items() if case[0]["Rounds"].rows or case[0]["Rates"].rows} | RULES

# The search cuts an order only where a limit is reached, so these two are left to CBC.
FOR_CBC = ("a short cut takes a drop of bulk goods",)


@pytest.mark.parametrize("rule", CASES)
def test_the_search_reaches_the_optimum(rule):
    tables, cost = CASES[rule]
    scenario = build(tables)[0]
    plan = replan(scenario, None, moves=3000 if scenario.orders["quantity"].sum() < 50 else 100)
    assert audit(scenario, plan) == []
    if rule in FOR_CBC and plan.cost > cost:
        pytest.xfail("no move makes this cut")
    assert plan.cost == pytest.approx(cost)


def test_there_is_no_plan_where_a_shop_cannot_be_reached_in_time():
    assert replan(build(vans(sites=[row(site="B", closes=time(0, 5))]))[0], None, moves=300) is None


@pytest.mark.parametrize("seed", range(24))
def test_a_random_plan_passes_the_audit_and_a_search_from_it_ends_no_dearer(seed):
    parts = {"rounds": seed % 3 != 1, "carriers": seed % 3 != 0, "rules": seed % 5 != 0}
    tables = random_tables(seed, listed=0.4, solvable=True, **parts)
    tables = with_firm_rounds(tables, seed) if seed % 4 == 1 else with_locks(tables, seed) if seed % 4 == 2 else tables
    scenario = build(tables)[0]
    plan = replan(scenario, None, moves=40, seed=seed)
    if plan is None:
        assert seed % 4 in (1, 2)
    else:
        again = replan(scenario, plan, moves=10, seed=seed, heat=0)
        assert audit(scenario, plan) == audit(scenario, again) == []
        assert again.cost <= plan.cost + 1e-4 * plan.at_stake


@pytest.mark.parametrize("seed", range(12))
def test_a_snapshot_comes_back_as_it_was_however_low_the_fines(seed):
    """Orders that were left unmet must not be served on the way, by overloading a van or by a further trunk trip."""
    tables = random_tables(seed, listed=0.4, solvable=True, rounds=True, carriers=seed % 3 == 0)
    tables["Settings"].rows[:] = [each for each in tables["Settings"].rows if each[0] != "Unmet penalty"]
    tables["Settings"].rows.append(["Unmet penalty", 12])
    searcher = RoundsSearcher(build(tables)[0], seed)
    searcher.begin(None)
    Annealing(searcher, searcher.last_leg.scale(), 1.0).finish()
    searcher.anneal(200, 0.0, 0.01)
    before, cost = searcher.snapshot(), searcher.plan().cost
    searcher.last_leg.least_fines = np.zeros(2)
    searcher.last_leg.set_fines(np.full(2, 1e-6))
    searcher.restore(before)
    assert searcher.plan().cost == pytest.approx(cost)
