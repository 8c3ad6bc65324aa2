"""The plan's tables, as they are exported, with names beside the codes."""

from typing import TYPE_CHECKING

from PySide6.QtGui import QImage

from gui.views.frame_table import FrameTable
from gui.views.named_rows import with_names, with_trip_names
from gui.views.page import Page, choice, search_box, tool_row
from gui.views.pictures import picture_of
from gui.views.words import number
from gui.widgets import Label
from solver.plan.plan import Plan
from solver.scenario.scenario import Scenario

if TYPE_CHECKING:
    from pandas import DataFrame


def plan_table(scenario: Scenario, plan: Plan, name: str) -> "DataFrame":
    from solver.plan import reports, route_tables, sheets  # they bring pandas, which would slow start-up

    makers = {
        "Dispatches": reports.dispatch_table,
        "Stops": reports.stop_table,
        "Orders": reports.order_service,
        "Stock": reports.stock_table,
        "Calls": route_tables.call_table,
        "Consignments": route_tables.consignment_table,
    }
    if name in makers:
        frame = makers[name](scenario, plan)
    else:
        flat = sheets.plan_sheets(scenario, plan, details=False)
        frame = flat.get(name, flat["Shipments"].iloc[:0])
    if "Order" in frame and not any(scenario.order_labels):
        frame = frame.drop(columns="Order")
    return with_trip_names(with_names(frame, scenario, keep_codes=True), scenario, plan)


class TablesPage(Page):
    def __init__(self) -> None:
        super().__init__()
        self._titles = {
            "Dispatches": self.tr("Dispatches"),
            "Stops": self.tr("Stops"),
            "Shipments": self.tr("Shipments"),
            "Loads": self.tr("Loads of single vehicles"),
            "Orders": self.tr("Orders"),
            "Stock": self.tr("Stock"),
            "Unmet": self.tr("Unmet orders"),
            "Calls": self.tr("Timetables of rounds"),
            "Consignments": self.tr("Consignments"),
        }
        self._wanted, self._total, self._pooled = "Dispatches", 0, False
        self.which = choice(self.tr("Table"), list(self._titles.values()))
        self.search = search_box(self.tr("Find a name or date"))
        self.count = Label()
        self.table = FrameTable(self.tr("The plan's table"))
        self.lay_out(tool_row(self.which, self.search, None, self.count), self.table)
        self.which.currentIndexChanged.connect(self._choose)
        self.search.textChanged.connect(self._search)

    def prepare(self, scenario: Scenario, plan: Plan) -> tuple["DataFrame", bool]:
        return plan_table(scenario, plan, self._wanted), scenario.pooled

    def present(self, prepared: tuple["DataFrame", bool]) -> None:
        frame, self._pooled = prepared
        self._total = len(frame)
        self.table.set_frame(frame)
        self._count()

    def picture(self) -> QImage:
        return picture_of(self.table)

    def _choose(self, index: int) -> None:
        self._wanted = list(self._titles)[index]
        self.refresh()

    def _search(self, text: str) -> None:
        self.table.frame_model.search(text)
        self._count()

    def _count(self) -> None:
        shown, total = number(self.table.frame_model.rowCount()), number(self._total)
        words = (
            self.tr("Rows: {0}").format(total) if shown == total else self.tr("Rows: {0} of {1}").format(shown, total)
        )
        no_loads = self._pooled and self._wanted == "Loads"
        self.count.setText(self.tr("Pooled loading does not split goods between vehicles") if no_loads else words)
