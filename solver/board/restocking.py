"""After an edit, the trunk loads that must follow: more where stock would run short, less where it is left over."""

import math
from collections import Counter
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from solver.board.board import CARGO, STOCK, Trip, as_loads, on_board, room_of
from solver.board.edits import Edit
from solver.plan.flows import ends, stock_flows
from solver.plan.records import merged, tally
from solver.plan.routes import Routes
from solver.scenario.pricing import lane_route
from solver.scenario.scenario import Floats, RouteKind, Service
from solver.scenario.tolerances import DUST

MOST_RELAYS = 2  # warehouses through which goods are fetched


class Reload(NamedTuple):
    """Units more, or fewer, on a trip that the planner did not touch."""

    trip: int  # among the edit's
    board: int
    alight: int
    product: int
    quantity: float


def restock(edit: Edit) -> list[Reload]:
    """Changes the edit's cargo. A shortage that cannot be mended is left for the audit to name."""
    scenario = edit.scenario
    if scenario.unlimited_stock or not scenario.warehouses:
        return []
    trunks = _Trunks(edit)
    trunks.take_off_surplus()
    for site, product, period in np.argwhere(trunks.stock < trunks.least - DUST).tolist():
        trunks.bring(site, product, period, trunks.least[site, product, period] - trunks.stock[site, product, period])
    trunks.take_off_surplus()
    reloads = [Reload(*key, units) for key, units in sorted(trunks.changes.items()) if abs(units) > DUST]
    if reloads:
        rows = [
            (*each[:3], edit.trips[each.trip].route.stops[each.alight], each.product, STOCK, each[4])
            for each in reloads
        ]
        is_stock = edit.cargo["line"] == STOCK
        stock = merged(np.concatenate([edit.cargo[is_stock], np.array(rows, CARGO)]), "quantity")
        edit.cargo = np.concatenate([edit.cargo[~is_stock], stock[stock["quantity"] > DUST]])
    edit.tidy({key[0] for key in trunks.changes})
    return reloads


