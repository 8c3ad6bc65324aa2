"""A firm's Monday and Tuesday in the real window, from its own files."""

import csv
import re
from collections import Counter
from datetime import date, timedelta

import pytest
from PySide6.QtCore import QMimeData, QPointF, Qt, QUrl
from PySide6.QtGui import QDropEvent

from gui import screen
from gui.document import Contents, HeldPlan
from gui.views.words import money
from gui.week.menu import Week
from gui.week.morning_dialog import MorningDialog
from solver import cli
from solver.board.board import Board
from solver.board.locking import lock_trip, under_locks
from solver.excel.day import trips_of
from solver.scenario.check import build
from solver.search.options import Options
from tests.plan.vans import trips_plan, van_tables

CUSTOMERS = {
    "K1": ("Kaiser Markt", "Hanau", "63450"),
    "K2": ("Dorfladen", "Darmstadt", "64283"),
    "K3": ("Feinkost Roth", "Wiesbaden", "65183"),
    "K4": ("Nordkiosk", "Hamburg", "20095"),
    "K5": ("Rheinladen", "Mainz", "55116"),
}
MONDAY = [
    ("A1", "K1", "Tea", 30, 14),
    ("A1", "K1", "Rice", 12, 14),
    ("A2", "K2", "Rice", 20, 14),
    ("A3", "K3", "Tea", 8, 14),
    ("A4", "K4", "Tea", 40, 15),  # too far for a van, so these leave on Monday by carrier
    ("A4", "K4", "Rice", 10, 15),
    ("A5", "K4", "Tea", 25, 15),
    ("A6", "K1", "Rice", 9, 16),
    ("A7", "K2", "Tea", 14, 17),
]
TUESDAY = [
    ("A2", "K2", "Rice", 20, 14),  # not booked out yet; A1 is, and so is A3, which came back
    ("A4", "K4", "Tea", 40, 15),
    ("A4", "K4", "Rice", 10, 15),
    ("A5", "K4", "Tea", 31, 15),  # grown, after it left
    ("A6", "K1", "Rice", 15, 16),  # grown, and A7 is cancelled
    ("A8", "K5", "Salt", 5, 23),  # a new customer and a new product, beyond the horizon
]


def write(path, rows):
    with path.open("w", newline="", encoding="utf-8") as file:
        csv.writer(file, delimiter=";").writerows(rows)
    return path


def export(path, lines):
    headers = ["Order number", "Customer", "Customer name", "Town", "Postcode", "Item", "Quantity", "Delivery date"]
    rows = [[order, shop, *CUSTOMERS[shop], item, units, f"{day}.06.2021"] for order, shop, item, units, day in lines]
    return write(path, [headers, *rows])


def click(button_of):
    def answer(dialog):
        if (button := button_of(dialog)) and button.isEnabled():
            button.click()
            return True

    return answer


def finishing(planner, button_of):
    """The dialog stays while it looks up towns."""

    def answer(dialog):
        if click(button_of)(dialog):
            planner.until(dialog.isHidden)
            return True

    return answer


def on_papers(document, periods):
    scenario, found = document.plan_scenario, Counter()
    for trip in (trip for period in periods for trip in trips_of(scenario, document.plan, period)):
        for goods in trip.goods:
            found[goods.order, scenario.products[goods.product]] += goods.quantity
    return found


@pytest.fixture
def week(planner):
    planner.window.solver.settings = Options(iterations=500, workers=1)
    return planner.window.findChild(Week)


def test_every_unit_ordered_is_sent_exactly_once(planner, week, tmp_path):
    window, document = planner.window, planner.document
    products = write(tmp_path / "items.csv", [["Item", "Cases per pallet"], ["Tea", 50], ["Rice", 40]])
    rates = [
        ["Pallet tariff in €. Next day"],
        [],
        ["Postcodes", "1 pallet", "2 pallets", "3 pallets"],
        ["20", 70, 120, 160],
    ]

    def give_files(guide):
        guide.orders.take(export(tmp_path / "monday.csv", MONDAY))
        guide.products.take(products)
        guide.tariff.take(write(tmp_path / "tariff.csv", rates))
        return True

    def give_town(guide):
        assert not guide.next.isEnabled()
        assert guide.form.currency.text() == "EUR"
        planner.qtbot.keyClicks(guide.form.town, "Frankfurt am Main")
        return True

    go_on = click(lambda guide: guide.next)
    with planner.answering(give_files, go_on, give_town, finishing(planner, lambda guide: guide.next)):
        window.start_page.buttons[0].click()
    planner.until(week.notice.isVisible)
    assert {"Supply", "Routes", "Better routes"}.isdisjoint(window.workspace.sidebar.shown_pages)
    assert not document.problems
    assert week.papers.text() == "Papers for Mon 14 Jun…"
    held = document.contents.held
    locked = lock_trip(document.tables, Board(held.scenario, held.plan, ()), 0)
    document.edit("Lock", locked, held=held.edited(*under_locks(locked, held.plan)))
    assert week.notice.isVisible()
    planner.menus.undo.trigger()
    with planner.answering(tmp_path / "monday.pdf"):
        week.papers.click()
    assert not week.notice.isVisible()
    assert (tmp_path / "monday.pdf").read_bytes().startswith(b"%PDF")
    sent, monday = on_papers(document, [1]), document.contents

    def tick_failed(dialog):
        for item in dialog.sent.findItems("A3", Qt.MatchFlag.MatchExactly, 1):
            item.setCheckState(0, Qt.CheckState.Checked)
            return True

    take_off = click(lambda dialog: dialog.orders.questions.buttons.get("Take off A5"))
    answers = tick_failed, take_off, finishing(planner, lambda dialog: dialog.replan)
    with planner.answering(export(tmp_path / "tuesday.csv", TUESDAY), *answers):
        week.morning.trigger()
    planner.until(week.notice.isVisible)

    scenario = document.plan_scenario
    assert (scenario.start_date, scenario.date_of(scenario.periods)) == (date(2021, 6, 15), date(2021, 6, 23))
    sent["A3", "Tea"] -= 8
    ordered = {(order, item): units for order, _, item, units, _ in MONDAY + TUESDAY if order != "A7"}
    assert sent + on_papers(document, range(1, scenario.periods + 1)) == ordered
    table = week.changes.table.model()
    changes = {table.index(row, 1).data(): table.index(row, 0).data() for row in range(table.rowCount())}
    assert changes == {"A7": "gone", "A6": "changed", "A8": "new", "A3": "owed again", "A5": "owed again"}
    assert week.changes.isVisible()
    assert "8 units, due Mon 14 Jun: Tue 15 Jun by Van" in [table.index(row, 3).data() for row in range(len(changes))]
    penalties = document.plan.costs.penalties
    assert f"costs {money(document.plan.cost - penalties, scenario.currency)}, plus" in week.changes.summary.text()
    assert "window: 2 of 4." in week.notice.label.text()  # A3 was due yesterday, and A5's rest is a day on the road
    assert "Salt" in week.notice.label.text()

    while document.undo_stack.canUndo():
        planner.menus.undo.trigger()
    assert document.tables == monday.tables
    assert document.plan is monday.held.plan


