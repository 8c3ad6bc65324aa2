"""What format version 2 adds, from tables to a Scenario."""

from datetime import datetime, time, timedelta
from math import inf

import numpy as np
import pytest

from resources import example_tables
from solver.scenario import limits
from solver.scenario.check import build, check
from solver.scenario.pricing import lane_capacity, lane_route, quote, round_route, timetable
from solver.scenario.tables import make_tables
from solver.scenario.times import seconds_of
from solver.scenario.transport import RouteKind
from tests.plan.vans import van_tables
from tests.scenarios import order, random_tables, route, row, with_firm_rounds, with_locks

DEPOT, A, B = range(3)


def leg(origin, destination, km, minutes=None):
    return {"From": origin, "To": destination, "Km": km, "Minutes": minutes}


def band(up_to, to="A", origin="Depot", **cells):
    return {"Vehicle": "Post", "From": origin, "To": to, "Up to": up_to} | row(**cells)


def firm(settings=None, *, depot=None, a=None, b=None, van=None, post=None, **sheets):
    """A Van drives rounds from Depot to A and B. The keywords add cells to the rows of those names."""
    sites = [("Depot", "warehouse", depot), ("A", "retailer", a), ("B", "retailer", b)]
    settings = {"Unlimited stock": "yes", "Periods": 3} | (settings or {})
    records = {
        "Settings": [{"Setting": name, "Value": value} for name, value in settings.items()],
        "Products": [row(product="Crate")],
        "Sites": [row(site=name, type=kind) | (cells or {}) for name, kind, cells in sites],
        "Vehicles": [
            row(vehicle="Van", volume_capacity=10),
            *[row(vehicle="Post") | (post or {})] * ("rates" in sheets),
        ],
        "Rounds": [row(base="Depot", vehicle="Van", trip_cost=100, cost_per_km=2, cost_per_stop=5) | (van or {})],
        "Distances": [leg("Depot", "A", 30), leg("A", "B", 10, 25), leg("B", "Depot", 20), leg("Depot", "B", 50)],
        "Demand": [order(4, 2, "A") | row(order="SO-1"), order(3, 2, "B")],
    }
    return make_tables(records | row(**sheets))


def classes(carried, other):
    products = [row(product="Crate") | {"Class": carried}, row(product="Keg") | {"Class": other}]
    return {"products": products, "vehicles": [row(vehicle="Van", volume_capacity=10, carries=carried)]}


def orders_due(*periods):
    return [order(1, period, "A") for period in periods]


def built(*settings, **changes):
    return build(firm(*settings, **changes))[0]


def test_a_leg_takes_its_own_row_then_the_reverse_then_the_great_circle():
    km, minutes = built().roads.legs([[DEPOT], [B]], [DEPOT, A, B])
    assert km.tolist() == [[0, 30, 50], [20, 10, 0]]
    assert np.nan_to_num(minutes).tolist() == [[0, 0, 0], [0, 25, 0]]
    assert not built().roads.estimated
    placed = {"depot": row(latitude=0, longitude=0), "b": row(latitude=1, longitude=0)}
    roads = built({"Road factor": 2}, distances=[leg("Depot", "A", 30)], **placed).roads
    assert roads.legs([DEPOT, A], B)[0] == pytest.approx([2 * 111.195, inf], abs=0.01)
    assert roads.estimated


def test_a_round_leaves_as_late_as_it_can_without_ending_later():
    hours = {"depot": row(opens=time(6)), "a": row(closes="7:30"), "b": row(opens=time(9), stop_minutes=20)}
    scenario = built({"Stop minutes": 10}, **hours)
    day = timetable(scenario, round_route(scenario, 0, [A, B]))
    assert (day.km, day.price, day.km_so_far, day.breaches) == (60, 100 + 120 + 10, (0, 30, 40), ())
    assert (day.arrives, day.leaves, day.end) == ((420, 450, 485), (420, 460, 560), 580)
    (late,) = timetable(scenario, round_route(scenario, 0, [B, A])).breaches
    assert (late.column, late.site, late.value, late.limit) == ("Closes", A, 585, 450)


@pytest.mark.parametrize(
    ("terms", "broken"),
    [
        (row(max_stops=1, max_km=59, max_hours=1), ["Max stops", "Max km", "Max hours", "Closes"]),
        (row(max_stops=2, max_km=60, max_hours=1.25, transit=1), []),
        (row(max_km=40, returns="no"), []),
    ],
)
def test_a_rounds_limits(terms, broken):
    scenario = built(van=terms, depot=row(closes=time(1)))
    assert [each.column for each in timetable(scenario, round_route(scenario, 0, [A, B])).breaches] == broken


