"""When CBC's steps get a turn."""

from collections.abc import Callable
from functools import cached_property, partial
from typing import TYPE_CHECKING

from solver.plan.plan import Plan
from solver.scenario.scenario import Scenario
from solver.search.memetic.budget import CBC_CALL
from solver.search.memetic.effort import Step
from solver.search.memetic.population import Member
from solver.search.memetic.run_state import Run

if TYPE_CHECKING:
    from solver.search.polish import Polisher

LEAD, PATIENCE = 0.5, 8  # leading steps go first, for this share of the time or until they fail so often in a row
TRIAL = 0.1  # of the whole budget
CLOSE = 0.04  # a proven gap below this is a sign of full vehicles, where CBC does better than annealing
HEADROOM = 0.15  # the share of the proven gap that a long run is expected to close


class Polishing:
    def __init__(self, scenario: Scenario, run: Run, adopt: Callable[[Plan | None, Member], None]) -> None:
        self._scenario, self._run, self._adopt = scenario, run, adopt

    def steps(self) -> dict[str, Step]:
        if not self._applies():
            return {}
        names, leading = self._polisher.steps, self._polisher.leading
        # With part loads annealing does better, and it is mainly the flows' LP that finds what it misses.
        claims = dict.fromkeys(names, (0.3 if self._is_close() else 0.1) / len(names)) | {"flows": 0.1}
        return self._steps(claims | {name: 2.0 / len(leading) for name in leading})

    def lead(self) -> bool:
        """Where the scenario's structure favours some of the steps, they need no trial. Says whether it does."""
        run = self._run
        if not (run.goes_on() and self._applies()):
            return False
        run.persist(lambda: self._steps(dict.fromkeys(self._polisher.leading, 1.0)), LEAD, PATIENCE)
        return bool(self._polisher.leading)

    def while_it_pays(self) -> None:
        """Take turns for as long as they promise to gain more than a long annealing run would in the same time."""
        run = self._run
        trial_ends = run.budget.now + TRIAL * run.budget.total
        while run.goes_on() and self._applies():
            on_trial = run.budget.now < trial_ends and self._is_close()
            if not on_trial and run.effort.best_rate() * run.budget.left / 2 <= HEADROOM * run.gap:
                return
            run.take_turn(self.steps())

    def _steps(self, claims: dict[str, float]) -> dict[str, Step]:
        return {name: Step(claim, partial(self._polish, name)) for name, claim in claims.items()}

    def _applies(self) -> bool:
        return "cbc" not in self._run.options.without and bool(self._run.population.plans)

    def _is_close(self) -> bool:
        return self._run.gap < CLOSE * self._run.at_stake

    def _polish(self, name: str) -> None:
        run, best = self._run, self._run.population.best
        assert best.plan
        better = self._polisher.improve(name, best.plan, run.population.plans, run.budget.seconds())
        run.budget.count(seconds=CBC_CALL)
        self._adopt(better, best)

    @cached_property
    def _polisher(self) -> "Polisher":
        from solver.search.polish import Polisher  # loading CBC any earlier would delay the first plan

        return Polisher(self._scenario, self._run.seed)
