"""Random numbers that live in the scratch, so that a seeded run repeats on any machine."""

from typing import Protocol

import numpy as np

from solver.search.jit import inlined


class Dice(Protocol):
    dice: int


@inlined
def chance(w: Dice) -> float:
    """Uniform in [0, 1), from the high bits of a 64-bit linear congruential generator."""
    state = np.uint64(w.dice) * np.uint64(6364136223846793005) + np.uint64(1442695040888963407)
    w.dice = int(np.int64(state))
    return float(np.int64(state >> np.uint64(11))) * 2.0**-53


@inlined
def scrambled(number: int) -> int:
    """A number that looks random, but is always the same for the same one."""
    mixed = (number + 1) * 6364136223846793005
    return (mixed ^ (mixed >> 29)) * 1442695040888963407 | 1


@inlined
def between(w: Dice, low: int, high: int) -> int:
    """Uniform from low to high, both included."""
    return low + int(chance(w) * (high - low + 1))
