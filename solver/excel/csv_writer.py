"""A plan's flat tables as a folder of CSV files."""

import csv
import os
from contextlib import ExitStack
from datetime import timedelta
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from solver.excel.bulk import Cells
from solver.excel.saving import escape_csv, safe_save, save_error
from solver.excel.soundness import BROKEN_RULES, fault_table, faults_to_mark
from solver.plan.plan import Plan
from solver.plan.reports import order_service, stock_table
from solver.plan.sheets import REQUIRED_COLUMNS, ROUTE_SHEETS, plan_sheets
from solver.scenario.names import text_of
from solver.scenario.scenario import Scenario


def write_csv(scenario: Scenario, plan: Plan, folder: str | os.PathLike[str], by_choice: bool = False) -> None:
    """Makes the folder if need be. No old file is replaced until all the new ones are written."""
    faults = faults_to_mark(scenario, plan, folder, by_choice)
    tables = plan_sheets(scenario, plan, breaks_rules=bool(faults))
    if faults or Path(folder, f"{BROKEN_RULES}.csv").exists():
        tables[BROKEN_RULES] = fault_table(scenario, plan, faults)
    # Or the tables of an earlier plan would stay in the folder, and pass for this one's.
    for name in ("Loads", *(name for name in ROUTE_SHEETS if Path(folder, f"{name}.csv").exists())):
        tables.setdefault(name, pd.DataFrame(columns=REQUIRED_COLUMNS.get(name, ("Route", "Vehicle", "Period"))))
    tables |= {"Stock by warehouse": stock_table(scenario, plan), "Service by order": order_service(scenario, plan)}
    try:
        Path(folder).mkdir(exist_ok=True)
    except OSError as error:
        raise save_error(Path(folder), error) from error
    with ExitStack() as saves:
        for name, table in tables.items():
            # The files travel singly, so each states its version.
            versioned = table if name == "Summary" else table.assign(**{"Format version": scenario.version})
            _write(versioned, saves.enter_context(safe_save(Path(folder, f"{name}.csv"))))


def _write(table: pd.DataFrame, path: Path) -> None:
    columns = [Cells.of(table[label]) for label in table.columns]
    texts = [np.array([_text(value) for value in cells.values], object)[cells.choice] for cells in columns]
    # Excel takes a file without the byte order mark to be in the system's own encoding.
    with path.open("w", encoding="utf-8-sig", errors="replace", newline="") as file:
        writer = csv.writer(file)
        writer.writerow(table.columns)
        writer.writerows(zip(*texts, strict=True))


def _text(value: Any) -> str:
    if isinstance(value, str):
        return escape_csv(value)
    if isinstance(value, bool):
        return "yes" if value else "no"
    if isinstance(value, float):
        return np.format_float_positional(value, 15, fractional=False, trim="-")
    if isinstance(value, timedelta):
        return text_of(value)
    return "" if value is None else str(value)
