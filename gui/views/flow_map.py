"""A map of the plan's flows, drawn from the sites' coordinates alone."""

import math

import numpy as np
from PySide6.QtCore import QEvent, QLineF, QPointF, QRectF, Qt, Signal
from PySide6.QtGui import QColor, QHelpEvent, QKeyEvent, QMouseEvent, QPainter, QPaintEvent, QPen, QWheelEvent
from PySide6.QtWidgets import QToolTip, QWidget

from gui.views.flows import Flows
from gui.views.theme import BLUE, GREY, RIGHT, Theme, draw_legend, draw_mark, draw_text, sized
from gui.views.words import number, tooltip
from solver.scenario.scenario import Floats

Key = Qt.Key
MOST_WIDE_LEGS = 120  # the rest are hairlines: more wide ones would be slow to draw, and a blur
MOST_NAMES = 50  # of retailers


def _covers(box: QRectF, others: Floats) -> bool:
    before, after = others[:, :2] < (box.right(), box.bottom()), others[:, 2:] > (box.left(), box.top())
    return bool((before & after).all(axis=1).any())


class FlowMap(QWidget):
    chosen = Signal(int)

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
        self.chosen.emit(site)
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
        side = 80 if self.flows and self.flows.geographic else min(150, self.width() // 6)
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
        lines = points[flows.legs[:, :2]].reshape(-1, 4)
        drawn, vehicles = np.isfinite(lines).all(axis=1), flows.legs[:, 2]
        bold = drawn & ((flows.legs[:, :2] == self.site).any(axis=1) | (self.site < 0))
        bold &= np.cumsum(bold) <= MOST_WIDE_LEGS
        for vehicle in np.unique(vehicles).tolist():
            painter.setPen(QPen(theme.tint(vehicle, 0.35 if self.site < 0 else 0.16), 0))
            painter.drawLines([QLineF(*line) for line in lines[drawn & ~bold & (vehicles == vehicle)].tolist()])
        painter.setRenderHint(QPainter.RenderHint.Antialiasing)
        most = flows.units.max(initial=1e-9)
        beside: dict[tuple[int, int], float] = {}  # vehicles that share a leg run side by side
        for leg in np.flatnonzero(bold).tolist():
            line, width = QLineF(*lines[leg]), 1 + 6 * math.sqrt(flows.units[leg] / most)
            pair, across = tuple(flows.legs[leg, :2]), math.radians(line.angle())
            offset = beside.get(pair, -width / 2) + width / 2
            beside[pair] = offset + width / 2
            line.translate(offset * math.sin(across), offset * math.cos(across))
            colour = QColor(theme.hue(vehicles[leg]))
            colour.setAlphaF(0.7)
            painter.setPen(QPen(colour, width, Qt.PenStyle.SolidLine, Qt.PenCapStyle.FlatCap))
            painter.drawLine(line)
            if flows.geographic and line.length() > 36:
                painter.save()
                painter.translate(line.pointAt(0.58))
                painter.rotate(-line.angle())
                draw_mark(painter, "right", 0, 0, 2.2 + width / 2, theme.hue(vehicles[leg]))
                painter.restore()

    def _draw_sites(self, painter: QPainter, flows: Flows, points: Floats, theme: Theme) -> None:
        """Names are placed from the most important site down, wherever they cover no other name or site."""
        scenario, view = flows.scenario, QRectF(self.rect())
        seen = [site for site in np.flatnonzero(np.isfinite(points[:, 0])).tolist() if view.contains(*points[site])]
        taken = np.full((2 * len(points), 4), np.nan)
        for site in reversed(seen):
            shape = "up" if site in scenario.factories else "square" if site in scenario.warehouses else "circle"
            x, y = points[site]
            radius = 6.5 if site < scenario.first_retailer else 3.5 if len(seen) < 100 else 2.5
            if site == self.site:
                draw_mark(painter, "circle", x, y, radius + 7, theme.tint(BLUE, 0.4))
            draw_mark(painter, shape, x, y, radius + 1.5, theme.ground)
            busy = flows.received[site] + flows.sent[site] > 0
            draw_mark(painter, shape, x, y, radius, theme.text if busy else theme.tint(GREY, 0.5))
            taken[site] = x - radius, y - radius, x + radius, y + radius
        linked = set(flows.legs[(flows.legs[:, :2] == self.site).any(axis=1), :2].ravel().tolist())
        seen.sort(key=lambda at: (at != self.site, at in scenario.retailers, at not in linked, -flows.received[at]))
        for site in seen[: scenario.first_retailer + MOST_NAMES]:
            main = site < scenario.first_retailer or site == self.site
            painter.setFont(sized(self.font(), 1 if main else 0.88, bold=main))
            boxes = [box for box in self._name_boxes(painter, flows, site, points) if view.contains(box)]
            free = (box for box in boxes if not _covers(box, taken))
            if (box := next(free, boxes[0] if main and boxes else None)) is not None:
                for dx, dy in ((-1, -1), (1, -1), (-1, 1), (1, 1)):  # a halo parts the name from the lines
                    draw_text(painter, box.translated(dx, dy), scenario.sites[site], theme.ground)
                draw_text(painter, box, scenario.sites[site], theme.text)
                taken[len(points) + site] = box.left(), box.top(), box.right(), box.bottom()

    def _name_boxes(self, painter: QPainter, flows: Flows, site: int, points: Floats) -> list[QRectF]:
        scenario, metrics, (x, y) = flows.scenario, painter.fontMetrics(), points[site]
        width, height = min(metrics.horizontalAdvance(scenario.sites[site]), 180) + 2, metrics.height()
        if not flows.geographic and site not in scenario.warehouses:
            width = min(width, int(self._area().left()) - 14)
        gap = 7 if site in scenario.retailers else 11
        right, left = (x + gap, y - height / 2), (x - gap - width, y - height / 2)
        above, below = (x - width / 2, y - gap - height + 2), (x - width / 2, y + gap - 2)
        if flows.geographic:
            spots = [right, left, above, below]
        else:
            spots = [right] if site in scenario.retailers else [left, above] if site in scenario.factories else [above]
        return [QRectF(*spot, width, height) for spot in spots]

    def _draw_key(self, painter: QPainter, flows: Flows, theme: Theme) -> None:
        height = self.fontMetrics().height() + 12
        strip = QRectF(0, self.height() - height, self.width(), height)
        painter.fillRect(strip, theme.ground)
        painter.fillRect(QRectF(0, strip.top(), self.width(), 1), theme.line)
        painter.setFont(sized(self.font(), 0.92))
        entries = [("up", -1, self.tr("Factory")), ("square", -1, self.tr("Warehouse"))]
        entries += [("circle", -1, self.tr("Retailer")), ("", -1, self.tr("Lines, wider for more units:"))]
        used = np.unique(flows.legs[:, 2]).tolist()
        entries += [("line", vehicle, flows.scenario.vehicles[vehicle]) for vehicle in used]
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
        elif key == Key.Key_0:
            self.fit()
        elif key == Key.Key_Escape and self.site >= 0:
            self.choose(-1)
        else:
            super().keyPressEvent(event)
