"""The map, with its filters."""

from PySide6.QtGui import QImage

from gui.views.flow_map import FlowMap
from gui.views.flows import Flows, find_flows, has_map
from gui.views.page import Page, choice, refill, tool_row, zoom_buttons
from gui.views.pictures import picture_of
from gui.views.words import when
from solver.plan.plan import Plan
from solver.scenario.scenario import Scenario


class MapPage(Page):
    def __init__(self) -> None:
        super().__init__()
        self.chart = FlowMap()
        self.kind = choice(self.tr("Layout"), [self.tr("By coordinates"), self.tr("By echelon")])
        self.product = choice(self.tr("Product"), [])
        self.period = choice(self.tr("Period of departure"), [])
        self._wanted = (True, "", 0)
        for box in (self.kind, self.product, self.period):
            box.currentIndexChanged.connect(self._filter)
        self.lay_out(tool_row(self.kind, self.product, self.period, None, *zoom_buttons(self.chart)), self.chart)

    def prepare(self, scenario: Scenario, plan: Plan) -> Flows:
        geographic, name, period = self._wanted
        product = scenario.products.index(name) if name in scenario.products else -1
        return find_flows(scenario, plan, geographic, product, period)

    def present(self, prepared: Flows) -> None:
        scenario = prepared.scenario
        self.kind.setVisible(has_map(scenario))
        refill(self.product, [self.tr("All products"), *scenario.products])
        departures = [self.tr("Leaving {0}").format(when(scenario, at)) for at in range(1, scenario.periods + 1)]
        refill(self.period, [self.tr("All periods"), *departures])
        self.chart.set_flows(prepared)
        self._filter()

    def picture(self) -> QImage:
        return picture_of(self.chart)

    def _filter(self) -> None:
        product = self.product.currentText() if self.product.currentIndex() > 0 else ""
        wanted = (self.kind.currentIndex() == 0, product, self.period.currentIndex())
        if wanted != self._wanted:
            self._wanted = wanted
            self.refresh()
