import subprocess
import sys
from pathlib import Path

import openpyxl
import pytest

import freightplan
from solver import cli
from solver.excel.plan_writer import write_plan
from solver.excel.reader import load_scenario
from solver.excel.scenario_writer import write_scenario
from solver.model import solve_exact
from solver.scenario.check import build
from tests.scenarios import hand_tables, order, row

ROOT = Path(__file__).parents[2]


@pytest.fixture
def week(tmp_path, monkeypatch):
    """week.xlsx, and plan.xlsx, which brings the second order a period early."""
    monkeypatch.chdir(tmp_path)
    settings = {"Periods": 3, "Early window": 1, "Late window": 1, "Early penalty": 1, "Late penalty": 3}
    tables = hand_tables(settings, demand=[order(4, 1), order(5, 2), order(10, 3)])
    scenario = build(tables)[0]
    write_scenario(tables, tmp_path / "week.xlsx")
    write_plan(scenario, solve_exact(scenario).plan, tmp_path / "plan.xlsx")


def command(line, *more):
    return cli.run([*line.split(), *more], screen=None)


def test_an_answer_is_printed_and_goes_into_the_workbook(week, capsys):
    assert command("explain week.xlsx plan.xlsx --due 2 --seconds 300 --workers 1 -o out.xlsx") == 0
    assert "on time would cost 7 more" in capsys.readouterr().out
    assert 7 in [cell for cells in openpyxl.load_workbook("out.xlsx")["Why early or late"].values for cell in cells]


def test_roll_then_move_a_trip_and_replan(week, capsys):
    assert command("roll week.xlsx plan.xlsx -o next.xlsx --rest rest.xlsx") == 0
    flags = "--seconds 60 --workers 1 --save-scenario firm.xlsx -o new.xlsx --move"
    assert command(f"replan next.xlsx rest.xlsx {flags}", "Plant - Shop", "Truck", "2", "1") == 0
    assert "costs 110 " in capsys.readouterr().out
    assert load_scenario(Path("firm.xlsx"))[1].firm_trips.tolist() == [[0, 1, 0]]
    assert "What changed" in openpyxl.load_workbook("new.xlsx").sheetnames


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("windows week.xlsx plan.xlsx -o plan.xlsx", "overwrite the input"),
        ("windows week.xlsx plan.xlsx --retailer Plant", "is not a retailer"),
        ("limits week.xlsx plan.xlsx --seconds 0", "above 0"),
        ("explain week.xlsx plan.xlsx --order SO-9", "no such order"),
        ("what-if week.xlsx", "at least one variant"),
        ("what-if week.xlsx --demand -1", "factor"),
        ("replan week.xlsx plan.xlsx -o new.xlsx --freeze soon", "must be a period"),
        ("replan week.xlsx plan.xlsx -o new.xlsx --freeze 2027-03-01", "no Start date"),
        ("roll week.xlsx plan.xlsx -o next.xlsx --periods 3", "horizon has 3 periods"),
        ("routes week.xlsx plan.xlsx", "Latitude and Longitude"),
    ],
)
def test_a_bad_request_exits_2_with_its_cause(week, capsys, line, message):
    assert command(line) == 2
    assert message in capsys.readouterr().err


def test_solve_exits_3_with_the_diagnosis_and_writes_nothing(tmp_path, capsys):
    write_scenario(hand_tables(supply=[row(factory="Plant", product="Crate", capacity=8)]), tmp_path / "short.xlsx")
    assert command("solve --workers 1", str(tmp_path / "short.xlsx"), "-o", str(tmp_path / "plan.xlsx")) == 3
    assert "Supply!D2: Raise the Capacity of Plant for Crate from 8 to 10." in capsys.readouterr().err
    assert not (tmp_path / "plan.xlsx").exists()


def test_a_script_needs_no_main_guard(week):
    script = f"""
import sys; sys.path.insert(0, {str(ROOT)!r})
import freightplan as fp
print("once")
found = fp.diagnose(fp.vary(fp.read("week.xlsx"), drop="Truck"), workers=1)
print(found.impossible, found.problems[0].cell, found.remedies[0].tables()["Vehicles"]["Trips per period"][0])
"""
    Path("script.py").write_text(script)
    done = subprocess.run([sys.executable, "script.py"], capture_output=True, text=True, check=True)
    assert done.stdout.split() == ["once", "True", "Vehicles!E2", "1"]


def test_python_edits_give_new_scenarios(week):
    scenario = freightplan.read("week.xlsx")
    edited = freightplan.firm(freightplan.freeze(scenario, "plan.xlsx", 1), [("Plant - Shop", "Truck", 3, 0)])
    assert edited.tables()["Firm trips"][["Period", "Trips"]].to_numpy().tolist() == [[1, 1], [3, 0]]
    assert scenario.tables()["Firm trips"].empty
