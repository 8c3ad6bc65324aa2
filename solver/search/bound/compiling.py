"""Compiling the bound's kernels ahead of need."""

from contextlib import suppress
from pathlib import Path

from solver.search.bound.relaxation import Relaxation
from solver.search.jit import cache_folder


def is_compiled() -> bool:
    """Whether the kernels are in the cache, so that the first bound does not wait for the compiler."""
    return _marker().exists()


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
    with suppress(OSError):
        _marker().touch()


def _marker() -> Path:
    return cache_folder("bound") / "compiled"
