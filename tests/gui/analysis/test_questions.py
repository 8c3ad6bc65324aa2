from dataclasses import replace

import openpyxl
import pytest
from PySide6.QtCore import Qt

from gui.analysis import reasons_page
from gui.analysis.page import Answer
from gui.analysis.variant_form import VariantForm
from solver.analysis.bottlenecks import price_limits
from solver.analysis.comparison import BASE, Comparison, Side
from solver.analysis.reasons import Reason, Reasons
from solver.analysis.replanning import replan
from solver.analysis.variants import Variation
from solver.analysis.windows import price_windows
from solver.excel.scenario_writer import write_scenario
from solver.model import solve_exact
from solver.plan.sheets import plan_sheets
from solver.scenario.check import build
from solver.search.options import NoPlanFound
from tests.gui.analysis.analyst import SECONDS, column, two_shops
from tests.plan.vans import van_tables
from tests.scenarios import order, row


def test_no_plan_leads_to_the_cell_and_to_either_way_out(analyst):
    analyst.load(two_shops(capacity=3), solved=False)
    analyst.window.solve()
    analyst.wait()
    page, before = analyst.pages.no_plan, analyst.document.tables
    assert page.isVisible() and page.headline.text() == "No plan can keep every rule."
    page.list.setCurrentItem(page.list.findItems("Supply!D2", Qt.MatchFlag.MatchContains)[0])
    analyst.click(page.jump_button)
    assert analyst.planner.view.currentIndex().data() == "3"

    analyst.window.show_page(page)
    analyst.click(page.serve_button)
    assert analyst.document.plan.unmet["quantity"].sum() == 4 and "Why no plan" in analyst.document.extra_sheets
    assert not page.fix_button.isEnabled()
    told = analyst.window.plan_page.outcome.label.text()
    assert told == "Units left unmet: 4. Without their Unmet penalty of 4,000, the plan costs 200."
    analyst.undo()
    assert analyst.document.tables == before

    analyst.window.show_page(page)
    page.list.setCurrentRow(1)
    analyst.click(page.fix_button)
    assert not analyst.document.out_of_date and len(analyst.document.plan.unmet) == 0
    assert analyst.document.undo_stack.index() == 1


def test_an_early_order_is_explained_and_exported(analyst, tmp_path, monkeypatch):
    monkeypatch.setattr(reasons_page, "SECONDS_FOR_ONE", SECONDS)  # a busy computer needs longer
    analyst.load()
    orders, why = analyst.window.plan_pages.orders, analyst.pages.why_action
    analyst.window.plan_pages.tabs.setCurrentWidget(orders)
    orders.chart.select(1, 0)
    assert not why.isEnabled()
    orders.chart.select(1, 1)
    why.trigger()
    analyst.wait()
    assert analyst.pages.reasons.isVisible() and "would cost 96 more" in analyst.pages.reasons.detail.text()
    with analyst.planner.answering(tmp_path / "plan.xlsx"):
        analyst.window.exports.workbook()
    assert "Why early or late" in openpyxl.load_workbook(tmp_path / "plan.xlsx").sheetnames


def test_the_reasons_page_counts_orders_and_not_their_lines(analyst, monkeypatch):
    numbers = ("SO1", "SO1", "SO2", "SO2", "SO3")
    products = [row(product=f"P{at}") for at in range(5)]
    demand = [order(1, 1, "A") | row(order=number, product=f"P{at}") for at, number in enumerate(numbers)]
    analyst.load(van_tables(products=products, demand=demand), solved=False)
    tables, scenario = analyst.document.tables, analyst.document.scenario

    def explained(lines, left=()):
        return Reasons(scenario, tuple(Reason(line, None, "") for line in lines), left)

    def summary(found):
        return analyst.pages.reasons.summarise(Answer(found, {}, tables, None))

    known = explained([0, 1], (2, 3, 4))
    assert summary(known) == "Explained: 1 order (2 lines). Not on time, and not explained yet: 2 orders (3 lines)."
    monkeypatch.setattr(reasons_page, "_explain", lambda *_, lines, **__: explained(lines))
    told = summary(reasons_page._explain_one(tables, None, 4, known, 1))
    assert told == "Explained: 2 orders (3 lines). Not on time, and not explained yet: 1 order (2 lines)."


