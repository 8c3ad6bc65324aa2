"""The commands that read or write a scenario without planning it: check, example and template."""

import argparse
from pathlib import Path

from solver.cli.common import Commands, add_import_arguments, add_scenario_argument, check_output, load_with_imports
from solver.cli.console import count, say


def add_commands(commands: Commands) -> None:
    check = commands.add_parser("check", help="list every problem in a scenario's data")
    add_scenario_argument(check)
    add_import_arguments(check)
    check.set_defaults(run=run_check)
    for name, purpose, run in (
        ("example", "write the bundled example as a workbook", run_example),
        ("template", "write a blank scenario to fill in", run_template),
    ):
        command = commands.add_parser(name, help=purpose)
        command.add_argument("output", type=Path, metavar="OUT.xlsx")
        command.set_defaults(run=run)
        if name == "example":
            command.add_argument("--rounds", action="store_true", help="the one with delivery rounds and a carrier")


def run_check(args: argparse.Namespace) -> int:
    _, scenario = load_with_imports(args)
    routes, bases = len({each.route for each in scenario.services}), len({terms.base for terms in scenario.rounds})
    sizes = (
        count(len(scenario.sites), "site"),
        count(len(scenario.products), "product"),
        *([count(routes, "route")] if routes or not scenario.makes_routes else []),
        *([f"rounds from {count(bases, 'base')}"] if bases else []),
        *([count(len(scenario.carriers), "carrier")] if scenario.carriers else []),
        count(len(scenario.order_lines), "order line"),
        count(scenario.periods, "period"),
    )
    say(f"No errors: {', '.join(sizes)}.")
    return 0


def run_example(args: argparse.Namespace) -> int:
    from resources import example_tables
    from solver.excel.scenario_writer import write_scenario

    check_output(args.output)
    write_scenario(example_tables(args.rounds), args.output)
    say(f"Wrote {args.output}")
    return 0


def run_template(args: argparse.Namespace) -> int:
    from solver.excel.scenario_writer import write_template

    check_output(args.output)
    write_template(args.output)
    say(f"Wrote {args.output}")
    return 0
