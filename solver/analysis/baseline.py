"""A yardstick for those who have no plan of their own: each order on its due day, from its nearest depot.

The usual search plans a variant in which any other day, and leaving an order unmet, costs more than any trip. The
result is then priced and audited by the scenario's own rules.
"""

import math
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
import pandas as pd

from solver.analysis.dearest import dearest_trip
from solver.analysis.jobs import Report, Stop, Stopped
from solver.analysis.pricing import check_plan
from solver.analysis.savings import FOUND, as_lines, few_changes, main_changes, side_by_side
from solver.analysis.searching import Searched, report_search, search_options
from solver.analysis.territories import nearest_depots, within_territories
from solver.analysis.words import bullets, counted, figure, money
from solver.plan.audit import audit
from solver.plan.costing import recosted
from solver.plan.flows import ends
from solver.plan.plan import Plan
from solver.plan.service import orders_of_lines, served
from solver.scenario.scenario import Flags, Ints, Scenario
from solver.scenario.tolerances import DUST
from solver.search.options import DEFAULT_SECONDS, NoPlanFound, Options, Progress, SolverCrashed
from solver.search.solve import solve

BASELINE = "Baseline"
SECONDS = DEFAULT_SECONDS  # as a plan has by default: a baseline that is searched for less flatters the plan
TRIAL = 0.3  # of the time: a search that has not served every order by then gives way to one with more depots
TRIPS_A_DAY_OFF = 10


@dataclass(frozen=True)
class Baseline:
    scenario: Scenario
    plan: Plan  # the baseline itself
    rival: Plan
    depots: Flags  # [site, site below first_retailer]: the nearest
    seconds: float  # of search that it has had
    iterations: int | None = None
    from_any_depot: bool = False  # no baseline was found that keeps to the nearest ones

    @property
    def saving(self) -> float:
        return self.plan.cost_above(self.rival)

    @property
    def share(self) -> float:
        return self.saving / self.plan.cost if self.plan.cost else 0.0

    @property
    def comparison(self) -> str:
        meaning = f"each order on its due day from {'any' if self.from_any_depot else 'its nearest'} depot"
        if not self.saving and (bent := len(np.union1d(*self._exceptions))):
            return (
                f"There is no saving to show. The baseline makes an exception for {counted(bent, 'order')}, "
                "and then costs the same as the plan."
            )
        if not self.saving:
            return f"The plan costs the same as {meaning}."
        amount = f"{money(self.scenario, abs(self.saving))} ({abs(self.share):.1%})"
        if self.saving < 0:
            return f"The plan costs {amount} more than {meaning}. Search further."
        return f"The plan costs {amount} less than {meaning}."

    @cached_property
    def _exceptions(self) -> tuple[Ints, Ints]:
        """The orders that come on another day, and those that come from further away."""
        scenario, plan, (_, order) = self.scenario, self.plan, orders_of_lines(self.scenario)
        where = ends(plan.routes, plan.shipments)
        goods, line, _ = served(scenario, plan.routes, plan.shipments, plan.unmet)
        off_day = where.arrives[goods] != np.maximum(scenario.order_lines["due"][line], 1)
        elsewhere = ~self.depots[where.destination[goods], where.origin[goods]]
        return np.unique(order[line[off_day]]), np.unique(order[line[elsewhere]])

    @cached_property
    def notes(self) -> list[str]:
        """What the baseline had, and where it could not keep to its own rule."""
        scenario, plan, (off_day, elsewhere) = self.scenario, self.plan, self._exceptions
        effort = f"{self.iterations:,} moves" if self.iterations else counted(max(1, round(self.seconds)), "second")
        notes = [
            f"The baseline's trips were chosen by the same search, in {effort}. "
            "If the plan had more, part of the saving may be due to that."
        ]
        if len(off_day):
            notes.append(
                f"It brings {counted(len(off_day), 'order')} on another day, wholly or in part, where the due day is "
                "closed or locked out, or vehicles or goods are lacking then."
            )
        if len(elsewhere):
            why = "where the nearest depot lacks the goods, the vehicles or the carrier"
            why = "since no plan from the nearest depots was found in the time" if self.from_any_depot else why
            notes.append(f"It sends {counted(len(elsewhere), 'order')} from further away, wholly or in part, {why}.")
        if self.depots[scenario.first_retailer :].sum(axis=1).max(initial=0) > 1:
            notes.append("Some retailers have several depots, since no single one is nearest for all their orders.")
        short, rival_short = (each.unmet["quantity"].sum() for each in (plan, self.rival))
        if max(short, rival_short) > DUST:
            notes.append(
                f"Units left unmet, at their Unmet penalty: {figure(short)} by the baseline, which delivers all that "
                f"it can, and {figure(rival_short)} by the plan."
            )
        return notes

    def sheets(self) -> dict[str, pd.DataFrame]:
        return {
            "Baseline": side_by_side(self.scenario, {BASELINE: self.plan, FOUND: self.rival}),
            "Baseline, main changes": self._changes,
            "Baseline, notes": pd.DataFrame({"Note": [self.comparison, *self.notes]}),
        }

    @property
    def text(self) -> str:
        table = as_lines(side_by_side(self.scenario, {BASELINE: self.plan, FOUND: self.rival}))
        changes = bullets(few_changes(self.scenario, self._changes)) if self.saving > 0 else []
        return "\n".join([self.comparison, *changes, "", *table, "", *self.notes])

    @cached_property
    def _changes(self) -> pd.DataFrame:
        return main_changes(self.scenario, self.plan, self.rival, "the baseline")


