import random
from dataclasses import replace

import numpy as np
import pytest

from solver.analysis.changes import Obstacle, apply_changes
from solver.analysis.checks import cheap_checks
from solver.analysis.diagnosis import Diagnosis, Fix, Impossible, as_fix, diagnose
from solver.analysis.remedies import find_remedy, find_unserved, settle
from solver.analysis.watch import Watch
from solver.model import solve_exact
from solver.plan.audit import audit
from solver.scenario.check import build
from solver.scenario.problems import Problem
from solver.search.options import Options
from solver.search.solve import solve
from tests.scenarios import hand_tables, order, random_tables, route, row

VIA_DEPOT = [route("Plant > Depot", 100), route("Depot > Shop", 50)]
SLOW_DEPOT = [route("Plant > Depot", 100, transit=1), route("Plant > Shop", 100)]

BY_HAND = {
    "supply": (hand_tables(supply=[row(factory="Plant", product="Crate", capacity=8)]), "Supply!D2", "from 8 to 10"),
    "supply over two periods": (
        hand_tables(
            {"Early window": 1}, supply=[row(factory="Plant", product="Crate", capacity=3)], demand=[order(10, 2)]
        ),
        "Supply!D2",
        "from 3 to 5",
    ),
    "closed": (hand_tables(calendar=[row(site="Shop", period=1, closed="yes")]), "Calendar!C2", "Open it"),
    "closed weekday": (
        hand_tables({"Start date": "2027-03-07"}, sites=[row(site="Plant", closed_weekdays="Sun")]),
        "Sites!E2",
        "closed on 7 March",
    ),
    "transit": (hand_tables(routes=[route("Plant > Shop", 100, transit=2)]), "Routes!G2", "from 2 to 0"),
    "window": (
        hand_tables({"Periods": 4, "Late window": 1}, routes=[route("Plant > Shop", 100, transit=2)]),
        "Settings!B3",
        "from 1 to 2",
    ),
    "timetable": (
        hand_tables({"Periods": 3}, routes=[route("Plant > Shop", 100, period=3)]),
        "Routes!D2",
        "does not run in period 1",
    ),
    "no route": (hand_tables(routes=VIA_DEPOT[:1], sites=[row(site="Shop")]), "Routes!A3", "Add Depot > Shop"),
    "no trunk": (hand_tables(routes=VIA_DEPOT[1:], sites=[row(site="Plant")]), "Routes!A3", "Add Plant > Depot"),
    "not made": (hand_tables(supply=[]), "Supply!A2", "does not make Crate"),
    "too large": (hand_tables(products=[row(product="Crate", volume=12)]), "Vehicles!B2", "from 10 to 12"),
    "receiving": (hand_tables(sites=[row(site="Shop", receiving_capacity=6)]), "Sites!D3", "from 6 to 10"),
    "fleet": (
        hand_tables(vehicles=[row(vehicle="Truck", volume_capacity=4, trips_per_period=1)]),
        "Vehicles!E2",
        "from 1 to 3",
    ),
    "three crates": (
        hand_tables(
            products=[row(product="Crate", volume=6)], demand=[order(3)], routes=[route("Plant > Shop", 1, max_trips=2)]
        ),
        "Routes!H2",
        "from 2 to 3",
    ),
    "three kinds of crate": (
        hand_tables(
            products=[row(product=name, volume=6) for name in "ABC"],
            supply=[row(factory="Plant", product=name) for name in "ABC"],
            demand=[order(1, product=name) for name in "ABC"],
            routes=[route("Plant > Shop", 1, max_trips=2)],
        ),
        "Routes!H2",
        "from 2 to 3",
    ),
    "forbidden": (
        hand_tables(firm_trips=[row(route="Plant - Shop", vehicle="Truck", period=1, trips=0)]),
        "Firm trips!D2",
        "from 0 to 1",
    ),
    "frozen": (hand_tables({"Frozen until": 1}), "Settings!B2", "Add 1 trip"),
    "safety stock": (
        hand_tables({"Periods": 2}, routes=SLOW_DEPOT, policies=[row(site="Depot", opening_stock=2, safety_stock=5)]),
        "Policies!E2",
        "starts with 2 Crate, below its Safety stock. Lower the Safety stock from 5 to 2",
    ),
    "storage": (
        hand_tables(
            routes=VIA_DEPOT,
            sites=[row(site="Depot", storage_capacity=4)],
            policies=[row(site="Depot", opening_stock=20)],
        ),
        "Sites!C3",
        "from 4 to 10",
    ),
}


