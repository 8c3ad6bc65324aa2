"""Names for the codes of a table on screen. Exported tables keep their columns."""

from typing import TYPE_CHECKING

from PySide6.QtCore import QCoreApplication

from solver.plan.naming import TripNames, product_names, site_names
from solver.plan.plan import Plan
from solver.scenario.scenario import Scenario

if TYPE_CHECKING:
    from pandas import DataFrame

translate = QCoreApplication.translate


def with_names(frame: "DataFrame", scenario: Scenario, keep_codes: bool = False) -> "DataFrame":
    frame = frame.copy(deep=False)
    site = next((column for column in ("Retailer", "Site", "To") if column in frame), "")
    for column, title, codes, names in (
        (site, "Name", scenario.sites, site_names(scenario)),
        ("Product", "Description", scenario.products, product_names(scenario)),
    ):
        if column in frame and title not in frame and list(codes) != names:
            named = frame[column].astype(object).map(dict(zip(codes, names, strict=True)))
            if keep_codes:
                frame.insert(list(frame).index(column) + 1, title, named.fillna("").astype("category"))
            else:
                frame[column] = named.fillna(frame[column].astype(object))
    return frame


def with_trip_names(frame: "DataFrame", scenario: Scenario, plan: Plan) -> "DataFrame":
    """The board's and the papers' name for what the table knows as Round 3."""
    keys = ["Route", "Vehicle", "Period"]
    if not scenario.makes_routes or not set(keys) <= set(frame):
        return frame
    names, frame = TripNames(scenario, plan), frame.copy(deep=False)
    routes = {(route.route, scenario.vehicles[route.vehicle]): at for at, route in enumerate(plan.routes)}
    trips = frame["Trip"] if "Trip" in frame else [0] * len(frame)
    called = [
        names.name(routes[route, vehicle], period, trip)
        for route, vehicle, period, trip in zip(*(frame[key] for key in keys), trips, strict=True)
    ]
    frame.insert(0, translate("Views", "On the board"), called)
    return frame
