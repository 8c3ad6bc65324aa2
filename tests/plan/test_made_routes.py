"""Rounds and consignments: their prices, their rules and their sheets."""

from datetime import time

import pytest

from gui import storage
from gui.document import Contents, HeldPlan
from solver.excel.csv_writer import write_csv
from solver.excel.plan_reader import read_plan_sheets
from solver.excel.plan_writer import write_plan
from solver.plan.audit import audit, find_faults
from solver.plan.costing import make_plan, recosted
from solver.plan.decisions import decisions
from solver.plan.reports import key_figures, order_service
from solver.plan.route_tables import call_table, consignment_table
from solver.plan.sheets import plan_from_sheets, plan_sheets, read_plan
from tests.plan.plans import milk_round, plan_of, scenario_of
from tests.plan.vans import trips_plan, van_scenario, van_tables
from tests.scenarios import order, route, row

ALL = ("Van", 1, {"A": 4, "B": 4, "C": 4})
MIXED = [("Van", 1, {"A": 4, "B": 4}), ("Freight", 1, {"C": 4})]
TWICE = [("Van", 1, {"A": 4, "B": 2}), ("Van", 1, {"B": 2, "C": 4})]
FIRM = [row(vehicle="Van", period=1, stops="Depot > A > B > C", trips=1)]
LATE = {"Late window": 1}


def test_a_round_and_a_consignment_are_priced_and_named():
    scenario = van_scenario(terms={"Cost per stop": 3})
    plan = trips_plan(scenario, *MIXED)
    assert [each.route for each in plan.routes] == ["Round 1", "Depot to C"]
    # 200 kg are declared as 250, at 0.3.
    assert plan.prices["trips"].tolist() == pytest.approx([50 + 40 + 6, 75 * 1.1])
    assert audit(scenario, plan) == []


def test_equal_routes_become_one_and_keep_their_trips_apart():
    scenario = van_scenario()
    plan = trips_plan(scenario, MIXED[0], ("Freight", 1, {"C": 1}), ("Freight", 1, {"C": 3}))
    assert plan.dispatches.tolist() == [(0, 1, 1), (1, 1, 2)]
    assert plan.consignments["price"].tolist() == pytest.approx([27.5, 82.5])
    assert audit(scenario, plan) == []


def test_costs_by_size_and_handling():
    scenario = scenario_of(
        products=[row(product="Crate", volume=0.5, weight=3)],
        routes=[route("Plant > Depot > Shop", 100, volume_cost=2, weight_cost=1)],
        sites=[row(site="Depot", handling_cost=4)],
    )
    plan = plan_of(scenario, [(0, 1, 1)], [(0, 1, "Plant", "Depot", 10), (0, 1, "Depot", "Shop", 10)])
    assert (plan.costs.unit_costs, audit(scenario, plan)) == (2 * (10 + 30) + 20, [])


def test_an_order_has_its_own_unmet_penalty():
    scenario = van_scenario({"Unmet penalty": 1}, demand=[order(4, 1, "A") | {"Unmet penalty": 7}, order(4, 1, "B")])
    plan = trips_plan(scenario, unmet=[("A", 1, 4), ("B", 1, 4)])
    assert (plan.cost, audit(scenario, plan)) == (32, [])


def case(column, trips=(ALL,), site=None, **changes):
    return pytest.param(column, trips, site, changes, id=column)


def lock(**cells):
    return [row(retailer="C", order="SO-C", period=1) | row(**cells)]


