"""The cheapest mix of vehicles for a departure's load, judged by their summed capacities."""

import numpy as np

from solver.search.jit import inlined, inner
from solver.search.kernels.problem import DUST, NEVER, NONE, Departure, Problem, Product
from solver.search.kernels.scratch import Scratch
from solver.search.kernels.solution import Load, Solution

SWAPS = 6  # how many of the most economical vehicle are given up, at most, in search of a better fit
MOST_STEPS = 600  # a large load and many kinds of vehicle make do with the best mix met by then

Size = tuple[float, float, float]  # volume, weight and value


@inlined
def holds(load: Load) -> bool:
    return max(load.volume - load.max_volume, load.weight - load.max_weight, load.value - load.max_value) <= DUST


@inlined
def fluid_cost(departure: Departure, volume: float, weight: float, value: float) -> float:
    """What a load would cost if vehicles could be hired in fractions."""
    return max(volume * departure.rate_volume, weight * departure.rate_weight, value * departure.rate_value)


@inlined
def available(p: Problem, s: Solution, departure: Departure, index: int, banned: int) -> float:
    """The trips that an offer may have. Those of one fleet together are limited by `most_trips` instead."""
    offer = p.offers[index]
    if banned >> offer.bit & 1:
        return 0.0
    return offer.most if departure.one_fleet else max(0.0, min(offer.most, s.fleet[offer.fleet].left + s.trips[index]))


@inlined
def limits_trips(departure: Departure) -> bool:
    return departure.one_fleet or departure.first_call < departure.end_call


@inner
def most_trips(p: Problem, s: Solution, index: int, joining: int) -> float:
    """Of all offers together, given the deliveries left where the departure unloads, and at the call `joining`."""
    departure = p.departures[index]
    most = NEVER
    for call in range(departure.first_call, departure.end_call):
        if s.unloaded[call] or call == joining:
            own = s.loads[index].deliveries if s.unloaded[call] else 0.0
            most = min(most, s.rooms[p.calls[call]].deliveries + own)
    if most < departure.idle_calls:
        return 0.0
    if departure.one_fleet:
        left = s.fleet[p.offers[departure.first_offer].fleet].left
        for at in range(departure.first_offer, departure.end_offer):
            left += s.trips[at]
        most = min(most, left)
    return max(0.0, min(most, departure.most_trips))


@inner
def cheapest_mix(
    p: Problem, s: Solution, w: Scratch, index: int, banned: int, size: Size, best: float, joining: int
) -> float:
    """Branch and bound. Returns NEVER if no mix costs less than `best`; else the choices' `best` holds the mix."""
    departure = p.departures[index]
    first, end = departure.first_offer, departure.end_offer
    volume, weight, value = size
    trips = most_trips(p, s, index, joining) if limits_trips(departure) else NEVER
    at, spent, cheapest, descending = first - 1, 0.0, NEVER, True
    for _ in range(MOST_STEPS):
        if descending:
            at += 1
            offer, choice = p.offers[at], w.choices[at]
            choice.rest_volume, choice.rest_weight, choice.rest_value = volume, weight, value
            choice.rest_trips, choice.spent = trips, spent
            fill = max(
                (volume - DUST) * offer.per_volume, (weight - DUST) * offer.per_weight, (value - DUST) * offer.per_value
            )
            most = min(trips, available(p, s, departure, at, banned))
            choice.trying = min(max(1.0, np.ceil(fill)), most) if fill < 1e15 else 0.0
            choice.fewest = choice.trying if at == end - 1 else max(0.0, choice.trying - SWAPS)
        else:
            while w.choices[at].trying <= 0 or at == end - 1:
                at -= 1
                if at < first:
                    return cheapest
            offer, choice = p.offers[at], w.choices[at]
            choice.trying = choice.trying - 1 if choice.trying > choice.fewest else 0.0
        spent, trips = choice.spent + choice.trying * offer.price, choice.rest_trips - choice.trying
        volume = choice.rest_volume - choice.trying * offer.volume
        weight = choice.rest_weight - choice.trying * offer.weight
        value = choice.rest_value - choice.trying * offer.value
        if max(volume, weight, value) <= DUST and (choice.trying > 0 or at > first):
            descending = False
            if spent < best:
                best = cheapest = spent
                for other in range(first, end):
                    w.choices[other].best = w.choices[other].trying if other <= at else 0.0
        else:
            rest = max(volume * offer.later_volume, weight * offer.later_weight, value * offer.later_value)
            descending = at < end - 1 and trips >= 1 and spent + max(rest, offer.later_price) < best
    return cheapest


