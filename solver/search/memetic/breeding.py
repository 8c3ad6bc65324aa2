"""New members of the population for a scenario of listed routes, each shaped by an annealing run."""

import math

from solver.plan.plan import Plan
from solver.scenario.scenario import Scenario
from solver.search.local.cooling import GENTLE, Cooling
from solver.search.local.instance import lay_out
from solver.search.local.lot_sizing import LotSizing, suits_lot_sizing
from solver.search.local.searcher import TRUSTED, Searcher
from solver.search.local.tracing import trace
from solver.search.memetic.budget import CBC_CALL, MOVES_A_SECOND
from solver.search.memetic.effort import Step
from solver.search.memetic.polishing import Polishing
from solver.search.memetic.population import Member
from solver.search.memetic.regions import choose_region
from solver.search.memetic.run_state import Run

# Moves for each order: the fewest that give a plan its shape, and the most that one run puts to good use.
FEW_MOVES, MANY_MOVES = 30, 600
CHILD_MOVES = 150
LARGE = 1000  # orders, from which on moves are scarcer than exactness while vehicles are soft
LONG_RUN, SHORT_RUN = 0.8, 0.15  # of what is left by then: as a rule, and where other steps lead
LOT_SIZING = 0.3  # likewise, where it suits
DELIVERY_SOFTNESS = (0.25, 0.0)
KEEPING = 0.45  # joining the schedule here reshapes a plan without melting it
SLICE = 0.02  # seconds between two looks at the clock
STEPS = 40  # of temperature, at least


