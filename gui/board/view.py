"""The scrolling surfaces of the board and its tray. They draw and report; `Mover` decides."""

from collections.abc import Callable

from PySide6.QtCore import QEvent, QPoint, QPointF, QRectF, Qt, Signal
from PySide6.QtGui import QColor, QHelpEvent, QPainter, QPaintEvent, QPen, QResizeEvent
from PySide6.QtWidgets import QAbstractScrollArea, QToolTip

from gui.board import words
from gui.board.cards import Cards, outline, write
from gui.board.spots import GAP, Kind, Layout, Spot, lay_out_board, lay_out_tray
from gui.views.theme import CENTRE, RED, RIGHT, Theme, draw_mark, series_shape
from gui.views.words import money, number, unwrapped_tooltip
from gui.widgets import counted
from solver.board.board import TRAY, Board


class CardView(QAbstractScrollArea):
    chosen = Signal()

    def __init__(self, arrange: Callable[[Board, float, int], Layout]) -> None:
        super().__init__()
        self._arrange = arrange
        self.cards: Cards | None = None
        self.spots = Layout()
        self.current: Spot | None = None
        self.lifted: Spot | None = None  # what is being moved
        self.is_moving = False
        self.aim: tuple[QRectF, int] | None = None  # where it would land, a box or a line, and the hue of that
        self.setFrameShape(self.Shape.NoFrame)
        self.setFocusPolicy(Qt.FocusPolicy.StrongFocus)

    @property
    def top(self) -> int:
        """The height of what does not scroll."""
        return 0

    @property
    def offset(self) -> QPointF:
        return QPointF(self.horizontalScrollBar().value(), self.verticalScrollBar().value() - self.top)

    def show_board(self, board: Board) -> None:
        self.cards, self.current = Cards(board, self.font()), None
        self._lay_out()

    def _lay_out(self) -> None:
        if self.cards is None:
            return
        size = self.viewport().size()
        # As if the scroll bar were always there: or the layout could make it come and go for ever.
        width = self.width() - self.verticalScrollBar().sizeHint().width()
        self.spots = self._arrange(self.cards.board, width, self.cards.line)
        if old := self.current:
            self.current = next((each for each in self.spots.spots if (each[0], *each[2:]) == (old[0], *old[2:])), None)
        for bar, whole, shown in (
            (self.horizontalScrollBar(), self.spots.width, size.width()),
            (self.verticalScrollBar(), self.spots.height, size.height() - self.top),
        ):
            bar.setRange(0, max(0, int(whole - shown)))
            bar.setPageStep(shown)
            bar.setSingleStep(self.cards.line + 4)
        self.viewport().update()

    def resizeEvent(self, event: QResizeEvent) -> None:
        self._lay_out()

    def choose(self, spot: Spot | None, reveal: bool = True) -> None:
        self.current = spot
        if spot and reveal:
            self.reveal(spot.box)
        self.setAccessibleDescription(self.describe(spot))
        self.viewport().update()
        self.chosen.emit()

    def reveal(self, box: QRectF) -> None:
        box = box.translated(-self.offset).adjusted(-GAP, -2 * self.top / 3 - GAP, GAP, GAP)
        across, down, size = self.horizontalScrollBar(), self.verticalScrollBar(), self.viewport().size()
        across.setValue(across.value() + round(min(box.left(), max(0, box.right() - size.width()))))
        down.setValue(down.value() + round(min(box.top() - 1.4 * self.top, max(0, box.bottom() - size.height()))))

    def aim_at(self, aim: tuple[QRectF, int] | None) -> None:
        for box, _ in filter(None, (self.aim, aim)):
            self.viewport().update(box.translated(-self.offset).adjusted(-GAP, -GAP, GAP, GAP).toAlignedRect())
        self.aim = aim

    def spot_at(self, point: QPoint, or_free_room: bool = False) -> Spot | None:
        return self.spots.at(QPointF(point) + self.offset, or_free_room) if point.y() >= self.top else None

    def point_of(self, spot: Spot) -> QPoint:
        return (spot.box.center() - self.offset).toPoint()

    def describe(self, spot: Spot | None, with_faults: bool = True) -> str:
        if self.cards is None or spot is None or spot.kind is Kind.NEW:
            return ""
        board = self.cards.board
        text = words.describe_drop(board, spot.drop) if spot.drop else words.describe_trip(board, spot.trip)
        faults = board.faults_of_drop(spot.drop) if spot.drop else board.faults_of_trip(spot.trip)
        return "\n".join([text, *words.in_short(board, faults if with_faults else (), 4)])

    def viewportEvent(self, event: QEvent) -> bool:
        if isinstance(event, QHelpEvent) and event.type() == QEvent.Type.ToolTip:
            QToolTip.showText(event.globalPos(), unwrapped_tooltip(self.describe(self.spot_at(event.pos()))), self)
            return True
        return super().viewportEvent(event)

    def paintEvent(self, event: QPaintEvent) -> None:
        if self.cards is None:
            return
        theme, cards, seen = Theme.of(self), self.cards, QRectF(self.viewport().rect()).translated(self.offset)
        with QPainter(self.viewport()) as painter:
            painter.setRenderHint(QPainter.RenderHint.Antialiasing)
            painter.translate(-self.offset)
            painter.setClipRect(seen)
            self.draw_under(painter, cards, seen, theme)
            changed = QRectF(event.rect()).translated(self.offset)
            periods = {0, *(period for period, band in self.spots.bands.items() if band.intersects(changed))}
            for spot in (spot for spot in self.spots.spots if spot.period in periods):
                if spot.kind is Kind.TRIP and (card := self.spots.cards[spot.trip]).intersects(changed):
                    cards.draw_card(painter, spot.trip, card, spot.box, theme)
                elif spot.drop and spot.box.intersects(changed):
                    cards.draw_drop(painter, spot.drop, spot.box, theme)
                elif spot.kind is Kind.NEW and self.is_moving and spot.box.intersects(seen):
                    cards.draw_free_room(painter, spot.box, self.tr("New trip"), theme)
            self._draw_choice(painter, theme)
            self.draw_over(painter, cards, seen, theme)

    def _whole(self, spot: Spot) -> QRectF:
        return self.spots.cards[spot.trip] if spot.kind is Kind.TRIP else spot.box

    def _draw_choice(self, painter: QPainter, theme: Theme) -> None:
        if self.lifted:
            veil = QColor(theme.ground)
            veil.setAlpha(160)
            painter.fillRect(self._whole(self.lifted), veil)
            outline(painter, self._whole(self.lifted), theme.muted, 1.2, Qt.PenStyle.DashLine)
        elif self.current and not self.is_moving:
            outline(painter, self._whole(self.current), theme.focus if self.hasFocus() else theme.muted, 2)
        if self.aim and self.aim[0].height():
            outline(painter, self.aim[0], theme.hue(self.aim[1]), 2.5)
        elif self.aim:
            line, colour = self.aim[0], theme.hue(self.aim[1])
            painter.setPen(QPen(colour, 3))
            painter.drawLine(line.topLeft(), line.topRight())
            draw_mark(painter, "right", line.left() + 1, line.top(), 5, colour)

    def draw_under(self, painter: QPainter, cards: Cards, seen: QRectF, theme: Theme) -> None:
        painter.fillRect(seen, theme.ground)

    def draw_over(self, painter: QPainter, cards: Cards, seen: QRectF, theme: Theme) -> None:
        pass


