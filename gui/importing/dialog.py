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
    QRadioButton,
    QTabWidget,
    QVBoxLayout,
    QWidget,
)

from gui import theme
from gui.editors.preview import Preview
from gui.importing.columns import ColumnsBox, narrow_list
from gui.importing.filters import DatesBox, ValuesBox
from gui.tasks import Task, end_tasks
from gui.widgets import Banner, Label, counted, scrolling
from solver.excel import importing
from solver.excel.importing import Export, Imported, Matching
from solver.scenario.schema import SHEETS
from solver.scenario.tables import Tables

MOST_PROBLEMS = 500


class ImportDialog(QDialog):
    def __init__(self, parent: QWidget, tables: Tables, path: Path, exports: dict[str, Export], table: str) -> None:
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
        self.problems = QListWidget()
        self.problems.setWordWrap(True)
        self.problems.setAccessibleName(self.tr("Problems"))
        self.recalled, self.verdict = Banner(), Banner()
        self._lay_out()

        recalled = [(export, found[1]) for export in exports.values() if (found := importing.recall_for(export))]
        export, matching = max(recalled, key=lambda pair: pair[0].sheet == pair[1].sheet, default=(None, None))
        self.sheet.setCurrentText((export or importing.best_export(exports, tables, table)).sheet)
        self.table.setCurrentText(matching.table if matching else table)
        self._propose()
        self._refresh.timeout.connect(self._preview)
        for choice in (self.sheet, self.table):
            choice.currentIndexChanged.connect(self._propose)
        for signal in (
            *(self.columns.changed, self.values.changed, self.dates.changed),
            *(self.replacing.toggled, self.add_names.toggled),
            *(self.decimal.currentIndexChanged, self.day_first.currentIndexChanged),
        ):
            signal.connect(self._outdate)

    @property
    def export(self) -> Export:
        return self._exports[self.sheet.currentText()]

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
        self.replacing, self.appending = (
            QRadioButton(self.tr("Re&place its rows")),
            QRadioButton(self.tr("&Add to them")),
        )
        self.add_names = QCheckBox(self.tr("Add &new sites and products"))
        for option in (self.replacing, self.appending, self.add_names):
            top.addSpacing(10)
            top.addWidget(option)
        top.addStretch()
        self.tabs = QTabWidget()
        self.tabs.addTab(self.result_rows, "")
        self.tabs.addTab(self.problems, "")
        right = QVBoxLayout()
        right.addWidget(self.recalled)
        right.addWidget(Label(self.tr("The file"), quiet=True))
        right.addWidget(self.source, 2)
        right.addWidget(self.tabs, 3)
        right.addLayout(self._spelling_line())
        middle = QHBoxLayout()
        middle.addWidget(scrolling(self.columns, self.values, self.dates))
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
        self._proposal = replace(matching, sheet=export.sheet)
        self._name.setText(name)
        self.recalled.say(self.tr("Matched and filtered as last time.") if recalled else "", "note")
        self.source.show_rows(export.headers, export.rows, export.row_numbers)
        for box in (self.columns, self.values, self.dates):
            box.show_matching(export, matching)
        (self.replacing if matching.replace else self.appending).setChecked(True)
        self.add_names.setChecked(matching.add_names)
        self.decimal.setCurrentIndex(max(0, self.decimal.findData(matching.decimal)))
        self.day_first.setCurrentIndex((None, True, False).index(matching.day_first))
        self._outdate()

    def matching(self) -> Matching:
        return replace(
            self.dates.applied_to(self.values.applied_to(self.columns.applied_to(self._proposal))),
            replace=self.replacing.isChecked(),
            add_names=self.add_names.isChecked(),
            decimal=self.decimal.currentData(),
            day_first=(None, True, False)[self.day_first.currentIndex()],
        )

    def _outdate(self) -> None:
        if self._task:
            self._task.abandon()
        self.imported = self._task = None
        self.import_button.setEnabled(False)
        self._refresh.start()

    def _preview(self) -> None:
        export, matching, tables = self.export, self.matching(), self._tables
        self._task = Task(self, lambda _: importing.apply(export, matching, tables), self._show)
        self._task.start()

    def _show(self, imported: Imported) -> None:
        self.imported, self._task = imported, None
        table = imported.matching.table
        self.result_rows.show_rows([column.name for column in SHEETS[table].columns], imported.rows)
        self.problems.clear()
        for problem in imported.problems[:MOST_PROBLEMS]:
            QListWidgetItem(theme.icon("error" if problem.is_error else "warning"), str(problem), self.problems)
        self.tabs.setTabText(0, self.tr("Rows for {} ({})").format(table, QLocale().toString(len(imported.rows))))
        self.tabs.setTabText(1, self.tr("Problems ({})").format(QLocale().toString(len(imported.problems))))
        errors = [problem for problem in imported.problems if problem.is_error]
        text = imported.summary
        if errors and not imported.rows:
            text += f" {errors[0].message}"
        elif (imported.new_sites or imported.new_products) and not imported.matching.add_names:
            text += " " + self.tr("Tick “Add new sites and products” to add them.")
        elif errors:
            one, many = (
                self.tr("1 error is left to mend afterwards."),
                self.tr("{} errors are left to mend afterwards."),
            )
            text += " " + counted(len(errors), one, many)
        self.verdict.say(text, "error" if not imported.rows else "warning" if errors else "ok")
        self.import_button.setEnabled(bool(imported.rows))

    def done(self, result: int) -> None:
        self._refresh.stop()
        end_tasks(self)
        super().done(result)
