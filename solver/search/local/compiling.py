"""Compiling the search's kernels ahead of need."""

import numpy as np

from solver.search.jit import is_cached, mark_cached
from solver.search.local.instance import lay_out
from solver.search.local.searcher import Searcher
from solver.search.one_box import one_box


def is_compiled() -> bool:
    return is_cached("kernels")


def warm_up() -> None:
    """Compile every kernel, or load it from the cache, by planning one box."""
    searcher = Searcher(lay_out(one_box()), 0)
    searcher.construct()
    searcher.anneal(1, 0)
    searcher.resize(np.zeros(0, np.int64), np.zeros(0), 0.0)
    searcher.plan()
    mark_cached("kernels")
