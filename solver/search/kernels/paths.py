"""The cheapest way to bring more of an order, searched backwards through the network in time.

Labels are prices per unit. A limit on the way lowers the amount, and the rest of the order takes another path.
"""

import numpy as np

from solver.search.jit import inlined, inner
from solver.search.kernels.dice import chance
from solver.search.kernels.ledger import window_cost
from solver.search.kernels.mix import cheapest_mix, find_step, fluid_cost, most_units, units_in
from solver.search.kernels.state import DUST, NEVER, NONE, Record, State

BLINK = 0.01  # how often a good ride is overlooked, so that the same ruin can end in different ways
SUNK = 0.02  # in a sticky move, the share that is charged for vehicles which were booked before it


@inlined
def load_along(s: State, departure: Record, ride: Record) -> tuple[float, float, float]:
    if departure.first_leg == departure.end_leg:
        return departure.volume, departure.weight, departure.value
    volume = weight = value = 0.0
    for index in range(ride.first_leg, ride.end_leg):
        leg = s.legs[index]
        volume, weight, value = max(volume, leg.volume), max(weight, leg.weight), max(value, leg.value)
    return volume, weight, value


@inlined
def fare(s: State, ride: Record, product: Record, amount: float, limit: float) -> tuple[float, float]:
    """The vehicles' further cost per unit for taking goods on a ride, and how much of the amount they take."""
    run, departure = s.run[0], s.departures[ride.departure]
    load = load_along(s, departure, ride)
    volume = max(departure.volume, load[0] + amount * product.volume)
    weight = max(departure.weight, load[1] + amount * product.weight)
    value = max(departure.value, load[2] + amount * product.value)
    share, base = departure.firmness, 0.0
    if share < 1:
        before = fluid_cost(departure, departure.volume, departure.weight, departure.value)
        base = (1 - share) * (fluid_cost(departure, volume, weight, value) - before) / amount
        if base >= limit:
            return NEVER, amount
    if departure.favoured == run.move:
        if departure.discount >= NEVER:
            return NEVER, amount
        share *= departure.discount
    if departure.parcels and not product.too_big & ~departure.banned:
        free = departure.max_volume - load[0], departure.max_weight - load[1], departure.max_value - load[2]
        room = units_in(run, product, free[0], free[1], free[2])
        if room >= amount - DUST / 100:
            return base, amount
        if run.splits and room >= max(run.least, amount / 200):
            return base, room

    if run.sticky and departure.saved == run.move:
        over = max(volume - departure.old_volume, weight - departure.old_weight, value - departure.old_value)
        share *= SUNK if over <= DUST else 1.0
    used_up = s.fleet[departure.period * run.vehicles].used_up
    if departure.step < 0 or departure.step_fleet != used_up:
        departure.step_fleet = used_up
        find_step(s.offers, s.fleet, departure, volume, weight, value)
    budget = (limit - base) * amount / share
    if departure.step < NEVER / 2:
        if departure.step >= budget:
            return NEVER, amount
        over = max(volume - departure.step_volume, weight - departure.step_weight, value - departure.step_value)
        if over <= DUST and not product.too_big:
            return base + share * departure.step / amount, amount

    most = most_units(run, s.offers, s.fleet, departure, product, load)
    if most < run.least:
        return NEVER, amount
    if most < amount:
        amount = most
        volume = max(departure.volume, load[0] + amount * product.volume)
        weight = max(departure.weight, load[1] + amount * product.weight)
        value = max(departure.value, load[2] + amount * product.value)
    banned = departure.banned | product.too_big
    cost = cheapest_mix(
        s.offers, s.fleet, departure, banned, volume, weight, value, min(NEVER, departure.cost + budget)
    )
    return (NEVER if cost == NEVER else base + share * max(0.0, cost - departure.cost) / amount), amount


@inlined
def reach(
    s: State, count: int, index: int, price: float, floor: float, amount: float, ride: int, toward: int, depth: int
) -> int:
    """Label a node, if this is the cheapest way found from it. Returns the frontier's new length."""
    node = s.nodes[index]
    if node.search != s.run[0].search:
        node.search = s.run[0].search
        s.lists[count].frontier = index
        count += 1
    elif price >= node.price:
        return count
    node.price, node.outlook, node.amount = price, price + floor, amount
    node.ride, node.toward, node.depth = ride, toward, depth
    return count


@inlined
def relief(s: State, product: Record, first: int, end: int, amount: float) -> float:
    """The fines per unit that are saved by taking goods out of a warehouse which is too full."""
    saved = 0.0
    if s.run[0].excess > DUST:
        for index in range(first, end):
            saved += min(product.bulk, max(0.0, -s.nodes[index].room) / amount)
    return float(saved * s.run[0].fine)


