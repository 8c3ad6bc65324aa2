"""Better routes: which multi-stop routes that the planner has not listed would pay, and how much."""

import math
from collections import Counter
from collections.abc import Collection, Iterable, Mapping
from dataclasses import dataclass, replace
from functools import partial
from typing import NamedTuple, Unpack

import numpy as np
import pandas as pd

from solver.analysis.book import CheckedBook, refusal
from solver.analysis.jobs import Jobs, Running, Stopped
from solver.analysis.km_tariffs import KmTariff, fit_tariffs
from solver.analysis.new_routes import (
    NewRoute,
    as_routes,
    design_rounds,
    direct_routes,
    through_warehouses,
    with_rounds,
)
from solver.analysis.pricing import Price, Question, check_plan, find_prices, with_rounded
from solver.analysis.searching import Searched
from solver.analysis.words import bullets, counted, money
from solver.plan.plan import Plan
from solver.plan.sheets import plan_from_sheets, plan_sheets
from solver.scenario.check import build
from solver.scenario.names import name_key
from solver.scenario.scenario import Scenario
from solver.scenario.tables import Tables, copy_tables
from solver.search.options import NoPlanFound, Options, SolverCrashed
from solver.search.solve import solve

SECONDS = 45.0
MOST_DROPS, LIMIT_ON_DROPS = 3, 6
MOST_ROUTES = 20
# Of the time: designing rounds; planning with them all, and then with the most used. The rest prices each alone.
DESIGN, STAGES = (0.0, 0.2), ((0.2, 0.5), (0.5, 0.7))


@dataclass(frozen=True)
class Suggestion:
    route: NewRoute
    trips: int  # in the plan that has all the suggestions
    price: Price  # what it saves as the only new route


@dataclass(frozen=True)
class Suggestions:
    scenario: Scenario
    suggestions: tuple[Suggestion, ...]  # the largest saving first
    tariffs: Mapping[str, KmTariff]
    saving: float = 0.0  # with all of them
    without: Plan | None = None  # the plan that the same effort finds for the scenario as it is
    together: Mapping[str, pd.DataFrame] | None = None  # the sheets of the plan with all of them

    def numbered(self, numbers: Iterable[int] | None = None) -> list[NewRoute]:
        """The routes with these numbers in the table, or all of them."""
        routes = dict(enumerate((each.route for each in self.suggestions), 1))
        chosen = list(routes if numbers is None else numbers)
        if unknown := [number for number in chosen if number not in routes]:
            raise refusal(f"No suggested route has the number {unknown[0]}.")
        return [routes[number] for number in chosen]

    def table(self) -> pd.DataFrame:
        rows = [
            (
                *(number, each.route.name, each.route.rows[0]["Stops"], round(each.route.kilometres)),
                ", ".join(f"{row['Vehicle']} {row['Trip cost']:,}" for row in each.route.rows),
                *(each.trips, each.price.amount, each.price.low, each.price.high, each.price.certainty),
            )
            for number, each in enumerate(self.suggestions, 1)
        ]
        columns = ["Number", "Route", "Stops", "Kilometres", "Trip costs", "Trips", "Saving alone", "Least", "Most"]
        return with_rounded(pd.DataFrame(rows, columns=[*columns, "Certainty"]), "Kilometres", *columns[-3:])

    def sheets(self) -> dict[str, pd.DataFrame]:
        rates = [(name, each.fixed, each.per_km, each.per_stop, each.error) for name, each in self.tariffs.items()]
        columns = ["Vehicle", "Cost a trip", "Cost a kilometre", "Cost a further stop", "Error share"]
        return {"Suggested routes": self.table(), "Tariffs assumed": pd.DataFrame(rates, columns=columns)}

    @property
    def text(self) -> str:
        if not self.tariffs:
            return "Every search designs this scenario's rounds, as Rounds allows. There are no routes to add."
        if not self.suggestions:
            return "No further multi-stop route was found to pay."
        lines = [
            f"{number}. {each.route.rows[0]['Stops']}: "
            f"{'not priced' if each.price.amount is None else money(self.scenario, each.price.amount)} alone "
            f"({each.price.certainty})"
            for number, each in enumerate(self.suggestions, 1)
        ]
        head = f"{counted(len(lines), 'new route')} would save {money(self.scenario, self.saving)} in all:"
        error = max(each.error for each in self.tariffs.values())
        doubt = f" It misses your listed costs by up to {error:.0%}." if error > 0.05 else ""
        return "\n".join(
            [head, *bullets(lines, len(lines)), f"Trip costs come from a tariff by distance: ask for quotes.{doubt}"]
        )


def accept_routes(tables: Tables, routes: Iterable[NewRoute]) -> Tables:
    """The tables with the routes in Routes. One that is there already is left as it is."""
    accepted = copy_tables(tables)
    listed = set(map(name_key, tables["Routes"].values("Route")))
    for route in routes:
        for row in () if name_key(route.name) in listed else route.rows:
            accepted["Routes"].append(row)
        listed.add(name_key(route.name))
    return accepted


