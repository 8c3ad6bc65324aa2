"""Makes dispatches firm, by writing their rows in Firm trips and Firm rounds."""

from collections import defaultdict
from collections.abc import Mapping
from datetime import date

from solver.plan.routes import stops_text
from solver.scenario.cells import as_value
from solver.scenario.names import name_key, split_stops
from solver.scenario.scenario import RouteKind, Scenario, Service
from solver.scenario.schema import SHEETS
from solver.scenario.tables import Cell, Table, Tables


def sheet_for(route: Service) -> str:
    return "Firm trips" if route.kind is RouteKind.LISTED else "Firm rounds"


class Bookings:
    """The tables' rows for each dispatch. A listed route is known by its name, and any other by its stops."""

    def __init__(self, tables: Tables, scenario: Scenario) -> None:
        self._tables, self._scenario = tables, scenario
        self._rows: dict[tuple[Cell | tuple[str, ...], ...], list[int]] = defaultdict(list)
        for sheet, known_by in (("Firm trips", "Route"), ("Firm rounds", "Stops")):
            cells = zip(*(tables[sheet].values(column) for column in (known_by, "Vehicle", "Period")), strict=True)
            for row, (way, vehicle, cell) in enumerate(cells):
                period = as_value(SHEETS[sheet].column("Period"), cell)
                period = scenario.period_on(period) if isinstance(period, date) else period
                route = name_key(way) if known_by == "Route" else _stop_keys(way)
                self._rows[route, name_key(vehicle), period].append(row)

    def rows(self, route: Service, period: int) -> list[int]:
        """In `sheet_for(route)`. Two firm rounds with the same stops are told apart by their names."""
        scenario = self._scenario
        way = name_key(route.route) if route.kind is RouteKind.LISTED else _stop_keys(stops_text(scenario, route))
        rows = self._rows.get((way, name_key(scenario.vehicles[route.vehicle]), period), [])
        table = self._tables[sheet_for(route)]
        at = table.columns.index("Route")
        return [row for row in rows if name_key(table.rows[row][at]) in ("", name_key(route.route))] or rows

    def with_trips(self, counts: Mapping[tuple[Service, int], int]) -> Tables:
        """Exactly so many trips of each route leave in its period. A round keeps its name, unless another has that."""
        scenario, changed = self._scenario, dict[str, Table]()
        owner = {name_key(each.route): (each.kind, each.vehicle, each.stops) for each in scenario.services}
        for (route, period), trips in counts.items():
            sheet, which = sheet_for(route), (route.kind, route.vehicle, route.stops)
            table = changed[sheet] = changed.get(sheet) or self._tables[sheet].copy()
            is_free = route.kind is RouteKind.LISTED or owner.setdefault(name_key(route.route), which) == which
            name = route.route if route.route and is_free else None
            rows, named, counted = self.rows(route, period), table.columns.index("Route"), table.columns.index("Trips")
            for row in rows:
                table.rows[row][counted] = int(trips) if row == rows[0] else 0
                table.rows[row][named] = table.rows[row][named] or name
            if not rows:
                cells: dict[str, Cell] = {"Route": name, "Vehicle": scenario.vehicles[route.vehicle]}
                cells |= {} if route.kind is RouteKind.LISTED else {"Stops": stops_text(scenario, route)}
                table.append(cells | {"Period": scenario.period_cell(period), "Trips": int(trips)})
        return self._tables | changed


def _stop_keys(stops: Cell) -> tuple[str, ...]:
    return tuple(map(name_key, split_stops(stops)))
