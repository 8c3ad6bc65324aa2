"""A paper as rows of cells, and how those fall onto pages. The sheets and the PDF both draw from this."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from enum import IntEnum
from typing import Any

import numpy as np

from solver.scenario.scenario import Floats, Ints


class Row(IntEnum):
    """In the order in which they are printed. All but HEADER, LINE and TOTAL are one text across the page."""

    TITLE = 0  # starts a document, on a new page
    WARNING = 1
    NOTE = 2
    HEADER = 3
    BAND = 4  # starts a block within the document: a day, or a stop
    LINE = 5
    TOTAL = 6
    SIGNATURE = 7


ACROSS = (Row.TITLE, Row.WARNING, Row.NOTE, Row.BAND, Row.SIGNATURE)


@dataclass(frozen=True)
class Field:
    label: str
    places: int | None = None  # decimal places of a number; None for text
    by_hand: bool = False  # left empty, for a tick or a time
    to_sign: bool = False  # by hand, with room for a signature
    is_headed: bool = False  # the first line of each cell is bold


@dataclass(frozen=True)
class Paper:
    name: str
    fields: Sequence[Field]
    kinds: Ints  # a Row for each row
    cells: Any  # [row, field], None where empty


Rows = list[tuple[Row, list[Any]]]  # a row's last cells may be left out


def head(title: str, warnings: Sequence[str], notes: Sequence[str]) -> Rows:
    rows: Rows = [(Row.TITLE, [title]), *((Row.WARNING, [text]) for text in warnings)]
    return [*rows, *((Row.NOTE, [text]) for text in notes), (Row.HEADER, [])]


def paper_of(name: str, fields: Sequence[Field], rows: Rows) -> Paper:
    """For a short paper, written row by row."""
    cells = np.full((len(rows), len(fields)), None, object)
    for at, (kind, values) in enumerate(rows):
        values = [field.label for field in fields] if kind == Row.HEADER else values
        cells[at, : len(values)] = values
    return Paper(name, fields, np.array([kind for kind, _ in rows], np.int64), cells)


class PaperDraft:
    """Collects a long paper's rows, all those of one kind at a time, and sorts them into documents and blocks."""

    def __init__(self, name: str, fields: Sequence[Field], warnings: Sequence[str] = ()) -> None:
        self.name, self.fields, self.warnings = name, fields, warnings
        self._keys: list[Ints] = []
        self._cells: list[Any] = []

    def add(self, kind: Row, document: Ints, block: Ints | int, columns: Mapping[str, Any]) -> None:
        """Columns that the paper has no field for are left out."""
        self._keys.append(np.stack(np.broadcast_arrays(int(kind), block, document)))
        cells = np.full((len(document), len(self.fields)), None, object)
        for index, field in enumerate(self.fields):
            cells[:, index] = columns.get(field.label)
        self._cells.append(cells)

    def across(self, kind: Row, document: Ints, block: Ints | int, texts: Any) -> None:
        self.add(kind, document, block, {self.fields[0].label: texts})

    def head(self, document: Ints, titles: Sequence[str], *notes: Sequence[str]) -> None:
        self.across(Row.TITLE, document, -1, titles)
        for warning in self.warnings:
            self.across(Row.WARNING, document, -1, warning)
        for note in notes:
            self.across(Row.NOTE, document, -1, note)
        self.add(Row.HEADER, document, -1, {field.label: field.label for field in self.fields})

    def paper(self) -> Paper:
        keys = np.concatenate(self._keys, axis=1)
        order = np.lexsort(keys)
        return Paper(self.name, self.fields, keys[0, order], np.concatenate(self._cells)[order])


def share_width(fields: Sequence[Field], wanted: Sequence[float], total: float) -> Floats:
    """Numbers get what they want. Text shares out what is over, or else the widest columns give way and wrap."""
    widths = np.array(wanted, float)
    text = np.array([field.places is None and not field.by_hand for field in fields])
    room = max(total - widths[~text].sum(), total / 3)
    if widths[text].sum() <= room:
        widths[text] *= room / widths[text].sum()
    else:
        rising = np.sort(widths[text])
        widest = ((room - (np.cumsum(rising) - rising)) / np.arange(len(rising), 0, -1)).max()
        widths[text] = np.minimum(widths[text], widest)
    return widths


@dataclass(frozen=True)
class Page:
    rows: list[int]
    number: int  # within its document, from 1
    of: int


def paginate(kinds: Ints, heights: Floats, room: float) -> Iterator[Page]:
    """A further page of a document repeats its title, warnings, header and band.

    A short block is never split. No band ends a page, and no total starts one.
    """
    kind, height = kinds.tolist(), heights.tolist()
    may_break = (kinds == Row.BAND) | (kinds == Row.LINE)
    may_break[1:] &= (kinds[:-1] >= Row.LINE) | ((kinds[:-1] == Row.BAND) & (kinds[1:] == Row.BAND))
    block = np.cumsum((kinds == Row.BAND) | (kinds == Row.TITLE))
    may_break &= (kinds == Row.BAND) | (np.bincount(block, heights)[block] > room / 3)
    starts = np.flatnonzero(may_break | (kinds == Row.TITLE))
    tall = np.add.reduceat(heights, starts).tolist() if len(starts) else []
    bands = np.maximum.accumulate(np.where(kinds == Row.BAND, np.arange(len(kinds)), 0)).tolist()
    pages: list[list[int]] = []
    repeated: list[int] = []
    used = 0.0
    for start, end, needed in zip(starts.tolist(), [*starts[1:].tolist(), len(kind)], tall, strict=False):
        if kind[start] == Row.TITLE:
            yield from _numbered(pages)
            repeated = [row for row in range(start, end) if kind[row] in (Row.TITLE, Row.WARNING, Row.HEADER)]
            pages, used = [[]], 0.0
        elif used + needed > room:
            pages.append(repeated + [bands[start]] * (repeated[0] < bands[start] < start))
            used = sum(height[row] for row in pages[-1])
        pages[-1].extend(range(start, end))
        used += needed
    yield from _numbered(pages)


def _numbered(pages: list[list[int]]) -> Iterator[Page]:
    return (Page(rows, number, len(pages)) for number, rows in enumerate(pages, 1))
