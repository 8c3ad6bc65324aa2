"""Puts the analysis pages, their menu, and their actions on the plan's views into the window."""

from functools import partial
from typing import TYPE_CHECKING

from PySide6.QtCore import QObject
from PySide6.QtGui import QAction
from PySide6.QtWidgets import QPushButton

from gui.analysis.baseline_page import BaselinePage
from gui.analysis.cost_page import CostPage
from gui.analysis.desk import Desk
from gui.analysis.limits_page import LimitsPage
from gui.analysis.no_plan_page import NoPlanPage
from gui.analysis.page import AnalysisPage
from gui.analysis.reasons_page import ReasonsPage
from gui.analysis.replan_page import ReplanPage
from gui.analysis.routes_page import RoutesPage
from gui.analysis.trip_actions import TripActions
from gui.analysis.what_if_page import WhatIfPage
from gui.analysis.windows_page import WindowsPage
from gui.views.order_rows import Status
from gui.widgets import action_button

if TYPE_CHECKING:
    from gui.main_window import MainWindow


class Analysis(QObject):
    def __init__(self, window: "MainWindow") -> None:
        super().__init__(window)
        self._window, self._orders = window, window.plan_pages.orders
        self.desk = desk = Desk(window)
        self.replan, self.what_if, self.reasons = ReplanPage(desk), WhatIfPage(desk), ReasonsPage(desk)
        self.limits, self.windows, self.routes = LimitsPage(desk), WindowsPage(desk), RoutesPage(desk)
        self.no_plan, self.trips = NoPlanPage(desk), TripActions(desk)
        self.own_plan, self.baseline = CostPage(desk), BaselinePage(desk)
        comparisons = (self.what_if, self.own_plan, self.baseline)
        questions = (*comparisons, self.reasons, self.limits, self.windows, self.routes, self.no_plan)
        self.pages: tuple[AnalysisPage, ...] = (self.replan, *questions)
        for page in self.pages:
            window.workspace.add_page(page.title, page, needs="Routes" * (page is self.routes))
            page.running_changed.connect(self.baseline.give_way)

        self.replan_action = QAction(self.tr("&Replan"), self)
        self.replan_action.setShortcut("F6")
        self.replan_action.setToolTip(self.tr("Plan the data as they are now, keeping what can be kept (F6)"))
        self.replan_action.triggered.connect(lambda: self.replan.run())
        self.why_action = QAction(self.tr("Why Is It Not on Time?"), self)
        self.why_action.triggered.connect(lambda: self.reasons.explain(self._orders.chart.subject))
        self._fill_menu(questions)
        self._furnish_views()
        document, solver = window.document, window.solver
        for signal in (document.state_changed, solver.started, solver.finished, self._orders.chart.selection_changed):
            signal.connect(self._update)
        document.loaded.connect(lambda: self._menu.setEnabled(True))
        self._update()

    def _fill_menu(self, questions: tuple[AnalysisPage, ...]) -> None:
        trips = self.trips
        menu = self._menu = self._window.add_menu(self.tr("&Analysis"))
        menu.addActions([self.replan_action, trips.add, trips.freeze, trips.release_all, trips.roll])
        menu.addMenu(self.tr("Selected &Dispatch")).addActions([trips.firm, trips.forbid, trips.move])
        menu.addSeparator()
        for page in questions:
            menu.addAction(page.title).triggered.connect(partial(self._turn_to, page))
        menu.setEnabled(False)

    def _furnish_views(self) -> None:
        trips, plan_page = self.trips, self._window.plan_page
        for action in (trips.firm, trips.forbid, trips.move, trips.add):
            plan_page.pages.schedule.details.offer(action)
        for action in (trips.add, trips.freeze, trips.release_all, trips.roll):
            self.replan.offer(action)
        self._orders.details.offer(self.why_action)
        plan_page.add_claim(self.baseline.saving, self.baseline.more)
        if row := plan_page.stale.layout():
            row.addWidget(action_button(self.replan_action))
        if row := plan_page.outcome.layout():
            changes = QPushButton(self.tr("What Changed"))
            changes.clicked.connect(partial(self._turn_to, self.replan))
            changes.hide()
            row.addWidget(changes)
            self.replan.answered.connect(lambda: changes.setVisible(self.replan.answer is not None))
            self._window.document.plan_changed.connect(changes.hide)
            self._window.solver.started.connect(changes.hide)
            self.replan.running_changed.connect(changes.hide)

    def _turn_to(self, page: AnalysisPage, *_: object) -> None:
        self._window.show_page(page)
        page.run_button.setFocus()

    def _update(self) -> None:
        idle, chart = not self._window.solver.running, self._orders.chart
        self.replan_action.setEnabled(idle and self.desk.old_plan() is not None)
        amiss = chart.subject >= 0 and chart.deliveries.status[chart.subject] >= Status.EARLY
        self.why_action.setEnabled(bool(idle and amiss and chart.deliveries.plan is self._window.document.plan))


def install(window: "MainWindow") -> Analysis:
    return Analysis(window)
