"""A plan with rounds in the search's own terms, small enough to keep in a population and to send to another worker."""

from dataclasses import dataclass

import numpy as np

from solver.scenario.scenario import Ints, Records
from solver.search.local import snapshot


@dataclass(frozen=True, eq=False)
class Snapshot:
    deliveries: Records
    trunk: snapshot.Snapshot | None
    legs: Ints  # [bundle]: a number for its day, its family of services and the stops on either side
    cost: float  # with fines, if it breaks a rule
    valid: bool

    @property
    def rank(self) -> tuple[bool, float]:
        return not self.valid, self.cost

    def distance(self, other: "Snapshot") -> float:
        """The share of the bundles that the two plans serve in different ways."""
        return float(np.count_nonzero(self.legs != other.legs) / max(1, len(self.legs)))
