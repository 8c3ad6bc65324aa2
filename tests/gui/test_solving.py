from contextlib import suppress
from dataclasses import replace

import openpyxl
import psutil
import pytest

from resources import example_tables
from solver.excel.plan_reader import read_plan_sheets
from solver.search.options import Options, Progress
from tests.gui.planner import small_tables
from tests.processes import workers
from tests.scenarios import hand_tables, order


@pytest.fixture
def solved(planner):
    """With the small scenario's optimal plan, put there without the wait for a worker."""
    from solver.plan.costing import make_plan

    planner.load()
    scenario = planner.document.scenario
    service = {each.route.split()[-1]: at for at, each in enumerate(scenario.services)}
    goods = [("Depot", 1, 4), ("Depot", 2, 9), ("Shop", 1, 4), ("Shop", 2, 6), ("Market", 2, 3)]
    trips = [(service[to], period, 1) for to, period, _ in goods]
    plan = make_plan(scenario, trips, [(service[to], period, 0, 1, 0, n) for to, period, n in goods], bound=348.9)
    planner.document.set_plan(planner.document.tables, scenario, plan)
    return planner


def start_long_run(planner):
    planner.load(example_tables())
    planner.window.solver.settings = Options(seconds=600, workers=1, method="exact")
    before = set(workers())
    planner.press("F5")
    planner.until(lambda: set(workers()) - before)
    return lambda: set(workers()) - before


def test_from_nothing_to_an_exported_plan_by_keyboard(planner, tmp_path):
    planner.press("Ctrl+N")
    for rows in (
        "Plant\tf\nShop\tr\n",
        "",  # the map of sites
        "Crate\n",
        "Van\t10\n",
        "Direct\tp>s\tv\t\t100\n",
        "p\tc\n",
        "s\tc\t1\t15\n",
    ):
        planner.type(rows)
        planner.press("Ctrl+PgDown")
    planner.solve()
    page = planner.window.plan_page
    assert page.isVisible()
    assert (page.cost.text(), page.verdict.text()) == ("Total cost 200", "Proven optimal: no plan is cheaper.")
    assert page.curves.points["best"][-1][1] == 200
    with planner.answering(tmp_path / "plan.xlsx"):
        planner.press("Ctrl+E")
    assert read_plan_sheets(tmp_path / "plan.xlsx")["Trips"]["Trips"].tolist() == [2]


def test_the_gap_is_rounded_up(solved):
    assert solved.window.plan_page.verdict.text() == "No plan can be more than 3.1% cheaper."


def test_the_curve_of_a_further_search_starts_from_the_bound_already_proven(solved):
    solved.solve(solved.menus.improve)
    assert solved.window.plan_page.curves.points["bound"][0][1] >= 348.9


def test_find_goes_to_the_search_box_of_the_plans_view(solved):
    pages = solved.window.plan_pages
    solved.press("Ctrl+L")
    for shown, searched in ((pages.orders, pages.orders), (pages.stock, pages.schedule)):
        pages.tabs.setCurrentWidget(shown)
        solved.until(lambda: not pages.busy)
        solved.press("Ctrl+F")
        solved.until(searched.search.hasFocus)
        assert pages.current is searched


def test_an_edit_dates_the_plan_undo_renews_it_and_improving_follows_the_new_data(solved):
    solved.turn_to("Demand", 2, 3)
    solved.type("11\n")
    assert solved.document.out_of_date
    assert "Out of date" in solved.window.plan_page.stale.label.text()
    with solved.answering("Cancel") as said:
        solved.press("Ctrl+E")
    assert "out of date" in said[0]
    solved.press("Ctrl+Z")
    assert not solved.document.out_of_date
    solved.press("Ctrl+Y")
    solved.solve(solved.menus.improve)
    assert not solved.document.out_of_date
    assert solved.document.plan.cost == 520


def test_papers_and_csv_are_exported_and_the_scenario_is_never_the_target(solved, tmp_path):
    with solved.answering(tmp_path / "week.xlsx"):
        solved.menus.save.trigger()
    with solved.answering(tmp_path / "dock"):
        solved.menus.export_papers.trigger()
    assert (tmp_path / "dock.pdf").read_bytes().startswith(b"%PDF")
    with solved.answering(tmp_path):
        solved.menus.export_csv.trigger()
    assert (tmp_path / "week plan" / "Trips.csv").exists()
    with solved.answering(tmp_path / "week.xlsx", "OK") as said:
        solved.menus.export_workbook.trigger()
    assert "scenario itself" in said[0]


