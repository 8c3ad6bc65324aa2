"""Coasts, lakes and borders. installer/make_places.py makes their file from Natural Earth."""

from dataclasses import dataclass
from functools import cache

import numpy as np

from solver.places.gazetteer import numbers, points
from solver.scenario.scenario import Floats


@dataclass(frozen=True, eq=False)
class Outlines:
    lines: list[Floats]  # each [point, (latitude, longitude)]; one that crosses the date line runs on past 180
    lows: Floats  # [line, (latitude, longitude)]
    highs: Floats

    def within(self, low: Floats, high: Floats, least: float = 0) -> list[Floats]:
        """The lines that may reach into a box and span at least so many degrees, moved to its turn of the globe."""
        found = []
        for turn in (np.array([0, degrees]) for degrees in (-360, 0, 360)):
            reach = (self.lows + turn <= high) & (self.highs + turn >= low)
            wanted = reach.all(axis=1) & ((self.highs - self.lows).max(axis=1) >= least)
            found += [self.lines[line] + turn for line in np.flatnonzero(wanted)]
        return found


@cache
def outlines(kind: str) -> Outlines:
    """Of `land`, `lakes` or `borders`."""
    every, starts = points("outlines.zip", f"{kind} "), numbers("outlines.zip", f"{kind} starts")
    return Outlines(np.split(every, starts[1:]), np.minimum.reduceat(every, starts), np.maximum.reduceat(every, starts))


def on_land(spots: Floats) -> np.ndarray:
    """For each of a few spots that lie close together: whether a line eastwards crosses an odd number of shores."""
    low, high = spots.min(axis=0), spots.max(axis=0)
    latitude, longitude = spots.T[:, :, None]
    crossings = np.zeros(len(spots), int)
    for ring in (*outlines("land").within(low, high), *outlines("lakes").within(low, high)):
        south, north = np.minimum(ring[:-1, 0], ring[1:, 0]), np.maximum(ring[:-1, 0], ring[1:, 0])
        near = np.flatnonzero((south <= high[0]) & (north >= low[0]) & (south < north))
        start, step = ring[near], ring[near + 1] - ring[near]
        shore = start[:, 1] + (latitude - start[:, 0]) * step[:, 1] / step[:, 0]
        crossings += ((south[near] <= latitude) & (latitude < north[near]) & (shore > longitude)).sum(axis=1)
    return crossings % 2 == 1
