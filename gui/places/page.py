"""The page on which sites are put on the map."""

from collections.abc import Sequence

from PySide6.QtCore import QSize, Qt
from PySide6.QtGui import QAction, QShowEvent
from PySide6.QtWidgets import QListWidget, QListWidgetItem, QPushButton, QSplitter, QVBoxLayout, QWidget

from gui import theme
from gui.document import Document
from gui.places.pin_map import PinMap
from gui.views.page import tool_row, zoom_buttons
from gui.views.words import number
from gui.widgets import Banner, Label, action_button, counted
from solver.places.distances import Gaps, without_distances
from solver.places.sites import Site, moved, sites_of


class SitesPage(QWidget):
    def __init__(self, document: Document, tools: Sequence[QAction]) -> None:
        super().__init__()
        self._document, self._is_new = document, True
        self._moved_site = ""
        self.title = self.tr("Map of sites")
        self.map, self.list = PinMap(), QListWidget()
        self.list.setIconSize(QSize(14, 14))
        self.list.setSpacing(1)
        self.list.setAccessibleName(self.tr("Sites"))
        self.list.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        self.forget = QPushButton(self.tr("Remove Them"))
        self.notice, self.hint, self.estimates = Banner(self.forget), Label(wrap=True), Label(quiet=True, wrap=True)
        splitter = QSplitter(childrenCollapsible=False)
        splitter.addWidget(self.map)
        splitter.addWidget(self.list)
        splitter.setStretchFactor(0, 1)
        splitter.setSizes([800, 220])
        over = QVBoxLayout(self.map)  # over the map, which must not shift under a pin that has just been dropped
        over.addWidget(self.notice, 0, Qt.AlignmentFlag.AlignTop)
        self.notice.setAutoFillBackground(True)
        layout = QVBoxLayout(self)
        heading = Label(self.title, scale=1.3)
        layout.addLayout(tool_row(heading, None, *map(action_button, tools), *zoom_buttons(self.map)))
        layout.addWidget(splitter, 1)
        layout.addWidget(self.hint)
        layout.addWidget(self.estimates)
        document.loaded.connect(self._start_afresh)
        document.tables_changed.connect(self._refresh)
        self.map.chosen.connect(self._follow_map)
        self.map.moved.connect(self._move)
        self.list.currentRowChanged.connect(self.map.choose)
        self.forget.clicked.connect(self._forget_distances)

    def showEvent(self, event: QShowEvent) -> None:
        self._refresh()

    def _start_afresh(self) -> None:
        self._is_new = True
        self.map.choose(-1)

    def _refresh(self) -> None:
        """The view stays where it is while one pin moves."""
        self.notice.hide()
        if not self.isVisible():
            return
        sites, old = sites_of(self._document.tables), {site.point for site in self.map.sites}
        refit = self._is_new or len({site.point for site in sites} - old - {None}) > 1 or not any(old)
        self._is_new = False
        if sites != self.map.sites or refit:
            self.map.set_sites(sites, refit=refit)
            self._list(sites)
        self.map.choose(self.map.site)
        gaps = Gaps(self._document.tables)
        legs = len(gaps.sites) * (len(gaps.sites) - 1)
        if len(gaps) == legs:
            self.estimates.setText(self.tr("Distances are estimates: the straight line, times the Road factor."))
        elif len(gaps):
            text = self.tr("{0} of {1} legs are not in Distances. They are estimated from the straight line.")
            self.estimates.setText(text.format(number(len(gaps)), number(legs)))
        else:
            self.estimates.setText(self.tr("Distances gives every leg between the sites on the map."))

    def _list(self, sites: list[Site]) -> None:
        scrolled = self.list.verticalScrollBar().value()
        self.list.blockSignals(True)
        self.list.clear()
        for site in sites:
            item = QListWidgetItem(site.title, self.list)
            if site.point is None:
                item.setIcon(theme.icon("warning"))
        self.list.blockSignals(False)
        self.list.verticalScrollBar().setValue(scrolled)

    def _follow_map(self, at: int) -> None:
        self.list.blockSignals(True)
        self.list.setCurrentRow(at)
        self.list.blockSignals(False)
        sites = self.map.sites
        if at >= 0 and sites[at].point is None:
            self.hint.setText(self.tr("Click the map where {0} is.").format(sites[at].title))
        elif missing := sum(site.point is None for site in sites):
            text = counted(missing, self.tr("1 site is not on the map."), self.tr("{} sites are not on the map."))
            self.hint.setText(text + " " + self.tr("Find them by town, or choose one in the list and click the map."))
        else:
            self.hint.setText(self.tr("Drag a pin to move its site, or choose it and press Shift and an arrow key."))

    def _move(self, at: int, latitude: float, longitude: float) -> None:
        site, document = self.map.sites[at], self._document
        document.edit(self.tr("Move {0}").format(site.site), moved(document.tables, {site.row: (latitude, longitude)}))
        kept = without_distances(document.tables, site.site)["Distances"]
        if stale := len(document.tables["Distances"].rows) - len(kept.rows):
            self._moved_site = site.site
            text = self.tr("Rows of Distances for {0}: {1}. They still count, although its pin has moved.")
            self.notice.say(text.format(site.site, number(stale)))

    def _forget_distances(self) -> None:
        label = self.tr("Remove the distances of {0}").format(self._moved_site)
        self._document.edit(label, without_distances(self._document.tables, self._moved_site))
