"""Sentences call a site by its Name. Cells and key columns keep its code."""

import re

import pytest

from solver.analysis.checks import cheap_checks
from solver.analysis.remedies import find_remedy
from solver.analysis.replanning import Replanned
from solver.analysis.savings import few_changes, main_changes
from solver.analysis.windows import price_windows
from solver.plan.sheets import plan_sheets
from solver.scenario.check import build
from solver.scenario.tables import copy_tables
from tests.analysis.test_diagnosis_version_2 import BY_HAND
from tests.plan.vans import trips_plan, van_scenario
from tests.scenarios import hand_tables, order, route, row

NAMES = {"Depot": {"Name": "Yard"}, "A": {"Name": "Ash Stores"}, "C": {"Name": "Corner Shop"}}
BLOCKED = {way: tables for way, (tables, *_) in BY_HAND.items()} | {
    "window": hand_tables({"Periods": 2}, routes=[route("Plant > Shop", 1, transit=1)]),
    "supply": hand_tables(supply=[row(factory="Plant", product="Crate", capacity=5)]),
    "dock": hand_tables(sites=[row(site="Shop", receiving_capacity=5)]),
    "closed": hand_tables(calendar=[row(site="Shop", period=1, closed="yes")]),
    "stock": hand_tables(
        supply=[], routes=[route("Depot > Shop", 1)], policies=[row(site="Depot", opening_stock=10, safety_stock=5)]
    ),
}


@pytest.mark.parametrize("way", BLOCKED)
def test_a_remedy_tells_names_and_writes_codes(way):
    plain, named = BLOCKED[way], copy_tables(BLOCKED[way])
    names = {code: f"No. {number}" for number, code in enumerate(plain["Sites"].values("Site"))}
    for cells in named["Sites"].rows:
        cells[named["Sites"].columns.index("Name")] = names[cells[0]]

    def told(tables):
        changes, shortfalls = find_remedy(tables).changes, cheap_checks(build(tables)[0])[1]
        return " ".join(each.text for each in (*changes, *shortfalls)), [each.cells for each in changes]

    text, cells = told(plain)
    assert cells
    assert told(named) == (re.sub(rf"\b({'|'.join(names)})\b(?! round)", lambda code: names[code[0]], text), cells)


def test_window_prices(ample):
    scenario = van_scenario({"Early window": 1}, sites=NAMES, demand=[order(4, 2, "A"), order(4, 1, "B")])
    plan = trips_plan(scenario, ("Van", 1, {"A": 4, "B": 4}))
    found = price_windows(scenario, plan, [scenario.sites.index("A")], **ample)
    assert "  Ash Stores, early: 62.50" in found.text
    assert set(found.table()["Retailer"]) == {"A"}


def test_main_changes():
    scenario = van_scenario(sites=NAMES)
    given = trips_plan(scenario, ("Van", 1, {"A": 4, "B": 4}), ("Freight", 1, {"C": 4}))
    found = trips_plan(scenario, ("Van", 1, {"A": 4, "B": 4, "C": 4}))
    first, *_ = few_changes(scenario, main_changes(scenario, given, found))
    assert first.startswith("Send 1 order by Van instead of Freight (Corner Shop)")


def test_the_deliveries_of_a_replan():
    scenario = van_scenario({"Late window": 1}, sites=NAMES)
    before = trips_plan(scenario, ("Van", 1, {"A": 4}), ("Van", 2, {"B": 4}), ("Freight", 1, {"C": 4}))
    after = trips_plan(scenario, ("Van", 2, {"A": 4, "B": 4}), ("Freight", 1, {"C": 4}))
    found = Replanned.since(plan_sheets(scenario, before), scenario, after, True)
    assert "now with Ash Stores" in found.text
    assert "  Ash Stores in period 1: nothing, instead of 4 by Van from Yard" in found.text
    assert set(found.deliveries["Retailer"]) == {"A"}
