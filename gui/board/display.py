"""The board on show: the trips, the days, the map and the tray, and one choice that they share."""

from itertools import pairwise

from PySide6.QtCore import Qt, Signal
from PySide6.QtGui import QImage, QResizeEvent
from PySide6.QtWidgets import QMenu, QSplitter, QToolButton, QVBoxLayout, QWidget

from gui.board import words
from gui.board.days import Days
from gui.board.mover import Mover
from gui.board.spots import Kind, Spot
from gui.board.verdict import Verdict
from gui.board.view import BoardView, CardView, TrayView
from gui.document import HeldPlan
from gui.views.flow_map import FlowMap
from gui.views.page import Page, search_box, tool_row
from gui.views.pictures import picture_of
from gui.widgets import Label, counted
from solver.board.board import TRAY, Board
from solver.plan.plan import Plan
from solver.scenario.scenario import Scenario

LOW, HIGH = 26, 38  # a page's height, in lines of text


class BoardDisplay(Page):
    choice_changed = Signal()

    def __init__(self) -> None:
        super().__init__()
        self._held: HeldPlan | None = None
        self._mapped: tuple[Plan, int] | None = None
        self._wanted: tuple[str, int, int] | None = None  # a trip to choose once the board is drawn
        self.board: Board | None = None
        self.view, self.tray, self.days, self.map = BoardView(), TrayView(), Days(), FlowMap()
        self.verdict, self._tray_title, self.menu = Verdict(), Label(), QMenu(self)
        self.search = search_box(self.tr("Find an order"))
        self.mover = Mover(self.view, self.tray, self.days)
        self._chosen_in: CardView = self.view
        self._arrange()

        self.days.tabBarClicked.connect(lambda index: self._turn_to(index + 1) if index >= 0 else None)
        self.days.currentChanged.connect(lambda index: self._turn_to(index + 1))
        self.view.verticalScrollBar().valueChanged.connect(self._follow_scroll)
        for view in (self.view, self.tray):
            view.chosen.connect(lambda view=view: self._follow_choice(view))
        self.map.dispatch_chosen.connect(self._follow_map)
        self.map.chosen.connect(self._follow_site)
        self.search.textEdited.connect(lambda: self._find(0))
        self.search.returnPressed.connect(lambda: self._find(1))

    def _arrange(self) -> None:
        edit = QToolButton(popupMode=QToolButton.ToolButtonPopupMode.InstantPopup)
        edit.setText(self.tr("Move or Lock") + "  ")
        edit.setMenu(self.menu)
        tools = tool_row(self.days, edit, self.search)
        tools.setStretch(0, 14)
        self._tray_title.setContentsMargins(8, 2, 8, 3)
        self.map.setMinimumSize(180, 100)
        self.tray.setMinimumHeight(2 * self.fontMetrics().height())
        side, body = QSplitter(Qt.Orientation.Vertical), QSplitter()
        self._body = body
        side.addWidget(self.map)
        side.addWidget(_column(self._tray_title, self.tray))
        side.setCollapsible(1, False)
        side.setSizes([780, 220])
        body.addWidget(self.view)
        body.addWidget(side)
        body.setCollapsible(0, False)
        body.setSizes([7200, 2800])
        self.lay_out(tools, _column(body, self.verdict))
        for pair in pairwise((self.days, edit, self.search, self.view, self.tray, self.verdict, self.map)):
            self.setTabOrder(*pair)

    def resizeEvent(self, event: QResizeEvent) -> None:
        """In a low window the trips and the tray need all the room. The Map tab is a click away."""
        lines = self.height() / self.fontMetrics().height()
        self.verdict.show_lines(2 if lines < LOW else 3 if lines < HIGH else 4)
        if self.map.isHidden() != (lines < LOW):
            self.map.setVisible(lines >= LOW)
            self._body.setSizes([7200, 2800] if lines >= LOW else [8000, 2000])

    def show_held(self, held: HeldPlan) -> None:
        if held is not self._held:
            is_same = self._held is not None and held.plan is self._held.plan
            self._held = held
            if not is_same:
                self.show_plan(held.scenario, held.plan)
            self.choice_changed.emit()

    def forget(self) -> None:
        self.mover.give_up()
        self._held = self.board = None
        self.clear()

    def choose_trip(self, route: str, vehicle: int, period: int) -> None:
        self._wanted = route, vehicle, period
        self.refresh()

    def prepare(self, scenario: Scenario, plan: Plan) -> Board:
        board, held = self.board, self._held
        if board and board.plan is plan:
            return board
        return Board(scenario, plan, held.faults if held and held.plan is plan else None)

    def present(self, prepared: Board) -> None:
        board, old, spot = prepared, self.board, self.chosen
        if old and self._held and old.plan is self._held.plan:  # an edit has overtaken the thread
            board = old
        if board is not old:
            self.mover.give_up()
            self.board = board
            for view in (self.view, self.tray, self.days):
                view.show_board(board)
            waiting = len(board.drops[TRAY])
            title = counted(waiting, self.tr("1 unplanned order"), self.tr("{} unplanned orders"))
            self._tray_title.setText(title if waiting else self.tr("Unplanned orders"))
            if old is None:
                self.view.turn_to(min((trip.period for trip in board.trips), default=1))
            self._choose_like(old, spot)
        if self._wanted:
            keys = [(trip.route.route, trip.route.vehicle, trip.period) for trip in board.trips]
            self.view.choose(self.view.spots.head(keys.index(self._wanted)) if self._wanted in keys else None)
            self._wanted = None

    def picture(self) -> QImage:
        return picture_of(self.view.viewport())

    @property
    def chosen(self) -> Spot | None:
        return self._chosen_in.current

    def _choose_like(self, old: Board | None, spot: Spot | None, stops: tuple[int, ...] = (), period: int = 0) -> None:
        """The same order or trip on the new board. If it is in parts, the part on a trip with these stops."""
        assert self.board is not None
        trips, found = self.board.trips, []
        if old and spot and spot.trip != TRAY and not stops:
            stops, period = old.trips[spot.trip].route.stops, spot.period
        for view in (self.view, self.tray) if old and spot else ():
            for each in view.spots.spots:
                if spot and spot.drop and each.drop and each.drop[2:] == spot.drop[2:]:
                    is_there = each.trip != TRAY and (trips[each.trip].route.stops, each.period) == (stops, period)
                    found.append((not is_there, view, each))
                elif spot and spot.kind is each.kind is Kind.TRIP and trips[each.trip].route.stops == stops:
                    found.append((each.period != period, view, each))
        had_focus = self._chosen_in.hasFocus()
        _, view, like = min(found, key=lambda each: each[0], default=(False, self.view, None))
        view.choose(like, reveal=had_focus)
        if had_focus:
            view.setFocus()

    def _turn_to(self, period: int) -> None:
        self.view.turn_to(period)
        self.view.choose(None)
        self._draw_map(period)

    def _follow_scroll(self) -> None:
        if self.board and self.view.current is None and not self.mover.move:
            self._draw_map(self.view.period)

    def _follow_choice(self, view: CardView) -> None:
        other, self._chosen_in = self.tray if view is self.view else self.view, view
        other.current = None
        other.viewport().update()
        spot = view.current
        self._draw_map(spot.period if spot and spot.period else self.view.period, spot)
        self.choice_changed.emit()

    def _draw_map(self, period: int, spot: Spot | None = None) -> None:
        if (board := self.board) is None:
            return
        self.days.mark(period)
        self.map.blockSignals(True)
        if self._mapped is None or self._mapped[0] is not board.plan or self._mapped[1] != period:
            self._mapped = board.plan, period
            self.map.show_plan(board.scenario, board.plan, period)
            self.map.mark_sites(drop.site for drop in board.drops[TRAY])
        self.map.choose_dispatch(board.trips[spot.trip].dispatch if spot and spot.trip != TRAY else -1)
        self.map.choose(spot.drop.site if spot and spot.drop and spot.trip == TRAY else -1)
        self.map.blockSignals(False)

    def _follow_map(self, dispatch: int) -> None:
        if self.board and dispatch >= 0:
            at = next(at for at, trip in enumerate(self.board.trips) if trip.dispatch == dispatch)
            self.view.choose(self.view.spots.head(at))

    def _follow_site(self, site: int) -> None:
        for view, period in ((self.view, self.days.currentIndex() + 1), (self.tray, 0)):
            for spot in view.spots.spots:
                if spot.drop and (spot.drop.site, spot.period) == (site, period):
                    view.choose(spot)
                    return

    def _find(self, step: int) -> None:
        """The first match from the chosen one, or with a step the next."""
        board, wanted = self.board, self.search.text().strip().casefold()
        if board is None or not wanted:
            return
        spots = [
            (view, spot) for view in (self.view, self.tray) for spot in view.spots.spots if spot.kind is not Kind.NEW
        ]
        start = next((at + step for at, (_, spot) in enumerate(spots) if spot is self.chosen), 0)
        for view, spot in spots[start:] + spots[:start]:
            text = words.search_text(board, spot.drop) if spot.drop else words.search_trip(board, spot.trip)
            if wanted in text.casefold():
                view.choose(spot)
                return
        self.verdict.say("", self.tr("Nothing on the board matches."))


def _column(main: QWidget, other: QWidget) -> QWidget:
    column = QWidget()
    layout = QVBoxLayout(column)
    layout.setContentsMargins(0, 0, 0, 0)
    layout.setSpacing(2)
    for widget in (main, other):
        layout.addWidget(widget)
    return column
