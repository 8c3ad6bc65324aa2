"""The towns that ship with the program. installer/make_places.py makes their file from GeoNames."""

import difflib
import json
import re
import zipfile
from collections.abc import Collection
from dataclasses import dataclass
from functools import cache, cached_property
from pathlib import Path
from typing import Any

import numpy as np

import resources
from solver.places.spelling import place_key, postcode_area
from solver.scenario.scenario import Floats, Ints

FOLDER = Path(resources.__file__).parent / "places"
STEPS_PER_DEGREE = 1000


@dataclass(frozen=True)
class Town:
    name: str
    region: str
    country: str  # its two-letter code
    latitude: float
    longitude: float
    population: int

    def __str__(self) -> str:
        return ", ".join(dict.fromkeys(filter(None, (self.name, self.region, gazetteer().countries[self.country]))))


def packed(file: str, member: str) -> bytes:
    with zipfile.ZipFile(FOLDER / file) as archive:
        return archive.read(member)


def numbers(file: str, member: str) -> Ints:
    return np.frombuffer(packed(file, member), "<i4").astype(np.int64)


def points(file: str, prefix: str = "") -> Floats:
    """[point, (latitude, longitude)]. They are stored as steps from one to the next, which pack well."""
    steps = [numbers(file, prefix + axis) for axis in ("latitude", "longitude")]
    return np.cumsum(steps, axis=1).T / STEPS_PER_DEGREE


class Gazetteer:
    """Towns are known by their index."""

    def __init__(self) -> None:
        self._facts: dict[str, Any] = json.loads(packed("towns.zip", "facts.json"))
        self.countries: dict[str, str] = self._facts["countries"]  # names by code
        self.names = packed("towns.zip", "names").decode().split("\n")
        self.points = points("towns.zip")
        self.population, self._region = numbers("towns.zip", "population"), numbers("towns.zip", "region")
        self.country = np.array([region[0] for region in self._facts["regions"]])[self._region]

    def town(self, index: int) -> Town:
        country, _, region = self._facts["regions"][self._region[index]]
        latitude, longitude = self.points[index].tolist()
        return Town(self.names[index], region, country, latitude, longitude, int(self.population[index]))

    def named(self, keys: Collection[str]) -> dict[str, list[int]]:
        """The towns that go by each key. One pass serves all keys, and needs no index in memory."""
        wanted, found = set(keys) - {""}, dict[str, list[int]]()
        for index, line in enumerate(self._keys):
            if not wanted.isdisjoint(own := line.split(" ")):
                for key in wanted.intersection(own):
                    found.setdefault(key, []).append(index)
        return found

    def spelt_like(self, key: str, countries: Collection[str]) -> list[int]:
        keys: dict[str, list[int]] = {}
        for index in np.flatnonzero(np.isin(self.country, list(countries))).tolist():
            keys.setdefault(self._keys[index].partition(" ")[0], []).append(index)
        return [index for close in difflib.get_close_matches(key, keys, 4, 0.8) for index in keys[close]]

    def beginning_with(self, key: str, countries: Collection[str]) -> list[int]:
        """The towns whose first words have this key: Los Palacios y Villafranca for Los Palacios."""
        found = []
        for index in np.flatnonzero(np.isin(self.country, list(countries))).tolist():
            if self._keys[index].startswith(key):
                words = re.split(r"[\s\-/]+", self.names[index])
                if any(place_key(" ".join(words[:count])) == key for count in range(1, len(words))):
                    found.append(index)
        return found

    def is_in_region(self, index: int, words: str) -> bool:
        """Whether the words name the town's state, province or county."""
        _, code, name = self._facts["regions"][self._region[index]]
        known = {place_key(part) for part in (*name.split(", "), code * code.isalpha())} - {""}
        return place_key(words) in known

    def province(self, index: int) -> Ints:
        """The towns that share its province or county. Empty if only its state is known."""
        region = self._region[index]
        return np.flatnonzero((self._region == region) & (", " in self._facts["regions"][region][2]))

    def country_code(self, name: str) -> str:
        """Of a country's name in any common language, or its code. Empty if it is unknown."""
        return self._facts["country keys"].get(place_key(name), "")

    def countries_writing(self, postcode: str) -> list[str]:
        """Those whose postcodes have this form."""
        forms = self._facts["postcode forms"].items()
        return [country for country, form in forms if re.fullmatch(form, postcode.upper())]

    def postcode_centre(self, country: str, postcode: str) -> tuple[float, float] | None:
        """Roughly, and only for the few countries whose postcodes are known."""
        centres = self._facts["postcode centres"].get(country, {})
        return centres.get(postcode.zfill(5)[:3] if postcode[:1].isdigit() else postcode_area(postcode))

    @cached_property
    def _keys(self) -> list[str]:
        """For each town, its own name's key and then those of its other names."""
        return packed("towns.zip", "keys").decode().split("\n")


@cache
def gazetteer() -> Gazetteer:
    return Gazetteer()
