"""The limits on a single round that a plan comes close to: its hours, km and stops, and the sites' closing times."""

import math
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from solver.analysis.book import CheckedBook
from solver.analysis.changes import Change, Obstacle, Place, plain, rows_of
from solver.analysis.pricing import Question
from solver.analysis.words import figure
from solver.plan.plan import Plan
from solver.scenario.pricing import timetable
from solver.scenario.scenario import RouteKind
from solver.scenario.times import DAY, clock, time_cell

STEP, LONGER_OPEN = 0.1, 60  # a share of the limit; minutes


class Raised(NamedTuple):
    """A limit, with a higher value to try."""

    pressure: float  # about how often the plan is at it
    name: str
    now: float
    used: float
    value: float
    change: Change
    question: Question


def limits_of_rounds(book: CheckedBook, plan: Plan) -> Iterator[Raised]:
    scenario = book.scenario
    lengths, arrivals = defaultdict(list), defaultdict(list)
    for service, _, _ in plan.dispatches.tolist():
        if (route := plan.routes[service]).kind is RouteKind.ROUND:
            day, terms = timetable(scenario, route), scenario.rounds[route.terms]
            lengths[route.terms].append((day.minutes / 60, day.km, len(route.stops) - 1))
            calls = [*zip(route.stops[1:], day.arrives[1:], strict=True), *[(terms.base, day.end)] * terms.returns]
            for site, minute in () if terms.transit else calls:
                arrivals[site].append(minute)
    for at in range(len(scenario.rounds)):
        yield from _of_terms(book, at, np.reshape(lengths[at], (-1, 3)))
    for site in np.flatnonzero(scenario.closes < DAY).tolist() if scenario.rounds else ():
        yield _of_site(book, site, np.array(arrivals[site]))


def _of_terms(book: CheckedBook, at: int, lengths: np.ndarray) -> Iterator[Raised]:
    scenario, terms = book.scenario, book.scenario.rounds[at]
    columns = (("Max hours", "max_minutes", 60, 0.25), ("Max km", "max_km", 1, 1), ("Max stops", "max_stops", 1, 1))
    for (column, field, scale, unit), used in zip(columns, lengths.T, strict=True):
        if not 0 < (now := getattr(terms, field) / scale) < math.inf:
            continue
        value = round(now + unit * math.ceil(STEP * now / unit - 1e-9), 6)
        name = f"{column} of {scenario.vehicles[terms.vehicle]} at {book.site_names[terms.base]}"
        text, place = f"Raise the {name} from {figure(now)} to {figure(value)}.", Place("Rounds", terms.row, column)
        change = Change(Obstacle.HOURS, text, place, "Rounds", (terms.row,), {column: plain(value)})
        rounds = (*scenario.rounds[:at], replace(terms, **{field: value * scale}), *scenario.rounds[at + 1 :])
        pressure, question = float(((used / now) ** 8).sum()), Question(replace(scenario, rounds=rounds), True)
        yield Raised(pressure, name, now, float(used.max(initial=0)), value, change, question)


def _of_site(book: CheckedBook, site: int, arrivals: np.ndarray) -> Raised:
    """Its figures are hours after midnight."""
    scenario, row = book.scenario, book.row("Sites", site)
    now, closes = float(scenario.closes[site]), scenario.closes.copy()
    closes[site] = value = min(DAY, math.ceil(now) + LONGER_OPEN)
    text = f"Keep {book.site_names[site]} open until {clock(value)} instead of {clock(now)}."
    change = Change(
        Obstacle.HOURS, text, Place("Sites", row, "Closes"), "Sites", rows_of(row), {"Closes": time_cell(60 * value)}
    )
    # A retailer that no round calls at may be out of reach in its hours.
    pressure = float(np.exp(np.minimum(arrivals - now, 0) / LONGER_OPEN).sum()) if len(arrivals) else 0.3
    question = Question(replace(scenario, closes=closes), True, (site,) if site in scenario.retailers else None)
    name = f"closing hour of {book.site_names[site]}"
    return Raised(pressure, name, now / 60, float(arrivals.max(initial=0)) / 60, value / 60, change, question)
