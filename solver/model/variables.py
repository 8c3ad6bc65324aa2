"""The model's main variables, and the way back from their values to a plan's records."""

from dataclasses import dataclass, field

import numpy as np

from solver.model.program import Program
from solver.model.scope import Scope
from solver.plan.loads import pooled_trips, trip_table
from solver.plan.plan import LOAD, SHIPMENT
from solver.scenario.scenario import Floats, Ints, Records
from solver.scenario.tolerances import FINE_DUST


@dataclass(eq=False)
class Model:
    """A program, and which of its columns stand for what."""

    scope: Scope
    program: Program
    trips: Ints  # one for each of the scope's dispatches
    flow: Ints  # one for each of its flows
    unmet: Ints  # one for each of its orders
    stock: Ints = field(default_factory=lambda: np.zeros(0, np.int64))  # one for each row of the family "stock"
    # Under running totals, [order, period − 1]: what stands early and late for the order's retailer and product.
    early: Ints = field(default_factory=lambda: np.zeros((0, 0), np.int64))
    late: Ints = field(default_factory=lambda: np.zeros((0, 0), np.int64))
    # Where single vehicles are modelled: a LOAD record, and the columns of its quantity and of the trips that share it.
    loads: Records = field(default_factory=lambda: np.zeros(0, LOAD))
    load: Ints = field(default_factory=lambda: np.zeros(0, np.int64))
    load_trips: Ints = field(default_factory=lambda: np.zeros(0, np.int64))

    def shipments(self, values: Floats) -> Records:
        """The kept shipments too."""
        used = values[self.flow] > FINE_DUST
        flows = self.scope.flows[used]
        flows["quantity"] = values[self.flow][used]
        return np.concatenate([self.scope.kept, flows])[list(SHIPMENT.names or ())].astype(SHIPMENT)

    def unmet_orders(self, values: Floats) -> Records:
        orders = self.scope.orders.copy()
        orders["quantity"] = values[self.unmet]
        return np.concatenate([self.scope.kept_unmet, orders[orders["quantity"] > FINE_DUST]])

    def single_loads(self, values: Floats) -> Records:
        """Those of the dispatches in which every trip has a load of its own."""
        loads = self.loads.copy()
        loads["quantity"] = values[self.load]
        dispatch = self.scope.dispatch_of(loads)
        return loads[(loads["quantity"] > FINE_DUST) & ~np.isin(dispatch, dispatch[values[self.load_trips] > 1.5])]

    def trips_sent(self, values: Floats) -> Ints:
        """[service, period], for the scope's dispatches."""
        dispatches = self.scope.dispatches.copy()
        dispatches["trips"] = np.rint(values[self.trips])
        return trip_table(self.scope.scenario, dispatches)


def add_variables(scope: Scope, whole_units: bool) -> Model:
    scenario, orders = scope.scenario, scope.orders
    program = Program()

    at = scope.dispatches["service"], scope.dispatches["period"]
    least = scenario.firm_trips[at].copy()
    needed = pooled_trips(scenario, scope.riders)
    place = scope.dispatch_of(needed)
    least[place] = np.maximum(least[place], needed["trips"])
    trips = program.add_columns(scenario.trip_cost[at], least, scenario.max_trips[at], integer=True)

    flow = program.add_columns(_unit_costs(scope), integer=whole_units)

    penalty = scenario.unmet_penalties(orders)
    allowed = np.isfinite(penalty)
    unmet = program.add_columns(np.where(allowed, penalty, 0), upper=orders["quantity"] * allowed, integer=whole_units)
    return Model(scope, program, trips, flow, unmet)


def _unit_costs(scope: Scope) -> Floats:
    """The route's costs by unit and size, Handling cost, the factory's price, and Holding cost between warehouses."""
    scenario, flows = scope.scenario, scope.flows
    origin, product = flows["origin"], flows["product"]
    at, (volume, weight) = (flows["service"], flows["period"]), scenario.size[product, :2].T
    by_volume = scenario.volume_cost[at] + scenario.handling_cost[flows["destination"]]
    cost = scenario.unit_cost[at] + by_volume * volume + scenario.weight_cost[at] * weight
    bought = origin < scenario.first_warehouse
    cost[bought] += scenario.price[origin[bought], product[bought], flows["leaves"][bought]]
    transferred = ~bought & (flows["destination"] < scenario.first_retailer)
    return cost + transferred * (flows["arrives"] - flows["leaves"]) * scenario.holding_cost[origin, product]
