import csv
import io
import zipfile
from dataclasses import replace
from datetime import date, datetime, timedelta

import numpy as np
import openpyxl
import pandas as pd
import pytest
from python_calamine import CalamineWorkbook

from solver.analysis.savings import side_by_side
from solver.excel.csv_writer import write_csv
from solver.excel.papers import write_pdf
from solver.excel.plan_reader import read_plan_sheets
from solver.excel.plan_writer import write_plan
from solver.excel.saving import SaveError
from solver.plan.sheets import REQUIRED_COLUMNS, plan_from_sheets
from solver.scenario.check import build
from solver.scenario.problems import InputError
from tests.plan.plans import milk_round, plan_of, scenario_of
from tests.plan.vans import trips_plan, van_tables
from tests.scenarios import order, route

AWKWARD_NAMES = ["=1+1", "{=A1}", "0100", "NA", "<b & c", '@北京; "x", y', "_x000D_", "mailto:shop"]


def written(path, scenario, plan, extra=None):
    write_plan(scenario, plan, path / "plan.xlsx", extra)
    return openpyxl.load_workbook(path / "plan.xlsx")


@pytest.fixture(scope="module")
def book(tmp_path_factory):
    return written(tmp_path_factory.mktemp("plan"), *milk_round())


def rows(sheet):
    return [[cell for cell in cells if cell is not None] for cells in sheet.values]


def test_the_summary(book):
    summary = dict(book["Summary"].values)
    assert (summary["Format version"], summary["Status"], summary["Total cost"]) == (1, "feasible", 313)
    assert (summary["Lower bound"], summary["Gap"]) == (250, pytest.approx(63 / 313))


@pytest.mark.parametrize("name", ["Summary", "Trips", "Shipments", "Loads", "Unmet"])
def test_flat_tables_have_their_columns_a_filter_and_a_frozen_header(book, name):
    sheet = book[name]
    assert set(REQUIRED_COLUMNS[name]) <= set(next(sheet.values))
    assert (sheet.freeze_panes, sheet.auto_filter.ref) == ("A2", sheet.dimensions)


def test_dates_are_dates_and_money_has_a_format(book):
    first = {head.value: cell for head, cell in zip(book["Trips"][1], book["Trips"][2], strict=True)}
    assert (first["Period"].value, first["Date"].value) == (1, datetime(2027, 3, 1))
    assert (first["Cost"].number_format, first["Fill"].number_format) == ("#,##0.00", "0.0%")


def test_a_timetable_holds_times_and_a_share_beside_costs_shows_as_one(tmp_path):
    scenario = build(van_tables())[0]
    plan = trips_plan(scenario, ("Van", 1, {"A": 4, "B": 4, "C": 4}))
    book = written(tmp_path, scenario, plan, {"Side by side": side_by_side(scenario, {"Mine": plan})})
    header, base, *_ = book["Calls"].values
    assert base[header.index("Leaves")] == timedelta(hours=8, minutes=30)
    formats = {item.value: value.number_format for item, value in book["Side by side"].iter_rows()}
    assert formats["Average fill"] == formats["On-time share"] == "0.0%" != formats["Total cost"]


def test_the_sheets_for_reading(book):
    assert len(book["Overview"]._charts) == 2
    assert ["Total cost", 313] in rows(book["Overview"])
    assert rows(book["Gantt"])[-2:] == [["Plant", "Trunk", "Truck", 2, 2, "→"], ["Depot", "Round", "Truck", 1, 1]]
    assert book["Gantt"]["E6"].fill.fgColor.rgb != book["Gantt"]["G6"].fill.fgColor.rgb
    assert ["Depot", "Crate", 1, 1, 5, 5] in rows(book["Stock by warehouse"])
    assert rows(book["Service by order"])[2][:6] == ["SO-2", "North", "Crate", datetime(2027, 3, 3), 2, "early"]


