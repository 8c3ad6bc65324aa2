"""For orders that nothing can reach: the way through the network in time that needs the least changed.

A backward shortest path, on which each closed day, transit time or missing row that must give way has a price.
A change that one order needs is free for the next.
"""

import heapq
import math
from collections import defaultdict
from collections.abc import Collection, Iterator
from itertools import combinations, count, pairwise
from typing import NamedTuple, TypeAlias

import numpy as np

from solver.analysis.book import Book
from solver.analysis.changes import Change, Obstacle, Place, open_site, plain, widen
from solver.analysis.checks import Pin, duties, fits, own_stock
from solver.analysis.words import figure, period_cell, service_name, span, when
from solver.scenario.scenario import DIMENSIONS, Ints
from solver.scenario.tables import Cell

# The order matters more than the numbers: what a planner can most easily arrange comes first.
PRICES = {
    Obstacle.CLOSED: 1.0,
    Obstacle.SUPPLY: 1.0,
    Obstacle.RECEIVING: 1.0,
    Obstacle.FLEET: 1.0,
    Obstacle.MAX_TRIPS: 1.0,
    Obstacle.FIRM: 1.0,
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


Chosen: TypeAlias = dict[tuple[Obstacle, tuple[int, ...]], float]


def find_detours(book: Book, orders: Ints, allowed: Collection[Obstacle], pin: Pin | None) -> list[Change] | None:
    """The changes that let goods through, or None if those allowed are not enough.

    A limit of 0 on the way is left to the elastic model, which knows by how much to raise it.
    """
    network = _Network(book, allowed)
    _, first, last = duties(book.scenario, pin)
    for order in orders.tolist():
        fixed = pin is not None and pin.on_time and order == pin.order
        if not network.clear_way(order, int(first[order]), int(last[order]), fixed):
            return None
    return _as_changes(book, network.chosen)


class _Network:
    def __init__(self, book: Book, allowed: Collection[Obstacle]) -> None:
        self.book, self.scenario = book, book.scenario
        self.prices = {obstacle: price if obstacle in allowed else math.inf for obstacle, price in PRICES.items()}
        self.chosen: Chosen = {}
        self.fits, self.stocked = fits(self.scenario).tolist(), own_stock(self.scenario) > 0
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
        retailer, product, due, _ = scenario.orders[order].tolist()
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
                late = period - due - int(scenario.late_window[retailer, product]) - scenario.paper_windows
                more = first - period if period < first else late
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
            for origin, leaves, vehicle, more_repairs in self.steps_to(site, period):
                if vehicle is not None and not self.fits[vehicle][product]:
                    more_repairs += (Repair(Obstacle.UNIT_SIZE, (vehicle, product)),)
                offer(price, origin, leaves, repairs, more_repairs)
        return False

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
            self.steps[site, period] = [*waiting, *self.new_routes(site, period), *self.rides(site, period)]
        return self.steps[site, period]

    def at_docks(self, origin: int, leaves: int, site: int, period: int) -> Iterator[Repair]:
        for at in ((origin, leaves), (site, period)):
            if self.scenario.closed[at]:
                yield Repair(Obstacle.CLOSED, at)
        if self.scenario.dock[site, period] <= 0:
            yield Repair(Obstacle.RECEIVING, (site, period))

    def rides(self, site: int, period: int) -> Iterator[Step]:
        book, scenario = self.book, self.scenario
        frozen = book.period(book.setting("Frozen until")) or 0
        for index, board, alight in self.calling[site]:
            service, key = scenario.services[index], book.service_key(index)
            offsets = service.offsets
            for departs in range(max(1, period - offsets[alight]), period + 1):
                cut = offsets[alight] - (period - departs)
                leaves = min(departs + offsets[board], period)  # the cut is taken from the last legs first
                repairs = list(self.at_docks(service.stops[board], leaves, site, period))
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
                if firm == 0 or (firm is None and departs <= frozen):
                    repairs.append(Repair(Obstacle.FIRM, (index, departs)))
                if scenario.fleet[service.vehicle] <= 0:
                    repairs.append(Repair(Obstacle.FLEET, (service.vehicle,)))
                yield Step(service.stops[board], leaves, service.vehicle, tuple(repairs))

    def new_routes(self, site: int, period: int) -> Iterator[Step]:
        """Short routes come first, and so do those that many orders could share."""
        scenario = self.scenario
        served = {scenario.services[index].stops[board] for index, board, _ in self.calling[site]}
        alike = scenario.retailers if site in scenario.retailers else scenario.warehouses
        usual = set(scenario.service_vehicle[np.isin(scenario.service_stops[0][:, 1:], alike).any(axis=1)].tolist())
        vehicle = max(
            range(len(scenario.vehicles)),
            key=lambda at: (scenario.fleet[at] > 0, sum(self.fits[at]), at in usual, *scenario.capacity[at]),
        )
        distance = np.nan_to_num(np.hypot(*(scenario.coordinates - scenario.coordinates[site]).T))
        for origin in set(range(scenario.first_retailer)) - served - {site}:
            price = (
                1 + 0.1 * (site in scenario.retailers) * (1 + (origin in scenario.factories)) + distance[origin] / 1e4
            )
            repairs = (Repair(Obstacle.NO_ROUTE, (origin, site, vehicle), price),)
            yield Step(origin, period, vehicle, (*repairs, *self.at_docks(origin, period, site, period)))


def _as_changes(book: Book, chosen: Chosen) -> list[Change]:
    scenario, changes = book.scenario, []
    windows: tuple[dict[tuple[int, int], int], ...] = ({}, {})
    cuts: defaultdict[int, dict[int, int]] = defaultdict(dict)
    bulky: defaultdict[int, list[int]] = defaultdict(list)
    for (obstacle, about), amount in chosen.items():
        match obstacle:
            case Obstacle.CLOSED:
                changes.append(open_site(book, *about))
            case Obstacle.WINDOW:
                retailer, product, late = about
                now = (scenario.late_window if late else scenario.early_window)[retailer, product]
                windows[late][retailer, product] = int(now + amount)
            case Obstacle.TRANSIT:
                cuts[about[0]][about[1]] = int(amount)
            case Obstacle.TIMETABLE:
                changes.append(_run_also(book, *about))
            case Obstacle.UNIT_SIZE:
                bulky[about[0]].append(about[1])
            case Obstacle.NOT_MADE:
                changes.append(_make(book, *about))
            case Obstacle.NO_ROUTE:
                changes.append(_add_route(book, *about))
    changes += widen(book, "Early window", windows[0]) + widen(book, "Late window", windows[1])
    changes += [_shorten(book, *each) for each in cuts.items()]
    return changes + [change for each in bulky.items() for change in _enlarge(book, *each)]


def _route_rows(book: Book, service: int) -> list[int]:
    wanted = book.service_key(service)
    return [row for row, key in enumerate(book.keys("Routes")) if key[:2] == wanted]


def _shorten(book: Book, service: int, cuts: dict[int, int]) -> Change:
    scenario = book.scenario
    legs = [after - before for before, after in pairwise(scenario.services[service].offsets)]
    old = " > ".join(map(str, legs))
    for stop, cut in sorted(cuts.items()):
        for leg in reversed(range(stop)):
            taken = min(cut, legs[leg])
            legs[leg], cut = legs[leg] - taken, cut - taken
    new = " > ".join(map(str, legs))
    rows = tuple(row for row in _route_rows(book, service) if book.values("Routes", "Transit")[row] is not None)
    takes = span(scenario, scenario.services[service].offsets[-1])
    text = f"{service_name(scenario, service)} takes {takes}. Cut its Transit from {old} to {new}."
    cells: dict[str, Cell] = {"Transit": legs[0] if len(legs) == 1 else new}
    return Change(Obstacle.TRANSIT, text, Place("Routes", rows[0], "Transit"), "Routes", rows, cells)


def _run_also(book: Book, service: int, period: int) -> Change:
    scenario, row = book.scenario, _route_rows(book, service)[0]
    cells = {name: book.values("Routes", name)[row] for name in ("Route", "Stops", "Vehicle", "Trip cost", "Unit cost")}
    text = f"{service_name(scenario, service)} does not run {when(scenario, period)}. Add a row for it in Routes."
    cells["Period"] = period_cell(scenario, period)
    return Change(Obstacle.TIMETABLE, text, Place("Routes", row, "Period"), "Routes", (), cells)


def _enlarge(book: Book, vehicle: int, products: list[int]) -> Iterator[Change]:
    scenario, row = book.scenario, book.row("Vehicles", vehicle) or 0
    for at, dimension in enumerate(DIMENSIONS):
        size, product = max((scenario.size[product, at], product) for product in products)
        if size > (now := scenario.capacity[vehicle, at]):
            column = f"{dimension} capacity"
            text = (
                f"One {scenario.products[product]} does not fit into a {scenario.vehicles[vehicle]}. "
                f"Raise its {column} from {figure(now)} to {figure(size)}."
            )
            place = Place("Vehicles", row, column)
            yield Change(Obstacle.UNIT_SIZE, text, place, "Vehicles", (row,), {column: plain(size)})


def _make(book: Book, factory: int, product: int, period: int | None = None) -> Change:
    scenario = book.scenario
    name, goods = scenario.sites[factory], scenario.products[product]
    cells: dict[str, Cell] = {"Factory": name, "Product": goods, "Unit cost": plain(scenario.price[:, product].max())}
    row = None
    if period is None:
        ordered = scenario.orders["quantity"][scenario.orders["product"] == product].sum()
        text = f"{name} does not make {goods}, of which {figure(ordered)} are on order. Add a row for it in Supply."
    else:
        cells["Period"] = period_cell(scenario, period)
        row = next(row for row, key in enumerate(book.keys("Supply")) if key[:2] == (factory, product))
        text = f"{name} does not supply {goods} {when(scenario, period)}. Add a row for it in Supply."
    return Change(Obstacle.NOT_MADE, text, Place("Supply", row, "Period"), "Supply", (), cells)


def _add_route(book: Book, origin: int, destination: int, vehicle: int) -> Change:
    scenario = book.scenario
    start, end = scenario.sites[origin], scenario.sites[destination]
    names = (f"{start} to {end}{f' ({number})' * (number > 1)}" for number in count(1))
    cost = scenario.trip_cost[scenario.service_vehicle == vehicle].max(initial=0)
    cells: dict[str, Cell] = {
        "Route": next(name for name in names if book.names["Routes"].find(name) < 0),
        "Stops": f"{start} > {end}",
        "Vehicle": scenario.vehicles[vehicle],
        "Trip cost": plain(cost),
    }
    text = (
        f"No route leads from {start} to {end}. Add {start} > {end} by {scenario.vehicles[vehicle]} in Routes, "
        f"and give it its true Trip cost ({figure(cost)} is that vehicle's dearest)."
    )
    return Change(Obstacle.NO_ROUTE, text, Place("Routes", None, "Route"), "Routes", (), cells)
