"""Multi-stop routes that might pay: the rounds that the search designs when it is given a tariff by distance.

A round calls only at retailers, so the few routes that unload at warehouses are listed instead.
"""

from collections import Counter, defaultdict
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace
from itertools import accumulate, combinations, count, pairwise, permutations
from statistics import median_low
from typing import TypeAlias

import numpy as np

from solver.analysis.book import CheckedBook
from solver.analysis.changes import plain
from solver.analysis.km_tariffs import KmTariff, round_trip, usual
from solver.analysis.territories import roads_within
from solver.plan.plan import Plan
from solver.scenario.roads import great_circle_km, is_placed
from solver.scenario.scenario import Roads, RoundTerms, RouteKind, Scenario
from solver.scenario.tables import Cell
from solver.search.options import NoPlanFound, Options, Progress
from solver.search.solve import solve

Direct: TypeAlias = dict[tuple[int, int], dict[int, int]]  # by origin and destination: each vehicle's service

LAST_PLANS = 4  # of a search: their rounds are all worth a try
NEIGHBOURS, BEST_FEW = 6, 3  # of a warehouse: the sites that may share its trips, and the routes tried of each length


@dataclass(frozen=True)
class NewRoute:
    name: str
    stops: tuple[int, ...]
    kilometres: float
    rows: tuple[Mapping[str, Cell], ...]  # for Routes: one for each vehicle


def direct_routes(scenario: Scenario, tariffs: Mapping[int, KmTariff]) -> Direct:
    """The daily routes straight to a site. Those to a retailer are by vehicles that make no rounds from there."""
    direct: Direct = defaultdict(dict)
    for at, service in enumerate(scenario.services):
        origin, site, vehicle = service.stops[0], service.stops[-1], service.vehicle
        daily = scenario.runs[at].sum() == scenario.periods - service.offsets[-1] > 0
        straight = service.kind is RouteKind.LISTED and len(service.stops) == 2
        designed = site in scenario.retailers and (origin, vehicle) in scenario.round_of
        usable = vehicle in tariffs and scenario.fleet[vehicle] and not designed
        placed = is_placed(scenario.coordinates[[origin, site]]).all()
        if (
            daily
            and straight
            and usable
            and placed
            and origin < scenario.first_retailer
            and site >= scenario.first_warehouse
        ):
            direct[origin, site][vehicle] = at
    return dict(direct)


def with_rounds(
    scenario: Scenario, direct: Direct, tariffs: Mapping[int, KmTariff], most_drops: int, most_km: float
) -> Scenario:
    """Each base sends rounds to the retailers that it serves directly. Like listed routes, they know no hours."""
    transits, sites = defaultdict(list), len(scenario.sites)
    depots = np.eye(sites, scenario.first_retailer, dtype=bool)
    for (origin, site), services in direct.items():
        if site not in scenario.retailers:
            continue
        depots[site, origin] = True
        for vehicle, at in services.items():
            transits[origin, vehicle].append(scenario.services[at].offsets[-1])
    rounds = tuple(
        RoundTerms(
            base=base, vehicle=vehicle, trip_cost=max(0.0, tariffs[vehicle].fixed - tariffs[vehicle].per_stop),
            km_cost=tariffs[vehicle].per_km, stop_cost=tariffs[vehicle].per_stop, max_stops=most_drops, max_km=most_km,
            max_minutes=np.inf, speed=60.0, returns=True, transit=median_low(each), max_trips=np.inf, row=0,
        )
        for (base, vehicle), each in transits.items()
    )  # fmt: skip
    if scenario.rounds:  # their roads and hours must stay
        return replace(scenario, rounds=scenario.rounds + rounds)
    straight = Roads(scenario.coordinates, 1.0, np.zeros(0, np.int64), np.zeros(0), np.zeros(0), True)
    always_open = replace(scenario, opens=np.zeros(sites), closes=np.full(sites, np.inf))
    return replace(always_open, rounds=rounds, roads=roads_within(straight, depots), pooled=False)


def design_rounds(scenario: Scenario, options: Options) -> list[tuple[int, ...]]:
    """The stops of the rounds in a search's last plans, the most used first."""
    plans: list[Plan] = []

    def note(state: Progress) -> None:
        plans.extend(filter(None, [state.plan]))
        del plans[:-LAST_PLANS]

    try:
        plans.append(solve(scenario, replace(options, without=frozenset({"bound"})), progress=note))
    except NoPlanFound as failure:
        raise type(failure)(f"No routes could be designed. {failure}") from None
    used = Counter(
        route.stops
        for plan in plans
        for route in (plan.routes[service] for service in plan.dispatches["service"])
        if route.kind is RouteKind.ROUND and len(route.stops) > 2
    )
    return [stops for stops, _ in used.most_common()]


