"""The last check before a plan leaves the program."""

import os
from typing import Any

import numpy as np
import pandas as pd

from solver.excel.saving import SaveError
from solver.plan.audit import Fault, audit, find_faults
from solver.plan.audit.records import unreadable
from solver.plan.columns import dated
from solver.plan.plan import Plan
from solver.scenario.scenario import Scenario

BROKEN_RULES = "Broken rules"


def fault_table(scenario: Scenario, plan: Plan, faults: list[Fault]) -> pd.DataFrame:
    def names(known: Any, field: str) -> list[str]:
        return [known[at] if (at := getattr(fault, field)) >= 0 else "" for fault in faults]

    period = np.array([fault.period or np.nan for fault in faults], float)
    return pd.DataFrame({
        "Rule": [fault.column for fault in faults],
        "What is wrong": [fault.text for fault in faults],
        "Route": names([route.route for route in plan.routes], "route"),
        "Vehicle": names(scenario.vehicles, "vehicle"),
        **(dated(scenario, "Date", period) or {"Period": period}),
        "Site": names(scenario.sites, "site"),
        "Product": names(scenario.products, "product"),
    })  # fmt: skip


def require_sound(scenario: Scenario, plan: Plan, path: str | os.PathLike[str]) -> None:
    if faults := audit(scenario, plan):
        raise SaveError(f"Cannot save {path}: the plan breaks a rule of this scenario. {faults[0]}. Solve it again.")


def faults_to_mark(scenario: Scenario, plan: Plan, path: str | os.PathLike[str], by_choice: bool) -> list[Fault]:
    """The rules that the planner has chosen to break. Without such a choice, the plan must be sound."""
    if by_choice and not unreadable(scenario, plan):
        return find_faults(scenario, plan)
    require_sound(scenario, plan, path)
    return []
