"""Totals that cannot add up. Each is a proof that no plan exists, so each errs on the side of a plan."""

import math
from collections.abc import Iterator
from itertools import groupby
from typing import NamedTuple

import numpy as np

from solver.analysis.changes import Obstacle
from solver.analysis.words import counted, figure, period_name, when
from solver.plan.naming import site_names
from solver.plan.records import group, tally
from solver.plan.routes import capacities, routes_of
from solver.scenario.scenario import Flags, Floats, Ints, Records, RouteKind, Scenario, Service
from solver.scenario.tolerances import DUST, ROUNDING

LONGEST_STRETCH = 7  # periods over which trips are counted


class Shortfall(NamedTuple):
    text: str
    table: str  # the sheet and column to look at
    column: str
    site: int | None
    product: int | None
    period: int
    row: int | None = None  # where the site and product do not say it
    need: float = 0  # the least that the cell must hold, where that is known
    whole: bool = False  # it comes of Whole orders
    scale: float = 0  # for trips: how many times as many are needed at the least, in the busiest stretch
    limits: frozenset[tuple[Obstacle, tuple[int, ...]]] = frozenset()  # for trips: those in the way, with their owners


def find_shortfalls(scenario: Scenario, unloaded: Flags, own_stock: Floats) -> list[Shortfall]:
    """The scenario is an outline. `unloaded` is [site, product, period]: whether any unit can be."""
    floor = scenario.stock_floor if np.isinf(scenario.safety_penalty) else np.zeros(scenario.stock_floor.shape)
    must = np.isinf(scenario.order_unmet)
    orders, first, last = scenario.orders[must], *(periods[must] for periods in scenario.order_periods)
    owed = tally(unloaded.shape, (orders["retailer"], orders["product"], last), orders["quantity"]).cumsum(axis=2)
    rides = scenario.rides[scenario.rides["destination"] >= scenario.first_retailer]
    holds = capacities(scenario, routes_of(scenario))
    return [
        *_short_supply(scenario, own_stock, owed.sum(axis=0), floor.sum(axis=0)),
        *_short_stock(scenario, own_stock, floor, unloaded),
        *_short_storage(scenario, floor),
        *_short_dock(scenario, owed.sum(axis=1)),
        *_short_shelf(scenario, orders[last == orders["due"]]),
        *_large_orders(scenario, rides, holds, orders, first, last),
        *_short_trips(scenario, rides, holds, orders, first, last),
        *_broken_locks(scenario, unloaded),
    ]


def _worst(need: Floats, have: Floats) -> Iterator[tuple[int, ...]]:
    """For each row that falls short, its index and the period in which it does so most."""
    short = np.where(need > have * (1 + ROUNDING) + DUST, need - have, 0)
    short[..., 0] = 0
    for at in np.argwhere(short.any(axis=-1)).tolist():
        yield *at, int(short[tuple(at)].argmax())


def _short_supply(scenario: Scenario, own_stock: Floats, owed: Floats, floor: Floats) -> Iterator[Shortfall]:
    made = np.where(scenario.closed[: scenario.first_warehouse, None], 0, scenario.supply).sum(axis=0)
    have, need = made.cumsum(axis=1) + own_stock.sum(axis=0), owed + floor
    for product, period in _worst(need, have):
        at = product, period
        text = (
            f"By {period_name(scenario, period)}, {'orders and stock rules' if floor[at] else 'orders'} need "
            f"{figure(need[at])} {scenario.products[product]}, but supply and stock come to {figure(have[at])}: "
            f"{figure(need[at] - have[at])} too few."
        )
        yield Shortfall(text, "Supply", "Capacity", None, product, period)


def _short_stock(scenario: Scenario, own_stock: Floats, floor: Floats, unloaded: Flags) -> Iterator[Shortfall]:
    refilled = np.logical_or.accumulate(unloaded[: scenario.first_retailer], axis=2)
    have, names = np.where(refilled, np.inf, own_stock), site_names(scenario)
    for site, product, period in _worst(floor, have):
        at = site, product, period
        text = (
            f"{names[site]} must hold {figure(floor[at])} {scenario.products[product]} "
            f"{when(scenario, period)}, but has {figure(have[at])}, and no more can reach it by then."
        )
        yield Shortfall(text, "Policies", "Opening stock", site, product, period)


def _short_storage(scenario: Scenario, floor: Floats) -> Iterator[Shortfall]:
    need, have = np.einsum("spt,p->st", floor, scenario.size[:, 0]), scenario.storage[: scenario.first_retailer]
    names = site_names(scenario)
    for site, period in _worst(need, have):
        text = (
            f"The stock that {names[site]} must keep {when(scenario, period)} has a volume of "
            f"{figure(need[site, period])}, but there is room for {figure(have[site, period])}."
        )
        yield Shortfall(text, "Sites", "Storage capacity", site, None, period)


