"""From shipments to trips and single vehicles' loads."""

from collections import Counter

import numpy as np

from solver.plan.costing import make_plan, on_first_trip
from solver.plan.decisions import decisions
from solver.plan.packing import UnitTooLarge, pack, shared_evenly
from solver.plan.plan import DISPATCH, LOAD, Plan
from solver.plan.records import dispatch_rows, group, merged, tally
from solver.plan.routes import Routes, capacities, routes_of
from solver.scenario.scenario import Flags, Floats, Ints, Records, RouteKind, Scenario
from solver.scenario.tolerances import DUST, ROUNDING

MOST_PACKED_TRIPS = 10_000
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
    capacity = capacities(scenario, routes_of(scenario))[shipments["service"][first]]
    trips = np.ones(len(first))
    for dimension in np.flatnonzero(np.isfinite(capacity).any(axis=0)):
        amount = shipments["quantity"] * scenario.size[shipments["product"], dimension]
        change = tally(shape, (member, shipments["board"]), amount) - tally(
            shape, (member, shipments["alight"]), amount
        )
        peak = change.cumsum(axis=1).max(axis=1)
        # A hair over a full vehicle is a solver's rounding, not the reason for another.
        hair = 2e-5 * min(1, 100 * scenario.size[:, dimension].max())
        trips = np.maximum(trips, np.ceil((peak * (1 - ROUNDING) - hair) / np.maximum(capacity[:, dimension], 1e-100)))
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
    shared: Counter[tuple[RouteKind, int, int]] = Counter()
    for at, leaves, count in dispatches.tolist() if scenario.makes_routes else ():
        if (run := scenario.services[at]).kind is not RouteKind.LISTED:
            shared[run.kind, run.terms, leaves] += count
            if shared[run.kind, run.terms, leaves] > scenario.shared_max_trips(run):
                return False
    return bool((trips <= scenario.max_trips[service, period]).all() and (used <= scenario.fleet[:, None]).all())


def _loads(scenario: Scenario, shipments: Records, trips: Ints, known: Records) -> Records:
    several, room = trips > 1, capacities(scenario, routes_of(scenario))
    # Two small consignments may be cheaper than one, so how a carrier's goods are split is a decision to keep.
    split_up = known[(known["trip"] > 1) & routes_of(scenario).are(RouteKind.CARRIER)[known["service"]]]
    several[split_up["service"], split_up["period"]] = True
    shared = several[shipments["service"], shipments["period"]]
    known = known[several[known["service"], known["period"]]]
    differs = _differing(scenario, shipments[shared], known)
    parts = [on_first_trip(shipments[~shared]), renumbered(known[~differs[known["service"], known["period"]]])]
    rest = shipments[differs[shipments["service"], shipments["period"]] & shared]
    for goods in np.split(rest, group(rest["service"], rest["period"])[0])[1:]:
        service, period = goods["service"][0], goods["period"][0]
        parts.append(_as_loads(goods, _packed(scenario, goods, room[service], int(trips[service, period]))))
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


def _packed(scenario: Scenario, goods: Records, capacity: Floats, trips: int) -> Floats:
    """[trip, shipment], on as few more trips as can be found."""
    limited = np.isfinite(capacity)
    legs = np.arange(goods["board"].min(), goods["alight"].max())
    on_board = (goods["board"][:, None] <= legs) & (legs < goods["alight"][:, None])
    sizes = (on_board[:, :, None] * scenario.size[goods["product"]][:, None, limited]).reshape(len(goods), -1)
    return pack(goods["quantity"], sizes, np.tile(capacity[limited], len(legs)), trips, scenario.whole_units)


def packed_trips(scenario: Scenario, goods: Records, capacity: Floats) -> Floats:
    """[trip, shipment]: goods that ride together, on as few trips as can be found; on one if some unit fits none."""
    shares = goods["quantity"] @ scenario.size[goods["product"]] / np.maximum(capacity, 1e-100)
    try:
        if 1 + ROUNDING < shares.max() < MOST_PACKED_TRIPS:
            return _packed(scenario, goods, capacity, int(np.ceil(shares.max() - ROUNDING)))
    except UnitTooLarge:
        pass
    return goods["quantity"][None, :]


def _as_loads(goods: Records, quantities: Floats) -> Records:
    trip, shipment = np.nonzero(quantities)
    loads = on_first_trip(goods[shipment])
    loads["quantity"], loads["trip"] = quantities[trip, shipment], trip + 1
    return loads


def load_as_sent(scenario: Scenario, routes: Routes, dispatches: Records, shipments: Records) -> Records:
    """Loads for just the trips that somebody has sent, even if they are too few. The shipments are sorted."""
    trips, room = np.append(dispatches["trips"], 1)[dispatch_rows(dispatches, shipments)], capacities(scenario, routes)
    parts, shared = [on_first_trip(shipments[trips == 1])], shipments[trips > 1]
    first = group(shared["service"], shared["period"])[0]
    counts = np.minimum(trips[trips > 1][first], MOST_PACKED_TRIPS).tolist()
    for goods, count in zip(np.split(shared, first)[1:], counts, strict=True):
        route, even = goods["service"][0], shared_evenly(goods["quantity"], count, scenario.whole_units)
        try:
            packed = _packed(scenario, goods, room[route], count)
        except UnitTooLarge:
            packed = even
        # An even share leaves no trip idle, and brings each trip of a round to each of its stops.
        fits = (even @ scenario.size[goods["product"]] <= room[route] * (1 + 1e-9)).all()
        spread = fits and (len(packed) < count or routes[route].kind is RouteKind.ROUND)
        parts.append(_as_loads(goods, even if spread or len(packed) > count else packed))
    return np.concatenate(parts)
