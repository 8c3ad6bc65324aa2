"""Small boards, and their plans in a form that a test can state."""

from contextlib import suppress

from solver.board.board import TRAY, Board
from solver.board.edits import Place, Refused, move_drop
from solver.board.estimates import best_trip
from solver.board.outcome import try_out
from solver.plan.costing import make_plan
from solver.scenario.check import build
from tests.plan.vans import trips_plan, van_scenario
from tests.scenarios import random_tables

VAN, FREIGHT = 0, 1


def van_board(*sent, **rules):
    scenario = van_scenario(**rules)
    return Board(scenario, trips_plan(scenario, *sent))


def random_board(seed):
    """With its tables. Each order has been dropped on the day when it is due, whatever rules that breaks."""
    tables = random_tables(seed, solvable=True, rounds=seed % 2 == 1, carriers=seed % 2 == 1, rules=seed % 4 == 3)
    scenario = build(tables)[0]
    board = Board(scenario, make_plan(scenario, [], [], unmet=scenario.orders))
    for drop in board.drops[TRAY]:
        if drop in board.rows:
            due = int(scenario.order_lines["due"][board.goods(drop)["line"]].min())
            period = min(max(due, 1), scenario.periods)
            trip, vehicle = best_trip(board, drop, period)
            with suppress(Refused):
                board = Board(scenario, try_out(move_drop(board, drop, Place(trip, None, vehicle, period))).plan)
    return tables, board


def drop_for(board, site):
    return next(drop for drop in board.rows if board.scenario.sites[drop.site] == site)


def trips(scenario, plan):
    """As `trips_plan` takes them, sorted."""
    board, found = Board(scenario, plan), []
    for at, trip in enumerate(board.trips):
        drops = {}
        for site, quantity in board.load(at)[["site", "quantity"]].tolist():
            drops[scenario.sites[site]] = drops.get(scenario.sites[site], 0) + quantity
        found.append((scenario.vehicles[trip.route.vehicle], trip.period, drops))
    return sorted(found, key=lambda trip: (*trip[:2], sorted(trip[2])))


def waiting(scenario, plan):
    return [scenario.sites[drop.site] for drop in Board(scenario, plan).drops[TRAY]]
