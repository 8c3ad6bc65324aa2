"""What a command shows while it works, and how Ctrl-C asks it to stop."""

import math
import shutil
import signal
import sys
import threading
from collections.abc import Sequence
from contextlib import suppress
from typing import Any, Self

from solver.scenario.digits import amount_text
from solver.scenario.problems import Problem
from solver.search.options import Progress

STOP_SIGNALS = [getattr(signal, name) for name in ("SIGINT", "SIGTERM", "SIGBREAK") if hasattr(signal, name)]


def say(message: str, end: str = "\n") -> None:
    """A closed pipe or terminal must not cost the planner a plan."""
    if sys.stderr:
        with suppress(OSError):
            print(message, end=end, file=sys.stderr, flush=True)


def answer(text: str) -> None:
    """To standard output, where a script looks for it."""
    if sys.stdout:
        with suppress(OSError):
            print(text, flush=True)


def list_problems(problems: Sequence[Problem]) -> None:
    """Errors come last, where the eye falls."""
    for problem in sorted(problems, key=lambda problem: problem.is_error):
        say(f"{'Error' if problem.is_error else 'Warning'}: {problem}")


class Console:
    """Inside its block Ctrl-C only makes `stop` true, and a terminal has a line that is rewritten in place."""

    def __init__(self, seconds: float = math.inf) -> None:
        self._seconds = seconds
        self._asked_to_stop = False
        self._told_of_compiling = False
        self._width = 0
        self._handlers: dict[int, Any] = {}

    def __enter__(self) -> Self:
        if threading.current_thread() is threading.main_thread():
            self._handlers = {number: signal.signal(number, self._ask_to_stop) for number in STOP_SIGNALS}
        return self

    def __exit__(self, *_: object) -> None:
        self.clear()
        for number, handler in self._handlers.items():
            signal.signal(number, handler)

    def stop(self) -> bool:
        return self._asked_to_stop

    def show_search(self, progress: Progress) -> None:
        if progress.compiling:
            if not self._told_of_compiling:
                self.clear()
                say("Preparing the search for this computer. This happens once, and is not counted in the time limit.")
                self._told_of_compiling = True
            return
        limit = f" of {self._seconds:g}" if self._seconds < math.inf else ""
        parts = [f"{progress.elapsed:.0f}{limit} s"]
        if progress.best is None:
            parts.append("looking for a first plan")
        else:
            parts.append(f"cost {amount_text(progress.best)}")
            if progress.bound:
                parts.append(f"gap {1 - progress.bound / progress.best:.2%}")
            parts.append("Ctrl-C stops and saves")
        self._rewrite("   ".join(parts))

    def show_step(self, fraction: float, text: str = "") -> None:
        self._rewrite(f"{fraction:.0%}   {text}")

    def clear(self) -> None:
        if self._width:
            self._rewrite("")

    def _rewrite(self, line: str) -> None:
        # Spaces rub out the old line, since an old Windows console would print an escape code as it stands.
        if sys.stderr and sys.stderr.isatty():
            line = line[: shutil.get_terminal_size().columns - 5]
            say(f"\r{line.ljust(self._width + len('^C'))}\r{line}", end="")
            self._width = len(line)

    def _ask_to_stop(self, *_: object) -> None:
        self._asked_to_stop = True
