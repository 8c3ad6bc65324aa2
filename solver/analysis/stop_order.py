"""Gives a replanned round its old order of stops again. The search may reverse one for no gain."""

from collections import defaultdict
from dataclasses import replace

import numpy as np

from solver.plan.audit import audit
from solver.plan.costing import make_plan
from solver.plan.decisions import decisions
from solver.plan.plan import Plan
from solver.scenario.pricing import timetable
from solver.scenario.scenario import RouteKind, Scenario, Service

_ROUNDING = 1e-9  # the same legs, added up in another order


def with_old_stop_order(scenario: Scenario, old: Plan, plan: Plan, keep: float) -> Plan:
    """Unless the old order now breaks a limit, or the new one saves more than the share `keep` of its price.

    A round only unloads, and all on one day, so its order of stops bears on nothing but its own timetable.
    """
    earlier = defaultdict(list)
    for service, period, _ in old.dispatches.tolist():
        earlier[_calls(old.routes[service], period)].append(old.routes[service].stops)
    sent, goods, loads, unmet, made = decisions(scenario, plan)
    known, routes = len(scenario.services), list(made)
    for row, (service, period, _) in enumerate(sent.tolist()):
        if service < known or (now := made[service - known]).kind is not RouteKind.ROUND:
            continue
        orders = earlier[_calls(now, period)]
        if not orders or now.stops in orders:
            continue
        before = replace(now, route="", stops=orders[0])
        day = timetable(scenario, before)
        if day.breaches or day.price > timetable(scenario, now).price * (1 + keep + _ROUNDING):
            continue
        place = np.array([before.stops.index(site) for site in now.stops])
        sent["service"][row] = number = known + len(routes)
        routes.append(before)
        for records in (goods, loads):
            aboard = (records["service"] == service) & (records["period"] == period)
            records["service"][aboard], records["alight"][aboard] = number, place[records["alight"][aboard]]
    if len(routes) == len(made):
        return plan
    restored = make_plan(scenario, sent, goods, loads, unmet, plan.bound, routes)
    return plan if audit(scenario, restored) else restored


def _calls(route: Service, period: int) -> tuple[int, ...]:
    return period, route.vehicle, route.stops[0], *sorted(route.stops[1:])
