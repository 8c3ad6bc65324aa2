"""The plan's page: its cost and how good that is, above the views of it and the curves of the run."""

import math
from dataclasses import replace

from PySide6.QtCore import Qt, QTimer
from PySide6.QtGui import QAction, QResizeEvent, QShowEvent
from PySide6.QtWidgets import (
    QCheckBox,
    QHBoxLayout,
    QProgressBar,
    QPushButton,
    QSplitter,
    QVBoxLayout,
    QWidget,
)

from gui.board.page import BoardPage
from gui.document import Document, HeldPlan
from gui.refitting import Refitter
from gui.solving import Solver
from gui.views import Curves, PlanPages
from gui.views.words import gap_in_words, money, number
from gui.widgets import Banner, Label, action_button, counted, tooltip
from solver.plan.plan import Plan
from solver.search.options import Progress

REDRAW_MS = 1000  # better plans can arrive far faster than anyone can read them
STEPS = 1000
LATE_START = 0.9  # of the time limit: a first plan that comes later has hardly been improved
NOTABLE_PENALTIES = 0.1  # of the cost
NARROW_LINES = 66  # a width, in the heights of a line of text
HEIGHT_FOR_CURVES = 580  # they would push a lower window off a small screen


class PlanPage(QWidget):
    def __init__(self, document: Document, solver: Solver, improve: QAction) -> None:
        super().__init__()
        self._document, self._solver = document, solver
        self._drawn: HeldPlan | None = None
        self._progress = Progress(0.0)
        self._limit = self._proven = self._first_plan_at = 0.0
        self.pages, self.curves = PlanPages(), Curves()
        self.board, self.refitter = BoardPage(document, solver), Refitter(document, self)
        self.pages.put_first(self.board, self.tr("Board"))
        self.cost, self.verdict, self.time_left = Label(scale=1.35), Label(quiet=True, wrap=True), Label()
        self._claims = QWidget()  # how good the plan is
        self._claim_lines = QVBoxLayout(self._claims)
        self._claim_lines.setSpacing(0)
        self._claim_lines.setContentsMargins(0, 0, 0, 0)

        self.verdict.setToolTip(tooltip(gap_in_words()))
        self.curves.setToolTip(tooltip(gap_in_words()))
        self._bar = QProgressBar(textVisible=False, maximum=STEPS)
        self._bar.setFixedSize(140, 10)
        self._bar.setAccessibleName(self.tr("Time used"))
        self._improve = action_button(improve)
        self._improve_words = self._improve.text()
        self.show_curves = QCheckBox(self.tr("Show the search"))
        self.keep = QPushButton(self.tr("Keep It"))
        self.keep.setToolTip(self.tr("Take the plan, as the board shows it, for the data as they are now"))
        self.stale, self.outcome = Banner(self.keep), Banner()
        self._redraw = QTimer(self, singleShot=True, interval=REDRAW_MS)
        self._lay_out()

        self.show_curves.toggled.connect(self.curves.setVisible)
        self._redraw.timeout.connect(self._draw)
        document.loaded.connect(self._start_afresh)
        document.plan_changed.connect(self._follow_plan)
        document.tables_changed.connect(self._follow_tables)
        document.checked.connect(self._draw)
        self.refitter.ready.connect(self._draw)
        self.keep.clicked.connect(self._keep)
        solver.started.connect(self._follow_start)
        solver.progressed.connect(self._follow_progress)
        solver.finished.connect(self._follow_end)
        solver.impossible.connect(self._say_impossible)
        solver.failed.connect(self._say_failed)
        self._start_afresh()

    def _lay_out(self) -> None:
        top = self._top = QHBoxLayout()
        top.addWidget(self.cost)
        top.addSpacing(8)
        top.addWidget(self._claims, 1)
        top.addStretch()
        self._claim_lines.addWidget(self.verdict)
        for widget in (self.time_left, self._bar, self._improve, self.show_curves):
            top.addWidget(widget)
        splitter = QSplitter(Qt.Orientation.Vertical, childrenCollapsible=False)
        splitter.addWidget(self.pages)
        splitter.addWidget(self.curves)
        splitter.setStretchFactor(0, 1)
        splitter.setSizes([440, 170])
        layout = self._column = QVBoxLayout(self)
        layout.setContentsMargins(12, 10, 12, 4)
        layout.addLayout(top)
        layout.addWidget(self.stale)
        layout.addWidget(self.outcome)
        layout.addWidget(splitter, 1)

    def add_claim(self, words: QWidget, button: QWidget) -> None:
        """A line above the gap, and a button beside the others."""
        self._claim_lines.insertWidget(0, words)
        self._top.insertWidget(self._top.indexOf(self._improve), button)

    def resizeEvent(self, event: QResizeEvent) -> None:
        """In a narrow window the claims would be squeezed between the cost and the buttons, so they go below."""
        is_narrow = self.width() < NARROW_LINES * self.fontMetrics().height()
        if is_narrow != (self._top.indexOf(self._claims) < 0):
            (self._top if is_narrow else self._column).removeWidget(self._claims)
            if is_narrow:
                self._column.insertWidget(1, self._claims)
            else:
                self._top.insertWidget(2, self._claims, 1)

    def showEvent(self, event: QShowEvent) -> None:
        self._draw()

    def _start_afresh(self) -> None:
        self.show_curves.setChecked(False)
        for widget in (self.show_curves, self.curves, self.outcome):
            widget.hide()
        self._drawn = None
        self.pages.clear()
        self.board.forget()
        self._describe()

    def _follow_plan(self) -> None:
        if self._solver.running and self._redraw.isActive():
            self._describe()
        else:
            self._draw()

    def _follow_tables(self) -> None:
        self.outcome.hide()
        self._describe()

    def _draw(self) -> None:
        fitting = self._fitting()
        held = self._document.contents.held or fitting
        if self.isVisible() and held:
            if self._drawn is None:
                self.pages.tabs.setCurrentWidget(self.board if held.scenario.makes_routes else self.pages.schedule)
            self.board.show_held(fitting or held)
            if held is not self._drawn:
                self._drawn = held
                self.pages.show_plan(held.scenario, held.plan)
                self._redraw.start()
        self._describe()

    def _fitting(self) -> HeldPlan | None:
        """Nobody waits for it while the planner types in a table."""
        return self.refitter.current() if self.isVisible() else None

    def _keep(self) -> None:
        if fitting := self._fitting():
            self._document.edit(self.tr("Keep the plan"), self._document.tables, held=fitting)

    def _follow_start(self) -> None:
        self._limit, self._progress = self._solver.options().time_limit, Progress(0.0)
        plan = self._document.plan
        self._proven = plan.bound if plan and not self._document.out_of_date else 0.0
        self._first_plan_at = math.inf
        self.curves.start(self._limit)
        self.outcome.hide()
        self.show_curves.show()
        self.show_curves.setChecked(self.window().height() >= HEIGHT_FOR_CURVES)
        self._describe()

    def _follow_progress(self, progress: Progress) -> None:
        self._progress = progress
        if progress.best is not None and not progress.loading:
            self._first_plan_at = min(self._first_plan_at, progress.elapsed)
        # A new run works its bound up from nothing, but what an earlier one proved of the same data still holds.
        self.curves.add(replace(progress, bound=max(progress.bound or 0.0, self._proven)))
        self._describe()

    def _follow_end(self) -> None:
        self._progress = Progress(0.0)
        self.show_curves.setChecked(False)
        self._draw()
        plan = self._document.plan
        if plan is None or self._solver.error or self._solver.stopped:
            return
        # The other methods may work all the time, and show a plan only at the end.
        began_late = self._solver.options().method == "auto" and self._first_plan_at > LATE_START * self._limit
        if began_late and plan.status != "optimal":
            words = self.tr("The time ran out when the search had hardly begun, so this plan may be poor. Press {}.")
            self.outcome.say(words.format(self._improve.text()), "warning")
        elif not self._solver.improved:
            self.outcome.say(self.tr("The search found nothing cheaper, so the plan stays as it was."), "note")

    def _say_impossible(self, reason: str) -> None:
        lines = reason.strip().splitlines()
        self.outcome.say("\n".join(lines[:4]) + " …" * (len(lines) > 4), "error")

    def _say_failed(self, reason: str) -> None:
        self.outcome.say(self.tr("The search was stopped before it found a plan.") if self._solver.stopped else reason)

    def _describe(self) -> None:
        document, running, progress = self._document, self._solver.running, self._progress
        held, stale = document.contents.held, document.out_of_date
        if held:
            self.cost.setText(self.tr("Total cost {}").format(money(held.plan.cost, held.scenario.currency)))
            bound = held.plan.bound if stale else max(held.plan.bound, progress.bound or 0)
            estimates = " " + self.tr("Some or all distances are estimates.") if held.scenario.roads.estimated else ""
            verdict = self._breaches_in_words(held) if held.faults else self._gap_in_words(held.plan, bound)
            self.verdict.setText("" if stale else verdict + self._penalties_in_words(held) + estimates)
        elif document.contents.kept_sheets and not running:
            self.cost.setText(self.tr("Saved plan"))
            self.verdict.setText("")
        else:
            self.cost.setText(self.tr("Looking for a first plan…") if running else self.tr("No plan yet"))
            self.verdict.setText("" if running else self.tr("Press Solve when the tables are filled in."))
        fitting = self._fitting()
        if stale:
            self.stale.say(
                self.tr("Out of date: the data have changed since this plan was made.") + self._misfit(fitting)
            )
        elif document.contents.kept_sheets:
            self.stale.say(self.tr("The saved plan no longer fits the data.") + self._misfit(fitting))
        else:
            self.stale.hide()
        self.keep.setVisible(fitting is not None and not running)
        can_improve = (
            (stale or bool(held.faults) or held.plan.status != "optimal")
            if held
            else bool(document.contents.kept_sheets)
        )
        has_locks = bool(document.tables["Locks"].rows or document.tables["Firm rounds"].rows)
        self._improve.setText(self.tr("Optimise the Rest") if has_locks else self._improve_words)
        self._improve.setVisible(can_improve and not running)
        self.time_left.setVisible(running)
        self._bar.setVisible(running)
        if running and progress.compiling:
            self.time_left.setText(self.tr("Preparing the solver. This happens only once…"))
            self._bar.setMaximum(0)
        elif running and math.isfinite(self._limit):
            minutes, seconds = divmod(max(0, math.ceil(self._limit - progress.elapsed)), 60)
            self.time_left.setText(self.tr("{} left").format(f"{minutes}:{seconds:02}"))
            self._bar.setMaximum(STEPS)
            self._bar.setValue(round(STEPS * min(1, progress.elapsed / self._limit)))

    def _misfit(self, fitting: HeldPlan | None) -> str:
        if fitting is None:
            return ""
        if fitting.faults or fitting.notes or len(fitting.plan.unmet):
            return " " + self.tr("The board marks what no longer fits.")
        return " " + self.tr("It still fits them, and costs {}.").format(
            money(fitting.plan.cost, fitting.scenario.currency)
        )

    def _penalties_in_words(self, held: HeldPlan) -> str:
        """A late order may be priced far above any trip, and the planner should not take that for transport."""
        penalties = held.plan.costs.penalties
        if penalties <= NOTABLE_PENALTIES * held.plan.cost:
            return ""
        words = self.tr("The cost includes {} of penalties, as for late orders.")
        return " " + words.format(money(penalties, held.scenario.currency))

    def _breaches_in_words(self, held: HeldPlan) -> str:
        one, many = (
            self.tr("This plan breaks a rule, by your choice."),
            self.tr("This plan breaks rules in {} places, by your choice."),
        )
        return counted(len(held.faults), one, many)

    def _gap_in_words(self, plan: Plan, bound: float) -> str:
        if plan.is_proven_by(bound):
            return self.tr("Proven optimal: no plan is cheaper.")
        if bound <= 0:
            return self.tr("It is not known yet how much cheaper a plan could be.")
        # Rounded up, so that the sentence stays true.
        gap = math.ceil(1000 * (plan.cost - bound) / plan.cost) / 10
        return self.tr("No plan can be more than {}% cheaper.").format(number(gap, 1))
