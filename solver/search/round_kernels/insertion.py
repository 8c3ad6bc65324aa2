"""The cheapest trip, vehicle and position for some of a retailer's goods on one day."""

import numpy as np

from solver.scenario.tolerances import ROUNDING
from solver.search.jit import inlined, inner
from solver.search.kernels.dice import chance
from solver.search.round_kernels.pricing import (
    alone,
    can_switch,
    drive,
    freight,
    is_vacant,
    joined,
    lateness,
    may_ride,
    overload,
    overrun,
    overtime_as,
    times_of,
    timing,
)
from solver.search.round_kernels.problem import CARRIER, NEVER, NONE, ROUND, Problem, Service
from solver.search.round_kernels.scratch import Choice, Scratch
from solver.search.round_kernels.solution import Day, Solution

MOST_BANDS = 16  # of a tariff, at which a consignment may be cut
MEMORY = 40  # a way that none of so many servings of its retailer has chosen is tried only in wide moves


@inner
def find_position(p: Problem, s: Solution, w: Scratch, index: int, site: int, limit: float) -> None:
    """Note on a round where a site adds least to its km and its fine for time, if that is below the limit."""
    trip, places = s.trips[index], p.places
    service, fine = p.services[trip.service], s.time_fine
    family = p.families[service.family]
    timed, hours = family.timed, alone(p, family, site)
    row, km_cost = site * places, max(service.km_cost, 1e-9)
    # Unless a detour is quicker than the direct leg, a further stop does not lower the fine.
    stop, here = 2 * index, s.stops[2 * index].site
    trip.seen, trip.after = w.insertion, NONE
    for _ in range(trip.stops + 1):
        following = s.stops[stop].next
        there = s.stops[following].site
        out, onward = p.km_back[row + here], p.km[row + there]
        detour = out + onward - s.stops[following].km
        if km_cost * detour < limit:
            overtime = overrun(service, trip.km + detour) - trip.overtime
            if timed:
                reached = joined(times_of(s.ahead[stop]), drive(p, service, here, site, out), hours)
                whole = joined(reached, drive(p, service, site, there, onward), times_of(s.behind[following]))
                overtime += lateness(service, whole)
            cost = km_cost * detour + fine * overtime
            if cost < limit and chance(w) >= w.blinks:
                limit, trip.after, trip.detour, trip.detour_fine = cost, stop, detour, fine * overtime
        stop, here = following, there


@inlined
def stop_on(s: Solution, visited: Day, trip: int) -> int:
    stop = visited.stops
    while stop != NONE and s.calls[stop].trip != trip:
        stop = s.calls[stop].other
    return stop


@inlined
def takes_cargo(p: Problem, w: Scratch, service: Service) -> bool:
    for at in range(w.first, w.end if p.restricted else 0):
        if not may_ride(p, p.bundles[w.items[at].bundle], service):
            return False
    return True


@inlined
def share_within(w: Scratch, service: Service, volume: float, weight: float, value: float) -> float:
    """How much of the cargo fits beside a load."""
    share = 1.0
    if w.volume > 0:
        share = min(share, (service.volume - volume) / w.volume)
    if w.weight > 0:
        share = min(share, (service.weight - weight) / w.weight)
    if w.value > 0:
        share = min(share, (service.value - value) / w.value)
    return share


@inner
def in_stock(p: Problem, s: Solution, stock: int, base: int, period: int) -> float:
    """The units of a scarce product that can still be taken from a base in a period."""
    own, every = (stock * (p.bases + 1) + base) * p.stride, (stock * (p.bases + 1) + p.bases) * p.stride
    units = s.stocks[own + period].quota
    for later in range(period, p.stride):
        units = min(units, min(s.stocks[own + later].spare, s.stocks[every + later].spare))
    return units


@inlined
def share_in_stock(p: Problem, s: Solution, w: Scratch, base: int, period: int) -> float:
    share = 1.0
    for at in range(w.first, w.end if len(s.stocks) else 0):
        index = w.items[at].bundle
        bundle = p.bundles[index]
        if bundle.stock != NONE:
            wanted = bundle.units - s.progress[index].served
            for earlier in range(w.first, at):
                other = p.bundles[w.items[earlier].bundle]
                wanted += other.units if other.stock == bundle.stock else 0.0
            share = min(share, in_stock(p, s, bundle.stock, base, period) / wanted)
    return share


