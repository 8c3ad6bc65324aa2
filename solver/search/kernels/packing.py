"""Dividing a departure's goods among its vehicles. Summed capacities are only an estimate until this succeeds."""

import numpy as np

from solver.search.jit import inlined, inner
from solver.search.kernels.dice import scrambled
from solver.search.kernels.mix import cheapest_mix, hire_best
from solver.search.kernels.problem import DUST, NEVER, NONE, Departure, Offer, Problem, Product
from solver.search.kernels.scratch import Item, Scratch
from solver.search.kernels.solution import Solution

# The attempts at packing, in order: small vehicles first, large ones first, a share of everything, and a search.
SMALL_FIRST, LARGE_FIRST, EVENLY, TIGHTLY = range(4)
MOST_UNITS, MOST_STEPS = 8, 2000  # in the search for one vehicle's tightest load
SLIVER = 1e-5  # of a unit: no smaller part is split off


@inlined
def size_in(record: Product | Offer, cell: int) -> float:
    return record.volume if cell % 3 == 0 else record.weight if cell % 3 == 1 else record.value


@inlined
def cells_of(p: Problem, departure: Departure, item: Item) -> range:
    ride = p.rides[item.ride]
    return range(3 * (ride.first_leg - departure.first_leg), 3 * max(1, ride.end_leg - departure.first_leg))


