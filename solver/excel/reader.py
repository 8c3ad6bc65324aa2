"""Reads a scenario from a file."""

from collections.abc import Callable
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from python_calamine import CalamineWorkbook

from solver.scenario.check import build
from solver.scenario.problems import Problem
from solver.scenario.scenario import Scenario
from solver.scenario.spelling import Spelling
from solver.scenario.tables import Cell, Tables, make_tables


@dataclass
class Reading:
    tables: Tables
    problems: list[Problem] = field(default_factory=list)
    extras: list[str] = field(default_factory=list)
    plan_sheets: dict[str, Any] = field(default_factory=dict)


def read_sheets(path: str | Path) -> dict[str, list[list[Cell]]]:
    book: Any = CalamineWorkbook.from_path(path)
    grids = {name: book.get_sheet_by_name(name).to_python(skip_empty_area=False) for name in book.sheet_names}
    return {name: [[None if cell == "" else cell for cell in row] for row in grid] for name, grid in grids.items()}


def read_scenario(path: str | Path, progress: Callable[[float], None] | None = None) -> Reading:
    grids = read_sheets(path)
    names = [name for name in make_tables() if grids.get(name)]
    tables = make_tables(
        {n: [dict(zip(map(str, grids[n][0]), row, strict=True)) for row in grids[n][1:]] for n in names}
    )
    Spelling(tables).store()
    return Reading(tables)


def load_scenario(path: str | Path) -> tuple[Tables, Scenario, list[Problem]]:
    tables = read_scenario(path).tables
    return tables, *build(tables)
