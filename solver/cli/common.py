"""The arguments and checks that several commands share."""

import argparse
from collections.abc import Iterable
from dataclasses import fields
from pathlib import Path
from typing import TypeAlias

from solver.cli.console import list_problems, say
from solver.excel.saving import SaveError, check_writable, is_same_file
from solver.scenario.problems import InputError, Problem
from solver.scenario.scenario import Scenario
from solver.scenario.tables import Tables
from solver.search.options import DEFAULT_SECONDS, METHODS, Options, PaperSettings

Commands: TypeAlias = "argparse._SubParsersAction[argparse.ArgumentParser]"

PAPER_HELP = {
    "population": "plans in each generation",
    "generations": "generations to breed",
    "elite": "best plans that always survive",
    "crossover_rate": "share of the genes that a crossover averages",
    "mutation_rate": "share of the genes that get a random value",
}


class UsageError(Exception):
    """The command cannot be carried out as it was typed."""


def add_scenario_argument(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("scenario", type=Path, metavar="SCENARIO", help="a workbook, or a folder of CSV files")


def add_import_arguments(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument_group("rows from another system's export").add_argument
    add(
        "--import",
        dest="imports",
        action="append",
        default=[],
        type=Path,
        metavar="FILE",
        help="take in this export first, as the window once did with one like it; the scenario's file is not changed",
    )
    add("--matching", metavar="NAME", help="the remembered import to use, or its file (default: the newest that fits)")


def add_effort_arguments(group: argparse._ArgumentGroup, seconds: str = "the time limit") -> None:
    add = group.add_argument
    add("--seconds", type=float, metavar="S", help=seconds)
    add("--seed", type=int, metavar="N", help="another seed takes the search another way (default 0)")
    add("--workers", type=int, metavar="N", help="processes that search (default: one for each core)")


def add_search_arguments(parser: argparse.ArgumentParser) -> None:
    group = parser.add_argument_group("the search")
    add_effort_arguments(group, f"the time limit (default {DEFAULT_SECONDS:g})")
    add = group.add_argument
    add("--iterations", type=int, metavar="N", help="a limit on work; with --workers 1 the run then repeats exactly")
    add("--method", choices=METHODS, default="auto", help="default auto")
    add = parser.add_argument_group("the paper and genetic methods").add_argument
    for setting in fields(PaperSettings):
        kind = int if isinstance(setting.default, int) else float
        meaning = f"{PAPER_HELP[setting.name]} (default {setting.default})"
        flag = f"--{setting.name.replace('_', '-')}"
        add(flag, type=kind, default=setting.default, metavar="N" if kind is int else "SHARE", help=meaning)


def options_from(args: argparse.Namespace) -> Options:
    try:
        paper = PaperSettings(**{name: getattr(args, name) for name in PAPER_HELP})
        choices = {"seed": args.seed or 0, "workers": args.workers, "method": args.method, "paper": paper}
        return Options(args.seconds, args.iterations, punctual=True, **choices)
    except ValueError as error:
        raise UsageError(str(error)) from error


def load(path: Path) -> tuple[Tables, Scenario]:
    """Read and check a scenario, and show its warnings."""
    from solver.excel.reader import load_scenario

    tables, scenario, warnings = load_scenario(path)
    list_problems(warnings)
    return tables, scenario


def load_with_imports(args: argparse.Namespace) -> tuple[Tables, Scenario]:
    if not args.imports:
        if args.matching:
            raise UsageError("--matching has no effect without --import.")
        return load(args.scenario)
    from solver.excel.importing import import_file
    from solver.excel.reader import read_scenario
    from solver.scenario.check import build

    reading = read_scenario(args.scenario)
    tables, problems = reading.tables, reading.problems
    for export in args.imports:
        imported = import_file(export, tables, args.matching)
        tables, problems = imported.tables, problems + imported.problems
        say(f"{export.name}: {imported.summary}")
        if not imported.rows:  # planning on would pass last week's orders, or none, off as this week's
            raise InputError([*problems, Problem("No row was taken. Check the import's filters.", export.name)])
    try:
        scenario, warnings = build(tables)
    except InputError as error:
        raise InputError(problems + error.problems) from None
    if any(problem.is_error for problem in problems):
        raise InputError(problems + warnings)
    list_problems(problems + warnings)
    return tables, scenario


def check_output(path: Path, inputs: Iterable[Path | None] = (), suffix: str = ".xlsx") -> None:
    """Refuse, before any time is spent, a file that cannot be written or that the command reads."""
    for source in inputs:
        if source and is_same_file(path, source):
            raise UsageError(f"Cannot save {path}: that would overwrite the input {source}. Choose another name.")
    if not path.name.lower().endswith(suffix):
        raise UsageError(f"Cannot save {path}: the name must end in {suffix}.")
    try:
        check_writable(path)
    except SaveError as error:
        raise UsageError(str(error)) from error
