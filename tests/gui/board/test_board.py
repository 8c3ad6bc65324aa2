import openpyxl
import pytest
from pypdf import PdfReader
from PySide6.QtCore import QPoint, Qt
from PySide6.QtTest import QTest

from gui.analysis.trip_actions import TripActions
from gui.analysis.trip_dialogs import PeriodDialog
from gui.board import cards, words
from gui.document import Contents, HeldPlan
from gui.views.tables_page import plan_table
from solver.board.board import TRAY, Board
from solver.excel.papers import write_pdf
from solver.scenario.check import build
from tests.board.boards import trips, waiting
from tests.plan.vans import trips_plan, van_tables
from tests.scenarios import order, row

SENT = [("Van", 1, {"A": 4, "C": 4}), ("Van", 1, {"B": 4})]
LEFT = Qt.MouseButton.LeftButton


class Dispatcher:
    def __init__(self, planner):
        self.planner, self.document = planner, planner.document
        self.page, self.tables = planner.window.plan_page.board, self.tables_with()
        scenario = build(self.tables)[0]
        self.document.load(Contents(self.tables, HeldPlan(trips_plan(scenario, *SENT), scenario, self.tables)))
        planner.settle()

    def tables_with(self, **rules):
        return van_tables({"Late window": 1}, **rules)

    def spot(self, shop):
        """Its view, and its row there."""
        site = self.page.board.scenario.sites.index(shop)
        views = self.page.view, self.page.tray
        return next((view, spot) for view in views for spot in view.spots.spots if spot.drop and spot.drop.site == site)

    def choose(self, shop, head=False):
        view, spot = self.spot(shop)
        QTest.mouseClick(view.viewport(), LEFT, pos=view.point_of(view.spots.head(spot.trip) if head else spot))

    def drag(self, shop, widget, point):
        """Gives what the board said before the drop."""
        view, spot = self.spot(shop)
        end = view.viewport().mapFromGlobal(widget.mapToGlobal(point))
        QTest.mousePress(view.viewport(), LEFT, pos=view.point_of(spot))
        QTest.mouseMove(view.viewport(), end)
        self.planner.until(lambda: self.page.mover.move.place)
        said = self.said
        self.page.grab()
        QTest.mouseRelease(view.viewport(), LEFT, pos=end)
        return said

    def press(self, *keys):
        self.planner.press(*keys)
        self.planner.until(lambda: not self.page.busy)

    @property
    def said(self):
        return self.page.verdict.toPlainText()

    @property
    def trips(self):
        return trips(self.document.plan_scenario, self.document.plan)


@pytest.fixture
def dispatcher(planner):
    return Dispatcher(planner)


def test_a_drag_shows_its_cost_first_and_is_one_undo(dispatcher):
    view, below_a = dispatcher.page.view, dispatcher.page.view.point_of(dispatcher.spot("A")[1]) + QPoint(0, 4)
    assert view.isVisible()
    said = dispatcher.drag("B", view.viewport(), below_a)
    assert "Saves 90" in said and "stop 2 of Van 1" in said and "No longer leaves: Van 2" in said
    assert dispatcher.trips == [("Van", 1, {"A": 4, "B": 4, "C": 4})] and not dispatcher.document.out_of_date
    dispatcher.press("Ctrl+Z")
    assert dispatcher.trips == SENT and not dispatcher.document.modified and len(view.spots.cards) == 2
    dispatcher.press("Ctrl+Y")
    assert len(view.spots.cards) == 1


def test_a_drop_on_a_day_finds_a_place_and_one_on_the_tray_breaks_a_rule(dispatcher):
    page = dispatcher.page
    dispatcher.drag("C", page.days, page.days.tabRect(1).center())
    assert ("Freight", 2, {"C": 4}) in dispatcher.trips
    assert "without an Unmet penalty" in dispatcher.drag("A", page.tray, page.tray.rect().center())
    assert waiting(page.board.scenario, dispatcher.document.plan) == ["A"]
    assert "breaks a rule, by your choice" in dispatcher.planner.window.plan_page.verdict.text()


