"""A plan: its routes, the vehicles sent on them and the goods that they carry, in a Scenario's indices."""

import logging
from dataclasses import dataclass, replace

import numpy as np

from solver.plan.routes import Routes
from solver.scenario.scenario import Floats, Ints, Records
from solver.scenario.tolerances import LAST_DIGITS, OPTIMAL_GAP, ROUNDING, SOLVER_ERROR

log = logging.getLogger(__name__)

FALSE_BOUND = "The lower bound %r is above a plan's cost of %r, and was dropped."

# In a plan `service` counts its own routes.
# `period` is always the one in which the dispatch leaves; `board` and `alight` are positions among its stops.
DISPATCH = np.dtype([("service", "i8"), ("period", "i8"), ("trips", "i8")])
SHIPMENT = np.dtype(
    [("service", "i8"), ("period", "i8"), ("board", "i8"), ("alight", "i8"), ("product", "i8"), ("quantity", "f8")]
)
LOAD = np.dtype([*SHIPMENT.descr, ("trip", "i8")])  # trips count from 1
PRICE = np.dtype([("trips", "f8"), ("unit_costs", "f8")])  # of all the trips of one dispatch
# One trip of a carrier, and its sum. `band` indexes the lane's tariff; -1, with the price 0, if none is large enough.
CONSIGNMENT = np.dtype(
    [(name, "i8") for name in ("service", "period", "trip")]
    + [("volume", "f8"), ("weight", "f8"), ("charged", "f8"), ("band", "i8")]
    + [(name, "f8") for name in ("declared", "net", "surcharge", "price")]
)


@dataclass(frozen=True)
class Costs:
    purchases: float = 0.0
    trips: float = 0.0
    unit_costs: float = 0.0
    holding: float = 0.0
    penalties: float = 0.0

    @property
    def total(self) -> float:
        return float(self.purchases + self.trips + self.unit_costs + self.holding + self.penalties)


@dataclass(frozen=True, eq=False)
class Plan:
    """Each array is sorted by its fields, has one record for each key, and no zero quantities."""

    routes: Routes  # those in use, of any kind
    km: Floats  # [route]: of a round, with the way back; NaN for other routes
    dispatches: Records  # DISPATCH
    prices: Records  # PRICE [dispatch]
    firm: Ints  # [dispatch]: the trips that must leave, even if idle
    shipments: Records  # SHIPMENT
    loads: Records  # LOAD; empty under pooled loading
    consignments: Records  # CONSIGNMENT
    unmet: Records  # ORDER
    costs: Costs
    bound: float = 0.0  # no plan for the scenario costs less
    unmet_cost: float = 0.0  # the Unmet penalties among `costs.penalties`

    @property
    def cost(self) -> float:
        return self.costs.total

    @property
    def gap(self) -> float:
        return max(0.0, (self.cost - self.bound) / self.cost) if self.cost > 0 else 0.0

    @property
    def status(self) -> str:
        return "optimal" if self.is_proven_by(self.bound) else "feasible"

    @property
    def at_stake(self) -> float:
        """The cost without Purchases and Unmet penalties, which may be huge in every plan and so hide any waste.

        Stop rules, temperatures and gaps are shares of this, never of the whole cost.
        """
        return max(0.0, self.cost - self.costs.purchases - self.unmet_cost)

    def cost_above(self, other: "Plan") -> float:
        """How much dearer this plan is. A difference that is only rounding is 0."""
        more, noise = self.cost - other.cost, ROUNDING * self.at_stake + LAST_DIGITS * self.cost
        return more if abs(more) > noise else 0.0

    def is_proven_by(self, bound: float, gap: float = OPTIMAL_GAP) -> bool:
        return self.cost - bound <= gap * self.at_stake + LAST_DIGITS * self.cost

    def refutes(self, bound: float) -> bool:
        """Whether the bound is above this plan's cost by more than rounding. For a sound plan that is a fault."""
        excess = bound - self.cost
        if excess <= (SOLVER_ERROR * self.at_stake + ROUNDING * self.cost if self.cost else SOLVER_ERROR):
            return False
        log.error(FALSE_BOUND, bound, self.cost)
        return True

    def with_bound(self, *bounds: float) -> "Plan":
        """With the best of these bounds that it does not refute. Cutting a false one down would make it a proof."""
        best = max((bound for bound in bounds if bound > 0 and not self.refutes(bound)), default=0.0)
        return replace(self, bound=min(float(best), self.cost))
