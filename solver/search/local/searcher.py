"""One plan under the compiled search's hands."""

from dataclasses import replace

import numpy as np

from solver.plan.costing import make_plan
from solver.plan.decisions import Decisions
from solver.plan.plan import Plan
from solver.scenario.scenario import Flags, Floats, Ints
from solver.search.kernels.anneal import anneal
from solver.search.kernels.edits import Edit, pack_all, rebuild, resize
from solver.search.kernels.problem import DUST, NEVER, NONE
from solver.search.kernels.scratch import Packed
from solver.search.local.instance import Instance, firm_fleet
from solver.search.local.records import as_decisions
from solver.search.local.snapshot import Snapshot
from solver.search.local.transport import NAMES

FIRST_FIRMNESS = 0.1  # the first orders must see a trunk vehicle as shared, or each would go direct
TRUSTED = 0.3  # below this firmness, whether goods need one more vehicle hardly changes the cost
USUAL_ODDS = np.array([4, 1, 2, 2, 0.6, 0.5, 0.3])  # of each Ruin
LEAN, MEMORY = 0.25, 40_000  # how far the odds follow the gains, and over how many moves


class Searcher:
    _trusted: bool  # some departures have not been packed

    def __init__(self, instance: Instance, seed: int | tuple[int, ...]) -> None:
        self.instance, self.random = instance, np.random.default_rng(seed)
        self.problem, self.solution, self.scratch = instance.problem, instance.empty.copy(), instance.make_scratch()
        self.firmness = 1.0  # of the trunk
        self.shortfall = np.zeros(len(instance.origin))  # of each order in the last `resize`, in the order given there
        self._at_retailers = np.flatnonzero(instance.origin != NONE)
        self._positions = np.zeros(len(instance.scenario.orders), np.int64)
        self._positions[instance.origin[self._at_retailers]] = self._at_retailers
        self._firm = firm_fleet(instance.scenario)
        self._fleet = np.maximum(np.minimum(instance.scenario.fleet, 1e9)[:, None] - self._firm, 0)
        self.clear()

    @property
    def cost(self) -> float:
        """With whole vehicles at their full price, and with fines if the plan breaks a rule."""
        return self.solution.cost + self._rebate()

    @property
    def valid(self) -> bool:
        return self.solution.short == 0 and self.solution.excess <= DUST

    @property
    def quantities(self) -> Floats:
        """Of the scenario's orders."""
        return self._by_order(self.solution.demands["quantity"])

    @property
    def unserved(self) -> Floats:
        lacking = self.solution.demands["open"]
        return self._by_order(np.where(lacking > DUST, lacking, 0))

    def clear(self, quantities: Floats | None = None) -> None:
        """Plan nothing. The quantities are by the search's own orders, and stay as they are if not given."""
        p, s, w = self.problem, self.solution, self.scratch
        wanted = s.demands["quantity"].copy() if quantities is None else quantities
        s.copy_from(self.instance.empty)
        s.demands["quantity"] = s.demands["open"] = wanted
        s.short = int(np.count_nonzero((wanted > DUST) & ~p.orders["optional"]))
        s.cost += p.orders["unmet"] @ wanted + p.fine * s.short
        self._fleet_left()[:, 1:] = self._fleet[:, 1:]
        w.dice, w.cursor, w.memos["step"] = int(self.random.integers(2**63)), 0, -1
        self._trusted = False
        self.focus(None)
        self.soften(1.0, 1.0)

    def soften(self, trunk: float, delivery: float) -> None:
        """Set the firmness of departures that call at no retailer, and of the others."""
        cost, self.firmness = self.cost, trunk
        self.solution.loads["firmness"] = np.where(self.instance.transport.trunk, trunk, delivery)
        self.solution.cost = cost - self._rebate()
        self.instance.least_prices.update(self.solution, self.scratch)

    def construct(self, quantities: Floats | None = None) -> None:
        """Serve every order greedily, the earliest due first; with other quantities for the scenario's, if given."""
        if quantities is not None:
            self.solution.demands["quantity"][self._positions] = quantities
        self.clear()
        self.soften(FIRST_FIRMNESS, 1.0)
        self._rebuild()

    def restore(self, snapshot: Snapshot) -> None:
        """Take over a snapshot, and serve greedily what it leaves open: orders that may go unmet only if that pays."""
        self.clear(snapshot.quantities)
        self._rebuild(laid=snapshot, optional=False)
        if snapshot.valid or not (self.solution.demands["open"] > DUST).any():
            return
        without = self.snapshot()
        self._rebuild()
        if self.cost > without.cost:
            self.clear()
            self._rebuild(laid=without, optional=False)

    def graft(self, donor: Snapshot, orders: Flags) -> None:
        """Serve some orders as another snapshot does, as far as the limits allow."""
        self._rebuild(orders[self.solution.parcels["order"]], donor.part(orders))

    def resize(self, orders: Ints, changes: Floats, allowance: float) -> float | None:
        """Add to the quantities of some of the scenario's orders, each named once, and serve them with little change.

        Returns the change in cost, at the present firmness and with fines; or None, with all undone, if that would be
        above the allowance. Either way `shortfall` then starts with what each of those orders lacked.
        """
        state = self.problem, self.solution, self.scratch
        change = resize(*state, self._positions, orders, changes, float(allowance), self.shortfall)
        return change if change < NEVER else None

    def fleet_used(self) -> Floats:
        """[vehicle, period]: the trips booked, with the firm ones."""
        used = self._fleet - self._fleet_left() + self._firm
        used[:, 0] = 0
        return used

    def limit_fleet(self, trips: Floats) -> None:
        """Make `trips[vehicle, period]` the Trips per period from now on. Goods on trips too many are served anew."""
        p, s, fleet = self.problem, self.solution, np.maximum(np.minimum(trips, 1e9) - self._firm, 0)
        self._fleet_left()[:, 1:] += (fleet - self._fleet)[:, 1:]
        self._fleet, self.scratch.memos["step"] = fleet, -1
        if s.fleet["left"].min() < 0:
            over = self.instance.transport.departure_of[(s.trips > 0) & (s.fleet["left"][p.offers["fleet"]] < 0)]
            on_board = np.isin(p.rides["departure"], over)[s.hops["ride"]].reshape(len(s.parcels), -1)
            self._rebuild((on_board & (np.arange(p.longest_path) < s.parcels["length"][:, None])).any(axis=1))

    def focus(self, orders: Flags | None) -> None:
        """Start moves from these orders alone, until the next `clear`."""
        chosen = orders if orders is not None and orders.any() else np.ones(len(self.problem.orders), bool)
        self.scratch.focus = np.flatnonzero(chosen)  # type: ignore[assignment]

    def anneal(self, moves: int, temperature: float, trusting: bool = False) -> None:
        """With `trusting`, very soft departures are not packed until that is needed, which can save half the time."""
        if not trusting:
            self._repack()
        self._trusted |= trusting
        if len(self.problem.orders):
            self._set_odds(moves)
            anneal(self.problem, self.solution, self.scratch, int(moves), float(temperature), TRUSTED * trusting)

    def snapshot(self) -> Snapshot:
        self._repack()
        s = self.solution
        live = np.flatnonzero(s.parcels["quantity"] > 0)
        rides = s.hops["ride"].reshape(len(s.parcels), -1)[live]
        return Snapshot(s.parcels[live], rides, s.trips.copy(), self.cost, self.valid, s.demands["quantity"].copy())

    def changed_from(self, snapshot: Snapshot) -> Flags:
        """The orders that are served in another way than in the snapshot."""
        count = len(self.problem.orders)
        return np.abs(self.snapshot().fingerprints(count) - snapshot.fingerprints(count)) > 1e-6

    def trip_price(self) -> float:
        """The scale of this plan's choices: what its median trip costs, or failing that its mean order."""
        prices = self.problem.offers["price"]
        if len(paid := prices[(self.solution.trips > 0) & (prices > 0)]):
            return float(np.median(paid))
        plan = self.plan()
        return max((plan.at_stake if plan else abs(self.cost)) / max(1, len(self.problem.orders)), 1e-6)

    def records(self) -> Decisions | None:
        """As `make_plan` takes them, even if orders are short. None if some goods cannot be packed."""
        self._repack()
        w = self.scratch
        while (fits := pack_all(self.problem, self.solution, w)) and w.packed_count > len(w.packed):
            w.packed = Packed.zeros(2 * w.packed_count)
        return as_decisions(self.instance, w.packed[: w.packed_count], self.unserved) if fits else None

    def plan(self) -> Plan | None:
        """None while a rule is broken."""
        self._repack()
        scenario, records = self.instance.scenario, self.records() if self.valid else None
        if records and not np.array_equal(self.solution.demands["quantity"], self.instance.empty.demands["quantity"]):
            orders = scenario.orders.copy()
            orders["quantity"] = self.quantities
            kept = orders["quantity"] > 0
            lines = np.zeros(kept.sum(), scenario.order_lines.dtype)
            lines[list(orders.dtype.names or ())] = orders[kept]
            scenario = replace(scenario, orders=orders[kept], order_unmet=scenario.order_unmet[kept], order_lines=lines)
        return make_plan(scenario, *records[:4]) if records else None

    def _by_order(self, values: Floats) -> Floats:
        origin = self.instance.origin[self._at_retailers]
        return np.bincount(origin, values[self._at_retailers], len(self._positions)).astype(float)

    def _fleet_left(self) -> Floats:
        """[vehicle, period], as a view."""
        return self.solution.fleet["left"].reshape(-1, self.problem.vehicles).T[: len(self._fleet)]

    def _set_odds(self, moves: int) -> None:
        """Lean towards the kinds of move that have lately gained most for their work."""
        kinds = self.scratch.kinds
        rate = kinds["gain"] / (kinds["work"] + 1)
        odds = USUAL_ODDS * (rate / (rate.max() or 1) + 0.003) ** LEAN
        kinds["odds"] = odds / odds.sum()
        for record in ("gain", "work"):
            kinds[record] *= np.exp(-moves / MEMORY)

    def _rebate(self) -> float:
        loads, departures = self.solution.loads, self.problem.departures
        fluid = np.maximum.reduce([loads[name] * departures[f"rate_{name}"] for name in NAMES])
        return float((1 - loads["firmness"]) @ (loads["cost"] - fluid))

    def _repack(self) -> None:
        if self._trusted:
            self._rebuild(optional=False)

    def _rebuild(self, dropped: Flags | None = None, laid: Snapshot | None = None, optional: bool = True) -> None:
        s, orders = self.solution, self.problem.orders
        queue = np.lexsort(
            (-s.demands["quantity"], orders["node"], orders["latest"], ~orders["locked"], orders["optional"])
        )
        edit = Edit(
            dropped=0 if dropped is None else np.flatnonzero(dropped & (s.parcels["quantity"] > 0)),
            repacked=np.flatnonzero(s.loads["parcels"]) if self._trusted else 0,
            queue=queue[optional | ~orders["optional"][queue]],
            **{"parcels": laid.parcels, "rides": laid.rides, "trips": laid.trips} if laid else {},
        )
        rebuild(self.problem, s, self.scratch, edit)
        self._trusted = False
