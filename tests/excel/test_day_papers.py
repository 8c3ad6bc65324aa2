import re
from collections import Counter
from datetime import date

import openpyxl
import pytest
from pypdf import PdfReader

from solver.excel.bookings import write_bookings
from solver.excel.day import period_of
from solver.excel.day_papers import day_papers
from solver.excel.dock import dock_papers
from solver.excel.paper import Row
from solver.excel.papers import write_pdf
from solver.excel.saving import SaveError
from solver.plan.audit import find_faults
from solver.scenario.pricing import timetable
from solver.scenario.problems import InputError
from solver.scenario.times import clock
from tests.excel.wholesaler import firm, planned
from tests.plan.plans import milk_round, plan_of, scenario_of
from tests.plan.vans import trips_plan, van_scenario
from tests.scenarios import order, route, row


def pages_of(path):
    return [" ".join(page.extract_text().split()) for page in PdfReader(path).pages]


def lines(papers, name):
    """Each line of the papers of that name, as its cells by their headers."""
    return [
        dict(zip((field.label for field in paper.fields), cells, strict=True))
        for paper in papers
        if paper.name == name
        for cells in paper.cells[paper.kinds == Row.LINE]
    ]


@pytest.fixture(scope="module")
def busy():
    return planned(firm(66))


def test_a_day_of_65_orders_takes_at_most_ten_pages_in_the_planners_words(busy, tmp_path):
    scenario, plan = busy
    assert write_pdf(scenario, plan, tmp_path / "a.pdf", 1) == []
    pages = pages_of(tmp_path / "a.pdf")
    titles = [page.split(" · ")[0] for page in pages]
    assert len(pages) <= 10
    assert list(dict.fromkeys(titles)) == [
        *("Van 1", "Van 2", "Van 3", "Pick list", "Loading order", "Bookings with Pallet line")
    ]
    handed_out = " ".join(page for page in pages if page.startswith(("Van", "Bookings")))
    assert sorted(re.findall(r"SO\d+", handed_out)) == [f"SO{700 + at}" for at in range(65)]
    assert not re.search(r"C0\d\d", " ".join(pages))
    assert "Ashby Stores 1 Long Street, Ashby, AB1 2CD Note: Ring at the side door SO700" in pages[0]


def test_every_unit_of_the_day_is_picked_and_loaded_once(busy):
    scenario, plan = busy
    due = Counter()
    for _, product, period, units in scenario.orders.tolist():
        due[scenario.descriptions[product]] += units * (period == 1)
    papers = day_papers(scenario, plan, 1)
    picked = lines(papers, "Pick lists")
    assert {line["Product"]: line["In all"] for line in picked} == +due
    vehicles = ("Van 1", "Van 2", "Van 3", "Pallet line")
    assert all(sum(line[name] or 0 for name in vehicles) == line["In all"] for line in picked)
    loaded = Counter()
    for line in lines(papers, "Loading orders"):
        for units, product in re.findall(r"(\d+) × (.*)", f"{line['Goods']}\n{line['']}"):
            loaded[product] += int(units)
    assert loaded == due


def test_drivers_get_their_timetable_and_loaders_the_last_stop_first():
    scenario, plan = planned(firm(6))
    papers = day_papers(scenario, plan, 1)
    first = timetable(scenario, plan.routes[0])
    assert [(line["Stop"], line["Time"], line["Goods"].split()[0]) for line in lines(papers[:1], "Drivers")] == [
        ("1", f"{clock(first.arrives[1])}\n(from 07:00)", "SO700"),
        ("2", clock(first.arrives[2]), "SO703"),
    ]
    assert [line["For"].split()[-1] for line in lines(papers, "Loading orders")[:2]] == ["SO703", "SO700"]
    assert "km (estimated)" in str(papers[0].cells)


def test_without_opening_hours_no_van_is_said_to_leave_at_midnight():
    papers = day_papers(*planned(firm(6, hours=False)), 1)
    assert "00:" not in str([paper.cells for paper in papers])
    assert re.fullmatch(r"\d+ min", lines(papers, "Drivers")[0]["After"])


def test_goods_that_a_vehicle_collects_on_a_later_day_are_picked_on_that_day():
    scenario = scenario_of(
        {"Periods": 2},
        routes=[route("Plant > Depot > Shop", 100, transit="1 > 0")],
        policies=[row(site="Depot", opening_stock=4)],
        demand=[order(10, 2)],
    )
    plan = plan_of(scenario, [(0, 1, 1)], [(0, 1, "Plant", "Shop", 6), (0, 1, "Depot", "Shop", 4)])
    first, second = (day_papers(scenario, plan, period) for period in (1, 2))
    assert [(line["Day"], line["Unload"], line["Load"]) for line in lines(first, "Drivers")] == [
        ("Period 2", None, 4),
        ("Period 2", 10, None),
    ]
    assert [lines(papers, "Pick lists")[0]["In all"] for papers in (first, second)] == [6, 4]
    assert lines(second, "Drivers") == []