@pytest.mark.parametrize(
    ("cell", "value", "cost", "bound"),
    [(None, None, 360, 348.9), ("Routes!E2", 110, 380, 0), ("Demand!D2", 5, None, None)],
)
def test_the_plan_is_kept_with_its_scenario(solved, tmp_path, cell, value, cost, bound):
    path = tmp_path / "week.xlsx"
    solved.window.files.save_to(path)
    solved.settle()
    if cell:
        book = openpyxl.load_workbook(path)
        book[cell.split("!")[0]][cell.split("!")[1]] = value
        book.save(path)
    solved.open(path)
    document = solved.document
    assert not document.modified
    if cost:
        assert (document.plan.cost, document.plan.bound, document.out_of_date) == (cost, bound, bool(cell))
        assert solved.window.plan_page.isVisible()
    else:
        assert document.plan is None, "a plan that fails the audit is not shown"
        assert solved.menus.improve.isEnabled()


def test_stop_keeps_the_best_plan_and_edits_go_on_meanwhile(planner):
    planner.load(hand_tables({"Early window": 1}, demand=[order(7, due) for due in range(1, 9)]))
    planner.window.solver.settings = Options(seconds=600, workers=1, method="genetic", iterations=10**6)
    planner.press("F5")
    planner.until(lambda: planner.document.plan)
    cost = planner.document.plan.cost
    assert planner.window.plan_page.time_left.text().endswith("left")
    planner.turn_to("Demand", 0, 3)
    planner.type("1\n")
    planner.press("Shift+F5")
    planner.settle()
    assert planner.document.plan.cost <= cost
    assert planner.document.out_of_date
    assert planner.rows("Demand")[0][3] == 1


def test_closing_during_a_run_leaves_no_process(planner):
    left = start_long_run(planner)
    planner.window.solver.abandon()  # so that no plan arrives to be asked about
    assert planner.window.close()
    assert not left()


def test_a_crashing_solver_costs_no_edit(planner):
    left = start_long_run(planner)
    planner.turn_to("Demand", 0, 3)
    planner.type("1\n")

    def kill():
        for process in left():
            with suppress(psutil.NoSuchProcess):
                process.kill()
        return not planner.window.solver.running

    planner.until(kill)
    assert "failed" in planner.window.plan_page.outcome.label.text()
    assert planner.rows("Demand")[0][3] == 1
    assert planner.menus.solve.isEnabled()


def test_an_impossible_scenario_gets_a_reason(planner):
    tables = small_tables()
    del tables["Routes"].rows[2]
    planner.load(tables)
    planner.solve()
    assert planner.document.plan is None
    assert "Market" in str(planner.window.solver.error)
    assert planner.window.plan_page.outcome.label.text()


def test_advanced_settings_reach_the_solver(planner):
    def choose(dialog):
        dialog.method.setCurrentIndex(dialog.method.findData("paper"))
        dialog.population.setValue(9)
        dialog.elite.setValue(99)
        dialog.workers.setValue(3)
        dialog.accept()
        return True

    with planner.answering(choose):
        planner.menus.advanced.trigger()
    options = planner.window.solver.options()
    assert (options.method, options.workers, options.paper.population, options.paper.elite) == ("paper", 3, 9, 9)


@pytest.mark.parametrize(("first_plan_at", "is_told"), [(2, False), (31, True)])
def test_a_search_that_had_hardly_begun_says_so(planner, first_plan_at, is_told):
    planner.load()
    planner.solve()
    document, solver = planner.document, planner.window.solver
    document.set_plan(document.tables, document.plan_scenario, replace(document.plan, bound=0))
    solver.settings = Options(seconds=30)
    solver.started.emit()
    solver.progressed.emit(Progress(first_plan_at, best=document.plan.cost))
    solver.finished.emit()
    assert ("hardly begun" in planner.window.plan_page.outcome.label.text()) == is_told
