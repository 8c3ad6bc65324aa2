"""Prices a plan that somebody else made, lists the rules that it breaks, and sets it beside the product's."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import cached_property, partial

import numpy as np
import pandas as pd

from solver.analysis.book import refusal
from solver.analysis.feeding import fed
from solver.analysis.jobs import Report, Stop
from solver.analysis.savings import FOUND, GIVEN, as_lines, few_changes, main_changes, side_by_side
from solver.analysis.searching import report_search, search_options
from solver.analysis.watch import Watch
from solver.analysis.words import bullets, counted, listed, money, when
from solver.excel.soundness import BROKEN_RULES, fault_table
from solver.plan.audit import Fault, find_faults
from solver.plan.list_trips import plan_from_list
from solver.plan.naming import site_names
from solver.plan.order_list import ORDER_LIST
from solver.plan.plan import Plan
from solver.plan.sheets import plan_from_sheets, plan_sheets, read_plan
from solver.scenario.digits import amount_text
from solver.scenario.problems import InputError, Problem
from solver.scenario.scenario import Scenario
from solver.scenario.tables import Tables
from solver.search.options import NoPlanFound, Options
from solver.search.solve import solve

SECONDS = 30.0
FEEDING = Options(seconds=20, iterations=20_000, workers=1)  # it ends on the moves, and then gives the same every time
SIDE_BY_SIDE, MAIN_CHANGES = "Side by side", "Main changes"
_STOCK_RULES = {"Opening stock", "Safety stock", "Closing stock"}


@dataclass(frozen=True)
class Costed:
    scenario: Scenario
    plan: Plan  # as given, so it may break rules
    faults: list[Fault]
    left_out: list[Problem]  # rows that could not be used, and so have no part in the cost
    notes: list[str]  # what had to be assumed
    rival: Plan | None = None

    @property
    def start(self) -> Plan:
        """As much of the plan as a search can start from."""
        return plan_from_sheets(self.scenario, plan_sheets(self.scenario, self.plan, details=False))

    def sheets(self) -> dict[str, pd.DataFrame]:
        plans = {GIVEN: self.plan} | ({FOUND: self.rival} if self.rival else {})
        sheets = {SIDE_BY_SIDE: side_by_side(self.scenario, plans), BROKEN_RULES: self._fault_table()}
        return sheets | ({MAIN_CHANGES: self._changes} if self.rival else {})

    @property
    def verdict(self) -> str:
        words = f"It breaks the rules in {counted(len(self.faults), 'place')}" if self.faults else "It keeps every rule"
        return words + (", and some of its rows could not be used." if self.left_out else ".")

    @property
    def text(self) -> str:
        lines = [f"Total cost {amount_text(self.plan.cost)}", *self.notes, self.verdict]
        lines += [f"  {each}" for each in (*self.left_out, *(fault.text for fault in self.faults))]
        if self.rival:
            lines += ["", *as_lines(side_by_side(self.scenario, {GIVEN: self.plan, FOUND: self.rival})), ""]
            lines += [self.comparison, *bullets(few_changes(self.scenario, self._changes))]
        return "\n".join(lines)

    @property
    def comparison(self) -> str:
        if self.rival is None:
            return ""
        saving = self.plan.cost_above(self.rival)
        if not saving:
            return "Freightplan's plan costs the same."
        share = f" ({abs(saving) / self.plan.cost:.1%})" if self.plan.cost else ""
        words = (
            f"Freightplan's plan costs {money(self.scenario, abs(saving))}{share} {'less' if saving > 0 else 'more'}"
        )
        unlike = self.faults or self.left_out
        return words + (", and keeps every rule. Yours might cost more if it did." if unlike else ".")

    @cached_property
    def _changes(self) -> pd.DataFrame:
        assert self.rival is not None
        return main_changes(self.scenario, self.plan, self.rival)

    def _fault_table(self) -> pd.DataFrame:
        left_out = [Fault(str(each), "Row left out") for each in self.left_out]
        return fault_table(self.scenario, self.plan, [*left_out, *self.faults])


def cost_plan(
    tables: Tables,
    scenario: Scenario,
    sheets: Mapping[str, pd.DataFrame],
    progress: Report | None = None,
    stop: Stop | None = None,
) -> Costed:
    """`sheets` are a plan's, or hold one list of orders."""
    notes = []
    if ORDER_LIST not in sheets:
        plan, left_out = read_plan(scenario, sheets, as_given=True)
    else:
        plan, left_out, made_up, overtaking = plan_from_list(scenario, sheets[ORDER_LIST])
        if not len(plan.dispatches):
            raise InputError(
                [
                    Problem("No row of the list could be used."),
                    *(replace(each, is_error=True) for each in left_out[:20]),
                ]
            )
        if made_up:
            notes.append(
                f"The list does not give the stops of {counted(made_up, 'trip')}, so sensible ones were assumed. "
                "Yours may cost less, or break fewer rules."
            )
        if overtaking:
            notes.append(_out_of_turn(scenario, overtaking))
        if _needs_stock(scenario, plan):
            plan, note = _with_stock(tables, scenario, plan, progress, stop)
            notes.append(note)
    faults = find_faults(scenario, plan)
    return Costed(scenario, replace(plan, bound=0.0) if faults else plan, faults, left_out, notes)


