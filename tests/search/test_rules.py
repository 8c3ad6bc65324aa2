"""For each rule, a scenario whose optimum can be worked out by hand. See `hand_tables` for what is not stated."""

from datetime import date

import pytest

from solver.model.cbc import Effort
from solver.model.exact import solve_whole
from solver.model.formulation import COMPACT, TRACED
from solver.plan.audit import audit
from solver.scenario.check import build
from solver.search import exact, memetic, paper
from solver.search.channel import LocalChannel
from solver.search.options import NoPlanExists, Options
from tests.scenarios import hand_tables, order, route, row


def method(run, **options):
    def solve(scenario):
        channel = LocalChannel()
        run(scenario, Options(**options), None, channel)
        return min(channel.plans, key=lambda plan: plan.cost), channel.bound

    return solve


def formulation(chosen):
    def solve(scenario):
        outcome = solve_whole(scenario, chosen, Effort())
        if outcome.infeasible:
            raise NoPlanExists
        return outcome.plan, outcome.bound

    return solve


OPTIMISERS = {
    "auto": method(memetic.run, iterations=30_000),
    "exact": method(exact.run, method="exact"),
    "compact": formulation(COMPACT),
    "traced": formulation(TRACED),
}
HEURISTICS = {"paper": method(paper.run, method="paper"), "genetic": method(paper.run, method="genetic")}

VIA_DEPOT = [route("Plant > Depot", 100), route("Depot > Shop", 10)]
TWO_DAYS = [order(5, 1), order(5, 2)]
TRUCK_AND_VAN = [row(vehicle="Truck", volume_capacity=10), row(vehicle="Van", volume_capacity=4)]
BIG_CRATES = {"products": [row(product="Crate", volume=12)], "demand": [order(3)]}
SMALL_TRUCK = row(vehicle="Truck", volume_capacity=18)

