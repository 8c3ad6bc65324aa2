"""The board's page: the trips, the map and the tray, and what can be done with the chosen trip or order."""

from collections.abc import Callable
from dataclasses import replace

from PySide6.QtCore import Qt
from PySide6.QtGui import QAction, QImage
from PySide6.QtWidgets import QMenu, QSplitter, QToolButton, QVBoxLayout, QWidget

from gui.board import words
from gui.board.days import Days
from gui.board.move import Move
from gui.board.mover import Mover
from gui.board.spots import Kind, Spot
from gui.board.verdict import Tag, Verdict
from gui.board.view import BoardView, CardView, TrayView
from gui.document import Document, HeldPlan
from gui.solving import Solver
from gui.tasks import Task, report_unexpected
from gui.views.flow_map import FlowMap
from gui.views.page import Page, tool_row
from gui.views.pictures import picture_of
from gui.views.theme import BLUE, GREEN, GREY, RED
from gui.widgets import Label, counted
from solver.board import locking
from solver.board.board import STOCK, TRAY, Board
from solver.board.edits import Refused
from solver.plan.plan import Plan
from solver.scenario.scenario import Scenario
from solver.scenario.tables import Tables

MOST_FAULTS = 20  # in the strip


class BoardPage(Page):
    def __init__(self, document: Document, solver: Solver) -> None:
        super().__init__()
        self._document, self._solver = document, solver
        self._held: HeldPlan | None = None
        self._locking: Task | None = None
        self._mapped: tuple[Plan, int] | None = None
        self._wanted: tuple[str, int, int] | None = None  # a trip to choose once the board is drawn
        self.board: Board | None = None
        self.view, self.tray, self.days, self.map = BoardView(), TrayView(), Days(), FlowMap()
        self.verdict, self._tray_title = Verdict(), Label()
        self.mover, self._chosen_in = Mover(self.view, self.tray, self.days), self.view
        self.move_action = self._action(self.tr("Move"), ["Space", "Return"], self._lift)
        self.remove = self._action("", ["Del", "Backspace"], self._remove)
        self.lock = self._action("", ["L"], self._toggle_lock)
        self.lock_to_trip = self._action(self.tr("Lock to This Trip"), ["Shift+L"], self._lock_to_trip)
        self._arrange()
        self.tag = Tag(self)

        self.days.tabBarClicked.connect(lambda index: index >= 0 and self._turn_to(index + 1))
        self.days.currentChanged.connect(lambda index: self._turn_to(index + 1))
        self.view.verticalScrollBar().valueChanged.connect(self._follow_scroll)
        for view in (self.view, self.tray):
            view.chosen.connect(lambda view=view: self._follow_choice(view))
            view.setContextMenuPolicy(Qt.ContextMenuPolicy.ActionsContextMenu)
        self.mover.aimed.connect(self._follow_aim)
        self.mover.dragged.connect(self.tag.follow)
        self.mover.dropped.connect(self._apply)
        self.map.dispatch_chosen.connect(self._follow_map)
        self.map.chosen.connect(self._follow_site)
        for signal in (document.state_changed, solver.started, solver.finished):
            signal.connect(self._update)
        for signal in (solver.started, solver.finished):
            signal.connect(self._say_state)

    def _action(self, text: str, keys: list[str], act: Callable[[], object]) -> QAction:
        action = QAction(text, self)
        action.setShortcuts(keys)  # type: ignore[arg-type]
        action.setShortcutContext(Qt.ShortcutContext.WidgetShortcut)
        action.triggered.connect(lambda: act())
        for view in (self.view, self.tray):
            view.addAction(action)
        return action

    def _arrange(self) -> None:
        edit, menu = QToolButton(popupMode=QToolButton.ToolButtonPopupMode.InstantPopup), QMenu(self)
        menu.addActions(self.view.actions())
        edit.setText(self.tr("Move or Lock") + "  ")
        edit.setMenu(menu)
        tools = tool_row(self.days, edit)
        tools.setStretch(0, 1)
        self._tray_title.setContentsMargins(8, 2, 8, 3)
        self.map.setMinimumSize(180, 100)
        self.tray.setMinimumHeight(2 * self.fontMetrics().height())
        self._side, body = QSplitter(Qt.Orientation.Vertical), QSplitter()
        self._side.addWidget(self.map)
        self._side.addWidget(_column(self._tray_title, self.tray))
        self._side.setCollapsible(1, False)
        self._side.setSizes([700, 300])
        body.addWidget(self.view)
        body.addWidget(self._side)
        body.setCollapsible(0, False)
        body.setSizes([7200, 2800])
        self.lay_out(tools, _column(body, self.verdict))

    # Showing

    def show_held(self, held: HeldPlan) -> None:
        if held is not self._held:
            is_same = self._held is not None and held.plan is self._held.plan
            self._held = held
            if not is_same:
                self.show_plan(held.scenario, held.plan)
            self._update()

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
        other, self._chosen_in = self.tray if view is self.view else self.view, view  # type: ignore[assignment]
        other.current = None
        other.viewport().update()
        spot = view.current
        self._draw_map(spot.period if spot and spot.period else self.view.period, spot)
        self._update()
        self._say_state()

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

    # What can be done

    def _hindrance(self) -> str:
        held = self._held
        if self._solver.running:
            return self.tr("The search is running. Stop it to edit the plan.")
        if held is None or held.tables != self._document.tables:
            return self.tr("The plan can be edited once the data are checked and have no errors.")
        return ""

    def _update(self) -> None:
        board, spot, held = self.board, self.chosen, self._held
        is_current = board is not None and held is not None and board.plan is held.plan
        self.mover.may_move = is_current and not self._locking and not self._hindrance()
        if self.mover.move and not self.mover.may_move:
            self.mover.give_up()
        ready, drop = self.mover.may_move and spot is not None and not self.mover.move, spot.drop if spot else None
        on_trip, is_order = spot is not None and spot.trip != TRAY, drop is not None and drop.order != STOCK
        self.move_action.setEnabled(ready)
        self.remove.setEnabled(ready and on_trip)
        self.remove.setText(self.tr("Take Off This Trip") if drop else self.tr("Remove Trip"))
        self.lock.setEnabled(ready and (self._is_locked() or (on_trip and (is_order or drop is None))))
        to_lock = self.tr("Lock to This Day") if drop else self.tr("Lock Trip and Load")
        self.lock.setText(self.tr("Unlock") if self._is_locked() else to_lock)
        self.lock_to_trip.setEnabled(ready and on_trip and is_order)

    def _is_locked(self) -> bool:
        board, spot = self.board, self.chosen
        if board is None or spot is None:
            return False
        return bool(len(locking.locks_on(board, spot.drop))) if spot.drop else board.trips[spot.trip].is_firm

    def _say_state(self) -> None:
        board, spot = self.board, self.chosen
        if board is None:
            return
        if spot is None:
            faults, what = (
                board.faults,
                self.tr("Drag an order or a trip. Or choose it, and press Space to move it or L to lock it."),
            )
        else:
            faults = tuple(board.faults_of_drop(spot.drop) if spot.drop else board.faults_of_trip(spot.trip))
            what = " · ".join(self._chosen_in.describe(spot, with_faults=False).splitlines())
        if spot is None and not faults:
            what += " " + self.tr("◆ marks an early or late order.")
        notes = [note.rstrip(".") for note in self._held.notes] if self._held and spot is None else []
        broken = words.in_short(board.scenario, faults, MOST_FAULTS)
        self.verdict.say("", self._hindrance() or what, broken, notes)

    def _lift(self) -> None:
        self._chosen_in.setFocus()
        self.mover.lift_by_keys(self._chosen_in)

    def _remove(self) -> None:
        self._lift()
        self.mover.aim_at_tray()

    def _follow_aim(self) -> None:
        move = self.mover.move
        self._update()
        self.map.preview(move.path() if move else ())
        if move is None:
            self.tag.hide()
            self._say_state()
            return
        outcome, news, hue = move.outcome, self.tr("Not possible") if move.refusal else "", GREY
        if outcome:
            news, hue = words.cost_change(move.board, outcome.dearer), GREEN if outcome.dearer < 0 else BLUE
            if outcome.broken:
                news, hue = self.tr("{0}, and breaks a rule").format(news), RED
            if outcome.target != TRAY:
                self._draw_map(outcome.trips[outcome.target].period, self.view.spots.head(outcome.target))
        self.tag.say(move.name[:1].upper() + move.name[1:], news, RED if move.refusal else hue)
        self._say_move(move, self.tr("Enter confirms, Esc cancels.") if self.tag.isHidden() else "")

    def _say_move(self, move: Move, hint: str) -> None:
        if outcome := move.outcome:
            broken = words.in_short(move.board.scenario, outcome.broken, MOST_FAULTS)
            headline = words.cost_change(move.board, outcome.dearer)
            self.verdict.say(headline, f"{move.in_words()}.  {hint}", broken, words.side_effects(move.board, outcome))
        elif move.refusal:
            self.verdict.say(self.tr("Not possible"), move.in_words(), [move.refusal])
        else:
            keys = self.tr(
                "Arrow keys choose a place; B the best of the day; Page Up and Page Down the best of another day; "
                "N a new trip; Delete the tray. Enter confirms, Esc cancels"
            )
            self.verdict.say(self.tr("Moving"), move.in_words(), (), [keys] if hint else [])

    def _apply(self, move: Move) -> None:
        held, outcome = self._held, move.outcome
        if held and outcome and self.mover.may_move:
            edited = held.edited(held.scenario, outcome.plan, outcome.faults)
            landed = () if outcome.target == TRAY else outcome.trips[outcome.target]
            self._commit(move.label, edited, move.lifted, *((landed[0].stops, landed[1]) if landed else ()))
        self._say_move(move, "")

    def _commit(
        self, label: str, held: HeldPlan, spot: Spot | None, stops: tuple[int, ...] = (), period: int = 0
    ) -> None:
        """The new board is drawn at once, so that the next key finds it."""
        assert held.tables is not None
        old = self.board
        self.present(Board(held.scenario, held.plan, held.faults))
        self._choose_like(old, spot, stops, period)
        self._document.edit(label, held.tables, held=held)

    def _toggle_lock(self) -> None:
        board, spot, tables = self.board, self.chosen, self._document.tables
        assert board is not None and spot is not None
        unlocks = self._is_locked()
        if spot.drop:
            locked = (locking.unlock_drop if unlocks else locking.lock_to_day)(tables, board, spot.drop)
        else:
            locked = (locking.unlock_trip if unlocks else locking.lock_trip)(tables, board, spot.trip)
        self._set_locks(locked, unlocks)

    def _lock_to_trip(self) -> None:
        board, spot = self.board, self.chosen
        assert board is not None and spot is not None and spot.drop is not None
        self._set_locks(locking.lock_to_trip(self._document.tables, board, spot.drop), False)

    def _set_locks(self, tables: Tables, unlocks: bool) -> None:
        held, spot, before = self._held, self.chosen, self._document.tables
        assert held is not None and spot is not None and self.board is not None
        label = (self.tr("Unlock {0}") if unlocks else self.tr("Lock {0}")).format(Move(self.board, spot).name)

        def done(locked: HeldPlan) -> None:
            self._locking = None
            self._update()
            if self.mover.may_move and self._held is held:
                self._commit(label, locked, self.chosen)

        def failed(error: Exception) -> None:
            self._locking = None
            self._update()
            if isinstance(error, Refused):
                self.verdict.say(self.tr("Not possible"), label, [str(error)])
            else:
                report_unexpected(error)

        def work(_: Task) -> HeldPlan:
            source = held
            if locking.loosens(before, tables):  # a bound proven under a lock does not hold without it
                source = replace(held, plan=replace(held.plan, bound=0.0), proven=0.0)
            return replace(source.edited(*locking.under_locks(tables, held.plan)), tables=tables)

        self._locking = Task(self, work, done, failed)
        self._locking.start()
        self._update()

    @property
    def busy(self) -> bool:
        return super().busy or self._locking is not None


def _column(main: QWidget, other: QWidget) -> QWidget:
    column = QWidget()
    layout = QVBoxLayout(column)
    layout.setContentsMargins(0, 0, 0, 0)
    layout.setSpacing(2)
    for widget in (main, other):
        layout.addWidget(widget)
    return column
