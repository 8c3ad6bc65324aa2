"""Reads a scenario from a workbook, a folder of CSV files or pandas tables."""

import re
from collections.abc import Callable, Collection, Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import TYPE_CHECKING

from solver.excel import guide, wide_demand
from solver.excel.asides import Asides
from solver.excel.formats.detect import open_book
from solver.excel.formats.grid import Book, Grid, Unreadable
from solver.excel.layout import Findings, Layout, filled_rows, mark_error_texts
from solver.excel.older_version import has_header_of, kept_sheet, note_newer_names, version_to_read
from solver.excel.square_distances import find_square, unfold_square
from solver.excel.wording import is_status, is_wanted
from solver.scenario.check import build, check, in_order
from solver.scenario.names import label_key, name_key, nearest, quoted, text_of
from solver.scenario.problems import InputError, Problem
from solver.scenario.scenario import Scenario
from solver.scenario.schema import SHEETS, Sheet, sheets_of
from solver.scenario.spelling import Spelling
from solver.scenario.tables import Table, Tables, make_tables
from solver.scenario.versions import OWN, widened

if TYPE_CHECKING:
    from pandas import DataFrame

_PLAN_SHEETS = ("Summary", "Trips", "Shipments", "Loads", "Unmet", "Planned routes")
_TABLE_OF = {label_key(name): name for name in SHEETS}


@dataclass
class Reading:
    tables: Tables
    problems: list[Problem] = field(default_factory=list)  # of reading; `check` finds those of the data
    extras: list[str] = field(default_factory=list)  # what a save over the file would lose
    plan_sheets: dict[str, "DataFrame"] = field(default_factory=dict)


def read_scenario(path: str | Path, progress: Callable[[float], None] | None = None) -> Reading:
    """Raises InputError only if the file cannot be read at all. `progress` may raise to cancel."""
    report = progress or (lambda fraction: None)
    book = open_book(path, _is_wanted, lambda fraction: report(0.8 * fraction))
    reading = _read(book, Path(path).name or str(path))
    report(1)
    return reading


def load_scenario(path: str | Path) -> tuple[Tables, Scenario, list[Problem]]:
    """Reads and builds. Gives the warnings of both, or raises InputError with all their problems."""
    reading = read_scenario(path)
    try:
        scenario, problems = build(reading.tables)
    except InputError as error:
        raise InputError(_together(reading.problems, error.problems)) from None
    problems = _together(reading.problems, problems)
    if any(problem.is_error for problem in problems):
        raise InputError(problems)
    return reading.tables, scenario, problems


def all_problems(reading: Reading) -> list[Problem]:
    """Those of reading and those of the data, each once."""
    return _together(reading.problems, check(reading.tables))


def _together(of_reading: list[Problem], of_data: list[Problem]) -> list[Problem]:
    unread = {problem.table for problem in of_reading if problem.is_error}
    follow_from_it = [problem for problem in of_data if problem.table in unread and not problem.column]
    return in_order([*of_reading, *(problem for problem in of_data if problem not in follow_from_it)])


def tables_from_frames(frames: Mapping[str, "DataFrame"]) -> Tables:
    """Tables from pandas, under the same rules as a workbook's sheets. Raises InputError for a wrong name of one."""
    from solver.excel.frames import grid_of  # pandas is slow to import

    book = Book(kind="frames")
    for name, frame in frames.items():
        if label_key(name) not in _TABLE_OF:
            advice = (
                f"Did you mean {quoted(meant)}?" if (meant := nearest(name, SHEETS)) else f"Use {', '.join(SHEETS)}."
            )
            raise InputError([Problem(f"There is no such table. {advice}", str(name))])
        book.sheet(name)
        book.grids[book.names[-1]] = grid_of(book.names[-1], frame)
    reading = _read(book, "The tables")
    if any(problem.is_error for problem in reading.problems):
        raise InputError(all_problems(reading))
    return reading.tables


