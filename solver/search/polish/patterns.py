"""A first plan where bulky units fill the fleet, by Gilmore and Gomory's model: each trip takes one of a list of loads.

Summed capacities say little of such units, and a model of single vehicles drowns in their symmetry. The loads are
drawn at random and the fullest kept, so a failure proves nothing.
"""

import time
from collections.abc import Callable, Sequence
from dataclasses import replace

import numpy as np
from numpy.random import Generator

from solver.model import cbc
from solver.model.formulation import Formulation, build_model
from solver.model.scope import whole_scenario
from solver.plan.audit import audit
from solver.plan.costing import make_plan
from solver.plan.listing import TooManyRounds, every_route, with_routes
from solver.plan.plan import LOAD, SHIPMENT, Plan
from solver.scenario.scenario import Floats, Ints, Records, Scenario
from solver.scenario.tolerances import ROUNDING

BULKY = 1 / 8  # of a vehicle
MOST_FLOWS = 20_000
MOST_ROUNDS, MOST_STOPS = 200, 3  # bulky units leave room for few stops
COLUMNS, CELLS = 8000, 3e6  # over all dispatches: the loads kept; the loads drawn, times their products
NODES, GAP = 2000, 0.2  # any plan will do
MOST_KINDS = 12  # of product in one load
CLOSING = 300  # how much likelier a unit is drawn if it fills the vehicle


def for_patterns(scenario: Scenario) -> list[Scenario]:
    """The scenario with its lanes listed, and its rounds of one stop, of two, and so on while the model stays small.

    Empty if no unit is bulky. Shorter rounds are far easier for CBC, so they are worth trying first.
    """
    if not scenario.whole_units or scenario.pooled or not (scenario.size[:, None] > BULKY * scenario.capacity).any():
        return []
    if len(scenario.lanes) * scenario.periods * len(scenario.products) > MOST_FLOWS:
        return []
    found: dict[int, Scenario] = {}  # by the number of routes
    for stops in range(1, MOST_STOPS + 1):
        short = tuple(replace(terms, max_stops=min(terms.max_stops, stops)) for terms in scenario.rounds)
        try:
            routes = every_route(replace(scenario, rounds=short), MOST_ROUNDS) if scenario.makes_routes else []
        except TooManyRounds:
            break
        listed = with_routes(scenario, routes) if routes else scenario
        if 0 < len(listed.rides) * len(scenario.products) <= MOST_FLOWS:
            found[len(routes)] = listed
    return list(found.values())


def plan_by_patterns(
    scenario: Scenario, attempt: int, seconds: float | None, stop: Callable[[], bool], seed: Sequence[int]
) -> Plan | None:
    """Later attempts, counted from 1, list more loads. Without `seconds` it stops after so many nodes."""
    scope, random, began = whole_scenario(scenario), np.random.default_rng(seed), time.monotonic()
    model, dispatches, flows = build_model(scope, Formulation(tight=True)), scope.dispatches, scope.flows
    count, products, dispatch = len(dispatches), len(scenario.products), scope.dispatch_of(flows)
    most = np.zeros((count, products))
    np.add.at(most, (dispatch, flows["product"]), np.minimum(np.floor(scope.most + ROUNDING), 1e9))
    kinds = np.column_stack([scenario.capacity[scenario.service_vehicle[dispatches["service"]]], most])
    kinds, kind = np.unique(kinds, axis=0, return_inverse=True)
    breadth = 2.5 ** ((attempt - 1) % 4)
    draws = int(np.clip(breadth * CELLS / max(1, kinds.size), 200, 20_000))
    drawn = [_draw(scenario.size, each[:3], each[3:], draws, random) for each in kinds]
    listed = [drawn[at][: max(20, int(breadth * COLUMNS / count))] for at in kind.ravel()]
    owner, patterns = np.repeat(np.arange(count), [len(each) for each in listed]), np.concatenate([most[:0], *listed])

    program, (pattern, product) = model.program, np.nonzero(patterns)
    uses = program.add_columns(np.zeros(len(owner)), integer=True)
    program.add_rows(
        "patterns", {"dispatch": np.arange(count)}, (owner, uses, 1), (np.arange(count), model.trips, -1), upper=0
    )
    room = owner[pattern] * products + product, uses[pattern], -patterns[pattern, product]
    program.add_rows(
        "pattern room",
        {"cell": np.arange(most.size)},
        (dispatch * products + flows["product"], model.flow, 1),
        room,
        upper=0,
    )
    left, nodes = (np.inf, NODES) if seconds is None else (began + seconds - time.monotonic(), None)
    values = cbc.solve(program, cbc.Effort(left, nodes, GAP, attempt, cbc.QUICK, stop)).values
    if values is None:
        return None
    values = np.where(program.integer, np.rint(values), values)
    shipments, times = model.shipments(values), values[uses].astype(np.int64)
    loads = _load(shipments, scope.dispatch_of(shipments), np.repeat(owner, times), np.repeat(patterns, times, axis=0))
    sent, at = dispatches.copy(), (dispatches["service"], dispatches["period"])
    sent["trips"] = scenario.firm_trips[at]
    np.maximum.at(sent["trips"], scope.dispatch_of(loads), loads["trip"])
    plan = make_plan(scenario, sent, shipments, loads, model.unmet_orders(values))
    return None if audit(scenario, plan) else plan


