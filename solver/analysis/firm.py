"""The planner's own decisions about trips, as edits of Firm trips and Firm rounds. Each gives new, valid tables."""

from collections import Counter
from collections.abc import Iterable, Mapping
from datetime import date
from typing import NamedTuple, TypeAlias

import pandas as pd

from solver.analysis.book import BookEdit, CheckedBook, refusal
from solver.analysis.firm_rounds import booked, find_round, rows_booking, unbook
from solver.analysis.words import when
from solver.plan.booking import Bookings
from solver.plan.sheets import plan_from_sheets
from solver.scenario.check import build
from solver.scenario.names import quoted
from solver.scenario.problems import InputError, Problem
from solver.scenario.scenario import RouteKind, Service
from solver.scenario.tables import Tables

Sheets: TypeAlias = Mapping[str, pd.DataFrame]


class Trip(NamedTuple):
    route: str
    vehicle: str
    period: int | date
    trips: int = 1


def make_firm(tables: Tables, trips: Iterable[Trip], plan: Sheets | None = None) -> Tables:
    """Exactly so many trips leave. This also adds a trip that the plan lacks, and 0 trips forbids a listed one.

    A round or a consignment goes by its name in `plan`, given as its sheets, or by its stops.
    """
    book = CheckedBook(tables)
    listed, made = {}, {}
    for trip in trips:
        if (route := find_round(book, trip.route, trip.vehicle, plan)) is None:
            listed[_key(book, trip)] = trip.trips
        elif trip.trips:
            made[route, book.find_period(trip.period)] = trip.trips
        else:
            raise refusal(
                f"{quoted(trip.route)} is no listed route, so it cannot be forbidden: the search would make another "
                "like it. Move it, lock its orders to another day or vehicle, or lower Max trips."
            )
    return _with_trips(BookEdit(book), listed, made)


def forbid(tables: Tables, trips: Iterable[Trip]) -> Tables:
    return make_firm(tables, [trip._replace(trips=0) for trip in trips])


def release(tables: Tables, trips: Iterable[Trip] | None = None) -> Tables:
    """Leaves these dispatches to the solver again. With none named, nothing stays firm or frozen."""
    book = CheckedBook(tables)
    draft, keys, rounds = BookEdit(book), set(), list(booked(book)) if trips is None else []
    for trip in trips or ():
        if route := find_round(book, trip.route, trip.vehicle, None):
            rounds += rows_booking(book, route, book.find_period(trip.period))
        else:
            keys.add(_key(book, trip))
    for row, key in enumerate(book.keys("Firm trips")):
        if trips is None or key in keys:
            draft.drop("Firm trips", row)
    unbook(draft, rounds)
    if trips is None:
        draft.put_setting("Frozen until", None)
    return draft.finish()


def move(tables: Tables, trip: Trip, to: int | date, already_there: int = 0, plan: Sheets | None = None) -> Tables:
    """Forbids a dispatch, and books its trips in another period, beside any that the plan has `already_there`."""
    book = CheckedBook(tables)
    if route := find_round(book, trip.route, trip.vehicle, plan):
        return _move_round(book, route, trip, book.find_period(to), already_there)
    old, new = _key(book, trip), _key(book, trip._replace(period=to))
    if old == new:
        return _with_trips(BookEdit(book), {new: trip.trips})
    firm = book.number("Firm trips", book.row("Firm trips", *new), "Trips") or 0
    service = next(at for at in range(len(book.scenario.services)) if book.service_key(at) == new[:2])
    rides = book.scenario.rides
    if (
        book.scenario.max_trips[service, new[2]]
        and not ((rides["service"] == service) & (rides["period"] == new[2])).any()
    ):
        raise refusal(f"{trip.route} could carry nothing {when(book.scenario, new[2])}: its sites are closed.")
    return _with_trips(BookEdit(book), {old: 0, new: trip.trips + max(already_there, int(firm))})


def _move_round(book: CheckedBook, route: Service, trip: Trip, to: int, already_there: int) -> Tables:
    scenario, draft, leaves = book.scenario, BookEdit(book), book.find_period(trip.period)
    arrives = min(to + route.offsets[-1], scenario.periods)
    if scenario.closed[route.stops[0], to] or scenario.closed[list(route.stops[1:]), arrives].all():
        raise refusal(f"{trip.route} could carry nothing {when(scenario, to)}: its sites are closed.")
    if to == leaves:
        return _with_trips(draft, {}, {(route, to): trip.trips})
    unbook(draft, rows_booking(book, route, leaves))
    return _with_trips(draft, {}, {(route, to): trip.trips + already_there})