@inlined
def solo(p: Problem, s: Solution, w: Scratch, index: int, period: int, site: int, share: float, limit: float) -> float:
    """The cost of a new trip for a share of the cargo, or any figure from the limit up if it is not below that."""
    service = p.services[index]
    family, price = p.families[service.family], p.departures[index * p.stride + period].price
    if family.kind == CARRIER:
        return freight(p, service, share * w.volume, share * w.weight)
    if family.kind != ROUND:
        return price
    start, end = family.start, family.end
    out, back = p.km_back[site * p.places + start], p.km[site * p.places + end]
    overtime, price = overrun(service, out + back), price + service.stop_cost + service.km_cost * (out + back)
    if family.timed and price < limit:
        reached = joined(alone(p, family, start), drive(p, service, start, site, out), alone(p, family, site))
        overtime += lateness(service, joined(reached, drive(p, service, site, end, back), alone(p, family, end)))
    return price + s.time_fine * overtime


@inner
def cheapest_share(p: Problem, w: Scratch, service: Service, most: float) -> float:
    """The share of the cargo that a carrier takes at the lowest rate: the most that it can, or what fills a band."""
    size = max(w.weight, w.volume * service.density) if service.by_weight else w.volume
    chosen, best = most, freight(p, service, most * w.volume, most * w.weight) / max(most, ROUNDING)
    for at in range(service.first_band, min(service.end_band, service.first_band + MOST_BANDS) if size > 0 else 0):
        share = p.bands[at].up_to / size
        if p.least <= share * w.units and share < most:
            rate = freight(p, service, share * w.volume, share * w.weight) / share
            if rate < best * (1 - ROUNDING):
                chosen, best = share, rate
    return chosen


@inlined
def choose(choice: Choice, cost: float, way: int, trip: int, service: int, period: int, stop: int, after: int) -> None:
    choice.cost, choice.high, choice.trip, choice.service = cost, NEVER, trip, service
    choice.way, choice.period, choice.stop, choice.after = way, period, stop, after


