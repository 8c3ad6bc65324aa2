"""The dialog that fills Distances from the planner's own OSRM server."""

from PySide6.QtCore import QSettings
from PySide6.QtWidgets import (
    QDialog,
    QDialogButtonBox,
    QFormLayout,
    QLineEdit,
    QPlainTextEdit,
    QProgressBar,
    QVBoxLayout,
    QWidget,
)

from gui.document import Document
from gui.tasks import STEPS, Task, report_unexpected
from gui.views.words import number
from gui.widgets import Banner, Label, counted
from solver.places.distances import Fetched, Gaps, fetch_distances, with_distances
from solver.places.osrm import Server, ServerError

MOST_LEGS_NAMED = 500


class RoadsDialog(QDialog):
    def __init__(self, parent: QWidget, document: Document, settings: QSettings) -> None:
        super().__init__(parent)
        self.setWindowTitle(self.tr("Road Distances"))
        self._document, self._settings = document, settings
        self._task: Task | None = None
        self.address = QLineEdit(str(settings.value("road server", "")))
        self.address.setPlaceholderText(self.tr("such as http://localhost:5000"))
        self.needed, self.outcome = Label(wrap=True), Banner()
        self.bar, self.notes = QProgressBar(maximum=STEPS, textVisible=False), QPlainTextEdit(readOnly=True)
        self.bar.setAccessibleName(self.tr("Progress"))
        self.notes.setAccessibleName(self.tr("Sites and legs that stay estimates"))
        buttons = QDialogButtonBox()
        self.fetch_button = buttons.addButton(self.tr("Fetch Distances"), QDialogButtonBox.ButtonRole.AcceptRole)
        self.close_button = buttons.addButton("", QDialogButtonBox.ButtonRole.RejectRole)
        about = self.tr(
            "If you have an OSRM routing server, it can give the kilometres and driving times between your sites. "
            "It is sent their coordinates, and nothing else. Rows that Distances already has are kept."
        )
        form = QFormLayout()
        form.addRow(self.tr("The server's &address:"), self.address)
        layout = QVBoxLayout(self)
        layout.addWidget(Label(about, wrap=True))
        layout.addLayout(form)
        for widget in (self.needed, self.bar, self.outcome):
            layout.addWidget(widget)
        layout.addWidget(self.notes, 10)
        layout.addStretch(1)
        layout.addWidget(buttons)
        self.resize(620, 360)
        buttons.accepted.connect(self._fetch)
        buttons.rejected.connect(self.reject)
        self.address.textChanged.connect(self._offer)
        self._count()

    @property
    def busy(self) -> bool:
        return self._task is not None

    def reject(self) -> None:
        """Cancel keeps what has arrived, and stays to say so."""
        if self._task:
            self._task.cancel()
        else:
            super().reject()

    def _count(self, notes: tuple[str, ...] = ()) -> None:
        gaps = Gaps(self._document.tables)
        self._missing = len(gaps)
        text = self.tr("Legs without a distance: {0}, between {1} sites.")
        self.needed.setText(text.format(number(len(gaps)), number(len(gaps.sites))))
        lines = [*notes, *(self.tr("{0} has no coordinates.").format(site) for site in gaps.unplaced)]
        self.notes.setPlainText("\n".join(lines))
        self.notes.setVisible(bool(lines))
        self._offer()

    def _offer(self) -> None:
        self.fetch_button.setEnabled(bool(self._missing and self.address.text().strip()) and not self.busy)
        self.close_button.setText(self.tr("Cancel") if self.busy else self.tr("Close"))
        self.address.setEnabled(not self.busy)
        self.bar.setVisible(self.busy)

    def _fetch(self) -> None:
        try:
            server, tables = Server(self.address.text()), self._document.tables
        except ServerError as error:
            self.outcome.say(str(error), "error")
            return
        self._settings.setValue("road server", server.address)
        self._task = Task(
            self,
            lambda task: fetch_distances(tables, server, task.progressed.emit, task.stop_asked),
            self._take,
            self._fail,
        )
        self._task.progressed.connect(self._show_progress)
        self.bar.setValue(0)
        self.outcome.hide()
        self._offer()
        self._task.start()

    def _show_progress(self, fraction: float) -> None:
        self.bar.setValue(round(fraction * STEPS))

    def _fail(self, error: Exception) -> None:
        self._task = None
        self._offer()
        report_unexpected(error)

    def _take(self, fetched: Fetched) -> None:
        self._task = None
        self._document.edit(self.tr("Fetch road distances"), with_distances(self._document.tables, fetched.rows))
        far, lost = self.tr("{0} lies {1} km from the server's nearest road."), self.tr("No route from {0} to {1}.")
        notes = [far.format(site, number(km, 1)) for site, km in fetched.far_from_road.items()]
        notes += [lost.format(*leg) for leg in fetched.no_route[:MOST_LEGS_NAMED]]
        if len(fetched.no_route) > MOST_LEGS_NAMED:
            notes.append(self.tr("No route for {0} more legs.").format(number(len(fetched.no_route) - MOST_LEGS_NAMED)))
        said = [fetched.failure or self.tr("Cancelled.")] * bool(fetched.left)
        said.append(
            counted(len(fetched.rows), self.tr("1 row added to Distances."), self.tr("{} rows added to Distances."))
        )
        said += [self.tr("The legs of those named below stay estimates.")] * bool(notes)
        self.outcome.say(" ".join(said), "error" if fetched.failure else "warning" if notes or fetched.left else "ok")
        self._count(tuple(notes))
