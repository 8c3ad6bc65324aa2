"""The arguments of the commands that explain a plan or change it. `answers` carries them out."""

import argparse
from pathlib import Path

from solver.cli.common import Commands, add_effort_arguments, add_scenario_argument

TRIP = ("ROUTE", "VEHICLE", "PERIOD")


def add_commands(commands: Commands) -> None:
    def command(
        name: str, purpose: str, *, plan: bool = True, timed: str = "the time limit"
    ) -> argparse.ArgumentParser:
        parser = commands.add_parser(name, help=purpose, description=f"{purpose[0].upper()}{purpose[1:]}.")
        parser.set_defaults(run=_run, question=name.replace("-", "_"))
        add_scenario_argument(parser)
        if plan:
            parser.add_argument("plan", type=Path, metavar="PLAN", help="a plan workbook")
        if timed:
            add_effort_arguments(parser.add_argument_group("the search"), timed)
        return parser

    def output(parser: argparse.ArgumentParser, meaning: str = "", required: bool = False) -> None:
        meaning = meaning or "write the plan here, with the answer as a further sheet"
        parser.add_argument("-o", "--output", type=Path, metavar="OUT.xlsx", required=required, help=meaning)

    def save(parser: argparse.ArgumentParser, meaning: str) -> None:
        parser.add_argument("--save-scenario", type=Path, metavar="OUT.xlsx", help=f"write the scenario {meaning}")

    parser = command("diagnose", "say why a scenario has no plan, and what would help", plan=False)
    output(parser, "plan what can be served, and write that plan here")
    save(parser, "with the suggested change made")
    parser.add_argument("--choice", type=int, default=1, metavar="N", help="which of the suggested changes to make")

    purpose = "compare a plan with each order on its due day from its nearest depot"
    parser = command("baseline", purpose, timed="give it as long as the plan had (default 30)")
    output(parser)
    parser.add_argument("--save-plan", type=Path, metavar="PLAN.xlsx", help="write the baseline itself as a plan")

    parser = command("explain", "say why orders are early, late or unmet")
    output(parser)
    parser.add_argument("--order", metavar="LABEL", help="only this order")
    parser.add_argument("--retailer", metavar="SITE", help="only this retailer's orders")
    parser.add_argument("--product", metavar="PRODUCT", help="only orders for this product")
    parser.add_argument("--due", metavar="PERIOD", help="only orders due in this period, or on this date")
    parser.add_argument("--most", type=int, metavar="N", help="how many order lines to explain, the worst first")

    parser = command("limits", "rank the limits that are worth raising")
    output(parser)
    parser.add_argument("--most", type=int, metavar="N", help="how many limits to try, the tightest first")

    parser = command("windows", "price each retailer's delivery windows")
    output(parser)
    parser.add_argument("--retailer", action="append", metavar="SITE", help="only this retailer; may be repeated")

    parser = command("what-if", "plan variants of a scenario, and compare them", plan=False, timed="for each variant")
    output(parser)
    parser.add_argument("--plan", type=Path, metavar="PLAN", help="start from this plan")
    parser.add_argument("--scheduler", metavar="ADDRESS", help="plan on this Dask cluster, such as tcp://host:8786")
    group = parser.add_argument_group("variants", "Each flag makes one variant, and may be repeated.")
    for flag, kind, name, meaning in (
        ("--demand", _factor, "FACTOR", "scale every order: 1.1 is 10%% more"),
        ("--tariffs", _factor, "FACTOR", "scale every price in Routes, Rounds and Rates"),
        ("--close", str, "SITE", "close a site"),
        ("--drop", str, "NAME", "do without a vehicle, a carrier, a base or another site"),
        ("--early", int, "N", "widen every Early window by N periods"),
        ("--late", int, "N", "widen every Late window by N periods"),
        ("--against", Path, "SCENARIO", "any other scenario"),
    ):
        group.add_argument(flag, type=kind, action="append", default=[], metavar=name, help=meaning)
    group.add_argument("--together", action="store_true", help="make one variant of all the flags but --against")

    parser = command("replan", "plan changed data, keeping what can be kept of an old plan")
    output(parser, "where the new plan goes", required=True)
    parser.add_argument(
        "--freeze", metavar="PERIOD", help="keep the old plan's trips, and no others, up to this period"
    )
    for flag, names, meaning in (
        ("--firm", (*TRIP, "TRIPS"), "send exactly so many trips"),
        ("--forbid", TRIP, "send no such trip"),
        ("--move", (*TRIP, "TO"), "move a dispatch to another period"),
    ):
        parser.add_argument(flag, nargs=len(names), action="append", default=[], metavar=names, help=meaning)
    parser.add_argument(
        "--keep", type=float, metavar="SHARE", help="what a new dispatch must save, as a share of its cost"
    )
    save(parser, "with these firm trips")

    parser = command("roll", "move the horizon on, taking the plan's first periods as done", timed="")
    output(parser, "where the new scenario goes", required=True)
    parser.add_argument("--periods", type=int, default=1, metavar="N", help="by how many periods (default 1)")
    parser.add_argument("--keep-length", action="store_true", help="add as many periods at the end")
    parser.add_argument("--rest", type=Path, metavar="PLAN.xlsx", help="write what is left of the plan here")

    parser = command("routes", "suggest multi-stop routes that would pay")
    output(parser)
    parser.add_argument("--drops", type=int, metavar="N", help="the most stops after the first")
    parser.add_argument("--kilometres", type=float, metavar="KM", help="the longest round, in straight lines and back")
    parser.add_argument("--stop-charge", type=float, metavar="COST", help="what a carrier asks for each further stop")
    parser.add_argument("--most", type=int, metavar="N", help="the most routes to suggest")
    save(parser, "with all the suggested routes accepted")


def _factor(text: str) -> float:
    try:
        return float(text)
    except ValueError:
        raise argparse.ArgumentTypeError(f'give a factor, such as 1.1 for 10% more, not "{text}"') from None


def _run(args: argparse.Namespace) -> int:
    from solver.cli import answers

    return answers.run(args)
