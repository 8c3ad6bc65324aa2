"""The links' side of the relaxation: at given prices, each link sends the whole trips that earn it most."""

from typing import NamedTuple

import numpy as np

from solver.scenario.scenario import Floats, Ints
from solver.search.bound.links import Links
from solver.search.bound.orders import Seats
from solver.search.jit import inlined, inner, kernel

BUCKETS = 48
MOST_BRANCHES = 100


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


@inlined
def _bucket(rate: float, scale: float, buckets: int) -> int:
    return int(max(0.0, buckets - 0.5 - rate * scale))


@inlined
def _draw_earnings(offers: Offers, buckets: int) -> int:
    """Fill in the corners, without a sort: a bucket is taken to hold only its two extreme rates, which never earns less."""
    corners = 0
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


@kernel
def send_trips(
    links: Links,
    seats: Seats,
    net_cost: Floats,
    step: Floats,
    blur: float,
    momentum: float,
    offers: Offers,
    choice: Choice,
    trips: Floats,
) -> float:
    """The least cost less earnings of all links. Fills in `trips`, and moves each fare towards clearing its seat."""
    fare, units, size, order, drift, taken = seats.fare, seats.units, seats.size, seats.order, seats.drift, seats.taken
    total = 0.0
    for link in range(len(links.first) - 1):
        room, cheapest, vehicles = 0.0, np.inf, 0
        for dispatch in range(links.first[link], links.first[link + 1]):
            cost, most = net_cost[dispatch], links.optional[dispatch]
            capacity = links.capacity[links.vehicle[dispatch], seats.dimension[link]]
            trips[dispatch] = links.firm[dispatch] + (most if cost < 0 else 0.0)
            total += cost * trips[dispatch]
            room += capacity * trips[dispatch]
            if cost >= 0 and most > 0:
                cheapest = min(cheapest, cost)
                place = vehicles
                while place > 0 and choice.cost[place - 1] * capacity > cost * choice.room[place - 1]:
                    choice.dispatch[place], choice.cost[place] = choice.dispatch[place - 1], choice.cost[place - 1]
                    choice.room[place], choice.most[place] = choice.room[place - 1], choice.most[place - 1]
                    place -= 1
                choice.dispatch[place], choice.cost[place] = dispatch, cost
                choice.room[place], choice.most[place] = capacity, most
                vehicles += 1

        begin, end = seats.first[link], seats.first[link + 1]
        money = weightless = bulk = doubt = 0.0
        paying = 0
        for seat in range(begin, end):
            if fare[seat] > 0:
                amount = np.float64(units[seat])
                money += amount * fare[seat]
                bulk += amount * size[seat]
                doubt += amount * step[order[seat]]
                paying += 1
                if size[seat] == 0:
                    weightless += amount * fare[seat]
        doubt *= blur

        # Seats in buckets before `marginal` ride, and that bucket in part; all in proportion to `opened`.
        opened, marginal, part, scale = 0.0, 0, 0.0, 0.0
        buckets = min(BUCKETS, 2 * paying)
        if paying > 0 and (room > 0 or money + doubt > cheapest):
            scale = buckets * bulk / (3 * (money - weightless)) if money > weightless else 0.0
            for bucket in range(buckets):
                offers.bulk[bucket] = offers.money[bucket] = offers.highest[bucket] = 0
                offers.lowest[bucket] = np.inf
            for seat in range(begin, end):
                if fare[seat] > 0 and size[seat] > 0:
                    amount, rate = np.float64(units[seat]), np.float64(fare[seat]) / size[seat]
                    bucket = _bucket(rate, scale, buckets)
                    offers.bulk[bucket] += amount * size[seat]
                    offers.money[bucket] += amount * fare[seat]
                    offers.highest[bucket] = max(offers.highest[bucket], rate)
                    offers.lowest[bucket] = min(offers.lowest[bucket], rate)
            offers.earned[0] = weightless
            corners = _draw_earnings(offers, buckets)
            value = (
                _best_mix(offers, corners, choice, vehicles, room) if vehicles else -_earnings(offers, corners, room)
            )
            total += value if room > 0 else min(value, 0.0)
            opened = 1.0 if room > 0 else min(1.0, max(0.0, 0.5 - 0.5 * value / doubt))
            for place in range(vehicles):
                trips[choice.dispatch[place]] += opened * choice.best[place]
                room += choice.best[place] * choice.room[place]
            while marginal < buckets and offers.bulk[marginal] <= room:
                room -= offers.bulk[marginal]
                marginal += 1
            part = room / offers.bulk[marginal] if marginal < buckets else 0.0

        for seat in range(begin, end):
            if fare[seat] == 0 and taken[seat] == 0:
                continue
            excess = np.float64(taken[seat]) / units[seat]
            if opened > 0 and fare[seat] > 0:
                bucket = _bucket(np.float64(fare[seat]) / size[seat], scale, buckets) if size[seat] > 0 else -1
                excess -= opened if bucket < marginal else opened * part if bucket == marginal else 0.0
            push = min(excess, 2.0) * step[order[seat]]
            speed = momentum * drift[seat] + push
            moved = fare[seat] + momentum * speed + push
            fare[seat], drift[seat], taken[seat] = max(moved, 0.0), speed if moved > 0 else 0.0, 0
    return total


def work_space(links: Links) -> tuple[Offers, Choice]:
    vehicles = int(np.diff(links.first).max(initial=1))
    return Offers(*np.zeros((7, 2 * BUCKETS + 1))), Choice(np.zeros(vehicles, np.int64), *np.zeros((7, vehicles)))
