import pytest

from solver.analysis import firm, variants
from solver.analysis.firm import Trip
from solver.model import solve_exact
from solver.plan.sheets import plan_sheets
from solver.scenario.check import build
from solver.scenario.problems import InputError
from solver.scenario.tables import copy_tables
from tests.scenarios import hand_tables, order, route, row

LANE = ("Plant - Shop", "Truck")


@pytest.fixture
def tables():
    return hand_tables(
        {"Periods": 3, "Early window": 1, "Late window": 1, "Early penalty": 1, "Late penalty": 2},
        demand=[order(10, 2)],
    )


def planned(tables):
    plan = solve_exact(build(tables)[0]).plan
    return plan.dispatches[["period", "trips"]].tolist(), plan.cost


def test_the_solver_fits_the_rest_around_firm_forbidden_and_moved_trips(tables):
    before = copy_tables(tables)
    assert planned(firm.forbid(tables, [Trip(*LANE, 2)])) == ([(1, 1)], 110)
    assert planned(firm.make_firm(tables, [Trip(*LANE, 3)])) == ([(3, 1)], 120)
    moved = firm.move(tables, Trip(*LANE, 2), 3)
    assert planned(moved) == ([(3, 1)], 120)
    assert planned(firm.move(moved, Trip(*LANE, 3), 2)) == planned(firm.release(moved)) == ([(2, 1)], 100)
    assert tables == before


def test_freezing_keeps_the_plans_trips_and_adds_none(tables):
    scenario = build(tables)[0]
    frozen = firm.freeze(tables, plan_sheets(scenario, solve_exact(scenario).plan), 2)
    assert planned(variants.scale_demand(frozen, 1.5)) == ([(2, 1), (3, 1)], 210)


@pytest.mark.parametrize(
    ("trip", "message"),
    [
        (Trip("Plant - Shap", "Truck", 1), 'Did you mean "Plant - Shop"'),
        (Trip(*LANE, 9), "not within the horizon"),
        (Trip(*LANE, 1, 3), "Truck on Plant - Shop in period 1: Routes allows only 2"),
    ],
)
def test_a_trip_that_cannot_be_is_refused(trip, message):
    with pytest.raises(InputError, match=message):
        firm.make_firm(hand_tables(routes=[route("Plant > Shop", 100, max_trips=2)]), [trip])


def test_a_dispatch_is_not_moved_to_a_closed_day(tables):
    tables["Calendar"].append(row(site="Shop", period=3, closed="yes"))
    with pytest.raises(InputError, match="closed"):
        firm.move(tables, Trip(*LANE, 2), 3)


def test_scaling_many_small_orders_scales_their_total():
    shops = [f"Shop {number}" for number in range(20)]
    tables = hand_tables(
        routes=[route(f"Plant > {shop}", 1) for shop in shops],
        demand=[order("1", period, shop) for shop in shops for period in range(1, 6)],
    )
    assert build(variants.scale_demand(tables, 1.1))[0].orders["quantity"].sum() == pytest.approx(110, abs=1)


def test_each_variant_changes_the_optimum_as_expected():
    tables = hand_tables(
        vehicles=[row(vehicle="Truck", volume_capacity=10), row(vehicle="Van", volume_capacity=5)],
        routes=[route("Plant > Depot", 20), route("Depot > Shop", 30), route("Plant > Shop", 70, "Van")],
        demand=[order(5, 1), order(5, 2)],
    )
    costs = {
        variation.name: planned(variation.apply(tables))[1]
        for variation in (
            variants.Variation(),
            variants.Variation(tariffs=1.5),
            variants.Variation(close=("depot",)),
            variants.Variation(close=("Shop",)),
            variants.Variation(drop=("Truck",), demand=2),
            variants.Variation(early=1),
        )
    }
    assert costs == {
        "Unchanged": 80,
        "Tariffs +50%": 120,
        "depot closed": 140,
        "Shop closed": 0,
        "Demand +100%, No Truck": 280,
        "Early windows +1": 50,
    }
