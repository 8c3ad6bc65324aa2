"""Typing into a cell: a spreadsheet's keys, completion of names, and pick-lists."""

from collections.abc import Callable
from typing import cast

from PySide6.QtCore import QAbstractItemModel, QEvent, QObject, QPoint, Qt, Signal
from PySide6.QtGui import QKeyEvent, QPainter, QPen, QPolygon
from PySide6.QtWidgets import (
    QCompleter,
    QLineEdit,
    QListView,
    QStyledItemDelegate,
    QStyleOptionViewItem,
    QTableView,
    QWidget,
)

from gui import theme
from gui.editors.grid_model import EDIT, FOREGROUND, GridModel, Index
from solver.scenario.schema import SEPARATORS

Key = Qt.Key
ARROW_WIDTH, PADDING = 18, 6
_ELIDE, _NO_PEN = Qt.TextElideMode.ElideRight, Qt.PenStyle.NoPen
_LEAVING = (Key.Key_Return, Key.Key_Enter, Key.Key_Tab, Key.Key_Backtab, Key.Key_Up, Key.Key_Down)
_SIDEWAYS = (Key.Key_Left, Key.Key_Right)


class CellEditor(QLineEdit):
    picked = Signal()

    def __init__(self, parent: QWidget, choices: list[str], separator: str) -> None:
        super().__init__(parent)
        self.typing_over = False  # begun by typing: the side arrows then leave the cell, as in Excel
        self._choices, self._typed = choices, ""
        self._separator, self._sign = separator, separator.strip()  # between the names, if the cell holds a list
        self.pick_list = QCompleter(choices, self, maxVisibleItems=14)
        self.pick_list.setWidget(self)
        if isinstance(popup := self.pick_list.popup(), QListView):
            popup.setSpacing(2)
            popup.setFrameShape(popup.Shape.Box)
        self.pick_list.activated.connect(self._pick)
        self.textEdited.connect(self._complete)

    def show_choices(self) -> None:
        if self._choices:
            self.pick_list.complete()

    def _split(self) -> tuple[str, str]:
        """The names already typed, and the name being typed."""
        text = self.text()
        last = text.rpartition(self._sign)[2].lstrip() if self._sign else text
        return text[: len(text) - len(last)], last

    def _complete(self, text: str) -> None:
        deleted, self._typed = self._typed.casefold().startswith(text.casefold()), text
        head, last = self._split()
        if deleted or not last or self.cursorPosition() < len(text):
            return
        matches = [choice for choice in self._choices if choice.casefold().startswith(last.casefold())]
        if len(matches) == 1:
            self.setText(head + matches[0])
            self.setSelection(len(text), len(self.text()) - len(text))

    def _pick(self, choice: str) -> None:
        if self._sign:
            names = [name.strip() for name in self.text().split(self._sign) if name.strip()]
            needs_more = self._sign == ">" and not names
            self.setText(self._separator.join([*names, choice]) + self._separator * needs_more)
        else:
            self.setText(choice)
            self.picked.emit()

    def keyPressEvent(self, event: QKeyEvent) -> None:
        if self._sign and event.text() == self._sign and self.hasSelectedText() and self.selectionStart() > 0:
            self.end(False)  # accepts the completed name
            self.insert(self._separator)
        else:
            super().keyPressEvent(event)


class GridView(QTableView):
    """What the delegate asks of the view that it serves."""

    grid: GridModel
    current: tuple[int, int]
    is_selected: Callable[..., bool]
    finish_editing: Callable[..., None]


class CellDelegate(QStyledItemDelegate):
    def __init__(self, view: GridView) -> None:
        super().__init__(view)
        self._view = view

    def createEditor(self, parent: QWidget, option: QStyleOptionViewItem, index: Index) -> QWidget:
        model = self._view.grid
        separator = SEPARATORS.get(model.column_at(index.row(), index.column()).kind, "")
        editor = CellEditor(parent, model.choices(index.row(), index.column()), separator)
        editor.setAccessibleName(model.column_at(index.row(), index.column()).name)
        editor.picked.connect(self._view.finish_editing)
        return editor

    def setEditorData(self, editor: QWidget, index: Index) -> None:
        # Only once: a check that ends while the planner types must not wipe the typing.
        if not editor.property("filled"):
            editor.setProperty("filled", True)
            cast(CellEditor, editor).setText(index.data(EDIT))

    def setModelData(self, editor: QWidget, model: QAbstractItemModel, index: Index) -> None:
        cast(GridModel, model).setData(index, cast(CellEditor, editor).text())

    def eventFilter(self, editor: QObject, event: QEvent) -> bool:
        if event.type() == QEvent.Type.KeyPress and isinstance(editor, CellEditor) and isinstance(event, QKeyEvent):
            if event.key() == Key.Key_Down and event.modifiers() & Qt.KeyboardModifier.AltModifier:
                editor.show_choices()
                return True
            if event.key() == Key.Key_F2:
                editor.typing_over = not editor.typing_over
                return True
            if event.key() in _LEAVING or (editor.typing_over and event.key() in _SIDEWAYS):
                self._view.finish_editing()
                self._view.keyPressEvent(event)
                return True
        return super().eventFilter(editor, event)

    def paint(self, painter: QPainter, option: QStyleOptionViewItem, index: Index) -> None:
        """Painted here, not by the style: marks must show through a selection."""
        view, line, column = self._view, index.row(), index.column()
        grid, rect, is_current = view.grid, option.rect, (line, column) == view.current
        mark, has_arrow = grid.mark(line, column), is_current and grid.has_choices(line, column)
        text, is_selected = grid.data(index), view.is_selected(line, column)
        if not (text or mark or is_current or is_selected):
            return
        painter.save()
        if is_selected:
            painter.fillRect(rect, option.palette.base())
            if not is_current:
                painter.fillRect(rect, theme.tint(theme.ACCENT, 56))
        if mark:
            painter.fillRect(rect, theme.tint(theme.ERROR if mark.is_error else theme.WARNING))
        if text:
            box = rect.adjusted(PADDING, 0, -(ARROW_WIDTH if has_arrow else PADDING), 0)
            painter.setPen(grid.data(index, FOREGROUND) or option.palette.text().color())
            text = option.fontMetrics.elidedText(text.replace("\n", " "), _ELIDE, box.width())
            painter.drawText(box, grid.alignment(column), text)
        painter.setPen(_NO_PEN)
        if mark:
            corner = rect.topLeft()
            painter.setBrush(theme.ERROR if mark.is_error else theme.WARNING)
            painter.drawPolygon(QPolygon([corner, corner + QPoint(9, 0), corner + QPoint(0, 9)]))
        if is_current:
            if has_arrow:
                middle = QPoint(rect.right() - ARROW_WIDTH // 2, rect.center().y())
                painter.setBrush(theme.ACCENT)
                painter.drawPolygon(QPolygon([middle + QPoint(-4, -1), middle + QPoint(5, -1), middle + QPoint(0, 4)]))
            painter.setBrush(Qt.BrushStyle.NoBrush)
            painter.setPen(QPen(theme.ACCENT, 2, j=Qt.PenJoinStyle.MiterJoin))
            painter.drawRect(rect.adjusted(1, 1, -1, -1))
        painter.restore()