@inner
def find_trip(
    p: Problem, s: Solution, w: Scratch, site: int, day: int, most: float, rest: float, choice: Choice
) -> bool:
    """Improve on a choice for the cargo, by a trip that arrives on a day.

    With `most` above 0 the cargo is one bundle, of which a trip takes what it has room for, up to that share. Choices
    are then compared as if all of it went at the same rate; or, with `rest` above 0, the remainder at that price.
    Otherwise a trip takes all, and pays a fine if that overloads it.
    """
    visited, width, partial = s.days[site * p.stride + day], p.bases * p.stride, most > 0
    may_call, best, load_fine = visited.calls > 0, choice.cost, s.load_fine * w.leniency
    smallest = min(1.0, p.least / w.units) * 0.999
    penalties = cheapest = 0.0
    open_share = w.units / p.bundles[w.items[w.first].bundle].units if partial else 1.0
    for at in range(w.first, w.end):
        bundle = p.bundles[w.items[at].bundle]
        penalties += timing(bundle, day, bundle.early, bundle.late, bundle.units)
        cheapest += bundle.floor
    found, stale = False, 0 if w.wide else w.servings[site] - MEMORY
    for at in range(p.sites[site].first_way, p.sites[site].end_way):
        if w.chosen[at] < stale:
            continue
        way = p.ways[at]
        if way.floor > 0 and visited.stops == NONE and way.floor + cheapest * open_share >= best:
            break
        period, family = day - way.transit, p.families[way.family]
        slot = way.family * p.stride + period
        if period < 1 or slot == w.shunned:
            continue
        source, goods = family.base * p.stride + period + family.boards, penalties
        for item in range(w.first, w.end):
            bundle = p.bundles[w.items[item].bundle]
            goods += bundle.factor * p.prices[bundle.row * width + source]
        departure = p.departures[family.first_service * p.stride + period]
        goods = goods * open_share + departure.unit_cost * w.units
        goods += departure.volume_cost * w.volume + departure.weight_cost * w.weight
        if goods >= best or goods >= NEVER or s.dry[source]:
            continue
        stocked = share_in_stock(p, s, w, family.base, period + family.boards)
        if stocked < (smallest if partial else 1 - 1e-12):
            continue
        cap = min(most, stocked) if partial else 1.0
        w.work += 1

        index = s.first_trips[slot] if not w.opens else NONE
        while index != NONE:
            number, trip = index, s.trips[index]
            index = trip.next
            is_alone = family.end_service == family.first_service + 1
            if (
                partial
                and is_alone
                and share_within(w, p.services[trip.service], trip.volume, trip.weight, trip.value) < smallest
            ):
                continue  # an order of many loads leaves many full trips, and looking up its stop on each would be slow
            stop = stop_on(s, visited, number)
            if trip.stops == 0 or (stop == NONE and not may_call):
                continue
            own, stops = p.services[trip.service], trip.stops + (stop == NONE)
            volume, weight, value = trip.volume + w.volume, trip.weight + w.weight, trip.value + w.value
            suits = stops <= own.max_stops and takes_cargo(p, w, own)
            strain = overload(p, own, volume, weight, value)
            first, end = trip.service, trip.service + 1
            if strain > 0 or not suits:
                first, end = family.first_service, family.end_service
            for other in range(first, end):
                service, same = p.services[other], other == trip.service
                excess = strain if same else overload(p, service, volume, weight, value)
                if not (suits if same else (excess < strain or not suits) and stops <= service.max_stops):
                    continue
                share = 1.0
                if partial:
                    share, excess = (
                        min(cap, share_within(w, service, trip.volume, trip.weight, trip.value)),
                        trip.overload,
                    )
                if share < smallest or (excess > 0 and family.kind == CARRIER):
                    continue
                cost = load_fine * (excess - trip.overload) + (service.stop_cost if stop == NONE else 0.0)
                if family.kind == CARRIER:
                    cost += freight(p, own, trip.volume + share * w.volume, trip.weight + share * w.weight) - trip.price
                elif not same:
                    cost += p.departures[other * p.stride + period].price - trip.price
                    cost += service.km_cost * trip.km + service.stop_cost * trip.stops
                room = best - share * goods - (1 - share) * rest if rest > 0 else (best - goods) * share
                if cost >= room:
                    continue
                if not same and not (
                    is_vacant(p, s, other, period) and takes_cargo(p, w, service) and can_switch(p, s, number, other)
                ):
                    continue
                after = 2 * number
                if family.kind == ROUND and stop == NONE:
                    if trip.seen != w.insertion:
                        single = w.once and same
                        find_position(p, s, w, number, site, room - cost if single else NEVER)
                        trip.seen = NONE if single else trip.seen
                        w.work += 1
                    after = trip.after
                    if after == NONE:
                        continue
                    cost += service.km_cost * trip.detour + (trip.detour_fine if same else 0.0)
                if not same and family.kind == ROUND and cost < room:
                    overtime = overtime_as(p, s, number, other, after if stop == NONE else NONE, site)
                    cost += s.time_fine * (overtime - trip.overtime)
                if cost < room:
                    best = cost + share * goods + (1 - share) * rest if rest > 0 else cost / share + goods
                    found = True
                    choose(choice, best, at, number, other, period, stop, after)

        for index in range(family.first_service, family.end_service if may_call else 0):
            service = p.services[index]
            share = min(cap, share_within(w, service, 0.0, 0.0, 0.0))
            banded = partial and family.kind == CARRIER and rest == 0
            share = cheapest_share(p, w, service, share) if banded else share
            if (
                share >= (smallest if partial else 1.0)
                and is_vacant(p, s, index, period)
                and takes_cargo(p, w, service)
            ):
                cost = solo(p, s, w, index, period, site, share, NEVER if partial or w.opens else best - goods)
                if w.opens:
                    cost *= NEVER if family.kind == CARRIER else 0.3 + chance(w)
                cost = cost + share * goods + (1 - share) * rest if rest > 0 else cost / share + goods
                if cost < best:
                    best, found = cost, True
                    choose(choice, cost, at, NONE, index, period, NONE, NONE)
                    if banded and share < 1:
                        units = np.floor(share * w.units + ROUNDING) if p.whole_units else share * w.units
                        choice.high = s.progress[w.items[w.first].bundle].served + max(units, p.least)
    if found:
        choice.day, choice.first, choice.end = day, w.first, w.end
    return found
