"""What a worker knows of the whole run: its budget, the population, and the best plan that anyone has found."""

import math
from collections.abc import Callable

from solver.plan.plan import Plan
from solver.search.channel import Channel
from solver.search.memetic.budget import Budget
from solver.search.memetic.effort import Effort, Step
from solver.search.memetic.population import Member, Population
from solver.search.options import Options

POPULATION = 8


class Run:
    def __init__(self, options: Options, channel: Channel) -> None:
        self.options, self.channel, self.budget, self.effort = options, channel, Budget(options, channel), Effort()
        self.seed = options.seed, channel.index, channel.restarts
        self._alone = "population" in options.without
        self.population = Population(1 if self._alone else POPULATION)
        self.best: Plan | None = None
        self._gained = 0.0  # by how much this worker's own plans have lowered it

    @property
    def best_cost(self) -> float:
        return self.best.cost if self.best else math.inf

    @property
    def at_stake(self) -> float:
        return self.best.at_stake if self.best else math.inf

    @property
    def gap(self) -> float:
        """In money."""
        return self.best_cost - self.channel.bound

    def goes_on(self) -> bool:
        """Take in the other workers' news, and say whether there is still time and something to gain."""
        for member in self.channel.received():
            self.population.add(member)
            if member.plan and member.plan.cost < self.best_cost:
                self.best = member.plan
        return self.budget.left > 0 and not (self.best and self.best.is_proven_by(self.channel.bound))

    def take_turn(self, steps: dict[str, Step]) -> None:
        """Take the step that is due, and note what it gained in its time."""
        name = self.effort.choose({name: step.claim for name, step in steps.items()})
        began, gained = self.budget.now, self._gained
        steps[name].take()
        self.budget.count(moves=1)
        self.effort.note(name, self._gained - gained, max(self.budget.now - began, 0.01))

    def persist(self, steps: Callable[[], dict[str, Step]], share: float, patience: int) -> None:
        """Take turns for a share of the time that is left, or until so many in a row gain nothing."""
        end, failures = self.budget.now + share * self.budget.left, 0
        while failures < patience and self.budget.now < end and self.goes_on() and steps():
            cost = self.best_cost
            self.take_turn(steps())
            failures = 0 if self.best_cost < cost else failures + 1

    def show(self, plan: Plan | None) -> None:
        """Hand a plan to the planner, if it is the best so far."""
        if plan and plan.cost < self.best_cost:
            self._gained += self.best_cost - plan.cost if self.best_cost < math.inf else 0.0
            self.best = plan
            self.channel.send_plan(plan)

    def admit(self, member: Member, replacing: Member | None = None) -> None:
        self.show(member.plan)
        self.population.add(member, replacing)
        if member in self.population.members and not self._alone:
            self.channel.share(member)
        if plans := self.population.plans:
            self.channel.send_mean(sum(plan.cost for plan in plans) / len(plans))
