"""The planning half of the public module `freightplan`. Names and tables cross this line, and indices never do."""

import logging
import os
import warnings
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from datetime import date
from functools import cached_property
from pathlib import Path
from typing import TypeAlias

from pandas import DataFrame

from resources import example_tables
from solver.analysis.own_plan import starting_plan
from solver.analysis.watch import Watch
from solver.excel import bookings, csv_writer, importing, papers, plan_reader, plan_writer, reader, scenario_writer
from solver.excel.day import period_of
from solver.plan import plan as indexed_plan
from solver.plan.sheets import plan_sheets
from solver.scenario import check as checking
from solver.scenario import scenario as indexed_scenario
from solver.scenario.digits import amount_text
from solver.scenario.problems import InputError, Problem
from solver.scenario.schema import SHEETS
from solver.scenario.tables import Tables
from solver.scenario.versions import as_saved
from solver.search import options
from solver.search.solve import solve as search

FilePath: TypeAlias = str | os.PathLike[str]


class Scenario:
    """The planner's data, which may still hold errors. It never changes: `read` edited tables to get another."""

    def __init__(self, tables: Tables, reading_problems: Sequence[Problem] = ()) -> None:
        self._tables = tables
        self._reading_problems = list(reading_problems)

    def tables(self) -> dict[str, DataFrame]:
        """A copy of every sheet, by its name: those of the scenario's format version, with that version's columns."""
        saved = as_saved({name: self._tables[name] for name in SHEETS})
        return {name: _frame(table.columns, table.rows) for name, table in saved.items()}

    def write(self, path: FilePath) -> None:
        scenario_writer.write_scenario(self._tables, Path(path))

    @cached_property
    def _indexed(self) -> indexed_scenario.Scenario:
        if any(problem.is_error for problem in self._reading_problems):
            raise InputError(check(self))
        return checking.build(self._tables)[0]


def _frame(columns: list[str], rows: list) -> DataFrame:
    return DataFrame(rows, columns=columns, dtype=object).infer_objects()


def a_scenario(given: Scenario) -> Scenario:
    """A path in its place is the commonest slip, since the commands take paths."""
    if not isinstance(given, Scenario):
        raise TypeError(f"Give a Scenario, as freightplan.read(path) makes one, not a {type(given).__name__}.")
    return given


class Plan:
    """A plan that has passed the audit."""

    def __init__(self, scenario: Scenario, plan: indexed_plan.Plan) -> None:
        self._plan = plan
        self.scenario = scenario
        self.cost = plan.cost
        self.bound = plan.bound
        self.gap = plan.gap
        self.status = plan.status

    def __repr__(self) -> str:
        return f"<Plan: {self.status}, cost {amount_text(self.cost)}, gap {self.gap:.2%}>"

    def tables(self) -> dict[str, DataFrame]:
        """The flat tables of the plan workbook: Summary, Trips, Shipments and the rest."""
        return plan_sheets(self.scenario._indexed, self._plan)

    def write(self, path: FilePath, extra: Mapping[str, DataFrame] | None = None) -> None:
        """Write the plan workbook. Each table in `extra` becomes a further sheet."""
        plan_writer.write_plan(self.scenario._indexed, self._plan, Path(path), extra)

    def write_pdf(self, path: FilePath, day: date | int | None = None) -> None:
        """Write the papers of one day, given as a date or a period's number, or else those of the whole plan."""
        for warning in papers.write_pdf(self.scenario._indexed, self._plan, Path(path), self._period(day)):
            warnings.warn(warning, stacklevel=2)

    def write_bookings(self, path: FilePath, day: date | int | None = None) -> None:
        """Write a workbook of what to book, with a sheet for each day and carrier."""
        bookings.write_bookings(self.scenario._indexed, self._plan, Path(path), self._period(day))

    def _period(self, day: date | int | None) -> int | None:
        return None if day is None else period_of(self.scenario._indexed, day)

    def write_csv(self, folder: FilePath) -> None:
        csv_writer.write_csv(self.scenario._indexed, self._plan, Path(folder))


def a_plan(given: Plan) -> Plan:
    if not isinstance(given, Plan):
        raise TypeError(f"Give a Plan, not a {type(given).__name__}. freightplan.cost(scenario, path).plan reads one.")
    return given


@dataclass(frozen=True)
class Progress:
    elapsed: float
    cost: float | None
    bound: float | None


def read(source: FilePath | Mapping[str, DataFrame]) -> Scenario:
    """A scenario from a file, a folder of CSV files, or tables by sheet name. Wrong data raises nothing yet."""
    if isinstance(source, Mapping):
        return Scenario(reader.tables_from_frames(source))
    reading = reader.read_scenario(Path(source))
    return Scenario(reading.tables, reading.problems)


def example(*, rounds: bool = False) -> Scenario:
    """A firm with listed routes or, with `rounds`, one with delivery rounds and a carrier."""
    return Scenario(example_tables(rounds))


@dataclass(frozen=True)
class Imported:
    scenario: Scenario
    text: str  # the matching and the reconciliation, as the command prints them
    taken: int
    left_out: dict[str, int]  # rows by reason
    changes: DataFrame
    warnings: list[Problem]


def import_file(
    scenario: Scenario,
    path: FilePath,
    *,
    table: str | None = None,
    matching: FilePath | None = None,
    answers: Sequence[str] = (),
    constants: Mapping[str, str] | None = None,
) -> Imported:
    """The scenario with another system's export taken in. Raises InputError for an error, or a doubt not answered."""
    importing.refuse_unread(a_scenario(scenario)._reading_problems)
    name = None if matching is None else os.fspath(matching)
    done = importing.ready(
        importing.preview_file(Path(path), scenario._tables, name, table=table, answers=answers, constants=constants)
    )
    account = done.reconciliation
    text = "\n".join([*importing.describe(done.matching), *account.lines()])
    changes = _frame(["Change", "Of", "Detail"], [[each.kind, each.name, each.detail] for each in account.changes])
    return Imported(Scenario(done.tables), text, account.taken, done.left_out, changes, done.problems)


def check(scenario: Scenario) -> list[Problem]:
    """Every error and warning in the data."""
    return reader.all_problems(reader.Reading(a_scenario(scenario)._tables, scenario._reading_problems))


def solve(
    scenario: Scenario,
    *,
    seconds: float | None = None,
    iterations: int | None = None,
    seed: int = 0,
    workers: int | None = None,
    method: str = "auto",
    paper: options.PaperSettings | None = None,
    start: Plan | FilePath | None = None,
    progress: Callable[[Progress], None] | None = None,
    stop: Callable[[], bool] | None = None,
) -> Plan:
    """The cheapest plan found. Raises InputError for wrong data, and NoPlanFound when there is no plan."""
    paper = paper or options.PaperSettings()
    asked = options.Options(seconds, iterations, seed=seed, workers=workers, method=method, paper=paper, punctual=True)
    indexed, first = a_scenario(scenario)._indexed, None
    if start is not None:
        sheets = start.tables() if isinstance(start, Plan) else plan_reader.read_plan_sheets(Path(start), or_list=True)
        first, left_out = starting_plan(scenario._tables, indexed, sheets)
        for warning in left_out:
            logging.getLogger(__name__).warning("In the plan to start from, %s", warning)

    def report(state: options.Progress) -> None:
        if progress:
            progress(Progress(state.elapsed, state.best, state.bound))

    with Watch(scenario._tables, indexed, asked, report, stop) as watch:
        return Plan(scenario, search(indexed, asked, start=first, progress=watch.progress, stop=watch.stop))
