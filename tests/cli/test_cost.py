from pathlib import Path

import openpyxl

from gui import screen
from solver import cli
from solver.excel.scenario_writer import write_scenario
from tests.plan.vans import van_tables


def test_a_plan_that_breaks_a_rule_is_priced_told_and_written(command, capsys):
    write_scenario(van_tables(terms={"Max stops": 2}), "week.xlsx")
    Path("mine.csv").write_text("Order,Day,Vehicle,Trip,Stop\nSO-A,1,Van,1,1\nSO-B,1,Van,1,2\nSO-C,1,Van,1,3\n")
    assert cli.run(["cost", "week.xlsx", "mine.csv", "-o", "out.xlsx"], screen) == 0
    assert capsys.readouterr().out.splitlines() == [
        "Total cost 110.00",
        "It breaks the rules in 1 place.",
        "  Round 1 by Van in period 1: it makes 3 drops, but Max stops is 2",
    ]
    book = openpyxl.load_workbook("out.xlsx")
    assert dict(book["Summary"].values)["Status"] == "breaks rules"
    assert book["Broken rules"]["A2"].value == "Max stops" and "Load lists" not in book
    status, message = command("cost week.xlsx mine.csv --against out.xlsx")
    assert status == 2 and "Max stops" in message


def test_a_file_that_is_no_plan_is_refused(command, week):
    week()
    Path("notes.csv").write_text("Name,Phone\nAda,1\n")
    status, message = command("cost week.xlsx notes.csv")
    assert status == 2 and "Order, Day and Vehicle" in message
    assert command("cost week.xlsx notes.csv --seconds 5")[0] == 2
