import csv
from dataclasses import replace
from itertools import product
from math import inf
from pathlib import Path

import numpy as np
import pytest

from solver.excel.reader import load_scenario
from solver.model import cbc, solve_exact
from solver.model.exact import solve_whole
from solver.model.formulation import best_formulation, build_model
from solver.model.scope import whole_scenario
from solver.scenario.check import build
from solver.search import bound
from solver.search.bound import Bounder, graphs, legs, limits, paths, trips, upstream
from tests.scenarios import hand_tables, order, random_tables, route, row

CASES = Path(__file__).parents[3] / "shared/cases"
pytestmark = pytest.mark.filterwarnings("error::RuntimeWarning")


def final_bound(scenario, upper=inf, work=1000):
    return Bounder(scenario).improve(upper, work)


def by_hand(settings=None, **sheets):
    return build(hand_tables(settings, **sheets))[0]


@pytest.mark.parametrize("seed", range(16))
def test_no_plan_costs_less_than_the_bound(seed):
    scenario = build(random_tables(seed, retailers=2, periods=3, solvable=True))[0]
    cost = solve_whole(scenario, best_formulation(scenario), cbc.Effort(nodes=100, settings=cbc.QUICK)).plan
    cost = (cost or solve_exact(scenario).plan).cost
    assert 0.4 * cost <= final_bound(scenario, work=2) <= cost


@pytest.mark.parametrize("seed", range(24))
def test_with_free_trips_the_bound_is_the_optimum(seed):
    """No gap is left to hide in, so a rule that is priced too high or too low shows at once."""
    scenario = build(random_tables(seed, pooled=True, whole=False, solvable=seed % 2 == 0))[0]
    scenario = replace(
        scenario,
        trip_cost=0 * scenario.trip_cost,
        fleet=scenario.fleet + inf,
        paper_windows=False,
        order_unmet=np.minimum(scenario.order_unmet, 300),
        safety_penalty=min(scenario.safety_penalty, 300),
    )
    optimum = cbc.Relaxation(build_model(whole_scenario(scenario)).program).solve().cost
    assert 0.99 * optimum <= final_bound(scenario, optimum, work=6) <= optimum + 1e-6


SMALL_AND_LARGE = [row(vehicle="Van", volume_capacity=8), row(vehicle="Truck", volume_capacity=18)]
WORKED_BY_HAND = {
    "a part load pays for a whole trip": (300, {}, {"demand": [order(21)]}),
    "the cheapest mix of vehicles": (
        160,
        {},
        {
            "vehicles": SMALL_AND_LARGE,
            "routes": [route("Plant > Shop", 60, "Van"), route("Plant > Shop", 100)],
            "demand": [order(22)],
        },
    ),
    "crates that cannot share a truck": (
        300,
        {},
        {"products": [row(product="Crate", volume=12)], "vehicles": SMALL_AND_LARGE[1:], "demand": [order(3)]},
    ),
    "weight fills the truck first": (
        200,
        {},
        {
            "products": [row(product="Crate", weight=3)],
            "vehicles": [row(vehicle="Truck", volume_capacity=10, weight_capacity=20)],
        },
    ),
    "one tour serves two shops": (
        100,
        {},
        {"routes": [route("Plant > Shop > Kiosk", 100)], "demand": [order(2), order(3, retailer="Kiosk")]},
    ),
    "early delivery saves a trip": (
        106,
        {"Early window": 1, "Early penalty": 2},
        {"demand": [order(4), order(3, 2)]},
    ),
    "an overdue order is late only from period 1": (
        100 + 10 * 2 * (3 + 5),
        {"Periods": 3, "Late penalty": 3, "Outside window penalty": 5},
        {"routes": [route("Plant > Shop", 100, transit=2)], "demand": [order(10, -1)]},
    ),
    "the paper's window admits as much as the period's own demand": (
        100,
        {"Window rule": "paper", "Late penalty": 50},
        {"demand": [order(4), order(3, 2)]},
    ),
    "and charges for more": (
        100 + 3 * 7,
        {"Window rule": "paper", "Outside window penalty": 7, "Late penalty": 50},
        {"demand": [order(2), order(5, 2)]},
    ),
    "a small order is better left unmet": (40, {"Unmet penalty": 20}, {"demand": [order(2)]}),
    "a fleet of one": (
        100 + 5 * 50,
        {"Unmet penalty": 50},
        {"vehicles": [row(vehicle="Truck", volume_capacity=10, trips_per_period=1)], "demand": [order(15)]},
    ),
    "opening stock that nobody wants is kept": (
        100 + 2 * 990,
        {},
        {
            "routes": [route("Depot > Shop", 100), route("Plant > Depot", 100)],
            "policies": [row(site="Depot", opening_stock=1000, holding_cost=2)],
        },
    ),
    "closing stock is bought": (
        100 + 200,
        {},
        {
            "routes": [route("Depot > Shop", 100), route("Plant > Depot", 100)],
            "policies": [row(site="Depot", closing_stock=10)],
        },
    ),
    "one trunk trip for many weeks": (
        1000 + 12 + sum(range(12)),
        {},
        {
            "vehicles": SMALL_AND_LARGE[1:],
            "routes": [route("Plant > Depot", 1000), route("Depot > Shop", 1)],
            "policies": [row(site="Depot", holding_cost=1)],
            "demand": [order(1, period) for period in range(1, 13)],
        },
    ),
}