@pytest.mark.parametrize(
    ("column", "trips", "site", "changes"),
    [
        case("Max stops", terms={"Max stops": 2}),
        case("Max km", terms={"Max km": 59.9}),
        case("Max hours", terms={"Max hours": 1.49}),
        case("Max hours", terms={"Max hours": 3}, sites={"A": {"Closes": time(7)}}),
        case("Closes", site="C", sites={"C": {"Closes": time(9, 19)}}),
        case("Closes", site="Depot", sites={"Depot": {"Closes": time(9, 59)}}),
        case("Max trips", TWICE, "Depot", terms={"Max trips": 1}),
        case("Trips per period", TWICE, van={"Trips per period": 1}),
        case("Deliveries per period", TWICE, "B", sites={"B": {"Deliveries per period": 1}}),
        case("Volume capacity", van={"Volume capacity": 11}),
        case("Stops", [("Van", 1, {"A": 4, "B": 4, "C": 0}), MIXED[1]], "C"),
        case(
            "Km",
            site="C",
            distances=[{"From": a, "To": b, "Km": 1} for a, b in (("Depot", "A"), ("A", "B"), ("Depot", "C"))],
        ),
        case("Vehicles", site="C", sites={"C": {"Vehicles": "Freight"}}),
        case("Carries", van={"Carries": "dry"}, products=[{"Product": "Crate", "Class": "chilled", "Weight": 50}]),
        case("To", MIXED, "C", sites={"C": {"Zones": None}}),
        case("Up to", MIXED, "C", carrier={"Weight per volume": 126}),
        case("Max trips", [MIXED[0], *[("Freight", 1, {"C": n}) for n in (1, 1, 2)]], "Depot"),
        case("Frozen until", settings={"Frozen until": 1}),
        case("Firm rounds", MIXED, "Depot", firm_rounds=FIRM),
        case("Locks", site="C", locks=lock(vehicle="Freight")),
        case("Locks", site="C", settings=LATE, locks=lock(period=2, quantity=1)),
        case(
            "Locks",
            [("Van", 1, {"A": 4, "B": 4, "C": 1}), ("Van", 1, {"C": 3})],
            "C",
            firm_rounds=FIRM,
            locks=lock(route="Firm 1"),
        ),
        case(
            "Whole orders",
            [MIXED[0], ("Van", 1, {"C": 1}), ("Van", 2, {"C": 3})],
            "C",
            settings=LATE | {"Whole orders": "yes"},
        ),
        case(
            "Shelf capacity",
            site="A",
            sites={"A": {"Shelf capacity": 5}},
            demand=[order(6, 1, "A"), order(4, 1, "B"), order(4, 1, "C")],
            policies=[row(site="A", opening_stock=2)],
        ),
        case("Late window", [MIXED[0], ("Van", 2, {"C": 4})], "C"),
    ],
)
def test_a_broken_rule_is_the_one_fault_and_names_its_column(column, trips, site, changes):
    scenario = van_scenario(**changes)
    faults = find_faults(scenario, trips_plan(scenario, *trips))
    assert {fault.column for fault in faults} == {column}, faults
    assert column in faults[0].text
    assert site is None or scenario.sites[faults[0].site] == site


@pytest.mark.parametrize(
    "changes",
    [
        {"terms": {"Max stops": 3, "Max km": 60, "Max hours": 1.5, "Max trips": 1}},
        {"sites": {"C": {"Closes": time(9, 20)}, "Depot": {"Closes": time(10)}}},
        {"terms": {"Returns": "no", "Max km": 30}, "sites": {"Depot": {"Closes": time(7)}}},
        {"settings": {"Frozen until": 1}, "firm_rounds": FIRM, "locks": lock(route="Firm 1")},
        {"sites": {"A": {"Shelf capacity": 4, "Whole orders": "yes", "Deliveries per period": 1}}},
    ],
)
def test_a_limit_that_is_just_met_is_no_fault(changes):
    scenario = van_scenario(**changes)
    assert audit(scenario, trips_plan(scenario, ALL)) == []


def test_a_fault_knows_its_trip_and_order():
    scenario = van_scenario(van={"Volume capacity": 7})
    overload, late = find_faults(scenario, trips_plan(scenario, MIXED[0], ("Van", 2, {"C": 4})))
    assert (overload.route, overload.period, overload.trip) == (0, 1, 1)
    assert late.order == 2 and late.text.startswith("Order SO-C of Crate for C, due in period 1: 4 are not delivered")


def test_a_round_that_has_been_made_firm_is_that_firm_round():
    plan, scenario = trips_plan(van_scenario(), ALL), van_scenario(firm_rounds=FIRM)
    assert decisions(scenario, plan).dispatches.tolist() == [(0, 1, 1)]
    for again in (recosted(scenario, plan), plan_from_sheets(scenario, plan_sheets(van_scenario(), plan))):
        assert (again.routes[0].route, again.firm.tolist(), audit(scenario, again)) == ("Firm 1", [1], [])


def test_a_firm_round_may_skip_its_work():
    scenario = van_scenario(firm_rounds=FIRM)
    assert audit(scenario, trips_plan(scenario, ("Van", 1, {"A": 4, "B": 4, "C": 0}), MIXED[1])) == []


