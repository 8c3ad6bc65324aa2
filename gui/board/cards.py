"""Draws the board's cards and their rows."""

from functools import cache

from PySide6.QtCore import QPointF, QRectF, Qt
from PySide6.QtGui import QColor, QFont, QFontMetrics, QPainter, QPen

from gui.board import words
from gui.views.flows import round_hues
from gui.views.theme import AMBER, CENTRE, GREY, LEFT, RED, RIGHT, Theme, draw_mark, draw_text, sized
from gui.views.words import day_of, locale, money, number, percent, units_words
from solver.board.board import STOCK, TRAY, Board, Drop
from solver.board.locking import locks_on
from solver.plan.naming import given_name, site_name
from solver.scenario.scenario import RouteKind
from solver.scenario.times import clock

RADIUS = 5
PAD = 7
TOWN_SHARE = 0.42  # of a row, at most, where the name needs the room too
LEAST_NAME, LEAST_TOWN = 15, 5  # letters: with less room beside the name, the town is left to the tooltip
NO_PEN, NO_BRUSH = Qt.PenStyle.NoPen, Qt.BrushStyle.NoBrush


class Cards:
    """What is said on a card is worked out when it first comes into view."""

    def __init__(self, board: Board, font: QFont) -> None:
        self.board, self.scenario = board, board.scenario
        self.plain, self.bold, self.small = font, sized(font, 1, True), sized(font, 0.88)
        self.line = QFontMetrics(font).height()
        self._has_several_bases = len({terms.base for terms in self.scenario.rounds}) > 1
        self._head, self._row = cache(self._head_words), cache(self._row_words)
        self._hues = cache(lambda period: round_hues(self.scenario, board.plan, period))
        self._times = cache(lambda route: words.times_of(self.scenario, route))

    def draw_card(self, painter: QPainter, at: int, box: QRectF, head: QRectF, theme: Theme) -> None:
        trip, (title, price, facts, fill, is_faulty) = self.board.trips[at], self._head(at)
        vehicle = trip.route.vehicle
        painter.setPen(NO_PEN)
        painter.setBrush(theme.ground)
        painter.drawRoundedRect(box, RADIUS, RADIUS)
        painter.save()
        painter.setClipRect(head, Qt.ClipOperation.IntersectClip)
        painter.setBrush(theme.tint(vehicle, 0.16))
        painter.drawRoundedRect(box, RADIUS, RADIUS)
        painter.restore()
        first = QRectF(head.left() + PAD, head.top() + 4, head.width() - 2 * PAD, self.line)
        self._take_right(painter, first, price, self.plain, theme.text)
        self._marks(painter, first, trip.is_firm, is_faulty, theme)
        if trip.route.kind is RouteKind.ROUND:  # in the colour of its loop on the map
            hue = self._hues(trip.period).get(trip.dispatch, GREY)
            painter.fillRect(QRectF(first.left(), first.center().y() - 1.5, 11, 3), theme.hue(hue))
            first.setLeft(first.left() + 15)
        write(painter, first, title, self.bold, theme.text)
        first.setLeft(first.left() + painter.fontMetrics().horizontalAdvance(title) + 6)
        if trip.route.kind is RouteKind.ROUND and first.width() > self.line:
            base = site_name(self.scenario, trip.route.stops[0]) * self._has_several_bases
            write(painter, first, given_name(trip.route) or base, self.small, theme.muted)
        if trip.route.kind is not RouteKind.CARRIER:
            second = QRectF(head.left() + PAD, first.bottom() + 1, head.width() - 2 * PAD, self.line)
            is_over = fill > 1 + 1e-7
            share = f"{number(max(101, 100 * fill), 0)}%" if is_over else percent(fill)
            self._take_right(painter, second, share, self.small, theme.hue(RED) if is_over else theme.text)
            if painter.fontMetrics().horizontalAdvance(facts) > second.width():
                facts = facts.partition(" · ")[0]
            write(painter, second, facts, self.small, theme.muted)
            bar = QRectF(head.left(), head.bottom() - 4, head.width(), 3)
            painter.fillRect(bar, theme.tint(vehicle, 0.3))
            bar.setWidth(bar.width() * min(fill, 1))
            painter.fillRect(bar, theme.hue(RED if is_over else vehicle))
        outline(painter, box, theme.hue(RED) if is_faulty else theme.tint(vehicle, 0.45), 1.6 if is_faulty else 1)

    def draw_drop(self, painter: QPainter, drop: Drop, box: QRectF, theme: Theme) -> None:
        time, name, town, tag, brief, is_off_day, is_locked, is_faulty = self._row(drop)
        if is_faulty and drop.trip != TRAY:
            painter.fillRect(box.adjusted(1, 0, -1, 0), theme.tint(RED, 0.13))
        box = box.adjusted(PAD, 0, -PAD, 0)
        if time is not None:
            write(painter, box, time, self.small, theme.muted)
            box.setLeft(box.left() + painter.fontMetrics().horizontalAdvance("00:00") + 6)
        name_width, small = QFontMetrics(self.plain).horizontalAdvance(name) + 1, QFontMetrics(self.small)
        town_width = small.horizontalAdvance(town) + 6 if town else 0
        # A dispatcher looks for the name and the town first. The tooltip has the order's number too.
        marks = 14 * (is_locked + (is_faulty or is_off_day))
        if name_width + town_width + small.horizontalAdvance(tag) + 6 + marks > box.width():
            tag = brief
        self._take_right(painter, box, tag, self.small, theme.muted)
        self._marks(painter, box, is_locked, is_faulty, theme)
        if is_off_day and not is_faulty:
            draw_mark(painter, "diamond", box.right() - 4, box.center().y(), 3, theme.hue(AMBER))
            box.setRight(box.right() - 12)
        beside_town = box.width() - min(town_width, box.width() * TOWN_SHARE)
        least = LEAST_NAME * QFontMetrics(self.plain).averageCharWidth()
        name_width = int(min(name_width, box.width(), max(beside_town, least)))
        write(painter, QRectF(box.left(), box.top(), name_width, box.height()), name, self.plain, theme.text)
        if box.width() - name_width >= min(town_width, 6 + LEAST_TOWN * small.averageCharWidth()):
            write(painter, box.adjusted(name_width + 5, 0, 0, 0), town, self.small, theme.muted)

    def draw_free_room(self, painter: QPainter, box: QRectF, text: str, theme: Theme) -> None:
        outline(painter, box, theme.muted, 1, Qt.PenStyle.DashLine)
        write(painter, box, text, self.small, theme.muted, CENTRE)

    def _take_right(self, painter: QPainter, box: QRectF, text: str, font: QFont, colour: QColor) -> None:
        """Writes at the right of the box, and leaves it the rest."""
        width = min(QFontMetrics(font).horizontalAdvance(text) + 1, box.width() * 0.7)
        write(painter, QRectF(box.right() - width, box.top(), width, box.height()), text, font, colour, RIGHT)
        box.setRight(box.right() - width - 4 * bool(text))

    def _marks(self, painter: QPainter, box: QRectF, is_locked: bool, is_faulty: bool, theme: Theme) -> None:
        if is_locked:
            draw_padlock(painter, QPointF(box.right() - 5, box.center().y()), theme.text)
            box.setRight(box.right() - 14)
        if is_faulty:
            draw_mark(painter, "up", box.right() - 5, box.center().y(), 4.5, theme.hue(RED))
            box.setRight(box.right() - 14)

    def _head_words(self, at: int) -> tuple[str, str, str, float, bool]:
        board, route = self.board, self.board.trips[at].route
        title = (
            site_name(self.scenario, route.stops[-1])
            if route.kind is RouteKind.CARRIER
            else board.names.name(*board.key(at))
        )
        return (
            title,
            money(board.price(at)),
            words.trip_facts(board, at),
            board.fill(at),
            bool(board.faults_of_trip(at)),
        )

    def _row_words(self, drop: Drop) -> tuple[str | None, str, str, str, str, bool, bool, bool]:
        """Its time, name, town, tag and a shorter tag; and whether it is off its day, locked and at fault."""
        board, scenario = self.board, self.scenario
        time, name, tag, is_off_day = None, site_name(scenario, drop.site), words.order_number(board, drop), False
        units = units_words(board.goods(drop)["quantity"].sum())
        brief, town = "", words.town_beside(scenario, drop.site)
        if drop.order == STOCK:
            tag = units
        else:
            due = words.due_period(board, drop)
            if len(board.parts(drop)) > 1:
                brief = words.translate("Board", "part")
                tag = f"{tag} ({brief})" if tag else brief
            is_off_day = drop.trip != TRAY and due != board.arrival(drop)
            if drop.trip == TRAY or (is_off_day and not tag):
                day = day_of(scenario, due)
                short = number(due) if day is None else locale().toString(day, "ddd d")
                note = words.translate("Board", "due {0}").format(short)
                tag, brief = f"{tag} {note}".strip(), note if drop.trip == TRAY else brief
        if drop.trip != TRAY:
            route = board.trips[drop.trip].route
            times, is_first = (
                self._times(route),
                next(each for each in board.drops[drop.trip] if each[:2] == drop[:2]) == drop,
            )
            if times:
                time = clock(max(times.arrives[drop.stop], scenario.opens[drop.site])) if is_first else ""
            if not is_first and route.kind is not RouteKind.CARRIER:
                name, town, tag = f"+ {tag or units}", "", ""
            elif route.kind is RouteKind.CARRIER and drop.order != STOCK:  # the head names the site
                name, town = units, town if is_first else ""
        is_locked, is_faulty = bool(len(locks_on(board, drop))), bool(board.faults_of_drop(drop))
        return time, name, town, tag, brief, is_off_day, is_locked, is_faulty


def write(
    painter: QPainter, box: QRectF, text: str, font: QFont, colour: QColor, align: Qt.AlignmentFlag = LEFT
) -> None:
    painter.setFont(font)
    draw_text(painter, box, text, colour, align, Qt.TextElideMode.ElideRight)


def outline(
    painter: QPainter, box: QRectF, colour: QColor, width: float, style: Qt.PenStyle = Qt.PenStyle.SolidLine
) -> None:
    painter.setPen(QPen(colour, width, style))
    painter.setBrush(NO_BRUSH)
    painter.drawRoundedRect(box.adjusted(0.5, 0.5, -0.5, -0.5), RADIUS, RADIUS)


def draw_padlock(painter: QPainter, centre: QPointF, colour: QColor) -> None:
    painter.setPen(QPen(colour, 1.3))
    painter.setBrush(NO_BRUSH)
    painter.drawRoundedRect(QRectF(centre.x() - 2.4, centre.y() - 5, 4.8, 8), 2.4, 2.4)
    painter.setPen(NO_PEN)
    painter.setBrush(colour)
    painter.drawRoundedRect(QRectF(centre.x() - 4, centre.y() - 1, 8, 6), 1, 1)
