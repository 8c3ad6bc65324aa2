"""What the morning's export and replan have changed, order by order."""

from collections import Counter

from PySide6.QtCore import QTimer
from PySide6.QtWidgets import QHeaderView, QVBoxLayout, QWidget

from gui.document import HeldPlan
from gui.editors.preview import Preview
from gui.views.words import money, number, units_words, when
from gui.widgets import Label
from solver.analysis.morning import AGAIN, CHANGED, GONE, MOVED, NEW, Order, order_changes
from solver.analysis.rolling import Rolled
from solver.plan.plan import Plan
from solver.scenario.scenario import Scenario


class ChangesPage(QWidget):
    def __init__(self) -> None:
        super().__init__()
        self.title = self.tr("This morning")
        self.heading, self.summary = Label(scale=1.35), Label(wrap=True)
        self.table = Preview(self.tr("What changed"))
        self._fit_rows = QTimer(self, singleShot=True, interval=0)
        self._fit_rows.timeout.connect(self.table.resizeRowsToContents)
        self.table.setWordWrap(True)
        self.table.horizontalHeader().sectionResized.connect(lambda: self._fit_rows.start())
        layout = QVBoxLayout(self)
        layout.setContentsMargins(12, 10, 12, 4)
        for widget in (self.heading, self.summary, self.table):
            layout.addWidget(widget)

    def compare(self, before: Rolled, now: HeldPlan) -> None:
        scenario, changes = now.scenario, order_changes(before, now.scenario, now.plan)
        words = {GONE: self.tr("gone"), CHANGED: self.tr("changed"), AGAIN: self.tr("owed again")}
        words |= {MOVED: self.tr("moved"), NEW: self.tr("new")}
        counts = Counter(change.kind for change in changes)
        tally = ", ".join(f"{number(counts[kind])} {word}" for kind, word in words.items() if counts[kind])
        costs = self.tr("From today on, the plan costs {0}. What was left of the old one cost {1}.")
        sums = (self._cost(plan, scenario.currency) for plan in (now.plan, before.plan))
        self.heading.setText(self.tr("What changed on {}").format(when(scenario, 1)))
        self.summary.setText(
            (self.tr("Orders: {}.").format(tally) if changes else self.tr("Every order keeps its day and vehicle."))
            + f" {costs.format(*sums)}"
        )
        rows = [
            [words[kind], label, order.customer, *(self._in_words(scenario, each) for each in (is_now, was))]
            for kind, label, was, is_now in changes
            if (order := is_now or was)
        ]
        headers = [self.tr("Change"), self.tr("Order"), self.tr("Customer"), self.tr("Now"), self.tr("Before")]
        self.table.show_rows(headers, rows)
        for column in (3, 4):
            self.table.horizontalHeader().setSectionResizeMode(column, QHeaderView.ResizeMode.Stretch)
        self._fit_rows.start()

    def forget(self) -> None:
        self.heading.setText(self.tr("What changed"))
        self.summary.setText(self.tr("After Plan > Next Morning, this page lists the orders that came, went or moved."))
        self.table.show_rows([], [])

    def _cost(self, plan: Plan, currency: str) -> str:
        """A late order's penalty may dwarf the transport, and nobody pays it."""
        penalties = plan.costs.penalties
        cost = money(plan.cost - penalties, currency)
        return self.tr("{0}, plus {1} of penalties").format(cost, money(penalties, currency)) if penalties else cost

    def _in_words(self, scenario: Scenario, order: Order | None) -> str:
        if order is None:
            return ""
        ways = [self.tr("{0} by {1}").format(when(scenario, day), vehicle) for day, vehicle in sorted(order.deliveries)]
        unplanned = self.tr("not planned")
        due = sorted({day for _, day in order.lines})
        units = units_words(order.units)
        if due != sorted({day for day, _ in order.deliveries}):
            units = self.tr("{0}, due {1}").format(units, ", ".join(when(scenario, day) for day in due))
        return f"{units}: {', '.join(ways) or unplanned}"
