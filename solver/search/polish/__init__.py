"""CBC inside the search: parts of a plan solved afresh, and small scenarios solved whole."""

from solver.search.polish.polisher import Polisher
from solver.search.polish.proof import is_small, prove

__all__ = ["Polisher", "is_small", "prove"]
