from itertools import combinations

import numpy as np
import pytest
from PySide6.QtCore import Qt
from PySide6.QtWidgets import QTreeWidgetItemIterator

from gui.views.rows import pack
from solver.plan.costing import make_plan
from solver.plan.decisions import decisions

Key, LEFT = Qt.Key, Qt.MouseButton.LeftButton


def labels(chart):
    return [chart.content.rows[index].label for index in chart.shown]


def centre(chart, item):
    return chart.item_box(chart.shown.index(chart.row_of(item)), item).center().toPoint()


def lines(tree):
    return [(each.value().text(0), each.value().text(1)) for each in QTreeWidgetItemIterator(tree)]


@pytest.mark.parametrize("seed", range(20))
def test_no_item_hides_another_and_no_lane_is_wasted(seed):
    rng = np.random.default_rng(seed)
    row, start = np.array(sorted(zip(rng.integers(0, 4, 40), rng.integers(1, 12, 40), strict=True))).T
    end = start + rng.integers(0, 4, 40)
    lane = pack(row, start, end)
    for a, b in combinations(range(40), 2):
        assert row[a] != row[b] or lane[a] != lane[b] or end[a] < start[b]
    for each in set(row):
        deepest = max(((row == each) & (start <= period) & (period <= end)).sum() for period in range(16))
        assert lane[row == each].max() + 1 == deepest


def test_rows_group_by_route_vehicle_or_destination(pages):
    page, chart = pages.schedule, pages.schedule.chart
    assert labels(chart) == ["From Plant", "Trunk", "From Depot", "Round"]
    assert chart.content.start.tolist() == [1, 2, 3, 5] and chart.content.end.tolist() == [2, 3, 4, 6]
    assert not chart.item_box(1, 0).intersects(chart.item_box(1, 1))
    page.grouping.setCurrentIndex(1)
    assert labels(chart) == ["Truck", "Trunk", "Van", "Round"]
    page.grouping.setCurrentIndex(2)
    assert labels(chart) == ["To warehouses", "Depot", "To retailers", "North", "<b South"]
    assert chart.content.end.tolist() == [2, 3, 3, 5, 4]


def test_search_and_filter_narrow_the_rows(pages, qtbot):
    page = pages.schedule
    qtbot.keyClicks(page.search, "nORTH")
    assert labels(page.chart) == ["From Depot", "Round"]
    page.vehicle.setCurrentText("Truck")
    assert labels(page.chart) == []
    page.search.setText("crate")
    assert labels(page.chart) == ["From Plant", "Trunk"]


def test_a_click_shows_the_load_stop_by_stop(pages, qtbot):
    page = pages.schedule
    assert not page.details.isVisible()
    qtbot.mouseClick(page.chart.viewport(), LEFT, pos=centre(page.chart, 2))
    assert page.details.isVisible() and "75% full by volume" in page.details.facts.text()
    assert [line for line in lines(page.details.tree) if line[0] != "Crate"] == [
        ("1. Depot, Wed 3 Mar", ""),
        ("Load", "6"),
        ("2. North, Wed 3 Mar", ""),
        ("Unload", "4"),
        ("3. <b South, Thu 4 Mar", ""),
        ("Unload", "2"),
    ]


def test_the_keyboard_reaches_every_bar_and_folds_groups(pages, qtbot):
    chart = pages.schedule.chart
    for key in (Key.Key_Down, Key.Key_Down):
        qtbot.keyClick(chart, key)
    assert "2 trips, 75% full" in chart.accessibleDescription()
    qtbot.keyClick(chart, Key.Key_Right)
    assert "Leaves Tue 2 Mar, arrives Wed 3 Mar" in chart.accessibleDescription()
    for key in (Key.Key_Up, Key.Key_Space):
        qtbot.keyClick(chart, key)
    assert labels(chart) == ["From Plant", "From Depot", "Round"]
    for key in (Key.Key_End, Key.Key_Right):
        qtbot.keyClick(chart, key)
    assert chart.subject == 3


def test_zoom_keeps_the_moment_under_the_pointer(pages):
    chart = pages.schedule.chart
    width, period = chart.period_width, chart.period_at(700)
    chart.zoom(2, 700)
    assert chart.period_width == 2 * width and chart.period_at(700) == period
    chart.fit()
    assert chart.horizontalScrollBar().maximum() == 0


def test_the_selection_follows_its_dispatch_into_a_better_plan(pages, case):
    (scenario, plan), chart = case, pages.schedule.chart
    chart.select(chart.row_of(3), 3)
    pages.show_plan(scenario, make_plan(scenario, *(records[2:] for records in decisions(scenario, plan)[:2])))
    assert chart.subject == 1 and "Leaves Fri 5 Mar" in chart.accessibleDescription()
    pages.show_plan(scenario, make_plan(scenario, [], []))
    assert chart.subject == -1 and not pages.schedule.details.isVisible()
