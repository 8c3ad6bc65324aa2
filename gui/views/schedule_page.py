"""The Gantt chart, with its filters and the selected dispatch's load."""

from PySide6.QtGui import QImage

from gui.views.gantt import Gantt
from gui.views.gantt_rows import Grouping, Schedule, gantt_rows, make_schedule
from gui.views.load_details import LoadDetails
from gui.views.page import Page, choice, refill, search_box, tool_row, zoom_buttons
from gui.views.rows import Rows
from gui.views.words import when
from solver.plan.plan import Plan
from solver.scenario.scenario import Scenario


class SchedulePage(Page):
    def __init__(self) -> None:
        super().__init__()
        self.chart, self.details = Gantt(), LoadDetails()
        groupings = [self.tr("By route"), self.tr("By vehicle"), self.tr("By destination")]
        self.grouping = choice(self.tr("Group the rows"), groupings)
        self.vehicle = choice(self.tr("Vehicle"), [])
        self.period = choice(self.tr("Period of departure"), [])
        self.search = search_box(self.tr("Find a route, site or product"))
        self._wanted = (Grouping.ROUTE, "", "", 0)
        self.lay_out(
            tool_row(self.grouping, self.vehicle, self.period, self.search, None, *zoom_buttons(self.chart)),
            self.chart,
            self.details,
        )
        for box in (self.grouping, self.vehicle, self.period):
            box.currentIndexChanged.connect(self._filter)
        self.search.textChanged.connect(self._filter)
        self.details.follow(self.chart, self._show_details)

    def prepare(self, scenario: Scenario, plan: Plan) -> tuple[Schedule, Rows]:
        schedule = make_schedule(scenario, plan)
        return schedule, gantt_rows(schedule, *self._wanted)

    def present(self, prepared: tuple[Schedule, Rows]) -> None:
        schedule, rows = prepared
        refill(self.vehicle, [self.tr("All vehicles"), *schedule.scenario.vehicles])
        scenario = schedule.scenario
        departures = [self.tr("Leaving {0}").format(when(scenario, at)) for at in range(1, scenario.periods + 1)]
        refill(self.period, [self.tr("All periods"), *departures])
        sends = len(schedule.plan.dispatches)
        self.chart.empty_text = self.tr("No dispatch matches.") if sends else self.tr("This plan sends no vehicles.")
        self.chart.set_schedule(schedule, rows)
        self.chart.fit_period(self._wanted[-1])
        self._filter()

    def picture(self) -> QImage:
        return self.chart.picture()

    def _filter(self) -> None:
        vehicle = self.vehicle.currentText() if self.vehicle.currentIndex() > 0 else ""
        wanted = (Grouping(self.grouping.currentIndex()), vehicle, self.search.text(), self.period.currentIndex())
        if wanted != self._wanted:
            self._wanted = wanted
            self.refresh()

    def _show_details(self) -> None:
        if self.chart.subject >= 0:
            self.details.show_dispatch(self.chart.schedule, self.chart.subject)
        self.details.setVisible(self.chart.subject >= 0)
