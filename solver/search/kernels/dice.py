"""Random numbers that live in the state, so that a seeded run repeats on any machine."""

import numpy as np

from solver.search.jit import inlined
from solver.search.kernels.state import Record


@inlined
def chance(run: Record) -> float:
    """Uniform in [0, 1), from the high bits of a 64-bit linear congruential generator."""
    state = np.uint64(run.dice) * np.uint64(6364136223846793005) + np.uint64(1442695040888963407)
    run.dice = np.int64(state)
    return float(np.int64(state >> np.uint64(11))) * 2.0**-53


@inlined
def between(run: Record, low: int, high: int) -> int:
    """Uniform from low to high, both included."""
    return low + int(chance(run) * (high - low + 1))
