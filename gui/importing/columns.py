"""Which of the export's columns fills each of the table's."""

from dataclasses import replace

from PySide6.QtCore import Signal
from PySide6.QtWidgets import QComboBox, QFormLayout, QGroupBox, QHBoxLayout, QLineEdit

from gui.editors.values import describe, exact_text, parse
from gui.widgets import small_button, tooltip
from solver.excel.importing import Export, Matching
from solver.scenario.cells import as_value
from solver.scenario.names import text_of
from solver.scenario.schema import SHEETS, Column

CONSTANT, FIRST_HEADER = 1, 2  # positions in each list
ALWAYS_SHOWN = 7  # of a table with more columns, those that are not matched wait behind a button
DETAILS = {
    "site_columns": ("Name", "Address", "Town", "Postcode", "Country", "Note"),
    "product_columns": ("Description",),
}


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
        self.extras: dict[tuple[str, str], QComboBox] = {}  # by a field of Matching, and the key within it
        self._folded: list[int] = []

    def show_matching(self, export: Export, matching: Matching) -> None:
        while self._form.rowCount():
            self._form.removeRow(0)
        self.fields, self.extras, self._folded, self._export = {}, {}, [], export
        columns = SHEETS[matching.table].columns
        for column in columns:
            self._add_column(column, matching)
            is_used = column.required or column.name in matching.columns or column.name in matching.constants
            self._fold_last(not is_used and (len(columns) > ALWAYS_SHOWN or column.since > 1))
            if column.name in matching.otherwise or column.name in ("Retailer", "Period"):
                self._add_extra(self.tr("if blank"), "otherwise", column.name, matching.otherwise.get(column.name, ""))
            if column.name == "Quantity":
                for text, name in (
                    (self.tr("less"), "less"),
                    (self.tr("and less"), "also_less"),
                    (self.tr("times"), "times"),
                    (self.tr("divided by"), "per"),
                ):
                    self._add_extra(text, name, "", getattr(matching, name))
            elif column.name in ("Weight", "Volume") and column.name in matching.columns:
                self._add_extra(self.tr("its unit"), "units", column.name, matching.units.get(column.name, ""))
        for field, text in (
            ("site_columns", self.tr("{} of a new site")),
            ("product_columns", self.tr("{} of a new product")),
        ):
            for name in (
                dict.fromkeys([*DETAILS[field], *getattr(matching, field)]) if matching.table == "Demand" else ()
            ):
                label = self.tr("Note for the driver") if name == "Note" else text.format(name)
                self._add_extra(label, field, name, getattr(matching, field).get(name, ""), indent=False)
        if self._folded:
            self.more = small_button(self.tr("More columns"))
            self.more.clicked.connect(self._unfold)
            self._form.addRow("", self.more)

    def _add_column(self, column: Column, matching: Matching) -> None:
        typed = exact_text(as_value(column, matching.constants.get(column.name), "."))
        source, constant = narrow_list(), QLineEdit(typed)
        source.addItems([self.tr("(not in the file)"), self.tr("(the same for all rows)"), *self._export.headers])
        source.setAccessibleName(column.name)
        source.setToolTip(tooltip("\n".join(describe(column))))
        constant.setAccessibleName(self.tr("{} for all rows").format(column.name))
        found = self._export.find(matching.columns[column.name]) if column.name in matching.columns else None
        source.setCurrentIndex(CONSTANT * bool(constant.text()) if found is None else FIRST_HEADER + found)
        line = QHBoxLayout()
        line.addWidget(source, 1)
        line.addWidget(constant, 1)
        self._form.addRow(column.name + " *" * column.required, line)
        constant.setVisible(source.currentIndex() == CONSTANT)
        source.currentIndexChanged.connect(lambda at: constant.setVisible(at == CONSTANT))
        source.currentIndexChanged.connect(lambda: self._start_afresh(column.name))
        constant.textChanged.connect(self.changed)
        self.fields[column.name] = source, constant

    def _add_extra(self, text: str, field: str, key: str, header: str, indent: bool = True) -> None:
        source = self.extras[field, key] = narrow_list()
        source.addItems([self.tr("(none)"), *self._export.headers])
        source.setAccessibleName(f"{key or 'Quantity'} {text}" if indent else text)
        found = self._export.find(header) if header else None
        source.setCurrentIndex(0 if found is None else found + 1)
        source.currentIndexChanged.connect(self.changed)
        self._form.addRow("    " * indent + text, source)
        self._fold_last(found is None)

    def _fold_last(self, is_folded: bool) -> None:
        if is_folded:
            self._folded.append(self._form.rowCount() - 1)
            self._form.setRowVisible(self._folded[-1], False)

    def _unfold(self) -> None:
        for row in self._folded:
            self._form.setRowVisible(row, True)
        self._form.setRowVisible(self.more, False)
        for source, constant in self.fields.values():
            constant.setVisible(source.currentIndex() == CONSTANT)

    def _start_afresh(self, column: str) -> None:
        """What was taken off one column of quantities must not be taken off the next that is chosen."""
        for (field, key), source in self.extras.items():
            if field not in DETAILS and (key or "Quantity") == column:
                source.setCurrentIndex(0)
        self.changed.emit()

    def applied_to(self, matching: Matching) -> Matching:
        columns, constants = {}, {}
        for name, (source, constant) in self.fields.items():
            if source.currentIndex() >= FIRST_HEADER:
                columns[name] = source.currentText()
            elif source.currentIndex() == CONSTANT:
                # Typed here in the user's habits, which need not be the file's.
                constants[name] = text_of(parse(SHEETS[matching.table].column(name), constant.text()))
        chosen = {place: source.currentText() for place, source in self.extras.items() if source.currentIndex() > 0}

        def by_key(field: str) -> dict[str, str]:
            return {key: header for (own, key), header in chosen.items() if own == field}

        taken_off = [*by_key("less").values(), *by_key("also_less").values(), "", ""]
        untouched = [name for name in matching.unsure if columns.get(name) == matching.columns.get(name)]
        return replace(
            matching,
            columns=columns,
            constants=constants,
            unsure={name: matching.unsure[name] for name in untouched if name not in constants},
            less=taken_off[0],
            also_less=taken_off[1],
            times=chosen.get(("times", ""), ""),
            per=chosen.get(("per", ""), ""),
            otherwise=by_key("otherwise"),
            units=by_key("units"),
            site_columns=by_key("site_columns"),
            product_columns=by_key("product_columns"),
        )
