"""What an edit would come to: the plan, its cost, the rules that it breaks, and what else has to move."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from solver.board.board import STOCK, TRAY, Trip, faults_of, plan_of, unmet_of
from solver.board.edits import Edit, Refused
from solver.board.locking import LOCKS
from solver.board.restocking import Reload, restock
from solver.plan.audit import Fault
from solver.plan.flows import stock_flows
from solver.plan.plan import Plan
from solver.scenario.tolerances import DUST


@dataclass(frozen=True, eq=False)
class Outcome:
    plan: Plan
    faults: tuple[Fault, ...]  # all that the plan has
    broken: list[Fault]  # those that the board did not have
    dearer: float  # below 0 for a saving
    trips: list[Trip]  # the board's, as edited, and then any new ones; those that go have no vehicles
    target: int  # the one that got the goods
    reloads: list[Reload]
    restocked: list[tuple[int, float]]  # each warehouse whose stock changes, and the largest change in units
    overtakes: bool  # some goods would serve another order than now, as deliveries serve the earliest due first
    is_change: bool


def try_out(edit: Edit) -> Outcome:
    """Raises Refused if the edit goes against a lock."""
    board, scenario = edit.board, edit.scenario
    is_change = edit.trips != board.trips or not np.array_equal(edit.cargo, board.cargo)
    overtakes = _overtakes(edit)
    reloads = restock(edit)
    plan = plan_of(scenario, edit.trips, edit.cargo, unmet_of(scenario, edit.cargo))
    faults, texts = faults_of(scenario, plan), {fault.text for fault in board.faults}
    broken = [fault for fault in faults if fault.text not in texts]
    known = set(map(_subject, board.faults))
    for fault in broken:
        if fault.column in LOCKS and _subject(fault) not in known:
            raise Refused(f"That goes against a lock. Unlock it first. {fault.text}.")
    restocked = []
    if not scenario.unlimited_stock and scenario.warehouses:
        change = (stock_flows(scenario, plan.routes, plan.shipments)[2] - board.stock).sum(axis=1)
        largest = change[np.arange(len(change)), np.abs(change).argmax(axis=1)].tolist()
        restocked = [
            (site, units) for site, units in zip(scenario.warehouses, largest, strict=True) if abs(units) > DUST
        ]
    dearer = plan.cost_above(board.plan)
    return Outcome(plan, faults, broken, dearer, edit.trips, edit.target, reloads, restocked, overtakes, is_change)


def _subject(fault: Fault) -> tuple[Any, ...]:
    return fault.column, fault.period, fault.site, fault.order, fault.vehicle


def _overtakes(edit: Edit) -> bool:
    cargo = edit.cargo
    cargo = cargo[
        np.isin(cargo["site"], cargo["site"][edit.moved]) & (cargo["line"] != STOCK) & (cargo["trip"] != TRAY)
    ]
    rides = cargo[["trip", "alight"]].tolist()
    arrives = np.array([edit.trips[at].period + edit.trips[at].route.offsets[stop] for at, stop in rides], np.int64)
    order = np.lexsort((arrives, cargo["line"]))
    alike = (np.diff(cargo["site"][order]) == 0) & (np.diff(cargo["product"][order]) == 0)
    return bool((alike & (np.diff(arrives[order]) < 0)).any())
