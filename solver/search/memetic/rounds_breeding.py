"""New members of the population for a scenario with rounds or carriers. See docs/rounds.md."""

import math

import numpy as np

from solver.plan.plan import Plan
from solver.scenario.scenario import Flags, RouteKind, Scenario
from solver.search.memetic.budget import CBC_CALL, MOVES_A_SECOND
from solver.search.memetic.effort import Step
from solver.search.memetic.population import Member
from solver.search.memetic.run_state import Run
from solver.search.rounds.annealing import GENTLE, KEEPING, USUAL_FINES, Annealing, anneal_trunk
from solver.search.rounds.pool import NODES, TripPool
from solver.search.rounds.searcher import RoundsSearcher
from solver.search.rounds.snapshot import Snapshot

# Moves for each stop: the fewest that give a plan its shape, a child's, those below which a slower cooling gains more
# than the population does, and the most that one run puts to good use.
FEW_MOVES, CHILD_MOVES, ENOUGH_MOVES, MANY_MOVES = 40, 300, 1000, 3000
LONG_RUN, USUAL_RUN = 0.93, 0.35  # of what is left by then: at most, and where that gives enough moves
DRAFT, DRAFT_MOVES = 0.75, 100  # deliveries without the trunk: their share of the quick runs, and their moves a stop
TRUNK_SHARE, AFTER_TRUNK = 0.06, (0.35, 0.6)  # for a new trunk: of the time left; where deliveries rejoin the schedule
TRUNK_TRIALS, TRUNK_MOVES = 12, 25  # at most; and the moves of each, for a product that a base takes in a period
CROSSING_START, MUTATION_START = (0.5, 0.8), (0.2, 0.65)  # where a child joins the schedule of cooling
CLAIMS = {"mutate": 0.3, "cross": 0.3, "restart": 0.5, "pool": 0.15, "merge": 0.1, "loads": 0.15, "trunk": 0.5}
MOST_LOADS = 1500  # drops × products × periods, above which CBC is too slow to replan the loads
RESTARTS = 0.0, 0.25, 0.4  # where a new member joins the schedule; the later ones keep the best plan's trunk
POOLED_FROM = 0.3  # of a run: hotter plans have few trips worth keeping
POOLED_EVERY = 2  # moves for each stop
SLICE = 0.004  # seconds between two looks at the clock, the fines and the trips
STEPS = 100  # of temperature, at least


