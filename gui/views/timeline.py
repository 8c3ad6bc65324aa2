"""A scrolling chart of rows against periods, whose axis and labels stay in view. It paints only what is visible."""

import numpy as np
from PySide6.QtCore import QLineF, QPointF, QRectF, QSize, Qt
from PySide6.QtGui import QImage, QPainter, QPaintEvent, QPen, QResizeEvent
from PySide6.QtWidgets import QAbstractScrollArea, QFrame

from gui.views.date_axis import draw_date_axis, is_weekend
from gui.views.hours import Hours
from gui.views.pictures import MOST_PIXELS, blank_picture
from gui.views.rows import Row, Rows
from gui.views.theme import CENTRE, RIGHT, Theme, draw_legend, draw_mark, draw_text, sized

PAD = 3  # above and below a row's lanes
NARROWEST, WIDEST = 8.0, 400.0  # a period, in pixels
WIDEST_WITH_HOURS = 3000.0
TALLEST_PICTURE = 16_000


class Timeline(QAbstractScrollArea):
    """Geometry and painting. A position is a place among the rows that are not folded away."""

    lane_scale = 1.6  # a lane's height, in lines of text
    least_fitted = 30.0  # rather scroll than squeeze a period below this

    def __init__(self) -> None:
        super().__init__()
        self.content: Rows | None = None
        self.hours: Hours | None = None  # shown within each period
        self.empty_text = ""
        self.folded: set[str] = set()
        self.current_row = self.current_item = -1
        self.shown: list[int] = []
        self.tops = np.zeros(1, np.int64)
        self._zoomed_width: float | None = None
        self._wanted_label_width = self._only_period = 0
        # Every item is placed by these, so they are kept and not worked out each time.
        self.line_height = self.fontMetrics().height()
        self.lane_height = round(self.line_height * self.lane_scale)
        self.period_width = self.least_fitted
        self.setFrameShape(QFrame.Shape.NoFrame)
        self.setFocusPolicy(Qt.FocusPolicy.StrongFocus)

    def draw_item(self, painter: QPainter, item: int, box: QRectF, theme: Theme) -> None:
        raise NotImplementedError

    def draw_summary(self, painter: QPainter, heading: Row, box: QRectF, periods: range, theme: Theme) -> None:
        """What a heading shows along the axis. `box` spans all periods."""

    def legend(self) -> list[tuple[str, int, str]]:
        return []

    @property
    def axis_height(self) -> int:
        return (3 if self.hours else 2) * self.line_height + 10

    @property
    def legend_height(self) -> int:
        return self.line_height + 12

    @property
    def label_width(self) -> int:
        return max(120, min(self._wanted_label_width, self.width() * 3 // 10))

    @property
    def _widest(self) -> float:
        return WIDEST_WITH_HOURS if self.hours else WIDEST

    def body(self, size: QSize | None = None) -> QRectF:
        whole = QRectF(QPointF(), size or self.viewport().size())
        return whole.adjusted(self.label_width, self.axis_height, 0, -self.legend_height)

    def origin(self) -> QPointF:
        """Where period 1 of the first row is, in the viewport."""
        return self.body().topLeft() - QPointF(self.horizontalScrollBar().value(), self.verticalScrollBar().value())

    def set_content(self, content: Rows) -> None:
        self.content = content
        longest = sorted(content.rows, key=lambda row: len(row.label) + len(row.note))[-12:]
        widths = [self.fontMetrics().horizontalAdvance(row.label + row.note) for row in longest]
        self._wanted_label_width = round(max(widths, default=0) * 1.06) + 48
        self.arrange()

    def arrange(self) -> None:
        rows = self.content.rows if self.content else []
        self.shown, hidden = [], False
        for index, row in enumerate(rows):
            if not row.lanes:
                hidden = row.label in self.folded
            if not row.lanes or not hidden:
                self.shown.append(index)
        lanes = np.array([rows[index].lanes for index in self.shown], dtype=np.int64)
        heights = np.where(lanes > 0, lanes * self.lane_height + 2 * PAD, self.line_height + 12)
        self.tops = np.concatenate([[0], np.cumsum(heights)])
        self._set_ranges()

    def zoom(self, factor: float, anchor: float | None = None) -> None:
        """Stretch the axis, keeping in place the moment at x = `anchor`."""
        anchor = self.body().left() if anchor is None else max(anchor, self.body().left())
        moment = (anchor - self.origin().x()) / self.period_width
        self._zoomed_width = min(max(self.period_width * factor, NARROWEST), self._widest)
        self._set_ranges()
        self.horizontalScrollBar().setValue(round(moment * self.period_width - anchor + self.body().left()))

    def fit(self) -> None:
        self._zoomed_width = None
        self._set_ranges()

    def fit_period(self, period: int) -> None:
        """Make one period fill the view whenever it is fitted, or for 0 all."""
        if period != self._only_period:
            self._only_period = period
            self.fit()

    def item_box(self, position: int, item: int, origin: QPointF | None = None) -> QRectF:
        assert self.content is not None
        origin, width, height = self.origin() if origin is None else origin, self.period_width, self.lane_height
        start, end, lane = int(self.content.start[item]), int(self.content.end[item]), int(self.content.lane[item])
        top = origin.y() + int(self.tops[position]) + PAD + lane * height
        return QRectF(origin.x() + (start - 1) * width, top, (end - start + 1) * width, height)

    def period_at(self, x: float) -> int:
        return int((x - self.origin().x()) // self.period_width) + 1

    def hit(self, point: QPointF) -> tuple[int, int]:
        """The row and the item at a point of the viewport; -1 for none."""
        body, y = self.body(), point.y() - self.origin().y()
        if self.content is None or not body.top() <= point.y() < body.bottom() or y >= self.tops[-1]:
            return -1, -1
        position = int(np.searchsorted(self.tops, y, side="right")) - 1
        row, period = self.content.rows[self.shown[position]], self.period_at(point.x())
        if row.lanes and point.x() >= body.left():
            for item in self._items(row, range(period, period + 1), range(row.lanes)):
                if self.item_box(position, item).contains(point):
                    return self.shown[position], item
        return self.shown[position], -1

    def picture(self) -> QImage:
        """The whole chart; of one too tall for a picture, as much as fits from the top of the view."""
        periods = self.content.scenario.periods if self.content else 1
        width = max(min(self.label_width + round(periods * self.period_width), 30_000), self.viewport().width())
        room = min(TALLEST_PICTURE, MOST_PIXELS // width)
        top = self.verticalScrollBar().value() if self.tops[-1] > room else 0
        size = QSize(width, min(max(int(self.tops[-1]) - top, 60), room) + self.axis_height + self.legend_height)
        image = blank_picture(size)
        with QPainter(image) as painter:
            self._draw(painter, size, self.body().topLeft() - QPointF(0, top), with_cursor=False)
        return image

    def resizeEvent(self, event: QResizeEvent) -> None:
        self._set_ranges()

    def paintEvent(self, event: QPaintEvent) -> None:
        with QPainter(self.viewport()) as painter:
            self._draw(painter, self.viewport().size(), self.origin(), with_cursor=True)

    def _set_ranges(self) -> None:
        body, periods = self.body(), self.content.scenario.periods if self.content else 0
        fitted = min(max(body.width() / (1 if self._only_period else max(periods, 1)), self.least_fitted), self._widest)
        self.period_width = self._zoomed_width or fitted
        for bar, length, room in (
            (self.horizontalScrollBar(), periods * self.period_width, body.width()),
            (self.verticalScrollBar(), self.tops[-1], body.height()),
        ):
            bar.setRange(0, max(0, round(length - room)))
            bar.setPageStep(max(1, int(room)))
            bar.setSingleStep(self.lane_height)
        if self._only_period and not self._zoomed_width:
            self.horizontalScrollBar().setValue(round((self._only_period - 1) * self.period_width))
        self.viewport().update()

    def _items(self, row: Row, periods: range, lanes: range) -> list[int]:
        assert self.content is not None
        start, end, lane = (
            each[row.first : row.last] for each in (self.content.start, self.content.end, self.content.lane)
        )
        seen = (start < periods.stop) & (end >= periods.start) & (lane >= lanes.start) & (lane < lanes.stop)
        return (row.first + np.flatnonzero(seen)).tolist()

    def _draw(self, painter: QPainter, size: QSize, origin: QPointF, with_cursor: bool) -> None:
        theme, body, whole = Theme.of(self), self.body(size), QRectF(QPointF(), size)
        painter.setFont(self.font())
        painter.fillRect(whole, theme.ground)
        if self.content is None or not self.shown:
            draw_text(painter, whole, self.empty_text, theme.muted, CENTRE)
            return
        scenario, width = self.content.scenario, self.period_width
        first, last = (int((x - origin.x()) // width) + 1 for x in (body.left(), body.right()))
        periods = range(max(first, 1), min(last, scenario.periods) + 1)
        painter.setClipRect(body)
        painter.setFont(sized(self.font(), 0.82))
        for period in periods:
            left = origin.x() + (period - 1) * width
            if is_weekend(scenario, period):
                painter.fillRect(QRectF(left, body.top(), width, body.height()), theme.band)
            painter.setPen(theme.line)
            painter.drawLine(QLineF(left + width, body.top(), left + width, body.bottom()))
            if self.hours:
                self.hours.draw_grid(painter, QRectF(left, body.top(), width, body.height()), theme)
        above, below = np.searchsorted(self.tops, [body.top() - origin.y(), body.bottom() - origin.y()], side="right")
        for position in range(max(above - 1, 0), min(below, len(self.shown))):
            self._draw_row(painter, position, body, origin, periods, theme, with_cursor)

        axis = QRectF(body.left(), 0, body.width(), body.top())
        painter.setClipRect(axis)
        if self.hours:
            axis.adjust(0, 0, 0, -self.line_height)
            painter.setFont(sized(self.font(), 0.82))
            for period in periods:
                cell = QRectF(origin.x() + (period - 1) * width, axis.bottom(), width, self.line_height)
                self.hours.draw_axis(painter, cell, theme)
        painter.setFont(sized(self.font(), 0.92))
        draw_date_axis(painter, scenario, periods, axis, origin.x(), width, theme)
        painter.setClipping(False)
        painter.setPen(theme.line)
        painter.drawLines([QLineF(0, y, size.width(), y) for y in (body.top(), body.bottom())])
        painter.drawLine(QLineF(body.left(), 0, body.left(), body.bottom()))
        painter.setFont(self.font())
        self._draw_corner(painter, max(above - 1, 0), theme)
        painter.setFont(sized(self.font(), 0.92))
        painter.setRenderHint(QPainter.RenderHint.Antialiasing)
        draw_legend(painter, QRectF(10, body.bottom(), size.width() - 10, self.legend_height), self.legend(), theme)

    def _draw_corner(self, painter: QPainter, position: int, theme: Theme) -> None:
        """Name the group whose heading has scrolled out of view."""
        assert self.content is not None
        rows, index = self.content.rows, self.shown[min(position, len(self.shown) - 1)]
        if rows[index].lanes and (heading := next((row for row in rows[index::-1] if not row.lanes), None)):
            painter.setFont(sized(self.font(), bold=True))
            box = QRectF(22, self.axis_height / 2 - 2, self.label_width - 30, self.axis_height / 2)
            draw_text(painter, box, heading.label, theme.muted)

    def _draw_row(
        self, painter: QPainter, position: int, body: QRectF, origin: QPointF, periods: range, theme: Theme, live: bool
    ) -> None:
        assert self.content is not None
        row = self.content.rows[self.shown[position]]
        top, height = origin.y() + int(self.tops[position]), int(self.tops[position + 1] - self.tops[position])
        painter.setClipRect(QRectF(0, body.top(), body.right(), body.height()))
        if not row.lanes:
            painter.fillRect(QRectF(0, top, body.right(), height), theme.band)
        if live and self.shown[position] == self.current_row:
            painter.fillRect(QRectF(0, top, body.left(), height), theme.tint(0, 0.2 if self.hasFocus() else 0.1))
        painter.setPen(theme.line)
        painter.drawLine(QLineF(0, top + height, body.right(), top + height))
        painter.setRenderHint(QPainter.RenderHint.Antialiasing)
        self._draw_label(painter, row, QRectF(22, top, body.left() - 30, min(height, self.line_height * 2)), theme)

        painter.setClipRect(body)
        painter.setFont(sized(self.font(), 0.9))
        if not row.lanes:
            box = QRectF(origin.x(), top, self.content.scenario.periods * self.period_width, height)
            self.draw_summary(painter, row, box, periods, theme)
        lanes = range(int(body.top() - top - PAD) // self.lane_height, int(body.bottom() - top) // self.lane_height + 1)
        for item in self._items(row, periods, lanes) if row.lanes else ():
            box = self.item_box(position, item, origin)
            self.draw_item(painter, item, box, theme)
            if live and item == self.current_item:
                painter.setPen(QPen(theme.text, 2))
                painter.setBrush(Qt.BrushStyle.NoBrush)
                painter.drawRoundedRect(box.adjusted(1, 0, -1, 0), 4, 4)
        painter.setRenderHint(QPainter.RenderHint.Antialiasing, False)

    def _draw_label(self, painter: QPainter, row: Row, box: QRectF, theme: Theme) -> None:
        if not row.lanes:
            draw_mark(painter, "right" if row.label in self.folded else "down", 11, box.center().y(), 3.2, theme.muted)
        painter.setFont(sized(self.font(), bold=not row.lanes))
        spare = box.width() - painter.fontMetrics().horizontalAdvance(row.label) - 10
        draw_text(painter, box, row.label, theme.text)
        painter.setFont(sized(self.font(), 0.9))
        if row.note and painter.fontMetrics().horizontalAdvance(row.note) <= spare:
            draw_text(painter, box, row.note, theme.muted, RIGHT)