def through_warehouses(
    scenario: Scenario, direct: Direct, tariffs: Mapping[int, KmTariff], most_drops: int, most_km: float
) -> list[tuple[int, ...]]:
    """The stops of the routes to a warehouse and its neighbours that gain most on separate trips."""
    gains = defaultdict(list)
    for origin, warehouse in (ends for ends in direct if ends[1] in scenario.warehouses):
        served = [site for start, site in direct if start == origin and site != warehouse]
        for km, stops in _tours(scenario, origin, warehouse, served, most_drops):
            ways = [direct[origin, site] for site in stops[1:]]
            for vehicle in set(tariffs).intersection(*ways) if km <= most_km else ():
                alone = [usual(scenario, scenario.trip_cost, way[vehicle]) for way in ways]
                if (gain := sum(alone) - max(tariffs[vehicle].cost(km, len(stops)), *alone)) > 0:
                    # The loads of several warehouses are the more alike, so those routes compete only with each other.
                    gains[warehouse, len(stops), max(stops) < scenario.first_retailer].append(
                        (-gain / sum(alone), stops)
                    )
    best = (list(dict.fromkeys(stops for _, stops in sorted(each)))[:BEST_FEW] for each in gains.values())
    return sorted({stops for each in best for stops in each})


def _tours(
    scenario: Scenario, origin: int, warehouse: int, others: list[int], most_drops: int
) -> Iterator[tuple[float, tuple[int, ...]]]:
    """The shortest way round the warehouse and each set of its neighbours, with its km."""
    places = scenario.coordinates
    nearest = sorted(others, key=great_circle_km(places, places[warehouse]).__getitem__)
    for near in (nearest[:NEIGHBOURS], [site for site in nearest if site in scenario.warehouses][:NEIGHBOURS]):
        sites = [origin, warehouse, *near]
        km = {one: dict(zip(sites, great_circle_km(places[sites], places[one]).tolist(), strict=True)) for one in sites}
        for drops in (each for size in range(1, most_drops) for each in combinations(near, size)):
            tours = ((origin, *order) for order in permutations((warehouse, *drops)))
            yield min((sum(km[one][other] for one, other in pairwise((*stops, origin))), stops) for stops in tours)


def as_routes(
    book: CheckedBook, rounds: list[tuple[int, ...]], direct: Direct, tariffs: Mapping[int, KmTariff], most_km: float
) -> list[NewRoute]:
    """Those that Routes lacks, each for the vehicles that serve all its stops directly."""
    scenario, routes = book.scenario, []
    known = {(each.stops[0], frozenset(each.stops[1:])) for each in scenario.services if each.kind is RouteKind.LISTED}
    for origin, *drops in rounds:
        served = [direct.get((origin, site), {}) for site in drops]
        vehicles = [vehicle for vehicle in served[0] if all(vehicle in each for each in served)]
        if not vehicles or (origin, frozenset(drops)) in known or not round_trip(scenario, (origin, *drops)) <= most_km:
            continue
        known.add((origin, frozenset(drops)))
        if round_trip(scenario, (origin, drops[0])) > round_trip(scenario, (origin, drops[-1])):
            drops, served = drops[::-1], served[::-1]
        services = {vehicle: [each[vehicle] for each in served] for vehicle in vehicles}
        routes.append(_route(book, (origin, *drops), services, tariffs))
    return routes


def _route(
    book: CheckedBook, stops: tuple[int, ...], direct: dict[int, list[int]], tariffs: Mapping[int, KmTariff]
) -> NewRoute:
    """No stop is reached sooner or for less than by its direct route, and no unit travels for less."""
    scenario, length = book.scenario, round_trip(book.scenario, stops)
    sites = [scenario.sites[site] for site in stops]
    names = (f"{sites[0]} to {', '.join(sites[1:])}{f' ({number})' * (number > 1)}" for number in count(1))
    name = next(name for name in names if book.names["Routes"].find(name) < 0)
    by_load = {
        "Unit cost": scenario.unit_cost,
        "Volume cost": scenario.volume_cost,
        "Weight cost": scenario.weight_cost,
    }
    rows = []
    for vehicle, services in direct.items():
        offsets = accumulate((scenario.services[at].offsets[-1] for at in services), max, initial=0)
        cost = max(
            tariffs[vehicle].cost(length, len(stops)), *(usual(scenario, scenario.trip_cost, at) for at in services)
        )
        row: dict[str, Cell] = {
            "Route": name,
            "Stops": " > ".join(sites),
            "Vehicle": scenario.vehicles[vehicle],
            "Trip cost": plain(round(cost, 0 if cost >= 50 else 2)),
            "Transit": " > ".join(str(after - before) for before, after in pairwise(offsets)),
        }
        for column, costs in by_load.items():
            row[column] = plain(max(usual(scenario, costs, at) for at in services)) or None
        rows.append(row)
    return NewRoute(name, stops, length, tuple(rows))
