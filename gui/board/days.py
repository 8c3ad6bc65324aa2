"""The row of days above the board: a click turns to a day, and a drop finds the best place on it."""

from PySide6.QtCore import QPoint, QRectF, QSize, Qt
from PySide6.QtGui import QPainter, QPaintEvent
from PySide6.QtWidgets import QTabBar

from gui.board.cards import RADIUS, outline, write
from gui.views.theme import CENTRE, Theme
from gui.views.words import day_of, locale, number
from solver.board.board import Board


class Days(QTabBar):
    def __init__(self) -> None:
        super().__init__(expanding=False, drawBase=False, usesScrollButtons=True)
        self.setAccessibleName(self.tr("Days"))
        self.setToolTip(self.tr("Turn to a day, or drop an order here for the best place on that day"))

    def tabSizeHint(self, index: int) -> QSize:
        return self.fontMetrics().size(0, self.tabText(index)) + QSize(18, 8)

    def minimumTabSizeHint(self, index: int) -> QSize:
        return self.tabSizeHint(index)

    def paintEvent(self, event: QPaintEvent) -> None:
        """As buttons: a second row of tabs would pass for more views."""
        theme = Theme.of(self)
        with QPainter(self) as painter:
            painter.setRenderHint(QPainter.RenderHint.Antialiasing)
            for index in range(self.count()):
                box, is_current = QRectF(self.tabRect(index)).adjusted(0, 0, -2, 0), index == self.currentIndex()
                painter.setPen(Qt.PenStyle.NoPen)
                painter.setBrush(theme.focus if is_current else theme.ground)
                painter.drawRoundedRect(box, RADIUS, RADIUS)
                write(
                    painter, box, self.tabText(index), self.font(), theme.ground if is_current else theme.text, CENTRE
                )
                if is_current and self.hasFocus():
                    outline(painter, box, theme.text, 1.5)

    def show_board(self, board: Board) -> None:
        scenario, faulty = board.scenario, {fault.period for fault in board.faults}
        self.blockSignals(True)
        while self.count() > scenario.periods:
            self.removeTab(self.count() - 1)
        for period in range(1, scenario.periods + 1):
            day, form = day_of(scenario, period), "ddd d" if scenario.period_days == 1 else "d MMM"
            text = (number(period) if day is None else locale().toString(day, form)) + " ▲" * (period in faulty)
            if period > self.count():
                self.addTab(text)
            elif self.tabText(period - 1) != text:
                self.setTabText(period - 1, text)
        self.blockSignals(False)

    def mark(self, period: int) -> None:
        self.blockSignals(True)
        self.setCurrentIndex(period - 1)
        self.blockSignals(False)

    def period_at(self, point: QPoint) -> int:
        """`point` is on the screen. 0 for none."""
        inside = self.mapFromGlobal(point)
        return self.tabAt(inside) + 1 if self.rect().contains(inside) else 0
