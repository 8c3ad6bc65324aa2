"""Settles by local search what the elastic model leaves open in a large scenario: whole trips and single loads.

A plan that the search finds shows that a change is enough. One that it does not find proves nothing.
"""

import math
from collections.abc import Collection
from dataclasses import replace
from typing import cast

import numpy as np

from solver.analysis.book import CheckedBook
from solver.analysis.changes import Change, Obstacle, apply_changes
from solver.analysis.checks import duties
from solver.analysis.jobs import compile_search
from solver.analysis.limits import TRIP_LIMITS, Limit, list_limits, peak, plan_usage, raised
from solver.plan.audit import audit
from solver.plan.plan import Plan
from solver.plan.records import group
from solver.scenario.check import build
from solver.scenario.scenario import Floats, RouteKind, Scenario
from solver.scenario.tables import Tables

MOVES, FEWEST_MOVES = 6000, 20
USUAL_LINES = 50  # of a retailer in a period. A move takes longer with more, so fewer are made.
HALVINGS = 4
HEADROOM = (1, 1.05, 1.25)


def with_headroom(tables: Tables, changes: tuple[Change, ...]) -> tuple[Change, ...] | None:
    """The changes, if a plan turns up after them. Whole loads may need raised limits to be a little higher still."""
    book = CheckedBook(tables)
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


def trips_needed(book: CheckedBook, allowed: Collection[Obstacle]) -> list[Change] | None:
    """The raises of limits on trips with which a plan turns up, or None if none does."""
    scenario = _counting_trips(book.scenario)
    limits = [limit for limit in list_limits(book) if limit.obstacle in TRIP_LIMITS]
    for kinds in (set(TRIP_LIMITS) - {Obstacle.FIRM}, set(TRIP_LIMITS)):  # what is firm gives way last
        loose = kinds.intersection(allowed)
        if plan := _search(_with_more_trips(scenario, limits, loose, math.inf), None):
            break
    else:
        return None
    used = plan_usage(scenario, plan)
    too_few, enough = 0, int(max((peak(limit, used) - limit.value for limit in limits), default=0))
    for _ in range(HALVINGS):
        if (more := (too_few + enough) // 2) == too_few:
            break
        found = _search(_with_more_trips(scenario, limits, loose, more), plan)
        plan, too_few, enough = (found, too_few, more) if found else (plan, more, enough)
    used = plan_usage(scenario, plan)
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
    costs = (
        "unit_cost",
        "volume_cost",
        "weight_cost",
        "handling_cost",
        "price",
        "holding_cost",
        "early_penalty",
        "late_penalty",
    )
    free = {name: 0 * getattr(scenario, name) for name in costs}
    for name in ("order_unmet", "outside_penalty", "safety_penalty"):
        free[name] = np.where(np.isinf(getattr(scenario, name)), np.inf, 0)[()]
    rounds = tuple(replace(each, trip_cost=100.0, km_cost=0.01, stop_cost=0.0) for each in scenario.rounds)
    return replace(scenario, rounds=rounds, trip_cost=np.full(scenario.trip_cost.shape, 100.0), **free)


def _with_more_trips(scenario: Scenario, limits: list[Limit], kinds: set[Obstacle], more: float) -> Scenario:
    listed = np.array([service.kind is RouteKind.LISTED for service in scenario.services], bool)
    most = np.where(scenario.runs & listed[:, None], np.inf, scenario.max_trips)
    for limit in limits:
        value = limit.value + (more if limit.obstacle in kinds else 0)
        if limit.obstacle in (Obstacle.MAX_TRIPS, Obstacle.FIRM):
            at = limit.owner[0], list(limit.periods)
            most[at] = np.minimum(most[at], value)
        else:
            scenario = raised(scenario, limit, value)
    return replace(scenario, max_trips=most)


def _search(scenario: Scenario, start: Plan | None) -> Plan | None:
    from solver.search.replanning import replan

    compile_search()
    lines = len(scenario.orders) / max(1, len(group(scenario.orders["retailer"], scenario.orders["due"])[0]))
    plan = replan(scenario, start, moves=max(FEWEST_MOVES, int(MOVES / max(1, lines / USUAL_LINES) ** 2)))
    return plan if plan and not audit(scenario, plan) else None
