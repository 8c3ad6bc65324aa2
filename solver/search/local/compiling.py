"""Compiling the search's kernels ahead of need."""

from solver.search.jit import is_cached, mark_cached
from solver.search.local.network import lay_out
from solver.search.local.searcher import Searcher
from solver.search.one_box import one_box


def is_compiled() -> bool:
    return is_cached("kernels")


def warm_up() -> None:
    """Compile every kernel, or load it from the cache, by planning one box."""
    searcher = Searcher(lay_out(one_box()), 0)
    searcher.construct()
    searcher.anneal(1, 0)
    searcher.plan()
    mark_cached("kernels")
