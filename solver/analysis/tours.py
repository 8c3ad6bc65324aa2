"""Multi-stop routes that might pay, priced by a tariff."""

from collections import Counter, defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from itertools import accumulate, combinations, count, pairwise, permutations

import numpy as np

from solver.analysis.book import CheckedBook
from solver.analysis.changes import plain
from solver.plan.plan import Plan
from solver.scenario.roads import great_circle_km
from solver.scenario.scenario import Floats, Scenario
from solver.scenario.tables import Cell

NEIGHBOURS = 6
TOURS_A_SITE = 3  # of each length
GUESSED_STOP_CHARGE = 0.1  # of the vehicle's usual trip cost


@dataclass(frozen=True)
class KmTariff:
    """A trip costs `fixed`, plus `per_km` for the straight lines round its stops and back, plus its further stops."""

    fixed: float
    per_km: float
    per_stop: float
    error: float = 0.0  # by which it misses the listed trip costs, on average and as a share of them

    def cost(self, kilometres: float, stops: int) -> float:
        return self.fixed + self.per_km * kilometres + self.per_stop * (stops - 2)


@dataclass(frozen=True)
class Tour:
    name: str
    stops: tuple[int, ...]
    kilometres: float
    rows: tuple[Mapping[str, Cell], ...]  # for Routes: one for each vehicle


def distances(scenario: Scenario) -> Floats:
    """[site, site]: kilometres along the great circle; NaN without coordinates."""
    return np.array([great_circle_km(scenario.coordinates, site) for site in scenario.coordinates])


def round_trip(distance: Floats, stops: Sequence[int]) -> float:
    return float(sum(distance[leg] for leg in pairwise((*stops, stops[0]))))


def usual(scenario: Scenario, costs: Floats, service: int) -> float:
    return float(np.median(costs[service, scenario.runs[service]]))


def fit_tariffs(scenario: Scenario, per_stop: float | None = None) -> dict[int, KmTariff]:
    """By least squares over each vehicle's listed routes. Without multi-stop ones, the stop charge is a guess."""
    distance, listed = distances(scenario), defaultdict(list)
    for at, service in enumerate(scenario.services):
        if scenario.runs[at].any() and (length := round_trip(distance, service.stops)) > 0:
            listed[service.vehicle].append((1, length, len(service.stops) - 2, usual(scenario, scenario.trip_cost, at)))
    tariffs = {}
    for vehicle, rows in listed.items():
        terms, costs = np.array(rows)[:, :3], np.array(rows)[:, 3]
        fitted, rates = (
            [1],
            np.array([0.0, 0.0, GUESSED_STOP_CHARGE * np.median(costs) if per_stop is None else per_stop]),
        )
        for term in (0, 2) if per_stop is None else (0,):
            if np.linalg.matrix_rank(terms[:, [*fitted, term]]) > len(fitted):
                fitted.append(term)
        while fitted:  # no rate may be negative
            rates[fitted] = 0
            rates[fitted] = np.linalg.lstsq(terms[:, fitted], costs - terms @ rates, rcond=None)[0]
            if rates.min() >= 0:
                break
            fitted.remove(worst := int(rates.argmin()))
            rates[worst] = 0
        error = np.abs(terms @ rates - costs).sum() / max(costs.sum(), 1e-9)
        tariffs[vehicle] = KmTariff(float(rates[0]), float(rates[1]), float(rates[2]), float(error))
    return tariffs


