"""One product's way out of the factories, as a transport problem.

Sources are factories in a period, and sinks are sites in a period. Every sink keeps what the plan brings it straight
from a factory, so stock, windows and docks are as before. A last sink takes the supply that is not used.
"""

import numpy as np

from solver.model.scope import as_flows, flows_on
from solver.plan.decisions import decisions
from solver.plan.loads import load_vehicles, trip_table
from solver.plan.plan import SHIPMENT, Plan
from solver.plan.records import group, tally
from solver.scenario.scenario import Flags, Floats, Records, Scenario
from solver.search.sourcing.pivots import ARC, DUST


def from_factories(scenario: Scenario, rides: Records) -> Flags:
    """The rides that start at a factory on a route of two stops."""
    stops = (scenario.service_stops[0] >= 0).sum(axis=1)
    return (rides["origin"] < scenario.first_warehouse) & (stops[rides["service"]] == 2)


class Transport:
    def __init__(self, scenario: Scenario, plan: Plan, product: int) -> None:
        self._scenario, self._plan = scenario, decisions(scenario, plan)
        shipped = as_flows(scenario, self._plan.shipments)
        moving = from_factories(scenario, shipped) & (shipped["product"] == product)
        self._kept = self._plan.shipments[~moving]
        moved, kept = shipped[moving], shipped[~moving]

        shape = scenario.closed.shape
        wanted = tally(shape, (moved["destination"], moved["arrives"]), moved["quantity"])
        same = kept[kept["product"] == product]
        taken = tally(shape, (same["origin"], same["leaves"]), same["quantity"])[: scenario.first_warehouse]
        supply = np.minimum(scenario.supply[:, product] - taken, wanted.sum())
        if scenario.whole_units:
            supply = np.floor(supply + DUST)

        rides = scenario.rides[from_factories(scenario, scenario.rides)]
        rides = rides[wanted[rides["destination"], rides["arrives"]] > 0]
        self._flows = flows = flows_on(scenario, rides, np.arange(len(scenario.products)) == product)
        first, source = group(flows["origin"], flows["leaves"])
        _, sink = group(flows["destination"], flows["arrives"])
        self.sources = len(first)
        self.nodes = self.sources + int(sink.max(initial=-1)) + 2

        self.arcs = np.zeros(len(flows) + self.sources, ARC)
        real, spare = self.arcs[: len(flows)], self.arcs[len(flows) :]
        at = flows["service"], flows["period"]
        real["source"], real["sink"] = source, self.sources + sink
        real["flow"] = tally(scenario.runs.shape, (moved["service"], moved["period"]), moved["quantity"])[at]
        real["unit_cost"] = scenario.unit_cost[at] + scenario.price[flows["origin"], product, flows["leaves"]]
        real["fare"] = scenario.trip_cost[at]
        real["free"], real["holds"], real["most"] = self._room(kept, product, real["flow"])
        offered = supply[flows["origin"][first], flows["leaves"][first]]
        spare["source"], spare["sink"] = np.arange(self.sources), self.nodes - 1
        spare["flow"] = np.maximum(offered - np.bincount(source, real["flow"], self.sources), 0)
        spare["free"] = spare["most"] = np.inf
        # The most that an arc could carry, over which its fare is spread at best.
        self.width = np.minimum(offered[source], wanted[flows["destination"], flows["arrives"]])

    def _room(self, kept: Records, product: int, now: Floats) -> tuple[Floats, Floats, Floats]:
        """In units of the product: the room on the trips that other goods need, in one more trip, and in all."""
        scenario, flows = self._scenario, self._flows
        at, vehicle = (flows["service"], flows["period"]), scenario.service_vehicle[flows["service"]]
        size = scenario.size[product]
        capacity = np.minimum(scenario.capacity[vehicle], 1e30)
        load = np.column_stack(
            [
                tally(
                    scenario.runs.shape, (kept["service"], kept["period"]), kept["quantity"] * sizes[kept["product"]]
                )[at]
                for sizes in scenario.size.T
            ]
        )
        needed = np.maximum(np.ceil((load - DUST) / np.maximum(capacity, DUST)).max(axis=1), scenario.firm_trips[at])

        def units(room: Floats) -> Floats:
            fit = np.maximum((room[:, size > 0] / size[size > 0]).min(axis=1), 0)
            return np.floor(fit + DUST) if scenario.whole_units else fit

        # A fleet is shared among routes, which arcs cannot express: such vehicles get no further trips.
        limited = np.isfinite(scenario.fleet[vehicle])
        allowed = np.where(
            limited, trip_table(scenario, self._plan.dispatches)[at], np.minimum(scenario.max_trips[at], 1e9)
        )
        holds = units(capacity)
        most = np.maximum(units(allowed[:, None] * capacity - load) * (holds > 0), now)
        return units(needed[:, None] * capacity - load), np.maximum(holds, DUST), most

    def plan(self, flows: Floats) -> Plan | None:
        """The plan with these flows on the arcs."""
        chosen = self._flows.copy()
        chosen["quantity"] = np.round(flows[: len(chosen)], 9)
        moved = chosen[chosen["quantity"] > DUST][list(SHIPMENT.names or ())].astype(SHIPMENT)
        return load_vehicles(self._scenario, np.concatenate([self._kept, moved]), self._plan.unmet, self._plan.loads)
