"""The command that takes another system's export into a scenario."""

import argparse
from pathlib import Path

from solver.cli.common import Commands, UsageError, add_scenario_argument, check_output
from solver.cli.console import answer, list_problems, say
from solver.scenario.problems import InputError


def add_commands(commands: Commands) -> None:
    parser = commands.add_parser("import", help="write the scenario with another system's export taken in")
    add_scenario_argument(parser)
    add = parser.add_argument
    add("file", type=Path, metavar="FILE", help="the export: orders, stock, products, customers or a carrier's tariff")
    add("-o", "--output", type=Path, required=True, metavar="OUT.xlsx", help="where the new scenario goes")
    add("--table", metavar="TABLE", help="the table that the rows go into (default Demand)")
    add("--matching", metavar="NAME", help="the remembered import to use, or its file (default: the newest that fits)")
    add("--answer", dest="answers", action="append", default=[], metavar="TEXT", help="settles one doubt of the guess")
    add("--set", dest="constants", action="append", default=[], metavar="COLUMN=VALUE", help="one value for all rows")
    add("--remember", metavar="NAME", help="keep the matching under this name, with the answers")
    parser.set_defaults(run=run_import)


def run_import(args: argparse.Namespace) -> int:
    from solver.excel import importing
    from solver.excel.reader import read_scenario
    from solver.excel.scenario_writer import write_scenario

    if not all("=" in pair for pair in args.constants):
        raise UsageError("--set needs a column and a value, as in --set Vehicle=Palletline.")
    check_output(args.output, [args.scenario, args.file])
    reading = read_scenario(args.scenario)
    importing.refuse_unread(reading.problems)
    constants = dict(pair.split("=", 1) for pair in args.constants)
    imported = importing.preview_file(
        args.file, reading.tables, args.matching, table=args.table, answers=args.answers, constants=constants
    )
    answer("\n".join(importing.describe(imported.matching)))
    try:
        importing.ready(imported)
    except InputError as error:
        list_problems(error.problems)
        say("Nothing is written." + " Give each answer with --answer, or import in the window." * bool(imported.doubts))
        return 2
    answer("\n".join(imported.reconciliation.lines()))
    list_problems(imported.problems)
    if lost := [extra for extra in reading.extras if not extra.startswith("its ")]:
        say(f"Warning: {args.output.name} lacks these parts of {args.scenario.name}: {', '.join(lost)}.")
    write_scenario(imported.tables, args.output)
    if args.remember:
        importing.remember(args.remember, imported.matching)
    say(f"Wrote {args.output}")
    return 0
