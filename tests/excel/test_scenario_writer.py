import random
from datetime import date, datetime, time, timedelta

import openpyxl
import pandas as pd
import pytest

from solver.excel.reader import read_scenario
from solver.excel.saving import SaveError
from solver.excel.scenario_writer import write_scenario, write_template
from solver.scenario.cells import error_cell
from solver.scenario.check import check
from solver.scenario.schema import SETTINGS, SHEETS
from tests.scenarios import random_tables
from tests.workbooks import clean, tables_of

NOTES = ["=1+1", "+49 30", "@x", "0100", " two\nlines ", "a\r\tb", "_x000D_", "<r>x</r>", "&amp;", "\x01\uffff",
    "😀", "Total",
         "http://example.org", "{=A1}", 0.1 + 0.2, 1e-300, -5, True, date(2027, 1, 31), datetime(2027, 1, 31, 8,
         30), None, "#N/A", "_x0041\r", time(0), time(6, 30, 15), timedelta(hours=24)]  # fmt: skip


def versioned(tables):
    tables["Settings"].append({"Setting": "Format version", "Value": 1})
    return tables


@pytest.mark.parametrize("seed", range(8))
def test_the_round_trip_changes_nothing(tmp_path, seed):
    rng, tables = random.Random(seed), versioned(random_tables(seed))
    for table in rng.sample(list(tables.values()), 5):
        table.columns.append("My notes")
        for row in table.rows:
            row.append(rng.choice(NOTES))
    tables["Routes"].rows[0][4] = rng.random()
    write_scenario(tables, tmp_path / "a.xlsx")
    first = read_scenario(tmp_path / "a.xlsx")
    write_scenario(first.tables, tmp_path / "a.xlsx")
    assert first.tables == read_scenario(tmp_path / "a.xlsx").tables
    for name, table in tables.items():
        # Reading gives a lone Transit as a number, whichever way it was typed.
        assert [list(map(str, row)) for row in first.tables[name].rows] == [
            [str(int(cell) if isinstance(cell, float) and cell.is_integer() else cell) for cell in row]
            for row in table.rows
        ]
    assert first.extras == []


def test_every_kind_of_cell_comes_back_as_it_was(tmp_path):
    tables = versioned(tables_of(clean()))
    for at, note in enumerate(NOTES):
        tables["Products"].columns.append(f"Note {at}")
        for row in tables["Products"].rows:
            row.append(note)
    write_scenario(tables, tmp_path / "a.xlsx")
    assert read_scenario(tmp_path / "a.xlsx").tables == tables
    row = openpyxl.load_workbook(tmp_path / "a.xlsx")["Products"][2]
    assert [cell.number_format for cell in (row[0], *row[-3:])] == ["@", "hh:mm", "hh:mm:ss", "[h]:mm"]


def test_half_finished_and_wrong_data_is_kept(tmp_path):
    tables = versioned(tables_of(clean()))
    tables["Demand"].rows += [
        ["Köln", None, None, None, None, None],
        [None, "Tea", "soon", "1,2,3", None, None],
        ["Total Wine", None, None, 3, None, None],
    ]
    tables["Sites"].append({"Site": "Total Wine"})
    tables["Vehicles"].append({"Vehicle": "A big red truck", "Weight capacity": error_cell("#REF!")})
    write_scenario(tables, tmp_path / "a.xlsx")
    again = read_scenario(tmp_path / "a.xlsx").tables
    assert again == tables
    assert check(again) == check(tables)


def test_an_edit_in_another_program_is_the_only_change(tmp_path):
    tables = versioned(tables_of(clean()))
    write_scenario(tables, tmp_path / "a.xlsx")
    workbook = openpyxl.load_workbook(tmp_path / "a.xlsx")
    workbook["Demand"]["D3"] = tables["Demand"].rows[1][3] = 21
    workbook.save(tmp_path / "a.xlsx")
    reading = read_scenario(tmp_path / "a.xlsx")
    assert (reading.tables, reading.problems, reading.extras) == (tables, [], [])


def test_the_plan_is_kept_beside_its_scenario(tmp_path):
    plan = {
        "Summary": pd.DataFrame({"Item": ["Status", "Total cost"], "Value": ["optimal", 12.5]}),
        "Trips": pd.DataFrame({"Route": ["0100"], "Period": [1], "Date": [date(2027, 3, 1)]}),
        "Unmet": pd.DataFrame(columns=["Retailer"]),
    }
    write_scenario(tables_of(clean()), tmp_path / "a.xlsx", plan)
    reading = read_scenario(tmp_path / "a.xlsx")
    assert {name: frame.to_dict("list") for name, frame in reading.plan_sheets.items()} == {
        name: frame.to_dict("list") for name, frame in plan.items()
    }
    assert (reading.problems, reading.extras) == ([], [])
    assert reading.tables["Settings"].rows[-1] == ["Format version", 1]


def test_a_cancelled_or_refused_save_leaves_the_old_file(tmp_path, monkeypatch):
    monkeypatch.setattr("tempfile.tempdir", str(tmp_path))  # where openpyxl keeps unfinished sheets
    tables, path = tables_of(clean()), tmp_path / "a.xlsx"
    path.write_text("old")
    with pytest.raises(ZeroDivisionError):
        write_scenario(tables, path, progress=lambda fraction: 1 / 0)
    tables["Demand"].rows[0][4] = "x" * 40_000
    with pytest.raises(SaveError, match="Demand!E2"):
        write_scenario(tables, path)
    assert [file.read_text() for file in tmp_path.iterdir()] == ["old"]


@pytest.mark.filterwarnings("error")
def test_the_template_explains_itself(tmp_path):
    write_template(tmp_path / "a.xlsx")
    workbook = openpyxl.load_workbook(tmp_path / "a.xlsx")
    sheets = [name for name, sheet in SHEETS.items() if not sheet.by_product]
    assert workbook.sheetnames == ["Guide", *sheets]
    assert all(cell.comment for name in sheets for cell in workbook[name][1])
    lists = {name: [rule.formula1 for rule in workbook[name].data_validations.dataValidation] for name in sheets}
    assert [source.split("!")[0] for source in lists["Demand"]] == ["Sites", "Products"]
    assert lists["Sites"] == ['"factory,warehouse,retailer"', '"yes,no"']
    assert '"per vehicle,pooled"' in lists["Settings"]
    reading = read_scenario(tmp_path / "a.xlsx")
    assert (reading.tables["Settings"].values("Setting"), reading.problems, reading.extras) == (list(SETTINGS), [], [])
