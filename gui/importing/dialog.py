"""The import dialog: choices on the left, and on the right what they give."""

from dataclasses import replace
from pathlib import Path

from PySide6.QtCore import QLocale, QSize, QTimer
from PySide6.QtWidgets import (
    QCheckBox,
    QComboBox,
    QDialog,
    QDialogButtonBox,
    QHBoxLayout,
    QLineEdit,
    QListWidget,
    QListWidgetItem,
    QTabWidget,
    QVBoxLayout,
    QWidget,
)

from gui import theme
from gui.editors.preview import Preview
from gui.importing.columns import ColumnsBox, narrow_list
from gui.importing.filters import DatesBox, ValuesBox
from gui.importing.questions import QuestionBox
from gui.tasks import Task, end_tasks
from gui.widgets import Banner, Label, counted, scrolling, tooltip
from solver.excel import importing
from solver.excel.importing import Export, Imported, Matching
from solver.excel.importing.matching import ADD, ORDER_TABLES, REPLACE, UPDATE
from solver.excel.importing.reconciling import row_list
from solver.scenario.schema import SHEETS
from solver.scenario.tables import Cell, Tables

MOST_PROBLEMS, MOST_UNUSED = 500, 10


class ImportDialog(QDialog):
    def __init__(
        self, parent: QWidget, tables: Tables, path: Path, exports: dict[str, Export], table: str | None
    ) -> None:
        """Without a table, the file's columns choose one."""
        super().__init__(parent)
        self.setWindowTitle(self.tr("Import from {}").format(path.name))
        self._tables, self._exports, self._path = tables, exports, path
        self.imported: Imported | None = None  # None while the preview lags behind the choices
        self._task: Task | None = None
        self._refresh = QTimer(self, singleShot=True, interval=150)
        self.sheet, self.table = narrow_list(), narrow_list()
        self.sheet.addItems(list(exports))
        self.table.addItems(importing.IMPORTABLE)
        self.columns, self.values, self.dates = ColumnsBox(), ValuesBox(), DatesBox()
        self.source, self.result_rows = Preview(self.tr("The file")), Preview(self.tr("Rows to import"))
        self.changes, self.account = Preview(self.tr("Changes")), Preview(self.tr("Rows left out, and statuses"))
        self.questions, self.problems = QuestionBox(), QListWidget()
        self.problems.setWordWrap(True)
        self.problems.setAccessibleName(self.tr("Problems"))
        self.recalled, self.verdict = Banner(), Banner()
        self.unused = Label(quiet=True, wrap=True)
        self._lay_out()

        recalled = [(export, found[1]) for export in exports.values() if (found := importing.recall_for(export))]
        export, matching = max(recalled, key=lambda pair: pair[0].sheet == pair[1].sheet, default=(None, None))
        export = export or importing.best_export(exports, tables, table or "Demand")
        self.sheet.setCurrentText(export.sheet)
        self.table.setCurrentText(matching.table if matching else table or importing.best_table(export, tables))
        self.questions.answered.connect(self._adopt)
        self._propose()
        self._refresh.timeout.connect(self._preview)
        for choice in (self.sheet, self.table):
            choice.currentIndexChanged.connect(self._propose)
        for signal in (
            *(self.columns.changed, self.values.changed, self.dates.changed),
            *(self.mode.currentIndexChanged, self.add_names.toggled),
            *(self.decimal.currentIndexChanged, self.day_first.currentIndexChanged),
        ):
            signal.connect(self._outdate)

    @property
    def export(self) -> Export:
        return self._exports[self.sheet.currentText()].for_table(self.table.currentText())

    @property
    def name(self) -> str:
        """What the matching is remembered as."""
        return self._name.text().strip() or self._path.stem

    def _lay_out(self) -> None:
        top = QHBoxLayout()
        for text, choice in ((self.tr("From the sheet"), self.sheet), (self.tr("into the table"), self.table)):
            choice.setAccessibleName(text)
            top.addWidget(Label(text))
            top.addWidget(choice)
        self.mode = QComboBox(sizeAdjustPolicy=QComboBox.SizeAdjustPolicy.AdjustToContents)
        self.mode.setAccessibleName(self.tr("What becomes of the table's rows"))
        self.add_names = QCheckBox()
        for option in (self.mode, self.add_names):
            top.addSpacing(10)
            top.addWidget(option)
        top.addStretch()
        self.tabs = QTabWidget()
        for page in (self.result_rows, self.changes, self.account, self.problems):
            self.tabs.addTab(page, "")
        self.uncovered = Preview(self.tr("Retailers without a rate"))
        self.tabs.addTab(self.uncovered, "")
        right = QVBoxLayout()
        right.addWidget(self.recalled)
        right.addWidget(self.questions)
        right.addWidget(Label(self.tr("The file"), quiet=True))
        right.addWidget(self.source, 2)
        right.addWidget(self.unused)
        right.addWidget(self.tabs, 3)
        right.addLayout(self._spelling_line())
        middle = QHBoxLayout()
        self._choices = scrolling(self.columns, self.values, self.dates)
        self._choices.setFixedWidth(max(self._choices.width(), self.fontMetrics().horizontalAdvance("x") * 58))
        middle.addWidget(self._choices)
        middle.addLayout(right, 1)
        self._name = QLineEdit()
        self._name.setAccessibleName(self.tr("Remember these choices as"))
        buttons = QDialogButtonBox(QDialogButtonBox.StandardButton.Cancel)
        self.import_button = buttons.addButton(self.tr("Import"), QDialogButtonBox.ButtonRole.AcceptRole)
        buttons.button(QDialogButtonBox.StandardButton.Cancel).setAutoDefault(False)
        self.import_button.setDefault(True)
        buttons.accepted.connect(self.accept)
        buttons.rejected.connect(self.reject)
        foot = QHBoxLayout()
        foot.addWidget(Label(self._name.accessibleName()))
        foot.addWidget(self._name, 1)
        foot.addWidget(buttons, 3)
        layout = QVBoxLayout(self)
        layout.addLayout(top)
        layout.addLayout(middle, 1)
        layout.addWidget(self.verdict)
        layout.addLayout(foot)
        self.resize(QSize(1160, 760).boundedTo(self.screen().availableSize() - QSize(60, 90)))

    def _spelling_line(self) -> QHBoxLayout:
        self.decimal, self.day_first = QComboBox(), QComboBox()
        self.decimal.setAccessibleName(self.tr("Decimal mark"))
        self.day_first.setAccessibleName(self.tr("Order of day and month"))
        for text, mark in ((self.tr("Detect the decimal mark"), ""), ("1,234.56", "."), ("1.234,56", ",")):
            self.decimal.addItem(text, mark)
        self.day_first.addItems([self.tr("Detect the order in dates"), self.tr("Day first"), self.tr("Month first")])
        line = QHBoxLayout()
        line.addWidget(Label(self.tr("For numbers and dates kept as text:"), quiet=True), 1)
        line.addWidget(self.decimal)
        line.addWidget(self.day_first)
        return line

    def _propose(self) -> None:
        export, table = self.export, self.table.currentText()
        recalled = importing.recall_for(export, table)
        name, matching = recalled or (self._path.stem, importing.guess(export, self._tables, table))
        self._name.setText(name)
        self.recalled.say(self.tr("Matched and filtered as last time.") if recalled else "", "note")
        sheet = self._exports[self.sheet.currentText()]
        self.source.show_rows(sheet.headers, sheet.rows, sheet.row_numbers)
        self._adopt(replace(matching, sheet=export.sheet))

    def revise(self, matching: Matching) -> None:
        """Begin from these choices, and keep to their table."""
        self.sheet.setCurrentText(matching.sheet)
        self.table.setCurrentText(matching.table)
        self.table.setEnabled(False)
        self._adopt(matching)

    def _list_modes(self, matching: Matching) -> None:
        """Adding whole rows would double the orders of a file that comes twice, so only an old matching offers it."""
        if matching.table in ORDER_TABLES:
            self._modes = {
                (UPDATE, True): self.tr("The file has all open orders"),
                (UPDATE, False): self.tr("Add and update; keep the other orders"),
            }
        else:
            self._modes = {(UPDATE, True): self.tr("Add and update; keep all else")}
        if matching.table not in ORDER_TABLES or matching.mode == REPLACE:
            self._modes[REPLACE, True] = self.tr("Replace the whole table")
        if matching.mode == ADD:
            self._modes[ADD, True] = self.tr("Add every row")
        self.mode.clear()
        self.mode.addItems(list(self._modes.values()))
        chosen = self._modes.get((matching.mode, matching.whole_book)) or self._modes[matching.mode, True]
        self.mode.setCurrentText(chosen)

    def _adopt(self, matching: Matching) -> None:
        self._proposal = matching
        for box in (self.columns, self.values, self.dates):
            box.show_matching(self.export, matching)
        self.dates.setVisible(
            any(column.name == "Period" for column in SHEETS[matching.table].columns) or bool(matching.date_header)
        )
        self._list_modes(matching)
        is_tariff = matching.table == "Rates"
        self.add_names.setText(self.tr("Add a &new carrier") if is_tariff else self.tr("Add &new sites and products"))
        self.add_names.setChecked(matching.add_names)
        self.decimal.setCurrentIndex(max(0, self.decimal.findData(matching.decimal)))
        self.day_first.setCurrentIndex((None, True, False).index(matching.day_first))
        self._outdate()

    def matching(self) -> Matching:
        mode, whole_book = list(self._modes)[self.mode.currentIndex()]
        return replace(
            self.dates.applied_to(self.values.applied_to(self.columns.applied_to(self._proposal))),
            mode=mode,
            whole_book=whole_book,
            add_names=self.add_names.isChecked(),
            decimal=self.decimal.currentData(),
            day_first=(None, True, False)[self.day_first.currentIndex()],
        )

    def _outdate(self) -> None:
        if self._task:
            self._task.abandon()
        self.imported = self._task = None
        self.import_button.setEnabled(False)
        self.questions.setEnabled(False)
        self._refresh.start()

    def _preview(self) -> None:
        export, matching, tables = self.export, self.matching(), self._tables
        self._task = Task(self, lambda _: importing.apply(export, matching, tables), self._show)
        self._task.start()

    def _show(self, imported: Imported) -> None:
        self.imported, self._task = imported, None
        table = imported.matching.table
        self._show_rows(imported)
        self._show_account(imported.reconciliation)
        self.questions.ask(imported.doubts)
        self.questions.setEnabled(True)
        self.problems.clear()
        for problem in imported.problems[:MOST_PROBLEMS]:
            QListWidgetItem(theme.icon("error" if problem.is_error else "warning"), str(problem), self.problems)
        self.tabs.setTabText(0, self.tr("Rows for {} ({})").format(table, QLocale().toString(len(imported.rows))))
        self.tabs.setTabText(3, self.tr("Problems ({})").format(QLocale().toString(len(imported.problems))))
        errors = [problem for problem in imported.problems if problem.is_error]
        text = imported.summary
        if imported.doubts:
            text = self.tr("Answer the question above to go on.")
        elif errors and not imported.rows:
            text += f" {errors[0].message}"
        elif (imported.new_sites or imported.new_products) and not imported.matching.add_names:
            text += " " + self.tr("Tick “Add new sites and products” to add them.")
        elif errors:
            one, many = (
                self.tr("1 error is left to mend afterwards."),
                self.tr("{} errors are left to mend afterwards."),
            )
            text += " " + counted(len(errors), one, many)
        self.verdict.say(text, "error" if not imported.rows else "warning" if errors or imported.doubts else "ok")
        self.import_button.setEnabled(bool(imported.rows) and not imported.doubts)

    def _show_rows(self, imported: Imported) -> None:
        columns, matching = SHEETS[imported.matching.table].columns, imported.matching
        used = [at for at, column in enumerate(columns) if column.name in matching.columns | matching.constants]
        self.result_rows.show_rows(
            [columns[at].name for at in used], [[row[at] for at in used] for row in imported.rows]
        )

    def _show_account(self, account: importing.Reconciliation) -> None:
        kinds = {"gone": self.tr("gone"), "changed": self.tr("changed"), "new": self.tr("new")}
        changes = [
            [word, each.name, each.detail]
            for kind, word in kinds.items()
            for each in account.changes
            if each.kind == kind
        ]
        subject = self.tr("Order") if account.table == "Demand" else self.tr("Row")
        self.changes.show_rows([self.tr("Change"), subject, self.tr("Detail")], changes)
        taken, left_out = self.tr("taken"), self.tr("left out")
        lines: list[list[Cell]] = [[left_out, len(rows), why, row_list(rows)] for why, rows in account.left_out.items()]
        lines += [
            [taken, each.rows, f"{each.header}: {each.value or self.tr('(blank)')}", None]
            for each in account.statuses
            if each.is_taken
        ]
        self.account.show_rows([self.tr("Outcome"), self.tr("Rows"), self.tr("Reason"), self.tr("In the file")], lines)
        for view in (self.changes, self.account):
            view.horizontalHeader().setStretchLastSection(True)
        self.unused.setText(account.unused_line(MOST_UNUSED))
        self.unused.setToolTip(tooltip(account.unused_line()))
        self.uncovered.show_rows([self.tr("Retailer")], [[name] for name in account.uncovered or ()])
        self.tabs.setTabVisible(4, account.uncovered is not None)
        self.tabs.setTabText(4, self.tr("Without a rate ({})").format(QLocale().toString(len(account.uncovered or ()))))
        self.tabs.setTabText(1, self.tr("Changes ({})").format(QLocale().toString(len(changes))))
        self.tabs.setTabText(2, self.tr("Left out ({})").format(QLocale().toString(account.read - account.taken)))

    def done(self, result: int) -> None:
        self._refresh.stop()
        end_tasks(self)
        super().done(result)
