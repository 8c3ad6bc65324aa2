"""A map of the plan's flows, drawn from the sites' coordinates alone."""

import math

import numpy as np
from PySide6.QtCore import QEvent, QLineF, QPointF, QRectF, Qt
from PySide6.QtGui import QColor, QHelpEvent, QKeyEvent, QMouseEvent, QPainter, QPaintEvent, QPen, QWheelEvent
from PySide6.QtWidgets import QToolTip, QWidget

from gui.views.flows import Flows
from gui.views.theme import RIGHT, Theme, draw_legend, draw_mark, draw_text, series_shape, sized
from gui.views.words import number, tooltip
from solver.scenario.scenario import Floats

Key = Qt.Key
MOST_SMOOTH_LEGS = 300  # smoothing more than the busiest of them makes panning slow


class FlowMap(QWidget):
    def __init__(self) -> None:
        super().__init__()
        self.flows: Flows | None = None
        self.site = -1  # the one whose flows stand out
        self._zoom, self._shift = 1.0, np.zeros(2)
        self._pressed = self._dragged = QPointF()
        self.setFocusPolicy(Qt.FocusPolicy.StrongFocus)
        self.setAccessibleName(self.tr("Map of flows"))

    def set_flows(self, flows: Flows) -> None:
        old, self.flows = self.flows, flows
        if old is None or (old.scenario.sites, old.geographic) != (flows.scenario.sites, flows.geographic):
            self.site = -1
            self.fit()
        self.choose(self.site)

    def choose(self, site: int) -> None:
        self.site = site
        self.setAccessibleDescription(self.describe(site) if site >= 0 else "")
        self.update()

    def describe(self, site: int) -> str:
        assert self.flows is not None
        received, sent = number(self.flows.received[site]), number(self.flows.sent[site])
        scenario = self.flows.scenario
        if site in scenario.factories:
            return self.tr("{0} sends {1} units").format(scenario.sites[site], sent)
        if site in scenario.retailers:
            return self.tr("{0} receives {1} units").format(scenario.sites[site], received)
        return self.tr("{0} receives {1} units and sends {2}").format(scenario.sites[site], received, sent)

    def fit(self) -> None:
        self._zoom, self._shift = 1.0, np.zeros(2)
        self.update()

    def zoom(self, factor: float, anchor: QPointF | None = None) -> None:
        factor = min(max(self._zoom * factor, 1), 200) / self._zoom
        offset = QPointF() if anchor is None else anchor - self._area().center()
        point = np.array([offset.x(), offset.y()])
        self._zoom *= factor
        self._shift = (point + (self._shift - point) * factor) * (self._zoom > 1.001)
        self.update()

    def points(self) -> Floats:
        """[site, (x, y)] on the screen."""
        assert self.flows is not None
        places, centre = self.flows.places, self._area().center()
        middle = (np.nanmin(places, axis=0) + np.nanmax(places, axis=0)) / 2 if self.flows.geographic else 0.5
        shift = self._shift * (self.flows.geographic, 1)
        return (places - middle) * self._scale() + shift + (centre.x(), centre.y())

    def site_at(self, point: QPointF) -> int:
        if self.flows is None:
            return -1
        distance = np.nan_to_num(np.hypot(*(self.points() - (point.x(), point.y())).T), nan=np.inf)
        return int(distance.argmin()) if distance.min() < 14 else -1

    def _area(self) -> QRectF:
        side = 80 if self.flows and self.flows.geographic else min(200, self.width() // 5)
        return QRectF(self.rect()).adjusted(side, 26, -side, -self.fontMetrics().height() - 40)

    def _scale(self) -> Floats:
        assert self.flows is not None
        room = np.maximum([self._area().width(), self._area().height()], 10)
        if not self.flows.geographic:
            return room * (1, self._zoom)
        span = np.nanmax(self.flows.places, axis=0) - np.nanmin(self.flows.places, axis=0)
        return np.full(2, self._zoom * (room / np.maximum(span, 1e-6)).min())

    def paintEvent(self, event: QPaintEvent) -> None:
        theme = Theme.of(self)
        with QPainter(self) as painter:
            painter.fillRect(self.rect(), theme.ground)
            if self.flows is not None and len(self.flows.places):
                points = self.points()
                self._draw_legs(painter, self.flows, points, theme)
                painter.setRenderHint(QPainter.RenderHint.Antialiasing)
                self._draw_sites(painter, self.flows, points, theme)
                self._draw_key(painter, self.flows, theme)

    def _draw_legs(self, painter: QPainter, flows: Flows, points: Floats, theme: Theme) -> None:
        most = flows.units.max(initial=1e-9)
        crowded = len(flows.legs) > 150
        for rank, ((origin, destination, vehicle), units) in enumerate(zip(flows.legs, flows.units, strict=True)):
            if np.isnan(points[[origin, destination]]).any():
                continue
            line = QLineF(*points[origin], *points[destination])
            chosen = self.site in (origin, destination)
            colour = QColor(theme.hue(vehicle))
            colour.setAlphaF(0.9 if chosen else 0.1 if self.site >= 0 else 0.45 if crowded else 0.65)
            smooth = rank < MOST_SMOOTH_LEGS or chosen
            width = 1 + (5 if crowded else 8) * math.sqrt(units / most) if smooth else 1
            painter.setRenderHint(QPainter.RenderHint.Antialiasing, (smooth and self._zoom < 8) or not crowded)
            painter.setPen(QPen(colour, width, Qt.PenStyle.SolidLine, Qt.PenCapStyle.RoundCap))
            painter.drawLine(line)
            if line.length() > 44 and (chosen or (self.site < 0 and not crowded)):
                spot = line.pointAt(0.66 - 0.1 * (vehicle % 4))
                draw_mark(painter, series_shape(vehicle), spot.x(), spot.y(), 2 + width / 2, theme.hue(vehicle))

    def _draw_sites(self, painter: QPainter, flows: Flows, points: Floats, theme: Theme) -> None:
        """Names are placed from the most important site down, wherever they cover no other."""
        scenario, view = flows.scenario, QRectF(self.rect())
        seen = [site for site in range(len(points)) if view.contains(*points[site]) and not np.isnan(points[site, 0])]
        small = 3.5 if len(seen) < 100 else 2.5
        taken = np.empty((2 * len(seen), 4))
        for used, site in enumerate(reversed(seen)):
            shape = "up" if site in scenario.factories else "square" if site in scenario.warehouses else "circle"
            x, y, radius = *points[site], small if site in scenario.retailers else 6.5
            if site == self.site:
                draw_mark(painter, "circle", x, y, radius + 7, theme.tint(0, 0.4))
            draw_mark(painter, shape, x, y, radius + 1.5, theme.ground)
            busy = flows.received[site] + flows.sent[site] > 0
            draw_mark(painter, shape, x, y, radius, theme.text if busy else theme.tint(7, 0.5))
            taken[used] = x - radius, y - radius, x + radius, y + radius
        used, backing = len(seen), QColor(theme.ground)
        backing.setAlphaF(0.78)
        linked = set(flows.legs[(flows.legs[:, :2] == self.site).any(axis=1), :2].ravel().tolist()) | {self.site}
        seen.sort(key=lambda site: (site not in linked, site in scenario.retailers, -flows.received[site]))
        for site in seen[: 90 if not flows.geographic else 45 + scenario.first_retailer]:
            main = site < scenario.first_retailer
            painter.setFont(sized(self.font(), 1 if main else 0.88, bold=main))
            (x, y), metrics, gap = points[site], painter.fontMetrics(), 10 if main else 6
            width, height = min(metrics.horizontalAdvance(scenario.sites[site]), 180) + 4, metrics.height()
            spots = [(x + gap, y - height / 2), (x - gap - width, y - height / 2)]
            if not flows.geographic and not main:
                del spots[1]
            else:
                spots += [(x - width / 2, y - gap - height), (x - width / 2, y + gap)]
            if not flows.geographic and main:
                spots = spots[1 if site in scenario.factories else 2 :]
            for left, top in spots:
                before, after = taken[:used, :2] < (left + width, top + height), taken[:used, 2:] > (left, top)
                box = QRectF(left, top, width, height)
                if view.contains(box) and (
                    not (before & after).all(axis=1).any() or (main and (left, top) == spots[-1])
                ):
                    painter.fillRect(box, backing)
                    draw_text(
                        painter, box.adjusted(2, 0, 0, 0), scenario.sites[site], theme.text if main else theme.muted
                    )
                    taken[used] = left, top, left + width, top + height
                    used += 1
                    break

    def _draw_key(self, painter: QPainter, flows: Flows, theme: Theme) -> None:
        height = self.fontMetrics().height() + 12
        strip = QRectF(0, self.height() - height, self.width(), height)
        painter.fillRect(strip, theme.ground)
        painter.fillRect(QRectF(0, strip.top(), self.width(), 1), theme.line)
        painter.setFont(sized(self.font(), 0.92))
        entries = [("up", -1, self.tr("Factory")), ("square", -1, self.tr("Warehouse"))]
        entries += [("circle", -1, self.tr("Retailer")), ("", -1, self.tr("Lines, wider for more units:"))]
        used = np.unique(flows.legs[:, 2]).tolist()
        entries += [(series_shape(vehicle), vehicle, flows.scenario.vehicles[vehicle]) for vehicle in used]
        draw_legend(painter, strip.adjusted(10, 0, 0, 0), entries, theme)
        missing = int(np.isnan(flows.places[:, 0]).sum())
        note = self.tr("Sites left out for want of coordinates: {0}").format(missing) if missing else ""
        note = self.describe(self.site) if self.site >= 0 else note
        draw_text(painter, QRectF(10, 2, self.width() - 20, height), note, theme.text)
        if flows.geographic:
            rough = 120 / self._scale()[0]
            power = 10 ** math.floor(math.log10(rough))
            km = max(step * power for step in (1, 2, 5) if step * power <= rough * 1.001)
            ruler = QRectF(self.width() - 14 - km * self._scale()[0], strip.top() - 12, km * self._scale()[0], 2)
            painter.fillRect(ruler, theme.muted)
            label = QRectF(ruler.right() - 200, ruler.top() - height + 4, 200, height)
            draw_text(painter, label, self.tr("{0} km").format(number(km)), theme.muted, RIGHT)

    def event(self, event: QEvent) -> bool:
        if isinstance(event, QHelpEvent) and event.type() == QEvent.Type.ToolTip:
            site = self.site_at(QPointF(event.pos()))
            QToolTip.showText(event.globalPos(), tooltip(self.describe(site) if site >= 0 else ""), self)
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
        if (event.position() - self._pressed).manhattanLength() < 4:
            self.choose(self.site_at(event.position()))

    def keyPressEvent(self, event: QKeyEvent) -> None:
        key = Key(event.key())
        pans = {Key.Key_Left: (60, 0), Key.Key_Right: (-60, 0), Key.Key_Up: (0, 60), Key.Key_Down: (0, -60)}
        if key in pans:
            self._shift += pans[key]
            self.update()
        elif key in (Key.Key_Plus, Key.Key_Equal, Key.Key_Minus):
            self.zoom(0.8 if key == Key.Key_Minus else 1.25)
        elif key in (Key.Key_PageDown, Key.Key_PageUp) and self.flows is not None:
            self.choose((self.site + 1 if key == Key.Key_PageDown else max(self.site, 0) - 1) % len(self.flows.places))
        elif key == Key.Key_0:
            self.fit()
        elif key == Key.Key_Escape and self.site >= 0:
            self.choose(-1)
        else:
            super().keyPressEvent(event)
