"""Looks up the rows of a plan's tables in a scenario, and says why a row cannot be used."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from datetime import date
from math import isfinite
from typing import Any

import pandas as pd

from solver.plan.columns import on_day
from solver.plan.made import route_for
from solver.scenario.names import name_key, quoted, split_stops, text_of
from solver.scenario.problems import Problem
from solver.scenario.scenario import RouteKind, Scenario, Service

MOST_TRIPS = 10**6  # of one dispatch, where each has a load of its own


class Unusable(Exception):
    """Why a row is left out."""


def rows_of(frame: pd.DataFrame | None, columns: Sequence[str]) -> Iterator[tuple[Any, ...]]:
    """Each row's number in its sheet, which is the frame's index plus 2, and its cells, with None for a blank."""
    if frame is None or not set(columns) <= set(frame.columns):
        return iter(())
    numbers = frame.index + 2 if pd.api.types.is_integer_dtype(frame.index) else range(2, len(frame) + 2)
    cells = (frame[column].astype(object).where(frame[column].notna(), None).tolist() for column in columns)
    return zip(list(numbers), *cells, strict=True)


def as_number(cell: Any) -> float | None:
    try:
        value = float(cell)
    except (TypeError, ValueError):
        return None
    return value if isfinite(value) and abs(value) < 1e18 else None


def amount(column: str, cell: Any, whole: bool = False) -> float:
    value = as_number(cell)
    if value is None or value < 0 or (whole and not value.is_integer()):
        wanted = "a whole number, at least 0" if whole else "a number, at least 0"
        raise Unusable(f"{column} is blank" if cell is None else f"{column} must be {wanted}, not {quoted(cell)}")
    return value


class Skipped:
    """Gathers the rows that are left out. Those of one sheet with the same cause make one warning."""

    def __init__(self) -> None:
        self._rows: dict[tuple[str, str], list[int]] = {}

    def read(self, sheet: str, rows: Iterator[tuple[Any, ...]], convert: Callable[..., Any]) -> list[Any]:
        found = []
        for row, *cells in rows:
            try:
                found.append(convert(*cells))
            except Unusable as cause:
                self.add(sheet, row, str(cause))
        return [each for each in found if each is not None]

    def add(self, sheet: str, row: int, cause: str) -> None:
        self._rows.setdefault((sheet, cause), []).append(row)

    @property
    def warnings(self) -> list[Problem]:
        def told(rows: list[int]) -> str:
            return "The row is left out." if len(rows) == 1 else f"This row and {len(rows) - 1:,} more are left out."

        return [
            Problem(f"{cause}. {told(rows)}", f"{sheet}!A{rows[0]}", is_error=False)
            for (sheet, cause), rows in self._rows.items()
        ]


class NameIndex(dict[Any, int]):
    """Finds names whatever their case and spaces, and remembers each spelling."""

    def __init__(self, sheet: str, column: str, names: Sequence[str]) -> None:
        super().__init__((name, index) for index, name in enumerate(names))
        self.sheet, self.column, self.folded = sheet, column, {name_key(name): at for at, name in enumerate(names)}

    def __missing__(self, cell: Any) -> int:
        if name_key(cell) not in self.folded:
            raise Unusable(f"{quoted(cell)} is not in {self.sheet}" if text_of(cell) else f"A {self.column} is blank")
        return self.setdefault(cell, self.folded[name_key(cell)])


class Lookup:
    """`service` counts `routes`: the scenario's own, and then those of Planned routes.

    Unless `as_given`, a departure that the scenario does not offer is unusable, rather than a fault for the audit.
    """

    def __init__(self, scenario: Scenario, moved: int = 0, as_given: bool = False) -> None:
        self.scenario, self.moved, self.as_given = scenario, moved, as_given
        self.sites, self.products = (
            NameIndex("Sites", "site", scenario.sites),
            NameIndex("Products", "Product", scenario.products),
        )
        self.vehicles = NameIndex("Vehicles", "Vehicle", scenario.vehicles)
        self.routes: list[Service] = list(scenario.services)
        self._by_name = {(name_key(each.route), each.vehicle): at for at, each in enumerate(self.routes)}
        self._planned: set[tuple[str, int]] = set()
        self._departures: dict[tuple[Any, ...], tuple[int, int]] = {}
        self._orders = set(scenario.orders[["retailer", "product", "due"]].tolist())

    def period(self, cell: Any) -> int:
        if isinstance(cell, date) and (period := self.scenario.period_on(cell)) is not None:
            return period
        number = as_number(cell)
        if number is None or not number.is_integer():
            raise Unusable(f"{quoted(cell)} is no Period of this scenario" if text_of(cell) else "Period is blank")
        return int(number) + self.moved

    def within_horizon(self, cell: Any) -> int:
        period = self.period(cell)
        if not 1 <= period <= self.scenario.periods:
            raise Unusable(f"Its Period is {'before' if period < 1 else 'after'} the scenario's horizon")
        return period

    def planned_route(self, name: Any, vehicle: Any, stops: Any) -> None:
        key, sites = (name_key(name), self.vehicles[vehicle]), tuple(self.sites[stop] for stop in split_stops(stops))
        route = route_for(self.scenario, key[1], sites, text_of(name))
        if route.kind is RouteKind.ROUND and len(sites) > 2 and sites[-1] == sites[0]:  # with the way back
            route = route_for(self.scenario, key[1], sites[:-1], text_of(name))
        if not key[0] or len(sites) < 2:
            raise Unusable("A planned route needs a name under Route, and at least two Stops")
        if key in self._by_name and self.routes[self._by_name[key]].stops == route.stops:
            return
        if key in self._planned:
            raise Unusable(f"An earlier row gives {quoted(name)} other Stops")
        self._planned.add(key)
        self._by_name[key] = len(self.routes)
        self.routes.append(route)

    def departure(self, *cells: Any) -> tuple[int, int]:
        if cells not in self._departures:
            self._departures[cells] = self._departure(*cells)
        return self._departures[cells]

    def _departure(self, name: Any, vehicle: Any, cell: Any) -> tuple[int, int]:
        scenario, service = self.scenario, self._by_name.get((name_key(name), self.vehicles[vehicle]))
        if service is None:
            sheets = "Routes or Planned routes" if scenario.makes_routes else "Routes"
            raise Unusable(f"The route {quoted(name)} by {quoted(vehicle)} is not in {sheets}")
        route, period = self.routes[service], self.within_horizon(cell)
        if not self.as_given:
            if route.kind is not RouteKind.LISTED and route.terms < 0:
                raise Unusable(f"Neither Rounds nor Rates offers {quoted(name)} by {quoted(vehicle)}")
            ends_in_time = period + route.offsets[-1] <= scenario.periods
            if not (scenario.runs[service, period] if route.kind is RouteKind.LISTED else ends_in_time):
                raise Unusable(f"{quoted(name)} by {quoted(vehicle)} has no departure {on_day(scenario, period)}")
        return service, period

    def dispatch(self, route: Any, vehicle: Any, period: Any, trips: Any) -> tuple[int, ...] | None:
        count = int(amount("Trips", trips, whole=True))
        if count > MOST_TRIPS and not self.scenario.pooled:
            raise Unusable(f"Trips cannot be more than {MOST_TRIPS:,}")
        return (*self.departure(route, vehicle, period), count) if count else None

    def shipment(self, route: Any, vehicle: Any, period: Any, *ride: Any) -> tuple[Any, ...] | None:
        origin, destination, product, quantity = ride
        if not (units := amount("Quantity", quantity)):
            return None
        departure, start, end = self.departure(route, vehicle, period), self.sites[origin], self.sites[destination]
        stops = self.routes[departure[0]].stops
        if start not in stops or end not in stops[stops.index(start) + 1 :]:
            raise Unusable(f"{quoted(route)} does not go From {quoted(origin)} To {quoted(destination)}")
        board = stops.index(start)
        return (*departure, board, stops.index(end, board + 1), self.products[product], units)

    def load(self, *cells: Any) -> tuple[Any, ...] | None:
        shipment = self.shipment(*cells[:-1])
        return shipment and (*shipment, 1 if cells[-1] is None else int(amount("Trip", cells[-1], whole=True)))

    def unmet(self, retailer: Any, product: Any, due: Any, quantity: Any) -> tuple[Any, ...] | None:
        if not (units := amount("Quantity", quantity)):
            return None
        key = (self.sites[retailer], self.products[product], self.period(due))
        if key not in self._orders:
            raise Unusable(f"Demand has no order of {quoted(product)} for {quoted(retailer)} in that Period")
        return (*key, units)


def periods_moved(scenario: Scenario, stated: Mapping[str, Any]) -> int:
    """What to add to the tables' periods to get this scenario's. `stated` holds the items of their Summary."""
    start = pd.to_datetime(str(stated.get("Start date")), errors="coerce")
    if scenario.start_date is None or pd.isna(start):
        return 0
    return (start.date() - scenario.start_date).days // scenario.period_days
