"""From a model's solution to a plan, in which every trip has its own load."""

from dataclasses import replace

import numpy as np

from solver.model import cbc
from solver.model.constraints import has_trip_rules
from solver.model.formulation import Formulation, build_model
from solver.model.variables import Model
from solver.plan.audit import audit
from solver.plan.costing import make_plan
from solver.plan.decisions import decisions
from solver.plan.loads import load_vehicles, renumbered, split, trip_table, unsplit
from solver.plan.plan import DISPATCH, Plan
from solver.scenario.scenario import Flags, Floats, Records, Scenario
from solver.scenario.tolerances import FINE_DUST

LOADING = cbc.Effort(seconds=2, nodes=200, settings=cbc.QUICK)


def plan_from(model: Model, values: Floats) -> Plan | None:
    """The plan with as few trips as hold the solution's goods, or None if no way is found to load them by the rules."""
    scope = model.scope
    scenario, shipments, unmet = scope.scenario, model.shipments(values), model.unmet_orders(values)
    known, ruled = model.single_loads(values), has_trip_rules(scenario)
    several = _several_ruled_trips(model, values)
    if (several & ~_loaded(scenario, known)).any() and (loads := _load_singly(model, values, several)) is not None:
        known = np.concatenate([known[~_on(several, known)], loads])
    if scope.plan is not None:
        before = decisions(scenario, scope.plan).loads
        changed = _on(_loaded(scenario, known), before) | (ruled[before["service"]] & (scope.dispatch_of(before) >= 0))
        known = np.concatenate([known, before[~changed]])
    if not ruled.any():
        return load_vehicles(scenario, shipments, unmet, known)

    # The packer knows only capacities, so it must not touch loads that were made for other rules too.
    settled = _loaded(scenario, known) & ruled[:, None]
    dispatches, packed = split(scenario, shipments[~_on(settled, shipments)], known[~_on(settled, known)])
    loads = np.concatenate([packed, renumbered(known[_on(settled, known)])])
    trips = trip_table(scenario, dispatches)
    np.maximum.at(trips, (loads["service"], loads["period"]), loads["trip"])
    dispatches = np.zeros(np.count_nonzero(trips), DISPATCH)
    (dispatches["service"], dispatches["period"]), dispatches["trips"] = np.nonzero(trips), trips[trips > 0]
    plan = make_plan(scenario, dispatches, shipments, loads, unmet)
    return None if audit(scenario, plan) else plan


def in_doubt(model: Model, values: Floats) -> Flags:
    """[service, period]: the model may have promised more for this dispatch than its single trips can keep."""
    scenario, known = model.scope.scenario, model.single_loads(values)
    doubted = _several_ruled_trips(model, values) & ~_loaded(scenario, known)
    return doubted | unsplit(scenario, model.shipments(values), model.trips_sent(values), known)


def _several_ruled_trips(model: Model, values: Floats) -> Flags:
    scenario = model.scope.scenario
    return (model.trips_sent(values) > 1) & has_trip_rules(scenario)[:, None] & (not scenario.pooled)


def _load_singly(model: Model, values: Floats, several: Flags) -> Records | None:
    """The cheapest loads for the same shipments on those dispatches, each of which may get one more trip."""
    used = values[model.flow] > FINE_DUST
    flows = model.scope.flows[used]
    flows["quantity"] = values[model.flow][used]
    scope, most = replace(model.scope, flows=flows), model.trips_sent(values) + several
    single = build_model(scope, Formulation(fractions=True), most * several)
    program = single.program
    for columns, amounts in ((single.flow, flows["quantity"]), (single.unmet, values[model.unmet])):
        program.lower[columns] = program.upper[columns] = amounts
    most = most[scope.dispatches["service"], scope.dispatches["period"]]
    program.upper[single.trips] = np.minimum(program.upper[single.trips], most)
    solved = cbc.solve(program, LOADING).values
    return None if solved is None else single.single_loads(solved)


def _loaded(scenario: Scenario, loads: Records) -> Flags:
    """[service, period]"""
    table = np.zeros(scenario.runs.shape, bool)
    table[loads["service"], loads["period"]] = True
    return table


def _on(dispatches: Flags, goods: Records) -> Flags:
    return dispatches[goods["service"], goods["period"]]
