"""Rounds as loops with numbered stops, and consignments as dotted lines."""

from itertools import cycle, pairwise

import numpy as np
from PySide6.QtCore import QLineF, QPointF, Qt
from PySide6.QtGui import QColor, QPainter, QPen

from gui.views.flows import Flows, Tour, hues_of
from gui.views.map_view import Labels
from gui.views.theme import GREY, Theme, draw_mark
from solver.scenario.scenario import Floats

# A round's colour tells it from the day's other rounds, and its dashes tell its vehicle.
DASHES = ((), (4, 1.5), (5, 1.5, 1, 1.5), (2, 1.5), (9, 2), (5, 1.2, 1, 1.2, 1, 1.2))
DOTS = (1, 2.5)
CARRIER_SHAPES = ("diamond", "down", "cross", "left")  # none of which is a site's
MOST_BOLD, MOST_NUMBERED = 60, 150  # rounds, and stops; more would be a blur
REACH = 6  # pixels within which a click is on a line


def line_pen(colour: QColor, width: float, dashes: tuple[float, ...] = ()) -> QPen:
    pen = QPen(colour, width, Qt.PenStyle.SolidLine, Qt.PenCapStyle.FlatCap)
    if dashes:
        pen.setDashPattern(list(dashes))
    return pen


def draw_arrow(painter: QPainter, line: QLineF, size: float, colour: QColor) -> None:
    if line.length() > 44:
        painter.save()
        painter.translate(line.pointAt(0.58))
        painter.rotate(-line.angle())
        draw_mark(painter, "right", 0, 0, size, colour)
        painter.restore()


def path_lines(points: Floats, path: tuple[int, ...]) -> list[QLineF]:
    """Sites without coordinates are passed over."""
    spots = points[list(path)]
    return [QLineF(*start, *end) for start, end in pairwise(spots[np.isfinite(spots[:, 0])].tolist())]


class TourLines:
    def __init__(self, flows: Flows) -> None:
        self.tours, scenario = flows.tours, flows.scenario
        vehicles = sorted({terms.vehicle for terms in scenario.rounds})
        self._dashes = {vehicle: DASHES[at % len(DASHES)] for at, vehicle in enumerate(vehicles)}
        self.shapes = dict(zip(scenario.carriers, cycle(CARRIER_SHAPES)))
        self._rounds = [tour for tour in self.tours if tour.is_round]
        self._hue = hues_of(self.tours)
        legs = [(*leg, tour.dispatch) for tour in self.tours for leg in pairwise(tour.path)]
        self._legs = np.array(legs, int).reshape(-1, 3)

    def hue(self, tour: Tour) -> int:
        return self._hue.get(tour.dispatch, GREY)

    def dashes(self, vehicle: int) -> tuple[float, ...]:
        return self._dashes.get(vehicle, DOTS)

    def dispatch_at(self, points: Floats, point: QPointF) -> int:
        start, step = points[self._legs[:, 0]] - point.toTuple(), points[self._legs[:, 1]] - points[self._legs[:, 0]]
        along = np.clip(-(start * step).sum(axis=1) / np.maximum((step**2).sum(axis=1), 1e-9), 0, 1)
        distance = np.nan_to_num(np.hypot(*(start + along[:, None] * step).T), nan=np.inf)
        return int(self._legs[distance.argmin(), 2]) if distance.min(initial=np.inf) < REACH else -1

    def draw(self, painter: QPainter, points: Floats, singled: list[Tour] | None, theme: Theme) -> None:
        """If some are `singled` out, the rest fade."""
        bold = self.tours if singled is None else singled
        is_crowded = sum(tour.is_round for tour in bold) > MOST_BOLD
        for tour in self.tours if is_crowded or singled is not None else ():
            painter.setRenderHint(QPainter.RenderHint.Antialiasing, len(self._rounds) <= MOST_BOLD)
            painter.setPen(QPen(theme.tint(self.hue(tour), 0.55 if singled is None else 0.3), 0))
            painter.drawLines(path_lines(points, tour.path))
        painter.setRenderHint(QPainter.RenderHint.Antialiasing)
        for tour in () if is_crowded else reversed(bold):
            colour, lines = theme.hue(self.hue(tour)), path_lines(points, tour.path)
            width = (2.2 if tour.is_round else 1.4) + (singled is not None)
            for line in lines:
                painter.setPen(line_pen(colour, width, self.dashes(tour.route.vehicle)))
                painter.drawLine(line)
                if tour.is_round:
                    draw_arrow(painter, line, 2.2 + width, colour)
                else:
                    spot = line.pointAt(max(0.5, 1 - 18 / max(line.length(), 1)))
                    draw_mark(painter, self.shapes[tour.route.vehicle], spot.x(), spot.y(), 4, colour)

    def number_stops(self, labels: Labels, points: Floats, singled: list[Tour] | None, theme: Theme) -> None:
        rounds = [tour for tour in (self.tours if singled is None else singled) if tour.is_round]
        if (
            len({tour.period for tour in rounds}) > 1
            or sum(len(tour.route.stops) - 1 for tour in rounds) > MOST_NUMBERED
        ):
            return
        for tour in rounds:
            for stop, (x, y) in enumerate(points[list(tour.route.stops[1:])].tolist(), 1):
                if np.isfinite(x):
                    labels.badge(str(stop), x, y, theme.hue(self.hue(tour)))
