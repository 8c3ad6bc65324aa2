"""New, Open and Save, with every question that must be asked before something could be lost."""

from collections.abc import Callable
from pathlib import Path

from PySide6.QtCore import QObject, QSettings, Signal
from PySide6.QtWidgets import QWidget

from gui import storage
from gui.document import Contents, Document
from gui.file_dialogs import FileDialogs
from gui.tasks import Jobs, Task, report_unexpected
from gui.widgets import ask, tell
from solver.excel.saving import is_same_file
from solver.scenario.names import label_key, text_of
from solver.scenario.problems import InputError
from solver.scenario.tables import make_tables

RECENT_FILES = 8
MOST_LINES = 8  # in a message box


class Files(QObject):
    recent_changed = Signal()
    opening = Signal(bool)  # edits made meanwhile would be lost, so the window takes none
    about_to_use = Signal()  # time to finish a cell that is being typed in
    saving_to_leave = Signal()  # time to end a search, whose next plan would be unsaved again
    said = Signal(str)

    def __init__(self, window: QWidget, document: Document, jobs: Jobs, settings: QSettings) -> None:
        super().__init__(window)
        self._window, self._document, self._jobs, self._settings = window, document, jobs, settings
        self.dialogs = FileDialogs(window, settings)
        self.stamp: storage.Stamp = None
        self._saving = False
        self._after_saving: list[Callable[[], object]] = []

    @property
    def title(self) -> str:
        if self._document.path:
            return self._document.path.stem
        names = (row[1] for row in self._document.tables["Settings"].rows if label_key(row[0]) == "name")
        return text_of(next(names, None)) or self.tr("Untitled")

    @property
    def recent(self) -> list[Path]:
        return [Path(name) for name in str(self._settings.value("recent", "")).split("\n") if name]

    def new(self) -> None:
        self.leave(lambda: self._document.load(Contents(make_tables())))

    def open_example(self) -> None:
        from resources import example_tables

        self.leave(lambda: self._document.load(Contents(example_tables(rounds=True))))

    def choose_and_open(self) -> None:
        if path := self.dialogs.to_read(self.tr("Open Scenario")):
            self.open(path)

    def choose_and_open_folder(self) -> None:
        if path := self.dialogs.folder(self.tr("Open Folder of CSV Tables")):
            self.open(path)

    def open(self, path: Path) -> None:
        self.leave(lambda: self._read(Path(path).absolute()))

    def leave(self, then: Callable[[], object]) -> None:
        """Go on once the present document is saved, or the planner has chosen to let its changes go."""
        self.about_to_use.emit()
        if self._saving:
            self._after_saving.append(lambda: self.leave(then))
            return
        choice: int | None = 1
        if self._document.modified:
            question = self.tr("Save the changes to {}?").format(self.title)
            detail = self.tr("Edits and the plan are lost if you do not save them.")
            choice = ask(self._window, question, detail, [self.tr("&Save"), self.tr("&Don't Save")])
        if choice == 0:
            self.saving_to_leave.emit()
            self.save(lambda: self.leave(then))  # asks again only if more was edited during the save
        elif choice == 1:
            then()

    def save(self, then: Callable[[], object] | None = None) -> None:
        path = self._document.path
        if path and path.suffix.lower() == ".xlsx":
            self.save_to(path, then)
        else:
            self.save_as(then)

    def save_as(self, then: Callable[[], object] | None = None) -> None:
        name = self.tr("{} (Freightplan)").format(self.title) if self._document.extras else self.title
        if path := self.dialogs.to_write(self.tr("Save Scenario"), name, ".xlsx"):
            self.save_to(path, then)

    def save_to(self, path: Path, then: Callable[[], object] | None = None) -> None:
        self.about_to_use.emit()
        if self._saving:
            self._after_saving.append(lambda: self.save_to(path, then))
            return
        choice: int | None = 1
        if objection := self._objection(path):
            choice = ask(self._window, *objection, [self.tr("Save a &Copy…"), self.tr("&Overwrite")])
        if choice == 0:
            self.save_as(then)
        elif choice == 1:
            self._write(path, then)

    def is_own_file(self, path: Path) -> bool:
        return self._document.path is not None and is_same_file(path, self._document.path)

    def complain(self, headline: str, error: Exception) -> None:
        if isinstance(error, InputError | OSError):
            tell(self._window, headline, _shortened(str(error).splitlines()))
        else:
            report_unexpected(error)

    def _objection(self, path: Path) -> tuple[str, str] | None:
        if not self.is_own_file(path):
            return None
        if storage.stamp_of(path) != self.stamp:
            headline = self.tr("{} has been changed by another program since you opened it.").format(path.name)
            return headline, self.tr("Overwriting it would lose those changes.")
        if extras := self._document.extras:
            headline = self.tr("{} holds more than Freightplan can write back.").format(path.name)
            return headline, self.tr("Overwriting it would lose:\n{}").format(_shortened([f"•  {e}" for e in extras]))
        return None

    def _read(self, path: Path) -> None:
        def done(opened: storage.Opened) -> None:
            if task.stop_asked():
                return
            self.stamp = opened.stamp
            self._document.load(opened.contents, path, extras=opened.extras, problems=opened.problems)
            self._remember(path)

        def failed(error: Exception) -> None:
            if not path.exists():
                self._set_recent([other for other in self.recent if other != path])
            self.complain(self.tr("{} could not be opened.").format(path.name), error)

        self.opening.emit(True)
        label = self.tr("Opening {}…").format(path.name)
        task = self._jobs.run(label, lambda task: storage.read(path, task.report), done, failed)
        task.ended.connect(lambda: self.opening.emit(False))

    def _write(self, path: Path, then: Callable[[], object] | None) -> None:
        contents, waiting = self._document.contents, self._after_saving

        def job(task: Task) -> storage.Stamp:
            return storage.write(contents, path, task.report)

        def ended() -> None:
            self._saving, self._after_saving = False, []

        def done(stamp: storage.Stamp) -> None:
            self.stamp = stamp
            self._document.mark_saved(contents, path)
            self._remember(path)
            self.said.emit(self.tr("Saved {}.").format(path.name))
            for step in [then, *waiting] if then else waiting:
                step()

        def failed(error: Exception) -> None:
            headline = self.tr("The scenario was not saved. Your work is still open here.")
            if not isinstance(error, OSError):
                self.complain(headline, error)
                return
            choice = ask(self._window, headline, str(error), [self.tr("Save &As…"), self.tr("&Try Again")])
            if choice == 0:
                self.save_as(then)
            elif choice == 1:
                self.save_to(path, then)

        self._saving = True
        self._jobs.run(self.tr("Saving {}…").format(path.name), job, done, failed).ended.connect(ended)

    def _remember(self, path: Path) -> None:
        self._set_recent([path, *(other for other in self.recent if other != path)][:RECENT_FILES])

    def _set_recent(self, paths: list[Path]) -> None:
        self._settings.setValue("recent", "\n".join(map(str, paths)))
        self.recent_changed.emit()


def _shortened(lines: list[str]) -> str:
    return "\n".join([*lines[:MOST_LINES], *["…"] * (len(lines) > MOST_LINES)])
