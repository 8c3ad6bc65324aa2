"""How far it is from site to site, and how long it takes."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from solver.scenario.arrays import Flags, Floats, Ints

EARTH_RADIUS_KM = 6371.0


def is_placed(coordinates: Floats) -> Flags:
    return np.asarray(~np.isnan(coordinates).any(axis=1))


def great_circle_km(origins: Floats, destinations: Floats) -> Floats:
    """Between points whose last axis holds latitude and longitude. The other axes broadcast."""
    one, other = np.radians(origins), np.radians(destinations)
    north, east = other[..., 0] - one[..., 0], other[..., 1] - one[..., 1]
    haversine = np.sin(north / 2) ** 2 + np.cos(one[..., 0]) * np.cos(other[..., 0]) * np.sin(east / 2) ** 2
    return 2 * EARTH_RADIUS_KM * np.arcsin(np.sqrt(np.minimum(haversine, 1)))


@dataclass(frozen=True, eq=False)
class Roads:
    """The legs that Distances gives, in both directions, and coordinates for the rest."""

    coordinates: Floats
    factor: float
    keys: Ints  # origin × the number of sites + destination, rising
    km: Floats
    minutes: Floats
    estimated: bool  # some leg that a round could drive is a great circle

    def legs(self, origins: ArrayLike, destinations: ArrayLike) -> tuple[Floats, Floats]:
        """Km, infinite where the leg cannot be driven; and minutes, NaN where they follow from Speed."""
        start, end = np.asarray(origins, np.int64), np.asarray(destinations, np.int64)
        km = self.factor * great_circle_km(self.coordinates[start], self.coordinates[end])
        km = np.where(start == end, 0, np.where(np.isnan(km), np.inf, km))
        if not len(self.keys):
            return km, np.full(km.shape, np.nan)
        keys = start * len(self.coordinates) + end
        at = np.minimum(np.searchsorted(self.keys, keys), len(self.keys) - 1)
        listed = self.keys[at] == keys
        return np.where(listed, self.km[at], km), np.where(listed, self.minutes[at], np.nan)
