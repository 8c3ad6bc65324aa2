"""An earlier plan, carried over to changed data. Its trips stay; new orders wait in the tray."""

from collections import defaultdict
from collections.abc import Mapping

import numpy as np
import pandas as pd

from solver.board.board import Board, as_cargo, plan_of, single_trips
from solver.board.edits import Edit
from solver.plan.columns import on_day
from solver.plan.flows import ends
from solver.plan.naming import site_name
from solver.plan.plan import Plan
from solver.plan.records import tally
from solver.plan.sheets import read_plan
from solver.scenario.scenario import Floats, Ints, Records, Scenario
from solver.scenario.tolerances import DUST


def refit(scenario: Scenario, sheets: Mapping[str, pd.DataFrame]) -> tuple[Plan, list[str]]:
    """The plan, which may break rules, and a sentence on each thing that had to be left out of it."""
    plan, warnings = read_plan(scenario, sheets, as_given=True)
    causes = (each.message.rpartition(". Th")[0] for each in warnings if not each.cell.startswith("Unmet"))
    notes = [f"Left out: {cause}." for cause in dict.fromkeys(causes)]
    trips, goods, carrier = single_trips(scenario, plan)
    cargo = as_cargo(plan, goods, carrier)
    unmet, surplus = _matched(scenario, cargo, ends(plan.routes, goods).arrives, plan.unmet)
    if not surplus.any() and np.array_equal(unmet, plan.unmet):
        return plan, notes
    taken_off: dict[tuple[int, int], float] = defaultdict(float)
    for row in np.flatnonzero(surplus).tolist():
        taken_off[cargo["trip"][row], cargo["site"][row]] += surplus[row]
    board = Board(scenario, plan, ())
    notes += [
        f"No longer ordered: {units:,.10g} for {site_name(scenario, site)}, taken off "
        f"{board.names.name(*board.key(at))} {on_day(scenario, trips[at].period)}."
        for (at, site), units in taken_off.items()
    ]
    cargo["quantity"] -= surplus
    edit = Edit(board)
    edit.cargo = cargo[cargo["quantity"] > DUST]
    edit.tidy({int(at) for at, _ in taken_off})
    return plan_of(scenario, edit.trips, edit.cargo, unmet), notes


def _matched(scenario: Scenario, cargo: Records, arrives: Ints, unmet: Records) -> tuple[Records, Floats]:
    """What is now unmet, and how much of each row of cargo nobody wants.

    Where a retailer's total of a product has changed, each delivery goes to the orders that it is in time for. By the
    earliest due first, one new order would make all the later ones seem late.
    """
    orders, shape = scenario.orders, (len(scenario.sites), len(scenario.products))
    final = cargo["site"] >= scenario.first_retailer
    balance = tally(shape, (cargo["site"][final], cargo["product"][final]), cargo["quantity"][final])
    balance += tally(shape, (unmet["retailer"], unmet["product"]), unmet["quantity"])
    balance -= tally(shape, (orders["retailer"], orders["product"]), orders["quantity"])
    changed = np.abs(balance) > 10 * DUST
    changed[unmet["retailer"], unmet["product"]] |= unmet["quantity"] > orders["quantity"][scenario.order_index(unmet)]
    short = np.where(changed[orders["retailer"], orders["product"]], orders["quantity"], 0)
    surplus = np.where(final & changed[cargo["site"], cargo["product"]], cargo["quantity"], 0)
    wanted = defaultdict(list)
    for at in np.flatnonzero(short).tolist():
        wanted[orders["retailer"][at], orders["product"][at]].append(at)
    rows = np.flatnonzero(surplus)
    rows, anytime = rows[np.argsort(arrives[rows], kind="stable")], np.full(len(orders), np.inf)
    for earliest, latest in (scenario.order_windows, (-anytime, anytime)):
        for row in rows.tolist():
            for at in wanted[cargo["site"][row], cargo["product"][row]]:
                if earliest[at] <= arrives[row] <= latest[at]:
                    units = min(short[at], surplus[row])
                    short[at], surplus[row] = short[at] - units, surplus[row] - units
    left = orders[short > DUST]
    left["quantity"] = short[short > DUST]
    kept = unmet[~changed[unmet["retailer"], unmet["product"]]]
    return np.sort(np.concatenate([kept, left])), np.where(surplus > DUST, surplus, 0)