def freeze(tables: Tables, plan: Sheets, until: int | date) -> Tables:
    """Up to and including a period, the plan's trips leave and no others. `plan` is its sheets."""
    book = CheckedBook(tables)
    last, draft = book.find_period(until), BookEdit(book)
    last = max(last, book.period(book.setting("Frozen until")) or 0)
    draft.put_setting("Frozen until", book.scenario.period_cell(last))
    listed, made, firm_rounds = {}, Counter[tuple[Service, int]](), set(booked(book).values())
    # What the planner has made firm or forbidden since that plan was made stands.
    for route, period, trips in _dispatches(book, plan):
        if period > last:
            continue
        if route.kind is RouteKind.LISTED:
            if book.row("Firm trips", *(key := (book.find("Routes", route.route), route.vehicle, period))) is None:
                listed[key] = trips
        elif (route.vehicle, route.stops, period) not in firm_rounds:
            made[route, period] += trips
    return _with_trips(draft, listed, made)


def planned_trips(tables: Tables, plan: Sheets, trip: Trip) -> int:
    """How many trips the plan, given as its sheets, sends on this dispatch."""
    book = CheckedBook(tables)
    made, period = find_round(book, trip.route, trip.vehicle, plan), book.find_period(trip.period)

    def is_meant(route: Service) -> bool:
        if made:
            return (route.kind, route.vehicle, route.stops) == (made.kind, made.vehicle, made.stops)
        return (book.names["Routes"].find(route.route), route.vehicle) == key

    key = None if made else _key(book, trip)[:2]
    return sum(trips for route, leaves, trips in _dispatches(book, plan) if leaves == period and is_meant(route))


def _dispatches(book: CheckedBook, sheets: Sheets) -> list[tuple[Service, int, int]]:
    plan = plan_from_sheets(book.scenario, sheets)
    return [(plan.routes[service], period, trips) for service, period, trips in plan.dispatches.tolist()]


def _key(book: CheckedBook, trip: Trip) -> tuple[int, int, int]:
    if book.scenario.makes_routes and book.names["Routes"].find(trip.route) < 0:
        raise refusal(
            f"{quoted(trip.route)} by {quoted(trip.vehicle)} is not in Routes, Firm rounds or the plan given. "
            "A round may also be named by its stops, such as Depot > Shop 4 > Shop 9."
        )
    route, vehicle = book.find("Routes", trip.route), book.find("Vehicles", trip.vehicle)
    if not any(key[:2] == (route, vehicle) for key in book.keys("Routes")):
        raise refusal(f"Routes has no row for {quoted(trip.route)} with {quoted(trip.vehicle)}.")
    return route, vehicle, book.find_period(trip.period)


def _with_trips(
    draft: BookEdit,
    counts: Mapping[tuple[int, int, int], int],
    rounds: Mapping[tuple[Service, int], int] | None = None,
) -> Tables:
    book = draft.book
    services = {book.service_key(at): each for at, each in enumerate(book.scenario.services)}
    listed = {(services[key[:2]], key[2]): trips for key, trips in counts.items()}
    tables = Bookings(draft.finish(), book.scenario).with_trips({**listed, **(rounds or {})})
    try:
        build(tables)
    except InputError as error:  # the edit is refused, so its cells will never exist: name the trips instead
        edited = CheckedBook(tables, book.scenario)
        raise InputError(_about_trip(edited, each) for each in error.problems if each.is_error) from None
    return tables


def _about_trip(book: CheckedBook, problem: Problem) -> Problem:
    if problem.table == "Firm rounds" and problem.row is not None:
        vehicle, stops, day = (book.values(problem.table, name)[problem.row] for name in ("Vehicle", "Stops", "Period"))
        return Problem(f"{vehicle} on {stops} {when(book.scenario, book.period(day) or 0)}: {problem.message}")
    if problem.table != "Firm trips" or problem.row is None:
        return problem
    route, vehicle, period = (part or 0 for part in book.keys("Firm trips")[problem.row])
    trip = f"{book.scenario.vehicles[vehicle]} on {book.names['Routes'].spelt[route]} {when(book.scenario, period)}"
    return Problem(f"{trip}: {problem.message}")
