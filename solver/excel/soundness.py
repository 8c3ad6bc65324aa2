"""The last check before a plan leaves the program."""

import os

from solver.excel.saving import SaveError
from solver.plan.audit import audit
from solver.plan.plan import Plan
from solver.scenario.scenario import Scenario


def require_sound(scenario: Scenario, plan: Plan, path: str | os.PathLike[str]) -> None:
    if faults := audit(scenario, plan):
        raise SaveError(f"Cannot save {path}: the plan breaks a rule of this scenario. {faults[0]}. Solve it again.")
