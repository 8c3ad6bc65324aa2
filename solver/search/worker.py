"""A worker process: it loads one method, and runs it on the job that it is given."""

import gc
import importlib
import pickle
import sys
import threading
import traceback
from collections import deque
from dataclasses import dataclass
from enum import Enum, auto
from types import ModuleType
from typing import Any

from solver.plan.costing import recosted
from solver.plan.plan import Plan
from solver.scenario.scenario import Scenario
from solver.scenario.units import working_units
from solver.search.channel import Channel
from solver.search.options import NoPlanExists, NoPlanFound, Options
from solver.search.process import Child, Parent

MODULES = {"auto": "memetic", "paper": "paper", "genetic": "paper", "exact": "exact"}
MOST_UNREAD = 256  # a worker that is busy for minutes must not fill the memory with what the others share


class Say(Enum):
    """The subject of a message. The comments give its content."""

    # From a worker
    COMPILING = auto()
    READY = auto()
    PLAN = auto()  # a Plan
    MEAN = auto()  # a cost
    DONE = auto()  # why the method can give no plan, if it knows
    IMPOSSIBLE = auto()  # the reason
    FAILED = auto()  # a traceback
    GONE = auto()  # the exit status; the team says this for a worker whose pipe has closed
    # From the supervisor
    LOAD = auto()  # a method's name
    JOB = auto()  # a Job
    FINISH = auto()
    # Both ways
    BOUND = auto()  # a cost
    SHARE = auto()  # a pickle, which the supervisor passes on unopened


@dataclass(frozen=True)
class Job:
    scenario: Scenario
    options: Options
    start: Plan | None
    started: float
    index: int
    workers: int
    restarts: int
    bound: float


class PipeChannel(Channel):
    """Its method works in other units than the planner's, perhaps. All that leaves or comes in is converted here."""

    def __init__(self, job: Job, parent: Parent) -> None:
        super().__init__(job.options.time_limit, job.started, job.index, job.workers, job.restarts)
        self._planners, self._units = job.scenario, working_units(job.scenario)
        self.scenario = self._units.restate(job.scenario)
        self.start = recosted(self.scenario, job.start) if job.start and self._units.differ else job.start
        self.bound = job.bound * self._units.money
        self._parent = parent
        self._unread: deque[bytes] = deque(maxlen=MOST_UNREAD)
        threading.Thread(target=self._listen, daemon=True).start()

    def send_plan(self, plan: Plan) -> None:
        self._parent.send((Say.PLAN, recosted(self._planners, plan) if self._units.differ else plan))
        self.send_bound(plan.bound)

    def send_bound(self, value: float) -> None:
        if value > self.bound:
            self._parent.send((Say.BOUND, float(value) / self._units.money))
        super().send_bound(value)

    def send_mean(self, value: float) -> None:
        self._parent.send((Say.MEAN, float(value) / self._units.money))

    def share(self, item: Any) -> None:
        if self.workers > 1:
            self._parent.send((Say.SHARE, pickle.dumps(item, pickle.HIGHEST_PROTOCOL)))

    def received(self) -> list[Any]:
        return [pickle.loads(self._unread.popleft()) for _ in range(len(self._unread))]

    def _listen(self) -> None:
        while True:
            subject, content = self._parent.receive()
            if subject is Say.SHARE:
                self._unread.append(content)
            elif subject is Say.BOUND:
                super().send_bound(content * self._units.money)
            elif subject is Say.FINISH:
                self.finish()


def work(parent: Parent) -> None:
    try:
        _, method_name = parent.receive()
        # What is loaded stays to the end, so the collector would only slow the loading down.
        gc.disable()
        method = _load(method_name, parent)
        gc.freeze()
        gc.enable()
        parent.send((Say.READY, None))
        _, job = parent.receive()
        channel = PipeChannel(job, parent)
        method.run(channel.scenario, job.options, channel.start, channel)
        parent.send((Say.DONE, None))
    except NoPlanExists as proof:
        parent.send((Say.IMPOSSIBLE, str(proof)))
    except NoPlanFound as reason:
        parent.send((Say.DONE, str(reason)))
    except Exception:
        parent.send((Say.FAILED, traceback.format_exc()))


def _load(method_name: str, parent: Parent) -> ModuleType:
    # Where SciPy is installed Numba imports it, for nothing that we use, and takes a quarter longer to start.
    sys.modules.setdefault("scipy", None)  # type: ignore[arg-type]
    method = importlib.import_module(f"solver.search.{MODULES[method_name]}")
    if method_name == "auto":
        if not method.is_compiled():
            parent.send((Say.COMPILING, None))
            compile_once(method)
        method.warm_up_first_plan()  # now, while the supervisor may still be reading
    return method


def compile_only(parent: Parent) -> None:
    from solver.search import memetic

    if not memetic.is_compiled():
        compile_once(memetic)


def compile_once(method: ModuleType) -> None:
    """One process compiles, and the others wait to load its result. The system frees the lock of one that dies."""
    from filelock import FileLock

    from solver.search.jit import cache_folder

    with FileLock(cache_folder("kernels") / "compiling.lock"):
        if not method.is_compiled():
            beside = Child(f"{__name__}:compile_beside", lambda _: None)
            try:
                method.warm_up()
            finally:
                beside.kill()


def compile_beside(parent: Parent) -> None:
    """On another core, so that they are in the cache by the time that the first kernels have been compiled."""
    from solver.search import memetic

    memetic.warm_up_beside()
