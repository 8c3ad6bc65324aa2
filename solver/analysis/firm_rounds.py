"""Finds rounds and their rows in Firm rounds, and releases them with the locks that depend on them."""

from collections.abc import Collection, Mapping

import pandas as pd

from solver.analysis.book import BookEdit, CheckedBook
from solver.plan.made import route_for
from solver.plan.reading import rows_of
from solver.plan.sheets import REQUIRED_COLUMNS
from solver.scenario.names import name_key, split_stops, text_of
from solver.scenario.scenario import RouteKind, Service
from solver.scenario.tables import Cell

SHEET = "Firm rounds"


def find_round(book: CheckedBook, name: str, vehicle: str, plan: Mapping[str, pd.DataFrame] | None) -> Service | None:
    """The round or consignment with this name in Firm rounds or in the plan, or with these stops. None if listed."""
    key, by = name_key(name), book.find("Vehicles", vehicle)
    if named := [each for each in book.scenario.services if name_key(each.route) == key]:
        return next((each for each in named if each.kind is not RouteKind.LISTED and each.vehicle == by), None)
    planned = rows_of((plan or {}).get("Planned routes"), REQUIRED_COLUMNS["Planned routes"])
    for _, route, its_vehicle, stops in planned:
        if (name_key(route), name_key(its_vehicle)) == (key, name_key(vehicle)):
            return route_for(book.scenario, by, _sites(book, stops), text_of(route))
    is_stops = book.scenario.makes_routes and len(split_stops(name)) > 1
    return route_for(book.scenario, by, _sites(book, name)) if is_stops else None


def booked(book: CheckedBook) -> dict[int, tuple[int, tuple[int, ...], int | None]]:
    """Each row's vehicle, stops and period."""
    columns = (book.values(SHEET, column) for column in ("Vehicle", "Stops", "Period"))
    return {
        row: (book.names["Vehicles"].find(vehicle), _sites(book, stops), book.period(period))
        for row, (vehicle, stops, period) in enumerate(zip(*columns, strict=True))
        if stops is not None
    }


def rows_booking(book: CheckedBook, route: Service, period: int) -> list[int]:
    return [row for row, key in booked(book).items() if key == (route.vehicle, route.stops, period)]


def unbook(draft: BookEdit, rows: Collection[int]) -> None:
    """What was locked to those trips is free again."""
    scenario, keys = draft.book.scenario, booked(draft.book)
    gone = {keys[row] for row in rows}
    for row in rows:
        draft.drop(SHEET, row)
    for _, _, arrives, _, service, row in scenario.locks.tolist():
        route = scenario.services[service] if service >= 0 else None
        if route and (route.vehicle, route.stops, arrives - route.offsets[-1]) in gone:
            draft.drop("Locks", row)


def _sites(book: CheckedBook, stops: Cell) -> tuple[int, ...]:
    sites = tuple(book.find("Sites", stop) for stop in split_stops(stops))
    return sites[:-1] if len(sites) > 2 and sites[0] == sites[-1] else sites
