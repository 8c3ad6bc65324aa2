"""A paper, measured, broken into pages and drawn."""

from collections.abc import Sequence
from itertools import accumulate
from typing import NamedTuple

import numpy as np

from solver.excel import look
from solver.excel.bulk import Cells
from solver.excel.paper import ACROSS, Field, Page, Paper, Row, paginate, share_width
from solver.excel.pdf.document import HEIGHT, WIDTH, Document
from solver.scenario.digits import half_up

MARGIN, PADDING, LEADING = 40, 4, 1.25
LEFT, RIGHT, INNER, ROOM = MARGIN + PADDING, WIDTH - MARGIN - PADDING, WIDTH - 2 * MARGIN, HEIGHT - MARGIN - 58
MOST_LINES = 40  # of one cell, so that a row always fits a page
MOST_LINES_ACROSS = 12
_SIZE = {Row.TITLE: 16, Row.NOTE: 10.5, Row.HEADER: 9, Row.BAND: 10.5, Row.SIGNATURE: 9}
_HEIGHT = {Row.TITLE: 28, Row.NOTE: 16, Row.HEADER: 24, Row.BAND: 20, Row.TOTAL: 18, Row.SIGNATURE: 32}
_SIZE, _HEIGHT = dict.fromkeys(Row, 9.5) | _SIZE, dict.fromkeys(Row, 16) | _HEIGHT
_BOLD = (Row.TITLE, Row.WARNING, Row.HEADER, Row.BAND, Row.TOTAL)
_COLOUR = {Row.TITLE: look.ACCENT, Row.SIGNATURE: look.MUTED}
_SHADE = {Row.BAND: look.PALE, Row.WARNING: look.BAD}


class _Line(NamedTuple):
    text: str
    x: float
    below: float  # its baseline, from the top of its row
    bold: bool
    right: bool


