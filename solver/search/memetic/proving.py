"""The lower bound, and CBC on the whole scenario. The last worker looks after both, so that the others never wait."""

from collections.abc import Callable
from functools import cached_property

from solver.plan.plan import Plan
from solver.scenario.scenario import Scenario
from solver.search.bound import Bounder
from solver.search.memetic.budget import BOUND_CALL, CBC_CALL
from solver.search.memetic.effort import Step
from solver.search.memetic.run_state import Run
from solver.search.options import NoPlanExists

BOUND, WEAK_BOUND = 0.25, 0.04  # of the whole budget; with rounds the bound soon stops rising
MOST_ORDERS_TO_PROVE = 5000  # above this, it is not worth loading CBC to ask whether the scenario is small


class Prover:
    def __init__(self, scenario: Scenario, run: Run, adopt: Callable[[Plan | None], None]) -> None:
        self._scenario, self._run, self._adopt = scenario, run, adopt
        is_last = run.channel.index == run.channel.workers - 1
        self._bounds, self._proves = (is_last and part not in run.options.without for part in ("bound", "cbc"))
        self._packings, self._bound_share = 0, WEAK_BOUND if scenario.rounds else BOUND
        self._helped = 1.0 if run.channel.workers > 1 else 0.5

    def settle_what_it_can(self) -> None:
        self._run.persist(self._packing_steps, 0.5, 3)
        if self._proves and self._is_small():
            self._prove(0.8 * self._helped)
        self.raise_bound(self._bound_share * self._helped * self._run.budget.total)
        if self._proves and not self._run.population.plans:
            self._prove(0.5 * self._helped)

    def steps(self) -> dict[str, Step]:
        steps = self._packing_steps()
        if self._bounds and not self._bounder.converged:
            steps["bound"] = Step(0.4 * self._bound_share, self.raise_bound)
        if self._proves and not self._run.population.plans:
            steps["prove"] = Step(0.5, lambda: self._prove(0.5))
        return steps

    def raise_bound(self, seconds: float = 0.0) -> None:
        """For so long, and at least once."""
        run = self._run
        end = run.budget.now + seconds
        while self._bounds and run.goes_on() and not self._bounder.converged:
            run.channel.send_bound(self._bounder.improve(run.best_cost, at_stake=run.at_stake))
            run.budget.count(seconds=BOUND_CALL)
            if run.budget.now >= end:
                return

    def _packing_steps(self) -> dict[str, Step]:
        """For any worker, while there is no plan."""
        if self._run.best or "cbc" in self._run.options.without or not self._for_patterns:
            return {}
        return {"patterns": Step(0.3 if self._scenario.rounds else 1.0, self._pack)}

    @cached_property
    def _for_patterns(self) -> list[Scenario]:
        from solver.search.polish import for_patterns

        return for_patterns(self._scenario)

    def _pack(self) -> None:
        from solver.search.polish import plan_by_patterns

        listed = self._for_patterns[self._packings % len(self._for_patterns)]
        run, self._packings = self._run, self._packings + 1
        seed, seconds = (*run.seed, self._packings), run.budget.seconds(0.4)
        self._adopt(plan_by_patterns(listed, self._packings, seconds, lambda: not run.goes_on(), seed))
        run.budget.count(seconds=5 * CBC_CALL)

    def _is_small(self) -> bool:
        if len(self._scenario.orders) > MOST_ORDERS_TO_PROVE or not self._run.goes_on():
            return False
        from solver.search.polish import is_small

        return is_small(self._scenario)

    def _prove(self, share: float) -> None:
        """Give CBC the whole scenario for a share of the time that is left."""
        from solver.search.polish import prove

        run = self._run
        if not run.goes_on():
            return
        outcome = prove(
            self._scenario, run.best, run.budget.seconds(share), lambda: not run.goes_on(), run.options.seed
        )
        run.budget.count(seconds=10 * CBC_CALL)
        if outcome.infeasible:
            raise NoPlanExists
        self._adopt(outcome.plan)
        run.channel.send_bound(outcome.bound)

    @cached_property
    def _bounder(self) -> Bounder:
        return Bounder(self._scenario)
