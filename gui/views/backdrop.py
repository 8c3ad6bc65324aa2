"""What lies under a map's sites: land and water, borders, and the names of towns."""

from dataclasses import dataclass

import numpy as np
from PySide6.QtCore import QPointF, QSize, Qt
from PySide6.QtGui import QColor, QPainter, QPainterPath, QPen, QPixmap, QPolygonF

from gui.views.theme import Theme, blend
from solver.places.gazetteer import gazetteer
from solver.places.outlines import outlines
from solver.scenario.scenario import Floats

MOST_TOWNS = 150  # the largest in view, of which those that find room are named
MARGIN = 4  # pixels beyond the edge, where outlines that leave the view are folded up


@dataclass(frozen=True)
class Viewport:
    """The globe as a screen shows it: north is up, and the parallels and meridians are evenly spaced."""

    north: float
    west: float
    down: float  # pixels to a degree
    across: float

    def to_screen(self, coordinates: Floats) -> Floats:
        """[point, (x, y)] from [point, (latitude, longitude)]."""
        return (coordinates[..., ::-1] - (self.west, self.north)) * (self.across, -self.down)

    def to_globe(self, x: float, y: float) -> tuple[float, float]:
        return self.north - y / self.down, self.west + x / self.across


@dataclass(frozen=True, eq=False)
class Backdrop:
    picture: QPixmap
    towns: list[tuple[str, float, float]]  # name, x and y, the largest first


def draw_backdrop(view: Viewport, size: QSize, ratio: float, theme: Theme) -> Backdrop:
    picture = QPixmap(size * ratio)
    picture.setDevicePixelRatio(ratio)
    water = blend(theme.ground, QColor("#3d8fd1"), 0.16)
    picture.fill(water)
    low, high = np.array(view.to_globe(0, size.height())), np.array(view.to_globe(size.width(), 0))
    shore = QPen(blend(water, theme.text, 0.2), 0)
    border = QPen(blend(theme.ground, theme.text, 0.4), 0)
    with QPainter(picture) as painter:
        painter.setRenderHint(QPainter.RenderHint.Antialiasing)
        for kind, pen, fill in (("land", shore, theme.ground), ("lakes", shore, water), ("borders", border, None)):
            path = QPainterPath()
            for line in outlines(kind).within(low, high, 0 if fill is None else 2 / view.down):
                path.addPolygon(_visible(view.to_screen(line), size))
            painter.setPen(pen)
            painter.setBrush(Qt.BrushStyle.NoBrush if fill is None else fill)
            painter.drawPath(path)
    return Backdrop(picture, _towns(view, low, high))


def _visible(points: Floats, size: QSize) -> QPolygonF:
    """A continent has 80,000 points. Keep those that show, and of the rest only what holds its shape together."""
    low, high = np.full(2, -MARGIN), np.array([size.width(), size.height()]) + MARGIN
    side = np.sign(points - np.clip(points, low, high)) @ (1, 3)  # 0 in view, and another number for each way out
    keep = np.ones(len(points), bool)
    keep[1:-1] = (side[1:-1] == 0) | (side[:-2] != side[1:-1]) | (side[2:] != side[1:-1])
    points = points[keep]
    keep = np.ones(len(points), bool)
    keep[1:-1] = np.diff(points[:-1] // 2, axis=0).any(axis=1)
    return QPolygonF([QPointF(x, y) for x, y in points[keep].tolist()])


def _towns(view: Viewport, low: Floats, high: Floats) -> list[tuple[str, float, float]]:
    known = gazetteer()
    towns = np.flatnonzero((low[0] < known.points[:, 0]) & (known.points[:, 0] < high[0]))
    spots = known.points[towns]
    spots[:, 1] = low[1] + (spots[:, 1] - low[1]) % 360
    seen = np.flatnonzero(spots[:, 1] < high[1])
    seen = seen[np.argsort(-known.population[towns[seen]], kind="stable")[:MOST_TOWNS]]
    return [
        (known.names[town], *at) for town, at in zip(towns[seen], view.to_screen(spots[seen]).tolist(), strict=True)
    ]
