"""The plan at a glance: cost, service, fill and trips."""

from typing import NamedTuple

import numpy as np
from PySide6.QtGui import QImage
from PySide6.QtWidgets import QGridLayout, QWidget

from gui.views.bars import Bar, Bars, Figure
from gui.views.gantt_rows import Schedule, make_schedule
from gui.views.order_rows import MARKS, Status, find_deliveries, status_words
from gui.views.page import Page, scrolling
from gui.views.pictures import picture_of
from gui.views.theme import series_shape
from gui.views.words import cost_parts, money, number, percent, window_in_words
from gui.widgets import tooltip
from solver.plan.plan import Plan
from solver.plan.service import InWindow, plan_in_window
from solver.scenario.scenario import Floats, Scenario


class Glance(NamedTuple):
    schedule: Schedule
    units: Floats  # [status]
    inside: InWindow


class OverviewPage(Page):
    def __init__(self) -> None:
        super().__init__()
        self.cost, self.on_time = Figure(self.tr("Total cost")), Figure(self.tr("In the agreed window"))
        self.fill, self.trips = Figure(self.tr("Vehicle fill")), Figure(self.tr("Trips"))
        self.on_time.setToolTip(tooltip(window_in_words()))
        no_trips = self.tr("This plan sends no vehicles.")
        self.cost_bars = Bars(self.tr("Cost by part"))
        self.service_bars = Bars(self.tr("Units by arrival"), self.tr("There is nothing to deliver."))
        self.fill_bars = Bars(self.tr("Average fill by vehicle"), no_trips)
        self.trip_bars = Bars(self.tr("Trips by vehicle"), no_trips)
        self._sheet = QWidget()
        grid = QGridLayout(self._sheet)
        grid.setContentsMargins(8, 8, 8, 8)
        grid.setSpacing(8)
        for column, figure in enumerate((self.cost, self.on_time, self.trips, self.fill)):
            grid.addWidget(figure, 0, column)
            grid.setColumnStretch(column, 1)
        for index, bars in enumerate((self.cost_bars, self.service_bars, self.trip_bars, self.fill_bars)):
            grid.addWidget(bars, 1 + index // 2, 2 * (index % 2), 1, 2)
        self.lay_out(None, scrolling(self._sheet, self.tr("The plan at a glance")))

    def prepare(self, scenario: Scenario, plan: Plan) -> Glance:
        parts = find_deliveries(scenario, plan)
        return Glance(make_schedule(scenario, plan), parts.units.sum(axis=0), plan_in_window(scenario, plan))

    def present(self, prepared: Glance) -> None:
        schedule, units, inside = prepared
        self._show_cost(schedule.scenario, schedule.plan, units[Status.ON_TIME : Status.UNMET].sum())
        self._show_service(units, inside)
        self._show_vehicles(schedule)

    def picture(self) -> QImage:
        return picture_of(self._sheet)

    def _show_cost(self, scenario: Scenario, plan: Plan, delivered: float) -> None:
        each = (
            self.tr("{0} a unit delivered").format(money(plan.cost / delivered, scenario.currency)) if delivered else ""
        )
        self.cost.set_value(money(plan.cost, scenario.currency), each)
        parts = cost_parts(plan.costs).items()
        self.cost_bars.set_bars(
            [
                Bar(name, cost, money(cost), percent(cost / (plan.cost or 1)))
                for name, cost in parts
                if cost or not scenario.unlimited_stock
            ],
            plan.cost,
        )

    def _show_service(self, units: Floats, inside: InWindow) -> None:
        total = units[Status.ON_TIME :].sum()
        orders = self.tr("of the units; {0} of {1} orders").format(number(inside.orders), number(inside.all_orders))
        self.on_time.set_value(percent(inside.units / total) if total else "–", orders)
        self.service_bars.set_bars(
            [
                Bar(status_words()[at], units[at], number(units[at]), percent(units[at] / total), *MARKS[at][::-1])
                for at in (range(Status.ON_TIME, len(Status)) if total else ())
            ],
            total,
        )

    def _trips_note(self, plan: Plan) -> str:
        if len(plan.consignments):
            return self.tr("{0} of them by carrier").format(number(len(plan.consignments)))
        return self.tr("Dispatches: {0}").format(number(len(plan.dispatches)))

    def _show_vehicles(self, schedule: Schedule) -> None:
        scenario, sent = schedule.scenario, schedule.plan.dispatches
        kind = schedule.plan.routes.vehicle[sent["service"]]
        trips, filled = (np.bincount(kind, weights) for weights in (sent["trips"], sent["trips"] * schedule.fill))
        total, counts, fills = trips.sum(), [], []
        self.trips.set_value(number(total), self._trips_note(schedule.plan))
        own = ~np.isin(np.arange(len(trips)), list(scenario.carriers))  # a carrier is paid by the load
        fill = percent(filled[own].sum() / trips[own].sum()) if trips[own].any() else "–"
        self.fill.set_value(fill, self.tr("on each trip's fullest leg"))
        for vehicle in np.flatnonzero(trips).tolist():
            name, count, look = scenario.vehicles[vehicle], trips[vehicle], (vehicle, series_shape(vehicle))
            counts.append(Bar(name, count, number(count), percent(count / total), *look))
            fills += [Bar(name, filled[vehicle] / count, percent(filled[vehicle] / count), "", *look)] * int(
                own[vehicle]
            )
        self.trip_bars.set_bars(counts, total)
        self.fill_bars.set_bars(fills, full=1)
