"""The least km of any round from one base, as a part for each stop and a part for its farthest stop.

Give each retailer a height that grows with its distance from the base, whose own height is 0. A round climbs to its
highest stop and comes back, so the changes in height along its legs add up to at least twice that height. What is
left of each leg is shared between its two ends, and each stop has two legs, so it answers for its two smallest shares.

With the distance itself as the height this is the radial bound, and with no height the degree bound. Any heights are
valid, and those between the two usually beat both.
"""

from typing import NamedTuple

import numpy as np

from solver.scenario.scenario import Floats, Ints, Roads

MOST_KEPT = 2000  # retailers whose table of distances is kept, and not worked out anew row by row


class Distances:
    """Among some retailers, which are then known by their places. A leg is as long as its shorter direction."""

    def __init__(self, roads: Roads, retailers: Ints) -> None:
        self._roads, self.retailers = roads, retailers
        self._table = np.zeros((len(retailers) if len(retailers) <= MOST_KEPT else 0, len(retailers)))
        for block in blocks(len(self._table)):
            self._table[block] = self._worked_out(block)

    def rows(self, places: Ints) -> Floats:
        """From these retailers to all. No leg leads from one to itself."""
        return self._table[places] if len(self._table) else self._worked_out(places)

    def from_base(self, base: int) -> tuple[Floats, Floats]:
        """The direct legs, and the shortest ways, by Dijkstra's method: a detour may be shorter."""
        direct = self._legs(np.array([base]))[0]
        shortest, waiting = direct.copy(), np.ones(len(direct), bool)
        for _ in range(len(direct) if len(self._roads.keys) else 0):  # great circles have no short cuts
            nearest = np.array([np.where(waiting, shortest, np.inf).argmin()])
            waiting[nearest] = False
            np.minimum(shortest, shortest[nearest] + self.rows(nearest)[0], out=shortest)
        return direct, shortest

    def _legs(self, sites: Ints) -> Floats:
        km = self._roads.legs(sites[:, None], self.retailers)[0]
        return np.minimum(km, self._roads.legs(self.retailers, sites[:, None])[0]) if len(self._roads.keys) else km

    def _worked_out(self, places: Ints) -> Floats:
        km = self._legs(self.retailers[places])
        km[np.arange(len(places)), places] = np.inf
        return km


class Profile(NamedTuple):
    """Height against distance: from each ring's start it rises by a slope between 0 and 1, so no leg is used up."""

    rings: Floats
    slopes: Floats

    def height(self, distance: Floats) -> Floats:
        widths = np.diff(self.rings, append=np.inf)
        return np.clip(np.nan_to_num(distance, posinf=0)[:, None] - self.rings, 0, widths) @ self.slopes


def km_of_stops(legs: Floats, places: Ints, direct: Floats, height: Floats, returns: bool) -> tuple[Floats, Floats]:
    """For some retailers, given their `legs` to all: the km that a stop answers for, and that the highest stop adds."""
    own = height[places]
    rest = legs - np.abs(own[:, None] - height)
    home = direct[places] - own  # the base takes no share, and both legs may lead to it
    if not returns:  # the last stop has one leg, so each answers for the whole of the leg that leads to it
        return np.maximum(np.minimum(rest.min(axis=1), home), 0), own
    each, nearest = np.arange(len(places)), rest.argmin(axis=1)
    first = rest[each, nearest]
    rest[each, nearest] = np.inf
    return np.maximum(np.minimum(first / 2, home) + np.minimum(rest.min(axis=1) / 2, home), 0), 2 * own


def blocks(count: int) -> list[Ints]:
    """Rows in portions that stay in the processor's cache."""
    return np.array_split(np.arange(count), 1 + count * count // 100_000) if count else []
