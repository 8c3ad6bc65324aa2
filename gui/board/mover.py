"""Turns the mouse and the keys into moves on the board."""

from PySide6.QtCore import QEvent, QObject, QPoint, QRectF, Qt, QTimer, Signal
from PySide6.QtGui import QKeyEvent, QMouseEvent
from PySide6.QtWidgets import QApplication

from gui.board.days import Days
from gui.board.move import Move
from gui.board.spots import Kind, Spot
from gui.board.view import BoardView, CardView, TrayView
from gui.views.theme import BLUE, GREY, RED
from solver.board.board import TRAY
from solver.board.edits import Place

Key, Type = Qt.Key, QEvent.Type
ARROWS = {Key.Key_Left: (-1, 0), Key.Key_Right: (1, 0), Key.Key_Up: (0, -1), Key.Key_Down: (0, 1)}
DAYS = {Key.Key_PageUp: -1, Key.Key_PageDown: 1}
EDGE, SCROLL_MS = 28, 30  # a drag this many pixels from the board's edge scrolls it


class Mover(QObject):
    aimed = Signal()  # a move has begun, been aimed elsewhere, or been given up
    dragged = Signal(QPoint)
    dropped = Signal(object)  # Move

    def __init__(self, board: BoardView, tray: TrayView, days: Days) -> None:
        super().__init__(board)
        self._board, self._tray, self._days = board, tray, days
        self.may_move = False
        self.move: Move | None = None
        self._grip: QPoint | None = None
        self._pointer = QPoint()
        self._cursor: Spot | None = None  # where the keys have taken the move
        self._day: tuple[int, Place] | None = None
        # The mouse reports far more often than a move can be tried, so only its latest position counts.
        self._retry = QTimer(self, singleShot=True, interval=0)
        self._retry.timeout.connect(self._follow_pointer)
        self._scroll = QTimer(self, interval=SCROLL_MS)
        self._scroll.timeout.connect(self._scroll_at_edge)
        for view in (board, tray):
            view.installEventFilter(self)
            view.viewport().installEventFilter(self)

    def lift(self, view: CardView) -> None:
        if not (self.may_move and view.cards and view.current):
            return
        self.move, self._cursor, self._day = Move(view.cards.board, view.current), view.current, None
        view.lifted = view.current
        for each in (self._board, self._tray):
            each.is_moving = True
            each.viewport().update()
        self._aim(None)

    def lift_by_keys(self, view: CardView) -> None:
        """An order from the tray starts at the best place on the day when it is due."""
        self.lift(view)
        if self.move and self.move.drop and view is self._tray:
            board = self.move.board
            due = board.scenario.order_lines["due"][board.goods(self.move.drop)["line"]].min()
            self._aim_at_day(int(due))

    def aim_at_tray(self) -> None:
        self._aim(Place(TRAY))

    def give_up(self) -> None:
        self.move = self._grip = None
        self._scroll.stop()
        for view in (self._board, self._tray):
            view.lifted, view.aim, view.is_moving = None, None, False
            view.viewport().update()
        self.aimed.emit()

    def put_down(self) -> None:
        move = self.move
        self.give_up()
        if move and (move.outcome or move.refusal):
            self.dropped.emit(move)

    def eventFilter(self, watched: QObject, event: QEvent) -> bool:
        view = watched if isinstance(watched, CardView) else watched.parent()
        if not isinstance(view, CardView):
            return False
        if isinstance(event, QMouseEvent) and watched is not view:
            self._mouse(view, event)
            return event.button() != Qt.MouseButton.RightButton
        if isinstance(event, QKeyEvent) and event.type() == Type.KeyPress and watched is view:
            return self._key_while_moving(Key(event.key())) if self.move else self._key(view, Key(event.key()))
        if event.type() in (Type.FocusOut, Type.Hide) and watched is view and self.move:
            self.give_up()
        return False

    # The mouse

    def _mouse(self, view: CardView, event: QMouseEvent) -> None:
        self._pointer = view.viewport().mapToGlobal(event.position().toPoint())
        is_left = event.button() == Qt.MouseButton.LeftButton
        if event.type() == Type.MouseButtonPress:
            if self.move:
                self.give_up()
            spot = view.spot_at(event.position().toPoint())
            view.setFocus()
            view.choose(spot if spot and spot.kind is not Kind.NEW else None, reveal=False)
            self._grip = self._pointer if is_left else None
        elif event.type() == Type.MouseMove and self._grip is not None:
            if not self.move and (self._pointer - self._grip).manhattanLength() >= QApplication.startDragDistance():
                self.lift(view)
            if self.move:
                self.dragged.emit(self._pointer)
                self._retry.start()
                if not self._scroll.isActive():
                    self._scroll.start()
        elif event.type() == Type.MouseButtonRelease and is_left:
            if self.move and self._grip is not None:
                self._follow_pointer()
                self.put_down()
            self._grip = None

    def _follow_pointer(self) -> None:
        if self.move is None:
            return
        board, place = self._board, None
        point = board.viewport().mapFromGlobal(self._pointer)
        if period := self._days.period_at(self._pointer):
            if self._day is None or self._day[0] != period:
                self._day = period, self.move.best_place(period)
                board.turn_to(period)
            place = self._day[1]
        elif self._tray.rect().contains(self._tray.mapFromGlobal(self._pointer)):
            place = Place(TRAY)
        elif board.viewport().rect().contains(point) and (spot := board.spot_at(point, or_free_room=True)):
            place = self.move.place_of(spot, point.y() > board.point_of(spot).y())
        if place != self.move.place:
            self._aim(place, reveal=bool(period))

    def _scroll_at_edge(self) -> None:
        board = self._board
        point, size = board.viewport().mapFromGlobal(self._pointer), board.viewport().size()
        if board.viewport().rect().contains(point):
            for bar, at, start, end in (
                (board.horizontalScrollBar(), point.x(), 0, size.width()),
                (board.verticalScrollBar(), point.y(), board.top, size.height()),
            ):
                before = bar.value()
                bar.setValue(before + (min(0, at - start - EDGE) or max(0, at - end + EDGE)) // 2)
                if bar.value() != before:
                    self._retry.start()

    # The keys

    def _key(self, view: CardView, key: Qt.Key) -> bool:
        spots, current = view.spots, view.current
        first = [spot for spot in spots.spots if spot.kind is not Kind.NEW]
        if key in ARROWS and current:
            view.choose(spots.beside(current, *ARROWS[key], {Kind.TRIP, Kind.DROP}) or current)
        elif key in ARROWS and first:
            view.choose(next((spot for spot in first if spot.period >= self._board.period), first[0]))
        elif key in DAYS and view is self._board:
            period = current.period if current else self._board.period
            if ahead := [spot for spot in first if (spot.period - period) * DAYS[key] > 0]:
                spot = min(ahead, key=lambda spot: abs(spot.period - period))
                self._board.turn_to(spot.period)
                view.choose(spot)
        elif key == Key.Key_Escape and current:
            view.choose(None)
        else:
            return False
        return True

    def _key_while_moving(self, key: Qt.Key) -> bool:
        assert self.move is not None and self._cursor is not None
        move, cursor = self.move, self._cursor
        if key == Key.Key_Escape:
            self.give_up()
        elif key in (Key.Key_Return, Key.Key_Enter, Key.Key_Space):
            self.put_down()
        elif key in (Key.Key_Delete, Key.Key_Backspace):
            self.aim_at_tray()
        elif key in DAYS or key == Key.Key_B:
            self._aim_at_day(cursor.period + DAYS.get(key, 0))
        elif key == Key.Key_N:
            self._aim_at(self._board.spots.new_trip(cursor.vehicle, cursor.period) or cursor)
        elif key in ARROWS:
            across, down = ARROWS[key]
            kinds = {Kind.NEW} if move.drop is None else {Kind.TRIP, Kind.NEW} if across else set(Kind)
            if spot := self._board.spots.beside(cursor, across, down, kinds):
                self._aim_at(spot)
        return True

    def _aim_at(self, spot: Spot) -> None:
        assert self.move is not None
        lifted, self._cursor = self.move.lifted, spot
        is_below = spot.trip != lifted.trip or spot.box.top() > lifted.box.top()
        self._aim(self.move.place_of(spot, is_below) if spot.period else None, reveal=True)
        self._board.reveal(spot.box)

    def _aim_at_day(self, period: int) -> None:
        assert self.move is not None
        period, spots = min(max(period, 1), self.move.board.scenario.periods), self._board.spots
        place = self.move.best_place(period)
        found = spots.new_trip(place.vehicle, period) if place.trip is None else spots.head(place.trip)
        self._cursor = found or self._cursor
        self._aim(place, reveal=True)

    # Both

    def _aim(self, place: Place | None, reveal: bool = False) -> None:
        assert self.move is not None
        move, board, tray = self.move, self._board, self._tray
        move.aim(place)
        hue = RED if move.refusal or (move.outcome and move.outcome.broken) else BLUE if move.outcome else GREY
        all_of_tray = QRectF(tray.viewport().rect()).translated(tray.offset).adjusted(1, 1, -1, -1)
        tray.aim_at((all_of_tray, hue) if place and place.trip == TRAY else None)
        box = self._landing(move, place) if place and place.trip != TRAY else None
        board.aim_at(None if box is None else (box, hue))
        if reveal and box is not None:
            board.reveal(box)
        self.aimed.emit()

    def _landing(self, move: Move, place: Place) -> QRectF | None:
        """A line between two stops, a card, or the room for a new one."""
        spots = self._board.spots
        if place.trip is None:
            free = spots.new_trip(place.vehicle, place.period)
            return free.box if free else None
        card, rows = spots.cards[place.trip], [spot for spot in spots.spots if spot.trip == place.trip]
        if move.outcome is None or move.drop is None or move.outcome.trips[place.trip] == move.board.trips[place.trip]:
            return card
        stops = move.outcome.trips[place.trip].route.stops
        before = stops[: stops.index(move.drop.site)]
        y = max(spot.box.bottom() for spot in rows if spot.drop is None or spot.drop.site in before)
        return QRectF(card.left(), y, card.width(), 0)
