"""A map of a plan: the flows on listed routes, the rounds and the consignments."""

import math
from collections.abc import Iterable, Sequence

import numpy as np
from PySide6.QtCore import QLineF, QPointF, QRectF, Qt, Signal
from PySide6.QtGui import QColor, QKeyEvent, QPainter, QPaintEvent, QPen

from gui.views.flows import Flows, Tour, find_flows
from gui.views.map_view import Labels, MapView
from gui.views.theme import BLUE, GREY, RED, Theme, draw_mark, draw_text, series_shape, sized
from gui.views.tour_lines import DOTS, TourLines, draw_arrow, line_pen, path_lines
from gui.views.words import number, when
from solver.plan.naming import site_name
from solver.plan.plan import Plan
from solver.scenario.scenario import Floats, Scenario

MOST_WIDE_LEGS = 120  # the rest are hairlines: more wide ones would be slow to draw, and a blur
MOST_NAMES = 50  # of retailers
SAMPLE = 30  # pixels of line in the key

_Entry = tuple[str, int, tuple[float, ...] | None, str]  # of the key: a shape, a hue, a line's dashes, and words


class FlowMap(MapView):
    chosen = Signal(int)  # a site, or -1
    dispatch_chosen = Signal(int)  # a row of the plan's dispatches, or -1

    def __init__(self) -> None:
        super().__init__()
        self.flows: Flows | None = None
        self.lines: TourLines
        self.site = self.dispatch = -1  # the one that stands out
        self._marked: list[int] = []
        self._trial: tuple[int, ...] = ()
        self._entries: list[_Entry] = []
        self.setAccessibleName(self.tr("Map of flows"))

    def show_plan(self, scenario: Scenario, plan: Plan, period: int = 0) -> None:
        """What leaves in one period, or with 0 in all."""
        self.set_flows(find_flows(scenario, plan, True, period=period))

    def set_flows(self, flows: Flows) -> None:
        old, self.flows, self.lines = self.flows, flows, TourLines(flows)
        self.projection, self.places, self._entries = flows.projection, flows.places, self._key_entries(flows)
        if old is None or (old.scenario.sites, old.projection) != (flows.scenario.sites, flows.projection):
            self.site, self._marked, self._trial = -1, [], ()
            self._frame_first(flows)
        if self.dispatch >= 0 and (old is None or old.plan is not flows.plan or not self._singled()):
            self.choose_dispatch(-1)
        self.choose(self.site)

    def choose(self, site: int) -> None:
        self.site = site
        if site >= 0 and self.dispatch >= 0:
            self.choose_dispatch(-1)
        self.setAccessibleDescription(self._caption())
        self.chosen.emit(site)
        self.update()

    def choose_dispatch(self, dispatch: int) -> None:
        """Single out a round or a consignment, and bring it into view."""
        is_news, self.dispatch = dispatch != self.dispatch, dispatch
        if dispatch >= 0 and self.site >= 0:
            self.choose(-1)
        for tour in self._singled() or () if dispatch >= 0 and is_news else ():
            spots = self.points()[list(tour.path)]
            if ((spots < 0) | (spots > (self.width(), self.height() - self.key_height()))).any():
                self.frame(self.places[list(tour.path)])
        self.setAccessibleDescription(self._caption())
        if is_news:
            self.dispatch_chosen.emit(dispatch)
        self.update()

    def mark_sites(self, sites: Iterable[int]) -> None:
        """Ring these, such as the ones whose orders are not planned."""
        self._marked = list(sites)
        self.update()

    def preview(self, stops: Sequence[int]) -> None:
        """Show a path that is being tried, until the next call. Name the base again for the way back."""
        self._trial = tuple(stops)
        self.update()

    def describe(self, site: int) -> str:
        assert self.flows is not None
        received, sent = number(self.flows.received[site]), number(self.flows.sent[site])
        scenario = self.flows.scenario
        if site in scenario.factories:
            return self.tr("{0} sends {1} units").format(site_name(scenario, site), sent)
        if site in scenario.retailers:
            return self.tr("{0} receives {1} units").format(site_name(scenario, site), received)
        return self.tr("{0} receives {1} units and sends {2}").format(site_name(scenario, site), received, sent)

    def tip_at(self, point: QPointF) -> str:
        if self.flows is None:
            return ""
        if (site := self.site_at(point)) >= 0:
            return self.describe(site)
        dispatch = self.lines.dispatch_at(self.points(), point)
        return "".join(self._describe_tour(tour) for tour in self.flows.tours if tour.dispatch == dispatch)

    def click(self, point: QPointF) -> None:
        if self.flows is not None:
            site = self.site_at(point)
            self.choose_dispatch(self.lines.dispatch_at(self.points(), point) if site < 0 else -1)
            self.choose(site)

    def keyPressEvent(self, event: QKeyEvent) -> None:
        if event.key() == Qt.Key.Key_Escape and max(self.site, self.dispatch) >= 0:
            self.choose_dispatch(-1)
            self.choose(-1)
        else:
            super().keyPressEvent(event)

    def _frame_first(self, flows: Flows) -> None:
        """One consignment to the other end of the country must not shrink the rounds to a dot."""
        carried = {route.stops[-1] for route in flows.plan.routes if route.vehicle in flows.scenario.carriers}
        driven = {
            site for route in flows.plan.routes if route.vehicle not in flows.scenario.carriers for site in route.stops
        }
        self.frame(self.places[sorted(driven)] if driven and carried - driven else self.places)

    def _singled(self) -> list[Tour] | None:
        if self.flows is None or max(self.site, self.dispatch) < 0:
            return None
        return [tour for tour in self.flows.tours if tour.dispatch == self.dispatch or self.site in tour.path]

    def _describe_tour(self, tour: Tour) -> str:
        assert self.flows is not None
        return f"{tour.title}, {when(self.flows.scenario, tour.period)}"

    def _caption(self) -> str:
        if self.flows is None or self.site >= 0:
            return self.describe(self.site) if self.flows else ""
        return "".join(map(self._describe_tour, self._singled() or ()))

    def draw(self, painter: QPainter, labels: Labels, theme: Theme) -> None:
        if (flows := self.flows) is None or not len(flows.places):
            return
        points = self.points()
        self._draw_legs(painter, flows, points, theme)
        self.lines.draw(painter, points, self._singled(), theme)
        painter.setPen(line_pen(theme.text, 2.5, (2, 1.5)))
        painter.drawLines(path_lines(points, self._trial))
        missing = int(np.isnan(flows.places[:, 0]).sum())
        note = self.tr("Sites left out for want of coordinates: {0}").format(missing) if missing else ""
        painter.setFont(sized(self.font(), 0.92))
        if note := self._caption() or note:
            labels.write(note, labels.around(note, 0, 16, 10, self.width() - 20)[:1], theme.text, must=True)
        self._draw_sites(painter, flows, points, labels, theme)

    def _draw_legs(self, painter: QPainter, flows: Flows, points: Floats, theme: Theme) -> None:
        lines = points[flows.legs[:, :2]].reshape(-1, 4)
        drawn, vehicles, is_plain = np.isfinite(lines).all(axis=1), flows.legs[:, 2], max(self.site, self.dispatch) < 0
        bold = drawn & ((flows.legs[:, :2] == self.site).any(axis=1) | is_plain)
        bold &= np.cumsum(bold) <= MOST_WIDE_LEGS
        for vehicle in np.unique(vehicles).tolist():
            painter.setPen(QPen(theme.tint(vehicle, 0.35 if is_plain else 0.16), 0))
            painter.drawLines([QLineF(*line) for line in lines[drawn & ~bold & (vehicles == vehicle)].tolist()])
        painter.setRenderHint(QPainter.RenderHint.Antialiasing)
        most = flows.units.max(initial=1e-9)
        beside: dict[tuple[int, int], float] = {}  # vehicles that share a leg run side by side
        for leg in np.flatnonzero(bold).tolist():
            line, width = QLineF(*lines[leg]), 1 + 6 * math.sqrt(flows.units[leg] / most)
            pair, across, hue = tuple(flows.legs[leg, :2]), math.radians(line.angle()), theme.hue(vehicles[leg])
            offset = beside.get(pair, -width / 2) + width / 2
            beside[pair] = offset + width / 2
            line.translate(offset * math.sin(across), offset * math.cos(across))
            colour = QColor(hue)
            colour.setAlphaF(0.7)
            painter.setPen(line_pen(colour, width))
            painter.drawLine(line)
            if flows.geographic:
                draw_arrow(painter, line, 2.2 + width / 2, hue)
            if line.length() > 70:
                spot = line.pointAt(0.72 + 0.07 * (vehicles[leg] % 3))
                for radius, fill in ((3 + width / 2, hue), (1 + width / 3, theme.ground)):
                    draw_mark(painter, series_shape(vehicles[leg]), spot.x(), spot.y(), radius, fill)

    def _draw_sites(self, painter: QPainter, flows: Flows, points: Floats, labels: Labels, theme: Theme) -> None:
        """Names are placed from the most important site down, wherever they cover no other name or site."""
        scenario, singled = flows.scenario, self._singled()
        seen = np.flatnonzero(((points >= 0) & (points <= (self.width(), self.height()))).all(axis=1)).tolist()
        busy = flows.received + flows.sent > 0
        for site in reversed(seen):
            shape = "up" if site in scenario.factories else "square" if site in scenario.warehouses else "circle"
            x, y = points[site]
            radius = 6.5 if site < scenario.first_retailer else 3.5 if len(seen) < 100 else 2.5
            if site == self.site:
                draw_mark(painter, "circle", x, y, radius + 10, theme.tint(BLUE, 0.4))
            for ring in (11, 12) if site in self._marked else ():
                draw_mark(painter, "ring", x, y, ring, theme.hue(RED))
            draw_mark(painter, shape, x, y, radius + 1.5, theme.ground)
            draw_mark(painter, shape, x, y, radius, theme.text if busy[site] else theme.tint(GREY, 0.5))
        labels.keep_clear(points[: scenario.first_retailer], 6.5)
        self.lines.number_stops(labels, points, singled, theme)
        labels.keep_clear(points[seen], 3)
        linked = set(flows.legs[(flows.legs[:, :2] == self.site).any(axis=1), :2].ravel().tolist())
        linked.update(range(scenario.first_retailer), self._marked, *(tour.path for tour in singled or ()))
        if flows.tours:
            seen = [site for site in seen if site in linked or site == self.site or (busy[site] and self.dispatch < 0)]
        seen.sort(key=lambda at: (at != self.site, at in scenario.retailers, at not in linked, -flows.received[at]))
        for site in seen[: scenario.first_retailer + MOST_NAMES]:
            main, name = site < scenario.first_retailer or site == self.site, site_name(scenario, site)
            painter.setFont(sized(self.font(), 1 if main else 0.88, bold=main))
            gap = 13 if flows.tours else 7 if site in scenario.retailers else 11
            widest = 180 if flows.geographic or site in scenario.warehouses else self.area().left() - 14
            right, left, above, below = labels.around(name, points[site, 0], points[site, 1], gap, widest)
            boxes = [right] if site in scenario.retailers else [left, above] if site in scenario.factories else [above]
            labels.write(name, [right, left, above, below] if flows.geographic else boxes, theme.text, must=main)

    def _key_entries(self, flows: Flows) -> list[_Entry]:
        scenario = flows.scenario
        kinds = (
            ("up", self.tr("Depot") if scenario.unlimited_stock else self.tr("Factory"), scenario.factories),
            ("square", self.tr("Warehouse"), scenario.warehouses),
            ("circle", self.tr("Retailer"), scenario.retailers),
        )
        entries: list[_Entry] = [(shape, -1, None, words) for shape, words, sites in kinds if sites]
        for vehicle in sorted({tour.route.vehicle for tour in flows.tours}):
            dashes, name = self.lines.dashes(vehicle), scenario.vehicles[vehicle]
            words = self.tr("{0} consignment") if dashes == DOTS else self.tr("{0} round")
            entries.append((self.lines.shapes.get(vehicle, ""), -1, dashes, words.format(name)))
        used = np.unique(flows.legs[:, 2]).tolist()
        entries += [("", -1, None, self.tr("Wider for more units:"))] * bool(used)
        return entries + [(series_shape(vehicle), vehicle, (), scenario.vehicles[vehicle]) for vehicle in used]

    def _key_boxes(self) -> list[QRectF]:
        """The key wraps where the map is narrow."""
        boxes, x, y, metrics = [], 10, 6, self.fontMetrics()
        for shape, _, dashes, words in self._entries:
            width = (15 * bool(shape) if dashes is None else SAMPLE + 5) + int(metrics.horizontalAdvance(words) * 0.95)
            if x > 10 and x + width > self.width():
                x, y = 10, y + metrics.height()
            boxes.append(QRectF(x, y, width + 6, metrics.height()))
            x += width + 16
        return [box for box in boxes if box.top() < 4 * metrics.height()]

    def key_height(self) -> int:
        return round(max((box.bottom() + 6 for box in self._key_boxes()), default=0))

    def paintEvent(self, event: QPaintEvent) -> None:
        super().paintEvent(event)
        theme, height = Theme.of(self), self.key_height()
        with QPainter(self) as painter:
            painter.translate(0, self.height() - height)
            painter.fillRect(0, 0, self.width(), height, theme.ground)
            painter.fillRect(0, 0, self.width(), 1, theme.line)
            painter.setRenderHint(QPainter.RenderHint.Antialiasing)
            painter.setFont(sized(self.font(), 0.92))
            for (shape, hue, dashes, words), box in zip(self._entries, self._key_boxes(), strict=False):
                colour, y = theme.hue(hue) if hue >= 0 else theme.muted, box.center().y()
                length = 10 * bool(shape) if dashes is None else SAMPLE
                if dashes is not None:
                    painter.setPen(line_pen(colour, 2, dashes))
                    painter.drawLine(QLineF(box.left(), y, box.left() + length, y))
                if shape:
                    draw_mark(painter, shape, box.left() + length / 2, y, 4.5, colour)
                draw_text(painter, box.adjusted(length + 5 * bool(length), 0, 0, 0), words, theme.muted)
