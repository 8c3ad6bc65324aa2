"""The live curves of a run: the best plan's cost, the population's mean and the lower bound."""

import math
from typing import Any

from PySide6.QtCore import QEvent, Qt, QTimer
from PySide6.QtGui import QAction, QShowEvent
from PySide6.QtWidgets import QVBoxLayout, QWidget

from gui.views.pictures import picture_of, save_picture
from gui.views.plots import Key, new_plot, pen, restyle
from gui.views.theme import AMBER, BLUE, GREEN, Theme
from gui.views.words import money
from solver.search.options import Progress

_STYLES = {
    "best": (BLUE, Qt.PenStyle.SolidLine),
    "mean": (AMBER, Qt.PenStyle.DotLine),
    "bound": (GREEN, Qt.PenStyle.DashLine),
}


class Curves(QWidget):
    def __init__(self, parent: QWidget | None = None) -> None:
        super().__init__(parent)
        self.points: dict[str, list[tuple[float, float]]] = {name: [] for name in _STYLES}
        self.plot: Any = None  # made when first shown, as pyqtgraph is slow to import
        self._lines: dict[str, Any] = {}
        self._seconds = self._elapsed = 0.0
        self._key = Key()
        self._column = QVBoxLayout(self)
        self._column.setContentsMargins(0, 0, 0, 0)
        self._column.setSpacing(0)
        self._column.addWidget(self._key)
        self._redraw = QTimer(self, singleShot=True, interval=200)
        self._redraw.timeout.connect(self._draw)
        self.setMinimumSize(260, 130)
        self.setAccessibleName(self.tr("Cost during the search"))
        save = QAction(self.tr("Save Picture…"), self)
        save.triggered.connect(lambda: save_picture(self, picture_of(self), self.tr("Search")))
        self.addAction(save)
        self.setContextMenuPolicy(Qt.ContextMenuPolicy.ActionsContextMenu)
        self.setFocusPolicy(Qt.FocusPolicy.TabFocus)

    def start(self, seconds: float | None) -> None:
        self.points = {name: [] for name in _STYLES}
        self._seconds, self._elapsed = seconds if seconds and math.isfinite(seconds) else 0.0, 0.0
        self._draw()

    def add(self, progress: Progress) -> None:
        self._elapsed = progress.elapsed
        for name, points in self.points.items():
            value = getattr(progress, name)
            known = value is not None and math.isfinite(value) and (value > 0 or name == "best")
            if known and (not points or points[-1][1] != value):
                points.append((progress.elapsed, value))
        if not self._redraw.isActive():
            self._redraw.start()

    def cost_range(self) -> tuple[float, float]:
        """The first plans are often far dearer than the rest, and would flatten what is worth watching."""
        latest = [points[-1][1] for points in self.points.values() if points]
        if not latest:
            return 0.0, 1.0
        low, high = min(latest), max(latest)
        reach = max(2 * (high - low), 0.1 * high)
        high = min(max(value for points in self.points.values() for _, value in points), high + reach)
        margin = max(0.1 * (high - low), 0.002 * high) or 1.0
        return max(0.0, low - margin), high + margin

    def showEvent(self, event: QShowEvent) -> None:
        super().showEvent(event)
        self._draw()

    def changeEvent(self, event: QEvent) -> None:
        if event.type() == QEvent.Type.PaletteChange:
            self._redraw.start()

    def _draw(self) -> None:
        if not self.isVisible():
            return
        if self.plot is None:
            self.plot = new_plot(self.tr("Cost"), self.tr("{0} s"))
            self._lines = {name: self.plot.plot() for name in reversed(_STYLES)}
            self._column.addWidget(self.plot, 1)
        theme = Theme.of(self)
        restyle(self.plot, theme)
        names = {"best": self.tr("Best plan"), "mean": self.tr("Average plan"), "bound": self.tr("Lower bound")}
        entries = []
        for name, (hue, style) in _STYLES.items():
            points = self.points[name]
            times = [time for time, _ in points] + [self._elapsed]
            xs, ys = [time for time in times for _ in "ab"][1:-1], [value for _, value in points for _ in "ab"]
            self._lines[name].setData(xs, ys, pen=pen(theme.hue(hue), style))
            if points or name != "mean":
                entries.append((hue, style, f"{names[name]} {money(points[-1][1]) if points else ''}".strip()))
        self._key.set_entries(entries)
        self.setAccessibleDescription(", ".join(words for _, _, words in entries))
        # pyqtgraph leaves out numbers that do not fit, and would widen the axis only after drawing them.
        self.plot.getAxis("left").setWidth(self.fontMetrics().horizontalAdvance(f"{self.cost_range()[1]:,.1f}") + 34)
        self.plot.getAxis("left").setStyle(showValues=any(self.points.values()))
        self.plot.setRange(xRange=(0, max(self._seconds, self._elapsed, 1) * 1.02), yRange=self.cost_range(), padding=0)
