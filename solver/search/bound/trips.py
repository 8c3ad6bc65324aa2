"""The links' side of the relaxation: at given prices, each link sends the whole trips that earn it most."""

from typing import NamedTuple

import numpy as np

from solver.scenario.scenario import Floats, Ints
from solver.search.bound.links import Links
from solver.search.bound.orders import Seats, Singles
from solver.search.bound.decorators import summing_kernel
from solver.search.jit import inlined, inner

BUCKETS = 48
MOST_BRANCHES = 100
ROUNDING = 1e-6  # of earnings: more than the seats' single precision can lose


class Offers(NamedTuple):
    """One link's seats, in buckets by fare for a unit of size, best first; and the concave earnings that they give."""

    bulk: Floats
    money: Floats
    highest: Floats
    lowest: Floats
    # the corners of the earnings, and the slope after each
    room: Floats
    earned: Floats
    slope: Floats


class Choice(NamedTuple):
    """One link's vehicles, cheapest room first, and the state of the search among them."""

    dispatch: Ints
    cost: Floats
    room: Floats
    most: Floats
    worth_filling: Floats  # the bulk that pays more than this vehicle's room costs
    top: Floats
    trips: Floats
    best: Floats


@inner
def _earnings(offers: Offers, corners: int, room: float) -> float:
    corner = 0
    while corner < corners and offers.room[corner + 1] <= room:
        corner += 1
    return offers.earned[corner] + offers.slope[corner] * (room - offers.room[corner])


@inner
def _draw_earnings(offers: Offers, fare: Singles, units: Singles, bulk_of: Singles, density: Singles, mean: float) -> int:
    """Fill in the corners without a sort: a bucket is taken to hold only its two extreme rates, which earns no less."""
    buckets = min(BUCKETS, len(fare))
    for bucket in range(buckets):
        offers.bulk[bucket] = offers.money[bucket] = offers.highest[bucket] = 0.0
        offers.lowest[bucket] = np.inf
    scale = buckets / (3 * mean)
    for seat in range(len(fare)):
        if fare[seat] > 0:
            rate = np.float64(fare[seat] * density[seat])
            place = np.uint32(max(0.0, buckets - 0.5 - rate * scale))
            offers.bulk[place] += bulk_of[seat]
            offers.money[place] += fare[seat] * units[seat]
            offers.highest[place] = max(offers.highest[place], rate)
            offers.lowest[place] = min(offers.lowest[place], rate)
    corners = np.int64(0)
    for bucket in range(buckets):
        bulk, high, low = offers.bulk[bucket], offers.highest[bucket], offers.lowest[bucket]
        if bulk > 0:
            dear = min(bulk, max(0.0, (offers.money[bucket] - low * bulk) / (high - low))) if high > low else bulk
            for part, rate in ((dear, high), (bulk - dear, low)):
                if part > 0:
                    offers.slope[corners] = rate
                    offers.room[corners + 1] = offers.room[corners] + part
                    offers.earned[corners + 1] = offers.earned[corners] + part * rate
                    corners += 1
    offers.slope[corners] = 0
    return corners


@inner
def _best_mix(offers: Offers, corners: int, choice: Choice, vehicles: int, room: float) -> float:
    """Branch and bound for the least cost less earnings of at least one trip, given `room` that is sent anyway.

    A search that runs long takes the bounds of the branches that it leaves.
    """
    for level in range(vehicles):
        corner = 0
        while offers.slope[corner] * choice.room[level] > choice.cost[level]:
            corner += 1
        choice.worth_filling[level] = offers.room[corner]
    best = left_open = np.inf
    level, branches, fresh = 0, 0, True
    while level >= 0:
        held, spent = room, 0.0
        for above in range(level):
            held += choice.trips[above] * choice.room[above]
            spent += choice.trips[above] * choice.cost[above]
        if fresh:
            wanted = max(np.ceil((choice.worth_filling[level] - held) / choice.room[level]), 0.0 if held > 0 else 1.0)
            choice.top[level] = choice.trips[level] = min(wanted, choice.most[level])
        else:
            choice.trips[level] -= 1
        fresh = False
        if choice.trips[level] < 0:
            level -= 1
            continue
        held += choice.trips[level] * choice.room[level]
        spent += choice.trips[level] * choice.cost[level]
        last = level == vehicles - 1
        if not last and choice.worth_filling[level + 1] > held:
            spent += (choice.worth_filling[level + 1] - held) * choice.cost[level + 1] / choice.room[level + 1]
            held = choice.worth_filling[level + 1]
        value = spent - _earnings(offers, corners, held)
        branches += 1
        if value < best:
            if last:
                if held > 0:
                    best = value
                    for above in range(vehicles):
                        choice.best[above] = choice.trips[above]
            elif branches > MOST_BRANCHES and best < np.inf:
                left_open = min(left_open, value)
            else:
                level, fresh = level + 1, True
                continue
        # Below the top count, each trip fewer can only raise the value.
        if choice.trips[level] < choice.top[level]:
            level -= 1
    return min(best, left_open)


