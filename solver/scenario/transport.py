"""The three ways to move goods: on a listed route, on a round, or by a carrier."""

from dataclasses import dataclass
from enum import Enum, auto

import numpy as np

from solver.scenario.arrays import Floats

# A carrier and two sites that one of its rates covers, and that both admit it. Sorted by these fields.
LANE = np.dtype([(name, "i8") for name in ("vehicle", "origin", "destination", "tariff")])


class RouteKind(Enum):
    LISTED = auto()
    ROUND = auto()
    CARRIER = auto()


@dataclass(frozen=True)
class Service:
    """One vehicle on one route."""

    route: str
    vehicle: int
    stops: tuple[int, ...]  # without the way back
    offsets: tuple[int, ...]  # periods from departure to each stop; the first is 0
    kind: RouteKind = RouteKind.LISTED
    terms: int = -1  # a round's index in Scenario.rounds, or a carrier's in Scenario.lanes


@dataclass(frozen=True)
class RoundTerms:
    """A row of Rounds."""

    base: int
    vehicle: int
    trip_cost: float
    km_cost: float
    stop_cost: float
    max_stops: float
    max_km: float
    max_minutes: float
    speed: float  # km/h
    returns: bool
    transit: int
    max_trips: float
    row: int

    def path(self, stops: tuple[int, ...]) -> tuple[int, ...]:
        """The sites that a round with these stops drives through."""
        return (*stops, self.base) if self.returns else stops

    def price(self, km: float, drops: int) -> float:
        return self.trip_cost + self.km_cost * km + self.stop_cost * drops if km < np.inf else np.inf


@dataclass(frozen=True, eq=False)
class Tariff:
    """The rows of Rates with one Vehicle, From and To. The arrays have an entry for each band, by rising Up to."""

    up_to: Floats
    price: Floats
    rate: Floats
    minimum: Floats
    transit: int
    max_trips: float
    rows: tuple[int, ...]


@dataclass(frozen=True)
class Carrier:
    """How a vehicle with rows in Rates measures and charges."""

    by_weight: bool
    weight_per_volume: float
    round_up_to: float  # 0: no rounding
    surcharge: float
