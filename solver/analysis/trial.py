"""Settles by local search what the elastic model leaves open in a large scenario: whole trips and single loads.

A plan that the search finds shows that a change is enough. One that it does not find proves nothing.
"""

import math
from collections.abc import Collection
from dataclasses import replace
from typing import cast

import numpy as np

from solver.analysis.book import Book
from solver.analysis.changes import Change, Obstacle, apply_changes
from solver.analysis.checks import duties
from solver.analysis.jobs import compile_search
from solver.analysis.limits import TRIP_LIMITS, Limit, list_limits, peak, usage
from solver.plan.audit import audit
from solver.plan.decisions import decisions
from solver.plan.plan import Plan
from solver.scenario.check import build
from solver.scenario.scenario import Floats, Scenario
from solver.scenario.tables import Tables

MOVES = 6000
HALVINGS = 4
HEADROOM = (1, 1.05, 1.25)


def with_headroom(tables: Tables, changes: tuple[Change, ...]) -> tuple[Change, ...] | None:
    """The changes, if a plan turns up after them. Whole loads may need raised limits to be a little higher still."""
    book = Book(tables)
    limits = {limit.place: limit for limit in list_limits(book)}
    for factor in HEADROOM if any(change.blames in limits for change in changes) else HEADROOM[:1]:
        wider = tuple(
            limit.raise_to(book, math.ceil(factor * cast(float, change.cells[limit.place.column])))
            if (limit := limits.get(change.blames)) and factor > 1
            else change
            for change in changes
        )
        if _search(_counting_trips(build(apply_changes(tables, wider))[0]), None):
            return wider
    return None


def trips_needed(book: Book, allowed: Collection[Obstacle]) -> list[Change] | None:
    """The raises of limits on trips with which a plan turns up, or None if none does."""
    scenario = _counting_trips(book.scenario)
    limits = [limit for limit in list_limits(book) if limit.obstacle in TRIP_LIMITS]
    for kinds in ({Obstacle.FLEET, Obstacle.MAX_TRIPS}, set(TRIP_LIMITS)):  # what is firm gives way last
        loose = kinds.intersection(allowed)
        if plan := _search(_with_more_trips(scenario, limits, loose, math.inf), None):
            break
    else:
        return None
    used = usage(scenario, *decisions(scenario, plan)[:2])
    too_few, enough = 0, int(max((peak(limit, used) - limit.value for limit in limits), default=0))
    for _ in range(HALVINGS):
        if (more := (too_few + enough) // 2) == too_few:
            break
        found = _search(_with_more_trips(scenario, limits, loose, more), plan)
        plan, too_few, enough = (found, too_few, more) if found else (plan, more, enough)
    used = usage(scenario, *decisions(scenario, plan)[:2])
    return [limit.raise_to(book, peak(limit, used)) for limit in limits if peak(limit, used) > limit.value]


def left_out(scenario: Scenario) -> Floats | None:
    """For each order, the units that the search could not fit in."""
    free = _counting_trips(scenario)
    plan = _search(replace(free, order_unmet=np.where(np.isinf(scenario.order_unmet), 1000.0, 0)), None)
    if plan is None:
        return None
    unmet = {order[:3]: order[3] for order in plan.unmet.tolist()}
    return duties(scenario).must * np.array([unmet.get(order[:3], 0.0) for order in scenario.orders.tolist()])


def _counting_trips(scenario: Scenario) -> Scenario:
    """Nothing costs but trips, so that the search uses as few as it can."""
    costs = ("unit_cost", "price", "holding_cost", "early_penalty", "late_penalty")
    free = {name: 0 * getattr(scenario, name) for name in costs}
    for name in ("order_unmet", "outside_penalty", "safety_penalty"):
        free[name] = np.where(np.isinf(getattr(scenario, name)), np.inf, 0)[()]
    return replace(scenario, trip_cost=np.full(scenario.trip_cost.shape, 100.0), **free)


def _with_more_trips(scenario: Scenario, limits: list[Limit], kinds: set[Obstacle], more: float) -> Scenario:
    most = np.where(scenario.runs, np.inf, 0)
    for limit in limits:
        if limit.obstacle is not Obstacle.FLEET:
            at = limit.owner[0], list(limit.periods)
            most[at] = np.minimum(most[at], limit.value + (more if limit.obstacle in kinds else 0))
    return replace(scenario, max_trips=most, fleet=scenario.fleet + (more if Obstacle.FLEET in kinds else 0))


def _search(scenario: Scenario, start: Plan | None) -> Plan | None:
    from solver.search.replanning import replan

    compile_search()
    plan = replan(scenario, start, moves=MOVES)
    return plan if plan and not audit(scenario, plan) else None
