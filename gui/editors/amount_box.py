"""A box for one number, which reads what is typed as a table's cell does."""

import re

from PySide6.QtCore import Qt, QTimer
from PySide6.QtGui import QFocusEvent, QValidator
from PySide6.QtWidgets import QDoubleSpinBox

from gui.editors.values import parse, shown_text
from solver.scenario.schema import Column, Kind

State = QValidator.State


class AmountBox(QDoubleSpinBox):
    """Qt's own box drops the other country's decimal mark, and so takes 1,25 for 125."""

    def __init__(self, value: float = 0, minimum: float = 0, maximum: float = 1e9, suffix: str = "") -> None:
        super().__init__(decimals=6, minimum=minimum, maximum=maximum, suffix=suffix)
        self.setValue(value)
        self.setButtonSymbols(self.ButtonSymbols.NoButtons)
        self.setFixedWidth(11 * self.fontMetrics().horizontalAdvance("0") + 12)

    def focusInEvent(self, event: QFocusEvent) -> None:
        super().focusInEvent(event)
        # Or typing 100 before the 0 gives 1000. A click places the cursor only after this event.
        if event.reason() == Qt.FocusReason.MouseFocusReason:
            QTimer.singleShot(0, self, self.selectAll)
        self.selectAll()

    def textFromValue(self, value: float) -> str:
        return shown_text(value)

    def valueFromText(self, text: str) -> float:
        number = self._number(text)
        return self.value() if number is None else number

    def validate(self, text: str, position: int) -> tuple[State, str, int]:
        if self._number(text) is not None:
            return State.Acceptable, text, position
        may_become_one = re.fullmatch(r"[\d\s.,']*", text.removesuffix(self.suffix()))
        return State.Intermediate if may_become_one else State.Invalid, text, position

    def fixup(self, text: str) -> str:
        return text

    def _number(self, text: str) -> float | None:
        cell = parse(Column("", Kind.NUMBER, "", maximum=self.maximum()), text.removesuffix(self.suffix()))
        return float(cell) if isinstance(cell, int | float) and self.minimum() <= cell <= self.maximum() else None
