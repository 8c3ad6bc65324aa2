"""A map that can be zoomed and moved, with its scale and credits. Subclasses draw what lies on it."""

import math
from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np
from PySide6.QtCore import QEvent, QPointF, QRectF, Qt
from PySide6.QtGui import QColor, QHelpEvent, QKeyEvent, QMouseEvent, QPainter, QPaintEvent, QWheelEvent
from PySide6.QtWidgets import QToolTip, QWidget

from gui.views.backdrop import Backdrop, Viewport, draw_backdrop
from gui.views.theme import CENTRE, LEFT, RIGHT, Theme, draw_mark, draw_text, sized
from gui.views.words import number, unwrapped_tooltip
from solver.scenario.scenario import Floats

Key = Qt.Key
ARROWS = {Key.Key_Left: (-1, 0), Key.Key_Right: (1, 0), Key.Key_Up: (0, -1), Key.Key_Down: (0, 1)}
KM_PER_DEGREE = 111.2
LEAST_SPAN_KM, MOST_PIXELS_PER_KM, LEAST_PIXELS_PER_KM = 6.0, 600.0, 0.03
REACH = 14  # pixels within which a click is on a site
PIXELS_PER_TOWN = 16_000  # of the map's area
BESIDE = ((0, 0), (1, 0), (0, -1), (-1, 0), (0, 1), (1, -1), (-1, 1), (1, 1), (-1, -1))
SHAPES = {"factory": "up", "warehouse": "square", "retailer": "circle"}


@dataclass(frozen=True)
class Projection:
    """A flat map in km east and south, true at one latitude, and in one piece across the date line."""

    latitude: float
    longitude: float

    @classmethod
    def around(cls, coordinates: Floats) -> "Projection":
        known = coordinates[np.isfinite(coordinates).all(axis=1)]
        return cls(float(np.clip(known[:, 0].mean(), -80, 80)), float(known[0, 1])) if len(known) else cls(30, 0)

    @property
    def km_per_degree_east(self) -> float:
        return KM_PER_DEGREE * math.cos(math.radians(self.latitude))

    def places(self, coordinates: Floats) -> Floats:
        east = (coordinates[:, 1] - self.longitude + 180) % 360 - 180
        places = np.column_stack([east * self.km_per_degree_east, -KM_PER_DEGREE * coordinates[:, 0]])
        places[np.isnan(places).any(axis=1)] = np.nan
        return places


class Labels:
    """Writes names wherever they cover nothing that was drawn before."""

    def __init__(self, painter: QPainter, view: QRectF, theme: Theme) -> None:
        self._painter, self._view, self._theme = painter, view, theme
        self._font, self._taken = painter.font(), np.zeros((0, 4))
        self.written: set[str] = set()

    def keep_clear(self, points: Floats, radius: float) -> None:
        self._taken = np.vstack([self._taken, np.hstack([points - radius, points + radius])])

    def take(self, box: QRectF) -> None:
        self._taken = np.vstack([self._taken, [box.left(), box.top(), box.right(), box.bottom()]])

    def is_free(self, box: QRectF) -> bool:
        return not self._covered(box)

    def _covered(self, box: QRectF) -> float:
        ends = np.minimum(self._taken[:, 2:], (box.right(), box.bottom()))
        return float(np.maximum(ends - np.maximum(self._taken[:, :2], (box.left(), box.top())), 0).prod(axis=1).sum())

    def around(self, text: str, x: float, y: float, gap: float, widest: float = 180) -> list[QRectF]:
        """Boxes to the right of a point, to its left, above and below."""
        metrics = self._painter.fontMetrics()
        width, height = min(metrics.horizontalAdvance(text) + 2, widest), metrics.height()
        spots = [(x + gap, y - height / 2), (x - gap - width, y - height / 2)]
        spots += [(x - width / 2, y - gap - height + 2), (x - width / 2, y + gap - 2)]
        return [QRectF(*spot, width, height) for spot in spots]

    def badge(self, text: str, x: float, y: float, colour: QColor) -> None:
        """A number in a ring: on the point, or where that is taken beside it, with a line to it."""
        painter, font = self._painter, self._painter.font()
        painter.setFont(sized(self._font, 0.78, bold=True))
        radius = max(painter.fontMetrics().height(), painter.fontMetrics().horizontalAdvance(text) + 3) / 2 + 1.5
        steps = (QPointF(*step) * 2 * radius for step in BESIDE)
        box = QRectF(x - radius + 2, y - radius + 2, 2 * radius - 4, 2 * radius - 4)
        step = next((step for step in steps if self.is_free(box.translated(step))), QPointF())
        painter.setPen(colour)
        painter.drawLine(QPointF(x, y), QPointF(x, y) + step)
        x, y = x + step.x(), y + step.y()
        draw_mark(painter, "circle", x, y, radius + 1, colour)
        draw_mark(painter, "circle", x, y, radius - 1, self._theme.ground)
        draw_text(painter, QRectF(x - 20, y - 20, 40, 40), text, self._theme.text, CENTRE)
        painter.setFont(font)
        self.keep_clear(np.array([[x, y]]), radius)

    def write(self, text: str, boxes: Iterable[QRectF], colour: QColor, must: bool = False) -> bool:
        seen = [box for box in boxes if self._view.contains(box)]
        box = next(filter(self.is_free, seen), min(seen, key=self._covered) if must and seen else None)
        if box is not None:
            for dx, dy in ((-1, -1), (1, -1), (-1, 1), (1, 1)):  # a halo parts the name from the lines
                draw_text(self._painter, box.translated(dx, dy), text, self._theme.ground)
            draw_text(self._painter, box, text, colour)
            self.take(box)
            self.written.add(text)
        return box is not None


