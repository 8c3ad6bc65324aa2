"""A grid that answers to a spreadsheet's keys and clicks."""

from bisect import bisect_left
from typing import Any

from PySide6.QtCore import QEvent, QItemSelection, QItemSelectionModel, QLine, QRect, Qt, Signal
from PySide6.QtGui import QKeyEvent, QMouseEvent, QPainter, QPaintEvent, QPen
from PySide6.QtWidgets import QAbstractItemDelegate, QHeaderView, QTableView

from gui import theme
from gui.editors.cell_editor import ARROW_WIDTH, CellDelegate, CellEditor, GridView
from gui.editors.grid_model import DISPLAY, GridModel

Key, Modifier = Qt.Key, Qt.KeyboardModifier
SAMPLED_ROWS, WIDEST_COLUMN = 200, 380
_TABS = (Key.Key_Tab, Key.Key_Backtab)
_ARROWS = {Key.Key_Up: (-1, 0), Key.Key_Down: (1, 0), Key.Key_Left: (0, -1), Key.Key_Right: (0, 1)}


class SheetView(GridView):
    said = Signal(str)  # something that the planner should know about what was just done

    def __init__(self, grid: GridModel, empty_text: str = "") -> None:
        super().__init__()
        self.grid, self._empty_text = grid, empty_text
        self.current = (-1, -1)
        self._painted_blocks: list[tuple[range, range]] = []
        self._tabbed_from: int | None = None
        self.setModel(grid)
        self.setShowGrid(False)
        self.setItemDelegate(CellDelegate(self))
        self.setAccessibleName(grid.name)
        self.setEditTriggers(self.EditTrigger.DoubleClicked | self.EditTrigger.AnyKeyPressed)
        self.setHorizontalScrollMode(self.ScrollMode.ScrollPerPixel)
        # Scrolling by rows, Qt shifts the cells but not their numbers when the table grows at its foot.
        self.setVerticalScrollMode(self.ScrollMode.ScrollPerPixel)
        self.setSelectionMode(self.SelectionMode.ExtendedSelection)
        rows, columns = self.verticalHeader(), self.horizontalHeader()
        rows.setSectionResizeMode(QHeaderView.ResizeMode.Fixed)
        rows.setDefaultSectionSize(self.fontMetrics().height() + 7)
        rows.setMinimumWidth(36)
        rows.setResizeContentsPrecision(30)
        rows.setHighlightSections(False)
        # To paint a selected column's header, Qt asks about each of its rows: seconds, on a long table.
        columns.setSelectionModel(QItemSelectionModel(grid, columns))
        columns.setSortIndicator(-1, Qt.SortOrder.AscendingOrder)
        columns.setSortIndicatorClearable(True)
        columns.setResizeContentsPrecision(SAMPLED_ROWS)
        self.setSortingEnabled(True)
        self.selectionModel().currentChanged.connect(self._follow_current)
        grid.dataChanged.connect(self._follow_data)

    def _follow_current(self) -> None:
        self.current = (self.currentIndex().row(), self.currentIndex().column())

    def _follow_data(self) -> None:
        self._follow_current()
        self.hide_unused_columns()
        self.verticalHeader().viewport().update()

    def hide_unused_columns(self) -> None:
        columns = range(self.grid.columnCount())
        changed = [column for column in columns if self.isColumnHidden(column) != (column in self.grid.hidden)]
        for column in changed:
            self.setColumnHidden(column, column in self.grid.hidden)
        if changed:
            self.fit_columns(only_wider=True)

    def fit_columns(self, *, only_wider: bool = False) -> None:
        metrics, grid = self.fontMetrics(), self.grid
        sample = grid.rows[:: max(1, len(grid.rows) // SAMPLED_ROWS)]
        for column in grid.shown_columns:
            about = grid.columns[column]
            texts = {str(row[column])[:80] for row in sample if row[column] is not None}
            longest = sorted(texts, key=len)[-3:]
            widths = [metrics.horizontalAdvance(text) + 20 + ARROW_WIDTH * bool(about.refers_to) for text in longest]
            heading = metrics.size(0, grid.headerData(column, Qt.Orientation.Horizontal, DISPLAY)).width() + 24
            least = {"NAME": 18, "STOPS": 36, "PERIOD": 13, "CHOICE": 14, "TIME": 11}.get(about.kind.name, 8)
            width = max(least * metrics.horizontalAdvance("0"), heading, min(max(widths, default=0), WIDEST_COLUMN))
            self.setColumnWidth(column, max(width, self.columnWidth(column)) if only_wider else width)

    def go_to(self, line: int, column: int, *, extend: bool = False) -> None:
        grid = self.grid
        index = grid.index(
            max(0, min(line, grid.rowCount() - 1)), max((at for at in grid.shown_columns if at <= column), default=0)
        )
        if extend:
            lines, columns = self.blocks()[-1]
            if index.row() != self.current[0]:
                self.select_block(self.current[0], columns[0], index.row(), columns[-1])
            else:
                self.select_block(lines[0], self.current[1], lines[-1], index.column())
        else:
            self.selectionModel().setCurrentIndex(index, QItemSelectionModel.SelectionFlag.ClearAndSelect)
        self.scrollTo(index)

    def select_block(self, line: int, column: int, last_line: int, last_column: int) -> None:
        grid = self.grid
        last = grid.index(min(last_line, grid.rowCount() - 1), min(last_column, grid.columnCount() - 1))
        block = QItemSelection(grid.index(line, column), last)
        self.selectionModel().select(block, QItemSelectionModel.SelectionFlag.ClearAndSelect)

    def blocks(self) -> list[tuple[range, range]]:
        """The selection as lines and columns, without making an index of each cell."""
        parts = [
            (range(part.top(), part.bottom() + 1), range(part.left(), part.right() + 1))
            for part in self.selectionModel().selection()  # type: ignore[attr-defined]
        ]
        line, column = self.current
        return parts or ([(range(line, line + 1), range(column, column + 1))] if line >= 0 else [])

    def is_selected(self, line: int, column: int) -> bool:
        """For the delegate, which asks about each cell that it paints."""
        return any(line in lines and column in columns for lines, columns in self._painted_blocks)

    def start_editing(self) -> CellEditor | None:
        if self.currentIndex().isValid() and self.grid.is_editable(self.current[1]):
            self.scrollTo(self.currentIndex())
            if self.state() != self.State.EditingState:
                self.edit(self.currentIndex())
        return self.cell_editor()

    def cell_editor(self) -> CellEditor | None:
        editor = self.indexWidget(self.currentIndex())
        return editor if isinstance(editor, CellEditor) else None

    def finish_editing(self) -> None:
        if editor := self.cell_editor():
            column, needed = self.current[1], self.fontMetrics().horizontalAdvance(editor.text()) + 2 * ARROW_WIDTH
            if self.columnWidth(column) < min(needed - ARROW_WIDTH, WIDEST_COLUMN):
                self.setColumnWidth(column, min(needed, WIDEST_COLUMN))
            self.commitData(editor)
            self.closeEditor(editor, QAbstractItemDelegate.EndEditHint.NoHint)

    def event(self, event: QEvent) -> bool:
        # Tab moves between cells; Ctrl+Tab leaves the grid.
        if isinstance(event, QKeyEvent) and event.type() == QEvent.Type.KeyPress and event.key() in _TABS:
            if event.modifiers() & Modifier.ControlModifier:
                self.setTabKeyNavigation(False)
                self.focusNextPrevChild(event.key() == Key.Key_Tab)
                self.setTabKeyNavigation(True)
            else:
                self.keyPressEvent(event)
            return True
        return super().event(event)

    def keyPressEvent(self, event: QKeyEvent) -> None:
        key: Any = event.key()
        line, column = self.current
        shift, control = (bool(event.modifiers() & m) for m in (Modifier.ShiftModifier, Modifier.ControlModifier))
        if key in (Key.Key_Return, Key.Key_Enter):
            self.go_to(line + (-1 if shift else 1), column if self._tabbed_from is None else self._tabbed_from)
            self._tabbed_from = None
        elif key in _TABS:
            self._tab(-1 if shift or key == Key.Key_Backtab else 1)
        elif key == Key.Key_F2:
            if editor := self.start_editing():
                editor.end(False)
        elif key == Key.Key_Down and event.modifiers() & Modifier.AltModifier:
            self._show_choices()
        elif key == Key.Key_Space and (shift or control):
            self.selectRow(line) if shift else self.select_block(0, column, len(self.grid.order) - 1, column)
        elif control and key in _ARROWS:
            down, right = _ARROWS[key]
            far = min(line + down * self.grid.rowCount(), len(self.grid.order) - 1) if down else line
            self.go_to(far, column + right * self.grid.columnCount(), extend=shift and line >= 0)
        elif key == Key.Key_Backspace or (event.text().isprintable() and event.text() and _is_typing(event)):
            if editor := self.start_editing():
                editor.typing_over = True
                editor.selectAll()
                editor.keyPressEvent(event)
        else:
            if key in _ARROWS:
                self._tabbed_from = None
            super().keyPressEvent(event)

    def _tab(self, step: int) -> None:
        """Enter after a run of tabs returns to the column where they began, one line down."""
        line, column = self.current
        if self._tabbed_from is None:
            self._tabbed_from = column
        shown = self.grid.shown_columns
        lines, at = divmod(bisect_left(shown, column) + step, len(shown))
        self.go_to(line + lines, shown[at])

    def _show_choices(self) -> None:
        if self.grid.has_choices(*self.current) and (editor := self.start_editing()):
            editor.show_choices()

    def mousePressEvent(self, event: QMouseEvent) -> None:
        self._tabbed_from = None
        cell = self.visualRect(self.currentIndex())
        arrow = QRect(cell.right() - ARROW_WIDTH, cell.top(), ARROW_WIDTH, cell.height())
        on_arrow = event.button() == Qt.MouseButton.LeftButton and arrow.contains(event.position().toPoint())
        if on_arrow and self.currentIndex().isValid() and self.grid.has_choices(*self.current):
            self._show_choices()
        else:
            super().mousePressEvent(event)

    def paintEvent(self, event: QPaintEvent) -> None:
        self._painted_blocks = self.blocks()
        super().paintEvent(event)
        _rule(self)
        if not self.grid.order:
            with QPainter(self.viewport()) as painter:
                painter.setPen(theme.muted())
                area = self.viewport().rect()
                margin = max(24, (area.width() - 560) // 2)
                text = self.tr("No row matches the filter.") if self.grid.rows else self._empty_text
                flags = Qt.AlignmentFlag.AlignHCenter | Qt.TextFlag.TextWordWrap
                painter.drawText(area.adjusted(margin, max(36, area.height() // 5), -margin, 0), flags, text)


def _rule(view: QTableView) -> None:
    """Draw the grid lines. The style's own are harsh in light and vanish in the dark."""
    columns, rows, area = view.horizontalHeader(), view.verticalHeader(), view.viewport().rect()
    right, bottom = columns.length() - columns.offset(), min(rows.length() - rows.offset(), area.height())
    xs = [columns.sectionViewportPosition(at) + columns.sectionSize(at) - 1 for at in range(columns.count())]
    ys = range(rows.sectionViewportPosition(rows.logicalIndexAt(0)) - 1, bottom, rows.defaultSectionSize())
    lines = [*(QLine(x, 0, x, bottom - 1) for x in xs), *(QLine(0, y, right - 1, y) for y in ys)]
    with QPainter(view.viewport()) as painter:
        painter.setPen(QPen(theme.tint(view.palette().text().color(), 40), 0))
        painter.drawLines(lines)


def _is_typing(event: QKeyEvent) -> bool:
    """Windows reports AltGr, which types @ and € on many keyboards, as Ctrl and Alt together."""
    return not event.modifiers() & Modifier.ControlModifier or bool(event.modifiers() & Modifier.AltModifier)


class FrozenColumns(QTableView):
    """Keeps a view's first columns in sight, by lying over it once it has scrolled sideways."""

    def __init__(self, view: SheetView, count: int) -> None:
        super().__init__(view)
        self._view, self._count = view, count
        self.setModel(view.grid)
        self.setShowGrid(False)
        self.setFocusPolicy(Qt.FocusPolicy.NoFocus)
        self.setFrameShape(self.Shape.NoFrame)
        self.setAutoScroll(False)
        self.setVerticalScrollMode(view.verticalScrollMode())
        self.setSelectionMode(self.SelectionMode.NoSelection)
        self.setEditTriggers(self.EditTrigger.NoEditTriggers)
        self.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        self.setVerticalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        self.setItemDelegate(CellDelegate(view))
        self.verticalHeader().hide()
        self.verticalHeader().setDefaultSectionSize(view.verticalHeader().defaultSectionSize())
        self.hide()
        self.pressed.connect(lambda index: view.go_to(index.row(), index.column()))
        self.verticalScrollBar().valueChanged.connect(view.verticalScrollBar().setValue)
        for bar in (view.horizontalScrollBar(), view.verticalScrollBar()):
            bar.valueChanged.connect(self._place)
            bar.rangeChanged.connect(self._place)
        view.selectionModel().currentChanged.connect(self._uncover)
        view.selectionModel().selectionChanged.connect(lambda: self.viewport().update())

    def paintEvent(self, event: QPaintEvent) -> None:
        super().paintEvent(event)
        _rule(self)

    def _place(self) -> None:
        view = self._view
        for column in range(self._count):
            self.setColumnWidth(column, view.columnWidth(column))
        header, area = view.horizontalHeader(), view.viewport().geometry()
        self.horizontalHeader().setFixedHeight(header.height())
        self.setGeometry(area.x(), header.y(), header.sectionPosition(self._count), area.height() + header.height())
        self.setVisible(view.horizontalScrollBar().value() > 0)
        self.verticalScrollBar().setValue(view.verticalScrollBar().value())

    def _uncover(self) -> None:
        view, bar = self._view, self._view.horizontalScrollBar()
        left = view.horizontalHeader().sectionPosition(view.current[1]) - view.horizontalHeader().sectionPosition(
            self._count
        )
        bar.setValue(min(bar.value(), max(0, left)))
