"""Which of the export's rows to take: by a column's values, and by date."""

from dataclasses import replace
from datetime import date
from itertools import islice
from typing import cast

from PySide6.QtCore import QDate, QLocale, Qt, Signal
from PySide6.QtWidgets import (
    QCheckBox,
    QDateEdit,
    QFormLayout,
    QGroupBox,
    QHBoxLayout,
    QListWidget,
    QListWidgetItem,
)

from gui.importing.columns import narrow_list
from gui.widgets import small_button
from solver.excel.importing import Export, Matching
from solver.excel.importing.statuses import verdict
from solver.scenario.names import name_key

MOST_VALUES = 2000
VALUE = Qt.ItemDataRole.UserRole
CHECKED, UNCHECKED, UNDECIDED = Qt.CheckState.Checked, Qt.CheckState.Unchecked, Qt.CheckState.PartiallyChecked


class ValuesBox(QGroupBox):
    """Unticking values skips them; starting from None takes only those ticked. They differ for next week's new ones."""

    changed = Signal()

    def __init__(self) -> None:
        super().__init__()
        self.setTitle(self.tr("Take rows by value"))
        self._skip: dict[str, tuple[str, ...]] = {}
        self._only: dict[str, tuple[str, ...]] = {}
        self._statuses: dict[str, tuple[str, ...]] = {}
        self.header, self.values = narrow_list(), QListWidget()
        self.header.setAccessibleName(self.tr("Column to filter by"))
        self.values.setAccessibleName(self.tr("Values to take"))
        self.values.setFixedHeight(6 * self.fontMetrics().height() + 14)
        self.all, self.none = small_button(self.tr("All")), small_button(self.tr("None"))
        line = QHBoxLayout()
        line.addWidget(self.header, 1)
        line.addWidget(self.all)
        line.addWidget(self.none)
        form = QFormLayout(self)
        form.addRow(line)
        form.addRow(self.values)
        self.header.currentIndexChanged.connect(self._list_values)
        self.values.itemChanged.connect(self._tick)
        self.all.clicked.connect(lambda: self._start_from(everything=True))
        self.none.clicked.connect(lambda: self._start_from(everything=False))

    def show_matching(self, export: Export, matching: Matching) -> None:
        self._export, self._matching = export, matching
        self._skip, self._only, self._statuses = (
            {export.headers[at]: values for header, values in rules.items() if (at := export.find(header)) is not None}
            for rules in (matching.skip, matching.only, matching.statuses)
        )
        self.header.clear()
        self.header.addItem(self.tr("(choose a column)"), "")
        for header in export.headers:
            self.header.addItem(header, header)
        self.header.setCurrentIndex(self.header.findData(next(iter(self._skip | self._only | self._statuses), "")))
        self._mark_filtered()

    def applied_to(self, matching: Matching) -> Matching:
        skip = {header: values for header, values in self._skip.items() if values}
        return replace(matching, skip=skip, only=dict(self._only), statuses=dict(self._statuses))

    def _list_values(self) -> None:
        header = self.header.currentData()
        self.values.clear()
        for widget in (self.values, self.all, self.none):
            widget.setVisible(bool(header))
        listed = set(map(name_key, self._only.get(header, self._skip.get(header, ()))))
        matching = self.applied_to(self._matching)
        for value, count in islice(self._export.values(header).items(), MOST_VALUES) if header else ():
            shown = value or self.tr("(blank)")
            item = QListWidgetItem(f"{shown}  ({QLocale().toString(count)})")
            item.setData(VALUE, value)
            taken: bool | None = (name_key(value) in listed) == (header in self._only)
            if header in self._statuses:
                taken = verdict(header, value, matching)
            item.setCheckState(
                UNDECIDED if taken is None and matching.is_guess else UNCHECKED if taken is False else CHECKED
            )
            self.values.addItem(item)

    def _tick(self, item: QListWidgetItem) -> None:
        header, value = self.header.currentData(), item.data(VALUE)
        rules = self._only if header in self._only else self._skip
        others = tuple(other for other in rules.get(header, ()) if name_key(other) != name_key(value))
        rules[header] = (*others, value) if (item.checkState() == CHECKED) == (rules is self._only) else others
        if header in self._statuses and item.checkState() == CHECKED:
            self._statuses[header] += (value,)
        self._mark_filtered()

    def _start_from(self, *, everything: bool) -> None:
        header = self.header.currentData()
        self._skip.pop(header, None)
        self._only.pop(header, None)
        if not everything:
            self._only[header] = ()
            self._statuses.pop(header, None)
        elif header in self._statuses:
            self._statuses[header] = tuple(self._export.values(header))
        self._list_values()
        self._mark_filtered()

    def _mark_filtered(self) -> None:
        for at, header in enumerate(self._export.headers, 1):
            is_filtered = header in self._only or self._skip.get(header)
            self.header.setItemText(at, self.tr("{} (filtered)").format(header) if is_filtered else header)
        self.changed.emit()


class DatesBox(QGroupBox):
    changed = Signal()

    def __init__(self) -> None:
        super().__init__()
        self.setTitle(self.tr("Take rows by date"))
        self.header = narrow_list()
        self.header.setAccessibleName(self.tr("Column of dates to filter by"))
        self.from_start = QCheckBox(self.tr("Not before the Start date"))
        self.to_horizon = QCheckBox(self.tr("Not after the last period"))
        self.limits = [(QCheckBox(text), QDateEdit()) for text in (self.tr("From"), self.tr("To"))]
        between, moving = QHBoxLayout(), QHBoxLayout()
        for tick, day in self.limits:
            day.setAccessibleName(tick.text())
            day.setCalendarPopup(True)
            day.setEnabled(False)
            tick.toggled.connect(day.setEnabled)
            day.dateChanged.connect(self.changed)
            between.addWidget(tick)
            between.addWidget(day, 1)
        for tick in (self.from_start, self.to_horizon):
            tick.setToolTip(self.tr("Follows Settings, so it suits an import that you repeat every week."))
            moving.addWidget(tick)
        form = QFormLayout(self)
        form.addRow(self.header)
        form.addRow(between)
        form.addRow(moving)
        self.header.currentIndexChanged.connect(self.changed)
        for tick in self.findChildren(QCheckBox):
            tick.toggled.connect(self.changed)

    def show_matching(self, export: Export, matching: Matching) -> None:
        self.header.clear()
        self.header.addItems([self.tr("(the column matched to Period)"), *export.headers])
        found = export.find(matching.date_header) if matching.date_header else None
        self.header.setCurrentIndex(0 if found is None else found + 1)
        self.from_start.setChecked(matching.from_start)
        self.to_horizon.setChecked(matching.to_horizon)
        for (tick, day), limit in zip(self.limits, (matching.earliest, matching.latest), strict=True):
            tick.setChecked(limit is not None)
            day.setDate(QDate(limit.year, limit.month, limit.day) if limit else QDate.currentDate())

    def applied_to(self, matching: Matching) -> Matching:
        earliest, latest = (
            cast(date, day.date().toPython()) if tick.isChecked() else None for tick, day in self.limits
        )
        return replace(
            matching,
            date_header=self.header.currentText() if self.header.currentIndex() > 0 else "",
            earliest=earliest,
            latest=latest,
            from_start=self.from_start.isChecked(),
            to_horizon=self.to_horizon.isChecked(),
        )
