"""Carries out the commands that explain a plan or change it. An answer goes to standard output."""

import argparse
import time
from collections.abc import Iterator, Mapping
from contextlib import contextmanager, nullcontext
from datetime import date
from functools import cached_property
from pathlib import Path
from typing import Any

from pandas import DataFrame

from solver.analysis import baseline as baselines
from solver.analysis import bottlenecks, comparison, diagnosis, firm, reasons, replanning, rolling, suggestions, windows
from solver.analysis.book import CheckedBook
from solver.analysis.cluster import dask_executor
from solver.analysis.jobs import Stopped, load_solver
from solver.analysis.pool import Pool
from solver.analysis.searching import search_options, seconds_left
from solver.analysis.variants import Variation
from solver.cli import FAILED, NO_PLAN_EXISTS, NO_PLAN_FOUND
from solver.cli.common import UsageError, check_output, load
from solver.cli.console import Console, answer, say
from solver.excel.plan_reader import read_plan_sheets
from solver.excel.plan_writer import write_plan
from solver.excel.saving import real_path, save_or_set_aside
from solver.excel.scenario_writer import write_scenario
from solver.plan.plan import Plan
from solver.plan.sheets import plan_from_sheets
from solver.scenario.cells import as_value, why_unusable
from solver.scenario.check import build
from solver.scenario.scenario import Scenario
from solver.scenario.schema import SHEETS
from solver.scenario.tables import Tables
from solver.search.solve import solve

POOLED = ("diagnose", "explain", "limits", "windows", "routes")


def run(args: argparse.Namespace) -> int:
    given = vars(args)
    outputs = [path for name in ("output", "save_scenario", "save_plan", "rest") if (path := given.get(name))]
    for path in outputs:
        check_output(path, [args.scenario, given.get("plan"), *given.get("against", ())])
    if len(set(map(real_path, outputs))) < len(outputs):
        raise UsageError("Two outputs cannot go to the same file.")
    if given.get("most") is not None and args.most < 1:
        raise UsageError("--most must be at least 1.")
    search_options(seconds=given.get("seconds"), seed=given.get("seed") or 0, workers=given.get("workers"))
    try:
        with _early_workers(args) as pool:
            question = _Question(args, pool)
            with question.console:
                return getattr(question, args.question)() or 0
    except Stopped as stopped:
        say(str(stopped))
        return FAILED


@contextmanager
def _early_workers(args: argparse.Namespace) -> Iterator[Pool]:
    """The first of them load the solver while this process reads."""
    pool = Pool(getattr(args, "workers", None))
    try:
        for _ in range(min(pool.size, 2) if args.question in POOLED else 0):
            pool.submit(load_solver)
        yield pool
    finally:
        pool.shutdown(wait=False)


