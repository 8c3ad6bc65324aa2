"""A plan: its routes, the vehicles sent on them and the goods that they carry, in a Scenario's indices."""

from dataclasses import astuple, dataclass

import numpy as np

from solver.plan.routes import Routes
from solver.scenario.scenario import Ints, Records

OPTIMAL_GAP = 1e-4

# In a plan `service` counts its own routes.
# `period` is always the one in which the dispatch leaves; `board` and `alight` are positions among its stops.
DISPATCH = np.dtype([("service", "i8"), ("period", "i8"), ("trips", "i8")])
SHIPMENT = np.dtype(
    [("service", "i8"), ("period", "i8"), ("board", "i8"), ("alight", "i8"), ("product", "i8"), ("quantity", "f8")]
)
LOAD = np.dtype([*SHIPMENT.descr, ("trip", "i8")])  # trips count from 1
PRICE = np.dtype([("trips", "f8"), ("unit_costs", "f8")])  # of all the trips of one dispatch


@dataclass(frozen=True)
class Costs:
    purchases: float = 0.0
    trips: float = 0.0
    unit_costs: float = 0.0
    holding: float = 0.0
    penalties: float = 0.0

    @property
    def total(self) -> float:
        return float(sum(astuple(self)))


@dataclass(frozen=True, eq=False)
class Plan:
    """Each array is sorted by its fields, has one record for each key, and no zero quantities."""

    routes: Routes  # those in use, of any kind
    dispatches: Records  # DISPATCH
    prices: Records  # PRICE [dispatch]
    firm: Ints  # [dispatch]: the trips that must leave, even if idle
    shipments: Records  # SHIPMENT
    loads: Records  # LOAD; empty under pooled loading
    unmet: Records  # ORDER
    costs: Costs
    bound: float = 0.0  # no plan for the scenario costs less

    @property
    def cost(self) -> float:
        return self.costs.total

    @property
    def gap(self) -> float:
        return max(0.0, (self.cost - self.bound) / self.cost) if self.cost > 0 else 0.0

    @property
    def status(self) -> str:
        return "optimal" if self.gap <= OPTIMAL_GAP else "feasible"