class RoundsBreeder:
    def __init__(self, scenario: Scenario, run: Run) -> None:
        self._searcher, self._run = RoundsSearcher(scenario, run.seed), run
        self._random, self._pool = self._searcher.random, TripPool(self._searcher.layout)
        self._scale, self._size = 1.0, 30
        self._pace = MOVES_A_SECOND / 10  # moves a second, as last measured
        self._care = float(ENOUGH_MOVES)  # the long run's moves for each stop
        self._handing_in = 0.0  # seconds that it takes to make a plan of the searcher's state
        self._shown_at = -math.inf
        self._keeps_start = False
        self._merged: list[Member] = []
        self._reloaded: Member | None = None

    def begin(self, start: Plan | None) -> None:
        searcher = self._searcher
        self._keeps_start = start is not None and self._run.channel.index % 2 == 0
        searcher.begin(start)
        self._measure()
        Annealing(searcher, self._scale, 1.0).finish()
        self._admit()
        searcher.last_leg.set_fines(self._scale * np.array(USUAL_FINES))

    def quick_runs(self, seconds: float) -> None:
        searcher = self._searcher
        if searcher.needs_trunk and not (searcher.tight or self._keeps_start):
            # A draft. The long run does better to grow a trunk of its own than to keep this one.
            self._anneal(0.0, DRAFT_MOVES * self._size, DRAFT * seconds, apart=True)
            self._try_trunks((1 - DRAFT) * seconds, searcher.snapshot())
            self._admit()
        else:
            self._anneal(GENTLE if self._keeps_start else KEEPING, FEW_MOVES * self._size, seconds)
        self._measure()

    def long_run(self) -> None:
        self._searcher.restore(self._run.population.best.snapshot)
        start = KEEPING if self._keeps_start else 0.0
        left = self._run.budget.left
        enough = MANY_MOVES if self._searcher.needs_trunk else ENOUGH_MOVES  # a trunk ties a plan's regions together
        self._care = float(np.clip(USUAL_RUN * left * self._pace / self._size, enough, MANY_MOVES))
        self._anneal(start, self._care * self._size, LONG_RUN * left)

    def steps(self) -> dict[str, Step]:
        run, steps = self._run, {"mutate": Step(CLAIMS["mutate"], lambda: self._breed(crossing=False))}
        if len(run.population.members) > 1 and "crossing" not in run.options.without:
            steps["cross"] = Step(CLAIMS["cross"], lambda: self._breed(crossing=True))
        if run.budget.left * self._pace > self._care * self._size / 3 or not run.population.plans:
            steps["restart"] = Step(CLAIMS["restart"], self._restart)
        if self._searcher.needs_trunk:
            steps["trunk"] = Step(CLAIMS["trunk"], self._replan_trunk)
        if not run.population.plans or {"cbc", "pool"} & run.options.without:
            return steps
        if self._pool.fresh > 50:
            steps["pool"] = Step(CLAIMS["pool"], lambda: self._choose_from(self._pool))
        if len(run.population.members) > 1 and run.population.members != self._merged:
            steps["merge"] = Step(CLAIMS["merge"], self._merge)
        scenario, best = self._searcher.scenario, run.population.best
        loads = len(best.snapshot.deliveries) * len(scenario.products) * scenario.periods
        if self._searcher.has_loads_to_choose and loads < MOST_LOADS and best is not self._reloaded:
            steps["loads"] = Step(CLAIMS["loads"], self._reload)
        return steps

    def adopt(self, plan: Plan | None) -> None:
        if plan:
            self._run.show(plan)
            self._searcher.adopt(plan)
            Annealing(self._searcher, self._scale, 1.0).finish()
            self._run.admit(Member(self._searcher.snapshot(), plan))

    def _measure(self) -> None:
        self._scale, self._size = self._searcher.last_leg.scale(), max(30, self._searcher.last_leg.solution.stop_count)

    def _restart(self) -> None:
        self._searcher.restore(self._run.population.best.snapshot)
        start, share = float(self._random.choice(RESTARTS)), self._random.uniform(0.2, 0.6)
        self._anneal(start, share * self._care * self._size, 0.8 * self._run.budget.left)

    def _replan_trunk(self) -> None:
        """The deliveries suit the present trunk, so a new one is judged only when they have adapted to it."""
        left = self._run.budget.left
        self._searcher.restore(self._run.population.best.snapshot)
        self._try_trunks(TRUNK_SHARE * left)
        self._anneal(self._random.uniform(*AFTER_TRUNK), CHILD_MOVES * self._size, 0.8 * left)

    def _try_trunks(self, seconds: float, best: Snapshot | None = None) -> None:
        """Plan the trunk alone several times, and go on with the cheapest."""
        searcher, budget = self._searcher, self._run.budget
        end, moves = budget.now + seconds, TRUNK_MOVES * searcher.trunk_orders
        for _ in range(TRUNK_TRIALS):
            for made in anneal_trunk(searcher, moves):
                budget.count(moves=made)
                if not self._run.goes_on():
                    break
            if best is None or (not searcher.valid, searcher.cost) < best.rank:
                best = searcher.snapshot()
            if budget.now >= end or not self._run.goes_on():
                break
        if best:
            searcher.restore(best)

    def _breed(self, crossing: bool) -> None:
        """Anneal the rounds of one region afresh; when `crossing`, from those that another plan has there."""
        searcher, population = self._searcher, self._run.population
        mother, father = population.parents(self._random) if crossing else (population.best, population.best)
        affordable = self._run.budget.left * self._pace / (CHILD_MOVES * self._size)
        region, trips = self._region(father.snapshot, affordable)
        searcher.restore(mother.snapshot)
        if father is not mother:
            searcher.replace(region, father.snapshot.deliveries[trips])
        searcher.last_leg.focus(region)
        start = self._random.uniform(*(CROSSING_START if crossing else MUTATION_START))
        self._anneal(start, CHILD_MOVES * self._size * max(region.mean(), 0.02), math.inf, mother)

    def _region(self, donor: Snapshot, largest: float) -> tuple[Flags, Flags]:
        """The bundles on the donor's trips nearest to some retailer, and those trips' deliveries."""
        p, rows = self._searcher.layout.problem, donor.deliveries
        if not len(rows):
            return np.ones(len(p.bundles), bool), np.zeros(0, bool)
        sites, centre = p.bundles["site"][rows["bundle"]], self._random.integers(len(rows))
        if p.places > 1:
            away = p.km[int(sites[centre]) * p.places + sites.astype(np.int64)]
        else:
            away = np.abs(sites - sites[centre]).astype(float)
        away = away + away.mean() * self._random.choice([0, 0.1, 1]) * np.abs(rows["day"] - rows["day"][centre])
        by_trip = (np.bincount(rows["trip"], away) / np.maximum(np.bincount(rows["trip"]), 1))[rows["trip"]]
        share = min(largest, self._random.uniform(0.1, 0.5), self._random.uniform(60, 300) / self._size)
        trips = by_trip <= np.quantile(by_trip, max(0.0, share))
        return np.bincount(rows["bundle"][trips], minlength=len(p.bundles)) > 0, trips

    def _merge(self) -> None:
        """The cheapest plan made of the members' trips. It joins gains made apart, as by different workers."""
        self._merged = list(self._run.population.members)
        self._choose_from(TripPool(self._searcher.layout))

    def _reload(self) -> None:
        """CBC chooses the loads, days and trunk trips afresh, on the routes of the best few plans."""
        from solver.model.given_routes import best_on_routes  # loading CBC any earlier would delay the first plan

        run, self._reloaded = self._run, self._run.population.best
        plans, seconds = run.population.plans[:3], self._cbc_seconds()
        routes = {route: None for plan in plans for route in plan.routes if route.kind is not RouteKind.LISTED}
        self.adopt(best_on_routes(self._searcher.scenario, plans[0], routes, seconds or math.inf, NODES))
        run.budget.count(seconds=CBC_CALL)

    def _cbc_seconds(self) -> float | None:
        limit = self._run.budget.seconds(0.5)
        return None if limit is None else max(1e-3, min(limit, 0.05 * self._run.budget.total))

    def _choose_from(self, pool: TripPool) -> None:
        run, searcher, best = self._run, self._searcher, self._run.population.best
        for member in run.population.members:
            pool.add(member.snapshot.deliveries, member.snapshot.cost)
        chosen = pool.best_choice(best.snapshot.deliveries, self._cbc_seconds(), int(self._random.integers(2**30)))
        run.budget.count(seconds=CBC_CALL)
        if chosen is not None:
            searcher.lay(chosen)
            if searcher.needs_trunk:
                searcher.join(best.snapshot)
            self._anneal(0.95, FEW_MOVES * self._size, math.inf)

    def _anneal(
        self, start: float, moves: float, seconds: float, mother: Member | None = None, apart: bool = False
    ) -> None:
        """So many moves, or seconds if they run out first. A child's moves follow its changes, to mend the seams."""
        searcher, run, budget = self._searcher, self._run, self._run.budget
        began, made, pooled, progress, widened = budget.now, 0, 0, 0.0, 0.0
        seconds = max(1e-9, min(seconds, budget.left - self._handing_in))
        annealing = Annealing(searcher, self._scale, start, apart)
        while progress < 1 and run.goes_on():
            if mother and progress > widened + 0.15:
                searcher.last_leg.focus(searcher.snapshot().legs != mother.snapshot.legs)
                widened = progress
            length = SLICE * (1 + self._size / 300)
            batch = max(1, int(min(self._pace * min(length, seconds / STEPS), max(moves / STEPS, 50))))
            before = budget.now
            annealing.step(progress, batch)
            budget.count(moves=batch)
            made += batch
            self._pace = batch / max(budget.now - before, batch / self._pace / 2)
            progress = max(made / moves, (budget.now - began) / seconds)
            if start + progress > POOLED_FROM and made > pooled + POOLED_EVERY * self._size:
                self._pool.add(searcher.last_leg.deliveries(), searcher.cost)
                pooled = made
            is_due = budget.now > self._shown_at + max(0.25, 30 * self._handing_in) and searcher.valid
            if is_due and (False, searcher.cost) < run.population.best.snapshot.rank:
                run.show(searcher.plan())
                self._shown_at = budget.now
        annealing.finish()
        self._admit()

    def _admit(self) -> None:
        began = self._run.budget.now
        self._run.admit(Member(self._searcher.snapshot(), self._searcher.plan()))
        self._shown_at = self._run.budget.now
        self._handing_in = min(self._shown_at - began, self._run.budget.total / 50)
