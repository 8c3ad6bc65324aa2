"""Freightplan's public interface, described in docs/commands.md. All else is private, and may change.

>>> scenario = freightplan.read("week 9.xlsx")
>>> plan = freightplan.solve(scenario, seconds=10)
>>> plan.write("plan.xlsx")
"""

from solver import __version__
from solver.api import Plan, Progress, Scenario, check, example, read, solve
from solver.excel.saving import SaveError
from solver.scenario.problems import InputError, Problem
from solver.search.options import NoPlanExists, NoPlanFound, PaperSettings

__all__ = [
    "InputError",
    "NoPlanExists",
    "NoPlanFound",
    "PaperSettings",
    "Plan",
    "Problem",
    "Progress",
    "SaveError",
    "Scenario",
    "__version__",
    "check",
    "example",
    "read",
    "solve",
]
