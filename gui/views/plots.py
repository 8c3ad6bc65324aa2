"""pyqtgraph plots in the window's colours, and their key. pyqtgraph is imported late, to keep start-up quick."""

from functools import partial
from typing import Any

from PySide6.QtCore import QLineF, QRectF, Qt
from PySide6.QtGui import QColor, QPainter, QPaintEvent, QPen
from PySide6.QtWidgets import QSizePolicy, QWidget

from gui.views.theme import Theme, draw_text, sized
from gui.views.words import number
from solver.scenario.digits import decimals


def pen(colour: QColor, style: Qt.PenStyle = Qt.PenStyle.SolidLine, width: float = 2) -> QPen:
    line = QPen(colour, width, style)
    line.setCosmetic(True)
    return line


def tick_words(pattern: str, values: list[float], scale: float, spacing: float) -> list[str]:
    return [pattern.format(number(value, decimals(spacing) if spacing < 0.1 else 1)) for value in values]


def new_plot(title: str, across: str) -> Any:
    """`title` names the upright axis. The other has its unit in each number's pattern, which saves a line."""
    import pyqtgraph

    pyqtgraph.setConfigOptions(antialias=True)
    plot = pyqtgraph.PlotWidget(enableMenu=False)
    plot.setMouseEnabled(False, False)
    plot.hideButtons()
    plot.setFocusPolicy(Qt.FocusPolicy.NoFocus)
    plot.setContextMenuPolicy(Qt.ContextMenuPolicy.NoContextMenu)
    plot.showGrid(y=True, alpha=0.14)
    plot.getPlotItem().layout.setContentsMargins(6, 4, 14, 4)
    plot.getAxis("left").setLabel(title)
    for side, pattern in (("left", "{0}"), ("bottom", across)):
        axis = plot.getAxis(side)
        axis.enableAutoSIPrefix(False)
        axis.setStyle(maxTickLevel=0, tickLength=0, tickTextOffset=6)
        axis.setTickDensity(1.6)
        axis.tickStrings = partial(tick_words, pattern)
    return plot


def restyle(plot: Any, theme: Theme) -> None:
    if plot.backgroundBrush().color() == theme.ground and plot.getAxis("left").textPen().color() == theme.muted:
        return
    plot.setBackground(theme.ground)
    for side in ("left", "bottom"):
        plot.getAxis(side).setPen(theme.line)
        plot.getAxis(side).setTickPen(theme.text)
        plot.getAxis(side).setTextPen(theme.muted)


class Key(QWidget):
    """A legend of lines above a plot, where it covers no data. It wraps when the plot is narrow."""

    def __init__(self) -> None:
        super().__init__()
        self.entries: list[tuple[int, Qt.PenStyle, str]] = []
        self.setFont(sized(self.font(), 0.92))
        policy = QSizePolicy(QSizePolicy.Policy.Preferred, QSizePolicy.Policy.Preferred)
        policy.setHeightForWidth(True)
        self.setSizePolicy(policy)

    def set_entries(self, entries: list[tuple[int, Qt.PenStyle, str]]) -> None:
        self.entries = entries
        self.updateGeometry()
        self.update()

    def heightForWidth(self, width: int) -> int:
        return round(max((box.bottom() for box in self._boxes(width)), default=0)) + 4

    def paintEvent(self, event: QPaintEvent) -> None:
        theme = Theme.of(self)
        with QPainter(self) as painter:
            painter.fillRect(self.rect(), theme.ground)
            for (hue, style, words), box in zip(self.entries, self._boxes(self.width()), strict=True):
                painter.setPen(pen(theme.hue(hue), style))
                painter.drawLine(QLineF(box.left(), box.center().y(), box.left() + 20, box.center().y()))
                draw_text(painter, box.adjusted(26, 0, 0, 0), words, theme.text)

    def _boxes(self, width: int) -> list[QRectF]:
        boxes, x, y, height = [], 12, 4, self.fontMetrics().height() + 2
        for _, _, words in self.entries:
            length = self.fontMetrics().horizontalAdvance(words) + 30
            if x > 12 and x + length > width:
                x, y = 12, y + height
            boxes.append(QRectF(x, y, length, height))
            x += length + 12
        return boxes
