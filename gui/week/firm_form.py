"""What no file says: where the depot is, and what the vans hold and cost."""

from datetime import date, time
from itertools import pairwise

from PySide6.QtCore import QDate, QLocale, QTime, Signal
from PySide6.QtWidgets import (
    QDateEdit,
    QFormLayout,
    QGridLayout,
    QHBoxLayout,
    QLineEdit,
    QPushButton,
    QSpinBox,
    QTimeEdit,
    QVBoxLayout,
    QWidget,
)

from gui.editors.amount_box import AmountBox
from gui.week.small_vans import Needs
from gui.widgets import Label
from solver.analysis import starting
from solver.analysis.starting import Firm, Vans
from solver.scenario.names import name_key
from solver.scenario.numerals import plain_number
from solver.scenario.tables import Tables

MOST_KINDS = 5


class VansRow:
    def __init__(self, vans: Vans) -> None:
        self.name, self.count = QLineEdit(), QSpinBox(minimum=0, maximum=999)
        self.room, self.payload, self.trip_cost, self.km_cost = (AmountBox() for _ in range(4))
        self.amounts = (self.room, self.payload, self.trip_cost, self.km_cost)
        self.widgets = (self.name, self.count, *self.amounts)
        self.show(vans)

    def show(self, vans: Vans) -> None:
        self.name.setText(vans.name)
        self.count.setValue(vans.count)
        for box, value in zip(self.amounts, (vans.room, vans.payload, vans.trip_cost, vans.km_cost), strict=True):
            box.setValue(value)

    def vans(self) -> Vans:
        return Vans(self.name.text().strip(), self.count.value(), *(plain_number(box.value()) for box in self.amounts))


