"""Compiling the search's kernels ahead of need."""

from solver.search.jit import is_cached, mark_cached
from solver.search.local.network import lay_out
from solver.search.local.searcher import Searcher


def is_compiled() -> bool:
    return is_cached("kernels")


def warm_up() -> None:
    """Compile every kernel, or load it from the cache, by planning one box."""
    # Imported here, as a worker that finds the kernels compiled never needs them.
    from solver.scenario.check import build
    from solver.scenario.tables import make_tables

    tables = make_tables(
        {
            "Products": [{"Product": "Box"}],
            "Sites": [{"Site": "Plant", "Type": "factory"}, {"Site": "Shop", "Type": "retailer"}],
            "Vehicles": [{"Vehicle": "Van", "Volume capacity": 1}],
            "Routes": [{"Route": "Direct", "Stops": "Plant > Shop", "Vehicle": "Van"}],
            "Supply": [{"Factory": "Plant", "Product": "Box"}],
            "Demand": [{"Retailer": "Shop", "Product": "Box", "Period": 1, "Quantity": 1}],
        }
    )
    searcher = Searcher(lay_out(build(tables)[0]), 0)
    searcher.construct()
    searcher.anneal(1, 0)
    searcher.plan()
    mark_cached("kernels")
