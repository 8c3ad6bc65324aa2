"""The hours within a timeline's periods, and the bar of a round on them."""

import math
from dataclasses import dataclass

import numpy as np
from PySide6.QtCore import QLineF, QRectF, Qt
from PySide6.QtGui import QPainter, QPen

from gui.views.theme import CENTRE, GREY, Theme, draw_mark, draw_text, series_shape
from solver.scenario.scenario import Floats

LATEST_HOUR = 30  # one round of several days must not squeeze all the others
LEAST_HOURS = 4


@dataclass(frozen=True)
class Hours:
    """The part of the day that each period shows."""

    first: int
    last: int

    @classmethod
    def spanning(cls, minutes: Floats) -> "Hours | None":
        known = minutes[np.isfinite(minutes)] / 60
        if not len(known):
            return None
        first = min(math.floor(known.min()), LATEST_HOUR - LEAST_HOURS)
        return cls(first, min(max(math.ceil(known.max()), first + LEAST_HOURS), LATEST_HOUR))

    def x(self, minutes: float, cell: QRectF) -> float:
        share = (minutes / 60 - self.first) / (self.last - self.first)
        return cell.left() + 3 + min(max(share, 0), 1) * (cell.width() - 6)

    def ticks(self, painter: QPainter, cell: QRectF) -> list[tuple[float, str]]:
        """(x, words) for as many hours as there is room for."""
        room, advance = cell.width() / (self.last - self.first), painter.fontMetrics().horizontalAdvance
        form = "{:02}:00" if room > advance("00:00") * 1.7 else "{:02}"
        step = next((step for step in (1, 2, 3, 4, 6, 12) if step * room > advance("00") * 1.6), 0)
        hours = [hour for hour in range(self.first, self.last + 1) if step and not hour % step]
        return [(self.x(60 * hour, cell), form.format(hour % 24)) for hour in hours]

    def draw_grid(self, painter: QPainter, cell: QRectF, theme: Theme) -> None:
        painter.setPen(QPen(theme.line, 0, Qt.PenStyle.DotLine))
        painter.drawLines([QLineF(x, cell.top(), x, cell.bottom()) for x, _ in self.ticks(painter, cell)])
        painter.fillRect(QRectF(cell.right() - 1, cell.top(), 1, cell.height()), theme.tint(GREY, 0.6))

    def draw_axis(self, painter: QPainter, cell: QRectF, theme: Theme) -> None:
        for x, words in self.ticks(painter, cell):
            width = painter.fontMetrics().horizontalAdvance(words)
            if x + width / 2 < cell.right():  # at the seam, the next day's first hour has the place
                left = max(x - width / 2, cell.left() + 2)
                draw_text(painter, QRectF(left, cell.top(), width + 1, cell.height()), words, theme.muted, CENTRE)
        painter.fillRect(QRectF(cell.right() - 1, cell.top(), 1, cell.height()), theme.tint(GREY, 0.6))


@dataclass(frozen=True)
class RoundBar:
    vehicle: int
    span: tuple[float, float]  # minutes after midnight
    calls: list[tuple[float, float]]  # from arriving to leaving
    fill: float
    firm: bool
    captions: tuple[str, ...]  # the fullest first

    def draw(self, painter: QPainter, cell: QRectF, hours: Hours, theme: Theme) -> None:
        colour, (left, right) = theme.hue(self.vehicle), (hours.x(minutes, cell) for minutes in self.span)
        bar = QRectF(min(left, cell.right() - 8), cell.top() + 1.5, max(right - left, 5), cell.height() - 3)
        painter.setPen(QPen(theme.muted, 1.6) if self.firm else Qt.PenStyle.NoPen)
        painter.setBrush(theme.tint(self.vehicle, 0.26))
        painter.drawRoundedRect(bar, 2, 2)
        painter.fillRect(QRectF(bar.left(), bar.bottom() - 2.5, bar.width() * min(self.fill, 1), 2.5), colour)
        for call in self.calls if bar.width() > 3 * len(self.calls) else ():
            arrives, leaves = (hours.x(minutes, cell) for minutes in call)
            painter.fillRect(QRectF(arrives - 0.5, bar.top(), max(leaves - arrives, 1.5), 3.5), theme.muted)
        # The words go in the bar, or else beside it, or else across it.
        spaces = (bar.left(), bar.right()), (bar.right(), cell.right()), (cell.left(), bar.left())
        for words in self.captions:
            width = painter.fontMetrics().horizontalAdvance(words) + 15
            starts = [start if start >= bar.left() else end - width for start, end in spaces if end - start >= width]
            if words == self.captions[-1] and width <= cell.width():
                starts.append(min(bar.left(), cell.right() - width))
            if starts:
                draw_mark(painter, series_shape(self.vehicle), starts[0] + 6.5, bar.center().y(), 3.2, colour)
                draw_text(painter, QRectF(starts[0] + 12, bar.top(), width - 14, bar.height()), words, theme.text)
                return
