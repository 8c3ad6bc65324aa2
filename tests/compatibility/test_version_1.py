"""Files as release 1.0.0 wrote them. Every later release must open them, so they are never made again."""

from pathlib import Path

import pytest

from solver.excel.importing import import_file
from solver.excel.plan_reader import read_plan_sheets
from solver.excel.reader import load_scenario, read_scenario
from solver.plan.audit import audit
from solver.plan.sheets import plan_from_sheets

FILES = Path(__file__).parent / "version-1"
COST = 21064.081


@pytest.fixture(scope="module")
def scenario():
    _, scenario, warnings = load_scenario(FILES / "scenario.xlsx")
    assert warnings == []
    return scenario


def test_the_scenario_keeps_its_meaning(scenario):
    assert (len(scenario.sites), len(scenario.services), len(scenario.orders), scenario.periods) == (29, 88, 426, 14)
    assert scenario.orders["quantity"].sum() == 11711
    assert scenario.firm_trips.sum() == 1
    assert str(scenario.start_date) == "2027-03-01"


def test_the_scenario_can_be_saved_over_without_loss():
    assert read_scenario(FILES / "scenario.xlsx").extras == []


@pytest.mark.parametrize("name", ["plan.xlsx", "plan-csv", "scenario.xlsx"])
def test_the_plan_keeps_every_rule_and_its_cost(scenario, name):
    sheets = read_scenario(FILES / name).plan_sheets if name == "scenario.xlsx" else read_plan_sheets(FILES / name)
    plan = plan_from_sheets(scenario, sheets)
    assert audit(scenario, plan) == []
    assert plan.cost == pytest.approx(COST)
    assert plan.bound > 0  # so its fingerprint is still known


def test_a_remembered_import_still_applies(tmp_path):
    export = tmp_path / "orders.csv"
    export.write_text("Client,Item,Day,Cases,State\nDole,Jam,2027-03-03,7,open\nDole,Jam,2027-03-04,9,closed\n")
    imported = import_file(export, read_scenario(FILES / "scenario.xlsx").tables, str(FILES / "import.json"))
    assert imported.tables["Demand"].values("Quantity") == [7]
