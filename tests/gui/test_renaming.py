"""What a new name does to the plan, and to routes that are named after their stops."""

from dataclasses import replace

import pytest

from gui.editors.edits import set_cells
from solver.plan.sheets import fingerprint
from tests.gui.planner import small_tables


def rename(planner, table, old, new):
    planner.turn_to(table, [row[0] for row in planner.rows(table)].index(old), 0)
    planner.paste(new)
    planner.settle()


def named_routes(*names):
    return set_cells(small_tables(), "Routes", {(row, 0): name for row, name in enumerate(names)})


def test_a_plan_takes_new_names_and_is_there_on_reopening(planner, tmp_path):
    document, path = planner.document, tmp_path / "week.xlsx"
    planner.load(named_routes("Plant to Depot", "North", "South"))
    planner.solve()
    cost = document.plan.cost
    for table, old, new in (
        ("Sites", "Depot", "Hub"),
        ("Products", "Crate", "Box"),
        ("Vehicles", planner.rows("Vehicles")[0][0], "Lorry"),
        ("Routes", "North", "Morning round"),
    ):
        rename(planner, table, old, new)
        assert not document.out_of_date
        assert fingerprint(document.plan_scenario) == fingerprint(document.scenario)
    planner.window.files.save_to(path)
    planner.settle()
    planner.press("Ctrl+Z")
    assert not document.out_of_date
    assert "North" in [service.route for service in document.plan_scenario.services]
    planner.press("Ctrl+Y")
    assert not document.modified
    planner.open(path)
    assert (document.plan.cost, document.out_of_date) == (cost, False)
    assert "Hub" in document.plan_scenario.sites


@pytest.mark.parametrize("names", ["Hub\nMarket", "Hub\nMarket\nShop\nKiosk"])
def test_a_rename_along_with_another_change_outdates_the_plan(planner, names):
    planner.load()
    planner.solve()
    assert [row[0] for row in planner.rows("Sites")] == ["Plant", "Depot", "Shop", "Market"]
    rename(planner, "Sites", "Depot", names)
    assert planner.document.out_of_date


def test_a_route_named_after_its_stops_follows_them_unless_the_name_is_taken(planner):
    tables = named_routes("Plant to Depot", "Depot to Shop", "Hub to Shop")
    planner.load(set_cells(tables, "Firm trips", {(0, 0): "Plant to Depot"}))
    rename(planner, "Sites", "Depot", "Hub")
    assert [row[0] for row in planner.rows("Routes")] == ["Plant to Hub", "Depot to Shop", "Hub to Shop"]
    assert planner.rows("Firm trips", 1) == [["Plant to Hub"]]


@pytest.mark.parametrize(
    ("table", "column", "text", "outdated"), [("Sites", 0, "Mill", False), ("Demand", 3, "9", True)]
)
def test_only_a_rename_during_a_search_leaves_its_plan_up_to_date(planner, table, column, text, outdated):
    planner.load()
    planner.solve()
    document, cost = planner.document, planner.document.plan.cost
    document.set_plan(document.tables, document.scenario, replace(document.plan, bound=0.0))
    planner.menus.solve.trigger()
    planner.turn_to(table, 0, column)
    planner.paste(text)
    planner.settle()
    assert (document.out_of_date, document.plan.cost, document.plan.status) == (outdated, cost, "optimal")
    assert ("Mill" in document.plan_scenario.sites) is not outdated
