import numpy as np

from gui.analysis.page import Answer
from gui.views.brief import plan_in_brief
from solver.analysis.baseline import Baseline
from solver.scenario.tables import copy_tables
from tests.gui.analysis.analyst import PATIENCE_MS, column
from tests.plan.vans import trips_plan, van_scenario, van_tables
from tests.scenarios import order


def test_the_plan_leads_with_its_saving_after_a_search_until_the_data_change(analyst):
    analyst.load(van_tables({"Early window": 1}, demand=[order(4, 2, "A"), order(4, 1, "B")]), solved=False)
    document, page, window = analyst.document, analyst.pages.baseline, analyst.window
    document.set_plan(document.tables, document.scenario, trips_plan(document.scenario, ("Van", 1, {"A": 4, "B": 4})))
    window.show_page(window.plan_page)
    assert page.more.isVisible() and not page.saving.text()
    with analyst.planner.qtbot.waitSignal(page.answered, timeout=PATIENCE_MS):
        window.solver.finished.emit()
        assert page.saving.text().startswith("Working out")
    assert "(41%) less than each order on its due day from its nearest depot" in page.saving.text()
    assert window.plan_page.verdict.isVisible() and window.plan_page.verdict.text()
    assert column(page.table, "Baseline")[0] == 152.5 and "Baseline" in document.extra_sheets
    changed = copy_tables(document.tables)
    changed["Demand"].rows.pop()
    document.edit("Cancel an order", changed)
    assert not page.saving.isVisible()


def test_a_plan_that_saves_nothing_leads_with_its_orders_rounds_and_carriers(analyst):
    analyst.load(van_tables({"Late window": 1}), solved=False)
    document, page = analyst.document, analyst.pages.baseline
    plan = trips_plan(document.scenario, ("Van", 1, {"A": 4, "B": 4}), ("Freight", 1, {"C": 4}))
    document.set_plan(document.tables, document.scenario, plan)
    found = Baseline(document.scenario, plan, plan, np.ones((4, 1), bool), 1)
    page.take(Answer(found, found.sheets(), document.tables, document.contents.held))
    # The round costs 50 + 40. The 200 kg are declared as 250, at 0.3 and 10% more: 82.5.
    assert page.saving.text() == "3 orders · 1 round, 40 km · 1 consignment by carrier, 48% of the cost"
    assert "costs the same as" in page.summarise(page.answer)


def test_with_one_depot_and_fixed_days_the_brief_shows_at_once_and_no_baseline_is_searched(analyst):
    analyst.load(van_tables(), solved=False)
    document, page = analyst.document, analyst.pages.baseline
    plan = trips_plan(document.scenario, ("Van", 1, {"A": 4, "B": 4, "C": 4}))
    document.set_plan(document.tables, document.scenario, plan)
    analyst.window.solver.finished.emit()
    assert page.saving.text() == "3 orders · 1 round, 60 km" and page._unasked is None


def test_the_brief_does_not_pass_unplanned_orders_for_planned():
    scenario = van_scenario({"Unmet penalty": 100})
    plan = trips_plan(scenario, ("Van", 1, {"A": 4}), ("Van", 1, {"B": 4}), unmet=[("C", 1, 4)])
    assert plan_in_brief(scenario, plan) == "3 orders, 1 not within the agreed window · 2 rounds, 60 km"
