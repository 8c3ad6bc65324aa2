"""The sheets with a column for each period: the Gantt chart, and stock by warehouse."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from solver.excel import look
from solver.excel.bulk import Cells, PlanBook, Rows
from solver.excel.table_sheet import decimal_places, number_format
from solver.plan.flows import stock_flows
from solver.plan.plan import Plan
from solver.plan.records import tally
from solver.scenario.scenario import Flags, Floats, Ints, RouteKind, Scenario, Service

GANTT, STOCK = "Gantt", "Stock by warehouse"
TOP = 4  # the rows of the title, the key and the header
PAGE_WIDTH = 210  # of a printed page, in digits, at the smallest scale that is still easy to read
FULL = 0.995  # the share of a warehouse that shows as 100%
_BAR = {"align": "center", "valign": "vcenter", "top": 1, "bottom": 1, "border_color": "#FFFFFF"}


def vehicle_colour(vehicle: int) -> str:
    return look.VEHICLE_COLOURS[vehicle % len(look.VEHICLE_COLOURS)]


def trips_by_vehicle(scenario: Scenario, plan: Plan) -> Floats:
    """[vehicle, period]"""
    sent = plan.dispatches
    index = (plan.routes.vehicle[sent["service"]], sent["period"])
    return tally((len(scenario.vehicles), scenario.periods + 1), index, sent["trips"])


def add_gantt(book: PlanBook, scenario: Scenario, plan: Plan, title: str) -> None:
    """The first rows under the header count the trips of each vehicle that is used; the Overview charts them."""
    sent = plan.dispatches
    runs, row_of = _gantt_rows(plan)
    trips = tally((len(runs), scenario.periods + 1), (row_of[sent["service"]], sent["period"]), sent["trips"])
    labels = {
        "From": [scenario.sites[run.stops[0]] for run in runs],
        "Route": [run.route for run in runs],
        "Vehicle": scenario.vehicles,
        "Trips": [],
    }
    key = "Number: how many vehicles leave. Colour: their kind. Arrow: still on the road."
    key += " Planned routes lists the rounds and lanes." * scenario.makes_routes
    sheet = _timeline(book, scenario, GANTT, key, labels, max(6, len(f"{trips.max(initial=0):,.0f}") + 2), title)
    start, row = len(labels) - 1, TOP

    def label(texts: Sequence[str], vehicle: int, total: float, **style: Any) -> None:
        for column, text in enumerate(texts):
            sheet.write_string(row, column, text, book.style(**look.RULED, **style, indent=1))
        sheet.write_string(row, 2, scenario.vehicles[vehicle], book.style(**look.RULED, **style, indent=1))
        sheet.write_number(row, 3, total, book.style(**look.RULED, **style, num_format=look.WHOLE, align="center"))

    for vehicle, counts in enumerate(trips_by_vehicle(scenario, plan)):
        if counts.any():
            label(["All sites", "All routes"], vehicle, counts.sum(), bold=True, bg_color=vehicle_colour(vehicle))
            count = book.style(**look.RULED, bold=True, align="center", num_format='#,##0;;""')
            sheet.write_row(row, start + 1, counts[1:].tolist(), count)
            row += 1
    bars = [book.style(**_BAR, bg_color=vehicle_colour(vehicle)) for vehicle in range(len(scenario.vehicles))]
    for service, run in enumerate(runs):
        label([scenario.sites[run.stops[0]], run.route], run.vehicle, trips[service].sum())
        for period in np.flatnonzero(trips[service]).tolist():
            sheet.write_number(row, start + period, trips[service, period], bars[run.vehicle])
            for later in range(period + 1, min(period + run.offsets[-1], scenario.periods) + 1):
                sheet.write_string(row, start + later, "→", bars[run.vehicle])
        row += 1
    sheet.autofilter(TOP - 1, 0, row - 1, start)
    sheet.print_area(0, 0, row - 1, start + max(scenario.periods, 8))


def _gantt_rows(plan: Plan) -> tuple[list[Service], Ints]:
    """A route that stands for each row, and each route's row.

    Few rounds are ever driven twice, so a vehicle's rounds from one base share a row, as do a carrier's consignments.
    """
    shared = {RouteKind.ROUND: "Rounds", RouteKind.CARRIER: "Consignments"}
    shown = [
        replace(run, route=shared[run.kind], stops=run.stops[:1], offsets=(0,), terms=-1) if run.kind in shared else run
        for run in plan.routes
    ]
    rows = {run: row for row, run in enumerate(sorted(dict.fromkeys(shown), key=lambda run: run.stops[0]))}
    return list(rows), np.array([rows[run] for run in shown], np.int64)


def add_stock(book: PlanBook, scenario: Scenario, plan: Plan, title: str) -> None:
    received, _, stock = stock_flows(scenario, plan.routes, plan.shipments)
    first = scenario.first_warehouse
    stock, floor = stock.round(7) + 0.0, scenario.stock_floor[first:]
    volume = np.einsum("wpt,p->wt", stock, scenario.size[:, 0])
    places, volume_places = decimal_places(stock), min(decimal_places(volume), 1)
    widest = max(len(f"{stock.max(initial=0):,.{places}f}"), len(f"{volume.max(initial=0):,.{volume_places}f}"))
    labels = {
        "Warehouse": scenario.sites[first : scenario.first_retailer],
        "Product": [*scenario.products, "Share of capacity"],
        "Opening": [],
    }
    key = "Units at the end of each period. Red: below Safety stock or Closing stock. Yellow: the warehouse is full."
    sheet = _timeline(book, scenario, STOCK, key, labels, max(7, widest + 2), title)
    # Each line has its warehouse, label, values, kind of figure, and the periods to mark.
    lines: list[tuple[str, str, Floats, int, Flags]] = []
    for index, site in enumerate(scenario.warehouses):
        name, levels = scenario.sites[site], stock[index]
        for product in np.flatnonzero((levels + floor[index] + received[index]).any(axis=1)):
            short = levels[product] < floor[index, product] - 1e-6
            lines.append((name, scenario.products[product], levels[product], 0, short))
        room = np.append(np.inf, scenario.storage[site, 1:])
        limited = np.isfinite(room) & (room > 0)
        share = np.divide(volume[index], room, out=np.full(len(room), np.nan), where=limited)
        lines.append((name, "Total volume", volume[index], 1, share > FULL))
        if limited.any():
            lines.append((name, "Share of capacity", share, 2, share > FULL))

    total, units = {**look.RULED, "bold": True, "bg_color": look.PALE}, number_format(places)
    figures = (
        ({**look.RULED, "num_format": f'{units}_);-{units}_);"–"_)'}, look.BAD),
        ({**total, "num_format": f"{number_format(volume_places)}_)"}, look.WARNING),
        ({**total, "num_format": "0%_)"}, look.WARNING),
    )
    styles = [book.style(**look.RULED, indent=1), book.style(**total, indent=1)]
    styles += [book.style(**each) for style, mark in figures for each in (style, {**style, "bg_color": mark})]
    names, products, values, kinds, marks = zip(*lines, strict=True)
    kind, marked = np.array(kinds), np.array(marks)
    columns = [Cells.of(np.array(texts, object), np.minimum(kind, 1)) for texts in (names, products)]
    columns += [Cells.of(cells, 2 + 2 * kind + marked[:, period]) for period, cells in enumerate(np.array(values).T)]
    sheet.fill(Rows(TOP, columns, styles))
    last = TOP + len(lines) - 1
    sheet.autofilter(TOP - 1, 0, last, 1)
    sheet.print_area(0, 0, last, 2 + max(scenario.periods, 8))


def _timeline(
    book: PlanBook, scenario: Scenario, name: str, key: str, labels: dict[str, Any], period_width: float, title: str
) -> Any:
    """A sheet with its title and header. `labels` holds the texts that each column before the periods must fit."""
    sheet = book.add_sheet(name)
    sheet.write_string(0, 0, name, book.style(**look.TITLE))
    sheet.write_string(1, 0, key, book.style(**look.NOTE))
    sheet.set_row(0, 28)
    width = period_width * scenario.periods
    for column, (label, texts) in enumerate(labels.items()):
        fitted = min(max([len(label) + 2, period_width - 3, *map(look.text_width, texts)]) + 3, 60)
        sheet.set_column(column, column, fitted)
        sheet.write_column(TOP - 2, column, [None, label], book.style(**look.HEADER, indent=1))
        width += fitted
    for period in range(1, scenario.periods + 1):
        column, day = len(labels) + period - 1, scenario.date_of(period)
        weekend = day is not None and scenario.period_days == 1 and day.weekday() >= 5
        shade = {"bg_color": "#F3F5F8"} if weekend else {}
        sheet.set_column(column, column, period_width + (1 if day else 0), book.style(**look.RULED, **shade))
        sheet.write_blank(0, column, None, book.style())
        sheet.write_blank(1, column, None, book.style())
        heading = {**look.HEADER, "align": "center", "font_size": 10}
        above = "Period" if day is None else f"{day:%a}" if scenario.period_days == 1 else "from"
        sheet.write_string(TOP - 2, column, above, book.style(**{**heading, "bold": False}))
        if day is None:
            sheet.write_number(TOP - 1, column, period, book.style(**heading))
        else:
            sheet.write_datetime(TOP - 1, column, day, book.style(**heading, num_format="d mmm"))
    sheet.hide_gridlines(2)
    sheet.freeze_panes(TOP, len(labels))
    sheet.repeat_rows(TOP - 2, TOP - 1)
    sheet.repeat_columns(0, len(labels) - 1)
    sheet.fit_to_pages(max(1, round(width / PAGE_WIDTH)), 0)
    sheet.ignore_errors({"number_stored_as_text": "A1:C1048576"})
    look.set_page(sheet, title, landscape=True)
    return sheet