def test_a_load_list_has_the_stops_in_order_and_loads_the_last_drop_first(book):
    sheet = book["Load lists"]
    assert [each.id for each in sheet.row_breaks.brk] == [10, 20]
    assert [cells for cells in rows(sheet)[20:] if " by _" not in cells[0]] == [
        ["Load list 3: Round"],
        ["Leaves: Tue 2 Mar 2027  ·  Vehicle: Truck"],
        ["Stops: Depot > North > South"],
        ["Product", "Site", "Order", "Units", "Weight", "Checked"],
        ["Stop 1  ·  Tue 2 Mar 2027  ·  Load at Depot"],
        ["Crate", "for South", "SO-3", 2, 5],
        ["Crate", "for North", "SO-1", 4, 10],
        ["Crate", "for North", "SO-2", 2, 5],
        ["Total", 8, 20],
        ["Stop 2  ·  Tue 2 Mar 2027  ·  Unload at North"],
        ["Crate", "from Depot", "SO-1", 4, 10],
        ["Crate", "from Depot", "SO-2", 2, 5],
        ["Total", 6, 15],
        ["Stop 3  ·  Tue 2 Mar 2027  ·  Unload at South"],
        ["Crate", "from Depot", "SO-3", 2, 5],
    ]


def test_departures_and_arrivals_name_the_load_lists(book):
    assert ["2", "Trunk", "Truck (2 of 2)", "Depot", 2, 5] in rows(book["Departures"])
    assert rows(book["Arrivals by site"])[-2:] == [["Tue 2 Mar 2027"], ["3", "Truck", "Depot", "Crate", "SO-3", 2]]


def test_under_pooled_loading_a_dispatch_has_one_load_list(tmp_path):
    book = written(tmp_path, *milk_round(settings={"Loading": "pooled"}))
    assert "Loads" not in book
    assert rows(book["Load lists"])[1] == ["Leaves: Mon 1 Mar 2027  ·  Vehicle: Truck × 2"]


def test_more_load_lists_than_a_sheet_may_have_page_breaks(tmp_path):
    scenario = scenario_of(demand=[order(10_010)])
    ride = (0, 1, "Plant", "Shop")
    plan = plan_of(scenario, [(0, 1, 1001)], [(*ride, 10_010)], [(trip + 1, *ride, 10) for trip in range(1001)])
    write_plan(scenario, plan, tmp_path / "plan.xlsx")
    further = CalamineWorkbook.from_path(tmp_path / "plan.xlsx").get_sheet_by_name("Load lists (2)")
    assert further.to_python()[0][0] == "Load list 1001: Plant - Shop"


@pytest.mark.parametrize("name", AWKWARD_NAMES)
def test_names_stay_text(tmp_path, name):
    scenario, plan = milk_round(north=name, crate=name, first_order=name, settings={"Name": name, "Currency": name})
    write_plan(scenario, plan, tmp_path / "plan.xlsx")
    with zipfile.ZipFile(tmp_path / "plan.xlsx") as parts:
        assert not [part for part in parts.namelist() if b"</f>" in parts.read(part) or b"External" in parts.read(part)]
    write_csv(scenario, plan, tmp_path / "csv")
    for file in (tmp_path / "csv").iterdir():
        cells = [cell for line in csv.reader(io.StringIO(file.read_text("utf-8-sig"))) for cell in line]
        assert not [cell for cell in cells if cell.startswith(("=", "@"))]
    for source in ("plan.xlsx", "csv"):
        sheets = read_plan_sheets(tmp_path / source)
        assert set(sheets["Shipments"]["Product"]) == {name}
        assert plan_from_sheets(scenario, sheets).loads.tolist() == plan.loads.tolist()


@pytest.mark.parametrize("name", ["bad\x01\uffff", "<r>&</r>"])
def test_no_name_spoils_the_file(tmp_path, name):
    scenario, plan = milk_round(crate=name, settings={"Name": name, "Currency": name})
    book = written(tmp_path, replace(scenario, vehicles=(name,)), plan, {name: pd.DataFrame({name: [name]})})
    for cell in (book["Shipments"]["F2"], book["Overview"]["A1"], book["Gantt"]["C5"]):
        assert cell.value.startswith(name[:3])


