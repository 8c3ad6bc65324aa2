"""The pane beside a timeline, which tells about the selected item and offers what can be done with it."""

from collections.abc import Callable

from PySide6.QtCore import Qt, Signal
from PySide6.QtGui import QAction, QPalette
from PySide6.QtWidgets import (
    QFrame,
    QGridLayout,
    QHBoxLayout,
    QHeaderView,
    QSizePolicy,
    QToolButton,
    QTreeWidget,
    QTreeWidgetItem,
    QVBoxLayout,
    QWidget,
)

from gui.views.theme import RIGHT, sized
from gui.views.timeline_input import SelectableTimeline
from gui.views.words import unwrapped_tooltip
from gui.widgets import Label


class Details(QWidget):
    closed = Signal()

    def __init__(self, name: str) -> None:
        super().__init__()
        self.title, self.facts = Label(wrap=True), Label(wrap=True)
        self.title.setFont(sized(self.font(), 1.08, bold=True))
        self.facts.setTextInteractionFlags(Qt.TextInteractionFlag.TextSelectableByMouse)
        close = QToolButton(autoRaise=True)
        close.setText("✕")
        close.setAccessibleName(self.tr("Close the details"))
        close.clicked.connect(self.closed)
        self.tree = QTreeWidget(columnCount=2)
        self.tree.setUniformRowHeights(True)
        self.tree.setIndentation(10)
        self.tree.setHeaderHidden(True)
        self.tree.setAccessibleName(name)
        self.tree.setFrameShape(QFrame.Shape.NoFrame)
        self.tree.setTextElideMode(Qt.TextElideMode.ElideMiddle)
        self.tree.header().setStretchLastSection(False)
        self.tree.header().setSectionResizeMode(0, QHeaderView.ResizeMode.Stretch)
        self.tree.header().setSectionResizeMode(1, QHeaderView.ResizeMode.ResizeToContents)
        self._buttons = QGridLayout()
        self._buttons.setSpacing(4)

        head = QHBoxLayout()
        head.addWidget(self.title, 1)
        head.addWidget(close, 0, Qt.AlignmentFlag.AlignTop)
        self.column = QVBoxLayout(self)
        self.column.setContentsMargins(12, 8, 8, 8)
        self.column.addLayout(head)
        self.column.addWidget(self.facts)
        self.column.addWidget(self.tree, 1)
        self.column.addLayout(self._buttons)
        self.setBackgroundRole(QPalette.ColorRole.Base)
        self.setAutoFillBackground(True)
        self.setMinimumWidth(self.fontMetrics().height() * 20)

    def follow(self, chart: SelectableTimeline, show: Callable[[], None]) -> None:
        """`show` fills the pane from the chart's selection."""
        self._chart = chart
        chart.selection_changed.connect(show)
        chart.activated.connect(self.tree.setFocus)
        self.closed.connect(chart.let_go)

    def offer(self, action: QAction) -> None:
        """Add something that can be done with the selected item, as a button and to the chart's menu."""
        self._chart.addAction(action)
        button = QToolButton()
        button.setDefaultAction(action)
        button.setSizePolicy(QSizePolicy.Policy.Expanding, QSizePolicy.Policy.Fixed)
        self._buttons.addWidget(button, *divmod(self._buttons.count(), 2))

    def add_line(self, parent: QTreeWidgetItem | None, text: str, amount: str = "") -> QTreeWidgetItem:
        line = QTreeWidgetItem(parent or self.tree.invisibleRootItem(), [text, amount])
        line.setTextAlignment(1, RIGHT)
        line.setToolTip(0, unwrapped_tooltip(text))
        if parent is None:
            line.setFont(0, sized(self.font(), bold=True))
            line.setFirstColumnSpanned(not amount)
        return line