def test_a_limit_is_priced_and_raised(analyst):
    analyst.load(two_shops(capacity=7))
    page = analyst.ask(analyst.pages.limits)
    assert column(page.table, "Saving") == [96]
    analyst.click(page.raise_button)
    assert analyst.planner.rows("Supply")[0][3] == 8 and analyst.document.plan.cost == 204
    assert set(analyst.document.extra_sheets) == {"Limits worth raising", "What changed"}
    assert not page.raise_button.isEnabled()
    assert analyst.pages.replan.isAncestorOf(analyst.window.focusWidget())


def test_windows_are_priced_in_a_table_and_a_chart_until_the_data_change(analyst):
    analyst.load()
    page = analyst.ask(analyst.pages.windows)
    assert [(bar.label, bar.note, bar.value) for bar in page.savings.bars + page.costs.bars] == [
        ("North", "late", 4),
        ("North", "early", 96),
    ]
    assert -96 in column(page.table, "Saving") and "Window prices" in analyst.document.extra_sheets
    analyst.document.edit("Change", two_shops(capacity=50))
    assert page.lapsed.isVisible()
    analyst.click(page.run_button)
    assert page.solve_button.text() == "Replan"
    analyst.click(page.solve_button)
    assert not page.notice.isVisible() and "Window prices" not in analyst.document.extra_sheets
    assert page.lapsed.label.text().endswith("It is left out of the exported workbook.")


def test_variants_and_a_second_scenario_are_compared_and_one_adopted(analyst, tmp_path):
    analyst.load()
    page, before = analyst.pages.what_if, analyst.document.tables
    page.form.kind.setCurrentIndex(1)
    page.add_variant_button.click()
    write_scenario(two_shops(early_window=0), tmp_path / "strict.xlsx")
    page.add_file(tmp_path / "strict.xlsx")
    analyst.ask(page)
    assert [column(page.table, name)[0] for name in ("As it is", "Tariffs +10%", "strict.xlsx")] == [204, 224, 300]
    assert column(page.tabs.widget(1), "Change")[0] == "added" and analyst.document.tables is before
    analyst.click(page.adopt_button)
    assert analyst.document.plan.cost == 224 and not analyst.document.out_of_date
    analyst.undo()
    assert analyst.document.plan.cost == 204 and not analyst.document.out_of_date


def test_a_second_scenario_that_cannot_be_read_is_named(analyst, tmp_path):
    analyst.load(solved=False)
    (tmp_path / "notes.xlsx").write_text("no workbook")
    analyst.pages.what_if.add_file(tmp_path / "notes.xlsx")
    assert analyst.ask(analyst.pages.what_if).notice.label.text().startswith("notes.xlsx: ")


def show(page, result):
    page.take(Answer(result, result.sheets(), page.document.tables, page.document.contents.held))
    return page.summary.text()


def test_a_variant_that_delivers_less_or_was_not_planned_says_so(analyst):
    def side(name, tables):
        scenario = build(tables)[0]
        return Side(name, tables, scenario, solve_exact(scenario).plan)

    analyst.load()
    base, closed = side(BASE, two_shops()), side("Closed", Variation(close=("South",)).apply(two_shops()))
    late = replace(base, name="Late", plan=None, note="The time ran out.")
    sides = base, closed, side("Lax", two_shops(unmet_penalty=20)), late
    assert show(analyst.pages.what_if, Comparison(sides)).split("   ") == [
        "Closed: 100 less, with 2 fewer on order.",
        "Lax: 60 less, with 2 more unmet.",
        "Late: The time ran out.",
    ]
    assert show(analyst.pages.what_if, Comparison((late, closed))) == "Late: The time ran out.   Closed: 104."
    unproven = Comparison((base, replace(closed, plan=replace(closed.plan, bound=90))))
    assert show(analyst.pages.what_if, unproven).endswith("the search's luck.") and unproven.text.endswith("luck.")


