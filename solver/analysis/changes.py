"""A suggested edit of the tables, with the cell that stands in the way."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from enum import StrEnum
from typing import NamedTuple

from solver.analysis.book import CheckedBook
from solver.analysis.words import figure, span, when
from solver.scenario.problems import Problem
from solver.scenario.schema import SHEETS
from solver.scenario.tables import Cell, Tables, copy_tables


class Obstacle(StrEnum):
    SUPPLY = "supply"
    STORAGE = "storage"
    RECEIVING = "receiving"
    FLEET = "trips per period"
    MAX_TRIPS = "max trips"
    ROUNDS = "max trips of rounds"
    CONSIGNMENTS = "max trips of a carrier"
    DELIVERIES = "deliveries per period"
    SHELF = "shelf capacity"
    WHOLE = "whole orders"
    LOCK = "lock"
    FROZEN = "frozen period"
    HOURS = "round too long"
    ACCESS = "vehicle not admitted"
    CLASS = "class not carried"
    BAND = "rates too small"
    NO_RATE = "missing rate"
    FIRM = "firm trips"
    STOCK_FLOOR = "safety or closing stock"
    OPENING_STOCK = "opening stock"
    CLOSED = "closed day"
    WINDOW = "delivery window"
    TRANSIT = "transit time"
    TIMETABLE = "timetable"
    UNIT_SIZE = "vehicle too small"
    NOT_MADE = "product not made"
    NO_ROUTE = "missing route"
    ORDER = "order"


class Place(NamedTuple):
    table: str
    row: int | None  # None: the sheet as a whole, or a row that it lacks
    column: str

    def problem(self, tables: Tables, message: str) -> Problem:
        table = tables[self.table]
        if self.row is None or self.row >= len(table.rows):
            sheet = table.origin.sheet if table.origin else table.name
            return Problem(message, f"{sheet}!A{_next_row(tables, self.table)}", True, self.table)
        return Problem(message, table.address(self.row, self.column), True, *self)


@dataclass(frozen=True)
class Change:
    obstacle: Obstacle
    text: str
    blames: Place  # a general cell may be to blame where the smallest change is to add a particular row
    table: str
    rows: tuple[int, ...]  # none: a row is added
    cells: Mapping[str, Cell]


def apply_changes(tables: Tables, changes: Iterable[Change]) -> Tables:
    changed = copy_tables(tables)
    added: dict[tuple[Cell, ...], int] = {}
    for change in changes:
        table, rows = changed[change.table], change.rows
        if not rows:
            key = (change.table, *map(change.cells.get, SHEETS[change.table].key))
            if key not in added:
                added[key] = len(table.rows)
                table.append({})
            rows = (added[key],)
        for row in rows:
            for column, cell in change.cells.items():
                table.rows[row][table.columns.index(column)] = cell
    return changed


def merged(earlier: Iterable[Change], later: Iterable[Change]) -> list[Change]:
    """In order, and each once."""
    return list({(change.blames, change.text): change for change in (*earlier, *later)}.values())


def rows_of(row: int | None) -> tuple[int, ...]:
    return () if row is None else (row,)


def plain(value: float) -> int | float:
    return int(value) if float(value).is_integer() else float(value)


def open_site(book: CheckedBook, site: int, period: int) -> Change:
    scenario, row = book.scenario, book.row("Calendar", site, period)
    text = f"{book.site_names[site]} is closed {when(scenario, period)}. Open it then"
    if row is not None and book.values("Calendar", "Closed")[row] is not None:
        return Change(
            Obstacle.CLOSED, f"{text}.", Place("Calendar", row, "Closed"), "Calendar", (row,), {"Closed": "no"}
        )
    cells = {"Site": scenario.sites[site], "Period": scenario.period_cell(period), "Closed": "no"}
    blames = Place("Sites", book.row("Sites", site), "Closed weekdays")
    return Change(Obstacle.CLOSED, f"{text}, with a row in Calendar.", blames, "Calendar", rows_of(row), cells)


def widen(book: CheckedBook, column: str, needs: Mapping[tuple[int, int], int]) -> list[Change]:
    """`needs` gives the window for each retailer and product. One change serves all the products that share a cell."""
    scenario = book.scenario
    windows = scenario.early_window if column == "Early window" else scenario.late_window
    widest: dict[tuple[int, int | None], tuple[int, int]] = {}
    for (retailer, product), window in needs.items():
        own = book.number("Policies", book.row("Policies", retailer, product), column) is not None
        key = (retailer, product if own else None)
        widest[key] = max(widest.get(key, (0, 0)), (window, int(windows[retailer, product])))
    changes = []
    for (retailer, only), (window, now) in widest.items():
        row, name = book.row("Policies", retailer, only), book.site_names[retailer]
        side = column.split()[0].lower()
        goods = "deliveries" if only is None else scenario.products[only]
        text = (
            f"{name} takes {goods} at most {span(scenario, now)} {side}" if now else f"{name} takes no {side} {goods}"
        )
        text += f". Raise its {column} from {now} to {window}"
        blames = Place("Policies", row, column)
        if book.number("Policies", row, column) is None:
            text += ", in Policies"
            if book.setting(column) is not None:
                blames = Place("Settings", book.setting_row(column), "Value")
        cells: dict[str, Cell] = {"Site": scenario.sites[retailer], column: window}
        changes.append(Change(Obstacle.WINDOW, f"{text}.", blames, "Policies", rows_of(row), cells))
    return changes


def set_stock(book: CheckedBook, column: str, site: int, product: int, value: float) -> Change:
    """Lowers a warehouse's Safety stock or Closing stock, or raises its Opening stock."""
    scenario = book.scenario
    ruling, row = book.ruling_row("Policies", column, site, product), book.row("Policies", site, product)
    now, opening = book.number("Policies", ruling, column) or 0, scenario.opening_stock[site, product]
    name, goods = book.site_names[site], scenario.products[product]
    if column == "Opening stock":
        obstacle, text = Obstacle.OPENING_STOCK, f"{name} starts with too little {goods}. Raise its Opening stock"
    elif column == "Safety stock" and opening < now:
        text = f"{name} starts with {figure(opening)} {goods}, below its Safety stock. Lower the Safety stock"
        obstacle = Obstacle.STOCK_FLOOR
    else:
        obstacle, text = Obstacle.STOCK_FLOOR, f"{name} must keep {figure(now)} {goods} in stock. Lower its {column}"
    cells: dict[str, Cell] = {"Site": scenario.sites[site], "Product": goods, column: plain(value)}
    text += f" from {figure(now)} to {figure(value)}."
    return Change(obstacle, text, Place("Policies", ruling, column), "Policies", rows_of(row), cells)


def allow_parts(book: CheckedBook, site: int) -> Change:
    row = book.row("Sites", site)
    blames = Place("Sites", row, "Whole orders")
    if book.values("Sites", "Whole orders")[row or 0] is None:
        blames = Place("Settings", book.setting_row("Whole orders"), "Value")
    text = f"{book.site_names[site]} takes an order only in one piece. Set its Whole orders to no, in Sites."
    return Change(Obstacle.WHOLE, text, blames, "Sites", rows_of(row), {"Whole orders": "no"})


def unlock(book: CheckedBook, row: int) -> Change:
    scenario = book.scenario
    order, _, period, *_ = scenario.locks[scenario.locks["row"] == row][0].tolist()
    name = book.site_names[scenario.orders["retailer"][order]]
    text = f"The delivery to {name} {when(scenario, period)} is locked. Delete this lock."
    blank = dict.fromkeys(book.tables["Locks"].columns)
    return Change(Obstacle.LOCK, text, Place("Locks", row, "Period"), "Locks", (row,), blank)


def _next_row(tables: Tables, name: str) -> int:
    table = tables[name]
    return max(table.origin.row_numbers, default=1) + 1 if table.origin else len(table.rows) + 2
