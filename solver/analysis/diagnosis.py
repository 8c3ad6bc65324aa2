"""Why is there no plan? The orders that cannot be served, the cells in the way, and the smallest change that helps."""

import math
from collections.abc import Callable, Iterator
from concurrent.futures import Executor
from dataclasses import dataclass, replace
from functools import partial
from typing import TYPE_CHECKING

import numpy as np

from solver.analysis.book import BookEdit, CheckedBook
from solver.analysis.changes import Change, Obstacle, Place, apply_changes
from solver.analysis.checks import cheap_checks
from solver.analysis.dearest import dearest_trip
from solver.analysis.jobs import Jobs, Report, Stop, Stopped
from solver.analysis.limits import Limit, list_limits
from solver.analysis.remedies import (
    EVERY_OBSTACLE,
    Remedy,
    clear_the_way,
    find_remedy,
    find_settled_remedy,
    find_unserved,
    settle,
)
from solver.analysis.shortfalls import Shortfall
from solver.analysis.words import LineNames, bullets, counted_orders, figure
from solver.plan.service import unmet_by_line
from solver.scenario.problems import Problem
from solver.scenario.scenario import Floats, Scenario
from solver.scenario.tables import Tables
from solver.scenario.tolerances import DUST
from solver.search.options import NoPlanExists

if TYPE_CHECKING:
    import pandas as pd

SECONDS = 30.0
SECONDS_FOR_EXTRAS = 5.0  # once one remedy is known, nothing more is waited for beyond this
MOST_REMEDIES = 3
FEW_ORDERS = 300  # out of reach: their ways are found in a moment
USUAL_FILL = 0.85  # of the vehicles, for a first guess at how many are needed
COUNTING = "Counting whole units and trips"
LAST_RESORTS = {Obstacle.ORDER, Obstacle.NO_ROUTE, Obstacle.NO_RATE, Obstacle.NOT_MADE, Obstacle.OPENING_STOCK}


@dataclass(frozen=True)
class Fix:
    """Changes that are to be made together."""

    changes: tuple[Change, ...]
    problems: tuple[Problem, ...]  # one for each change: its words, and the cell in the way
    enough: bool  # if not, they are needed, but more may be

    def apply(self, tables: Tables) -> Tables:
        return apply_changes(tables, self.changes)


@dataclass(frozen=True)
class Diagnosis:
    impossible: bool  # proven
    orders: tuple[Problem, ...] = ()  # that cannot be served, each with its cell in Demand
    findings: tuple[Problem, ...] = ()  # totals that cannot add up
    remedies: tuple[Fix, ...] = ()  # the smallest first; any one of them helps
    servable: Tables | None = None  # the tables with orders allowed to go unmet, to plan what can be served
    complete: bool = True  # False if time ran out before the elastic model was solved
    how_many: str = ""  # of the orders, in words: `orders` has an entry for each of their lines
    without: str = ""  # the vehicles that a what-if has dropped

    @property
    def problems(self) -> list[Problem]:
        """Every cell to look at."""
        return [*(each for remedy in self.remedies for each in remedy.problems), *self.findings, *self.orders]

    @property
    def headline(self) -> str:
        without = f" without {self.without}" if self.without else ""
        if self.impossible:
            return f"There is no plan{without}." if without else "No plan can keep every rule."
        if self.remedies:
            return (
                f"There may be no plan{without}: no way was found to keep every rule in whole units and single loads."
            )
        return "Nothing stands in the way of a plan." if self.complete else "No cause was found in the time given."

    @property
    def text(self) -> str:
        lines = [self.headline]
        for title, problems in self._sections():
            lines += [f"{title}:", *bullets([str(problem) for problem in problems])]
        if self.impossible and not self.remedies:
            lines.append(
                "No change that helps was found in the time given. `freightplan diagnose --seconds` allows more."
            )
        return "\n".join(lines)

    def __str__(self) -> str:
        return self.text

    def sheets(self) -> "dict[str, pd.DataFrame]":
        import pandas as pd

        rows = [(title, each.cell, each.message) for title, problems in self._sections() for each in problems]
        return {"Why no plan": pd.DataFrame(rows, columns=["Subject", "Cell", "Finding"])}

    def _sections(self) -> Iterator[tuple[str, tuple[Problem, ...]]]:
        if self.orders:
            yield f"{self.how_many} cannot be served in full", self.orders
        if self.findings:
            yield "What does not add up", self.findings
        # Two searches may come to the same advice.
        distinct = {tuple(map(str, remedy.problems)): remedy for remedy in self.remedies}
        for number, remedy in enumerate(distinct.values()):
            title = f"Or instead (choice {number + 1})" if number else "The smallest change that helps"
            yield title + ("" if remedy.enough else " (more may be needed)"), remedy.problems


