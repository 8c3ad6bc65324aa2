"""A checked scenario, with names turned into indices and defaults filled in.

Periods count from 1, so every period axis has `periods + 1` entries and entry 0 is unused. Sites are ordered
factories, warehouses, retailers. No limit, and a penalty that means "forbidden", are both infinity.
Times of day are minutes after midnight.
Nobody writes to these arrays: `dataclasses.replace` makes a variant.
"""

from bisect import bisect_left
from collections.abc import Iterable
from dataclasses import dataclass, replace
from datetime import date, timedelta
from functools import cached_property
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from solver.scenario.arrays import Flags, Floats, Ints, Records
from solver.scenario.roads import Roads
from solver.scenario.transport import LANE, Carrier, RoundTerms, RouteKind, Service, Tariff

__all__ = [
    "DIMENSIONS",
    "LANE",
    "LOCK",
    "ORDER",
    "ORDER_LINE",
    "RIDE",
    "Carrier",
    "Flags",
    "Floats",
    "Ints",
    "Records",
    "Roads",
    "RoundTerms",
    "RouteKind",
    "Scenario",
    "Service",
    "SiteDetails",
    "Tariff",
]

DIMENSIONS = ("Volume", "Weight", "Value")

# What is left to plan: one record for each retailer, product and due period, sorted so, net of Opening stock.
ORDER = np.dtype([("retailer", "i8"), ("product", "i8"), ("due", "i8"), ("quantity", "f8")])
# One record for each Demand row with a quantity, sorted likewise and then by row; `covered` comes from Opening stock.
ORDER_LINE = np.dtype([*ORDER.descr, ("covered", "f8"), ("row", "i8")])
# A way to ride one dispatch: `board` and `alight` are positions among its stops, the rest their sites and periods.
RIDE = np.dtype(
    [(name, "i8") for name in ("service", "period", "board", "alight", "origin", "leaves", "destination", "arrives")]
)
# At least `quantity` of the order's product is unloaded at its retailer in the period `arrives`, by that vehicle and on
# that service unless they are -1. Locks add up. A lock with a service has that service's vehicle.
LOCK = np.dtype(
    [("order", "i8"), ("quantity", "f8"), ("arrives", "i8"), ("vehicle", "i8"), ("service", "i8"), ("row", "i8")]
)


class SiteDetails(NamedTuple):
    """For the screen and the driver. Empty where not given."""

    name: str
    address: str
    town: str
    country: str
    postcode: str
    note: str


