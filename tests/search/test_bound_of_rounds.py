"""The bound holds against every round and consignment that the rules allow."""

import csv
from dataclasses import replace
from itertools import permutations
from math import inf
from pathlib import Path

import numpy as np
import pytest

from solver.excel.reader import load_scenario
from solver.model import solve_exact
from solver.plan.audit import audit
from solver.scenario.check import build
from solver.scenario.pricing import lane_capacity, quote, round_route, timetable
from solver.search.bound import Bounder, listing
from solver.search.bound.consignments import consignments
from solver.search.bound.direct import BY_VISIT, VOLUME, WEIGHT, ordered
from solver.search.bound.distances import Profile
from solver.search.bound.visits import _Pricing
from tests.scenarios import hand_tables, order, random_tables, route, row, with_firm_rounds, with_locks

CASES = Path(__file__).parents[3] / "shared/cases"
pytestmark = pytest.mark.filterwarnings("error::RuntimeWarning")


def final_bound(scenario, upper=inf, work=3):
    return Bounder(scenario).improve(upper, work)


@pytest.mark.parametrize("seed", range(30))
def test_no_round_costs_less_than_its_visits_however_it_is_loaded(seed):
    scenario = build(random_tables(seed, retailers=4, rounds=True))[0]
    pricing, rng = _Pricing(scenario), np.random.default_rng(seed)
    retailers, total = pricing.distances.retailers, ordered(scenario).sum(axis=0)
    places = np.arange(len(retailers))
    profiles = [pricing.choose()[0], *(Profile(np.array([0, 20, 50]), rng.choice([0, 0.5, 1], 3)) for _ in range(2))]
    prices = [
        (by, pricing.prices(profile, by, places, pricing.distances.rows(places)))
        for profile in profiles
        for by in (VOLUME, WEIGHT, BY_VISIT)
    ]
    for at, terms in enumerate(scenario.rounds):
        room = np.minimum(scenario.capacity[terms.vehicle], total)
        for stops in (list(each) for last in places.tolist() for each in permutations(places, last + 1)):
            day = timetable(scenario, round_route(scenario, at, retailers[stops]))
            for by, (visit, rate) in () if day.breaches else prices:
                assert visit[at, stops].sum() + rate[at, stops].max() * room[by] <= day.price + 1e-9


@pytest.mark.parametrize("seed", range(20))
def test_no_consignment_costs_less_than_its_line(seed):
    scenario, rng = build(random_tables(seed, carriers=True))[0], np.random.default_rng(seed)
    for trip in consignments(scenario):
        lane = scenario.lane_of(trip["vehicle"], trip["origin"], trip["destination"])
        assert (trip["capacity"] == lane_capacity(scenario, lane)).all() and min(trip["price"], trip["rate"]) >= 0
        for size in rng.integers(1, 9, (12, 2)) * rng.choice([0.01, 0.5, 1], (12, 1)) @ scenario.size:
            assert trip["price"] + trip["rate"] * size[trip["by"]] <= quote(scenario, lane, *size[:2]).price + 1e-9


