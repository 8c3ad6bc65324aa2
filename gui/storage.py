"""A document's contents to and from a workbook. Slow, and free of widgets: threads call these."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from pathlib import Path

from gui.document import Contents, HeldPlan, Sheets, examine
from solver.scenario.problems import Problem
from solver.scenario.tables import Tables

Stamp = tuple[int, int] | None


@dataclass(frozen=True)
class Opened:
    contents: Contents
    extras: list[str]
    problems: list[Problem]
    stamp: Stamp


def stamp_of(path: Path) -> Stamp:
    """Changes when another program writes the file."""
    try:
        status = path.stat()
    except OSError:
        return None
    return status.st_mtime_ns, status.st_size


def read(path: Path, progress: Callable[[float], None]) -> Opened:
    from solver.excel.reader import read_scenario

    stamp = stamp_of(path)
    reading = read_scenario(path, progress)
    # From here on, messages name cells as the window shows them, not as the file had them.
    tables = {name: replace(table, origin=None) for name, table in reading.tables.items()}
    contents = with_plan(tables, reading.plan_sheets)
    return Opened(contents, reading.extras, reading.problems, stamp)


def write(contents: Contents, path: Path, progress: Callable[[float], None]) -> Stamp:
    from solver.excel.scenario_writer import write_scenario

    write_scenario(contents.tables, path, sheets_of(contents), progress)
    return stamp_of(path)


def sheets_of(contents: Contents) -> "Sheets | None":
    if contents.held is None:
        return contents.kept_sheets
    from solver.plan.sheets import plan_sheets

    held = contents.held
    return plan_sheets(held.scenario, held.plan, details=False, breaks_rules=bool(held.faults))


def with_plan(tables: Tables, sheets: "Sheets | None") -> Contents:
    """A saved plan that the tables have left behind is kept as it was saved. One that broke rules already is not."""
    if not sheets:
        return Contents(tables)
    from solver.board.board import faults_of
    from solver.plan.fingerprint import fingerprint
    from solver.plan.sheets import BREAKS_RULES, FINGERPRINT, read_plan

    scenario, _ = examine(tables)
    if scenario is None:
        return Contents(tables, kept_sheets=sheets)
    summary = [row[:2] for row in sheets["Summary"].to_numpy().tolist()] if "Summary" in sheets else []
    same_data = [FINGERPRINT, fingerprint(scenario)] in summary
    by_choice = same_data and ["Status", BREAKS_RULES] in summary
    plan = read_plan(scenario, sheets, as_given=by_choice)[0]
    if (faults := faults_of(scenario, plan)) and not by_choice:
        return Contents(tables, kept_sheets=sheets)
    return Contents(tables, HeldPlan(plan, scenario, tables if same_data else None, faults=faults, by_hand=True))
