"""A lower bound on the cost of every plan, by Lagrangian relaxation. docs/bound.md gives the argument."""

from solver.search.bound.bounder import Bounder
from solver.search.bound.compiling import is_compiled, warm_up

__all__ = ["Bounder", "is_compiled", "warm_up"]
