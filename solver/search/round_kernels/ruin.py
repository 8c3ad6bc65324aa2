"""Which bundles a move takes out. Strings of neighbouring stops follow Christiaens and Vanden Berghe's SISR."""

from enum import IntEnum

from solver.search.jit import inlined, inner
from solver.search.kernels.dice import between, chance
from solver.search.round_kernels.ledger import refresh, switch, take_out
from solver.search.round_kernels.pricing import can_switch, is_vacant, overload, overtime_as, trip_price
from solver.search.round_kernels.problem import NEVER, NONE, ROUND, Problem
from solver.search.round_kernels.scratch import Scratch
from solver.search.round_kernels.solution import Solution
from solver.search.round_kernels.tails import reconnect

USUAL_STOPS = 10  # taken out by a move, on average
LONGEST_STRING = 10
MOST_STOPS = 64  # of a trip that is taken out whole
MOST_BUNDLES = 400


class Ruin(IntEnum):
    ROUNDS = 0  # strings of one day, put back on that day
    DAY = 1  # the same, put back on any day
    DAYS = 2  # strings of several days
    RETAILERS = 3  # all that a few neighbours get over a run of periods
    TRIP = 4  # a whole trip, which may move to another day, base or vehicle
    VEHICLES = 5  # strings, after two trips have traded vehicles
    TAILS = 6  # strings at the seams, after rounds have been turned about or have traded tails


@inner
def ruin_stop(p: Problem, s: Solution, w: Scratch, stop: int) -> None:
    call = s.calls[stop]
    while call.drops != NONE:
        take_out(p, s, w, s.drops[call.drops].bundle)


@inner
def ruin_dues(p: Problem, s: Solution, w: Scratch, site: int, first: int, last: int, served: bool) -> None:
    """A retailer's bundles that are due in a run of periods; without `served`, only those that are short."""
    for index in range(p.sites[site].first_bundle, p.sites[site].end_bundle):
        bundle = p.bundles[index]
        if first <= bundle.due <= last and (served or s.progress[index].served < bundle.units):
            take_out(p, s, w, index)


@inner
def ruin_string(p: Problem, s: Solution, w: Scratch, stop: int, longest: float) -> None:
    """Consecutive stops around one; half the time with a run in their middle left in place."""
    index = s.calls[stop].trip
    stops = s.trips[index].stops
    length, kept = min(stops, int(1 + chance(w) * min(stops, longest))), 0
    if 1 < length < stops and chance(w) < 0.5:
        kept = 1
        while length + kept < stops and chance(w) > 0.1:
            kept += 1
    before = between(w, 0, length + kept - 1)
    for _ in range(before):
        stop = s.calls[stop].previous if s.calls[stop].previous != 2 * index else stop
    last, covered = stop, 1
    while covered < length + kept:
        if s.stops[last].next != 2 * index + 1:
            last = s.stops[last].next
        else:
            stop = s.calls[stop].previous
        covered += 1
    gap = between(w, 1, max(1, length - 1))
    for position in range(length + kept):
        following = s.stops[stop].next
        if not gap <= position < gap + kept:
            ruin_stop(p, s, w, stop)
        stop = following


@inner
def ruin_strings(p: Problem, s: Solution, w: Scratch, site: int, first: int, last: int, usual: float) -> None:
    """One string from each of a few trips that pass near a site on a run of days."""
    longest = min(LONGEST_STRING, max(s.stop_count / max(1, s.trip_count), 1.0))
    strings = int(1 + chance(w) * max(1.0, 4 * usual / (1 + longest) - 1))
    for rank in range(p.ranks):
        near = p.neighbours[site * p.ranks + rank]
        for day in range(max(1, first), min(last + 1, p.stride)):
            stop = s.days[near * p.stride + day].stops
            while stop != NONE and s.trips[s.calls[stop].trip].touched == w.number:
                stop = s.calls[stop].other
            if stop != NONE:
                ruin_string(p, s, w, stop, longest)
                strings -= 1
                if strings <= 0 or w.logged > MOST_BUNDLES:
                    return
        if rank < usual and (rank == 0 or chance(w) < 0.5):
            ruin_dues(p, s, w, near, first - 1, last + 1, False)


@inner
def refit(p: Problem, s: Solution, w: Scratch, index: int) -> None:
    """Give a trip the vehicle that runs it at least cost."""
    trip = s.trips[index]
    family, period = p.families[p.services[trip.service].family], trip.period
    chosen, best = trip.service, trip.cost * (1 - 1e-12)
    for other in range(family.first_service, family.end_service if trip.stops else 0):
        if other != trip.service and is_vacant(p, s, other, period):
            cost = trip_price(p, other, period, trip.km, trip.stops, trip.volume, trip.weight)
            cost += s.load_fine * overload(p, p.services[other], trip.volume, trip.weight, trip.value)
            if cost < best and family.kind == ROUND:
                cost += s.time_fine * overtime_as(p, s, index, other, NONE, 0)
            if cost < best and can_switch(p, s, index, other):
                chosen, best = other, cost
    if chosen != trip.service:
        switch(p, s, w, index, chosen)
        refresh(p, s, w, index)


