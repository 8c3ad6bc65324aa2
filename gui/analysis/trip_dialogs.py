"""Small dialogs that ask for a period or a trip."""

from collections.abc import Callable, Iterable

import numpy as np
from PySide6.QtCore import Qt
from PySide6.QtWidgets import QComboBox, QDialog, QDialogButtonBox, QFormLayout, QSpinBox, QWidget

from gui.views.words import when
from gui.widgets import Label
from solver.scenario.scenario import RouteKind, Scenario


class PeriodDialog(QDialog):
    def __init__(self, parent: QWidget, title: str, purpose: str, verb: str) -> None:
        super().__init__(parent)
        self.setWindowTitle(title)
        self.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        self.setMinimumWidth(self.fontMetrics().height() * 25)
        self.periods = QComboBox()
        self._buttons = QDialogButtonBox(QDialogButtonBox.StandardButton.Ok | QDialogButtonBox.StandardButton.Cancel)
        self._buttons.button(QDialogButtonBox.StandardButton.Ok).setText(verb)
        self._buttons.accepted.connect(self.accept)
        self._buttons.rejected.connect(self.reject)
        self._form = QFormLayout(self)
        self._form.addRow(Label(purpose, wrap=True))
        self._form.addRow(self._buttons)

    @property
    def period(self) -> int:
        return self.periods.currentData()

    def add_field(self, words: str, field: QWidget) -> None:
        field.setAccessibleName(words.replace("&", ""))
        self._form.insertRow(self._form.rowCount() - 1, words, field)
        if self.focusWidget() is None:  # the buttons were made first, and would take the arrow keys
            field.setFocus()

    def offer_periods(self, scenario: Scenario, periods: Iterable[int], chosen: int | None = None) -> None:
        self.periods.clear()
        for period in periods:
            self.periods.addItem(when(scenario, period), int(period))
        self.periods.setCurrentIndex(max(0, self.periods.findData(chosen)))
        self._buttons.button(QDialogButtonBox.StandardButton.Ok).setEnabled(self.periods.count() > 0)

    def ask(self, then: Callable[[], object]) -> None:
        self.accepted.connect(then)
        self.open()


class TripDialog(PeriodDialog):
    def __init__(
        self, parent: QWidget, scenario: Scenario, route: str = "", vehicle: str = "", period: int = 1
    ) -> None:
        purpose = self.tr(
            "These trips become firm, beside any that leave then already. The rest is replanned around them."
        )
        super().__init__(parent, self.tr("Add a Trip"), purpose, self.tr("Add and Replan"))
        self._scenario = scenario
        self.route, self.vehicle, self.trips = QComboBox(), QComboBox(), QSpinBox(minimum=1, maximum=9999)
        self.add_field(self.tr("&Route"), self.route)
        self.add_field(self.tr("&Vehicle"), self.vehicle)
        self.add_field(self.tr("&Leaving"), self.periods)
        self.add_field(self.tr("&Trips"), self.trips)
        self.route.addItems(
            list(dict.fromkeys(service.route for service in scenario.services if service.kind is RouteKind.LISTED))
        )
        self.route.setCurrentText(route)
        self._offer_vehicles()
        self.vehicle.setCurrentText(vehicle)
        self._offer_departures(period)
        self.route.currentIndexChanged.connect(self._offer_vehicles)
        self.vehicle.currentIndexChanged.connect(lambda: self._offer_departures(self.period))

    def _offer_vehicles(self) -> None:
        self.vehicle.blockSignals(True)
        self.vehicle.clear()
        for index, service in enumerate(self._scenario.services):
            if service.route == self.route.currentText():
                self.vehicle.addItem(self._scenario.vehicles[service.vehicle], index)
        self.vehicle.blockSignals(False)
        self._offer_departures(self.period)

    def _offer_departures(self, chosen: int) -> None:
        service = self.vehicle.currentData()
        self.offer_periods(
            self._scenario, [] if service is None else np.flatnonzero(self._scenario.runs[service]), chosen
        )
