"""The analyses on rounds and carriers. In van_tables a round to A, B or C alone costs 70, 90 or 110."""

from datetime import time

import pytest

from solver.analysis import firm
from solver.analysis.book import CheckedBook
from solver.analysis.bottlenecks import price_limits
from solver.analysis.changes import Change, Obstacle, Place, apply_changes
from solver.analysis.checks import Pin
from solver.analysis.diagnosis import diagnose
from solver.analysis.differences import difference_in_words
from solver.analysis.limits import TRIP_LIMITS
from solver.analysis.pricing import Question, local_pair
from solver.analysis.reasons import Reason, _reason, explain_orders
from solver.analysis.remedies import Remedy
from solver.analysis.replanning import Replanned, replan
from solver.analysis.stop_order import with_old_stop_order
from solver.analysis.suggestions import suggest_routes
from solver.analysis.variants import Variation, scale_tariffs
from solver.analysis.windows import price_windows
from solver.plan.audit import audit
from solver.plan.costing import make_plan
from solver.plan.sheets import plan_from_sheets, plan_sheets
from solver.scenario.check import build
from solver.scenario.problems import InputError, Problem
from tests.plan.vans import trips_plan, van_tables
from tests.scenarios import order, row

TRIPS = ("Van", 1, {"A": 4, "B": 4}), ("Freight", 1, {"C": 4})


def planned(tables, *trips, **more):
    scenario = build(tables)[0]
    plan = trips_plan(scenario, *trips, **more)
    assert not audit(scenario, plan)
    return scenario, plan, plan_sheets(scenario, plan)


def firm_rounds(tables):
    return [tuple(cells) for cells in tables["Firm rounds"].rows]


def test_a_freeze_books_rounds_and_consignments_and_a_release_undoes_it():
    tables = van_tables()
    _, plan, sheets = planned(tables, *TRIPS)
    frozen = firm.freeze(firm.freeze(tables, sheets, 1), sheets, 1)
    assert firm_rounds(frozen) == [
        ("Van", 1, "Depot > A > B", 1, "Round 1"),
        ("Freight", 1, "Depot > C", 1, "Depot to C"),
    ]
    scenario = build(frozen)[0]
    again = plan_from_sheets(scenario, sheets)
    assert not audit(scenario, again) and again.cost == plan.cost and again.firm.tolist() == [1, 1]
    frozen["Locks"].append(row(retailer="A", order="SO-A", period=1, route="Round 1"))
    released = firm.release(frozen, [firm.Trip("Round 1", "Van", 1)])
    assert len(firm_rounds(released)) == 1 and not released["Locks"].rows
    assert not build(firm.release(frozen))[0].services


def test_a_round_is_made_firm_or_moved_by_its_name_or_its_stops():
    tables = van_tables(terms={"Max stops": 2})
    sheets, trip = planned(tables, *TRIPS)[2], firm.Trip("round 1", "Van", 1)
    booked = firm.make_firm(tables, [trip, firm.Trip("Depot > C > B", "Van", 2)], sheets)
    assert firm_rounds(booked) == [("Van", 1, "Depot > A > B", 1, "Round 1"), ("Van", 2, "Depot > C > B", 1, None)]
    assert firm.planned_trips(tables, sheets, trip) == 1
    assert firm_rounds(firm.move(booked, trip, 2))[1:] == [("Van", 2, "Depot > A > B", 1, "Round 1")]
    for refused, why in [
        (trip._replace(trips=0), "cannot be forbidden"),
        (firm.Trip("Round 9", "Van", 1), "named by its stops"),
        (firm.Trip("Depot > A > B > C", "Van", 1), "Van on Depot > A > B > C in period 1: .* Max stops is 2"),
    ]:
        with pytest.raises(InputError, match=why):
            firm.make_firm(tables, [refused], sheets)


def test_tariffs_scale_rounds_and_rates():
    tables = van_tables(terms={"Cost per stop": 5})
    _, plan, sheets = planned(tables, *TRIPS)
    assert plan.cost == pytest.approx(100 + 82.5)
    for changed, cost in ((scale_tariffs(tables, 2), 365), (scale_tariffs(tables, 2, "Freight"), 265)):
        assert plan_from_sheets(build(changed)[0], sheets).cost == pytest.approx(cost)


