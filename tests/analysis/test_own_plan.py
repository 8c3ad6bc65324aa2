"""Pricing somebody else's plan, or a list of orders."""

import csv
import random
from datetime import date, time
from pathlib import Path

import pandas as pd
import pytest

import freightplan
from solver.analysis.feeding import fed
from solver.analysis.own_plan import against_plan, cost_plan
from solver.excel.plan_reader import read_plan_sheets
from solver.excel.plan_writer import write_plan
from solver.model import solve_exact
from solver.plan.audit import audit
from solver.plan.list_trips import plan_from_list
from solver.plan.order_list import ORDER_LIST
from solver.plan.sheets import plan_sheets
from solver.scenario.check import build
from tests.plan.vans import trips_plan, van_tables
from tests.scenarios import hand_tables, order, random_tables, route, row

ROUTING = Path(__file__).parents[3] / "shared/cases/routing"


def listing(*rows, more=()):
    return pd.DataFrame(rows, columns=["Order", "Day", "Vehicle", *more], dtype=object)


def costed(frame, tables=None, **changes):
    tables = tables or van_tables(**changes)
    return cost_plan(tables, build(tables)[0], {ORDER_LIST: frame} if isinstance(frame, pd.DataFrame) else frame)


def stops(found):
    return sorted("".join(found.scenario.sites[site][0] for site in each.stops) for each in found.plan.routes)


BY_VAN = listing(("SO-A", 1, "Van"), ("SO-C", 1, "van"), ("SO-B", 1, "Van"))


@pytest.mark.parametrize("name", ["vrptw-R108", "irp2-S_abs3n10_3_L6"])
def test_a_published_plan_gets_its_published_cost(name):
    if not ROUTING.exists():
        pytest.skip("the public cases are not beside this checkout")
    with (ROUTING / "values.csv").open() as file:
        published = next(float(case["cost"]) for case in csv.DictReader(file) if case["file"] == f"{name}.xlsx")
    answer = freightplan.cost(freightplan.read(ROUTING / f"{name}.xlsx"), ROUTING / f"{name}-plan.xlsx")
    assert (answer.cost, answer.broken_rules) == (pytest.approx(published), [])


def test_without_loads_the_goods_are_packed_and_without_unmet_the_latest_orders_go_short():
    tables = van_tables(
        {"Unmet penalty": 9}, van={"Volume capacity": 5}, demand=[order(5, 1, "A"), order(3, 2, "A"), order(4, 1, "B")]
    )
    ride = {"Route": "Mine", "Vehicle": "Van", "Period": 1}
    sheets = {
        "Planned routes": pd.DataFrame([ride | {"Stops": "Depot > A > B > Depot"}]),
        "Trips": pd.DataFrame([ride | {"Trips": 2}]),
        "Shipments": pd.DataFrame(
            [ride | {"From": "Depot", "To": to, "Product": "Crate", "Quantity": n} for to, n in (("A", 5), ("B", 4))]
        ),
    }
    found = costed(sheets, tables)
    assert (found.plan.cost, found.faults, found.plan.unmet[["due", "quantity"]].tolist()) == (
        2 * 90 + 27,
        [],
        [(2, 3)],
    )


def test_rounds_are_made_where_the_list_gives_none():
    found = costed(BY_VAN)
    assert (found.plan.cost, len(found.plan.routes), found.faults) == (110, 1, [])
    assert "assumed" in found.text
    small = costed(BY_VAN, van={"Volume capacity": 8})
    assert (small.plan.cost, small.faults) == (70 + 110, [])
    assert costed(BY_VAN, van={"Volume capacity": 3}).faults == []