class Impossible(NoPlanExists):
    def __init__(self, diagnosis: Diagnosis) -> None:
        super().__init__(diagnosis)
        self.diagnosis = diagnosis


def diagnose(
    tables: Tables,
    scenario: Scenario | None = None,
    *,
    seconds: float = SECONDS,
    patience: float = SECONDS_FOR_EXTRAS,
    workers: int | None = None,
    executor: Executor | None = None,
    progress: Report | None = None,
    stop: Stop | None = None,
    on_proof: Callable[[], None] | None = None,
) -> Diagnosis:
    """`patience` limits the wait for further remedies. `on_proof` is called once it is proven that there is no plan."""
    jobs = Jobs(seconds, workers=workers, executor=executor, progress=progress, stop=stop)
    book = CheckedBook(tables, scenario)
    cut_off, shortfalls = cheap_checks(book.scenario)
    proven = bool(len(cut_off) or shortfalls)
    sent = replace(book.scenario)  # a copy has no cached arrays to send
    look_for_unserved = partial(find_unserved, tables, sent)
    with jobs:
        jobs.load()
        remedy = jobs.start(partial(find_remedy, tables, scenario=sent))
        unserved = jobs.start(look_for_unserved) if proven else None
        first = jobs.wait("Looking for what stands in the way", [remedy], (0, 0.6))[0]
        proven = proven or bool(first and first.proven)
        if proven and on_proof:
            on_proof()
        if proven:
            unserved = unserved or jobs.start(look_for_unserved)
        if first and not first.is_settled and not (proven and first.changes):  # that is no answer yet
            jobs.compile_search()
            first = jobs.run(COUNTING, [partial(settle, tables, first)], (0.6, 0.7))[0] or first
            jobs.seconds = min(seconds, max(patience, jobs.elapsed() + 1))
        else:
            if first and not first.is_settled:  # a remedy that is known to be enough is worth a longer wait
                jobs.seconds = min(seconds, jobs.elapsed() + patience * (1 if first.enough else 3))
                first = jobs.run(COUNTING, [partial(settle, tables, first)], (0.6, 0.7))[0] or first
            jobs.seconds = min(jobs.seconds, max(patience, 1.3 * jobs.elapsed()))
        if not proven and not (first and first.changes):
            if jobs.stopped and first is None:
                raise Stopped
            return Diagnosis(False, complete=bool(first and first.enough))
        remedies = [first] if first and first.changes else []
        unserved = unserved or jobs.start(look_for_unserved)
        remedies += _other_remedies(jobs, tables, remedies)
        lost = jobs.wait("Looking for the orders that cannot be served", [unserved], (0.9, 1))[0]
    if not remedies and proven and (changes := _first_steps(book, len(cut_off), shortfalls)):
        remedies = [Remedy(tuple(changes), True, False)]
    quantities = lost.quantities if lost else np.zeros(len(book.scenario.orders))
    quantities[cut_off] = book.scenario.orders["quantity"][cut_off]
    short = _short_lines(book.scenario, quantities)
    return Diagnosis(
        impossible=proven,
        orders=tuple(_unserved_orders(book, short)),
        how_many=counted_orders(book.scenario, list(short)),
        findings=tuple(_place(book, each).problem(tables, each.text) for each in shortfalls),
        remedies=tuple(as_fix(tables, each) for each in remedies),
        servable=apply_changes(allow_unmet(book), lost.remedy.changes if lost else ()),
        complete=first is not None,
    )


