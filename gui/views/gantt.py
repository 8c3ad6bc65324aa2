"""The Gantt chart: a bar for each dispatch, from the period in which it leaves to that in which it arrives."""

import textwrap
from typing import NamedTuple

import numpy as np
from PySide6.QtCore import QRectF, Qt
from PySide6.QtGui import QPainter, QPen

from gui.views.gantt_rows import Schedule, round_words, stops_words, trips_words
from gui.views.hours import Hours, RoundBar
from gui.views.rows import Row, Rows
from gui.views.stamps import stamp
from gui.views.theme import CENTRE, Theme, draw_mark, draw_text, series_shape
from gui.views.timeline_input import SelectableTimeline
from gui.views.words import percent, when
from solver.plan.naming import site_name
from solver.scenario.scenario import RouteKind
from solver.scenario.times import clock


class _Look(NamedTuple):
    vehicle: int
    name: str
    trips: int
    fill: float | None
    firm: bool


def _draw_bar(painter: QPainter, look: _Look, box: QRectF, theme: Theme) -> None:
    gap, colour = 2 if box.width() > 24 else 1, theme.hue(look.vehicle)
    bar = box.adjusted(gap, 1.5, -gap, -1.5)
    painter.setPen(Qt.PenStyle.NoPen)
    painter.setBrush(theme.tint(look.vehicle, 0.22))
    painter.drawRoundedRect(bar, 3, 3)
    painter.fillRect(QRectF(bar.left(), bar.bottom() - 3, bar.width() * min(look.fill or 0, 1), 3), colour)
    if look.firm:
        painter.setPen(QPen(theme.muted, 1.6))
        painter.setBrush(Qt.BrushStyle.NoBrush)
        painter.drawRoundedRect(bar, 3, 3)

    # A long bar keeps its words in view when its start has scrolled away.
    bar.setLeft(min(max(bar.left(), painter.clipBoundingRect().left()), max(bar.left(), bar.right() - 70)))
    count = f"{look.trips}×" if look.trips > 1 else ""
    if look.fill is None:
        name = painter.fontMetrics().elidedText(
            f"{count} {look.name}", Qt.TextElideMode.ElideRight, int(bar.width()) - 16
        )
        captions = [name] * (len(name) > 4 or name.endswith(look.name))
    else:
        captions = [f"{count} {look.name} {percent(look.fill)}", f"{count} {percent(look.fill)}"]
    for words in (*captions, count, ""):
        width = painter.fontMetrics().horizontalAdvance(words.strip())
        if width <= bar.width() - 11:
            left = bar.left() + min(5, (bar.width() - width - 10) / 2) if words else bar.center().x() - 3.5
            draw_mark(painter, series_shape(look.vehicle), left + 3.5, bar.center().y() - 1, 3.2, colour)
            draw_text(painter, QRectF(left + 9, bar.top(), width + 1, bar.height() - 2), words, theme.text)
            return


