from dataclasses import replace
from datetime import date
from pathlib import Path

import pytest

from solver.excel import importing
from solver.scenario.check import build
from solver.scenario.problems import InputError
from solver.scenario.tables import copy_tables, make_tables
from tests.workbooks import clean, save_csv, save_xlsx, tables_of

FOREIGN = Path(__file__).parents[3] / "shared/cases/foreign"
HEADER = ["Doc no", "Order date", "Delivery date", "Ship-to", "SKU", "Qty", "Status"]
ORDERS = [
    ["0071", "20/01/2027", "25/01/2027", "KÖLN", "Tea", "9", "Closed"],
    ["0072", "20/02/2027", "26/02/2027", "köln", "Tea", "3", "open"],
    ["0073", "20/02/2027", "04/03/2027", "Bonn", "0100", "1.200,0", "open"],
    ["0074", "20/02/2027", "04/05/2027", "New Town", "Tea", "5", "Released"],
]


@pytest.fixture
def tables():
    return tables_of(clean())


@pytest.fixture
def path(tmp_path):
    rows = [["Open orders"], [], HEADER, *ORDERS, ["Total", None, None, None, None, "1.217,0"]]
    return save_csv(tmp_path / "orders.csv", rows, "cp1252", ";")


@pytest.fixture
def export(path, tables):
    return importing.open_export(path, tables)["orders"]


def test_the_guess(export, tables):
    matching = importing.guess(export, tables)
    assert matching.columns == {
        "Retailer": "Ship-to",
        "Product": "SKU",
        "Period": "Delivery date",
        "Quantity": "Qty",
        "Order": "Doc no",
    }
    assert (matching.skip, matching.statuses) == ({"Status": ("Closed",)}, {"Status": ("open", "Released")})
    assert export.values("ship-to") == {"KÖLN": 2, "Bonn": 1, "New Town": 1, "": 1}


def test_known_names_give_a_column_away(tmp_path, tables):
    export = importing.open_export(save_csv(tmp_path / "a.csv", [["X", "Y", "Qty"], ["Tea", "Köln", 1]]))["a"]
    assert importing.guess(export, tables).columns == {"Retailer": "Y", "Product": "X", "Quantity": "Qty"}


def test_filter_replace_and_add_names(export, tables):
    before = copy_tables(tables)
    imported = importing.apply(
        export, replace(importing.guess(export, tables), to_horizon=True, add_names=True), tables
    )
    assert imported.tables["Demand"].rows == [
        ["Köln", "Tea", date(2027, 2, 26), 3, "0072", None],
        ["Bonn", "0100", date(2027, 3, 4), 1200, "0073", None],
    ]
    assert imported.left_out == {"totals": 1, 'Status is "Closed"': 1, "Delivery date is after 2027-03-06": 1}
    assert build(imported.tables)[0].sites[-1] == "Bonn"
    assert imported.summary.endswith("Added: 1 site and 1 product.")
    assert tables == before


def test_problems_name_the_exports_cells(export, tables):
    imported = importing.apply(export, replace(importing.guess(export, tables), add_names=False), tables)
    assert [problem.cell for problem in imported.problems if problem.is_error] == [
        "orders!D6",
        "orders!E6",
    ]
    assert (imported.new_sites, imported.new_products) == (["Bonn"], ["0100"])


@pytest.mark.parametrize(
    ("filters", "orders"),
    [
        ({"only": {"Status": ("RELEASED",)}}, ["0074"]),
        ({"from_start": True}, ["0073", "0074"]),
        ({"earliest": date(2027, 2, 26), "latest": date(2027, 3, 4)}, ["0072", "0073"]),
        ({"skip": {}, "statuses": {}, "date_header": "Order date", "latest": date(2027, 1, 31)}, ["0071"]),
    ],
)
def test_filters(export, tables, filters, orders):
    imported = importing.apply(export, replace(importing.guess(export, tables), **filters), tables)
    assert imported.tables["Demand"].values("Order") == orders


def test_an_import_that_takes_nothing_does_not_empty_the_table(export, tables):
    for fault in ({"only": {"Status": ()}}, {"columns": {"Retailer": "Shipped to"}}):
        imported = importing.apply(export, replace(importing.guess(export, tables), **fault), tables)
        assert (imported.tables, imported.rows, imported.problems[0].is_error) == (tables, [], True)


def test_appending_the_same_orders_again_is_noticed(export, tables):
    matching = replace(importing.guess(export, tables), mode="add")
    twice = importing.apply(export, matching, importing.apply(export, matching, tables).tables)
    assert len(twice.tables["Demand"].rows) == 3 + 3 + 3
    assert any("already has the order numbers of 3 rows" in problem.message for problem in twice.problems)


def test_the_planner_may_settle_what_the_file_does_not(tmp_path):
    tables = tables_of(clean(Settings=None))
    export = importing.open_export(
        save_csv(tmp_path / "a.csv", [["Shop", "Due", "Qty"], ["Köln", "03/04/2027", "1,000"]])
    )["a"]
    matching = replace(importing.guess(export, tables), constants={"Product": "Tea"})
    doubts = importing.apply(export, matching, tables).doubts
    assert [list(doubt.answers) for doubt in doubts] == [["3 April 2027", "4 March 2027"], ["1000", "1"]]
    told = importing.apply(export, replace(matching, day_first=False, decimal="."), tables)
    assert told.rows == [["Köln", "Tea", date(2027, 3, 4), 1000, None, None]]


