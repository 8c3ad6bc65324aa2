from gui.analysis.trip_dialogs import PeriodDialog
from tests.gui.analysis.analyst import column, two_shops


def answer(analyst, action, period, **names):
    action.trigger()
    dialog = next(each for each in analyst.window.findChildren(PeriodDialog) if each.isVisible())
    assert dialog.focusWidget() is getattr(dialog, "route", dialog.periods)
    for field, name in names.items():
        getattr(dialog, field).setCurrentText(name)
    dialog.periods.setCurrentIndex(dialog.periods.findData(period))
    dialog.accept()
    analyst.wait()


def test_an_added_trip_is_replanned_around_and_undo_brings_back_data_and_plan(analyst):
    analyst.load()
    before = analyst.document.tables
    answer(analyst, analyst.pages.trips.add, 2, route="North")
    assert analyst.trips() == [("North", 1, 1), ("North", 2, 1), ("South", 2, 1)]
    assert analyst.chart.accessibleDescription().endswith("Firm")
    assert "added" in column(analyst.pages.replan.table, "Change")
    assert "What changed" in analyst.document.extra_sheets
    cost = analyst.document.plan.cost
    analyst.undo()
    assert analyst.document.tables == before and analyst.trips() == [("North", 1, 1), ("South", 2, 1)]
    analyst.planner.menus.redo.trigger()
    assert analyst.document.plan.cost == cost and not analyst.document.out_of_date


def test_a_firm_trip_keeps_the_plan_and_can_be_released(analyst):
    analyst.load()
    analyst.select("South")
    for text, rows in (("Make &Firm", [["South", "Truck", 2, 1]]), ("Rele&ase", [])):
        assert analyst.pages.trips.firm.text() == text
        analyst.pages.trips.firm.trigger()
        analyst.wait()
        assert analyst.planner.rows("Firm trips") == rows
        assert analyst.document.plan.cost == 204 and not analyst.document.out_of_date


def test_a_bar_leads_to_its_trip_on_the_board(analyst):
    analyst.load()
    analyst.select("South")
    analyst.pages.trips.move.trigger()
    view = analyst.window.plan_page.board.view
    assert view.hasFocus() and view.accessibleDescription().startswith("Truck on South")


def test_forbidding_a_trip_that_is_needed_says_why_there_is_no_plan(analyst):
    analyst.load()
    analyst.select("North")
    analyst.pages.trips.forbid.trigger()
    analyst.wait()
    assert analyst.planner.rows("Firm trips") == [["North", "Truck", 1, 0]]
    assert analyst.pages.no_plan.isVisible() and analyst.pages.no_plan.answer.result.impossible
    analyst.undo()
    assert not analyst.document.out_of_date


def test_freezing_and_rolling_forward_are_one_undo_step_each(analyst):
    analyst.load()
    answer(analyst, analyst.pages.trips.freeze, 1)
    assert analyst.planner.rows("Firm trips") == [["North", "Truck", 1, 1]] and not analyst.document.out_of_date
    frozen = analyst.document.tables
    answer(analyst, analyst.pages.trips.roll, 2)
    assert analyst.planner.rows("Demand") == [["South", "Crate", 1, 2]]
    assert analyst.trips() == [("South", 1, 1)] and not analyst.document.out_of_date
    analyst.undo()
    assert analyst.document.tables == frozen and analyst.document.plan.cost == 204
    analyst.pages.trips.release_all.trigger()
    analyst.wait()
    assert analyst.planner.rows("Firm trips") == []


def test_typing_during_a_trip_edit_is_not_lost(analyst):
    analyst.load()
    analyst.select("South")
    analyst.pages.trips.firm.trigger()
    analyst.document.edit("Type", two_shops(capacity=50))
    analyst.planner.until(lambda: analyst.planner.rows("Firm trips"))
    assert analyst.planner.rows("Supply")[0][3] == 50 and analyst.document.out_of_date