@pytest.mark.parametrize("days_ago", [0, 1])
def test_the_morning_warns_before_it_takes_todays_trips_as_sent(planner, days_ago):
    tables = van_tables({"Start date": date.today() - timedelta(days_ago)})
    scenario = build(tables)[0]
    plan = trips_plan(scenario, ("Van", 1, {"A": 4, "B": 4, "C": 4}))
    planner.document.load(Contents(tables, HeldPlan(plan, scenario, tables)))
    planner.settle()
    dialog = MorningDialog(planner.window, planner.document, planner.window.files.dialogs)
    planner.until(lambda: dialog.rolled)
    assert ("today's trips" in dialog.state.label.text()) == (not days_ago)
    dialog.reject()


def test_the_manuals_walk_holds_for_the_sample_files(planner, week, tmp_path):
    assert cli.run(["samples", str(tmp_path / "samples")], screen) == 0
    answers = click(lambda guide: guide.samples), click(lambda guide: guide.next)
    with planner.answering(*answers, finishing(planner, lambda guide: guide.next)):
        week.start.trigger()
    planner.until(week.notice.isVisible)
    assert week.notice.label.text() == "Orders in their agreed window: 28 of 28."

    def choose_the_day(dialog):
        dialog.today.setCurrentIndex(0)
        return True

    replan = finishing(planner, lambda dialog: dialog.replan)
    with planner.answering(tmp_path / "samples" / "orders-tuesday.csv", choose_the_day, replan):
        week.morning.trigger()
    planner.until(week.notice.isVisible)
    assert re.match(r"Orders: 1 gone, 1 changed, (\d+ moved, )?4 new\.", week.changes.summary.text())
    assert "W7113" not in planner.document.tables["Demand"].values("Order")


def test_a_spanish_firms_files_are_understood_and_a_van_too_small_is_refused(planner, week, tmp_path):
    products = [["Código", "Peso bruto (kg)", "Cajas por palé"], ["Tea", "14,5", 60], ["Rice", "7,8", 100]]
    rates = [["CP", "Hasta 50 kg", "Hasta 1.000 kg"], ["20", "14,00 €", "105,00 €"]]

    def give_files(guide):
        files = write(tmp_path / "tarifa.csv", rates), export(tmp_path / "lunes.csv", MONDAY)
        files += write(tmp_path / "articulos.csv", products), write(tmp_path / "vacío.csv", [])
        carried = QMimeData()
        carried.setUrls([QUrl.fromLocalFile(path) for path in files])
        keys = Qt.MouseButton.NoButton, Qt.KeyboardModifier.NoModifier
        guide.dropEvent(QDropEvent(QPointF(), Qt.DropAction.CopyAction, carried, *keys))
        return True

    def go_on(guide):
        if guide.next.isEnabled():
            assert guide.objection.label.text().startswith("Not used: vacío.csv.")
            guide.next.click()
            return True

    def describe_vans(guide):
        form = guide.form
        assert guide.tariff.tables["Products"].values("Units per pallet") == [60, 100]
        assert form.currency.text() == "EUR"
        form.town.setText("Sevilla")
        for typed, objection in (("1.200", "Van has a payload of 1.2, but the lightest product weighs 7.8"), ("8", "")):
            form.rows[0].payload.selectAll()
            planner.qtbot.keyClicks(form.rows[0].payload, typed)
            assert form.objection().partition(". ")[0] == objection
            assert guide.next.isEnabled() == (not objection)
        form.rows[0].payload.setValue(500)
        assert "one van: 2. The largest, A4, needs a payload of 658, not 500." in guide.objection.label.text()
        guide.reject()
        return True

    with planner.answering(give_files, go_on, describe_vans):
        week.start.trigger()
