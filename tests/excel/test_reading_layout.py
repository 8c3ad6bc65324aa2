from datetime import date

import pandas as pd
import pytest
from openpyxl.chart import BarChart
from openpyxl.comments import Comment
from openpyxl.styles import Font, PatternFill

from solver.excel.reader import read_scenario, tables_from_frames
from solver.scenario.check import build
from solver.scenario.problems import InputError
from tests.workbooks import assert_reads_as, clean, errors_in, facts, save_xlsx, tables_of, with_column

HEADER, *ORDERS = clean()["Demand"]
WIDE = [["Köln", "Tea", None, 1234], ["Köln", "Café", None, None, 20], ["New Town", "Tea", None, None, 7]]


@pytest.fixture
def book(tmp_path):
    return lambda adjust=None, **changes: save_xlsx(tmp_path / "scenario.xlsx", clean(**changes), adjust)


def test_a_clean_workbook_has_nothing_to_tell(book):
    assert assert_reads_as(book()) == ""
    assert read_scenario(book()).extras == []


def test_titles_offsets_gaps_and_any_order_on_every_sheet(tmp_path):
    def spoil(header, *rows):
        header = [f" {name.upper().replace(' ', chr(160))} " for name in header]
        body = [line for row in rows for line in ([None, None, *reversed(row)], [" "])]
        return [["Spring plan"], [], [None, None, *reversed(header)], *body]

    path = save_xlsx(
        tmp_path / "a.xlsx", {f" {name.lower()}": spoil(*rows) for name, rows in reversed(clean().items())}
    )
    assert 'demand!A1: The table starts in row 3. What stands above it is skipped: "Spring plan"' in assert_reads_as(
        path
    )


def test_a_fault_is_named_where_it_stands_in_the_file(book):
    demand = [["Orders"], [], [None, "Quantity", "Retailer", "Product", "Period"], [], [None, -1, "Köln", "Tea", 1]]
    assert list(errors_in(book(Demand=demand))) == ["Demand!B5"]


@pytest.mark.parametrize(
    "row",
    [["Total", None, None, 1261], ["Köln Total", None, None, 1254], [None, None, "Sum:", 1261], [None, None,
        None, 1261],
     ["Total", "Tea", None, 1241], HEADER],
)  # fmt: skip
def test_totals_and_repeated_headers_are_skipped_and_told(book, row):
    assert "is skipped" in assert_reads_as(book(Demand=[HEADER, *ORDERS, row]))


def test_totals_under_every_table_and_a_footnote(book):
    totals = {"Products": ["Total", 1.75], "Vehicles": ["TOTAL", 1500], "Routes": ["Total", None, None, 1280.5]}
    sheets = {name: [*clean()[name], row, [], ["Source: the order system"]] for name, row in totals.items()}
    assert assert_reads_as(book(**sheets)).count("is skipped") == 6


def test_a_shop_may_be_called_total(book):
    sites, routes = [*clean()["Sites"], ["Total", "retailer"]], [*clean()["Routes"], ["Total", "Mill > Total", "Van"]]
    expected = clean(Sites=sites, Routes=routes, Demand=[HEADER, *ORDERS, ["Total", "Tea", 1, 5]])
    wide = [["Retailer", "Product", 1, 2, 3], *WIDE, ["Total", "Tea", 5], ["Total", None, 5, 1234, 27]]
    assert_reads_as(book(Sites=sites, Routes=routes, Demand=wide), expected)


def test_an_unknown_shop_is_not_taken_for_a_total(book):
    wide = [["Retailer", "Product", 1, 2, 3], *WIDE, ["Total Wine", "Tea", 5, 6]]
    assert list(errors_in(book(Demand=wide))) == ["Demand!A5"]


def test_merged_names_repeat_but_merged_quantities_are_refused(book):
    assert_reads_as(book(lambda workbook: workbook["Demand"].merge_cells("A2:A3")))
    assert "merged" in errors_in(book(lambda workbook: workbook["Demand"].merge_cells("D2:D3")))["Demand!D2"]


def test_hidden_rows_are_read_and_told(book):
    assert "Demand!A3: Hidden" in assert_reads_as(
        book(lambda workbook: workbook["Demand"].row_dimensions.group(3, hidden=True))
    )