def has_plan(tables):
    """By the planning model and the audit. Without costs, the first plan ends the search."""
    scenario = build(tables)[0]
    costs = ("trip_cost", "unit_cost", "price", "holding_cost", "early_penalty", "late_penalty")
    free = {name: 0 * getattr(scenario, name) for name in costs}
    for name in ("order_unmet", "outside_penalty", "safety_penalty"):
        free[name] = np.where(np.isinf(getattr(scenario, name)), np.inf, 0)[()]
    scenario = replace(scenario, **free)
    plan = solve_exact(scenario).plan
    return plan is not None and not audit(scenario, plan)


@pytest.mark.parametrize("way", BY_HAND)
def test_the_cell_and_the_amount_are_named_and_the_change_is_enough(way):
    tables, cell, words = BY_HAND[way]
    remedy = find_remedy(tables)
    (problem,) = as_fix(tables, remedy).problems
    assert (problem.cell, remedy.proven, remedy.enough) == (cell, True, True)
    assert words in problem.message
    assert has_plan(apply_changes(tables, remedy.changes))


def fill(tables, table, column, value, chance=1.0, rng=random):
    for cells in tables[table].rows:
        if rng.random() < chance:
            cells[tables[table].columns.index(column)] = value


def tightened(seed, way):
    """A random scenario with its soft rules made hard, and one kind of cell made much stricter."""
    rng, tables = random.Random(seed), random_tables(seed)
    soft = ("Unmet penalty", "Outside window penalty", "Safety penalty")
    tables["Settings"].rows = [cells for cells in tables["Settings"].rows if cells[0] not in soft[: 1 + seed % 3]]
    fill(tables, "Policies", "Unmet penalty", None)
    if way == "Closed":
        tables["Calendar"].rows = []
        for period in rng.sample(range(1, 5), 3):
            tables["Calendar"].append(row(site="Shop 1", period=period, closed="yes"))
    elif way == "Volume":
        fill(tables, "Products", way, 25)
        tables["Settings"].rows = [
            cells for cells in tables["Settings"].rows if cells[0] not in ("Loading", "Whole units")
        ]
        fill(tables, "Demand", "Quantity", 2)
    elif way == "Route":
        tables["Routes"].rows = [cells for cells in tables["Routes"].rows if "Shop 2" not in cells[1]]
    elif way == "Frozen until":
        tables["Settings"].append(row(setting=way, value=3))
    else:
        table, value = WAYS[way]
        fill(tables, table, way, value, 1 if way == "Transit" else 0.9, rng)
    return tables


WAYS = {
    "Capacity": ("Supply", 1),
    "Receiving capacity": ("Sites", 2),
    "Storage capacity": ("Sites", 0),
    "Trips per period": ("Vehicles", 0),
    "Volume": None,
    "Max trips": ("Routes", 0),
    "Transit": ("Routes", 2),
    "Safety stock": ("Policies", 30),
    "Closed": None,
    "Route": None,
    "Frozen until": None,
}


def check_diagnosis(tables):
    """Whether the scenario was impossible."""
    scenario = build(tables)[0]
    remedy = find_remedy(tables)
    stranded, shortfalls = cheap_checks(scenario)
    if has_plan(tables):
        assert not (remedy.changes or remedy.proven or len(stranded) or shortfalls)
        return False
    assert remedy.proven and remedy.enough
    assert has_plan(apply_changes(tables, remedy.changes))
    return True


@pytest.mark.parametrize("way", WAYS)
def test_random_scenarios_are_solvable_after_the_suggested_change(way):
    assert any([check_diagnosis(tightened(seed, way)) for seed in (2, 5, 7)])  # noqa: C419 (every seed is checked)


