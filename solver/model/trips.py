"""The rules that are about single trips: a round's stops, Deliveries per period, and a consignment's price.

Each is stated on groups of trips that share a load. A group is a whole dispatch, or one of its trips if those have
loads of their own. For a group of one trip the rows are exact, and for a larger one they rule out no plan.
"""

from dataclasses import dataclass, fields

import numpy as np

from solver.model.constraints import binding_dimensions, has_trip_rules
from solver.model.program import Term
from solver.model.variables import Model
from solver.plan.pairing import join, spread
from solver.plan.records import group
from solver.plan.routes import routes_of
from solver.scenario.scenario import Flags, Floats, Ints, Records, RouteKind, Scenario

LEAST_DROP = 1e-4  # of bulk goods, to count as something unloaded


@dataclass(frozen=True)
class Groups:
    dispatch: Ints  # [group]: a place in the scope's dispatches
    sent: Ints  # [group]: the column that counts its trips
    goods: Records  # FLOW [part of a load]
    group: Ints  # [part]
    load: Ints  # [part]: the column of its quantity
    most: Floats  # [part]


def group_trips(model: Model, singles: Groups | None) -> Groups:
    """The single trips, and one group for each other dispatch that has rules on its trips."""
    scope = model.scope
    ruled = has_trip_rules(scope.scenario)[scope.dispatches["service"]]
    if singles:
        ruled[singles.dispatch] = False
    free, riders = ruled[scope.dispatch_of(scope.flows)], scope.riders[ruled[scope.dispatch_of(scope.riders)]]
    kept = model.program.add_columns(np.zeros(len(riders)), riders["quantity"], riders["quantity"])
    goods = np.concatenate([scope.flows[free], riders])
    before = len(singles.sent) if singles else 0
    whole = Groups(
        np.flatnonzero(ruled),
        model.trips[ruled],
        goods,
        before + (np.cumsum(ruled) - 1)[scope.dispatch_of(goods)],
        np.concatenate([model.flow[free], kept]),
        np.concatenate([scope.most[free], riders["quantity"]]),
    )
    if not singles:
        return whole
    return Groups(*(np.concatenate([getattr(each, part.name) for each in (singles, whole)]) for part in fields(Groups)))


def no_needless_trips(model: Model) -> None:
    """Two trips that are at most half full could be one, which limits trips that cost nothing. Not so for a carrier."""
    scope, program = model.scope, model.program
    scenario, goods = scope.scenario, np.concatenate([scope.flows, scope.riders])
    sizes = np.concatenate([scope.most, scope.riders["quantity"]]) * _shares(scenario, goods).sum(axis=1)
    most = np.floor(2 * np.bincount(scope.dispatch_of(goods), sizes, len(model.trips))) + 1
    most = np.maximum(most, np.maximum(program.lower[model.trips], scope.dispatches["trips"]))
    own = (has_trip_rules(scenario) & ~routes_of(scenario).are(RouteKind.CARRIER))[scope.dispatches["service"]]
    program.upper[model.trips[own]] = np.minimum(program.upper[model.trips], most)[own]


def _shares(scenario: Scenario, goods: Records) -> Floats:
    """[goods, dimension]: how much of its vehicle one unit takes."""
    capacity = scenario.capacity[scenario.service_vehicle[goods["service"]]]
    return np.divide(scenario.size[goods["product"]], capacity, out=np.zeros(capacity.shape), where=capacity > 0)


def load_needs_a_trip(model: Model, groups: Groups) -> None:
    """load ≤ the most that it could be × trips, on rounds and lanes.

    A carrier may have no capacity to say so, and no order should ride a small fraction of a round.
    """
    scenario, goods = model.scope.scenario, groups.goods
    capacity = scenario.capacity[scenario.service_vehicle[goods["service"]]]
    small = (groups.most[:, None] * scenario.size[goods["product"]] < capacity).all(axis=1)
    part = np.flatnonzero(small & ~routes_of(scenario).are(RouteKind.LISTED)[goods["service"]])
    row = np.arange(len(part))
    terms = (row, groups.load[part], 1), (row, groups.sent[groups.group[part]], -groups.most[part])
    model.program.add_rows("load", {"part": part}, *terms, upper=0)


