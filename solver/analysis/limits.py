"""Every cell that caps supply, storage, receiving or trips, and how much of it a plan uses."""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from solver.analysis.book import Book
from solver.analysis.changes import Change, Obstacle, Place, plain, rows_of
from solver.analysis.words import counted, figure, period_cell, service_name, when
from solver.plan.flows import ends, stock_flows
from solver.plan.records import tally
from solver.plan.routes import routes_of
from solver.scenario.scenario import Floats, Records, Scenario

TRIP_LIMITS = (Obstacle.FLEET, Obstacle.MAX_TRIPS, Obstacle.FIRM)


@dataclass(frozen=True)
class Limit:
    obstacle: Obstacle
    owner: tuple[int, ...]  # the factory and product, the site, the vehicle or the service
    periods: tuple[int, ...]  # those for which the cell holds
    value: float
    place: Place
    dated: bool = False

    def name(self, scenario: Scenario) -> str:
        first = self.owner[0]
        match self.obstacle:
            case Obstacle.SUPPLY:
                name = f"Capacity of {scenario.sites[first]} for {scenario.products[self.owner[1]]}"
            case Obstacle.STORAGE | Obstacle.RECEIVING:
                name = f"{self.place.column} of {scenario.sites[first]}"
            case Obstacle.FLEET:
                name = f"Trips per period of {scenario.vehicles[first]}"
            case Obstacle.MAX_TRIPS:
                name = f"Max trips of {service_name(scenario, first)}"
            case _:
                name = f"firm trips of {service_name(scenario, first)}"
        return f"{name} {when(scenario, *self.periods)}" if self.dated else name

    def raise_to(self, book: Book, value: float) -> Change:
        scenario, place = book.scenario, self.place
        if place.table == "Settings":
            service, period = scenario.services[self.owner[0]], self.periods[0]
            text = (
                f"Only firm trips may leave {when(scenario, period)}, which is frozen. "
                f"Add {counted(value, 'trip')} of {service_name(scenario, self.owner[0])} to Firm trips."
            )
            cells = {"Route": service.route, "Vehicle": scenario.vehicles[service.vehicle], "Trips": plain(value)}
            return Change(
                self.obstacle, text, place, "Firm trips", (), cells | {"Period": period_cell(scenario, period)}
            )
        text = f"Raise the {self.name(scenario)} from {figure(self.value)} to {figure(value)}."
        return Change(self.obstacle, text, place, place.table, rows_of(place.row), {place.column: plain(value)})


def list_limits(book: Book) -> list[Limit]:
    cells: defaultdict[tuple[Obstacle, tuple[int, ...], Place], list[int]] = defaultdict(list)
    for obstacle, owner, period, place in _ruling_cells(book):
        if book.number(*place) is not None:
            cells[obstacle, owner, place].append(period)
    limits = [
        Limit(obstacle, owner, tuple(periods), book.number(*place) or 0, place, _is_dated(book, place))
        for (obstacle, owner, place), periods in cells.items()
    ]
    frozen, scenario = book.period(book.setting("Frozen until")) or 0, book.scenario
    place = Place("Settings", book.setting_row("Frozen until"), "Value")
    return limits + [
        Limit(Obstacle.FIRM, (service,), (period,), 0, place, True)
        for service, period in np.argwhere(scenario.runs[:, : max(frozen, 0) + 1]).tolist()
        if book.row("Firm trips", *book.service_key(service), period) is None
    ]


def usage(scenario: Scenario, dispatches: Records, shipments: Records) -> dict[Obstacle, Floats]:
    """What is used of each kind of limit, by its owner and period. Arrivals count where they leave less room."""
    where, quantity = ends(routes_of(scenario), shipments), shipments["quantity"]
    bought = where.origin < scenario.first_warehouse
    at = (where.origin[bought], shipments["product"][bought], where.leaves[bought])
    stored = np.zeros(scenario.storage.shape)
    stock = stock_flows(scenario, routes_of(scenario), shipments)[2]
    stored[scenario.first_warehouse : scenario.first_retailer] = np.einsum("wpt,p->wt", stock, scenario.size[:, 0])
    received = tally(scenario.receiving.shape, (where.destination, where.arrives), quantity)
    stocking = received[: scenario.first_retailer]
    stocking += np.where(stocking > 0, scenario.arrivals.sum(axis=1), 0)
    service, period, trips = dispatches["service"], dispatches["period"], dispatches["trips"]
    sent = tally(scenario.runs.shape, (service, period), trips)
    fleet = tally((len(scenario.vehicles), scenario.periods + 1), (scenario.service_vehicle[service], period), trips)
    return {
        Obstacle.SUPPLY: tally(scenario.supply.shape, at, quantity[bought]),
        Obstacle.STORAGE: stored,
        Obstacle.RECEIVING: received,
        Obstacle.FLEET: fleet,
        Obstacle.MAX_TRIPS: sent,
        Obstacle.FIRM: sent,
    }


def peak(limit: Limit, used: dict[Obstacle, Floats]) -> float:
    return float(used[limit.obstacle][limit.owner][list(limit.periods)].max())


def _is_dated(book: Book, place: Place) -> bool:
    return place.table not in ("Sites", "Vehicles") and book.keys(place.table)[place.row or 0][-1] is not None


def _ruling_cells(book: Book) -> Iterator[tuple[Obstacle, tuple[int, ...], int, Place]]:
    scenario = book.scenario
    horizon = range(1, scenario.periods + 1)
    for factory, product, period in np.argwhere(np.isfinite(scenario.supply)).tolist():
        if period:
            row = book.ruling_row("Supply", "Capacity", factory, product, period)
            yield Obstacle.SUPPLY, (factory, product), period, Place("Supply", row, "Capacity")
    for obstacle, column, values, sites in (
        (Obstacle.STORAGE, "Storage capacity", scenario.storage, scenario.warehouses),
        (
            Obstacle.RECEIVING,
            "Receiving capacity",
            scenario.receiving,
            range(scenario.first_warehouse, len(scenario.sites)),
        ),
    ):
        for site, period in np.argwhere(np.isfinite(values)).tolist():
            if period and site in sites:
                special = Place("Calendar", book.row("Calendar", site, period), column)
                usual = Place("Sites", book.row("Sites", site), column)
                yield obstacle, (site,), period, usual if book.number(*special) is None else special
    for vehicle in np.flatnonzero(np.isfinite(scenario.fleet)).tolist():
        for period in horizon:
            yield (
                Obstacle.FLEET,
                (vehicle,),
                period,
                Place("Vehicles", book.row("Vehicles", vehicle), "Trips per period"),
            )
    for service, period in np.argwhere(scenario.runs & np.isfinite(scenario.max_trips)).tolist():
        key = (*book.service_key(service), period)
        row = book.ruling_row("Routes", "Max trips", *key)
        yield Obstacle.MAX_TRIPS, (service,), period, Place("Routes", row, "Max trips")
        yield Obstacle.FIRM, (service,), period, Place("Firm trips", book.row("Firm trips", *key), "Trips")
