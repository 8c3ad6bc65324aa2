"""The first sheet of a plan: what it costs, how well it serves, and where to find the rest."""

from math import ceil
from typing import Any

import numpy as np
from xlsxwriter.utility import quote_sheetname

from solver.excel import look
from solver.excel.bulk import PlanBook
from solver.excel.timeline_sheets import GANTT, TOP, trips_by_vehicle, vehicle_colour
from solver.plan.columns import horizon_name
from solver.plan.plan import Plan
from solver.plan.reports import cost_parts, key_figures
from solver.scenario.scenario import Scenario

OVERVIEW = "Overview"
_CHART_SIZE = {"width": 560, "height": 236}
_GRID = {"visible": True, "line": {"color": look.PALE}}
_CONTENTS = {
    "Gantt": "Which vehicles leave on which route, and when",
    "Stock by warehouse": "Stock at the end of each period",
    "Service by order": "Each order line: due, delivered, early or late",
    "Departures": "To print: what leaves each site, day by day",
    "Arrivals by site": "To print: what reaches each retailer and warehouse, day by day",
    "Load lists": "To print: each vehicle's stops, goods and order numbers",
    "Summary": "The cost by part and the lower bound, as a flat table",
    "Trips": "One row for each dispatch, with its fill and cost",
    "Shipments": "What each dispatch carries, from where to where",
    "Loads": "What each single vehicle carries",
    "Unmet": "Demand that the plan does not deliver",
    "Side by side": "Your own plan's cost, transport and service",
    "Broken rules": "Each rule that the plan breaks, and where",
    "Main changes": "What Freightplan's plan does differently, and about what each change saves",
    "Planned routes": "The stops of each round, and each carrier's lane in use",
    "Calls": "Each round's timetable, stop by stop",
    "Consignments": "What to book with each carrier, and how each price comes about",
}


def fill_overview(book: PlanBook, sheet: Any, scenario: Scenario, plan: Plan, title: str, broken: int) -> None:
    """Comes last, as it lists the other sheets."""
    figures = dict(key_figures(scenario, plan).to_numpy().tolist())
    sheet.hide_gridlines(2)
    sheet.set_column(0, 0, 28)
    sheet.set_column(1, 1, max(16, len(f"{plan.cost:,.2f}") + 3))
    sheet.set_column(2, 2, 3)
    sheet.set_row(0, 30)
    sheet.write_string(0, 0, title, book.style(**look.TITLE))
    sheet.write_string(1, 0, f"{horizon_name(scenario)}. {_verdict(plan, broken)}", book.style(**look.NOTE))
    if scenario.rounds and scenario.roads.estimated:
        estimate = "Where Distances has no row, km and times are estimated from straight lines."
        sheet.write_string(2, 0, estimate, book.style(**look.NOTE))
    row = 2

    def block(heading: str, unit: str, formats: dict[str, str]) -> None:
        nonlocal row
        sheet.write_string(row + 1, 0, heading, book.style(**look.HEADER, indent=1))
        sheet.write_string(row + 1, 1, unit, book.style(**look.HEADER, align="right", indent=1))
        row += 2
        for item, shown in formats.items():
            style = {"bottom": 1, "bottom_color": look.RULE, "bold": item == "Total cost", "indent": 1}
            sheet.write_string(row, 0, item, book.style(**style))
            value = "–" if figures[item] is None else figures[item]
            shown = look.money(value) if shown == look.MONEY and isinstance(value, float) else shown
            sheet.write(row, 1, value, book.style(**style, num_format=shown, align="right"))
            row += 1

    parts = list(cost_parts(plan))
    block(
        "Cost", scenario.currency, dict.fromkeys([*parts, "Total cost", "Lower bound"], look.MONEY) | {"Gap": "0.00%"}
    )
    units = look.WHOLE if scenario.whole_units else look.MONEY
    served = dict.fromkeys((f"Units {how}" for how in ("to deliver", "on time", "early", "late", "unmet")), units)
    shares = dict.fromkeys(("On-time share", "In-window share"), look.PERCENT)
    orders = dict.fromkeys(("Orders", "Orders in window"), look.WHOLE)
    block("Service", "", orders | served | shares | {"Cost per unit delivered": look.MONEY})
    counts = [item for item in ("Vehicles sent", "Dispatches", "Consignments", "Km of rounds") if item in figures]
    block("Transport", "", dict.fromkeys(counts, look.WHOLE) | {"Average fill": look.PERCENT})
    sheet.insert_chart(3, 3, _cost_chart(book, 4, len(parts)), {"description": "Cost by part"})
    if len(plan.dispatches):
        place = {"y_offset": _CHART_SIZE["height"] + 8, "description": "Vehicles sent in each period"}
        sheet.insert_chart(3, 3, _trips_chart(book, scenario, plan), place)

    row += 3
    sheet.write_string(row, 0, "In this workbook", book.style(bold=True, font_color=look.ACCENT, indent=1))
    for other in book.workbook.worksheets()[1:]:
        row += 1
        link = book.style(font_color=look.ACCENT, underline=1, indent=1)
        sheet.write_url(row, 0, f"internal:{quote_sheetname(other.name)}!A1", link, other.name)
        sheet.write(row, 1, _CONTENTS.get(other.name), book.style(**look.NOTE))
    sheet.fit_to_pages(1, 1)
    look.set_page(sheet, title, landscape=True)


