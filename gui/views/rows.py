"""What a timeline shows: rows, and items that span periods, in lanes so that none hides another."""

from dataclasses import dataclass
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from solver.scenario.scenario import Floats, Ints, Scenario


class Row(NamedTuple):
    label: str
    note: str = ""
    first: int = 0  # its items are first:last; a heading's are those of all its rows
    last: int = 0
    lanes: int = 0  # 0 marks a heading


@dataclass(frozen=True, eq=False)
class Rows:
    """Items are sorted by row and then by start. Both `start` and `end` are periods that the item covers."""

    scenario: Scenario
    rows: list[Row]
    start: Ints
    end: Ints
    lane: Ints
    subject: Ints  # which dispatch or order the item shows
    key: Ints  # the same in the next plan, so that the selection lasts
    minutes: Floats | None = None  # [item, (from, to)] within its period; NaN for one that has no time of day


def runs(values: Ints) -> list[tuple[int, int]]:
    """The slices in which a sorted array keeps one value."""
    edges = [0, *(np.flatnonzero(np.diff(values)) + 1).tolist(), len(values)]
    return list(pairwise(edges)) if len(values) else []


def pack(row: Ints, start: Ints, end: Ints) -> Ints:
    """Each item's lane: the first that is free when it starts. All rows take their nth item together."""
    lane = np.zeros(len(row), np.int64)
    if not len(row):
        return lane
    _, first, count = np.unique(row, return_index=True, return_counts=True)
    never = np.iinfo(np.int64).min
    busy_until = np.full((len(first), 1), never)
    for nth in range(count.max()):
        rows = np.flatnonzero(count > nth)
        items = first[rows] + nth
        if (busy_until[rows, -1] != never).any():
            busy_until = np.column_stack([busy_until, np.full(len(first), never)])
        lane[items] = (busy_until[rows] < start[items, None]).argmax(axis=1)
        busy_until[rows, lane[items]] = end[items]
    return lane


def matching(names: tuple[str, ...] | list[str], search: str) -> np.ndarray:
    wanted = search.strip().casefold()
    return np.array([wanted in name.casefold() for name in names], dtype=bool)