def test_guessed_rounds_part_two_neighbours_where_that_keeps_to_max_trips():
    places = {"A": (0.1, 6), "B": (-0.1, 6), "C": (2, 4), "D": (2.01, 4)}
    tables = hand_tables(
        routes=[],
        sites=[row(site="Plant", latitude=50, longitude=0)]
        + [row(site=name, latitude=50, longitude=east) for name, (east, _) in places.items()],
        rounds=[row(base="Plant", vehicle="Truck", cost_per_km=1, max_trips=2)],
        demand=[order(units, 1, name) | {"Order": name} for name, (_, units) in places.items()],
    )
    found = costed(listing(*((name, 1, "Truck") for name in places)), tables)
    assert (len(found.plan.routes), found.faults) == (2, [])


def test_the_stops_of_a_known_trip_are_put_in_an_order_that_keeps_the_hours():
    hours = {"C": {"Closes": time(7)}, "A": {"Opens": time(13)}}
    found = costed(BY_VAN.assign(Vehicle="Van 2"), sites=hours)
    assert (stops(found), found.faults) == (["DCBA"], [])


def test_given_trips_and_stops_are_kept_whatever_they_break():
    found = costed(BY_VAN.assign(Trip=7, Stop=[2, 1, 3]), van={"Volume capacity": 8})
    assert (stops(found), found.plan.cost, found.notes) == (["DCAB"], 50 + 30 + 20 + 10 + 20, [])
    assert [fault.column for fault in found.faults] == ["Volume capacity"]


def test_a_row_that_cannot_be_used_is_told_and_its_order_goes_short():
    found = costed(
        listing(("SO-A", 1, "Van"), ("SO-A", 1, "Van"), ("SO-B", 1, "Bike"), ("SO-X", 1, "Van"), ("SO-C", 1, "Freight"))
    )
    assert [str(each) for each in found.left_out] == [
        'Order list!A4: "Bike" is not in Vehicles. The row is left out.',
        'Order list!A5: Demand has no Order "SO-X". The row is left out.',
    ]
    assert (found.plan.cost, [fault.column for fault in found.faults]) == (70 + 82.5, ["Unmet penalty"])


def test_an_order_may_be_split_by_quantity():
    rows = [("SO-A", 1, "Van", None), ("SO-B", 1, "Van", 4), ("SO-C", 1, "Van", None), ("SO-C", 1, "Freight", 1)]
    found = costed(listing(*rows, more=["Quantity"]))
    assert (found.plan.cost, found.faults, found.left_out) == (110 + 27.5, [], [])


def test_a_csv_file_may_have_a_title_other_headers_and_dates_either_way_round(tmp_path):
    tables = van_tables({"Start date": date(2027, 3, 4)})
    headers = {"04/03/2027": "Liefertag;Auftrag;Fahrzeug", "03/04/2027": "Delivery date;Order no.;Vehicle"}
    for day, header in headers.items():
        rows = "".join(f"{day};SO-{shop};Van\n" for shop in "ABC")
        (tmp_path / "week.csv").write_text(f"Last week\n{header}\n{rows}")
        found = costed(read_plan_sheets(tmp_path / "week.csv", or_list=True), tables)
        assert (found.plan.cost, found.faults) == (110, [])


def test_a_list_goes_on_listed_routes_and_its_warehouses_are_filled():
    tables = hand_tables(
        {"Periods": 3},
        routes=[
            route("Plant > Depot", 100, transit=1),
            route("Depot > A", 30),
            route("Depot > B", 30),
            route("Depot > A > B", 40),
        ],
        supply=[row(factory="Plant", product="Crate", unit_cost=2)],
        policies=[row(site="Depot", holding_cost=1)],
        demand=[
            order(4, 2, "A") | {"Order": "1"},
            order(3, 2, "B") | {"Order": "2"},
            order(2, 3, "B") | {"Order": "3"},
        ],
    )
    scenario = build(tables)[0]
    deliveries = plan_from_list(scenario, listing((1, 2, "Truck"), (2, 2, "Truck"), (3, 3, "Truck"))).plan
    assert deliveries.cost == 40 + 30
    whole = fed(tables, scenario, deliveries, lambda upstream: solve_exact(upstream).plan)
    assert (whole.cost, audit(scenario, whole)) == (70 + 100 + 18 + 2, [])


