"""What the audit's rules share: where the plan's goods move, what they cost so far, and how a fault is told."""

from collections.abc import Callable
from dataclasses import asdict, dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np

from solver.plan.columns import on_day
from solver.plan.naming import product_names, site_names
from solver.plan.plan import Plan
from solver.scenario.scenario import Flags, Floats, Ints, Records, RouteKind, Scenario, Service

ABSOLUTE, RELATIVE = 9e-5, 9e-8  # by how much rounding may take a figure past its limit


@dataclass(frozen=True)
class Fault:
    """One breach. An index is -1, and a period or trip 0, where the fault is not about one."""

    text: str
    column: str = ""  # the column or setting that states the rule, if one does
    route: int = -1  # among plan.routes
    period: int = 0  # in which that route's trip leaves; without a route, in which the rule is broken
    trip: int = 0
    site: int = -1
    product: int = -1
    order: int = -1  # among scenario.orders
    vehicle: int = -1
    what: str = ""  # of a fault of one trip: the text without the trip's name and day


def sums(shape: tuple[int, ...], index: tuple[Any, ...], amounts: Any) -> Floats:
    flat = np.bincount(np.ravel_multi_index(index, shape), amounts, int(np.prod(shape)))
    return flat.astype(float, copy=False).reshape(shape)


def distinct(*keys: Ints) -> tuple[Ints, Ints]:
    """A row that stands for each distinct key, and each row's number among those. The last key sorts first."""
    order = np.lexsort(keys)
    new = np.zeros(len(order), bool)
    new[:1] = True
    for key in keys:
        new[1:] |= np.diff(key[order]) != 0
    number = np.empty(len(order), np.int64)
    number[order] = np.cumsum(new) - 1
    return order[new], number


def outside(values: Ints, low: int, end: int | Ints) -> Flags:
    return (values < low) | (values >= end)


def over(value: Any, most: Any, unit: float = 1.0) -> Flags:
    return value > most + ABSOLUTE * unit + RELATIVE * np.abs(value)


def figure(value: float) -> str:
    return f"{float(value) + 0.0:,.10g}"


def identity(route: Service) -> tuple[Any, ...]:
    """A listed route is known by its name. Any name may be given to a round or a lane."""
    if route.kind is RouteKind.LISTED:
        return route.vehicle, route.stops, route.route, route.offsets
    return route.vehicle, route.stops


class Replay:
    def __init__(self, scenario: Scenario, plan: Plan, most: int | None) -> None:
        self.scenario, self.plan, self.most = scenario, plan, most
        self.faults: list[Fault] = []
        self.costs: dict[str, Any] = dict.fromkeys(asdict(plan.costs), 0.0)
        routes = plan.routes
        # All routes' stops in one row: those of route r start at first_stop[r].
        self.stop_count = np.array([len(route.stops) for route in routes], np.int64)
        self.first_stop = np.cumsum(self.stop_count) - self.stop_count
        self.site = np.array([site for route in routes for site in route.stops], np.int64)
        self.offset = np.array([offset for route in routes for offset in route.offsets], np.int64)
        self.vehicle = np.array([route.vehicle for route in routes], np.int64)
        self.of_kind = {kind: np.array([route.kind is kind for route in routes], bool) for kind in RouteKind}
        listed = {identity(each): at for at, each in enumerate(scenario.services) if each.kind is RouteKind.LISTED}
        self.listed = np.array([listed.get(identity(route), -1) for route in routes], np.int64)

        sent = plan.dispatches
        self.trips = sums((len(routes), scenario.periods + 1), (sent["service"], sent["period"]), sent["trips"])
        # What arrives after the horizon is one fault, and beyond the reach of the other rules.
        self.goods, self.loads = (
            each[self.reaches(each, "alight")[1] <= scenario.periods] for each in (plan.shipments, plan.loads)
        )
        self.origin, self.leaves = self.reaches(self.goods, "board")
        self.destination, self.arrives = self.reaches(self.goods, "alight")
        # Rounding shrinks with the unit in which sizes are given, or a vehicle could take any number of tiny crates.
        self.size_unit = np.minimum(1.0, 100 * scenario.size.max(axis=0, initial=0)).tolist()

    @cached_property
    def sites(self) -> list[str]:
        return site_names(self.scenario)

    @cached_property
    def products(self) -> list[str]:
        return product_names(self.scenario)

    def reaches(self, goods: Records, end: str) -> tuple[Ints, Ints]:
        """The site and period in which goods board, or alight."""
        stop = self.first_stop[goods["service"]] + goods[end]
        return self.site[stop], goods["period"] + self.offset[stop]

    def forbid(self, broken: Flags | np.bool_, describe: Callable[..., Fault]) -> None:
        """`describe` gets the place of each flag that is set."""
        if broken.any():
            places = np.argwhere(broken)
            self.faults += [describe(*place) for place in places[: self.most].tolist()]
            if self.most and len(places) > self.most:
                last, more = self.faults[-1], f" (and {len(places) - self.most:,} more like it)"
                self.faults[-1] = replace(last, text=last.text + more, what=last.what and last.what + more)

    def when(self, period: int) -> str:
        return on_day(self.scenario, period)

    def of_trip(self, route: Any, period: Any, what: str, column: str = "", trip: Any = 0, **about: Any) -> Fault:
        run = self.plan.routes[route]
        which = f", trip {trip}" if trip and self.trips[route, period] > 1 else ""
        text = f"{run.route} by {self.scenario.vehicles[run.vehicle]} {self.when(period)}{which}: {what}"
        return Fault(text, column, int(route), int(period), int(trip), vehicle=run.vehicle, what=what, **_plain(about))

    def of_record(self, record: Any, what: str, column: str = "", **about: Any) -> Fault:
        trip = record["trip"] if "trip" in record.dtype.names else 0
        return self.of_trip(record["service"], record["period"], what, column, trip, **about)

    def of_site(self, site: Any, period: Any, what: str, column: str, **about: Any) -> Fault:
        goods = f"{self.products[about['product']]} at " if "product" in about else ""
        text = f"{goods}{self.sites[site]} {self.when(period)}: {what}"
        return Fault(text, column, period=int(period), site=int(site), **_plain(about))


def _plain(indices: dict[str, Any]) -> dict[str, Any]:
    return {name: int(index) for name, index in indices.items()}
