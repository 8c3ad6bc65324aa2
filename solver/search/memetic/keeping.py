"""Replans rounds and consignments while keeping those of an old plan, which drivers and carriers may know already.

The annealing cannot tell an old round from a new one. So it is let loose on one part of the plan at a time, and what
it finds stands only if it saves more than a surcharge on each trip that the old plan lacks.
"""

from collections import Counter
from typing import NamedTuple, TypeAlias

import numpy as np

from solver.plan.plan import Plan
from solver.scenario.scenario import Flags, Records, Scenario
from solver.search.memetic.population import Member
from solver.search.memetic.proving import Prover
from solver.search.memetic.run_state import Run
from solver.search.round_kernels.problem import NONE
from solver.search.rounds import plans
from solver.search.rounds.annealing import GENTLE, KEEPING, USUAL_FINES, Annealing
from solver.search.rounds.searcher import RoundsSearcher
from solver.search.rounds.snapshot import Snapshot

Trip: TypeAlias = tuple[int, int, tuple[int, ...], frozenset[int]]  # service, period, retailers in turn, bundles

MOVES_A_BUNDLE, FEWEST_MOVES, MOST_MOVES, STEPS = 12, 40, 6000, 10
COOL = 0.98  # of the schedule of cooling
PATIENCE, PATIENCE_A_TRIP = 60, 6  # trials in a row that gain nothing
WHOLE_PLAN, DISTURBED = 0.03, 0.3  # shares of the trials; the others begin at one trip


class _Trial(NamedTuple):
    rank: tuple[bool, float]  # with the surcharges
    snapshot: Snapshot
    disturbed: Flags  # [bundle]: it is on a trip that the old plan lacks, or on none


def replan_keeping(scenario: Scenario, run: Run, old: Plan) -> bool:
    """False if no plan was found near the old one, so that the search must look further."""
    keeper = _Keeper(scenario, run, old)
    prover = Prover(scenario, run, lambda _: None)
    failures, patience = 0, PATIENCE + PATIENCE_A_TRIP * len(old.dispatches)
    while failures < patience and run.goes_on():
        if not keeper.best.snapshot.valid and (run.budget.now > run.budget.total / 3 or failures > PATIENCE):
            break
        failures = 0 if keeper.try_once() else failures + 1
        if run.best and not run.channel.bound:
            prover.raise_bound()
    if run.best:
        prover.raise_bound(0.2 * run.budget.left)
    return run.best is not None


class _Keeper:
    def __init__(self, scenario: Scenario, run: Run, old: Plan) -> None:
        self._run, self._searcher = run, (searcher := RoundsSearcher(scenario, run.seed))
        self._problem, self._random = searcher.layout.problem, searcher.random
        self._old = Counter(trip for trip, _ in self._trips(plans.from_plan(searcher.layout, old)))
        searcher.begin(old)
        self._scale = searcher.last_leg.scale()
        Annealing(searcher, self._scale, 1.0).finish()
        self._take(self._trial())

    def try_once(self) -> bool:
        searcher, best = self._searcher, self.best
        region, start = self._region()
        moves = int(np.clip(MOVES_A_BUNDLE * region.sum() * self._random.random() ** 2, FEWEST_MOVES, MOST_MOVES))
        searcher.last_leg.set_fines(self._scale * np.array(USUAL_FINES) * (1 if start < COOL else 20))
        annealing = Annealing(searcher, self._scale, start)
        searcher.last_leg.focus(region)
        for step in range(STEPS):
            if self._run.goes_on():
                annealing.step(step / (STEPS - 1), moves // STEPS)
                self._run.budget.count(moves=moves // STEPS)
        annealing.finish()
        trial = self._trial()
        if trial.rank < (best.rank[0], best.rank[1] - 1e-6 * self._scale):
            self._take(trial)
            return True
        searcher.restore(best.snapshot)
        return False

    def _region(self) -> tuple[Flags, float]:
        """The bundles at which moves begin, and the point at which they join the schedule of cooling."""
        rows, disturbed, draw = self.best.snapshot.deliveries, self.best.disturbed, self._random.random()
        if draw < WHOLE_PLAN or not len(rows):
            return np.ones(len(disturbed), bool), self._random.uniform(KEEPING, COOL)
        if disturbed.any() and (draw < DISTURBED or not self.best.snapshot.valid):
            return disturbed, self._random.uniform(GENTLE, COOL)
        among = rows[disturbed[rows["bundle"]]] if draw < 2 * DISTURBED else rows[:0]
        trip = self._random.choice((among if len(among) else rows)["trip"])
        return np.bincount(rows["bundle"][rows["trip"] == trip], minlength=len(disturbed)) > 0, COOL

    def _trial(self) -> _Trial:
        snapshot, left, surcharged = self._searcher.snapshot(), self._old.copy(), 0.0
        prices, disturbed = self._searcher.last_leg.solution.trips["price"], np.ones(len(self._problem.bundles), bool)
        for trip, index in self._trips(snapshot.deliveries):
            if left[trip] > 0:
                left[trip] -= 1
                disturbed[list(trip[3])] = False
            elif self._problem.services["listed"][trip[0]] == NONE:  # a listed trip's surcharge is in its price
                surcharged += prices[index]
        return _Trial((not snapshot.valid, snapshot.cost + self._run.options.keep * surcharged), snapshot, disturbed)

    def _take(self, trial: _Trial) -> None:
        self.best = trial
        self._run.admit(Member(trial.snapshot, self._searcher.plan()))

    def _trips(self, deliveries: Records) -> list[tuple[Trip, int]]:
        sites = self._problem.bundles["site"][deliveries["bundle"]].tolist()
        bundles, starts = deliveries["bundle"].tolist(), np.flatnonzero(np.diff(deliveries["trip"], prepend=-1))
        heads = deliveries[starts][["service", "period", "trip"]].tolist()
        return [
            ((service, period, tuple(dict.fromkeys(sites[first:end])), frozenset(bundles[first:end])), index)
            for (service, period, index), first, end in zip(heads, starts, [*starts[1:], len(sites)], strict=False)
        ]
