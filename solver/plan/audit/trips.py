"""The rules for every trip: when it may leave, what it may carry, and that it has work to do."""

from collections import Counter, defaultdict
from collections.abc import Iterator
from typing import Any

import numpy as np

from solver.plan.audit.replay import Fault, Replay, distinct, figure, identity, outside, over, sums
from solver.scenario.scenario import DIMENSIONS, Floats, Ints, Records, RouteKind


def departures(replay: Replay) -> None:
    scenario, sent = replay.scenario, replay.plan.dispatches
    route, period, trips = sent["service"], sent["period"], sent["trips"]
    too_late = period + replay.offset[replay.first_stop + replay.stop_count - 1][route] > scenario.periods
    replay.forbid(
        too_late, lambda at: replay.of_record(sent[at], "its last stop is after the horizon (Periods)", "Periods")
    )
    replay.forbid(
        (replay.of_kind[RouteKind.LISTED] & (replay.listed < 0))[route],
        lambda at: replay.of_record(sent[at], "Routes does not list this Route with this Vehicle", "Route"),
    )
    _listed_departures(replay, sent[~too_late & (replay.listed[route] >= 0)])
    _firm_departures(replay)
    used = sums((len(scenario.vehicles), scenario.periods + 1), (replay.vehicle[route], period), trips)

    def fleet(vehicle: int, period: int) -> Fault:
        what = f"{figure(used[vehicle, period])} trips, but its Trips per period is {figure(scenario.fleet[vehicle])}"
        text = f"{scenario.vehicles[vehicle]} {replay.when(period)}: {what}"
        return Fault(text, "Trips per period", period=period, vehicle=vehicle)

    replay.forbid(over(used, scenario.fleet[:, None]), fleet)


def _listed_departures(replay: Replay, sent: Records) -> None:
    scenario, at = replay.scenario, (replay.listed[sent["service"]], sent["period"])
    runs, most, firm = scenario.runs[at], scenario.max_trips[at], scenario.firm_trips[at]
    replay.forbid(~runs, lambda row: replay.of_record(sent[row], "Routes offers no departure in that Period", "Period"))

    def too_many(row: int) -> Fault:
        frozen = sent["period"][row] <= scenario.frozen_until
        column = "Firm trips" if firm[row] else "Frozen until" if frozen else "Max trips"
        limit = f"{column} allows {figure(most[row])}"
        if column == "Max trips" and not most[row]:
            limit = "Max trips or Firm trips allows none"
        return replay.of_record(sent[row], f"too many trips: {sent['trips'][row]:,}, where {limit}", column)

    replay.forbid(runs & over(sent["trips"], most), too_many)
    replay.costs["trips"] += sent["trips"] @ scenario.trip_cost[at]


def _firm_trips(replay: Replay) -> Counter[tuple[Any, ...]]:
    """By route and period. Any trip of the same vehicle with the same stops does for a firm round."""
    scenario = replay.scenario
    firm: Counter[tuple[Any, ...]] = Counter()
    for service, period in np.argwhere(scenario.firm_trips).tolist():
        firm[identity(scenario.services[service]), period] += int(scenario.firm_trips[service, period])
    return firm


def _firm_departures(replay: Replay) -> None:
    scenario, routes, firm = replay.scenario, replay.plan.routes, _firm_trips(replay)
    if not firm and scenario.frozen_until < 1:
        return
    sent = replay.plan.dispatches
    keys = [(identity(routes[route]), period) for route, period, _ in sent.tolist()]
    left: Counter[tuple[Any, ...]] = Counter()
    for key, trips in zip(keys, sent["trips"].tolist(), strict=True):
        left[key] += trips
    for service, period in np.argwhere(scenario.firm_trips).tolist():
        run = scenario.services[service]
        if left[key := (identity(run), period)] < firm[key]:
            sheet = "Firm trips" if run.kind is RouteKind.LISTED else "Firm rounds"
            what = f"{sheet} asks for {firm[key]:,}, but {left[key]:,} leave"
            text = f"{run.route} by {scenario.vehicles[run.vehicle]} {replay.when(period)}: {what}"
            replay.faults.append(Fault(text, sheet, period=period, site=run.stops[0], vehicle=run.vehicle))
    frozen = ~replay.of_kind[RouteKind.LISTED][sent["service"]] & (sent["period"] <= scenario.frozen_until)
    replay.forbid(
        frozen & np.array([left[key] > firm[key] for key in keys], bool),
        lambda at: replay.of_record(sent[at], "it is not firm, and leaves within Frozen until", "Frozen until"),
    )


