"""The smallest scenario that takes every kernel through its paces, so that it is compiled or loaded."""

from solver.scenario.check import build
from solver.scenario.scenario import Scenario
from solver.scenario.tables import make_tables


def one_box() -> Scenario:
    tables = make_tables(
        {
            "Products": [{"Product": "Box"}],
            "Sites": [{"Site": "Plant", "Type": "factory"}, {"Site": "Shop", "Type": "retailer"}],
            "Vehicles": [{"Vehicle": "Van", "Volume capacity": 2}],
            "Routes": [{"Route": "Direct", "Stops": "Plant > Shop", "Vehicle": "Van", "Trip cost": 1}],
            "Supply": [{"Factory": "Plant", "Product": "Box", "Capacity": 1}],
            "Demand": [{"Retailer": "Shop", "Product": "Box", "Period": 1, "Quantity": 1}],
        }
    )
    return build(tables)[0]