class _Question:
    """A method for each command."""

    def __init__(self, args: argparse.Namespace, pool: Pool) -> None:
        self.args, self.pool, self.console = args, pool, Console()
        self.tables, self.scenario = load(args.scenario)
        self.began = time.monotonic()
        self.old = read_plan_sheets(args.plan) if getattr(args, "plan", None) else {}

    @cached_property
    def plan(self) -> Plan:
        return plan_from_sheets(self.scenario, self.old)

    def diagnose(self) -> int:
        args, keywords = self.args, self._keywords(diagnosis.SECONDS, seed=None)
        seconds = keywords["seconds"]
        keywords["seconds"] /= 2 if args.output else 1  # the plan gets the rest
        found = diagnosis.diagnose(self.tables, self.scenario, **keywords)
        self._print(found.text)
        if args.save_scenario and found.remedies:
            if not 1 <= args.choice <= len(found.remedies):
                raise UsageError(f"--choice must be between 1 and {len(found.remedies)}.")
            self._save(found.remedies[args.choice - 1].apply(self.tables), args.save_scenario)
        if args.output and not self.console.stop():
            scenario = build(found.servable)[0] if found.servable else self.scenario
            options = search_options(
                seconds=seconds_left(seconds, self.began), seed=args.seed or 0, workers=args.workers
            )
            plan = solve(scenario, options, progress=self.console.show_search, stop=self.console.stop)
            self._write(scenario, plan, found.sheets())
        return NO_PLAN_EXISTS if found.impossible else NO_PLAN_FOUND if found.remedies or not found.complete else 0

    def baseline(self) -> None:
        found = baselines.find_baseline(self.scenario, self.plan, **self._keywords(baselines.SECONDS))
        self._answer(found)
        if self.args.save_plan:
            save_or_set_aside(lambda path: write_plan(self.scenario, found.plan, path), self.args.save_plan)
            say(f"Wrote {self.args.save_plan}")

    def explain(self) -> None:
        args, book = self.args, CheckedBook(self.tables, self.scenario)
        lines = reasons.find_lines(book, args.order, args.retailer, args.product, args.due and _period(args.due))
        self._answer(
            reasons.explain_orders(self.tables, self.plan, lines, **self._keywords(reasons.SECONDS, most=args.most))
        )

    def limits(self) -> None:
        self._answer(
            bottlenecks.price_limits(self.tables, self.plan, **self._keywords(bottlenecks.SECONDS, most=self.args.most))
        )

    def windows(self) -> None:
        names, book = self.args.retailer, CheckedBook(self.tables, self.scenario)
        sites = [book.find_retailer(name) for name in names] if names else None
        self._answer(windows.price_windows(self.scenario, self.plan, sites, **self._keywords(windows.SECONDS)))

    def what_if(self) -> int:
        args = self.args
        variations = [
            *(Variation(demand=factor) for factor in args.demand),
            *(Variation(tariffs=factor) for factor in args.tariffs),
            *(Variation(close=(site,)) for site in args.close),
            *(Variation(drop=(vehicle,)) for vehicle in args.drop),
            *(Variation(early=periods) for periods in args.early),
            *(Variation(late=periods) for periods in args.late),
        ]
        variants: dict[str, Tables] = {}
        if args.together and variations:
            tables = self.tables
            for variation in variations:
                tables = variation.apply(tables)
            variants[", ".join(variation.name for variation in variations)] = tables
        else:
            variants = {variation.name: variation.apply(self.tables) for variation in variations}
        variants |= {str(path): load(path)[0] for path in args.against}
        if not variants:
            raise UsageError("Name at least one variant, such as --demand 1.1. See freightplan what-if --help.")
        with dask_executor(args.scheduler) if args.scheduler else nullcontext((None, args.workers)) as (pool, size):
            keywords = self._keywords(comparison.SECONDS, seconds=args.seconds, executor=pool, workers=size)
            found = comparison.what_if(self.tables, variants, self.old or None, **keywords)
        self._print(found.text)
        for side in found.sides:
            if side.plan:
                if args.output and side.name != comparison.BASE:
                    say(f"The scenario as it is has no plan, so the workbook holds that of {side.name}.")
                self._write(side.scenario, side.plan, found.sheets())
                return 0
        return NO_PLAN_FOUND

    def replan(self) -> None:
        args, tables = self.args, self.tables
        if args.freeze:
            tables = firm.freeze(tables, self.old, _period(args.freeze))
        if args.forbid or args.firm:
            trips = [_trip(*each) for each in args.firm] + [_trip(*each)._replace(trips=0) for each in args.forbid]
            tables = firm.make_firm(tables, trips, self.old)
        for route, vehicle, period, to in args.move:
            trip, there = _trip(route, vehicle, period), _trip(route, vehicle, to)
            trips_now, trips_there = (firm.planned_trips(tables, self.old, each) for each in (trip, there))
            if not trips_now:
                raise UsageError(f"The plan sends no {trip.vehicle} on {trip.route} then, so there is none to move.")
            tables = firm.move(tables, trip._replace(trips=trips_now), there.period, trips_there, self.old)
        if args.save_scenario:  # first, since a diagnosis may name its cells
            self._save(tables, args.save_scenario)
        scenario = self.scenario if tables is self.tables else None
        found = replanning.replan(tables, self.old, scenario, **self._keywords(replanning.SECONDS, keep=args.keep))
        self._print(found.text)
        self._write(found.scenario, found.plan, found.sheets())

    def roll(self) -> None:
        rolled = rolling.roll_forward(self.tables, self.plan, self.args.periods, self.args.keep_length)
        self._print(rolled.text)
        self._save(rolled.tables, self.args.output)
        if self.args.rest:
            write_plan(rolled.scenario, rolled.valid_plan(), self.args.rest)
            say(f"Wrote {self.args.rest}")

    def routes(self) -> None:
        args, plan = self.args, self.plan
        limits = self._keywords(
            suggestions.SECONDS,
            most_drops=args.drops,
            most_km=args.kilometres,
            per_stop=args.stop_charge,
            most=args.most,
        )
        found = suggestions.suggest_routes(self.tables, plan, **limits)
        self._answer(found)
        if args.save_scenario:
            self._save(suggestions.accept_routes(self.tables, found.numbered()), args.save_scenario)

    def _keywords(self, usual_seconds: float, **more: Any) -> dict[str, Any]:
        """With the time that is left. Flags that were not given are left to the function's defaults."""
        args = self.args
        seconds = seconds_left(usual_seconds if args.seconds is None else args.seconds, self.began)
        flags = {"seconds": seconds, "seed": args.seed, "workers": args.workers}
        flags |= {"executor": self.pool if args.question in POOLED else None} | more
        given = {name: value for name, value in flags.items() if value is not None}
        return given | {"progress": self.console.show_step, "stop": self.console.stop}

    def _print(self, text: str) -> None:
        self.pool.shutdown(wait=False)  # what it is still doing is of no more use
        self.console.clear()
        answer(text)

    def _answer(self, result: Any) -> None:
        self._print(result.text)
        self._write(self.scenario, self.plan, result.sheets())

    def _write(self, scenario: Scenario, plan: Plan, sheets: Mapping[str, DataFrame]) -> None:
        if self.args.output:
            self.console.clear()
            save_or_set_aside(lambda path: write_plan(scenario, plan, path, sheets), self.args.output)
            say(f"Wrote {self.args.output}")

    def _save(self, tables: Tables, path: Path) -> None:
        write_scenario(tables, path)
        say(f"Wrote {path}")


def _period(text: str) -> int | date:
    column = SHEETS["Firm trips"].column("Period")
    period = as_value(column, text)
    if not isinstance(period, int | date):
        raise UsageError(why_unusable(column, period))
    return period


def _trip(route: str, vehicle: str, period: str, trips: str = "1") -> firm.Trip:
    if not trips.isdecimal():
        raise UsageError(f'The number of trips must be a whole number, not "{trips}".')
    return firm.Trip(route, vehicle, _period(period), int(trips))
