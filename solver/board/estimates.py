"""Quick estimates of where a drop fits best. The audit has the last word."""

from collections.abc import Sequence

import numpy as np

from solver.board.board import TRAY, Board, Drop, Trip, on_board, room_of
from solver.plan.made import route_for
from solver.scenario.pricing import quote, timetable
from solver.scenario.scenario import Floats, RouteKind, Scenario, Service

Rank = tuple[bool, bool, float]  # it would break a rule; the goods would come from elsewhere; the added cost
POSITIONS_TIMED = 6
ROUNDS_TIMED = 8


def best_position(scenario: Scenario, vehicle: int, stops: Sequence[int], site: int) -> tuple[int, bool]:
    """Where in a round the site adds the fewest km and breaks no limit, and whether there is such a place."""
    positions = (np.argsort(_detours(scenario, vehicle, stops, site), kind="stable") + 1).tolist()
    for position in positions[:POSITIONS_TIMED]:
        route = route_for(scenario, vehicle, [*stops[:position], site, *stops[position:]])
        if route.terms >= 0 and not timetable(scenario, route).breaches:
            return position, True
    return positions[0], False


def _detours(scenario: Scenario, vehicle: int, stops: Sequence[int], site: int) -> Floats:
    """[stop]: the km that a call after it would add."""
    before = np.array(stops)
    after = np.roll(before, -1)
    there, on, direct = (scenario.roads.legs(*leg)[0] for leg in ((before, site), (site, after), (before, after)))
    terms = scenario.round_of.get((stops[0], vehicle))
    saved = np.where(np.isfinite(direct) & (before != after), direct, 0)
    if terms is not None and not scenario.rounds[terms].returns:
        return np.append((there + on - saved)[:-1], there[-1])
    return there + on - saved


def origin_of(board: Board, drop: Drop) -> int:
    return -1 if drop.trip == TRAY else board.trips[drop.trip].route.stops[board.goods(drop)["board"][0]]


def boarding_stop(board: Board, route: Service, drop: Drop) -> tuple[int, int] | None:
    """The stops at which the goods would board and alight. They keep their origin if the route calls there."""
    if drop.site not in route.stops[1:]:
        return None
    alight, origin = route.stops.index(drop.site, 1), origin_of(board, drop)
    sources = [at for at, site in enumerate(route.stops[:alight]) if site < board.scenario.first_retailer]
    return (min(sources, key=lambda at: route.stops[at] != origin), alight) if sources else None


def new_routes(board: Board, drop: Drop, vehicle: int, period: int) -> list[tuple[Rank, Service]]:
    """The routes on which a new trip of the vehicle could take the drop, the best first."""
    scenario, found = board.scenario, []
    volume, weight, _ = _size(board, drop)
    for at, route in enumerate(scenario.services):
        if route.vehicle == vehicle and route.kind is RouteKind.LISTED and drop.site in route.stops[1:]:
            price = scenario.trip_cost[at, period] if scenario.runs[at, period] else np.inf
            found.append((route, price, scenario.max_trips[at, period]))
    for base in range(scenario.first_retailer):
        route = route_for(scenario, vehicle, (base, drop.site))
        most = scenario.shared_max_trips(route) if route.terms >= 0 and period > scenario.frozen_until else 0
        if route.terms >= 0 and route.kind is RouteKind.CARRIER:
            found.append((route, quote(scenario, route.terms, volume, weight).price, most))
        elif route.terms >= 0 and drop.site >= scenario.first_retailer:
            times = timetable(scenario, route)
            found.append((route, times.price, 0 if times.breaches else most))
    others = [trip for trip in board.trips if trip.period == period and trip.route.vehicle == vehicle]
    ranked = []
    for route, price, most in found:
        alike = sum(trip.vehicles for trip in others if _shares_limit(trip.route, route))
        is_spare = alike < most and sum(trip.vehicles for trip in others) < scenario.fleet[vehicle]
        if ride := boarding_stop(board, route, drop):
            breaks, elsewhere = _doubts(board, drop, Trip(route, period), ride, np.zeros(3))
            ranked.append(((breaks or not is_spare or price == np.inf, elsewhere, float(price)), route))
    return sorted(ranked, key=lambda each: (each[0][2] == np.inf, each[0]))


