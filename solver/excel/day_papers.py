"""What one day's papers say: a page for each driver, and for each site that loads, a pick list and a loading order."""

import math
from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence

import numpy as np

from solver.excel.bookings import booking_papers
from solver.excel.day import Goods, Trip, trips_of
from solver.excel.paper import Field, Paper, Row, Rows, head, paper_of
from solver.excel.paper_words import DOT, counted, figure, order_numbers, site_card, warning_lines, with_trip_names
from solver.excel.table_sheet import decimal_places
from solver.plan.audit import Fault
from solver.plan.columns import period_name
from solver.plan.naming import given_name, product_names, site_names
from solver.plan.plan import Plan
from solver.scenario.digits import half_up
from solver.scenario.pricing import Timetable, timetable
from solver.scenario.scenario import RouteKind, Scenario
from solver.scenario.times import clock

MOST_VEHICLE_COLUMNS = 6  # of a pick list; with more, only the loading order says which vehicle takes what
_GOODS_IN_ROW = 16  # so that a long order can go on on the next page
_STOP_LINES, _PAGE_LINES = 4, 44  # a driver's page lists the goods only if it then stays one page
_BLANK = "_" * 26

_Loading = list[tuple[Trip, int]]  # each trip that loads at a site, with the site's position among its stops


def day_papers(scenario: Scenario, plan: Plan, period: int, faults: Sequence[Fault] = ()) -> list[Paper]:
    """Nothing if nothing leaves or is loaded."""
    trips, faults = trips_of(scenario, plan, period), with_trip_names(scenario, plan, faults)
    loadings: defaultdict[int, _Loading] = defaultdict(list)
    for trip in trips:
        for stop in sorted({each.board for each in trip.goods}):
            if trip.period_at(stop) == period:
                loadings[trip.route.stops[stop]].append((trip, stop))
    day = _Day(scenario, period, faults, len(loadings) > 1)
    leaving = [trip for trip in trips if trip.period == period]
    papers = [day.driver(trip) for trip in leaving if not trip.is_consignment]
    for site, loading in sorted(loadings.items()):
        papers += [day.pick_list(site, loading), day.loading_order(site, loading)]
    return papers + booking_papers(scenario, plan, [trip for trip in leaving if trip.is_consignment], faults)


