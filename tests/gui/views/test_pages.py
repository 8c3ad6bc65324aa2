from dataclasses import replace

import numpy as np
import pytest
from PySide6.QtCore import QPointF, Qt
from PySide6.QtGui import QGuiApplication, QImage
from PySide6.QtWidgets import QAbstractButton, QFileDialog, QMessageBox, QWidget

from gui.views import Curves, page
from gui.views.flows import find_flows
from gui.views.map_view import Projection
from gui.views.order_rows import Status
from gui.views.words import percent
from solver.model import solve_exact
from solver.plan.costing import make_plan
from solver.plan.decisions import decisions
from solver.plan.reports import order_service
from solver.scenario.check import build
from solver.search.options import Progress
from tests.scenarios import hand_tables, random_tables


def turn_to(pages, shown):
    pages.tabs.setCurrentWidget(shown)
    return shown


def test_orders_show_their_window_and_how_they_came(pages):
    orders = turn_to(pages, pages.orders)
    chart = orders.chart
    assert chart.deliveries.status.tolist() == [Status.ON_TIME, Status.EARLY, Status.LATE, Status.UNMET]
    assert chart.content.start.tolist() == [2, 5, 2, 4] and chart.content.end.tolist() == [4, 6, 4, 6]
    orders.status.setCurrentText("Late")
    assert chart.content.subject.tolist() == [2]
    chart.select(1, 0)
    assert "May arrive from Tue 2 Mar to Thu 4 Mar\nLate: 2" in orders.details.facts.text()
    assert orders.details.tree.topLevelItem(0).text(0) == "Thu 4 Mar"


def test_the_plan_at_a_glance(pages):
    overview = turn_to(pages, pages.overview)
    figures = (overview.cost, overview.on_time, overview.trips, overview.fill)
    assert [figure.value for figure in figures] == ["410 EUR", "90%", "5", "63%"]  # 62.5 rounds up
    assert [bar.value for bar in overview.cost_bars.bars] == [0, 360, 0, 0, 50]
    assert [bar.value for bar in overview.service_bars.bars] == [4, 3, 2, 1]
    assert [(bar.label, bar.value) for bar in overview.trip_bars.bars] == [("Truck", 3), ("Van", 2)]


def test_a_share_is_never_rounded_to_all_or_nothing():
    assert [percent(share) for share in (0, 0.001, 0.999, 1, 1.2)] == ["0%", "<1%", "99%", "100%", "120%"]


def test_stock_is_shown_against_capacity(pages):
    (chart,) = turn_to(pages, pages.stock).charts
    assert chart.levels.stock[1:].tolist() == [0, 15, 14, 14, 11, 11]
    assert chart.summary() == "Up to 38% of capacity"
    pages.stock.product.setCurrentText("Crate")
    assert chart.summary() == "Between 0 and 15 units"


def test_the_map_follows_the_stops_and_falls_back_on_echelons(case):
    scenario, plan = case

    def legs(flows):
        return {(a, b): units for (a, b, _), units in zip(flows.legs.tolist(), flows.units, strict=True)}

    assert legs(find_flows(scenario, plan, True)) == {(0, 1): 20, (1, 2): 9, (2, 3): 2}
    assert legs(find_flows(scenario, plan, True, vehicle="Van", period=5)) == {(1, 2): 3}
    flows = find_flows(replace(scenario, coordinates=scenario.coordinates * np.nan), plan, True)
    assert legs(flows) == {(0, 1): 20, (1, 2): 7, (1, 3): 2} and flows.places[:, 0].tolist() == [0, 0.5, 1, 1]


def test_the_map_is_in_one_piece_across_the_date_line():
    sites = np.array([[0, 179.5], [0, -179.5]])
    assert np.ptp(Projection.around(sites).places(sites)[:, 0]) == pytest.approx(111.2)


