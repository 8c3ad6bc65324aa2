"""Papers as one PDF: those of one day, or those of the whole plan behind a page of contents."""

import os
from collections.abc import Sequence
from pathlib import Path

from solver.excel import look
from solver.excel.day_papers import day_papers
from solver.excel.dock import dock_papers
from solver.excel.paper_words import warning_lines
from solver.excel.pdf.document import WIDTH, Document, new_document
from solver.excel.pdf.pages import INNER, LEFT, MARGIN, MOST_LINES_ACROSS, RIGHT, Pages, draw_all
from solver.excel.soundness import faults_to_mark
from solver.plan.columns import horizon_name, period_name, plan_title
from solver.plan.plan import Plan
from solver.scenario.scenario import Scenario
from solver.scenario.schema import FORMAT_VERSION


def write_pdf(
    scenario: Scenario, plan: Plan, path: str | os.PathLike[str], period: int | None = None, by_choice: bool = False
) -> list[str]:
    """Gives warnings. Raises SaveError, and then any old file is untouched.

    A plan that breaks a rule is refused, unless that is `by_choice`: then every page says so.
    """
    faults = faults_to_mark(scenario, plan, path, by_choice)
    title, warnings = plan_title(scenario), []
    with new_document(Path(path), title) as document:
        if period is None:
            papers = [Pages(document, paper) for paper in dock_papers(scenario, plan, warning_lines(faults))]
            _draw_contents(document, title, horizon_name(scenario), papers, warning_lines(faults, faults))
        else:
            papers = [Pages(document, paper) for paper in day_papers(scenario, plan, period, faults)]
            if not papers:
                warnings.append(f"Nothing leaves or is loaded: {period_name(scenario, period)}.")
                document.add_page()
                document.show(warnings[0], LEFT, MARGIN + 20, 16, look.ACCENT, bold=True)
        draw_all(document, papers, title)
    return warnings + document.warnings()


def _draw_contents(document: Document, title: str, horizon: str, papers: Sequence[Pages], faults: list[str]) -> None:
    document.add_page()
    y = MARGIN + 30.0
    for line in document.wrap(title, True, INNER / 22 - 1)[:MOST_LINES_ACROSS]:
        y += 30
        document.show(line, LEFT, y, 22, look.ACCENT, bold=True)
    document.show(f"Papers for the dock  ·  {horizon}", LEFT, y + 26, 12, look.INK)
    y += 60
    document.rule(MARGIN, WIDTH - MARGIN, y, look.INK, 1)
    first = 2
    for paper in papers:
        last = first + len(paper.pages) - 1
        where = "none" if last < first else f"page {first}" if last == first else f"pages {first} to {last}"
        y += 30
        document.show(paper.paper.name, LEFT, y - 11, 12, look.INK, bold=True)
        document.show(where, RIGHT, y - 11, 12, look.INK, right=True)
        document.rule(MARGIN, WIDTH - MARGIN, y, look.RULE, 0.5)
        first = last + 1
    note = "Each site and each load list starts on a new page, so that the pages can be handed out singly."
    document.show(note, LEFT, y + 26, 9.5, look.MUTED)
    document.show(f"Freightplan, format version {FORMAT_VERSION}", LEFT, y + 42, 9.5, look.MUTED)
    y += 60
    for line in (line for fault in faults for line in document.wrap(fault, True, INNER / 10 - 1)):
        y += 14
        document.show(line, LEFT, y, 10, look.INK, bold=True)
