"""Leads from a Scenario's indices back to the rows that the planner typed."""

from collections.abc import Mapping, Sequence
from datetime import date
from functools import cached_property
from typing import TypeAlias

from solver.plan.naming import site_names
from solver.scenario.check import build
from solver.scenario.names import did_you_mean, quoted
from solver.scenario.problems import InputError, Problem
from solver.scenario.rows import Names
from solver.scenario.scenario import Scenario
from solver.scenario.schema import SHEETS, Kind
from solver.scenario.spelling import Spelling
from solver.scenario.tables import Cell, Tables, copy_tables

Key: TypeAlias = tuple[int | None, ...]  # a row's key columns, as indices and periods; None where blank


def refusal(message: str, place: str = "") -> InputError:
    return InputError([Problem(message, place)])


class CheckedBook:
    """Valid tables, with their Scenario. Raises InputError if they are not valid."""

    def __init__(self, tables: Tables, scenario: Scenario | None = None) -> None:
        self.tables, self.scenario = tables, scenario or build(tables)[0]
        self._spelling = Spelling(tables)
        self._keys: dict[str, list[Key]] = {}
        self._rows: dict[str, dict[Key, int]] = {}
        scenario = self.scenario
        self.names = {
            "Sites": _names("Sites", scenario.sites),
            "Products": _names("Products", scenario.products),
            "Vehicles": _names("Vehicles", scenario.vehicles),
            "Routes": _names("Routes", [service.route for service in scenario.services]),
        }

    @cached_property
    def site_names(self) -> list[str]:
        """For sentences. A cell takes the code, from `scenario.sites`."""
        return site_names(self.scenario)

    def values(self, table: str, column: str) -> list[Cell]:
        """A column as values of its type, whether they were typed as such or as text."""
        return self._spelling.columns[table, column].cells

    def number(self, table: str, row: int | None, column: str) -> float | None:
        cell = None if row is None else self.values(table, column)[row]
        return cell if isinstance(cell, int | float) else None

    def setting(self, name: str) -> Cell:
        return self._spelling.setting(name)

    def setting_row(self, name: str) -> int | None:
        names = self.values("Settings", "Setting")
        return names.index(name) if name in names else None

    def period(self, cell: Cell) -> int | None:
        if not isinstance(cell, date):
            return int(cell) if isinstance(cell, int | float) else None
        if self.scenario.start_date is None:
            raise refusal(f"The scenario has no Start date, so {cell} is no period. Give a period's number.")
        return self.scenario.period_on(cell)

    def keys(self, table: str) -> list[Key]:
        if table not in self._keys:
            self._keys[table] = list(zip(*(self._codes(table, name) for name in SHEETS[table].key), strict=True))
        return self._keys[table]

    def row(self, table: str, *key: int | None) -> int | None:
        """The first row with this key."""
        if table not in self._rows:
            self._rows[table] = {each: row for row, each in reversed(list(enumerate(self.keys(table))))}
        return self._rows[table].get(key)

    def ruling_row(self, table: str, column: str, *key: int) -> int | None:
        """The row whose cell holds for this key: the particular one if it fills the column, else the general one."""
        particular, general = self.row(table, *key), self.row(table, *key[:-1], None)
        if particular is not None and (general is None or self.values(table, column)[particular] is not None):
            return particular
        return general

    def service_key(self, service: int) -> tuple[int, int]:
        each = self.scenario.services[service]
        return self.names["Routes"].find(each.route), each.vehicle

    def find(self, table: str, name: Cell) -> int:
        """The index of a name that the planner gave."""
        names = self.names[table]
        if (found := names.find(name)) < 0:
            raise refusal(f"{quoted(name)} is not in {table}.{did_you_mean(name, names.spelt)}")
        return found

    def find_retailer(self, name: Cell) -> int:
        if (site := self.find("Sites", name)) not in self.scenario.retailers:
            raise refusal(f"{quoted(name)} is not a retailer.")
        return site

    def find_period(self, cell: Cell) -> int:
        period = self.period(cell)
        if period is None or not 1 <= period <= self.scenario.periods:
            raise refusal(f"{quoted(cell)} is not within the horizon, periods 1 to {self.scenario.periods}.")
        return period

    def _codes(self, table: str, name: str) -> list[int | None]:
        column, cells = SHEETS[table].column(name), self.values(table, name)
        find = self.period if column.kind is Kind.PERIOD else self.names[column.refers_to or table].find
        codes = {cell: None if cell is None else find(cell) for cell in set(cells)}
        return [codes[cell] for cell in cells]


class BookEdit:
    """A copy of a CheckedBook's tables, being edited. Rows keep their numbers until `finish`."""

    def __init__(self, book: CheckedBook) -> None:
        self.book, self.tables = book, copy_tables(book.tables)
        self._dropped: dict[str, set[int]] = {}

    def put(self, table: str, row: int | None, cells: Mapping[str, Cell]) -> None:
        """Fill cells of a row, or of a new one."""
        target = self.tables[table]
        if row is None:
            target.append(cells)
            return
        for column, cell in cells.items():
            target.rows[row][target.columns.index(column)] = cell

    def put_setting(self, name: str, value: Cell) -> None:
        row = self.book.setting_row(name)
        if row is not None or value is not None:
            self.put("Settings", row, {"Setting": name, "Value": value})

    def drop(self, table: str, row: int) -> None:
        self._dropped.setdefault(table, set()).add(row)

    def finish(self) -> Tables:
        for name, dropped in self._dropped.items():
            table = self.tables[name]
            table.rows, table.origin = [cells for row, cells in enumerate(table.rows) if row not in dropped], None
        return self.tables


def _names(table: str, spelt: Sequence[str]) -> Names:
    names = Names(table)
    for name in spelt:
        names.add(name)
    return names
