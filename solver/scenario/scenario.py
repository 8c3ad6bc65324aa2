"""A checked scenario, with names turned into indices and defaults filled in.

Periods count from 1, so every period axis has `periods + 1` entries and entry 0 is unused. Sites are ordered
factories, warehouses, retailers. No limit, and a penalty that means "forbidden", are both infinity.
Nobody writes to these arrays: `dataclasses.replace` makes a variant.
"""

from dataclasses import dataclass
from datetime import date, timedelta
from functools import cached_property
from itertools import combinations
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

Floats: TypeAlias = NDArray[np.float64]
Ints: TypeAlias = NDArray[np.int64]
Flags: TypeAlias = NDArray[np.bool_]
Records: TypeAlias = NDArray[Any]

DIMENSIONS = ("Volume", "Weight", "Value")

# What is left to plan: one record for each retailer, product and due period, sorted so, net of Opening stock.
ORDER = np.dtype([("retailer", "i8"), ("product", "i8"), ("due", "i8"), ("quantity", "f8")])
# One record for each Demand row with a quantity, sorted likewise and then by row; `covered` comes from Opening stock.
ORDER_LINE = np.dtype([*ORDER.descr, ("covered", "f8"), ("row", "i8")])
# A way to ride one dispatch: `board` and `alight` are positions among its stops, the rest their sites and periods.
RIDE = np.dtype(
    [(name, "i8") for name in ("service", "period", "board", "alight", "origin", "leaves", "destination", "arrives")]
)


@dataclass(frozen=True)
class Service:
    """One vehicle on one route."""

    route: str
    vehicle: int
    stops: tuple[int, ...]
    offsets: tuple[int, ...]  # periods from departure to each stop; the first is 0


@dataclass(frozen=True, eq=False)
class Scenario:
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

    products: tuple[str, ...]
    size: Floats  # [product, dimension]

    sites: tuple[str, ...]
    first_warehouse: int
    first_retailer: int
    coordinates: Floats  # [site, (latitude, longitude)], NaN where not given
    closed: Flags  # [site, period]
    storage: Floats  # [site, period]
    receiving: Floats  # [site, period], before Arrivals take their share

    vehicles: tuple[str, ...]
    capacity: Floats  # [vehicle, dimension]
    fleet: Floats  # [vehicle]: Trips per period

    services: tuple[Service, ...]
    runs: Flags  # [service, period]: Routes offers it, and it reaches its last stop within the horizon
    trip_cost: Floats  # [service, period]
    unit_cost: Floats  # [service, period]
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
    unmet_penalty: Floats

    orders: Records  # ORDER; every quantity is above 0
    order_lines: Records  # ORDER_LINE
    order_labels: tuple[str, ...]  # one for each order line

    @property
    def factories(self) -> range:
        return range(self.first_warehouse)

    @property
    def warehouses(self) -> range:
        return range(self.first_warehouse, self.first_retailer)

    @property
    def retailers(self) -> range:
        return range(self.first_retailer, len(self.sites))

    def date_of(self, period: int) -> date | None:
        """The first day of a period, if the scenario has dates."""
        return self.start_date and self.start_date + timedelta((int(period) - 1) * self.period_days)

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
            for board, alight in combinations(range(len(service.stops)), 2)
            if service.stops[board] < self.first_retailer and service.stops[alight] >= self.first_warehouse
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
        return rides[~shut]
