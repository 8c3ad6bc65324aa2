"""Files as format version 2 was first written. Every later release must open them, so they are never made again."""

from pathlib import Path

import pytest

from solver.excel.importing import import_file
from solver.excel.plan_reader import read_plan_sheets
from solver.excel.reader import load_scenario, read_scenario
from solver.plan.audit import audit
from solver.plan.sheets import plan_from_sheets
from solver.scenario.scenario import RouteKind
from solver.scenario.sent import Record

FILES = Path(__file__).parent / "version-2"
COST = 3560.382


@pytest.fixture(scope="module")
def scenario():
    _, scenario, warnings = load_scenario(FILES / "scenario.xlsx")
    assert warnings == []
    return scenario


def test_the_scenario_keeps_its_meaning(scenario):
    assert (scenario.version, len(scenario.sites), len(scenario.orders), scenario.periods) == (2, 43, 288, 5)
    assert scenario.orders["quantity"].sum() == 4164
    assert (len(scenario.rounds), len(scenario.lanes), len(scenario.locks), scenario.firm_trips.sum()) == (4, 74, 15, 2)
    depot, york = scenario.sites.index("Leeds depot"), scenario.sites.index("York")
    assert (scenario.most_deliveries[york], scenario.shelf[york], scenario.whole_orders[york]) == (2, 30, False)
    assert scenario.handling_cost[depot] == 1.5
    assert tuple(scenario.roads.legs(depot, york)) == (41, 48)


def test_the_scenario_can_be_saved_over_without_loss():
    assert read_scenario(FILES / "scenario.xlsx").extras == []


def test_what_was_sent_is_still_known():
    (sent,) = Record(read_scenario(FILES / "scenario.xlsx").tables).sendings
    assert sent.quantity == 12


@pytest.mark.parametrize("name", ["plan.xlsx", "scenario.xlsx"])
def test_the_plan_keeps_every_rule_and_its_cost(scenario, name):
    sheets = read_scenario(FILES / name).plan_sheets if name == "scenario.xlsx" else read_plan_sheets(FILES / name)
    plan = plan_from_sheets(scenario, sheets)
    assert audit(scenario, plan) == []
    assert {route.kind for route in plan.routes} >= {RouteKind.ROUND, RouteKind.CARRIER}
    assert plan.cost == pytest.approx(COST)
    assert plan.bound > 0  # so its fingerprint is still known


def test_a_remembered_import_still_applies(tmp_path):
    export = tmp_path / "orders.csv"
    export.write_text(
        "Order no,Customer,Item,Delivery date,Cases,Status\n"
        "SO-60001,York,TEA-24,2027-03-03,7,open\n"
        "SO-60002,Ripon,TEA-24,2027-03-04,9,cancelled\n"
    )
    imported = import_file(export, read_scenario(FILES / "scenario.xlsx").tables, str(FILES / "import.json"))
    assert imported.tables["Demand"].values("Quantity") == [7]