def drop_at_each_stop(model: Model, groups: Groups) -> None:
    """Σ load alighting ≥ one unit × trips, for each stop of a round that is not firm."""
    scenario = model.scope.scenario
    service = model.scope.dispatches["service"][groups.dispatch]
    busy = routes_of(scenario).are(RouteKind.ROUND)[service] & ~_is_firm(model, groups)
    drops = busy * (scenario.service_stops[0][service, 1:] >= 0).sum(axis=1)
    owner, stop = spread(np.zeros_like(drops), drops)
    part = np.flatnonzero(busy[groups.group])
    row = (np.cumsum(drops) - drops)[groups.group[part]] + groups.goods["alight"][part] - 1
    model.program.add_rows(
        "drop",
        {"dispatch": groups.dispatch[owner], "stop": stop + 1},
        (row, groups.load[part], 1 if scenario.whole_units else 1 / LEAST_DROP**0.5),
        (np.arange(len(owner)), groups.sent[owner], -1 if scenario.whole_units else -(LEAST_DROP**0.5)),
        lower=0,
    )


def deliveries(model: Model, groups: Groups, every_stop: bool) -> None:
    """Σ trips that unload ≤ Deliveries per period, for each site and period.

    `every_stop` says that a round is known to unload at all its stops.
    """
    scope, program = model.scope, model.program
    scenario, goods = scope.scenario, groups.goods
    first, call = group(groups.group, goods["destination"], goods["arrives"])
    owner, site, period = groups.group[first], goods["destination"][first], goods["arrives"][first]
    limited = np.isfinite(scenario.most_deliveries[site])
    if not limited.any():
        return
    always = np.bincount(owner)[owner] == 1
    always |= every_stop & routes_of(scenario).are(RouteKind.ROUND)[goods["service"][first]]
    optional = limited & ~(always & ~_is_firm(model, groups)[owner])
    unloading = groups.sent[owner]
    unloading[optional] = program.add_columns(np.zeros(optional.sum()), integer=True)
    part = np.flatnonzero(optional[call])
    if scenario.pooled:
        used = np.full(len(first), -1)
        used[optional] = program.add_columns(np.zeros(optional.sum()), upper=1, integer=True)
        _all_trips_unload(model, groups, owner[optional], unloading[optional], used[optional])
    else:
        used = unloading
        _room_in_calls(model, groups, part, call[part], unloading)
    row = np.arange(len(part))
    terms = (row, groups.load[part], 1), (row, used[call[part]], -groups.most[part])
    program.add_rows("call", {"part": part}, *terms, upper=0)

    head, row = group(site, period)
    keys = {"site": site[head], "period": period[head]}
    left = scenario.most_deliveries[keys["site"]] - scope.kept_calls[keys["site"], keys["period"]]
    program.add_rows("deliveries", keys, (row, unloading, 1), upper=left)


def _all_trips_unload(model: Model, groups: Groups, owner: Ints, unloading: Ints, used: Ints) -> None:
    """Under pooled loading: trips that unload ≥ trips, if the dispatch unloads there at all."""
    shares, program = _shares(model.scope.scenario, groups.goods), model.program
    useful = np.ceil(np.bincount(groups.group, groups.most * shares.max(axis=1), len(groups.sent)))
    most = np.clip(useful + 1, program.lower[groups.sent], program.upper[groups.sent])[owner]
    row = np.arange(len(owner))
    terms = (row, groups.sent[owner], 1), (row, unloading, -1), (row, used, most)
    program.add_rows("pooled call", {"dispatch": groups.dispatch[owner]}, *terms, upper=most)


def _room_in_calls(model: Model, groups: Groups, part: Ints, call: Ints, unloading: Ints) -> None:
    """Σ size × load alighting ≤ capacity × the trips that unload."""
    scenario, goods = model.scope.scenario, groups.goods[part]
    vehicle = scenario.service_vehicle[goods["service"]]
    entry, dimension = np.nonzero(binding_dimensions(scenario)[vehicle])
    first, row = group(call[entry], goods["alight"][entry], dimension)
    model.program.add_rows(
        "call capacity",
        {"call": call[entry][first]},
        (row, groups.load[part[entry]], scenario.size[goods["product"][entry], dimension]),
        (np.arange(len(first)), unloading[call[entry][first]], -scenario.capacity[vehicle[entry], dimension][first]),
        upper=0,
    )


