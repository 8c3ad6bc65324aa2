"""Plans changed data while keeping what it can of the old plan."""

import time
from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd

from solver.analysis.book import refusal
from solver.analysis.differences import OTHER_LOAD, OTHER_STOPS, dispatch_changes, named_as_before
from solver.analysis.jobs import Report, Stop
from solver.analysis.moved_orders import delivery_changes, in_words
from solver.analysis.searching import Searched, report_search, search_options, seconds_left
from solver.analysis.stop_order import with_old_stop_order
from solver.analysis.watch import Watch
from solver.analysis.words import bullets, counted, money, when
from solver.plan.costing import recosted
from solver.plan.loads import planned_trips
from solver.plan.plan import Plan
from solver.plan.sheets import plan_from_sheets
from solver.scenario.check import build
from solver.scenario.scenario import Scenario
from solver.scenario.tables import Tables
from solver.search.options import Options, Progress
from solver.search.solve import solve
from solver.search.team import Team

SECONDS = 5.0
KEEP = 0.05


@dataclass(frozen=True)
class Replanned:
    scenario: Scenario
    plan: Plan
    changes: pd.DataFrame
    kept: float  # the share of the old dispatches that keep their trips
    searched: bool = True  # if not, the old plan still fitted, and nothing else was tried
    deliveries: pd.DataFrame | None = None  # what changes for the retailers, where there are rounds or carriers

    @classmethod
    def since(cls, old: Mapping[str, pd.DataFrame], scenario: Scenario, plan: Plan, searched: bool) -> "Replanned":
        if not scenario.makes_routes:
            return cls(scenario, plan, *dispatch_changes(old, scenario, plan), searched)
        plan = named_as_before(old, scenario, plan)
        return cls(
            scenario, plan, *dispatch_changes(old, scenario, plan), searched, delivery_changes(old, scenario, plan)
        )

    def sheets(self) -> dict[str, pd.DataFrame]:
        return {"What changed": self.changes} | (
            {} if self.deliveries is None else {"Deliveries changed": self.deliveries}
        )

    @property
    def text(self) -> str:
        reloaded = self.changes["Change"] == OTHER_LOAD
        lines = [
            f"{row['Vehicle']} on {row['Route']} {when(self.scenario, row['Period'])}: {_change(row)}"
            for row in self.changes[~reloaded].to_dict("records")
        ]
        kept = f"The new plan costs {money(self.scenario, self.plan.cost)} and keeps {self.kept:.0%} of the dispatches"
        other = f", {reloaded.sum():,} of them with another load" if reloaded.any() else ""
        doubt = "" if self.searched else " The search had not begun, so a cheaper plan may exist. Allow more time."
        moved = [] if self.deliveries is None else bullets(in_words(self.scenario, self.deliveries))
        return "\n".join(
            [f"{kept}{other}.{doubt}", *bullets(lines), *["Deliveries that change:"] * bool(moved), *moved]
        )


def _change(row: Mapping[Any, Any]) -> str:
    if row["Change"] == OTHER_STOPS:
        return str(row["Stops"])
    stops = f", {row['Stops']}" if row.get("Stops") else ""
    return f"{row['Change']} ({row['Trips before']} to {counted(row['Trips after'], 'trip')}){stops}"


def replan(
    tables: Tables,
    old: Mapping[str, pd.DataFrame],
    scenario: Scenario | None = None,
    *,
    keep: float = KEEP,
    seconds: float = SECONDS,
    seed: int = 0,
    workers: int | None = None,
    progress: Report | None = None,
    stop: Stop | None = None,
) -> Replanned:
    """`old` is the old plan's sheets. A dispatch that it lacks must save `keep` times its Trip cost to be chosen."""
    began, searched = time.monotonic(), Searched()

    def report(state: Progress) -> None:
        searched(state)
        report_search(progress, "Replanning", seconds, state)

    if not 0 <= keep <= 10:
        raise refusal(f"The surcharge on new dispatches must be between 0 and 10, not {keep}. For 5%, give 0.05.")
    options = search_options(seconds=seconds, seed=seed, workers=workers, punctual=True, keep=keep)
    with Team(options) as team:  # the workers load the search meanwhile
        scenario = scenario or build(tables)[0]
        plan = plan_near(tables, scenario, old, options, keep, team, began, report, stop)
    return Replanned.since(old, scenario, plan, searched.backs(plan))


def plan_near(
    tables: Tables,
    scenario: Scenario,
    old: Mapping[str, pd.DataFrame],
    options: Options,
    keep: float,
    team: Team,
    began: float,
    progress: Callable[[Progress], None] | None = None,
    stop: Stop | None = None,
) -> Plan:
    """Searches with a surcharge on every dispatch that the old plan lacks, and then counts the true cost.

    The time limit counts from `began`.
    """
    start = plan_from_sheets(scenario, old)
    surcharge = np.where(planned_trips(scenario, start) + scenario.firm_trips > 0, 0, keep)
    surcharged = replace(scenario, trip_cost=scenario.trip_cost * (1 + surcharge))
    with Watch(tables, surcharged, options, progress, stop) as watch:
        left = replace(options, seconds=seconds_left(options.time_limit, began))
        found = solve(surcharged, left, start=start, progress=watch.progress, stop=watch.stop, team=team)
    # The surcharge raises no plan's cost by more than that share, so the bound still holds once it is scaled down.
    plan = recosted(scenario, found, max(found.bound / (1 + keep), start.bound))
    return with_old_stop_order(scenario, start, plan, keep)
