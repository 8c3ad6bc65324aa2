"""The cheapest way to bring more of an order, searched backwards through the network in time.

Labels are prices per unit. A limit on the way lowers the amount, and the rest of the order takes another path.
"""

import numpy as np

from solver.search.jit import inlined, inner
from solver.search.kernels.arrival import arrival_range, may_deliver, ride_price, window_cost
from solver.search.kernels.dice import chance
from solver.search.kernels.mix import Size, cheapest_mix, find_step, fluid_cost, limits_trips, most_units, units_in
from solver.search.kernels.problem import DUST, NEVER, NONE, Problem, Product, Ride
from solver.search.kernels.scratch import Scratch
from solver.search.kernels.solution import Load, Solution

BLINK = 0.01  # how often a good ride is overlooked, so that the same ruin can end in different ways
SUNK = 0.02  # in a sticky move, the share that is charged for vehicles which were booked before it


@inlined
def load_along(s: Solution, load: Load, ride: Ride) -> Size:
    if ride.first_leg == ride.end_leg:
        return load.volume, load.weight, load.value
    volume = weight = value = 0.0
    for index in range(ride.first_leg, ride.end_leg):
        leg = s.legs[index]
        volume, weight, value = max(volume, leg.volume), max(weight, leg.weight), max(value, leg.value)
    return volume, weight, value


@inlined
def size_with(load: Load, aboard: Size, product: Product, amount: float) -> Size:
    return (
        max(load.volume, aboard[0] + amount * product.volume),
        max(load.weight, aboard[1] + amount * product.weight),
        max(load.value, aboard[2] + amount * product.value),
    )


@inlined
def vehicle_price(
    p: Problem, s: Solution, w: Scratch, ride: Ride, product: Product, amount: float, limit: float
) -> tuple[float, float]:
    """The vehicles' further cost per unit for taking goods on a ride, and how much of the amount they take."""
    index = ride.departure
    departure, load, memo = p.departures[index], s.loads[index], w.memos[index]
    aboard = load_along(s, load, ride)
    volume, weight, value = size_with(load, aboard, product, amount)
    share, base = load.firmness, 0.0
    if share < 1:
        before = fluid_cost(departure, load.volume, load.weight, load.value)
        base = (1 - share) * (fluid_cost(departure, volume, weight, value) - before) / amount
        if base >= limit:
            return NEVER, amount
    if memo.favoured == w.move:
        if memo.discount >= NEVER:
            return NEVER, amount
        share *= memo.discount
    crowded = ride.call != NONE and not s.unloaded[ride.call] and s.rooms[ride.destination].deliveries < load.deliveries
    if load.parcels and not product.too_big & ~load.banned and not crowded:
        room = units_in(
            p, product, load.max_volume - aboard[0], load.max_weight - aboard[1], load.max_value - aboard[2]
        )
        if room >= amount - DUST / 100:
            return base, amount
        if w.splits and room >= max(p.least, amount / 200):
            return base, room

    if w.sticky and memo.saved == w.move:
        over = max(volume - memo.old_volume, weight - memo.old_weight, value - memo.old_value)
        share *= SUNK if over <= DUST else 1.0
    budget = (limit - base) * amount / share
    used_up = s.fleet[departure.period * p.vehicles].used_up
    if memo.step < 0 or memo.step_fleet != used_up:
        memo.step_fleet = used_up
        find_step(p, s, w, index, (volume, weight, value))
    if memo.step < NEVER / 2:
        if memo.step >= budget:
            return NEVER, amount
        over = max(volume - memo.step_volume, weight - memo.step_weight, value - memo.step_value)
        if over <= DUST and not product.too_big and not limits_trips(departure):
            return base + share * memo.step / amount, amount

    amount = min(amount, most_units(p, s, index, product, aboard, ride.call))
    if amount < p.least:
        return NEVER, amount
    size, banned = size_with(load, aboard, product, amount), load.banned | product.too_big
    cost = cheapest_mix(p, s, w, index, banned, size, min(NEVER, load.cost + budget), ride.call)
    return (NEVER if cost == NEVER else base + share * max(0.0, cost - load.cost) / amount), amount


@inlined
def reach(
    w: Scratch, count: int, node: int, price: float, least: float, amount: float, ride: int, toward: int, depth: int
) -> int:
    """Label a node, if this is the cheapest way found from it. Returns the frontier's new length."""
    label = w.labels[node]
    if label.search != w.search:
        label.search = w.search
        w.frontier[count] = node
        count += 1
    elif price >= label.price:
        return count
    label.price, label.outlook, label.amount = price, price + least, amount
    label.ride, label.toward, label.depth = ride, toward, depth
    return count


@inlined
def relief(p: Problem, s: Solution, product: Product, first: int, end: int, amount: float) -> float:
    """The fines per unit that are saved by taking goods out of a warehouse which is too full."""
    saved = 0.0
    if s.excess > DUST:
        for node in range(first, end):
            saved += min(product.bulk, max(0.0, -s.rooms[node].storage) / amount)
    return saved * p.fine


