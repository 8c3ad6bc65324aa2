import random
from datetime import date, datetime

import pytest
import xlsxwriter
from openpyxl.utils.datetime import CALENDAR_MAC_1904

from solver.excel.reader import all_problems, load_scenario, read_scenario
from solver.scenario.problems import InputError
from tests.workbooks import assert_reads_as, clean, errors_in, rewrite, save_folder, save_xlsx, with_column


@pytest.fixture
def book(tmp_path):
    return lambda adjust=None, **changes: save_xlsx(tmp_path / "scenario.xlsx", clean(**changes), adjust)


@pytest.mark.parametrize(
    ("cells", "costs"),
    [(["1,234", "80,5"], [1.234, 80.5]), (["1,234", "80.5"], [1234, 80.5]), (["1.234", "€ 1.200,50"], [1234, 1200.5])],
)
def test_the_column_settles_a_number(book, cells, costs):
    _, scenario, warnings = load_scenario(book(Routes=with_column("Routes", "Trip cost", *cells)))
    assert (scenario.trip_cost[:, 1].tolist(), warnings) == (costs, [])


def test_other_columns_settle_it_with_a_warning(book):
    path = book(
        Products=with_column("Products", "Volume", "0,5", "1,25"),
        Vehicles=with_column("Vehicles", "Volume capacity", "1.500"),
    )
    assert 'Vehicles!B2: "1.500" was read as 1500' in assert_reads_as(path)


def test_whole_numbers_settle_it_only_where_units_are_whole(book):
    demand = with_column("Demand", "Quantity", "1,234", "20", 7)
    assert "read as 1234" in assert_reads_as(book(Demand=demand))
    assert (
        "ambiguous"
        in errors_in(book(Demand=demand, Settings=[*clean()["Settings"], ["Whole units", "no"]]))["Demand!D2"]
    )


@pytest.mark.parametrize("cells", [["1,234", 80], ["1.000", "2.000"]])
def test_a_number_that_nothing_settles_is_ambiguous(book, cells):
    assert "ambiguous" in errors_in(book(Routes=with_column("Routes", "Trip cost", *cells)))["Routes!D2"]


def test_conflicting_evidence_is_not_forgotten_between_reading_and_checking(book):
    path = book(
        Routes=with_column("Routes", "Trip cost", "1200.5", 80), Demand=with_column("Demand", "Quantity", "1.000", 2, 3)
    )
    assert "ambiguous" in errors_in(path)["Demand!D2"]


def test_a_comma_separated_file_has_decimal_points(tmp_path):
    sheets = clean(
        Products=with_column("Products", "Volume", 1.125, 2), Routes=with_column("Routes", "Trip cost", 1, 2)
    )
    assert assert_reads_as(save_folder(tmp_path, sheets), sheets) == ""


def test_a_latitude_has_no_thousands(book):
    sites = with_column("Sites", "Latitude", "48.857", None, None, None)
    assert load_scenario(book(Sites=sites))[1].coordinates[0, 0] == 48.857


@pytest.mark.parametrize("pattern", ["{day:02}/03/2027", "3/{day}/27 14:30", "{day}.3.2027", "{day} March 2027"])
def test_the_horizon_settles_dates(book, pattern):
    start, *days = (pattern.format(day=day) for day in (1, 2, 3, 3))
    assert_reads_as(book(Demand=with_column("Demand", "Period", *days)))
    settings = [["Setting", "Value"], ["Start date", start], ["Periods", 6]]
    assert_reads_as(book(Demand=with_column("Demand", "Period", *days), Settings=settings))


def test_an_overdue_order_does_not_unsettle_the_horizon(book):
    settings = [["Setting", "Value"], ["Start date", date(2027, 3, 5)], ["Periods", 6]]
    path = book(Settings=settings, Demand=with_column("Demand", "Period", "04/03/2027", "05/03/2027", "06/03/2027"))
    assert load_scenario(path)[1].orders["due"].tolist() == [0, 1, 2]


def test_the_column_settles_dates_and_otherwise_they_are_ambiguous(book):
    path = book(Settings=None, Demand=with_column("Demand", "Period", "03/04/2027", "03/13/2027", "03/05/2027"))
    assert load_scenario(path)[1].start_date == date(2027, 3, 4)
    long_horizon = [["Setting", "Value"], ["Start date", date(2027, 3, 1)], ["Periods", 60]]
    for settings in (None, long_horizon):
        errors = errors_in(book(Settings=settings, Demand=with_column("Demand", "Period", "03/04/2027", 1, 2)))
        assert "3 April 2027 or 4 March 2027" in errors["Demand!C2"]


def test_times_of_day_and_the_1904_system(book):
    demand = with_column("Demand", "Period", datetime(2027, 3, 2, 23, 59), datetime(2027, 3, 3, 6), date(2027, 3, 3))
    assert_reads_as(book(Demand=demand))
    assert_reads_as(book(lambda workbook: setattr(workbook, "epoch", CALENDAR_MAC_1904), Demand=demand))
    assert_reads_as(book(lambda workbook: setattr(workbook, "iso_dates", True), Demand=demand))


