"""The plan workbook."""

import os
from collections.abc import Mapping
from pathlib import Path

import pandas as pd

from solver.excel.bulk import Book
from solver.excel.saving import safe_save
from solver.excel.table_sheet import add_table
from solver.plan.plan import Plan
from solver.plan.sheets import PLAN_SHEETS, plan_sheets
from solver.scenario.scenario import Scenario


def write_plan(
    scenario: Scenario, plan: Plan, path: str | os.PathLike[str], extra: Mapping[str, pd.DataFrame] | None = None
) -> None:
    with safe_save(path) as temporary:
        book = Book()
        for name, table in [*plan_sheets(scenario, plan).items(), *(extra or {}).items()]:
            add_table(book, name, table, scenario.name)
        book.save(temporary)


def read_plan_sheets(path: str | os.PathLike[str]) -> dict[str, pd.DataFrame]:
    from solver.excel.reader import read_sheets

    grids = read_sheets(Path(path))
    return {name: pd.DataFrame(g[1:], columns=g[0], dtype=object) for name, g in grids.items() if name in PLAN_SHEETS}