@inlined
def storable(p: Problem, s: Solution, product: Product, node: int, amount: float) -> float:
    room = (s.rooms[node].storage + DUST / 2) / product.bulk if product.bulk > 0 else NEVER
    return min(amount, np.floor(room) if p.whole else room)


@inner
def find_path(p: Problem, s: Solution, w: Scratch, order_index: int, amount: float, best: float) -> bool:
    """Fill in the first unused parcel with the path of least price per unit, if one is cheaper than `best`."""
    order = p.orders[order_index]
    product = p.products[order.product]
    first, last = (order.first, order.last) if order.bundle == NONE else arrival_range(p, s, order)
    w.search += 1
    lowest = -NEVER if s.excess > DUST else product.cheapest_lot if s.spare[order.product] > DUST else NEVER
    least = min(w.turns[order_index].least_price, lowest)
    source = last_ride = last_node = NONE
    quantity = 0.0
    count = reach(w, 0, order.node, 0.0, least, amount, NONE, NONE, 0)
    while count:
        nearest = 0
        for position in range(1, count):
            if w.labels[w.frontier[position]].outlook < w.labels[w.frontier[nearest]].outlook:
                nearest = position
        at = w.frontier[nearest]
        count -= 1
        w.frontier[nearest] = w.frontier[count]
        label, period = w.labels[at], p.nodes[at].period
        price, amount, depth = label.price, label.amount, label.depth
        if label.outlook >= best - DUST:
            break
        label.price = -NEVER  # settled
        w.work += 1

        if at >= p.first_retailer:
            fitting = storable(p, s, product, at, amount) if at <= order.shelved else amount
            if first < period <= order.due and fitting >= p.least:
                count = reach(w, count, at - 1, window_cost(order, period - 1), least, fitting, NONE, NONE, 0)
            if order.due <= period < last:
                count = reach(w, count, at + 1, window_cost(order, period + 1), least, amount, NONE, NONE, 0)
            amount = fitting if first <= period <= last else 0.0
        else:
            site, here = at - period, product.stocks + at
            stock, holding = s.stocks[here], p.stocks[here].holding
            if period > p.periods:
                if stock.left >= p.least and price < best:
                    best, source, last_ride, last_node, quantity = price, at, NONE, at, min(amount, stock.left)
            elif s.stocks[product.stocks + site].left >= p.least:
                lot = at
                while lot > site and s.stocks[product.stocks + lot].left < p.least:
                    lot -= 1
                taken = min(amount, s.stocks[product.stocks + lot].left)
                total = price + p.stocks[here].price - relief(p, s, product, at, site + p.periods + 1, taken)
                if lot > site and total < best and chance(w) >= BLINK:
                    best, source, last_ride, last_node, quantity = total, lot, NONE, at, taken
            if period > 1:
                kept = storable(p, s, product, at - 1, amount)
                if kept >= p.least:
                    beyond = min(w.least_prices[here - 1], lowest)
                    count = reach(w, count, at - 1, price + holding, beyond, kept, NONE, at, depth)
            if stock.lendable >= p.least:
                lent = min(amount, stock.lendable)
                interest = max(0.0, p.safety_penalty - holding) - relief(p, s, product, at, at + 1, lent)
                beyond = min(w.least_prices[here + 1], lowest)
                count = reach(w, count, at + 1, price + interest, beyond, lent, NONE, at, depth)

        amount = min(amount, s.rooms[at].dock)
        if amount < p.least or depth == p.longest_path:
            continue
        for index in range(p.nodes[at].first_ride, p.nodes[at + 1].first_ride):
            ride = p.rides[index]
            origin = product.stocks + ride.origin
            total, taken, beyond = price + ride_price(ride, product), amount, 0.0
            from_factory = ride.origin < p.first_warehouse
            if from_factory:
                if s.stocks[origin].left < p.least:
                    continue
                total, taken, limit = total + p.stocks[origin].price, min(amount, s.stocks[origin].left), best
            else:
                beyond = min(w.least_prices[origin], lowest)
                total, limit = total + (ride.held * p.stocks[origin].holding if ride.held else 0.0), best - beyond
                if w.labels[ride.origin].search == w.search:
                    limit = min(limit, w.labels[ride.origin].price)
            if total >= limit or not may_deliver(p, order, ride):
                continue
            further, taken = vehicle_price(p, s, w, ride, product, taken, limit - total)
            total += further
            if further >= NEVER or total >= limit or (not w.eager and chance(w) < BLINK):
                continue
            if from_factory:
                best, source, last_ride, last_node, quantity = total, ride.origin, index, at, taken
            else:
                count = reach(w, count, ride.origin, total, beyond, taken, index, at, depth + 1)

    if source == NONE:
        return False
    parcel = s.parcels[s.free]
    parcel.order, parcel.source, parcel.quantity, parcel.length = order_index, source, quantity, 0
    while last_node != NONE:
        if last_ride != NONE:
            s.hops[s.free * p.longest_path + parcel.length].ride = last_ride
            parcel.length += 1
        last_ride, last_node = w.labels[last_node].ride, w.labels[last_node].toward
    return True
