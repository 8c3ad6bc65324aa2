"""The map, with its filters."""

from PySide6.QtGui import QImage
from PySide6.QtWidgets import QHeaderView, QTabWidget

from gui.views.flow_map import FlowMap
from gui.views.flows import Flows, find_flows, has_map
from gui.views.frame_table import FrameTable
from gui.views.page import Page, choice, refill, refill_named, tool_row, zoom_buttons
from gui.views.pictures import picture_of
from gui.views.words import when
from solver.plan.naming import product_names, site_name
from solver.plan.plan import Plan
from solver.scenario.scenario import Scenario


class MapPage(Page):
    def __init__(self) -> None:
        super().__init__()
        self.chart, self.sites = FlowMap(), FrameTable(self.tr("Units by site"))
        self.tours, self.lists = FrameTable(self.tr("Rounds and consignments")), QTabWidget(documentMode=True)
        for widget in (self.lists, self.lists.tabBar()):
            widget.setAccessibleName(self.tr("Lists beside the map"))
        self.lists.setTabBarAutoHide(True)
        self.lists.addTab(self.sites, self.tr("Sites"))
        self.kind = choice(self.tr("Layout"), [self.tr("By coordinates"), self.tr("By echelon")])
        self.product, self.vehicle = choice(self.tr("Product"), []), choice(self.tr("Vehicle"), [])
        self.period = choice(self.tr("Period of departure"), [])
        self._wanted = (True, "", "", 0)
        self._opened_for: tuple[str, ...] = ()
        filters = (self.kind, self.product, self.vehicle, self.period)
        for box in filters:
            box.currentIndexChanged.connect(self._filter)
        self.lay_out(tool_row(*filters, None, *zoom_buttons(self.chart)), self.chart, self.lists)
        self.lists.setMinimumWidth(self.fontMetrics().height() * 19)
        for table in (self.sites, self.tours):
            table.setSelectionMode(FrameTable.SelectionMode.SingleSelection)
        self.lists.show()
        self.tours.selectionModel().selectionChanged.connect(self._follow_tours)
        self.chart.dispatch_chosen.connect(self._follow_dispatch)
        self.sites.selectionModel().selectionChanged.connect(self._follow_table)
        self.chart.chosen.connect(self._follow_map)

    def prepare(self, scenario: Scenario, plan: Plan) -> Flows:
        return find_flows(scenario, plan, *self._wanted)

    def present(self, prepared: Flows) -> None:
        from pandas import DataFrame

        scenario = prepared.scenario
        self.kind.setVisible(has_map(scenario))
        refill_named(self.product, scenario.products, product_names(scenario), self.tr("All products"))
        refill(self.vehicle, [self.tr("All vehicles"), *scenario.vehicles])
        departures = [self.tr("Leaving {0}").format(when(scenario, at)) for at in range(1, scenario.periods + 1)]
        refill(self.period, [self.tr("All periods"), *departures])
        units = {
            self.tr("Site"): [site_name(scenario, site) for site in range(len(scenario.sites))],
            self.tr("In"): prepared.received,
            self.tr("Out"): prepared.sent,
        }
        self.sites.set_frame(DataFrame(units))
        self.sites.stretch(0)
        self.chart.set_flows(prepared)
        self._list_tours(prepared)
        self._filter()

    def _list_tours(self, flows: Flows) -> None:
        from pandas import DataFrame

        scenario, tours, dispatch = flows.scenario, flows.tours, self.chart.dispatch
        columns = {self.tr("Trip"): [tour.title for tour in tours]}
        if not self._wanted[-1]:
            columns[self.tr("Leaves")] = [when(scenario, tour.period) for tour in tours]
        self.tours.set_frame(DataFrame(columns))
        self.tours.horizontalHeader().setSectionResizeMode(QHeaderView.ResizeMode.Stretch)
        self.chart.choose_dispatch(dispatch)
        self._follow_dispatch(dispatch)
        if not (scenario.makes_routes and flows.geographic):
            self.lists.removeTab(self.lists.indexOf(self.tours))
        elif self.lists.indexOf(self.tours) < 0:
            self.lists.setCurrentIndex(self.lists.insertTab(0, self.tours, self.tr("Trips")))
        if self._opened_for != scenario.sites and (day := next((tour.period for tour in tours if tour.is_round), 0)):
            self._opened_for = scenario.sites  # a week's rounds lie on top of each other, so the map opens on a day
            self.period.setCurrentIndex(self.period.currentIndex() or day)

    def _follow_tours(self) -> None:
        tours = self.chart.flows.tours if self.chart.flows else []
        self.chart.choose_dispatch(next((tours[row].dispatch for row in self.tours.chosen_rows()), -1))

    def _follow_dispatch(self, dispatch: int) -> None:
        dispatches = [tour.dispatch for tour in self.chart.flows.tours] if self.chart.flows else []
        if dispatch in dispatches:
            self.tours.choose_row(dispatches.index(dispatch))
        else:
            self.tours.clearSelection()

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
        product = self.product.currentData() or ""
        vehicle = self.vehicle.currentText() if self.vehicle.currentIndex() > 0 else ""
        wanted = (self.kind.currentIndex() == 0, product, vehicle, self.period.currentIndex())
        if wanted != self._wanted:
            self._wanted = wanted
            self.refresh()