def test_a_consignment_is_declared_larger_where_that_is_cheaper():
    terms = row(charged_by="weight", weight_per_volume=100, round_up_to=10, surcharge=0.25)
    scenario = built(post=terms, rates=[band(1005, rate=8, transit=1), band(500, rate=10, minimum=300)])
    sum_ = quote(scenario, 0, 1, 481)
    assert (sum_.charged, sum_.band, sum_.declared, sum_.net, sum_.surcharge, sum_.price) == (
        490,
        1,
        500,
        4000,
        1000,
        5000,
    )
    assert [quote(scenario, 0, *load).net for load in ((0, 1), (2, 1), (0, 1001))] == [300, 2000, inf]
    assert lane_capacity(scenario, 0).tolist() == [10, 1000, inf]
    assert lane_route(scenario, 0).offsets == (0, 1)


@pytest.mark.parametrize(
    ("postcode", "areas", "chosen"),
    [
        ("S12 4AA", ["s"], 0),
        ("SA1 1AA", ["S"], None),
        ("04109", ["04*"], 0),
        ("", ["\uff28ills."], 0),
        ("LS1 6AA", ["LS16", "LS1", "LS"], 1),
        ("LS16 9ZB", ["LS1", "LS"], 1),
        ("LS16 9ZB", ["LS1 6", "LS16"], 1),
        ("EC1A 1BB", ["EC1"], 0),
        ("04109", ["0", "041", 4], 1),
        ("LS1 6AA", ["LS1 6AA", "far north"], 1),
        ("LS1 6AA", ["Far North", "a"], 1),
    ],
)
def test_the_most_particular_rate_holds(postcode, areas, chosen):
    rates = [band(1, to, price=at) for at, to in enumerate(areas)]
    scenario = built(a=row(postcode=postcode, zones="Hills, Far north"), rates=rates)
    lane = scenario.lane_of(1, DEPOT, A)
    assert (None if lane < 0 else quote(scenario, lane, 1, 0).price) == chosen


def test_to_counts_before_from_and_a_site_may_bar_a_carrier():
    sites = {"depot": row(zones="Ours"), "a": row(zones="North"), "b": row(zones="North", vehicles="Van")}
    scenario = built(rates=[band(1, "North", price=1), band(1, "A", "Ours", price=2)], **sites)
    assert (len(scenario.lanes), quote(scenario, 0, 1, 0).price) == (1, 2)


def test_rules_of_customers_and_goods():
    scenario = built(
        {"Whole orders": "yes", "Unmet penalty": 7},
        b=row(whole_orders="no"),
        products=[row(product="Crate", units_per_pallet=4), row(product="Ice") | {"Class": "Cold"}],
        vehicles=[row(vehicle="Van", volume_capacity=10, carries="dry")],
        policies=[row(site="A", opening_stock=6)],
        demand=[order(4, 1, "A"), order(4, 2, "A") | row(unmet_penalty=9), order(1, 2, "A"), order(1, 2, "B")],
    )
    assert scenario.size[:, 0].tolist() == [0.25, 1]
    assert scenario.carries.tolist() == [[True, False]]
    assert scenario.whole_orders.tolist() == [False, True, False]
    assert scenario.order_unmet.tolist() == [9, 7]
    assert scenario.shelf_opening[A, 1:].tolist() == [7.5, 6.5, 6]
    assert scenario.opening_stock.tolist() == [[4, 0]]


def test_listed_rounds_keep_to_the_horizon_and_the_frozen_periods():
    scenario = built({"Frozen until": 1}, van=row(transit=1, max_trips=2))
    listed = scenario.listing([round_route(scenario, 0, [B])])
    assert (listed.max_trips.tolist(), listed.trip_cost[0, 2]) == ([[0, 0, 2, 0]], 100 + 140 + 5)
    assert listed.rides[["origin", "leaves", "destination", "arrives"]].tolist() == [(DEPOT, 2, B, 3)]


def test_firm_rounds_become_routes_and_locks_follow_their_orders():
    booked = [row(vehicle="Van", period=period, stops="Depot > A > B") for period in (1, 2, 2)]
    booked += [row(vehicle="Post", period=2, stops="Depot > A", route="Firm 1")]
    locks = [row(retailer="A", order="so-1", quantity=9, period=2, route="Firm 2"), row(retailer="B", due=2, period=2)]
    locks += [row(retailer="Gone", order="SO-0", period=2)]
    scenario, warnings = build(firm(rates=[band(5, price=1)], firm_rounds=booked, locks=locks))
    assert [(each.route, each.kind) for each in scenario.services] == [
        ("Firm 2", RouteKind.ROUND),
        ("Firm 1", RouteKind.CARRIER),
    ]
    assert scenario.firm_trips.tolist() == scenario.max_trips.tolist() == [[0, 1, 2, 0], [0, 0, 1, 0]]
    assert scenario.locks.tolist() == [(0, 4, 2, 0, 0, 0), (1, 3, 2, -1, -1, 1)]
    assert [each.cell for each in warnings] == ["Locks!E2", "Locks!A4"]


