"""Loading and unloading drops, with every account kept in step, and a log by which a move is undone."""

from solver.search.jit import inlined, inner
from solver.search.round_kernels.pricing import (
    Times,
    alone,
    drive,
    joined,
    lateness,
    overload,
    overrun,
    shortage,
    timing,
    trip_price,
)
from solver.search.round_kernels.problem import NONE, ROUND, Problem
from solver.search.round_kernels.scratch import Scratch
from solver.search.round_kernels.solution import Solution, Span

LOADED, UNLOADED, SWITCHED, REVERSED, EXCHANGED = range(5)


@inlined
def touch(s: Solution, w: Scratch, trip: int) -> None:
    if s.trips[trip].touched != w.number:
        s.trips[trip].touched = w.number
        w.touched[w.touches] = trip
        w.touches += 1


@inlined
def hire(p: Problem, s: Solution, index: int, count: int) -> None:
    trip = s.trips[index]
    departure = p.departures[trip.service * p.stride + trip.period]
    s.spare[departure.pool] -= count
    s.spare[departure.fleet] -= count


@inlined
def measure_leg(p: Problem, s: Solution, before: int, stop: int) -> None:
    s.stops[before].next, s.calls[stop].previous = stop, before
    s.stops[stop].km = p.km[s.stops[before].site * p.places + s.stops[stop].site]


@inner
def open_trip(p: Problem, s: Solution, w: Scratch, service: int, period: int) -> int:
    """A trip without stops, which costs nothing, and is dropped if the move ends so."""
    family = p.services[service].family
    index = s.free_trip
    trip, slot = s.trips[index], family * p.stride + period
    s.free_trip, s.trips_made = trip.next, max(s.trips_made, index + 1)
    trip.service, trip.period, trip.next, trip.seen = service, period, s.first_trips[slot], NONE
    s.first_trips[slot] = index
    s.stops[2 * index].site, s.stops[2 * index + 1].site = p.families[family].start, p.families[family].end
    s.stops[2 * index].next, s.calls[2 * index + 1].previous = 2 * index + 1, 2 * index
    touch(s, w, index)
    return index


@inner
def book(p: Problem, s: Solution, w: Scratch, index: int, sign: float) -> None:
    """Enter a drop in the accounts of its stop, its day and its stock (sign 1), or take it out (-1)."""
    drop = s.drops[index]
    bundle, call, units = p.bundles[drop.bundle], s.calls[drop.stop], sign * (drop.high - drop.low)
    call.volume += sign * drop.volume
    call.weight += sign * drop.weight
    call.value += sign * drop.value
    w.change += sign * drop.cost
    w.goods += sign * drop.goods
    s.progress[drop.bundle].served = drop.high if sign > 0 else drop.low
    if not bundle.optional and drop.high >= bundle.units:
        s.short -= int(sign)
    first = bundle.site * p.stride
    s.days[first + call.day].dock -= units
    if p.sites[bundle.site].has_shelf:
        for day in range(call.day, bundle.order_due + 1):
            s.days[first + day].shelf -= sign * drop.volume
    if bundle.stock != NONE:
        trip = s.trips[call.trip]
        family = p.families[p.services[trip.service].family]
        own = (bundle.stock * (p.bases + 1) + family.base) * p.stride
        every = (bundle.stock * (p.bases + 1) + p.bases) * p.stride
        s.stocks[own + trip.period + family.boards].quota -= units
        for period in range(trip.period + family.boards, p.stride):
            s.stocks[own + period].spare -= units
            s.stocks[every + period].spare -= units


@inner
def measure_drop(p: Problem, s: Solution, index: int) -> None:
    drop = s.drops[index]
    bundle, call = p.bundles[drop.bundle], s.calls[drop.stop]
    trip, units = s.trips[call.trip], drop.high - drop.low
    family = p.families[p.services[trip.service].family]
    source, width = family.base * p.stride + trip.period + family.boards, p.bases * p.stride
    if units >= bundle.units:
        drop.volume, drop.weight, drop.value = bundle.volume, bundle.weight, bundle.value
        drop.goods, early, late = bundle.factor * p.prices[bundle.row * width + source], bundle.early, bundle.late
    else:
        drop.volume = drop.weight = drop.value = drop.goods = early = late = 0.0
        for at in range(bundle.first_line, bundle.end_line):
            line = p.lines[at]
            part = max(0.0, min(drop.high, line.start + line.units) - max(drop.low, line.start))
            drop.volume += part * line.volume
            drop.weight += part * line.weight
            drop.value += part * line.value
            drop.goods += part * p.prices[line.product * width + source]
            early, late = early + part * line.early, late + part * line.late
    departure = p.departures[trip.service * p.stride + trip.period]
    carriage = departure.unit_cost * units + departure.volume_cost * drop.volume + departure.weight_cost * drop.weight
    drop.cost = drop.goods + carriage + timing(bundle, call.day, early, late, units)


