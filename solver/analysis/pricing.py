"""What one change to a scenario is worth, as the difference between two audited plans.

Whole trucks make a linear program's duals misleading. So a small scenario is solved exactly with and without the
change, and a larger one is searched locally with and without it, several times over.
"""

import math
import time
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import partial, reduce
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

from solver.analysis.book import refusal
from solver.analysis.checks import Pin, is_small, stranded
from solver.analysis.differences import difference_in_words
from solver.analysis.jobs import Jobs, Stopped
from solver.analysis.pinning import keeps_promise, pinned
from solver.plan.audit import audit
from solver.plan.costing import recosted
from solver.plan.plan import Plan
from solver.scenario.digits import rounded
from solver.scenario.scenario import Scenario
from solver.scenario.tolerances import SOLVER_ERROR
from solver.scenario.units import working_units

if TYPE_CHECKING:
    import pandas as pd

MOST_ROUNDS, PLANNED_ROUNDS = 5, 3
FEWEST_MOVES, MOST_MOVES = 300, 20_000  # for each quarter of a pair of searches
HEAT = 0.5
EXACT_GAP = 2 * SOLVER_ERROR
AGREEMENT = 0.2  # of the figure, between the least and the most
MOST_KEPT_SHIPMENTS = 4_000_000  # over all the plans that back the prices


@dataclass(frozen=True)
class Question:
    variant: Scenario  # with the same indices as the scenario as it is
    looser: bool  # it allows every plan that the scenario does; otherwise the reverse holds
    retailers: tuple[int, ...] | None = None  # where to search
    pin: Pin | None = None
    change: Callable[[Scenario], Scenario] | None = None  # yet to be made: hundreds of variants would fill the memory

    def changed(self) -> "Question":
        return replace(self, variant=self.change(self.variant), change=None) if self.change else self


@dataclass(frozen=True)
class Price:
    amount: float | None  # the saving or the cost, never below 0. None: there is no plan with the change
    low: float | None = None  # the least and the most that any search gave
    high: float | None = None
    exact: bool = False
    searches: int = 0
    how: str = ""  # what differs between the two plans
    without: Plan | None = None  # the two plans, unless all of them together would fill the memory
    changed: Plan | None = None

    @property
    def certainty(self) -> str:
        if self.exact:
            return "exact"
        if self.searches < 2:
            return "one search" if self.searches else "not reached in time"
        if self.amount is None or self.low is None or self.high is None:
            return f"{self.searches} searches agree" if self.amount is None else "some searches found no plan"
        if self.high - self.low <= AGREEMENT * self.amount:
            return f"{self.searches} searches agree"
        return "searches differ" if self.low or not self.amount else "may be nothing"


class Pair(NamedTuple):
    amount: float  # infinite if there is no plan with the change
    how: str = ""
    without: Plan | None = None
    changed: Plan | None = None


def with_rounded(table: "pd.DataFrame", *columns: str) -> "pd.DataFrame":
    return table.assign(**{name: table[name].map(rounded, na_action="ignore") for name in columns})


def check_plan(scenario: Scenario, plan: Plan) -> None:
    if faults := audit(scenario, plan):
        raise refusal(f"The plan does not fit the scenario as it is now. Replan first. ({faults[0]})")


def find_prices(
    jobs: Jobs,
    text: str,
    scenario: Scenario,
    plan: Plan,
    questions: Sequence[Question],
    share: tuple[float, float] = (0, 1),
) -> list[Price]:
    """One for each question, in the time that the jobs have left."""
    if not questions:
        return []
    scenario, plan = replace(scenario), replace(plan, bound=0.0)  # a copy has no cached arrays to send
    keep = 2 * MOST_ROUNDS * len(questions) * len(plan.shipments) <= MOST_KEPT_SHIPMENTS
    prices: dict[int, Price] = {}
    jobs.load()
    seconds = 0.7 * jobs.seconds_left() * min(jobs.workers, len(questions)) / (len(questions) + jobs.workers)
    if optimum := jobs.run(text, [partial(_optimum, scenario, plan, seconds / 2)], (share[0], share[0]))[0]:
        plan = replace(optimum, bound=0.0)
        proofs = [partial(_exact_pair, scenario, plan, question, seconds, keep) for question in questions]
        for at, pair in enumerate(jobs.run(text, proofs, share)):
            if pair:
                prices[at] = replace(price_from([pair]), exact=True)
    pairs: dict[int, list[Pair]] = {at: [] for at in range(len(questions)) if at not in prices}
    if pairs and not jobs.stopped:
        processes = min(jobs.workers, len(pairs))
        jobs.compile_search()
        paces = jobs.run(text, [partial(_pace, scenario, plan)] * processes, (share[0], share[0]))
        overhead, a_move = max(filter(None, paces), default=(0, math.inf))
        seconds = jobs.seconds_left() * jobs.workers / (PLANNED_ROUNDS * max(len(pairs), jobs.workers))
        moves = int(np.clip((seconds - 5 * overhead) / (4 * a_move), FEWEST_MOVES, MOST_MOVES))
        turns = [(turn, at) for turn in range(MOST_ROUNDS) for at in pairs]
        search = partial(local_pair, scenario, plan)
        calls = [partial(search, questions[at], moves, jobs.seed + turn, keep) for turn, at in turns]
        results = jobs.run(text, calls, share, jobs.seconds_left() / math.ceil(len(calls) / jobs.workers))
        for (_, at), pair in zip(turns, results, strict=True):
            pairs[at] += [pair] if pair else []
    if jobs.stopped and not prices and not any(pairs.values()):
        raise Stopped
    return [prices.get(at) or price_from(pairs[at]) for at in range(len(questions))]