def propose_tours(
    book: CheckedBook, plan: Plan, tariffs: Mapping[int, KmTariff], most_drops: int, most_km: float
) -> list[Tour]:
    """From each factory and warehouse, round neighbours that it serves directly, where that beats separate trips."""
    scenario, distance = book.scenario, distances(book.scenario)
    direct: defaultdict[int, defaultdict[int, dict[int, int]]] = defaultdict(lambda: defaultdict(dict))
    for at, service in enumerate(scenario.services):
        origin, site = service.stops[0], service.stops[-1]
        daily = scenario.runs[at].sum() == scenario.periods - service.offsets[-1] > 0
        downstream = origin < scenario.first_retailer and site >= scenario.first_warehouse
        usable = len(service.stops) == 2 and daily and downstream
        if usable and service.vehicle in tariffs and scenario.fleet[service.vehicle] and distance[origin, site] >= 0:
            direct[origin][site][service.vehicle] = at
    visits = Counter((route.stops[0], site) for route in plan.routes for site in route.stops[1:])
    known = {(service.stops[0], frozenset(service.stops[1:])) for service in scenario.services}
    best: defaultdict[tuple[int, int], list[tuple[float, tuple[int, ...]]]] = defaultdict(list)
    terms = {}
    for origin, served in direct.items():
        for drops in _neighbourhoods(distance, list(served), most_drops):
            if (origin, drops) in known:
                continue
            stops = _shortest(distance, origin, drops)
            length = round_trip(distance, stops)
            vehicles = {
                vehicle: [served[site][vehicle] for site in stops[1:]]
                for vehicle in tariffs
                if all(vehicle in served[site] for site in drops)
            }
            if length > most_km or not vehicles:
                continue
            alone = {
                vehicle: [usual(scenario, scenario.trip_cost, at) for at in each] for vehicle, each in vehicles.items()
            }
            # No carrier asks less for a round than for the way to one of its stops.
            costs = {vehicle: max(tariffs[vehicle].cost(length, len(stops)), *alone[vehicle]) for vehicle in vehicles}
            gain = max(sum(alone[vehicle]) - costs[vehicle] for vehicle in vehicles)
            if gain > 0:
                terms[stops] = length, costs, vehicles
                share = gain / min(costs.values()) * (0.5 + np.mean([min(1, visits[origin, site]) for site in drops]))
                for site in drops:
                    best[site, len(drops)].append((float(share), stops))
    chosen = {stops for found in best.values() for _, stops in sorted(found, reverse=True)[:TOURS_A_SITE]}
    return [_tour(book, stops, *terms[stops]) for stops in sorted(chosen)]


def _neighbourhoods(distance: Floats, sites: list[int], most: int) -> Iterator[frozenset[int]]:
    found = set()
    for site in sites:
        near = sorted((other for other in sites if other != site), key=distance[site].__getitem__)[:NEIGHBOURS]
        found |= {frozenset((site, *others)) for size in range(1, most) for others in combinations(near, size)}
    return iter(sorted(found, key=sorted))


def _shortest(distance: Floats, origin: int, drops: frozenset[int]) -> tuple[int, ...]:
    """Of a round's two directions, the one that makes the nearer stop first."""
    rounds = ((origin, *order) for order in permutations(sorted(drops)))
    return min(rounds, key=lambda stops: (round(round_trip(distance, stops), 6), distance[origin, stops[1]]))


def _tour(
    book: CheckedBook, stops: tuple[int, ...], length: float, costs: dict[int, float], direct: dict[int, list[int]]
) -> Tour:
    """No stop is reached sooner than by its direct route, and no unit travels for less."""
    scenario = book.scenario
    sites = [scenario.sites[site] for site in stops]
    names = (f"{sites[0]} to {', '.join(sites[1:])}{f' ({number})' * (number > 1)}" for number in count(1))
    name = next(name for name in names if book.names["Routes"].find(name) < 0)
    rows = []
    for vehicle, services in direct.items():
        offsets = accumulate((scenario.services[at].offsets[-1] for at in services), max, initial=0)
        cost = costs[vehicle]
        row: dict[str, Cell] = {
            "Route": name,
            "Stops": " > ".join(sites),
            "Vehicle": scenario.vehicles[vehicle],
            "Trip cost": plain(round(cost, 0 if cost >= 50 else 2)),
            "Unit cost": plain(max(usual(scenario, scenario.unit_cost, at) for at in services)) or None,
            "Transit": " > ".join(str(after - before) for before, after in pairwise(offsets)),
        }
        rows.append(row)
    return Tour(name, stops, length, tuple(rows))
