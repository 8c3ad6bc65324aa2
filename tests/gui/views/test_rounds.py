from dataclasses import replace
from datetime import date

import numpy as np
import pytest
from PySide6.QtCore import QPointF, Qt

from gui.views.flow_map import FlowMap
from gui.views.gantt_rows import Grouping
from gui.views.hours import Hours
from solver.plan.audit import audit
from solver.plan.costing import make_plan
from solver.scenario.check import build
from solver.scenario.pricing import lane_route, round_route
from solver.scenario.tables import make_tables
from tests.scenarios import random_tables


@pytest.fixture
def case():
    """On Monday a van serves two shops and a lorry a third, and a carrier a far one. On Tuesday the van goes again."""
    places = {"A": (53.9, -1.6), "B": (53.9, -1.3), "C": (53.6, -1.8), "Far": (51.5, -2.6)}
    sites = [{"Site": "Depot", "Type": "factory", "Latitude": 53.7, "Longitude": -1.6, "Opens": "07:00"}]
    sites += [
        {"Site": site, "Name": f"Shop {site}", "Type": "retailer", "Latitude": north, "Longitude": east}
        for site, (north, east) in places.items()
    ]
    settings = {"Start date": date(2027, 3, 1), "Periods": 3, "Unlimited stock": "yes", "Stop minutes": 15}
    due = [("A", 1), ("B", 1), ("C", 1), ("Far", 2), ("A", 2)]
    legs = [("Depot", "A", 30), ("A", "B", 30), ("B", "Depot", 60), ("Depot", "C", 15)]
    tables = {
        "Settings": [{"Setting": name, "Value": value} for name, value in settings.items()],
        "Sites": sites,
        "Products": [{"Product": "Crate"}],
        "Vehicles": [*({"Vehicle": name, "Volume capacity": 10} for name in ("Van", "Lorry")), {"Vehicle": "Post"}],
        "Rounds": [{"Base": "Depot", "Vehicle": name, "Trip cost": 50} for name in ("Van", "Lorry")],
        "Rates": [{"Vehicle": "Post", "From": "Depot", "To": "Far", "Up to": 9, "Price": 40, "Transit": 1}],
        "Distances": [{"From": one, "To": other, "Km": km} for one, other, km in legs],
        "Demand": [{"Retailer": shop, "Product": "Crate", "Period": day, "Quantity": 4} for shop, day in due],
    }
    scenario = build(make_tables(tables))[0]
    made = [round_route(scenario, terms, stops) for terms, stops in ((0, (1, 2)), (1, (3,)), (0, (1,)))]
    sent = [(0, 1, 1), (1, 1, 1), (2, 2, 1), (3, 1, 1)]
    goods = [(route, day, 0, stop, 0, 4) for route, day, _ in sent for stop in range(1, 3 if route == 0 else 2)]
    plan = make_plan(scenario, sent, goods, made=[*made, lane_route(scenario, 0)])
    assert audit(scenario, plan) == []
    return scenario, plan


def test_rounds_share_a_row_and_lie_on_their_hours(pages):
    page, chart = pages.schedule, pages.schedule.chart
    rows = {row.label: row for row in chart.content.rows if row.lanes}
    assert set(rows) == {"Van rounds", "Lorry rounds", "Post consignments"} and chart.hours == Hours(7, 11)
    van = rows["Van rounds"]
    assert chart.content.minutes[van.first : van.last].tolist() == [[420, 570], [420, 495]]
    chart.select(chart.row_of(van.first), van.first)
    assert "07:00–09:30, 2 stops" in chart.accessibleDescription() and "120 km" in page.details.facts.text()
    stops = [page.details.tree.topLevelItem(at).text(0) for at in range(3)]
    assert stops == ["Depot, 07:00", "1. Shop A, 07:30", "2. Shop B, 08:15"]
    for grouping in Grouping:
        page.grouping.setCurrentIndex(grouping)
        assert not chart.picture().isNull()
    page.search.setText("shop b")
    assert chart.content.minutes.tolist() == [[495, 510]]