def best_trip(board: Board, drop: Drop, period: int) -> tuple[int | None, int]:
    """Of the trips that leave then, the one that would take the drop best; or None, and the vehicle for a new one."""
    scenario = board.scenario
    found: list[tuple[Rank, int | None, int]] = [
        (rank, None, vehicle)
        for vehicle in range(len(scenario.vehicles))
        for rank, _ in new_routes(board, drop, vehicle, period)[:1]
    ]
    longer = []
    for at, trip in enumerate(board.trips):
        route = trip.route
        if trip.period != period or at == drop.trip:
            continue
        if ride := boarding_stop(board, route, drop):
            used = on_board(scenario, route, board.load(at))[ride[0] : ride[1]].max(axis=0)
            added = 0.0
            if route.kind is RouteKind.CARRIER and route.terms >= 0:
                added = quote(scenario, route.terms, *(used + _size(board, drop))[:2]).price - board.price(at)
            found.append(((*_doubts(board, drop, trip, ride, used), added), at, route.vehicle))
        elif (
            route.kind is RouteKind.ROUND and route.terms >= 0 and not trip.is_firm and drop.site in scenario.retailers
        ):
            terms, used = scenario.rounds[route.terms], on_board(scenario, route, board.load(at))[0]
            km = _detours(scenario, route.vehicle, route.stops, drop.site).min()
            added = terms.price(km, 1) - terms.trip_cost
            longer.append(((*_doubts(board, drop, trip, (0, 1), used), added), at))
    for (breaks, elsewhere, added), at in sorted(longer)[:ROUNDS_TIMED]:
        route = board.trips[at].route
        breaks = breaks or not best_position(scenario, route.vehicle, route.stops, drop.site)[1]
        found.append(((breaks, elsewhere, added), at, route.vehicle))
        if not breaks:
            break
    return min(found, key=lambda each: each[0])[1:] if found else (None, 0)


def too_large(board: Board, drop: Drop) -> tuple[int, int, float] | None:
    """If no vehicle but a carrier holds the whole order: the nearest to it, a dimension, and the order's size."""
    scenario, size = board.scenario, np.sum([_size(board, part) for part in board.parts(drop)], axis=0)
    own = [vehicle for vehicle in range(len(scenario.vehicles)) if vehicle not in scenario.carriers]
    shares = size / np.maximum(scenario.capacity[own], 1e-100)
    if not own or shares.max(axis=1).min() <= 1 + 1e-9:
        return None
    nearest = int(shares.max(axis=1).argmin())
    dimension = int(shares[nearest].argmax())
    return own[nearest], dimension, float(size[dimension])


def _size(board: Board, drop: Drop) -> Floats:
    goods = board.goods(drop)
    return goods["quantity"] @ board.scenario.size[goods["product"]]


def _doubts(board: Board, drop: Drop, trip: Trip, ride: tuple[int, int], used: Floats) -> tuple[bool, bool]:
    """Whether the trip may not take the goods, and whether they would have to be fetched from elsewhere."""
    scenario, goods, route = board.scenario, board.goods(drop), trip.route
    origin, leaves = route.stops[ride[0]], min(trip.period + route.offsets[ride[0]], scenario.periods)
    fits = (used + _size(board, drop) <= room_of(scenario, trip) * (1 + 1e-9)).all()
    may = scenario.admits[drop.site, route.vehicle] and scenario.carries[route.vehicle, goods["product"]].all()
    if scenario.unlimited_stock or origin == origin_of(board, drop):
        at_hand = True
    elif origin in scenario.factories:
        at_hand = (scenario.supply[origin, goods["product"], leaves] >= goods["quantity"]).all()
    else:
        spare = board.stock[origin - scenario.first_warehouse, goods["product"], leaves:].min(axis=1)
        at_hand = (spare >= goods["quantity"]).all()
    return not (fits and may), not at_hand


def _shares_limit(one: Service, other: Service) -> bool:
    return one == other if one.kind is RouteKind.LISTED else (one.kind, one.terms) == (other.kind, other.terms)
