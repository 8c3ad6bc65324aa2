"""Runs a method in worker processes, and keeps the time limit and the best plan whatever they do.

CBC cannot be interrupted and may abort its process, so this one imports neither it nor Numba.
"""

import logging
import math
import time
from collections import Counter
from collections.abc import Callable
from dataclasses import replace
from statistics import fmean
from typing import Any

from solver.plan.plan import Plan
from solver.scenario.scenario import Scenario
from solver.search.incumbent import Incumbent
from solver.search.options import NoPlanExists, NoPlanFound, Options, Progress, SolverCrashed
from solver.search.process import Child
from solver.search.team import Team
from solver.search.worker import Job, Say

log = logging.getLogger(__name__)

POLL_SECONDS = 0.05
REPORT_SECONDS = 0.2
LAST_CALL_SECONDS = 0.3  # how long the workers get to hand in their last plans
# Rather than end without a plan, the limit is overrun by this much while workers are still at their first attempt.
PUNCTUAL_OVERTIME, PATIENT_OVERTIME = 0.5, 15.0
STARTING_SHARE = 0.5  # the most of the time limit that goes to starting the workers
STARTING_PATIENCE = 60.0  # seconds, after which they are taken to hang, and the clock goes on
MOST_RESTARTS = 3  # of each worker
DEFAULTS = Options()


def solve(
    scenario: Scenario,
    options: Options = DEFAULTS,
    *,
    start: Plan | None = None,
    progress: Callable[[Progress], None] | None = None,
    stop: Callable[[], bool] | None = None,
    team: Team | None = None,
) -> Plan:
    """The cheapest plan found, audited. Raises NoPlanFound, or one of its kinds, when there is none.

    `progress` and `stop` are called in the caller's thread. `team` is a `Team(options)` that was started early.
    """
    with team or Team(options) as workers:
        run = _Run(scenario, options, start, workers, progress)
        run.follow(until=lambda: run.is_out_of_time() or bool(stop and stop()))
        run.last_call()
    return run.result()


def compile_in_background() -> Child:
    """Have the search compiled before it is needed. Killing the result ends the work, done or not."""
    return Child("solver.search.worker:compile_only", lambda _: None)