def small(seed):
    """With every rule of version 2, and often a firm round or a lock."""
    sizes = {"factories": 1, "warehouses": seed % 2, "retailers": 2 + seed % 3 // 2, "periods": 2}
    tables = random_tables(seed, **sizes, solvable=True, rounds=True, carriers=seed % 4 < 2, rules=True, listed=0.2)
    return build({0: with_firm_rounds, 1: with_locks}.get(seed % 5, lambda same, _: same)(tables, seed))[0]


@pytest.mark.parametrize("seed", range(16))
def test_no_bound_passes_the_optimum_over_all_rounds(seed):
    scenario = small(seed)
    outcome = solve_exact(scenario)
    if not outcome.infeasible:
        assert outcome.plan.status == "optimal" and audit(scenario, outcome.plan) == []
        assert 0 < final_bound(scenario, work=1) <= outcome.plan.cost


def one_base(legs, demand, settings=None, sites=(), **terms):
    return hand_tables(
        settings,
        routes=[],
        sites=[row(site=site) for site in ("Plant", *{each["Retailer"] for each in demand})] + list(sites),
        rounds=[row(base="Plant", vehicle="Truck", cost_per_km=1, **terms)],
        distances=[{"From": a, "To": b, "Km": km} for a, b, km in legs],
        demand=demand,
    )


TRIANGLE = [("Plant", "Shop", 50), ("Plant", "Kiosk", 50), ("Shop", "Kiosk", 10)]
TWO_HALVES = [order(5), order(5, retailer="Kiosk")]
PALLETS = [{"Vehicle": "Line", "From": "Plant", "To": "Shop", "Up to": n, "Price": 20 + 30 * n} for n in (1, 2, 3)]
WORKED_BY_HAND = {
    "full loads pay for the whole way": (2 * 130, one_base(TRIANGLE[:1], [order(20)], trip_cost=30)),
    "two halves share a round": (110 + 2 * 4, one_base(TRIANGLE, TWO_HALVES, cost_per_stop=4)),
    "a round that does not return": (50, one_base(TRIANGLE[:1], [order(10)], returns="no")),
    "one stop a round": (200, one_base(TRIANGLE, TWO_HALVES, max_stops=1)),
    "a shop out of reach goes unmet": (70, one_base(TRIANGLE[:1], [order(1)], {"Unmet penalty": 70}, max_km=99)),
    "a carrier's bands": (
        80,
        hand_tables(
            routes=[],
            sites=[row(site="Plant"), row(site="Shop")],
            vehicles=[row(vehicle="Line", round_up_to=1)],
            rates=PALLETS,
            demand=[order(2)],
        ),
    ),
    "volume, weight and handling costs": (
        200 + 10 * (2 + 3 * 0.5 + 4),
        hand_tables(
            products=[row(product="Crate", weight=3)],
            routes=[route("Plant > Depot", 100, volume_cost=2), route("Depot > Shop", 100, weight_cost=0.5)],
            sites=[row(site="Depot", handling_cost=4)],
        ),
    ),
}


@pytest.mark.parametrize(("optimum", "tables"), WORKED_BY_HAND.values(), ids=WORKED_BY_HAND)
def test_worked_by_hand(optimum, tables):
    assert 0.99 * optimum <= final_bound(build(tables)[0], optimum) <= optimum


def test_a_detour_may_be_shorter_than_the_direct_leg():
    legs = [("Plant", "Shop", 10), ("Shop", "Kiosk", 10), ("Plant", "Kiosk", 500), ("Kiosk", "Plant", 20)]
    assert 30 <= final_bound(build(one_base(legs, [order(1), order(9, retailer="Kiosk")]))[0]) <= 40


def test_merging_vehicles_only_lowers_their_terms(monkeypatch):
    scenario = build(random_tables(2, warehouses=0, rounds=True, carriers=True, solvable=True))[0]
    apart = listing.with_direct_trips(scenario)
    monkeypatch.setattr(listing, "MOST_APART", 0)
    merged = listing.with_direct_trips(replace(scenario))
    assert len(merged.services) < len(apart.services)
    assert 0 < final_bound(merged) <= 1.001 * final_bound(apart)


@pytest.mark.skipif(not CASES.exists(), reason="needs the shared cases")
@pytest.mark.parametrize(
    ("folder", "name", "share"),
    [
        ("", "rounds/10-2-2-60-12.xlsx", 0.75),
        ("", "wholesale/10-2-2-60-12.xlsx", 0.75),
        ("routing", "cvrp-X-n101-k25.xlsx", 0.8),
        ("routing", "depots-p01.xlsx", 0.7),
        ("routing", "irp2-S_abs5n10_5_H3.xlsx", 0.8),
    ],
)
def test_known_cases(folder, name, share):
    with open(CASES / folder / "values.csv") as file:
        known = next(float(line["cost"]) for line in csv.DictReader(file) if line["file"] == name)
    assert share * known <= final_bound(load_scenario(CASES / folder / name)[1], known) <= known
