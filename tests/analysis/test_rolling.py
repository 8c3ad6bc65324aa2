from datetime import date

import pytest

from solver.analysis.rolling import roll_forward
from solver.model import solve_exact
from solver.plan.audit import audit
from solver.scenario.check import build
from solver.scenario.problems import InputError
from solver.search.replanning import replan
from tests.scenarios import hand_tables, order, random_tables, route, row


def rolled_once(tables):
    return roll_forward(tables, solve_exact(build(tables)[0]).plan)


def rows(tables, name, *columns):
    return list(zip(*(tables[name].values(column) for column in columns), strict=True))


def check_rolling(seed):
    tables = random_tables(seed, periods=5, solvable=True)
    tables["Settings"].rows = [cells for cells in tables["Settings"].rows if cells[0] != "Window rule"]
    for cells in tables["Routes"].rows:  # so that goods are often on the road
        if cells[6] is not None and seed % 2:
            cells[6] = str(cells[6]).replace("0", "1", 1)
    plan = replan(build(tables)[0], None, moves=300)
    for _ in range(4):
        rolled = roll_forward(tables, plan)
        assert audit(rolled.scenario, rolled.plan) == []
        assert rolled.plan.cost <= plan.cost + 1e-6
        tables, plan = rolled.tables, rolled.plan


@pytest.mark.parametrize("seed", range(8))
def test_rolling_period_by_period_leaves_the_rest_valid_and_no_dearer(seed):
    check_rolling(seed)


def test_stock_goods_on_the_road_and_orders_are_carried_over():
    rolled = rolled_once(
        hand_tables(
            {"Start date": date(2027, 3, 1), "Periods": 3, "Late window": 1, "Late penalty": 1, "Frozen until": 0},
            routes=[route("Plant > Depot", 100, transit=1, period=1), route("Depot > Shop", 1, max_trips=1)],
            demand=[order(13, 1), order(6, date(2027, 3, 3))],
            policies=[row(site="Depot", opening_stock=12)],
        )
    )
    assert (rolled.scenario.start_date, rolled.scenario.periods) == (date(2027, 3, 2), 2)
    assert rolled.scenario.opening_stock.sum() == 2
    assert rolled.scenario.arrivals[1, 0, 1] >= 7
    assert rows(rolled.tables, "Demand", "Period", "Quantity") == [(0, 3), (date(2027, 3, 3), 6)]
    assert rolled.valid and rolled.text.endswith("Still owed and overdue: 1 order.")


def test_a_vehicle_under_way_still_collects_its_goods():
    rolled = rolled_once(
        hand_tables(
            {"Periods": 2},
            routes=[route("Plant > Plant B > Shop", 100, transit="1 > 0")],
            supply=[row(factory=name, product="Crate", capacity=6) for name in ("Plant", "Plant B")],
            demand=[order(10, 2)],
        )
    )
    assert rolled.valid and rolled.plan.cost == 0
    assert rolled.scenario.orders["quantity"].sum() == rolled.plan.shipments["quantity"].sum() >= 4


def test_a_vehicle_under_way_is_still_admitted_and_still_charges_by_volume():
    rolled = rolled_once(
        hand_tables(
            {"Periods": 2},
            routes=[route("Plant > Plant B > Shop", 100, transit="1 > 0", volume_cost=2)],
            sites=[row(site=name, vehicles="Truck") for name in ("Plant B", "Shop")],
            supply=[row(factory="Plant B", product="Crate")],
            demand=[order(10, 2)],
        )
    )
    assert rolled.valid and rolled.plan.cost == 20


def test_goods_on_the_way_to_a_retailer_keep_their_place_at_its_dock():
    routes = [route("Plant > Shop", 100, transit=1)]
    tables = hand_tables(routes=routes, sites=[row(site="Shop", receiving_capacity=9)], demand=[order(7, 2)])
    rolled = rolled_once(tables)
    assert len(rolled.scenario.orders) == 0 and rolled.scenario.receiving[-1, 1] == 2


def test_the_horizon_cannot_be_used_up():
    with pytest.raises(InputError, match="horizon has 1 period"):
        rolled_once(hand_tables())