def test_the_main_changes_add_up_to_the_saving():
    found = costed(listing(("SO-A", 1, "Van"), ("SO-B", 1, "Van"), ("SO-C", 1, "Freight")))
    best = trips_plan(found.scenario, ("Van", 1, {"A": 4, "B": 4, "C": 4}))
    compared = against_plan(found, plan_sheets(found.scenario, best))
    changes = compared.sheets()["Main changes"]
    assert changes.iloc[0].tolist() == ["Send 1 order by Van instead of Freight", pytest.approx(82.5 - 110 / 3), 1, "C"]
    assert changes["Saving"].sum() == pytest.approx(62.5)
    assert compared.sheets()["Side by side"].iloc[0].tolist() == ["Total cost", 172.5, 110, -62.5]
    assert "62.50 (36.2%) less" in compared.text


@pytest.mark.parametrize("seed", range(6))
def test_any_list_can_be_priced_and_written_and_read_back(seed, tmp_path):
    tables = random_tables(seed, rounds=True, carriers=True, rules=True, listed=0.5, solvable=True)
    scenario, rng = build(tables)[0], random.Random(seed)
    rows = [
        (label, rng.randint(1, scenario.periods), rng.choice(scenario.vehicles), rng.choice([None, 1]))
        for label in scenario.order_labels
    ]
    plan = plan_from_list(scenario, listing(*rows, more=["Trip"])).plan
    found = cost_plan(tables, scenario, plan_sheets(scenario, plan))
    write_plan(scenario, found.plan, tmp_path / "mine.xlsx", found.sheets(), len(found.faults))
    again = cost_plan(tables, scenario, read_plan_sheets(tmp_path / "mine.xlsx"))
    assert (again.plan.cost, again.faults, again.left_out) == (pytest.approx(plan.cost), found.faults, [])


def test_python_takes_a_table():
    scenario = freightplan.Scenario(van_tables())
    answer = freightplan.cost(scenario, BY_VAN.rename(columns={"Day": "Date"}))
    assert (answer.cost, answer.plan.cost, freightplan.cost(scenario, answer.plan.tables()).cost) == (110, 110, 110)
    with pytest.raises(freightplan.InputError, match="Order, Day and Vehicle"):
        freightplan.cost(scenario, BY_VAN.drop(columns="Day"))


TWO_ORDERS = [order(4, 1, "A") | {"Order": "SO-1"}, order(4, 2, "A") | {"Order": "SO-2"}]


@pytest.mark.parametrize("first", [(), [("SO-1", 1, "Vann")], [("SO-1", 1, "Truck")]])
def test_the_order_that_a_list_does_not_bring_is_the_one_that_goes_short(first):
    vehicles = [row(vehicle=name, volume_capacity=12) for name in ("Van", "Truck")]
    frame, sheets = listing(*first, ("SO-2", 2, "Van")), {"demand": TWO_ORDERS, "vehicles": vehicles, "rates": []}
    (fault,) = costed(frame, **sheets).faults
    assert fault.text.startswith("Order SO-1 ") and "4 are not delivered" in fault.text
    priced = costed(frame, settings={"Unmet penalty": 9, "Late penalty": 1}, **sheets)
    assert (priced.plan.cost, priced.faults) == (70 + 4 * 9, [])


def test_a_list_that_brings_a_later_order_first_is_told_so():
    swapped = costed(listing(("SO-1", 2, "Van"), ("SO-2", 1, "Van")), demand=TWO_ORDERS)
    assert "a later order first: SO-2 before SO-1 (A)." in swapped.text
    for days in ((1, 2), (1, 1)):
        in_turn = listing(("SO-2", days[1], "Van"), ("SO-1", days[0], "Van"))
        assert "later order" not in costed(in_turn, demand=TWO_ORDERS).text


def test_a_misspelt_vehicle_in_a_list_gets_the_likely_name():
    found = costed(listing(("SO-A", 1, "Van"), ("SO-B", 1, "Frieght")))
    assert '"Frieght" is not in Vehicles, which has "Freight".' in found.text