def test_every_edit_can_be_made_by_keys(dispatcher):
    dispatcher.page.view.setFocus()
    dispatcher.press("Down", "Down", "Space", "Down")
    assert "stop 2 of Van 1" in dispatcher.said
    dispatcher.press("Return")
    assert (0, 3, 1) in [route.stops for route in dispatcher.document.plan.routes]
    dispatcher.press("Space", "N", "Return")
    assert [trip[2] for trip in dispatcher.trips] == [{"A": 4}, {"B": 4}, {"C": 4}]
    dispatcher.press("Up", "Space", "PgDown", "Return")
    assert ("Van", 2, {"A": 4}) in dispatcher.trips
    dispatcher.press("Del", "Esc")
    assert len(dispatcher.trips) == 3
    dispatcher.press("Del", "Return")
    assert len(dispatcher.trips) == 2
    dispatcher.page.tray.setFocus()
    dispatcher.press("Down", "Space", "Return")
    assert not dispatcher.document.contents.held.faults and dispatcher.document.undo_stack.index() == 5


def test_a_locked_trip_outlasts_the_search_which_can_be_undone(dispatcher):
    planner = dispatcher.planner
    dispatcher.choose("B", head=True)
    dispatcher.press("L")
    assert planner.rows("Firm rounds", 3) == [["Van", 1, "Depot > B"]] and not planner.document.out_of_date
    dispatcher.choose("B")
    dispatcher.press("Space", "PgDown", "Return")
    assert "Unlock it first" in dispatcher.said and dispatcher.trips == SENT
    dispatcher.choose("A")
    dispatcher.press("Space", "N", "Return")
    by_hand = dispatcher.trips
    planner.settle()
    planner.solve(planner.menus.improve)
    assert dispatcher.trips == SENT
    planner.menus.undo.trigger()
    assert dispatcher.trips == by_hand


def test_a_plan_that_breaks_a_rule_is_saved_recovered_exported_and_marked(dispatcher, tmp_path):
    planner, window = dispatcher.planner, dispatcher.planner.window
    dispatcher.choose("A")
    dispatcher.press("L")
    dispatcher.choose("C")
    dispatcher.press("Del", "Return")
    kept = dispatcher.trips
    for export, name in ((window.exports.workbook, "plan.xlsx"), (window.exports.papers, "papers.pdf")):
        with planner.answering(tmp_path / name):
            export()
    book = openpyxl.load_workbook(tmp_path / "plan.xlsx")
    assert ("Status", "breaks rules") in list(book["Summary"].values) and book["Broken rules"].max_row == 2
    assert "planner's choice" in PdfReader(tmp_path / "papers.pdf").pages[-1].extract_text()

    window.autosave.write()
    planner.until(lambda: window.autosave.written)
    window.shut_down()
    planner.start()
    planner.window.recovery.restore_button.click()
    planner.settle()
    with planner.answering(tmp_path / "week.xlsx"):
        planner.menus.save_as.trigger()
    planner.open(tmp_path / "week.xlsx")
    held = planner.document.contents.held
    assert trips(held.scenario, held.plan) == kept and len(held.faults) == 1 and not planner.document.out_of_date
    assert len(held.scenario.locks) == 1


def test_after_an_edit_of_the_data_the_plan_stays_on_show_and_can_be_mended(dispatcher):
    planner, page = dispatcher.planner, dispatcher.page
    demand = [order(4, 1, shop) for shop in "ABC"] + [order(2, 2, "C")]
    planner.document.edit("Type", dispatcher.tables_with(demand=demand))
    planner.until(lambda: page.tray.spots.spots)
    assert "marks what no longer fits" in planner.window.plan_page.stale.label.text()
    page.tray.setFocus()
    dispatcher.press("Down", "Space", "Return")
    assert not planner.document.out_of_date and len(dispatcher.trips) == 3
    dispatcher.press("Ctrl+Z", "Ctrl+Z")
    assert dispatcher.trips == SENT and not planner.document.out_of_date


def test_find_goes_from_match_to_match(dispatcher):
    dispatcher.press("Ctrl+F")
    dispatcher.planner.type("so-")
    found = [dispatcher.said[:4]]
    dispatcher.planner.type("\n\n")
    assert [*found, dispatcher.said[:4]] == ["SO-A", "SO-B"]
    dispatcher.planner.type("\t")
    assert dispatcher.page.view.hasFocus()


def test_the_schedule_offers_for_a_round_only_what_works(dispatcher):
    planner, pages = dispatcher.planner, dispatcher.planner.window.plan_pages
    actions, chart = planner.window.findChild(TripActions), pages.schedule.chart
    pages.tabs.setCurrentWidget(pages.schedule)
    for firm_rounds in (1, 0):
        chart.select(chart.row_of(0), 0)
        assert not actions.forbid.isEnabled() and not actions.add.isEnabled()
        actions.firm.trigger()
        planner.settle()
        assert len(planner.rows("Firm rounds")) == firm_rounds and not planner.document.out_of_date


