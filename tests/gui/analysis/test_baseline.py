from solver.scenario.tables import copy_tables
from tests.gui.analysis.analyst import PATIENCE_MS, column
from tests.plan.vans import trips_plan, van_tables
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
