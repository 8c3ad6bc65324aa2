"""The planner's decisions about trips, as work for `Desk.edit`. All of it runs in a thread."""

from collections.abc import Callable
from dataclasses import replace

from gui.document import HeldPlan, Sheets
from solver.analysis import firm
from solver.analysis.book import CheckedBook, refusal
from solver.analysis.rolling import roll_forward, take_as_sent
from solver.board import locking
from solver.board.board import Board, faults_of
from solver.excel.day import period_of
from solver.plan.sheets import plan_from_sheets, plan_sheets
from solver.scenario.check import build
from solver.scenario.tables import Tables

Edited = tuple[Tables, HeldPlan | None, str]


def make_firm(trip: firm.Trip, tables: Tables, held: HeldPlan | None) -> Edited:
    return _keeping_plan(firm.make_firm(tables, [trip]), held, tighter=True)


def release(trip: firm.Trip | None, tables: Tables, held: HeldPlan | None) -> Edited:
    return _keeping_plan(firm.release(tables, trip and [trip]), held, tighter=False)


def toggle_round(trip: firm.Trip, tables: Tables, held: HeldPlan | None) -> Edited:
    """Makes a round or a consignment firm, or releases it."""
    if held is None:
        raise refusal("The data have changed since the plan was made. Keep the plan, or replan, first.")
    board, wanted = Board(held.scenario, held.plan, held.faults), (trip.route, period_of(held.scenario, trip.period))
    at = [(each.route.route, each.period) for each in board.trips].index(wanted)
    is_firm = board.trips[at].is_firm
    return _keeping_plan((locking.unlock_trip if is_firm else locking.make_firm)(tables, board, at), held, not is_firm)


def freeze(old: Callable[[], Sheets], until: int, tables: Tables, held: HeldPlan | None) -> Edited:
    return _keeping_plan(firm.freeze(tables, old(), until), held, tighter=True)


def forbid(trip: firm.Trip, tables: Tables, _: HeldPlan | None) -> Edited:
    return firm.forbid(tables, [trip]), None, ""


def add(trip: firm.Trip, tables: Tables, _: HeldPlan | None) -> Edited:
    return firm.make_firm(tables, [trip]), None, ""


def roll(periods: int, tables: Tables, held: HeldPlan | None) -> Edited:
    if held is None:
        raise refusal("The data have changed since the plan was made. Replan first.")
    if held.faults:
        rolled = take_as_sent(CheckedBook(tables), held.plan, periods, keep_length=True)
        faults = faults_of(rolled.scenario, rolled.plan)
        return rolled.tables, HeldPlan(rolled.plan, rolled.scenario, None, faults=faults, by_hand=True), rolled.text
    rolled = roll_forward(tables, held.plan, periods, keep_length=True)
    # Where rolling itself breaks a rule, the old plan stays, out of date, for a replan.
    return rolled.tables, HeldPlan(rolled.plan, rolled.scenario, None) if rolled.valid else None, rolled.text


def _keeping_plan(tables: Tables, held: HeldPlan | None, tighter: bool) -> Edited:
    """The plan stays up to date unless it breaks more rules now. Its bound holds only where no choice is added."""
    if held is None:
        return tables, None, ""
    scenario = build(tables)[0]
    plan = replace(plan_from_sheets(scenario, plan_sheets(held.scenario, held.plan)), bound=0.0)
    if len(faults := faults_of(scenario, plan)) > len(held.faults):
        return tables, None, ""
    plan = plan.with_bound(held.plan.bound if tighter and not faults else 0.0)
    return tables, HeldPlan(plan, scenario, None, faults=faults, by_hand=held.by_hand), ""
