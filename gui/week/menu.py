"""Puts the guided path and the morning's action into the window, and offers the day's papers after each."""

from typing import TYPE_CHECKING

from PySide6.QtCore import QObject
from PySide6.QtGui import QAction
from PySide6.QtWidgets import QPushButton

from gui import theme
from gui.document import Contents
from gui.main_window import MainWindow
from gui.views.words import when
from gui.widgets import Banner

if TYPE_CHECKING:
    from gui.week.file_box import FileBox


class Week(QObject):
    def __init__(self, window: MainWindow) -> None:
        super().__init__(window)
        self._window, self._document = window, window.document
        self._news: str | None = None  # to be told when the search ends
        self._day = 1
        self.start = QAction(theme.icon("import"), self.tr("Start from &Your Orders…"), self)
        self.start.setStatusTip(self.tr("From an order export to a plan and the drivers' papers"))
        self.start.setIconVisibleInMenu(False)
        self.papers, dismiss = QPushButton(), QPushButton(self.tr("Close"))
        self.notice = Banner(self.papers, dismiss)
        window.add_notice(self.notice)
        window.start_page.lead_with(self.start)
        window.menus.file_menu.insertAction(window.menus.new, self.start)
        window.menus.new.enabledChanged.connect(self.start.setEnabled)
        self.start.triggered.connect(lambda: window.files.leave(self._guide))
        self.papers.clicked.connect(lambda: window.exports.day_papers(self._day))
        for signal in (dismiss.clicked, self._document.tables_changed, window.solver.started, window.exports.written):
            signal.connect(self.notice.hide)
        self._document.loaded.connect(self._forget)
        window.solver.finished.connect(self._offer_papers)

    def _guide(self) -> None:
        from gui.week.guide import Guide

        guide = Guide(self._window, self._window.files.dialogs)
        if guide.exec():
            self._document.load(Contents(guide.tables), saved=False)
            self._remember(guide.orders)
            self._news = guide.note
            self._window.solve()
        guide.deleteLater()

    def _remember(self, box: "FileBox") -> None:
        try:
            box.remember()
        except OSError as error:
            self._window.files.complain(self.tr("The orders are in, but how to read their file was not kept."), error)

    def _forget(self) -> None:
        self._news = None

    def _offer_papers(self) -> None:
        from solver.excel.day import working_periods

        held = self._document.contents.held
        if self._news is None or held is None or self._document.out_of_date:
            return
        news, self._news = self._news, None
        self._day = next(iter(working_periods(held.plan)), 1)
        self.papers.setText(self.tr("Papers for {}…").format(when(held.scenario, self._day)))
        self.notice.say(f"{self.tr('The plan is ready.')} {news}".strip(), "ok")
