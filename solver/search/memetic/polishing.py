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
        claims |= {name: 2.0 / len(leading) for name in leading}
        return {name: Step(claim, partial(self._polish, name)) for name, claim in claims.items()}

    def lead(self) -> bool:
        """Where the scenario's structure favours some of the steps, they need no trial. Says whether it does."""
        run = self._run
        if not (run.goes_on() and self._applies()):
            return False
        end, failures = run.budget.now + LEAD * run.budget.left, 0
        while self._polisher.leading and failures < PATIENCE and run.budget.now < end and run.goes_on():
            cost = run.best_cost
            run.take_turn({name: Step(1.0, partial(self._polish, name)) for name in self._polisher.leading})
            failures = 0 if run.best_cost < cost else failures + 1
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
