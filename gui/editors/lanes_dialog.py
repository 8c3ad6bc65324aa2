"""The dialog that generates routes from coordinates and tariffs, with a preview of them."""

import json
from contextlib import suppress
from dataclasses import astuple

from PySide6.QtCore import QSettings, QTimer
from PySide6.QtWidgets import (
    QCheckBox,
    QDialog,
    QDialogButtonBox,
    QFormLayout,
    QGridLayout,
    QGroupBox,
    QHBoxLayout,
    QSpinBox,
    QVBoxLayout,
    QWidget,
)

from gui.document import Document
from gui.editors.amount_box import AmountBox
from gui.editors.edits import names_in
from gui.editors.preview import Preview
from gui.widgets import Banner, Label, counted, scrolling
from solver.scenario.direct_routes import LanePrice, LaneRules, generate_lanes
from solver.scenario.names import name_key, text_of


class TariffRow:
    def __init__(self, vehicle: str) -> None:
        self.vehicle = vehicle
        self.fixed, self.per_km = AmountBox(), AmountBox()
        self.to_warehouses, self.to_retailers = QCheckBox(), QCheckBox()
        self.fields = (self.fixed, self.per_km, self.to_warehouses, self.to_retailers)
        self.fill(LanePrice(vehicle, 0, 0))

    def tariff(self) -> LanePrice:
        serves = self.to_warehouses.isChecked(), self.to_retailers.isChecked()
        return LanePrice(self.vehicle, self.fixed.value(), self.per_km.value(), *serves)

    def fill(self, tariff: LanePrice) -> None:
        self.fixed.setValue(tariff.fixed)
        self.per_km.setValue(tariff.per_km)
        self.to_warehouses.setChecked(tariff.to_warehouses)
        self.to_retailers.setChecked(tariff.to_retailers)


