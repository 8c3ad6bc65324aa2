"""What if? Plans a batch of variants beside the scenario as it is, and compares them."""

import math
import time
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from functools import partial, reduce
from typing import NamedTuple, Unpack

import pandas as pd

from solver.analysis.book import CheckedBook, refusal
from solver.analysis.diagnosis import Diagnosis
from solver.analysis.differences import dispatch_changes
from solver.analysis.dropped import dropped_vehicles, told_without
from solver.analysis.jobs import Jobs, Running, Stopped
from solver.analysis.replanning import plan_near
from solver.analysis.searching import Searched, search_options
from solver.analysis.watch import Watch
from solver.analysis.words import figure, money
from solver.plan.audit import audit
from solver.plan.plan import Plan
from solver.plan.reports import key_figures
from solver.plan.sheets import plan_from_sheets, plan_sheets
from solver.scenario.check import build
from solver.scenario.scenario import Scenario
from solver.scenario.tables import Tables
from solver.search.options import NoPlanFound, Options
from solver.search.solve import solve
from solver.search.team import Team

SECONDS = 10.0
SEARCHED = "No change, planned again"
BASE = "As it is"
KEEP = 0.005  # just enough that dispatches do not change for nothing


@dataclass(frozen=True)
class Side:
    name: str
    tables: Tables
    scenario: Scenario
    plan: Plan | None
    note: str = ""  # why there is no plan
    proven: bool = False  # optimal, but for the surcharge on changes


@dataclass(frozen=True)
class Comparison:
    sides: tuple[Side, ...]  # the scenario as it is comes first

    @property
    def noisy(self) -> bool:
        """Whether a difference in cost may owe something to the search's luck."""
        settled = [side.proven or side.plan.status == "optimal" for side in self.sides if side.plan]
        return len(settled) > 1 and not all(settled)

    def table(self) -> pd.DataFrame:
        """Cost by part and service: a row for each figure, and a column for each side."""
        base, columns = self.sides[0].plan, {}
        for side in self.sides:
            figures = {} if side.plan is None else dict(key_figures(side.scenario, side.plan).to_numpy().tolist())
            head: dict[str, object] = {"Total cost": None}
            if base and side.plan:
                head["Change in cost"] = side.plan.cost_above(base)
            columns[side.name] = head | figures | ({"No plan": side.note.splitlines()[0]} if side.note else {})
        items = list(
            dict.fromkeys(item for column in sorted(columns.values(), key=len, reverse=True) for item in column)
        )
        cells = [[item, *(column.get(item) for column in columns.values())] for item in items]
        return pd.DataFrame(cells, columns=["Item", *columns], dtype=object)

    def changes(self) -> pd.DataFrame:
        """The dispatches in which each variant differs from the scenario as it is."""
        base = self.sides[0]
        before = plan_sheets(base.scenario, base.plan) if base.plan else None
        tables = {
            side.name: dispatch_changes(before, side.scenario, side.plan)[0]
            for side in self.sides[1:]
            if before and side.plan
        }
        tables = {name: table for name, table in tables.items() if len(table)}
        if not tables:
            return pd.DataFrame(columns=["Variant", "Change", "Route", "Vehicle", "Period"])
        return pd.concat(tables, names=["Variant"]).reset_index(level=0).reset_index(drop=True)

    def sheets(self) -> dict[str, pd.DataFrame]:
        sheets = {"What if": self.table(), "What if, dispatches": self.changes()}
        if notes := [(side.name, line) for side in self.sides for line in side.note.splitlines()]:
            sheets["What if, no plan"] = pd.DataFrame(notes, columns=["Variant", "Finding"])
        return sheets

    @property
    def text(self) -> str:
        base, lines = self.sides[0].plan, []
        for side in self.sides:
            if side.plan is None:
                lines.append(f"{side.name}: " + side.note.replace("\n", "\n  "))
                continue
            more = side.plan.cost_above(base) if base and side.plan is not base else None
            change = "" if more is None else f" ({money(side.scenario, abs(more))} {'less' if more < 0 else 'more'})"
            unmet = f", {side.plan.unmet['quantity'].sum():,.10g} unmet" if len(side.plan.unmet) else ""
            units = side.scenario.orders["quantity"].sum() - self.sides[0].scenario.orders["quantity"].sum()
            ordered = f", {figure(abs(units))} {'more' if units > 0 else 'fewer'} on order" * int(abs(units) >= 0.005)
            lines.append(f"{side.name}: {money(side.scenario, side.plan.cost)}{change}{ordered}{unmet}")
        if self.noisy:
            lines.append("These plans are not proven optimal, so a small difference may be the search's luck.")
        return "\n".join(lines)

    def against(self, plan: Plan) -> "Comparison":
        """With this plan of the unchanged data as the base.

        What more search alone has gained becomes a side of its own, so that it does not pass for a variant's merit.
        """
        base, *others = self.sides
        searched = [replace(base, name=SEARCHED)] if base.plan and base.plan.cost_above(plan) else []
        shown = replace(base, plan=plan, note="")
        return Comparison((shown, *searched, *others))