class Pages:
    def __init__(self, document: Document, paper: Paper) -> None:
        self.document, self.paper = document, paper
        columns = [self._distinct(field, cells) for field, cells in zip(paper.fields, paper.cells.T, strict=True)]
        wanted = [self._wanted(field, texts) for field, (texts, _) in zip(paper.fields, columns, strict=True)]
        widths = share_width(paper.fields, wanted, INNER)
        widths *= INNER / widths.sum()
        self.edges = (MARGIN + np.append(0, np.cumsum(widths))).tolist()
        self.cells = np.empty(paper.cells.shape, object)
        lines = np.ones(len(paper.kinds))
        for index, (texts, choice) in enumerate(columns):
            placed = np.fromiter((self._place(text, kind, index) for text, kind in texts), object)
            self.cells[:, index] = placed[choice]
            lines = np.maximum(lines, np.array([len(each) for each in placed])[choice])
        if any(field.to_sign for field in paper.fields):
            lines = np.maximum(lines, 2.2 * (paper.kinds == Row.LINE))
        size, height = (np.array([table[kind] for kind in Row])[paper.kinds] for table in (_SIZE, _HEIGHT))
        self.heights = height + (lines - 1) * size * LEADING
        self.pages = list(paginate(paper.kinds, self.heights, ROOM))

    def _distinct(self, field: Field, column: Sequence[object]) -> tuple[list[tuple[str, Row]], np.ndarray]:
        """Each text in each kind of row is measured only once."""
        cells, kinds = Cells.of(column), list(Row)
        places = field.places or 0
        texts = [
            f"{half_up(value, places):,.{places}f}" if isinstance(value, float) else value or ""
            for value in cells.values
        ]
        pairs, choice = np.unique(cells.choice * len(Row) + self.paper.kinds, return_inverse=True)
        return [(texts[pair // len(Row)], kinds[pair % len(Row)]) for pair in pairs.tolist()], choice

    def _wanted(self, field: Field, texts: list[tuple[str, Row]]) -> float:
        widths = (
            self.document.width(line, kind in _BOLD or field.is_headed) * _SIZE[kind]
            for text, kind in texts
            if kind not in ACROSS
            for line in text.split("\n")
        )
        return max([100 if field.to_sign else 12, *widths]) + 3 * PADDING

    def _place(self, text: str, kind: Row, index: int) -> list[_Line]:
        left, right, size = self.edges[index] + PADDING, self.edges[index + 1] - PADDING, _SIZE[kind]
        field = self.paper.fields[index]
        if kind in ACROSS:
            right = RIGHT - {Row.TITLE: 60, Row.BAND: 45}.get(kind, 0)  # room for the sheet's number, or "continued"
        lines: list[tuple[str, bool]] = []
        for part in text.split("\n") if text else ():
            bold = kind in _BOLD or (field.is_headed and kind == Row.LINE and not lines)
            lines += [(line, bold) for line in self.document.wrap(part, bold, (right - left) / size)]
        if len(lines) > (most := MOST_LINES_ACROSS if kind in ACROSS else MOST_LINES):
            lines[most - 1 :] = [("…", False)]
        baseline = _HEIGHT[kind] / 2 + size * 0.35 + (4 if kind in (Row.HEADER, Row.SIGNATURE) else 0)
        number = field.places is not None and kind not in ACROSS
        x = right - PADDING if number else left
        return [_Line(line, x, baseline + at * size * LEADING, bold, number) for at, (line, bold) in enumerate(lines)]

    def title(self, page: Page) -> str:
        return self.paper.cells[page.rows[0], 0]

    def draw(self, page: Page) -> None:
        """Each kind of mark for the whole page in turn, as fpdf2 takes long to change its pen."""
        document, rows = self.document, page.rows
        kinds, heights = self.paper.kinds[rows].tolist(), self.heights[rows].tolist()
        placed = list(zip(kinds, accumulate(heights, initial=float(MARGIN)), heights, strict=False))
        for kind, y, height in placed:
            if kind in _SHADE:
                gap = kind == Row.BAND
                document.box(MARGIN, y + gap, INNER, height - gap, _SHADE[kind], filled=True)
        for row, (kind, y, _), cells in zip(rows, placed, self.cells[rows].tolist(), strict=True):
            if kind == Row.BAND and row != rows[-1] and row + 1 not in rows:
                document.show("continued", RIGHT, y + 13.5, 9, look.MUTED, right=True)
            size, colour = _SIZE[kind], _COLOUR.get(kind, look.INK)
            for lines in cells:
                for text, x, below, bold, right in lines:
                    document.show(text, x, y + below, size, colour, bold=bold, right=right)
        records = [(y, height) for kind, y, height in placed if kind == Row.LINE]
        for at, field in enumerate(self.paper.fields):
            left, width = self.edges[at] + PADDING, self.edges[at + 1] - self.edges[at] - 2 * PADDING
            for y, height in records if field.by_hand else ():
                document.box(left, y + 2, width, height - 4 if field.to_sign else 12, look.MUTED)
        for y, height in records:
            document.rule(MARGIN, WIDTH - MARGIN, y + height, look.RULE, 0.4)
        for y in (y + height for kind, y, height in placed if kind == Row.HEADER):
            document.rule(MARGIN, WIDTH - MARGIN, y, look.INK, 1)
        if page.of > 1:
            document.show(f"Sheet {page.number} of {page.of}", RIGHT, MARGIN + 19.6, 9.5, look.INK, right=True)


def draw_all(document: Document, papers: Sequence[Pages], footer: str) -> None:
    """After any pages that the document has, with a bookmark for each paper and for each title within it."""
    total = document.pdf.page + sum(len(paper.pages) for paper in papers)
    label = document.wrap(footer, False, INNER / 8 * 0.8)[0]

    def add_footer() -> None:
        document.show(label, LEFT, HEIGHT - 36, 8, look.MUTED)
        document.show(f"Page {document.pdf.page} of {total}", RIGHT, HEIGHT - 36, 8, look.MUTED, right=True)

    if document.pdf.page:
        add_footer()
    section = ""
    for paper in papers:
        for page in paper.pages:
            document.add_page()
            if paper.paper.name != section:
                document.bookmark(section := paper.paper.name)
            if page.number == 1:
                document.bookmark(paper.title(page), 1)
            paper.draw(page)
            add_footer()
