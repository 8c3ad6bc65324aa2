"""CBC's choice among rounds and lanes that a search has made."""

from collections.abc import Callable, Collection, Mapping

import numpy as np

from solver.model import cbc
from solver.model.formulation import COMPACT
from solver.model.improving import improve_part
from solver.model.scope import flows_on, part_of_plan
from solver.plan.listing import with_routes
from solver.plan.loads import planned_trips
from solver.plan.plan import Plan
from solver.plan.routes import routes_of
from solver.scenario.scenario import RouteKind, Scenario, Service

GAP = 1e-4


def best_on_routes(
    scenario: Scenario,
    plan: Plan,
    pool: Mapping[Service, Collection[int] | None],
    seconds: float,
    nodes: int | None = None,
    stop: Callable[[], bool] | None = None,
) -> Plan | None:
    """A cheaper plan on the listed routes, the plan's own and the pool's, or None. It says nothing of other rounds.

    The pool gives the periods in which each of its routes may leave, or None for any. All must keep their limits.
    Only the retailers that the pool calls at are planned afresh, with the trunk routes.
    """
    listed = with_routes(scenario, [*plan.routes, *pool])
    routes, rides = routes_of(listed), listed.rides
    offered = planned_trips(listed, plan) > 0
    number = {(each.vehicle, each.stops): at for at, each in enumerate(routes) if each.kind is not RouteKind.LISTED}
    for route, periods in pool.items():
        offered[number[route.vehicle, route.stops], slice(None) if periods is None else list(periods)] = True
    offered[routes.are(RouteKind.LISTED)] = True
    in_pool = np.isin(rides["destination"], [site for route in pool for site in route.stops[1:]])
    in_pool |= rides["destination"] < scenario.first_retailer
    rides = rides[offered[rides["service"], rides["period"]] & in_pool]
    scope = part_of_plan(listed, plan, flows_on(listed, rides))
    return improve_part(scope, COMPACT, cbc.Effort(seconds, nodes, GAP, settings=cbc.QUICK, stop=stop)).plan
