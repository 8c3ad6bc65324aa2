"""The plan as it stands against the data as they are now, however those have changed since it was made."""

from PySide6.QtCore import QObject, Signal

from gui import storage
from gui.document import Contents, Document, HeldPlan
from gui.tasks import Task
from solver.board.board import faults_of
from solver.board.refitting import refit
from solver.scenario.scenario import Scenario


class Refitter(QObject):
    """The document holds the old plan until this one is edited or kept, so an Undo of the data loses nothing."""

    ready = Signal()

    def __init__(self, document: Document, parent: QObject) -> None:
        super().__init__(parent)
        self._document = document
        self._source: Contents | None = None
        self._refitted: HeldPlan | None = None

    def current(self) -> HeldPlan | None:
        """None without a plan, while the data have errors, and until `ready` says that it has been worked out."""
        document, contents = self._document, self._document.contents
        if contents.held and not document.out_of_date:
            return contents.held
        if contents is not self._source and (scenario := document.scenario) and (contents.held or contents.kept_sheets):
            self._source, self._refitted = contents, None
            Task(self, lambda _: _refitted(contents, scenario), lambda held: self._take(contents, held)).start()
        return self._refitted if contents is self._source else None

    def _take(self, contents: Contents, held: HeldPlan) -> None:
        if contents is self._source:
            self._refitted = held
            self.ready.emit()


def _refitted(contents: Contents, scenario: Scenario) -> HeldPlan:
    plan, notes = refit(scenario, storage.sheets_of(contents) or {})
    return HeldPlan(plan, scenario, contents.tables, faults=faults_of(scenario, plan), by_hand=True, notes=tuple(notes))
