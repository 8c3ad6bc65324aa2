from datetime import date

import pytest

from gui.views import PlanPages
from solver.plan.audit import audit
from solver.plan.costing import make_plan
from solver.scenario.check import build
from tests.scenarios import hand_tables, order, route, row


@pytest.fixture
def case():
    """Two overlapping truck dispatches fill a depot. A van serves two shops: on time, early, late and not at all."""
    settings = {"Start date": date(2027, 3, 1), "Periods": 6, "Early window": 1, "Late window": 1, "Unmet penalty": 50}
    places = {"Plant": (45, 4), "Depot": (46, 4), "North": (47, 4), "<b South": (46, 5)}
    south = "<b South"
    tables = hand_tables(
        settings | {"Loading": "pooled", "Currency": "EUR"},
        sites=[
            row(site=name, latitude=north, longitude=east, storage_capacity=40 if name == "Depot" else None)
            for name, (north, east) in places.items()
        ],
        vehicles=[row(vehicle="Truck", volume_capacity=10), row(vehicle="Van", volume_capacity=8)],
        routes=[
            route("Plant > Depot", 100, transit=1) | {"Route": "Trunk"},
            route(f"Depot > North > {south}", 30, "Van", transit="0 > 1") | {"Route": "Round"},
        ],
        demand=[order(4, 3, "North"), order(3, 6, "North"), order(2, 3, south), order(1, 5, south)],
    )
    scenario = build(tables)[0]
    trunk, tour = ([each.route for each in scenario.services].index(name) for name in ("Trunk", "Round"))
    plan = make_plan(
        scenario,
        [(trunk, 1, 2), (trunk, 2, 1), (tour, 3, 1), (tour, 5, 1)],
        [
            (trunk, 1, 0, 1, 0, 15),
            (trunk, 2, 0, 1, 0, 5),
            (tour, 3, 0, 1, 0, 4),
            (tour, 3, 0, 2, 0, 2),
            (tour, 5, 0, 1, 0, 3),
        ],
        unmet=[(scenario.sites.index(south), 0, 5, 1)],
    )
    assert audit(scenario, plan) == []
    return scenario, plan


@pytest.fixture
def pages(qtbot, case):
    pages = PlanPages()
    qtbot.addWidget(pages)
    pages.resize(1100, 560)
    pages.show()
    pages.show_plan(*case)
    return pages
