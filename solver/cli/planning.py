"""The commands that make a plan: solve and demo."""

import argparse
import math
from dataclasses import replace
from pathlib import Path

from solver.cli.common import (
    Commands,
    UsageError,
    add_import_arguments,
    add_scenario_argument,
    add_search_arguments,
    check_output,
    load_with_imports,
    options_from,
)
from solver.cli.console import Console, list_problems, say
from solver.excel.saving import is_same_file, save_or_set_aside
from solver.plan.plan import Plan
from solver.scenario.digits import amount_text, count
from solver.scenario.scenario import Scenario
from solver.scenario.tables import Tables
from solver.scenario.tolerances import OPTIMAL_GAP
from solver.search.options import Options
from solver.search.team import Team

DEMO = Options(iterations=100_000)  # not seconds: a slow or busy computer must get its plan too
DEMO_PLAN = Path("freightplan-demo-plan.xlsx")


def add_commands(commands: Commands) -> None:
    solve = commands.add_parser("solve", help="plan a scenario, and write the plan as a workbook")
    add_scenario_argument(solve)
    solve.add_argument("-o", "--output", type=Path, required=True, metavar="PLAN.xlsx", help="where the plan goes")
    solve.add_argument("--pdf", type=Path, metavar="PAPERS.pdf", help="also write the papers for the dock")
    solve.add_argument("--day", help="with --pdf: write the papers of this day only (a date or a period's number)")
    solve.add_argument("--csv", type=Path, metavar="FOLDER", help="also write the plan's tables as CSV files")
    solve.add_argument("--start", type=Path, metavar="PLAN", help="go on from this plan, though the data has changed")
    add_search_arguments(solve)
    add_import_arguments(solve)
    solve.set_defaults(run=run_solve)

    demo = commands.add_parser("demo", help="plan the example: in the window or, with no screen, to a workbook")
    demo.add_argument("-o", "--output", type=Path, metavar="PLAN.xlsx", help="write the plan here, and open no window")
    demo.set_defaults(run=run_demo)


def run_solve(args: argparse.Namespace) -> int:
    options = options_from(args)
    _check_outputs(args)
    with Team(options) as team:  # the workers load the search while this process reads
        from solver.analysis.watch import Watch
        from solver.excel.day import period_of
        from solver.search.solve import solve

        tables, scenario = load_with_imports(args)
        day = period_of(scenario, args.day) if args.day else None
        start = _read_start(tables, scenario, args.start) if args.start else None
        with Console(options.time_limit) as console:
            with Watch(tables, scenario, options, console.show_search, console.stop) as watch:
                plan = solve(scenario, options, start=start, progress=watch.progress, stop=watch.stop, team=team)
            console.clear()
            _hand_over(scenario, plan, args.output, args.pdf, args.csv, day)
    return 0


def run_demo(args: argparse.Namespace) -> int:
    if args.output is None:
        if not (obstacle := args.screen.obstacle(must_be_seen=True)):
            return args.screen.open_window(demo=True)
        say(f"The plan goes to a workbook, since the window cannot open: {obstacle}")
    from resources import example_tables
    from solver.scenario.check import build
    from solver.search.solve import solve

    output = args.output or DEMO_PLAN
    check_output(output)
    scenario, _ = build(example_tables(rounds=True))
    say(f"Planning the example: {scenario.name}.")
    with Console() as console:
        plan = solve(scenario, DEMO, progress=console.show_search, stop=console.stop)
        console.clear()
        _hand_over(scenario, plan, output)
    return 0


def _check_outputs(args: argparse.Namespace) -> None:
    inputs = [args.scenario, args.start, *args.imports]
    check_output(args.output, inputs)
    if args.pdf:
        check_output(args.pdf, inputs, ".pdf")
    elif args.day:
        raise UsageError("--day has no effect without --pdf.")
    if folder := args.csv:
        # A plan's CSV files must not replace, or later be read as, the tables of an input.
        homes = [args.scenario.parent if args.scenario.suffix.lower() == ".csv" else args.scenario, args.start]
        if any(home and is_same_file(folder, home) for home in homes):
            raise UsageError(f"Cannot save in {folder}: the input is there. Choose another folder.")
        if folder.exists() and not folder.is_dir():
            raise UsageError(f"Cannot save in {folder}: it is a file. Name a folder.")
        check_output(folder / "Summary.csv" if folder.exists() else folder, suffix="")


def _read_start(tables: Tables, scenario: Scenario, path: Path) -> Plan:
    from solver.analysis.own_plan import starting_plan
    from solver.excel.plan_reader import read_plan_sheets

    plan, warnings = starting_plan(tables, scenario, read_plan_sheets(path, or_list=True))
    list_problems([replace(each, cell=f"{path.name}, {each.cell}") for each in warnings])
    return plan


def _hand_over(
    scenario: Scenario,
    plan: Plan,
    output: Path,
    pdf: Path | None = None,
    csv: Path | None = None,
    day: int | None = None,
) -> None:
    from solver.excel.plan_writer import write_plan

    say(describe(scenario, plan))
    if scenario.rounds and plan.status != "optimal":
        say("`freightplan baseline` shows what it saves over each order on its due day from its nearest depot.")
    if scenario.roads.estimated:
        say("Legs that Distances does not give are estimates: the straight line, times the Road factor.")
    # The file may have been opened in Excel during a long search.
    save_or_set_aside(lambda path: write_plan(scenario, plan, path), output)
    say(f"Wrote {output}")
    if pdf:
        from solver.excel.papers import write_pdf

        for warning in write_pdf(scenario, plan, pdf, day):
            say(warning)
        say(f"Wrote {pdf}")
    if csv:
        from solver.excel.csv_writer import write_csv

        write_csv(scenario, plan, csv)
        say(f"Wrote the tables in {csv}")


def describe(scenario: Scenario, plan: Plan) -> str:
    cost = f"{amount_text(plan.cost)} {scenario.currency}".strip()
    sentences = [f"Total cost {cost}, with {count(plan.dispatches['trips'].sum(), 'trip')}."]
    if plan.status == "optimal":
        sentences.append("It is proven optimal.")
    elif plan.bound > 0:
        share = math.ceil(1e4 * plan.gap - 1e-9) / 1e4  # rounded up, so that the sentence stays true
        # Beside a huge cost that every plan has, a share would hide how much may be wasted.
        more = f"{amount_text(plan.cost - plan.bound)} {scenario.currency}".strip()
        sentences.append(f"No plan can be more than {f'{share:.2%}' if plan.gap > OPTIMAL_GAP else more} cheaper.")
    if len(plan.unmet):
        sentences.append(f"Units left undelivered: {plan.unmet['quantity'].sum():,.10g} (see the Unmet sheet).")
    return " ".join(sentences)
