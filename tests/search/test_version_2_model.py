"""The rules of version 2 in the MIP, each on a case small enough to solve by hand."""

import random
from datetime import time
from itertools import combinations, permutations

import pytest

from solver.model import cbc, solve_exact
from solver.model.exact import solve_whole
from solver.model.formulation import best_formulation
from solver.model.given_routes import best_on_routes
from solver.plan.audit import audit
from solver.plan.costing import recosted
from solver.plan.listing import every_route
from solver.scenario.check import build
from solver.scenario.pricing import round_route, timetable
from solver.search import exact, paper
from solver.search.channel import LocalChannel
from solver.search.options import NoPlanFound, Options
from solver.search.polish import Polisher, is_small, prove
from solver.search.replanning import replan
from tests.scenarios import hand_tables, order, random_tables, route, row, with_firm_rounds, with_locks
from tests.search.version_2_cases import TWO_GOODS, carrier, legs, vans

TWO_VEHICLES = [route("Plant > Shop", 100), route("Plant > Shop", 130, "Van")]
PER_KG = [row(up_to=500, rate=10), row(up_to=1000, rate=8)]
CHEAP_SMALL = [row(up_to=2, price=10), row(up_to=10, price=100)]
EARLY = {"Early window": 1, "Periods": 2}
BY_HAND = {
    "one round for two shops": (vans(), 44),
    "a round that does not return": (vans(terms={"returns": "no"}), 34),
    "Cost per stop": (vans(terms={"cost_per_stop": 3}), 50),
    "Max stops": (vans(terms={"max_stops": 1}), 80),
    "Max km": (vans(terms={"max_km": 23}), 80),
    "Max hours with Stop minutes": (vans({"Stop minutes": 20}, {"max_hours": 1}), 80),
    "closing times": (vans(sites=[row(site=name, closes=time(0, 12)) for name in "AB"]), 80),
    "an order split over two rounds": (vans(demand=[order(14, retailer="A"), order(6, retailer="B")]), 84),
    "two trips of one round": (vans(demand=[order(20, retailer="A")]), 80),
    "a short cut unloads at its stop": (
        vans(
            {"Whole units": "yes"},
            {"returns": "no"},
            distances=legs(PA=1, AB=1, PB=100),
            demand=[order(1, retailer="A"), order(19, retailer="B")],
        ),
        22 + 120,
    ),
    "a short cut takes a drop of bulk goods": (
        vans(
            {"Whole units": "no"},
            {"returns": "no"},
            distances=legs(PA=1, AB=1, PB=100),
            demand=[order(1, retailer="A"), order(19, retailer="B")],
        ),
        44,
    ),
    "Max trips shared by all rounds": (vans({"Unmet penalty": 100}, {"max_stops": 1, "max_trips": 1}), 440),
    "a firm round stays, and has room": (vans(firm_rounds=[row(vehicle="Truck", period=1, stops="Plant > A")]), 80),
    "a larger weight is declared": (carrier(490, PER_KG, charged_by="weight"), 4000),
    "Weight per volume": (carrier(10, PER_KG, charged_by="weight", weight_per_volume=3), 300),
    "Round up to and Surcharge": (carrier(7, PER_KG, round_up_to=5, surcharge=0.1), 110),
    "Minimum": (carrier(2, [row(up_to=10, rate=5, minimum=30)]), 30),
    "several small consignments": (carrier(5, CHEAP_SMALL), 30),
    "Max trips of a lane": (carrier(5, [each | row(max_trips=2) for each in CHEAP_SMALL]), 100),
    "Deliveries per period of a carrier": (carrier(5, CHEAP_SMALL, shop={"deliveries_per_period": 2}), 100),
    "orders of two days in one band": (
        carrier(0, [row(up_to=10, price=50)], EARLY, demand=[order(4), order(4, 2)]),
        50,
    ),
    "Class": (
        hand_tables(
            vehicles=[row(vehicle="Truck", volume_capacity=10, carries="dry"), row(vehicle="Van", volume_capacity=10)],
            routes=TWO_VEHICLES,
            demand=[order(1, product="Milk")],
            **TWO_GOODS,
        ),
        130,
    ),
    "a site's Vehicles": (
        hand_tables(
            vehicles=[row(vehicle=name, volume_capacity=10) for name in ("Truck", "Van")],
            routes=TWO_VEHICLES,
            sites=[row(site="Shop", vehicles="Van")],
        ),
        130,
    ),
    "Deliveries per period, by single trips": (
        hand_tables(
            routes=[route("Plant > A > B > C", 100)],
            sites=[row(site=name, deliveries_per_period=1) for name in "ABC"],
            demand=[order(6, retailer=name) for name in "ABC"],
        ),
        300,
    ),
    "Deliveries per period, pooled": (
        hand_tables(
            {"Loading": "pooled"},
            routes=[route("Plant > A > B", 100), route("Plant > B", 150)],
            sites=[row(site="A", deliveries_per_period=1)],
            demand=[order(2, retailer="A"), order(18, retailer="B")],
        ),
        250,
    ),
    "Shelf capacity": (
        hand_tables(EARLY, sites=[row(site="Shop", shelf_capacity=7)], demand=[order(4), order(4, 2)]),
        200,
    ),
    "Whole orders": (
        hand_tables(
            {"Early window": 2, "Whole orders": "yes"},
            vehicles=[row(vehicle="Truck", volume_capacity=10, trips_per_period=1)],
            demand=[order(6, period) for period in (1, 2, 3)],
        ),
        300,
    ),
    "Handling cost": (
        hand_tables(
            routes=[route("Plant > Depot", 10), route("Depot > Shop", 10)], sites=[row(site="Depot", handling_cost=2)]
        ),
        40,
    ),
    "Volume cost and Weight cost": (
        hand_tables(
            products=[row(product="Crate", volume=0.5, weight=3)],
            routes=[route("Plant > Shop", 100, volume_cost=2, weight_cost=1)],
        ),
        140,
    ),
    "an order's own Unmet penalty": (
        hand_tables({"Unmet penalty": 50}, demand=[order(10) | row(unmet_penalty=3), order(10, 2)]),
        130,
    ),
    "Unlimited stock": (hand_tables({"Unlimited stock": "yes"}, routes=[route("Depot > Shop", 50)], supply=[]), 50),
    "a lock": (hand_tables(EARLY, demand=[order(4), order(4, 2)], locks=[row(retailer="Shop", due=2, period=2)]), 200),
}