@pytest.mark.parametrize(
    ("name", "stops", "locks"),
    [
        ("Van", ["Depot > C"], 1),
        ("Freight", ["Depot > A > B"], 1),
        ("A", ["Depot > B", "Depot > C"], 1),
        ("Depot", [], 0),
    ],
)
def test_firm_rounds_and_locks_follow_what_is_dropped(name, stops, locks):
    tables = van_tables()
    tables = firm.freeze(tables, planned(tables, *TRIPS)[2], 1)
    for shop, route in (("A", "Round 1"), ("C", "Depot to C")):
        tables["Locks"].append(row(retailer=shop, due=1, period=1, route=route))
    variant = Variation(drop=(name,)).apply(tables)
    assert variant["Firm rounds"].values("Stops") == stops and len(build(variant)[0].locks) == locks


def test_changes_are_told_by_stops_and_deliveries_and_rounds_keep_their_names():
    tables = van_tables({"Late window": 1})
    scenario, before, old = planned(tables, ("Van", 1, {"A": 4}), ("Van", 2, {"B": 4}), ("Freight", 1, {"C": 4}))
    after = trips_plan(scenario, ("Van", 2, {"A": 4, "B": 4}), ("Freight", 1, {"C": 4}))
    found = Replanned.since(old, scenario, after, True)
    assert found.text.splitlines()[1:] == [
        "  Van on Round 1 in period 1: dropped (1 to 0 trips), Depot > A",
        "  Van on Round 2 in period 2: now with A",
        "Deliveries that change:",
        "  A in period 1: nothing, instead of 4 by Van from Depot",
        "  A in period 2: 4 by Van from Depot (SO-A), instead of nothing",
    ]
    assert found.kept == pytest.approx(1 / 3) and not audit(scenario, found.plan)
    words = "one fewer round of Van from Depot in period 1 and 20 km less on rounds"
    assert difference_in_words(scenario, before, after) == words


@pytest.mark.parametrize(("keep", "cost", "kept"), [(0.05, 110, 0), (1, 172.5, 1)])
def test_a_replan_keeps_a_round_unless_a_change_pays_its_surcharge(keep, cost, kept):
    tables = van_tables()
    found = replan(tables, planned(tables, *TRIPS)[2], keep=keep, seconds=120, workers=1)
    assert (found.plan.cost, found.kept) == pytest.approx((cost, kept)) and found.searched


def test_an_order_that_no_van_reaches_in_time_names_the_cell(ample):
    sites = {"C": {"Closes": time(6, 15)}}
    tables = van_tables({"Unmet penalty": 100}, sites=sites, carrier={"Trips per period": 0, "Carries": "chilled"})
    tables["Sites"].rows[-1][tables["Sites"].columns.index("Vehicles")] = "Van"
    plan = planned(tables, TRIPS[0], unmet=[("C", 1, 4)])[1]
    (reason,) = explain_orders(tables, plan, **ample).reasons
    assert "Sites!N5: No Van from Depot can reach C before it closes at 06:15." in reason.text
    (hurried,) = explain_orders(tables, plan, seconds=1e-6, workers=1).reasons
    assert hurried.text.startswith("No plan can deliver it in full.")


def test_a_guess_at_the_vans_needed_is_no_reason_for_an_unmet_order():
    tables = van_tables({"Unmet penalty": 100})
    plan = planned(tables, TRIPS[0], unmet=[("C", 1, 4)])[1]
    changes = tuple(
        Change(obstacle, text, Place("Rounds", 0, "Max trips"), "Rounds", (0,), {})
        for obstacle, text in ((Obstacle.WHOLE, "Allow parts."), (next(iter(TRIP_LIMITS)), "Hire nine vans."))
    )
    blank = Reason(2, Problem("", ""), "")
    text = _reason(CheckedBook(tables), plan, blank, Pin(2, False), Remedy(changes, True, False)).text
    assert text.endswith("Allow parts. More trips may be needed too.") and "nine" not in text


def test_an_early_order_and_its_window_are_priced_in_rounds(ample):
    tables = van_tables({"Early window": 1}, demand=[order(4, 2, "A"), order(4, 1, "B")])
    scenario, plan, _ = planned(tables, TRIPS[0])
    (reason,) = explain_orders(tables, plan, **ample).reasons
    assert "would cost 62.50 more" in reason.text
    prices = price_windows(scenario, plan, [scenario.sites.index("A")], **ample).prices
    assert [(each.change, each.price.amount) for each in prices if each.price.amount] == [
        ("Early window −1", pytest.approx(62.5))
    ]


