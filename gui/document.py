"""The open scenario: its tables, their undo history, their problems, and the plan that goes with them.

Tables are never changed in place. An edit makes new ones that share every untouched row with the old, so an undo
step is cheap, and a thread can check, save or solve one version while the planner goes on editing.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import TYPE_CHECKING, TypeAlias

from PySide6.QtCore import QObject, QTimer, Signal
from PySide6.QtGui import QUndoCommand, QUndoStack

from gui.renaming import renamed
from gui.tasks import Task, report_unexpected
from solver.board.board import faults_of
from solver.plan.audit import Fault
from solver.plan.plan import Plan
from solver.scenario.problems import InputError, Problem
from solver.scenario.scenario import Scenario
from solver.scenario.tables import Tables, make_tables
from solver.scenario.versions import stated_version, version_of, with_version

if TYPE_CHECKING:
    from pandas import DataFrame

Sheets: TypeAlias = "dict[str, DataFrame]"

PLAN = "Plan"
UNDO_STEPS = 1000
CHECK_DELAY_MS, ROWS_PER_DELAY_MS = 120, 150


@dataclass(frozen=True, eq=False)
class HeldPlan:
    plan: Plan
    scenario: Scenario
    tables: Tables | None  # those that it was made for; None if they changed while the file was closed
    identity: object = field(default_factory=object)  # outlives a change of names
    faults: tuple[Fault, ...] = ()  # the rules that it breaks, by the planner's choice
    by_hand: bool = False  # it may hold the planner's own work, so a search that replaces it can be undone
    proven: float = 0.0  # the scenario's lower bound, kept here while a broken rule may take the cost below it
    notes: tuple[str, ...] = ()  # on what was left out when it was carried over to changed data

    def edited(self, scenario: Scenario, plan: Plan, faults: tuple[Fault, ...] | None = None) -> "HeldPlan":
        """Another plan for the same data, or for those data with more locks."""
        faults, proven = faults_of(scenario, plan) if faults is None else faults, max(self.plan.bound, self.proven)
        plan = plan if faults else plan.with_bound(proven)
        return HeldPlan(plan, scenario, self.tables, faults=faults, by_hand=True, proven=proven)


@dataclass(frozen=True, eq=False)
class Contents:
    """One version of all that a file holds."""

    tables: Tables
    held: HeldPlan | None = None
    kept_sheets: "Sheets | None" = None  # a saved plan that no longer fits the data, as it was saved


def examine(tables: Tables) -> tuple[Scenario | None, list[Problem]]:
    from solver.scenario.check import build

    try:
        return build(tables)
    except InputError as error:
        return None, error.problems


class Document(QObject):
    loaded = Signal()
    tables_changed = Signal()
    stepped = Signal(str)  # an undo or redo, with the name of the table that it changed, or PLAN
    opted_in = Signal()  # an edit has taken the scenario from format version 1 to the newest
    checked = Signal()
    plan_changed = Signal()
    state_changed = Signal()  # the path, or whether there are unsaved changes

    def __init__(self, parent: QObject | None = None) -> None:
        super().__init__(parent)
        self.undo_stack = QUndoStack(self, undoLimit=UNDO_STEPS)
        self.contents = Contents(make_tables())
        self.path: Path | None = None
        self.extras: list[str] = []  # what a save over `path` would lose
        self.extra_sheets: Sheets = {}  # analyses of the present plan, exported with it
        self.checked_tables: Tables | None = None  # the version that `problems` speaks of
        self._saved: Contents | None = self.contents
        self._scenario: Scenario | None = None
        self._problems: list[Problem] = []
        self._file_problems: list[Problem] = []
        self._as_read = self.tables
        self._waiting: list[Callable[[], object]] = []
        self._checking = False
        self._check_timer = QTimer(self, singleShot=True)
        self._check_timer.timeout.connect(self._check)

    @property
    def tables(self) -> Tables:
        return self.contents.tables

    @property
    def is_checked(self) -> bool:
        return self.checked_tables is self.tables

    @property
    def scenario(self) -> Scenario | None:
        """None while the tables have errors, or have not been checked since the last edit."""
        usable = self.is_checked and not any(problem.is_error for problem in self.problems)
        return self._scenario if usable else None

    @property
    def problems(self) -> list[Problem]:
        """Errors first. What the reader said of a table stands until that table is edited."""
        standing = [p for p in self._file_problems if self.tables.get(p.table) is self._as_read.get(p.table)]
        said = {(p.table, p.row, p.column, p.message) for p in standing}
        found = [p for p in self._problems if not said or (p.table, p.row, p.column, p.message) not in said]
        return sorted([*standing, *found], key=lambda problem: not problem.is_error)

    @property
    def plan(self) -> Plan | None:
        return self.contents.held.plan if self.contents.held else None

    @property
    def plan_scenario(self) -> Scenario | None:
        return self.contents.held.scenario if self.contents.held else None

    @property
    def plan_tables(self) -> Tables | None:
        return self.contents.held.tables if self.contents.held else None

    @property
    def out_of_date(self) -> bool:
        return self.plan is not None and self.plan_tables != self.tables

    @property
    def modified(self) -> bool:
        saved = self._saved
        return saved is None or saved.tables is not self.tables or saved.held is not self.contents.held

    def load(
        self,
        contents: Contents,
        path: Path | None = None,
        *,
        extras: Sequence[str] = (),
        problems: Sequence[Problem] = (),
        saved: bool = True,
    ) -> None:
        self.undo_stack.clear()
        self.contents, self.path, self.extras, self.extra_sheets = contents, path, list(extras), {}
        self._saved = contents if saved else None
        self._file_problems, self._as_read = list(problems), contents.tables
        self._problems, self._waiting, self.checked_tables = [], [], None
        for signal in (self.loaded, self.tables_changed, self.plan_changed, self.state_changed):
            signal.emit()
        self._check()

    def edit(self, label: str, tables: Tables, *, only_names: bool = False, held: HeldPlan | None = None) -> None:
        """Replace the tables, and with `held` the plan too, as one undo step. Nobody may change them afterwards.

        If `only_names` change, a plan that is up to date takes the new names and stays so.
        """
        merged = {
            name: old if tables[name] == old else replace(tables[name], origin=None)
            for name, old in self.tables.items()
        }
        if not (changed := [name for name, table in merged.items() if table is not self.tables[name]]):
            if held:
                self.undo_stack.push(_PlanEdit(self, label, self.tables, held))
            return
        is_newest = version_of(merged) > 1
        opts_in = is_newest and version_of(self.tables) == 1
        if opts_in or (is_newest and stated_version(merged["Settings"]) == 1):
            merged = with_version(merged)
        self.undo_stack.push(
            _PlanEdit(self, label, merged, held) if held else _Edit(self, label, merged, changed, only_names)
        )
        if opts_in:
            self.opted_in.emit()

    def set_plan(self, tables: Tables, scenario: Scenario, plan: Plan) -> None:
        """A search's plan. It is no undo step, unless it replaces the planner's own work."""
        old, held = self.contents.held, HeldPlan(plan, scenario, tables)
        if (old and old.by_hand) or self.contents.kept_sheets:
            self.undo_stack.push(_PlanEdit(self, self.tr("Search"), self.tables, held, keeps_tables=True))
        else:
            self.hold(held)

    def hold(self, held: HeldPlan) -> None:
        self._set_contents(Contents(self.tables, held))

    def mark_saved(self, contents: Contents, path: Path) -> None:
        """`contents` may be older than the present ones: editing goes on during a save."""
        self._saved, self.path, self.extras, self._file_problems = contents, path, [], []
        self.state_changed.emit()
        self.checked.emit()

    def when_checked(self, callback: Callable[[], object]) -> None:
        if self.is_checked:
            callback()
        else:
            self._waiting.append(callback)
            self._check()

    def close(self) -> None:
        self.undo_stack.blockSignals(True)  # it would announce its own destruction
        self._check_timer.stop()
        self._checking = True

    def _set_contents(self, contents: Contents) -> None:
        old, self.contents = self.contents, contents
        if contents.held is not old.held:
            self.extra_sheets = {}
        if contents.tables is not old.tables:
            self.tables_changed.emit()
            # A long check competes with typing, so it waits for a longer pause.
            rows = sum(len(table.rows) for table in contents.tables.values())
            self._check_timer.start(CHECK_DELAY_MS + rows // ROWS_PER_DELAY_MS)
        if contents.held is not old.held:
            self.plan_changed.emit()
        self.state_changed.emit()

    def _check(self) -> None:
        if self._checking or self.is_checked:
            return
        self._checking, tables = True, self.tables

        def failed(error: Exception) -> None:
            self._take_check(tables, None, [Problem(self.tr("The data could not be checked. See Help > Show Log."))])
            report_unexpected(error)

        Task(self, lambda _: examine(tables), lambda result: self._take_check(tables, *result), failed).start()

    def _take_check(self, tables: Tables, scenario: Scenario | None, problems: list[Problem]) -> None:
        self._checking = False
        if tables is not self.tables:
            self._check()
            return
        self.checked_tables, self._scenario, self._problems = tables, scenario, problems
        self.checked.emit()
        waiting, self._waiting = self._waiting, []
        for callback in waiting:
            callback()


def _as_label(text: str) -> str:
    """Qt reads a line break as the start of a second label, and a menu reads & as a shortcut."""
    return " ".join(text.split()).replace("&", "&&")


class _PlanEdit(QUndoCommand):
    """Each step keeps what it replaces, so Redo brings back a plan that a search has improved meanwhile."""

    def __init__(self, document: Document, label: str, tables: Tables, held: HeldPlan, keeps_tables: bool = False):
        super().__init__(_as_label(label))
        self._document, self._is_new = document, True
        self._other = Contents(tables, held if keeps_tables else replace(held, tables=tables))

    def redo(self) -> None:
        contents, self._other = self._other, self._document.contents
        self._document._set_contents(contents)
        if not self._is_new:
            self._document.stepped.emit(PLAN)
        self._is_new = False

    def undo(self) -> None:
        self.redo()


class _Edit(QUndoCommand):
    def __init__(self, document: Document, label: str, tables: Tables, changed: list[str], only_names: bool) -> None:
        super().__init__(_as_label(label))
        self._document, self._before, self._after = document, document.tables, tables
        self._table = next((name for name in ("Sites", "Products", "Vehicles") if name in changed), changed[0])
        self._is_new, self._only_names = True, only_names
        self._swap: tuple[HeldPlan, HeldPlan] | None = None  # the plan after the last step, and before it

    def redo(self) -> None:
        self._step_to(self._after)
        if not self._is_new:
            self._document.stepped.emit(self._table)
        self._is_new = False

    def undo(self) -> None:
        self._step_to(self._before)
        self._document.stepped.emit(self._table)

    def _step_to(self, tables: Tables) -> None:
        document, held = self._document, self._document.contents.held
        if self._only_names and held and not document.out_of_date:
            # Going back gives the very same plan, so that a saved file counts as saved again.
            if self._swap and held is self._swap[0]:
                other = self._swap[1]
            else:
                scenario, plan = renamed(held.scenario, held.plan, document.tables, tables)
                faults = held.faults and faults_of(scenario, plan)
                other = replace(held, scenario=scenario, plan=plan, tables=tables, faults=faults)
            self._swap, held = (other, held), other
        document._set_contents(replace(document.contents, tables=tables, held=held))
