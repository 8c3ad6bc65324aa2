"""Compiling the bound's kernels ahead of need."""

from solver.search.bound.relaxation import Relaxation
from solver.search.jit import is_cached, mark_cached


def is_compiled() -> bool:
    """Whether the kernels are in the cache, so that the first bound does not wait for the compiler."""
    return is_cached("bound")


def warm_up() -> None:
    """Compile every kernel, or load it from the cache."""
    # Imported here, as a worker that finds the kernels compiled never needs them.
    from solver.scenario.check import build
    from solver.scenario.tables import make_tables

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
    Relaxation(build(tables)[0]).step(0.01)
    mark_cached("bound")
