"""Gives sites the coordinates of their towns, so spread that no two are taken for one address."""

from collections import defaultdict
from collections.abc import Mapping

import numpy as np

from solver.places.gazetteer import Town
from solver.places.matching import Match
from solver.places.outlines import on_land
from solver.places.sites import Point, moved, sites_of
from solver.places.spelling import place_key
from solver.scenario.roads import EARTH_RADIUS_KM, great_circle_km
from solver.scenario.scenario import Floats
from solver.scenario.tables import Tables

SAME_TOWN_KM = 2.0  # in a straight line, between neighbours that are known only by the same town
LEAST_KM = 0.5  # to any other site
KM_PER_DEGREE = EARTH_RADIUS_KM * np.pi / 180


def chosen_towns(matches: list[Match], doubtful_too: bool = False) -> dict[int, Town]:
    """The likeliest town for each row of Sites."""
    return {found.site.row: found.town for found in matches if found.town and (found.is_sure or doubtful_too)}


def place_sites(tables: Tables, towns: Mapping[int, Town]) -> Tables:
    """New tables, in which these rows of Sites lie in these towns. No other site moves."""
    return moved(tables, spots_for(tables, towns))


def spots_for(tables: Tables, towns: Mapping[int, Town]) -> dict[int, Point]:
    sites = sites_of(tables)
    names = {site.row: place_key(site.town) for site in sites}
    taken = {site.row: site.point for site in sites if site.point and site.row not in towns}
    rows_in = defaultdict(list)
    for row, town in sorted(towns.items()):
        rows_in[town].append(row)
    for town, rows in rows_in.items():
        spelt = {place_key(town.name), *(names[row] for row in rows)} - {""}
        others = np.array(list(taken.values())).reshape(-1, 2)
        apart = np.array([0.99 * SAME_TOWN_KM if names[row] in spelt else LEAST_KM for row in taken])
        free: list[Point] = []
        rings = int((len(rows) / 4) ** 0.5) - 1
        while len(free) < len(rows):
            spots = _honeycomb(town, rings := rings + 1)
            usable = on_land(spots) if rings else np.ones(1, bool)
            if rings > 4 + 2 * len(rows) ** 0.5:  # an island too small for the outlines
                usable[:] = True
            usable[0] = True  # the town itself is ashore, whatever a coarse coast says
            free = [(spot[0], spot[1]) for spot in spots[usable] if (great_circle_km(others, spot) >= apart).all()]
        taken.update(zip(rows, free, strict=False))
    return {row: taken[row] for row in towns}


def _honeycomb(town: Town, rings: int) -> Floats:
    """Spots around a town's middle, each SAME_TOWN_KM from its neighbours, the nearest first."""
    across, up = np.mgrid[-2 * rings : 2 * rings + 1, -2 * rings : 2 * rings + 1].reshape(2, -1)
    squared = across**2 + across * up + up**2
    order = np.argsort(squared, kind="stable")[: (squared <= rings**2).sum()]
    north, east = SAME_TOWN_KM / KM_PER_DEGREE * np.array([up * 3**0.5 / 2, across + up / 2])[:, order]
    return np.column_stack([town.latitude + north, town.longitude + east / np.cos(np.radians(town.latitude))])
