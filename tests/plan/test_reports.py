from datetime import date

import pytest

from solver.plan import reports
from tests.plan.plans import milk_round, plan_of, scenario_of
from tests.scenarios import order, row


def listed(table, *columns):
    return [tuple(cells) for cells in table[list(columns)].to_numpy().tolist()]


def test_dispatches():
    assert listed(reports.dispatch_table(*milk_round()), "Route", "Arrival date", "Trips", "Units", "Fill", "Cost") == [
        ("Trunk", date(2027, 3, 2), 2, 12, 0.6, 200),
        ("Round", date(2027, 3, 2), 1, 8, 0.8, 54),
    ]


def test_stops():
    stops = reports.stop_table(*milk_round()).loc[1]
    assert listed(stops, "Site", "Loaded", "Unloaded", "On board", "Weight") == [
        ("Depot", 8, 0, 8, 20),
        ("North", 0, 6, 2, 5),
        ("South", 0, 2, 0, 0),
    ]


def test_stock():
    stock = reports.stock_table(*milk_round())
    assert listed(stock, "Opening", "In", "Out", "Stock") == [(1, 0, 0, 1), (1, 12, 8, 5), (5, 0, 0, 5)]


def test_service_by_order():
    service = reports.order_service(*milk_round())
    assert listed(service, "Order", "Status", "Delivered", "Unmet", "Periods early", "Periods late") == [
        ("SO-1", "on time", 4, 0, 0, 0),
        ("SO-2", "early", 2, 0, 1, 0),
        ("SO-3", "partly unmet", 2, 1, 0, 1),
    ]


def test_stock_then_deliveries_serve_the_earliest_due_and_the_last_listed_goes_short():
    scenario = scenario_of(
        {"Periods": 3, "Late window": 2, "Unmet penalty": 9},
        demand=[order(3, 2), order(2, 1), order(4, 1), order(1, 2)],
        policies=[row(site="Shop", opening_stock=3)],
    )
    goods = [(0, 1, "Plant", "Shop", 1), (0, 3, "Plant", "Shop", 4)]
    service = reports.order_service(scenario, plan_of(scenario, [(0, 1, 1), (0, 3, 1)], goods, unmet=[("Shop", 2, 2)]))
    assert listed(service, "Quantity", "From stock", "On time", "Late", "Unmet", "Status") == [
        (2, 2, 0, 0, 0, "from stock"),
        (4, 1, 1, 2, 0, "late"),
        (3, 0, 0, 2, 1, "partly unmet"),
        (1, 0, 0, 0, 1, "unmet"),
    ]
    assert service["Last delivery"].fillna(0).tolist() == [0, 3, 3, 0]


def test_key_figures():
    figures = dict(listed(reports.key_figures(*milk_round()), "Item", "Value"))
    assert (figures["Total cost"], figures["Vehicles sent"], figures["Units late"]) == (313, 3, 2)
    assert (figures["Average fill"], figures["On-time share"]) == pytest.approx((2 / 3, 4 / 9))


def test_a_plan_with_nothing_to_do():
    scenario = scenario_of(demand=[])
    plan = plan_of(scenario, [], [])
    for report in (reports.dispatch_table, reports.stop_table, reports.stock_table, reports.order_service):
        assert report(scenario, plan).empty
    assert dict(listed(reports.key_figures(scenario, plan), "Item", "Value"))["Average fill"] is None
