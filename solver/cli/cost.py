"""The command that prices somebody else's plan."""

import argparse
from pathlib import Path

from solver.cli.common import Commands, UsageError, add_effort_arguments, add_scenario_argument, check_output, load
from solver.cli.console import Console, answer, say


def add_commands(commands: Commands) -> None:
    purpose = "price a plan that somebody else made, and list the rules that it breaks"
    parser = commands.add_parser("cost", help=purpose, description=f"{purpose.capitalize()}.")
    add_scenario_argument(parser)
    add = parser.add_argument
    add("plan", type=Path, metavar="PLAN", help="a plan workbook, or one list of order number, day and vehicle")
    add("-o", "--output", type=Path, metavar="OUT.xlsx", help="write it as a plan workbook, with the broken rules")
    add = parser.add_mutually_exclusive_group().add_argument
    add("--against", type=Path, metavar="PLAN", help="set it beside this plan of Freightplan's")
    add("--compare", action="store_true", help="search from it, and set it beside the best plan found")
    add_effort_arguments(parser.add_argument_group("the search of --compare"))
    parser.set_defaults(run=run_cost)


def run_cost(args: argparse.Namespace) -> int:
    from solver.analysis.own_plan import against_plan, against_search, cost_plan
    from solver.excel.plan_reader import read_plan_sheets
    from solver.excel.plan_writer import write_plan
    from solver.excel.saving import save_or_set_aside

    effort = {name: value for name in ("seconds", "seed", "workers") if (value := getattr(args, name)) is not None}
    if effort and not args.compare:
        raise UsageError(f"--{next(iter(effort))} has no effect without --compare.")
    if args.output:
        check_output(args.output, [args.scenario, args.plan, args.against])
    tables, scenario = load(args.scenario)
    sheets = read_plan_sheets(args.plan, or_list=True)
    with Console() as console:
        costed = cost_plan(tables, scenario, sheets, console.show_step, console.stop)
        if args.against:
            costed = against_plan(costed, read_plan_sheets(args.against))
        elif args.compare:
            costed = against_search(tables, costed, **effort, progress=console.show_step, stop=console.stop)
        console.clear()
    answer(costed.text)
    if args.output:
        extra, broken = costed.sheets(), len(costed.faults)
        save_or_set_aside(lambda path: write_plan(scenario, costed.plan, path, extra, broken), args.output)
        say(f"Wrote {args.output}")
    return 0
