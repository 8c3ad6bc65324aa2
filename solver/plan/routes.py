"""The routes that a set of records counts by: a plan's own, or those that a scenario lists."""

from functools import cached_property
from typing import Any
from weakref import WeakKeyDictionary

import numpy as np

from solver.scenario.pricing import lane_capacity
from solver.scenario.scenario import Flags, Floats, Ints, RouteKind, Scenario, Service


class Routes(tuple[Service, ...]):
    """Services, with their fields as arrays."""

    @cached_property
    def vehicle(self) -> Ints:
        return np.array([route.vehicle for route in self], np.int64)

    @cached_property
    def stop_count(self) -> Ints:
        return np.array([len(route.stops) for route in self], np.int64)

    @cached_property
    def stops(self) -> Ints:
        """[route, position]: each stop's site; -1 past the last."""
        return self._padded([site for route in self for site in route.stops])

    @cached_property
    def offsets(self) -> Ints:
        """[route, position]: the periods from departure to each stop; -1 past the last."""
        return self._padded([offset for route in self for offset in route.offsets])

    def are(self, kind: RouteKind) -> Flags:
        return np.array([route.kind is kind for route in self], bool)

    def _padded(self, values: list[int]) -> Ints:
        table = np.full((len(self), self.stop_count.max(initial=2)), -1, np.int64)
        table[np.arange(table.shape[1]) < self.stop_count[:, None]] = values
        return table

    def __reduce__(self) -> tuple[Any, ...]:
        return Routes, (tuple(self),)  # plans pass between processes, and the arrays need not


_LISTED: WeakKeyDictionary[Scenario, Routes] = WeakKeyDictionary()


def routes_of(scenario: Scenario) -> Routes:
    """For records that count the scenario's services, as the solvers' do."""
    if scenario not in _LISTED:
        _LISTED[scenario] = Routes(scenario.services)
    return _LISTED[scenario]


def stops_text(scenario: Scenario, route: Service) -> str:
    return " > ".join(scenario.sites[site] for site in route.stops)


def departures(scenario: Scenario, route: Service) -> list[int]:
    """The periods in which a route is offered."""
    if route.kind is RouteKind.LISTED:
        return np.flatnonzero(scenario.runs[scenario.services.index(route)]).tolist()
    return list(range(1, scenario.periods - route.offsets[-1] + 1))


def capacities(scenario: Scenario, routes: Routes) -> Floats:
    """[route, dimension]: what one trip holds. A carrier's last band limits a consignment."""
    room = scenario.capacity[routes.vehicle]
    for at in np.flatnonzero(routes.are(RouteKind.CARRIER)).tolist() if scenario.carriers else ():
        if routes[at].terms >= 0:
            room[at] = lane_capacity(scenario, routes[at].terms)
    return room