class _Run:
    def __init__(
        self,
        scenario: Scenario,
        options: Options,
        start: Plan | None,
        team: Team,
        progress: Callable[[Progress], None] | None,
    ) -> None:
        self.started = time.perf_counter()  # moved on by the time spent compiling
        self.scenario = replace(scenario)  # without its cached arrays, which are quicker to rebuild than to send
        self.options, self.start, self.team, self.progress = options, start, team, progress
        self.best = Incumbent(scenario, start)
        self.states = dict.fromkeys(range(team.size), "loading")  # then compiling, ready, working, finishing
        self.paused_at: float | None = None
        self.is_starting = True  # until the first worker has its job
        self.means: dict[int, float] = {}
        self.crashes: Counter[int] = Counter()
        self.last_failure = ""
        self.reason = "No plan was found in the time given, though one may exist. Allow more time."
        self.impossible: str | None = None
        self.shown_cost, self.shown_at = math.inf, -math.inf

    def elapsed(self) -> float:
        spent = (self.paused_at or time.perf_counter()) - self.started
        counted = max(STARTING_SHARE * self.options.time_limit, spent - STARTING_PATIENCE)
        return min(spent, counted) if self.is_starting else spent

    def is_out_of_time(self) -> bool:
        patient = self.options.method == "auto" and not self.options.punctual
        overtime = PATIENT_OVERTIME if patient else PUNCTUAL_OVERTIME
        return self.elapsed() >= self.options.time_limit + (overtime if self.best.cost == math.inf else 0.0)

    def follow(self, until: Callable[[], bool]) -> None:
        while self.states and self.impossible is None and not self.best.is_optimal and not until():
            if report := self.team.next_report(POLL_SECONDS):
                self._hear(*report)
                self._keep_clock()
                self._hand_out_jobs()
            self.best.audit_if_due()
            if self.best.cost < self.shown_cost or time.perf_counter() >= self.shown_at + REPORT_SECONDS:
                self._show()

    def last_call(self) -> None:
        self.states = {index: "finishing" for index, state in self.states.items() if state == "working"}
        for index in self.states:
            self.team.send(index, Say.FINISH)
        end = time.perf_counter() + LAST_CALL_SECONDS
        self.follow(until=lambda: time.perf_counter() >= end)

    def result(self) -> Plan:
        self.best.audit_now()
        self._show()
        if plan := self.best.plan:
            log.info("Ended after %.1f s at cost %.10g, with bound %.10g.", self.elapsed(), plan.cost, plan.bound)
            return plan
        if self.impossible is not None:
            raise NoPlanExists(self.impossible or "No plan can keep every rule.")
        if self.crashes.total() > MOST_RESTARTS * self.team.size:
            raise SolverCrashed(f"The solver failed before it found a plan ({self.last_failure}).")
        raise NoPlanFound(self.reason)

    def _hear(self, index: int, subject: Say, content: Any) -> None:
        if index not in self.states:
            return
        match subject:
            case Say.COMPILING:
                self.states[index] = "compiling"
            case Say.READY:
                self.states[index] = "ready"
            case Say.PLAN:
                self.best.offer_plan(content)
            case Say.BOUND:
                self.best.offer_bound(content)
                self._tell_others(index, Say.BOUND, self.best.bound)
            case Say.SHARE:
                self._tell_others(index, Say.SHARE, content)
            case Say.MEAN if math.isfinite(content):
                self.means[index] = content
            case Say.DONE:
                self.reason = content or self.reason
                del self.states[index]
            case Say.IMPOSSIBLE:
                del self.states[index]
                self.best.audit_now()
                if self.best.plan is None:  # a plan in hand refutes the proof
                    self.impossible = content
            case Say.FAILED:
                log.warning("A worker of the solver failed.\n%s", content)
                self.last_failure = content.strip().splitlines()[-1]
            case Say.GONE:
                self._restart(index, content)

    def _restart(self, index: int, status: int) -> None:
        if status:
            log.warning("A worker of the solver ended with status %s.", status)
            self.last_failure = f"its process ended with status {status}"
        self.crashes[index] += 1
        if self.states.pop(index) != "finishing" and self.crashes[index] <= MOST_RESTARTS:
            self.team.start(index)
            self.states[index] = "loading"

    def _tell_others(self, sender: int, subject: Say, content: Any) -> None:
        for index, state in self.states.items():
            if index != sender and state == "working":
                self.team.send(index, subject, content)

    def _keep_clock(self) -> None:
        """The clock stands while the search is being compiled and nobody is searching."""
        compiling = "compiling" in self.states.values() and "working" not in self.states.values()
        if compiling and self.paused_at is None:
            log.info("Compiling the search.")
            self.paused_at = time.perf_counter()
        elif not compiling and self.paused_at is not None:
            self.started += time.perf_counter() - self.paused_at
            self.paused_at = None

    def _hand_out_jobs(self) -> None:
        for index, state in self.states.items():
            if state == "ready" and self.paused_at is None:
                if self.is_starting:
                    self.started, self.is_starting = time.perf_counter() - self.elapsed(), False
                crashes, size, bound = self.crashes[index], self.team.size, self.best.bound
                start = self.best.plan or self.start
                job = Job(self.scenario, self.options, start, self.started, index, size, crashes, bound)
                self.team.send(index, Say.JOB, job)
                self.states[index] = "working"

    def _show(self) -> None:
        plan, is_new = self.best.plan, self.best.cost < self.shown_cost
        if is_new and self.shown_cost == math.inf:
            log.info(
                "First plan after %.1f s, by %s on %d workers.", self.elapsed(), self.options.method, self.team.size
            )
        self.shown_cost, self.shown_at = self.best.cost, time.perf_counter()
        if self.progress:
            self.progress(
                Progress(
                    elapsed=self.elapsed(),
                    compiling=self.paused_at is not None,
                    best=plan.cost if plan else None,
                    mean=fmean(self.means.values()) if self.means else None,
                    bound=(plan.bound if plan else self.best.bound) or None,
                    plan=plan if is_new else None,
                    proven=self.best.is_optimal,
                    loading="loading" in self.states.values() and "working" not in self.states.values(),
                )
            )