def carriage(replay: Replay) -> None:
    scenario, goods = replay.scenario, replay.goods
    vehicle, product = replay.vehicle[goods["service"]], goods["product"]

    def forbid_at(broken: Any, site: Ints, what: str, column: str) -> None:
        replay.forbid(
            broken, lambda at: replay.of_record(goods[at], what.format(replay.sites[site[at]]), column, site=site[at])
        )

    origin, destination = replay.origin, replay.destination
    forbid_at(origin >= scenario.first_retailer, origin, "goods board at {}, whose Type is retailer", "Type")
    forbid_at(
        destination < scenario.first_warehouse, destination, "goods are left at {}, whose Type is factory", "Type"
    )
    for site, period in ((origin, replay.leaves), (destination, replay.arrives)):
        forbid_at(~scenario.admits[site, vehicle], site, "it is not among the Vehicles that {} admits", "Vehicles")
        forbid_at(scenario.closed[site, period], site, "{} is closed then (Closed weekdays, or Closed)", "Closed")

    barred = np.flatnonzero(~scenario.carries[vehicle, product])
    barred = barred[distinct(goods["alight"][barred], goods["period"][barred], goods["service"][barred])[0]]

    def wrong_class(row: int) -> Fault:
        at = barred[row]
        kind, site = scenario.classes[product[at]], replay.sites[destination[at]]
        what = f"goods for {site} have the Class {kind}, which is not among those that the vehicle Carries"
        return replay.of_record(goods[at], what, "Carries", site=destination[at], product=product[at])

    replay.forbid(barred >= 0, wrong_class)

    volume, weight = (goods["quantity"] * scenario.size[product, dimension] for dimension in (0, 1))
    listed = replay.listed[goods["service"]] >= 0
    at = replay.listed[goods["service"][listed]], goods["period"][listed]
    for amount, rate in (
        (goods["quantity"], scenario.unit_cost),
        (volume, scenario.volume_cost),
        (weight, scenario.weight_cost),
    ):
        replay.costs["unit_costs"] += amount[listed] @ rate[at]
    stored = ~outside(destination, scenario.first_warehouse, scenario.first_retailer)
    replay.costs["unit_costs"] += volume[stored] @ scenario.handling_cost[destination[stored]]


def loads(replay: Replay) -> None:
    scenario, goods = replay.scenario, replay.goods
    first, dispatch = distinct(goods["service"] * (scenario.periods + 1) + goods["period"])
    used = goods[first]
    trips = replay.trips[used["service"], used["period"]]
    replay.forbid(trips == 0, lambda at: replay.of_record(used[at], "goods travel without a trip in Trips", "Trips"))
    if not scenario.pooled:
        _single_vehicles(replay)
        return
    needed = np.ones(len(used))
    for dimension, peak in _peaks(replay, goods, dispatch, len(used)):
        room = scenario.capacity[replay.vehicle[used["service"]], dimension]
        _capacity(replay, used, dimension, peak, room * np.maximum(trips, 1))
        # A load that fills its vehicles exactly must not seem to need one more by an error of rounding.
        needed = np.maximum(needed, np.ceil(peak / np.maximum(room, 1e-100) * (1 - 1e-11)))
    _idle(replay, sums(replay.trips.shape, (used["service"], used["period"]), needed), {})


