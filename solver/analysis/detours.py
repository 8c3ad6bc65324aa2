"""For orders that nothing can reach: the way through the network in time that needs the least changed.

A backward shortest path, on which each closed day, transit time or missing row that must give way has a price.
A change that one order needs is free for the next.
"""

import heapq
import math
from collections import defaultdict
from collections.abc import Collection, Iterator
from functools import cache, partial
from itertools import combinations, count
from typing import NamedTuple

import numpy as np

from solver.analysis.book import CheckedBook
from solver.analysis.changes import Change, Obstacle
from solver.analysis.checks import Pin, duties, fits, own_stock
from solver.analysis.outline import round_reach
from solver.analysis.repairs import Chosen, as_changes, excess
from solver.scenario.pricing import lane_capacity
from solver.scenario.scenario import Ints, RouteKind

# The order matters more than the numbers: what a planner can most easily arrange comes first.
PRICES = {
    Obstacle.CLOSED: 1.0,
    Obstacle.SUPPLY: 1.0,
    Obstacle.RECEIVING: 1.0,
    Obstacle.FLEET: 1.0,
    Obstacle.MAX_TRIPS: 1.0,
    Obstacle.ROUNDS: 1.0,
    Obstacle.CONSIGNMENTS: 1.0,
    Obstacle.DELIVERIES: 1.0,
    Obstacle.FIRM: 1.0,
    Obstacle.FROZEN: 2.0,
    Obstacle.HOURS: 1.4,
    Obstacle.ACCESS: 2.2,
    Obstacle.CLASS: 2.5,
    Obstacle.BAND: 3.0,
    Obstacle.NO_RATE: 6.0,
    Obstacle.WINDOW: 1.2,
    Obstacle.TRANSIT: 1.5,
    Obstacle.TIMETABLE: 2.0,
    Obstacle.UNIT_SIZE: 3.0,
    Obstacle.NOT_MADE: 12.0,
    Obstacle.NO_ROUTE: 8.0,
}


class Repair(NamedTuple):
    obstacle: Obstacle
    about: tuple[int, ...]
    amount: float = 1


class Step(NamedTuple):
    origin: int
    leaves: int
    vehicle: int | None
    repairs: tuple[Repair, ...]
    lane: int = -1


def find_detours(
    book: CheckedBook, orders: Ints, allowed: Collection[Obstacle], pin: Pin | None
) -> list[Change] | None:
    """The changes that let goods through, or None if those allowed are not enough.

    A limit of 0 on the way is left to the elastic model, which knows by how much to raise it.
    """
    network = _Network(book, allowed)
    _, first, last = duties(book.scenario, pin)
    for order in orders.tolist():
        fixed = pin is not None and pin.on_time and order == pin.order
        if not network.clear_way(order, int(first[order]), int(last[order]), fixed):
            return None
    return as_changes(book, network.chosen)


