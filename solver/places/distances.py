"""Fills the Distances table from a server, for the pairs of sites that it lacks."""

from collections.abc import Callable
from dataclasses import dataclass, field

import numpy as np

from solver.places.osrm import Cancelled, Server, ServerError, TooManySites
from solver.places.sites import Site, sites_of
from solver.scenario.names import name_key
from solver.scenario.roads import great_circle_km
from solver.scenario.scenario import Flags, Ints
from solver.scenario.tables import Cell, Table, Tables

FAR_FROM_ROAD_KM = 2.0
BATCH = 50  # origins, and as many destinations: together the most that a server takes unless it is told otherwise
MOST_ROWS = 1_000_000  # about all that a worksheet holds


@dataclass
class Fetched:
    """What arrived, also when the work was cut short."""

    rows: list[dict[str, Cell]] = field(default_factory=list)
    far_from_road: dict[str, float] = field(default_factory=dict)  # km, by site
    no_route: list[tuple[str, str]] = field(default_factory=list)
    left: int = 0  # legs that were still to be asked for
    failure: str = ""


class Gaps:
    """The legs that Distances does not give. A row serves both directions, unless the other has its own."""

    def __init__(self, tables: Tables) -> None:
        named = {name_key(site.site): site for site in sites_of(tables)}
        self.sites = [site for site in named.values() if site.point]
        self.unplaced = [site.site for site in named.values() if not site.point]
        self.missing: Flags = ~np.eye(len(self.sites), dtype=bool)
        index, table = {name_key(site.site): at for at, site in enumerate(self.sites)}, tables["Distances"]
        for ends in zip(table.values("From"), table.values("To"), strict=True):
            one, other = (index.get(name_key(end)) for end in ends)
            if one is not None and other is not None:
                self.missing[one, other] = self.missing[other, one] = False

    def __len__(self) -> int:
        return int(self.missing.sum())


def fetch_distances(
    tables: Tables,
    server: Server,
    progress: Callable[[float], object] = lambda _: None,
    stop: Callable[[], bool] = lambda: False,
) -> Fetched:
    gaps, fetched, batch = Gaps(tables), Fetched(), BATCH
    total = len(gaps)
    try:
        if total + len(tables["Distances"].rows) > MOST_ROWS:
            raise ServerError(
                f"{len(gaps.sites):,} sites have more distances than the {MOST_ROWS:,} that a sheet holds."
            )
        while gaps.missing.any():
            try:
                _fetch_block(gaps, *_next_block(gaps.missing, batch), server, stop, fetched)
            except TooManySites:
                if not (batch := batch // 2):
                    raise
            progress(1 - len(gaps) / total)
    except ServerError as error:
        fetched.failure = str(error)
    except Cancelled:
        pass
    fetched.left = len(gaps)
    return fetched


def with_distances(tables: Tables, rows: list[dict[str, Cell]]) -> Tables:
    """New tables, with these rows after those that Distances has."""
    old = tables["Distances"]
    added = [[cells.get(column) for column in old.columns] for cells in rows]
    return tables | {"Distances": Table(old.name, old.columns, old.rows + added)} if added else tables


def without_distances(tables: Tables, site: str) -> Tables:
    """New tables, with no row of Distances from or to this site."""
    old, key = tables["Distances"], name_key(site)
    ends = zip(old.rows, old.values("From"), old.values("To"), strict=True)
    rows = [row for row, one, other in ends if key not in (name_key(one), name_key(other))]
    return tables | {"Distances": Table(old.name, old.columns, rows)}


def _next_block(missing: Flags, batch: int) -> tuple[Ints, Ints]:
    """Some sites, and some others, such that no leg between the two groups is known."""
    open_legs = missing | np.diag(missing.any(axis=1))
    first = int(missing.sum(axis=1).argmax())
    others = np.flatnonzero(missing[first])[:batch]
    ones = np.flatnonzero(open_legs[:, others].all(axis=1))
    return np.array([first, *ones[ones != first][: batch - 1]]), others


def _fetch_block(
    gaps: Gaps, ones: Ints, others: Ints, server: Server, stop: Callable[[], bool], fetched: Fetched
) -> None:
    """Both directions arrive before either is kept: alone, one would pass for the other."""
    sides = [(ones, others), (others, ones)]
    points = np.array([site.point for site in gaps.sites])
    answers = [server.table(points[origins].tolist(), points[ends].tolist(), stop) for origins, ends in sides]
    for (origins, ends), answer in zip(sides, answers, strict=True):
        for site, km in zip([*origins, *ends], answer.off_road_km.tolist(), strict=True):
            if km > FAR_FROM_ROAD_KM:  # the server answers all the same, for the nearest road that it has
                fetched.far_from_road[gaps.sites[site].site] = km
                gaps.missing[site, :] = gaps.missing[:, site] = False
    for (origins, ends), answer in zip(sides, answers, strict=True):
        for row, column in np.argwhere(gaps.missing[np.ix_(origins, ends)]).tolist():
            legs = gaps.sites[origins[row]], gaps.sites[ends[column]]
            _keep(*legs, float(answer.km[row, column]), float(answer.minutes[row, column]), fetched)
        gaps.missing[np.ix_(origins, ends)] = False


def _keep(origin: Site, end: Site, km: float, minutes: float, fetched: Fetched) -> None:
    if not np.isfinite(km + minutes):
        fetched.no_route.append((origin.site, end.site))
        return
    cells: dict[str, Cell] = {"From": origin.site, "To": end.site, "Km": round(km, 3), "Minutes": round(minutes, 2)}
    if km <= 0 or minutes < 0:  # both were moved to one spot of a road
        straight = float(great_circle_km(np.array([origin.point]), np.array(end.point))[0])
        cells |= {"Km": round(straight, 3), "Minutes": None}
    fetched.rows.append(cells)
