"""The commands that read or write a scenario without planning it: check, put-back, example and the like."""

import argparse
from pathlib import Path

from solver.cli.common import (
    Commands,
    UsageError,
    add_import_arguments,
    add_scenario_argument,
    check_output,
    load_with_imports,
)
from solver.cli.console import answer, say
from solver.scenario.digits import count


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
    samples = commands.add_parser("samples", help="write a small firm's order exports, product list and tariff")
    samples.add_argument("folder", type=Path, metavar="FOLDER")
    samples.set_defaults(run=run_samples)
    back = commands.add_parser("put-back", help="write the scenario with failed deliveries owed again")
    add_scenario_argument(back)
    back.add_argument("orders", nargs="+", metavar="ORDER", help="the number of an order that was rolled on as sent")
    back.add_argument(
        "-o", "--output", type=Path, required=True, metavar="OUT.xlsx", help="where the new scenario goes"
    )
    back.set_defaults(run=run_put_back)


def run_samples(args: argparse.Namespace) -> int:
    from resources import SAMPLES

    files = {args.folder / sample.name: sample.read_bytes() for sample in sorted(SAMPLES.glob("*.csv"))}
    if others := [path for path, content in files.items() if path.exists() and path.read_bytes() != content]:
        raise UsageError(f"{others[0]} exists already, and would be overwritten. Choose another folder.")
    args.folder.mkdir(parents=True, exist_ok=True)
    for path, content in files.items():
        path.write_bytes(content)
        say(f"Wrote {path}")
    return 0


def run_put_back(args: argparse.Namespace) -> int:
    from solver.analysis.rolling import owed_again, put_orders_back
    from solver.excel.importing import refuse_unread
    from solver.excel.reader import read_scenario
    from solver.excel.scenario_writer import write_scenario

    check_output(args.output, [args.scenario])
    reading = read_scenario(args.scenario)
    refuse_unread(reading.problems)
    write_scenario(put_orders_back(reading.tables, args.orders), args.output)
    answer("\n  ".join(["Owed again:", *owed_again(reading.tables, args.orders)]))
    say(f"Wrote {args.output}")
    return 0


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
