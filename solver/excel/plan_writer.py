"""The plan workbook: sheets to read, sheets to print, and the format's flat tables."""

import os
import re
from collections.abc import Mapping
from pathlib import Path

import pandas as pd

from solver.excel import look
from solver.excel.bulk import MAX_ROWS, Book
from solver.excel.dock import dock_papers
from solver.excel.overview_sheet import OVERVIEW, fill_overview
from solver.excel.paper_sheet import add_paper
from solver.excel.reader import read_sheets
from solver.excel.saving import safe_save
from solver.excel.table_sheet import add_items, add_table
from solver.excel.timeline_sheets import add_gantt, add_stock
from solver.plan.plan import Plan
from solver.plan.reports import order_service
from solver.plan.sheets import PLAN_SHEETS, REQUIRED_COLUMNS, plan_sheets
from solver.scenario.problems import InputError, Problem
from solver.scenario.scenario import Scenario
from solver.scenario.schema import FORMAT_VERSION

SERVICE = "Service by order"
_STATUS_COLOURS = {"early": look.WARNING, "late": look.BAD, "partly unmet": look.BAD, "unmet": look.BAD}


def write_plan(
    scenario: Scenario, plan: Plan, path: str | os.PathLike[str], extra: Mapping[str, pd.DataFrame] | None = None
) -> None:
    """`extra` holds further tables, such as an analysis. Raises SaveError, and then any old file is untouched."""
    title = scenario.name or "Transport plan"
    with safe_save(path) as temporary:
        book = Book()
        book.workbook.set_properties({"title": "".join(filter(str.isprintable, title))[:255]})
        book.workbook.set_custom_property("Freightplan format version", FORMAT_VERSION)
        overview = book.add_sheet(OVERVIEW)
        add_gantt(book, scenario, plan, title)
        if scenario.warehouses:
            add_stock(book, scenario, plan, title)
        add_table(book, SERVICE, _service(scenario, plan), title, {"Status": _STATUS_COLOURS})
        for paper in dock_papers(scenario, plan):
            add_paper(book, paper, title)
        sheets = plan_sheets(scenario, plan)
        add_items(book, "Summary", sheets.pop("Summary"), title)
        for name, table in [*sheets.items(), *(extra or {}).items()]:
            add_table(book, name, table, title)
        fill_overview(book, overview, scenario, plan, title)
        book.save(temporary)


def _service(scenario: Scenario, plan: Plan) -> pd.DataFrame:
    """Without the columns that would say nothing, or the same thing twice."""
    table = order_service(scenario, plan)
    optional = ("Order", "From stock", "Early", "Late", "Unmet", "Periods early", "Periods late")
    unused = [column for column in optional if not table[column].astype(bool).any()]
    if scenario.start_date:
        unused += ["Period", "First delivery", "Last delivery"]
    names = {"Period": "Due period", "First delivery date": "First delivery", "Last delivery date": "Last delivery"}
    return table.drop(columns=unused).rename(columns=names)


def read_plan_sheets(path: str | os.PathLike[str]) -> dict[str, pd.DataFrame]:
    """The flat tables of a plan workbook, for `plan_from_sheets`. Raises InputError for any other file."""
    parts: dict[str, list[pd.DataFrame]] = {}
    for name, grid in read_sheets(Path(path)).items():
        table = re.sub(r" \(\d+\)$", "", name)
        # Only a table that filled its sheet goes on in another; any other "Trips (2)" is somebody's copy.
        if table in PLAN_SHEETS and grid and (table == name or _is_full(parts.get(table))):
            rows = pd.DataFrame(grid[1:], dtype=object).reindex(columns=range(len(grid[0]))).set_axis(grid[0], axis=1)
            parts.setdefault(table, []).append(rows.loc[:, ~rows.columns.duplicated()].dropna(how="all"))
    sheets = {name: pd.concat(frames, ignore_index=True) for name, frames in parts.items()}
    for name, columns in REQUIRED_COLUMNS.items():
        missing = [column for column in columns if name not in sheets or column not in sheets[name]]
        if missing and (name in sheets or name in ("Trips", "Shipments")):
            lack = f"its {name} sheet has no {missing[0]} column" if name in sheets else f"it has no {name} sheet"
            raise InputError([Problem(f"This is not a plan: {lack}. Choose a plan workbook.", Path(path).name)])
    stated = dict(sheets["Summary"][["Item", "Value"]].to_numpy().tolist()) if "Summary" in sheets else {}
    if pd.to_numeric(str(stated.get("Format version")), errors="coerce") > FORMAT_VERSION:
        message = f"This plan has format version {stated['Format version']}. Open it with a newer Freightplan."
        raise InputError([Problem(message, Path(path).name)])
    return sheets


def _is_full(parts: list[pd.DataFrame] | None) -> bool:
    return parts is not None and len(parts[-1]) == MAX_ROWS - 1