@pytest.mark.parametrize("rule", BY_HAND)
def test_the_optimum_is_proven(rule):
    tables, cost = BY_HAND[rule]
    scenario = build(tables)[0]
    plan = prove(scenario, None, None).plan
    assert is_small(scenario)
    assert (plan.cost, plan.status, audit(scenario, plan)) == (pytest.approx(cost), "optimal", [])


@pytest.mark.parametrize("seed", range(12))
def test_the_cheapest_order_of_every_set_is_listed(seed):
    scenario = build(random_tables(seed, retailers=4, rounds=True))[0]
    listed = {
        (each.terms, *sorted(each.stops)): timetable(scenario, each) for each in every_route(scenario, 1000, loose=True)
    }
    cheapest = {}
    for index, terms in enumerate(scenario.rounds):
        shops = sorted(set(scenario.orders["retailer"].tolist()))
        for stops in (each for size in range(1, 5) for each in combinations(shops, size)):
            days = (timetable(scenario, round_route(scenario, index, each)) for each in permutations(stops))
            if prices := [day.price for day in days if not day.breaches]:
                cheapest[index, terms.base, *stops] = pytest.approx(min(prices))
    assert not any(day.breaches for day in listed.values())
    assert {key: day.price for key, day in listed.items()} == cheapest


@pytest.mark.parametrize("seed", range(9))
def test_a_random_optimum_passes_the_audit_and_meets_its_bound(seed):
    parts = {"rounds": seed % 3 != 1, "carriers": seed % 3 != 0, "rules": seed % 2 == 0}
    tables = random_tables(seed, factories=1, warehouses=1, periods=2, listed=0.4, solvable=True, **parts)
    tables = with_firm_rounds(tables, seed) if seed % 4 == 1 else with_locks(tables, seed) if seed % 4 == 2 else tables
    scenario = build(tables)[0]
    outcome = solve_exact(scenario)
    if outcome.plan is None:
        assert outcome.infeasible and seed % 4 in (1, 2)
    else:
        assert (outcome.plan.status, audit(scenario, outcome.plan)) == ("optimal", [])
        searched = replan(scenario, None, moves=300)
        assert searched is None or searched.cost >= outcome.bound - 1e-3


@pytest.mark.parametrize("seed", range(4))
def test_steps_on_a_part_of_a_plan_keep_the_rules(seed):
    tables = random_tables(seed, rules=True, solvable=True)
    scenario = build(tables)[0]
    rng, dear = random.Random(seed), tables["Routes"]
    for cells in dear.rows:
        cells[dear.columns.index("Trip cost")] = rng.randint(0, 200)
    start = plan = recosted(scenario, solve_exact(build(tables)[0]).plan)
    polisher = Polisher(scenario, seed)
    for step in polisher.steps * 2:
        plan = polisher.improve(step, plan, [start], None) or plan
        assert audit(scenario, plan) == []
    assert plan.cost < start.cost


def test_a_pooled_round_replaces_two_of_a_plan():
    scenario = build(vans())[0]
    apart = recosted(scenario, solve_exact(build(vans(terms={"max_stops": 1}))[0]).plan)
    better = best_on_routes(scenario, apart, {round_route(scenario, 0, scenario.retailers): None}, 60)
    assert (apart.cost, better.cost, better.bound, audit(scenario, better)) == (80, 44, 0, [])


@pytest.mark.parametrize("method", ["exact", "paper", "genetic"])
def test_the_papers_methods_plan_rounds_or_say_why_not(method):
    run, options = (exact if method == "exact" else paper).run, Options(60, method=method)
    run(build(vans())[0], options, None, channel := LocalChannel(60))
    assert min(plan.cost for plan in channel.plans) == 44
    shops = [row(site=f"Shop {number}", latitude=50, longitude=number / 100) for number in range(20)]
    tables = vans(distances=[], demand=[order(1, retailer=each["Site"]) for each in shops])
    tables["Sites"].rows = []
    for cells in [
        row(site="Plant", type="factory", latitude=50, longitude=1),
        *(each | row(type="retailer") for each in shops),
    ]:
        tables["Sites"].append(cells)
    with pytest.raises(NoPlanFound, match="list of every possible round"):
        run(build(tables)[0], options, None, LocalChannel(60))


@pytest.mark.parametrize("settings", [cbc.QUICK, {"cuts": "root"}])
def test_no_setting_of_cuts_brings_back_those_that_prove_a_dearer_plan_optimal(settings):
    """With probing, CBC calls a plan of 594.60 optimal here."""
    tables = random_tables(
        1033,
        retailers=4,
        periods=2,
        products=3,
        warehouses=1,
        solvable=True,
        rounds=True,
        carriers=True,
        rules=True,
        listed=0.4,
    )
    scenario = build(tables)[0]
    outcome = solve_whole(scenario, best_formulation(scenario), cbc.Effort(gap=1e-5, settings=settings))
    assert (outcome.plan.cost, outcome.bound) == pytest.approx((593.766, 593.766), abs=0.01)