@inner
def _list_vehicles(links: Links, link: int, room: Floats, net_cost: Floats, choice: Choice) -> int:
    """Put the link's trips that cost something into `choice`, cheapest room first, and count them."""
    vehicles = np.int64(0)
    for dispatch in range(links.first[link], links.first[link + 1]):
        cost, capacity = net_cost[dispatch], room[dispatch]
        if cost >= 0 and links.optional[dispatch] > 0:
            place = vehicles
            while place > 0 and choice.cost[place - 1] * capacity > cost * choice.room[place - 1]:
                choice.dispatch[place], choice.cost[place] = choice.dispatch[place - 1], choice.cost[place - 1]
                choice.room[place], choice.most[place] = choice.room[place - 1], choice.most[place - 1]
                place -= 1
            choice.dispatch[place], choice.cost[place] = dispatch, cost
            choice.room[place], choice.most[place] = capacity, links.optional[dispatch]
            vehicles += 1
    return vehicles


@summing_kernel
def send_trips(
    links: Links,
    seats: Seats,
    net_cost: Floats,
    step: float,
    blur: float,
    momentum: float,
    offers: Offers,
    choice: Choice,
    trips: Floats,
) -> float:
    """The least cost less earnings of all links. Fills in `trips`, and moves each fare towards clearing its seat."""
    total, zero, stride, keep = 0.0, np.float32(0), np.float32(step), np.float32(momentum)
    for link in range(len(links.first) - 1):
        room, cheapest = 0.0, np.inf
        for dispatch in range(links.first[link], links.first[link + 1]):
            cost = net_cost[dispatch]
            trips[dispatch] = links.firm[dispatch] + (links.optional[dispatch] if cost < 0 else 0.0)
            total += cost * trips[dispatch]
            room += seats.room[dispatch] * trips[dispatch]
            cheapest = min(cheapest, cost)

        own = slice(seats.first[link], seats.first[link + 1])
        fare, units, bulk, density = seats.fare[own], seats.units[own], seats.bulk[own], seats.density[own]
        worth, drift, taken = seats.worth[own], seats.drift[own], seats.taken[own]
        money, load, doubt = 0.0, zero, zero
        for seat in range(len(fare)):
            paying = np.float32(fare[seat] > 0)
            money += fare[seat] * units[seat]
            load += paying * bulk[seat]
            doubt += paying * units[seat] * worth[seat]
        margin = doubt * step * blur

        # Seats ride in proportion to `opened`: all those above the rate `high`, and a part of those from `low` on.
        opened = part = high = low = 0.0
        if money > 0 and (room > 0 or money + margin > cheapest):
            corners = _draw_earnings(offers, fare, units, bulk, density, money / load)
            vehicles = _list_vehicles(links, link, seats.room, net_cost, choice)
            value = _best_mix(offers, corners, choice, vehicles, room) if vehicles else -_earnings(offers, corners, room)
            total += (value if room > 0 else min(value, 0.0)) - ROUNDING * money
            opened = 1.0 if room > 0 else min(1.0, max(0.0, 0.5 - 0.5 * value / margin))
            for place in range(vehicles):
                trips[choice.dispatch[place]] += opened * choice.best[place]
                room += choice.best[place] * choice.room[place]
            for bucket in range(min(BUCKETS, len(fare))):
                if offers.bulk[bucket] > room:
                    part, high, low = room / offers.bulk[bucket], offers.highest[bucket], offers.lowest[bucket]
                    break
                room -= offers.bulk[bucket]

        whole, partly, above, below = np.float32(opened), np.float32(opened * part), np.float32(high), np.float32(low)
        for seat in range(len(fare)):
            rate = fare[seat] * density[seat]
            riding = whole if rate > above else partly if rate >= below else zero
            push = min(taken[seat] / units[seat] - riding, np.float32(2)) * stride * worth[seat]
            speed = keep * drift[seat] + push
            moved = fare[seat] + keep * speed + push
            fare[seat], drift[seat], taken[seat] = max(moved, zero), speed if moved > 0 else zero, zero
    return total


def work_space(links: Links) -> tuple[Offers, Choice]:
    vehicles = int(np.diff(links.first).max(initial=1))
    return Offers(*np.zeros((7, 2 * BUCKETS + 1))), Choice(np.zeros(vehicles, np.int64), *np.zeros((7, vehicles)))
