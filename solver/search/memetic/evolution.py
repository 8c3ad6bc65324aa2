"""One worker's search, from its first plan to the end of its budget."""

from functools import cached_property
from typing import TYPE_CHECKING

from solver.plan.plan import Plan
from solver.scenario.scenario import Scenario
from solver.search.bound import Bounder
from solver.search.channel import Channel
from solver.search.local.network import lay_out
from solver.search.local.searcher import Searcher
from solver.search.memetic.breeding import Breeder
from solver.search.memetic.commons import Commons
from solver.search.memetic.effort import Effort
from solver.search.options import NoPlanExists, Options

if TYPE_CHECKING:
    from solver.search.polish import Polisher

QUICK_RUNS, BOUND, TRIAL = 0.07, 0.25, 0.1  # shares of the whole budget
LONG_RUN, SHORT_RUN = 0.8, 0.15  # of what is left by then: as a rule, and where other steps lead
LEAD, PATIENCE = 0.5, 8  # leading steps go first, for this share of the time or until they fail so often in a row
CLOSE = 0.04  # a proven gap below this is a sign of full vehicles, where CBC does better than annealing
HEADROOM = 0.15  # the share of the proven gap that a long run is expected to close
CBC_CALL, BOUND_CALL = 0.2, 0.1  # the seconds that a call counts for under `--iterations`
MOST_ORDERS_TO_PROVE = 5000  # above this, it is not worth loading CBC to ask whether the scenario is small


class Evolution:
    def __init__(self, scenario: Scenario, options: Options, channel: Channel) -> None:
        self._scenario, self._options = scenario, options
        self._seed = (options.seed, channel.index, channel.restarts)
        self._commons, self._effort = Commons(options, channel), Effort()
        self._budget, self._population = self._commons.budget, self._commons.population
        self._breeder = Breeder(Searcher(lay_out(scenario), self._seed), self._commons)
        self._uses_cbc = "cbc" not in options.without
        # One worker looks after bounds and proofs, so that the others never wait for them.
        is_last = channel.index == channel.workers - 1
        self._bounds, self._proves = is_last and "bound" not in options.without, is_last and self._uses_cbc
        self._helped = 1.0 if channel.workers > 1 else 0.5

    def run(self, start: Plan | None) -> None:
        self._breeder.begin(start)
        self._raise_bound(0)
        self._breeder.quick_runs(QUICK_RUNS * self._budget.total)
        if self._proves and self._is_small():
            self._prove(0.8 * self._helped)
        led = self._follow_leading_steps()
        self._raise_bound(BOUND * self._helped * self._budget.total)
        if self._proves and not self._population.plans:
            self._prove(0.5 * self._helped)
        self._polish_while_it_pays()
        if self._commons.goes_on():
            self._breeder.long_run((SHORT_RUN if led else LONG_RUN) * self._budget.left)
        while self._commons.goes_on():
            self._take_turn(self._annealing_claims() | self._cbc_claims())

    def _annealing_claims(self) -> dict[str, float]:
        claims = {"mutate": 0.3}
        if len(self._population.members) > 1:
            claims["cross"] = 0.2
        if self._breeder.can_found() or not self._population.plans:
            claims["found"] = 0.2
        if self._bounds and not self._bounder.converged:
            claims["bound"] = 0.1
        if self._proves and not self._population.plans:
            claims["prove"] = 0.5
        return claims

    def _cbc_claims(self) -> dict[str, float]:
        if not self._uses_cbc or not self._population.plans:
            return {}
        steps, leading = self._polisher.steps, self._polisher.leading
        # With part loads annealing does better, and it is mainly the flows' LP that finds what it misses.
        share = 0.3 if self._commons.gap < CLOSE * self._commons.at_stake else 0.1
        claims = dict.fromkeys(steps, share / len(steps)) | {"flows": 0.1}
        return claims | {step: 2.0 / len(leading) for step in leading}

    def _take_turn(self, claims: dict[str, float]) -> None:
        step = self._effort.choose(claims)
        began, gained = self._budget.now, self._commons.gained
        match step:
            case "mutate" | "cross":
                self._breeder.breed(crossing=step == "cross")
            case "found":
                self._breeder.found()
            case "bound":
                self._raise_bound(0)
            case "prove":
                self._prove(0.5)
            case _:
                self._polish(step)
        self._budget.count(moves=1)
        self._effort.note(step, self._commons.gained - gained, max(self._budget.now - began, 0.01))

    def _polish(self, step: str) -> None:
        best = self._population.best
        assert best.plan
        better = self._polisher.improve(step, best.plan, self._population.plans, self._budget.seconds())
        self._budget.count(seconds=CBC_CALL)
        self._breeder.adopt(better, replacing=best)

    def _follow_leading_steps(self) -> bool:
        """Where the scenario's structure favours some of CBC's steps, they need no trial. Says whether it does."""
        if not (self._uses_cbc and self._commons.goes_on() and self._population.plans):
            return False
        end, failures = self._budget.now + LEAD * self._budget.left, 0
        while self._polisher.leading and failures < PATIENCE and self._budget.now < end and self._commons.goes_on():
            cost = self._commons.best_cost
            self._take_turn(dict.fromkeys(self._polisher.leading, 1.0))
            failures = 0 if self._commons.best_cost < cost else failures + 1
        return bool(self._polisher.leading)

    def _polish_while_it_pays(self) -> None:
        """Put off the long run for as long as CBC promises to gain more in the same time."""
        trial_ends = self._budget.now + TRIAL * self._budget.total
        while self._uses_cbc and self._commons.goes_on() and self._population.plans:
            gap = self._commons.gap
            on_trial = self._budget.now < trial_ends and gap < CLOSE * self._commons.at_stake
            if not on_trial and self._effort.best_rate() * self._budget.left / 2 <= HEADROOM * gap:
                return
            self._take_turn(self._cbc_claims())

    def _raise_bound(self, seconds: float) -> None:
        """For so long, and at least once."""
        end = self._budget.now + seconds
        while self._bounds and self._commons.goes_on() and not self._bounder.converged:
            self._commons.channel.send_bound(
                self._bounder.improve(self._commons.best_cost, at_stake=self._commons.at_stake)
            )
            self._budget.count(seconds=BOUND_CALL)
            if self._budget.now >= end:
                return

    def _is_small(self) -> bool:
        if len(self._scenario.orders) > MOST_ORDERS_TO_PROVE or not self._commons.goes_on():
            return False
        from solver.search.polish import is_small

        return is_small(self._scenario)

    def _prove(self, share: float) -> None:
        """Give CBC the whole scenario for a share of the time that is left."""
        from solver.search.polish import prove

        commons, start = self._commons, self._population.best.plan
        if not commons.goes_on():
            return
        seconds = self._budget.seconds(share)
        outcome = prove(self._scenario, start, seconds, lambda: not commons.goes_on(), self._options.seed)
        self._budget.count(seconds=10 * CBC_CALL)
        if outcome.infeasible:
            raise NoPlanExists
        self._breeder.adopt(outcome.plan)
        commons.channel.send_bound(outcome.bound)

    @cached_property
    def _bounder(self) -> Bounder:
        return Bounder(self._scenario)

    @cached_property
    def _polisher(self) -> "Polisher":
        from solver.search.polish import Polisher  # loading CBC any earlier would delay the first plan

        return Polisher(self._scenario, self._seed)
