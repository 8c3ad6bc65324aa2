"""A scenario without rounds or carriers, in which every plan of the real one has a copy that costs no more."""

from dataclasses import replace
from typing import Any

import numpy as np

from solver.plan.records import group
from solver.scenario.scenario import Records, Scenario, Service
from solver.search.bound.consignments import consignments
from solver.search.bound.direct import VOLUME, WEIGHT, shelf_room
from solver.search.bound.visits import visits

MOST_APART = 500_000  # orders × ways to deliver each × periods of a window, up to which vehicles are told apart
MOST_DISPATCHES = 1_000_000


def with_direct_trips(scenario: Scenario) -> Scenario | None:
    """Each stop of a round, and each consignment, becomes a trip on a listed direct route. None if too many."""
    if not scenario.makes_routes:
        return scenario
    kinds = [visits(scenario), consignments(scenario)]
    for trips in kinds:
        limits = scenario.fleet[trips["vehicle"]], scenario.most_deliveries[trips["destination"]]
        trips["max_trips"] = np.minimum.reduce([trips["max_trips"], *limits])
    ways = sum(np.bincount(trips["destination"], minlength=len(scenario.sites)) for trips in kinds)
    earliest, latest = scenario.order_windows
    if np.asarray(ways)[scenario.orders["retailer"]] @ (latest - earliest + 1) > MOST_APART:
        kinds = [_merged(trips) for trips in kinds]
    trips = np.concatenate(kinds)
    if len(trips) * scenario.periods > MOST_DISPATCHES:
        return None
    room = trips["capacity"][:, VOLUME]
    np.minimum(room, shelf_room(scenario)[trips["destination"]], out=room)
    return _listing(scenario, trips)


def _merged(trips: Records) -> Records:
    """One trip for all the vehicles between two sites, with the best that any of them offers."""
    first, member = group(*(trips[name] for name in ("origin", "destination", "transit", "by")))
    merged = trips[first]
    merged["max_trips"] = np.bincount(member, trips["max_trips"], len(first))
    for name, best in (("price", np.minimum), ("rate", np.minimum), ("capacity", np.maximum)):
        best.at(merged[name], member, trips[name])
    return merged


def _listing(scenario: Scenario, trips: Records) -> Scenario:
    """The trips get vehicles of their own. A round is one trip of its fleet, however many stops it has."""
    kinds, kind = np.unique(trips["capacity"], axis=0, return_inverse=True)
    ends = zip(*(trips[name].tolist() for name in ("origin", "destination", "transit")), strict=True)
    services = (
        Service("", vehicle, (origin, destination), (0, transit))
        for vehicle, (origin, destination, transit) in zip((len(scenario.vehicles) + kind).tolist(), ends, strict=True)
    )
    periods = np.arange(scenario.periods + 1)
    runs = (periods > max(0, scenario.frozen_until)) & (periods + trips["transit"][:, None] <= scenario.periods)
    added = {
        "runs": True,
        "trip_cost": trips["price"],
        "unit_cost": 0.0,
        "volume_cost": trips["rate"] * (trips["by"] == VOLUME),
        "weight_cost": trips["rate"] * (trips["by"] == WEIGHT),
        "max_trips": trips["max_trips"],
        "firm_trips": 0,
    }
    rows: dict[str, Any] = {
        name: np.vstack(
            [old := getattr(scenario, name), np.where(runs, np.reshape(value, (-1, 1)), 0).astype(old.dtype)]
        )
        for name, value in added.items()
    }
    return replace(
        scenario,
        rounds=(),
        lanes=scenario.lanes[:0],
        services=(*scenario.services, *services),
        vehicles=scenario.vehicles + ("",) * len(kinds),
        capacity=np.vstack([scenario.capacity, kinds]),
        fleet=np.append(scenario.fleet, np.full(len(kinds), np.inf)),
        admits=np.pad(scenario.admits, ((0, 0), (0, len(kinds))), constant_values=True),
        carries=np.pad(scenario.carries, ((0, len(kinds)), (0, 0)), constant_values=True),
        **rows,
    )
