"""The plan workbook: sheets to read, sheets to print, and the format's flat tables."""

import os
from collections.abc import Mapping

import numpy as np
import pandas as pd

from solver.excel import look
from solver.excel.bulk import PlanBook
from solver.excel.dock import dock_papers
from solver.excel.overview_sheet import OVERVIEW, fill_overview
from solver.excel.paper_sheet import add_paper
from solver.excel.paper_words import warning_lines
from solver.excel.saving import safe_save
from solver.excel.soundness import BROKEN_RULES, fault_table, faults_to_mark
from solver.excel.table_sheet import add_items, add_table
from solver.excel.timeline_sheets import add_gantt, add_stock
from solver.plan.columns import plan_title
from solver.plan.plan import Plan
from solver.plan.reports import order_service
from solver.plan.sheets import plan_sheets
from solver.scenario.scenario import Scenario

SERVICE = "Service by order"
_STATUS_COLOURS = {"early": look.WARNING, "late": look.BAD, "partly unmet": look.BAD, "unmet": look.BAD}


def write_plan(
    scenario: Scenario,
    plan: Plan,
    path: str | os.PathLike[str],
    extra: Mapping[str, pd.DataFrame] | None = None,
    broken: int = 0,
    by_choice: bool = False,
) -> None:
    """`extra` holds further tables, such as an analysis. Raises SaveError, and then any old file is untouched.

    Somebody else's plan may be written though it breaks rules, if `broken` says how often. It gets no papers.
    One that the planner has kept `by_choice` gets them, marked, and a list of the rules that it breaks.
    """
    faults = [] if broken else faults_to_mark(scenario, plan, path, by_choice)
    if faults:
        broken, extra = len(faults), {BROKEN_RULES: fault_table(scenario, plan, faults), **(extra or {})}
    title = plan_title(scenario)
    with safe_save(path) as temporary:
        book = PlanBook()
        book.workbook.set_properties({"title": "".join(filter(str.isprintable, title))[:255]})
        book.workbook.set_custom_property("Freightplan format version", scenario.version)
        overview = book.add_sheet(OVERVIEW)
        add_gantt(book, scenario, plan, title)
        if scenario.warehouses and not scenario.unlimited_stock:
            add_stock(book, scenario, plan, title)
        add_table(book, SERVICE, _service(scenario, plan), title, {"Status": _STATUS_COLOURS})
        for paper in () if broken and not faults else dock_papers(scenario, plan, warning_lines(faults)):
            add_paper(book, paper, title)
        sheets = plan_sheets(scenario, plan, breaks_rules=bool(broken))
        add_items(book, "Summary", sheets.pop("Summary"), title)
        for name, table in [*sheets.items(), *(extra or {}).items()]:
            add_table(book, name, table, title)
        fill_overview(book, overview, scenario, plan, title, broken)
        book.save(temporary)


def _service(scenario: Scenario, plan: Plan) -> pd.DataFrame:
    """By retailer and due date, without the columns that would say nothing, or the same thing twice."""
    lines = scenario.order_lines
    table = order_service(scenario, plan).iloc[np.lexsort((lines["row"], lines["due"], lines["retailer"]))]
    optional = ("Order", "From stock", "Early", "Late", "Unmet", "Periods early", "Periods late")
    unused = [column for column in optional if not table[column].astype(bool).any()]
    if scenario.start_date:
        unused += ["Period", "First delivery", "Last delivery"]
    names = {"Period": "Due period", "First delivery date": "First delivery", "Last delivery date": "Last delivery"}
    return table.drop(columns=unused).rename(columns=names)