def test_extra_tables_of_any_kind_get_sheets(tmp_path):
    table = pd.DataFrame({
        "Saving": [1.5, np.inf], "When": pd.to_datetime(["2027-03-01", None]), "Day": [date(2027, 3, 1), None],
        "Firm": [True, False], 7: pd.array([None, 2], "Int64"), "Mixed": [1, True], "Kind": pd.Categorical(["a", "b"]),
    })  # fmt: skip
    book = written(tmp_path, *milk_round(), {"Why: late?": table, "Trips": table, "Nothing": pd.DataFrame()})
    assert book.sheetnames[-3:] == ["Why  late", "Trips (2)", "Nothing"]
    march = datetime(2027, 3, 1)
    assert rows(book["Trips (2)"])[1:] == [[1.5, march, march, "yes", 1, "a"], ["∞", "no", 2, "yes", "b"]]
    assert len(read_plan_sheets(tmp_path / "plan.xlsx")["Trips"]) == 2


def test_a_plan_that_sends_nothing(tmp_path):
    scenario = scenario_of(demand=[], routes=[route("Plant > Depot > Shop", 1)])
    plan = plan_of(scenario, [], [])
    assert rows(written(tmp_path, scenario, plan)["Load lists"]) == [["The plan sends no vehicles."]]
    write_pdf(scenario, plan, tmp_path / "papers.pdf")
    write_csv(scenario, plan, tmp_path / "csv")
    assert plan_from_sheets(scenario, read_plan_sheets(tmp_path / "csv")).cost == 0


@pytest.mark.parametrize("write", [write_plan, write_pdf, write_csv])
def test_a_plan_that_fails_the_audit_is_not_written(tmp_path, write):
    scenario, plan = milk_round()
    with pytest.raises(SaveError, match="breaks a rule"):
        write(scenario, replace(plan, loads=plan.loads[1:]), tmp_path / "out")
    assert not list(tmp_path.iterdir())


def test_csv_files_are_plain_and_state_their_version(tmp_path):
    write_csv(*milk_round(), tmp_path)
    assert (tmp_path / "Unmet.csv").read_bytes().decode() == (
        "\ufeffRetailer,Product,Period,Quantity,Date,Format version\r\nSouth,Crate,1,1,2027-03-01,1\r\n"
    )
    assert all("Format version" in file.read_text("utf-8") for file in tmp_path.iterdir())
    write_csv(*milk_round(settings={"Loading": "pooled"}), tmp_path)
    assert len((tmp_path / "Loads.csv").read_text("utf-8").splitlines()) == 1


@pytest.mark.parametrize(
    ("sheet", "cell", "value", "message"),
    [
        ("Summary", "B2", 3, "newer Freightplan"),
        ("Loads", "A1", "Road", "no Route column"),
        ("Trips", "", "", "not a plan"),
    ],
)
def test_reading_refuses_what_it_cannot_understand(tmp_path, sheet, cell, value, message):
    book = written(tmp_path, *milk_round())
    if cell:
        book[sheet][cell] = value
    else:
        del book[sheet]
    book.save(tmp_path / "plan.xlsx")
    with pytest.raises(InputError, match=message):
        read_plan_sheets(tmp_path / "plan.xlsx")


def test_a_plan_that_was_edited_by_hand(tmp_path):
    scenario, plan = milk_round()
    book = written(tmp_path, scenario, plan)
    sheet = book["Shipments"]
    quantity = sheet.cell(2, [cell.value for cell in sheet[1]].index("Quantity") + 1)
    quantity.value = f"{quantity.value},0"
    for cell in sheet[1]:
        cell.value = f"{cell.value.upper()} "
    sheet.insert_rows(1, 2)
    sheet["A1"] = "Agreed with the carrier"
    book.save(tmp_path / "plan.xlsx")
    again = plan_from_sheets(scenario, read_plan_sheets(tmp_path / "plan.xlsx"))
    assert again.shipments.tolist() == plan.shipments.tolist()
    for text, cause in (("1.200", "ambiguous"), ("ten", "must be a number")):
        quantity.value = text
        book.save(tmp_path / "plan.xlsx")
        with pytest.raises(InputError, match=f"Shipments!{quantity.coordinate}: .*{cause}"):
            read_plan_sheets(tmp_path / "plan.xlsx")


def test_a_quantity_with_two_readings_in_a_list_of_orders_is_an_error(tmp_path):
    (tmp_path / "mine.csv").write_text("Order;Day;Vehicle;Quantity\nA;1;Van;1.200\n")
    with pytest.raises(InputError, match=r"mine!D2.*1\.2 or 1200"):
        read_plan_sheets(tmp_path / "mine.csv", or_list=True)
