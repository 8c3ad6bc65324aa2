"""The offer to bring back what autosave kept."""

from PySide6.QtCore import QDateTime, QLocale, Qt
from PySide6.QtWidgets import QPushButton

from gui.autosave import Autosave, Leftover
from gui.document import Contents
from gui.files import Files
from gui.tasks import Jobs
from gui.widgets import Banner, ask


class RecoveryBanner(Banner):
    def __init__(self, autosave: Autosave, files: Files, jobs: Jobs) -> None:
        restore, discard = QPushButton(), QPushButton()
        super().__init__(restore, discard)
        restore.setText(self.tr("Restore"))
        discard.setText(self.tr("Discard"))
        self.restore_button = restore
        self._autosave, self._files, self._jobs = autosave, files, jobs
        self._leftover: Leftover | None = None
        restore.clicked.connect(lambda: files.leave(self._restore))
        discard.clicked.connect(self._discard)
        self._offer_next()

    def release(self) -> None:
        """An offer that was not answered is made again next time."""
        if self._leftover:
            self._leftover.lock.unlock()

    def _offer_next(self) -> None:
        self._leftover = self._autosave.leftover()
        self.hide()
        if self._leftover:
            about = self._leftover.about
            time = QLocale().toString(QDateTime.fromString(about["time"], Qt.DateFormat.ISODate), "d MMMM, HH:mm")
            text = self.tr("Freightplan did not close properly. Your unsaved work on {title} ({time}) was kept.")
            self.say(text.format(title=about["title"], time=time), "note")

    def _restore(self) -> None:
        leftover = self._leftover
        if leftover is None:
            return

        def done(contents: Contents) -> None:
            self._autosave.restore(leftover, contents)
            self._offer_next()

        self._files.opening.emit(True)
        task = self._jobs.run(self.tr("Restoring…"), lambda _: leftover.read(), done, can_cancel=False)
        task.ended.connect(lambda: self._files.opening.emit(False))

    def _discard(self) -> None:
        question, detail = self.tr("Discard the unsaved work?"), self.tr("It cannot be brought back afterwards.")
        if self._leftover and ask(self, question, detail, [self.tr("Discard")]) is not None:
            self._leftover.discard()
            self._offer_next()
