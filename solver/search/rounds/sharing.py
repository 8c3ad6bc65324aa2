"""Fleets and listed routes that both the deliveries and the trunk can use. Each side plans within its own part."""

import numpy as np

from solver.scenario.scenario import Flags, Ints
from solver.search.rounds.deliveries import DeliverySearcher
from solver.search.rounds.layout import Layout
from solver.search.rounds.trunk import Trunk


class SharedVehicles:
    def __init__(self, layout: Layout) -> None:
        scenario, p, spare = layout.scenario, layout.problem, layout.empty.spare
        vehicles, first = len(scenario.vehicles), scenario.first_retailer
        self._fleet = slice(1, 1 + vehicles * p.stride)  # where these limits lie in `spare`
        self._listed = slice(self._fleet.stop, self._fleet.stop + len(scenario.services) * p.stride)
        self._limited = np.isfinite(scenario.fleet)[:, None]
        self._held_back = np.zeros(len(spare), np.int64)  # trips that the deliveries must leave to the trunk
        self.whole_fleet = spare[self._fleet].reshape(vehicles, p.stride).astype(float)

        routes = np.unique(scenario.rides["service"][scenario.rides["destination"] < first])
        carriers = scenario.lanes["vehicle"][scenario.lanes["destination"] < first]
        both = np.intersect1d(np.union1d(scenario.service_vehicle[routes], carriers), p.services["vehicle"])
        self._any = self._limited[both.astype(np.int64)].any() or np.isin(p.services["listed"], routes).any()

    def give_back(self, last_leg: DeliverySearcher) -> None:
        """Let the deliveries have every trip."""
        self._hold_back(last_leg, np.zeros_like(self._held_back))

    def divide(self, trunk: Trunk, last_leg: DeliverySearcher) -> Flags:
        """The trunk keeps its trips, and spare ones go to either side by lot. Returns the bundles that must move."""
        p, spare = last_leg.problem, last_leg.solution.spare
        if not self._any:
            return np.zeros(len(p.bundles), bool)
        used, held = np.rint(trunk.fleet_used()), np.zeros_like(self._held_back)
        free = np.maximum((spare + self._held_back)[self._fleet].reshape(used.shape) - used, 0)
        offered = used + free * (last_leg.random.random(used.shape) < (0.5 if trunk.searcher.valid else 1))
        trunk.limit_fleet(np.where(self._limited, offered, np.inf))
        held[self._fleet], held[self._listed] = np.where(self._limited, offered, 0).ravel(), trunk.trips().ravel()
        self._hold_back(last_leg, held)
        rows = last_leg.deliveries()
        departures = p.departures[rows["service"] * p.stride + rows["period"]]
        ousted = (spare[departures["pool"]] < 0) | (spare[departures["fleet"]] < 0)
        return np.bincount(rows["bundle"][ousted], minlength=len(p.bundles)) > 0

    def _hold_back(self, last_leg: DeliverySearcher, trips: Ints) -> None:
        last_leg.solution.spare[:] += (self._held_back - trips).astype(np.int32)
        self._held_back = trips
