"""CBC inside the search: parts of a plan solved afresh, and small scenarios solved whole."""

from solver.search.polish.patterns import for_patterns, plan_by_patterns
from solver.search.polish.polisher import Polisher
from solver.search.polish.proof import is_small, prove

__all__ = ["Polisher", "for_patterns", "is_small", "plan_by_patterns", "prove"]