def starting_plan(tables: Tables, scenario: Scenario, sheets: Mapping[str, pd.DataFrame]) -> tuple[Plan, list[Problem]]:
    """For a search, from a plan's sheets or a list of orders; with a warning for the rows that are left out."""
    if ORDER_LIST not in sheets:
        return read_plan(scenario, sheets)
    costed = cost_plan(tables, scenario, sheets)
    return costed.start, costed.left_out


def against_search(
    tables: Tables,
    costed: Costed,
    *,
    seconds: float = SECONDS,
    seed: int = 0,
    workers: int | None = None,
    progress: Report | None = None,
    stop: Stop | None = None,
) -> Costed:
    """Beside the best plan that a search finds from it."""
    options = search_options(seconds=seconds, seed=seed, workers=workers)
    report = partial(report_search, progress, "Searching", seconds)
    with Watch(tables, costed.scenario, options, report, stop) as watch:
        rival = solve(costed.scenario, options, start=costed.start, progress=watch.progress, stop=watch.stop)
    return replace(costed, rival=rival)


def against_plan(costed: Costed, sheets: Mapping[str, pd.DataFrame]) -> Costed:
    rival = plan_from_sheets(costed.scenario, sheets)
    if faults := find_faults(costed.scenario, rival, 1):
        raise refusal(f"The plan to compare with does not fit this scenario. {faults[0].text}. Solve it again.")
    return replace(costed, rival=rival)


def _out_of_turn(scenario: Scenario, overtaking: list[tuple[int, int]]) -> str:
    def order(line: int) -> str:
        return scenario.order_labels[line] or f"the order due {when(scenario, scenario.order_lines['due'][line])}"

    sites, retailer = site_names(scenario), scenario.order_lines["retailer"]
    cases = dict.fromkeys(f"{order(one)} before {order(other)} ({sites[retailer[one]]})" for one, other in overtaking)
    return (
        f"The list brings a product for a later order first: {listed(cases)}. Deliveries serve the earliest order "
        "first, so windows and penalties are counted as if those goods had changed places."
    )


def _needs_stock(scenario: Scenario, plan: Plan) -> bool:
    soft_floors = np.isfinite(scenario.safety_penalty) and scenario.stock_floor.any()
    return bool(soft_floors) or any(fault.column in _STOCK_RULES for fault in find_faults(scenario, plan, 1))


def _with_stock(
    tables: Tables, scenario: Scenario, plan: Plan, progress: Report | None, stop: Stop | None
) -> tuple[Plan, str]:
    report = partial(report_search, progress, "Planning how to fill the warehouses", math.inf)
    unsaid = "The list does not say how the warehouses are filled"
    try:
        whole = fed(tables, scenario, plan, lambda upstream: solve(upstream, FEEDING, progress=report, stop=stop))
    except (NoPlanFound, InputError):
        return plan, f"{unsaid}, and no way to fill them was found. The total leaves that out."
    parts = ("purchases", "trips", "unit_costs")
    added = money(scenario, sum(getattr(whole.costs, part) - getattr(plan.costs, part) for part in parts))
    return whole, f"{unsaid}, so Freightplan planned that. Those purchases and trips cost {added}."
