"""Where and when a plan's goods move, and the stock that results."""

from typing import NamedTuple

import numpy as np

from solver.plan.records import tally
from solver.plan.routes import Routes
from solver.scenario.scenario import Floats, Ints, Records, Scenario


class Ends(NamedTuple):
    origin: Ints
    leaves: Ints
    destination: Ints
    arrives: Ints


def ends(routes: Routes, goods: Records) -> Ends:
    """The sites and periods at which shipments, or loads, board and alight."""
    sites, offsets = routes.stops, routes.offsets
    service, period, board, alight = goods["service"], goods["period"], goods["board"], goods["alight"]
    return Ends(
        sites[service, board],
        period + offsets[service, board],
        sites[service, alight],
        period + offsets[service, alight],
    )


def stock_flows(scenario: Scenario, routes: Routes, shipments: Records) -> tuple[Floats, Floats, Floats]:
    """[warehouse, product, period]: what the plan brings in, what it takes out, and the stock at the period's end."""
    first, last = scenario.first_warehouse, scenario.first_retailer
    shape = (last - first, len(scenario.products), scenario.periods + 1)

    def at_warehouses(site: Ints, period: Ints) -> Floats:
        here = (site >= first) & (site < last) & (period <= scenario.periods)
        return tally(shape, (site[here] - first, shipments["product"][here], period[here]), shipments["quantity"][here])

    origin, leaves, destination, arrives = ends(routes, shipments)
    received, sent = at_warehouses(destination, arrives), at_warehouses(origin, leaves)
    change = received - sent + scenario.arrivals[first:]
    change[:, :, 0] = scenario.opening_stock[first:]
    return received, sent, np.cumsum(change, axis=2)
