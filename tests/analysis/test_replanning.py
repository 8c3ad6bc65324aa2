from concurrent.futures import ThreadPoolExecutor

import pytest

from solver.analysis.book import CheckedBook
from solver.analysis.comparison import what_if
from solver.analysis.diagnosis import Diagnosis, as_fix
from solver.analysis.differences import dispatch_changes
from solver.analysis.dropped import told_without
from solver.analysis.km_tariffs import fit_tariffs, round_trip
from solver.analysis.new_routes import as_routes, design_rounds, direct_routes, with_rounds
from solver.analysis.remedies import find_remedy
from solver.analysis.replanning import replan
from solver.analysis.rolling import roll_forward
from solver.analysis.suggestions import accept_routes, suggest_routes
from solver.analysis.variants import Variation
from solver.model import solve_exact
from solver.plan.audit import audit
from solver.plan.sheets import plan_from_sheets, plan_sheets
from solver.scenario.check import build
from solver.search.options import NoPlanFound, Options
from tests.scenarios import hand_tables, order, route, row

AMPLE = 60  # seconds: every search here ends with a proof long before


def sheets_of(tables):
    scenario = build(tables)[0]
    return plan_sheets(scenario, solve_exact(scenario).plan)


def test_a_replan_keeps_a_dispatch_that_is_nearly_as_good_and_lists_what_changed():
    def tables(van, *more):
        vehicles = [row(vehicle=name, volume_capacity=10) for name in ("Truck", "Van")]
        routes = [route("Plant > Shop", 100), route("Plant > Shop", van, "Van")]
        return hand_tables({"Periods": 2}, vehicles=vehicles, routes=routes, demand=[order(8), *more])

    found = replan(tables(99, order(1), order(5, 2)), sheets_of(tables(120)), seconds=AMPLE, workers=1)
    assert (found.plan.cost, found.kept) == (199, 1) and found.searched
    assert found.plan.bound <= 198 and not audit(found.scenario, found.plan)
    assert found.changes[["Change", "Vehicle", "Period", "Units after"]].to_numpy().tolist() == [
        ["added", "Van", 2, 5],
        ["other load", "Truck", 1, 9],
    ]


def test_dispatches_are_compared_by_date_after_the_horizon_has_rolled():
    tables = hand_tables({"Start date": "2027-03-01"}, demand=[order(5, 1), order(5, 3)])
    old = sheets_of(tables)
    rolled = roll_forward(tables, plan_from_sheets(build(tables)[0], old))
    changes, kept = dispatch_changes(old, rolled.scenario, rolled.plan)
    assert (len(changes), kept) == (0, 1)


def test_variants_run_on_any_executor_and_are_compared_side_by_side():
    tables = hand_tables()
    variants = {"Double": Variation(demand=2).apply(tables), "No truck": Variation(drop=("Truck",)).apply(tables)}
    with ThreadPoolExecutor(3) as executor:
        found = what_if(tables, variants, sheets_of(tables), seconds=AMPLE, executor=executor)
    table = found.table().set_index("Item")
    assert table.loc["Trips"].tolist() == [100, 200, None]
    assert table.loc["Change in cost", "Double"] == 100
    assert table.loc["No plan", "No truck"] == "There is no plan without Truck."
    why = "\n".join(found.sheets()["What if, no plan"]["Finding"])
    assert "1 order cannot be served in full" in why and "  Keep Truck, for 1 trip per period." in why
    assert "Vehicles!" not in why and "Trips per period" not in why
    assert found.changes()[["Variant", "Change"]].to_numpy().tolist() == [["Double", "more trips"]]


def test_a_vehicle_that_the_planner_has_stopped_is_still_blamed_on_its_cell():
    tables = hand_tables(vehicles=[row(vehicle="Truck", volume_capacity=10, trips_per_period=0)])
    with ThreadPoolExecutor(1) as executor:
        found = what_if(tables, {"Same": tables}, sheets_of(hand_tables()), seconds=AMPLE, executor=executor)
    assert "Vehicles!E2: Raise the Trips per period of Truck from 0 to 1." in found.sides[1].note