class _Trunks:
    """Stock is [site, product, period], with the factories' rows at 0."""

    def __init__(self, edit: Edit) -> None:
        self.edit, self.scenario = edit, edit.scenario
        scenario, routes = edit.scenario, Routes(trip.route for trip in edit.trips)
        loads, padding = as_loads(edit.trips, edit.cargo), ((scenario.first_warehouse, 0), (0, 0), (0, 0))
        self.before = np.pad(edit.board.stock, padding)
        self.stock = np.pad(stock_flows(scenario, routes, loads)[2], padding)
        floor = 0 if np.isfinite(scenario.safety_penalty) else scenario.stock_floor
        self.least = np.minimum(self.before, floor)  # a shortage that was there before is not this edit's to mend
        origin, leaves, destination, _ = ends(routes, loads)
        bought = (origin < scenario.first_warehouse) & (leaves <= scenario.periods)
        at = origin[bought], loads["product"][bought], leaves[bought]
        self.supply = scenario.supply - tally(scenario.supply.shape, at, loads["quantity"][bought])
        self.carried: Counter[tuple[int, int, int, int]] = Counter()
        fields = ["service", "board", "alight", "product", "quantity"]
        for *key, units in loads[destination < scenario.first_retailer][fields].tolist():
            self.carried[tuple(key)] += units
        self.changes: Counter[tuple[int, int, int, int]] = Counter()
        self._free: dict[int, Floats] = {}
        # Whoever takes a trunk load away does not want it back on a new trip.
        self._may_add = bool((edit.board.cargo["line"][edit.moved] != STOCK).all())
        self._rides: dict[int, list[tuple[int, int, int, int]]] = {site: [] for site in scenario.warehouses}
        for at_trip, trip in enumerate(edit.trips):
            is_free = self._may_add or at_trip not in edit.touched
            if is_free and trip.vehicles and trip.route.kind is not RouteKind.ROUND:
                self._note_rides(at_trip)

    def _note_rides(self, at: int) -> None:
        route, period = self.edit.trips[at][:2]
        for alight, site in enumerate(route.stops):
            if site in self._rides and (arrives := period + route.offsets[alight]) <= self.scenario.periods:
                self._rides[site] += [(arrives, at, board, alight) for board in range(alight)]
                self._rides[site].sort(reverse=True)

    def take_off_surplus(self) -> None:
        """Goods that would now lie in a warehouse to the end stay where they came from."""
        for _ in range(MOST_RELAYS + 1):
            for site, product in np.argwhere(self.stock[:, :, -1] > self.before[:, :, -1] + DUST).tolist():
                for arrives, *ride in self._rides[site]:
                    key = (ride[0], ride[1], ride[2], product)
                    if self.carried[key] > 0:
                        surplus = self.stock[site, product, -1] - self.before[site, product, -1]
                        spare = self._spare(site, product, arrives)
                        self._load(key, -self._whole(min(surplus, spare, self.carried[key])))

    def bring(self, site: int, product: int, by: int, units: float, relays: int = 0) -> None:
        """On the latest trips that have room, and then on new ones."""
        units = math.ceil(units - DUST) if self.scenario.whole_units else units
        for arrives, *ride in list(self._rides[site]):
            if units > DUST and arrives <= by:
                units -= self._carry((ride[0], ride[1], ride[2], product), units, relays)
        for route, period, board, alight in self._departures(site, by) if self._may_add and units > DUST else ():
            while units > DUST and self._has_spare_trip(route, period):
                at = self.edit.add_trip(route, period)
                if not (carried := self._carry((at, board, alight, product), units, relays)):
                    self.edit.trips[at] = self.edit.trips[at]._replace(vehicles=0)
                    break
                self._note_rides(at)
                units -= carried
            if units <= DUST:
                return

    def _carry(self, key: tuple[int, int, int, int], units: float, relays: int) -> float:
        scenario, (at, board, alight, product) = self.scenario, key
        route, period = self.edit.trips[at][:2]
        origin, leaves = route.stops[board], period + route.offsets[board]
        calls = [origin, route.stops[alight]], [leaves, period + route.offsets[alight]]
        if origin >= scenario.first_retailer or origin == route.stops[alight] or scenario.closed[calls].any():
            return 0.0
        if not (scenario.carries[route.vehicle, product] and scenario.admits[calls[0], route.vehicle].all()):
            return 0.0
        units = min(units, self._room(key))
        if units > DUST and origin in scenario.warehouses and relays < MOST_RELAYS:
            self.bring(origin, product, leaves, units - self._spare(origin, product, leaves), relays + 1)
        units = self._whole(min(units, self._room(key), self._spare(origin, product, leaves)))
        self._load(key, units)
        return units

    def _spare(self, site: int, product: int, period: int) -> float:
        if site in self.scenario.factories:
            return float(self.supply[site, product, period])
        return float((self.stock[site, product, period:] - self.least[site, product, period:]).min())

    def _free_of(self, at: int) -> Floats:
        """[stop, dimension]"""
        if at not in self._free:
            trip, cargo = self.edit.trips[at], self.edit.cargo
            used = on_board(self.scenario, trip.route, cargo[cargo["trip"] == at])
            self._free[at] = room_of(self.scenario, trip) - used
        return self._free[at]

    def _room(self, key: tuple[int, int, int, int]) -> float:
        free, size = self._free_of(key[0])[key[1] : key[2]].min(axis=0), self.scenario.size[key[3]]
        return self._whole(float((free[size > 0] / size[size > 0]).min(initial=1e15)))

    def _whole(self, units: float) -> float:
        return 0.0 if units <= DUST else math.floor(units + DUST) if self.scenario.whole_units else units

    def _load(self, key: tuple[int, int, int, int], units: float) -> None:
        if not units:
            return
        at, board, alight, product = key
        route, period = self.edit.trips[at][:2]
        origin, leaves = route.stops[board], period + route.offsets[board]
        if origin in self.scenario.factories:
            self.supply[origin, product, leaves] -= units
        else:
            self.stock[origin, product, leaves:] -= units
        self.stock[route.stops[alight], product, period + route.offsets[alight] :] += units
        self._free_of(at)[board:alight] -= units * self.scenario.size[product]
        self.carried[key] += units  # type: ignore[assignment]
        self.changes[key] += units  # type: ignore[assignment]

    def _departures(self, site: int, by: int) -> Iterator[tuple[Service, int, int, int]]:
        """Those that reach the site in time: listed routes, the cheapest and then the latest first, and carriers."""
        scenario, rides = self.scenario, self.scenario.rides
        rides = rides[(rides["destination"] == site) & (rides["arrives"] <= by)]
        rides = rides[np.lexsort((-rides["arrives"], scenario.trip_cost[rides["service"], rides["period"]]))]
        for service, *ride in rides[["service", "period", "board", "alight"]].tolist():
            if scenario.services[service].kind is RouteKind.LISTED:
                yield scenario.services[service], *ride
        for lane in np.flatnonzero(scenario.lanes["destination"] == site).tolist():
            route = lane_route(scenario, lane)
            yield from ((route, period, 0, 1) for period in range(by - route.offsets[1], scenario.frozen_until, -1))

    def _has_spare_trip(self, route: Service, period: int) -> bool:
        scenario = self.scenario
        sent: list[Trip] = [t for t in self.edit.trips if t.period == period and t.route.vehicle == route.vehicle]
        if route.kind is RouteKind.LISTED:
            most = scenario.max_trips[scenario.services.index(route), period]
        else:
            most = scenario.shared_max_trips(route)
        alike = sum(trip.vehicles for trip in sent if trip.route.stops == route.stops)
        return bool(alike < most and sum(trip.vehicles for trip in sent) < scenario.fleet[route.vehicle])