def _first_steps(book: CheckedBook, cut_off: int, shortfalls: list[Shortfall]) -> list[Change]:
    """What can be advised in a moment, once the time has run out."""
    cleared = clear_the_way(book, EVERY_OBSTACLE, None) if cut_off <= FEW_ORDERS else None
    trips = next((each for each in shortfalls if each.scale), None)
    if trips is None or (cleared and cleared[1]):
        return cleared[1] if cleared else []
    limits = (limit for limit in _limits_on_trips(book, trips) if limit.value)
    return [each.raise_to(book, math.ceil(each.value * trips.scale / USUAL_FILL)) for each in limits]


def _limits_on_trips(book: CheckedBook, shortfall: Shortfall) -> list[Limit]:
    return [limit for limit in list_limits(book) if (limit.obstacle, limit.owner) in shortfall.limits]


def _other_remedies(jobs: Jobs, tables: Tables, known: list[Remedy]) -> list[Remedy]:
    """Each does without the kinds of change that the earlier ones make, and so names other cells."""
    found: list[Remedy] = []
    while known and len(known + found) < MOST_REMEDIES:
        used = {change.obstacle for remedy in known + found for change in remedy.changes}
        allowed = EVERY_OBSTACLE - used - LAST_RESORTS
        if Obstacle.STOCK_FLOOR in used:
            allowed |= {Obstacle.OPENING_STOCK} - used
        other = jobs.run("Looking for other ways", [partial(find_settled_remedy, tables, allowed)], (0.7, 0.9))[0]
        if not (other and other.changes and other.enough):
            break
        found.append(other)
    return found


def as_fix(tables: Tables, remedy: Remedy) -> Fix:
    return Fix(remedy.changes, tuple(each.blames.problem(tables, each.text) for each in remedy.changes), remedy.enough)


def _short_lines(scenario: Scenario, quantities: Floats) -> dict[int, float]:
    """The units by order line, from those by order. The last listed go short first."""
    lost = scenario.orders.copy()
    lost["quantity"] = quantities
    short = unmet_by_line(scenario, lost[quantities > 0])
    return {line: short[line] for line in np.flatnonzero(short > DUST).tolist()}


def _unserved_orders(book: CheckedBook, short: dict[int, float]) -> Iterator[Problem]:
    lines, names = book.scenario.order_lines, LineNames(book.scenario)
    for line in sorted(short, key=lambda line: (lines["due"][line], lines["row"][line])):
        place = Place("Demand", int(lines["row"][line]), "Quantity")
        yield place.problem(book.tables, f"{names[line]}: {figure(short[line])} short.")


def _place(book: CheckedBook, shortfall: Shortfall) -> Place:
    _, table, column, site, product, period, *_ = shortfall
    if shortfall.row is not None:
        return Place(table, shortfall.row, column)
    if shortfall.limits:
        return next((limit.place for limit in _limits_on_trips(book, shortfall)), Place(table, None, column))
    if site is None:
        rows = (book.ruling_row(table, column, factory, product or 0, period) for factory in book.scenario.factories)
        return Place(table, next((row for row in rows if row is not None), None), column)
    if product is not None:
        row = book.ruling_row(table, column, site, product)
        return Place(table, book.ruling_row(table, "Safety stock", site, product) if row is None else row, column)
    if column not in book.tables["Calendar"].columns:
        return Place(table, book.row(table, site), column)
    special = Place("Calendar", book.row("Calendar", site, period), column)
    return Place(table, book.row(table, site), column) if book.number(*special) is None else special


def allow_unmet(book: CheckedBook) -> Tables:
    """With an Unmet penalty above what any unit could cost to deliver, even alone on three trips."""
    scenario, draft = book.scenario, BookEdit(book)
    if book.setting("Unmet penalty") is None:
        outside = scenario.outside_penalty if math.isfinite(scenario.outside_penalty) else 0
        waiting = max(
            each.max(initial=0) for each in (scenario.holding_cost, scenario.early_penalty, scenario.late_penalty)
        )
        dearest = 3 * dearest_trip(scenario) + scenario.price.max(initial=0) + (waiting + outside) * scenario.periods
        draft.put_setting("Unmet penalty", min(10 ** math.ceil(math.log10(dearest + 2)), 10**12))
    return draft.finish()
