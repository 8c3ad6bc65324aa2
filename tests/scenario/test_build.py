from datetime import date
from math import inf

import numpy as np

from solver.scenario.check import build
from tests.workbooks import clean, tables_of, with_column


def built(**changes):
    return build(tables_of(clean(**changes)))[0]


def test_sites_are_ordered_by_type_and_names_match_loosely():
    sites = [
        ["Site", "Type"],
        ["KÖLN", "Retailer"],
        ["new  town ", "retailer"],
        ["Depot", "WAREHOUSE"],
        ["Mill", "factory"],
    ]
    scenario = built(Sites=sites)
    assert scenario.sites == ("Mill", "Depot", "KÖLN", "new  town")
    assert (scenario.first_warehouse, scenario.first_retailer) == (1, 2)
    assert scenario.orders.tolist() == [(2, 0, 2, 1234), (2, 1, 3, 20), (3, 0, 3, 7)]


def test_the_horizon_and_start_follow_from_demand():
    policies = [["Site", "Late window"], ["New Town", 3]]
    scenario, warnings = build(tables_of(clean(Settings=None, Policies=policies)))
    assert (scenario.start_date, scenario.periods) == (date(2027, 3, 2), 2 + 3)
    assert [warning.cell for warning in warnings] == ["Demand!C2"]


def test_dates_fall_into_long_periods_and_may_be_overdue():
    settings = [["Setting", "Value"], ["Start date", date(2027, 3, 3)], ["Period days", 7]]
    demand = with_column("Demand", "Period", date(2027, 3, 2), date(2027, 3, 9), date(2027, 3, 10))
    assert built(Settings=settings, Demand=demand).orders["due"].tolist() == [0, 1, 2]


def test_a_dated_row_replaces_only_the_cells_that_it_fills():
    routes = [
        ["Route", "Stops", "Vehicle", "Period", "Trip cost", "Max trips", "Transit"],
        ["Trunk", "Mill > Depot", "Van", 2, 0],
        ["Trunk", "mill -> depot", "Van", None, 50, 3, 2],
        ["Round", "Depot > Köln > New Town", "Van", 3, 80, None, "1"],
    ]
    supply = [
        ["Factory", "Product", "Period", "Capacity", "Unit cost"],
        ["Mill", "Tea", None, 9, 2],
        ["Mill", "Tea", 4, 0],
    ]
    scenario = built(Routes=routes, Supply=[*supply, ["Mill", "Café", 1]])
    assert [service.offsets for service in scenario.services] == [(0, 2), (0, 1, 1)]
    assert scenario.trip_cost[0, 1:4].tolist() == [50, 0, 50]
    assert scenario.max_trips.tolist() == [[0, 3, 3, 3, 3, 0, 0], [0, 0, 0, inf, 0, 0, 0]]
    assert scenario.supply[0].tolist() == [[0, 9, 9, 9, 0, 9, 9], [0, inf, 0, 0, 0, 0, 0]]
    assert scenario.price[0, 0, 4] == 2


def test_policies_go_from_settings_to_site_to_product():
    policies = [
        ["Site", "Product", "Late penalty", "Holding cost"],
        ["Köln", "Café", 0],
        ["Köln", None, 5],
        ["Depot", "Tea", None, 2],
    ]
    scenario = built(Settings=[*clean()["Settings"], ["Late penalty", 1]], Policies=policies)
    assert scenario.late_penalty[2:].tolist() == [[5, 0], [1, 1]]
    assert scenario.holding_cost.tolist() == [[0, 0], [2, 0]]
    assert np.isinf(scenario.order_unmet).all()


def test_rows_add_up_and_opening_stock_covers_the_earliest():
    demand = [["Retailer", "Product", "Period", "Quantity", "Order"]]
    demand += [["Köln", "Tea", 3, 5, "c"], ["Köln", "Tea", 1, 4, "a"], ["Köln", "Tea", 3, 2, 77], ["Köln", "Tea", 2, 0]]
    arrivals = [["Warehouse", "Product", "Period", "Quantity"], ["Depot", "Tea", 2, 3], ["Depot", "Tea", 2, 4]]
    scenario = built(Demand=demand, Arrivals=arrivals, Policies=[["Site", "Opening stock"], ["Köln", 6]])
    assert scenario.orders.tolist() == [(2, 0, 3, 5)]
    assert scenario.order_lines[["covered", "row"]].tolist() == [(4, 1), (2, 0), (0, 2)]
    assert scenario.order_labels == ("a", "c", "77")
    assert scenario.arrivals[1, 0, 2] == 7


def test_fractional_stock_leaves_no_speck_to_deliver():
    demand = [clean()["Demand"][0], ["Köln", "Tea", 1, 0.1], ["Köln", "Tea", 2, 0.2]]
    settings = [["Setting", "Value"], ["Whole units", False]]
    assert len(built(Settings=settings, Demand=demand, Policies=[["Site", "Opening stock"], ["Köln", 0.3]]).orders) == 0


def test_the_calendar_overrides_the_week():
    calendar = [
        ["Site", "Period", "Closed", "Receiving capacity"],
        ["Köln", 2, "no"],
        ["Köln", 4, "yes"],
        ["Köln", 5, None, 0],
    ]
    scenario = built(Sites=with_column("Sites", "Closed weekdays", None, None, "Tue, Sat", None), Calendar=calendar)
    assert np.flatnonzero(scenario.closed[2]).tolist() == [4, 6]
    assert scenario.receiving[2, 4:].tolist() == [inf, 0, inf]


def test_firm_trips_survive_a_freeze():
    firm = [["Route", "Vehicle", "Period", "Trips"], ["trunk", "Van", 1, 2], ["Round", "Van", 5, 0]]
    scenario = built(Settings=[*clean()["Settings"], ["Frozen until", date(2027, 3, 2)]], Firm_trips=firm)
    assert scenario.max_trips.tolist() == [[0, 2, 0, inf, inf, inf, inf], [0, 0, 0, inf, inf, 0, inf]]
    assert np.argwhere(scenario.firm_trips).tolist() == [[0, 1]]
    assert scenario.runs[:, 1:].all()


def test_numpy_numbers_are_numbers():
    demand = with_column("Demand", "Quantity", np.int64(3), np.float32(4), np.float64(5))
    assert built(Demand=demand).orders["quantity"].tolist() == [3, 4, 5]
