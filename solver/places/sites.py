"""What the Sites table says of where each site is. It may be half finished: nothing here needs a checked scenario."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import TypeAlias

from solver.scenario.cells import as_value
from solver.scenario.names import text_of
from solver.scenario.schema import SHEETS
from solver.scenario.tables import Cell, Table, Tables

Point: TypeAlias = tuple[float, float]  # latitude, longitude
AXES = ("Latitude", "Longitude")
DECIMALS = 5  # of a degree: about a metre


@dataclass(frozen=True)
class Site:
    row: int
    site: str
    type: str
    name: str
    address: str
    town: str
    country: str
    postcode: str
    point: Point | None
    is_blank: bool  # it has neither coordinate, so filling them in loses nothing

    @property
    def title(self) -> str:
        return f"{self.name} ({self.site})" if self.name and self.name != self.site else self.site


def sites_of(tables: Tables) -> list[Site]:
    sites = []
    for row, cells in enumerate(dict(zip(tables["Sites"].columns, row, strict=True)) for row in tables["Sites"].rows):
        texts = [
            text_of(cells.get(name)) for name in ("Site", "Type", "Name", "Address", "Town", "Country", "Postcode")
        ]
        site, kind, name, address, town, country, postcode = texts
        latitude, longitude = (_degrees(cells[axis], axis) for axis in AXES)
        point = None if latitude is None or longitude is None else (latitude, longitude)
        is_blank = not any(text_of(cells[axis]) for axis in AXES)
        if site:
            sites.append(Site(row, site, kind.casefold(), name, address, town, country, postcode, point, is_blank))
    return sites


def moved(tables: Tables, points: Mapping[int, Point]) -> Tables:
    """New tables, with these coordinates in these rows of Sites."""
    old = tables["Sites"]
    rows = [row[:] if at in points else row for at, row in enumerate(old.rows)]
    for row, (latitude, longitude) in points.items():
        for axis, degrees in zip(AXES, (min(max(latitude, -90), 90), (longitude + 180) % 360 - 180), strict=True):
            rows[row][old.columns.index(axis)] = round(float(degrees), DECIMALS)
    return tables | {"Sites": Table(old.name, old.columns, rows, old.origin)}


def _degrees(cell: Cell, axis: str) -> float | None:
    column = SHEETS["Sites"].column(axis)
    value = as_value(column, cell)
    return float(value) if isinstance(value, int | float) and column.minimum <= value <= column.maximum else None
