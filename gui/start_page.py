"""The first screen."""

from collections.abc import Sequence
from itertools import pairwise
from pathlib import Path

from PySide6.QtCore import QSize, Qt, Signal
from PySide6.QtGui import QAction
from PySide6.QtWidgets import (
    QCommandLinkButton,
    QGridLayout,
    QHBoxLayout,
    QLabel,
    QListWidget,
    QListWidgetItem,
    QVBoxLayout,
    QWidget,
)

from gui import theme
from gui.widgets import Label, tooltip


class StartPage(QWidget):
    chosen = Signal(object)  # the Path of a recent file

    def __init__(self, actions: Sequence[QAction]) -> None:
        super().__init__()
        logo = QLabel()
        logo.setPixmap(theme.icon("freightplan").pixmap(64, 64))
        words = QVBoxLayout()
        words.setSpacing(2)
        words.addWidget(Label("Freightplan", scale=2.2))
        words.addWidget(Label(self.tr("Which vehicles to send, on which route and day, at least cost."), quiet=True))
        title = QHBoxLayout()
        title.addWidget(logo)
        title.addSpacing(10)
        title.addLayout(words, 1)

        choices = self._choices = QVBoxLayout()
        self.buttons: list[QCommandLinkButton] = []

        self.recent = QListWidget()
        self.recent.setTextElideMode(Qt.TextElideMode.ElideMiddle)
        self.recent.setSpacing(2)
        self.recent.setAccessibleName(self.tr("Recent files"))
        self.recent.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        self.recent.setFixedWidth(340)
        self.recent.itemActivated.connect(lambda item: self.chosen.emit(Path(item.data(Qt.ItemDataRole.UserRole))))
        self._recent_column = QWidget()
        recent = QVBoxLayout(self._recent_column)
        recent.setContentsMargins(24, 0, 0, 0)
        recent.addWidget(Label(self.tr("Recent files"), scale=1.05))
        recent.addWidget(self.recent)

        layout = QGridLayout(self)
        layout.setVerticalSpacing(22)
        layout.addLayout(title, 1, 1, 1, 2)
        layout.addLayout(choices, 2, 1)
        layout.addWidget(self._recent_column, 2, 2)
        layout.addWidget(Label(self.tr("You can also drop a workbook on this window."), quiet=True), 3, 1, 1, 2)
        for column in (0, 3):
            layout.setColumnStretch(column, 1)
        layout.setRowStretch(0, 2)
        layout.setRowStretch(4, 3)
        for action in reversed(actions):
            self.lead_with(action)

    def lead_with(self, action: QAction) -> None:
        button = QCommandLinkButton(action.iconText(), action.statusTip())
        button.setIcon(action.icon())
        button.setIconSize(QSize(24, 24))
        button.setAutoDefault(True)
        button.setFixedWidth(400)
        button.clicked.connect(action.trigger)
        self.buttons.insert(0, button)
        self._choices.insertWidget(0, button)
        for one, other in pairwise([*self.buttons, self.recent]):
            self.setTabOrder(one, other)
        button.setFocus()

    def show_recent(self, paths: Sequence[Path]) -> None:
        self.recent.clear()
        for path in paths:
            item = QListWidgetItem(theme.icon("new"), f"{path.name}\n{path.parent}", self.recent)
            item.setData(Qt.ItemDataRole.UserRole, str(path))
            item.setToolTip(tooltip(str(path)))
        self._recent_column.setVisible(bool(paths))
