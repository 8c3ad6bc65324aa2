import random
from datetime import date

import pytest

from solver.scenario.cells import parse_typed, why_unusable
from solver.scenario.dates import weekdays_in
from solver.scenario.numerals import number_readings
from solver.scenario.schema import SETTINGS, SHEETS
from solver.scenario.tables import BadCell

COST, PERIOD = SHEETS["Routes"].column("Trip cost"), SHEETS["Demand"].column("Period")


@pytest.mark.parametrize(
    "text",
    ["1234.5", "1234,5", "1,234.50", "1.234,50", "1 234,5", "1\u202f234,5", "1'234.50", "€1,234.50", "1.234,50 €",
     "EUR 1234.5", "R$ 1.234,50", "1 234,50 zł", " +1234.5\xa0", "1.2345E3", "１２３４．５", "١٢٣٤٫٥", "1234.500"],
)  # fmt: skip
def test_spellings_of_a_number(text):
    assert set(number_readings(text).values()) == {1234.5}


@pytest.mark.parametrize(
    ("text", "value"),
    [("(12)", -12), ("12-", -12), ("−12", -12), ("-$12", -12), ("12,-", 12), ("0,125", 0.125), (".5", 0.5),
     ("1,23,456", 123456), ("1.234.567", 1234567)],
)  # fmt: skip
def test_signs_and_groups(text, value):
    assert set(number_readings(text).values()) == {value}


@pytest.mark.parametrize(
    "text",
    ["", "nan", "inf", "1e999", "12 pcs", "5%", "1 2", "1,2,3", "12.34.5", "1_000", "5²", "½", "--1", "1-2", "5k"],
)
def test_what_is_no_number(text):
    assert number_readings(text) == {}


@pytest.mark.parametrize(
    "text",
    ["2027-03-15", "2027/3/15", "20270315", "15/03/2027", "3/15/27", "15.03.2027", "15-Mar-27", "March 15th, 2027",
     "Mon, 15 March 2027", "15. März 2027", "15 mars 2027", "15 de marzo de 2027", "2027年3月15日",
     "2027-03-15T23:30:00+01:00", "3/15/2027 2:30 PM", "15.03.2027 08:00"],
)  # fmt: skip
def test_spellings_of_a_date(text):
    assert parse_typed(PERIOD, text) == date(2027, 3, 15)


@pytest.mark.parametrize("text", ["31/02/2027", "Tue 15 March 2027", "15 March", "27/03/04", "soon"])
def test_what_is_no_date_stays_text(text):
    assert parse_typed(PERIOD, text) == text


def test_typing_follows_the_planners_own_habits():
    assert (parse_typed(COST, "1,234"), parse_typed(COST, "1,234", decimal=",")) == (1234, 1.234)
    assert parse_typed(PERIOD, "03/04/2027") == date(2027, 4, 3)
    assert parse_typed(PERIOD, "03/04/2027", day_first=False) == date(2027, 3, 4)
    assert parse_typed(SHEETS["Sites"].column("Type"), " Retailer") == "retailer"
    assert parse_typed(SHEETS["Sites"].column("Site"), "0100") == "0100"
    assert parse_typed(COST, "  ") is None
    assert isinstance(parse_typed(COST, "#REF!"), BadCell)


def test_a_dash_is_zero_for_a_cost_but_not_for_a_limit():
    assert parse_typed(COST, "-") == 0
    assert parse_typed(SHEETS["Routes"].column("Max trips"), "-") == "-"


@pytest.mark.parametrize(
    ("text", "days"),
    [
        ("Sat, Sun", {5, 6}),
        ("saturdays and sundays", {5, 6}),
        ("Sa; So", {5, 6}),
        ("Sat - Mon", {5, 6, 0}),
        ("S", None),
    ],
)
def test_weekdays(text, days):
    assert weekdays_in(text) == days


def test_any_text_gives_a_value_or_a_reason():
    rng = random.Random(1)
    pieces = [*"0123456789" * 3, *",.-/ :'eE€()>T", "2027", "mar", "\xa0", "٣", "²", "\0", "年", "9" * 30, "pm"]
    columns = [COST, PERIOD, SHEETS["Routes"].column("Transit"), *SETTINGS.values()]
    for _ in range(15_000):
        column, text = rng.choice(columns), "".join(rng.choices(pieces, k=rng.randint(1, 9)))
        value = parse_typed(column, text)
        assert (
            value is None or isinstance(value, int | float | date) or why_unusable(column, value).endswith((".", "?"))
        )
