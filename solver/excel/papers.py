"""The papers for the dock as one PDF: a page of contents, then departures, arrivals and load lists."""

import os
from collections.abc import Sequence

import numpy as np

from solver.excel import look
from solver.excel.bulk import Cells
from solver.excel.dock import dock_papers
from solver.excel.paper import ACROSS, Field, Page, Paper, Row, paginate, share_width
from solver.excel.pdf.document import HEIGHT, WIDTH, Bookmark, Document, Text, colour
from solver.excel.saving import safe_save
from solver.excel.soundness import require_sound
from solver.plan.columns import horizon_name, plan_title
from solver.plan.plan import Plan
from solver.scenario.scenario import Scenario
from solver.scenario.schema import FORMAT_VERSION

MARGIN, PADDING, LEADING = 40, 4, 1.3
TOP, BOTTOM, INNER = HEIGHT - MARGIN, 58, WIDTH - 2 * MARGIN
MOST_LINES = 12  # of one cell, so that a row always fits a page
_SIZE = {Row.TITLE: 16, Row.NOTE: 11, Row.HEADER: 9, Row.BAND: 10.5, Row.LINE: 9.5, Row.TOTAL: 9.5, Row.SIGNATURE: 9}
_HEIGHT = {Row.TITLE: 28, Row.NOTE: 17, Row.HEADER: 24, Row.BAND: 20, Row.LINE: 16, Row.TOTAL: 18, Row.SIGNATURE: 32}
_BOLD = (Row.TITLE, Row.HEADER, Row.BAND, Row.TOTAL)
_INK, _MUTED, _RULE, _PALE, _ACCENT = map(colour, (look.INK, look.MUTED, look.RULE, look.PALE, look.ACCENT))
_COLOUR = {Row.TITLE: _ACCENT, Row.SIGNATURE: _MUTED}


def write_pdf(scenario: Scenario, plan: Plan, path: str | os.PathLike[str]) -> None:
    """Raises SaveError, and then any old file is untouched."""
    require_sound(scenario, plan, path)
    title = plan_title(scenario)
    with safe_save(path) as temporary, temporary.open("wb") as file:
        document = Document(file)
        layouts = [_Layout(document, paper) for paper in dock_papers(scenario, plan)]
        total = 1 + sum(len(layout.pages) for layout in layouts)
        label = document.wrap(title, False, INNER / 8 * 0.7)[0]

        def add_page(operators: str, number: int) -> None:
            folio = document.text(f"Page {number} of {total}")
            footer = _show(label, MARGIN + PADDING, 36, 8) + _show(folio, WIDTH - MARGIN - PADDING, 36, 8, right=True)
            document.add_page(f"{operators}{_MUTED} rg\n{footer}")

        add_page(_contents(document, title, horizon_name(scenario), layouts), 1)
        bookmarks, done = [], 1
        for layout in layouts:
            if layout.pages:
                bookmarks.append(Bookmark(layout.paper.name, done, []))
            for page in layout.pages:
                if page.number == 1:
                    bookmarks[-1].children.append(Bookmark(layout.paper.cells[page.rows[0], 0], done, []))
                done += 1
                add_page(layout.draw(page), done)
        document.finish({"Title": title, "Creator": "Freightplan", "FormatVersion": str(FORMAT_VERSION)}, bookmarks)


def _show(text: Text, x: float, y: float, size: float, *, right: bool = False) -> str:
    return f"BT {size} 0 0 {size} {x - right * text.width * size:.1f} {y:.1f} Tm{text.operators} ET\n"


def _rule(y: float, shade: str, weight: float) -> str:
    return f"{shade} RG {weight} w {MARGIN} {y:.1f} m {WIDTH - MARGIN} {y:.1f} l S\n"


def _contents(document: Document, title: str, horizon: str, layouts: Sequence["_Layout"]) -> str:
    left, y, out = MARGIN + PADDING, TOP - 30.0, [f"{_ACCENT} rg\n"]
    for line in document.wrap(title, True, INNER / 22 - 1)[:MOST_LINES]:
        y -= 30
        out.append(_show(line, left, y, 22))
    out += [f"{_INK} rg\n", _show(document.text(f"Papers for the dock  ·  {horizon}"), left, y - 26, 12)]
    y -= 60
    out.append(_rule(y, _INK, 1))
    first = 2
    for layout in layouts:
        last = first + len(layout.pages) - 1
        where = "none" if last < first else f"page {first}" if last == first else f"pages {first} to {last}"
        y -= 30
        out.append(_show(document.text(layout.paper.name, True), left, y + 11, 12))
        out += [_show(document.text(where), WIDTH - left, y + 11, 12, right=True), _rule(y, _RULE, 0.5)]
        first = last + 1
    note = "Each site and each load list starts on a new page, so that the pages can be handed out singly."
    out += [f"{_MUTED} rg\n", _show(document.text(note), left, y - 26, 9.5)]
    out.append(_show(document.text(f"Freightplan, format version {FORMAT_VERSION}"), left, y - 42, 9.5))
    return "".join(out)