class LanesDialog(QDialog):
    def __init__(self, parent: QWidget, document: Document, settings: QSettings) -> None:
        super().__init__(parent)
        self.setWindowTitle(self.tr("Generate Routes"))
        self._document, self._settings = document, settings
        self._refresh = QTimer(self, singleShot=True, interval=150)
        self.tariffs = [TariffRow(text_of(name)) for name in names_in(document.tables["Vehicles"]).values()]
        self.preview, self.warning, self.summary = Preview(self.tr("The new routes")), Banner(), Label(wrap=True)
        buttons = QDialogButtonBox(QDialogButtonBox.StandardButton.Cancel)
        self.add_button = buttons.addButton(self.tr("Add Routes"), QDialogButtonBox.ButtonRole.AcceptRole)
        right = QVBoxLayout()
        right.addWidget(self.warning)
        right.addWidget(self.preview, 1)
        middle = QHBoxLayout()
        middle.addWidget(scrolling(self._tariff_box(), self._reach_box(), self._distance_box()))
        middle.addLayout(right, 1)
        foot = QHBoxLayout()
        foot.addWidget(self.summary, 1)
        foot.addWidget(buttons)
        layout = QVBoxLayout(self)
        layout.addLayout(middle, 1)
        layout.addLayout(foot)
        self.resize(1040, 580)

        self._recall()
        buttons.accepted.connect(self.accept)
        buttons.rejected.connect(self.reject)
        self._refresh.timeout.connect(self._show_lanes)
        for signal in (
            *(box.valueChanged for box in self.counts),
            *(box.valueChanged for box in self.findChildren(AmountBox)),
            *(box.toggled for box in self.findChildren(QCheckBox)),
        ):
            signal.connect(self._outdate)
        self._show_lanes()

    def _tariff_box(self) -> QGroupBox:
        box = QGroupBox(self.tr("What a trip costs"))
        grid = QGridLayout(box)
        grid.setHorizontalSpacing(12)
        grid.setColumnStretch(0, 1)
        headings = (self.tr("Per trip"), self.tr("Per km"), self.tr("To warehouses"), self.tr("To retailers"))
        for column, heading in enumerate(headings, 1):
            grid.addWidget(Label(heading, quiet=True), 0, column)
        for line, row in enumerate(self.tariffs, 1):
            grid.addWidget(Label(row.vehicle[:30]), line, 0)
            for column, (heading, field) in enumerate(zip(headings, row.fields, strict=True), 1):
                field.setAccessibleName(f"{row.vehicle}: {heading}")
                grid.addWidget(field, line, column)
        return box

    def _reach_box(self) -> QGroupBox:
        box, usual = QGroupBox(self.tr("Which sites to connect")), LaneRules()
        has_warehouses = "warehouse" in map(name_key, self._document.tables["Sites"].values("Type"))
        form, self.counts = QFormLayout(box), []
        for text, count in (
            (self.tr("Each warehouse from its nearest factories:"), usual.factories_per_warehouse),
            (self.tr("Each retailer from its nearest warehouses:"), usual.warehouses_per_retailer),
            (self.tr("Each retailer from its nearest factories:"), 0 if has_warehouses else 2),
            (self.tr("Each warehouse from its nearest warehouses:"), usual.warehouses_per_warehouse),
        ):
            self.counts.append(QSpinBox(maximum=99, value=count))
            self.counts[-1].setSpecialValueText(self.tr("none"))
            form.addRow(text, self.counts[-1])
        return box

    def _distance_box(self) -> QGroupBox:
        box = QGroupBox(self.tr("Distance and time"))
        self.road_factor = AmountBox(LaneRules.road_factor, 1, 10)
        self.km_per_period = AmountBox(suffix=self.tr(" km"))
        self.km_per_period.setSpecialValueText(self.tr("no transit"))
        self.both_ways = QCheckBox(self.tr("Charge the way back too"))
        self.reprice = QCheckBox(self.tr("Reprice routes that are already listed"))
        form = QFormLayout(box)
        form.addRow(self.tr("Road km for each km in a straight line:"), self.road_factor)
        form.addRow(self.tr("One period of transit for every full:"), self.km_per_period)
        form.addRow(self.both_ways)
        form.addRow(self.reprice)
        return box

    def _outdate(self) -> None:
        self.add_button.setEnabled(True)  # Enter may come before the preview does
        self._refresh.start()

    def _show_lanes(self) -> None:
        counts = [count.value() for count in self.counts]
        rules = LaneRules(
            factories_per_warehouse=counts[0],
            warehouses_per_retailer=counts[1],
            factories_per_retailer=counts[2],
            warehouses_per_warehouse=counts[3],
            road_factor=self.road_factor.value(),
            km_per_period=self.km_per_period.value(),
            both_ways=self.both_ways.isChecked(),
            reprice=self.reprice.isChecked(),
        )
        # A vehicle without a tariff would travel for nothing, and win every route.
        priced = [tariff for row in self.tariffs if (tariff := row.tariff()).fixed or tariff.per_km]
        lanes = self._lanes = generate_lanes(self._document.tables, priced, rules)
        shown = ("Stops", "Vehicle", "Trip cost", "Transit")
        columns = [lanes.tables["Routes"].columns.index(name) for name in shown]
        rows = [[*(row[at] for at in columns), round(km)] for row, km in zip(lanes.rows, lanes.km, strict=True)]
        self.preview.show_rows([*shown, self.tr("km")], rows)
        self.add_button.setEnabled(bool(rows))
        text = self.tr("Left out for want of a Type, Latitude or Longitude in Sites: {}")
        self.warning.say(text.format(", ".join(lanes.unplaced[:5]) + " …" * (len(lanes.unplaced) > 5)))
        self.warning.setVisible(bool(lanes.unplaced))
        summary = counted(len(rows), self.tr("1 row for Routes."), self.tr("{} rows for Routes."))
        if lanes.existing:
            summary += " " + self.tr("Already listed: {}.").format(lanes.existing)
        if len(priced) < len(self.tariffs):
            summary += " " + self.tr("Vehicles without a cost get no routes.")
        if not priced:
            summary = self.tr("Give a vehicle a cost per trip or per km to see its routes.")
        self.summary.setText(summary if self.tariffs else self.tr("Fill in Sites and Vehicles first."))

    def accept(self) -> None:
        self._show_lanes()
        if self._lanes.rows:
            self._document.edit(self.tr("Generate routes"), self._lanes.tables)
            self._settings.setValue("tariffs", json.dumps([astuple(row.tariff()) for row in self.tariffs]))
            super().accept()

    def _recall(self) -> None:
        with suppress(ValueError, TypeError):
            last = {
                name_key(each[0]): LanePrice(*each) for each in json.loads(str(self._settings.value("tariffs", "[]")))
            }
            for row in self.tariffs:
                if tariff := last.get(name_key(row.vehicle)):
                    row.fill(tariff)
