"""Which limits are worth raising? Those that the plan comes close to, ranked by what a little more would save."""

import math
from dataclasses import dataclass, replace
from typing import Unpack

import pandas as pd

from solver.analysis.book import CheckedBook
from solver.analysis.changes import Change, Obstacle
from solver.analysis.jobs import Jobs, Running
from solver.analysis.limits import TRIP_LIMITS, Limit, list_limits, peak, plan_usage, raised
from solver.analysis.pricing import Price, Question, check_plan, find_prices, with_rounded
from solver.analysis.round_limits import Raised, limits_of_rounds
from solver.analysis.words import bullets, counted, money
from solver.plan.plan import Plan
from solver.scenario.problems import Problem
from solver.scenario.scenario import Scenario
from solver.scenario.tables import Tables
from solver.scenario.tolerances import ROUNDING

SECONDS = 30.0
MOST_LIMITS = 24
STEP = 0.1


@dataclass(frozen=True)
class LimitPrice:
    name: str
    now: float
    used: float  # in the busiest period
    raised: float
    change: Change
    problem: Problem  # the change in words, at its cell
    price: Price


@dataclass(frozen=True)
class LimitPrices:
    scenario: Scenario
    prices: tuple[LimitPrice, ...]  # the largest saving first
    untried: int  # limits that the plan is further from

    def table(self) -> pd.DataFrame:
        rows = [
            (
                *(each.name, each.problem.cell, each.now, each.used, each.raised),
                *(each.price.amount, each.price.low, each.price.high, each.price.certainty, each.price.how),
            )
            for each in self.prices
        ]
        columns = ["Limit", "Cell", "Now", "Most used", "Raised to", "Saving", "Least", "Most", "Certainty", "How"]
        return with_rounded(pd.DataFrame(rows, columns=columns), "Most used", "Saving", "Least", "Most")

    def sheets(self) -> dict[str, pd.DataFrame]:
        return {"Limits worth raising": self.table()}

    @property
    def text(self) -> str:
        found = [
            f"{each.problem} That saves {money(self.scenario, each.price.amount)} ({each.price.certainty})."
            for each in self.prices
            if each.price.amount
        ]
        tried = sum(each.price.searches > 0 for each in self.prices)
        if not self.prices:
            return "This scenario has no limits to raise."
        if not tried:
            return "The time ran out before any limit was tried. Allow more time."
        lines = ["Limits worth raising:", *bullets(found)] if found else ["No limit was found worth raising."]
        return "\n".join([*lines, f"Tried: {tried:,} of {counted(len(self.prices) + self.untried, 'limit')}."])


def price_limits(
    tables: Tables,
    plan: Plan,
    *,
    most: int = MOST_LIMITS,
    seconds: float = SECONDS,
    **running: Unpack[Running],
) -> LimitPrices:
    """Each limit is raised alone, by a tenth and by at least one unit or trip."""
    jobs = Jobs(seconds, **running)
    book = CheckedBook(tables)
    scenario = book.scenario
    check_plan(scenario, plan)
    used = plan_usage(scenario, plan)

    def pressure(limit: Limit) -> float:
        """Periods at the limit count in full, and the others less and less."""
        taken = used[limit.obstacle][limit.owner][list(limit.periods)]
        return float(((taken / limit.value) ** 8).sum()) if limit.value else 0.5

    def higher(limit: Limit) -> Raised:
        value, where = limit.value + _step(limit, a_load), limit.owner if _is_at_retailer(scenario, limit) else None
        change, question = limit.raise_to(book, value), Question(_raised(book, limit, value), True, where)
        return Raised(pressure(limit), limit.name(book), limit.value, peak(limit, used), value, change, question)

    limits = sorted(
        (each for each in list_limits(book) if each.obstacle is not Obstacle.FIRM), key=pressure, reverse=True
    )
    a_load = plan.shipments["quantity"].sum() / max(1, plan.dispatches["trips"].sum())
    of_rounds = list(limits_of_rounds(book, plan))
    tried = sorted([*map(higher, limits[:most]), *of_rounds], key=lambda each: -each.pressure)[:most]
    with jobs:
        prices = find_prices(jobs, "Trying higher limits", scenario, plan, [each.question for each in tried])
    found = []
    for each, price in zip(tried, prices, strict=True):
        problem = replace(each.change.blames.problem(tables, each.change.text), is_error=False)
        found.append(LimitPrice(each.name, each.now, each.used, each.value, each.change, problem, price))
    found.sort(key=lambda each: -(each.price.amount or 0))
    return LimitPrices(scenario, tuple(found), len(limits) + len(of_rounds) - len(tried))


def _step(limit: Limit, a_load: float) -> float:
    """A tenth of nothing is nothing, so a limit of 0 gets room for an average load."""
    counts_trips = limit.obstacle in (*TRIP_LIMITS, Obstacle.DELIVERIES)
    return max(1, math.ceil(STEP * limit.value * (1 - ROUNDING) if limit.value or counts_trips else a_load))


def _is_at_retailer(scenario: Scenario, limit: Limit) -> bool:
    return (
        limit.obstacle in (Obstacle.RECEIVING, Obstacle.DELIVERIES, Obstacle.SHELF)
        and limit.owner[0] in scenario.retailers
    )


def _raised(book: CheckedBook, limit: Limit, value: float) -> Scenario:
    scenario = book.scenario
    if limit.obstacle is not Obstacle.MAX_TRIPS:
        return raised(scenario, limit, value)
    most, key = scenario.max_trips.copy(), book.service_key(limit.owner[0])
    for period in limit.periods:  # firm and frozen dispatches stay as they are
        if period > scenario.frozen_until and book.row("Firm trips", *key, period) is None:
            most[limit.owner[0], period] = value
    return replace(scenario, max_trips=most)