def _short_dock(scenario: Scenario, owed: Floats) -> Iterator[Shortfall]:
    room = np.where(scenario.closed, 0, scenario.dock)
    room[:, 0] = 0
    have, names = room.cumsum(axis=1), site_names(scenario)
    for site, period in _worst(np.where(have > 0, owed, 0), have):  # with no room at all, its orders are stranded
        text = (
            f"By {period_name(scenario, period)}, {names[site]} must get {figure(owed[site, period])} units, "
            f"but can unload {figure(have[site, period])}."
        )
        yield Shortfall(text, "Sites", "Receiving capacity", site, None, period)


def _short_shelf(scenario: Scenario, punctual: Records) -> Iterator[Shortfall]:
    """Orders that may not be late are all on hand in their due period, beside what is left of the Opening stock."""
    volume = punctual["quantity"] * scenario.size[punctual["product"], 0]
    due = tally(scenario.closed.shape, (punctual["retailer"], punctual["due"]), volume)
    need, names = np.where(due > 0, due + scenario.shelf_opening, 0), site_names(scenario)
    for site, period in _worst(need, scenario.shelf[:, None]):
        text = (
            f"{names[site]} must have a volume of {figure(need[site, period])} on hand "
            f"{when(scenario, period)}, but its shelf holds {figure(scenario.shelf[site])}."
        )
        yield Shortfall(text, "Sites", "Shelf capacity", site, None, period, need=need[site, period])


def _large_orders(
    scenario: Scenario, rides: Records, holds: Floats, orders: Records, first: Ints, last: Ints
) -> Iterator[Shortfall]:
    """What must arrive within one period must pass the dock, and fit the trips that may unload, in that period."""
    largest, names = np.zeros((len(scenario.sites), holds.shape[1])), site_names(scenario)
    ways = rides[group(rides["service"], rides["destination"])[0]]
    np.maximum.at(largest, ways["destination"], (holds * _loadings(scenario)[:, None])[ways["service"]])
    whole = scenario.whole_orders[orders["retailer"]] & (first < last)
    for together, period, is_whole in ((first == last, last, False), (whole, orders["due"], True)):
        some, period = orders[together], period[together]
        head, bundle = group(some["retailer"], period)
        site, size = some["retailer"][head], some["quantity"][:, None] * scenario.size[some["product"]]
        loads = np.divide(
            size, largest[some["retailer"]], out=np.zeros(size.shape), where=largest[some["retailer"]] > 0
        )
        trips = np.ceil(np.max([np.bincount(bundle, each, len(head)) for each in loads.T], axis=0) - DUST)
        units = np.bincount(bundle, some["quantity"], len(head)) * is_whole
        for column, need, have, what in (
            ("Deliveries per period", trips, scenario.most_deliveries[site], "trip"),
            ("Receiving capacity", units, scenario.dock[site, 1:].max(axis=1), "unit"),
        ):
            short = np.flatnonzero((need > have + DUST) & (have > 0))  # with none at all, its orders are stranded
            short = short[np.argsort(-need[short], kind="stable")]
            for at in short[group(site[short])[0]].tolist():
                name, day = names[site[at]], int(period[head[at]])
                goods = f"{name} takes whole orders. The one due" if is_whole else f"What {name} must get"
                text = (
                    f"{goods} {when(scenario, day)} comes to {counted(need[at], what)}, "
                    f"but it can unload {figure(have[at])} in a period."
                )
                yield Shortfall(text, "Sites", column, int(site[at]), None, day, None, need[at], is_whole)


def _loadings(scenario: Scenario) -> Floats:
    """[service]: how many full loads one trip can bring to retailers, by loading again on its way."""

    def runs_of_retailers(service: Service) -> int:
        return sum(is_shop for is_shop, _ in groupby(site >= scenario.first_retailer for site in service.stops))

    return np.array([max(1, runs_of_retailers(service)) for service in scenario.services], float)


