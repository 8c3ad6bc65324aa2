"""What a further export of orders does to the locks and to the drivers' notes."""

import pytest
from openpyxl import load_workbook

from solver.board.board import Board
from solver.board.locking import lock_trip
from solver.excel import importing
from solver.excel.bookings import write_bookings
from solver.excel.day_papers import day_papers
from solver.scenario.check import build
from tests.excel.test_day_papers import lines
from tests.plan.vans import trips_plan, van_tables
from tests.workbooks import save_csv

ROUND = ("Van", 1, {"A": 4, "B": 4, "C": 4})


def imported(tmp_path, tables, header="Remarks", **changes):
    """A change is (period, crates, note) for the shop, or None if its order is gone."""
    orders = dict.fromkeys("ABC", (1, 4, "")) | changes
    rows = [[f"SO-{shop}", shop, "Crate", *order] for shop, order in orders.items() if order]
    path = save_csv(tmp_path / "orders.csv", [["Order", "Retailer", "Product", "Period", "Quantity", header], *rows])
    export = importing.open_export(path, tables)["orders"]
    result = importing.apply(export, importing.guess(export, tables), tables)
    assert result.is_ready
    return result


@pytest.fixture
def locked():
    """The van is full."""
    tables = van_tables()
    scenario = build(tables)[0]
    return lock_trip(tables, Board(scenario, trips_plan(scenario, ROUND), ()), 0)


@pytest.mark.parametrize(
    ("changes", "stops", "on_trip", "on_day", "said"),
    [
        ({"B": (2, 4, "")}, ["Depot > A > C"], "AC", "", "Order SO-B for B is due on another day now"),
        ({"B": None}, ["Depot > A > C"], "AC", "", "Order SO-B for B is gone, so its lock is lifted."),
        ({"B": (1, 5, "")}, ["Depot > A > C"], "AC", "B", "Order SO-B for B has grown too large"),
        ({"B": (1, 8, ""), "C": None}, ["Depot > A > B"], "AB", "", "Order SO-C for C is gone"),
        ({"A": (2, 4, ""), "B": None, "C": None}, [], "", "", "Order SO-A for A is due"),
    ],
)
def test_a_lock_gives_way_to_the_export(tmp_path, locked, changes, stops, on_trip, on_day, said):
    result = imported(tmp_path, locked, **changes)
    locks = result.tables["Locks"]
    assert result.tables["Firm rounds"].values("Stops") == stops
    assert {row[0]: bool(route) for row, route in zip(locks.rows, locks.values("Route"), strict=True)} == (
        dict.fromkeys(on_trip, True) | dict.fromkeys(on_day, False)
    )
    assert said in result.summary
    assert build(result.tables)[1] == []
    assert len(locked["Locks"].rows) == 3


def test_changes_are_told_by_name(tmp_path):
    tables = van_tables(sites={"C": {"Name": "Corner shop"}}, products=[{"Product": "Crate", "Description": "Cola"}])
    changes = imported(tmp_path, tables, A=(1, 7, ""), C=None).reconciliation.changes
    assert [change.detail for change in changes] == ["Cola: 4 to 7", "4 units for Corner shop, due 1"]


def test_locks_stay_while_the_orders_still_fit(tmp_path, locked):
    result = imported(tmp_path, locked, A=(1, 2, ""), B=(1, 6, ""))
    assert all(result.tables[name] is locked[name] for name in ("Locks", "Firm rounds"))


def test_a_lock_stays_when_the_export_comes_round_to_its_day(tmp_path):
    tables = van_tables({"Late window": 1})
    tables["Locks"].append({"Retailer": "B", "Order": "SO-B", "Period": 2})
    assert imported(tmp_path, tables, B=(2, 4, "")).tables["Locks"] is tables["Locks"]


def test_an_orders_note_is_printed_with_that_order_and_leaves_with_it(tmp_path):
    tables = van_tables(sites={"A": {"Note": "Side door"}})
    tables = imported(tmp_path, tables, "Opmerking", A=(1, 4, "Ring\nfirst"), B=(1, 4, "Before 11")).tables
    notes = tables["Sites"].values("Note")
    assert notes == [None, "Side door\nOrder SO-A: Ring first", "Order SO-B: Before 11", None]
    tables["Sites"].rows[3][tables["Sites"].columns.index("Note")] = "Order SO-9: Next week's"
    scenario = build(tables)[0]
    stops = lines(day_papers(scenario, trips_plan(scenario, ROUND), 1), "Drivers")
    assert [line["Customer"] for line in stops] == [
        *("A\nNote: Side door Order SO-A: Ring first", "B\nNote: Order SO-B: Before 11", "C")
    ]
    later = imported(tmp_path, tables, "Opmerking", B=None).tables
    assert later["Sites"].values("Note") == [None, "Side door", None, None]


@pytest.mark.parametrize(("header", "text"), [("Internal note", "Slow payer"), ("Delivery note", "DN 4711")])
def test_other_notes_are_not_for_the_driver(tmp_path, header, text):
    orders = dict.fromkeys("ABC", (1, 4, text))
    assert not any(imported(tmp_path, van_tables(), header, **orders).tables["Sites"].values("Note"))


def test_a_carrier_is_given_only_the_notes_of_its_own_orders(tmp_path):
    scenario = build(van_tables(sites={"A": {"Note": "Order SO-A: Ring first\nOrder SO-9: Next week's"}}))[0]
    plan = trips_plan(scenario, ("Freight", 1, {"A": 4}), ("Van", 1, {"B": 4, "C": 4}))
    write_bookings(scenario, plan, tmp_path / "bookings.xlsx")
    for text in (
        list(load_workbook(tmp_path / "bookings.xlsx").active.values),
        day_papers(scenario, plan, 1)[-1].cells,
    ):
        assert "Ring first" in str(text) and "Next week" not in str(text)
