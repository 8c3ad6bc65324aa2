import numpy as np
import pytest

from solver.scenario.check import build
from solver.scenario.direct_routes import LanePrice, LaneRules, generate_lanes
from solver.scenario.roads import great_circle_km
from solver.scenario.tables import copy_tables, make_tables

DEGREE_KM = 111.195
NEAREST = LaneRules(1, 1, road_factor=1)


def tables_on_the_equator(routes=()):
    sites = [("Plant", "factory", 0), ("West", "warehouse", 1), ("East", "Warehouse", 10), ("Shop", "retailer", "8")]
    return make_tables(
        {
            "Sites": [{"Site": name, "Type": kind, "Latitude": 0, "Longitude": east} for name, kind, east in sites],
            "Products": [{"Product": "Crate"}],
            "Vehicles": [{"Vehicle": name, "Volume capacity": 9} for name in ("Van", "Truck")],
            "Routes": routes,
        }
    )


def test_distance_crosses_the_date_line():
    km = great_circle_km(np.array([[0, 179.5], [90, 0]]), np.array([0, -179.5]))
    assert km == pytest.approx([DEGREE_KM, 90 * DEGREE_KM], rel=1e-4)


def test_each_site_is_served_from_its_nearest_at_the_tariff():
    tables = tables_on_the_equator()
    before = copy_tables(tables)
    tariffs = [LanePrice("Truck", 100, 2, to_retailers=False), LanePrice("Van", 10, 1, to_warehouses=False)]
    lanes = generate_lanes(tables, tariffs, LaneRules(1, 1, road_factor=1.5, km_per_period=600, both_ways=True))
    assert [(row[1], row[2], row[6]) for row in lanes.rows] == [
        ("Plant > West", "Truck", 0),
        ("Plant > East", "Truck", 2),
        ("East > Shop", "Van", 0),
    ]
    assert lanes.rows[2][4] == pytest.approx(10 + 2 * 1.5 * 2 * DEGREE_KM, abs=0.01)
    assert len(build(lanes.tables)[0].services) == 3
    assert tables == before


def test_no_warehouse_serves_itself():
    lanes = generate_lanes(tables_on_the_equator(), [LanePrice("Van", 1, 0)], LaneRules(0, 0, 0, 5))
    assert [row[1] for row in lanes.rows] == ["East > West", "West > East"]


@pytest.mark.parametrize(("reprice", "cost"), [(False, 77), (True, 5)])
def test_listed_routes_keep_their_names_and_taken_names_are_avoided(reprice, cost):
    tables = tables_on_the_equator(
        [
            {"Route": "A7", "Stops": "east>SHOP", "Vehicle": "van", "Trip cost": 77, "Max trips": 2},
            {"Route": "plant to west", "Stops": "Plant > East > West", "Vehicle": "Van"},
        ]
    )
    lanes = generate_lanes(tables, [LanePrice("Van", 5, 0), LanePrice("Truck", 9, 0)], LaneRules(1, 1, reprice=reprice))
    rows = lanes.tables["Routes"].rows
    assert (rows[0][4], rows[0][7], lanes.existing) == (cost, 2, 1)
    assert (rows[2][0], rows[-1][0]) == ("Plant to West (2)", "A7")
    assert len(build(lanes.tables)[0].services) == 7


def test_generating_twice_adds_nothing():
    once = generate_lanes(tables_on_the_equator(), [LanePrice("Van", 5, 1)], NEAREST).tables
    assert generate_lanes(once, [LanePrice("Van", 5, 1)], NEAREST).tables == once


@pytest.mark.parametrize("latitude", [None, "north", 91])
def test_a_site_without_a_place_is_named(latitude):
    tables = tables_on_the_equator()
    tables["Sites"].rows[2][5] = latitude
    lanes = generate_lanes(tables, [LanePrice("Van", 5, 1)], NEAREST)
    assert lanes.unplaced == ["East"]
    assert [row[1] for row in lanes.rows] == ["Plant > West", "West > Shop"]
