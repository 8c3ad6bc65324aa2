"""The last check before a plan leaves the program."""

import os

from solver.excel.saving import SaveError
from solver.plan.audit import Fault, audit, find_faults
from solver.plan.audit.records import unreadable
from solver.plan.plan import Plan
from solver.scenario.scenario import Scenario


def require_sound(scenario: Scenario, plan: Plan, path: str | os.PathLike[str]) -> None:
    if faults := audit(scenario, plan):
        raise SaveError(f"Cannot save {path}: the plan breaks a rule of this scenario. {faults[0]}. Solve it again.")


def faults_to_mark(scenario: Scenario, plan: Plan, path: str | os.PathLike[str], by_choice: bool) -> list[Fault]:
    """The rules that the planner has chosen to break. Without such a choice, the plan must be sound."""
    if by_choice and not unreadable(scenario, plan):
        return find_faults(scenario, plan)
    require_sound(scenario, plan, path)
    return []