def test_a_site_is_chosen_on_the_map_or_in_its_list(pages, qtbot):
    chart = turn_to(pages, pages.map).chart
    qtbot.mouseClick(chart, Qt.MouseButton.LeftButton, pos=QPointF(*chart.points()[1]).toPoint())
    assert chart.accessibleDescription() == "Depot receives 20 units and sends 9"
    qtbot.keyClick(pages.map.sites, Qt.Key.Key_Down)
    assert chart.accessibleDescription() == "North receives 7 units"


def test_tables_search_sort_and_copy(pages):
    tables = turn_to(pages, pages.tables)
    model = tables.table.frame_model
    tables.which.setCurrentText("Orders")
    tables.search.setText("north")
    tables.table.sortByColumn(model.names.index("Quantity"), Qt.SortOrder.AscendingOrder)
    assert tables.count.text() == "Rows: 2 of 4"
    tables.table.selectRow(0)
    tables.table.copy()
    assert QGuiApplication.clipboard().text().splitlines()[1].startswith("North\tCrate\t6\t2027-03-06\t3\tearly")


def test_only_the_page_in_view_works_and_it_ends_on_the_latest_plan(pages, case, qtbot, monkeypatch):
    monkeypatch.setattr(page, "QUICK_RECORDS", 0)
    scenario, plan = case
    for count in (1, 2, 3):
        latest = make_plan(scenario, *(records[:count] for records in decisions(scenario, plan)[:2]))
        pages.show_plan(scenario, latest)
    assert [each for each in pages.pages if each.busy] == [pages.schedule]
    qtbot.waitUntil(lambda: not pages.busy)
    assert pages.schedule.chart.schedule.plan is latest
    pages.clear()
    assert not pages.tabs.isVisible()


@pytest.mark.parametrize("seed", range(5))
def test_every_view_draws_random_plans_and_agrees_with_the_reports(pages, seed):
    tables = (
        random_tables(seed, solvable=True, pooled=True, periods=3) if seed else hand_tables({"Periods": 2}, demand=[])
    )
    scenario = build(tables)[0]
    plan = solve_exact(scenario).plan
    pages.show_plan(scenario, plan)
    for each in pages.pages:
        assert not turn_to(pages, each).picture().isNull()
    for index in range(pages.tables.which.count()):
        pages.tables.which.setCurrentIndex(index)
        pages.grab()
    reported = order_service(scenario, plan)[["From stock", "On time", "Early", "Late", "Unmet"]]
    assert pages.orders.chart.deliveries.units == pytest.approx(reported.to_numpy())


def test_a_chart_saves_as_a_picture_or_says_why_not(pages, tmp_path):
    pages.save_action.trigger()
    dialog = pages.findChild(QFileDialog)
    dialog.fileSelected.emit(str(tmp_path / "chart.png"))
    assert QImage(str(tmp_path / "chart.png")).width() == 2 * pages.schedule.chart.viewport().width()
    dialog.fileSelected.emit(str(tmp_path / "absent" / "chart.png"))
    assert "does not exist" in pages.findChild(QMessageBox).text()
    dialog.close()


def test_all_that_takes_the_focus_has_an_accessible_name(pages):
    for widget in pages.findChildren(QWidget):
        inner = widget.objectName().startswith("qt_") or widget.window() is not pages
        if (
            widget.focusPolicy() & Qt.FocusPolicy.TabFocus
            and not inner
            and not widget.objectName().startswith("Scroll")
        ):
            assert (
                widget.accessibleName()
                or (isinstance(widget, QAbstractButton) and widget.text())
                or widget.inherits("QTableCornerButton")
            ), widget


def test_curves_follow_a_run_and_ignore_its_first_dear_plans(qtbot):
    curves = Curves()
    qtbot.addWidget(curves)
    curves.show()
    curves.start(10)
    for progress in (Progress(0.1), Progress(1, best=90_000), Progress(2, best=1000, mean=1100, bound=900)):
        curves.add(progress)
    qtbot.waitUntil(lambda: curves.accessibleDescription() == "Best plan 1,000, Average plan 1,100, Lower bound 900")
    (_, right), (low, high) = curves.plot.viewRange()
    assert right >= 10 and low < 900 and 1100 < high < 2000
    curves.start(float("inf"))
    assert not any(curves.points.values())
