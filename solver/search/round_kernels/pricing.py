"""What goods, a consignment and a trip cost, and by how much a trip breaks its limits."""

from typing import TypeAlias

import numpy as np

from solver.scenario.tolerances import ROUNDING
from solver.search.jit import inlined, inner
from solver.search.round_kernels.problem import CARRIER, NEVER, NONE, Bundle, Family, Problem, Service
from solver.search.round_kernels.solution import Solution, Span

Times: TypeAlias = tuple[float, float, float, float]  # the fields of a Span

GRACE = 5e-7  # minutes: half of what the format forgives
LEAST_OVERLOAD = 0.04  # typical bundles. If slivers were nearly free, only a prohibitive fine would clear them


@inlined
def alone(p: Problem, family: Family, place: int) -> Times:
    site = p.hours[family.hours + place]
    return site.stop_minutes, 0.0, site.opens, site.closes


@inlined
def times_of(span: Span) -> Times:
    return span.duration, span.warp, span.earliest, span.latest


@inlined
def joined(first: Times, minutes: float, second: Times) -> Times:
    gap = first[0] - first[1] + minutes
    wait, warp = max(second[2] - gap - first[3], 0.0), max(first[2] + gap - second[3], 0.0)
    return (
        first[0] + second[0] + minutes + wait,
        first[1] + second[1] + warp,
        max(second[2] - gap, first[2]) - wait,
        min(second[3] - gap, first[3]) + warp,
    )


@inlined
def lateness(service: Service, whole: Times) -> float:
    return max(0.0, whole[1] + max(0.0, whole[0] - whole[1] - service.max_minutes) - GRACE)


@inlined
def overrun(service: Service, km: float) -> float:
    return max(0.0, km - service.max_km) * service.pace


@inlined
def overload(p: Problem, service: Service, volume: float, weight: float, value: float) -> float:
    excess = max((weight - service.weight) * p.per_weight, (value - service.value) * p.per_value)
    excess = max(excess, (volume - service.volume) * p.per_volume)
    return excess + LEAST_OVERLOAD if excess > 0 else 0.0


@inlined
def drive(p: Problem, service: Service, origin: int, destination: int, km: float) -> float:
    """Minutes."""
    given = p.minutes[origin * p.places + destination] if p.given_minutes else -1.0
    return given if given >= 0 else km * service.pace


@inlined
def timing(bundle: Bundle, day: int, early: float, late: float, units: float) -> float:
    """The penalties for arriving on a day, given the sums of Early penalty and Late penalty over some units."""
    if day < bundle.due:
        return early * (bundle.due - day) + bundle.outside * units * max(0, bundle.earliest - day)
    return late * (day - bundle.due) + bundle.outside * units * max(0, day - bundle.latest)


@inlined
def may_ride(p: Problem, bundle: Bundle, service: Service) -> bool:
    allowed = p.fits[bundle.fits * p.vehicles + service.vehicle]
    return bool(allowed) and (bundle.locked_to == NONE or bundle.locked_to == service.listed)


@inner
def freight(p: Problem, service: Service, volume: float, weight: float) -> float:
    """A carrier's price for one consignment."""
    size = max(weight, volume * service.density) if service.by_weight else volume
    if service.step > 0:
        size = service.step * np.ceil(size / service.step - ROUNDING * 10)
    low, high = service.first_band, service.end_band - 1
    while low < high:
        middle = (low + high) >> 1
        if p.bands[middle].up_to * (1 + 10 * ROUNDING) >= size:
            high = middle
        else:
            low = middle + 1
    band = p.bands[low]
    return min(band.above, max(band.minimum, band.price + band.rate * size)) * service.surcharge


@inlined
def trip_price(p: Problem, index: int, period: int, km: float, stops: int, volume: float, weight: float) -> float:
    service = p.services[index]
    if p.families[service.family].kind == CARRIER:
        return freight(p, service, volume, weight)
    return p.departures[index * p.stride + period].price + service.km_cost * km + service.stop_cost * stops


@inner
def overtime_as(p: Problem, s: Solution, trip: int, index: int, after: int, site: int) -> float:
    """A trip's overtime if another service ran it, and if it also called at a site after one of its stops."""
    service, places = p.services[index], p.places
    family = p.families[service.family]
    timed = family.timed
    stop, km = 2 * trip, 0.0
    here = s.stops[stop].site
    so_far = alone(p, family, here)
    while stop != 2 * trip + 1:
        if stop == after:
            there, after = site, NONE
        else:
            stop = s.stops[stop].next
            there = s.stops[stop].site
        leg = p.km[here * places + there]
        if timed:
            so_far = joined(so_far, drive(p, service, here, there, leg), alone(p, family, there))
        here, km = there, km + leg
    return overrun(service, km) + (lateness(service, so_far) if timed else 0.0)


@inner
def can_switch(p: Problem, s: Solution, trip: int, index: int) -> bool:
    """Whether another service may carry all that is on a trip."""
    service = p.services[index]
    if s.trips[trip].stops > service.max_stops:
        return False
    stop = s.stops[2 * trip].next
    while p.restricted and stop != 2 * trip + 1:
        drop = s.calls[stop].drops
        while drop != NONE:
            if not may_ride(p, p.bundles[s.drops[drop].bundle], service):
                return False
            drop = s.drops[drop].next
        stop = s.stops[stop].next
    return True


@inlined
def is_vacant(p: Problem, s: Solution, index: int, period: int) -> bool:
    departure = p.departures[index * p.stride + period]
    return bool(departure.price < NEVER and s.spare[departure.pool] > 0 and s.spare[departure.fleet] > 0)


@inner
def shortage(p: Problem, s: Solution, index: int) -> float:
    """The price of what is not delivered of a bundle. Where that is forbidden, even a sliver is fined."""
    bundle, progress = p.bundles[index], s.progress[index]
    if progress.served >= bundle.units:
        return 0.0
    cost = bundle.unmet
    if progress.served > 0:
        cost = 0.0
        for at in range(bundle.first_line, bundle.end_line):
            line = p.lines[at]
            cost += line.unmet * max(0.0, min(line.units, line.start + line.units - progress.served))
    return cost if bundle.optional else progress.urgency * (cost + p.fine)
