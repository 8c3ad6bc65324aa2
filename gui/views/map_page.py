"""The map, with its filters."""

from PySide6.QtGui import QImage

from gui.views.flow_map import FlowMap
from gui.views.flows import Flows, find_flows, has_map
from gui.views.frame_table import FrameTable
from gui.views.page import Page, choice, refill, tool_row, zoom_buttons
from gui.views.pictures import picture_of
from gui.views.words import when
from solver.plan.plan import Plan
from solver.scenario.scenario import Scenario


class MapPage(Page):
    def __init__(self) -> None:
        super().__init__()
        self.chart, self.sites = FlowMap(), FrameTable(self.tr("Units by site"))
        self.kind = choice(self.tr("Layout"), [self.tr("By coordinates"), self.tr("By echelon")])
        self.product, self.vehicle = choice(self.tr("Product"), []), choice(self.tr("Vehicle"), [])
        self.period = choice(self.tr("Period of departure"), [])
        self._wanted = (True, "", "", 0)
        filters = (self.kind, self.product, self.vehicle, self.period)
        for box in filters:
            box.currentIndexChanged.connect(self._filter)
        self.lay_out(tool_row(*filters, None, *zoom_buttons(self.chart)), self.chart, self.sites)
        self.sites.setMinimumWidth(self.fontMetrics().height() * 18)
        self.sites.setSelectionMode(FrameTable.SelectionMode.SingleSelection)
        self.sites.show()
        self.sites.selectionModel().selectionChanged.connect(self._follow_table)
        self.chart.chosen.connect(self._follow_map)

    def prepare(self, scenario: Scenario, plan: Plan) -> Flows:
        return find_flows(scenario, plan, *self._wanted)

    def present(self, prepared: Flows) -> None:
        from pandas import DataFrame

        scenario = prepared.scenario
        self.kind.setVisible(has_map(scenario))
        refill(self.product, [self.tr("All products"), *scenario.products])
        refill(self.vehicle, [self.tr("All vehicles"), *scenario.vehicles])
        departures = [self.tr("Leaving {0}").format(when(scenario, at)) for at in range(1, scenario.periods + 1)]
        refill(self.period, [self.tr("All periods"), *departures])
        units = {self.tr("Site"): scenario.sites, self.tr("In"): prepared.received, self.tr("Out"): prepared.sent}
        self.sites.set_frame(DataFrame(units))
        self.sites.stretch(0)
        self.chart.set_flows(prepared)
        self._filter()

    def picture(self) -> QImage:
        return picture_of(self.chart)

    def _follow_table(self) -> None:
        site = next(iter(self.sites.chosen_rows()), -1)
        if site != self.chart.site:
            self.chart.choose(site)

    def _follow_map(self, site: int) -> None:
        if site < 0:
            self.sites.clearSelection()
        else:
            self.sites.choose_row(site)

    def _filter(self) -> None:
        product, vehicle = (box.currentText() if box.currentIndex() > 0 else "" for box in (self.product, self.vehicle))
        wanted = (self.kind.currentIndex() == 0, product, vehicle, self.period.currentIndex())
        if wanted != self._wanted:
            self._wanted = wanted
            self.refresh()
