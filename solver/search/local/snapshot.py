"""A plan in the search's own terms, small enough to keep in a population and to send to another worker."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from solver.scenario.scenario import Flags, Floats, Records


@dataclass(frozen=True, eq=False)
class Snapshot:
    parcels: Records  # Parcel
    rides: NDArray[np.int32]  # [parcel, hop]; past a parcel's length they mean nothing
    trips: Floats  # [offer]
    cost: float = np.inf  # with fines, if it breaks a rule
    valid: bool = False
    quantities: Floats | None = None  # [order]

    def part(self, orders: Flags) -> "Snapshot":
        """The parcels of some orders, without vehicles."""
        chosen = orders[self.parcels["order"]]
        return Snapshot(self.parcels[chosen], self.rides[chosen], np.zeros(0))

    def distance(self, other: "Snapshot") -> float:
        """The share of the two plans' trips that only one of them sends."""
        return float(np.abs(self.trips - other.trips).sum() / max(1.0, (self.trips + other.trips).sum()))

    def fingerprints(self, orders: int) -> Floats:
        """A number for each order that changes with the way it is served."""
        ridden = np.arange(self.rides.shape[1]) < self.parcels["length"][:, None]
        way = (np.sqrt(self.rides + 2.0) * ridden).sum(axis=1)
        return np.bincount(self.parcels["order"], way * self.parcels["quantity"], orders).astype(float)
