"""Puts the map of sites, and what can be done there, into the window."""

from PySide6.QtCore import QObject
from PySide6.QtGui import QAction

from gui.main_window import MainWindow
from gui.places.match_dialog import MatchDialog
from gui.places.page import SitesPage
from gui.places.roads_dialog import RoadsDialog


class Places(QObject):
    def __init__(self, window: MainWindow) -> None:
        super().__init__(window)
        self._window = window
        self.find, self.roads = (
            QAction(self.tr("&Find Sites by Town…"), self),
            QAction(self.tr("&Road Distances…"), self),
        )
        self.find.setStatusTip(self.tr("Give sites the coordinates of their towns, without going online"))
        self.roads.setStatusTip(self.tr("Fill Distances from your own OSRM server"))
        self.page = SitesPage(window.document, (self.find, self.roads))
        window.workspace.add_page(self.page.title, self.page, after="Sites")
        menu = window.add_menu(self.tr("&Map"))
        menu.addAction(self.tr("&Map of Sites")).triggered.connect(lambda: window.show_page(self.page))
        menu.addActions([self.find, self.roads])
        menu.setEnabled(False)
        window.document.loaded.connect(lambda: menu.setEnabled(True))
        self.find.triggered.connect(self._find)
        self.roads.triggered.connect(self._fetch)

    def _find(self) -> None:
        window = self._window
        window.workspace.finish_editing()
        dialog = MatchDialog(window, window.document.tables)
        if dialog.exec():
            window.document.edit(self.tr("Find sites by town"), dialog.tables)
            window.show_page(self.page)
        dialog.deleteLater()

    def _fetch(self) -> None:
        window = self._window
        window.workspace.finish_editing()
        dialog = RoadsDialog(window, window.document, window.settings)
        dialog.exec()
        dialog.deleteLater()