@inner
def hire_best(p: Problem, s: Solution, w: Scratch, index: int) -> None:
    """Book the mix in the choices' `best`, and remember the one before this move."""
    departure, load, memo = p.departures[index], s.loads[index], w.memos[index]
    first_change = memo.saved != w.move
    if first_change:
        memo.saved = w.move
        memo.old_volume, memo.old_weight, memo.old_value = load.max_volume, load.max_weight, load.max_value
    trips = cost = volume = weight = value = 0.0
    for at in range(departure.first_offer, departure.end_offer):
        offer, best = p.offers[at], w.choices[at].best
        if first_change:
            w.choices[at].old_trips = s.trips[at]
        if best != s.trips[at]:
            fleet = s.fleet[offer.fleet]
            was_used_up = fleet.left < 1
            fleet.left += s.trips[at] - best
            s.trips[at] = best
            if was_used_up != (fleet.left < 1):
                s.fleet[departure.period * p.vehicles].used_up ^= 1 << (offer.vehicle & 63)
        trips += best
        cost += best * offer.price
        volume += best * offer.volume
        weight += best * offer.weight
        value += best * offer.value
    trips = max(trips, departure.idle_calls) if trips else 0.0
    for call in range(departure.first_call, departure.end_call):
        if s.unloaded[call]:
            s.rooms[p.calls[call]].deliveries += load.deliveries - trips
    s.cost += load.firmness * (cost - load.cost)
    load.cost, load.deliveries, memo.step = cost, trips, -1.0
    load.max_volume, load.max_weight, load.max_value = volume, weight, value


@inner
def refit(p: Problem, s: Solution, w: Scratch, index: int) -> bool:
    """Book the cheapest mix for the present load. False, and no change, if none holds it."""
    departure, load = p.departures[index], s.loads[index]
    fits = holds(load) and not (limits_trips(departure) and load.deliveries > most_trips(p, s, index, NONE))
    for at in range(departure.first_offer, departure.end_offer):
        w.choices[at].best = 0.0
        fits &= s.trips[at] == 0 or available(p, s, departure, at, load.banned) > 0
    if load.parcels:
        to_beat = load.cost * (1 - 1e-12) if fits else NEVER
        if cheapest_mix(p, s, w, index, load.banned, (load.volume, load.weight, load.value), to_beat, NONE) == NEVER:
            return fits
    hire_best(p, s, w, index)
    return True


@inner
def find_step(p: Problem, s: Solution, w: Scratch, index: int, size: Size) -> None:
    """Note the cheapest mix that holds a little more than the present one, towards the given size."""
    departure, load, memo = p.departures[index], s.loads[index], w.memos[index]
    size = (
        min(size[0], load.max_volume + 1e-6),
        min(size[1], load.max_weight + 1e-6),
        min(size[2], load.max_value + 1e-6),
    )
    memo.step = max(0.0, cheapest_mix(p, s, w, index, load.banned, size, NEVER, NONE) - load.cost)
    memo.step_volume = memo.step_weight = memo.step_value = 0.0
    for at in range(departure.first_offer, departure.end_offer):
        offer, trips = p.offers[at], w.choices[at].best
        memo.step_volume += trips * offer.volume
        memo.step_weight += trips * offer.weight
        memo.step_value += trips * offer.value


@inlined
def fractions_in(product: Product, volume: float, weight: float, value: float) -> float:
    tiny = 1e-20  # keeps a full capacity from stopping a product that needs none of it
    return min(
        max(volume, tiny) * product.per_volume,
        max(weight, tiny) * product.per_weight,
        max(value, tiny) * product.per_value,
    )


@inlined
def units_in(p: Problem, product: Product, volume: float, weight: float, value: float) -> float:
    """How much of a product fits in the given room."""
    units = fractions_in(product, volume, weight, value)
    return np.floor(units + DUST / 2) if p.whole else units


@inner
def most_units(p: Problem, s: Solution, index: int, product: Product, aboard: Size, joining: int) -> float:
    """How much of a product could join a load if every vehicle on offer were booked, or the largest that may be."""
    departure, banned = p.departures[index], s.loads[index].banned | product.too_big
    most = most_trips(p, s, index, joining) if limits_trips(departure) else NEVER
    volume, weight, value = -aboard[0], -aboard[1], -aboard[2]
    for at in range(departure.first_offer, departure.end_offer):
        offer, trips = p.offers[at], available(p, s, departure, at, banned)
        if most < NEVER:
            left, own = most, (fractions_in(product, offer.volume, offer.weight, offer.value), at)
            for other in range(departure.first_offer, departure.end_offer):
                rival = p.offers[other]
                if (fractions_in(product, rival.volume, rival.weight, rival.value), other) > own:
                    left -= available(p, s, departure, other, banned)
            trips = max(0.0, min(trips, left))
        volume += trips * offer.volume
        weight += trips * offer.weight
        value += trips * offer.value
    return units_in(p, product, volume, weight, value)
