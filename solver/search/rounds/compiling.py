"""Compiling the kernels for deliveries ahead of need."""

import numpy as np

from solver.search.jit import mark_cached
from solver.search.one_box import one_box
from solver.search.rounds.deliveries import DeliverySearcher
from solver.search.rounds.layout import lay_out


def warm_up_rounds() -> None:
    """Compile every kernel, or load it from the cache, by delivering one box."""
    searcher = DeliverySearcher(lay_out(one_box()), np.random.default_rng(0))
    searcher.restore()
    searcher.anneal(1, 0.0, 1.0)
    searcher.follow_prices()
    mark_cached("round_kernels")