CHILLED = [{"Product": "Crate", "Class": "chilled"}]
ROUND = row(vehicle="Van", period=1, stops="Depot > A > B")
ERRORS = [
    ({"distances": [leg("Depot", "A", 5)]}, "Sites!F4", 'No round has a distance to "B"'),
    (
        {"distances": [], "a": row(latitude=1, longitude=1), "b": row(latitude=1, longitude=2)},
        "Sites!F2",
        "No round can leave",
    ),
    ({"a": row(opens="9:00", closes="8:00")}, "Sites!N3", "Closes (08:00) is before Opens (09:00)"),
    ({"a": row(opens=8.3)}, "Sites!M3", "time of day"),
    ({"a": row(vehicles="Van, Vann")}, "Sites!P3", 'Did you mean "Van"'),
    (
        {"products": CHILLED, "vehicles": [row(vehicle="Van", volume_capacity=1, carries="chiled")]},
        "Vehicles!F2",
        "chilled",
    ),
    ({"a": row(zones="N, E"), "rates": [band(1, "N", price=1), band(1, "E", price=2)]}, "Rates!C3", "lies in both"),
    ({"rates": [band(1, price=1, transit=1), band(2, price=1, transit=2)]}, "Rates!H3", "differs from Rates!H2"),
    ({"rates": [band(1, price=1), band(1, "a", price=2)]}, "Rates!A3", "Duplicate"),
    ({"rates": [band(0, price=1)]}, "Rates!D2", "above 0"),
    ({"rates": [band(1, price=1)], "routes": [route("Depot > A", 1, "Post")]}, "Routes!C2", "is a carrier"),
    ({"settings": {"Loading": "pooled"}}, "Settings!B4", "cannot be pooled with Rounds"),
    ({"van": row(base="A")}, "Rounds!A2", "is a retailer"),
    ({"van": row(speed=0)}, "Rounds!I2", "above 0"),
    ({"rounds": []}, "Routes", "nor have Rounds and Rates"),
    ({"van": row(max_km=59), "firm_rounds": [ROUND]}, "Firm rounds!C2", "takes 60 km, and its Max km is 59"),
    ({"van": row(max_trips=1), "firm_rounds": [ROUND | row(trips=2)]}, "Firm rounds!D2", "the 1 that Rounds allows"),
    ({"locks": [row(retailer="A", due=2, period=2, route="Nowhere")]}, "Locks!H2", "not in Routes or Firm rounds"),
]
WARNINGS = [
    ({"rates": [band(1, "LS, BD", price=1)]}, "Rates!C2", "Give each its own rows"),
    ({"distances": [leg("Depot", "A", 30_000), leg("A", "B", 9000)]}, "Distances!C2", "look like metres"),
    ({"distances": [leg("Depot", "A", 30, 1800), leg("A", "B", 9, 600)]}, "Distances!D2", "look like seconds"),
    ({"settings": {"Unmet penalty": 5}, "distances": [leg("Depot", "A", 5)]}, "Sites!F4", "No round has a distance"),
    (
        {
            "depot": row(latitude=53.8, longitude=-1.5),
            "a": row(latitude=53.7, longitude=-1.9),
            "b": row(latitude=-1.1, longitude=54),
        },
        "Sites!F4",
        "look swapped",
    ),
    ({"post": row(surcharge=12), "rates": [band(1, price=1)]}, "Vehicles!J3", "write 0.12"),
    ({"rates": [band(1, origin="Dpot", price=1)]}, "Rates!B2", "rates are not used"),
    ({"a": row(postcode="LS16AA"), "rates": [band(1, "LS16", price=1)]}, "Sites!K3", "Write it as LS1 6AA"),
    ({"a": row(zones="Near"), "b": row(zones="Naer"), "rates": [band(1, "Near", price=1)]}, "Sites!Q4", 'mean "Near"'),
    ({"a": row(zones="Near"), "rates": [band(1, "Nera", price=1)]}, "Rates!C2", 'mean "Near"'),
    (classes("chilled", "chiled"), "Products!F3", 'mean "chilled"'),
    ({"settings": {"Periods": None}, "demand": orders_due(*range(1, 10), 367)}, "Demand!C11", "358 periods after"),
]


