"""The tabs that show a plan."""

from typing import Any

from PySide6.QtCore import Qt
from PySide6.QtGui import QAction, QGuiApplication
from PySide6.QtWidgets import QHBoxLayout, QStackedLayout, QTabWidget, QToolButton, QWidget

from gui.views.map_page import MapPage
from gui.views.orders_page import OrdersPage
from gui.views.overview_page import OverviewPage
from gui.views.page import Page
from gui.views.pictures import save_picture
from gui.views.schedule_page import SchedulePage
from gui.views.stock_page import StockPage
from gui.views.tables_page import TablesPage
from gui.views.theme import CENTRE
from gui.widgets import Label
from solver.plan.plan import Plan
from solver.scenario.scenario import Scenario


class PlanPages(QWidget):
    def __init__(self, parent: QWidget | None = None) -> None:
        super().__init__(parent)
        self.schedule, self.overview, self.orders = SchedulePage(), OverviewPage(), OrdersPage()
        self.stock, self.map, self.tables = StockPage(), MapPage(), TablesPage()
        self.pages: dict[Page, str] = {
            self.schedule: self.tr("Schedule"),
            self.overview: self.tr("At a glance"),
            self.orders: self.tr("Orders"),
            self.stock: self.tr("Stock"),
            self.map: self.tr("Map"),
            self.tables: self.tr("Tables"),
        }
        self.tabs = QTabWidget(documentMode=True)
        self.tabs.setAccessibleName(self.tr("Views of the plan"))
        for page, title in self.pages.items():
            self.tabs.addTab(page, title)
            page.setAccessibleName(title)

        self.save_action, self.copy_action = (
            QAction(self.tr("Save Picture…"), self),
            QAction(self.tr("Copy Picture"), self),
        )
        self.save_action.triggered.connect(self._save)
        self.copy_action.triggered.connect(self._copy)
        corner = QWidget()
        row = QHBoxLayout(corner)
        row.setContentsMargins(0, 0, 0, 0)
        row.setSpacing(0)
        for action in (self.copy_action, self.save_action):
            button = QToolButton(autoRaise=True)
            button.setDefaultAction(action)
            row.addWidget(button)
            self.map.chart.addAction(action)
        self.tabs.setCornerWidget(corner)
        self.map.chart.setContextMenuPolicy(Qt.ContextMenuPolicy.ActionsContextMenu)

        self._empty = Label(self.tr("The plan appears here as soon as one is found."), quiet=True)
        self._empty.setAlignment(CENTRE)
        self._stack = QStackedLayout(self)
        self._stack.addWidget(self._empty)
        self._stack.addWidget(self.tabs)

    @property
    def current(self) -> Page:
        page = self.tabs.currentWidget()
        assert isinstance(page, Page)
        return page

    @property
    def busy(self) -> bool:
        return self.current.busy or any(page.busy for page in self.pages)

    def show_plan(self, scenario: Scenario, plan: Plan) -> None:
        for page in self.pages:
            page.show_plan(scenario, plan)
        self.tabs.setTabVisible(self.tabs.indexOf(self.stock), not scenario.unlimited_stock)
        self._stack.setCurrentWidget(self.tabs)

    def put_first(self, page: Page, title: str) -> None:
        """A page whose owner gives it its plans."""
        page.setAccessibleName(title)
        self.tabs.insertTab(0, page, title)

    def clear(self) -> None:
        self._stack.setCurrentWidget(self._empty)
        for page in self.pages:
            page.clear()
        for timeline in (self.schedule, self.orders):
            timeline.search.clear()
            timeline.chart.select(-1)
            timeline.chart.fit()
        self.schedule.chart.fold(set())

    def begin_find(self) -> None:
        """A view with nothing to search gives way to the schedule."""
        page: Any = self.current if hasattr(self.current, "search") else self.schedule
        self.tabs.setCurrentWidget(page)
        page.search.setFocus()
        page.search.selectAll()

    def _save(self) -> None:
        save_picture(self, self.current.picture(), self.tabs.tabText(self.tabs.currentIndex()))

    def _copy(self) -> None:
        QGuiApplication.clipboard().setImage(self.current.picture())
