"""A planner at the analysis pages, with a scenario small enough to solve by hand."""

from gui.analysis import Analysis
from solver.model import solve_exact
from solver.search.options import Options
from tests.scenarios import hand_tables, order, route, row

# Every run ends as soon as its optimum is proven. The first may have to wait for the search to be compiled.
SECONDS, PATIENCE_MS = 120, 280_000


def two_shops(capacity=None, **settings):
    """One truck takes both of North's orders, the second a period early, and one goes to South: 104 + 100."""
    places = {"Plant": (45, 4), "North": (46, 4), "South": (46, 4.01)}
    return hand_tables(
        {"Periods": 3, "Early window": 1, "Early penalty": 1, "Loading": "pooled"} | row(**settings),
        sites=[row(site=site, latitude=north, longitude=east) for site, (north, east) in places.items()],
        routes=[route(f"Plant > {shop}", 100) | {"Route": shop} for shop in ("North", "South")],
        supply=[row(factory="Plant", product="Crate", capacity=capacity)],
        demand=[order(4, 1, "North"), order(4, 2, "North"), order(2, 2, "South")],
    )


class Analyst:
    def __init__(self, planner):
        self.planner, self.window, self.document = planner, planner.window, planner.document
        self.pages = self.window.findChild(Analysis)
        self.chart = self.window.plan_pages.schedule.chart
        self.window.solver.settings = Options(SECONDS, workers=1, method="exact")
        for page in self.pages.pages:
            page.seconds.setValue(SECONDS)

    def load(self, tables=None, solved=True):
        self.planner.load(tables or two_shops())
        if solved:
            self.document.set_plan(
                self.document.tables, self.document.scenario, solve_exact(self.document.scenario).plan
            )
            self.window.show_page(self.window.plan_page)

    def wait(self):
        def idle():
            return self.document.is_checked and not self.window.jobs.busy and not self.window.solver.running

        self.planner.qtbot.waitUntil(idle, timeout=PATIENCE_MS)

    def click(self, button):
        assert button.isEnabled() and button.isVisible()
        button.click()
        self.wait()

    def ask(self, page):
        self.window.show_page(page)
        self.click(page.run_button)
        return page

    def select(self, route):
        """Its first dispatch, on the Gantt chart."""
        rows = self.chart.content.rows
        index = next(index for index, each in enumerate(rows) if each.label == route)
        self.chart.select(index, rows[index].first)

    def trips(self):
        services = self.document.plan.routes
        return [
            (services[service].route, period, trips)
            for service, period, trips in self.document.plan.dispatches.tolist()
        ]

    def undo(self):
        self.planner.menus.undo.trigger()
        self.wait()


def column(table, name):
    model = table.frame_model
    return [model.value(place, model.names.index(name)) for place in range(model.rowCount())]
