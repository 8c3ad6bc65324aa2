"""Grouping of record arrays by their index fields."""

from collections.abc import Sequence
from math import prod

import numpy as np

from solver.scenario.scenario import Floats, Ints, Records


def group(*keys: Ints) -> tuple[Ints, Ints]:
    """The first row of each distinct key, in the keys' order, and each row's position among those."""
    if not len(keys[0]):
        return np.zeros(0, np.int64), np.zeros(0, np.int64)
    shifted = [key - key.min() for key in keys]
    shape = [int(key.max()) + 1 for key in shifted]
    if prod(shape) < 2**62:  # one number a row sorts several times faster
        _, first, member = np.unique(np.ravel_multi_index(shifted, shape), return_index=True, return_inverse=True)
    else:
        _, first, member = np.unique(np.column_stack(keys), axis=0, return_index=True, return_inverse=True)
    return first, member.ravel()


def merged(records: Records, amount: str) -> Records:
    """One record for each key, sorted, with the amounts added up. Every other field is part of the key."""
    first, member = group(*(records[name] for name in records.dtype.names or () if name != amount))
    result = records[first]
    result[amount] = np.bincount(member, records[amount], len(first))
    return result


def tally(shape: Sequence[int], index: tuple[Ints, ...], amounts: Floats) -> Floats:
    """An array of the given shape, holding the sum of the amounts at each index."""
    sums = np.bincount(np.ravel_multi_index(index, shape), amounts, prod(shape))
    return sums.astype(np.float64, copy=False).reshape(shape)


def dispatch_rows(dispatches: Records, goods: Records) -> Ints:
    """The dispatch that carries each shipment or load; -1 where a faulty plan has none."""
    shape = [max(each[field].max(initial=0) for each in (dispatches, goods)) + 1 for field in ("service", "period")]
    rows = np.full(shape, -1)
    rows[dispatches["service"], dispatches["period"]] = np.arange(len(dispatches))
    return rows[goods["service"], goods["period"]]


def by_dispatch(dispatches: Records, records: Records, amounts: Floats) -> Floats:
    """[dispatch]: the sum of its records' amounts."""
    return np.bincount(dispatch_rows(dispatches, records) + 1, amounts, len(dispatches) + 1)[1:].astype(np.float64)