def test_odd_names_stay_as_their_own_sheet_spells_them(book, tmp_path):
    names = ["NA", "None", "0100", "1E5", "=1+1", "TRUE", "東京", "Чай", "a&b<c>"]
    sheets = {
        "Products": [["Product"], *([name] for name in names)],
        "Supply": [["Factory", "Product"], *(["Mill", name.lower()] for name in names)],
        "Demand": [clean()["Demand"][0], *(["Köln", name, 1, 1] for name in ["na", 100, 100000, True])],
    }

    def keep_text(workbook):
        workbook["Products"]["A6"].data_type = workbook["Supply"]["B6"].data_type = "s"

    scenario = load_scenario(book(keep_text, **sheets))[1]
    assert scenario.products == tuple(names)
    assert scenario.orders["product"].tolist() == [0, 2, 3, 5]
    del sheets["Demand"][2:]
    assert load_scenario(save_folder(tmp_path, clean(**sheets)))[1].products == tuple(names)


def test_a_code_shown_with_leading_zeros_keeps_them(book):
    def pad(workbook):
        workbook["Products"]["A4"].number_format = workbook["Vehicles"]["B2"].number_format = "00000"

    scenario = load_scenario(book(pad, Products=[*clean()["Products"], [100]]))[1]
    assert (scenario.products[2], scenario.capacity[0, 0]) == ("00100", 1500)


def test_errors_and_uncalculated_formulas_are_not_blanks(book):
    path = book(
        Routes=with_column("Routes", "Max trips", "#REF!", "=1+1"),
        Demand=with_column("Demand", "Product", "Tea", "#N/A", "Tee"),
    )
    errors = errors_in(path)
    assert list(errors) == ["Routes!E2", "Routes!E3", "Demand!B3", "Demand!B4"]
    assert "#REF!" in errors["Routes!E2"]
    assert "no stored value" in errors["Routes!E3"]


def test_a_formula_counts_by_its_stored_value(book):
    path = book(Vehicles=[["Vehicle", "Volume capacity", "Weight capacity"], ["Van", "=3*500", '=""']])

    def calculate(xml):
        xml = xml.replace(b"<v />", b"<v></v>").replace(b"<v/>", b"<v></v>")
        return xml.replace(b"500</f><v>", b"500</f><v>1500").replace(b'r="C2"', b'r="C2" t="str"')

    assert_reads_as(rewrite(path, "xl/worksheets/sheet4.xml", calculate))


def test_the_zero_that_a_library_stores_for_a_formula_is_no_value(tmp_path):
    with xlsxwriter.Workbook(tmp_path / "a.xlsx", {"default_date_format": "yyyy-mm-dd"}) as workbook:
        for name, rows in clean(Routes=with_column("Routes", "Trip cost", "=2*600", 80)).items():
            sheet = workbook.add_worksheet(name)
            for at, row in enumerate(rows):
                sheet.write_row(at, 0, row)
    assert "no stored value" in errors_in(tmp_path / "a.xlsx")["Routes!D2"]


def spoilt_sheets(rng):
    junk = [None, None, "Total", "Köln Total", 1, 2, -3.5, "1,234", "3/4/27", "#N/A", "Period", "Quantity",
        "Value", "Week 5",
            date(2027, 3, 2), "a note: here", True, "Retailer", "Setting", "Periods"]  # fmt: skip
    sheets = clean(**rng.choice([{}, {"Demand": [["Retailer", "Product", 1, 2, "Total"], ["Köln", "Tea", 1, 2, 3]]}]))
    for rows in rng.choices([*sheets.values(), sheets["Demand"], sheets["Demand"]], k=rng.randint(1, 6)):
        at, action = rng.randrange(len(rows) + 1), rng.random()
        if action < 0.3 or at == len(rows):
            rows.insert(at, rng.choices(junk, k=rng.randint(0, 6)))
        elif action < 0.4:
            del rows[at]
        else:
            column = rng.randint(0, 5)
            rows[at][column : column + rng.randint(0, 1)] = [rng.choice(junk)]
    return sheets


def test_spoilt_sheets_end_in_a_result_or_in_messages(tmp_path):
    def merge(workbook):
        for sheet in rng.sample(workbook.worksheets, 3):
            sheet.merge_cells(rng.choice(["A1:A2", "A1:D1", "A2:A9", "C2:D3", "B2:B3"]))

    for seed in range(60):
        rng = random.Random(seed)
        sheets = spoilt_sheets(rng)
        path = save_folder(tmp_path, sheets) if seed % 3 else save_xlsx(tmp_path / "a.xlsx", sheets, merge)
        try:
            problems = all_problems(read_scenario(path))
        except InputError as error:
            problems = error.problems
        assert all(problem.cell and problem.message for problem in problems)