def _single_vehicles(replay: Replay) -> None:
    scenario, goods, loads = replay.scenario, replay.goods, replay.loads
    first, trip = distinct(loads["trip"], loads["service"] * (scenario.periods + 1) + loads["period"])
    used = loads[first]
    booked = replay.trips[used["service"], used["period"]].astype(np.int64)
    replay.forbid(
        outside(used["trip"], 1, booked + 1) & (booked > 0),
        lambda at: replay.of_record(used[at], f"Loads names a Trip that is not booked: {used['trip'][at]}", "Trip"),
    )
    for dimension, peak in _peaks(replay, loads, trip, len(used)):
        _capacity(replay, used, dimension, peak, scenario.capacity[replay.vehicle[used["service"]], dimension])

    drops = np.bincount(trip[distinct(trip * replay.stop_count.max(initial=0) + loads["alight"])[0]], None, len(used))
    skips = replay.of_kind[RouteKind.ROUND][used["service"]] & (drops < replay.stop_count[used["service"]] - 1)
    idle_stops = defaultdict(list)
    for at in np.flatnonzero(skips).tolist():
        route, period, number = used[["service", "period", "trip"]][at].tolist()
        served = {0, *loads["alight"][trip == at].tolist()}
        site = next(site for stop, site in enumerate(replay.plan.routes[route].stops) if stop not in served)
        idle_stops[route, period].append((number, site))
    _idle(replay, sums(replay.trips.shape, (used["service"], used["period"]), ~skips), idle_stops)

    fields = ("service", "period", "board", "alight", "product")
    route, period, board, alight, product = (np.concatenate([goods[name], loads[name]]) for name in fields)
    ride = (replay.first_stop[route] + board) * replay.stop_count.max(initial=0) + alight
    first, shipment = distinct((ride * (scenario.periods + 1) + period) * len(scenario.products) + product)
    left = np.bincount(shipment, np.concatenate([goods["quantity"], -loads["quantity"]]), len(first))

    def differs(at: int) -> Fault:
        row = first[at]
        site = replay.site[replay.first_stop[route[row]] + alight[row]]
        what = f"the Quantity of {replay.products[product[row]]} for {replay.sites[site]} in Loads differs from "
        what += f"that in Shipments by {figure(abs(left[at]))}"
        return replay.of_trip(route[row], period[row], what, "Quantity", site=site, product=product[row])

    replay.forbid(over(np.abs(left), 0) & (replay.trips[route[first], period[first]] > 0), differs)


def _peaks(replay: Replay, goods: Records, holder: Ints, holders: int) -> Iterator[tuple[int, Floats]]:
    """For each dimension that some vehicle limits, the most on board each dispatch or trip on any leg."""
    shape = (holders, int(goods["alight"].max(initial=0)) + 1)
    for dimension in np.flatnonzero(np.isfinite(replay.scenario.capacity).any(axis=0)).tolist():
        size = goods["quantity"] * replay.scenario.size[goods["product"], dimension]
        change = sums(shape, (holder, goods["board"]), size) - sums(shape, (holder, goods["alight"]), size)
        yield dimension, change.cumsum(axis=1).max(axis=1)


def _capacity(replay: Replay, holders: Records, dimension: int, peak: Floats, room: Floats) -> None:
    column = f"{DIMENSIONS[dimension]} capacity"

    def describe(at: int) -> Fault:
        return replay.of_record(
            holders[at], f"it carries {figure(peak[at])}, but {column} is {figure(room[at])}", column
        )

    replay.forbid(over(peak, room, replay.size_unit[dimension]), describe)


def _idle(replay: Replay, busy: Floats, idle_stops: dict[tuple[int, int], list[tuple[int, int]]]) -> None:
    """`busy` counts the trips that have work at every stop. Only as many as are firm may lack some."""
    routes = replay.plan.routes
    idle = np.maximum(replay.trips - busy, 0)
    ends = replay.offset[replay.first_stop + replay.stop_count - 1][:, None] + np.arange(idle.shape[1])
    idle[ends > replay.scenario.periods] = 0  # told already
    if not idle.any():
        return
    firm = _firm_trips(replay)
    for route, period in np.argwhere(idle).tolist():
        key = identity(routes[route]), period
        excused = min(firm[key], int(idle[route, period]))
        firm[key] -= excused
        idle[route, period] -= excused

    def describe(route: int, period: int) -> Fault:
        for trip, site in idle_stops.get((route, period), [])[:1]:
            what = f"its stop at {replay.sites[site]} is idle: a round unloads at each of its Stops"
            return replay.of_trip(route, period, what, "Stops", trip, site=site)
        return replay.of_trip(route, period, "one of its Trips is idle: it carries nothing, and is not firm", "Trips")

    replay.forbid(idle > 0, describe)


def shared_limit(replay: Replay, sent: Records, pool: Ints, most: Floats, name: Any) -> None:
    """Max trips of the rounds from one base, or of the consignments on one lane. `name` gets a route."""
    first, member = distinct(sent["period"], pool)
    used = np.bincount(member, sent["trips"], len(first))

    def describe(at: int) -> Fault:
        route, period, _ = sent[first[at]].tolist()
        run = replay.plan.routes[route]
        what = f"too many trips: {figure(used[at])}, where Max trips allows {figure(most[first[at]])}"
        text = f"{replay.scenario.vehicles[run.vehicle]} {name(run)} {replay.when(period)}: {what}"
        return Fault(text, "Max trips", period=period, site=run.stops[0], vehicle=run.vehicle)

    replay.forbid(over(used, most[first]), describe)
