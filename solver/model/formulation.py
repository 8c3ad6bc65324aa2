"""Puts the families of rows together into a model, and turns a solution into a plan."""

import time
from dataclasses import dataclass

import numpy as np

from solver.model import cbc, constraints, cuts, linking, packing
from solver.model.scope import Scope
from solver.model.variables import Model, add_variables
from solver.plan.loads import load_vehicles
from solver.plan.plan import Plan
from solver.scenario.scenario import Floats, Ints


@dataclass(frozen=True)
class Formulation:
    """The defaults give the paper's P1. The rest changes how fast a model solves, and rules out no plan."""

    tight: bool = False  # limits cut down to what can be used, and rows for bulky units
    order_wise: bool = False  # no effect under the paper's window rule, which is not about single orders
    traced: int = 0  # follow orders through warehouses, if this many columns are enough
    rounding: bool = False  # rounding cuts and trip counts, which take a few LP solves
    fractions: bool = False  # leave whole units to a second, smaller solve


PLAIN = Formulation()
COMPACT = Formulation(tight=True, rounding=True)
TRACED = Formulation(tight=True, order_wise=True, traced=40_000)
ROOMY = 0.9  # the share of dispatches on which one trip holds everything


def best_formulation(scope: Scope) -> Formulation:
    """Where vehicles never fill, orders traced through the network leave almost no gap, and repay the larger LP.

    Where they do fill, a gap stays in any case, and many cheap nodes on the compact model close it sooner.
    """
    scenario, flows = scope.scenario, scope.flows
    if scenario.paper_windows or scenario.periods == 1 or not len(flows):
        return COMPACT
    dispatch = scope.dispatch_of(flows)
    fits = np.ones(len(scope.dispatches), bool)
    capacity = scenario.capacity[scenario.service_vehicle[scope.dispatches["service"]]]
    for dimension in range(capacity.shape[1]):
        fullest = np.bincount(dispatch, scope.most * scenario.size[flows["product"], dimension], len(fits))
        fits &= fullest <= capacity[:, dimension] * 1.01
    return TRACED if fits.mean() >= ROOMY else COMPACT


def build_model(scope: Scope, formulation: Formulation = PLAIN, singles: Ints | None = None) -> Model:
    """`singles` is [service, period]: how many trips of a dispatch get loads of their own."""
    scenario = scope.scenario
    model = add_variables(scope, scenario.whole_units and not formulation.fractions)
    constraints.vehicle_capacity(model, formulation.tight)
    constraints.units_fit(model)
    constraints.fleet(model)
    constraints.supply(model)
    constraints.receiving(model)
    constraints.warehouses(model)
    if formulation.order_wise and not scenario.paper_windows:
        links = linking.find_links(model)
        shares = linking.serve_orders(model, links)
        if formulation.traced:
            linking.trace_orders(model, links, shares, formulation.traced)
    else:
        model.early, model.late = constraints.retailers(model)
    if formulation.tight:
        model.program.upper[model.flow] = np.minimum(model.program.upper[model.flow], scope.most)
        if scenario.whole_units and not scenario.pooled:
            packing.bulky_units(model)
    if singles is not None and singles.any():
        packing.single_vehicles(model, singles)
    return model


def add_rounding(model: Model, seconds: float) -> float:
    """Adds the rows that depend on the LP's solution. Gives the LP's bound."""
    deadline = time.monotonic() + seconds
    relaxation = cbc.Relaxation(model.program)
    first = relaxation.solve(seconds)
    if first.values is None:
        return first.bound
    last = cuts.add_rounding_cuts(model, relaxation, first, deadline)
    cuts.add_trip_counts(model, first.values)
    return max(first.bound, last.bound)


def plan_from(model: Model, values: Floats) -> Plan | None:
    """The plan with as few trips as hold the solution's goods, or None if those break a limit on trips."""
    scope = model.scope
    known = model.single_loads(values)
    if scope.plan is not None:
        modelled = np.zeros(scope.scenario.runs.shape, bool)
        modelled[known["service"], known["period"]] = True
        before = scope.plan.loads
        known = np.concatenate([known, before[~modelled[before["service"], before["period"]]]])
    return load_vehicles(scope.scenario, model.shipments(values), model.unmet_orders(values), known)
