"""From shipments to trips and single vehicles' loads."""

import numpy as np

from solver.plan.costing import make_plan
from solver.plan.decisions import decisions
from solver.plan.packing import pack
from solver.plan.plan import DISPATCH, LOAD, SHIPMENT, Plan
from solver.plan.records import group, merged, tally
from solver.scenario.scenario import Flags, Ints, Records, Scenario
from solver.scenario.tolerances import DUST

_KEY = ("service", "period", "board", "alight", "product")


def load_vehicles(
    scenario: Scenario, shipments: Records, unmet: Records | None = None, known: Records | None = None
) -> Plan | None:
    """The plan that carries the shipments on as few trips as can be found, beside the firm ones.

    Goods that will not split over the trips that their total asks for get further trips. If that breaks a limit on
    trips the answer is None, which is no proof that the shipments cannot be loaded, or that no plan exists.
    """
    dispatches, loads = split(scenario, shipments, known)
    if not within_trip_limits(scenario, dispatches):
        return None
    return make_plan(scenario, dispatches, shipments, loads, unmet)


def split(scenario: Scenario, shipments: Records, known: Records | None = None) -> tuple[Records, Records]:
    """Dispatches and loads for the shipments, whatever the limits on trips.

    `known` are loads that fit, such as an earlier plan's. They are kept for each dispatch whose goods they match.
    """
    shipments = merged(shipments, "quantity")
    if scenario.whole_units:
        shipments["quantity"] = np.rint(shipments["quantity"])
    shipments = shipments[shipments["quantity"] > DUST]
    trips = trip_table(scenario, pooled_trips(scenario, shipments))
    loads = np.zeros(0, LOAD)
    if not scenario.pooled:
        loads = _loads(scenario, shipments, trips, loads if known is None else known)
        trips = np.zeros_like(trips)
        np.maximum.at(trips, (loads["service"], loads["period"]), loads["trip"])
    trips = np.maximum(trips, scenario.firm_trips)
    dispatches = np.zeros(np.count_nonzero(trips), DISPATCH)
    dispatches["service"], dispatches["period"] = np.nonzero(trips)
    dispatches["trips"] = trips[trips > 0]
    return dispatches, loads


def unsplit(scenario: Scenario, shipments: Records, trips: Ints, known: Records | None = None) -> Flags:
    """[service, period]: no way was found to load the shipments on that many trips."""
    return trip_table(scenario, split(scenario, shipments, known)[0]) > trips


def pooled_trips(scenario: Scenario, shipments: Records) -> Records:
    """For each dispatch with goods, the fewest trips that hold their total on every leg."""
    first, member = group(shipments["service"], shipments["period"])
    shape = (len(first), scenario.service_stops[0].shape[1])
    capacity = scenario.capacity[scenario.service_vehicle[shipments["service"][first]]]
    trips = np.ones(len(first))
    for dimension in np.flatnonzero(np.isfinite(scenario.capacity).any(axis=0)):
        amount = shipments["quantity"] * scenario.size[shipments["product"], dimension]
        change = tally(shape, (member, shipments["board"]), amount) - tally(
            shape, (member, shipments["alight"]), amount
        )
        peak = change.cumsum(axis=1).max(axis=1)
        # A hair over a full vehicle is a solver's rounding, not the reason for another.
        trips = np.maximum(trips, np.ceil((peak * (1 - 1e-9) - 2e-5) / np.maximum(capacity[:, dimension], 1e-9)))
    dispatches = np.zeros(len(first), DISPATCH)
    dispatches["service"], dispatches["period"] = shipments["service"][first], shipments["period"][first]
    dispatches["trips"] = trips
    return dispatches


def trip_table(scenario: Scenario, dispatches: Records) -> Ints:
    """[service, period]: the trips sent."""
    trips = np.zeros(scenario.runs.shape, np.int64)
    trips[dispatches["service"], dispatches["period"]] = dispatches["trips"]
    return trips


def planned_trips(scenario: Scenario, plan: Plan) -> Ints:
    """[service, period]: the trips that a plan sends on the scenario's services."""
    sent = decisions(scenario, plan).dispatches
    return trip_table(scenario, sent[sent["service"] < len(scenario.services)])


def within_trip_limits(scenario: Scenario, dispatches: Records) -> bool:
    service, period, trips = dispatches["service"], dispatches["period"], dispatches["trips"]
    used = tally((len(scenario.vehicles), scenario.periods + 1), (scenario.service_vehicle[service], period), trips)
    return bool((trips <= scenario.max_trips[service, period]).all() and (used <= scenario.fleet[:, None]).all())


def _loads(scenario: Scenario, shipments: Records, trips: Ints, known: Records) -> Records:
    several = trips > 1
    shared = several[shipments["service"], shipments["period"]]
    known = known[several[known["service"], known["period"]]]
    differs = _differing(scenario, shipments[shared], known)
    parts = [_on_trip(shipments[~shared]), renumbered(known[~differs[known["service"], known["period"]]])]
    rest = shipments[differs[shipments["service"], shipments["period"]] & shared]
    for goods in np.split(rest, group(rest["service"], rest["period"])[0])[1:]:
        parts.append(_packed(scenario, goods, int(trips[goods["service"][0], goods["period"][0]])))
    return np.concatenate(parts)


def _differing(scenario: Scenario, shipments: Records, loads: Records) -> Flags:
    """[service, period]: the loads do not add up to the shipments."""
    key = [np.concatenate([shipments[name], loads[name]]) for name in _KEY]
    first, member = group(*key)
    difference = np.bincount(member, np.concatenate([shipments["quantity"], -loads["quantity"]]), len(first))
    wrong = first[np.abs(difference) > 1e-8]
    differs = np.zeros(scenario.runs.shape, bool)
    differs[key[0][wrong], key[1][wrong]] = True
    return differs


def renumbered(loads: Records) -> Records:
    """Trips count from 1 in each dispatch, without gaps."""
    first, dispatch = group(loads["service"], loads["period"])
    _, trip = group(dispatch, loads["trip"])
    lowest = np.full(len(first), len(loads))
    np.minimum.at(lowest, dispatch, trip)
    loads["trip"] = trip - lowest[dispatch] + 1
    return loads


def _on_trip(shipments: Records) -> Records:
    loads = np.ones(len(shipments), LOAD)
    for name in SHIPMENT.names or ():
        loads[name] = shipments[name]
    return loads


def _packed(scenario: Scenario, goods: Records, trips: int) -> Records:
    capacity = scenario.capacity[scenario.service_vehicle[goods["service"][0]]]
    limited = np.isfinite(capacity)
    legs = np.arange(goods["board"].min(), goods["alight"].max())
    on_board = (goods["board"][:, None] <= legs) & (legs < goods["alight"][:, None])
    sizes = (on_board[:, :, None] * scenario.size[goods["product"]][:, None, limited]).reshape(len(goods), -1)
    quantities = pack(goods["quantity"], sizes, np.tile(capacity[limited], len(legs)), trips, scenario.whole_units)
    trip, shipment = np.nonzero(quantities)
    loads = _on_trip(goods[shipment])
    loads["quantity"], loads["trip"] = quantities[trip, shipment], trip + 1
    return loads
