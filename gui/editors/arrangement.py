"""Which rows are shown, and in what order. Each distinct value is judged once, which keeps long tables quick."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, field
from datetime import date
from itertools import chain
from typing import Any

from gui.editors.values import is_number, shown_text
from solver.scenario.names import name_key
from solver.scenario.tables import Cell


@dataclass
class Arrangement:
    sort: tuple[int, bool] | None = None  # the column, and whether it descends
    phrases: list[str] = field(default_factory=list)  # each must be somewhere in the row
    only: dict[int, str] = field(default_factory=dict)  # a column's whole text

    @property
    def is_filtered(self) -> bool:
        return bool(self.phrases or self.only)

    @property
    def is_active(self) -> bool:
        return self.is_filtered or self.sort is not None

    def order(self, rows: list[list[Cell]]) -> Sequence[int]:
        order: Sequence[int] = range(len(rows))
        width = len(rows[0]) if rows else 0  # an undo can take away the column that was sorted or filtered by
        for hits in cells_holding(rows, self.phrases) if self.phrases else ():
            order = [row for row in order if not hits.isdisjoint(rows[row])]
        for column, key in self.only.items():
            if column < width:
                same = {cell for cell in {row[column] for row in rows} if name_key(shown_text(cell)) == key}
                order = [row for row in order if rows[row][column] in same]
        if self.sort and self.sort[0] < width:
            column, descending = self.sort
            cells = sorted({row[column] for row in rows} - {None}, key=rank, reverse=descending)
            place = {cell: at for at, cell in enumerate([*cells, None])}
            order = sorted(order, key=lambda row: place[rows[row][column]])
        return order


def cells_holding(rows: list[list[Cell]], phrases: list[str]) -> list[set[Cell]]:
    texts = {cell: name_key(shown_text(cell)) for cell in set(chain.from_iterable(rows))}
    return [{cell for cell, text in texts.items() if phrase in text} for phrase in phrases]


def rank(cell: Any) -> tuple[int, Any]:
    """Numbers, then dates, then text with Shop 2 before Shop 10."""
    if is_number(cell):
        return 0, cell
    if isinstance(cell, date):
        return 1, cell.toordinal()
    return 2, re.sub(r"\d+", lambda digits: digits[0].zfill(20), name_key(cell))