def test_what_was_never_tried_is_not_called_worthless(analyst):
    analyst.load(two_shops(capacity=50))
    document, pages = analyst.document, analyst.pages
    for page, found in (
        (pages.limits, price_limits(document.tables, document.plan, seconds=1e-9, workers=1)),
        (pages.windows, price_windows(document.scenario, document.plan, seconds=1e-9, workers=1)),
    ):
        assert show(page, found).startswith("The time ran out before any")
        assert page.detail.text().endswith("not reached in time.")
    analyst.ask(pages.limits)
    assert pages.limits.detail.text() == "Raising the Capacity of Plant for Crate to 55 saves nothing."


def test_a_replan_without_a_search_says_so(analyst):
    analyst.load()
    document = analyst.document
    found = replan(
        two_shops(early_window=2), plan_sheets(document.scenario, document.plan), stop=lambda: True, workers=1
    )
    assert "The search had not begun" in show(analyst.pages.replan, found)


def test_a_failure_goes_with_the_data_that_failed(analyst):
    analyst.load()
    page = analyst.pages.replan
    analyst.document.edit("Change", two_shops(capacity=50))
    page.fail(NoPlanFound("No plan was found."), analyst.document.tables)
    assert page.notice.isVisibleTo(page)
    analyst.undo()
    assert not page.notice.isVisibleTo(page)


def test_only_ticked_routes_join_the_scenario(analyst, qtbot):
    analyst.load()
    page = analyst.ask(analyst.pages.routes)
    assert len(analyst.planner.rows("Routes")) == 2 and not page.accept_button.isEnabled()
    found = page.answer.result
    assert "misses" not in page.summary.text()
    rough = replace(found, tariffs={name: replace(each, error=0.3) for name, each in found.tariffs.items()})
    assert show(page, rough).endswith("misses your listed costs by up to 30%.")
    qtbot.keyClick(page.table, Qt.Key.Key_Space)
    analyst.click(page.accept_button)
    assert [name for name, *_ in analyst.planner.rows("Routes")[2:]] == column(page.table, "Route")[:1]
    assert len(analyst.trips()) == 1 and "Suggested routes" in analyst.document.extra_sheets


def test_a_question_without_a_plan_offers_to_solve(analyst):
    analyst.load(solved=False)
    page = analyst.ask(analyst.pages.windows)
    assert (page.notice.label.text(), page.solve_button.text()) == ("This needs a plan.", "Solve")


@pytest.mark.parametrize("name", ["no_plan", "reasons", "limits", "windows", "what_if", "routes", "replan"])
def test_every_question_can_be_stopped(analyst, name):
    analyst.load(two_shops(capacity=8))
    page, before = getattr(analyst.pages, name), analyst.document.tables
    analyst.window.show_page(page)
    page.run_button.click()
    assert page.running and not page.run_button.isEnabled()
    analyst.click(page.stop_button)
    assert page.run_button.isEnabled() and (page.answer or page.notice.isVisible())
    assert analyst.document.tables is before and analyst.document.plan.cost == 204


def test_an_answer_never_lands_on_another_scenario(analyst):
    analyst.load()
    analyst.pages.replan.run()
    analyst.load(two_shops(capacity=50), solved=False)
    assert analyst.document.plan is None and analyst.pages.replan.answer is None


def test_a_variant_shows_a_shops_name_and_changes_the_shop_of_that_code(qtbot):
    tables = van_tables(sites={"B": {"Name": "Corner Shop"}})
    form = VariantForm()
    qtbot.addWidget(form)
    form.offer_names(build(tables)[0])
    form.kind.setCurrentIndex(4)
    form.retailer.setCurrentText("Corner Shop")
    name, edit = form.variant()
    assert name.endswith(", Corner Shop") and edit(tables)["Policies"].values("Site") == ["B"]
