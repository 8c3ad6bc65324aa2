"""Editing what format version 2 adds, and opting in to it."""

from datetime import time, timedelta

import openpyxl
from PySide6.QtWidgets import QApplication

from resources import example_tables
from solver.excel.scenario_writer import write_scenario
from solver.scenario.versions import stated_version
from tests.gui.planner import small_tables
from tests.scenarios import row


def column_of(planner, table, name):
    return planner.document.tables[table].columns.index(name)


def test_the_first_new_value_opts_in_and_sets_the_owners_names_aside(planner, tmp_path):
    path = tmp_path / "old.xlsx"
    write_scenario(small_tables(), path)
    workbook = openpyxl.load_workbook(path)
    workbook["Sites"]["H1"], workbook["Sites"]["H2"] = "Opens", "in May"
    workbook.create_sheet("Rates").append(["VAT", 0.2])
    workbook.save(path)
    planner.open(path)
    planner.turn_to("Sites").more_columns.click()
    planner.turn_to("Sites", 0, column_of(planner, "Sites", "Opens"))
    planner.type("8:30\t24:00\n")
    tables, notice = planner.document.tables, planner.window.workspace.version_notice
    first = dict(zip(tables["Sites"].columns, tables["Sites"].rows[0], strict=True))
    assert (first["Opens"], first["Closes"], first["Opens (own)"]) == (time(8, 30), timedelta(1), "in May")
    assert [planner.shown(column_of(planner, "Sites", name))[0] for name in ("Opens", "Closes")] == ["08:30", "24:00"]
    assert stated_version(tables["Settings"]) == 2
    assert notice.isVisible()
    assert "the sheet “Rates (own)”, “Opens (own)” in Sites" in notice.label.text()
    planner.press("Ctrl+Z", "Ctrl+Z")
    assert stated_version(planner.document.tables["Settings"]) == 1
    assert not notice.isVisible()


def test_unused_tables_stay_out_of_the_way_until_asked_for(planner):
    planner.load()
    workspace = planner.window.workspace
    assert {"Rounds", "Locks", "Calendar"}.isdisjoint(workspace.sidebar.shown_pages)
    assert workspace.more_tables.text() == "10 more tables…"
    workspace.more_tables.click()
    assert {"Rounds", "Locks", "Calendar"} <= set(workspace.sidebar.shown_pages)


def test_tab_copy_and_paste_pass_over_hidden_columns(planner):
    tables = small_tables()
    tables["Sites"].rows[0][tables["Sites"].columns.index("Note")] = "Gate 2"
    planner.load(tables, "Sites")
    longitude, note = (column_of(planner, "Sites", name) for name in ("Longitude", "Note"))
    planner.view.go_to(0, longitude)
    planner.type("\t")
    assert planner.view.current == (0, note)
    planner.view.select_block(0, longitude, 0, note)
    planner.press("Ctrl+C")
    assert QApplication.clipboard().text() == "\tGate 2\n"
    planner.turn_to("Sites", 1, longitude)
    planner.paste("4\tYard\n")
    assert [cell for cell in planner.document.tables["Sites"].rows[1] if cell] == ["Depot", "warehouse", 4, "Yard"]
    planner.turn_to("Sites", 0, 0)
    planner.paste("Site\tTown\nPlant\tHull\n")
    assert not planner.view.isColumnHidden(column_of(planner, "Sites", "Town"))


def test_a_new_name_follows_into_the_new_tables_and_lists(planner):
    tables = example_tables(rounds=True)
    sites = tables["Sites"]
    sites.rows[3][sites.columns.index("Vehicles")] = "Artic,chilled van"
    tables["Distances"].append({"From": "York", "To": "Ripon", "Km": 40})
    tables["Rates"].append({"Vehicle": "Pallet network", "From": "Depots", "To": "York", "Up to": 1, "Price": 9})
    tables["Firm rounds"].append(row(vehicle="Chilled van", period=1, stops="Leeds depot > York"))
    planner.load(tables, "Vehicles")
    planner.type("Van, small\n")
    planner.turn_to("Sites", 3)
    planner.type("Minster\n")
    planner.settle()
    tables = planner.document.tables
    assert tables["Sites"].values("Vehicles")[3] == "Artic, Van, small"
    assert tables["Firm rounds"].rows[0][:3] == ["Van, small", 1, "Leeds depot > Minster"]
    assert (tables["Distances"].rows[0][0], tables["Rates"].rows[-1][2]) == ("Minster", "Minster")
    assert planner.document.problems == []
