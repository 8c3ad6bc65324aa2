"""A map of the sites as the Sites table has them, whose pins can be dragged."""

from collections.abc import Sequence

import numpy as np
from PySide6.QtCore import QPointF, Qt, Signal
from PySide6.QtGui import QKeyEvent, QMouseEvent, QPainter

from gui.views.map_view import ARROWS, SHAPES, Key, Labels, MapView, Projection
from gui.views.theme import AMBER, BLUE, Theme, draw_mark, sized
from solver.places.sites import Point, Site

MOST_NAMES = 80
NUDGE = 10  # pixels for each press of Shift and an arrow


class PinMap(MapView):
    chosen = Signal(int)  # an index into `sites`, or -1
    moved = Signal(int, float, float)  # and its new latitude and longitude

    def __init__(self, movable: bool = True) -> None:
        super().__init__()
        self.sites: list[Site] = []
        self.site = -1
        self._movable, self._held = movable, False
        self._in_hand: QPointF | None = None
        self._offers: list[Point] = []
        self.projection = Projection.around(self.places)
        self.setAccessibleName(self.tr("Map of sites"))
        self.fit()

    def set_sites(self, sites: list[Site], offers: Sequence[Point] = (), refit: bool = False) -> None:
        """`offers` are numbered places that the chosen site might be at."""
        self.sites, self._offers, self._held, self._in_hand = sites, list(offers), False, None
        self.site = self.site if self.site < len(sites) else -1
        coordinates = np.array([*(site.point or (np.nan, np.nan) for site in sites), *offers]).reshape(-1, 2)
        if refit or self.projection is None:
            self.projection = Projection.around(coordinates)
        places = self.projection.places(coordinates)
        self.places = places[: len(sites)]
        if refit:
            self.frame(places)
        self.update()

    def choose(self, site: int) -> None:
        self.site = site
        self.setAccessibleDescription(self.sites[site].title if site >= 0 else "")
        self.setCursor(Qt.CursorShape.CrossCursor if self._awaits_pin else Qt.CursorShape.ArrowCursor)
        self.chosen.emit(site)
        self.update()

    @property
    def _awaits_pin(self) -> bool:
        return self._movable and self.site >= 0 and self.sites[self.site].point is None

    def tip_at(self, point: QPointF) -> str:
        if (at := self.site_at(point)) < 0:
            return ""
        site = self.sites[at]
        return "\n".join(filter(None, (site.title, site.address, f"{site.postcode} {site.town}".strip())))

    def click(self, point: QPointF) -> None:
        if self._awaits_pin:
            self._drop(point)
        else:
            self.choose(self.site_at(point))

    def draw(self, painter: QPainter, labels: Labels, theme: Theme) -> None:
        painter.setRenderHint(QPainter.RenderHint.Antialiasing)
        points = self.points()
        if self._in_hand is not None:
            points[self.site] = self._in_hand.x(), self._in_hand.y()
        seen = np.flatnonzero(((points >= 0) & (points <= (self.width(), self.height()))).all(axis=1)).tolist()
        seen.sort(key=lambda at: (at != self.site, self.sites[at].type == "retailer"))
        for at in reversed(seen):
            (x, y), shape = points[at], SHAPES.get(self.sites[at].type, "circle")
            radius = 4.5 if shape == "circle" else 6.5
            if at == self.site:
                draw_mark(painter, "circle", x, y, radius + 7, theme.tint(BLUE, 0.4))
            draw_mark(painter, shape, x, y, radius + 1.5, theme.ground)
            draw_mark(painter, shape, x, y, radius, theme.hue(BLUE) if shape == "circle" else theme.text)
        labels.keep_clear(points[seen], 5)
        self._draw_offers(painter, labels, theme)
        for at in seen[:MOST_NAMES]:
            site = self.sites[at]
            main, name = at == self.site or site.type != "retailer", site.name or site.site
            painter.setFont(sized(self.font(), 1 if main else 0.88, bold=main))
            x, y = points[at]
            labels.write(name, labels.around(name, x, y, 10 if main else 7), theme.text, must=main)

    def _draw_offers(self, painter: QPainter, labels: Labels, theme: Theme) -> None:
        assert self.projection is not None
        points = self.on_screen(self.projection.places(np.array(self._offers).reshape(-1, 2)))
        for rank, (x, y) in reversed(list(enumerate(points.tolist(), 1))):
            labels.badge(str(rank), x, y, theme.hue(AMBER))

    def mousePressEvent(self, event: QMouseEvent) -> None:
        super().mousePressEvent(event)
        site = self.site_at(event.position())
        self._held = self._movable and site >= 0 and event.button() == Qt.MouseButton.LeftButton
        if self._held and self._awaits_pin:
            self._held = False
        elif self._held and not self._is_under(event.position(), self.site):  # of pins in a heap, the chosen one moves
            self.choose(site)

    def _is_under(self, point: QPointF, site: int) -> bool:
        return site >= 0 and bool(np.hypot(*(self.points()[site] - (point.x(), point.y()))) < 6)

    def mouseMoveEvent(self, event: QMouseEvent) -> None:
        if not self._held:
            super().mouseMoveEvent(event)
        elif self.site >= 0 and (self._in_hand is not None or self.has_moved(event)):
            self._in_hand = event.position()
            self.update()

    def mouseReleaseEvent(self, event: QMouseEvent) -> None:
        in_hand, held, self._in_hand, self._held = self._in_hand, self._held, None, False
        if in_hand is not None and self.rect().contains(event.position().toPoint()):
            self._drop(event.position())
        elif not held:
            super().mouseReleaseEvent(event)
        self.update()

    def keyPressEvent(self, event: QKeyEvent) -> None:
        key = Key(event.key())
        if key == Key.Key_Escape and self._movable and self.site >= 0:
            self._in_hand = None
            self.choose(-1)
        elif key in ARROWS and event.modifiers() & Qt.KeyboardModifier.ShiftModifier and self._movable:
            if self.site >= 0:
                now = self.area().center() if self._awaits_pin else QPointF(*self.points()[self.site])
                self._drop(now + QPointF(*ARROWS[key]) * NUDGE)
        else:
            super().keyPressEvent(event)

    def _drop(self, point: QPointF) -> None:
        self.moved.emit(self.site, *self.viewport().to_globe(point.x(), point.y()))
