"""Choosing a timeline's items with the mouse and the keyboard."""

from bisect import bisect_left

import numpy as np
from PySide6.QtCore import QEvent, QPointF, Qt, Signal
from PySide6.QtGui import QAction, QContextMenuEvent, QHelpEvent, QKeyEvent, QMouseEvent, QWheelEvent
from PySide6.QtWidgets import QMenu, QToolTip

from gui.views.page import ZOOM_STEP
from gui.views.rows import Rows
from gui.views.timeline import Timeline
from gui.views.words import unwrapped_tooltip

Key = Qt.Key


class SelectableTimeline(Timeline):
    selection_changed = Signal()
    activated = Signal()  # Enter, or a double click, on an item

    def describe(self, item: int) -> str:
        raise NotImplementedError

    @property
    def subject(self) -> int:
        """The selected dispatch or order; -1 for none."""
        return int(self.content.subject[self.current_item]) if self.content and self.current_item >= 0 else -1

    def set_content(self, content: Rows) -> None:
        old = self.content.key[self.current_item] if self.content and self.current_item >= 0 else -1
        self.current_row = self.current_item = -1
        super().set_content(content)
        found = np.flatnonzero(content.key == old)
        item = int(found[0]) if len(found) else -1
        self.select(self.row_of(item), item, reveal=False)

    def row_of(self, item: int) -> int:
        rows = self.content.rows if self.content and item >= 0 else []
        return next((index for index, row in enumerate(rows) if row.lanes and row.first <= item < row.last), -1)

    def select(self, row: int, item: int = -1, reveal: bool = True) -> None:
        self.current_row, self.current_item = row, item
        label = self.content.rows[row].label if self.content and row >= 0 else ""
        self.setAccessibleDescription(self.describe(item) if item >= 0 else label)
        self.selection_changed.emit()
        if reveal and row in self.shown:
            self._reveal(self.shown.index(row), item)
        self.viewport().update()

    def let_go(self) -> None:
        self.select(-1)
        self.setFocus()

    def fold(self, labels: set[str]) -> None:
        self.folded = labels
        self.arrange()
        if self.current_row >= 0 and self.current_row not in self.shown:
            self.select(-1)

    def mousePressEvent(self, event: QMouseEvent) -> None:
        row, item = self.hit(event.position())
        self.select(row, item, reveal=False)
        if event.button() == Qt.MouseButton.LeftButton:
            self._toggle(row)

    def mouseDoubleClickEvent(self, event: QMouseEvent) -> None:
        if self.current_item >= 0:
            self.activated.emit()

    def contextMenuEvent(self, event: QContextMenuEvent) -> None:
        menu = QMenu(self)
        menu.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        menu.addActions(self.actions())
        menu.addSeparator()
        headings = {row.label for row in self.content.rows if not row.lanes} if self.content else set()
        for text, labels in ((self.tr("Fold All Groups"), headings), (self.tr("Unfold All Groups"), set())):
            action = QAction(text, menu)
            action.triggered.connect(lambda _=False, labels=labels: self.fold(labels))
            menu.addAction(action)
        menu.popup(event.globalPos())

    def wheelEvent(self, event: QWheelEvent) -> None:
        if event.modifiers() & Qt.KeyboardModifier.ControlModifier:
            self.zoom(ZOOM_STEP ** (event.angleDelta().y() / 120), event.position().x())
        else:
            super().wheelEvent(event)

    def viewportEvent(self, event: QEvent) -> bool:
        if not isinstance(event, QHelpEvent) or event.type() != QEvent.Type.ToolTip:
            return super().viewportEvent(event)
        row, item = self.hit(QPointF(event.pos()))
        text = self.describe(item) if item >= 0 else ""
        if self.content and row >= 0 and event.pos().x() < self.label_width:
            text = "\n".join(self.content.rows[row][:2]).strip()
        QToolTip.showText(event.globalPos(), unwrapped_tooltip(text), self)
        return True

    def keyPressEvent(self, event: QKeyEvent) -> None:
        key = Key(event.key())
        page = max(1, int(self.body().height()) // (2 * self.lane_height))
        steps = {Key.Key_Up: -1, Key.Key_Down: 1, Key.Key_PageUp: -page, Key.Key_PageDown: page}
        steps |= {Key.Key_Home: -len(self.shown), Key.Key_End: len(self.shown)}
        zooms = {Key.Key_Plus: ZOOM_STEP, Key.Key_Equal: ZOOM_STEP, Key.Key_Minus: 1 / ZOOM_STEP}
        if key in steps and self.shown:
            self._step_rows(steps[key])
        elif key in (Key.Key_Left, Key.Key_Right) and self.shown:
            self._step_items(1 if key == Key.Key_Right else -1)
        elif key in zooms:
            self.zoom(zooms[key])
        elif key == Key.Key_0:
            self.fit()
        elif key in (Key.Key_Return, Key.Key_Enter, Key.Key_Space):
            self._toggle(self.current_row)
            if self.current_item >= 0:
                self.activated.emit()
        elif key == Key.Key_Escape and self.current_row >= 0:
            self.select(-1)
        else:
            super().keyPressEvent(event)

    def _toggle(self, row: int) -> None:
        if self.content and row >= 0 and not self.content.rows[row].lanes:
            self.fold(self.folded ^ {self.content.rows[row].label})

    def _step_rows(self, step: int) -> None:
        assert self.content is not None
        position = bisect_left(self.shown, self.current_row) if self.current_row >= 0 else -1
        index = self.shown[min(max(position + step, 0), len(self.shown) - 1)]
        row, start = self.content.rows[index], self.content.start
        period = start[self.current_item] if self.current_item >= 0 else self.period_at(self.body().left())
        self.select(index, row.first + int(np.abs(start[row.first : row.last] - period).argmin()) if row.lanes else -1)

    def _step_items(self, step: int) -> None:
        assert self.content is not None
        if self.current_row < 0:
            self._step_rows(1)
            return
        row = self.content.rows[self.current_row]
        if row.lanes:
            self.select(self.current_row, min(max(self.current_item + step, row.first), row.last - 1))
        elif (row.label in self.folded) == (step > 0):
            self._toggle(self.current_row)

    def _reveal(self, position: int, item: int) -> None:
        body, down, across = self.body(), self.verticalScrollBar(), self.horizontalScrollBar()
        top, bottom = (self.origin().y() + int(y) for y in self.tops[position : position + 2])
        if item >= 0:
            box = self.item_box(position, item)
            top, bottom = box.top() - 3, box.bottom() + 3
            across.setValue(across.value() + round(min(box.left() - body.left(), max(0, box.right() - body.right()))))
        down.setValue(down.value() + round(min(top - body.top(), max(0, bottom - body.bottom()))))
