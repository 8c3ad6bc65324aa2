"""Puts the families of rows together into a model."""

from dataclasses import dataclass

import numpy as np

from solver.model import constraints, customers, linking, single_trips, trips
from solver.model.scope import Scope
from solver.model.variables import Model, add_variables
from solver.scenario.scenario import Ints, Scenario


@dataclass(frozen=True)
class Formulation:
    """The defaults give the paper's P1. The rest changes how fast a model solves, and rules out no plan."""

    tight: bool = False  # limits cut down to what can be used, and rows for bulky units
    order_wise: bool = False  # no effect under the paper's window rule, which is not about single orders
    traced: int = 0  # follow orders through warehouses, if this many columns are enough
    bundled: bool = False  # trace like orders together: a weaker LP, but a far smaller one
    rounding: bool = False  # rounding cuts and trip counts, which take a few LP solves
    fractions: bool = False  # leave whole units to a second, smaller solve
    # Two relaxations, for the question whether goods can be moved at all:
    priced: bool = True  # if not, consignments cost nothing
    outline: bool = False  # a round stands for all those through some of its stops


PLAIN = Formulation()
COMPACT = Formulation(tight=True, rounding=True)
TRACED = Formulation(tight=True, order_wise=True, traced=40_000)
ROOMY = 0.9  # the share of routes on which one trip holds everything that their stops could want


def best_formulation(scenario: Scenario) -> Formulation:
    """Where vehicles never fill, orders traced through the network leave almost no gap, and repay the larger LP.

    Where they do fill, a gap stays in any case, and many cheap nodes on the compact model close it sooner.
    """
    if scenario.paper_windows or scenario.periods == 1 or scenario.makes_routes or not scenario.services:
        return COMPACT
    orders, stops = scenario.orders, scenario.service_stops[0]
    takes = np.zeros((len(scenario.sites) + 1, scenario.size.shape[1]))  # the last row stands for no stop
    np.add.at(takes, orders["retailer"], orders["quantity"][:, None] * scenario.size[orders["product"]])
    takes[scenario.warehouses] = everything = takes.sum(axis=0)
    fullest = np.minimum(takes[stops[:, 1:]].sum(axis=1), everything)
    fits = (fullest <= scenario.capacity[scenario.service_vehicle] * 1.01).all(axis=1)
    return TRACED if fits.mean() >= ROOMY else COMPACT


def build_model(scope: Scope, formulation: Formulation = PLAIN, singles: Ints | None = None) -> Model:
    """`singles` is [service, period]: how many trips of a dispatch get loads of their own."""
    scenario = scope.scenario
    model = add_variables(scope, scenario.whole_units and not formulation.fractions)
    constraints.vehicle_capacity(model, formulation.tight)
    constraints.units_fit(model)
    constraints.fleet(model)
    constraints.shared_trips(model)
    constraints.supply(model)
    constraints.receiving(model)
    constraints.warehouses(model)
    if formulation.order_wise and not scenario.paper_windows:
        links = linking.find_links(model)
        shares = linking.serve_orders(model, links)
        if formulation.traced:
            linking.trace_orders(model, links, shares, formulation.traced, formulation.bundled)
    else:
        model.early, model.late = constraints.retailers(model)
    if formulation.tight:
        model.program.upper[model.flow] = np.minimum(model.program.upper[model.flow], scope.most)
        if scenario.whole_units and not scenario.pooled:
            single_trips.bulky_units(model)
    customers.shelves(model)
    customers.whole_orders(model)
    customers.locks(model)
    alone = single_trips.single_vehicles(model, singles) if singles is not None and singles.any() else None
    if constraints.has_trip_rules(scenario).any():
        trips.no_needless_trips(model)
        groups = trips.group_trips(model, alone)
        trips.deliveries(model, groups, every_stop=not formulation.outline)
        trips.consignments(model, groups, formulation.priced)
        if not formulation.outline:
            trips.drop_at_each_stop(model, groups)
            trips.load_needs_a_trip(model, groups)
    return model
