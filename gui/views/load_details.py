"""A dispatch's load, stop by stop."""

import numpy as np

from gui.views.details import Details
from gui.views.gantt_rows import Schedule, round_words
from gui.views.page import choice, refill
from gui.views.words import money, number, percent, when
from solver.plan.naming import given_name, product_names, site_name
from solver.scenario.scenario import Records, RouteKind
from solver.scenario.times import clock

MOST_LINES_UNFOLDED = 60


class LoadDetails(Details):
    def __init__(self) -> None:
        super().__init__("")
        self.tree.setAccessibleName(self.tr("The load, stop by stop"))
        self.trip = choice(self.tr("Trip"), [])
        self.trip.activated.connect(self._list_stops)
        self.column.insertWidget(2, self.trip)
        self._schedule: Schedule
        self._dispatch = -1

    def show_dispatch(self, schedule: Schedule, dispatch: int) -> None:
        self._schedule, self._dispatch, scenario = schedule, dispatch, schedule.scenario
        index, period, trips = schedule.plan.dispatches[dispatch].tolist()
        service = schedule.plan.routes[index]
        fills = {
            "Volume": self.tr("{0} full by volume"),
            "Weight": self.tr("{0} full by weight"),
            "Value": self.tr("{0} full by value"),
        }
        fill = fills.get(schedule.limit[dispatch], self.tr("Empty")).format(percent(schedule.fill[dispatch]))
        facts = [
            f"{trips} × {scenario.vehicles[service.vehicle]}, {when(scenario, period)}",
            round_words(schedule, index, "\n"),
            "" if service.kind is RouteKind.CARRIER else fill,
            self.tr("Transport costs {0}").format(money(schedule.cost[dispatch], scenario.currency)),
            self.tr("Firm") if schedule.plan.firm[dispatch] else "",
        ]
        self.title.setText(given_name(service) or schedule.names.title(index, period))
        self.facts.setText("\n".join(filter(None, facts)))
        single = [schedule.names.name(index, period, trip + 1) for trip in range(0 if scenario.pooled else trips)]
        refill(self.trip, [self.tr("All trips together"), *single])
        self.trip.setVisible(len(single) > 1)
        self._list_stops()

    def _goods(self, service: int, period: int) -> Records:
        plan, trip = self._schedule.plan, self.trip.currentIndex()
        if trip < 1 or self.trip.isHidden():
            return plan.shipments[self._schedule.dispatch_of == self._dispatch]
        loads = plan.loads
        return loads[(loads["service"] == service) & (loads["period"] == period) & (loads["trip"] == trip)]

    def _list_stops(self) -> None:
        scenario = self._schedule.scenario
        index, period, _ = self._schedule.plan.dispatches[self._dispatch].tolist()
        service, goods = self._schedule.plan.routes[index], self._goods(index, period)
        times, products = self._schedule.times(index), product_names(scenario)
        self.tree.clear()
        for position, (site, offset) in enumerate(zip(service.stops, service.offsets, strict=True)):
            moment = clock(times.arrives[position]) if times else when(scenario, period + offset)
            # A round's stops are numbered as on the map and the driver's page, where the base has no number.
            rank = position + (service.kind is not RouteKind.ROUND)
            stop = self.add_line(None, f"{rank}. " * bool(rank) + f"{site_name(scenario, site)}, {moment}")
            for end, words in (("alight", self.tr("Unload")), ("board", self.tr("Load"))):
                here = goods[goods[end] == position]
                if len(here):
                    units = np.bincount(here["product"], here["quantity"])
                    step = self.add_line(stop, words, number(units.sum()))
                    for product in np.flatnonzero(units):
                        self.add_line(step, products[product], number(units[product]))
                    # What is loaded is listed again where it is unloaded, so that list starts folded.
                    step.setExpanded(end == "alight" and len(goods) <= MOST_LINES_UNFOLDED)
            if not stop.childCount():
                self.add_line(stop, self.tr("Nothing to load or unload"))
            stop.setExpanded(True)