class _Layout:
    """A paper, measured and broken into pages."""

    def __init__(self, document: Document, paper: Paper) -> None:
        self.document, self.paper = document, paper
        self.kinds = [Row(kind) for kind in range(len(Row))]
        columns = [self._distinct(field, cells) for field, cells in zip(paper.fields, paper.cells.T, strict=True)]
        wanted = [
            max([40, *(self._width(text, kind) for text, kind in texts if kind not in ACROSS)]) + 3 * PADDING
            for texts, _ in columns
        ]
        widths = share_width(paper.fields, wanted, INNER)
        widths *= INNER / widths.sum()
        self.edges = (MARGIN + np.append(0, np.cumsum(widths))).tolist()
        self.cells = np.empty(paper.cells.shape, object)
        lines = np.ones(len(paper.kinds))
        for index, (texts, choice) in enumerate(columns):
            placed = [self._place(text, kind, index) for text, kind in texts]
            self.cells[:, index] = np.array([operators for operators, _ in placed], object)[choice]
            lines = np.maximum(lines, np.array([count for _, count in placed])[choice])
        size, height = (np.array([table[kind] for kind in Row])[paper.kinds] for table in (_SIZE, _HEIGHT))
        self.heights = height + (lines - 1) * size * LEADING
        self.pages = list(paginate(paper.kinds, self.heights, TOP - BOTTOM))

    def _distinct(self, field: Field, column: Sequence[object]) -> tuple[list[tuple[str, Row]], np.ndarray]:
        """Each text in each kind of row is set only once."""
        cells = Cells.of(column)
        shown = f",.{field.places}f"
        up = 1 + 1e-14  # a half rounds up, as on the sheets
        texts = [format(value * up, shown) if isinstance(value, float) else value or "" for value in cells.values]
        pairs, choice = np.unique(cells.choice * len(Row) + self.paper.kinds, return_inverse=True)
        return [(texts[pair // len(Row)], self.kinds[pair % len(Row)]) for pair in pairs.tolist()], choice

    def _width(self, text: str, kind: Row) -> float:
        return self.document.text(text, kind in _BOLD).width * _SIZE[kind]

    def _place(self, text: str, kind: Row, index: int) -> tuple[str, int]:
        """The operators that draw a cell of a row whose top is at 0, and the number of its lines."""
        left, right, size = self.edges[index] + PADDING, self.edges[index + 1] - PADDING, _SIZE[kind]
        field = self.paper.fields[index]
        if field.by_hand and kind == Row.LINE:
            return f"{_MUTED} RG 0.5 w {left:.1f} -14 {right - left:.1f} 12 re S\n", 1
        if not text:
            return "", 1
        if kind in ACROSS:
            right = WIDTH - MARGIN - PADDING - (60 if kind == Row.TITLE else 0)
        lines = self.document.wrap(text, kind in _BOLD, (right - left) / size)
        if len(lines) > MOST_LINES:
            lines = [*lines[: MOST_LINES - 1], self.document.text("…")]
        baseline = -_HEIGHT[kind] / 2 - size * 0.35 - (4 if kind in (Row.HEADER, Row.SIGNATURE) else 0)
        number = field.places is not None
        x = right - PADDING if number else left
        shown = (_show(line, x, baseline - at * size * LEADING, size, right=number) for at, line in enumerate(lines))
        return "".join(shown), len(lines)

    def draw(self, page: Page) -> str:
        out, y = [], float(TOP)
        if page.of > 1:
            sheet = self.document.text(f"Sheet {page.number} of {page.of}")
            out += [f"{_INK} rg\n", _show(sheet, WIDTH - MARGIN - PADDING, TOP - 19.6, 9.5, right=True)]
        rows = page.rows
        for kind, height, cells in zip(
            self.paper.kinds[rows].tolist(), self.heights[rows].tolist(), self.cells[rows].tolist(), strict=True
        ):
            if kind == Row.BAND:
                out.append(f"{_PALE} rg {MARGIN} {y - height:.1f} {INNER} {height - 1:.1f} re f\n")
            out.append(f"q 1 0 0 1 0 {y:.1f} cm {_COLOUR.get(kind, _INK)} rg\n{''.join(cells)}Q\n")
            y -= height
            if kind in (Row.HEADER, Row.LINE):
                out.append(_rule(y, _RULE, 0.4) if kind == Row.LINE else _rule(y, _INK, 1))
        return "".join(out)
