"""The record of what has left, from the roll that writes it to the imports that are held against it."""

from datetime import date

import pytest

from gui import screen
from solver import cli
from solver.analysis.rolling import put_orders_back, roll_forward
from solver.excel import importing
from solver.excel.day import trips_of
from solver.excel.importing import memory
from solver.excel.plan_writer import write_plan
from solver.excel.reader import load_scenario
from solver.excel.scenario_writer import write_scenario
from solver.plan.costing import make_plan
from solver.scenario.check import build
from solver.scenario.problems import InputError
from tests.plan.vans import trips_plan, van_tables
from tests.scenarios import order, row

DUE = date(2027, 3, 2)


@pytest.fixture(autouse=True)
def no_remembered_imports(monkeypatch, tmp_path):
    monkeypatch.setattr(memory, "folder", lambda: tmp_path / "imports")


def monday(**sheets):
    demand = [order(10, DUE, "A") | {"Order": "SO1"}, order(4, DUE, "B") | {"Order": "SO2"}]
    return van_tables({"Start date": date(2027, 3, 1), "Periods": 3, "Early window": 1}, demand=demand, **sheets)


def plan_of(tables):
    return trips_plan(build(tables)[0], ("Van", 1, {"A": 4}), ("Van", 2, {"A": 6, "B": 4}))


@pytest.fixture
def rolled():
    """4 of the 10 crates of SO1 have left."""
    return roll_forward(monday(), plan_of(monday())).tables


@pytest.fixture
def export(tmp_path):
    def write(crates, due=DUE):
        lines = ["Order,Retailer,Product,Due date,Quantity", f"SO2,B,Crate,{DUE},4"]
        (tmp_path / "orders.csv").write_text("\n".join(lines + [f"SO1,A,Crate,{due},{crates}"] * bool(crates)))
        return tmp_path / "orders.csv"

    return write


def taken(tables, path, *answers):
    return importing.ready(importing.preview_file(path, tables, answers=answers)).tables


def owed(tables):
    return sum(cells[3] for cells in tables["Demand"].rows if cells[4] == "SO1")


def test_a_roll_records_what_left(rolled):
    assert rolled["Sent"].rows == [["A", "SO1", "Crate", DUE, 4, date(2027, 3, 1), "Depot", "Van", 10, "sent"]]


@pytest.mark.parametrize(
    ("listed", "answers", "left"),
    [(10, [], 6), (6, [], 6), (0, [], 0), (12, ["Take off SO1"], 8), (12, ["Keep SO1"], 12), (3, ["Take off all"], 0)],
)
def test_the_next_export_loses_what_has_left_once(rolled, export, listed, answers, left):
    once = taken(rolled, export(listed), *answers)
    assert owed(once) == left
    assert taken(once, export(listed)) == once


@pytest.mark.parametrize(("listed", "due"), [(12, DUE), (4, DUE), (7, DUE), (10, date(2027, 3, 3))])
def test_any_other_case_is_put_to_the_planner(rolled, export, listed, due):
    with pytest.raises(InputError, match="Order SO1 has changed since goods left"):
        taken(rolled, export(listed, due))


def test_an_old_export_does_not_bring_goods_back_unasked(rolled, export):
    booked = taken(rolled, export(6))
    with pytest.raises(InputError, match="had dropped the line"):
        taken(booked, export(10))
    assert owed(taken(booked, export(10), "Take off SO1")) == 6


@pytest.mark.parametrize("listed", [10, 6])
def test_a_failed_delivery_stays_owed_whatever_the_export_knows(rolled, export, listed):
    before, after = put_orders_back(rolled, ["SO1"]), put_orders_back(taken(rolled, export(listed)), ["SO1"])
    assert [owed(taken(tables, export(listed))) for tables in (before, after)] == [10, 10]
    with pytest.raises(InputError, match="nothing can be put back"):
        put_orders_back(before, ["SO1"])


def test_the_record_names_the_order_that_the_papers_named():
    demand = [order(4, 2, "A") | {"Order": number} for number in ("SO1", "SO2")]
    rates = [row(vehicle="Freight", to="Shops", up_to=500, price=9, transit=1) | {"From": "Depot"}]
    tables = van_tables(demand=demand, rates=rates)
    scenario = build(tables)[0]
    plan = trips_plan(scenario, ("Van", 2, {"A": 4}), ("Freight", 1, {"A": 4}))
    printed = [goods.order for trip in trips_of(scenario, plan, 1) for goods in trip.goods]
    assert roll_forward(tables, plan).tables["Sent"].values("Order") == printed == ["SO1"]


def test_firm_rounds_and_locks_move_with_the_horizon():
    firm = [row(vehicle="Van", period=1, stops="Depot > A"), row(vehicle="Van", period=2, stops="Depot > A > B")]
    locks = [
        row(retailer="A", order="SO1", quantity=4, period=1),
        row(retailer="B", order="SO2", period=2, route="Firm 2"),
    ]
    tables = monday()
    for name, rows in (("Firm rounds", firm), ("Locks", locks)):
        for cells in rows:
            tables[name].append(cells)
    scenario = build(tables)[0]
    goods = [(0, 1, 0, 1, 0, 4), (1, 2, 0, 1, 0, 6), (1, 2, 0, 2, 0, 4)]
    rolled = roll_forward(tables, make_plan(scenario, [(0, 1, 1), (1, 2, 1)], goods), keep_length=True)
    assert rolled.valid
    assert rolled.scenario.periods == 3
    assert [cells[1:] for cells in rolled.tables["Firm rounds"].rows] == [[1, "Depot > A > B", None, "Firm 2"]]
    assert rolled.scenario.locks[["quantity", "arrives", "service"]].tolist() == [(4, 1, 0)]


def test_the_commands_keep_the_record_in_the_workbook(tmp_path, export, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    write_scenario(monday(), tmp_path / "mon.xlsx")
    write_plan(build(monday())[0], plan_of(monday()), tmp_path / "plan.xlsx")
    assert cli.run(["roll", "mon.xlsx", "plan.xlsx", "-o", "rolled.xlsx"], screen) == 0
    assert cli.run(["import", "rolled.xlsx", str(export(12)), "-o", "tue.xlsx"], screen) == 2
    assert cli.run(["import", "rolled.xlsx", str(export(10)), "-o", "tue.xlsx"], screen) == 0
    capsys.readouterr()
    assert cli.run(["put-back", "tue.xlsx", "so1", "SO1", "-o", "back.xlsx"], screen) == 0
    assert capsys.readouterr().out == "Owed again:\n  Order SO1 for A: 4 Crate\n"
    assert [owed(load_scenario(tmp_path / name)[0]) for name in ("tue.xlsx", "back.xlsx")] == [6, 10]
