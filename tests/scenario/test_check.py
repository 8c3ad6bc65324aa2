import random
from datetime import date, datetime

import pytest

from solver.scenario.check import build, check
from solver.scenario.problems import InputError
from solver.scenario.tables import BadCell, copy_tables, make_tables
from tests.scenarios import random_tables
from tests.workbooks import clean, tables_of, with_column

FIRM = ["Route", "Vehicle", "Period", "Trips"]


def plus(sheet, *rows):
    return {sheet: [*clean()[sheet], *rows]}


def column(sheet, *cells):
    return {sheet: with_column(sheet, *cells)}


ERRORS = [
    (column("Demand", "Quantity", 1, -2, 3), "Demand!D3", "negative"),
    (column("Demand", "Quantity", 1, 2.5, 3), "Demand!D3", "whole number"),
    (column("Demand", "Quantity", 1, True, 3), "Demand!D3", "must be a number"),
    (column("Demand", "Quantity", 1, None, 3), "Demand!D3", "blank"),
    (column("Demand", "Quantity", 1, 10**400, 3), "Demand!D3", "limit"),
    (column("Demand", "Quantity", 1, date(2027, 1, 2), 3), "Demand!D3", "holds the date"),
    (column("Demand", "Period", 1, 7, 3), "Demand!C3", "beyond the horizon"),
    (column("Demand", "Period", 1, 1.5, 3), "Demand!C3", "period's number"),
    (column("Demand", "Period", 1, 44985, 3), "Demand!C3", "lost its format"),
    (column("Demand", "Period", 1, date(1900, 1, 3), 3), "Demand!C3", "format the cell as a number"),
    (column("Demand", "Retailer", "Köln", "Koln", "Köln"), "Demand!A3", 'Did you mean "Köln"'),
    (column("Demand", "Retailer", "Köln", "Depot", "Köln"), "Demand!A3", "is a warehouse"),
    (plus("Products", [" TEA"]), "Products!A4", "already in Products!A2"),
    (plus("Products", ["Air", 0]), "Products!B4", "takes no room"),
    (plus("Vehicles", ["Cart"]), "Vehicles!B3", "no capacity"),
    (plus("Sites", ["A > B", "retailer"]), "Sites!A6", "cannot hold"),
    (plus("Sites", ["Kiosk", "shop"]), "Sites!B6", "factory, warehouse or retailer"),
    (plus("Supply", ["Mill", "tea"]), "Supply!A4", "Duplicate"),
    (plus("Routes", ["Solo", "Mill", "Van"]), "Routes!B4", "two or more"),
    (plus("Routes", ["Loop", "Mill > Köln > Mill", "Van"]), "Routes!B4", "twice"),
    (plus("Routes", ["Lost", "Mill > Bonn", "Van"]), "Routes!B4", '"Bonn" is not in Sites'),
    (plus("Routes", ["Trunk", "Mill > Köln", "Semi"]) | plus("Vehicles", ["Semi", 9]), "Routes!B4", "other stops"),
    (column("Routes", "Transit", "1 > 1", None), "Routes!G2", "2 legs"),
    (column("Routes", "Transit", 0.5, None), "Routes!G2", "whole periods"),
    (plus("Settings", ["Format version", 3]), "Settings!B4", "newer Freightplan"),
    (plus("Settings", ["Late windw", 2]), "Settings!A4", 'Did you mean "Late window"'),
    (plus("Settings", ["Periods", 9]), "Settings!A4", "Duplicate"),
    (plus("Settings", ["Loading", "mixed"]), "Settings!B4", "per vehicle or pooled"),
    (plus("Settings", ["Period days", 7]) | column("Sites", "Closed weekdays", "Sun", None, None, None),
        "Sites!E2", "Period days"),
    (column("Settings", "Value", date(2027, 3, 1), 10**6), "Settings!B3", "limit"),
    ({"Firm trips": [FIRM, ["Trunk", "Van", 1, 3]]} | column("Routes", "Max trips", 2, 2), "Firm trips!D2", "only 2"),
    ({"Firm trips": [FIRM, ["Trunk", "Van", 6, 1]]} | column("Routes", "Transit", 1, 0), "Firm trips!C2",
        "does not offer"),
    ({"Firm trips": [FIRM, ["Trunk", "Van", 1, 3]]} | column("Vehicles", "Trips per period", 2),
        "Firm trips!D2", "add up"),
    ({"Firm trips": [FIRM, ["Trunk", "Semi", 1, 1]]} | plus("Vehicles", ["Semi", 9]), "Firm trips!B2", "no row"),
]  # fmt: skip