@pytest.mark.parametrize(("optimum", "settings", "sheets"), WORKED_BY_HAND.values(), ids=WORKED_BY_HAND)
def test_cases_worked_by_hand(optimum, settings, sheets):
    assert 0.99 * optimum <= final_bound(by_hand(settings, **sheets), optimum) <= optimum


def test_firm_trips_are_paid_even_if_idle():
    scenario = by_hand()
    firm = np.array([[0, 3]])
    assert final_bound(replace(scenario, firm_trips=firm, max_trips=firm.astype(float))) == pytest.approx(300, 1e-5)


@pytest.mark.parametrize("scale", [1e-4, 1e7])
def test_the_unit_of_quantity_does_not_matter(scale):
    scenario = by_hand(
        {"Whole units": "no"}, products=[row(product="Crate", volume=1 / scale)], demand=[order(21 * scale)]
    )
    assert 297 <= final_bound(scenario, 300) <= 300


@pytest.mark.parametrize("seed", range(30))
def test_the_mix_of_vehicles_is_the_best_of_all(seed):
    rng = np.random.default_rng(seed)
    corners, options = np.zeros(7, trips.CORNER), np.zeros(4, trips.OPTION)
    corners["slope"][:5] = -np.sort(-rng.uniform(2, 20, 5))
    corners["room"][1:] = *np.cumsum(widths := rng.uniform(1, 15, 5)), inf
    corners["earned"][1:6] = np.cumsum(widths * corners["slope"][:5])
    room, most, sent_anyway = rng.uniform(5, 30, 3), rng.choice([1, 2, 15], 3), float(rng.choice([0, 7]))
    cost = room * np.sort(rng.uniform(6, 12, 3))
    options["room"][:3], options["cost"][:3], options["most"][:3] = room, cost, most
    mixes = np.array(list(product(*(range(limit + 1) for limit in most))))[int(sent_anyway == 0) :]
    values = mixes @ cost - np.interp(sent_anyway + mixes @ room, corners["room"][:6], corners["earned"][:6])
    assert best_mix(corners, options, sent_anyway) == pytest.approx(values.min())


def best_mix(corners, options, room):
    return trips._best_mix.py_func(corners.view(np.recarray), options.view(np.recarray), 3, room)


def test_nothing_to_plan_costs_nothing():
    scenario = by_hand()
    scenario = replace(scenario, orders=scenario.orders[:0], order_unmet=scenario.order_unmet[:0])
    assert final_bound(scenario) == 0
    assert final_bound(replace(scenario, max_trips=0 * scenario.trip_cost)) == 0


def test_with_no_way_to_deliver_all_goes_unmet():
    scenario = by_hand({"Unmet penalty": 7})
    assert final_bound(replace(scenario, max_trips=0 * scenario.trip_cost)) == pytest.approx(70)


@pytest.mark.parametrize(
    "sheets",
    [{"supply": [row(factory="Plant", product="Crate", capacity=limit)]} for limit in (0, 9)]
    + [{"routes": [route("Plant > Shop", 100, max_trips=1)], "demand": [order(11)]}],
)
def test_it_ends_on_a_number_where_no_plan_exists(sheets):
    bounder = Bounder(by_hand(**sheets))
    assert 0 <= bounder.improve(inf, 1000) < inf
    assert bounder.converged


def test_the_bound_only_rises_and_repeats_exactly():
    scenario = build(random_tables(3, retailers=6, solvable=True))[0]
    first, second = ([bounder.improve(inf) for _ in range(3)] for bounder in (Bounder(scenario), Bounder(scenario)))
    assert first == second == sorted(first)
    assert first[0] > 0


@pytest.mark.skipif(not CASES.exists(), reason="needs the shared cases")
@pytest.mark.parametrize(
    ("name", "gap"),
    [
        ("regional/10-3-3-30-12.xlsx", 0.09),
        ("paper/3-3-3-3-6.xlsx", 0.01),
        ("running/tiny-1.xlsx", 0.15),
        ("public/3level-N50T15P1W20DD_DF1-unbal.xlsx", 0.001),
    ],
)
def test_known_cases(name, gap):
    with open(CASES / "values.csv") as file:
        known = next(float(line["cost"]) for line in csv.DictReader(file) if line["file"] == name)
    assert (1 - gap) * known <= final_bound(load_scenario(CASES / name)[1], known, work=5) <= known


def test_warming_up_compiles_all_that_any_scenario_needs():
    bound.warm_up()
    for seed in range(8):
        final_bound(build(random_tables(seed, products=1 + seed % 2, warehouses=1 + seed // 4))[0], work=1)
    kernels = graphs.lay_out, limits.move_prices, paths.route_orders, legs.cap_leg_prices, legs.move_leg_prices
    kernels += trips.send_trips, upstream.shortest_paths, upstream.send_back
    assert [len(kernel.signatures) for kernel in kernels] == [1] * len(kernels)
    assert bound.is_compiled()
