"""Reads back the flat tables of a plan."""

import os
import re
from datetime import date
from pathlib import Path

import pandas as pd

from solver.excel.bulk import MAX_ROWS
from solver.excel.formats.detect import open_book
from solver.excel.formats.grid import Grid
from solver.excel.layout import best_row, filled_rows, is_blank
from solver.plan.order_list import ORDER_LIST, list_columns
from solver.plan.sheets import PLAN_SHEETS, REQUIRED_COLUMNS
from solver.scenario.cells import as_value, readings, why_unusable
from solver.scenario.names import label_key, quoted
from solver.scenario.problems import InputError, Problem
from solver.scenario.schema import FORMAT_VERSION, Column, Kind
from solver.scenario.tables import Cell

_TABLE_OF = {label_key(name): name for name in PLAN_SHEETS}
_NUMBERS = [Column(name, Kind.NUMBER, "") for name in ("Period", "Trips", "Trip", "Quantity")]


def read_plan_sheets(path: str | os.PathLike[str], or_list: bool = False) -> dict[str, pd.DataFrame]:
    """From a plan workbook, or a folder of its CSV files. Raises InputError for anything else.

    With `or_list`, a file that is no plan may hold a list of orders, which comes as the one sheet ORDER_LIST.
    """
    grids = open_book(Path(path), lambda name: bool(_table(name))).grids
    if or_list and "Shipments" not in map(_table, grids):
        grids = open_book(Path(path)).grids
    return sheets_of_grids(list(grids.values()), Path(path).name, or_list)


def sheets_of_grids(grids: list[Grid], source: str, or_list: bool = False) -> dict[str, pd.DataFrame]:
    sheets: dict[str, pd.DataFrame] = {}
    problems: list[Problem] = []
    for grid in grids:
        name, table = grid.name, _table(grid.name)
        if not table or not grid.rows:
            continue
        if label_key(name) == label_key(table):
            sheets[table] = _frame(grid, table, problems)
        # Only a table that fills its sheet goes on in another; any other "Trips (2)" is somebody's copy.
        elif table in sheets and len(sheets[table]) >= MAX_ROWS - 1:
            sheets[table] = pd.concat([sheets[table], _frame(grid, table, problems)], ignore_index=True)
    if or_list and "Shipments" not in sheets:
        return {ORDER_LIST: _order_list(grids, source)}
    if fault := _fault(sheets):
        raise InputError([Problem(fault, source)])
    if problems:
        raise InputError(problems[:1000])
    return sheets


def _order_list(grids: list[Grid], source: str) -> pd.DataFrame:
    found = [(grid, top) for grid in grids if (top := best_row(grid, lambda row: len(list_columns(row)))) is not None]
    if not found:
        plan, orders = "a plan, with the sheets Trips and Shipments", "a list with the columns Order, Day and Vehicle"
        raise InputError([Problem(f"This is not {plan}, nor {orders}.", source)])
    if len(found) > 1:
        sheets = " and ".join(quoted(grid.name) for grid, _ in found[:2])
        raise InputError([Problem(f"Both {sheets} are lists of orders. Put them in one, or remove one.", source)])
    (grid, top), *_ = found
    columns = list_columns(grid.rows[top])
    numbers = [row for row in filled_rows(grid, top + 1) if row not in grid.struck_rows]

    def value(name: str, cell: Cell) -> Cell:
        return None if is_blank(cell) else _as_number(_NUMBERS[-1], cell, grid) if name == "Quantity" else cell

    rows = [[value(name, grid.cell(row, at)) for name, at in columns.items()] for row in numbers]
    if "Quantity" in columns:
        quantities = zip(numbers, (row[list(columns).index("Quantity")] for row in rows), strict=True)
        if unclear := [(row, cell) for row, cell in quantities if _is_ambiguous(cell)][:1000]:
            at = columns["Quantity"]
            raise InputError([Problem(why_unusable(_NUMBERS[-1], cell), grid.address(r, at)) for r, cell in unclear])
    frame = pd.DataFrame(rows, [row - 1 for row in numbers], list(columns), object).dropna(how="all")
    frame.attrs["sheet"] = grid.name.strip()
    return frame


def _is_ambiguous(quantity: Cell) -> bool:
    return isinstance(quantity, str) and len(set(readings(_NUMBERS[-1], quantity).values())) > 1


def _table(sheet: str) -> str:
    return _TABLE_OF.get(label_key(re.sub(r" \(\d+\)$", "", sheet)), "")


def _frame(grid: Grid, table: str, problems: list[Problem]) -> pd.DataFrame:
    """A planner may have put a title above the table, or retyped some of its cells."""
    required = {label_key(column): column for column in REQUIRED_COLUMNS[table]}
    top = best_row(grid, lambda cells: len(required.keys() & set(map(label_key, cells)))) or 0
    header = [required.get(label_key(cell), cell) for cell in grid.rows[top]]
    rows = [(row + [None] * len(header))[: len(header)] for row in grid.rows[top + 1 :]]
    for column in _NUMBERS:
        if column.name in header and column.name in required.values():
            at = header.index(column.name)
            for number, row in enumerate(rows, top + 1):
                if not isinstance(row[at], int | float):
                    row[at] = cell = _as_number(column, row[at], grid)
                    if cell is not None and not isinstance(cell, int | float) and not _is_day(column, cell):
                        problems.append(Problem(why_unusable(column, cell), grid.address(number, at)))
    frame = pd.DataFrame(rows, range(top, top + len(rows)), header, object)  # the index is the sheet's row less 2
    return frame.loc[:, ~frame.columns.duplicated()].dropna(how="all")


def _is_day(column: Column, cell: Cell) -> bool:
    return column.name == "Period" and isinstance(cell, date)


def _as_number(column: Column, cell: Cell, grid: Grid) -> Cell:
    if isinstance(cell, str) and cell.isascii() and cell.isdigit() and len(cell) < 16:
        return int(cell)
    return as_value(column, cell, "." if grid.separator == "," else None)


def _fault(sheets: dict[str, pd.DataFrame]) -> str:
    summary = sheets.get("Summary", pd.DataFrame())
    version = dict(zip(summary.get("Item", ()), summary.get("Value", ()), strict=False)).get("Format version")
    if pd.to_numeric(str(version), errors="coerce") > FORMAT_VERSION:
        return f"This plan has format version {version}. Open it with a newer Freightplan."
    for name in ("Trips", "Shipments"):
        if name not in sheets:
            return f"This is not a plan: it has no {name} sheet. Choose a plan workbook."
    for name, frame in sheets.items():
        for column in REQUIRED_COLUMNS[name]:
            if column not in frame:
                return f"The plan's {name} sheet has no {column} column. Put it back, or export the plan again."
    return ""