@inner
def trade_vehicles(p: Problem, s: Solution, w: Scratch, index: int) -> None:
    """Give a trip another vehicle: a spare one, or that of another trip, which gets this one's."""
    trip, stride = s.trips[index], p.stride
    own, family = trip.service, p.services[trip.service].family
    wanted = between(w, p.families[family].first_service, p.families[family].end_service - 1)
    if (
        wanted == own
        or p.departures[wanted * stride + trip.period].price >= NEVER
        or not can_switch(p, s, index, wanted)
    ):
        return
    other, rival, seen = s.first_trips[family * stride + trip.period], NONE, 0.0
    while other != NONE:
        if s.trips[other].service == wanted and s.trips[other].stops and can_switch(p, s, other, own):
            weight = 10.0 if s.trips[other].touched == w.number else 1.0
            seen += weight
            rival = other if chance(w) * seen < weight else rival
        other = s.trips[other].next
    vacant = is_vacant(p, s, wanted, trip.period)
    if rival != NONE and (not vacant or chance(w) < 0.3):
        stop = s.stops[2 * rival].next
        fresh = s.trips[rival].touched != w.number
        switch(p, s, w, rival, own)
        switch(p, s, w, index, wanted)
        if fresh:
            ruin_string(p, s, w, stop, float(LONGEST_STRING))
    elif vacant:
        switch(p, s, w, index, wanted)


@inlined
def ruin_trip(p: Problem, s: Solution, w: Scratch, index: int) -> None:
    trip = s.trips[index]
    if chance(w) < 0.6:
        w.shunned = p.services[trip.service].family * p.stride + trip.period if chance(w) < 0.7 else NONE
        w.opens = chance(w) < 0.7
    for _ in range(min(trip.stops, MOST_STOPS)):
        if trip.stops:
            ruin_stop(p, s, w, s.stops[2 * index].next)


@inner
def ruin(p: Problem, s: Solution, w: Scratch, seed: int, kind: int) -> None:
    """Take out the bundles of one move around a bundle."""
    bundle = p.bundles[seed]
    site, drop, usual = bundle.site, s.progress[seed].drops, float(USUAL_STOPS)
    if drop == NONE:
        day, trip = between(w, bundle.earliest, bundle.latest), NONE
    else:
        day, trip = s.calls[s.drops[drop].stop].day, s.calls[s.drops[drop].stop].trip
    first = last = day
    if s.progress[seed].served < bundle.units:
        # What stands in its way may be the retailer's other orders, or rivals for the fleet or the stock.
        w.opens = chance(w) < 0.3
        if chance(w) < 0.5:
            ruin_dues(p, s, w, site, day - between(w, 0, 7), day + between(w, 0, 7), True)
        for _ in range(between(w, 0, 12) if chance(w) < 0.5 else 0):
            rival = between(w, 0, len(p.bundles) - 1)
            for _ in range(20 if bundle.stock != NONE else 0):
                if p.bundles[rival].stock != bundle.stock:
                    rival = between(w, 0, len(p.bundles) - 1)
            take_out(p, s, w, rival)
    elif kind == Ruin.ROUNDS:
        w.only_day = day
    elif kind == Ruin.DAYS:
        first, last = day - between(w, 0, 3), day + between(w, 0, 3)
    elif kind == Ruin.RETAILERS:
        span, count = between(w, 2, 9), between(w, 1, 7)
        w.opens = chance(w) < 0.05
        for rank in range(min(p.ranks, 2 * count)):
            if count and (rank == 0 or chance(w) < 0.7):
                count -= 1
                ruin_dues(p, s, w, p.neighbours[site * p.ranks + rank], day - span, day + span, True)
        return
    elif kind == Ruin.TAILS and p.families[p.services[s.trips[trip].service].family].kind == ROUND:
        stop, w.only_day = s.drops[drop].stop, day
        seam = reconnect(p, s, w, stop)
        if seam != NONE:
            if chance(w) < 0.7:
                other, longest = s.calls[seam].trip != trip, 2.0 + 6 * chance(w)
                ruin_string(p, s, w, seam, longest)
                if other and s.calls[stop].drops != NONE:
                    ruin_string(p, s, w, stop, longest)
            return
    elif kind == Ruin.TRIP:
        ruin_trip(p, s, w, trip)
        if chance(w) < 0.5:
            return
        first, last, usual = day - between(w, 0, 2), day + between(w, 0, 2), usual / 2
    if kind != Ruin.ROUNDS and chance(w) < 0.05:
        w.opens = True
    ruin_strings(p, s, w, site, first, last, usual)
    if s.progress[seed].served < bundle.units:
        take_out(p, s, w, seed)
    if kind == Ruin.VEHICLES and trip != NONE and s.trips[trip].stops:
        trade_vehicles(p, s, w, trip)
