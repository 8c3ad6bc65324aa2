"""Reads back the flat tables of a plan."""

import os
import re
from pathlib import Path

import pandas as pd

from solver.excel.bulk import MAX_ROWS
from solver.excel.formats.detect import open_book
from solver.plan.sheets import PLAN_SHEETS, REQUIRED_COLUMNS
from solver.scenario.problems import InputError, Problem
from solver.scenario.schema import FORMAT_VERSION
from solver.scenario.tables import Cell


def read_plan_sheets(path: str | os.PathLike[str]) -> dict[str, pd.DataFrame]:
    """From a plan workbook, or a folder of its CSV files. Raises InputError for anything else."""
    sheets: dict[str, pd.DataFrame] = {}
    for name, grid in open_book(Path(path), lambda name: _table(name) in PLAN_SHEETS).grids.items():
        table = _table(name)
        if table not in PLAN_SHEETS or not grid.rows:
            continue
        if name == table:
            sheets[table] = _frame(grid.rows)
        # Only a table that fills its sheet goes on in another; any other "Trips (2)" is somebody's copy.
        elif table in sheets and len(sheets[table]) >= MAX_ROWS - 1:
            sheets[table] = pd.concat([sheets[table], _frame(grid.rows)], ignore_index=True)
    if fault := _fault(sheets):
        raise InputError([Problem(fault, Path(path).name)])
    return sheets


def _table(sheet: str) -> str:
    return re.sub(r" \(\d+\)$", "", sheet)


def _frame(rows: list[list[Cell]]) -> pd.DataFrame:
    header = rows[0]
    frame = pd.DataFrame(
        [(row + [None] * len(header))[: len(header)] for row in rows[1:]], columns=header, dtype=object
    )
    return frame.loc[:, ~frame.columns.duplicated()].dropna(how="all")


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
