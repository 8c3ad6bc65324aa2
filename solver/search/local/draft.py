"""A plan in the search's own terms, small enough to keep in a population and to send to another worker."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from solver.scenario.scenario import Flags, Floats, Records


@dataclass(frozen=True, eq=False)
class Draft:
    parcels: Records  # PARCEL
    rides: NDArray[np.int32]  # [parcel, hop]; past a parcel's length they mean nothing
    trips: Floats  # [offer]
    cost: float = np.inf  # with fines, if it breaks a rule
    valid: bool = False

    def part(self, orders: Flags) -> "Draft":
        """The parcels of some orders, without vehicles."""
        chosen = orders[self.parcels["order"]]
        return Draft(self.parcels[chosen], self.rides[chosen], np.zeros(0))

    def fingerprints(self, orders: int) -> Floats:
        """A number for each order that changes with the way it is served."""
        ridden = np.arange(self.rides.shape[1]) < self.parcels["length"][:, None]
        way = (np.sqrt(self.rides + 2.0) * ridden).sum(axis=1)
        return np.bincount(self.parcels["order"], way * self.parcels["quantity"], orders).astype(float)
