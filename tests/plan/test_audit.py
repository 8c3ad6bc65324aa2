"""The audit catches a plan broken in each way."""

from dataclasses import replace

import pytest

from solver.plan.audit import audit
from tests.plan.plans import milk_round, plan_of, scenario_of
from tests.scenarios import order, route, row

ONE_TRIP = [(0, 1, 1)]
TEN = [(0, 1, "Plant", "Shop", 10)]
VIA_DEPOT = [route("Plant > Depot > Shop", 100)]
POOLED = {"Loading": "pooled"}
HEAVY = [row(product="Crate", weight=3, value=7)]


def truck(**cells):
    return [row(vehicle="Truck", **({"volume_capacity": 10} | cells))]


def firm(period, trips):
    return [row(route="Plant - Shop", vehicle="Truck", period=period, trips=trips)]


def shop(quantity, period=1):
    return (0, period, "Plant", "Shop", quantity)


def case(fault, settings=None, trips=ONE_TRIP, goods=TEN, loads=None, unmet=(), **sheets):
    return pytest.param(fault, settings, sheets, (trips, goods, loads, unmet), id=fault)


@pytest.mark.parametrize(
    ("fault", "settings", "sheets", "decisions"),
    [
        case("Routes offers no departure", {"Periods": 2}, routes=[route("Plant > Shop", 100, period=2)]),
        case("last stop is after the horizon", demand=[], routes=[route("Plant > Shop", 100, transit=1)]),
        case(
            "Max trips allows 1",
            POOLED,
            [(0, 1, 2)],
            vehicles=truck(volume_capacity=5),
            routes=[route("Plant > Shop", 1, max_trips=1)],
        ),
        case("Trips per period", POOLED, [(0, 1, 2)], vehicles=truck(volume_capacity=5, trips_per_period=1)),
        case("Firm trips asks for 2, but 1 leave", firm_trips=firm(1, 2)),
        case("Firm trips allows none", firm_trips=firm(1, 0)),
        case("Frozen until allows 0", {"Frozen until": 1}),
        case("without a trip", POOLED, []),
        case("Volume capacity", POOLED, vehicles=truck(volume_capacity=9.99)),
        case("Weight capacity", POOLED, vehicles=truck(weight_capacity=29), products=HEAVY),
        case("Value capacity", POOLED, vehicles=truck(value_capacity=69), products=HEAVY),
        case("Volume capacity", POOLED, goods=[shop(10), (0, 1, "Plant", "Depot", 1)], routes=VIA_DEPOT),
        case(
            "board at Shop, whose Type",
            goods=[shop(10), (0, 1, "Shop", "Depot", 1)],
            routes=[route("Plant > Shop > Depot", 1)],
        ),
        case(
            "left at Plant, whose Type",
            goods=[shop(10), (0, 1, "Depot", "Plant", 1)],
            routes=[route("Depot > Plant > Shop", 1)],
            policies=[row(site="Depot", opening_stock=1)],
        ),
        case("from one stop to a later one", goods=[(0, 1, "Shop", "Plant", 10)]),
        case("Capacity in Supply", supply=[row(factory="Plant", product="Crate", capacity=9)]),
        case("Capacity in Supply", supply=[]),
        case(
            "10 more have left than Opening stock",
            {"Safety penalty": 1},
            goods=[(0, 1, "Depot", "Shop", 10)],
            routes=VIA_DEPOT,
        ),
        case("Safety stock is 1", routes=VIA_DEPOT, policies=[row(site="Depot", safety_stock=1)]),
        case("Closing stock is 1", {"Periods": 2}, routes=VIA_DEPOT, policies=[row(site="Depot", closing_stock=1)]),
        case(
            "Storage capacity",
            goods=[shop(7), (0, 1, "Plant", "Depot", 3)],
            routes=VIA_DEPOT,
            demand=[order(7)],
            sites=[row(site="Depot", storage_capacity=2)],
        ),
        case("Plant is closed", calendar=[row(site="Plant", period=1, closed="yes")]),
        case("Shop is closed", calendar=[row(site="Shop", period=1, closed="yes")]),
        case("receives 10, but its Receiving capacity is 9", sites=[row(site="Shop", receiving_capacity=9)]),
        case(
            "receives 5, but its Receiving capacity is 4",
            goods=[shop(7), (0, 1, "Plant", "Depot", 3)],
            routes=VIA_DEPOT,
            demand=[order(7)],
            sites=[row(site="Depot", receiving_capacity=4)],
            arrivals=[row(warehouse="Depot", product="Crate", period=1, quantity=2)],
        ),
        case("before its Early window", {"Early window": 1}, demand=[order(10, 3)]),
        case("within its Late window", {"Late window": 1, "Periods": 3}, [(0, 3, 1)], [shop(10, 3)]),
        case(
            "within its Late window",
            {"Late window": 2, "Periods": 2},
            [(0, 2, 1)],
            [shop(10, 2)],
            demand=[order(10, -1)],
        ),
        case("delivered by the end", {"Outside window penalty": 1}, goods=[shop(9)]),
        case("delivered by the end", {"Outside window penalty": 1}, demand=[]),
        case("without an Unmet penalty", goods=[shop(9)], unmet=[("Shop", 1, 1)]),
        case(
            "more is unmet than the Quantity",
            {"Unmet penalty": 1, "Periods": 2, "Outside window penalty": 1},
            goods=[shop(9)],
            unmet=[("Shop", 2, 1)],
        ),
        case("fraction of a unit", {"Unmet penalty": 1}, goods=[shop(9.5)], unmet=[("Shop", 1, 0.5)]),
        case("not a number above 0", goods=[shop(-1)]),
        case("not a number above 0", goods=[shop(float("nan"))]),
        case("idle", POOLED, [(0, 1, 2)]),
        case(
            "idle",
            POOLED | {"Whole units": "no"},
            [(0, 1, 2)],
            [shop(3)],
            demand=[order(3)],
            products=[row(product="Crate", volume=0.1)],
            vehicles=truck(volume_capacity=0.3),
        ),
        case("idle", {"Periods": 2}, [(0, 1, 1), (0, 2, 1)]),
        case("idle", trips=[(0, 1, 2)], loads=[(1, *shop(10))]),
        case("not booked", loads=[(2, *shop(10))]),
        case("in Loads differs", loads=[(1, *shop(9))]),
        case(
            "trip 1: it carries 7, but Volume capacity is 6",
            trips=[(0, 1, 2)],
            loads=[(1, *shop(7)), (2, *shop(3))],
            vehicles=truck(volume_capacity=6),
        ),
    ],
)
def test_a_broken_rule_is_the_one_fault(fault, settings, sheets, decisions):
    scenario = scenario_of(settings, **sheets)
    faults = audit(scenario, plan_of(scenario, *decisions))
    assert faults
    assert all(fault in each for each in faults), faults