@inner
def find_path(s: State, order_index: int, amount: float, best: float) -> bool:
    """Fill in the first unused parcel with the path of least price per unit, if one is cheaper than `best`."""
    run, order = s.run[0], s.orders[order_index]
    product = s.products[order.product]
    run.search += 1
    lowest = -NEVER if run.excess > DUST else product.cheapest_lot if product.spare > DUST else NEVER
    floor = min(order.floor, lowest)
    source = last_ride = last_node = NONE
    quantity = 0.0
    count = reach(s, 0, order.node, 0.0, floor, amount, NONE, NONE, 0)
    while count:
        nearest = 0
        for position in range(1, count):
            if s.nodes[s.lists[position].frontier].outlook < s.nodes[s.lists[nearest].frontier].outlook:
                nearest = position
        at = s.lists[nearest].frontier
        count -= 1
        s.lists[nearest].frontier = s.lists[count].frontier
        node = s.nodes[at]
        price, amount, period, depth = node.price, node.amount, node.period, node.depth
        if node.outlook >= best - DUST:
            break
        node.price = -NEVER  # settled
        run.work += 1

        if at >= run.first_retailer:
            if 1 < period <= order.due and (period > order.earliest or order.outside < NEVER):
                count = reach(s, count, at - 1, window_cost(order, period - 1), floor, amount, NONE, NONE, 0)
            if order.due <= period < run.periods and (period < order.latest or order.outside < NEVER):
                count = reach(s, count, at + 1, window_cost(order, period + 1), floor, amount, NONE, NONE, 0)
        else:
            site, stock = at - period, s.stocks[product.stocks + at]
            if period > run.periods:
                if stock.left >= run.least and price < best:
                    best, source, last_ride, last_node, quantity = price, at, NONE, at, min(amount, stock.left)
            elif s.stocks[product.stocks + site].left >= run.least:
                lot = at
                while lot > site and s.stocks[product.stocks + lot].left < run.least:
                    lot -= 1
                taken = min(amount, s.stocks[product.stocks + lot].left)
                total = price + stock.price - relief(s, product, at, site + run.periods + 1, taken)
                if lot > site and total < best and chance(run) >= BLINK:
                    best, source, last_ride, last_node, quantity = total, lot, NONE, at, taken
            if period > 1:
                room = (s.nodes[at - 1].room + DUST / 2) / product.bulk if product.bulk > 0 else NEVER
                room = min(amount, np.floor(room) if run.whole else room)
                if room >= run.least:
                    beyond = min(s.stocks[product.stocks + at - 1].floor, lowest)
                    count = reach(s, count, at - 1, price + stock.holding, beyond, room, NONE, at, depth)
            if stock.lendable >= run.least:
                lent = min(amount, stock.lendable)
                interest = max(0.0, run.safety_penalty - stock.holding) - relief(s, product, at, at + 1, lent)
                beyond = min(s.stocks[product.stocks + at + 1].floor, lowest)
                count = reach(s, count, at + 1, price + interest, beyond, lent, NONE, at, depth)

        amount = min(amount, node.dock)
        if amount < run.least or depth == run.longest_path:
            continue
        for index in range(node.first_ride, s.nodes[at + 1].first_ride):
            ride = s.rides[index]
            stock = s.stocks[product.stocks + ride.origin]
            total, taken = price + ride.unit_cost, amount
            from_factory = ride.origin < run.first_warehouse
            if from_factory:
                if stock.left < run.least:
                    continue
                total, taken, limit = total + stock.price, min(amount, stock.left), best
            else:
                total, limit = total + ride.held * stock.holding, best - min(stock.floor, lowest)
                if s.nodes[ride.origin].search == run.search:
                    limit = min(limit, s.nodes[ride.origin].price)
            if total >= limit:
                continue
            further, taken = fare(s, ride, product, taken, limit - total)
            total += further
            if further >= NEVER or total >= limit or (not run.eager and chance(run) < BLINK):
                continue
            if from_factory:
                best, source, last_ride, last_node, quantity = total, ride.origin, index, at, taken
            else:
                count = reach(s, count, ride.origin, total, min(stock.floor, lowest), taken, index, at, depth + 1)

    if source == NONE:
        return False
    parcel = s.parcels[run.free]
    parcel.order, parcel.source, parcel.quantity, parcel.length = order_index, source, quantity, 0
    while last_node != NONE:
        if last_ride != NONE:
            s.hops[run.free * run.longest_path + parcel.length].ride = last_ride
            parcel.length += 1
        last_ride, last_node = s.nodes[last_node].ride, s.nodes[last_node].toward
    return True