def _verdict(plan: Plan, broken: int) -> str:
    if broken:
        return f"This plan breaks the rules in {broken:,} place{'s' * (broken > 1)}: see Broken rules."
    if plan.status == "optimal":
        return "This plan is proven optimal."
    if plan.bound <= 0:
        return "This plan keeps every rule. How much cheaper a plan could be is not known."
    return f"This plan keeps every rule, and no plan can be more than {ceil(plan.gap * 1000) / 10:g}% cheaper."


def _chart(book: PlanBook, name: str, **kind: str) -> Any:
    chart = book.workbook.add_chart(kind)
    chart.set_title({"name": name, "name_font": {"size": 11, "color": look.INK}})
    chart.set_size(_CHART_SIZE)
    chart.set_chartarea({"border": {"color": look.RULE}})
    return chart


def _cost_chart(book: PlanBook, first: int, count: int) -> Any:
    chart = _chart(book, "Cost by part", type="bar")
    chart.add_series({
        "categories": [OVERVIEW, first, 0, first + count - 1, 0],
        "values": [OVERVIEW, first, 1, first + count - 1, 1],
        "fill": {"color": look.ACCENT},
        "gap": 50,
        "data_labels": {"value": True, "num_format": look.WHOLE},
    })  # fmt: skip
    chart.set_y_axis({"reverse": True})
    chart.set_x_axis({"visible": False, "major_gridlines": {"visible": False}, "min": 0})
    chart.set_legend({"none": True})
    return chart


def _trips_chart(book: PlanBook, scenario: Scenario, plan: Plan) -> Any:
    chart = _chart(book, "Vehicles sent in each period", type="column", subtype="stacked")
    trips = trips_by_vehicle(scenario, plan)
    first, last = 4, 3 + scenario.periods
    for row, vehicle in enumerate(np.flatnonzero(trips.any(axis=1)).tolist()[:255], TOP):  # Excel's most series
        chart.add_series({
            "name": [GANTT, row, 2],
            "categories": [GANTT, TOP - 1, first, TOP - 1, last],
            "values": [GANTT, row, first, row, last],
            "fill": {"color": vehicle_colour(vehicle)},
            "gap": 40,
        })  # fmt: skip
    labels = {"num_format": "d mmm" if scenario.start_date else "0", "interval_unit": ceil(scenario.periods / 9)}
    chart.set_x_axis({"text_axis": True, **labels})
    steps = {"major_unit": 1} if trips.sum(axis=0).max() < 6 else {}
    chart.set_y_axis({"major_gridlines": _GRID, "line": {"none": True}, "num_format": "0", **steps})
    chart.set_legend({"position": "bottom"})
    chart.show_hidden_data()  # or filtering the Gantt sheet would empty it
    return chart