def _short_trips(
    scenario: Scenario, rides: Records, holds: Floats, orders: Records, first: Ints, last: Ints
) -> Iterator[Shortfall]:
    """Orders that must arrive within a stretch of periods need so many calls, and so much room, in that stretch."""
    calls = rides[group(rides["service"], rides["period"], rides["arrives"])[0]]
    vehicle = scenario.service_vehicle[calls["service"]]
    most = np.minimum(scenario.max_trips[calls["service"], calls["period"]], scenario.fleet[vehicle])
    if not len(calls) or np.isinf(most).any():
        return
    used = np.unique(calls["service"])
    size, largest = orders["quantity"][:, None] * scenario.size[orders["product"]], holds[used].max(axis=0)
    loads = np.divide(size, largest, out=np.zeros(size.shape), where=largest > 0)
    drops, loadings = max(_drops(scenario, scenario.services[at]) for at in used), _loadings(scenario)[used].max()
    deadlines = np.unique(last)[: LONGEST_STRETCH * 4].tolist()
    stretches = [(start, end) for end in deadlines for start in range(max(1, end - LONGEST_STRETCH), end + 1)]
    room = np.zeros((len(scenario.vehicles), len(largest)))  # as a share of the largest load
    np.maximum.at(room, vehicle, np.minimum(holds[calls["service"]], 1e30) / np.clip(largest, DUST, 1e30))
    found, scale = None, 1.0
    for start, end in stretches:
        within, then = (first >= start) & (last <= end), (calls["arrives"] >= start) & (calls["arrives"] <= end)
        by_shop = np.array(
            [np.bincount(orders["retailer"][within], each[within], len(scenario.sites)) for each in loads.T]
        )
        visits, full_loads = np.ceil(by_shop.max(axis=0) - DUST).sum(), by_shop.sum(axis=1) / loadings
        need = math.ceil(max(visits / drops, full_loads.max()) - DUST)
        offered = tally(
            (len(scenario.vehicles), scenario.periods + 1), (vehicle[then], calls["period"][then]), most[then]
        )
        trips = np.minimum(offered, scenario.fleet[:, None]).sum(axis=1)
        if have := trips.sum():
            held = trips @ room
            scale = max(scale, need / have, *(full_loads[held > 0] / held[held > 0]))
            found = found or ((start, end, need, have) if have < need else None)
    if found:
        start, end, need, have = found
        stretch = f"from {period_name(scenario, start)} to {period_name(scenario, end)}"
        text = (
            f"The orders that must arrive {when(scenario, end) if start == end else stretch} need at least "
            f"{need:,} trips, but only {figure(have)} may be sent."
        )
        limits = frozenset(_trip_limit(scenario, at) for at in used.tolist())
        yield Shortfall(text, "Firm trips", "Trips", None, None, end, scale=scale, limits=limits)


def _drops(scenario: Scenario, service: Service) -> float:
    shops = sum(site >= scenario.first_retailer for site in service.stops)
    return min(shops, scenario.rounds[service.terms].max_stops) if service.kind is RouteKind.ROUND else shops


def _trip_limit(scenario: Scenario, at: int) -> tuple[Obstacle, tuple[int, ...]]:
    """The limit that holds this service to fewest trips, and its owner."""
    service = scenario.services[at]
    if scenario.fleet[service.vehicle] < scenario.max_trips[at].max():
        return Obstacle.FLEET, (service.vehicle,)
    if service.kind is RouteKind.CARRIER:
        return Obstacle.CONSIGNMENTS, (int(scenario.lanes["tariff"][service.terms]),)
    return (Obstacle.ROUNDS, (service.terms,)) if service.kind is RouteKind.ROUND else (Obstacle.MAX_TRIPS, (at,))


def _broken_locks(scenario: Scenario, unloaded: Flags) -> Iterator[Shortfall]:
    if not len(scenario.locks):
        return
    orders, rides, (first, last) = scenario.orders, scenario.rides, scenario.order_periods
    shape, pair = (*unloaded.shape[:2], scenario.periods + 2), (orders["retailer"], orders["product"])
    wanted = tally(shape, (*pair, first), orders["quantity"]) - tally(shape, (*pair, last + 1), orders["quantity"])
    wanted = wanted.cumsum(axis=2)
    calls = rides[np.isin(rides["destination"], orders["retailer"][scenario.locks["order"]])]
    columns = calls["destination"], calls["arrives"], scenario.service_vehicle[calls["service"]], calls["service"]
    ways = {way[:length] for way in zip(*(each.tolist() for each in columns), strict=True) for length in (3, 4)}
    said = set()
    names = site_names(scenario)
    for order, quantity, period, vehicle, service, row in scenario.locks.tolist():
        site, product = orders[order].tolist()[:2]
        way = (site, period, vehicle, service)[: 3 + (service >= 0)]
        if quantity > wanted[site, product, period] + DUST:
            reason = "that is outside the order's window"
        elif not unloaded[site, product, period]:
            reason = "none can reach it then"
        elif vehicle >= 0 and not (way in ways and scenario.carries[vehicle, product]):
            reason = f"{scenario.vehicles[vehicle]} cannot bring it then" + " on that route" * (service >= 0)
        else:
            continue
        if row not in said:
            said.add(row)
            text = (
                f"{figure(quantity)} {scenario.products[product]} for {names[site]} are locked to arrive "
                f"{when(scenario, period)}, but {reason}."
            )
            yield Shortfall(text, "Locks", "Period", site, product, period, row)