def _draw(size: Floats, capacity: Floats, most: Floats, draws: int, random: Generator) -> Floats:
    """Distinct loads [load, product] for one vehicle: the fullest for each product, and then all by fullness."""
    shares = size / np.maximum(capacity, 1e-30)
    loads, rows, binding = np.zeros((draws, len(most))), np.arange(draws), np.flatnonzero(shares.any(axis=0))
    for _ in range(MOST_KINDS):
        fitting, room = most - loads[rows], 1 + ROUNDING - loads[rows] @ shares
        for dimension in binding:
            fitting = np.minimum(fitting, room[:, [dimension]] / np.maximum(shares[:, dimension], 1e-30))
        more = (fitting >= 1).any(axis=1)
        rows, fitting, room = rows[more], np.floor(fitting[more]), room[more]
        closes = sum(room[:, [dimension]] - shares[:, dimension] < 1e-6 for dimension in binding)
        odds = ((fitting > 0) * np.sqrt(np.minimum(most, 20)) * (1 + CLOSING * closes)).cumsum(axis=1)
        product = (odds > random.random((len(rows), 1)) * odds[:, -1:]).argmax(axis=1)
        fits, small = fitting[np.arange(len(rows)), product], shares[product].max(axis=1) < BULKY
        loads[rows, product] += np.where(small, np.minimum(fits, np.ceil(2 * random.random(len(rows)) * fits)), 1)
    loads = loads[np.unique(loads @ random.random(len(most)), return_index=True)[1]]
    loads = loads[np.argsort(-(loads @ shares).max(axis=1).round(6), kind="stable")]
    return loads[np.argsort(~np.isin(np.arange(len(loads)), (loads > 0).argmax(axis=0)), kind="stable")]


def _load(shipments: Records, dispatch: Ints, owner: Ints, room: Floats) -> Records:
    """Fill each dispatch's trips in turn. `owner` is each trip's dispatch, and `room` its pattern."""
    loads = []
    numbers: dict[int, dict[int, int]] = {}
    for shipment, index in zip(shipments, dispatch.tolist(), strict=True):
        *way, product, left = shipment[list(SHIPMENT.names or ())].tolist()
        for trip in np.flatnonzero((owner == index) & (room[:, product] > 0)).tolist():
            if (units := min(left, room[trip, product])) > 0:
                left, room[trip, product] = left - units, room[trip, product] - units
                used = numbers.setdefault(index, {})
                loads.append((*way, product, units, used.setdefault(trip, len(used) + 1)))
    return np.array(loads, LOAD)
