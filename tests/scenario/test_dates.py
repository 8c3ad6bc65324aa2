from datetime import date

import pytest

from solver.scenario.cells import parse_typed
from solver.scenario.check import check
from solver.scenario.names import name_key
from solver.scenario.schema import SHEETS
from solver.scenario.weeks import week_values
from tests.workbooks import START, clean, tables_of, with_column


@pytest.mark.parametrize(
    "text",
    ["Di., 16.03.2027", "mar. 16 mars 2027", "16.03.2027 (Di)", "martes, 16 de marzo de 2027", "۲۰۲۷/۰۳/۱۶",
     "16/03/2570", "令和9年3月16日", "116/03/16", "2027年3月16日(火)", "16/03/2027 14h30", "2027-03-16 08:00 CET",
     "3/16/2027 2:30 PM EST", "2027-03-16T08:00:00+01:00[Europe/Berlin]", "16MAR27"],
)  # fmt: skip
def test_dates_of_other_places(text):
    assert parse_typed(SHEETS["Demand"].column("Period"), text) == date(2027, 3, 16)


@pytest.mark.parametrize(
    ("texts", "start", "periods"),
    [
        (["Week 9", "Week 11"], START, [1, 3]),
        (["Week 1", "Week 2"], START, [1, 2]),
        (["KW 08", "2027-W10", "KW 11/2027"], START, [0, 2, 3]),
        (["W9", "W10"], date(2027, 3, 3), [1, 2]),
        (["W9", "W10"], date(2027, 2, 28), [1, 2]),
        (["Week 52", "Week 53", "Week 1", "Week 2"], date(2026, 12, 21), [1, 2, 3, 4]),
        (["KW 1", "KW 2"], date(2026, 12, 21), [3, 4]),
    ],
)
def test_weeks(texts, start, periods):
    values = map(week_values(texts, start, 7).get, texts)
    assert [(day - start).days // 7 + 1 if isinstance(day, date) else day for day in values] == periods


@pytest.mark.parametrize(
    ("texts", "start", "days", "words"),
    [
        (["Week 1"], START, None, "periods are days"),
        (["KW 9"], None, 7, "Start date"),
        (["Week 2", "Week 3"], START, 7, "count of periods"),
    ],
)
def test_weeks_that_say_too_little(texts, start, days, words):
    assert words in week_values(texts, start, days)[texts[0]].reason


def warnings(**changes):
    return " ".join(problem.message for problem in check(tables_of(clean(**changes))))


def test_doubtful_dates_are_named():
    thai = with_column("Demand", "Period", *["16/03/70"] * 3)
    assert "Buddhist year 2570" in warnings(Demand=thai, Settings=[["Setting", "Value"], ["Start date", "15/03/70"]])
    assert "UTC" in warnings(Demand=with_column("Demand", "Period", "2027-03-02T23:00Z", 1, 1))
    assert "ambiguous" in warnings(Demand=with_column("Demand", "Period", "27-03-22", 1, 1), Settings=None)


def test_an_order_line_that_stands_twice_is_named():
    rows = with_column("Demand", "Order", "A", "A", "B")
    assert not warnings(Demand=rows)
    assert "same as an earlier one" in warnings(Demand=[*rows, rows[1]])


def test_turkish_capitals():
    assert name_key("İZMİR") == name_key("İzmir") and name_key("ŞANLIURFA") == name_key("Şanlıurfa")