@inner
def gather(p: Problem, s: Solution, w: Scratch, departure: int) -> int:
    """Sum the parcels by product and ride, in an order that does not depend on the parcels'."""
    count, hop = 0, s.loads[departure].head
    while hop != NONE:
        parcel, ride = s.parcels[hop // p.longest_path], s.hops[hop].ride
        product = p.orders[parcel.order].product
        at = count
        while at and (w.items[at - 1].product, w.items[at - 1].ride) > (product, ride):
            at -= 1
        if at and w.items[at - 1].product == product and w.items[at - 1].ride == ride:
            w.items[at - 1].quantity += parcel.quantity
        else:
            for later in range(count, at, -1):
                item, before = w.items[later], w.items[later - 1]
                item.product, item.ride, item.quantity = before.product, before.ride, before.quantity
            w.items[at].product, w.items[at].ride, w.items[at].quantity = product, ride, parcel.quantity
            count += 1
        hop = s.hops[hop].next
    return count


@inner
def put(p: Problem, w: Scratch, departure: Departure, item: Item, units: float, offer: int, trip: int) -> None:
    product = p.products[item.product]
    item.left -= units
    for cell in cells_of(p, departure, item):
        w.cells[cell].goods -= units * size_in(product, cell)
        w.cells[cell].room -= units * size_in(product, cell)
    if w.packed_count < len(w.packed):
        row = w.packed[w.packed_count]
        row.offer, row.trip, row.ride, row.product, row.quantity = offer, trip, item.ride, item.product, units
    w.packed_count += 1


@inlined
def reserve(p: Problem, w: Scratch, departure: Departure, item: Item, units: float) -> bool:
    """Take room for trying an item, or give it back. False if there was not enough."""
    fits = True
    item.left -= units
    for cell in cells_of(p, departure, item):
        w.cells[cell].room -= units * size_in(p.products[item.product], cell)
        fits &= w.cells[cell].room >= -DUST
    return fits


@inner
def fill_tightly(p: Problem, w: Scratch, departure: Departure, count: int, offer: int, trip: int) -> None:
    """Load the largest unit, and the few others that waste least of the scarce capacities."""
    first = NONE
    for at in range(count):
        item = w.items[at]
        item.worth = 0.0
        for cell in cells_of(p, departure, item):
            room = max(w.cells[cell].room + w.cells[cell].later, DUST)
            item.worth += size_in(p.products[item.product], cell) / room * (w.cells[cell].goods / room) ** 4
        item.worth **= 1.05  # small units are kept for the gaps in later vehicles
        if item.left > 0 and (first == NONE or item.worth > w.items[first].worth):
            first = at if reserve(p, w, departure, item, 1.0) else first
            reserve(p, w, departure, item, -1.0)
    if first == NONE:
        return
    put(p, w, departure, w.items[first], 1.0, offer, trip)
    depth = best_depth = at = steps = 0
    worth = best = 0.0
    while depth or (at < count and steps < MOST_STEPS):
        steps += 1
        if at == count or depth == MOST_UNITS or steps > MOST_STEPS:
            depth -= 1
            at = w.items[depth].stack
            worth -= w.items[at].worth
        elif w.items[at].left < 1:
            at += 1
            continue
        elif reserve(p, w, departure, w.items[at], 1.0):
            w.items[depth].stack = at
            depth += 1
            worth += w.items[at].worth
            if worth > best:
                best, best_depth = worth, depth
                for level in range(depth):
                    w.items[level].best = w.items[level].stack
            continue
        reserve(p, w, departure, w.items[at], -1.0)
        at += 1
    for level in range(best_depth):
        put(p, w, departure, w.items[w.items[level].best], 1.0, offer, trip)


@inner
def fill_vehicle(
    p: Problem, w: Scratch, departure: Departure, count: int, cells: int, offer: int, trip: int, evenly: bool
) -> None:
    """Load one vehicle, each time with the goods most like those that the later vehicles have no room for."""
    share = 1.0
    for cell in range(cells):
        if w.cells[cell].goods > w.cells[cell].room + DUST:
            share = min(share, w.cells[cell].room / w.cells[cell].goods)
    if evenly or share == 1:
        for at in range(count):
            units = np.floor(share * w.items[at].left) if p.whole else share * w.items[at].left
            if units > 0:
                put(p, w, departure, w.items[at], units, offer, trip)
    while True:
        chosen, best, units = NONE, -1.0, 0.0
        for at in range(count):
            item = w.items[at]
            if item.left <= 0:
                continue
            product = p.products[item.product]
            fitting, exactly, along, length = NEVER, NEVER, 0.0, 0.0
            for cell in cells_of(p, departure, item):
                if size_in(product, cell) > 0:
                    room = max(w.cells[cell].room + DUST, 1e-20)
                    part = size_in(product, cell) / room
                    fitting, exactly = min(fitting, 1 / part), min(exactly, w.cells[cell].room / size_in(product, cell))
                    along += part * (max(0.0, w.cells[cell].goods - w.cells[cell].later) / room + 1e-3)
                    length += part * part
            fitting = np.floor(fitting) if p.whole else fitting if fitting >= item.left else exactly
            # Among goods of one shape, the largest go first.
            likeness = along / np.sqrt(length) * (1 + 1e-3 * np.sqrt(length)) if length > 0 else 0.0
            if fitting >= min(item.left, max(p.least, SLIVER)) and likeness > best:
                halved = p.whole and not p.sums_fit
                chosen, best, units = at, likeness, min(item.left, np.ceil(fitting / 2) if halved else fitting)
        if chosen == NONE:
            return
        put(p, w, departure, w.items[chosen], units, offer, trip)


@inner
def pack(p: Problem, s: Solution, w: Scratch, which: int, quickly: bool) -> float:
    """Append the vehicles' loads to `packed`. Returns the share of the goods that found no room.

    A share of everything is the quickest way to see whether they fit, but makes untidy loads.
    """
    departure = p.departures[which]
    count, start = gather(p, s, w, which), w.packed_count
    cells = 3 * max(1, departure.end_leg - departure.first_leg)
    least_left = 1.0
    for turn in range(TIGHTLY + p.coarse):
        attempt = EVENLY - turn if quickly and turn < TIGHTLY else turn
        w.packed_count = start
        for cell in range(cells):
            w.cells[cell].goods = w.cells[cell].later = 0.0
            for index in range(departure.first_offer, departure.end_offer):
                w.cells[cell].later += s.trips[index] * size_in(p.offers[index], cell)
        for at in range(count):
            item = w.items[at]
            item.left = item.quantity
            for cell in cells_of(p, departure, item):
                w.cells[cell].goods += item.quantity * size_in(p.products[item.product], cell)
        for position in range(departure.end_offer - departure.first_offer):
            index = departure.first_offer + position if attempt == LARGE_FIRST else departure.end_offer - 1 - position
            offer, trips = p.offers[index], s.trips[index]
            for trip in range(int(min(trips, 1.0) if p.pooled else trips)):
                for cell in range(cells):
                    w.cells[cell].room = size_in(offer, cell) * (trips if p.pooled else 1.0)
                    w.cells[cell].later -= w.cells[cell].room
                if attempt == TIGHTLY:
                    fill_tightly(p, w, departure, count, index, trip + 1)
                fill_vehicle(p, w, departure, count, cells, index, trip + 1, attempt == EVENLY)
        left = total = 0.0
        for at in range(count):
            left += w.items[at].left if w.items[at].left > p.least / 2 else 0.0
            total += w.items[at].quantity
        if left == 0:
            return 0.0
        least_left = min(least_left, left / total)
    return least_left


@inner
def make_fit(p: Problem, s: Solution, w: Scratch, which: int, ceiling: float) -> bool:
    """Book larger mixes until the goods can be packed. False if that fails, or takes the cost above the ceiling."""
    departure, load, memo = p.departures[which], s.loads[which], w.memos[which]
    for _ in range(40):
        holds, digest = 0.0, load.digest
        for index in range(departure.first_offer, departure.end_offer):
            holds += min(s.trips[index], 1.0) if p.pooled else s.trips[index]
            digest += int(s.trips[index]) * scrambled(-2 - index)
        if holds <= 1 or (p.sums_fit and departure.first_leg == departure.end_leg):
            return True
        # Most moves put most goods back where they were.
        if digest == memo.packed:
            return True
        if digest != memo.unpacked:
            w.packed_count = 0
            left = pack(p, s, w, which, True)
            if left == 0:
                memo.packed = digest
                return True
            memo.unpacked, memo.unpacked_share = digest, left
        fill = max(
            load.volume / max(load.max_volume, DUST),
            load.weight / max(load.max_weight, DUST),
            load.value / max(load.max_value, DUST),
        )
        more = (1 + 1e-6 + memo.unpacked_share / 4) / fill
        size = load.volume * more, load.weight * more, load.value * more
        budget = min(NEVER, (ceiling - s.cost) / load.firmness + load.cost)
        if cheapest_mix(p, s, w, which, load.banned, size, budget, NONE) == NEVER:
            return False
        hire_best(p, s, w, which)
    return False
