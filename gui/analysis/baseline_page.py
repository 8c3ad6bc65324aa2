"""What does the plan save over each order on its due day from its nearest depot? The plan's page leads with it."""

from dataclasses import replace
from functools import partial
from typing import TYPE_CHECKING, Any

from PySide6.QtWidgets import QPushButton

from gui.analysis.desk import Desk
from gui.analysis.page import Answer, Question
from gui.analysis.sheets_page import SheetsPage
from gui.document import HeldPlan
from gui.tasks import Task
from gui.views.brief import plan_in_brief
from gui.views.theme import sized
from gui.views.words import difference, percent
from gui.widgets import Label
from solver.scenario.problems import InputError
from solver.scenario.scenario import Scenario
from solver.scenario.tables import Tables
from solver.search.options import NoPlanFound, Progress

if TYPE_CHECKING:
    from solver.analysis.baseline import Baseline

FEWEST_SECONDS = 5.0


class BaselinePage(SheetsPage):
    about_plan = True

    def __init__(self, desk: Desk) -> None:
        purpose = self.tr(
            "Sets the plan beside a baseline: each order on its due day from its nearest depot, with rounds and "
            "carriers chosen by the same search. It is a yardstick, and not what you pay today."
        )
        super().__init__(desk, self.tr("Saving over a baseline"), purpose, self.tr("Compare"), 30)
        self.changes = self.add_sheet(self.tr("Side by side"), self.tr("Main changes"))
        self.saving, self.more = Label(wrap=True), QPushButton()
        self.saving.setFont(sized(self.font(), bold=True))
        self._unasked: Task | None = None
        self._searched = 0.0
        solver = desk.window.solver
        self.more.clicked.connect(self._turn_here)
        solver.started.connect(self.give_way)
        solver.progressed.connect(self._note_time)
        solver.finished.connect(self._follow_search)
        for signal in (self.document.loaded, self.document.tables_changed):
            signal.connect(self.give_way)
        for signal in (self.document.plan_changed, self.running_changed, self.answered):
            signal.connect(self._describe)
        self._describe()

    def question(self, tables: Tables, held: HeldPlan | None) -> Question:
        assert held is not None
        return partial(_compare, held, self.answer.result if self.answer and self.answer.tables == tables else None)

    def summarise(self, answer: Answer) -> str:
        return self._in_words(answer.result)

    def spell_out(self, answer: Answer, row: int) -> str:
        return " ".join(answer.result.notes)

    def show_answer(self, answer: Answer | None) -> None:
        super().show_answer(answer)
        self.changes.resizeColumnToContents(0)

    def give_way(self) -> None:
        """What the planner asks for gets the whole computer."""
        if self._unasked:
            self._unasked.abandon()
            self._unasked = None
        self._describe()

    def _note_time(self, progress: Progress) -> None:
        self._searched = progress.elapsed

    def _follow_search(self) -> None:
        """After each search for rounds the baseline gets as long, unasked."""
        held, solver, seconds = self._held(), self.desk.window.solver, max(FEWEST_SECONDS, self._searched)
        self._searched = 0.0
        has_run_out = not (solver.stopped or solver.error)
        if held and has_run_out and held.plan.status != "optimal" and _has_choices(held.scenario):
            tables, workers = self.document.tables, solver.options().workers
            question = self.question(tables, held)

            def job(task: Task) -> Answer:
                found = question(seconds=seconds, workers=workers, stop=task.stop_asked)
                return Answer(found, found.sheets(), tables, held)

            self._unasked = Task(self, job, self._end_unasked, partial(self._fail_unasked, tables))
            self._unasked.start()
        self._describe()

    def _end_unasked(self, answer: Answer) -> None:
        self._unasked = None
        self.take(answer)

    def _fail_unasked(self, tables: Tables, error: Exception) -> None:
        self._unasked = None
        if not isinstance(error, InputError | NoPlanFound):  # the planner hears of those on asking
            self.fail(error, tables)
        self._describe()

    def _held(self) -> HeldPlan | None:
        held = self.document.contents.held
        usable = held and held.scenario.rounds and not (self.document.out_of_date or self.desk.window.solver.running)
        return held if held and usable and not held.faults else None

    def _turn_here(self) -> None:
        self.desk.window.show_page(self)
        is_known = self.fits_data and self.answer and self.answer.result.rival is self.document.plan
        if not (is_known or self.running or self._unasked):
            self.seconds.setValue(round(self.desk.window.solver.options().seconds or self.seconds.value()))
            self.run()
        elif self._unasked:
            self.say(self.tr("The baseline is being worked out, for as long as the plan was."), "note")

    def _describe(self) -> None:
        held, is_busy = self._held(), self._unasked or self.running
        text, brief = self.tr("Working out the saving…") if is_busy else "", ""
        if held and not _has_choices(held.scenario):
            brief = plan_in_brief(held.scenario, held.plan)
        elif held and self.answer and self.fits_data and not is_busy:
            found = replace(self.answer.result, rival=held.plan)
            text, brief = self._in_words(found), "" if found.saving else plan_in_brief(held.scenario, held.plan)
        self.saving.setText(brief or text)
        self.saving.setVisible(bool(held and self.saving.text()))
        self.more.setVisible(held is not None)
        self.more.setText(self.tr("Details") if text and not brief else self.tr("What Does It Save?"))

    def _in_words(self, found: "Baseline") -> str:
        if not found.saving:
            return found.comparison
        words = self.tr("{0} ({1}) less than each order on its due day from its nearest depot.")
        if found.saving < 0:
            words = self.tr("{0} ({1}) more than each order on its due day from its nearest depot.")
        return words.format(difference(found.saving, found.scenario, found.plan), percent(abs(found.share), 1))


def _has_choices(scenario: Scenario) -> bool:
    """Of depot or day. Without any the baseline is the same problem, and a difference would be the search's luck."""
    earliest, latest = scenario.window_ends(scenario.order_lines)
    return scenario.first_retailer > 1 or bool((earliest < latest).any())


def _compare(held: HeldPlan, earlier: "Baseline | None", **effort: Any) -> "Baseline":
    from solver.analysis.baseline import find_baseline

    return find_baseline(held.scenario, held.plan, earlier=earlier, **effort)
