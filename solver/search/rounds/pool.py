"""Trips met in good plans, and CBC's cheapest choice among them that serves each bundle once (set partitioning)."""

import numpy as np

from solver.plan.records import group
from solver.scenario.scenario import Flags, Ints, Records
from solver.search.round_kernels.problem import NEVER
from solver.search.round_kernels.scratch import Delivery
from solver.search.rounds.layout import Layout

MOST_TRIPS = 30_000  # in the pool: those from the dearest plans go first
MOST_OFFERED = 2_000  # to CBC's search: those that its linear program finds most promising
NODES = 300


class TripPool:
    def __init__(self, layout: Layout) -> None:
        self._layout = layout
        self._marks = np.random.default_rng(0).integers(2**62, size=len(layout.problem.bundles) + 2)
        self._trips: dict[int, tuple[float, float, bytes]] = {}  # its cost, that of its best plan, and its drops
        self.fresh = 0  # trips added since CBC last chose

    def add(self, deliveries: Records, plan_cost: float) -> None:
        """The trips that keep their limits and carry whole bundles. Of two with the same load, the cheaper stays."""
        if not len(deliveries):
            return
        starts = _starts(deliveries)
        ends, costs = np.append(starts[1:], len(deliveries)), np.add.reduceat(deliveries["cost"], starts)
        usable = (costs < NEVER / 2) & np.logical_and.reduceat(self._whole(deliveries), starts)
        for key, cost, start, end in zip(
            *(each[usable].tolist() for each in (self._keys(deliveries), costs, starts, ends)), strict=True
        ):
            known = self._trips.get(key)
            if known is None or cost < known[0] - 1e-9 * abs(cost):
                self._trips[key] = cost, min(plan_cost, known[1] if known else np.inf), deliveries[start:end].tobytes()
                self.fresh += 1
            elif plan_cost < known[1]:
                self._trips[key] = known[0], plan_cost, known[2]
        if len(self._trips) > 1.3 * MOST_TRIPS:
            self._trips = dict(sorted(self._trips.items(), key=lambda item: item[1][1])[:MOST_TRIPS])

    def best_choice(self, present: Records, seconds: float | None, seed: int) -> Records | None:
        """Deliveries that cost less than the present ones, which must be valid. Trips with split bundles stay."""
        from solver.model import cbc  # loading CBC any earlier would delay the first plan
        from solver.model.program import Program

        self.add(present, -np.inf)
        self.fresh = 0
        staying = np.isin(present["trip"], present["trip"][~self._whole(present)])
        parts = [drops for _, _, drops in self._trips.values()]
        rows = np.frombuffer(b"".join(parts), Delivery.dtype).copy()
        rows["trip"] = np.repeat(np.arange(len(parts)), [len(part) // Delivery.dtype.itemsize for part in parts])
        used = np.isin(np.fromiter(self._trips, np.int64), self._keys(present[~staying]))
        clashing = np.isin(rows["bundle"], present["bundle"][staying])
        offered = np.bincount(rows["trip"], clashing, len(parts)) == 0
        if not used.any() or offered.sum() <= used.sum():
            return None

        program = Program()
        self._state(program, rows[offered[rows["trip"]]], present[staying])
        relaxation = cbc.Relaxation(program)
        relaxed = relaxation.solve(np.inf if seconds is None else seconds / 2)
        unserved = np.bincount(present["bundle"], minlength=len(self._marks) - 2) == 0
        cost = present["cost"][~staying].sum() + self._layout.problem.bundles["unmet"][unserved].sum()
        least_gain = 1e-6 * self._layout.problem.fine
        if relaxed.values is None or relaxed.cost >= cost - least_gain:
            return None
        regret = relaxation.reduced_costs()[: offered.sum()]
        limit = min(cost - relaxed.cost, np.sort(regret)[min(len(regret) - 1, MOST_OFFERED)])
        offered[offered] = (regret <= limit) | used[offered]

        program, rows = Program(), rows[offered[rows["trip"]]]
        self._state(program, rows, present[staying])
        effort = cbc.Effort(np.inf if seconds is None else seconds, NODES, 0.0, seed, cbc.QUICK)
        values = cbc.solve(program, effort, cutoff=cost - least_gain).values
        if values is None:
            return None
        chosen = rows[np.isin(rows["trip"], np.flatnonzero(offered)[values[: offered.sum()] > 0.5])]
        chosen["trip"] += present["trip"].max() + 1
        return np.concatenate([present[staying], chosen])

    def _state(self, program, rows: Records, staying: Records) -> None:  # type: ignore[no-untyped-def]
        """A column for each trip, and then for each bundle that may go unmet. Rules left out are kept on reloading."""
        p, empty = self._layout.problem, self._layout.empty
        starts, trip = _starts(rows), np.cumsum(np.diff(rows["trip"], prepend=-1) != 0) - 1
        trips = program.add_columns(np.add.reduceat(rows["cost"], starts), upper=1, integer=True)
        wanted = np.bincount(staying["bundle"], minlength=len(p.bundles)) == 0
        optional = np.flatnonzero(wanted & p.bundles["optional"])
        unmet = program.add_columns(p.bundles["unmet"][optional], upper=1)
        once, every = wanted.astype(float), {"bundle": np.arange(len(wanted))}
        program.add_rows(
            "bundles", every, (rows["bundle"], trips[trip], 1), (optional, unmet, 1), lower=once, upper=once
        )

        def limit(name: str, cells: Ints, columns: Ints, taken: Ints, most: Ints) -> None:
            keys, cell = np.unique(cells, return_inverse=True)
            left = most[keys] - np.bincount(taken, minlength=len(most))[keys]
            binds = np.bincount(cell) > left
            program.add_rows(name, {name: keys}, (cell, columns, 1), upper=np.where(binds, left, np.inf))

        def departures(of: Records) -> Records:
            heads = of[_starts(of)]
            return p.departures[heads["service"] * p.stride + heads["period"]]

        for name in ("pool", "fleet"):
            limit(name, departures(rows)[name], trips, departures(staying)[name], empty.spare)
        if len(p.bundles) > len(np.unique(p.bundles["site"])):
            days = [p.bundles["site"][of["bundle"]] * p.stride + of["day"] for of in (rows, staying)]
            calls, fixed = group(trip, days[0])[0], group(staying["trip"].astype(np.int64), days[1])[0]
            limit("calls", days[0][calls], trips[trip[calls]], days[1][fixed], empty.days["calls"])

    def _whole(self, deliveries: Records) -> Flags:
        return deliveries["high"] - deliveries["low"] >= self._layout.problem.bundles["units"][deliveries["bundle"]]

    def _keys(self, deliveries: Records) -> Ints:
        """For each trip, a number that stands for its service, period and load."""
        if not len(deliveries):
            return np.zeros(0, np.int64)
        starts = _starts(deliveries)
        own = deliveries["service"][starts] * self._marks[-1] + deliveries["period"][starts] * self._marks[-2]
        return np.add.reduceat(self._marks[deliveries["bundle"]], starts) + own


def _starts(deliveries: Records) -> Ints:
    return np.flatnonzero(np.diff(deliveries["trip"], prepend=-1))
