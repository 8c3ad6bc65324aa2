"""The board's page: what can be done with the chosen trip or order, and what the planner is told of it."""

from collections.abc import Callable
from dataclasses import replace

from PySide6.QtCore import Qt, QTimer
from PySide6.QtGui import QAction

from gui.board import words
from gui.board.display import BoardDisplay
from gui.board.move import Move
from gui.board.spots import Spot
from gui.board.verdict import Tag
from gui.document import Document, HeldPlan
from gui.solving import Solver
from gui.tasks import Task, report_unexpected
from gui.views.theme import BLUE, GREEN, GREY, RED
from solver.board import locking
from solver.board.board import STOCK, TRAY, Board
from solver.board.edits import Refused
from solver.scenario.tables import Tables

MAP_DELAY_MS = 150
MOST_FAULTS = 20  # in the strip


class BoardPage(BoardDisplay):
    def __init__(self, document: Document, solver: Solver) -> None:
        super().__init__()
        self._document, self._solver = document, solver
        self._locking: Task | None = None
        self.tag = Tag(self)
        self.move_action = self._action(self.tr("Move"), ["Space", "Return"], self._lift)
        self.remove = self._action("", ["Del", "Backspace"], self._remove)
        self.lock = self._action("", ["L"], self._toggle_lock)
        self.lock_to_trip = self._action(self.tr("Lock to This Trip"), ["Shift+L"], self._lock_to_trip)
        # Drawing the map takes as long as trying a move, and the cost should not wait for it.
        self._map_later = QTimer(self, singleShot=True, interval=MAP_DELAY_MS)
        self._map_later.timeout.connect(self._map_move)
        self.mover.aimed.connect(self._follow_aim)
        self.mover.dragged.connect(self.tag.follow)
        self.mover.dropped.connect(self._apply)
        document.state_changed.connect(self._update)
        document.tables_changed.connect(self._say_state)
        for signal in (self.choice_changed, solver.started, solver.finished):
            signal.connect(self._update)
            signal.connect(self._say_state)

    def _action(self, text: str, keys: list[str], act: Callable[[], object]) -> QAction:
        action = QAction(text, self)
        action.setShortcuts(keys)  # type: ignore[arg-type]
        action.setShortcutContext(Qt.ShortcutContext.WidgetShortcut)
        action.triggered.connect(lambda: act())
        for view in (self.view, self.tray):
            view.addAction(action)
            view.setContextMenuPolicy(Qt.ContextMenuPolicy.ActionsContextMenu)
        self.menu.addAction(action)
        return action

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
        broken = words.in_short(board, faults, MOST_FAULTS)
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
        self._map_later.start()
        if move is None:
            self.tag.hide()
            self._say_state()
            return
        outcome, news, hue = move.outcome, self.tr("Not possible") if move.refusal else "", GREY
        if outcome:
            news, hue = words.cost_change(move.board, outcome.dearer), GREEN if outcome.dearer < 0 else BLUE
            if outcome.broken:
                news, hue = self.tr("{0}, and breaks a rule").format(news), RED
        self.tag.say(move.name[:1].upper() + move.name[1:], news, RED if move.refusal else hue)
        self._say_move(move, self.tr("Enter confirms, Esc cancels") if self.tag.isHidden() else "")

    def _map_move(self) -> None:
        move = self.mover.move
        self.map.preview(move.path() if move else ())
        if move and (outcome := move.outcome) and outcome.target != TRAY:
            self._draw_map(outcome.trips[outcome.target].period, self.view.spots.head(outcome.target))

    def _say_move(self, move: Move, hint: str) -> None:
        if outcome := move.outcome:
            broken = words.in_short(move.board, outcome.broken, MOST_FAULTS, outcome)
            headline = words.cost_change(move.board, outcome.dearer)
            # The hint comes last: in a low window it would push a broken rule out of sight.
            also = words.side_effects(move.board, outcome) + [hint] * bool(hint)
            self.verdict.say(headline, move.in_words(), broken, also)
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
        old, self._held = self.board, held
        self.present(Board(held.scenario, held.plan, held.faults))
        self._choose_like(old, spot, stops, period)
        self._document.edit(label, held.tables, held=held)
        self._latest = held.scenario, held.plan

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
