"""One plan's deliveries under the compiled search's hands."""

from collections.abc import Callable

import numpy as np

from solver.scenario.scenario import Flags, Floats, Ints, Records
from solver.search.round_kernels.anneal import GRANTED, REFUSED, UNASKED, anneal
from solver.search.round_kernels.edits import rebuild, recount, remeasure
from solver.search.round_kernels.problem import NEVER, ROUND
from solver.search.round_kernels.ruin import Ruin
from solver.search.round_kernels.scratch import Delivery
from solver.search.rounds.layout import Layout, make_scratch

USUAL_ODDS = {
    Ruin.ROUNDS: 2,
    Ruin.DAY: 4,
    Ruin.DAYS: 2,
    Ruin.RETAILERS: 2,
    Ruin.TRIP: 0.6,
    Ruin.VEHICLES: 0.6,
    Ruin.TAILS: 1.5,
}
LEAN, MEMORY = 0.25, 40_000  # how far the odds follow the gains, and over how many moves
SPLITTING = 0.12  # the share of moves that fill vehicles to the brim
FINE_STEP = 1.12
NOTHING = Delivery.zeros(0)

# Given the cells of `net` that a move changes, the changes, and the most that they may cost: whether they are made.
Supplier = Callable[[Ints, Floats, float], bool]


