"""Dividing a departure's goods among its vehicles. Summed capacities are only a hope until this succeeds."""

import numpy as np

from solver.search.jit import inlined, inner
from solver.search.kernels.mix import cheapest_mix, hire_best
from solver.search.kernels.state import DUST, NEVER, NONE, Record, State

# Each leg has three cells, one for each capacity, and each cell these three sums.
GOODS, ROOM, LATER = 0, 1, 2  # not yet packed; free in this vehicle; free in the vehicles after it
# The attempts at packing, in order: small vehicles first, large ones first, a share of everything, and a search.
SMALL_FIRST, LARGE_FIRST, EVENLY, TIGHTLY = range(4)
MOST_UNITS, MOST_STEPS = 8, 2000  # in the search for one vehicle's tightest load
SLIVER = 1e-5  # of a unit: no smaller part is split off


@inlined
def size_in(record: Record, cell: int) -> float:
    return float(record.volume if cell % 3 == 0 else record.weight if cell % 3 == 1 else record.value)


@inlined
def cells_of(s: State, departure: Record, item: Record) -> range:
    ride = s.rides[item.ride]
    return range(3 * (ride.first_leg - departure.first_leg), 3 * max(1, ride.end_leg - departure.first_leg))


@inner
def gather(s: State, departure: Record) -> int:
    """Sum the parcels by product and ride, in an order that does not depend on the parcels'."""
    count, hop = 0, departure.head
    while hop != NONE:
        parcel, ride = s.parcels[hop // s.run[0].longest_path], s.hops[hop].ride
        product = s.orders[parcel.order].product
        at = count
        while at and (s.items[at - 1].product, s.items[at - 1].ride) > (product, ride):
            at -= 1
        if at and s.items[at - 1].product == product and s.items[at - 1].ride == ride:
            s.items[at - 1].quantity += parcel.quantity
        else:
            for later in range(count, at, -1):
                item, before = s.items[later], s.items[later - 1]
                item.product, item.ride, item.quantity = before.product, before.ride, before.quantity
            s.items[at].product, s.items[at].ride, s.items[at].quantity = product, ride, parcel.quantity
            count += 1
        hop = s.hops[hop].next
    return count


@inner
def put(s: State, departure: Record, item: Record, units: float, offer: int, trip: int) -> None:
    run, product = s.run[0], s.products[item.product]
    item.left -= units
    for cell in cells_of(s, departure, item):
        s.cells[3 * cell + GOODS] -= units * size_in(product, cell)
        s.cells[3 * cell + ROOM] -= units * size_in(product, cell)
    if run.loaded < len(s.loaded):
        row = s.loaded[run.loaded]
        row.offer, row.trip, row.ride, row.product, row.quantity = offer, trip, item.ride, item.product, units
    run.loaded += 1


@inlined
def reserve(s: State, departure: Record, item: Record, units: float) -> bool:
    """Take room for trying an item, or give it back. False if there was not enough."""
    fits = True
    item.left -= units
    for cell in cells_of(s, departure, item):
        s.cells[3 * cell + ROOM] -= units * size_in(s.products[item.product], cell)
        fits &= s.cells[3 * cell + ROOM] >= -DUST
    return fits


@inner
def fill_tightly(s: State, departure: Record, count: int, offer: int, trip: int) -> None:
    """Load the largest unit, and the few others that waste least of the scarce capacities."""
    first = NONE
    for at in range(count):
        item = s.items[at]
        item.worth = 0.0
        for cell in cells_of(s, departure, item):
            room = max(s.cells[3 * cell + ROOM] + s.cells[3 * cell + LATER], DUST)
            item.worth += size_in(s.products[item.product], cell) / room * (s.cells[3 * cell + GOODS] / room) ** 4
        item.worth **= 1.05  # small units are kept for the gaps in later vehicles
        if item.left > 0 and (first == NONE or item.worth > s.items[first].worth):
            first = at if reserve(s, departure, item, 1.0) else first
            reserve(s, departure, item, -1.0)
    if first == NONE:
        return
    put(s, departure, s.items[first], 1.0, offer, trip)
    depth = best_depth = at = steps = 0
    worth = best = 0.0
    while depth or (at < count and steps < MOST_STEPS):
        steps += 1
        if at == count or depth == MOST_UNITS or steps > MOST_STEPS:
            depth -= 1
            at = s.items[depth].stack
            worth -= s.items[at].worth
        elif s.items[at].left < 1:
            at += 1
            continue
        elif reserve(s, departure, s.items[at], 1.0):
            s.items[depth].stack = at
            depth += 1
            worth += s.items[at].worth
            if worth > best:
                best, best_depth = worth, depth
                for level in range(depth):
                    s.items[level].best = s.items[level].stack
            continue
        reserve(s, departure, s.items[at], -1.0)
        at += 1
    for level in range(best_depth):
        put(s, departure, s.items[s.items[level].best], 1.0, offer, trip)


@inner
def fill_vehicle(s: State, departure: Record, count: int, cells: int, offer: int, trip: int, evenly: bool) -> None:
    """Load one vehicle, each time with the goods most like those that the later vehicles have no room for."""
    run = s.run[0]
    share = 1.0
    for cell in range(cells):
        if s.cells[3 * cell + GOODS] > s.cells[3 * cell + ROOM] + DUST:
            share = min(share, s.cells[3 * cell + ROOM] / s.cells[3 * cell + GOODS])
    if evenly or share == 1:
        for at in range(count):
            units = np.floor(share * s.items[at].left) if run.whole else share * s.items[at].left
            if units > 0:
                put(s, departure, s.items[at], units, offer, trip)
    while True:
        chosen, best, units = NONE, -1.0, 0.0
        for at in range(count):
            item = s.items[at]
            if item.left <= 0:
                continue
            product = s.products[item.product]
            fitting, along, length = NEVER, 0.0, 0.0
            for cell in cells_of(s, departure, item):
                if size_in(product, cell) > 0:
                    room = max(s.cells[3 * cell + ROOM] + DUST, 1e-20)
                    part = size_in(product, cell) / room
                    fitting = min(fitting, 1 / part)
                    along += part * (max(0.0, s.cells[3 * cell + GOODS] - s.cells[3 * cell + LATER]) / room + 1e-3)
                    length += part * part
            fitting = np.floor(fitting) if run.whole else fitting
            # Among goods of one shape, the largest go first.
            likeness = along / np.sqrt(length) * (1 + 1e-3 * np.sqrt(length)) if length > 0 else 0.0
            if fitting >= min(item.left, max(run.least, SLIVER)) and likeness > best:
                halved = run.whole and not run.sums_fit
                chosen, best, units = at, likeness, min(item.left, np.ceil(fitting / 2) if halved else fitting)
        if chosen == NONE:
            return
        put(s, departure, s.items[chosen], units, offer, trip)


@inner
def pack(s: State, departure: Record) -> float:
    """Append the vehicles' loads to `loaded`. Returns the share of the goods that found no room."""
    run = s.run[0]
    count, start = gather(s, departure), run.loaded
    cells = 3 * max(1, departure.end_leg - departure.first_leg)
    least_left = 1.0
    for attempt in range(TIGHTLY + run.coarse):
        run.loaded = start
        for cell in range(cells):
            s.cells[3 * cell + GOODS] = s.cells[3 * cell + LATER] = 0.0
            for index in range(departure.first_offer, departure.end_offer):
                s.cells[3 * cell + LATER] += s.offers[index].trips * size_in(s.offers[index], cell)
        for at in range(count):
            item = s.items[at]
            item.left = item.quantity
            for cell in cells_of(s, departure, item):
                s.cells[3 * cell + GOODS] += item.quantity * size_in(s.products[item.product], cell)
        for position in range(departure.end_offer - departure.first_offer):
            index = departure.first_offer + position if attempt == LARGE_FIRST else departure.end_offer - 1 - position
            offer = s.offers[index]
            for trip in range(int(min(offer.trips, 1.0) if run.pooled else offer.trips)):
                for cell in range(cells):
                    s.cells[3 * cell + ROOM] = size_in(offer, cell) * (offer.trips if run.pooled else 1.0)
                    s.cells[3 * cell + LATER] -= s.cells[3 * cell + ROOM]
                if attempt == TIGHTLY:
                    fill_tightly(s, departure, count, index, trip + 1)
                fill_vehicle(s, departure, count, cells, index, trip + 1, attempt == EVENLY)
        left = total = 0.0
        for at in range(count):
            left += s.items[at].left if s.items[at].left > run.least / 2 else 0.0
            total += s.items[at].quantity
        if left == 0:
            return 0.0
        least_left = min(least_left, left / total)
    return least_left


@inner
def make_fit(s: State, departure: Record, ceiling: float) -> bool:
    """Book larger mixes until the goods can be packed. False if that fails, or takes the cost above the ceiling."""
    run = s.run[0]
    for _ in range(40):
        holds = 0.0
        for index in range(departure.first_offer, departure.end_offer):
            holds += min(s.offers[index].trips, 1.0) if run.pooled else s.offers[index].trips
        if holds <= 1 or (run.sums_fit and departure.first_leg == departure.end_leg):
            return True
        run.loaded = 0
        left = pack(s, departure)
        if left == 0:
            return True
        fill = max(
            departure.volume / max(departure.max_volume, DUST),
            departure.weight / max(departure.max_weight, DUST),
            departure.value / max(departure.max_value, DUST),
        )
        more = (1 + 1e-6 + left / 4) / fill
        volume, weight, value = departure.volume * more, departure.weight * more, departure.value * more
        budget = min(NEVER, (ceiling - run.cost) / departure.firmness + departure.cost)
        if cheapest_mix(s.offers, s.fleet, departure, departure.banned, volume, weight, value, budget) == NEVER:
            return False
        hire_best(run, s.offers, s.fleet, departure)
    return False
