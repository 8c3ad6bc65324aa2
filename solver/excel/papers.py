"""The papers for the dock as one PDF: a page of contents, then departures, arrivals and load lists."""

import os
from collections.abc import Sequence
from pathlib import Path

from solver.excel import look
from solver.excel.dock import dock_papers
from solver.excel.pdf.document import WIDTH, Document, new_document
from solver.excel.pdf.pages import INNER, LEFT, MARGIN, MOST_LINES_ACROSS, RIGHT, Pages, draw_all
from solver.excel.soundness import require_sound
from solver.plan.columns import horizon_name, plan_title
from solver.plan.plan import Plan
from solver.scenario.scenario import Scenario
from solver.scenario.schema import FORMAT_VERSION


def write_pdf(scenario: Scenario, plan: Plan, path: str | os.PathLike[str]) -> list[str]:
    """Gives warnings. Raises SaveError, and then any old file is untouched."""
    require_sound(scenario, plan, path)
    title = plan_title(scenario)
    with new_document(Path(path), title) as document:
        papers = [Pages(document, paper) for paper in dock_papers(scenario, plan)]
        _draw_contents(document, title, horizon_name(scenario), papers)
        draw_all(document, papers, title)
    return document.warnings()


def _draw_contents(document: Document, title: str, horizon: str, papers: Sequence[Pages]) -> None:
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
