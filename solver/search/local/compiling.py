"""Compiling the search's kernels ahead of need."""

from contextlib import suppress
from pathlib import Path

from solver.scenario.check import build
from solver.scenario.tables import make_tables
from solver.search.jit import cache_folder
from solver.search.local.network import lay_out
from solver.search.local.searcher import Searcher


def is_compiled() -> bool:
    return _marker().exists()


def warm_up() -> None:
    """Compile every kernel, or load it from the cache, by planning one box."""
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
    with suppress(OSError):
        _marker().touch()


def _marker() -> Path:
    return cache_folder("kernels") / "compiled"