@pytest.mark.parametrize(
    "periods",
    [[1, 2, 3], ["P1", "P2", "P3"], ["Day 1", "Day 2", "Day 3"], [date(2027, 3, day) for day in (1, 2, 3)],
     ["01/03/2027", "02/03/2027", "03/03/2027"]],
)  # fmt: skip
@pytest.mark.parametrize("totals", [False, True])
def test_wide_demand(book, periods, totals):
    rows = [["Retailer", "Product", *periods], *WIDE]
    if totals:
        rows = [[*(row + [None] * 5)[:5], total] for row, total in zip(rows, ["Total", 1234, 20, 7], strict=True)]
        rows.append(["Total", None, 0, 1234, 27, 1261])
    assert_reads_as(book(Demand=rows))


def test_wide_demand_under_a_header_of_two_rows(book):
    def merge(workbook):
        for cells in ("A1:A2", "B1:B2", "C1:E1"):
            workbook["Demand"].merge_cells(cells)

    assert_reads_as(book(merge, Demand=[["Retailer", "Product", "Period"], [None, None, 1, 2, 3], *WIDE]))


@pytest.mark.parametrize(
    ("periods", "cells"),
    [
        ([1, "2nd", 3], ["D1"]),
        ([1, 2, None], ["E1"]),
        ([1, 2, 2], ["E1"]),
        ([1, 2, 9], ["E1"]),
        (["Day 9", "Day 10", "Day 11"], ["D1", "E1"]),
    ],
)
def test_wide_demand_never_drops_a_column_of_orders(book, periods, cells):
    assert list(errors_in(book(Demand=[["Retailer", "Product", *periods], *WIDE]))) == [
        f"Demand!{cell}" for cell in cells
    ]


def test_a_fault_in_wide_demand_names_its_own_cell(book):
    assert list(errors_in(book(Demand=[["Retailer", "Product", 1, 2], ["Köln", "Tea", 4, -1]]))) == ["Demand!D2"]


def test_a_list_with_a_numbered_column_of_notes_is_not_wide(book):
    demand = [["Retailer", "Product", "Period", "Qty", 2], ["Köln", "Tea", 1, 5, 9]]
    assert "no column Quantity" in errors_in(book(Demand=demand))["Demand!A1"]


def test_near_misses_get_a_suggestion(book):
    routes, demand = with_column("Routes", "Max trps", 1, 1), [["Retailer", "Product", "Period", "Quantiy"], *ORDERS]
    errors = errors_in(book(Routes=routes, Demand=demand, Calender=[["Site", "Period"], ["Köln", 1]]))
    assert {cell: message.split('Did you mean "')[1].split('"')[0] for cell, message in errors.items()} == {
        "Routes!E1": "Max trips",
        "Demand!D1": "Quantity",
        "Calender": "Calendar",
    }
    assert 'Did you mean "Weight"' in assert_reads_as(book(Products=with_column("Products", "Gross weight", 1, 2)))


@pytest.mark.parametrize("header", ["Volume capacity (m³)", "volume_capacity_m3", "Volume capacity, in pallets"])
def test_a_unit_in_a_header_is_understood(book, header):
    assert "was read as Volume capacity" in assert_reads_as(book(Vehicles=[["Vehicle", header], ["Van", 1500]]))


def test_settings_need_no_header_but_a_header_needs_a_value(book):
    assert_reads_as(book(Settings=[["Start date:", date(2027, 3, 1)], ["periods", 6]]))
    assert 'mean "Periods"' in errors_in(book(Settings=[["Peroids", 6], ["Late window", 1]]))["Settings!A1"]
    assert "no column Value" in errors_in(book(Settings=[["Setting", "Wert"], ["Periods", 6]]))["Settings!B1"]


def test_what_is_missing_or_doubled_is_an_error(book):
    assert errors_in(book(Supply=None)) == {"scenario.xlsx": "There is no sheet named Supply."}
    assert "not even a header" in errors_in(book(Demand=[]))["Demand"]
    assert "No header row" in errors_in(book(Demand=ORDERS))["Demand!A1"]
    assert "already the header" in errors_in(book(Demand=[[*HEADER, "quantity"], *ORDERS]))["Demand!E1"]
    assert "Rename one" in errors_in(book(**{"demand ": [HEADER]}))["demand "]


def test_all_that_a_save_would_lose_is_listed(book):
    def decorate(workbook):
        sheet = workbook["Demand"]
        sheet.add_chart(BarChart())
        sheet["A2"].comment, sheet["A3"].fill, sheet["F2"] = Comment("ask", "me"), PatternFill("solid", "FFFF00"), "=D2"

    extras = read_scenario(book(decorate, Summary=[["Item", "Value"], ["Mine", 1]])).extras
    assert set(extras) == {"formulas in Demand", "charts", "comments", "cell colours", 'the sheet "Summary"'}


