"""Pairing of array entries."""

import numpy as np

from solver.scenario.scenario import Ints


def spread(first: Ints, stop: Ints) -> tuple[Ints, Ints]:
    """Every (i, value) with first[i] <= value < stop[i]."""
    counts = np.maximum(stop - first, 0)
    owner = np.repeat(np.arange(len(counts)), counts)
    return owner, np.arange(len(owner)) + (first - np.cumsum(counts) + counts)[owner]


def join(left: Ints, right: Ints) -> tuple[Ints, Ints]:
    """Every (i, j) with left[i] == right[j]."""
    order = np.argsort(right, kind="stable")
    owner, at = spread(np.searchsorted(right[order], left), np.searchsorted(right[order], left, side="right"))
    return owner, order[at]
