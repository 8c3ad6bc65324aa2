"""A price for any round, read off the planner's listed routes."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from solver.scenario.roads import great_circle_km
from solver.scenario.scenario import Floats, RouteKind, Scenario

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


def round_trip(scenario: Scenario, stops: Sequence[int]) -> float:
    """Km in straight lines, with the way back; NaN without coordinates."""
    places = scenario.coordinates[list(stops)]
    return float(great_circle_km(places, np.roll(places, -1, axis=0)).sum())


def usual(scenario: Scenario, costs: Floats, service: int) -> float:
    return float(np.median(costs[service, scenario.runs[service]]))


def fit_tariffs(scenario: Scenario, per_stop: float | None = None) -> dict[int, KmTariff]:
    """By least squares over each vehicle's listed routes. Without multi-stop ones, the stop charge is a guess."""
    listed = defaultdict(list)
    for at, service in enumerate(scenario.services):
        is_listed = service.kind is RouteKind.LISTED and scenario.runs[at].any()
        if is_listed and (length := round_trip(scenario, service.stops)) > 0:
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