def test_one_day_fills_the_chart(pages):
    chart = pages.schedule.chart
    pages.schedule.period.setCurrentIndex(2)
    assert chart.content.start.tolist() == [2]
    assert [chart.period_at(x) for x in (chart.body().left() + 2, chart.body().right() - 2)] == [2, 2]


def test_the_map_opens_on_a_day_of_loops_which_a_click_or_the_list_chooses(pages, qtbot):
    page, chart = pages.map, pages.map.chart
    pages.tabs.setCurrentWidget(page)
    tours = {tour.path: tour for tour in chart.flows.tours}
    assert set(tours) == {(0, 1, 2, 0), (0, 3, 0), (0, 4)} and not len(chart.flows.legs)
    assert len({chart.lines.dashes(tour.route.vehicle) for tour in tours.values()}) == 3
    qtbot.mouseClick(chart, Qt.MouseButton.LeftButton, pos=QPointF(*chart.points()[[0, 2]].mean(axis=0)).toPoint())
    [row] = page.tours.chosen_rows()
    assert chart.dispatch == tours[0, 1, 2, 0].dispatch == chart.flows.tours[row].dispatch
    assert not chart.rect().contains(QPointF(*chart.points()[4]).toPoint())
    page.tours.choose_row(2)
    assert chart.dispatch == tours[0, 4].dispatch and chart.rect().contains(QPointF(*chart.points()[4]).toPoint())
    page.period.setCurrentIndex(2)
    assert [tour.path for tour in chart.flows.tours] == [(0, 1, 0)] and chart.dispatch == -1


def test_the_map_alone_shows_marked_sites_and_a_path_on_trial(case, qtbot):
    chart = FlowMap()
    qtbot.addWidget(chart)
    chart.resize(360, 400)
    chart.show_plan(*case, period=2)
    before, plain = chart.points(), chart.grab().toImage()
    for change, sites in ((chart.mark_sites, [3]), (chart.preview, [0, 2, 3, 0])):
        change(sites)
        assert chart.grab().toImage() != plain
        change([])
    chart.show_plan(*case, period=2)
    assert chart.grab().toImage() == plain and np.array_equal(chart.points(), before)


@pytest.mark.parametrize("seed", range(4))
def test_any_rounds_are_drawn_even_if_they_break_rules_or_sites_lack_coordinates(pages, seed):
    scenario, random = (
        build(random_tables(seed, rounds=True, carriers=True, rules=True))[0],
        np.random.default_rng(seed),
    )
    made = [round_route(scenario, at, random.permutation(scenario.retailers)[:3]) for at in range(len(scenario.rounds))]
    made += [lane_route(scenario, lane) for lane in range(len(scenario.lanes))]
    routes = [
        (len(scenario.services) + at, route) for at, route in enumerate(made) if route.offsets[-1] < scenario.periods
    ]
    goods = [(at, 1, 0, stop, 0, 1) for at, route in routes for stop in range(1, len(route.stops))]
    plan = make_plan(
        scenario, [(at, 1, 1 + at % 2) for at, _ in routes], goods, [(*each, 1) for each in goods], made=made
    )
    coordinates = scenario.coordinates.copy()
    coordinates[random.random(len(coordinates)) < 0.2] = np.nan
    pages.show_plan(replace(scenario, coordinates=coordinates), plan)
    chart = pages.schedule.chart
    for grouping in Grouping:
        pages.schedule.grouping.setCurrentIndex(grouping)
        assert set(chart.content.subject) == set(range(len(plan.dispatches)))
        for item in range(len(chart.content.subject)):
            chart.select(chart.row_of(item), item)
        assert not chart.picture().isNull()
    pages.tabs.setCurrentWidget(pages.map)
    for tour in pages.map.chart.flows.tours[:3]:
        pages.map.chart.choose_dispatch(tour.dispatch)
        assert not pages.map.picture().isNull() and tour.title in pages.map.chart.accessibleDescription()
