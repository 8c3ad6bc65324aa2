"""The command line. A command imports what it needs when it runs, so that each starts fast."""

import argparse
import io
import logging
import os
import sys
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import Protocol

from solver import __version__
from solver.cli import analysis, cost, importing, papers, places, planning, workbooks
from solver.cli.common import UsageError
from solver.cli.console import list_problems, say
from solver.cli.logs import log_path
from solver.excel.saving import SaveError
from solver.scenario.problems import InputError
from solver.search.options import NoPlanExists, NoPlanFound, SolverCrashed

FAILED, BAD_INPUT, NO_PLAN_EXISTS, NO_PLAN_FOUND = 1, 2, 3, 4

STATUS_OF: tuple[tuple[type[Exception], int], ...] = (
    (UsageError, BAD_INPUT),
    (NoPlanExists, NO_PLAN_EXISTS),
    (SolverCrashed, FAILED),
    (NoPlanFound, NO_PLAN_FOUND),
    (SaveError, FAILED),
)


class Screen(Protocol):
    """What the commands need of the window, which this package may not import."""

    def obstacle(self, must_be_seen: bool = False) -> str:
        """Why no window can open here, or nothing."""

    def open_window(self, path: Path | None = None, demo: bool = False) -> int: ...

    def self_test(self) -> int: ...


def run(arguments: Sequence[str], screen: Screen) -> int:
    """Carry out a command line, and give its exit status."""
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="backslashreplace")  # a name may be in a script that the console lacks
    parser, commands = make_parser()
    first = arguments[0] if arguments else ""
    is_file = first not in commands and not first.startswith("-") and (Path(first).suffix or os.path.exists(first))
    if not arguments or (len(arguments) == 1 and is_file):
        return _explained(lambda: _window(screen, Path(first) if first else None))
    args = parser.parse_args(arguments, argparse.Namespace(screen=screen))
    return _explained(lambda: args.run(args))


def make_parser() -> tuple[argparse.ArgumentParser, dict[str, argparse.ArgumentParser]]:
    parser = argparse.ArgumentParser(
        prog="freightplan",
        usage="%(prog)s [SCENARIO]\n       %(prog)s COMMAND ...",
        description="Plans which vehicles to send on which route and day, and what they carry, at least total cost. "
        "Without a command it opens the window.",
        epilog="Exit status: 0 done, 2 bad input or usage, 3 no plan exists, 4 none found, 1 anything else.",
        allow_abbrev=False,
    )
    parser.add_argument("--version", action="version", version=f"Freightplan {__version__}")
    commands = parser.add_subparsers(title="commands", metavar="COMMAND", prog="freightplan", required=True)
    planning.add_commands(commands)
    papers.add_commands(commands)
    workbooks.add_commands(commands)
    importing.add_commands(commands)
    places.add_commands(commands)
    analysis.add_commands(commands)
    cost.add_commands(commands)
    self_test = commands.add_parser("self-test", help="check that this installation works")
    self_test.set_defaults(run=lambda args: args.screen.self_test())
    for command in commands.choices.values():
        command.allow_abbrev = False  # or a new flag could break a script that had shortened an old one
    return parser, commands.choices


def _window(screen: Screen, path: Path | None) -> int:
    if obstacle := screen.obstacle():
        say(f"The window cannot open: {obstacle}\nThe commands need no screen: see freightplan --help.")
        return FAILED
    return screen.open_window(path)


def _explained(command: Callable[[], int]) -> int:
    """Run a command, and turn whatever goes wrong into a message and a status."""
    try:
        return command()
    except InputError as error:
        list_problems(error.problems)
        return BAD_INPUT
    except KeyboardInterrupt:
        say("Stopped.")
        return FAILED
    except Exception as error:
        for kind, status in STATUS_OF:
            if isinstance(error, kind):
                say(str(error))
                return status
        logging.getLogger(__name__).exception("A command failed.")
        cause = "there is not enough memory" if isinstance(error, MemoryError) else f"{type(error).__name__}: {error}"
        say(f"Freightplan could not finish ({cause}). The details are in {log_path()}.")
        return FAILED
