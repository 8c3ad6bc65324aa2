"""What the planner can do about trips: make firm, forbid, add, freeze, and roll the horizon forward."""

from collections.abc import Callable
from typing import TYPE_CHECKING, Any

from PySide6.QtCore import QObject
from PySide6.QtGui import QAction

from gui.analysis.desk import Desk
from gui.analysis.trip_dialogs import PeriodDialog, TripDialog
from solver.scenario.scenario import RouteKind, Scenario, Service

if TYPE_CHECKING:
    from solver.analysis.firm import Trip


class TripActions(QObject):
    def __init__(self, desk: Desk) -> None:
        super().__init__(desk)
        self._desk, self._document, self._window = desk, desk.document, desk.window
        self._chart = desk.window.plan_pages.schedule.chart
        self.firm = self._action(self.tr("Make &Firm"), self._toggle_firm)
        self.forbid = self._action(self.tr("For&bid"), self._forbid)
        self.move = self._action(self.tr("&Move on the Board"), self._show_on_board)
        self.add = self._action(self.tr("&Add a Trip…"), lambda: desk.when_valid(self._ask_trip))
        self.freeze = self._action(self.tr("Free&ze…"), lambda: desk.when_valid(self._ask_freeze))
        self.release_all = self._action(self.tr("Re&lease All"), self._release_all)
        self.roll = self._action(self.tr("Roll F&orward…"), lambda: desk.when_valid(self._ask_roll))
        self.release_all.setToolTip(self.tr("Leave every firm, forbidden and frozen trip to the solver again"))
        self.forbid.setToolTip(self.tr("Rule out this dispatch, and replan"))
        self.move.setToolTip(self.tr("Show this trip on the board, where it and its orders can be moved"))
        solver, document = self._window.solver, self._document
        for signal in (self._chart.selection_changed, document.state_changed, solver.started, solver.finished):
            signal.connect(self._update)
        self._update()

    def _action(self, text: str, act: Callable[[], object]) -> QAction:
        action = QAction(text, self)
        action.triggered.connect(lambda: act())
        return action

    def _update(self) -> None:
        ready = self._document.plan is not None and not self._window.solver.running
        for action in (self.add, self.freeze, self.release_all, self.roll):
            action.setEnabled(ready)
        # The chart catches up with a new plan only when it is in view, and a moment later.
        chosen = ready and self._chart.subject >= 0 and self._chart.schedule.plan is self._document.plan
        for action in (self.firm, self.move):
            action.setEnabled(chosen)
        self.forbid.setEnabled(chosen and self._route().kind is RouteKind.LISTED)
        if scenario := self._document.plan_scenario:
            self.add.setEnabled(ready and any(each.kind is RouteKind.LISTED for each in scenario.services))
        self.firm.setText(self.tr("Rele&ase") if self._is_firm() else self.tr("Make &Firm"))

    def _route(self) -> Service:
        plan = self._chart.schedule.plan
        return plan.routes[int(plan.dispatches["service"][self._chart.subject])]

    def _is_firm(self) -> bool:
        if self._chart.subject < 0:
            return False
        return bool(self._chart.schedule.plan.firm[self._chart.subject])

    def _selected(self) -> "Trip":
        scenario = self._chart.schedule.scenario
        index, leaves, _ = self._chart.schedule.plan.dispatches[self._chart.subject].tolist()
        service = self._chart.schedule.plan.routes[index]
        return self._planned(scenario, service.route, scenario.vehicles[service.vehicle], leaves)

    def _planned(self, scenario: Scenario, route: str, vehicle: str, period: int) -> "Trip":
        """With the trips that the plan sends then. A date stays right even if the Start date has moved since."""
        from solver.analysis.firm import Trip

        moment, held = scenario.date_of(period) or period, self._document.contents.held
        assert held is not None
        services, vehicles = held.plan.routes, held.scenario.vehicles
        trips = sum(
            count
            for at, leaves, count in held.plan.dispatches.tolist()
            if (services[at].route, vehicles[services[at].vehicle]) == (route, vehicle)
            and (held.scenario.date_of(leaves) or leaves) == moment
        )
        return Trip(route, vehicle, moment, trips)

    def _edit(self, label: str, name: str, *arguments: Any, replan: bool = False) -> None:
        def work(*document: Any) -> Any:
            from gui.analysis import trip_edits  # slow to import, so the thread does it

            return getattr(trip_edits, name)(*arguments, *document)

        def then(news: str) -> None:
            self._desk.announce(news)
            if replan:
                self._desk.replan_wanted.emit()

        self._desk.edit(label, work, then)

    def _toggle_firm(self) -> None:
        trip = self._selected()
        label = (self.tr("Release {0}") if self._is_firm() else self.tr("Make {0} firm")).format(trip.route)
        if self._route().kind is not RouteKind.LISTED:
            self._edit(label, "toggle_round", trip)
        else:
            self._edit(label, "release" if self._is_firm() else "make_firm", trip)

    def _forbid(self) -> None:
        trip = self._selected()
        self._edit(self.tr("Forbid {0}").format(trip.route), "forbid", trip, replan=True)

    def _release_all(self) -> None:
        self._edit(self.tr("Release all trips"), "release", None)

    def _show_on_board(self) -> None:
        page, route = self._window.plan_page, self._route()
        period = int(self._chart.schedule.plan.dispatches["period"][self._chart.subject])
        page.pages.tabs.setCurrentWidget(page.board)
        page.board.choose_trip(route.route, route.vehicle, period)
        page.board.view.setFocus()

    def _ask_trip(self) -> None:
        scenario = self._document.scenario
        assert scenario is not None
        if self._chart.subject >= 0:
            leaves = int(self._chart.schedule.plan.dispatches["period"][self._chart.subject])
            dialog = TripDialog(self._window, scenario, *self._selected()[:2], leaves)
        else:
            dialog = TripDialog(self._window, scenario)

        def add() -> None:
            trip = self._planned(scenario, dialog.route.currentText(), dialog.vehicle.currentText(), dialog.period)
            self._chart.await_dispatch(trip.route, trip.vehicle, dialog.period)
            more = trip._replace(trips=trip.trips + dialog.trips.value())
            self._edit(self.tr("Add a trip on {0}").format(trip.route), "add", more, replan=True)

        dialog.ask(add)

    def _ask_freeze(self) -> None:
        scenario = self._document.scenario
        assert scenario is not None
        purpose = self.tr(
            "The plan's trips up to then become firm, and no others may leave. Their loads can still change."
        )
        dialog = PeriodDialog(self._window, self.tr("Freeze the Plan"), purpose, self.tr("Freeze"))
        dialog.add_field(self.tr("&Up to and including"), dialog.periods)
        dialog.offer_periods(scenario, range(1, scenario.periods + 1))
        dialog.ask(lambda: self._edit(self.tr("Freeze the plan"), "freeze", self._desk.old_plan(), dialog.period))

    def _ask_roll(self) -> None:
        scenario = self._document.scenario
        assert scenario is not None
        purpose = self.tr(
            "What the plan sends before the new start is taken as sent. Stock becomes Opening stock, goods on the "
            "road become Arrivals, and shipped orders leave Demand. Undo brings it all back."
        )
        dialog = PeriodDialog(self._window, self.tr("Roll Forward"), purpose, self.tr("Roll Forward"))
        dialog.add_field(self.tr("&New start"), dialog.periods)
        dialog.offer_periods(scenario, range(2, scenario.periods + 1))
        dialog.ask(lambda: self._edit(self.tr("Roll forward"), "roll", dialog.period - 1))