class DeliverySearcher:
    def __init__(self, layout: Layout, random: np.random.Generator) -> None:
        self.layout, self.random = layout, random
        self.problem, self.solution, self.scratch = layout.problem, layout.empty.copy(), make_scratch(layout)
        p, scenario = layout.problem, layout.scenario
        choice_of_days = scenario.periods > 1
        applies = {
            Ruin.ROUNDS: choice_of_days,
            Ruin.DAYS: choice_of_days,
            Ruin.RETAILERS: len(p.bundles) > len(np.unique(p.bundles["site"])),
            Ruin.VEHICLES: len(p.services) > len(p.families),
            Ruin.TAILS: bool(scenario.rounds),
        }
        self._odds = np.array([USUAL_ODDS[kind] * applies.get(kind, True) for kind in Ruin], float)
        divisible = (p.bundles["units"] > 1.5 * p.least) & (
            (scenario.most_deliveries[p.bundles["site"]] > 1)
            | (choice_of_days & ~scenario.whole_orders[p.bundles["site"]])
            | p.bundles["optional"]
        )
        self.splitting = SPLITTING if divisible.any() else 0.0
        self.scratch.dice = int(random.integers(2**63))
        # For load, and for time. The highest make even a slight breach dearer than leaving any bundle unserved.
        self.most_fines = np.full(2, 1e3 * (p.fine + p.bundles["unmet"].max(initial=0)))
        self.fines, self.least_fines = self.most_fines, np.zeros(2)
        self.clear()

    @property
    def cost(self) -> float:
        """With fines, and with goods at the prices that they are taken to have."""
        return float(self.solution.cost)

    @property
    def valid(self) -> bool:
        s = self.solution
        return s.short + s.overloaded + s.overdue == 0

    @property
    def best(self) -> tuple[float, Records] | None:
        """The cheapest valid deliveries since `forget`."""
        w = self.scratch
        return (w.best, w.kept[: w.kept_count].copy()) if w.best < NEVER else None

    def forget(self) -> None:
        self.scratch.best = NEVER

    def clear(self) -> None:
        self.solution.copy_from(self.layout.empty)
        self.scratch.servings[:] = self.scratch.chosen[:] = 0
        self.focus(None)
        self.forget()
        self.set_fines(self.fines)

    def restore(self, deliveries: Records = NOTHING, optional: bool = True) -> None:
        """Start afresh from some trips, and serve greedily what they leave open: with `optional`, also what may be."""
        self.clear()
        self.replace(np.ones(len(self.problem.bundles), bool), deliveries, optional)

    def replace(self, bundles: Flags, deliveries: Records = NOTHING, optional: bool = True) -> None:
        """Serve some bundles on the given trips as far as the limits allow, and the rest of them greedily."""
        p = self.problem
        chosen = np.flatnonzero(bundles)
        sites = p.bundles["site"][chosen]
        bulk = np.bincount(sites, p.bundles["volume"][chosen] * p.per_volume, len(p.sites))
        key = (p.sites["remoteness"] + 1e-9) * np.sqrt(bulk + 1e-9) * self.random.uniform(0.7, 1.3, len(p.sites))
        rebuild(p, self.solution, self.scratch, chosen[np.argsort(-key[sites], kind="stable")], deliveries, optional)
        recount(p, self.solution, self.scratch, False)

    def focus(self, bundles: Flags | None) -> None:
        """Start moves from these bundles alone, until the next `clear`."""
        count = len(self.problem.bundles)
        chosen = np.flatnonzero(bundles) if bundles is not None and bundles.any() else np.arange(count)
        self.scratch.focus[: len(chosen)], self.scratch.focused = chosen, len(chosen)

    def deliveries(self) -> Records:
        return self.scratch.written[: recount(self.problem, self.solution, self.scratch, True)].copy()

    def follow_prices(self) -> None:
        """After the problem's prices of goods have changed."""
        remeasure(self.problem, self.solution)
        recount(self.problem, self.solution, self.scratch, False)

    def set_fines(self, fines: Floats) -> None:
        self.fines = np.clip(fines, self.least_fines, self.most_fines)
        self.solution.load_fine, self.solution.time_fine = self.fines
        recount(self.problem, self.solution, self.scratch, False)

    def anneal(
        self, moves: int, temperature: float, tolerated: float, supplier: Supplier | None = None, slack: float = 0.0
    ) -> None:
        """Then steers the fines towards having `tolerated` trips break each limit, on average."""
        p, s, w = self.problem, self.solution, self.scratch
        if not len(p.bundles):
            return
        self._set_odds(moves)
        w.overloads = w.delays = 0.0
        left, answer, slack = moves, UNASKED, slack if supplier else -1.0
        while left := anneal(p, s, w, left, temperature, self.splitting, slack, answer):
            assert supplier
            count = w.changes
            granted = supplier(w.changed[:count], w.amounts[:count], w.leeway)
            left, answer = left - 1, GRANTED if granted else REFUSED
        broken = np.array([w.overloads, w.delays]) / moves
        self.set_fines(self.fines * FINE_STEP ** np.clip(2 * (broken / tolerated - 1), -1, 1.5))

    def scale(self) -> float:
        """The size of this plan's choices: between the cost of a leg, and a stop's share of its trip."""
        p, s = self.problem, self.solution
        rows = self.deliveries()
        trips = s.trips[np.unique(rows["trip"])]
        by_stop = np.median(np.repeat(trips["price"] / trips["stops"], trips["stops"])) if len(trips) else 0.0
        if by_stop <= 0:
            return max(
                float(np.abs(np.median(p.bundles["early"] + p.bundles["late"]))) if len(rows) else 0.0, p.fine / 1000
            )
        sites, services = p.bundles["site"][rows["bundle"]], p.services[rows["service"]]
        legs = (
            (np.diff(rows["trip"]) == 0) & (np.diff(sites) != 0) & (p.families["kind"][services["family"][1:]] == ROUND)
        )
        costs = p.km[(sites[:-1] * p.places + sites[1:])[legs]] * services["km_cost"][1:][legs]
        by_leg = np.clip(costs.mean(), by_stop / 10, by_stop) if len(costs) else by_stop
        return float(np.sqrt(by_stop * by_leg))

    def _set_odds(self, moves: int) -> None:
        """Lean towards the kinds of move that have lately gained most for their work."""
        ruins = self.scratch.ruins
        rate = ruins["gain"] / (ruins["work"] + 1)
        odds = self._odds * (rate / (rate.max() or 1) + 0.003) ** LEAN
        ruins["odds"] = odds / odds.sum()
        for record in ("gain", "work"):
            ruins[record] *= np.exp(-moves / MEMORY)