def _table_of(name: str, book: Book | None = None) -> str | None:
    """A sheet's table. Programs that save each sheet as CSV put the workbook's name first: `Week 9 - Demand`."""
    if book is None or book.kind in ("folder", "csv"):
        return _TABLE_OF.get(label_key(name)) or _TABLE_OF.get(label_key(re.split("-", name)[-1]))
    return _TABLE_OF.get(label_key(name))


def _resembles(name: str, tables: Collection[str] = SHEETS) -> str | None:
    return nearest(name, tables, 0.7) or next((table for table in tables if label_key(table) in label_key(name)), None)


def _is_wanted(name: str) -> bool:
    return bool(_resembles(name)) or name in (*_PLAN_SHEETS, guide.GUIDE)


def _read(book: Book, file: str) -> Reading:
    findings = Findings(list(book.problems))
    plan = _plan_grids(book)
    grids, others = _assign_sheets(book, file, findings, set(plan))
    tables = make_tables()
    try:
        layouts = {}
        if "Settings" in grids:
            layouts["Settings"] = Layout(grids["Settings"], SHEETS["Settings"], book, findings)
        settings = layouts["Settings"].table([]) if layouts else tables["Settings"]
        version = version_to_read(settings, grids, any(nearest(name, ["Routes"], 0.8) for name in others))
        sheets = sheets_of(version)
        own = [
            grids.pop(table)
            for table, grid in list(grids.items())
            if table not in sheets or (sheets[table].by_product and not has_header_of(grid, table))
        ]
        own += [book.grids[name] for name in others if name.endswith(OWN) and name in book.grids]
        tables |= {kept.name: kept for kept in (kept_sheet(grid, book, findings) for grid in own if grid.rows)}
        _report_absent(book, file, findings, grids, [name for name in others if name not in tables], sheets)
        square = find_square(grids["Distances"]) if "Distances" in grids else None
        if square:
            tables["Distances"] = unfold_square(grids["Distances"], *square, findings)
        for table, sheet in sheets.items():
            if table in grids and table not in layouts and not (square and table == "Distances"):
                layouts[table] = Layout(grids[table], sheet, book, findings)
        asides = Asides(layouts)
        for table, layout in layouts.items():
            is_wide = wide_demand.is_wide(layout)
            asides.drop_from(layout, is_wide)
            if is_wide:
                tables[table] = wide_demand.unfold(layout)
            elif layout.header or layout.known:
                layout.refuse_merged({at for name, at in layout.known.items() if name == "Quantity"})
                tables[table] = layout.table(layout.other_columns())
            if version == 1 and (layout.header or layout.known):
                tables[table] = widened(tables[table])
            _note_finished(tables[table], findings)
            mark_error_texts(tables[table].rows, len(SHEETS[table].columns))
        book.expect(sum(len(grid.rows) * len(grid.rows[0]) for grid in plan.values()))
    except Unreadable as error:
        raise InputError([Problem(str(error), file)]) from error
    if version == 1:
        note_newer_names(tables, findings)
    spelling = Spelling(tables, points=[table for table, grid in grids.items() if grid.separator == ","])
    spelling.store()
    reading = Reading(tables, in_order(findings.problems + spelling.notes), _features(book, grids) + findings.extras)
    if plan:
        from solver.excel.frames import frame_of

        reading.plan_sheets = {name: frame_of(grid) for name, grid in plan.items()}
    return reading


def _note_finished(table: Table, findings: Findings) -> None:
    for header in filter(is_status, table.columns) if table.name in ("Demand", "Arrivals") else ():
        cells = table.values(header)
        finished = {cell for cell in set(cells) if is_wanted(text_of(cell), table.name) is False}
        if rows := [row for row, cell in enumerate(cells) if cell in finished]:
            message = (
                f"Rows marked {quoted(cells[rows[0]])} or the like are planned like any other. This sheet has "
                f"{len(rows):,}. Delete them, or import the list, which can leave them out."
            )
            findings.note(table.name, table.address(rows[0], header), message)