class _Day:
    def __init__(self, scenario: Scenario, period: int, faults: Sequence[Fault], several_load: bool) -> None:
        self.scenario, self.period, self.faults, self.several_load = scenario, period, faults, several_load
        self.name = period_name(scenario, period)
        self.products, self.sites = product_names(scenario), site_names(scenario)

    def driver(self, trip: Trip) -> Paper:
        scenario, stops, times = self.scenario, trip.route.stops, _Times(self.scenario, trip)
        numbered = any(each.order for each in trip.goods)
        reloads = any(each.board for each in trip.goods)
        places = decimal_places(np.array([each.quantity for each in trip.goods]))
        drops = [[each for each in trip.goods if each.alight == stop] for stop in range(len(stops))]
        itemised = sum(max(_STOP_LINES, 1 + len(self._goods_lines(off))) for off in drops[1:]) <= _PAGE_LINES
        columns = {
            Field("Stop"): True,
            Field(times.heading): bool(times.heading),
            Field("Customer" if min(stops[1:]) >= scenario.first_retailer else "Site", is_headed=True): True,
            Field("Goods" if itemised else "Orders"): numbered or itemised,
            Field("Unload" if reloads else "Units", places): True,
            Field("Load", places): reloads,
            Field("Name and signature", by_hand=True, to_sign=True): True,
        }
        notes = [
            DOT.join([f"From {self.sites[stops[0]]}", *times.summary(), counted(len(stops) - 1, "stop")]),
            DOT.join(filter(None, [given_name(trip.route), *times.distance(), *self._size(trip.goods)])),
        ]
        own = [fault for fault in self.faults if trip.has(fault)]
        rows = head(f"{trip.name}{DOT}{self.name}", warning_lines(self.faults, own), notes)
        for stop, site in enumerate(stops[1:], 1):
            off, on = drops[stop], [each for each in trip.goods if each.board == stop]
            goods = [order_numbers(each.label for each in off), *self._goods_lines(off) * itemised]
            cells = (
                str(stop),
                times.at(stop),
                site_card(scenario, site, stops[0], [each.order for each in off])
                + "\nNothing to deliver or collect" * (not off and not on),
                "\n".join(filter(None, goods)),
                _units(off) or None,
                _units(on) or None,
                None,
            )
            rows.append((Row.LINE, [cell for cell, shown in zip(cells, columns.values(), strict=True) if shown]))
        rows.append((Row.SIGNATURE, [f"Driver {_BLANK}     Vehicle {_BLANK[:16]}     Finished at {_BLANK[:10]}"]))
        return paper_of("Drivers", [field for field, shown in columns.items() if shown], rows)

    def pick_list(self, site: int, loading: _Loading) -> Paper:
        """A carrier's consignments share one column."""
        scenario = self.scenario
        units: defaultdict[str, defaultdict[int, float]] = defaultdict(lambda: defaultdict(float))
        for trip, stop in loading:
            for each in trip.goods:
                if each.board == stop:
                    units[self._loader(trip)][each.product] += each.quantity
        products = sorted({product for some in units.values() for product in some})  # as Products lists them
        places = decimal_places(np.array([amount for some in units.values() for amount in some.values()]))
        shares = units if 1 < len(units) <= MOST_VEHICLE_COLUMNS else {}
        coded = any(self.products[product] != scenario.products[product] for product in products)
        fields = [Field("Product"), *[Field("Code")] * coded, *(Field(name, places) for name in (*shares, "In all"))]
        unattached = [fault for fault in self.faults if fault.route < 0 or fault.period != self.period]
        rows = self._site_head("Pick list", site, unattached, f"Picked by {_BLANK}")
        for product in products:
            amounts = [some.get(product) for some in shares.values()]
            total = sum(some.get(product, 0.0) for some in units.values())
            rows.append((Row.LINE, [self.products[product], *[scenario.products[product]] * coded, *amounts, total]))
        totals = {name: sum(some.values()) for name, some in units.items()}
        rows.append((Row.TOTAL, ["Total", *[None] * coded, *map(totals.get, shares), sum(totals.values())]))
        return paper_of("Pick lists", [*fields, Field("Picked", by_hand=True)], rows)

    def loading_order(self, site: int, loading: _Loading) -> Paper:
        fields = [Field("Stop"), Field("For", is_headed=True), Field("Goods"), Field(""), Field("Done", by_hand=True)]
        rows = self._site_head("Loading order", site, [], "Load from the top down: the last stop goes in first.")
        blocks: defaultdict[tuple[str, int], list[tuple[Trip, list[Goods]]]] = defaultdict(list)
        for trip, stop in loading:
            blocks[self._loader(trip), stop].append((trip, [each for each in trip.goods if each.board == stop]))
        for (name, _), loads in blocks.items():
            first = loads[0][0]
            when = (
                [counted(len(loads), "consignment")]
                if first.is_consignment
                else _Times(self.scenario, first).departure()
            )
            size = self._size([each for _, goods in loads for each in goods])
            rows.append((Row.BAND, [DOT.join([name, *when, *size])]))
            for trip, goods in loads:
                for alight in sorted({each.alight for each in goods}, reverse=True):
                    rows += self._drop(trip, alight, [each for each in goods if each.alight == alight])
        return paper_of("Loading orders", fields, rows)

    def _drop(self, trip: Trip, stop: int, goods: list[Goods]) -> Rows:
        """The goods stand in two columns, which halves the pages."""
        who = f"{self.sites[trip.route.stops[stop]]}\n{order_numbers(each.label for each in goods)}".strip()
        place = f"No. {trip.number}" if trip.is_consignment else str(stop)
        return [
            (Row.LINE, [place, who, "\n".join(some[:half]), "\n".join(some[half:])])
            for some in _batches(self._goods_lines(goods))
            if (half := (len(some) + 1) // 2)
        ]

    def _goods_lines(self, goods: list[Goods]) -> list[str]:
        units: defaultdict[int, float] = defaultdict(float)
        for each in goods:
            units[each.product] += each.quantity
        return [f"{figure(units[product])} × {self.products[product]}" for product in sorted(units)]

    def _loader(self, trip: Trip) -> str:
        if trip.is_consignment:
            return self.scenario.vehicles[trip.route.vehicle]
        return trip.name if trip.period == self.period else f"{trip.name} of {period_name(self.scenario, trip.period)}"

    def _site_head(self, paper: str, site: int, faults: Sequence[Fault], note: str) -> Rows:
        """Only the title is repeated on further sheets, so it names the site if another could be meant."""
        if self.several_load:
            return head(DOT.join((paper, self.sites[site], self.name)), warning_lines(self.faults, faults), [note])
        return head(
            f"{paper}{DOT}{self.name}", warning_lines(self.faults, faults), [f"At {self.sites[site]}{DOT}{note}"]
        )

    def _size(self, goods: Sequence[Goods]) -> list[str]:
        weight = sum(each.quantity * self.scenario.size[each.product, 1] for each in goods)
        return [counted(_units(goods), "unit"), *[f"weight {figure(half_up(weight, 1) or weight)}"] * bool(weight)]


class _Times:
    """When a trip is where: by the clock, by the time since it left where no hours are stated, or by the day."""

    def __init__(self, scenario: Scenario, trip: Trip) -> None:
        self.scenario, self.trip, route = scenario, trip, trip.route
        self.table: Timetable | None = None
        if (
            route.kind is RouteKind.ROUND
            and route.terms >= 0
            and math.isfinite((found := timetable(scenario, route)).km)
        ):
            self.table = found
        stops = list(route.stops)
        self.has_clock = bool(scenario.opens[stops].any() or np.isfinite(scenario.closes[stops]).any())
        self.heading = "Day" if any(route.offsets) else "" if not self.table else "Time" if self.has_clock else "After"

    def at(self, stop: int) -> str:
        if self.heading == "Day" or not self.table:
            return period_name(self.scenario, self.trip.period_at(stop))
        if not self.has_clock:
            return _duration(self.table.arrives[stop] - self.table.leaves[0])
        site = self.trip.route.stops[stop]
        opens, closes = self.scenario.opens[site], self.scenario.closes[site]
        hours = f"from {clock(opens)}" if opens else ""
        if closes < math.inf:
            hours = f"{clock(opens)}–{clock(closes)}" if opens else f"by {clock(closes)}"
        return clock(self.table.arrives[stop]) + (hours and f"\n({hours})")

    def summary(self) -> list[str]:
        if self.heading == "Day" or not self.table:
            return []
        if not self.has_clock:
            return [f"takes {_duration(self.table.minutes)}"]
        ends = "back" if self.scenario.rounds[self.trip.route.terms].returns else "done"
        return [f"leaves {clock(self.table.leaves[0])}", f"{ends} {clock(self.table.end)}"]

    def departure(self) -> list[str]:
        return self.summary()[:1] if self.heading == "Time" else []

    def distance(self) -> list[str]:
        return [f"{self.table.km:,.0f} km{' (estimated)' * self.scenario.roads.estimated}"] if self.table else []


def _duration(minutes: float) -> str:
    hours, rest = divmod(round(minutes), 60)
    return f"{hours} h {rest:02} min" if hours else f"{rest} min"


def _units(goods: Iterable[Goods]) -> float:
    return float(sum(each.quantity for each in goods))


def _batches(lines: list[str]) -> Iterator[list[str]]:
    return (lines[at : at + _GOODS_IN_ROW] for at in range(0, len(lines), _GOODS_IN_ROW))
