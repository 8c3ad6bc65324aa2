"""One whole plan under the search's hands: the deliveries, and the trunk that supplies them.

While the two are *joined*, a move of deliveries to another base or day is priced by replanning its goods' way there.
Otherwise goods have a fixed price at each base, which is many times quicker.
"""

import numpy as np

from solver.plan.costing import make_plan
from solver.plan.decisions import Decisions
from solver.plan.plan import DISPATCH, LOAD, SHIPMENT, Plan
from solver.scenario.scenario import ORDER, Flags, Floats, Records, Scenario
from solver.search.rounds import plans
from solver.search.rounds.bundles import price_bundles
from solver.search.rounds.deliveries import NOTHING, DeliverySearcher
from solver.search.rounds.layout import lay_out
from solver.search.rounds.sharing import SharedVehicles
from solver.search.rounds.snapshot import Snapshot
from solver.search.rounds.stock import appraise_goods
from solver.search.rounds.trunk import Trunk

NO_TRUNK = Decisions(np.zeros(0, DISPATCH), np.zeros(0, SHIPMENT), np.zeros(0, LOAD), np.zeros(0, ORDER), ())
MENDING_TURNS, MENDING_MOVES = 12, 400


class RoundsSearcher:
    def __init__(self, scenario: Scenario, seed: int | tuple[int, ...]) -> None:
        self.scenario, self.layout, self.random = scenario, lay_out(scenario), np.random.default_rng(seed)
        self.last_leg = DeliverySearcher(self.layout, self.random)
        self.trunk: Trunk | None = None
        self.joined, self._prices = False, self.layout.goods.prices
        self.tight = False  # the trunk has failed to supply deliveries that were planned without it
        self._shared = SharedVehicles(self.layout)

    @property
    def needs_trunk(self) -> bool:
        return self.layout.goods.needs_trunk

    @property
    def trunk_orders(self) -> int:
        """How many products and periods the bases take goods in."""
        return int(np.count_nonzero(self.trunk.searcher.quantities)) if self.trunk else 0

    @property
    def has_loads_to_choose(self) -> bool:
        """Whether more is open, once the routes are known, than which of them to send."""
        return self.needs_trunk or self.last_leg.splitting > 0

    @property
    def cost(self) -> float:
        """With fines. It leaves out what no plan can change, such as firm trips to retailers."""
        if not (self.joined and self.trunk):
            return self.last_leg.cost
        units, prices = self.trunk.searcher.quantities, self._prices.swapaxes(0, 1)[:, :, 1:].ravel()
        return float(self.last_leg.cost - units[units > 0] @ prices[units > 0] + self.trunk.searcher.cost)

    @property
    def valid(self) -> bool:
        return self.last_leg.valid and (
            not self.needs_trunk or bool(self.joined and self.trunk and self.trunk.searcher.valid)
        )

    def begin(self, start: Plan | None) -> None:
        """A first plan, made with fines so high that it breaks a limit only where it must."""
        self.last_leg.set_fines(self.last_leg.most_fines)
        if start is None:
            self.lay(optional=True)
        else:
            self.adopt(start)

    def adopt(self, plan: Plan) -> None:
        """The plan may have been made for other data."""
        self.lay(plans.from_plan(self.layout, plan), optional=True)
        if self.needs_trunk:
            self.join(plan)

    def lay(self, deliveries: Records = NOTHING, optional: bool = False) -> None:
        """Start afresh from some deliveries, apart from the trunk, and serve greedily what must not stay open.

        Without `optional`, what the search has chosen to leave unmet stays so. Serving it greedily would take no heed
        of the trunk trips that it needs, and might break a limit for a fine.
        """
        self.joined = False
        self._shared.give_back(self.last_leg)
        self.last_leg.restore(deliveries, optional)

    def restore(self, snapshot: Snapshot) -> None:
        self.lay(snapshot.deliveries)
        if self.needs_trunk:
            self.join(snapshot)

    def part(self) -> None:
        self.joined = False
        self._shared.give_back(self.last_leg)
        self._set_prices(self.layout.goods.prices)

    def join(self, like: Snapshot | Plan | None = None) -> None:
        """Supply the deliveries: afresh, or in the way of an earlier plan."""
        draws = self._draws()
        if self.trunk is None:
            self.trunk = Trunk(self.scenario, self.layout.services.bases, draws, int(self.random.integers(2**31)))
        self.trunk.limit_fleet(self._shared.whole_fleet)
        if isinstance(like, Plan):
            self.trunk.adopt(like, draws)
        elif like and like.trunk:
            self.trunk.searcher.restore(like.trunk)
            self.trunk.follow(draws)
        else:
            self.trunk.construct(draws)
        self.joined = True
        self._mend(self.trunk)

    def replace(self, bundles: Flags, deliveries: Records) -> None:
        self.last_leg.replace(bundles, deliveries)
        if self.joined and self.trunk:
            self.trunk.follow(self._draws())
            self._mend(self.trunk)

    def anneal(self, moves: int, temperature: float, tolerated: float, slack: float = 0.0) -> None:
        supplier = self.trunk.grant if self.joined and self.trunk else None
        self.last_leg.anneal(moves, temperature, tolerated, supplier, slack)

    def anneal_trunk(self, moves: int, temperature: float) -> None:
        assert self.trunk
        self.trunk.refocus()
        self.trunk.searcher.anneal(moves, temperature)
        if self._share_vehicles(self.trunk):
            self._mend(self.trunk)

    def reprice(self) -> None:
        """Take goods to be cheap where the present deliveries leave stock over, and dear where they use it up."""
        if self.layout.goods.may_run_out:
            wanted = self._draws().sum(axis=2) + self.layout.problem.least
            self._set_prices(appraise_goods(self.scenario, self.layout.services.bases, wanted).prices)

    def _set_prices(self, prices: Floats) -> None:
        usual, p = self.layout.goods.prices, self.layout.problem
        prices = np.where(np.isfinite(usual) & np.isfinite(prices), prices, usual)
        if not np.array_equal(prices, self._prices):
            self._prices, p.prices[:] = prices, price_bundles(p.bundles, p.lines, prices).ravel()
            self.last_leg.follow_prices()

    def snapshot(self) -> Snapshot:
        p, rows = self.layout.problem, self.last_leg.deliveries()
        sites, legs = p.bundles["site"][rows["bundle"]].astype(np.int64), np.zeros(len(p.bundles), np.int64)
        calls = (np.diff(rows["trip"], prepend=-1) != 0) | (np.diff(sites, prepend=-1) != 0)
        called, trips = sites[calls] + 1, rows["trip"][calls]
        around = np.zeros(len(called), np.int64)
        around[1:] += called[:-1] ** 2 * (trips[1:] == trips[:-1])
        around[:-1] += called[1:] ** 2 * (trips[1:] == trips[:-1])
        np.add.at(
            legs,
            rows["bundle"],
            (around[calls.cumsum() - 1] * len(p.services) + rows["service"]) * p.stride + rows["day"],
        )
        trunk = self.trunk.searcher.snapshot() if self.joined and self.trunk else None
        return Snapshot(rows, trunk, legs, self.cost, self.valid)

    def plan(self) -> Plan | None:
        """None while a rule is broken."""
        trunk = (self.trunk.decisions() if self.trunk else NO_TRUNK) if self.valid else None
        if trunk is None:
            return None
        sent, goods, loads, unmet, made = plans.to_decisions(self.layout, self.last_leg.deliveries(), trunk)
        return make_plan(self.scenario, sent, goods, loads, unmet, made=made)

    def _draws(self) -> Floats:
        return plans.draws(self.layout, self.last_leg.deliveries())

    def _mend(self, trunk: Trunk) -> None:
        """Where the trunk cannot bring the goods, deliveries move to other bases and days, or go unmet."""
        s = self.last_leg.solution
        scarce = self.layout.goods.scarce
        quotas = s.stocks["quota"].reshape(self.layout.goods.stocks.shape)[:, :-1]
        withheld = np.zeros(quotas.shape)
        for _ in range(MENDING_TURNS):
            evicted = self._share_vehicles(trunk)
            if trunk.unserved.any():
                trunk.searcher.anneal(MENDING_MOVES, 0.0)
            if not (lacking := trunk.unserved).any():
                if evicted:
                    continue
                break
            self.tight = True
            # A scarce product is cut to the unit. For the others, the base gives no more on that day.
            short = lacking[:, scarce].swapaxes(0, 1)
            withheld += np.where(short > 0, quotas + short, 0)
            quotas[:] = np.where(short > 0, -short, quotas)
            s.dry[:] |= lacking[:, ~scarce].any(axis=1).ravel()
            self.last_leg.replace(self._culprits(lacking))
            trunk.follow(self._draws())
        quotas += withheld
        s.dry[:] = False

    def _culprits(self, lacking: Floats) -> Flags:
        """Just enough bundles to make up what the bases lack: those that may go unmet first."""
        p, rows = self.layout.problem, self.last_leg.deliveries()
        (row, lines, units), (base, period) = plans.by_line(self.layout, rows), plans.sources(self.layout, rows)
        cell = np.ravel_multi_index((base[row], lines["product"], period[row]), lacking.shape)
        bundle = rows["bundle"][row]
        turn = np.lexsort((self.random.random(len(p.bundles))[bundle], ~p.bundles["optional"][bundle], cell))
        before = units[turn].cumsum() - units[turn]
        before -= before[np.searchsorted(cell[turn], cell[turn])]
        return np.bincount(bundle[turn][before < lacking.ravel()[cell[turn]] - 1e-9], minlength=len(p.bundles)) > 0

    def _share_vehicles(self, trunk: Trunk) -> bool:
        """True if deliveries had to move."""
        ousted = self._shared.divide(trunk, self.last_leg)
        if ousted.any():
            self.last_leg.replace(ousted)
            trunk.follow(self._draws())
        return bool(ousted.any())
