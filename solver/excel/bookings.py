"""What to book with each carrier on each day, and the sum behind each price: as papers, and as a workbook."""

import math
import os
from collections.abc import Sequence
from itertools import groupby

import numpy as np

from solver.excel.bulk import PlanBook
from solver.excel.day import Trip
from solver.excel.order_notes import note_for
from solver.excel.paper import Field, Paper, Row, head, paper_of
from solver.excel.paper_words import BY_CHOICE, DOT, counted, figure, order_numbers, site_card, warning_lines
from solver.excel.saving import safe_save
from solver.excel.soundness import faults_to_mark
from solver.excel.table_sheet import add_table, decimal_places
from solver.plan.audit import Fault
from solver.plan.columns import period_name, plan_title
from solver.plan.plan import Plan
from solver.plan.route_tables import consignment_table
from solver.scenario.digits import half_up
from solver.scenario.pricing import lane_terms
from solver.scenario.scenario import Scenario
from solver.scenario.schema import FORMAT_VERSION

_ADDRESS = ("Name", "Address", "Town", "Postcode", "Country", "Note")


def write_bookings(
    scenario: Scenario, plan: Plan, path: str | os.PathLike[str], period: int | None = None, by_choice: bool = False
) -> list[str]:
    """A sheet for each day and carrier. Gives warnings. Raises SaveError, and then any old file is untouched."""
    faults = faults_to_mark(scenario, plan, path, by_choice)
    table = consignment_table(scenario, plan)
    if period is not None:
        table = table[table["Period"] == period]
    table.insert(0, "No.", table.groupby(["Period", "Vehicle"]).cumcount() + 1)
    if "Note" in table:
        orders = table["Orders"].fillna("") if "Orders" in table else [""] * len(table)
        notes = zip(table["Note"].fillna(""), orders, strict=True)
        table = table.assign(Note=[note_for(note, numbers.split(", ")) for note, numbers in notes])
    columns = [name for name in table if name not in ("Route", "Trip", *_ADDRESS)]
    after = columns.index("To") + 1
    columns[after:after] = [name for name in _ADDRESS if name in table]
    if "Date" in table:
        columns.remove("Period")
    if faults:
        table, columns = table.assign(Warning=BY_CHOICE), [*columns, "Warning"]
    title = plan_title(scenario)
    with safe_save(path) as temporary:
        book = PlanBook()
        book.workbook.set_custom_property("Freightplan format version", FORMAT_VERSION)
        for (day, carrier), rows in table.groupby(["Period", "Vehicle"]):
            name = scenario.date_of(day) or f"Period {day}"
            add_table(book, f"{name} {carrier}", rows[columns].rename(columns={"Vehicle": "Carrier"}), title)
        if table.empty:
            add_table(book, "Bookings", table[columns].rename(columns={"Vehicle": "Carrier"}), title)
        book.save(temporary)
    when = "" if period is None else f" for {period_name(scenario, period)}"
    return [f"There is nothing to book with a carrier{when}."] * table.empty


def booking_papers(scenario: Scenario, plan: Plan, trips: Sequence[Trip], faults: Sequence[Fault]) -> list[Paper]:
    """One for each carrier and site that it collects from, so that no carrier sees another's prices."""

    def collection(trip: Trip) -> tuple[int, int]:
        return trip.route.vehicle, trip.route.stops[0]

    rows = {key: row for row, key in enumerate(plan.consignments[["service", "period", "trip"]].tolist())}
    booked = sorted((trip for trip in trips if trip.key in rows), key=collection)
    groups = [list(some) for _, some in groupby(booked, collection)]
    return [_paper(scenario, some, plan.consignments[[rows[trip.key] for trip in some]], faults) for some in groups]


def _paper(scenario: Scenario, trips: list[Trip], sums: np.ndarray, faults: Sequence[Fault]) -> Paper:
    route, period = trips[0].route, trips[0].period
    carrier = scenario.carriers[route.vehicle]
    bands = [
        float(lane_terms(scenario, trip.route.terms)[1].up_to[band]) if band >= 0 else None
        for trip, band in zip(trips, sums["band"].tolist(), strict=True)
    ]
    places = decimal_places(np.concatenate([sums["charged"], sums["declared"]]))
    prices = {"Net": "net", "Surcharge": "surcharge", "Price": "price"} if carrier.surcharge else {"Price": "price"}
    fields = [Field("No."), Field("Deliver to", is_headed=True), Field("Goods")]
    fields += [Field("Charged\nsize", places), Field("Band\nup to", places), Field("Declare", places)]
    fields += [Field(label, 2) for label in prices]
    terms = [f"Charged by {'weight' if carrier.by_weight else 'volume'}"]
    if carrier.by_weight and carrier.weight_per_volume:
        terms[0] += f", at least {figure(carrier.weight_per_volume)} for each unit of volume"
    terms += [f"rounded up to a multiple of {figure(carrier.round_up_to)}"] * bool(carrier.round_up_to)
    terms += [f"surcharge {figure(100 * carrier.surcharge)}%"] * bool(carrier.surcharge)
    terms += [f"prices in {scenario.currency}"] * bool(scenario.currency)
    origin = site_card(scenario, route.stops[0], route.stops[0]).replace("\n", ", ")
    rows = head(
        f"Bookings with {scenario.vehicles[route.vehicle]}{DOT}{period_name(scenario, period)}",
        warning_lines(faults, [fault for fault in faults if any(trip.has(fault) for trip in trips)]),
        [f"Collect from {origin}", DOT.join(terms)],
    )
    for trip, each, band in zip(trips, sums, bands, strict=True):
        size = counted(sum(goods.quantity for goods in trip.goods), "unit")
        size += f"\nweight {figure(half_up(each['weight'], 1))}" if each["weight"] else ""
        arrives = f"\nArrives {period_name(scenario, trip.period_at(1))}" if trip.route.offsets[1] else ""
        goods = "\n".join(filter(None, (order_numbers(goods.label for goods in trip.goods), size)))
        card = site_card(scenario, trip.route.stops[1], route.stops[0], [goods.order for goods in trip.goods]) + arrives
        figures = [float(each[name]) for name in ("declared", *prices.values())] if band is not None else []
        shown = "none" if band is None else band if np.isfinite(band) else "any"
        rows.append((Row.LINE, [str(trip.number), card, goods, float(each["charged"]), shown, *figures]))
    # The sums of the amounts as they are printed, as anyone who checks the list will add them.
    totals = [math.fsum(half_up(amount, 2) for amount in sums[name].tolist()) for name in prices.values()]
    rows.append((Row.TOTAL, [None, "Total", None, None, None, float(sums["declared"].sum()), *totals]))
    return paper_of("Carriers' bookings", fields, rows)
