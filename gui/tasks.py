"""Work that runs off the window's thread, with progress and a way to cancel it."""

import sys
from collections.abc import Callable
from typing import Any

from PySide6.QtCore import QObject, QThread, Signal
from PySide6.QtWidgets import QHBoxLayout, QProgressBar, QWidget

from gui.widgets import Label, small_button

STEPS = 1000


class Cancelled(BaseException):
    """Unwinds a job that was cancelled. Not an Exception, so that no reader mistakes it for a damaged file."""


class Task(QThread):
    """Runs `job(task)` in a thread, then `on_done(result)` or `on_error(error)` in the window's.

    A job that ends through `report` after a cancel calls neither. One that polls `stop_asked` and returns what it
    has still delivers it.
    """

    progressed = Signal(float)
    ended = Signal()  # just before the callback

    def __init__(
        self,
        parent: QObject,
        job: Callable[["Task"], Any],
        on_done: Callable[[Any], object],
        on_error: Callable[[Exception], object] | None = None,
    ) -> None:
        super().__init__(parent)
        self._job, self._on_done, self._on_error = job, on_done, on_error
        self._outcome: Callable[[], object] | None = None
        self._stop = self._abandoned = False
        self.finished.connect(self._deliver)

    def run(self) -> None:
        try:
            result = self._job(self)
            self._outcome = lambda: self._on_done(result)
        except Cancelled:
            pass
        except Exception as raised:
            error = raised
            self._outcome = lambda: (self._on_error or report_unexpected)(error)

    def report(self, fraction: float) -> None:
        if self._stop:
            raise Cancelled
        self.progressed.emit(fraction)

    def stop_asked(self) -> bool:
        return self._stop

    def cancel(self) -> None:
        self._stop = True

    def abandon(self) -> None:
        """Cancel, and drop whatever the job still delivers."""
        self._stop = self._abandoned = True

    def _deliver(self) -> None:
        self.wait()
        self.ended.emit()
        try:
            if self._outcome and not self._abandoned:
                self._outcome()
        finally:
            self._outcome = None
            self.deleteLater()


def report_unexpected(error: Exception) -> None:
    sys.excepthook(type(error), error, error.__traceback__)


def end_tasks(owner: QObject) -> None:
    """Leave no thread running under an object that is about to be destroyed."""
    tasks = owner.findChildren(Task)
    for task in tasks:
        task.abandon()
    for task in tasks:
        task.wait()


class Jobs(QWidget):
    """Runs tasks, and shows the newest in the status bar."""

    def __init__(self) -> None:
        super().__init__()
        self._running: dict[Task, tuple[str, bool]] = {}
        self._label = Label()
        self._bar = QProgressBar(textVisible=False)
        self._bar.setFixedSize(180, 12)
        self._bar.setAccessibleName(self.tr("Progress"))
        self.cancel_button = small_button(self.tr("Cancel"))
        self.cancel_button.clicked.connect(self._cancel)
        layout = QHBoxLayout(self)
        layout.setContentsMargins(0, 0, 0, 0)
        layout.addStretch()
        for widget in (self._label, self._bar, self.cancel_button):
            layout.addWidget(widget)
        self.hide()

    @property
    def busy(self) -> bool:
        return bool(self._running)

    def run(
        self,
        label: str,
        job: Callable[[Task], Any],
        on_done: Callable[[Any], object],
        on_error: Callable[[Exception], object] | None = None,
        *,
        can_cancel: bool = True,
    ) -> Task:
        task = Task(self, job, on_done, on_error)
        self._running[task] = label, can_cancel
        task.progressed.connect(self._show_progress)
        task.ended.connect(lambda: self._forget(task))
        self._show_newest()
        task.start()
        return task

    def _forget(self, task: Task) -> None:
        del self._running[task]
        self._show_newest()

    def _show_newest(self) -> None:
        label, can_cancel = next(reversed(self._running.values()), ("", False))
        self._label.setText(label)
        self.cancel_button.setVisible(can_cancel)
        self._bar.setRange(0, 0)
        self.setVisible(self.busy)

    def _show_progress(self, fraction: float) -> None:
        if self.sender() is next(reversed(self._running), None):
            self._bar.setRange(0, STEPS)
            self._bar.setValue(round(fraction * STEPS))

    def _cancel(self) -> None:
        if self._running:
            next(reversed(self._running)).cancel()