@inner
def load(
    p: Problem, s: Solution, w: Scratch, bundle: int, high: float, trip: int, stop: int, after: int, day: int
) -> int:
    """Put a bundle's open units, up to `high`, on a stop of a trip; with NONE, on a new stop. Returns the stop."""
    progress = s.progress[bundle]
    touch(s, w, trip)
    if stop == NONE:
        site = p.bundles[bundle].site
        stop, following = s.free_stop, s.stops[after].next
        s.free_stop = s.stops[stop].next
        call, visited = s.calls[stop], s.days[site * p.stride + day]
        call.volume = call.weight = call.value = 0.0
        call.trip, call.day, call.drops, call.other = trip, day, NONE, visited.stops
        visited.stops, visited.calls = stop, visited.calls - 1
        on_round = p.families[p.services[s.trips[trip].service].family].kind == ROUND
        s.stops[stop].site = site if on_round else p.places - 1
        measure_leg(p, s, after, stop)
        measure_leg(p, s, stop, following)
        if s.trips[trip].stops == 0:
            hire(p, s, trip, 1)
            s.trip_count += 1
        s.trips[trip].stops += 1
        s.stop_count += 1
    index = s.free_drop
    drop = s.drops[index]
    s.free_drop = drop.next
    drop.bundle, drop.low, drop.high, drop.stop = bundle, progress.served, high, stop
    drop.next, drop.sibling = s.calls[stop].drops, progress.drops
    s.calls[stop].drops = progress.drops = index
    measure_drop(p, s, index)
    book(p, s, w, index, 1.0)
    step = w.log[w.logged]
    step.action, step.bundle, step.trip, step.day, step.low, step.high = LOADED, bundle, trip, day, drop.low, high
    w.logged += 1
    return stop


@inner
def unload(p: Problem, s: Solution, w: Scratch, bundle: int) -> None:
    """Take off the drop of a bundle that was loaded last, and its stop if nothing is left there."""
    index = s.progress[bundle].drops
    drop = s.drops[index]
    stop, call = drop.stop, s.calls[drop.stop]
    trip = call.trip
    touch(s, w, trip)
    book(p, s, w, index, -1.0)
    if call.drops == index:
        call.drops = drop.next
    else:
        before = s.drops[call.drops]
        while before.next != index:
            before = s.drops[before.next]
        before.next = drop.next
    s.progress[bundle].drops, drop.next, s.free_drop = drop.sibling, s.free_drop, index
    step = w.log[w.logged]
    step.action, step.bundle, step.low, step.high = UNLOADED, bundle, drop.low, drop.high
    step.trip, step.stop, step.after, step.day = trip, stop, call.previous, call.day
    w.logged += 1
    if call.drops != NONE:
        return
    step.stop = NONE
    visited = s.days[p.bundles[bundle].site * p.stride + call.day]
    visited.calls += 1
    if visited.stops == stop:
        visited.stops = call.other
    else:
        earlier = s.calls[visited.stops]
        while earlier.other != stop:
            earlier = s.calls[earlier.other]
        earlier.other = call.other
    measure_leg(p, s, call.previous, s.stops[stop].next)
    s.stops[stop].next, s.free_stop = s.free_stop, stop
    s.trips[trip].stops -= 1
    s.stop_count -= 1
    if s.trips[trip].stops == 0:
        hire(p, s, trip, -1)
        s.trip_count -= 1


@inner
def switch(p: Problem, s: Solution, w: Scratch, trip: int, service: int) -> None:
    """Give a trip to another service of its family."""
    running = int(s.trips[trip].stops > 0)
    step = w.log[w.logged]
    step.action, step.trip, step.after = SWITCHED, trip, s.trips[trip].service
    w.logged += 1
    touch(s, w, trip)
    hire(p, s, trip, -running)
    s.trips[trip].service = service
    hire(p, s, trip, running)


@inner
def reverse(p: Problem, s: Solution, w: Scratch, before: int, last: int) -> None:
    """Turn about the stops after one, up to and including another."""
    first, beyond, step = s.stops[before].next, s.stops[last].next, w.log[w.logged]
    step.action, step.after, step.stop = REVERSED, before, first
    w.logged += 1
    touch(s, w, s.calls[last].trip)
    while before != first:
        earlier = s.calls[last].previous
        measure_leg(p, s, before, last)
        before, last = last, earlier
    measure_leg(p, s, first, beyond)


@inner
def exchange(p: Problem, s: Solution, w: Scratch, one: int, other: int) -> None:
    """Two rounds of one family and period trade all that follows a stop of each. Neither may be left empty."""
    step = w.log[w.logged]
    step.action, step.after, step.stop = EXCHANGED, one, other
    w.logged += 1
    for head, stop in ((one, s.stops[other].next), (other, s.stops[one].next)):
        trip = s.calls[head].trip
        touch(s, w, trip)
        while stop >= 2 * len(s.trips):
            s.trips[s.calls[stop].trip].stops -= 1
            s.trips[trip].stops += 1
            following, s.calls[stop].trip = s.stops[stop].next, trip
            measure_leg(p, s, head, stop)
            head, stop = stop, following
        measure_leg(p, s, head, 2 * trip + 1)


