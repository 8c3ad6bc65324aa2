"""Which of the export's columns fills each of the table's."""

from dataclasses import replace

from PySide6.QtCore import Signal
from PySide6.QtWidgets import QComboBox, QFormLayout, QGroupBox, QHBoxLayout, QLineEdit

from gui.editors.values import describe, parse
from gui.widgets import tooltip
from solver.excel.importing import Export, Matching
from solver.scenario.names import text_of
from solver.scenario.schema import SHEETS

CONSTANT, FIRST_HEADER = 1, 2  # positions in each list


def narrow_list() -> QComboBox:
    """One whose width does not follow its longest entry."""
    box = QComboBox(minimumContentsLength=14, maxVisibleItems=20)
    box.setSizeAdjustPolicy(box.SizeAdjustPolicy.AdjustToMinimumContentsLengthWithIcon)
    return box


class ColumnsBox(QGroupBox):
    changed = Signal()

    def __init__(self) -> None:
        super().__init__()
        self.setTitle(self.tr("Match the columns"))
        self._form = QFormLayout(self)
        self._form.setFieldGrowthPolicy(QFormLayout.FieldGrowthPolicy.AllNonFixedFieldsGrow)
        self.fields: dict[str, tuple[QComboBox, QLineEdit]] = {}

    def show_matching(self, export: Export, matching: Matching) -> None:
        while self._form.rowCount():
            self._form.removeRow(0)
        self.fields = {}
        for column in SHEETS[matching.table].columns:
            source, constant = narrow_list(), QLineEdit(matching.constants.get(column.name, ""))
            source.addItems([self.tr("(not in the file)"), self.tr("(the same for all rows)"), *export.headers])
            source.setAccessibleName(column.name)
            source.setToolTip(tooltip("\n".join(describe(column))))
            constant.setAccessibleName(self.tr("{} for all rows").format(column.name))
            found = export.find(matching.columns[column.name]) if column.name in matching.columns else None
            source.setCurrentIndex(CONSTANT * bool(constant.text()) if found is None else FIRST_HEADER + found)
            line = QHBoxLayout()
            line.addWidget(source, 2)
            line.addWidget(constant, 1)
            self._form.addRow(column.name + " *" * column.required, line)
            constant.setVisible(source.currentIndex() == CONSTANT)
            source.currentIndexChanged.connect(lambda at, field=constant: field.setVisible(at == CONSTANT))
            source.currentIndexChanged.connect(self.changed)
            constant.textChanged.connect(self.changed)
            self.fields[column.name] = source, constant

    def applied_to(self, matching: Matching) -> Matching:
        columns, constants = {}, {}
        for name, (source, constant) in self.fields.items():
            if source.currentIndex() >= FIRST_HEADER:
                columns[name] = source.currentText()
            elif source.currentIndex() == CONSTANT:
                # Typed here in the user's habits, which need not be the file's.
                constants[name] = text_of(parse(SHEETS[matching.table].column(name), constant.text()))
        return replace(matching, columns=columns, constants=constants)