def suggest_routes(
    tables: Tables,
    plan: Plan,
    *,
    most_drops: int = MOST_DROPS,
    most_km: float = math.inf,
    most: int = MOST_ROUTES,
    per_stop: float | None = None,
    seconds: float = SECONDS,
    **running: Unpack[Running],
) -> Suggestions:
    """`most_drops` counts the stops after the first, and `most_km` includes the way back."""
    jobs, book = Jobs(seconds, **running), CheckedBook(tables)
    scenario = book.scenario
    check_plan(scenario, plan)
    if not 2 <= most_drops <= LIMIT_ON_DROPS:
        raise refusal(f"A suggested route can have from 2 to {LIMIT_ON_DROPS} stops after its first.")
    if not (most_km > 0 and most > 0 and 0 <= (per_stop or 0) < math.inf and seconds < math.inf):
        raise refusal("The length, the number of routes and the time must be above 0, and no cost negative.")
    rates = fit_tariffs(scenario, per_stop)
    direct = direct_routes(scenario, rates)
    stops = through_warehouses(scenario, direct, rates, most_drops, most_km)
    has_shops = any(site in scenario.retailers for _, site in direct)
    if not (stops or has_shops) and scenario.rounds:
        return Suggestions(scenario, (), {})
    if not rates and scenario.makes_routes:
        raise refusal("Routes are priced from those that you list. Or add a row to Rounds, and solve.", "Routes")
    if not rates or np.isnan(scenario.coordinates).all():
        raise refusal("Routes are suggested from distances. Fill in Latitude and Longitude.", "Sites")
    nothing = Suggestions(scenario, (), {scenario.vehicles[vehicle]: each for vehicle, each in rates.items()})
    if not (stops or has_shops):
        return nothing
    with jobs:
        jobs.load()
        jobs.compile_search()
        if has_shops:
            stops = _design(jobs, with_rounds(scenario, direct, rates, most_drops, most_km)) + stops
        routes = as_routes(book, stops, direct, rates, most_km)
        if not routes or not (tried := _try_together(jobs, book, plan, routes, most)).routes:
            return nothing
        routes, wide, without, together = tried
        only = partial(_with_only, {each.route for each in scenario.services})
        questions = [
            Question(wide, True, _retailers(wide, route.stops), change=partial(only, [route.name])) for route in routes
        ]
        share = (STAGES[-1][1], 1)
        prices = find_prices(jobs, "Pricing each route", only([], wide), without, questions, share)
    trips = _trips_by_route(together)
    # Where the routes gain little, the long searches' noise can hide what a search near one route has found.
    pairs = [(without, together), *((each.without, each.changed) for each in prices if each.without and each.changed)]
    without, together = max(pairs, key=lambda pair: pair[0].cost - pair[1].cost)
    if together.cost_above(without) >= 0:
        return nothing
    used = _trips_by_route(together)
    paying = [
        Suggestion(route, trips[route.name], price)
        for route, price in zip(routes, prices, strict=True)
        if used[route.name] or price.amount
    ]
    return replace(
        nothing,
        suggestions=tuple(sorted(paying, key=lambda each: -(each.price.amount or 0))),
        saving=without.cost - together.cost,
        without=without,
        together=plan_sheets(wide, together),
    )


class _Tried(NamedTuple):
    routes: list[NewRoute]  # those that `together` uses
    wide: Scenario  # with these routes, and perhaps others
    without: Plan
    together: Plan


def _design(jobs: Jobs, scenario: Scenario) -> list[tuple[int, ...]]:
    options = Options(_seconds_for(jobs, DESIGN), seed=jobs.seed, workers=jobs.workers)
    (rounds,) = jobs.run("Designing rounds", [partial(design_rounds, scenario, options)], DESIGN, options.time_limit)
    if rounds is None:
        raise _failure(jobs)
    return rounds


def _try_together(jobs: Jobs, book: CheckedBook, plan: Plan, routes: list[NewRoute], most: int) -> _Tried:
    """Plans with all the routes, and then with the most used. The scenario as it is gets the same effort."""
    start = replace(plan, bound=0.0)
    tried = _Tried(routes, book.scenario, start, start)
    for share in STAGES:
        wide = build(accept_routes(book.tables, routes))[0]
        start = plan_from_sheets(wide, plan_sheets(tried.wide, tried.together, details=False))
        each = _seconds_for(jobs, share) / (1 if jobs.workers > 1 else 2)
        options = Options(each, seed=jobs.seed, workers=max(1, jobs.workers // 2))
        calls = [partial(_search, wide, start, options), partial(_search, book.scenario, tried.without, options)]
        found, control = jobs.run("Planning with and without new routes", calls, share, each)
        if found is None or control is None:
            if share == STAGES[0] or jobs.stopped or len(tried.routes) > most:
                raise _failure(jobs)
            break
        trips = _trips_by_route(found)
        used = sorted(
            (each for each in routes if trips[each.name]), key=lambda each: -trips[each.name] * len(each.stops)
        )
        tried, routes = _Tried(used, wide, replace(control, bound=0.0), found), used[:most]
        if not used:
            break
    return tried


def _seconds_for(jobs: Jobs, share: tuple[float, float]) -> float:
    """A step that starts late is shortened, down to a half."""
    return max((share[1] - share[0]) * jobs.seconds / 2, share[1] * jobs.seconds - jobs.elapsed())


def _failure(jobs: Jobs) -> Exception:
    if jobs.stopped:
        return Stopped()
    if jobs.seconds_left():
        return SolverCrashed("The solver failed while it was trying new routes.")
    return NoPlanFound("The time ran out before the new routes had been tried. Allow more time.")


def _search(scenario: Scenario, start: Plan, options: Options) -> Plan:
    searched = Searched()
    return searched.confirm(solve(scenario, options, start=start, progress=searched))


def _trips_by_route(plan: Plan) -> Counter[str]:
    trips: Counter[str] = Counter()
    for service, _, count in plan.dispatches.tolist():
        trips[plan.routes[service].route] += count
    return trips


def _retailers(scenario: Scenario, stops: Iterable[int]) -> tuple[int, ...] | None:
    return tuple(site for site in stops if site in scenario.retailers) or None


def _with_only(listed: Collection[str], new: Collection[str], wide: Scenario) -> Scenario:
    offered = np.array([each.route in listed or each.route in new for each in wide.services])
    return replace(wide, runs=wide.runs & offered[:, None], max_trips=np.where(offered[:, None], wide.max_trips, 0))
