"""What the guess could not settle, one question at a time."""

from PySide6.QtCore import Signal
from PySide6.QtWidgets import QHBoxLayout, QPushButton, QVBoxLayout, QWidget

from gui.widgets import Banner, counted
from solver.excel.importing import Doubt, Matching

LONGEST_ANSWER = 40


class QuestionBox(QWidget):
    answered = Signal(Matching)

    def __init__(self) -> None:
        super().__init__()
        self.question = Banner()
        self.buttons: dict[str, QPushButton] = {}
        self._line = QHBoxLayout()
        self._line.addStretch()
        layout = QVBoxLayout(self)
        layout.setContentsMargins(0, 0, 0, 0)
        layout.addWidget(self.question)
        layout.addLayout(self._line)
        self.hide()

    def ask(self, doubts: list[Doubt]) -> None:
        for button in self.buttons.values():
            button.hide()
            button.deleteLater()
        self.buttons = {}
        self.setVisible(bool(doubts))
        if not doubts:
            return
        more = counted(len(doubts) - 1, self.tr("1 more question follows."), self.tr("{} more questions follow."))
        self.question.say(f"{doubts[0].question} {more}" if doubts[1:] else doubts[0].question)
        for label, matching in doubts[0].answers.items():
            button = self.buttons[label] = QPushButton(label[:LONGEST_ANSWER].replace("&", "&&"), autoDefault=False)
            button.clicked.connect(lambda _=False, chosen=matching: self.answered.emit(chosen))
            self._line.insertWidget(self._line.count() - 1, button)