WARNINGS = [
    (column("Demand", "Period", 1, 0, 3), "Demand!C3", "overdue"),
    ({"Calendar": [["Site", "Period", "Closed"], ["Köln", 9, "yes"]]}, "Calendar!B2", "skipped"),
    ({"Policies": [["Site", "Holding cost"], ["Köln", 1]]}, "Policies!D2", "no effect for a retailer"),
    (column("Sites", "Storage capacity", 5, None, None, None), "Sites!C2", "no effect for a factory"),
    (plus("Settings", ["Author", "me"]), "Settings!A4", "skipped"),
    (plus("Routes", ["Back", "Köln > Depot", "Van"]), "Routes!B4", "carry nothing"),
    ({"Supply": clean()["Supply"][:2]}, "Demand!B3", "No factory"),
    (column("Routes", "Stops", "Mill > Depot", "Depot > Köln"), "Demand!A4", "No route"),
]


@pytest.mark.parametrize(
    ("changes", "cell", "words", "is_error"), [(*e, True) for e in ERRORS] + [(*w, False) for w in WARNINGS]
)
def test_each_fault_is_one_problem_at_its_cell(changes, cell, words, is_error):
    (problem,) = check(tables_of(clean(**changes)))
    assert (problem.cell, problem.is_error) == (cell, is_error)
    assert words in problem.message


def test_all_problems_come_at_once_and_point_into_the_tables():
    tables = tables_of(clean(**column("Demand", "Quantity", -1, "many", 3), **plus("Products", ["Tea"])))
    with pytest.raises(InputError) as raised:
        build(tables)
    places = [(problem.table, problem.row, problem.column) for problem in raised.value.problems]
    assert places == [("Products", 2, "Product"), ("Demand", 0, "Quantity"), ("Demand", 1, "Quantity")]


def test_rows_of_one_service_must_agree_on_transit():
    routes = [["Route", "Stops", "Vehicle", "Period", "Transit"]]
    routes += [
        ["R", "Mill > Köln > New Town", "Van", period, legs] for period, legs in ((1, 1), (2, "1 > 0"), (3, "0>1"))
    ]
    assert [problem.cell for problem in check(tables_of(clean(Routes=routes)))] == ["Routes!G4"]


def test_blank_rows_count_for_nothing_and_empty_tables_are_named():
    assert check(tables_of(clean(**plus("Demand", [], [" "]), **plus("Sites", [])))) == []
    assert [each.table for each in check(make_tables()) if each.is_error] == ["Products", "Sites", "Vehicles", "Routes"]


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        (
            plus("Sites", *([n, "retailer"] for n in range(100))) | plus("Products", *([n] for n in range(100))),
            "sites × products",
        ),
        (plus("Routes", *([n, "Mill > Köln", "Van"] for n in range(1001))), "routes with their vehicles"),
    ],
)
def test_a_small_file_cannot_ask_for_huge_arrays(changes, words):
    settings = [["Setting", "Value"], ["Start date", date(2027, 3, 1)], ["Periods", 5000]]
    (problem,) = check(tables_of(clean(Settings=settings, **changes)))
    assert words in problem.message


def test_spoilt_tables_end_in_a_scenario_or_in_messages():
    junk = [None, "", "x", 0, -1, 2, 0.5, 1e11, -1e300, float("nan"), float("inf"), 10**30, True, "1,234", "03/04/2027",
            date.min, date.max, date(2027, 5, 8), datetime(2027, 5, 9, 3), BadCell("#REF!", "Bad."), "Shop 1",
            "Depot 1 > Shop 1",
            "factory", "Sun", "Periods", "Start date", "Period days", "Frozen until"]  # fmt: skip
    for seed in range(150):
        rng, tables = random.Random(seed), random_tables(seed)
        for table in rng.choices([table for table in tables.values() if table.rows], k=rng.randint(1, 8)):
            rng.choice(table.rows)[rng.randrange(len(table.columns))] = rng.choice(junk)
        if seed % 5 == 0:
            rng.choice(list(tables.values())).rows.clear()
        before = copy_tables(tables)
        problems = check(tables)
        assert all(problem.cell and problem.message for problem in problems)
        assert tables == before
        if not any(problem.is_error for problem in problems):
            assert build(tables)[0].periods >= 1
