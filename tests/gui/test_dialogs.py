"""Importing, generating routes, the manual, and what happens on an unexpected error."""

import logging
import sys
from datetime import date

import pytest
from PySide6.QtCore import QDate, Qt, QTimer, QUrl
from PySide6.QtWidgets import QLineEdit, QMenu

from gui import theme
from gui.app import ErrorReporter
from gui.help import Manual
from solver.scenario.schema import SHEETS
from tests.gui.planner import confirm_import, small_tables

ORDERS = """Customer;Item;Due;Qty;Status
Shop;Crate;2027-03-02;5;open
Kiosk;Crate;2027-03-03;{};open
Shop;Crate;2027-03-04;7;on hold
Shop;Crate;2026-01-05;8;open
Shop;Crate;2027-03-05;9;closed
"""


def test_an_import_is_one_step_and_next_weeks_takes_one_click(planner, tmp_path):
    def choose(dialog):
        assert dialog.matching().columns["Retailer"] == "Customer"
        dialog.values.values.findItems("on hold", Qt.MatchFlag.MatchStartsWith)[0].setCheckState(
            Qt.CheckState.Unchecked
        )
        tick, day = dialog.dates.limits[0]
        tick.click()
        day.setDate(QDate(2027, 3, 1))
        return True

    planner.load()
    for quantity, answers in ((6, [choose, confirm_import]), (60, [confirm_import])):
        path = tmp_path / f"orders {quantity}.csv"
        path.write_text(ORDERS.format(quantity))
        with planner.answering(path, *answers):
            planner.press("Ctrl+I")
        assert planner.rows("Demand") == [
            ["Shop", "Crate", date(2027, 3, 2), 5],
            ["Kiosk", "Crate", date(2027, 3, 3), quantity],
        ]
        assert planner.rows("Sites", 2)[-1] == ["Kiosk", "retailer"]
        planner.press("Ctrl+Z")
        assert planner.document.tables == small_tables()


def test_an_import_waits_for_the_answer_to_its_question(planner, tmp_path):
    def answer(dialog):
        if not dialog.imported:
            return False
        assert not dialog.import_button.isEnabled()
        dialog.questions.buttons["Take on hold"].click()
        return True

    planner.load()
    (tmp_path / "orders.csv").write_text(ORDERS.format(6))
    with planner.answering(tmp_path / "orders.csv", answer, confirm_import):
        planner.press("Ctrl+I")
    assert [row[3] for row in planner.rows("Demand")] == [5, 6, 7, 8]


def test_an_import_shows_all_that_it_takes_off_and_the_columns_that_it_leaves(planner, tmp_path):
    def keep_the_cancelled(dialog):
        if not dialog.imported:
            return False
        assert (dialog.imported.rows[0][3], dialog.unused.text()) == (5, 'Columns not used: "Price".')
        dialog.columns.extras["also_less", ""].setCurrentIndex(0)
        return True

    planner.load()
    (tmp_path / "orders.csv").write_text("Shop,Item,Period,Qty,Delivered,Qty cancelled,Price\nShop,Crate,2,9,1,3,4\n")
    with planner.answering(tmp_path / "orders.csv", keep_the_cancelled, confirm_import):
        planner.press("Ctrl+I")
    assert planner.rows("Demand") == [["Shop", "Crate", 2, 8]]


def test_an_import_can_append_with_one_value_for_all_rows(planner, tmp_path):
    def choose(dialog):
        source, constant = dialog.columns.fields["Period"]
        source.setCurrentIndex(1)
        constant.setText("3")
        dialog.mode.setCurrentIndex(1)
        return True

    planner.load()
    (tmp_path / "more.csv").write_text("Retailer,Product,Quantity\nShop,Crate,2\nMarket,Crate,1\n")
    with planner.answering(tmp_path / "more.csv", choose, confirm_import):
        planner.press("Ctrl+I")
    assert planner.rows("Demand")[3:] == [["Shop", "Crate", 3, 2], ["Market", "Crate", 3, 1]]


def test_routes_are_generated_as_one_step(planner):
    def choose(dialog):
        assert not dialog.add_button.isEnabled()
        dialog.tariffs[0].fixed.setValue(40)
        dialog.accept()
        return True

    tables = small_tables()
    tables["Routes"].rows = []
    for at, site in enumerate(tables["Sites"].rows):
        site[5:7] = 50 + at, 4
    planner.load(tables)
    with planner.answering(choose):
        planner.menus.generate_routes.trigger()
    planner.settle()
    assert sorted(planner.shown(1)) == ["Depot > Market", "Depot > Shop", "Plant > Depot"]
    assert planner.document.scenario
    assert planner.document.undo_stack.count() == 1


def test_help_opens_the_manual_and_follows_its_links(planner):
    planner.menus.manual.trigger()
    manual = planner.window.findChild(Manual)
    assert manual.text.toPlainText().startswith("The window")
    manual.text.anchorClicked.emit(QUrl("walkthrough.md"))
    assert manual.contents.currentRow() == 0
    manual.close()


@pytest.mark.qt_no_exception_capture
def test_an_unexpected_error_gets_a_plain_message_and_a_line_in_the_log(planner, monkeypatch, caplog, tmp_path):
    monkeypatch.setattr(sys, "excepthook", ErrorReporter(planner.window, tmp_path / "a.log"))
    with caplog.at_level(logging.ERROR), planner.answering("OK") as said:
        QTimer.singleShot(0, lambda: 1 / 0)
    assert "a.log" in said[0]
    assert "ZeroDivisionError" not in said[0]
    assert "ZeroDivisionError" in caplog.text


def test_light_and_dark_can_be_chosen(planner):
    try:
        planner.window.set_appearance("dark")
        assert theme.is_dark()
        planner.window.set_appearance("light")
        assert not theme.is_dark()
    finally:
        planner.window.set_appearance("system")


def test_fields_have_accessible_names_and_no_key_has_two_meanings(planner):
    planner.load()
    for page in map(planner.turn_to, SHEETS):
        fields = [*page.findChildren(QLineEdit), page.view]
        assert all(field.accessibleName() for field in fields)
    menus = [action.menu() for action in planner.window.menuBar().actions()]
    menus += [child for menu in menus for child in menu.findChildren(QMenu)]
    keys = [key.toString() for menu in menus for action in menu.actions() for key in action.shortcuts()]
    assert len(keys) == len(set(keys))