class Gantt(SelectableTimeline):
    def __init__(self) -> None:
        super().__init__()
        self.schedule: Schedule
        self._awaited: tuple[str, str, int] | None = None
        self.setAccessibleName(self.tr("Gantt chart of dispatches"))

    def set_schedule(self, schedule: Schedule, rows: Rows) -> None:
        self.schedule = schedule
        self.hours = None if rows.minutes is None else Hours.spanning(rows.minutes)
        self.lane_height = round(self.line_height * (1.85 if self.hours else self.lane_scale))
        self.least_fitted = (11 if schedule.scenario.makes_routes else 2.6) * self.line_height
        self.set_content(rows)
        awaited, self._awaited = self._awaited, None
        scenario, sent = schedule.scenario, schedule.plan.dispatches
        for item in np.flatnonzero(rows.start == awaited[2]).tolist() if awaited else ():
            service = schedule.plan.routes[sent["service"][rows.subject[item]]]
            if (service.route, scenario.vehicles[service.vehicle], rows.start[item]) == awaited:
                self.select(self.row_of(item), item)
                break

    def await_dispatch(self, route: str, vehicle: str, period: int) -> None:
        """Select it in the next plan, so that the planner sees where an added trip has landed."""
        self._awaited = route, vehicle, period

    def describe(self, item: int) -> str:
        assert self.content is not None
        scenario, dispatch = self.schedule.scenario, self.content.subject[item]
        index, period, trips = self.schedule.plan.dispatches[dispatch].tolist()
        service = self.schedule.plan.routes[index]
        lines = [
            self.schedule.names.title(index, period),
            textwrap.fill(" → ".join(site_name(scenario, stop) for stop in service.stops), 80),
            self.tr("Leaves {0}, arrives {1}").format(when(scenario, period), when(scenario, self.content.end[item])),
            *filter(None, [round_words(self.schedule, index)]),
            self.tr("Consignments: {0}").format(trips)
            if service.kind is RouteKind.CARRIER
            else self.tr("{0}, {1} full").format(trips_words(trips), percent(self.schedule.fill[dispatch])),
        ]
        return "\n".join(lines + [self.tr("Firm")] * bool(self.schedule.plan.firm[dispatch]))

    def legend(self) -> list[tuple[str, int, str]]:
        scenario, sent = self.schedule.scenario, self.schedule.plan.dispatches
        used = np.unique(self.schedule.plan.routes.vehicle[sent["service"]]).tolist()
        entries = [(series_shape(vehicle), vehicle, scenario.vehicles[vehicle]) for vehicle in used]
        entries += [("", -1, self.tr("2× 85%: two trips, 85% full, as the underline shows"))]
        entries += [("", -1, self.tr("Marks on top: stops"))] * bool(self.hours)
        entries += [("", -1, self.tr("Heavy outline: firm"))] * bool(self.schedule.plan.firm.any())
        return entries

    def draw_item(self, painter: QPainter, item: int, box: QRectF, theme: Theme) -> None:
        assert self.content is not None
        scenario, dispatch = self.schedule.scenario, self.content.subject[item]
        service, period, trips = self.schedule.plan.dispatches[dispatch].tolist()
        vehicle, fill = self.schedule.plan.routes[service].vehicle, float(self.schedule.fill[dispatch])
        fill = min(max(round(fill, 2), 0.01), 0.99) if 1e-9 < fill < 1 - 1e-9 else round(fill, 2)
        route, firm = self.schedule.plan.routes[service], bool(self.schedule.plan.firm[dispatch])
        if self.hours and self.content.minutes is not None and np.isfinite(self.content.minutes[item, 0]):
            self._round_bar(service, period, fill, firm, *self.content.minutes[item]).draw(
                painter, box, self.hours, theme
            )
        elif route.kind is RouteKind.CARRIER:  # how full the tariff's last band is would mean nothing
            stamp(
                painter, _draw_bar, _Look(vehicle, site_name(scenario, route.stops[-1]), trips, None, firm), box, theme
            )
        else:
            stamp(painter, _draw_bar, _Look(vehicle, scenario.vehicles[vehicle], trips, fill, firm), box, theme)

    def _round_bar(self, route: int, period: int, fill: float, firm: bool, start: float, end: float) -> RoundBar:
        service, times = self.schedule.plan.routes[route], self.schedule.timetables[route]
        name, share = self.schedule.names.name(route, period), percent(fill)
        if (start, end) != (times.leaves[0], times.end):  # one call of it
            captions = (f"{clock(start)} {name}", clock(start))
            return RoundBar(service.vehicle, (start, end), [], 0, firm, captions)
        stops, calls = stops_words(len(service.stops) - 1), list(zip(times.arrives[1:], times.leaves[1:], strict=True))
        fullest = f"{name}: {round_words(self.schedule, route)}, {share}"
        brief = (f"{name}: {stops}, {share}", f"{name}: {stops}", name)
        return RoundBar(service.vehicle, (start, end), calls, fill, firm, (fullest, *brief))

    def draw_summary(self, painter: QPainter, heading: Row, box: QRectF, periods: range, theme: Theme) -> None:
        """The trips that leave in each period."""
        assert self.content is not None
        sent = self.schedule.plan.dispatches[np.unique(self.content.subject[heading.first : heading.last])]
        trips, width = np.bincount(sent["period"], sent["trips"], periods.stop), self.period_width
        for period in periods:
            text = str(int(trips[period]))
            if trips[period] and painter.fontMetrics().horizontalAdvance(text) < width:
                cell = QRectF(box.left() + (period - 1) * width, box.top(), width, box.height())
                draw_text(painter, cell, text, theme.muted, CENTRE)