class FirmForm(QWidget):
    changed = Signal()

    def __init__(self) -> None:
        super().__init__()
        self.town = QLineEdit(placeholderText=self.tr("The town, or the nearest one"))
        self.postcode, self.name = (QLineEdit(placeholderText=self.tr("Optional")) for _ in range(2))
        self.currency = QLineEdit(QLocale().currencySymbol(QLocale.CurrencySymbolFormat.CurrencyIsoCode))
        self.first_day, self.opens = QDateEdit(), QTimeEdit(QTime(Firm.opens.hour, 0))
        self.first_day.setCalendarPopup(True)
        self.first_day.setDisplayFormat("ddd d MMM yyyy")
        self.hours, self.stop_minutes = AmountBox(Firm.hours, 0.5, 24), AmountBox(Firm.stop_minutes, 0, 600)
        self.speed, self.days_early = AmountBox(Firm.speed, 1, 200), QSpinBox(maximum=30)
        self.rows: list[VansRow] = []
        self._needs = Needs(starting.blank_start())
        self.more = QPushButton(self.tr("Add Another Kind"), autoDefault=False)
        self._proposed, self._measure, self._is_dated, self._taken = Vans(), starting.PALLETS, False, set[str]()
        titles = (self.tr("Kind"), self.tr("How many"), "", self.tr("Payload"), self.tr("Cost a day"))
        self._titles = [Label(title) for title in (*titles, self.tr("Cost a km"))]
        self._grid, self._units = QGridLayout(), Label(quiet=True, wrap=True)
        self._lay_out()
        self.add_kind(self._proposed)
        self.town.textChanged.connect(self.changed)
        self.more.clicked.connect(lambda: self.add_kind(Vans(self.tr("Van {}").format("ABCDE"[len(self.rows)]), 1)))

    def _lay_out(self) -> None:
        depot, day, top = QFormLayout(), QFormLayout(), QHBoxLayout()
        depot.addRow(Label(self.tr("The depot"), scale=1.1))
        depot.addRow(self.tr("&Town"), self.town)
        depot.addRow(self.tr("P&ostcode"), self.postcode)
        depot.addRow(self.tr("&Firm's name"), self.name)
        depot.addRow(self.tr("C&urrency"), self.currency)
        depot.addRow(self.tr("First &day to plan"), self.first_day)
        day.addRow(Label(self.tr("A driver's day"), scale=1.1))
        day.addRow(self.tr("&Leaves no earlier than"), self.opens)
        day.addRow(self.tr("&Hours, at most"), self.hours)
        day.addRow(self.tr("&Minutes at each customer"), self.stop_minutes)
        day.addRow(self.tr("Average &speed, km/h"), self.speed)
        day.addRow(self.tr("Days that an order may come &early"), self.days_early)
        top.addLayout(depot, 1)
        top.addSpacing(24)
        top.addLayout(day)
        for column, title in enumerate(self._titles):
            self._grid.addWidget(title, 0, column)
        foot = QHBoxLayout()
        foot.addWidget(self._units, 1)
        foot.addWidget(self.more)
        layout = QVBoxLayout(self)
        layout.setContentsMargins(0, 0, 0, 0)
        layout.addLayout(top)
        layout.addSpacing(8)
        layout.addWidget(Label(self.tr("The vans"), scale=1.1))
        layout.addLayout(self._grid)
        layout.addLayout(foot)

    def add_kind(self, vans: Vans) -> None:
        self.rows.append(row := VansRow(vans))
        for column, widget in enumerate(row.widgets):
            self._grid.addWidget(widget, len(self.rows), column)
            widget.setAccessibleName(self._titles[column].text() or self.tr("Room"))
        for signal in (row.name.textChanged, row.count.valueChanged, row.room.valueChanged, row.payload.valueChanged):
            signal.connect(self.changed)
        for one, other in pairwise([self.days_early, *(box for each in self.rows for box in each.widgets), self.more]):
            self.setTabOrder(one, other)
        self.more.setEnabled(len(self.rows) < MOST_KINDS)
        self.changed.emit()

    def propose(self, tables: Tables, today: date, currency: str) -> None:
        """Defaults that suit the firm's files. What the planner has typed stays."""
        if currency and not self.currency.isModified():
            self.currency.setText(currency)
        self._needs = Needs(tables)
        if self.rows[0].vans() == self._proposed:
            self._proposed = starting.usual_vans(tables)
            self.rows[0].show(self._proposed)
        self._measure, self._taken = (
            starting.room_measure(tables),
            set(map(name_key, tables["Vehicles"].values("Vehicle"))),
        )
        rooms = {starting.PALLETS: self.tr("Pallets"), starting.VOLUME: self.tr("Volume")}
        self._titles[2].setText(rooms.get(self._measure, self.tr("Units")))
        self._units.setText(
            self.tr(
                "These are guesses: put in your own. Volume and payload are in the product list's units; 0 is no limit."
            )
        )
        day = starting.first_day(tables, today)
        self._is_dated = day is not None
        self.first_day.setEnabled(self._is_dated)
        if day:
            self.first_day.setDate(QDate(day.year, day.month, day.day))
        self.changed.emit()

    def objection(self) -> str:
        kinds = self.firm().vans
        names = [name_key(vans.name) for vans in kinds]
        if not self.town.text().strip():
            return self.tr("Type the depot's town.")
        if not kinds and not self._taken:
            return self.tr("Give at least one van, or go back and choose a carrier's tariff.")
        if not all(names) or len({*names, *self._taken}) < len(names) + len(self._taken):
            return self.tr("Give each kind of van a name of its own.")
        if not all(vans.room or vans.payload for vans in kinds):
            return self.tr("Give each kind of van its room or its payload.")
        return next(filter(None, map(self._needs.objection, kinds)), "")

    def warning(self) -> str:
        return self._needs.warning(self.firm().vans)

    def firm(self) -> Firm:
        day, opens = self.first_day.date(), self.opens.time()
        return Firm(
            town=self.town.text().strip(),
            vans=[row.vans() for row in self.rows if row.count.value()],
            name=self.name.text().strip(),
            postcode=self.postcode.text().strip(),
            first_day=date(day.year(), day.month(), day.day()) if self._is_dated else None,
            opens=time(opens.hour(), opens.minute()),
            hours=plain_number(self.hours.value()),
            stop_minutes=plain_number(self.stop_minutes.value()),
            speed=plain_number(self.speed.value()),
            days_early=self.days_early.value(),
            currency=self.currency.text().strip(),
        )
