"""One of the firm's files: what is taken from it, and the questions that it leaves open."""

from collections.abc import Callable
from dataclasses import replace
from pathlib import Path

from PySide6.QtCore import Signal
from PySide6.QtWidgets import QHBoxLayout, QPushButton, QVBoxLayout, QWidget

from gui.file_dialogs import FileDialogs
from gui.importing.dialog import ImportDialog
from gui.importing.questions import QuestionBox
from gui.tasks import Task, report_unexpected
from gui.widgets import Banner, Label, counted
from solver.excel import importing
from solver.excel.importing import Export, Imported, Matching
from solver.scenario.numerals import currency_of
from solver.scenario.problems import InputError
from solver.scenario.tables import Tables

MOST_PROBLEMS = 4
CURRENCY_ROWS = 50
CURRENCIES = {"€": "EUR", "£": "GBP"}  # other signs stand for several
Read = tuple[dict[str, Export], Imported]


class FileBox(QWidget):
    changed = Signal()

    def __init__(self, title: str, hint: str, table: str, dialogs: FileDialogs) -> None:
        super().__init__()
        self._title, self._hint, self._table, self._dialogs = title, hint, table, dialogs
        self._base: Tables | None = None
        self._exports: dict[str, Export] = {}
        self._matching: Matching | None = None
        self._task: Task | None = None
        self.path: Path | None = None
        self.proposal: Path | None = None
        self.imported: Imported | None = None
        self.choose = QPushButton(self.tr("Choose…"), autoDefault=False)
        self.details = QPushButton(self.tr("Columns and Rows…"), autoDefault=False)
        self.remove = QPushButton(self.tr("Leave Out"), autoDefault=False)
        self.choose.setAccessibleName(self.tr("Choose the file: {}").format(title))
        self.name, self.verdict, self.questions = Label(hint, quiet=True, wrap=True), Banner(), QuestionBox()
        self.notes = Label(quiet=True, wrap=True)
        line = QHBoxLayout()
        line.addWidget(Label(title, scale=1.1))
        line.addSpacing(8)
        line.addWidget(self.name, 1)
        for button in (self.details, self.remove, self.choose):
            line.addWidget(button)
        layout = QVBoxLayout(self)
        layout.setContentsMargins(0, 0, 0, 8)
        layout.addLayout(line)
        for widget in (self.verdict, self.questions, self.notes):
            layout.addWidget(widget)
        self.choose.clicked.connect(self.ask_for_file)
        self.details.clicked.connect(self._show_details)
        self.remove.clicked.connect(lambda: self.take(None))
        self.questions.answered.connect(self._apply)
        self._show()

    @property
    def busy(self) -> bool:
        return self._task is not None

    @property
    def tables(self) -> Tables | None:
        """With the file taken in, if there is one. None while it is being read, or is in doubt."""
        if self.path is None:
            return self._base
        return self.imported.tables if self.imported and self.imported.is_ready else None

    @property
    def currency(self) -> str:
        """That of the file's amounts, or else of its headings and notes, if that is plain."""
        if not self.imported:
            return ""
        export = self._exports[self.imported.matching.sheet]
        signs = {currency_of(cell) for row in export.rows[:CURRENCY_ROWS] for cell in row if isinstance(cell, str)}
        words = " ".join([export.for_table(self._table).title, *export.headers])
        signs = signs - {""} or {sign for sign, code in CURRENCIES.items() if sign in words or code in words}
        return CURRENCIES.get(signs.pop(), "") if len(signs) == 1 else ""

    def import_into(self, tables: Tables | None) -> None:
        if tables is not self._base:
            self._base = tables
            self._apply(self._matching)

    def ask_for_file(self) -> None:
        if path := self._dialogs.to_read(self._title, self.proposal):
            self.take(path)

    def take(self, path: Path | None) -> None:
        self.path, self._exports = path, {}
        self._apply(None)

    def remember(self) -> None:
        """So that tomorrow's file is read in the same way. Raises OSError."""
        if self.path and self.imported:
            known = importing.recall_for(self._exports[self.imported.matching.sheet], self._table)
            importing.remember(known[0] if known else self.path.stem, self.imported.matching)

    def _apply(self, matching: Matching | None) -> None:
        if self._task:
            self._task.abandon()
        self._matching, self._task, self.imported = matching, None, None
        path, exports, base, table = self.path, self._exports, self._base, self._table
        if path and base is not None:
            self._run(lambda: _read(path, exports, base, table, matching))
        self._show()

    def _run(self, job: Callable[[], Read]) -> None:
        def done(read: Read) -> None:
            self._task, (self._exports, self.imported) = None, read
            self._show()

        def failed(error: Exception) -> None:
            self._task = None
            self._show()
            self.verdict.say(str(error), "error")
            if not isinstance(error, InputError | OSError):
                report_unexpected(error)

        self._task = Task(self, lambda _: job(), done, failed)
        self._task.start()

    def _show_details(self) -> None:
        if self.path and self._base is not None and self.imported:
            dialog = ImportDialog(self, self._base, self.path, self._exports, self._table)
            dialog.revise(self.imported.matching)
            if dialog.exec() and dialog.imported:
                self._apply(dialog.imported.matching)
            dialog.deleteLater()

    def _show(self) -> None:
        imported = self.imported
        self.name.setText(self.path.name if self.path else self._hint)
        self.details.setVisible(imported is not None)
        self.remove.setVisible(self.path is not None)
        self.questions.ask(imported.doubts if imported else [])
        problems = imported.problems if imported and not imported.doubts else []
        # The guided path itself goes on to place the new sites, size the products and set the first day.
        warnings = [each.message for each in problems if not each.is_error and not _is_seen_to(each.message)]
        self.notes.setText(self._some(warnings))
        self.notes.setVisible(bool(warnings))
        if errors := [str(each) for each in problems if each.is_error]:
            advice = self.tr("Mend the file and choose it again, or see Columns and Rows.")
            self.verdict.say(f"{self._some(errors)}\n{advice}", "error")
        elif imported and not imported.doubts:
            self.verdict.say(imported.summary, "ok")
        else:
            self.verdict.say(self.tr("Reading…") if self.busy else "", "note")
        self.changed.emit()

    def _some(self, lines: list[str]) -> str:
        more = len(lines) - MOST_PROBLEMS
        rest = counted(
            more, self.tr("1 more is under Columns and Rows."), self.tr("{} more are under Columns and Rows.")
        )
        return "\n".join(lines[:MOST_PROBLEMS] + [rest] * (more > 0))


def _is_seen_to(message: str) -> bool:
    return message.startswith(("Added ", "Settings has no Start date", "Rows due after the last period"))


def _read(path: Path, exports: dict[str, Export], tables: Tables, table: str, matching: Matching | None) -> Read:
    exports = exports or importing.open_export(path, tables)
    if matching is None:
        export = importing.best_export(exports, tables, table)
        recalled = importing.recall_for(export, table) if table == "Demand" else None
        matching = recalled[1] if recalled else importing.guess(export, tables, table)
        matching = replace(matching, sheet=export.sheet, add_names=matching.add_names or table == "Demand")
    return exports, importing.apply(exports[matching.sheet], matching, tables)
