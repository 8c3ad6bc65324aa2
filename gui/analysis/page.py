"""The frame of every analysis page: it asks its question in the background, and keeps the answer with its data."""

from collections.abc import Callable
from typing import Any, NamedTuple

from PySide6.QtCore import Qt, Signal
from PySide6.QtWidgets import QHBoxLayout, QProgressBar, QPushButton, QSpinBox, QStackedWidget, QVBoxLayout, QWidget

from gui.analysis.desk import Desk
from gui.document import HeldPlan, Sheets
from gui.tasks import STEPS, Task, report_unexpected
from gui.widgets import Banner, Label
from solver.scenario.problems import InputError
from solver.scenario.tables import Tables
from solver.search.options import NoPlanFound

Question = Callable[..., Any]  # takes the keywords seconds, workers, progress and stop


class Answer(NamedTuple):
    result: Any
    sheets: Sheets
    tables: Tables
    held: HeldPlan | None


class AnalysisPage(QWidget):
    """Subclasses give `question` and `show_answer`, and fill `preamble`, `options` and `body`."""

    needs_plan = True
    about_plan = False  # the answer lapses with the plan, and not only with the data
    answered = Signal()
    running_changed = Signal()
    _reported = Signal(object, float, str)

    def __init__(self, desk: Desk, title: str, purpose: str, verb: str, seconds: int) -> None:
        super().__init__()
        self.desk, self.document, self.title = desk, desk.document, title
        self.answer: Answer | None = None
        self._task: Task | None = None
        self._acted_on: Tables = {}
        self._failed_on: Tables | None = None
        self.setAccessibleName(title)
        self.seconds = QSpinBox(minimum=1, maximum=3600, value=seconds, suffix=self.tr(" s"))
        self.run_button, self.stop_button = QPushButton(verb), QPushButton(self.tr("Stop"))
        self.run_button.setMinimumWidth(110)
        self.solve_button = QPushButton()
        self.notice, self.lapsed = Banner(self.solve_button), Banner()
        self._doing, self._bar = Label(quiet=True), QProgressBar(textVisible=False, maximum=STEPS)
        self._bar.setFixedSize(140, 10)
        self._bar.setAccessibleName(self.tr("Progress"))
        self.preamble, self.options, self.body = QVBoxLayout(), QHBoxLayout(), QVBoxLayout()
        self._lay_out(purpose)

        self.run_button.clicked.connect(lambda: self.run())
        self.stop_button.clicked.connect(self.stop)
        self.solve_button.clicked.connect(self._make_plan)
        self._reported.connect(self._show_progress)
        self.document.loaded.connect(self._start_afresh)
        self.document.tables_changed.connect(self._follow_document)
        self.document.plan_changed.connect(self._follow_document)
        self._show_running()

    def question(self, tables: Tables, held: HeldPlan | None) -> Question:
        """Reads the page's options. What it gives runs in a thread, and must not touch widgets."""
        raise NotImplementedError

    def show_answer(self, answer: Answer | None) -> None:
        raise NotImplementedError

    def update_buttons(self) -> None:
        """Called when the answer comes, goes or lapses."""

    @property
    def running(self) -> bool:
        return self._task is not None

    @property
    def fits_data(self) -> bool:
        return self.answer is not None and self.answer.tables == self.document.tables

    def add_option(self, words: str, field: QWidget) -> None:
        label = Label(words)
        label.setBuddy(field)
        field.setAccessibleName(words)
        self.options.addWidget(label)
        self.options.addWidget(field)
        self.options.addSpacing(10)

    def objection(self) -> tuple[str, str] | None:
        """Why the question cannot be asked now, and the button that would help."""
        if self.desk.window.solver.running:
            return self.tr("The solver is still searching. Wait for it to finish, or stop it."), ""
        if self.needs_plan and self.document.plan is None:
            return self.tr("This needs a plan."), self.tr("Solve")
        if self.needs_plan and self.document.out_of_date:
            return self.tr("The data have changed since the plan was made."), self.tr("Replan")
        if self.needs_plan and (held := self.document.contents.held) and held.faults:
            return self.tr("This needs a plan that keeps the rules. The board marks what this one breaks."), self.tr(
                "Replan"
            )
        return None

    def run(self, question: Callable[[Tables, HeldPlan | None], Question] | None = None) -> None:
        def begin() -> None:
            if objection := self.objection():
                self.say(objection[0], offer=objection[1])
            else:
                tables, held = self.document.tables, self.document.contents.held
                self._start((question or self.question)(tables, held), tables, held)

        self.desk.when_valid(begin)

    def stop(self) -> None:
        if self._task:
            self._task.cancel()

    def abandon(self) -> None:
        if self._task:
            self._task.abandon()
            self._task = None
            self._show_running()

    def say(self, text: str, kind: str = "warning", offer: str = "") -> None:
        self._failed_on = None
        self.solve_button.setText(offer)
        self.solve_button.setVisible(bool(offer))
        self.notice.say(text, kind)
        if text and not self.isVisible():
            self.desk.window.statusBar().showMessage(text.splitlines()[0], 10_000)

    def take(self, answer: Answer | None) -> None:
        self.answer, self._acted_on = answer, {}
        self.notice.hide()
        self._stack.setCurrentIndex(answer is not None)
        self.show_answer(answer)
        self._follow_document()
        self.answered.emit()

    def carry_on(self, tables: Tables | None = None) -> None:
        """The planner has acted on the answer, so it is also exported with a plan for the data that result."""
        self._acted_on = tables or self.document.tables

    def _lay_out(self, purpose: str) -> None:
        controls = QHBoxLayout()
        controls.addLayout(self.options)
        self.seconds.setAccessibleName(self.tr("Time limit"))
        for widget in (Label(self.tr("Time limit")), self.seconds, self.run_button, self.stop_button, self._bar):
            controls.addWidget(widget)
        controls.addWidget(self._doing, 1)
        column = QVBoxLayout(self)
        column.setContentsMargins(12, 10, 12, 8)
        column.addWidget(Label(self.title, scale=1.35))
        column.addWidget(Label(purpose, quiet=True, wrap=True))
        column.addSpacing(2)
        column.addLayout(self.preamble)
        column.addLayout(controls)
        column.addWidget(self.notice)
        column.addWidget(self.lapsed)
        results, waiting = QWidget(), Label(quiet=True, wrap=True)
        results.setLayout(self.body)
        self.body.setContentsMargins(0, 6, 0, 0)
        waiting.setText(self.tr("The answer appears here, and is exported with the plan's workbook."))
        waiting.setAlignment(Qt.AlignmentFlag.AlignCenter)
        self._stack = QStackedWidget()
        self._stack.addWidget(waiting)
        self._stack.addWidget(results)
        column.addWidget(self._stack, 1)

    def _make_plan(self) -> None:
        self.notice.hide()
        if self.document.plan is None:
            self.desk.window.solve()
        else:
            self.desk.replan_wanted.emit()

    def _start(self, question: Question, tables: Tables, held: HeldPlan | None) -> None:
        seconds, workers = float(self.seconds.value()), self.desk.window.solver.options().workers

        def job(task: Task) -> Answer:
            def progress(share: float, doing: str) -> None:
                task.progressed.emit(share)
                self._reported.emit(task, share, doing)

            result = question(seconds=seconds, workers=workers, progress=progress, stop=task.stop_asked)
            return Answer(result, result.sheets(), tables, held)

        self.abandon()
        self.notice.hide()
        task = self._task = self.desk.window.jobs.run(
            self.title, job, self.take, lambda error: self.fail(error, tables)
        )
        task.ended.connect(lambda: self._end(task))
        self._show_running()

    def _end(self, task: Task) -> None:
        if task is self._task:
            self._task = None
            self._show_running()

    def fail(self, error: Exception, tables: Tables) -> None:
        from solver.analysis.diagnosis import Impossible
        from solver.analysis.jobs import Stopped

        if isinstance(error, Impossible):
            self.desk.diagnosed.emit(tables, error.diagnosis)
        elif isinstance(error, Stopped):
            self.say(self.tr("Stopped before there was a result."), "note")
        elif isinstance(error, InputError | NoPlanFound):
            lines = str(error).splitlines()
            self.say("\n".join(lines[:4]) + " …" * (len(lines) > 4))
            self._failed_on = tables
        else:
            report_unexpected(error)

    def _show_running(self) -> None:
        had_focus = self.run_button.hasFocus() or self.stop_button.hasFocus()
        for widget in (self.stop_button, self._bar):
            widget.setVisible(self.running)
        self.run_button.setEnabled(not self.running)
        if had_focus:
            (self.stop_button if self.running else self.run_button).setFocus()
        self._bar.setValue(0)
        self._doing.clear()
        self.running_changed.emit()

    def _show_progress(self, task: Task, share: float, doing: str) -> None:
        if task is self._task:
            self._bar.setValue(round(share * STEPS))
            self._doing.setText(f"{doing}…")

    def _start_afresh(self) -> None:
        self.abandon()
        self.take(None)

    def _follow_document(self) -> None:
        answer, document = self.answer, self.document
        if self.solve_button.isVisibleTo(self) and document.plan and not document.out_of_date:
            self.notice.hide()
        if self._failed_on is not None and self._failed_on != document.tables:
            self._failed_on = None
            self.notice.hide()
        lapsed = ""
        if answer is not None:
            same_plan = not self.about_plan or (answer.held is not None and answer.held.plan is document.plan)
            exported = same_plan and document.plan_tables in (answer.tables, self._acted_on)
            if exported and document.plan:
                document.extra_sheets.update(answer.sheets)
            if not self.fits_data:
                lapsed = self.tr("The data have changed since this was worked out.")
            elif not same_plan:
                lapsed = self.tr("This is about an earlier plan.")
            if lapsed and document.plan and not exported:
                lapsed += " " + self.tr("It is left out of the exported workbook.")
        self.lapsed.say(lapsed, "note")
        self.update_buttons()
