"""The mixed integer program, and the only code that touches a MIP library."""

from solver.model.exact import Outcome, solve_exact

__all__ = ["Outcome", "solve_exact"]
