"""What has left, by order, with a box to tick for each delivery that failed."""

from collections import defaultdict

from PySide6.QtCore import Qt, Signal
from PySide6.QtWidgets import QDialog, QDialogButtonBox, QHeaderView, QTreeWidget, QTreeWidgetItem, QVBoxLayout, QWidget

from gui.editors.values import shown_text
from gui.views.words import number
from gui.widgets import Label
from solver.places.sites import sites_of
from solver.scenario.names import name_key, text_of
from solver.scenario.sent import PUT_BACK, Record, Sending
from solver.scenario.tables import Cell, Tables


class SentList(QTreeWidget):
    changed = Signal()

    def __init__(self) -> None:
        super().__init__()
        self.setRootIsDecorated(False)
        self.setUniformRowHeights(True)
        titles = self.tr("Failed"), self.tr("Order"), self.tr("Customer"), self.tr("Left"), self.tr("On")
        self.setHeaderLabels([*titles, self.tr("Units")])
        self.setAccessibleName(self.tr("What has left"))
        self.header().setStretchLastSection(False)
        self.header().setSectionResizeMode(QHeaderView.ResizeMode.ResizeToContents)
        self.header().setSectionResizeMode(2, QHeaderView.ResizeMode.Stretch)
        self._rows: list[tuple[QTreeWidgetItem, list[int]]] = []
        self.itemChanged.connect(self.changed)

    def show_sent(self, tables: Tables) -> None:
        """The latest first. Ticks stay with their deliveries."""
        ticked = {self._texts(item) for item, _ in self._rows if item.checkState(0) == Qt.CheckState.Checked}
        self._rows = []
        self.clear()
        record, names = Record(tables), {name_key(site.site): site.name for site in sites_of(tables)}
        days: dict[Cell, dict[tuple[Cell, ...], list[Sending]]] = defaultdict(lambda: defaultdict(list))
        for each in record.sendings:
            left, *key = (record.cells("Sent", name)[each.row] for name in ("Left", "Order", "Retailer", "Vehicle"))
            if each.state != PUT_BACK and key[-1] is not None:
                days[left][tuple(key)].append(each)
        for left, deliveries in reversed(days.items()):
            for (order, retailer, vehicle), lines in deliveries.items():
                customer, units = names.get(name_key(retailer)) or retailer, sum(each.quantity for each in lines)
                item = QTreeWidgetItem(["", text_of(order), text_of(customer), shown_text(left), text_of(vehicle)])
                item.setText(5, number(units))
                item.setTextAlignment(5, Qt.AlignmentFlag.AlignRight)
                item.setCheckState(0, Qt.CheckState.Checked if self._texts(item) in ticked else Qt.CheckState.Unchecked)
                self._rows.append((item, [each.row for each in lines]))
        self.addTopLevelItems([item for item, _ in self._rows])

    def failed_rows(self) -> set[int]:
        return {row for item, rows in self._rows if item.checkState(0) == Qt.CheckState.Checked for row in rows}

    def _texts(self, item: QTreeWidgetItem) -> tuple[str, ...]:
        return tuple(map(item.text, range(self.columnCount())))


class PutBackDialog(QDialog):
    def __init__(self, parent: QWidget, tables: Tables) -> None:
        super().__init__(parent)
        self.setWindowTitle(self.tr("Put Back a Failed Delivery"))
        self.sent, buttons = SentList(), QDialogButtonBox(QDialogButtonBox.StandardButton.Cancel)
        self.button = buttons.addButton(self.tr("Put Back"), QDialogButtonBox.ButtonRole.AcceptRole)
        self.button.setEnabled(False)
        self.sent.show_sent(tables)
        self.sent.changed.connect(lambda: self.button.setEnabled(bool(self.sent.failed_rows())))
        buttons.accepted.connect(self.accept)
        buttons.rejected.connect(self.reject)
        purpose = self.tr("Tick what came back. It is owed again, even if your next export no longer lists it.")
        layout = QVBoxLayout(self)
        for widget in (Label(purpose, wrap=True), self.sent, buttons):
            layout.addWidget(widget)
        self.resize(680, 400)