@pytest.mark.parametrize(("seed", "impossible"), [(369, True), (321, False), (1101, False)])
def test_a_fleet_that_would_do_in_fractions_is_judged_in_whole_trips(seed, impossible):
    tables = random_tables(seed, warehouses=2)
    tables["Settings"].rows = [cells for cells in tables["Settings"].rows if cells[0] != "Unmet penalty"]
    tables["Vehicles"].rows[0][4], tables["Vehicles"].rows[1][4] = random.Random(seed).randint(0, 1), 1
    assert check_diagnosis(tables) == impossible


def test_without_any_factory_the_warehouse_needs_opening_stock():
    tables = hand_tables(routes=[route("Depot > Shop", 50)], supply=[])
    remedy = find_remedy(tables)
    assert [change.obstacle for change in remedy.changes] == [Obstacle.OPENING_STOCK]
    assert has_plan(apply_changes(tables, remedy.changes))


def test_where_trips_are_too_many_to_model_a_search_finds_how_many_are_enough(monkeypatch):
    monkeypatch.setattr("solver.analysis.elastic.MOST_LIMITED_FLOWS", 100)
    shops, goods = [f"Shop {number}" for number in range(30)], [f"Product {number}" for number in range(25)]
    tables = hand_tables(
        {"Periods": 30},
        products=[row(product=name) for name in goods],
        vehicles=[row(vehicle="Truck", volume_capacity=30, trips_per_period=4)],
        routes=[route(f"Plant > {shop}", 100) for shop in shops],
        supply=[row(factory="Plant", product=name) for name in goods],
        demand=[order(1, 1, shop, name) for shop in shops for name in goods],
    )
    assert "need at least 30 trips, but only 4" in cheap_checks(build(tables)[0])[1][0].text
    rough = find_remedy(tables)
    settled = settle(tables, rough)
    assert (rough.enough, rough.is_settled, settled.is_settled) == (True, False, True)
    assert [change.text for change in settled.changes] == ["Raise the Trips per period of Truck from 4 to 30."]


def test_only_the_orders_that_must_go_short_are_named():
    supply = [row(factory="Plant", product="Crate", capacity=8)]
    tables = hand_tables(supply=supply, demand=[order(5, 1), order(11, 2), order(8, 3)])
    assert find_unserved(tables).quantities.tolist() == [0, 3, 0]


def test_the_diagnosis_offers_other_ways_and_a_scenario_of_what_can_be_served():
    tables = hand_tables({"Periods": 2}, routes=[route("Plant > Shop", 100, transit=1)], demand=[order(4), order(6, 2)])
    found = diagnose(tables, seconds=120, patience=120)
    assert found.impossible
    assert [problem.cell for problem in found.orders] == ["Demand!D2"]
    assert [[each.cell for each in fix.problems] for fix in found.remedies] == [["Policies!A2"], ["Routes!G2"]]
    assert all(has_plan(fix.apply(tables)) for fix in found.remedies)
    assert solve_exact(build(found.servable)[0]).plan.unmet["quantity"].tolist() == [4]
    assert "Routes!G2" in found.text and "Routes!G2" in found.sheets()["Why no plan"]["Cell"].tolist()


def test_a_run_ends_with_the_diagnosis_where_the_cheap_checks_see_nothing():
    tables = hand_tables(routes=VIA_DEPOT, sites=[row(site="Depot", receiving_capacity=4)])
    scenario = build(tables)[0]
    stranded, shortfalls = cheap_checks(scenario)
    assert not len(stranded) and not shortfalls
    with pytest.raises(Impossible, match=r"Sites!D3: Raise the Receiving capacity of Depot from 4 to 10"):
        options = Options(120, workers=1, method="exact")
        with Watch(tables, scenario, options) as watch:
            solve(scenario, options, progress=watch.progress, stop=watch.stop)


def test_the_same_advice_is_given_once():
    fixes = tuple(Fix((), (Problem(words, "Vehicles!E2"),), True) for words in ("Hire two", "Hire two", "Hire a van"))
    text = Diagnosis(True, remedies=fixes).text
    assert (text.count("Hire two"), text.count("Hire a van"), text.count("Or instead")) == (1, 1, 1)