def find_baseline(
    scenario: Scenario,
    plan: Plan,
    *,
    seconds: float | None = None,
    iterations: int | None = None,
    seed: int = 0,
    workers: int | None = None,
    earlier: Baseline | None = None,
    progress: Report | None = None,
    stop: Stop | None = None,
) -> Baseline:
    """The baseline beside `plan`. It goes on from an `earlier` one for the same scenario."""
    check_plan(scenario, plan)
    without = frozenset({"bound"})  # nobody needs the variant's, so its time goes to the search
    options = search_options(seconds=seconds, iterations=iterations, seed=seed, workers=workers, without=without)
    search, nearest = _Search(options, progress, stop), nearest_depots(scenario)
    depots = nearest.copy()
    if earlier:
        where = ends(earlier.plan.routes, earlier.plan.shipments)
        depots[where.destination, where.origin] |= where.destination >= scenario.first_retailer
    # First every order may go unmet, to find the retailers that their own depot cannot serve in full.
    start = earlier.plan if earlier else None
    found = search.run(_on_due_days(within_territories(scenario, depots), True), start, until_served=True)
    if found and len(found.unmet):
        depots[found.unmet["retailer"]] = True
        found = search.run(_on_due_days(within_territories(scenario, depots)), found)
    if from_any_depot := found is None or bool(audit(scenario, recosted(scenario, found))):
        found = search.run(_on_due_days(scenario), plan, is_last=True)
    if found is None:
        raise NoPlanFound("The time ran out before the baseline had been searched for. Allow more time.")
    had = search.seconds + (earlier.seconds if earlier else 0)
    return Baseline(scenario, recosted(scenario, found), plan, nearest, had, iterations, from_any_depot)


class _Search:
    """Its runs share the time limit."""

    def __init__(self, options: Options, progress: Report | None, stop: Stop | None) -> None:
        self._options, self._progress, self._stop = options, progress, stop or (lambda: False)
        self.seconds = 0.0

    def run(
        self, variant: Scenario, start: Plan | None, until_served: bool = False, is_last: bool = False
    ) -> Plan | None:
        """Unless it is the last, a run ends early if it has no plan or, `until_served`, leaves orders unmet."""
        searched, limit, before, failing = Searched(), self._options.time_limit, self.seconds, not is_last

        def report(state: Progress) -> None:
            nonlocal failing
            searched(state)
            if state.plan:
                failing = until_served and len(state.plan.unmet) > 0
            self.seconds = before + state.elapsed
            report_search(self._progress, "Planning the baseline", limit, replace(state, elapsed=self.seconds))

        def is_over() -> bool:
            has_had_its_turn = self.seconds - before > TRIAL * limit
            return self._stop() or (failing and has_had_its_turn and searched.began)

        left = None if limit == math.inf else max(TRIAL * limit, limit - before)
        try:
            start, options = start and recosted(variant, start), replace(self._options, seconds=left)
            found = searched.confirm(solve(variant, options, start=start, progress=report, stop=is_over))
        except SolverCrashed:
            raise
        except NoPlanFound:
            found = None
        if self._stop():  # a baseline that was cut short would overstate the saving
            raise Stopped
        return found


def _on_due_days(scenario: Scenario, all_optional: bool = False) -> Scenario:
    """Of two days that are equally far from the due day, the earlier is taken."""
    orders, trip = scenario.orders, dearest_trip(scenario) or 1.0
    smallest = np.full(scenario.early_penalty.shape, np.inf)
    np.minimum.at(smallest, (orders["retailer"], orders["product"]), orders["quantity"])
    a_load = np.divide(scenario.capacity[:, None], np.maximum(scenario.size, 1e-30)).min(axis=2)
    units = np.minimum(smallest, np.where(a_load > 0, a_load, np.inf).min(axis=0)) / TRIPS_A_DAY_OFF
    a_day = trip / (np.maximum(units, 1) if scenario.whole_units else units)
    a_day += scenario.price.max(axis=(0, 2), initial=0)
    a_day += scenario.holding_cost.max(axis=0, initial=0) * scenario.periods
    early, late = scenario.early_penalty + a_day, scenario.late_penalty + 1.5 * a_day
    at, (first, last) = (orders["retailer"], orders["product"]), scenario.order_periods
    outside = scenario.outside_penalty if np.isfinite(scenario.outside_penalty) else 0
    unmet = (np.maximum(early, late)[at] + outside) * (last - np.minimum(first, orders["due"]) + 2)
    own = scenario.order_unmet
    if all_optional:
        own = np.where(np.isfinite(own), own, 2 * (unmet + own[np.isfinite(own)].max(initial=0)))
    return replace(scenario, early_penalty=early, late_penalty=late, order_unmet=own + unmet)