def test_rounds_are_frozen_released_and_rolled_with_a_rule_broken_by_choice(dispatcher):
    planner, actions = dispatcher.planner, dispatcher.planner.window.findChild(TripActions)
    dispatcher.choose("C")
    dispatcher.press("Del", "Return")
    for action, firm_rounds in ((actions.freeze, 2), (actions.release_all, 0), (actions.roll, 0)):
        action.trigger()
        for dialog in planner.window.findChildren(PeriodDialog):
            if dialog.isVisible():
                dialog.accept()
        planner.settle()
        assert len(planner.rows("Firm rounds")) == firm_rounds and not planner.document.out_of_date
    assert waiting(planner.document.plan_scenario, planner.document.plan) == ["C"]


def test_an_order_too_large_for_the_van_says_so_in_each_of_its_parts(planner):
    scenario = build(van_tables({"Unmet penalty": 500}, van={"Weight capacity": 150}))[0]
    board = Board(scenario, trips_plan(scenario, ("Van", 1, {"A": 3}), unmet=[("A", 1, 1), ("B", 1, 4), ("C", 1, 4)]))
    sent, rest, whole, _ = (words.describe_drop(board, drop) for at in (0, TRAY) for drop in board.drops[at])
    assert "3 of its 4 units" in sent and "1 of its 4 units" in rest and "of its" not in whole
    assert all("one Van: the order needs a Weight capacity of 200, not 150" in each for each in (sent, rest, whole))


def test_the_tables_give_the_boards_name_for_a_round(dispatcher):
    held = dispatcher.document.contents.held
    for name in ("Dispatches", "Stops", "Shipments", "Loads", "Calls"):
        frame = plan_table(held.scenario, held.plan, name)
        assert dict(zip(frame["Route"], frame["On the board"], strict=True)) == {"Round 1": "Van 1", "Round 2": "Van 2"}


def test_the_board_stops_saying_that_it_cannot_be_edited_once_it_can(dispatcher):
    planner = dispatcher.planner
    demand = planner.document.tables["Demand"].copy()
    demand.rows[0][demand.columns.index("Quantity")] = "many"
    planner.document.edit("Slip", planner.document.tables | {"Demand": demand})
    planner.settle()
    dispatcher.choose("A")
    assert "can be edited once" in dispatcher.said
    planner.menus.undo.trigger()
    planner.settle()
    assert "can be edited once" not in dispatcher.said


def written_on_board(planner, monkeypatch, tables, *sent):
    scenario, texts, write = build(tables)[0], [], cards.write

    def noting(painter, box, text, *rest):
        write(painter, box, text, *rest)
        texts.append(painter.fontMetrics().elidedText(text, Qt.TextElideMode.ElideRight, max(0, int(box.width()))))

    monkeypatch.setattr(cards, "write", noting)
    planner.document.load(Contents(tables, HeldPlan(trips_plan(scenario, *sent), scenario, tables)))
    planner.settle()
    planner.window.plan_page.board.grab()
    return texts


def test_a_card_shows_each_stops_town_even_beside_a_long_name(planner, monkeypatch):
    sites = {"A": row(name="Sportkantine " * 9, town="Breda"), "B": row(town="b"), "C": row(town="Oss")}
    sent = ("Van", 1, {"A": 4, "B": 4}), ("Freight", 1, {"C": 4})
    texts = written_on_board(planner, monkeypatch, van_tables(sites=sites), *sent)
    assert {"Breda", "Oss", "B"} <= set(texts) and "b" not in texts


@pytest.mark.parametrize(("net", "price", "total"), [(55, "59.68", "179.04"), (45, "48.83", "146.49")])
def test_half_a_cent_rounds_up_on_the_board_the_booking_and_its_total(
    planner, monkeypatch, tmp_path, net, price, total
):
    rates = [{"Vehicle": "Freight", "From": "Depot", "To": "Shops", "Up to": 500, "Rate": net / 200}]
    tables = van_tables(carrier=row(surcharge=0.085), rates=rates)
    assert price in written_on_board(planner, monkeypatch, tables, *(("Freight", 1, {shop: 4}) for shop in "ABC"))
    write_pdf(planner.document.plan_scenario, planner.document.plan, tmp_path / "a.pdf", 1)
    printed = PdfReader(tmp_path / "a.pdf").pages[-1].extract_text().split()
    assert printed.count(price) == 3 and total in printed
