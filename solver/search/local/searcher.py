"""One plan under the compiled search's hands."""

import numpy as np

from solver.plan.costing import make_plan
from solver.plan.plan import DISPATCH, LOAD, SHIPMENT, Plan
from solver.scenario.scenario import Flags, Ints, Records
from solver.search.kernels.anneal import anneal, list_loads, rebuild
from solver.search.kernels.state import DUST, LOADED, MOVE_KIND, NONE, State
from solver.search.local.draft import Draft
from solver.search.local.network import Network
from solver.search.local.transport import NAMES

FIRST_FIRMNESS = 0.1  # the first orders must see a trunk vehicle as shared, or each would go direct
USUAL_ODDS = np.array([4, 1, 2, 2, 0.6, 0.5, 0.3])  # of each Ruin
LEAN, MEMORY = 0.25, 40_000  # how far the odds follow the gains, and over how many moves


class Searcher:
    def __init__(self, network: Network, seed: int | tuple[int, ...]) -> None:
        self.network = network
        self.random = np.random.default_rng(seed)
        self._kinds = np.zeros(len(USUAL_ODDS), MOVE_KIND)
        self.firmness = 1.0  # of the trunk
        self.state = State(*(array.copy() for array in network.empty))
        self.clear()

    @property
    def cost(self) -> float:
        """With whole vehicles at their full price, and with fines if the plan breaks a rule."""
        return float(self.state.run[0]["cost"] + self._rebate())

    @property
    def valid(self) -> bool:
        run = self.state.run[0]
        return bool(run["short"] == 0 and run["excess"] <= DUST)

    def clear(self) -> None:
        for array, empty in zip(self.state, self.network.empty, strict=True):
            array.view(np.uint8)[:] = empty.view(np.uint8)
        self.state.run["dice"] = self.random.integers(2**63)
        self.soften(1.0, 1.0)

    def soften(self, trunk: float, delivery: float) -> None:
        """Set the firmness of departures that call at no retailer, and of the others."""
        cost, self.firmness = self.cost, trunk
        self.state.departures["firmness"] = np.where(self.network.transport.trunk, trunk, delivery)
        self.state.run["cost"] = cost - self._rebate()
        self.network.floors.update(self.state)

    def construct(self) -> None:
        """Serve every order greedily, the earliest due first."""
        self.clear()
        self.soften(FIRST_FIRMNESS, 1.0)
        self._rebuild()

    def restore(self, draft: Draft) -> None:
        """Take over a draft, and serve greedily what it leaves open: orders that may go unmet only if that pays."""
        self.clear()
        self._rebuild(laid=draft, optional=False)
        if draft.valid or not (self.state.orders["open"] > DUST).any():
            return
        without = self.draft()
        self._rebuild()
        if self.cost > without.cost:
            self.clear()
            self._rebuild(laid=without, optional=False)

    def graft(self, donor: Draft, orders: Flags) -> None:
        """Serve some orders as another draft does, as far as the limits allow."""
        parcels = self.state.parcels
        dropped = np.flatnonzero((parcels["quantity"] > 0) & orders[parcels["order"]])
        self._rebuild(dropped, donor.part(orders))

    def focus(self, orders: Flags | None) -> None:
        """Start moves from these orders alone, until the next `clear`."""
        chosen = np.flatnonzero(orders) if orders is not None and orders.any() else np.arange(len(self.state.orders))
        self.state.lists["focus"][: len(chosen)] = chosen
        self.state.run["focus"] = len(chosen)

    def anneal(self, moves: int, temperature: float) -> None:
        if len(self.state.orders):
            self._set_odds(moves)
            anneal(self.state, int(moves), float(temperature), self._kinds)

    def draft(self) -> Draft:
        s = self.state
        live = np.flatnonzero(s.parcels["quantity"] > 0)
        rides = s.hops["ride"].reshape(len(s.parcels), -1)[live]
        return Draft(s.parcels[live], rides, s.offers["trips"].copy(), self.cost, self.valid)

    def changed_from(self, draft: Draft) -> Flags:
        """The orders that are served in another way than in the draft."""
        count = len(self.state.orders)
        return np.abs(self.draft().fingerprints(count) - draft.fingerprints(count)) > 1e-6

    def trip_price(self) -> float:
        """The scale of this plan's choices: what its median trip costs, or failing that its mean order."""
        offers = self.state.offers
        paid = offers["price"][(offers["trips"] > 0) & (offers["price"] > 0)]
        if len(paid):
            return float(np.median(paid))
        plan = self.plan()
        return max((plan.at_stake if plan else abs(self.cost)) / max(1, len(self.state.orders)), 1e-6)

    def plan(self) -> Plan | None:
        """None while a rule is broken."""
        if not self.valid:
            return None
        s, scenario = self.state, self.network.scenario
        needed = len(s.hops) // 2
        while needed > len(s.loaded):
            s = s._replace(loaded=np.zeros(needed, LOADED))
            needed = list_loads(s)
        if needed == NONE:
            return None
        loaded = s.loaded[:needed]
        rides = s.rides[loaded["ride"]]
        loads = np.zeros(len(loaded), LOAD)
        loads["service"] = s.offers["service"][loaded["offer"]]
        loads["period"] = s.departures["period"][rides["departure"]]
        loads["board"], loads["alight"] = rides["board"], rides["alight"]
        loads["product"], loads["quantity"], loads["trip"] = loaded["product"], loaded["quantity"], loaded["trip"]
        shipments = loads[list(SHIPMENT.names or ())].astype(SHIPMENT)

        missed = np.flatnonzero((s.orders["open"] > DUST) & (self.network.origin != NONE))
        unmet = scenario.orders[self.network.origin[missed]]
        unmet["quantity"] = s.orders["open"][missed]
        return make_plan(scenario, self._dispatches(loads), shipments, loads, unmet)

    def _set_odds(self, moves: int) -> None:
        """Lean towards the kinds of move that have lately gained most for their work."""
        kinds = self._kinds
        rate = kinds["gain"] / (kinds["work"] + 1)
        odds = USUAL_ODDS * (rate / (rate.max() or 1) + 0.003) ** LEAN
        kinds["odds"] = odds / odds.sum()
        for record in ("gain", "work"):
            kinds[record] *= np.exp(-moves / MEMORY)

    def _rebate(self) -> float:
        departures = self.state.departures
        fluid = np.maximum.reduce([departures[name] * departures[f"rate_{name}"] for name in NAMES])
        return float((1 - departures["firmness"]) @ (departures["cost"] - fluid))

    def _dispatches(self, loads: Records) -> Records:
        """The trips that the packed goods need, which may be fewer than were booked, and the firm ones."""
        scenario = self.network.scenario
        loads = loads[loads["quantity"] > 1e-6]
        trips = scenario.firm_trips.copy()
        if scenario.pooled:
            cell, inverse = np.unique(loads["service"] * trips.shape[1] + loads["period"], return_inverse=True)
            capacity = scenario.capacity[scenario.service_vehicle[loads["service"]]]
            size = scenario.size[loads["product"]] * loads["quantity"][:, None]
            fills = np.divide(size, capacity, out=np.zeros(size.shape), where=size > 0)
            for leg in range(loads["alight"].max(initial=0)):
                aboard = (loads["board"] <= leg) & (leg < loads["alight"])
                for fill in fills.T:
                    needed = np.maximum(1, np.ceil(np.bincount(inverse, fill * aboard) - DUST)).astype(np.int64)
                    trips.flat[cell] = np.maximum(trips.flat[cell], needed)
        else:
            np.maximum.at(trips, (loads["service"], loads["period"]), loads["trip"])
        service, period = np.nonzero(trips)
        dispatches = np.zeros(len(service), DISPATCH)
        dispatches["service"], dispatches["period"], dispatches["trips"] = service, period, trips[service, period]
        return dispatches

    def _rebuild(self, dropped: Ints | None = None, laid: Draft | None = None, optional: bool = True) -> None:
        s = self.state
        laid = laid or Draft(s.parcels[:0], np.zeros((0, 1), np.int32), np.zeros(0))
        dropped = np.zeros(0, np.int64) if dropped is None else dropped
        orders = s.orders
        queue = np.lexsort((-orders["quantity"], orders["node"], orders["latest"], orders["optional"]))
        queue = queue[optional | (orders["optional"][queue] == 0)]
        rebuild(s, dropped, laid.parcels, np.ascontiguousarray(laid.rides), laid.trips, queue)