def test_pandas_tables():
    frames = {name.lower(): pd.DataFrame(rows[1:], columns=rows[0]) for name, rows in clean().items()}
    frames["sites"] = frames["sites"].assign(Latitude=float("nan")).set_index("Site")
    demand = frames["demand"].assign(Period=lambda frame: pd.to_datetime(frame["Period"]))
    for shape in (demand, demand.pivot(index=["Retailer", "Product"], columns="Period", values="Quantity")):
        assert facts(build(tables_from_frames(frames | {"demand": shape}))[0]) == facts(build(tables_of(clean()))[0])
    with pytest.raises(InputError, match='Did you mean "Policies"'):
        tables_from_frames(frames | {"Polices": demand})


@pytest.mark.parametrize(
    "heads", [(1, 2, 3, 4), ("Day 1", "Day 2", "Day 3", "Day 4"), [date(2027, 3, day) for day in (1, 2, 3, 4)]]
)
def test_each_block_of_wide_demand_has_its_own_periods(book, heads):
    first = [["Retailer", "Product", *heads[:2], "Total"], ["Köln", "Tea", None, 1234, 1234], []]
    second = [["Retailer", "Product", *heads[2:]], ["Köln", "Café", 20], ["New Town", "Tea", 7]]
    assert "repeats" not in assert_reads_as(book(Demand=first + second))


def test_a_later_block_without_periods_is_an_error(book):
    demand = [["Retailer", "Product", 1], ["Köln", "Tea", 5], ["Retailer", "Product", "Soon"], ["Köln", "Tea", 6]]
    assert list(errors_in(book(Demand=demand))) == ["Demand!C3"]


@pytest.mark.parametrize("heads", [("Mon 1 Mar", "2-Mar", "Wed, March 3"), (46447, "46448", 46449)])
def test_wide_headers_without_a_year_or_a_format(book, heads):
    assert "fits the Start date" in assert_reads_as(book(Demand=[["Retailer", "Product", *heads], *WIDE]))


@pytest.mark.parametrize(
    ("row", "told"),
    [
        (["Cancelled"], True),
        (["Köln", "Tea", None, None, None, 50], True),
        (["Köln", "Tea", None, None, None, 0], False),
    ],
)
def test_a_wide_row_without_quantities_is_named_if_it_says_more(book, row, told):
    warnings = assert_reads_as(book(Demand=[["Retailer", "Product", 1, 2, 3, "Total"], row, *WIDE]))
    assert ("Demand!A2: This row has no quantity" in warnings) == told


def test_orders_that_look_void_are_named(book):
    def strike(workbook):
        workbook["Demand"]["A3"].font = Font(strike=True)
        workbook["Demand"]["A2"].font = Font(strike=False)

    warnings = assert_reads_as(book(strike, Demand=with_column("Demand", "Status", "open", None, "Cancelled")))
    assert "Demand!A3: Rows that are struck through are read like any other. This sheet has 1." in warnings
    assert 'Demand!E4: Rows marked "Cancelled"' in warnings


@pytest.mark.parametrize("cell", [44987, "Mar 2", "Mon 2 Mar", "2 Dec"])
def test_a_partial_date_that_does_not_fit_is_an_error(book, cell):
    assert list(errors_in(book(Demand=with_column("Demand", "Period", cell, 3, 3)))) == ["Demand!C2"]


@pytest.mark.parametrize(("text", "told"), [("13/03/2027", True), ("2027-03-13", False)])
def test_dates_that_a_spreadsheet_may_have_swapped(book, text, told):
    path = book(Demand=with_column("Demand", "Period", date(2027, 4, 3), text, text))
    warnings = str(list(map(str, read_scenario(path).problems)))
    assert ("Demand!C2: This cell holds 3 April 2027, but 4 March 2027 may be meant" in warnings) == told


@pytest.mark.parametrize(("cost", "told"), [("£80", True), ("80 EUR", False), ("80", False)])
def test_mixed_currencies(book, cost, told):
    warnings = assert_reads_as(book(Routes=with_column("Routes", "Trip cost", "€1200.50", cost)))
    assert ("differ in currency" in warnings) == told


@pytest.mark.parametrize(
    ("header", "refused"),
    [("Speed (mph)", True), ("Max km (miles)", True), ("Speed (km/h)", False), ("Max km (per day)", False)],
)
def test_a_header_that_names_another_unit_is_not_planned_on(book, header, refused):
    rounds = [["Base", "Vehicle", "Trip cost", header], ["Plant", "Truck", 50, 40]]
    said = [problem.message for problem in read_scenario(book(Rounds=rounds)).problems if problem.is_error]
    assert any("from miles to km" in message for message in said) == refused
