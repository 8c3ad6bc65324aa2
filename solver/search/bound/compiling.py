"""Compiling the bound's kernels ahead of need."""

from solver.search.bound.relaxation import Relaxation
from solver.search.jit import is_cached, mark_cached
from solver.search.one_box import one_box


def is_compiled() -> bool:
    """Whether the kernels are in the cache, so that the first bound does not wait for the compiler."""
    return is_cached("bound")


def warm_up() -> None:
    """Compile every kernel, or load it from the cache."""
    Relaxation(one_box()).step(0.01)
    mark_cached("bound")
