"""The paper's memetic algorithm (`paper`), and the same without its local search (`genetic`).

A chromosome holds one whole number of trips for each route, vehicle and period.
"""

from dataclasses import dataclass
from math import inf

import numpy as np
from numpy.random import Generator

from solver.model import solve_exact
from solver.model.relaxed import RelaxedModel
from solver.plan.listing import TooManyRounds
from solver.plan.plan import Plan
from solver.scenario.scenario import Flags, Floats, Ints, Scenario
from solver.search.channel import Channel
from solver.search.options import NoPlanExists, NoPlanFound, Options, PaperSettings


@dataclass(frozen=True, eq=False)
class Member:
    genes: Ints
    cost: float  # of the plan made from the genes; infinite if none could be made


def run(scenario: Scenario, options: Options, start: Plan | None, channel: Channel) -> None:
    """Each worker evolves a population of its own, and stops after the last generation."""
    rng = np.random.default_rng([options.seed, channel.index, channel.restarts])
    settings = options.paper
    try:
        model = RelaxedModel(scenario, channel.seconds_left)
    except TooManyRounds as reason:
        raise NoPlanFound(str(reason)) from None
    relaxed = model.relax()
    if relaxed.bound == inf:
        raise NoPlanExists("No plan keeps every rule, even with fractions of vehicles.")
    if relaxed.values is None:
        return
    channel.send_bound(relaxed.bound)
    judge = Judge(model, channel, rng, improves=options.method != "genetic")

    first = [round_at_random(relaxed.values, rng) for _ in range(settings.population)]
    if start is not None:
        first[0] = model.trips_of(start)
    population = [judge.member(genes) for genes in first]
    for _ in range(options.iterations or settings.generations):
        if costs := [member.cost for member in population if member.cost < inf]:
            channel.send_mean(float(np.mean(costs)))
        if channel.seconds_left() <= 0 or (judge.best and judge.best.is_proven_by(channel.bound)):
            break
        children = [judge.member(genes) for genes in breed(population, first, settings, rng)]
        population = select(population + children, settings, rng)

    if judge.best is None and channel.index == 0 and channel.seconds_left() > 0:
        # That no rounding gave a plan proves nothing, so the whole model has the last word.
        outcome = solve_exact(scenario, 0.9 * channel.seconds_left())
        if outcome.infeasible:
            raise NoPlanExists("No plan keeps every rule.")
        if outcome.plan is not None:
            channel.send_plan(outcome.plan)


class Judge:
    """Gives chromosomes their real cost, and sends each plan that is the best so far."""

    def __init__(self, model: RelaxedModel, channel: Channel, rng: Generator, improves: bool) -> None:
        self.best: Plan | None = None
        self._model, self._channel, self._rng, self._improves = model, channel, rng, improves

    def member(self, genes: Ints) -> Member:
        """With local search, its steps are taken for as long as they make the plan cheaper."""
        member, trips = self._evaluate(genes)
        while self._improves and trips is not None:
            neighbour, trips = self._evaluate(local_search(member.genes, trips, self._rng))
            if neighbour.cost >= member.cost:
                break
            member = neighbour
        return member

    def _evaluate(self, genes: Ints) -> tuple[Member, Floats | None]:
        genes = self._model.cut_to_limits(genes, self._rng)
        trips = self._model.relax(genes).values
        plan = None if trips is None else self._model.round_up(trips)
        if plan is not None and (self.best is None or plan.cost < self.best.cost):
            self.best = plan
            self._channel.send_plan(plan)
        return Member(genes, inf if plan is None else plan.cost), trips


def round_at_random(values: Floats, rng: Generator) -> Ints:
    """Up with a probability equal to the fraction."""
    return np.floor(values + rng.random(len(values))).astype(np.int64)


def breed(population: list[Member], first: list[Ints], settings: PaperSettings, rng: Generator) -> list[Ints]:
    """Two children from each of half as many pairs as there are members. Parents are drawn with even odds."""
    children = []
    for _ in range((len(population) + 1) // 2):
        one, other = (population[index].genes for index in rng.choice(len(population), 2, replace=False))
        loci, first_up = rng.random(len(one)) < settings.crossover_rate, rng.random(len(one)) < 0.5
        for child in crossover(one, other, loci, first_up):
            children.append(mutate(child, first[rng.integers(len(first))], settings.mutation_rate, rng))
    return children


def crossover(one: Ints, other: Ints, loci: Flags, first_up: Flags) -> tuple[Ints, Ints]:
    """At the loci one child takes the parents' mean rounded up, and the other rounded down. The rest is copied."""
    mean = (one + other + first_up) // 2
    return np.where(loci, mean, one), np.where(loci, one + other - mean, other)


def mutate(genes: Ints, original: Ints, rate: float, rng: Generator) -> Ints:
    """Random loci get a value between 0 and (their value in the first population + U(0, 1)).

    It is rounded at random, so an unused route can open.
    """
    drawn = round_at_random(rng.random(len(genes)) * (original + rng.random(len(genes))), rng)
    return np.where(rng.random(len(genes)) < rate, drawn, genes)


def local_search(genes: Ints, trips: Floats, rng: Generator) -> Ints:
    """Moves each gene towards the trips that P3 chose above it. Each "or" of the paper has even odds."""
    coin = rng.integers(2, size=len(genes))
    cases = [(genes == 0) & (trips > 0), trips <= genes, trips >= genes + 1]
    return np.select(cases, [np.ceil(trips), np.maximum(genes - 1, 0), np.floor(trips)], genes + coin).astype(np.int64)


def select(pool: list[Member], settings: PaperSettings, rng: Generator) -> list[Member]:
    """The elite survive, and the rest are drawn by roulette wheel on 1 / cost."""
    pool = sorted(pool, key=lambda member: member.cost)
    elite, rest = pool[: settings.elite], pool[settings.elite :]
    fitness = 1 / np.clip([member.cost for member in rest], 1e-9, 1e30)
    drawn = rng.choice(len(rest), settings.population - len(elite), replace=False, p=fitness / fitness.sum())
    return elite + [rest[index] for index in drawn]