class ListedBreeder:
    def __init__(self, scenario: Scenario, run: Run) -> None:
        searcher = Searcher(lay_out(scenario), run.seed)
        self._polishing = Polishing(scenario, run, self.adopt)
        self._searcher, self._run, self._random = searcher, run, searcher.random
        instance = searcher.instance
        self._size = max(len(instance.origin), len(instance.transport.departures) // 4, 30)
        self._pace = MOVES_A_SECOND / 10  # moves a second, as last measured
        self._care = float(FEW_MOVES)  # the most moves for each order that any run has had
        self._handing_in = 0.0  # seconds that it takes to make a plan of the searcher's state
        self._shown_at = -math.inf
        self._lot_sizing: LotSizing | None = None
        self._softness, self._keeps_start = 0.0, False

    def begin(self, start: Plan | None) -> None:
        """The first plan: a greedy one, or the given one repaired, which every other worker then stays close to."""
        self._keeps_start = start is not None and self._run.channel.index % 2 == 0
        if start is None:
            self._searcher.construct()
        else:
            self._searcher.restore(trace(self._searcher.instance, start))
        self._admit()

    def quick_runs(self, seconds: float) -> None:
        """One run for each way of treating deliveries. The way that does best here does best in a long run too."""
        searcher, moves = self._searcher, FEW_MOVES * self._size
        costs: dict[float, float] = {}
        if self._keeps_start:
            self._anneal(self._cooling(GENTLE), moves, seconds)
            return
        for softness in DELIVERY_SOFTNESS:
            if costs and self._run.goes_on():
                searcher.construct()
            self._softness = softness
            self._anneal(self._cooling(), moves, seconds / len(DELIVERY_SOFTNESS))
            costs[softness] = searcher.cost
        self._softness = min(costs, key=costs.__getitem__)

    def long_run(self) -> None:
        if suits_lot_sizing(self._searcher.instance):
            self._lot_sizing = LotSizing(self._searcher.instance, self._run.population.best.snapshot)
            self._run.persist(lambda: {"lot sizes": Step(1.0, self._size_lots)}, LOT_SIZING, 30)
        share = SHORT_RUN if self._polishing.lead() else LONG_RUN
        self._polishing.while_it_pays()
        if not self._run.goes_on():
            return
        seconds = share * self._run.budget.left
        self._searcher.restore(self._run.population.best.snapshot)
        self._anneal(self._cooling(KEEPING if self._keeps_start else 0.0), MANY_MOVES * self._size, seconds)

    def steps(self) -> dict[str, Step]:
        run, steps = self._run, {"mutate": Step(0.3, lambda: self._breed(crossing=False))}
        if len(run.population.members) > 1:
            steps["cross"] = Step(0.2, lambda: self._breed(crossing=True))
        can_rival = run.budget.left * self._pace > 2 * min(self._care, CHILD_MOVES) * self._size
        if can_rival or not run.population.plans:
            steps["restart"] = Step(0.2, self._restart)
        if self._lot_sizing:
            steps["lot sizes"] = Step(0.3, self._size_lots)
        return steps | self._polishing.steps()

    def _size_lots(self) -> None:
        """The recursion knows no limits, stock or second sources, so a cold run follows it."""
        assert self._lot_sizing
        began = self._run.budget.now
        self._searcher.restore(self._lot_sizing.solve(self._random))
        self._run.budget.count(seconds=CBC_CALL)
        self._anneal(self._cooling(1.0), self._size, max(SLICE, self._run.budget.now - began))

    def _restart(self) -> None:
        """Melt the best plan down and anneal it on a schedule drawn at random, since networks differ in what suits."""
        self._searcher.restore(self._run.population.best.snapshot)
        heat, softness = (
            2 ** self._random.uniform(-1, 2.5),
            float(self._random.choice([self._softness, 0, 0.25, 0.5, 1])),
        )
        moves = int(self._size * MANY_MOVES * self._random.uniform(0.2, 1) ** 2)
        self._anneal(Cooling(self._searcher.trip_price(), 0.0, heat, softness), moves, self._run.budget.left / 2)

    def _breed(self, crossing: bool) -> None:
        """Anneal one region of a plan afresh; when `crossing`, from the way in which another plan serves it."""
        searcher, population = self._searcher, self._run.population
        mother, father = population.parents(self._random) if crossing else (population.best, population.best)
        care = min(self._care, CHILD_MOVES)
        affordable = self._run.budget.left * self._pace / (care * self._size)
        region = choose_region(searcher.instance, father.snapshot, self._random, affordable)
        searcher.restore(mother.snapshot)
        cooling = self._cooling(self._random.uniform(KEEPING, GENTLE), 2 ** self._random.uniform(0, 1))
        if father is not mother:
            cooling.prepare(searcher, 0)
            searcher.graft(father.snapshot, region)
        searcher.focus(region)
        self._anneal(cooling, int(care * self._size * max(region.mean(), 0.02)) + 1, math.inf, mother)

    def adopt(self, plan: Plan | None, replacing: Member | None = None) -> None:
        """Make a member of a plan from elsewhere."""
        if plan:
            self._run.show(plan)
            self._searcher.restore(trace(self._searcher.instance, plan))
            self._run.admit(Member(self._searcher.snapshot(), plan), replacing)

    def _cooling(self, start: float = 0.0, heat: float = 1.0) -> Cooling:
        return Cooling(self._searcher.trip_price(), start, heat, self._softness)

    def _anneal(self, cooling: Cooling, moves: int, seconds: float, mother: Member | None = None) -> None:
        """So many moves, or seconds if they run out first. A child's moves follow its changes, to mend the seams."""
        searcher, run, budget = self._searcher, self._run, self._run.budget
        began, made, progress, widened = budget.now, 0, 0.0, 0.0
        seconds = max(1e-9, min(seconds, budget.left - self._handing_in))
        hurried = self._size > LARGE and not searcher.problem.coarse
        while progress < 1 and run.goes_on():
            temperature = cooling.prepare(searcher, progress)
            if mother and progress > widened + 0.15:
                searcher.focus(searcher.changed_from(mother.snapshot))
                widened = progress
            batch = max(1, int(min(self._pace * min(SLICE, seconds / STEPS), moves / STEPS)))
            before = budget.now
            searcher.anneal(batch, temperature, hurried and searcher.firmness < TRUSTED and searcher.valid)
            budget.count(moves=batch)
            made += batch
            self._pace = batch / max(budget.now - before, batch / self._pace / 2)
            progress = max(made / moves, (budget.now - began) / seconds)
            if budget.now > self._shown_at + max(0.25, 20 * self._handing_in) and searcher.cost < run.best_cost:
                run.show(searcher.plan())
                self._shown_at = budget.now
        self._care = max(self._care, made / self._size)
        self._admit()

    def _admit(self) -> None:
        began = self._run.budget.now
        self._run.admit(Member(self._searcher.snapshot(), self._searcher.plan()))
        self._shown_at = self._run.budget.now
        self._handing_in = min(self._shown_at - began, self._run.budget.total / 50)
