"""Products' sizes and vehicles' capacities, stated so that summing capacities promises as little too much as it can."""

from dataclasses import dataclass
from itertools import permutations

import numpy as np

from solver.scenario.scenario import Flags, Floats, Ints, Scenario

GRID = 1e6  # sizes are taken for multiples of a common step if they have at most six decimals


@dataclass(frozen=True)
class Sizes:
    product: Floats  # [product, dimension]; 0 in a dimension that never binds
    vehicle: Floats  # [vehicle, dimension]; finite
    too_big: Flags  # [product, vehicle]: one unit does not fit
    sums_fit: bool  # goods that fit the summed capacity of several vehicles can always be divided among them

    @property
    def bits(self) -> Ints:
        """[vehicle]: one of 63 bits, shared by those too small for the same products. Bit 0 is for the others."""
        fits_all = np.zeros((1, len(self.too_big)), bool)
        patterns, rank = np.unique(np.vstack([fits_all, self.too_big.T]), axis=0, return_inverse=True)
        return -(-rank.ravel()[1:] * 62 // max(62, len(patterns)))


def measure(scenario: Scenario, capacity: Floats, goods: Floats) -> Sizes:
    """`capacity` has a row for each vehicle or size of consignment, and `goods` the most units of each product."""
    size = scenario.size.copy()
    single_units = scenario.whole_units and not scenario.pooled
    too_big = np.asarray((size[:, None] > capacity[None] * (1 + 1e-9)).any(axis=2) & single_units)

    capacity = np.minimum(capacity, np.ceil(goods + 1) @ size)
    steps = np.array([_common_step(sizes) for sizes in size.T])
    if single_units:
        stepped = steps > 0
        capacity[:, stepped] = np.floor(capacity[:, stepped] / steps[stepped] + 1e-9) * steps[stepped]

    for one, other in permutations((2, 1, 0), 2):
        needs = size[:, one] > 0
        if needs.any() and (size[needs, other] > 0).all():
            implied = capacity[:, other] * (size[needs, one] / size[needs, other]).max()
            capacity[:, one] = np.minimum(capacity[:, one], implied * (1 + 1e-12))
            if (capacity[:, one] >= implied).all():
                size[:, one] = capacity[:, one] = 0

    binding = np.flatnonzero(size.any(axis=0))
    sums_fit = len(binding) <= 1
    if len(binding) == 1 and scenario.whole_units:
        units = capacity[:, binding[0]] / size[:, binding[0]].max()
        sums_fit = np.ptp(size[:, binding[0]]) == 0 and np.allclose(units, np.rint(units), rtol=0, atol=1e-9)

    # One tolerance serves all dimensions only if they are of one magnitude.
    smallest = np.where(capacity > 0, capacity, np.inf).min(axis=0, initial=np.inf)
    scale = np.minimum(size.max(axis=0, initial=0), smallest)
    scale[scale == 0] = 1
    return Sizes(size / scale, capacity / scale, too_big, bool(sums_fit))


def _common_step(sizes: Floats) -> float:
    """The greatest common divisor, or 0 if there is none."""
    scaled = np.rint(sizes * GRID)
    if scaled.max(initial=0) > 1e15 or not np.allclose(scaled, sizes * GRID, rtol=1e-12, atol=0):
        return 0.0
    return float(np.gcd.reduce(scaled.astype(np.int64)) / GRID)
