"""From the search's parcels to a plan's records."""

import numpy as np

from solver.plan.decisions import Decisions
from solver.plan.plan import DISPATCH, LOAD, SHIPMENT
from solver.scenario import tolerances
from solver.scenario.scenario import Floats, Records, Scenario
from solver.search.kernels.problem import DUST
from solver.search.local.instance import Instance


def as_decisions(instance: Instance, packed: Records, unserved: Floats) -> Decisions:
    p, scenario = instance.problem, instance.scenario
    rides, loads = p.rides[packed["ride"]], np.zeros(len(packed), LOAD)
    loads["service"], loads["period"] = p.offers["service"][packed["offer"]], p.departures["period"][rides["departure"]]
    loads["board"], loads["alight"] = rides["board"], rides["alight"]
    loads["product"], loads["quantity"], loads["trip"] = packed["product"], packed["quantity"], packed["trip"]
    if len(consigned := np.flatnonzero(p.departures["one_fleet"][rides["departure"]])):
        # Each size of consignment has counted its trips from 1.
        trips, rank = np.unique(
            packed["offer"][consigned] * np.int64(2**32) + loads["trip"][consigned], return_inverse=True
        )
        departure = instance.transport.departure_of[trips // 2**32]
        loads["trip"][consigned] = 1 + rank - np.searchsorted(departure, departure)[rank]
    unmet = scenario.orders[unserved > DUST]
    unmet["quantity"] = unserved[unserved > DUST]
    shipments = loads[list(SHIPMENT.names or ())].astype(SHIPMENT)
    return Decisions(_dispatches(scenario, loads), shipments, loads, unmet, instance.made)


def _dispatches(scenario: Scenario, loads: Records) -> Records:
    """The trips that the packed goods need, which may be fewer than were booked, and the firm ones."""
    loads = loads[loads["quantity"] > tolerances.DUST]
    trips = scenario.firm_trips.copy()
    if scenario.pooled:
        cell, inverse = np.unique(loads["service"] * trips.shape[1] + loads["period"], return_inverse=True)
        capacity = scenario.capacity[scenario.service_vehicle[loads["service"]]]
        size = scenario.size[loads["product"]] * loads["quantity"][:, None]
        fills = np.divide(size, capacity, out=np.zeros(size.shape), where=size > 0)
        for leg in range(loads["alight"].max(initial=0)):
            aboard = (loads["board"] <= leg) & (leg < loads["alight"])
            for fill in fills.T:
                needed = np.maximum(1, np.ceil(np.bincount(inverse, fill * aboard) - DUST)).astype(np.int64)
                trips.flat[cell] = np.maximum(trips.flat[cell], needed)
    else:
        np.maximum.at(trips, (loads["service"], loads["period"]), loads["trip"])
    service, period = np.nonzero(trips)
    dispatches = np.zeros(len(service), DISPATCH)
    dispatches["service"], dispatches["period"], dispatches["trips"] = service, period, trips[service, period]
    return dispatches