def _plan_grids(book: Book) -> dict[str, Grid]:
    """The plan that was saved with the scenario. A Summary of the planner's own is not one."""
    summary = book.grids.get("Summary")
    if (
        not summary
        or summary.rows[:1] != [["Item", "Value"]]
        or ["Total cost"] not in [row[:1] for row in summary.rows]
    ):
        return {}
    # Beside a plan of format 1, a sheet named Planned routes is its owner's.
    names = _PLAN_SHEETS[:-1] if ["Format version", 1] in summary.rows else _PLAN_SHEETS
    return {name: book.grids[name] for name in names if name in book.grids and book.grids[name].rows}


def _assign_sheets(book: Book, file: str, findings: Findings, plan: set[str]) -> tuple[dict[str, Grid], list[str]]:
    """The sheets that have a table's name, and the names of the owner's other sheets."""
    grids: dict[str, Grid] = {}
    others = []
    for name in book.names:
        table, grid = _table_of(name, book), book.grids.get(name)
        if grid and not table and book.kind == "csv":
            fitting = [table for table in SHEETS if has_header_of(grid, table)]
            table = max(
                fitting, key=lambda table: sum(column.required for column in SHEETS[table].columns), default=None
            )
        if table in grids:
            findings.error(table, name, f"Both this and {quoted(grids[table].name)} are named {table}. Rename one.")
            findings.extras.append(f"the sheet {quoted(name)}")
        elif table and grid:
            grids[table] = grid
        elif name not in plan and not (name == guide.GUIDE and grid and grid.cell(0, 0) == guide.TITLE):
            others.append(name)
    if not grids and (plan or not any(map(_resembles, others))):
        what = "is a plan, not a scenario" if plan else "holds no scenario"
        advice = "" if plan else " To take orders from another system's export, open a scenario and import the file."
        needed = ", ".join(name for name, sheet in SHEETS.items() if sheet.required)
        raise InputError([Problem(f"This {what}: it has none of the tables {needed}.{advice}", file)])
    return grids, others


def _report_absent(
    book: Book, file: str, findings: Findings, grids: dict[str, Grid], others: list[str], sheets: dict[str, Sheet]
) -> None:
    word = "file" if book.kind in ("folder", "csv") else "table" if book.kind == "frames" else "sheet"
    missing = [table for table, sheet in sheets.items() if sheet.required and table not in grids]
    for name in others:
        meant, grid, lost = (
            _resembles(name, [table for table, sheet in sheets.items() if not sheet.by_product]),
            book.grids.get(name),
            f"the {word} {quoted(name)}",
        )
        if not meant or meant in grids or not grid or next(filled_rows(grid), None) is None:
            findings.note("", name, f"This {word} is not part of a scenario, and is skipped.", lost)
            continue
        message = f"This {word} is not read. Did you mean {quoted(meant)}?"
        # Planning without a misspelt Policies would be a silent misread; "Policies 2026" may be put aside on purpose.
        if meant in missing or (has_header_of(grid, meant) and label_key(meant) not in label_key(name)[:-2]):
            findings.error(meant, name, f"{message} Rename it.")
            findings.extras.append(lost)
            missing = [table for table in missing if table != meant]
        else:
            findings.note(meant, name, message, lost)
    advice = " A CSV file holds one table: open the folder with all of them." if book.kind == "csv" else ""
    for table in missing:
        findings.error(table, file, f"There is no {word} named {table}.{advice}")


def _features(book: Book, grids: dict[str, Grid]) -> list[str]:
    if book.kind != "xlsx":
        kind = "CSV" if book.kind in ("folder", "csv") else book.kind
        return [f"its {kind} format (Freightplan saves xlsx)"]
    features = set(book.features)
    notes = {name_key(guide.header_note(column)) for sheet in SHEETS.values() for column in sheet.columns}
    if any(name_key(comment) not in notes for comment in book.comments):
        features.add("comments")
    if book.colours - {guide.REQUIRED_COLOUR, guide.OPTIONAL_COLOUR, guide.OWN_COLOUR}:
        features.add("cell colours")
    return [f"formulas in {table}" for table, grid in grids.items() if grid.has_formulas] + sorted(features)
