"""One worker's search, from its first plan to the end of its budget."""

import math, os, sys
from functools import cached_property
from typing import TYPE_CHECKING

from solver.plan.plan import OPTIMAL_GAP, Plan
from solver.scenario.scenario import Scenario
from solver.search.bound import Bounder
from solver.search.channel import Channel
from solver.search.local.cooling import Cooling
from solver.search.local.network import lay_out
from solver.search.local.searcher import Searcher
from solver.search.local.tracing import trace
from solver.search.memetic.budget import MOVES_A_SECOND, Budget
from solver.search.memetic.effort import Effort
from solver.search.memetic.population import Member, Population
from solver.search.memetic.regions import choose_region
from solver.search.options import NoPlanExists, Options

if TYPE_CHECKING:
    from solver.search.polish import Polisher

POPULATION = 8
# Shares of the budget
QUICK_RUN, LONG_RUN, BOUND, TRIAL = 0.05, 0.85, 0.25, 0.04
# Moves for each order: the least that shapes a plan, and the most that one run can put to use
FEW_MOVES, MANY_MOVES = 15, 600
HEADROOM = 0.15  # the share of the proven gap that a long run is expected to close
SLICE = 0.02  # seconds between two looks at the clock
CBC_CALL, BOUND_CALL = 0.2, 0.1  # what a call counts for under `--iterations`
KN = eval(f"dict({os.environ.get('EV', '')})")
globals().update(KN)


