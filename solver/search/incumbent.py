"""The best plan and the best bound of a run. Nothing that a worker sends is believed before it is checked."""

import logging
import math
import time

from solver.plan.audit import audit
from solver.plan.costing import recosted
from solver.plan.plan import Plan
from solver.scenario.scenario import Scenario

log = logging.getLogger(__name__)

MOST_WAITING = 8
AUDIT_SHARE = 0.05  # of one core: the workers need the rest


class Incumbent:
    def __init__(self, scenario: Scenario, start: Plan | None) -> None:
        self._scenario = scenario
        self._best: Plan | None = None
        self._waiting: list[Plan] = []  # cheaper than the best but not yet audited, cheapest first
        self._bounds = [0.0]  # rising
        self._next_audit = 0.0
        # The start's cost and bound may be those of other data, and it is no fault if it no longer fits.
        if start is not None and not audit(scenario, recounted := recosted(scenario, start)):
            self._best = recounted

    @property
    def cost(self) -> float:
        return self._best.cost if self._best else math.inf

    @property
    def bound(self) -> float:
        return self._bounds[-1]

    @property
    def plan(self) -> Plan | None:
        return self._best and self._best.with_bound(self.bound)

    @property
    def is_optimal(self) -> bool:
        return self._best is not None and self._best.is_proven_by(self.bound)

    def offer_plan(self, plan: Plan) -> None:
        if plan.cost < self.cost:
            self._waiting = sorted([*self._waiting, plan], key=lambda waiting: waiting.cost)[:MOST_WAITING]
            self._audit_if_proven()

    def offer_bound(self, value: float) -> None:
        if self._bounds[-1] < value < math.inf:
            self._bounds.append(value)
            self._drop_false_bounds()
            self._audit_if_proven()

    def audit_if_due(self) -> None:
        if self._waiting and time.monotonic() >= self._next_audit:
            self.audit_now()

    def audit_now(self) -> None:
        began = time.thread_time()
        for plan in self._waiting:
            if not (faults := audit(self._scenario, plan)):
                self._best = plan
                self._drop_false_bounds()
                break
            log.warning("A plan failed its audit and was set aside.\n%s", "\n".join(faults[:10]))
        self._waiting = []
        self._next_audit = time.monotonic() + min(1.0, (time.thread_time() - began) / AUDIT_SHARE)

    def _audit_if_proven(self) -> None:
        """A run that ends on a proof then ends on the same message every time, however fast the machine."""
        if self._waiting and self._waiting[0].is_proven_by(self.bound):
            self.audit_now()

    def _drop_false_bounds(self) -> None:
        while self._best and self._best.refutes(self.bound):
            self._bounds.pop()
