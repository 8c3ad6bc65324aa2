"""The command that prints a saved plan: papers."""

import argparse
from pathlib import Path

from solver.cli.common import Commands, UsageError, add_scenario_argument, check_output, load
from solver.cli.console import list_problems, say
from solver.scenario.problems import InputError, Problem


def add_commands(commands: Commands) -> None:
    papers = commands.add_parser("papers", help="write one day's papers, or the carriers' bookings, from a plan")
    add_scenario_argument(papers)
    add = papers.add_argument
    add("plan", type=Path, nargs="?", metavar="PLAN", help="a plan (default: the one saved with the scenario)")
    add("-o", "--output", type=Path, metavar="PAPERS.pdf", help="where the papers go")
    add(
        "--day",
        help="a date, a period's number, or all for the whole plan (default: the first with a trip)",
    )
    add("--bookings", type=Path, metavar="BOOKINGS.xlsx", help="write the carriers' bookings as a workbook")
    add("--as-it-is", action="store_true", help="print the plan even if it breaks a rule, and mark it so")
    papers.set_defaults(run=run_papers)


def run_papers(args: argparse.Namespace) -> int:
    if not args.output and not args.bookings:
        raise UsageError("Say where to write: -o PAPERS.pdf, --bookings BOOKINGS.xlsx, or both.")
    for path, suffix in ((args.output, ".pdf"), (args.bookings, ".xlsx")):
        if path:
            check_output(path, [args.scenario, args.plan], suffix)
    from solver.excel.bookings import write_bookings
    from solver.excel.day import period_of, working_periods
    from solver.excel.papers import write_pdf
    from solver.excel.plan_reader import read_plan_sheets
    from solver.plan.audit import audit
    from solver.plan.columns import period_name
    from solver.plan.sheets import read_plan

    _, scenario = load(args.scenario)
    source = args.plan or args.scenario
    plan, left_out = read_plan(scenario, read_plan_sheets(source), as_given=True)
    list_problems(left_out)
    faults = audit(scenario, plan)
    if (faults or left_out) and not args.as_it_is:
        advice = "The plan does not fit the scenario. Solve again, or add --as-it-is to print it all the same."
        raise InputError([Problem(text, source.name) for text in (*faults, advice)])
    period = None
    if args.day is None:
        period = min(working_periods(plan), default=1)
    elif args.day.casefold() != "all":
        period = period_of(scenario, args.day)
    for path, write in ((args.output, write_pdf), (args.bookings, write_bookings)):
        if path:
            for warning in write(scenario, plan, path, period, args.as_it_is):
                say(warning)
            say(f"Wrote {path}" + (f" for {period_name(scenario, period)}" if period else ""))
    return 0