@pytest.mark.parametrize(("changes", "cell", "words"), ERRORS + WARNINGS)
def test_a_problem_names_its_cell(changes, cell, words):
    (problem,) = check(firm(**changes))
    assert (problem.cell, problem.is_error) == (cell, (changes, cell, words) in ERRORS)
    assert words in problem.message


@pytest.mark.parametrize(
    "changes",
    [
        classes("chilled", "frozen"),
        classes("Class A", "Class B"),
        *(
            {"a": row(zones=rated), "b": row(zones=other), "rates": [band(1, rated, price=1)]}
            for rated, other in (("Zone 1", "Zone 2"), ("Zone I", "Zone II"), ("North", "South"), ("NE", "EN"))
        ),
        {"settings": {"Periods": None}, "demand": orders_due(1, 2, 100, 101)},
        {"settings": {"Periods": 400}, "demand": orders_due(*range(1, 10), 367)},
    ],
)
def test_what_may_well_be_meant_is_not_doubted(changes):
    assert check(firm(**changes)) == []


def test_input_past_a_limit_is_refused(monkeypatch):
    shops = [row(site=f"Shop {number}", type="retailer") for number in range(limits.ROUND_SITES)]
    tables = firm(sites=[row(site="Depot", type="warehouse"), *shops], demand=[], distances=[])
    assert "is 5,001, and the limit is 5,000" in str(check(tables)[0])
    monkeypatch.setattr(limits, "LANES", 1)
    assert "cover 2 pairs" in str(check(firm(rates=[band(1, price=1), band(1, "B", price=1)]))[0])
    monkeypatch.setattr(limits, "FIRM_STOPS", 5)
    booked = [row(vehicle="Van", period=1, stops=stops) for stops in ("Depot > A > B", "Depot → B → A")]
    assert "stops in Firm rounds is 6" in str(check(firm(firm_rounds=booked))[0])
    monkeypatch.setitem(limits.TABLE_ROWS, "Distances", 3)
    assert "rows in Distances is 4" in str(check(firm())[0])


@pytest.mark.parametrize(
    ("minutes", "cells"),
    [
        (510, [time(8, 30), timedelta(hours=8.5), "8:30", "08:30:00", "8h30", "8.30 am", "8.30 Uhr", 8.5 / 24]),
        (1020, ["5 PM", "5:00:00 p.m.", 17, "17", "17h", "0,708333333", datetime(1899, 12, 30, 17)]),
        (1440, [timedelta(1), "24:00", 24, datetime(1900, 1, 1), "1 day, 0:00:00"]),
        (0, ["12 am", 0, "0:00"]),
        (None, ["8.30", 8.5, 830, 1, "24:01", "8:60", "13 pm", True, -0.1, datetime(2027, 3, 1, 8)]),
    ],
)
def test_times_of_day(minutes, cells):
    assert {seconds_of(cell) for cell in cells} == {minutes and 60 * minutes}


def test_the_example_and_random_scenarios_are_sound():
    scenario, warnings = build(example_tables(rounds=True))
    assert (len(scenario.retailers), len(scenario.rounds), len(scenario.carriers), warnings) == (40, 4, 1, [])
    for seed in range(10):
        tables = random_tables(seed, rounds=True, carriers=True, rules=True, listed=0.5)
        scenario = build(with_locks(with_firm_rounds(tables, seed), seed))[0]
        assert (scenario.version, len(scenario.locks), scenario.firm_trips.any()) == (2, 2, True)


@pytest.mark.parametrize(
    ("header", "meant", "advice", "is_error"),
    [
        ("Cost per mile", "Cost per km", "If so, convert its values from miles to km, and then rename it.", True),
        ("Max miles", "Max km", "If so, convert its values from miles to km, and then rename it.", False),
        ("Max minutes", "Max hours", "If so, convert its values from minutes to hours, and then rename it.", False),
        ("Speed mph", "Speed", "If so, convert its values from miles to km, and then rename it.", False),
        ("Cost per kms", "Cost per km", "Rename it, or move its values to Cost per km.", True),
    ],
)
def test_a_column_in_another_unit_must_be_converted_and_not_just_renamed(header, meant, advice, is_error):
    tables = van_tables(terms={"Cost per km": None})
    tables["Rounds"].columns.append(header)
    tables["Rounds"].rows[0].append(2)
    (problem,) = (each for each in check(tables) if each.column == header)
    assert problem.message == f'The column "{header}" is not read. Did you mean "{meant}"? {advice}'
    assert problem.is_error == is_error
