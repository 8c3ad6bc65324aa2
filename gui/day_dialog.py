"""Asks which day's papers to make."""

from collections import Counter
from datetime import date

from PySide6.QtWidgets import QDialog, QDialogButtonBox, QLabel, QListWidget, QVBoxLayout, QWidget

from solver.plan.columns import period_name
from solver.plan.plan import Plan
from solver.scenario.scenario import RouteKind, Scenario


class DayDialog(QDialog):
    def __init__(self, parent: QWidget, scenario: Scenario, plan: Plan, periods: list[int]) -> None:
        super().__init__(parent)
        self.setWindowTitle(self.tr("Papers for a Day"))
        self._periods = periods
        counts = Counter[tuple[int, bool]]()
        for service, period, trips in plan.dispatches.tolist():
            counts[period, plan.routes[service].kind is RouteKind.CARRIER] += trips
        self.days = QListWidget()
        self.days.setAccessibleName(self.tr("Day"))
        for period in periods:
            words = [
                (self.tr("1 trip") if trips == 1 else self.tr("{} trips").format(trips))
                if (trips := counts[period, False])
                else "",
                (self.tr("1 consignment") if booked == 1 else self.tr("{} consignments").format(booked))
                if (booked := counts[period, True])
                else "",
            ]
            summary = ", ".join(filter(None, words)) or self.tr("loading only")
            self.days.addItem(f"{period_name(scenario, period)}:  {summary}")
        # The first day that is not over yet.
        coming = (at for at, period in enumerate(periods) if (scenario.date_of(period + 1) or date.max) > date.today())
        self.days.setCurrentRow(next(coming, 0))
        self.days.itemDoubleClicked.connect(self.accept)
        about = QLabel(self.tr("A page for each driver, a pick list, a loading order and the carriers' bookings, for:"))
        about.setWordWrap(True)
        buttons = QDialogButtonBox(QDialogButtonBox.StandardButton.Ok | QDialogButtonBox.StandardButton.Cancel)
        buttons.accepted.connect(self.accept)
        buttons.rejected.connect(self.reject)
        column = QVBoxLayout(self)
        for widget in (about, self.days, buttons):
            column.addWidget(widget)
        self.setMinimumWidth(self.days.sizeHintForColumn(0) + 80)

    @property
    def period(self) -> int:
        return self._periods[self.days.currentRow()]
