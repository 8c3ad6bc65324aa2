"""The commands that put sites on the map, and fetch the distances between them by road."""

import argparse
from pathlib import Path

from solver.cli.common import Commands, UsageError, add_scenario_argument, check_output
from solver.cli.console import Console, list_problems, say
from solver.scenario.digits import count
from solver.scenario.problems import InputError
from solver.scenario.tables import Tables

MOST_PAIRS_NAMED = 50


def add_commands(commands: Commands) -> None:
    places = commands.add_parser("places", help="give sites the coordinates of their towns, offline")
    distances = commands.add_parser("distances", help="fill Distances from an OSRM server of yours")
    for command, run in ((places, run_places), (distances, run_distances)):
        add_scenario_argument(command)
        command.add_argument("-o", "--output", type=Path, required=True, metavar="OUT.xlsx")
        command.set_defaults(run=run)
    places.add_argument("--country", default="", help="of the sites that name none")
    places.add_argument("--accept-doubtful", action="store_true", help="take the likeliest town where it is not sure")
    distances.add_argument("--server", required=True, metavar="URL", help="it is sent the sites' coordinates")


def run_places(args: argparse.Namespace) -> int:
    from solver.places.gazetteer import gazetteer
    from solver.places.matching import match_sites
    from solver.places.placing import SAME_TOWN_KM, chosen_towns, place_sites

    if args.country and not gazetteer().country_code(args.country):
        raise UsageError(f'--country: "{args.country}" is not the name or the code of a country.')
    tables = _read(args)
    matches = match_sites(tables, args.country)
    towns = chosen_towns(matches, args.accept_doubtful)
    for found in matches:
        choices = "; ".join(
            f"{each.town} ({min(each.confidence, 0.99):.0%})" for each in found.choices[: 1 if found.is_sure else 3]
        )
        state = "placed" if found.site.row in towns else "NOT placed"
        cell = tables["Sites"].address(found.site.row, "Site")
        say(" ".join(filter(None, (f"{found.site.site} ({cell}): {state}.", found.doubt.value, choices))))
    say(f"Placed {len(towns):,} of {count(len(matches), 'site')} without coordinates. Towns: GeoNames, CC BY 4.0.")
    if towns:
        say(f"Sites in the same town are set {SAME_TOWN_KM:g} km apart.")
    _write(place_sites(tables, towns), args.output)
    return 0 if len(towns) == len(matches) else 2


def run_distances(args: argparse.Namespace) -> int:
    from solver.places.distances import Gaps, fetch_distances, with_distances
    from solver.places.osrm import Server, ServerError

    try:
        server = Server(args.server)
    except ServerError as error:
        raise UsageError(f"--server: {error}") from None
    tables = _read(args)
    with Console() as console:
        fetched = fetch_distances(tables, server, console.show_step, console.stop)
    for site in Gaps(tables).unplaced:
        say(f"Warning: {site} has no coordinates, and was left out.")
    for site, km in fetched.far_from_road.items():
        say(f"Warning: {site} lies {km:,.1f} km from the server's nearest road. Its distances stay estimates.")
    for origin, end in fetched.no_route[:MOST_PAIRS_NAMED]:
        say(f"Warning: the server has no route from {origin} to {end}. That leg stays an estimate.")
    if len(fetched.no_route) > MOST_PAIRS_NAMED:
        say(f"Warning: nor has it one for {count(len(fetched.no_route) - MOST_PAIRS_NAMED, 'more leg')}.")
    if fetched.left:
        say(f"{fetched.failure or 'Stopped.'} Still missing: {count(fetched.left, 'leg')}.")
    if fetched.rows or not fetched.left:
        say(f"Added {count(len(fetched.rows), 'row')} to Distances.")
        _write(with_distances(tables, fetched.rows), args.output)
    return 1 if fetched.left else 0


def _read(args: argparse.Namespace) -> Tables:
    """The scenario need not be complete, but what cannot be read would be missing from the copy."""
    from solver.excel.reader import read_scenario

    check_output(args.output, [args.scenario])
    reading = read_scenario(args.scenario)
    if any(problem.is_error for problem in reading.problems):
        raise InputError(reading.problems)
    list_problems(reading.problems)
    return reading.tables


def _write(tables: Tables, path: Path) -> None:
    from solver.excel.scenario_writer import write_scenario

    write_scenario(tables, path)
    say(f"Wrote {path}")