class TrayView(CardView):
    def __init__(self) -> None:
        super().__init__(lay_out_tray)
        self.setAccessibleName(self.tr("Unplanned orders"))
        self.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)

    def draw_over(self, painter: QPainter, cards: Cards, seen: QRectF, theme: Theme) -> None:
        if not cards.board.drops[TRAY]:
            text = self.tr("Drop to leave unplanned") if self.is_moving else self.tr("Every order is planned")
            painter.setFont(cards.plain)
            painter.setPen(theme.muted)
            painter.drawText(seen.adjusted(4, 0, -4, 0), int(CENTRE) | int(Qt.TextFlag.TextWordWrap), text)


class BoardView(CardView):
    """The vehicles' names stay at the top, and the day's name under them."""

    def __init__(self) -> None:
        super().__init__(lay_out_board)
        self.setAccessibleName(self.tr("Trips by day and vehicle"))

    @property
    def top(self) -> int:
        return self.fontMetrics().height() + 8

    @property
    def period(self) -> int:
        """The day at the top of the view."""
        y = self.verticalScrollBar().value() + 2 * self.top
        return next((period for period, band in self.spots.bands.items() if band.bottom() > y), 1)

    def turn_to(self, period: int) -> None:
        self.verticalScrollBar().setValue(round(self.spots.bands[period].top()))

    def draw_under(self, painter: QPainter, cards: Cards, seen: QRectF, theme: Theme) -> None:
        painter.fillRect(seen, theme.band)
        painter.setPen(QPen(theme.line, 1))
        for column in list(self.spots.columns.values())[1:]:
            painter.drawLine(QPointF(column.left(), seen.top()), QPointF(column.left(), seen.bottom()))

    def draw_over(self, painter: QPainter, cards: Cards, seen: QRectF, theme: Theme) -> None:
        height = cards.line + 7
        for period, band in self.spots.bands.items():
            if band.intersects(seen):
                y = min(max(band.top(), seen.top() + self.top), band.bottom() - height)
                self._draw_day(painter, cards, period, QRectF(seen.left(), y, seen.width(), height), theme)
        painter.fillRect(QRectF(seen.left(), seen.top(), seen.width(), self.top), theme.ground)
        for vehicle, column in self.spots.columns.items():
            box = QRectF(column.left() + GAP / 2, seen.top(), column.width() - GAP, self.top)
            painter.fillRect(QRectF(box.left(), box.bottom() - 2, box.width(), 2), theme.hue(vehicle))
            draw_mark(painter, series_shape(vehicle), box.left() + 6, box.center().y(), 4, theme.hue(vehicle))
            write(painter, box.adjusted(16, 0, 0, 0), cards.scenario.vehicles[vehicle], cards.bold, theme.text)

    def _draw_day(self, painter: QPainter, cards: Cards, period: int, box: QRectF, theme: Theme) -> None:
        plan, scenario = cards.board.plan, cards.scenario
        painter.fillRect(box, theme.line)
        box, today = box.adjusted(GAP, 0, -GAP, 0), plan.dispatches["period"] == period
        write(painter, box, words.day_name(scenario, period), cards.bold, theme.text)
        box.setLeft(box.left() + painter.fontMetrics().horizontalAdvance(words.day_name(scenario, period)) + 14)
        trips, prices = int(plan.dispatches["trips"][today].sum()), plan.prices[today]
        facts = [counted(trips, self.tr("1 trip"), self.tr("{} trips")) if trips else self.tr("No trips")]
        if km := sum(
            each for each in (plan.km[plan.dispatches["service"]] * plan.dispatches["trips"])[today] if each > 0
        ):
            facts.append(f"{number(km, 0)} km")
        if trips:
            facts.append(money(prices["trips"].sum() + prices["unit_costs"].sum(), scenario.currency))
        facts += [self.tr("frozen")] * (period <= scenario.frozen_until)
        write(painter, box, " · ".join(facts), cards.small, theme.muted)
        if faults := sum(fault.period == period for fault in cards.board.faults):
            text = counted(faults, self.tr("1 broken rule"), self.tr("{} broken rules"))
            write(painter, box, text, cards.bold, theme.hue(RED), RIGHT)
