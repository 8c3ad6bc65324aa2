"""A worker process: it loads one method, runs it on the job that it is given, and never outlives its parent."""

import importlib
import importlib.util
import os
import pickle
import threading
import traceback
from collections import deque
from collections.abc import Iterator
from dataclasses import dataclass
from queue import SimpleQueue
from types import ModuleType
from typing import Any, NoReturn

from solver.plan.plan import Plan
from solver.scenario.scenario import Scenario
from solver.search.channel import Channel
from solver.search.messages import Outbox, Say, read_messages
from solver.search.options import NoPlanExists, NoPlanFound, Options

MODULES = {"auto": "memetic", "paper": "paper", "genetic": "paper", "exact": "exact"}
MOST_UNREAD = 256  # a worker that is busy for minutes must not fill the memory with what the others share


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
    def __init__(self, job: Job, outbox: Outbox) -> None:
        super().__init__(job.options.time_limit, job.started, job.index, job.workers, job.restarts)
        self.job = job
        self.bound = job.bound
        self._outbox = outbox
        self._unread: deque[bytes] = deque(maxlen=MOST_UNREAD)

    def send_plan(self, plan: Plan) -> None:
        self._outbox.send(Say.PLAN, plan)
        self.send_bound(plan.bound)

    def send_bound(self, value: float) -> None:
        if value > self.bound:
            self._outbox.send(Say.BOUND, float(value))
        super().send_bound(value)

    def send_mean(self, value: float) -> None:
        self._outbox.send(Say.MEAN, float(value))

    def share(self, item: Any) -> None:
        if self.workers > 1:
            self._outbox.send(Say.SHARE, pickle.dumps(item, pickle.HIGHEST_PROTOCOL))

    def received(self) -> list[Any]:
        return [pickle.loads(self._unread.popleft()) for _ in range(len(self._unread))]

    def hear(self, subject: Say, content: Any) -> None:
        if subject is Say.SHARE:
            self._unread.append(content)
        elif subject is Say.BOUND:
            super().send_bound(content)
        elif subject is Say.FINISH:
            self.finish()


def main(method_name: str) -> NoReturn:
    messages, outbox = _take_pipes()
    channels: SimpleQueue[PipeChannel | None] = SimpleQueue()
    threading.Thread(target=_listen, args=(messages, outbox, channels), daemon=True).start()
    try:
        method = _load(method_name, outbox)
        outbox.send(Say.READY)
        if channel := channels.get():
            method.run(channel.job.scenario, channel.job.options, channel.job.start, channel)
        outbox.send(Say.DONE)
    except NoPlanExists as proof:
        outbox.send(Say.IMPOSSIBLE, str(proof))
    except NoPlanFound:
        outbox.send(Say.DONE)
    except Exception:
        outbox.send(Say.FAILED, traceback.format_exc())
    outbox.close()
    os._exit(0)  # freeing a large model takes time, and nobody needs it done


def _take_pipes() -> tuple[Iterator[tuple[Say, Any]], Outbox]:
    """Move the pipes off the standard streams.

    CBC prints to standard output, and on Windows a DLL cannot load while a thread is reading standard input.
    """
    incoming, outgoing = open(os.dup(0), "rb"), open(os.dup(1), "wb")  # noqa: SIM115
    nowhere = os.open(os.devnull, os.O_RDWR)
    os.dup2(nowhere, 0)
    os.dup2(nowhere, 1)
    return read_messages(incoming), Outbox(outgoing)


def _listen(messages: Iterator[tuple[Say, Any]], outbox: Outbox, channels: SimpleQueue[PipeChannel | None]) -> NoReturn:
    """The pipe closes however the parent ends. CBC and the kernels release the GIL, so this thread sees it at once."""
    channel = None
    try:
        for subject, content in messages:
            if subject is Say.JOB:
                channels.put(channel := PipeChannel(content, outbox))
            elif channel:
                channel.hear(subject, content)
            elif subject is Say.FINISH:
                channels.put(None)  # it was started only to compile
    finally:
        os._exit(1)


def _load(method_name: str, outbox: Outbox) -> ModuleType:
    if method_name == "auto" and not importlib.util.find_spec("solver.search.memetic"):
        method_name = "exact"
    method = importlib.import_module(f"solver.search.{MODULES[method_name]}")
    if method_name == "auto" and not method.is_compiled():
        outbox.send(Say.COMPILING)
        _compile(method)
    return method


def _compile(method: ModuleType) -> None:
    """One process compiles, and the others wait to load its result. The system frees the lock of one that dies."""
    from filelock import FileLock

    from solver.search.jit import cache_folder

    with FileLock(cache_folder("local") / "compiling.lock"):
        if not method.is_compiled():
            method.warm_up()
