"""The planner's edits. Each changes the trips that it names, and no others."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from solver.board.board import STOCK, TRAY, Board, Drop, Trip
from solver.board.estimates import best_position, boarding_stop, new_routes
from solver.plan.made import route_for
from solver.plan.naming import given_name, site_name
from solver.scenario.scenario import Ints, RouteKind, Service


class Refused(Exception):
    """An edit that cannot be made at all, and why. One that only breaks a rule can."""


class Place(NamedTuple):
    """Where something is put: on a trip, in the tray, or else on a new trip of a vehicle in a period."""

    trip: int | None = None
    stop: int | None = None  # of a round: before this stop. None for wherever it costs least
    vehicle: int = -1
    period: int = 0


class Edit:
    """A board's trips and cargo while they are being changed. A trip that goes stays listed, with no vehicles."""

    def __init__(self, board: Board) -> None:
        self.board, self.scenario = board, board.scenario
        self.trips, self.cargo = list(board.trips), board.cargo.copy()
        self.touched: set[int] = set()
        self.target = TRAY  # the trip that got the goods
        self.moved = np.zeros(0, np.int64)  # rows of the board's cargo

    def add_trip(self, route: Service, period: int) -> int:
        self.trips.append(Trip(route, period))
        return len(self.trips) - 1

    def put(self, rows: Ints, trip: int, board: int = 0, alight: int = 0) -> None:
        cargo = self.cargo
        self.touched |= {trip, *cargo["trip"][rows].tolist()} - {TRAY}
        cargo["trip"][rows], cargo["board"][rows], cargo["alight"][rows] = trip, board, alight
        self.target, self.moved = trip, np.union1d(self.moved, rows)

    def set_stops(self, at: int, stops: Sequence[int]) -> None:
        """Of a round. It keeps its name, unless another trip has that too."""
        route = self.trips[at].route
        if tuple(stops) == route.stops:
            return
        is_shared = sum(trip.route.route == route.route for trip in self.trips) > 1
        route = route_for(self.scenario, route.vehicle, stops, "" if is_shared else route.route)
        self.trips[at] = self.trips[at]._replace(route=route)
        rows = np.flatnonzero(self.cargo["trip"] == at)
        self.cargo["alight"][rows] = [route.stops.index(site) for site in self.cargo["site"][rows].tolist()]
        self.touched.add(at)

    def tidy(self, trips: set[int]) -> None:
        """Trips, and stops of rounds, that have nothing left to do go, unless they are firm."""
        for at in sorted(trips):
            trip, sites = self.trips[at], set(self.cargo["site"][self.cargo["trip"] == at].tolist())
            if not trip.is_firm and not sites:
                self.trips[at] = trip._replace(vehicles=0)
            elif not trip.is_firm and trip.route.kind is RouteKind.ROUND:
                self.set_stops(at, [trip.route.stops[0], *(site for site in trip.route.stops[1:] if site in sites)])


def move_drop(board: Board, drop: Drop, place: Place) -> Edit:
    """Within its own round, the whole stop moves."""
    edit = Edit(board)
    _move(edit, drop, place)
    edit.tidy(edit.touched)
    return edit


def move_trip(board: Board, at: int, place: Place) -> Edit:
    """With its load, to the place's vehicle and period. In the tray the trip is no more, and its orders wait."""
    edit, trip, scenario = Edit(board), board.trips[at], board.scenario
    if trip.is_firm:
        raise Refused("This trip is locked. Unlock it first.")
    route = None if place.trip == TRAY else _same_stops(board, trip.route, place.vehicle)
    if route is not None:
        _require_time(board, route, place.period)
        if sum(each.route == trip.route for each in board.trips) > 1 and route.vehicle != trip.route.vehicle:
            route = route if route.kind is RouteKind.LISTED else route_for(scenario, route.vehicle, route.stops)
        edit.trips[at] = trip._replace(route=route, period=place.period)
        edit.touched, edit.target, edit.moved = {at}, at, np.flatnonzero(board.cargo["trip"] == at)
        return edit
    if place.trip != TRAY and place.vehicle not in scenario.carriers:
        stops = " > ".join(site_name(scenario, site) for site in trip.route.stops)
        raise Refused(f"{scenario.vehicles[place.vehicle]} has no route {stops}. Move the orders one by one.")
    consignments: dict[int, Place] = {}
    for drop in board.drops[at]:
        _move(edit, drop, consignments.get(drop.site, place))
        consignments[drop.site] = Place(edit.target)
    edit.tidy(edit.touched | {at})
    return edit


def _same_stops(board: Board, route: Service, vehicle: int) -> Service | None:
    scenario = board.scenario
    if vehicle == route.vehicle:
        return route
    listed = [each for each in scenario.services if each.kind is RouteKind.LISTED and each.vehicle == vehicle]
    if same := [each for each in listed if each.stops == route.stops]:
        return min(same, key=lambda each: each.route != route.route)
    keeps_name = route.kind is RouteKind.ROUND and vehicle not in scenario.carriers
    made = route_for(scenario, vehicle, route.stops, route.route if keeps_name else "")
    calls_at_shops = min(route.stops[1:]) >= scenario.first_retailer
    return made if made.terms >= 0 and (made.kind is RouteKind.CARRIER or calls_at_shops) else None


def _move(edit: Edit, drop: Drop, place: Place) -> None:
    board, scenario, rows = edit.board, edit.scenario, edit.board.rows[drop]
    if place.trip == TRAY:
        edit.put(rows, TRAY)
        return
    at, site = place.trip, site_name(scenario, drop.site)
    if at is None:
        routes = new_routes(board, drop, place.vehicle, place.period)
        if not routes:
            raise Refused(f"{scenario.vehicles[place.vehicle]} has no route, round or rate that reaches {site}.")
        _require_time(board, routes[0][1], place.period)
        at = edit.add_trip(routes[0][1], place.period)
    route = edit.trips[at].route
    if route.kind is RouteKind.ROUND:
        if drop.order == STOCK and drop.site < scenario.first_retailer:
            raise Refused(f"A round calls only at retailers, and {site} is none.")
        edit.set_stops(at, _stops_with(board, route, drop, place))
        edit.put(rows, at, 0, edit.trips[at].route.stops.index(drop.site))
    elif ride := boarding_stop(board, route, drop):
        edit.put(rows, at, *ride)
    else:
        raise Refused(f"{given_name(route) or scenario.vehicles[route.vehicle]} does not take goods to {site}.")


def _stops_with(board: Board, route: Service, drop: Drop, place: Place) -> list[int]:
    stops = list(route.stops)
    if drop.site in stops and drop.trip != place.trip:
        return stops
    others = [site for site in stops if site != drop.site]
    if place.stop is None:
        position = best_position(board.scenario, route.vehicle, others, drop.site)[0]
    else:
        position = sum(site != drop.site for site in stops[: max(place.stop, 1)])
    return [*others[:position], drop.site, *others[position:]]


def _require_time(board: Board, route: Service, period: int) -> None:
    """A trip that a scenario has no price for would seem to be free."""
    scenario = board.scenario
    if period + route.offsets[-1] > scenario.periods:
        raise Refused("It would arrive after the last period.")
    if route.kind is RouteKind.LISTED and not scenario.runs[scenario.services.index(route), period]:
        raise Refused(f"{route.route} does not run then.")
