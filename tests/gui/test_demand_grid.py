from datetime import date

import pytest
from PySide6.QtCore import Qt

from tests.gui.planner import small_tables


@pytest.fixture
def grid(planner):
    tables = small_tables()
    tables["Demand"].rows.append(["SHOP", "Crate", 2, 5, "SO-2", None])
    planner.load(tables).show_form(1)
    return planner.view.grid


def totals(grid):
    periods = [grid.headerData(column, Qt.Orientation.Horizontal).split()[-1] for column in (2, 3)]
    return periods, [grid.headerData(line, Qt.Orientation.Vertical).split()[-1] for line in range(len(grid.order))]


def test_orders_add_up_and_totals_follow_the_filter(planner, grid):
    assert [row[:4] for row in grid.rows] == [["Shop", "Crate", 4, 11], ["Market", "Crate", None, 3]]
    assert totals(grid) == (["4", "14"], ["15", "3"])
    planner.page.filter_box.setText("market")
    assert totals(grid) == (["0", "3"], ["3"])


@pytest.mark.parametrize(
    ("typed", "quantities"), [("20", [6, 14]), ("8", [6, 2]), ("5", [5]), ("0", []), ("x", [6, "x"])]
)
def test_a_new_total_changes_the_last_orders_first(planner, grid, typed, quantities):
    planner.view.go_to(0, 3)
    planner.type(typed + "\n")
    assert [row[3] for row in planner.rows("Demand") if row[2] == 2 and row[0] != "Market"] == quantities


def test_a_row_is_added_by_typing_and_stays_when_emptied(planner, grid):
    planner.view.go_to(2, 0)
    planner.type("m\tBox\t\t7\n")
    assert planner.rows("Demand")[-1] == ["Market", "Box", 2, 7]
    planner.view.go_to(2, 3)
    planner.press("Del")
    assert len(planner.rows("Demand")) == 4
    assert planner.shown(1) == ["Crate", "Crate", "Box"]


def test_a_wide_block_is_placed_by_its_dates_and_its_total_is_left_out(planner):
    tables = small_tables()
    tables["Demand"].rows = [["Shop", "Crate", date(2027, 3, 1), 4, None, None]]
    planner.load(tables).show_form(1)
    planner.view.go_to(1, 0)
    planner.paste("Retailer\tProduct\t02/03/2027\t20/03/2027\tTotal\nMarket\tCrate\t1\t2\t3\n")
    assert planner.rows("Demand")[1:] == [
        ["Market", "Crate", date(2027, 3, 2), 1],
        ["Market", "Crate", date(2027, 3, 20), 2],
    ]


def test_copying_the_grid_and_pasting_it_back_changes_nothing(planner):
    planner.load().show_form(1)
    planner.press("Ctrl+A", "Ctrl+Shift+C", "Ctrl+V")
    assert not planner.document.modified


def test_pasting_the_grid_back_keeps_single_orders_with_no_quantity_or_zero(planner):
    tables = small_tables()
    tables["Demand"].rows += [["Shop", "Crate", 3, 0, "SO-3", None], ["Shop", "Crate", 4, None, "SO-4", None]]
    planner.load(tables).show_form(1)
    planner.press("Ctrl+A", "Ctrl+C", "Ctrl+V")
    assert not planner.document.modified
