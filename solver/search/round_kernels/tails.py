"""Turning a stretch of a round about, and exchanging the tails of two: changes that no short string can make."""

from solver.search.jit import inlined, inner
from solver.search.kernels.dice import chance
from solver.search.round_kernels.ledger import exchange, reverse
from solver.search.round_kernels.pricing import can_switch, drive, joined, lateness, overload, times_of
from solver.search.round_kernels.problem import NEVER, NONE, Problem
from solver.search.round_kernels.scratch import Scratch
from solver.search.round_kernels.solution import Solution

RIVALS = 12  # the neighbours that are looked at


@inner
def load_up_to(s: Solution, stop: int) -> tuple[float, float, float, int]:
    """The volume, weight, value and stops of a trip from its start to one of its stops."""
    volume = weight = value = 0.0
    count, start = 0, 2 * s.calls[stop].trip
    while stop != start:
        call = s.calls[stop]
        volume, weight, value, count = volume + call.volume, weight + call.weight, value + call.value, count + 1
        stop = call.previous
    return volume, weight, value, count


@inlined
def apart(p: Problem, s: Solution, one: int, other: int) -> float:
    return p.km[s.stops[one].site * p.places + s.stops[other].site]


@inlined
def overtime_joined(p: Problem, s: Solution, head: int, tail: int) -> float:
    """Of a trip up to one stop, going on with another from one of its stops."""
    service = p.services[s.trips[s.calls[head].trip].service]
    minutes = drive(p, service, s.stops[head].site, s.stops[tail].site, apart(p, s, head, tail))
    return lateness(service, joined(times_of(s.ahead[head]), minutes, times_of(s.behind[tail])))


@inner
def exchange_cost(p: Problem, s: Solution, stop: int, rival: int, turned: bool, leniency: float) -> float:
    """About what it costs to go on from a stop to a rival on another trip; if `turned`, to that trip's start."""
    one, other = s.trips[s.calls[stop].trip], s.trips[s.calls[rival].trip]
    own, theirs = p.services[one.service], p.services[other.service]
    following, left = s.stops[stop].next, s.stops[rival].next if turned else s.calls[rival].previous
    km = apart(p, s, stop, rival) + apart(p, s, left, following) - s.stops[following].km - apart(p, s, left, rival)
    volume, weight, value, count = load_up_to(s, stop)
    a, b, c, d = load_up_to(s, rival if turned else left)
    if not turned:
        a, b, c, d = other.volume - a, other.weight - b, other.value - c, other.stops - d
    volume, weight, value, count = volume + a, weight + b, value + c, count + d
    rest = one.stops + other.stops - count
    if count > own.max_stops or not 0 < rest <= theirs.max_stops:
        return NEVER
    a, b, c = one.volume + other.volume - volume, one.weight + other.weight - weight, one.value + other.value - value
    excess = overload(p, own, volume, weight, value) + overload(p, theirs, a, b, c) - one.overload - other.overload
    fines = s.load_fine * excess
    if p.families[own.family].timed and not turned:
        late = overtime_joined(p, s, stop, rival) + overtime_joined(p, s, left, following)
        fines += s.time_fine * (late - one.overtime - other.overtime)
    return own.km_cost * km + leniency * fines


@inner
def reconnect(p: Problem, s: Solution, w: Scratch, stop: int) -> int:
    """Make a stop on a round the neighbour of a nearby one. Returns a stop at the other new leg, or NONE."""
    index, site, day = s.calls[stop].trip, s.stops[stop].site, s.calls[stop].day
    service = p.services[s.trips[index].service]
    leniency, may_turn = chance(w) ** 2, not p.families[service.family].timed or chance(w) < 0.1
    following, best, chosen, turned = s.stops[stop].next, NEVER, NONE, False
    for rank in range(1, min(RIVALS, p.ranks)):
        rival = s.days[p.neighbours[site * p.ranks + rank] * p.stride + day].stops
        if rival == NONE or s.calls[rival].previous == stop or s.stops[rival].next == stop or chance(w) < 0.3:
            continue
        other = s.trips[s.calls[rival].trip]
        if s.calls[rival].trip == index:
            after = s.stops[rival].next
            km = apart(p, s, stop, rival) + apart(p, s, following, after) - s.stops[following].km - s.stops[after].km
            if may_turn and service.km_cost * km < best:
                best, chosen = service.km_cost * km, rival
        elif p.services[other.service].family == service.family:
            turn = may_turn and chance(w) < 0.5
            cost = exchange_cost(p, s, stop, rival, turn, leniency)
            if cost < best:
                best, chosen, turned = cost, rival, turn
    return NONE if chosen == NONE else connect(p, s, w, stop, chosen, turned)


@inner
def connect(p: Problem, s: Solution, w: Scratch, stop: int, chosen: int, turned: bool) -> int:
    index, trip = s.calls[stop].trip, s.calls[chosen].trip
    if trip == index:
        first, last = (stop, chosen) if load_up_to(s, stop)[3] < load_up_to(s, chosen)[3] else (chosen, stop)
        seam = s.stops[first].next
        reverse(p, s, w, first, last)
        return seam
    if turned:
        reverse(p, s, w, 2 * trip, s.calls[2 * trip + 1].previous)
    left = s.calls[chosen].previous
    exchange(p, s, w, stop, left)
    if not (can_serve(p, s, index) and can_serve(p, s, trip)):
        exchange(p, s, w, stop, left)
    return left if left != 2 * trip else s.stops[left].next


@inner
def can_serve(p: Problem, s: Solution, index: int) -> bool:
    """Whether a trip's vehicle may carry its load, and it calls at no retailer twice."""
    stop = s.stops[2 * index].next
    while stop != 2 * index + 1:
        other = s.calls[stop].other
        while other != NONE:
            if s.calls[other].trip == index:
                return False
            other = s.calls[other].other
        stop = s.stops[stop].next
    return can_switch(p, s, index, s.trips[index].service)