def test_each_consignment_shows_its_sum_on_paper_and_in_the_workbook(tmp_path):
    tables = firm(7)
    tables["Demand"].rows = [each for each in tables["Demand"].rows if each[0] != "C005"]
    tables["Demand"].append(row(retailer="C005", product="0001", period=1, quantity=20, order="=SO5"))
    scenario, plan = planned(tables)
    # 0.2 is charged as 0.25, which would cost 50; declared as 0.5 in the next band it costs 40.
    (line,) = lines(day_papers(scenario, plan, 1), "Carriers' bookings")
    assert list(line.values())[3:] == pytest.approx([0.25, 4, 0.5, 40, 4, 44])
    assert write_bookings(scenario, plan, tmp_path / "a.xlsx") == []
    (sheet,) = openpyxl.load_workbook(tmp_path / "a.xlsx")
    (booked,) = [dict(zip(next(sheet.values), cells, strict=True)) for cells in list(sheet.values)[1:]]
    assert (sheet.title, booked["Postcode"], booked["Orders"]) == ("2027-03-01 Pallet line", "AB6 2CD", "=SO5")
    sums = ("No.", "Charged size", "Band up to", "Declare", "Net price", "Surcharge", "Price")
    assert [booked[name] for name in sums] == pytest.approx([1, 0.25, 4, 0.5, 40, 4, 44])
    assert "nothing to book" in write_bookings(scenario, plan, tmp_path / "a.xlsx", 2)[0]


@pytest.mark.parametrize("period", [1, None])
def test_a_plan_that_breaks_a_rule_is_printed_only_by_choice_and_marked_on_every_page(tmp_path, period):
    scenario, plan = planned(firm(9, most_stops=2))
    with pytest.raises(SaveError, match="breaks a rule"):
        write_pdf(scenario, plan, tmp_path / "a.pdf", period)
    write_pdf(scenario, plan, tmp_path / "a.pdf", period, by_choice=True)
    pages = pages_of(tmp_path / "a.pdf")
    assert all("by the planner's choice" in page for page in pages)
    assert ["Max stops" in page for page in pages[:2]] == [True, False]


def test_a_day_on_which_nothing_leaves_says_so(tmp_path):
    assert write_pdf(*milk_round(), tmp_path / "a.pdf", 3) == ["Nothing leaves or is loaded: Wed 3 Mar 2027."]
    assert pages_of(tmp_path / "a.pdf")[0].startswith("Nothing leaves")


def test_a_day_is_a_date_or_a_periods_number():
    scenario, _ = milk_round()
    assert {period_of(scenario, day) for day in (2, "2", date(2027, 3, 2), "2027-03-02", "2 March 2027")} == {2}
    for day, words in (("2027-03-04", "outside"), (0, "outside"), ("soon", "must be"), ("02/03/2027", "ambiguous")):
        with pytest.raises(InputError, match=words):
            period_of(scenario, day)


def test_an_order_on_two_trips_says_so_and_every_paper_has_one_name_for_a_trip():
    scenario = van_scenario(van={"Weight capacity": 250})
    plan = trips_plan(scenario, ("Van", 1, {"A": 4, "B": 3}), ("Van", 1, {"B": 1, "C": 4}))
    papers = day_papers(scenario, plan, 1, find_faults(scenario, plan))
    assert [line["Goods"].splitlines()[0] for line in lines(papers, "Drivers")] == [
        "SO-A",
        "SO-B (part)",
        "SO-B (part)",
        "SO-C",
    ]
    text = " ".join(str(cell) for paper in papers + dock_papers(scenario, plan) for cell in paper.cells.flat)
    assert "Van 1 in period 1: it carries 350" in text and "Load list 2: Van 2" in text and "Round" not in text


def test_a_short_round_lists_each_stops_goods_and_marks_a_stop_without_any():
    scenario = van_scenario()
    stops = lines(day_papers(scenario, trips_plan(scenario, ("Van", 1, {"A": 4, "B": 0})), 1), "Drivers")
    assert [(line["Customer"], line["Goods"]) for line in stops] == [
        ("A", "SO-A\n4 × Crate"),
        ("B\nNothing to deliver or collect", ""),
    ]
