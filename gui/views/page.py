"""A page that shows a plan. It works only while it is in view, and on a large plan off the window's thread."""

from collections.abc import Sequence
from concurrent.futures import Future, ThreadPoolExecutor
from typing import Any, Protocol

from PySide6.QtCore import QCoreApplication, Qt, QTimer
from PySide6.QtGui import QImage, QShowEvent
from PySide6.QtWidgets import (
    QComboBox,
    QHBoxLayout,
    QLineEdit,
    QScrollArea,
    QSplitter,
    QStackedLayout,
    QToolButton,
    QVBoxLayout,
    QWidget,
)

from gui.widgets import Label
from solver.plan.plan import Plan
from solver.scenario.scenario import Scenario

translate = QCoreApplication.translate

ZOOM_STEP = 1.3
QUICK_RECORDS = 3000  # up to here preparing takes less than a frame, and a thread would only add flicker
_PREPARER = ThreadPoolExecutor(max_workers=1, thread_name_prefix="views")


class Page(QWidget):
    """Subclasses give `prepare`, which must not touch widgets, and `present`, which shows its result."""

    def __init__(self) -> None:
        super().__init__()
        self._latest: tuple[Scenario, Plan] | None = None
        self._stale = False
        self._job: Future[Any] | None = None
        self._poll = QTimer(self, interval=15)
        self._poll.timeout.connect(self._collect)
        waiting = Label(self.tr("Drawing the plan…"), quiet=True)
        waiting.setAlignment(Qt.AlignmentFlag.AlignCenter)
        self._stack = QStackedLayout(self)
        self._stack.addWidget(waiting)

    def lay_out(self, tools: QHBoxLayout | None, view: QWidget, details: QWidget | None = None) -> None:
        body, splitter = QWidget(), QSplitter(childrenCollapsible=False)
        column = QVBoxLayout(body)
        column.setContentsMargins(0, 0, 0, 0)
        column.setSpacing(0)
        if tools is not None:
            column.addLayout(tools)
        column.addWidget(splitter, 1)
        splitter.addWidget(view)
        splitter.setStretchFactor(0, 1)
        if details is not None:
            splitter.addWidget(details)
            splitter.setSizes([10_000, 1])
            details.hide()
        self._stack.addWidget(body)

    def prepare(self, scenario: Scenario, plan: Plan) -> Any:
        raise NotImplementedError

    def present(self, prepared: Any) -> None:
        raise NotImplementedError

    def picture(self) -> QImage:
        raise NotImplementedError

    @property
    def busy(self) -> bool:
        return self._job is not None

    def show_plan(self, scenario: Scenario, plan: Plan) -> None:
        if not self.isVisible():  # else an old plan would pass for this one when the page comes into view
            self.clear()
        self._latest = scenario, plan
        self.refresh()

    def clear(self) -> None:
        self._latest = self._job = None
        self._poll.stop()
        self._stack.setCurrentIndex(0)

    def refresh(self) -> None:
        self._stale = True
        self._catch_up()

    def showEvent(self, event: QShowEvent) -> None:
        super().showEvent(event)
        self._catch_up()

    def _catch_up(self) -> None:
        """Plans that arrive while one is being prepared are skipped, but for the last."""
        if not self._stale or self._latest is None or self.busy or not self.isVisible():
            return
        self._stale = False
        scenario, plan = self._latest
        if len(scenario.orders) + len(plan.shipments) <= QUICK_RECORDS:
            self._show(self.prepare(scenario, plan))
        else:
            self._job = _PREPARER.submit(self.prepare, scenario, plan)
            self._poll.start()

    def _collect(self) -> None:
        if self._job is None or not self._job.done():
            return
        job, self._job = self._job, None
        self._poll.stop()
        self._show(job.result())
        self._catch_up()

    def _show(self, prepared: Any) -> None:
        self.present(prepared)
        self._stack.setCurrentIndex(1)


def choice(name: str, options: list[str]) -> QComboBox:
    box = QComboBox()
    box.setAccessibleName(name)
    box.setToolTip(name)
    box.addItems(options)
    box.setSizeAdjustPolicy(QComboBox.SizeAdjustPolicy.AdjustToContents)
    box.setMaximumWidth(240)
    return box


def refill(box: QComboBox, options: list[str]) -> None:
    """Replace the options silently, keeping the chosen one. An open list is left alone if nothing changed."""
    if options == [box.itemText(index) for index in range(box.count())]:
        return
    chosen = box.currentText()
    box.blockSignals(True)
    box.clear()
    box.addItems(options)
    box.setCurrentIndex(options.index(chosen) if chosen in options else 0)
    box.blockSignals(False)


def refill_named(box: QComboBox, codes: Sequence[str], names: Sequence[str], everything: str = "") -> None:
    """The names are shown, and `currentData` is the chosen code. That of a first option for `everything` is empty."""
    refill(box, [everything] * bool(everything) + list(names))
    for at, code in enumerate([""] * bool(everything) + list(codes)):
        box.setItemData(at, code)


def search_box(hint: str) -> QLineEdit:
    box = QLineEdit(placeholderText=hint, clearButtonEnabled=True)
    box.setAccessibleName(hint)
    box.setMinimumWidth(120)
    box.setMaximumWidth(260)
    return box


def scrolling(sheet: QWidget, name: str) -> QScrollArea:
    area = QScrollArea(widgetResizable=True)
    area.setFrameShape(QScrollArea.Shape.NoFrame)
    area.setAccessibleName(name)
    area.setWidget(sheet)
    return area


def tool_row(*widgets: QWidget | None) -> QHBoxLayout:
    """None stands for the gap that takes the spare room."""
    row = QHBoxLayout()
    row.setContentsMargins(8, 6, 8, 6)
    row.setSpacing(6)
    for widget in widgets:
        if widget is None:
            row.addStretch(1)
        else:
            row.addWidget(widget, 3 if isinstance(widget, QLineEdit) else 0)
    return row


class Zoomable(Protocol):
    def zoom(self, factor: float) -> None: ...
    def fit(self) -> None: ...


def zoom_buttons(chart: Zoomable) -> list[QToolButton]:
    buttons = []
    for text, name, act in (
        ("−", translate("Views", "Zoom out (−)"), lambda: chart.zoom(1 / ZOOM_STEP)),
        ("+", translate("Views", "Zoom in (+)"), lambda: chart.zoom(ZOOM_STEP)),
        (translate("Views", "Fit"), translate("Views", "Fit to the window (0)"), chart.fit),
    ):
        button = QToolButton()
        button.setText(text)
        button.setToolTip(name)
        button.setAccessibleName(name)
        button.setMinimumWidth(28)
        button.clicked.connect(act)
        buttons.append(button)
    return buttons