class _Network:
    def __init__(self, book: CheckedBook, allowed: Collection[Obstacle]) -> None:
        self.book, self.scenario = book, book.scenario
        self.prices = {obstacle: price if obstacle in allowed else math.inf for obstacle, price in PRICES.items()}
        self.chosen: Chosen = {}
        self.fits, self.stocked = fits(self.scenario, self.scenario.capacity).tolist(), own_stock(self.scenario) > 0
        self.closes = self.scenario.window_ends(self.scenario.orders)[1]
        self.callable = round_reach(self.scenario)
        self.excess = cache(partial(excess, self.scenario))
        self.lane_fits = cache(lambda lane: fits(self.scenario, lane_capacity(self.scenario, lane)[None])[0])
        self.steps: dict[tuple[int, int], list[Step]] = {}
        self.calling: defaultdict[int, list[tuple[int, int, int]]] = defaultdict(list)
        for index, service in enumerate(self.scenario.services):
            for board, alight in combinations(range(len(service.stops)), 2):
                if service.stops[board] < self.scenario.first_retailer:
                    self.calling[service.stops[alight]].append((index, board, alight))

    def price(self, repairs: tuple[Repair, ...]) -> float:
        missing = ((obstacle, amount - self.chosen.get((obstacle, about), 0)) for obstacle, about, amount in repairs)
        return sum(self.prices[obstacle] * amount for obstacle, amount in missing if amount > 0)

    def clear_way(self, order: int, first: int, last: int, fixed: bool) -> bool:
        scenario = self.scenario
        retailer, product, *_ = scenario.orders[order].tolist()
        # Among equal prices the newest entry comes first, so a way that is already clear is found at once.
        queue: list[tuple[float, int, int, int, tuple[Repair, ...]]] = []
        ticket, seen = count(0, -1), set()

        def offer(price: float, site: int, period: int, so_far: tuple[Repair, ...], more: tuple[Repair, ...]) -> None:
            if (site, period) not in seen and (price := price + self.price(more)) < math.inf:
                heapq.heappush(queue, (price, next(ticket), site, period, so_far + more))

        for period in range(1, scenario.periods + 1):
            if first <= period <= last:
                offer(0, retailer, period, (), ())
            elif not fixed:
                # An overdue order may always come in period 1, but its window counts from its due period.
                more = first - period if period < first else period - int(self.closes[order])
                offer(0, retailer, period, (), (Repair(Obstacle.WINDOW, (retailer, product, period > last), more),))
        while queue:
            price, _, site, period, repairs = heapq.heappop(queue)
            if site < 0 or (site in scenario.warehouses and self.stocked[site, product, period]):
                for obstacle, about, amount in repairs:
                    self.chosen[obstacle, about] = max(amount, self.chosen.get((obstacle, about), 0))
                return True
            if (site, period) in seen:
                continue
            seen.add((site, period))
            if site in scenario.factories:
                offer(price, -1, 0, repairs, self.to_make(site, product, period))
                continue
            for step in self.steps_to(site, period):
                offer(price, step.origin, step.leaves, repairs, (*step.repairs, *self.to_carry(step, product)))
        return False

    def to_carry(self, step: Step, product: int) -> Iterator[Repair]:
        if step.vehicle is None:
            return
        if not self.fits[step.vehicle][product]:
            yield Repair(Obstacle.UNIT_SIZE, (step.vehicle, product))
        elif step.lane >= 0 and not self.lane_fits(step.lane)[product]:
            yield Repair(Obstacle.BAND, (step.lane, product))
        if not self.scenario.carries[step.vehicle, product]:
            yield Repair(Obstacle.CLASS, (step.vehicle, product))

    def to_make(self, factory: int, product: int, period: int) -> tuple[Repair, ...]:
        if self.scenario.supply[factory, product, period] > 0:
            return ()
        if self.book.ruling_row("Supply", "Capacity", factory, product, period) is not None:
            return (Repair(Obstacle.SUPPLY, (factory, product, period)),)
        if self.scenario.supply[factory, product].any():  # only in other periods, which is a smaller matter
            return (Repair(Obstacle.NOT_MADE, (factory, product, period), 0.15),)
        return (Repair(Obstacle.NOT_MADE, (factory, product)),)

    def steps_to(self, site: int, period: int) -> list[Step]:
        if (site, period) not in self.steps:
            waiting = [Step(site, period - 1, None, ())] if site in self.scenario.warehouses and period > 1 else []
            ways = self.new_routes, self.consignments, self.rounds, self.rides
            self.steps[site, period] = [*waiting, *(step for way in ways for step in way(site, period))]
        return self.steps[site, period]

    def at_docks(self, origin: int, leaves: int, site: int, period: int, vehicle: int) -> Iterator[Repair]:
        for at in ((origin, leaves), (site, period)):
            if self.scenario.closed[at]:
                yield Repair(Obstacle.CLOSED, at)
            if not self.scenario.admits[at[0], vehicle]:
                yield Repair(Obstacle.ACCESS, (at[0], vehicle))
        if self.scenario.most_deliveries[site] <= 0:
            yield Repair(Obstacle.DELIVERIES, (site,))
        if self.scenario.fleet[vehicle] <= 0:
            yield Repair(Obstacle.FLEET, (vehicle,))
        if self.scenario.dock[site, period] <= 0:
            yield Repair(Obstacle.RECEIVING, (site, period))

    def rides(self, site: int, period: int) -> Iterator[Step]:
        book, scenario = self.book, self.scenario
        for index, board, alight in self.calling[site]:
            service, key = scenario.services[index], book.service_key(index)
            offsets = service.offsets
            if service.kind is not RouteKind.LISTED:
                if (leaves := period - offsets[alight]) > 0 and scenario.firm_trips[index, leaves]:
                    docks = self.at_docks(service.stops[0], leaves, site, period, service.vehicle)
                    yield Step(service.stops[0], leaves, service.vehicle, tuple(docks))
                continue
            for departs in range(max(1, period - offsets[alight]), period + 1):
                cut = offsets[alight] - (period - departs)
                leaves = min(departs + offsets[board], period)  # the cut is taken from the last legs first
                repairs = list(self.at_docks(service.stops[board], leaves, site, period, service.vehicle))
                if cut:
                    repairs.append(Repair(Obstacle.TRANSIT, (index, alight), cut))
                if (over := departs + offsets[-1] - cut - scenario.periods) > 0:
                    repairs.append(Repair(Obstacle.TRANSIT, (index, len(offsets) - 1), over))
                row = book.ruling_row("Routes", "Max trips", *key, departs)
                if row is None:
                    repairs.append(Repair(Obstacle.TIMETABLE, (index, departs)))
                elif book.number("Routes", row, "Max trips") == 0:
                    repairs.append(Repair(Obstacle.MAX_TRIPS, (row,)))
                firm = book.number("Firm trips", book.row("Firm trips", *key, departs), "Trips")
                if firm == 0 or (firm is None and departs <= scenario.frozen_until):
                    repairs.append(Repair(Obstacle.FIRM, (index, departs)))
                yield Step(service.stops[board], leaves, service.vehicle, tuple(repairs))

    def unlisted(self, origin: int, leaves: int, site: int, period: int, vehicle: int) -> list[Repair]:
        frozen = [Repair(Obstacle.FROZEN, (), self.scenario.frozen_until + 1 - leaves)]
        return [*self.at_docks(origin, leaves, site, period, vehicle), *frozen * (leaves <= self.scenario.frozen_until)]

    def rounds(self, site: int, period: int) -> Iterator[Step]:
        scenario = self.scenario
        for index, terms in enumerate(scenario.rounds if site in scenario.retailers else ()):
            if (leaves := period - terms.transit) > 0:
                repairs = self.unlisted(terms.base, leaves, site, period, terms.vehicle)
                if terms.max_trips <= 0:
                    repairs.append(Repair(Obstacle.ROUNDS, (index,)))
                if not self.callable[index, site]:
                    repairs.append(Repair(Obstacle.HOURS, (index, site), 1 + self.excess(index, site)))
                yield Step(terms.base, leaves, terms.vehicle, tuple(repairs))

    def consignments(self, site: int, period: int) -> Iterator[Step]:
        scenario = self.scenario
        for vehicle in scenario.carriers:
            usual = set(scenario.lanes["origin"][scenario.lanes["vehicle"] == vehicle].tolist())
            for origin in set(range(scenario.first_retailer)) - {site}:
                lane = scenario.lane_of(vehicle, origin, site)
                tariff = scenario.tariffs[scenario.lanes["tariff"][lane]] if lane >= 0 else None
                if (leaves := period - (tariff.transit if tariff else 0)) <= 0:
                    continue
                repairs = self.unlisted(origin, leaves, site, period, vehicle)
                if tariff and tariff.max_trips <= 0:
                    repairs.append(Repair(Obstacle.CONSIGNMENTS, (lane,)))
                # A site that bars the carrier has no lanes, and may well have rates.
                if not tariff and (origin not in usual or scenario.admits[[origin, site], vehicle].all()):
                    repairs.append(Repair(Obstacle.NO_RATE, (vehicle, origin, site), 1 + 0.1 * (origin not in usual)))
                yield Step(origin, leaves, vehicle, tuple(repairs), lane)

    def new_routes(self, site: int, period: int) -> Iterator[Step]:
        """Short routes come first, and so do those that many orders could share."""
        scenario = self.scenario
        served = {scenario.services[index].stops[board] for index, board, _ in self.calling[site]}
        alike = scenario.retailers if site in scenario.retailers else scenario.warehouses
        usual = set(scenario.service_vehicle[np.isin(scenario.service_stops[0][:, 1:], alike).any(axis=1)].tolist())
        own = [at for at in range(len(scenario.vehicles)) if at not in scenario.carriers]
        if not own:
            return
        vehicle = max(
            own,
            key=lambda at: (
                scenario.fleet[at] > 0,
                scenario.admits[site, at],
                sum(self.fits[at]),
                at in usual,
                *scenario.capacity[at],
            ),
        )
        distance = np.nan_to_num(np.hypot(*(scenario.coordinates - scenario.coordinates[site]).T))
        for origin in set(range(scenario.first_retailer)) - served - {site}:
            price = (
                1 + 0.1 * (site in scenario.retailers) * (1 + (origin in scenario.factories)) + distance[origin] / 1e4
            )
            repairs = (Repair(Obstacle.NO_ROUTE, (origin, site, vehicle), price),)
            yield Step(origin, period, vehicle, (*repairs, *self.at_docks(origin, period, site, period, vehicle)))