def test_next_weeks_file_needs_only_the_remembered_matching(tmp_path, export, tables):
    matching = replace(importing.guess(export, tables), earliest=date(2027, 1, 1))
    next_week = save_xlsx(
        tmp_path / "b.xlsx", {"Cover": [["Hi"], ["x"]], "Week 10": [HEADER[::-1], ORDERS[0][::-1], ORDERS[1][::-1]]}
    )
    with pytest.raises(InputError, match="No remembered import fits"):
        importing.import_file(next_week, tables)
    file = importing.remember("ERP/orders", matching)
    assert importing.recall_for(export) == ("ERP/orders", matching)
    for name in (None, "erp/orders", str(file)):
        assert importing.import_file(next_week, tables, name).tables["Demand"].values("Order") == ["0072"]
    with pytest.raises(InputError, match='no column "Qty"'):
        importing.import_file(save_csv(tmp_path / "c.csv", [HEADER[:5], ORDERS[1][:5]]), tables, "ERP/orders")
    importing.forget("ERP/orders")
    assert importing.remembered() == {}


@pytest.mark.parametrize(
    ("text", "words"),
    [("[", "damaged"), ('{"format version": 1, "skip": 3}', "damaged"), ('{"format version": 3}', "newer")],
)
def test_a_bad_memory_is_named(text, words):
    importing.remember("weekly", importing.Matching()).write_text(text)
    assert importing.remembered() == {}
    with pytest.raises(InputError, match=words):
        importing.recall("weekly")


@pytest.mark.skipif(not FOREIGN.is_dir(), reason="needs the shared cases")
@pytest.mark.parametrize(
    ("file", "headers", "counts"),
    [
        ("frepple/salesorder.fcst.xlsx", ["Location", "Item", "Due", "Quantity", "Name"], (320, 2, 1)),
        (
            "brunel/Supply chain logistics problem.xlsx",
            ["Customer", "Product ID", "Order Date", "Unit quantity", "Order ID"],
            (9215, 46, 772),
        ),
    ],
)
def test_real_exports(file, headers, counts):
    tables = tables_of(clean(Settings=None))
    export = importing.best_export(importing.open_export(FOREIGN / file), tables)
    matching = importing.guess(export, tables)
    assert list(matching.columns.values()) == headers
    imported = importing.apply(export, replace(matching, skip={}, statuses={}), tables)
    assert (len(imported.rows), len(imported.new_sites), len(imported.new_products)) == counts
    assert build(imported.tables)[0].orders["quantity"].sum() == sum(export.column(headers[3]))


def exported(tmp_path, *rows):
    return importing.open_export(save_csv(tmp_path / "a.csv", rows))["a"]


def test_an_order_that_is_cancelled_next_week_is_left_out(tmp_path, tables):
    header, order = (
        ["Shop", "Item", "Due", "Qty", "Payment status", "Status", "State"],
        ["Köln", "Tea", 46449, 5, "done"],
    )
    matching = importing.guess(exported(tmp_path, header, [*order, "Open", "Ohio"]), tables)
    assert list(matching.statuses) == ["Status"]
    later = exported(tmp_path, header, [*order, "Open", "Ohio"], [*order, "CANCELLED", "Ohio"])
    imported = importing.apply(later, replace(matching, from_start=True), tables)
    assert imported.rows == [["Köln", "Tea", date(2027, 3, 3), 5, None, None]]


def test_shipped_goods_are_arrivals(tmp_path, tables):
    rows = [["Depot", "Tea", 2, 5, "Shipped"], ["Depot", "Tea", 2, 6, "Received"]]
    export = exported(tmp_path, ["Depot", "Item", "ETA", "Qty", "Status"], *rows)
    assert importing.apply(export, importing.guess(export, tables, "Arrivals"), tables).rows == [rows[0][:4]]


@pytest.mark.parametrize(
    "pair", [("Qty ordered", "Qty open"), ("Quantity", "Remaining quantity"), ("Qty", "Outstanding")]
)
def test_the_open_quantity_is_preferred(tmp_path, tables, pair):
    export = exported(tmp_path, ["Shop", "Item", "Days open", *pair], ["Köln", "Tea", 3, 9, 4])
    assert importing.guess(export, tables).columns["Quantity"] == pair[1]


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ('"day_first": "false"', '"day_first" must be true or false'),
        ('"add names": true', 'Did you mean "add_names"'),
        ('"skip": {"Status": "closed"}', "square brackets"),
        ('"latest": "1.3.27"', '"latest" must be a date'),
        ('"decimal": "comma"', '"decimal" must be'),
        ('"table": "Orders"', '"table" must be one of'),
        ("", "not valid JSON at line 1"),
    ],
)
def test_a_matching_written_by_hand_names_its_fault(tmp_path, text, cause):
    (tmp_path / "m.json").write_text(f'{{"format version": 1, {text}}}')
    with pytest.raises(InputError, match=cause):
        importing.recall(str(tmp_path / "m.json"))


def test_products_with_falling_weights_are_no_tariff(tmp_path):
    rows = [["Código", "Peso bruto (kg)", "Cajas por palé"], ["AOV05", "14,5", 48]]
    rows += [["AOV01", "11,8", 60], ["ACE10", "10,6", 72]]
    empty = make_tables()
    export = importing.open_export(save_csv(tmp_path / "items.csv", rows, "cp1252", ";"), empty)["items"]
    assert export.tariff
    assert importing.best_table(export, empty) == "Products"
