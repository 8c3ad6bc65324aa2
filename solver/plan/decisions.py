"""Between a plan's own numbering of routes and a scenario's, which the solvers use."""

from collections import Counter, defaultdict
from collections.abc import Sequence
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from solver.plan.made import route_for, with_names
from solver.plan.plan import Plan
from solver.plan.records import dispatch_rows, merged
from solver.plan.routes import Routes
from solver.scenario.scenario import Ints, Records, RouteKind, Scenario, Service


class Decisions(NamedTuple):
    """As `make_plan` takes them: `service` counts the scenario's services, and then on into `made`."""

    dispatches: Records
    shipments: Records
    loads: Records
    unmet: Records
    made: tuple[Service, ...]


def decisions(scenario: Scenario, plan: Plan) -> Decisions:
    """The scenario may be a variant of the plan's own, with the same sites, products and vehicles.

    What travels on a route that it neither lists nor has terms for is left out. A round may break its limits.
    """
    return in_scenario(scenario, plan.routes, Decisions(plan.dispatches, plan.shipments, plan.loads, plan.unmet, ()))


def in_scenario(scenario: Scenario, routes: Sequence[Service], given: Decisions, unpriced: bool = False) -> Decisions:
    """The given records count `routes`. With `unpriced`, rounds and lanes for which there are no terms stay."""
    firm, offered = scenario.firm_trips.sum(axis=1).tolist(), {}
    for at, each in enumerate(scenario.services):
        if each.kind is RouteKind.LISTED or not firm[at]:
            offered[_key(each)] = at
    number = []
    made: list[Service] = []
    for route in routes:
        at = offered.get(_key(route), -1)
        if at < 0 and route.kind is not RouteKind.LISTED:
            fresh = route_for(scenario, route.vehicle, route.stops, route.route)
            if unpriced or fresh.terms >= 0:
                at = len(scenario.services) + len(made)
                made.append(fresh)
        number.append(at)
    booked = _firm_rounds(scenario, routes, given.dispatches)

    def renumber(records: Records) -> Ints:
        service = np.array(number, np.int64)[records["service"]]
        if (booked >= 0).any():
            instead = np.append(booked, -1)[dispatch_rows(given.dispatches, records)]
            service = np.where(instead >= 0, instead, service)
        return service

    sent, goods, loads = given[:3]
    return Decisions(*_renumbered(sent, goods, loads, [renumber(each) for each in given[:3]]), given.unmet, tuple(made))


def own_routes(scenario: Scenario, given: Decisions) -> tuple[Routes, Ints, Records, Records, Records]:
    """The routes in use, named; each one's index in the scenario if it is listed or firm, else -1; and the records."""
    known, first_period = len(scenario.services), np.full(len(scenario.services) + len(given.made), -1)
    for records in (given.loads, given.shipments, given.dispatches):
        first_period[records["service"][::-1]] = np.maximum(records["period"][::-1], 0)
    listed, made = [], defaultdict(list)
    for at in np.flatnonzero(first_period >= 0).tolist():
        if at >= known:
            made[given.made[at - known]].append(at)
        elif scenario.services[at].kind is RouteKind.LISTED or scenario.firm_trips[at].any():
            listed.append(at)
        else:
            made[replace(scenario.services[at], route="")].append(at)

    def place(route: Service) -> tuple[Any, ...]:
        day = min(first_period[at] for at in made[route]) if route.kind is RouteKind.ROUND else 0
        return route.kind.value, day, route.stops[0], route.vehicle, route.stops

    ordered, number = sorted(made, key=place), np.zeros(len(first_period), np.int64)
    number[listed] = np.arange(len(listed))
    for at, route in enumerate(ordered, len(listed)):
        number[made[route]] = at
    routes = Routes([*(scenario.services[at] for at in listed), *with_names(scenario, ordered)])
    sent, goods, loads = _renumbered(*given[:3], [number[each["service"]] for each in given[:3]])
    return routes, np.array(listed + [-1] * len(ordered), np.int64), sent, goods, loads


def _key(route: Service) -> tuple[Any, ...]:
    return route.route if route.kind is RouteKind.LISTED else None, route.vehicle, route.stops


def _firm_rounds(scenario: Scenario, routes: Sequence[Service], sent: Records) -> Ints:
    """[dispatch]: the firm round or consignment that it is, by its vehicle, stops and period; or -1."""
    booked, free = np.full(len(sent), -1), defaultdict(list)
    for at, period in np.argwhere(scenario.firm_trips).tolist():
        if scenario.services[at].kind is not RouteKind.LISTED:
            free[_key(scenario.services[at]), period].append(at)
    for by_name in (True, False) if free else ():
        for row, (route, period, _) in enumerate(sent.tolist()):
            fitting = free.get((_key(routes[route]), period), []) if booked[row] < 0 else []
            for at in [at for at in fitting if not by_name or scenario.services[at].route == routes[route].route][:1]:
                booked[row] = at
                fitting.remove(at)
    return booked


def _renumbered(sent: Records, goods: Records, loads: Records, numbers: list[Ints]) -> tuple[Records, Records, Records]:
    """Sorted again, without the records whose new number is -1. Dispatches that become one keep their trips apart."""
    keys = list(zip(numbers[0].tolist(), sent["period"].tolist(), strict=True))
    merging = len(set(keys)) < len(keys)
    if merging:
        so_far: Counter[tuple[int, int]] = Counter()
        before = []
        for key, trips in zip(keys, sent["trips"].tolist(), strict=True):
            before.append(so_far[key])
            so_far[key] += trips
        loads = loads.copy()
        loads["trip"] += np.array([*before, 0])[dispatch_rows(sent, loads)]

    def one(records: Records, number: Ints, amount: str) -> Records:
        key = number * (records["period"].max(initial=0) + 1) + records["period"]
        order = np.flatnonzero(number >= 0)
        order = order[np.argsort(key[order], kind="stable")]
        records = records.take(order)
        records["service"] = number[order]
        return merged(records, amount) if merging else records

    return one(sent, numbers[0], "trips"), one(goods, numbers[1], "quantity"), one(loads, numbers[2], "quantity")