def test_an_unproven_lack_of_a_plan_names_the_dropped_vehicle_too():
    book = CheckedBook(Variation(drop=("Truck",)).apply(hand_tables()))
    doubt = Diagnosis(False, remedies=(as_fix(book.tables, find_remedy(book.tables)),))
    text = str(NoPlanFound(told_without(doubt, book, ["Truck"])))
    assert text.startswith("There may be no plan without Truck") and text.endswith("for 1 trip per period.")


@pytest.fixture
def two_neighbours_and_a_far_shop():
    places = {"Plant": (45, 5), "Ash": (46, 5), "Elm": (46.1, 5.1), "Far": (43, 5)}
    tables = hand_tables(
        sites=[row(site=name, latitude=north, longitude=east) for name, (north, east) in places.items()],
        routes=[route(f"Plant > {name}", 0) for name in ("Ash", "Elm", "Far")],
        demand=[order(4, 1, name) for name in ("Ash", "Elm", "Far")],
    )
    scenario = build(tables)[0]
    for cells, service in zip(tables["Routes"].rows, scenario.services, strict=True):
        cells[4] = 50 + 2 * round_trip(scenario, service.stops)
    return tables


def test_the_tariff_is_read_off_the_price_list_and_limits_are_kept(two_neighbours_and_a_far_shop):
    book = CheckedBook(two_neighbours_and_a_far_shop)
    tariffs = fit_tariffs(book.scenario, per_stop=10)
    assert (tariffs[0].fixed, tariffs[0].per_km, tariffs[0].error) == pytest.approx((50, 2, 0))
    assert round_trip(book.scenario, (0, 1)) == pytest.approx(222.4, abs=0.1)
    direct = direct_routes(book.scenario, tariffs)
    rounds = design_rounds(with_rounds(book.scenario, direct, tariffs, 3, 300), Options(AMPLE, workers=1))
    assert [route.name for route in as_routes(book, rounds, direct, tariffs, 300)] == ["Plant to Ash, Elm"]
    assert not as_routes(book, rounds, direct, tariffs, 200)


def test_a_suggested_route_saves_what_it_claims_once_it_is_accepted(ample, two_neighbours_and_a_far_shop):
    tables = two_neighbours_and_a_far_shop
    plan = solve_exact(build(tables)[0]).plan
    found = suggest_routes(tables, plan, **ample)
    (suggestion,) = found.suggestions
    assert len(tables["Routes"].rows) == 3
    accepted = build(accept_routes(accept_routes(tables, found.numbered()), found.numbered([1])))[0]
    assert len(accepted.services) == 4
    saving = plan.cost - solve_exact(accepted).plan.cost
    assert 0 < saving == pytest.approx(found.saving) == pytest.approx(suggestion.price.amount)
    assert not audit(accepted, plan_from_sheets(accepted, found.together))


def test_neighbouring_warehouses_are_offered_one_route_from_the_factory(ample):
    places = {"Plant": (45, 5), "Depot A": (46, 5), "Depot B": (46.1, 5.1)}
    tables = hand_tables(
        sites=[row(site=name, latitude=north, longitude=east) for name, (north, east) in places.items()]
        + [row(site="Shop", latitude=43, longitude=5)],
        routes=[route("Plant > Depot A", 500), route("Plant > Depot B", 550), route("Plant > Shop", 950)],
        policies=[row(site=name, product="Crate", closing_stock=4) for name in ("Depot A", "Depot B")],
    )
    found = suggest_routes(tables, solve_exact(build(tables)[0]).plan, **ample)
    assert [sorted(each.route.stops) for each in found.suggestions] == [[0, 1, 2]]
    accepted = build(accept_routes(tables, found.numbered()))[0]
    assert 400 < found.saving == pytest.approx(2000 - solve_exact(accepted).plan.cost)


def test_a_replan_that_ends_before_its_search_begins_says_so():
    tables, cheaper = (hand_tables(routes=[route("Plant > Shop", cost)], demand=[order(8)]) for cost in (100, 90))
    assert "The search had not begun" in replan(cheaper, sheets_of(tables), stop=lambda: True, workers=1).text


def test_a_variant_that_saves_by_losing_orders_says_so():
    tables = hand_tables(demand=[order(8)])
    found = what_if(tables, {"Closed": Variation(close=("Shop",)).apply(tables)}, seconds=AMPLE, workers=1)
    assert found.text.splitlines() == ["As it is: 100", "Closed: 0 (100 less), 8 fewer on order"]
