"""How an annealing run with rounds goes from hot to cold, and when its deliveries are joined to the trunk."""

from collections.abc import Iterator

import numpy as np

from solver.search.local.cooling import Cooling
from solver.search.rounds.searcher import RoundsSearcher
from solver.search.rounds.snapshot import Snapshot

HOT, COLD = 2.0, 0.07  # temperatures, as shares of the plan's scale
KEEPING, GENTLE = 0.35, 0.7  # joining the schedule here reshapes a plan without melting it, or keeps its outline
JOIN = 0.1  # before this, deliveries change too fast for trunk trips to be worth planning
TRUNK_NEW, TRUNK_KEPT = 0.35, 0.9  # where the trunk joins its own schedule: to start afresh, or to keep its outline
TRUNK_ALONE, TRUNK_STEPS = (0.5, 0.7), 25  # the same while the deliveries stand still, and its steps of temperature
TRUNK_HEAT, TRUNK_HASTE = 0.5, 1.2  # it runs cooler and is firm sooner, so that warm deliveries can still adapt to it
TRUNK_MOVES = 0.3  # for each move of deliveries
SLACK = 3.0  # scales: a move that looks dearer by up to this is still priced with its trunk, which may have room
REPRICE_EVERY = 0.08  # of the run
USUAL_FINES = 5.0, 0.2  # for load and for time, as shares of the scale, until the search has steered them
LEAST_FINES = 0.01  # of those: a fine that has had nothing to do must be able to catch up
BROKEN, BROKEN_SHARE = 0.7, 0.05  # the trips that break a limit, on average: at least so many, and at first this share
QUENCH = 0.05  # the temperature falls by this further factor in the strict end of a run
MENDING_STEPS = 10  # by which the fines rise to their highest, if a run ends with a limit broken
STRICT_FROM, SELDOM = 0.9, 0.15  # and from this point of the run, so many


class Annealing:
    """One run, taken step by step. It starts from the searcher's present plan."""

    def __init__(self, searcher: RoundsSearcher, scale: float, start: float = 0.0, apart: bool = False) -> None:
        """With `apart`, the deliveries are joined to the trunk only when the run is finished."""
        self._searcher, self._scale, self._start = searcher, scale, start
        self._join_at = np.inf if apart else start if searcher.tight else max(start, JOIN)
        if searcher.joined and self._join_at > start:
            searcher.part()
        self._trunk_start = TRUNK_KEPT if searcher.joined and start >= JOIN else TRUNK_NEW
        self._cooling: Cooling | None = None
        self._reprice_at = 0.0
        self.best: Snapshot | None = None  # of the joined plans
        searcher.last_leg.forget()
        searcher.last_leg.least_fines = scale * np.array(USUAL_FINES) * LEAST_FINES

    def step(self, progress: float, moves: int) -> None:
        """Make some moves at a point of the run, from 0 to 1."""
        searcher, at = self._searcher, self._start + (1 - self._start) * progress
        if searcher.needs_trunk and at >= self._join_at:
            self._step_trunk((at - self._join_at) / max(1 - self._join_at, 1e-9), int(moves * TRUNK_MOVES) + 1)
        trips = searcher.last_leg.solution.trip_count
        tolerated = max(BROKEN, BROKEN_SHARE * trips * (1 - at)) if progress < STRICT_FROM else SELDOM
        quench = QUENCH ** (max(0.0, progress - STRICT_FROM) / (1 - STRICT_FROM))
        searcher.anneal(moves, self._scale * HOT * (COLD / HOT) ** at * quench, tolerated, SLACK * self._scale)
        self._keep_if_best()

    def _step_trunk(self, progress: float, moves: int) -> None:
        searcher = self._searcher
        if not searcher.joined:
            searcher.join()
        assert searcher.trunk
        if progress >= self._reprice_at:
            searcher.reprice()
            self._reprice_at = progress + REPRICE_EVERY
        if self._cooling is None:
            self._cooling, progress = Cooling(TRUNK_HEAT * searcher.trunk.searcher.trip_price(), self._trunk_start), 0.0
        searcher.anneal_trunk(moves, self._cooling.prepare(searcher.trunk.searcher, min(1.0, TRUNK_HASTE * progress)))

    def finish(self) -> None:
        """Leave the searcher with the best plan met, or else with one that ever higher fines have mended."""
        searcher, last_leg = self._searcher, self._searcher.last_leg
        if not searcher.joined and (found := last_leg.best):
            searcher.lay(found[1])
        if searcher.needs_trunk and not searcher.joined:
            searcher.join()
        fines = last_leg.fines
        for rise in np.linspace(0, 1, MENDING_STEPS + 1)[1:] ** 2:
            if last_leg.solution.overloaded + last_leg.solution.overdue:
                last_leg.set_fines(fines * (last_leg.most_fines / fines) ** rise)
                searcher.anneal(100, 0.0, SELDOM)
        self._keep_if_best()
        if self.best and self.best.rank < (not searcher.valid, searcher.cost):
            searcher.restore(self.best)
        last_leg.set_fines(np.minimum(fines, last_leg.fines))

    def _keep_if_best(self) -> None:
        searcher = self._searcher
        if searcher.joined and searcher.valid and not (self.best and self.best.cost <= searcher.cost):
            self.best = searcher.snapshot()


def anneal_trunk(searcher: RoundsSearcher, moves: int) -> Iterator[int]:
    """One run of the trunk alone, for deliveries that are joined to it. Yields the moves of each step."""
    assert searcher.trunk
    trunk, random = searcher.trunk.searcher, searcher.random
    cooling = Cooling(trunk.trip_price() * random.uniform(1, 2), random.uniform(*TRUNK_ALONE))
    batch = moves // TRUNK_STEPS + 1
    for progress in np.linspace(0, 1, TRUNK_STEPS):
        searcher.anneal_trunk(batch, cooling.prepare(trunk, progress))
        yield batch
