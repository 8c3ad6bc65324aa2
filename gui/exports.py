"""Files for others to use: the plan as a workbook, papers or CSV, and a blank template."""

from collections.abc import Callable
from pathlib import Path

from PySide6.QtCore import QObject, Signal
from PySide6.QtWidgets import QWidget

from gui.document import Document, HeldPlan, Sheets
from gui.files import Files
from gui.tasks import Jobs
from gui.widgets import ask, tell


class Exports(QObject):
    written = Signal(object)  # Path

    def __init__(self, window: QWidget, document: Document, files: Files, jobs: Jobs) -> None:
        super().__init__(window)
        self._window, self._document, self._files, self._jobs = window, document, files, jobs

    def workbook(self) -> None:
        name, extra = self.tr("{} plan").format(self._files.title), dict(self._document.extra_sheets)
        held = self._plan()
        if held and (path := self._files.dialogs.to_write(self.tr("Export Plan to Excel"), name, ".xlsx")):
            self._write(path, lambda: _write_workbook(held, path, extra))

    def day_papers(self, period: int | None = None) -> None:
        """Asks for the day, unless it is given or the plan has only one."""
        from gui.day_dialog import DayDialog
        from solver.excel.day import working_periods

        if not (held := self._plan()):
            return
        periods = [period] if period else working_periods(held.plan) or [1]
        chosen = periods[0]
        if len(periods) > 1:
            dialog = DayDialog(self._window, held.scenario, held.plan, periods)
            accepted, chosen = dialog.exec(), dialog.period
            dialog.deleteLater()
            if not accepted:
                return
        day = held.scenario.date_of(chosen) or self.tr("period {}").format(chosen)
        name = self.tr("{0} papers {1}").format(self._files.title, day)
        if path := self._files.dialogs.to_write(self.tr("Export Papers for a Day"), name, ".pdf"):
            self._write(path, lambda: _write_papers(held, path, chosen))

    def bookings(self) -> None:
        name = self.tr("{} bookings").format(self._files.title)
        held = self._plan()
        if held and (path := self._files.dialogs.to_write(self.tr("Export Carriers' Bookings"), name, ".xlsx")):
            self._write(path, lambda: _write_bookings(held, path))

    def papers(self) -> None:
        name = self.tr("{} papers").format(self._files.title)
        held = self._plan()
        if held and (path := self._files.dialogs.to_write(self.tr("Export Papers for the Whole Plan"), name, ".pdf")):
            self._write(path, lambda: _write_papers(held, path))

    def csv(self) -> None:
        held = self._plan()
        if held and (parent := self._files.dialogs.folder(self.tr("Export Plan as CSV Files"))):
            # A folder of its own, so that nothing there is overwritten.
            name = "".join(sign if sign.isalnum() else " " for sign in self.tr("{} plan").format(self._files.title))
            folder, number = parent / name, 1
            while folder.exists():
                number += 1
                folder = parent / f"{name} {number}"
            self._write(folder, lambda: _write_csv(held, folder))

    def template(self) -> None:
        title = self.tr("Save Blank Template")
        if path := self._files.dialogs.to_write(title, self.tr("Freightplan template"), ".xlsx"):
            self._write(path, lambda: _write_template(path))

    def _plan(self) -> HeldPlan | None:
        self._files.about_to_use.emit()
        if self._document.out_of_date:
            detail = self.tr("The data have changed since it was made. Solve again for a plan that follows them.")
            if ask(self._window, self.tr("This plan is out of date."), detail, [self.tr("Export Anyway")]) is None:
                return None
        return self._document.contents.held

    def _write(self, path: Path, write: Callable[[], list[str] | None]) -> None:
        """`write` may give warnings."""

        def done(warnings: list[str] | None) -> None:
            self.written.emit(path)
            if warnings:
                tell(self._window, self.tr("{} was written.").format(path.name), "\n".join(warnings))

        headline = self.tr("{} was not written.").format(path.name)
        if self._files.is_own_file(path):
            tell(self._window, headline, self.tr("That file is the scenario itself. Choose another name."))
            return
        self._jobs.run(
            self.tr("Writing {}…").format(path.name),
            lambda _: write(),
            done,
            lambda error: self._files.complain(headline, error),
            can_cancel=False,
        )


# The writers are slow to import, so the thread that needs one imports it.


def _write_workbook(held: HeldPlan, path: Path, extra: Sheets) -> None:
    from solver.excel.plan_writer import write_plan

    write_plan(held.scenario, held.plan, path, extra, by_choice=bool(held.faults))


def _write_papers(held: HeldPlan, path: Path, period: int | None = None) -> list[str]:
    from solver.excel.papers import write_pdf

    # A plan on show that breaks a rule is one that the planner has kept.
    return write_pdf(held.scenario, held.plan, path, period, by_choice=True)


def _write_bookings(held: HeldPlan, path: Path) -> list[str]:
    from solver.excel.bookings import write_bookings

    return write_bookings(held.scenario, held.plan, path, by_choice=True)


def _write_csv(held: HeldPlan, folder: Path) -> None:
    from solver.excel.csv_writer import write_csv

    write_csv(held.scenario, held.plan, folder, by_choice=bool(held.faults))


def _write_template(path: Path) -> None:
    from solver.excel.scenario_writer import write_template

    write_template(path)
