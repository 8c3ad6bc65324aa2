"""The cheapest mix of vehicles for a departure's load, judged by their summed capacities."""

import numpy as np

from solver.search.jit import inlined, inner
from solver.search.kernels.state import DUST, NEVER, Array, Record

SWAPS = 6  # how many of the most economical vehicle are given up, at most, in search of a better fit
MOST_STEPS = 600  # a large load and many kinds of vehicle make do with the best mix met by then


@inlined
def holds(departure: Record, volume: float, weight: float, value: float) -> bool:
    over = max(volume - departure.max_volume, weight - departure.max_weight, value - departure.max_value)
    return bool(over <= DUST)


@inlined
def fluid_cost(departure: Record, volume: float, weight: float, value: float) -> float:
    """What a load would cost if vehicles could be hired in fractions."""
    return float(max(volume * departure.rate_volume, weight * departure.rate_weight, value * departure.rate_value))


@inlined
def available(offer: Record, fleet: Array, banned: int) -> float:
    if banned >> (offer.vehicle & 63) & 1:
        return 0.0
    return float(min(offer.most, fleet[offer.fleet].left + offer.trips))


@inner
def cheapest_mix(
    offers: Array, fleet: Array, departure: Record, banned: int, volume: float, weight: float, value: float, best: float
) -> float:
    """Branch and bound. Returns NEVER if no mix costs less than `best`; else the offers' `best` holds the mix."""
    first, end = departure.first_offer, departure.end_offer
    at, spent, found, descending = first - 1, 0.0, NEVER, True
    for _ in range(MOST_STEPS):
        if descending:
            at += 1
            offer = offers[at]
            offer.rest_volume, offer.rest_weight, offer.rest_value, offer.spent = volume, weight, value, spent
            fill = max(
                (volume - DUST) * offer.per_volume, (weight - DUST) * offer.per_weight, (value - DUST) * offer.per_value
            )
            offer.trying = min(max(1.0, np.ceil(fill)), available(offer, fleet, banned)) if fill < 1e15 else 0.0
            offer.fewest = offer.trying if at == end - 1 else max(0.0, offer.trying - SWAPS)
        else:
            while offers[at].trying <= 0 or at == end - 1:
                at -= 1
                if at < first:
                    return found
            offer = offers[at]
            offer.trying = offer.trying - 1 if offer.trying > offer.fewest else 0.0
        spent = offer.spent + offer.trying * offer.price
        volume = offer.rest_volume - offer.trying * offer.volume
        weight = offer.rest_weight - offer.trying * offer.weight
        value = offer.rest_value - offer.trying * offer.value
        if max(volume, weight, value) <= DUST and (offer.trying > 0 or at > first):
            descending = False
            if spent < best:
                best = found = spent
                for index in range(first, end):
                    offers[index].best = offers[index].trying if index <= at else 0.0
        else:
            rest = max(volume * offer.later_volume, weight * offer.later_weight, value * offer.later_value)
            descending = at < end - 1 and spent + max(rest, offer.later_price) < best
    return found


@inner
def hire_best(run: Record, offers: Array, fleet: Array, departure: Record) -> None:
    """Book the mix in the offers' `best`, and remember the one before this move."""
    first_change = departure.saved != run.move
    if first_change:
        departure.saved = run.move
        departure.old_volume, departure.old_weight = departure.max_volume, departure.max_weight
        departure.old_value = departure.max_value
    cost = volume = weight = value = 0.0
    for index in range(departure.first_offer, departure.end_offer):
        offer = offers[index]
        if first_change:
            offer.old_trips = offer.trips
        if offer.best != offer.trips:
            pool, period = fleet[offer.fleet], fleet[departure.period * run.vehicles]
            was_used_up = pool.left < 1
            pool.left += offer.trips - offer.best
            offer.trips = offer.best
            if was_used_up != (pool.left < 1):
                period.used_up ^= 1 << (offer.vehicle & 63)
        cost += offer.trips * offer.price
        volume += offer.trips * offer.volume
        weight += offer.trips * offer.weight
        value += offer.trips * offer.value
    run.cost += departure.firmness * (cost - departure.cost)
    departure.cost, departure.step = cost, -1.0
    departure.max_volume, departure.max_weight, departure.max_value = volume, weight, value


@inner
def refit(run: Record, offers: Array, fleet: Array, departure: Record) -> bool:
    """Book the cheapest mix for the present load. False, and no change, if none holds it."""
    volume, weight, value = departure.volume, departure.weight, departure.value
    fits = holds(departure, volume, weight, value)
    for index in range(departure.first_offer, departure.end_offer):
        offer = offers[index]
        offer.best = 0.0
        fits &= offer.trips == 0 or available(offer, fleet, departure.banned) > 0
    if departure.parcels:
        to_beat = departure.cost * (1 - 1e-12) if fits else NEVER
        if cheapest_mix(offers, fleet, departure, departure.banned, volume, weight, value, to_beat) == NEVER:
            return fits
    hire_best(run, offers, fleet, departure)
    return True


@inner
def find_step(offers: Array, fleet: Array, departure: Record, volume: float, weight: float, value: float) -> None:
    """Note the cheapest mix that holds a little more than the present one, towards the given load."""
    volume = min(volume, departure.max_volume + 1e-6)
    weight = min(weight, departure.max_weight + 1e-6)
    value = min(value, departure.max_value + 1e-6)
    cost = cheapest_mix(offers, fleet, departure, departure.banned, volume, weight, value, NEVER)
    departure.step = max(0.0, cost - departure.cost)
    departure.step_volume = departure.step_weight = departure.step_value = 0.0
    for index in range(departure.first_offer, departure.end_offer):
        offer = offers[index]
        departure.step_volume += offer.best * offer.volume
        departure.step_weight += offer.best * offer.weight
        departure.step_value += offer.best * offer.value


@inlined
def units_in(run: Record, product: Record, volume: float, weight: float, value: float) -> float:
    """How much of a product fits in the given room."""
    tiny = 1e-20  # keeps a full capacity from stopping a product that needs none of it
    units = min(
        max(volume, tiny) * product.per_volume,
        max(weight, tiny) * product.per_weight,
        max(value, tiny) * product.per_value,
    )
    return float(np.floor(units + DUST / 2) if run.whole else units)


@inner
def most_units(
    run: Record, offers: Array, fleet: Array, departure: Record, product: Record, load: tuple[float, float, float]
) -> float:
    """How much of a product could join a load if every vehicle on offer were booked."""
    volume, weight, value = -load[0], -load[1], -load[2]
    for index in range(departure.first_offer, departure.end_offer):
        offer = offers[index]
        trips = available(offer, fleet, departure.banned | product.too_big)
        volume += trips * offer.volume
        weight += trips * offer.weight
        value += trips * offer.value
    return units_in(run, product, volume, weight, value)