class Evolution:
    def __init__(self, scenario: Scenario, options: Options, channel: Channel) -> None:
        self.scenario, self.options, self.channel = scenario, options, channel
        self.seed = (options.seed, channel.index, channel.restarts)
        self.budget, self.effort = Budget(options, channel), Effort()
        self.network = lay_out(scenario)
        self.searcher = Searcher(self.network, self.seed)
        self.random = self.searcher.random
        self.population = Population(1 if "population" in options.without else POPULATION)
        self.size = max(len(self.network.origin), len(self.network.transport.departures) // 4, 30)
        self.keeps_bound = channel.index == channel.workers - 1 and "bound" not in options.without
        self.uses_cbc = "cbc" not in options.without
        self.pace = MOVES_A_SECOND / 10  # moves a second, as last measured
        self.best_cost, self.sent_at, self.handing_in = math.inf, -math.inf, 0.0

    def log(self, *a):
        if KN.get("log"):
            print(f"w{self.channel.index} {self.budget.now:.2f}", *a, f"best {self.best_cost:.1f} bound {self.channel.bound:.0f}", file=open("/tmp/lead/log", "a"))

    def run(self, start: Plan | None) -> None:
        budget = self.budget
        if start is None:
            self.searcher.construct()
        else:
            self.searcher.restore(trace(self.network, start))
        self.admit()
        self.log("first")
        if self.keeps_bound:
            self.raise_bound(0)
        quick = Cooling(self.searcher.trip_price(), 0.0 if start is None else 0.6)
        self.anneal(quick, 2 * FEW_MOVES * self.size, QUICK_RUN * budget.total)
        self.log("quick")
        if self.keeps_bound:
            self.prove_if_small()
            self.raise_bound(BOUND * budget.total * (1 if self.channel.workers > 1 else 0.5))
            self.log("bound")
        self.polish_while_it_pays()
        self.found(LONG_RUN * budget.left, MANY_MOVES * self.size, first=True)
        self.log("long")
        while self.goes_on():
            self.take_turn()

    def goes_on(self) -> bool:
        for member in self.channel.received():
            self.population.add(member)
            self.best_cost = min(self.best_cost, member.plan.cost if member.plan else math.inf)
        proven = self.best_cost * (1 - OPTIMAL_GAP) <= self.channel.bound
        return self.budget.left > self.handing_in and not proven

    def take_turn(self, only_cbc: bool = False) -> None:
        claims = {}
        if self.uses_cbc and self.population.plans:
            claims = dict.fromkeys(self.polisher.steps, 0.3 / len(self.polisher.steps))
        if not only_cbc:
            claims["breed"] = 0.5
            if self.budget.left * self.pace > 10 * FEW_MOVES * self.size or not self.population.plans:
                claims["found"] = 0.2
            if self.keeps_bound and not self.bounder.converged:
                claims["bound"] = 0.15
            if self.keeps_bound and self.uses_cbc and not self.population.plans:
                claims["prove"] = 0.5
        step = self.effort.choose(claims)
        began, cost = self.budget.now, self.best_cost
        if step == "breed":
            self.breed()
        elif step == "found":
            self.found(self.budget.left / 3, int(MANY_MOVES * self.size * self.random.uniform(0.1, 1) ** 2))
        elif step == "bound":
            self.raise_bound(0)
        elif step == "prove":
            self.prove(0.5)
        else:
            self.polish(step)
        self.budget.count(moves=1)
        gain = cost - self.best_cost if cost < math.inf else 0.0
        self.effort.note(step, gain, max(self.budget.now - began, 0.01))
        self.log(step, f"{self.budget.now - began:.2f}s", f"{self.searcher.cost:.0f}", "GAIN" if gain > 0 else "")

    def found(self, seconds: float, moves: int, first: bool = False) -> None:
        """Anneal a new member. Each gets a schedule of its own, since networks differ in which suits them."""
        if not self.goes_on():
            return
        self.searcher.restore(self.population.best.draft)
        price = self.searcher.trip_price()
        if first:
            cooling = Cooling(price, delivery_softness=0.2)
        else:
            softness = float(self.random.choice([0, 0.2, 0.5, 1]))
            cooling = Cooling(price, heat=2 ** self.random.uniform(-1, 2), delivery_softness=softness)
        self.anneal(cooling, moves, seconds)

    def breed(self) -> None:
        mother, father = self.population.parents(self.random)
        region = choose_region(self.network, father.draft, self.random)
        self.searcher.restore(mother.draft)
        cooling = Cooling(self.searcher.trip_price(), self.random.uniform(*KN.get("join", (0.4, 0.9))))
        cooling.prepare(self.searcher, 0)
        if father is not mother:
            self.searcher.graft(father.draft, region)
        self.searcher.focus(region)
        moves = KN.get("child", 3) * FEW_MOVES * self.size * max(region.mean(), 0.05)
        self.anneal(cooling, int(moves), self.budget.left, mother)

    def anneal(self, cooling: Cooling, moves: int, seconds: float, parent: Member | None = None) -> None:
        """Anneal the searcher's plan for so many moves, or seconds if they run out first, and admit the result."""
        budget, searcher = self.budget, self.searcher
        began, made, progress, widened = budget.now, 0, 0.0, 0.0
        seconds = max(1e-9, min(seconds, budget.left - self.handing_in))
        while progress < 1 and self.goes_on():
            temperature = cooling.prepare(searcher, progress)
            if parent and progress > widened + 0.15:
                searcher.focus(searcher.changed_from(parent.draft))
                widened = progress
            batch = max(1, int(min(self.pace * min(SLICE, seconds / 40), moves / 40)))
            before = budget.now
            made += searcher.anneal(batch, temperature, temperature)
            budget.count(moves=batch)
            self.pace = batch / max(budget.now - before, batch / self.pace / 2)
            progress = max(made / moves, (budget.now - began) / seconds)
            if budget.now > self.sent_at + max(0.25, 15 * self.handing_in) and searcher.cost < self.best_cost:
                self.send(searcher.plan())
        self.admit()

    def admit(self) -> None:
        """Hand the searcher's plan to the planner, the population and the other workers."""
        began = self.channel.elapsed()
        self.join(Member(self.searcher.draft(), self.searcher.plan()))
        if not self.budget.repeatable:
            self.handing_in = min(self.channel.elapsed() - began, self.budget.total / 20)

    def join(self, member: Member, replacing: Member | None = None) -> None:
        self.send(member.plan)
        self.population.add(member, replacing)
        if member in self.population.members and "population" not in self.options.without:
            self.channel.share(member)
        if plans := self.population.plans:
            self.channel.send_mean(sum(plan.cost for plan in plans) / len(plans))

    def send(self, plan: Plan | None) -> None:
        self.sent_at = self.budget.now
        if plan and plan.cost < self.best_cost:
            self.best_cost = plan.cost
            self.channel.send_plan(plan)

    def adopt(self, plan: Plan | None, replacing: Member | None = None) -> None:
        if plan:
            self.send(plan)
            self.searcher.restore(trace(self.network, plan))
            self.join(Member(self.searcher.draft(), plan), replacing)

    @cached_property
    def polisher(self) -> "Polisher":
        from solver.search.polish import Polisher  # loading CBC would delay the first plan

        return Polisher(self.scenario, self.seed)

    def polish(self, step: str) -> None:
        best = self.population.best
        assert best.plan
        self.adopt(self.polisher.improve(step, best.plan, self.population.plans, self.budget.seconds()), best)
        self.budget.count(seconds=CBC_CALL)

    def polish_while_it_pays(self) -> None:
        """Put off the long run for as long as CBC promises to gain more in the same time."""
        began = self.budget.now
        while self.uses_cbc and self.goes_on() and self.population.plans:
            gap = self.best_cost - self.channel.bound
            on_trial = self.budget.now - began < TRIAL * self.budget.total / max(gap / self.best_cost / 0.04, 0.3) ** 2
            on_trial &= gap < 0.05 * self.best_cost
            if not on_trial and self.effort.best_rate() * self.budget.left / 2 <= HEADROOM * gap:
                return
            self.take_turn(only_cbc=True)

    @cached_property
    def bounder(self) -> Bounder:
        return Bounder(self.scenario)

    def raise_bound(self, seconds: float) -> None:
        end = self.budget.now + seconds
        while self.goes_on() and not self.bounder.converged:
            self.channel.send_bound(self.bounder.improve(self.best_cost))
            self.budget.count(seconds=BOUND_CALL)
            if self.budget.now >= end:
                return

    def prove_if_small(self) -> None:
        if self.uses_cbc and self.goes_on() and len(self.network.origin) < 5000:
            from solver.search.polish import is_small

            if is_small(self.scenario):
                self.prove(0.8 if self.channel.workers > 1 else 0.5)
                self.log("proved")

    def prove(self, share: float) -> None:
        from solver.search.polish import prove

        start = self.population.best.plan
        outcome = prove(self.scenario, start, self.budget.seconds(share), lambda: not self.goes_on(), self.options.seed)
        self.budget.count(seconds=10 * CBC_CALL)
        if outcome.infeasible:
            raise NoPlanExists
        self.adopt(outcome.plan)
        self.channel.send_bound(outcome.bound)
