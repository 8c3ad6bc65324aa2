"""Freightplan's public interface, described in docs/commands.md. All else is private, and may change.

>>> scenario = freightplan.read("week 9.xlsx")
>>> plan = freightplan.solve(scenario, seconds=10)
>>> plan.write("plan.xlsx")
"""

from solver import __version__
from solver.analysis.jobs import Stopped
from solver.api import Imported, Plan, Progress, Scenario, check, example, import_file, read, solve
from solver.api_analysis import (
    Answer,
    baseline,
    cost,
    diagnose,
    explain,
    firm,
    freeze,
    price_limits,
    price_windows,
    put_back,
    replan,
    roll_forward,
    suggest_routes,
    vary,
    what_if,
)
from solver.excel.saving import SaveError
from solver.scenario.problems import InputError, Problem
from solver.search.options import NoPlanExists, NoPlanFound, PaperSettings

__all__ = [
    "Answer",
    "Imported",
    "InputError",
    "NoPlanExists",
    "NoPlanFound",
    "PaperSettings",
    "Plan",
    "Problem",
    "Progress",
    "SaveError",
    "Scenario",
    "Stopped",
    "__version__",
    "baseline",
    "check",
    "cost",
    "diagnose",
    "example",
    "explain",
    "firm",
    "freeze",
    "import_file",
    "price_limits",
    "price_windows",
    "put_back",
    "read",
    "replan",
    "roll_forward",
    "solve",
    "suggest_routes",
    "vary",
    "what_if",
]
