"""The page of one table: its title, filter and grid, and a line that explains the current cell."""

from collections.abc import Sequence

from PySide6.QtCore import QLocale, Qt
from PySide6.QtGui import QAction, QHideEvent, QKeySequence, QShortcut, QShowEvent
from PySide6.QtWidgets import (
    QButtonGroup,
    QHBoxLayout,
    QLabel,
    QLineEdit,
    QMenu,
    QPushButton,
    QRadioButton,
    QSizePolicy,
    QStackedWidget,
    QToolButton,
    QVBoxLayout,
    QWidget,
)

from gui import theme
from gui.document import Document
from gui.editors.demand_model import NAMES, DemandModel
from gui.editors.settings_model import MEANING, VALUE, SettingsModel
from gui.editors.sheet_view import FrozenColumns, SheetView
from gui.editors.table_model import TableModel
from gui.editors.values import describe, is_number, shown_text, translated
from gui.widgets import Banner, Label, counted
from solver.scenario.problems import Problem
from solver.scenario.schema import SHEETS

MOST_SUMMED_CELLS = 60_000


class TablePage(QWidget):
    def __init__(self, document: Document, name: str, tools: Sequence[QAction], menu: Sequence[QAction]) -> None:
        super().__init__()
        self._document, self.name, self._menu_actions = document, name, menu
        self._views = QStackedWidget()
        self.filter_box = QLineEdit(placeholderText=self.tr("Filter rows"), clearButtonEnabled=True)
        self.find_box = QLineEdit(placeholderText=self.tr("Find"), clearButtonEnabled=True)
        self.forms = QButtonGroup(self)
        self._show_all = QPushButton(self.tr("Show All Rows"))
        self.more_columns = QPushButton(self.tr("More Columns"))
        self.notice = Banner()
        self._sign, self.explanation, self.count = QLabel(), Label(), Label(quiet=True)
        self._lay_out(tools)
        self._add_view(SettingsModel(document, name) if name == "Settings" else TableModel(document, name))
        if name == "Demand":
            FrozenColumns(self._add_view(DemandModel(document)), NAMES)
        elif name == "Sites":
            FrozenColumns(self.view, 1)

        self.filter_box.textChanged.connect(self._filter)
        self.filter_box.returnPressed.connect(lambda: self.view.setFocus())
        self.find_box.returnPressed.connect(self.find_next)
        QShortcut(
            QKeySequence.StandardKey.Cancel, self.find_box, self._end_find, context=Qt.ShortcutContext.WidgetShortcut
        )
        self._show_all.clicked.connect(self.show_all)
        self.more_columns.clicked.connect(lambda: self._reveal(self.view.grid.hidden))
        self.forms.idClicked.connect(self.show_form)
        document.tables_changed.connect(self._refresh)
        document.checked.connect(self._refresh_marks)
        document.loaded.connect(self._start_afresh)
        self._fitted: set[SheetView] = set()

    def _lay_out(self, tools: Sequence[QAction]) -> None:
        purpose = Label(translated(SHEETS[self.name].purpose), quiet=True)
        for label in (purpose, self.explanation):
            label.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Preferred)
        top = QHBoxLayout()
        top.addWidget(Label(self.name, scale=1.35))
        top.addSpacing(8)
        top.addWidget(purpose, 1)
        for at, title in enumerate((self.tr("List"), self.tr("Grid")) if self.name == "Demand" else ()):
            form = QRadioButton(title)
            form.setChecked(not at)
            self.forms.addButton(form, at)
            top.addWidget(form)
        for action in tools:
            button = QToolButton(toolButtonStyle=Qt.ToolButtonStyle.ToolButtonTextBesideIcon)
            button.setDefaultAction(action)
            top.addWidget(button)
        self.filter_box.setToolTip(self.tr("Shows the rows that hold this text. For several at once: Leeds, milk"))
        for box, icon in ((self.find_box, "find"), (self.filter_box, "filter")):
            box.addAction(theme.icon(icon), QLineEdit.ActionPosition.LeadingPosition)
            box.setAccessibleName(box.placeholderText())
            box.setFixedWidth(180)
        for widget in (self.more_columns, self._show_all, self.find_box, self.filter_box):
            top.addWidget(widget)
        self._show_all.hide()
        self.find_box.hide()
        foot = QHBoxLayout()
        foot.addWidget(self._sign)
        foot.addWidget(self.explanation, 1)
        foot.addWidget(self.count)
        layout = QVBoxLayout(self)
        layout.setContentsMargins(12, 10, 12, 4)
        layout.addLayout(top)
        layout.addWidget(self.notice)
        layout.addWidget(self._views, 1)
        layout.addLayout(foot)

    def _add_view(self, grid: TableModel | SettingsModel | DemandModel) -> SheetView:
        sheet = SHEETS[self.name]
        lines = [
            translated(sheet.purpose),
            self.tr("Type in the row above, or paste rows from Excel. Each needs: {}.").format(
                ", ".join(column.name for column in sheet.columns if column.required)
            ),
            {
                "Routes": self.tr(
                    "Or press Generate Routes, to make them from the coordinates in Sites. "
                    "With Rounds or Rates you can plan without this table."
                ),
                "Rounds": self.tr("With Routes or Rates you can plan without this table."),
                "Rates": self.tr("With Routes or Rounds you can plan without this table."),
                "Supply": self.tr("To plan transport only, leave it empty and set Unlimited stock in Settings."),
                "Demand": self.tr("Or press Import, to read the order list that your own system exports."),
            }.get(self.name, "" if sheet.required else self.tr("You can plan without this table.")),
        ]
        view = SheetView(grid, "\n\n".join(line for line in lines if line))
        grid.setParent(view)
        view.setContextMenuPolicy(Qt.ContextMenuPolicy.CustomContextMenu)
        view.customContextMenuRequested.connect(lambda at: self._context_menu().popup(view.viewport().mapToGlobal(at)))
        view.selectionModel().currentChanged.connect(self._explain)
        view.selectionModel().selectionChanged.connect(self._count)
        view.said.connect(self.notice.say)
        self._views.addWidget(view)
        return view

    @property
    def view(self) -> SheetView:
        view = self._views.currentWidget()
        assert isinstance(view, SheetView)
        return view

    def show_form(self, form: int) -> None:
        """0 is the list; 1 is Demand's grid."""
        self.view.finish_editing()
        self._views.setCurrentIndex(form)
        if button := self.forms.button(form):
            button.setChecked(True)
        self._refresh()
        self._filter()
        self._refresh_marks()
        self.view.setFocus()

    def jump_to(self, problem: Problem) -> None:
        self.show_form(0)
        grid = self.view.grid
        if problem.row is not None and (cell := grid.locate(problem.row, problem.column)):
            if cell[0] not in grid.order:
                self.show_all()
            self._reveal({cell[1]})
            self.view.go_to(grid.order.index(cell[0]), cell[1])
        elif problem.column in (names := [column.name for column in grid.columns]):
            self._reveal({names.index(problem.column)})
            self.view.go_to(0, names.index(problem.column))

    def _reveal(self, columns: set[int]) -> None:
        grid = self.view.grid
        if hidden := sorted(columns & grid.hidden):
            grid.revealed.update(hidden)
            self._refresh()
            self.view.go_to(self.view.current[0], hidden[0])
            self.view.setFocus()

    def show_all(self) -> None:
        self.filter_box.clear()
        self.view.grid.show_all()
        self._count()

    def begin_find(self) -> None:
        self.find_box.show()
        self.find_box.setFocus()
        self.find_box.selectAll()

    def find_next(self, step: int = 1) -> None:
        text = self.find_box.text()
        if not text.strip():
            self.begin_find()
        elif cell := self.view.grid.find(text, *self.view.current, step):
            self.notice.hide()
            self.view.go_to(*cell)
        else:
            self.notice.say(self.tr("No cell shown here holds “{}”.").format(text), "note")

    def showEvent(self, event: QShowEvent) -> None:
        self._refresh()
        self._refresh_marks()

    def hideEvent(self, event: QHideEvent) -> None:
        if not event.spontaneous():
            self.view.finish_editing()

    def _end_find(self) -> None:
        self.find_box.hide()
        self.notice.hide()
        self.view.setFocus()

    def _filter(self) -> None:
        self.view.grid.filter_text(self.filter_box.text())
        self._count()
        self._explain()

    def _filter_by_cell(self) -> None:
        line, column = self.view.current
        self.view.grid.filter_value(column, self.view.grid.value(line, column))
        self.view.go_to(0, column)
        self._count()

    def _context_menu(self) -> QMenu:
        menu = QMenu(self)
        menu.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        menu.addActions(list(self._menu_actions))
        menu.addSeparator()
        view, column = self.view, self.view.current[1]
        if column >= 0:
            menu.addAction(self.tr("Sort Ascending"), lambda: view.sortByColumn(column, Qt.SortOrder.AscendingOrder))
            menu.addAction(self.tr("Sort Descending"), lambda: view.sortByColumn(column, Qt.SortOrder.DescendingOrder))
            menu.addAction(self.tr("Show Only Rows with This Value"), self._filter_by_cell)
        return menu

    def _start_afresh(self) -> None:
        self.filter_box.clear()
        self._fitted.clear()
        for view in self.findChildren(SheetView):
            view.reset()
            view.grid.marks, view.grid.revealed = {}, set()
            view.grid.show_all()
            view.sortByColumn(-1, Qt.SortOrder.AscendingOrder)

    def _refresh(self) -> None:
        """Pages out of sight catch up when they are shown."""
        if not self.isVisible():
            return
        view = self.view
        was_empty = not view.grid.rows
        view.grid.refresh()
        view.hide_unused_columns()
        self.more_columns.setVisible(bool(view.grid.hidden))
        self.more_columns.setToolTip(", ".join(view.grid.columns[at].name for at in sorted(view.grid.hidden)))
        self.notice.hide()
        if view not in self._fitted or was_empty:
            view.fit_columns(only_wider=view in self._fitted)
        if view not in self._fitted:
            self._fitted.add(view)
            view.go_to(0, VALUE if self.name == "Settings" else 0)
            if self.name == "Settings":
                view.verticalHeader().hide()
                view.resizeColumnToContents(VALUE)
                view.setColumnWidth(VALUE, min(max(view.columnWidth(VALUE) + 12, 260), 440))
                view.horizontalHeader().setSectionResizeMode(MEANING, view.horizontalHeader().ResizeMode.Stretch)
        self._count()

    def _refresh_marks(self) -> None:
        if self.isVisible():
            self.view.grid.refresh_marks()
            self._explain()

    def _explain(self) -> None:
        grid, (line, column) = self.view.grid, self.view.current
        if not 0 <= column < len(grid.columns):
            return
        mark, about = grid.mark(line, column), grid.column_at(line, column)
        self._sign.setVisible(mark is not None)
        if mark:
            self._sign.setPixmap(theme.icon("error" if mark.is_error else "warning").pixmap(14, 14))
        self.explanation.setText(mark.message if mark else f"{about.name}: {' '.join(describe(about))}")

    def _count(self) -> None:
        grid, blocks = self.view.grid, self.view.blocks()
        text = counted(len(grid.rows), self.tr("1 row"), self.tr("{} rows")) if grid.grows else ""
        if grid.arrangement.is_filtered and text:
            text = self.tr("{shown} of {rows}").format(shown=QLocale().toString(len(grid.order)), rows=text)
        if 1 < sum(len(lines) * len(columns) for lines, columns in blocks) <= MOST_SUMMED_CELLS:
            cells = (grid.value(line, column) for lines, columns in blocks for line in lines for column in columns)
            if numbers := [cell for cell in cells if is_number(cell)]:
                text = self.tr("Sum: {}").format(shown_text(sum(numbers))) + "      " + text  # type: ignore[arg-type]
        self.count.setText(text)
        self._show_all.setVisible(grid.arrangement.is_filtered and not self.filter_box.text())
