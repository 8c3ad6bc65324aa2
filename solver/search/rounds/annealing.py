"""How an annealing run with rounds goes from hot to cold, and when its deliveries are joined to the trunk."""

import numpy as np

from solver.search.local.cooling import Cooling
from solver.search.rounds.searcher import RoundsSearcher
from solver.search.rounds.snapshot import Snapshot

HOT, COLD = 1.5, 0.04  # temperatures, as shares of the plan's scale
KEEPING, GENTLE = 0.35, 0.7  # joining the schedule here reshapes a plan without melting it, or keeps its outline
JOIN = 0.2
USUAL_FINES = 5.0, 0.2  # for load and for time, as shares of the scale, until the search has steered them
LEAST_FINES = 0.01  # of those: a fine that has had nothing to do must be able to catch up
REPRICE_EVERY = 0.08  # of the run
STRICT_FROM = 0.93  # of the run: from here on it is seldom that any trip breaks a limit
BROKEN, BROKEN_SHARE, SELDOM = 0.7, 0.05, 0.15  # trips that break a limit, on average
TRUNK_MOVES = 0.1  # for each move of deliveries
TRUNK_START, TRUNK_HEAT = 0.0, 1.0
SLACK = 3.0


class Annealing:
    """One run, taken step by step. It starts from the searcher's present plan."""

    def __init__(self, searcher: RoundsSearcher, scale: float, start: float = 0.0) -> None:
        self._searcher, self._scale, self._start = searcher, scale, start
        self._join_at = start if searcher.tight or (searcher.joined and start >= JOIN) else max(start, JOIN)
        self._cooling: Cooling | None = None
        self._reprice_at = 0.0
        self.best: Snapshot | None = None  # of the joined plans
        if searcher.joined and self._join_at > start:
            searcher.part()
        searcher.last_leg.forget()

    def step(self, progress: float, moves: int) -> None:
        """Make some moves at a point of the run, from 0 to 1."""
        searcher, at = self._searcher, self._start + (1 - self._start) * progress
        temperature = self._scale * HOT * (COLD / HOT) ** at
        trips = searcher.last_leg.solution.trip_count
        tolerated = max(BROKEN, BROKEN_SHARE * trips * (1 - at)) if progress < STRICT_FROM else SELDOM
        if searcher.needs_trunk and at >= self._join_at:
            fresh = not searcher.joined
            if fresh:
                searcher.join()
            assert searcher.trunk
            if progress >= self._reprice_at:
                searcher.reprice()
                self._reprice_at = progress + REPRICE_EVERY
            first = self._cooling is None
            if self._cooling is None:
                self._cooling = Cooling(searcher.trunk.searcher.trip_price(), TRUNK_START if fresh else self._start)
            share = 0.0 if first else max(1e-9, (at - self._join_at) / (1 - self._join_at))
            searcher.anneal_trunk(
                int(moves * TRUNK_MOVES) + 1, TRUNK_HEAT * self._cooling.prepare(searcher.trunk.searcher, share)
            )
        searcher.last_leg.least_fines = self._scale * np.array(USUAL_FINES) * LEAST_FINES
        searcher.anneal(moves, temperature, tolerated, SLACK * self._scale)
        self._keep_if_best()

    def finish(self) -> None:
        """Leave the searcher with the best plan met, or else with one that ever higher fines have mended."""
        searcher, last_leg = self._searcher, self._searcher.last_leg
        if not searcher.joined and (found := last_leg.best):
            searcher.lay(found[1])
        if searcher.needs_trunk and not searcher.joined:
            searcher.join()
        fines = last_leg.fines
        for _ in range(8):
            if last_leg.solution.overloaded + last_leg.solution.overdue:
                last_leg.set_fines(last_leg.fines * 4)
                searcher.anneal(100, 0.0, SELDOM)
        self._keep_if_best()
        if self.best and self.best.rank < (not searcher.valid, searcher.cost):
            searcher.restore(self.best)
        last_leg.set_fines(np.minimum(fines, last_leg.fines))

    def _keep_if_best(self) -> None:
        searcher = self._searcher
        if searcher.joined and searcher.valid and not (self.best and self.best.cost <= searcher.cost):
            self.best = searcher.snapshot()