def test_a_plan_made_on_listed_rounds_holds_for_the_scenario_itself():
    scenario = van_scenario()
    plan = trips_plan(scenario, *MIXED)
    listed = scenario.listing(reversed(plan.routes))
    *records, made = decisions(listed, plan)
    again = make_plan(listed, *records)
    assert (made, again.routes, again.cost, audit(scenario, again)) == ((), plan.routes, plan.cost, [])


def test_the_sheets_show_the_timetable_and_the_sum():
    scenario = van_scenario(sites={"C": {"Town": "Dole"}})
    sheets = plan_sheets(scenario, trips_plan(scenario, *MIXED))
    assert sheets["Planned routes"]["Stops"].tolist() == ["Depot > A > B", "Depot > C"]
    assert sheets["Calls"][["Stop", "Site", "Arrives", "Leaves", "Km", "Orders"]].to_numpy().tolist() == [
        [0, "Depot", time(8, 30), time(8, 30), 0, ""],
        [1, "A", time(8, 40), time(8, 50), 10, "SO-A"],
        [2, "B", time(9), time(9, 10), 20, "SO-B"],
        [3, "Depot", time(9, 30), time(9, 30), 40, ""],
    ]
    sums = ["Orders", "Town", "Charged size", "Band up to", "Declare", "Net price", "Surcharge", "Price"]
    assert sheets["Consignments"][sums].iloc[0].tolist() == ["SO-C", "Dole", 200, 500, 250, 75, 7.5, 82.5]


@pytest.mark.parametrize(("write", "name"), [(write_plan, "plan.xlsx"), (write_csv, "plan")])
def test_the_files_give_the_plan_back(write, name, tmp_path):
    scenario = van_scenario()
    plan = trips_plan(scenario, MIXED[0], ("Freight", 1, {"C": 1}), ("Freight", 1, {"C": 3})).with_bound(100)
    write(scenario, plan, tmp_path / name)
    again, warnings = read_plan(scenario, read_plan_sheets(tmp_path / name))
    assert (again.routes, again.loads.tolist(), warnings) == (plan.routes, plan.loads.tolist(), [])
    assert (again.cost, again.bound) == (plan.cost, 100)


def test_a_plan_with_rounds_is_saved_with_its_scenario(tmp_path):
    tables, scenario = van_tables(), van_scenario()
    plan = trips_plan(scenario, *MIXED)
    storage.write(Contents(tables, HeldPlan(plan, scenario, tables)), tmp_path / "week.xlsx", lambda _: None)
    opened = storage.read(tmp_path / "week.xlsx", lambda _: None)
    held = opened.contents.held
    assert (held.plan.routes, held.plan.cost, opened.extras) == (plan.routes, plan.cost, [])
    assert held.tables is not None  # it is not out of date


def test_a_plan_with_no_trips_can_be_written(tmp_path):
    scenario = van_scenario({"Unmet penalty": 1})
    write_plan(scenario, trips_plan(scenario, unmet=[(shop, 1, 4) for shop in "ABC"]), tmp_path / "plan.xlsx")
    assert plan_from_sheets(scenario, read_plan_sheets(tmp_path / "plan.xlsx")).cost == 12


def test_a_scenario_of_format_1_keeps_its_sheets():
    sheets = plan_sheets(*milk_round())
    assert call_table(*milk_round()).empty and consignment_table(*milk_round()).empty
    assert list(sheets) == ["Summary", "Trips", "Shipments", "Loads", "Unmet"]
    assert sheets["Summary"].iloc[0].tolist() == ["Format version", 1] and "Km" not in sheets["Trips"]


def test_service_counts_orders_and_the_agreed_window():
    demand = [order(2, 1, "A") | {"Order": "SO-1"}, order(2, 2, "A") | {"Order": "SO-1"}, order(4, 1, "B")]
    scenario = van_scenario({"Early window": 1, "Outside window penalty": 5}, demand=demand)
    plan = trips_plan(scenario, ("Van", 1, {"A": 4}), ("Van", 2, {"B": 4}))
    assert order_service(scenario, plan)[["On time", "In window"]].to_numpy().tolist() == [[2, 2], [0, 2], [0, 0]]
    figures = dict(key_figures(scenario, plan).to_numpy().tolist())
    assert [figures[item] for item in ("Orders", "Orders in window", "On-time share", "In-window share")] == [
        2,
        1,
        0.25,
        0.5,
    ]
