"""The planner's own decisions about trips, as edits of the Firm trips sheet. Each gives new, valid tables."""

from collections.abc import Iterable, Mapping
from datetime import date
from typing import NamedTuple

import pandas as pd

from solver.analysis.book import BookEdit, CheckedBook, Key, refusal
from solver.analysis.words import period_cell, when
from solver.plan.decisions import decisions
from solver.plan.sheets import plan_from_sheets
from solver.scenario.check import build
from solver.scenario.names import quoted
from solver.scenario.problems import InputError, Problem
from solver.scenario.tables import Tables


class Trip(NamedTuple):
    route: str
    vehicle: str
    period: int | date
    trips: int = 1


def make_firm(tables: Tables, trips: Iterable[Trip]) -> Tables:
    """Exactly so many trips leave. This also adds a trip that the plan lacks, and 0 trips forbids one."""
    book = CheckedBook(tables)
    return _with_trips(BookEdit(book), {_key(book, trip): trip.trips for trip in trips})


def forbid(tables: Tables, trips: Iterable[Trip]) -> Tables:
    return make_firm(tables, [trip._replace(trips=0) for trip in trips])


def release(tables: Tables, trips: Iterable[Trip] | None = None) -> Tables:
    """Leaves these dispatches to the solver again. With none named, nothing stays firm or frozen."""
    book = CheckedBook(tables)
    draft, keys = BookEdit(book), None if trips is None else {_key(book, trip) for trip in trips}
    for row, key in enumerate(book.keys("Firm trips")):
        if keys is None or key in keys:
            draft.drop("Firm trips", row)
    if keys is None:
        draft.put_setting("Frozen until", None)
    return draft.finish()


def move(tables: Tables, trip: Trip, to: int | date, already_there: int = 0) -> Tables:
    """Forbids a dispatch, and books its trips in another period, beside any that the plan has `already_there`."""
    book = CheckedBook(tables)
    old, new = _key(book, trip), _key(book, trip._replace(period=to))
    if old == new:
        return _with_trips(BookEdit(book), {new: trip.trips})
    booked = book.number("Firm trips", book.row("Firm trips", *new), "Trips") or 0
    service = next(at for at in range(len(book.scenario.services)) if book.service_key(at) == new[:2])
    rides = book.scenario.rides
    if (
        book.scenario.max_trips[service, new[2]]
        and not ((rides["service"] == service) & (rides["period"] == new[2])).any()
    ):
        raise refusal(f"{trip.route} could carry nothing {when(book.scenario, new[2])}: its sites are closed.")
    return _with_trips(BookEdit(book), {old: 0, new: trip.trips + max(already_there, int(booked))})


def freeze(tables: Tables, plan: Mapping[str, pd.DataFrame], until: int | date) -> Tables:
    """Up to and including a period, the plan's trips leave and no others. `plan` is its sheets."""
    book = CheckedBook(tables)
    last, draft = book.find_period(until), BookEdit(book)
    last = max(last, book.period(book.setting("Frozen until")) or 0)
    draft.put_setting("Frozen until", period_cell(book.scenario, last))
    planned = {
        (*book.service_key(service), period): trips
        for service, period, trips in _dispatches(book, plan)
        if period <= last
    }
    # What the planner has made firm or forbidden since that plan was made stands.
    return _with_trips(draft, {key: trips for key, trips in planned.items() if book.row("Firm trips", *key) is None})


def planned_trips(tables: Tables, plan: Mapping[str, pd.DataFrame], trip: Trip) -> int:
    """How many trips the plan, given as its sheets, sends on this dispatch."""
    book = CheckedBook(tables)
    key, sent = _key(book, trip), _dispatches(book, plan)
    return sum(trips for service, period, trips in sent if (*book.service_key(service), period) == key)


def _dispatches(book: CheckedBook, plan: Mapping[str, pd.DataFrame]) -> list[tuple[int, int, int]]:
    sent = decisions(book.scenario, plan_from_sheets(book.scenario, plan)).dispatches
    return sent[sent["service"] < len(book.scenario.services)].tolist()


def _key(book: CheckedBook, trip: Trip) -> tuple[int, int, int]:
    route, vehicle = book.find("Routes", trip.route), book.find("Vehicles", trip.vehicle)
    if not any(key[:2] == (route, vehicle) for key in book.keys("Routes")):
        raise refusal(f"Routes has no row for {quoted(trip.route)} with {quoted(trip.vehicle)}.")
    return route, vehicle, book.find_period(trip.period)


def _with_trips(draft: BookEdit, counts: Mapping[tuple[int, int, int], int]) -> Tables:
    book = draft.book
    routes, vehicles = book.names["Routes"].spelt, book.scenario.vehicles
    for key, trips in counts.items():
        cells = {"Route": routes[key[0]], "Vehicle": vehicles[key[1]], "Period": period_cell(book.scenario, key[2])}
        draft.put("Firm trips", book.row("Firm trips", *key), cells | {"Trips": int(trips)})
    tables = draft.finish()
    try:
        build(tables)
    except InputError as error:  # the edit is refused, so its cells will never exist: name the trips instead
        keys = CheckedBook(tables, book.scenario).keys("Firm trips")
        raise InputError(_about_trip(book, keys, each) for each in error.problems if each.is_error) from None
    return tables


def _about_trip(book: CheckedBook, keys: list[Key], problem: Problem) -> Problem:
    if problem.table != "Firm trips" or problem.row is None:
        return problem
    route, vehicle, period = (part or 0 for part in keys[problem.row])
    trip = f"{book.scenario.vehicles[vehicle]} on {book.names['Routes'].spelt[route]} {when(book.scenario, period)}"
    return Problem(f"{trip}: {problem.message}")