def test_tiny_crates_overload_a_tiny_vehicle():
    scenario = scenario_of(products=[row(product="Crate", volume=1e-6)], vehicles=truck(volume_capacity=9e-6))
    (fault,) = audit(scenario, plan_of(scenario, ONE_TRIP, TEN))
    assert "Volume capacity" in fault


def test_firm_trips_may_be_idle():
    scenario = scenario_of({"Periods": 2}, firm_trips=firm(1, 2) + firm(2, 1))
    assert audit(scenario, plan_of(scenario, [(0, 1, 2), (0, 2, 1)], TEN, [(1, *shop(10))])) == []


def test_room_that_is_freed_at_a_stop_can_be_used_again():
    scenario = scenario_of(routes=VIA_DEPOT)
    goods = [(0, 1, "Plant", "Depot", 10), (0, 1, "Depot", "Shop", 10)]
    assert audit(scenario, plan_of(scenario, ONE_TRIP, goods)) == []


@pytest.mark.parametrize("part", ["purchases", "trips", "unit_costs", "holding", "penalties"])
def test_a_misstated_cost(part):
    scenario, plan = milk_round()
    wrong = replace(plan, costs=replace(plan.costs, **{part: getattr(plan.costs, part) - 0.01}))
    (fault,) = audit(scenario, wrong)
    assert f"cost of {part.replace('_', ' ')} is stated" in fault


def test_a_bound_above_the_cost():
    scenario, plan = milk_round()
    assert audit(scenario, replace(plan, bound=314)) == ["The lower bound 314 is above the plan's cost 313"]


@pytest.mark.parametrize("value", [-1, 99])
@pytest.mark.parametrize("field", ["service", "period", "product"])
def test_an_index_out_of_range_is_a_fault_and_no_crash(field, value):
    scenario, plan = milk_round()
    plan.shipments[field][0] = value
    assert audit(scenario, plan) == [f"The plan's shipments name a {field} that the scenario does not have"]


def test_many_faults_of_one_kind_are_counted():
    scenario = scenario_of({"Periods": 30}, demand=[])
    faults = audit(scenario, plan_of(scenario, [(0, period, 1) for period in range(1, 31)], []))
    assert len(faults) == 20
    assert faults[-1].endswith("(and 10 more like it)")