class MapView(QWidget):
    """Without a projection it shows a diagram in the unit square, which zooms only in height."""

    def __init__(self) -> None:
        super().__init__()
        self.projection: Projection | None = None
        self.places = np.zeros((0, 2))  # [site, (x, y)]; NaN for a site that is left out
        self._middle, self._span = np.full(2, 0.5), np.ones(2)
        self._zoom, self._shift = 1.0, np.zeros(2)
        self._pressed = self._dragged = QPointF()
        self._backdrop: tuple[object, Backdrop] | None = None
        self.setFocusPolicy(Qt.FocusPolicy.StrongFocus)
        self.setMinimumSize(240, 180)

    def draw(self, painter: QPainter, labels: Labels, theme: Theme) -> None:
        raise NotImplementedError

    def tip_at(self, point: QPointF) -> str:
        return ""

    def click(self, point: QPointF) -> None:
        """A press and release of the left button, with no drag between."""

    def key_height(self) -> int:
        """Of the strip at the foot that a subclass keeps for its key."""
        return 0

    def fit(self) -> None:
        self.frame(self.places)

    def frame(self, places: Floats) -> None:
        """Bring these into view. With none, the world."""
        known = places[np.isfinite(places).all(axis=1)]
        if self.projection is None:
            self._middle, self._span = np.full(2, 0.5), np.ones(2)
        else:
            known = known if len(known) else self.projection.places(np.array([[-50.0, -170], [70, 170]]))
            self._middle = (known.min(axis=0) + known.max(axis=0)) / 2
            self._span = np.maximum(np.ptp(known, axis=0), LEAST_SPAN_KM)
        self._zoom, self._shift = 1.0, np.zeros(2)
        self.update()

    def zoom(self, factor: float, anchor: QPointF | None = None) -> None:
        if self.projection is None:
            factor = min(max(self._zoom * factor, 1), 200) / self._zoom
        else:
            factor = min(max(self.scale()[0] * factor, LEAST_PIXELS_PER_KM), MOST_PIXELS_PER_KM) / self.scale()[0]
        offset = np.array((QPointF() if anchor is None else anchor - self.area().center()).toTuple())
        self._zoom *= factor
        self._shift = (offset + (self._shift - offset) * factor) * (self.projection is not None or self._zoom > 1.001)
        self.update()

    def area(self) -> QRectF:
        """Where the sites are fitted in."""
        side = min(80 if self.projection else 150, self.width() // 6)
        return QRectF(self.rect()).adjusted(side, 30, -side, -self.key_height() - 34)

    def scale(self) -> Floats:
        room = np.maximum([self.area().width(), self.area().height()], 10)
        return np.full(2, self._zoom * (room / self._span).min()) if self.projection else room * (1, self._zoom)

    def on_screen(self, places: Floats) -> Floats:
        shift = self._shift * (self.projection is not None, 1)
        return (places - self._middle) * self.scale() + shift + np.array(self.area().center().toTuple())

    def points(self) -> Floats:
        """[site, (x, y)] on the screen."""
        return self.on_screen(self.places)

    def site_at(self, point: QPointF) -> int:
        distance = np.nan_to_num(np.hypot(*(self.points() - (point.x(), point.y())).T), nan=np.inf)
        return int(distance.argmin()) if distance.min(initial=np.inf) < REACH else -1

    def viewport(self) -> Viewport:
        assert self.projection is not None
        x, y = self.on_screen(np.zeros(2)).tolist()
        down, across = (float(self.scale()[0]) * km for km in (KM_PER_DEGREE, self.projection.km_per_degree_east))
        return Viewport(y / down, self.projection.longitude - x / across, down, across)

    def paintEvent(self, event: QPaintEvent) -> None:
        theme, view = Theme.of(self), QRectF(self.rect()).adjusted(0, 0, 0, -self.key_height())
        with QPainter(self) as painter:
            painter.fillRect(self.rect(), theme.ground)
            labels, towns = Labels(painter, view, theme), []
            if self.projection:
                backdrop = self._drawn_backdrop(theme)
                painter.drawPixmap(0, 0, backdrop.picture)
                labels.take(QRectF(0, view.bottom() - self.fontMetrics().height() - 8, view.width(), 40))
                towns = backdrop.towns
            self.draw(painter, labels, theme)
            painter.setRenderHint(QPainter.RenderHint.Antialiasing)
            self._name_towns(painter, towns, labels, theme)
            if self.projection:
                self._draw_margin(painter, view, theme)

    def _drawn_backdrop(self, theme: Theme) -> Backdrop:
        key = (self.viewport(), self.size(), self.devicePixelRatioF(), theme.ground, theme.text)
        if self._backdrop is None or self._backdrop[0] != key:
            self._backdrop = key, draw_backdrop(*key[:3], theme)
        return self._backdrop[1]

    def _name_towns(
        self, painter: QPainter, towns: list[tuple[str, float, float]], labels: Labels, theme: Theme
    ) -> None:
        font = sized(self.font(), 0.82)
        font.setItalic(True)
        painter.setFont(font)
        room, sites = self.width() * self.height() // PIXELS_PER_TOWN, self.points()
        for name, x, y in towns:
            is_clear = labels.is_free(QRectF(x - 2, y - 2, 4, 4))
            if not (is_clear or (np.abs(sites - (x, y)).max(axis=1) < 6).any()):  # a site may stand for its dot
                continue
            boxes = labels.around(name, x, y, 4 if is_clear else 9)
            if room > 0 and name not in labels.written and labels.write(name, boxes, theme.muted):
                room -= 1
                labels.keep_clear(np.array([[x, y]]), 16)  # or a city's districts would take all the room
                if is_clear:
                    draw_mark(painter, "ring", x, y, 2.2, theme.muted)

    def _draw_margin(self, painter: QPainter, view: QRectF, theme: Theme) -> None:
        """The scale, and the credit that the data's licence asks for."""
        painter.setFont(sized(self.font(), 0.8))
        height, rough = painter.fontMetrics().height(), min(120, self.width() / 5) / self.scale()[0]
        power = 10 ** math.floor(math.log10(rough))
        km = max(step * power for step in (1, 2, 5) if step * power <= rough * 1.001)
        ruler = QRectF(10, view.bottom() - 4 - height / 2, km * self.scale()[0], 2)
        painter.fillRect(ruler, theme.muted)
        line = QRectF(ruler.right() + 6, view.bottom() - height - 3, view.width() - ruler.right() - 12, height)
        length = self.tr("{0} km").format(number(km))
        draw_text(painter, line, length, theme.muted, LEFT)
        line.setLeft(line.left() + painter.fontMetrics().horizontalAdvance(length) + 8)
        credit = self.tr("Towns © GeoNames, CC BY 4.0. Outlines: Natural Earth")
        if painter.fontMetrics().horizontalAdvance(credit) > line.width():
            credit = "© GeoNames, Natural Earth"
        draw_text(painter, line, credit, theme.muted, RIGHT)

    def event(self, event: QEvent) -> bool:
        if isinstance(event, QHelpEvent) and event.type() == QEvent.Type.ToolTip:
            QToolTip.showText(event.globalPos(), unwrapped_tooltip(self.tip_at(QPointF(event.pos()))), self)
            return True
        return super().event(event)

    def wheelEvent(self, event: QWheelEvent) -> None:
        self.zoom(1.25 ** (event.angleDelta().y() / 120), event.position())

    def mousePressEvent(self, event: QMouseEvent) -> None:
        self._pressed = self._dragged = event.position()

    def mouseMoveEvent(self, event: QMouseEvent) -> None:
        step, self._dragged = event.position() - self._dragged, event.position()
        self._shift += (step.x(), step.y())
        self.update()

    def mouseReleaseEvent(self, event: QMouseEvent) -> None:
        if event.button() == Qt.MouseButton.LeftButton and not self.has_moved(event):
            self.click(event.position())

    def has_moved(self, event: QMouseEvent) -> bool:
        return (event.position() - self._pressed).manhattanLength() >= 4

    def keyPressEvent(self, event: QKeyEvent) -> None:
        key = Key(event.key())
        if key in ARROWS:
            self._shift -= 60 * np.array(ARROWS[key])
            self.update()
        elif key in (Key.Key_Plus, Key.Key_Equal, Key.Key_Minus):
            self.zoom(0.8 if key == Key.Key_Minus else 1.25)
        elif key == Key.Key_0:
            self.fit()
        else:
            super().keyPressEvent(event)