def test_a_local_search_prices_an_order_beside_locks():
    locks = [row(retailer="B", due=1, period=1, vehicle="Van")]
    tables = van_tables({"Early window": 1}, demand=[order(2, 1, "A"), order(2, 2, "A"), order(4, 1, "B")], locks=locks)
    scenario, plan, _ = planned(tables, TRIPS[0])
    assert local_pair(
        scenario, plan, Question(scenario, False, (1,), Pin(1, True)), 300, 0, False
    ).amount == pytest.approx(55)


def test_the_limits_of_a_round_are_priced(ample):
    tables = van_tables(terms={"Max stops": 2, "Max hours": 8})
    best = price_limits(tables, planned(tables, ("Van", 1, {"B": 4, "C": 4}), ("Van", 1, {"A": 4}))[1], **ample).prices
    assert (best[0].name, best[0].raised, best[0].price.amount) == ("Max stops of Van at Depot", 3, pytest.approx(62.5))
    assert {"Max hours of Van at Depot", "closing hour of B"} < {each.name for each in best}
    changed = build(apply_changes(tables, [each.change for each in best]))[0]
    assert (changed.rounds[0].max_minutes, changed.closes[2]) == (540, 780)


def test_no_routes_are_suggested_where_the_search_designs_them():
    tables = van_tables()
    assert "Every search designs" in suggest_routes(tables, planned(tables, *TRIPS)[1]).text


def beyond_reach(settings=None):
    """C, which no round can reach, has one order of two lines and another of one."""
    products = [row(product="Crate", description="Apples"), row(product="Keg")]
    demand = [order(4, 1, "C", product) | {"Order": "SO-1"} for product in ("Crate", "Keg")]
    sheets = {"products": products, "demand": [*demand, order(2, 2, "C") | {"Order": "SO-2"}], "rates": []}
    vans = [row(vehicle="Van", volume_capacity=12)]
    return van_tables(settings, {"Max km": 50}, {"C": {"Name": "Corner Shop"}}, vehicles=vans, **sheets)


def test_a_diagnosis_counts_orders_and_uses_names():
    text = diagnose(beyond_reach(), workers=1).text
    assert "2 orders (3 lines) cannot be served in full" in text
    assert "Demand!D2: Corner Shop, 4 Apples due in period 1 (order SO-1): 4 short." in text


def test_an_explanation_counts_orders_and_uses_names_but_its_columns_keep_the_codes():
    tables = beyond_reach({"Unmet penalty": 9})
    scenario = build(tables)[0]
    plan = make_plan(scenario, [], [], unmet=scenario.orders.tolist())
    found = explain_orders(tables, plan, most=1, workers=1)
    assert found.text.startswith("Demand!D2: Corner Shop, 4 Apples due in period 1 (order SO-1): 4 unmet.")
    assert found.table()[["Retailer", "Product"]].to_numpy().tolist() == [["C", "Crate"]]
    assert explain_orders(tables, plan, most=0, workers=1).text.endswith("not explained here: 2 orders (3 lines).")


@pytest.mark.parametrize(
    ("old", "sites", "keep", "stops"),
    [
        ("CBA", {}, 0, "CBA"),
        ("CBA", {"A": {"Closes": time(8)}}, 0.05, "ABC"),
        ("BAC", {}, 0.05, "ABC"),
        ("BAC", {}, 0.5, "BAC"),
    ],
)
def test_a_round_keeps_its_order_of_stops_unless_a_rule_or_a_saving_changes_it(old, sites, keep, stops):
    crates = {"A": 2, "B": 3, "C": 4}
    scenario = build(van_tables(sites=sites, demand=[order(n, 1, shop) for shop, n in crates.items()]))[0]
    before, after = (trips_plan(scenario, ("Van", 1, {shop: crates[shop] for shop in each})) for each in (old, "ABC"))
    kept = with_old_stop_order(scenario, before, after, keep)
    assert ["".join(scenario.sites[site] for site in each.stops[1:]) for each in kept.routes] == [stops]
    assert audit(scenario, kept) == [] == audit(scenario, after)
