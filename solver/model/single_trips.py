"""Rows that hold only because whole units must fit single vehicles."""

import numpy as np

from solver.model.constraints import binding_dimensions, fullest_legs
from solver.model.trips import Groups
from solver.model.variables import Model
from solver.plan.pairing import join, spread
from solver.plan.plan import LOAD, SHIPMENT
from solver.plan.records import group
from solver.scenario.scenario import Ints

BULKY = 12  # units to a vehicle; with more, the room that rounding loses is not worth a row


def bulky_units(model: Model) -> None:
    """Σ ⌊size / s⌋ × flow on board ≤ ⌊capacity / s⌋ × trips, for the size s of each bulky product.

    Three crates of 12 need three trucks of 18, since each takes ⌊18 / 12⌋ = 1.
    """
    scope = model.scope
    scenario = scope.scenario
    rules = []
    for vehicle, dimension in zip(*np.nonzero(binding_dimensions(scenario)), strict=True):
        capacity, sizes = scenario.capacity[vehicle, dimension], scenario.size[:, dimension]
        for unit in np.unique(sizes[sizes > 0]):
            fit = np.floor(capacity / unit + 1e-9)
            if fit <= BULKY and capacity / unit - fit > 1e-6:
                rules.append((vehicle, fit, *np.floor(sizes / unit + 1e-9)))
    if not rules:
        return
    table = np.array(rules)
    goods = np.concatenate([scope.flows, scope.riders])
    item, leg = fullest_legs(scenario, goods)
    entry, rule = join(scenario.service_vehicle[goods["service"][item]], table[:, 0].astype(np.int64))
    item, leg = item[entry], leg[entry]
    dispatch, weight = scope.dispatch_of(goods)[item], table[rule, 2 + goods["product"][item]]
    first, row = group(dispatch, leg, rule)
    free = item < len(scope.flows)
    model.program.add_rows(
        "bulky",
        {"dispatch": dispatch[first], "leg": leg[first]},
        (row[free], model.flow[item[free]], weight[free]),
        (np.arange(len(first)), model.trips[dispatch[first]], -table[rule[first], 1]),
        upper=-np.bincount(row, weight * goods["quantity"][item] * ~free, len(first)),
    )


def single_vehicles(model: Model, modelled: Ints) -> Groups:
    """Gives each of the first `modelled[service, period]` trips of a dispatch a load of its own.

    flow = Σ loads, Σ trips sent = trips, and Σ size × load on board ≤ capacity × sent for each trip, leg and dimension.
    Further trips share one pooled load, so the model still rules out no plan. Trips are sent in order.
    """
    scope, program = model.scope, model.program
    scenario = scope.scenario
    count = modelled[scope.dispatches["service"], scope.dispatches["period"]]
    dispatch, trip = spread(np.ones_like(count), np.where(count > 0, count + 2, 0))
    rest = trip > count[dispatch]
    sent = program.add_columns(np.zeros(len(trip)), upper=np.where(rest, np.inf, 1), integer=True)
    first, row = group(dispatch)
    program.add_rows(
        "trips sent",
        {"dispatch": dispatch[first]},
        (row, sent, 1),
        (np.arange(len(first)), model.trips[dispatch[first]], -1),
        lower=0,
        upper=0,
    )
    goods = np.concatenate([scope.flows, scope.riders])
    most = np.concatenate([scope.most, scope.riders["quantity"]])
    units = np.maximum(np.bincount(scope.dispatch_of(goods), most, len(count)), program.lower[model.trips])
    follower = np.flatnonzero((trip > 1) & (~rest | scenario.whole_units))
    row = np.arange(len(follower))
    allowed = np.where(rest, units[dispatch], 1)[follower]
    program.add_rows(
        "in order", {"trip": follower}, (row, sent[follower], 1), (row, sent[follower - 1], -allowed), upper=0
    )

    item, slot = join(scope.dispatch_of(goods), dispatch)
    load = program.add_columns(np.zeros(len(item)), integer=scenario.whole_units)
    first, row = group(item)
    free = item[first] < len(scope.flows)
    kept = goods["quantity"][item[first]] * ~free
    terms = (row, load, 1), (np.flatnonzero(free), model.flow[item[first][free]], -1)
    program.add_rows("loads", {"flow": item[first]}, *terms, lower=kept, upper=kept)

    entry, leg = fullest_legs(scenario, goods[item])
    vehicle = scenario.service_vehicle[goods["service"][item[entry]]]
    at, dimension = np.nonzero(binding_dimensions(scenario)[vehicle])
    entry, leg, vehicle = entry[at], leg[at], vehicle[at]
    first, row = group(slot[entry], leg, dimension)
    program.add_rows(
        "single capacity",
        {"trip": slot[entry][first], "leg": leg[first], "dimension": dimension[first]},
        (row, load[entry], scenario.size[goods["product"][item[entry]], dimension]),
        (np.arange(len(first)), sent[slot[entry][first]], -scenario.capacity[vehicle[first], dimension[first]]),
        upper=0,
    )
    model.loads, model.load, model.load_trips = np.zeros(len(item), LOAD), load, sent[slot]
    for name in SHIPMENT.names or ():
        model.loads[name] = goods[name][item]
    model.loads["trip"] = trip[slot]
    return Groups(dispatch, sent, goods[item], slot, load, most[item])
