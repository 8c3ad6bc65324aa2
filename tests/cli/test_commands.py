import json
import os

import pandas as pd
import pytest

from tests.scenarios import order, route

SOLVE = "solve week.xlsx --method exact --workers 1 --seconds 600"


def total_cost(path):
    return pd.read_excel(path, "Summary", engine="openpyxl", index_col="Item")["Value"]["Total cost"]


def test_solve_writes_the_plan_the_papers_and_the_tables(command, week, tmp_path):
    week()
    status, said = command(f"{SOLVE} -o plan.xlsx --pdf papers.pdf --csv tables")
    assert status == 0
    assert "Total cost 200.00, with 2 trips. It is proven optimal." in said
    assert "\r" not in said  # the progress line is for terminals
    assert total_cost("plan.xlsx") == 200
    assert (tmp_path / "papers.pdf").read_bytes().startswith(b"%PDF")
    assert pd.read_csv("tables/Trips.csv")["Trips"].sum() == 2


def test_a_start_plan_is_adapted_to_new_orders(command, week):
    week()
    command(f"{SOLVE} -o monday.xlsx")
    week(demand=[order(25)])
    assert command(f"{SOLVE} -o tuesday.xlsx --start monday.xlsx")[0] == 0
    assert total_cost("tuesday.xlsx") == 300


@pytest.mark.parametrize("line", ["check week.xlsx", f"{SOLVE} -o plan.xlsx"])
def test_bad_data_exits_2_with_every_cell(command, week, line):
    week(demand=[order(-1), order(5, product="Crat")])
    status, said = command(line)
    assert status == 2
    assert "Demand!D2" in said
    assert "Demand!B3" in said
    assert os.listdir() == ["week.xlsx"]


def test_a_scenario_without_a_plan_exits_3(command, week):
    week(routes=[route("Plant > Shop", 100, max_trips=1)])
    status, said = command(f"{SOLVE} -o plan.xlsx")
    assert status == 3
    assert "Routes!H2" in said
    assert os.listdir() == ["week.xlsx"]


def test_too_little_time_exits_4(command, week, monkeypatch):
    monkeypatch.setattr("solver.search.solve.PUNCTUAL_OVERTIME", 0)
    monkeypatch.setattr("solver.search.solve.LAST_CALL_SECONDS", 0)
    week()
    status, said = command("solve week.xlsx -o plan.xlsx --method exact --seconds 1e-9")
    assert status == 4
    assert "more time" in said
    assert os.listdir() == ["week.xlsx"]


@pytest.mark.parametrize(
    ("line", "cause"),
    [
        ("solve week.xlsx -o week.xlsx", "overwrite the input"),
        ("solve week.xlsx -o ./old/../week.xlsx", "overwrite the input"),
        ("solve week.xlsx -o nowhere/plan.xlsx", "does not exist"),
        ("solve week.xlsx -o plan.xls", "must end in .xlsx"),
        ("solve week.xlsx -o plan.xlsx --pdf week.xlsx", "overwrite the input"),
        ("solve week.xlsx -o plan.xlsx --csv week.xlsx", "week.xlsx"),
        ("solve old -o plan.xlsx --csv old", "the input is there"),
        ("solve week.xlsx -o plan.xlsx --start week.xlsx", "week.xlsx"),
        ("solve week.xlsx -o plan.xlsx --seconds nan", "above 0"),
        ("solve week.xlsx -o plan.xlsx --elite 9", "elite"),
        ("solve missing.xlsx -o plan.xlsx", "missing.xlsx"),
        ("solve week.xlsx", "--output"),
        ("slove", "invalid choice"),
    ],
)
def test_a_mistaken_command_exits_2_and_writes_nothing(command, week, line, cause):
    path = week()
    before = path.read_bytes()
    os.mkdir("old")
    status, said = command(line)
    assert status == 2
    assert cause in said
    assert sorted(os.listdir()) == ["old", "week.xlsx"]
    assert path.read_bytes() == before


def test_the_example_checks_without_a_warning(command):
    assert command("example example.xlsx")[0] == 0
    assert command("check example.xlsx") == (
        0,
        "No errors: 29 sites, 5 products, 44 routes, 426 order lines, 14 periods.\n",
    )


def test_the_template_is_read_as_an_unfinished_scenario(command):
    assert command("template blank.xlsx")[0] == 0
    status, said = command("check blank.xlsx")
    assert status == 2
    assert "Products" in said


def test_an_export_replaces_the_orders_and_leaves_the_workbook_alone(command, week, tmp_path):
    before = week().read_bytes()
    columns = {"Retailer": "Client", "Product": "Item", "Period": "Day", "Quantity": "Cases"}
    (tmp_path / "erp.json").write_text(
        json.dumps({"format version": 1, "columns": columns, "skip": {"State": ["closed"]}})
    )
    header, closed = "Client;Item;Day;Cases;State\n", "Shop;Crate;1;90;closed\n"
    (tmp_path / "orders.csv").write_text(f"{header}{closed}Shop;Crate;1;35;open\n")
    line = f"{SOLVE} -o plan.xlsx --import orders.csv --matching erp.json"
    assert command(line)[0] == 0
    assert total_cost("plan.xlsx") == 400
    assert (tmp_path / "week.xlsx").read_bytes() == before

    (tmp_path / "orders.csv").write_text(header + closed)
    assert command(line)[0] == 2


def test_a_plan_given_as_the_scenario_is_called_a_plan(command, week):
    week()
    command(f"{SOLVE} -o plan.xlsx")
    status, said = command("cost plan.xlsx week.xlsx")
    assert status == 2 and "This is a plan, not a scenario" in said and "Warning" not in said


def test_a_percentage_in_place_of_a_factor_gets_an_example(command, week):
    week()
    status, said = command("what-if week.xlsx --tariffs 10%")
    assert status == 2 and "such as 1.1 for 10% more" in said
