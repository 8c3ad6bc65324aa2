"""The view by retailer, with its filters and the selected order's deliveries."""

from PySide6.QtGui import QImage

from gui.views.details import Details
from gui.views.order_chart import OrderChart
from gui.views.order_rows import Deliveries, Status, find_deliveries, order_rows
from gui.views.page import Page, choice, search_box, tool_row, zoom_buttons
from gui.views.rows import Rows
from gui.views.words import number, when, window_in_words
from gui.widgets import tooltip
from solver.plan.naming import TripNames, site_name
from solver.plan.plan import Plan
from solver.scenario.scenario import Scenario

_AMISS = (Status.EARLY, Status.LATE, Status.UNMET)
_FILTERS = (tuple(Status), None, _AMISS, *((status,) for status in _AMISS))
MOST_ROWS_UNFOLDED = 30


class OrdersPage(Page):
    def __init__(self) -> None:
        super().__init__()
        self.chart, self.details = OrderChart(), Details(self.tr("The order's deliveries"))
        filters = [self.tr("All orders"), self.tr("Outside the window"), self.tr("Not on the due day")]
        filters += [self.tr("Early"), self.tr("Late"), self.tr("Unmet")]
        self.status = choice(self.tr("Orders to show"), filters)
        self.status.setToolTip(tooltip(window_in_words()))
        self.search = search_box(self.tr("Find a retailer, product or order"))
        self._wanted: tuple[tuple[Status, ...] | None, str] = (_FILTERS[0], "")
        self._folded_for: object = None
        self.lay_out(tool_row(self.status, self.search, None, *zoom_buttons(self.chart)), self.chart, self.details)
        self.status.currentIndexChanged.connect(self._filter)
        self.search.textChanged.connect(self._filter)
        self.details.follow(self.chart, self._show_details)

    def prepare(self, scenario: Scenario, plan: Plan) -> tuple[Deliveries, Rows, object]:
        wanted, deliveries = self._wanted, find_deliveries(scenario, plan)
        return deliveries, order_rows(deliveries, *wanted), (wanted, scenario.sites)

    def present(self, prepared: tuple[Deliveries, Rows, object]) -> None:
        self.chart.deliveries, rows, asked = prepared
        if asked != self._folded_for:
            # A long list opens as one line for each retailer, and the first shows what lies beneath.
            headings = [row.label for row in rows.rows if not row.lanes]
            self._folded_for = asked
            self.chart.folded = set(headings[1:] if len(rows.rows) > MOST_ROWS_UNFOLDED else ())
        any_orders = len(rows.scenario.order_lines)
        self.chart.empty_text = self.tr("No order matches.") if any_orders else self.tr("There are no orders.")
        self.chart.set_content(rows)

    def picture(self) -> QImage:
        return self.chart.picture()

    def _filter(self) -> None:
        self._wanted = (_FILTERS[self.status.currentIndex()], self.search.text())
        self.refresh()

    def _show_details(self) -> None:
        line, details = self.chart.subject, self.details
        details.setVisible(line >= 0)
        if line < 0:
            return
        deliveries, scenario = self.chart.deliveries, self.chart.deliveries.scenario
        details.title.setText(site_name(scenario, scenario.order_lines["retailer"][line]))
        details.facts.setText("\n".join(self.chart.facts(line)))
        details.tree.clear()
        names = TripNames(scenario, deliveries.plan)
        for part in deliveries.parts(line):
            route, period = deliveries.plan.shipments[["service", "period"]][deliveries.shipment[part]].tolist()
            arrives = when(scenario, deliveries.arrives[part])
            delivery = details.add_line(None, arrives, number(deliveries.quantity[part]))
            details.add_line(delivery, names.title(route, period)).setFirstColumnSpanned(True)
            delivery.setExpanded(True)