@inlined
def note(span: Span, times: Times) -> None:
    span.duration, span.warp, span.earliest, span.latest = times


@inner
def refresh(p: Problem, s: Solution, w: Scratch, index: int) -> None:
    """Work out a trip's sums, timetable and cost afresh."""
    trip = s.trips[index]
    service = p.services[trip.service]
    family = p.families[service.family]
    timed = family.timed
    volume = weight = value = km = late = 0.0
    stop, here = 2 * index, s.stops[2 * index].site
    for _ in range(trip.stops + 1 if trip.stops else 0):
        stop = s.stops[stop].next
        call, there = s.calls[stop], s.stops[stop].site
        volume, weight, value, km = (
            volume + call.volume,
            weight + call.weight,
            value + call.value,
            km + s.stops[stop].km,
        )
        if timed:
            call.minutes, here = drive(p, service, here, there, s.stops[stop].km), there
    if timed and trip.stops:
        # The two directions are independent, so the processor works on both at once.
        front, back = 2 * index, 2 * index + 1
        ahead, behind = alone(p, family, s.stops[front].site), alone(p, family, s.stops[back].site)
        for _ in range(trip.stops + 1):
            note(s.ahead[front], ahead)
            note(s.behind[back], behind)
            front, minutes, back = (
                s.stops[front].next,
                s.calls[back].minutes,
                s.calls[back].previous,
            )
            ahead = joined(ahead, s.calls[front].minutes, alone(p, family, s.stops[front].site))
            behind = joined(alone(p, family, s.stops[back].site), minutes, behind)
        late = lateness(service, ahead)
    s.overloaded -= trip.overload > 0
    s.overdue -= trip.overtime > 0
    trip.volume, trip.weight, trip.value, trip.km, trip.seen = volume, weight, value, km, NONE
    trip.overload, trip.overtime = overload(p, service, volume, weight, value), late + overrun(service, km)
    trip.price = trip_price(p, trip.service, trip.period, km, trip.stops, volume, weight) if trip.stops else 0.0
    s.overloaded += trip.overload > 0
    s.overdue += trip.overtime > 0
    cost = trip.price + s.load_fine * trip.overload + s.time_fine * trip.overtime
    w.change += cost - trip.cost
    trip.cost = cost


@inlined
def source_of(p: Problem, s: Solution, index: int) -> int:
    """The base and period at which a trip's goods board."""
    trip = s.trips[index]
    family = p.families[p.services[trip.service].family]
    return int(family.base * p.stride + trip.period + family.boards)


@inner
def take_out(p: Problem, s: Solution, w: Scratch, index: int) -> None:
    """Unload all of a bundle, and have it served again before the move ends."""
    bundle, progress = p.bundles[index], s.progress[index]
    if progress.waiting == w.number:
        return
    progress.waiting, progress.drawn = w.number, NONE
    if progress.served < bundle.units:
        w.change -= shortage(p, s, index)
    elif s.drops[progress.drops].sibling == NONE:
        progress.drawn = source_of(p, s, s.calls[s.drops[progress.drops].stop].trip)
    w.change += bundle.floor
    while progress.drops != NONE:
        unload(p, s, w, index)
    if w.queued[bundle.site] != w.number:
        w.queued[bundle.site], w.waiting[w.waiters].site = w.number, bundle.site
        w.waiters += 1


@inlined
def begin(w: Scratch) -> None:
    w.number += 1
    w.logged = w.touches = w.waiters = w.only_day = 0
    w.change = w.goods = 0.0
    w.shunned, w.opens = NONE, False


@inner
def finish(p: Problem, s: Solution, w: Scratch, keep: bool) -> None:
    """End a move: keep it, or leave all as it was. Records get their numbers back, being reused in reverse."""
    if keep:
        s.cost += w.change
    else:
        for at in range(w.logged - 1, -1, -1):
            step = w.log[at]
            trip, bundle, after = step.trip, step.bundle, step.after
            w.logged = len(w.log) - 1
            if step.action == LOADED:
                unload(p, s, w, bundle)
            elif step.action == UNLOADED:
                load(p, s, w, bundle, step.high, trip, step.stop, after, step.day)
            elif step.action == SWITCHED:
                switch(p, s, w, trip, after)
            elif step.action == REVERSED:
                reverse(p, s, w, after, step.stop)
            else:
                exchange(p, s, w, after, step.stop)
    for at in range(w.touches):
        index = w.touched[at]
        if not keep:
            refresh(p, s, w, index)
        record = s.trips[index]
        if record.stops == 0:
            slot = p.services[record.service].family * p.stride + record.period
            if s.first_trips[slot] == index:
                s.first_trips[slot] = record.next
            else:
                before = s.trips[s.first_trips[slot]]
                while before.next != index:
                    before = s.trips[before.next]
                before.next = record.next
            record.next, s.free_trip = s.free_trip, index
    w.touches = w.logged = 0