def what_if(
    tables: Tables,
    variants: Mapping[str, Tables],
    plan: Mapping[str, pd.DataFrame] | None = None,
    *,
    seconds: float = SECONDS,
    **running: Unpack[Running],
) -> Comparison:
    """Each side gets `seconds` on one core, and starts from the same plan, given as its sheets or found first."""
    if not variants or {BASE, "Item"} & set(variants):
        raise refusal(f'Give at least one variant, and call none of them "{BASE}" or "Item".')
    jobs, done = Jobs(math.inf, **running), 0.0
    options = search_options(seconds=seconds, seed=jobs.seed, workers=1, punctual=True)
    sides = [Side(name, each, build(each)[0], None) for name, each in {BASE: tables, **variants}.items()]
    with jobs:
        if plan is None:
            done = 1 / (1 + math.ceil(len(sides) / jobs.workers))
            call = partial(_plan, sides[0], None, options)
            first = jobs.run("Planning the scenario as it is", [call], (0, done), seconds)[0]
            plan = plan_sheets(sides[0].scenario, first.plan) if first and first.plan else None
        calls = [
            partial(_plan, side, plan, options, dropped_vehicles(sides[0].scenario, side.scenario)) for side in sides
        ]
        results = jobs.run("Planning the variants", calls, (done, 1), seconds)
    if jobs.stopped and not any(results):
        raise Stopped
    missing = _Outcome(None, "Stopped before it was planned." if jobs.stopped else "The solver failed.")
    base, *others = (replace(side, **(each or missing)._asdict()) for side, each in zip(sides, results, strict=True))
    # One search's luck must not pass for the variant's merit: higher tariffs can never show a saving.
    base = reduce(_with_plan_of, others, base)
    return Comparison((base, *(_with_plan_of(side, base) for side in others)))


class _Outcome(NamedTuple):
    plan: Plan | None
    note: str = ""
    proven: bool = False


def _plan(
    side: Side, start: Mapping[str, pd.DataFrame] | None, options: Options, dropped: Sequence[str] = ()
) -> _Outcome:
    tables, scenario, searched, began = side.tables, side.scenario, Searched(), time.monotonic()
    try:
        with Team(options) as team:
            if start is None:
                with Watch(tables, scenario, options) as watch:
                    return _Outcome(solve(scenario, options, progress=watch.progress, stop=watch.stop, team=team))
            plan = searched.confirm(plan_near(tables, scenario, start, options, KEEP, team, began, searched))
        return _Outcome(plan, proven=searched.proven)
    except NoPlanFound as failure:
        if failure.args and isinstance(found := failure.args[0], Diagnosis):
            return _Outcome(None, told_without(found, CheckedBook(tables, scenario), dropped).text)
        return _Outcome(None, str(failure))


def _with_plan_of(side: Side, other: Side) -> Side:
    """The side with the other's plan, if that keeps its rules too and is cheaper than its own."""
    if side.plan is None or other.plan is None:
        return side
    carried = plan_from_sheets(side.scenario, plan_sheets(other.scenario, other.plan))
    if carried.cost_above(side.plan) >= 0 or audit(side.scenario, carried):
        return side
    return replace(side, plan=carried.with_bound(side.plan.bound))
