"""What counts against a site's Deliveries per period."""

import numpy as np

from solver.plan.flows import ends
from solver.plan.loads import trip_table
from solver.plan.records import group, tally
from solver.plan.routes import routes_of
from solver.scenario.scenario import Floats, Records, Scenario


def unloading_trips(scenario: Scenario, dispatches: Records, goods: Records) -> Floats:
    """[site, period]. The goods are loads, or shipments under pooled loading, on the scenario's services."""
    _, _, site, period = ends(routes_of(scenario), goods)
    at = goods["service"], goods["period"]
    first = group(site, period, *at, *[] if scenario.pooled else [goods["trip"]])[0]
    trips = trip_table(scenario, dispatches)[at] if scenario.pooled else np.ones(len(goods))
    return tally(scenario.closed.shape, (site[first], period[first]), trips[first].astype(np.float64))