def consignments(model: Model, groups: Groups, priced: bool) -> None:
    """Each consignment takes one band of its lane's rates, and declares a size that the band covers.

    Σ consignments over the bands = trips, but for firm ones that stay idle, which cost nothing.
    Σ declared size ≥ each measure of the load. In a band, declared size ≤ Up to × consignments, in multiples of Round
    up to. Each consignment pays the band's least price, and surplus ≥ Price × consignments + Rate × size − that.
    """
    scope, program = model.scope, model.program
    scenario, service = scope.scenario, scope.dispatches["service"][groups.dispatch]
    hired = routes_of(scenario).are(RouteKind.CARRIER)[service]
    if not hired.any():
        return
    terms: tuple[Term, ...]
    part, number = np.flatnonzero(hired[groups.group]), np.cumsum(hired) - 1
    lanes = scenario.lanes[[scenario.services[each].terms for each in service[hired].tolist()]]
    carriers = [scenario.carriers[vehicle] for vehicle in lanes["vehicle"].tolist()]
    by_weight, per_volume, step, surcharge = (
        np.array([getattr(carrier, name) for carrier in carriers], float)
        for name in ("by_weight", "weight_per_volume", "round_up_to", "surcharge")
    )
    carried, (volume, weight) = number[groups.group[part]], scenario.size[groups.goods["product"][part], :2].T
    measures = {"volume": volume * np.where(by_weight, per_volume, 1)[carried], "weight": weight * by_weight[carried]}
    fullest = np.max([np.bincount(carried, size * groups.most[part], len(lanes)) for size in measures.values()], axis=0)
    rounded, step = step > 0, np.where(step > 0, step, 1)
    fullest = np.where(rounded, step * np.ceil(fullest / step - 1e-9), fullest)

    owner, up_to, least, price, rate = _bands(scenario, lanes["tariff"], fullest, priced)
    row, each, factor = np.arange(len(owner)), np.arange(len(lanes)), (1 + surcharge[owner]) * priced
    count = program.add_columns(least * factor, integer=True)
    steps = program.add_columns(np.zeros(len(owner)))
    program.integer[steps] = rounded[owner]
    room = np.minimum(up_to, fullest[owner]) / step[owner]
    room = np.where(rounded[owner], np.floor(room + 1e-7), room)
    keys = {"dispatch": groups.dispatch[hired]}
    firm = _is_firm(model, groups)[hired]
    terms = (owner, count, 1), (each, groups.sent[hired], -1)
    program.add_rows("bands", keys, *terms, lower=np.where(firm, -np.inf, 0), upper=0)
    units = np.bincount(carried, groups.most[part], len(lanes))
    terms = (carried, groups.load[part], 1), (owner, count, -units[owner])
    program.add_rows("firm band", keys, *terms, upper=np.where(firm, 0, np.inf))
    program.add_rows("band", {"band": row}, (row, steps, 1), (row, count, -room), upper=0)
    for name, size in measures.items():
        terms = (carried, groups.load[part], size), (owner, steps, -step[owner])
        counts = np.bincount(carried, size, len(lanes)) > 0
        program.add_rows(f"charged {name}", keys, *terms, upper=np.where(counts, 0, np.inf))
    rising = np.flatnonzero(priced & (price + rate * room * step[owner] > least))
    surplus, row = program.add_columns(factor[rising]), np.arange(len(rising))
    program.add_rows(
        "rate",
        {"band": rising},
        (row, surplus, 1),
        (row, steps[rising], -(rate * step[owner])[rising]),
        (row, count[rising], (least - price)[rising]),
        lower=0,
    )


def _bands(
    scenario: Scenario, tariff: Ints, fullest: Floats, priced: bool
) -> tuple[Ints, Floats, Floats, Floats, Floats]:
    """The bands worth having for loads up to `fullest`: the load of each, its Up to, least price, Price and Rate."""
    tables = []
    for number in np.unique(tariff).tolist():
        each = scenario.tariffs[number]
        least = np.maximum(each.minimum, each.price + each.rate * np.append(0, each.up_to[:-1]))
        table = np.column_stack([np.full(len(least), number), each.up_to, least, each.price, each.rate])
        tables.append(table if priced else table[-1:])
    table = np.concatenate(tables)
    owner, band = join(tariff, table[:, 0].astype(np.int64))
    _, up_to, least, price, rate = table[band].T
    # A band that holds any load at no more than some price makes those needless that start at a higher one.
    ceiling = np.full(len(tariff), np.inf)
    dearest = np.where(up_to >= fullest[owner], np.maximum(least, price + rate * fullest[owner]), np.inf)
    np.minimum.at(ceiling, owner, dearest)
    useful = least <= ceiling[owner]
    return owner[useful], up_to[useful], least[useful], price[useful], rate[useful]


def _is_firm(model: Model, groups: Groups) -> Flags:
    dispatches = model.scope.dispatches[groups.dispatch]
    return model.scope.scenario.firm_trips[dispatches["service"], dispatches["period"]] > 0