def _pace(scenario: Scenario, plan: Plan) -> tuple[float, float]:
    """The seconds that the search takes to set out, and for one move."""
    from solver.search import memetic

    memetic.warm_up_first_plan()
    taken = []
    for moves in (1, FEWEST_MOVES):
        began = time.perf_counter()
        _search(scenario, plan, None, moves, 0)
        taken.append(time.perf_counter() - began)
    return taken[0], max(taken[1] - taken[0], taken[1] / 10, 1e-3) / FEWEST_MOVES


def price_from(pairs: list[Pair]) -> Price:
    """The middle search speaks for all. Of two in the middle, the lower does."""
    found = sorted((pair for pair in pairs if pair.amount < math.inf), key=lambda pair: pair.amount)
    if not found:
        return Price(None, searches=len(pairs))
    amount, how, without, changed = found[(len(found) - 1) // 2]
    high = found[-1].amount if len(found) == len(pairs) else None
    return Price(amount, found[0].amount, high, False, len(pairs), how, without, changed)


def _pair(scenario: Scenario, question: Question, without: Plan, changed: Plan | None, keep: bool) -> Pair:
    if changed is None:
        return Pair(math.inf)
    amount = max(0.0, without.cost_above(changed) if question.looser else changed.cost_above(without))
    how = difference_in_words(scenario, without, changed) if amount else ""
    return Pair(amount, how, *((without, changed) if keep else ()))


def _optimum(scenario: Scenario, plan: Plan, seconds: float) -> Plan | None:
    return _proven(scenario, plan, seconds)[0] if is_small(scenario) else None


def _proven(scenario: Scenario, start: Plan | None, seconds: float, **promise: Any) -> tuple[Plan | None, bool]:
    """The optimum, and whether it or its absence is proven."""
    from solver.model import solve_exact

    working = working_units(scenario).restate(scenario)
    outcome = solve_exact(working, seconds, start and recosted(working, start), **promise)
    found = outcome.plan
    if found and found.is_proven_by(found.bound, EXACT_GAP) and (plan := _valid(scenario, found)):
        return plan, True
    return None, outcome.infeasible


def _exact_pair(scenario: Scenario, optimum: Plan, question: Question, seconds: float, keep: bool) -> Pair | None:
    question, pin = question.changed(), question.pin
    promise = {} if pin is None else {"on_time" if pin.on_time else "in_full": pin.order}
    changed, proven = _proven(question.variant, None if pin else _valid(question.variant, optimum), seconds, **promise)
    return _pair(scenario, question, optimum, changed, keep) if proven else None


def local_pair(scenario: Scenario, plan: Plan, question: Question, moves: int, seed: int, keep: bool) -> Pair:
    """Both sides get the same number of moves, and the stricter side searches both first and last.

    So whatever the looser side finds that has nothing to do with the change, the stricter one gets too.
    """
    question = question.changed()

    def as_it_is(start: Plan, effort: int, turn: int) -> Plan | None:
        return _search(scenario, start, question.retailers, effort, 3 * seed + turn)

    def with_change(start: Plan, effort: int, turn: int) -> Plan | None:
        if question.pin is None:
            return _search(question.variant, start, question.retailers, effort, 3 * seed + turn)
        narrow, others_unmet = pinned(scenario, start, question.pin)
        found = _search(narrow, start, question.retailers, effort, 3 * seed + turn)
        found = found and _valid(scenario, replace(found, unmet=np.concatenate([found.unmet, others_unmet])))
        return found if found and keeps_promise(scenario, found, question.pin) else None

    if not question.looser and len(stranded(question.variant, question.pin)):
        return Pair(math.inf)
    strict, loose = (as_it_is, with_change) if question.looser else (with_change, as_it_is)
    strict_plan = strict(plan, moves, 0)
    if strict_plan is None:
        return Pair(math.inf)
    loose_scenario = question.variant if question.looser else scenario
    starts = _cheapest(_valid(loose_scenario, strict_plan), _valid(loose_scenario, plan))
    loose_plan = _cheapest(starts, loose(starts, 2 * moves, 1))
    strict_plan = _cheapest(strict_plan, strict(loose_plan, moves, 2))
    loose_plan = _cheapest(_valid(loose_scenario, strict_plan), loose_plan)
    without, changed = (strict_plan, loose_plan) if question.looser else (loose_plan, strict_plan)
    return _pair(scenario, question, without, changed, keep)


def _search(scenario: Scenario, start: Plan, retailers: Sequence[int] | None, moves: int, seed: int) -> Plan | None:
    from solver.search.replanning import replan

    found = replan(
        working_units(scenario).restate(scenario), start, moves=moves, seed=seed, retailers=retailers, heat=HEAT
    )
    plans = [plan for plan in (_valid(scenario, start), found and _valid(scenario, found)) if plan]
    return _cheapest(*plans) if plans else None


def _valid(scenario: Scenario, plan: Plan) -> Plan | None:
    """The plan at this scenario's costs, if it passes the audit there."""
    costed = recosted(scenario, plan)
    return None if audit(scenario, costed) else costed


def _cheapest(*plans: Plan | None) -> Plan:
    """Of equals, the first."""
    return reduce(lambda best, plan: plan if plan.cost_above(best) < 0 else best, filter(None, plans))
