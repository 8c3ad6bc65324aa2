"""Local processes as a concurrent.futures.Executor.

Unlike the standard ProcessPoolExecutor, it can be killed in the middle of a CBC solve, outlives a process that aborts,
and needs no main guard in the user's script.
"""

import threading
import traceback
from collections.abc import Callable
from concurrent.futures import Executor, Future
from queue import SimpleQueue
from typing import Any, TypeAlias

from solver.search.options import SolverCrashed
from solver.search.process import Child, Exited, Parent
from solver.search.team import default_workers

_Task: TypeAlias = tuple[Future[Any], tuple[Any, ...]]


class Pool(Executor):
    """`shutdown(wait=False)` kills the work in hand."""

    def __init__(self, workers: int | None = None) -> None:
        self.size = workers or default_workers()
        self._tasks: SimpleQueue[_Task | None] = SimpleQueue()
        self._children: list[Child] = []
        self._lock = threading.Lock()
        self._killed = False
        self._threads: list[threading.Thread] = []

    def submit(self, function: Callable[..., Any], /, *args: Any, **kwargs: Any) -> Future[Any]:
        future: Future[Any] = Future()
        self._tasks.put((future, (function, args, kwargs)))
        if len(self._threads) < self.size:
            self._threads.append(threading.Thread(target=self._feed, daemon=True))
            self._threads[-1].start()
        return future

    def shutdown(self, wait: bool = True, *, cancel_futures: bool = False) -> None:
        for _ in self._threads:
            self._tasks.put(None)
        if cancel_futures or not wait:
            self._kill()
        for thread in self._threads:
            thread.join()
        self._kill()

    def _kill(self) -> None:
        with self._lock:
            self._killed = True
            while self._children:
                self._children.pop().kill()

    def _start(self, answers: SimpleQueue[Any]) -> Child:
        with self._lock:
            if self._killed:
                raise SolverCrashed("The work was stopped.")
            try:
                self._children.append(Child(f"{__name__}:serve", answers.put))
            except OSError as error:
                raise SolverCrashed(f"The solver could not be started: {error.strerror}.") from error
            return self._children[-1]

    def _feed(self) -> None:
        """Keeps one process busy, and replaces it when it dies."""
        answers: SimpleQueue[Any] = SimpleQueue()
        child = None
        while task := self._tasks.get():
            future, call = task
            if self._killed:
                future.cancel()
            if not future.set_running_or_notify_cancel():
                continue
            try:
                child = child or self._start(answers)
                child.send(call)
                answer = answers.get()
                if isinstance(answer, Exited):
                    child = None
                    raise SolverCrashed(f"The solver failed: its process ended with status {answer.status}.")
                result, error = answer
                if error:
                    raise error
                future.set_result(result)
            except Exception as error:
                future.set_exception(error)


def serve(parent: Parent) -> None:
    while True:
        function, args, kwargs = parent.receive()
        try:
            parent.send((function(*args, **kwargs), None))
        except Exception as error:
            error.add_note(traceback.format_exc())
            parent.send((None, error))