@dataclass(frozen=True, eq=False)
class Scenario:
    version: int  # of the format
    name: str
    currency: str
    periods: int
    start_date: date | None
    period_days: int
    whole_units: bool
    pooled: bool
    paper_windows: bool
    outside_penalty: float
    safety_penalty: float
    frozen_until: int  # up to this period nothing leaves that is not firm
    unlimited_stock: bool  # the arrays already say so: free supply, ample Opening stock, and no rule on stock

    products: tuple[str, ...]
    size: Floats  # [product, dimension]
    descriptions: tuple[str, ...]
    classes: tuple[str, ...]  # empty for a product without one

    sites: tuple[str, ...]
    first_warehouse: int
    first_retailer: int
    coordinates: Floats  # [site, (latitude, longitude)], NaN where not given
    closed: Flags  # [site, period]
    storage: Floats  # [site, period]
    receiving: Floats  # [site, period], before Arrivals take their share
    site_details: tuple[SiteDetails, ...]
    opens: Floats  # [site]
    closes: Floats  # [site]
    stop_minutes: Floats  # [site]; 0 but for retailers
    most_deliveries: Floats  # [site]: Deliveries per period
    shelf: Floats  # [site]
    shelf_opening: Floats  # [site, period]: the volume of a retailer's Opening stock that is left at the period's start
    handling_cost: Floats  # [site]; 0 but for warehouses
    whole_orders: Flags  # [site]
    admits: Flags  # [site, vehicle]

    vehicles: tuple[str, ...]
    capacity: Floats  # [vehicle, dimension]
    fleet: Floats  # [vehicle]: Trips per period
    carries: Flags  # [vehicle, product]

    rounds: tuple[RoundTerms, ...]
    roads: Roads
    carriers: dict[int, Carrier]  # by vehicle
    tariffs: tuple[Tariff, ...]
    lanes: Records  # LANE

    services: tuple[Service, ...]  # the listed routes, and then any firm rounds and consignments
    runs: Flags  # [service, period]: Routes offers it, and it reaches its last stop within the horizon
    trip_cost: Floats  # [service, period]
    unit_cost: Floats  # [service, period]
    volume_cost: Floats  # [service, period]
    weight_cost: Floats  # [service, period]
    max_trips: Floats  # [service, period]: 0 where it does not run or is frozen out; the firm number where firm
    firm_trips: Ints  # [service, period]: trips that must leave, even if idle

    supply: Floats  # [factory, product, period]: 0 where the factory does not make the product
    price: Floats  # [factory, product, period]

    # [site below first_retailer, product]; the factories' rows are 0
    opening_stock: Floats
    holding_cost: Floats
    safety_stock: Floats
    closing_stock: Floats
    arrivals: Floats  # [site below first_retailer, product, period]

    # [site, product]; only the retailers' rows count
    early_window: Ints
    late_window: Ints
    early_penalty: Floats
    late_penalty: Floats
    policy_unmet: Floats  # only for the fingerprint in saved plans: `order_unmet` is the rule

    orders: Records  # ORDER; every quantity is above 0
    order_unmet: Floats  # [order]: its Unmet penalty
    order_lines: Records  # ORDER_LINE
    order_labels: tuple[str, ...]  # one for each order line
    locks: Records  # LOCK

    @property
    def factories(self) -> range:
        return range(self.first_warehouse)

    @property
    def warehouses(self) -> range:
        return range(self.first_warehouse, self.first_retailer)

    @property
    def retailers(self) -> range:
        return range(self.first_retailer, len(self.sites))

    @property
    def pair_shape(self) -> tuple[int, int]:
        """Of an array by site and product."""
        return len(self.sites), len(self.products)

    def date_of(self, period: int) -> date | None:
        """The first day of a period, if the scenario has dates."""
        return self.start_date and self.start_date + timedelta((int(period) - 1) * self.period_days)

    def period_on(self, day: date) -> int | None:
        """The period that a day falls in, if the scenario has dates. It may lie outside the horizon."""
        start = self.start_date
        return None if start is None else (day.toordinal() - start.toordinal()) // self.period_days + 1

    def period_cell(self, period: int) -> date | int:
        """A period as the planner's tables hold it."""
        return self.date_of(period) or int(period)

    @property
    def makes_routes(self) -> bool:
        return bool(self.rounds or len(self.lanes))

    def order_index(self, records: Records) -> Ints:
        """For records with a retailer, product and due period: the index of that order, or -1."""

        def keys(of: Records) -> Ints:
            return (of["retailer"] * len(self.products) + of["product"]) * 2**32 + of["due"]

        return _positions(keys(self.orders), keys(records))

    def unmet_penalties(self, records: Records) -> Floats:
        """The Unmet penalty of each record's order; infinite where there is no such order."""
        return np.append(self.order_unmet, np.inf)[self.order_index(records)]

    def window_ends(self, orders: Records) -> tuple[Ints, Ints]:
        """The first and last period of each order's, or order line's, window. They may lie outside the horizon.

        The paper's Window rule adds a period at the end. It also lets a further amount come earlier, which is no rule
        about single orders.
        """
        terms, due = (orders["retailer"], orders["product"]), orders["due"]
        return due - self.early_window[terms], due + self.late_window[terms] + self.paper_windows

    def windows_of(self, orders: Records) -> tuple[Ints, Ints]:
        """The same within the horizon, so an overdue order's window is at least period 1."""
        opens, closes = self.window_ends(orders)
        return np.maximum(opens, 1), np.clip(closes, 1, self.periods)

    def periods_of(self, orders: Records) -> tuple[Ints, Ints]:
        """The first and last period in which each order may arrive at all, if need be at a price."""
        earliest, latest = self.windows_of(orders)
        if np.isfinite(self.outside_penalty):
            return np.ones_like(earliest), np.full_like(latest, self.periods)
        return np.ones_like(earliest) if self.paper_windows else earliest, latest

    @cached_property
    def order_windows(self) -> tuple[Ints, Ints]:
        return self.windows_of(self.orders)

    @cached_property
    def order_periods(self) -> tuple[Ints, Ints]:
        return self.periods_of(self.orders)

    @cached_property
    def round_of(self) -> dict[tuple[int, int], int]:
        """The index in `rounds`, by base and vehicle."""
        return {(terms.base, terms.vehicle): at for at, terms in enumerate(self.rounds)}

    def lane_of(self, vehicle: int, origin: int, destination: int) -> int:
        """The index in `lanes`, or -1."""
        key = vehicle, origin, destination
        at = bisect_left(self.lanes, key, key=lambda lane: lane.tolist()[:3])
        return at if at < len(self.lanes) and self.lanes[at].tolist()[:3] == key else -1

    def shared_max_trips(self, service: Service) -> float:
        """The Max trips of a round or lane, which all services of its kind and terms share."""
        if service.kind is RouteKind.ROUND:
            return self.rounds[service.terms].max_trips
        return self.tariffs[self.lanes["tariff"][service.terms]].max_trips

    def listing(self, services: Iterable[Service]) -> "Scenario":
        """The scenario with these rounds and lanes after its own services. A consignment's trip cost is left at 0."""
        made = tuple(services)
        if not made:
            return self
        periods = np.arange(self.periods + 1)
        runs = (periods > 0) & (periods + np.array([[service.offsets[-1]] for service in made]) <= self.periods)
        most = np.array([[self.shared_max_trips(service)] for service in made])
        none = np.zeros(runs.shape)
        return replace(
            self,
            services=self.services + made,
            runs=np.vstack([self.runs, runs]),
            trip_cost=np.vstack([self.trip_cost, none + self._trip_costs(made)[:, None]]),
            unit_cost=np.vstack([self.unit_cost, none]),
            volume_cost=np.vstack([self.volume_cost, none]),
            weight_cost=np.vstack([self.weight_cost, none]),
            max_trips=np.vstack([self.max_trips, np.where(runs & (periods > self.frozen_until), most, 0)]),
            firm_trips=np.vstack([self.firm_trips, none.astype(np.int64)]),
        )

    def _trip_costs(self, made: tuple[Service, ...]) -> Floats:
        rounds = {at: self.rounds[each.terms] for at, each in enumerate(made) if each.kind is RouteKind.ROUND}
        legs = [(at, *leg) for at, terms in rounds.items() for leg in pairwise(terms.path(made[at].stops))]
        owner, origin, destination = np.array(legs, dtype=np.int64).reshape(-1, 3).T
        km, costs = np.bincount(owner, self.roads.legs(origin, destination)[0], len(made)), np.zeros(len(made))
        costs[list(rounds)] = [terms.price(km[at], len(made[at].stops) - 1) for at, terms in rounds.items()]
        return costs

    @cached_property
    def dock(self) -> Floats:
        """[site, period]: the receiving capacity that Arrivals leave."""
        left = self.receiving.copy()
        left[: self.first_retailer] -= self.arrivals.sum(axis=1)
        return np.maximum(left, 0)

    @cached_property
    def stock_floor(self) -> Floats:
        """[site below first_retailer, product, period]: the least stock at the end of the period."""
        floor = np.repeat(self.safety_stock[:, :, None], self.periods + 1, axis=2)
        floor[:, :, 0] = 0
        floor[:, :, -1] = np.maximum(self.safety_stock, self.closing_stock)
        return floor

    @cached_property
    def service_vehicle(self) -> Ints:
        return np.array([service.vehicle for service in self.services], dtype=np.int64)

    @cached_property
    def service_stops(self) -> tuple[Ints, Ints]:
        """[service, position]: each stop's site, and its offset. Both are -1 past the last stop."""
        longest = max((len(service.stops) for service in self.services), default=2)
        sites, offsets = np.full((2, len(self.services), longest), -1, dtype=np.int64)
        for index, service in enumerate(self.services):
            sites[index, : len(service.stops)] = service.stops
            offsets[index, : len(service.stops)] = service.offsets
        return sites, offsets

    @cached_property
    def rides(self) -> Records:
        """Every RIDE that the rules allow, sorted by service, boarding and alighting stop, and period."""
        pairs = [
            (index, board, alight)
            for index, service in enumerate(self.services)
            for board, origin in enumerate(service.stops)
            if origin < self.first_retailer
            for alight in range(board + 1, len(service.stops))
            if service.stops[alight] >= self.first_warehouse
        ]
        service, board, alight = np.array(pairs, dtype=np.int64).reshape(-1, 3).T
        pair, period = np.nonzero(self.max_trips[service] > 0)
        service, board, alight = service[pair], board[pair], alight[pair]
        sites, offsets = self.service_stops
        rides = np.zeros(len(pair), RIDE)
        rides["service"], rides["period"], rides["board"], rides["alight"] = service, period, board, alight
        rides["origin"], rides["leaves"] = sites[service, board], period + offsets[service, board]
        rides["destination"], rides["arrives"] = sites[service, alight], period + offsets[service, alight]
        shut = self.closed[rides["origin"], rides["leaves"]] | self.closed[rides["destination"], rides["arrives"]]
        vehicle = self.service_vehicle[service]
        return rides[~shut & self.admits[rides["origin"], vehicle] & self.admits[rides["destination"], vehicle]]


def _positions(rising: Ints, keys: Ints) -> Ints:
    at = np.searchsorted(rising, keys)
    return np.where(np.append(rising, np.iinfo(np.int64).max)[at] == keys, at, -1)
