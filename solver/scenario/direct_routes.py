"""Direct routes made from the sites' coordinates and a tariff for each vehicle."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from solver.scenario.cells import as_value
from solver.scenario.names import name_key, split_stops, text_of
from solver.scenario.roads import great_circle_km
from solver.scenario.schema import SHEETS, SITE_TYPES
from solver.scenario.tables import Cell, Table, Tables


@dataclass(frozen=True)
class LanePrice:
    vehicle: str
    fixed: float  # for each trip
    per_km: float
    to_warehouses: bool = True
    to_retailers: bool = True


@dataclass(frozen=True)
class LaneRules:
    """The first four say from how many of the nearest such sites each site is served."""

    factories_per_warehouse: int = 2
    warehouses_per_retailer: int = 2
    factories_per_retailer: int = 0
    warehouses_per_warehouse: int = 0
    road_factor: float = 1.3  # kilometres by road for each in a straight line
    km_per_period: float = 0  # a lane takes a period for each full such distance; 0 means no transit time
    both_ways: bool = False  # the way back is charged too
    reprice: bool = False  # lanes that Routes already has get the new cost and transit


@dataclass(frozen=True)
class Lanes:
    tables: Tables  # new ones, which share all that is unchanged with the old
    rows: list[list[Cell]]  # those added to Routes or repriced there
    km: list[float]  # by road and one way, for each of `rows`
    existing: int  # lanes that Routes already had
    unplaced: list[str]  # sites left out for want of a type or coordinates


def generate_lanes(tables: Tables, tariffs: Sequence[LanePrice], rules: LaneRules) -> Lanes:
    """Works on half-finished tables too: only Sites has to make sense."""
    places, unplaced = _places(tables["Sites"])
    routes = tables["Routes"]
    route, stops, vehicle, period = map(routes.columns.index, ("Route", "Stops", "Vehicle", "Period"))
    names: dict[tuple[str, ...], Cell] = {}
    listed: dict[tuple[tuple[str, ...], str], list[int]] = {}
    for at, row in enumerate(routes.rows):
        key = tuple(map(name_key, split_stops(row[stops])))
        names.setdefault(key, row[route])
        listed.setdefault((key, name_key(row[vehicle])), []).append(at)
    taken = {name_key(row[route]) for row in routes.rows}
    rows, made, lengths, existing = routes.rows[:], [], [], 0
    for origin, destination, kind, km in _lanes(places, rules):
        key = (name_key(origin), name_key(destination))
        for tariff in tariffs:
            if not (tariff.to_retailers if kind == "retailer" else tariff.to_warehouses):
                continue
            cells: dict[str, Cell] = {"Trip cost": round(tariff.fixed + tariff.per_km * km * (1 + rules.both_ways), 2)}
            if rules.km_per_period:
                cells["Transit"] = int(km // rules.km_per_period)
            if old := listed.get((key, name_key(tariff.vehicle))):
                existing += 1
                # A route with rows for single periods was priced with more care than a tariff can.
                if not rules.reprice or len(old) > 1 or rows[old[0]][period] is not None:
                    continue
                row = rows[old[0]] = [cells.get(*pair) for pair in zip(routes.columns, rows[old[0]], strict=True)]
            else:
                if not names.get(key):
                    names[key] = _unused(f"{origin} to {destination}", taken)
                cells |= {"Route": names[key], "Stops": f"{origin} > {destination}", "Vehicle": tariff.vehicle}
                row = [cells.get(column) for column in routes.columns]
                rows.append(row)
            made.append(row)
            lengths.append(km)
    return Lanes({**tables, "Routes": Table("Routes", routes.columns, rows)}, made, lengths, existing, unplaced)


def _places(sites: Table) -> tuple[dict[str, dict[str, tuple[float, float]]], list[str]]:
    """Coordinates by type and name, and the names that have none."""
    places: dict[str, dict[str, tuple[float, float]]] = {kind: {} for kind in SITE_TYPES}
    unplaced, seen = [], {""}
    kinds, latitudes, longitudes = (
        [as_value(SHEETS["Sites"].column(column), cell) for cell in sites.values(column)]
        for column in ("Type", "Latitude", "Longitude")
    )
    for name, kind, north, east in zip(map(text_of, sites.values("Site")), kinds, latitudes, longitudes, strict=True):
        if name_key(name) in seen:
            continue
        seen.add(name_key(name))
        point = _degrees(north), _degrees(east)
        if kind in places and ">" not in name and abs(point[0]) <= 90 and abs(point[1]) <= 180:
            places[str(kind)][name] = point
        else:
            unplaced.append(name)
    return places, unplaced


def _degrees(cell: Cell) -> float:
    return cell if isinstance(cell, int | float) else np.nan


def _lanes(
    places: dict[str, dict[str, tuple[float, float]]], rules: LaneRules
) -> Iterator[tuple[str, str, str, float]]:
    """Origin, destination, the destination's type, and kilometres by road."""
    for source, kind, count in (
        ("factory", "warehouse", rules.factories_per_warehouse),
        ("warehouse", "warehouse", rules.warehouses_per_warehouse),
        ("warehouse", "retailer", rules.warehouses_per_retailer),
        ("factory", "retailer", rules.factories_per_retailer),
    ):
        origins, points = list(places[source]), np.array(list(places[source].values()), dtype=float)
        for destination, point in places[kind].items() if origins and count else ():
            km = rules.road_factor * great_circle_km(points, np.array(point, dtype=float))
            nearest = [at for at in np.argsort(km, kind="stable")[: count + 1] if origins[at] != destination]
            for at in nearest[:count]:
                yield origins[at], destination, kind, float(km[at])


def _unused(name: str, taken: set[str]) -> str:
    free, number = name, 1
    while name_key(free) in taken:
        number += 1
        free = f"{name} ({number})"
    taken.add(name_key(free))
    return free