# name: (the optimum, or None where there is no plan; the scenario)
CASES = {
    "whole trips": (300, hand_tables(demand=[order(21)])),
    "cheapest mix of vehicles": (
        160,
        hand_tables(
            vehicles=TRUCK_AND_VAN,
            routes=[route("Plant > Shop", 100), route("Plant > Shop", 60, "Van")],
            demand=[order(13)],
        ),
    ),
    "price and unit cost": (
        100 + 20 + 30,
        hand_tables(
            routes=[route("Plant > Shop", 100, unit_cost=2)],
            supply=[row(factory="Plant", product="Crate", unit_cost=3)],
        ),
    ),
    "weight": (
        400,
        hand_tables(
            products=[row(product="Crate", weight=30)],
            vehicles=[row(vehicle="Truck", volume_capacity=10, weight_capacity=90)],
        ),
    ),
    "value": (
        200,
        hand_tables(
            products=[row(product="Crate", value=100)],
            vehicles=[row(vehicle="Truck", volume_capacity=10, value_capacity=500)],
        ),
    ),
    "a vast vehicle still costs a trip": (100, hand_tables(vehicles=[row(vehicle="Truck", volume_capacity=1e11)])),
    "supply": (
        100 + 150,
        hand_tables(
            routes=[route("Plant > Shop", 100), route("Plant B > Shop", 150)],
            supply=[row(factory=plant, product="Crate", capacity=6) for plant in ("Plant", "Plant B")],
        ),
    ),
    "too little supply": (None, hand_tables(supply=[row(factory="Plant", product="Crate", capacity=9)])),
    "max trips": (
        100 + 3 * 60,
        hand_tables(
            vehicles=TRUCK_AND_VAN,
            routes=[route("Plant > Shop", 100, max_trips=1), route("Plant > Shop", 60, "Van")],
            demand=[order(20)],
        ),
    ),
    "trips per period count over all routes": (
        200 + 2,
        hand_tables(
            {"Late window": 1, "Late penalty": 1},
            vehicles=[row(vehicle="Truck", volume_capacity=10, trips_per_period=1)],
            routes=[route("Plant > Shop", 100), route("Plant > Kiosk", 100)],
            demand=[order(5), order(2, retailer="Kiosk")],
        ),
    ),
    "two half trucks are not one truck": (
        None,
        hand_tables(
            vehicles=[row(vehicle="Truck", volume_capacity=10, trips_per_period=1)],
            routes=[route("Plant > Shop", 100), route("Plant > Kiosk", 100)],
            demand=[order(5), order(5, retailer="Kiosk")],
        ),
    ),
    "stops share the first leg": (
        200,
        hand_tables(routes=[route("Plant > Kiosk > Shop", 100)], demand=[order(6), order(6, retailer="Kiosk")]),
    ),
    "room freed at a stop is used again": (
        100,
        hand_tables(
            routes=[route("Plant > Kiosk > Plant B > Shop", 100)],
            supply=[row(factory=plant, product="Crate") for plant in ("Plant", "Plant B")],
            demand=[order(10), order(10, retailer="Kiosk")],
        ),
    ),
    "transit": (
        100 + 10 * 2 * 3,
        hand_tables({"Late window": 2, "Late penalty": 3}, routes=[route("Plant > Shop", 100, transit=2)]),
    ),
    "transit longer than the window": (
        None,
        hand_tables({"Periods": 3, "Late window": 1}, routes=[route("Plant > Shop", 100, transit=2)]),
    ),
    "dated tariff": (
        40 + 10,
        hand_tables(
            {"Early window": 1, "Early penalty": 1},
            routes=[route("Plant > Shop", 100), route("Plant > Shop", 40, period=1)],
            demand=[order(10, 2)],
        ),
    ),
    "holding": (
        100 + 20 + 5 * 2,
        hand_tables(routes=VIA_DEPOT, demand=TWO_DAYS, policies=[row(site="Depot", holding_cost=2)]),
    ),
    "storage": (220, hand_tables(routes=VIA_DEPOT, demand=TWO_DAYS, sites=[row(site="Depot", storage_capacity=4)])),
    "holding on the way between warehouses": (
        1 + 10 + 10 * 2 * 3,
        hand_tables(
            routes=[route("Depot > Depot B", 1, transit=2), route("Depot B > Shop", 10), route("Plant > Shop", 900)],
            demand=[order(10, 3)],
            policies=[row(site="Depot", holding_cost=3, opening_stock=10)],
        ),
    ),
    "opening stock": (10, hand_tables(routes=VIA_DEPOT, policies=[row(site="Depot", opening_stock=10)])),
    "stock that must make way": (
        10 + 7,
        hand_tables(
            routes=[*VIA_DEPOT, route("Depot > Depot B", 7)],
            sites=[row(site="Depot", storage_capacity=2)],
            policies=[row(site="Depot", opening_stock=20)],
        ),
    ),
    "safety stock": (
        110,
        hand_tables(routes=VIA_DEPOT, policies=[row(site="Depot", opening_stock=10, safety_stock=2)]),
    ),
    "safety penalty": (
        10 + 2 * 7,
        hand_tables(
            {"Safety penalty": 7}, routes=VIA_DEPOT, policies=[row(site="Depot", opening_stock=10, safety_stock=2)]
        ),
    ),
    "closing stock": (
        220,
        hand_tables(routes=VIA_DEPOT, demand=TWO_DAYS, policies=[row(site="Depot", closing_stock=1)]),
    ),
    "goods on the road": (
        10,
        hand_tables(routes=VIA_DEPOT, arrivals=[row(warehouse="Depot", product="Crate", period=1, quantity=10)]),
    ),
    "goods on the road use the dock first": (
        None,
        hand_tables(
            routes=VIA_DEPOT,
            sites=[row(site="Depot", receiving_capacity=9)],
            arrivals=[row(warehouse="Depot", product="Crate", period=1, quantity=4)],
        ),
    ),
    "receiving": (
        200 + 4,
        hand_tables({"Late window": 1, "Late penalty": 1}, sites=[row(site="Shop", receiving_capacity=6)]),
    ),
    "closed day": (
        100 + 10,
        hand_tables({"Late window": 1, "Late penalty": 1}, calendar=[row(site="Plant", period=1, closed="yes")]),
    ),
    "closed weekend": (
        100 + 20,
        hand_tables(
            {"Start date": date(2027, 5, 8), "Late window": 2, "Late penalty": 1},
            sites=[row(site="Shop", closed_weekdays="Sat, Sun")],
        ),
    ),
    "no window": (200, hand_tables(demand=TWO_DAYS)),
    "early window": (100 + 5 * 2, hand_tables({"Early window": 1, "Early penalty": 2}, demand=TWO_DAYS)),
    "late window": (100 + 5 * 3, hand_tables({"Late window": 1, "Late penalty": 3}, demand=TWO_DAYS)),
    "the paper's windows": (
        100 + 5,
        hand_tables({"Window rule": "paper", "Early penalty": 1, "Late penalty": 2}, demand=TWO_DAYS),
    ),
    "soft window": (
        100 + 5 * (1 + 4),
        hand_tables({"Outside window penalty": 4, "Early penalty": 1, "Late penalty": 2}, demand=TWO_DAYS),
    ),
    "overdue orders go first, and pay from the first period": (
        100 + 10 * 3,
        hand_tables(
            {"Periods": 3, "Late window": 3, "Late penalty": 3},
            routes=[route("Plant > Shop", 100, transit=1)],
            demand=[order(10, -1)],
        ),
    ),
    "a retailer's stock covers its first orders": (
        100,
        hand_tables(demand=TWO_DAYS, policies=[row(site="Shop", opening_stock=5)]),
    ),
    "unmet": (100 + 2 * 30, hand_tables({"Unmet penalty": 30}, demand=[order(12)])),
    "an order that nothing can serve": (
        10 * 30,
        hand_tables({"Unmet penalty": 30}, calendar=[row(site="Shop", period=1, closed="yes")]),
    ),
    "fractions fill vehicles": (200, hand_tables({"Whole units": "no"}, vehicles=[SMALL_TRUCK], **BIG_CRATES)),
    "pooled loading": (200, hand_tables({"Loading": "pooled"}, vehicles=[SMALL_TRUCK], **BIG_CRATES)),
    "each vehicle takes one crate": (300, hand_tables(vehicles=[SMALL_TRUCK], **BIG_CRATES)),
    "a larger vehicle beats a third trip": (
        250,
        hand_tables(
            vehicles=[SMALL_TRUCK, row(vehicle="Semi", volume_capacity=36)],
            routes=[route("Plant > Shop", 100), route("Plant > Shop", 250, "Semi")],
            **BIG_CRATES,
        ),
    ),
    "a third trip is not allowed, but another vehicle is": (
        400,
        hand_tables(
            vehicles=[SMALL_TRUCK, row(vehicle="Semi", volume_capacity=36)],
            routes=[route("Plant > Shop", 100, max_trips=2), route("Plant > Shop", 400, "Semi")],
            **BIG_CRATES,
        ),
    ),
    "goods that fit only in total": (
        None,
        hand_tables(vehicles=[SMALL_TRUCK], routes=[route("Plant > Shop", 100, max_trips=2)], **BIG_CRATES),
    ),
    "a unit larger than the vehicle": (
        500,
        hand_tables(
            vehicles=[row(vehicle="Truck", volume_capacity=10), row(vehicle="Semi", volume_capacity=36)],
            routes=[route("Plant > Shop", 10), route("Plant > Shop", 500, "Semi")],
            **BIG_CRATES,
        ),
    ),
    "firm trips leave even if idle": (
        300,
        hand_tables(firm_trips=[row(route="Plant - Shop", vehicle="Truck", period=1, trips=3)]),
    ),
    "a firm trip is used": (
        100 + 10,
        hand_tables(
            {"Late window": 1, "Late penalty": 1},
            firm_trips=[row(route="Plant - Shop", vehicle="Truck", period=2, trips=1)],
        ),
    ),
    "frozen periods": (100 + 10, hand_tables({"Late window": 1, "Late penalty": 1, "Frozen until": 1})),
}


@pytest.mark.parametrize("name", OPTIMISERS | HEURISTICS)
@pytest.mark.parametrize("case", CASES)
def test_rule(case, name):
    optimum, tables = CASES[case]
    scenario, solve = build(tables)[0], (OPTIMISERS | HEURISTICS)[name]
    if optimum is None:
        with pytest.raises(NoPlanExists):
            solve(scenario)
        return
    plan, bound = solve(scenario)
    assert audit(scenario, plan) == []
    assert bound - 1e-6 <= optimum <= plan.cost + 1e-6
    if name in OPTIMISERS:
        assert (plan.cost, bound) == pytest.approx((optimum, optimum), rel=1e-4)
