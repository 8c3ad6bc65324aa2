"""Booking parcels, and keeping the cost and every limit in step with them.

A move pulls parcels and places new ones. The lists of parcels by order and by departure change only when it is linked,
so that the many moves that are rejected cost little to undo.
"""

from solver.search.jit import inlined, inner
from solver.search.kernels.arrival import arrival_range, may_deliver, ride_price, window_cost
from solver.search.kernels.dice import scrambled
from solver.search.kernels.mix import fluid_cost, hire_best, holds, refit
from solver.search.kernels.problem import DUST, NONE, Order, Problem, Product, Ride
from solver.search.kernels.scratch import Scratch
from solver.search.kernels.solution import Room, Solution


@inlined
def shortage_cost(p: Problem, s: Solution, index: int) -> float:
    """The price of what an order still lacks. Where that is forbidden, even a sliver is fined."""
    order, demand = p.orders[index], s.demands[index]
    if demand.open <= DUST:
        return 0.0
    if order.optional:
        return order.unmet * demand.open
    return demand.urgency * (p.fine + order.unmet * demand.open)


@inlined
def reopen(p: Problem, s: Solution, index: int, units: float, cost: float) -> None:
    """Add to what an order lacks, and to the cost."""
    demand = s.demands[index]
    was_short, shortage = demand.open > DUST, shortage_cost(p, s, index)
    demand.open += units
    s.cost += cost + shortage_cost(p, s, index) - shortage
    if not p.orders[index].optional:
        s.short += int(demand.open > DUST) - int(was_short)


@inlined
def store(p: Problem, s: Solution, room: Room, volume: float) -> None:
    before = room.storage
    room.storage -= volume
    if min(before, room.storage) < -DUST:
        grown = max(0.0, -room.storage - DUST) - max(0.0, -before - DUST)
        s.excess += grown
        s.cost += p.fine * (grown + int(room.storage < -DUST) - int(before < -DUST))


@inlined
def stay(p: Problem, s: Solution, product: Product, arrives: int, leaves: int, units: float) -> bool:
    """Keep goods in a warehouse. Goods that leave before they arrive are lent from its safety stock meanwhile."""
    allowed = True
    for node in range(min(arrives, leaves), max(arrives, leaves)):
        kept = units if arrives < leaves else -units
        if arrives > leaves:
            stock = s.stocks[product.stocks + node]
            stock.lendable -= units
            s.cost += units * p.safety_penalty
            allowed &= stock.lendable >= -DUST
        s.cost += kept * p.stocks[product.stocks + node].holding
        store(p, s, s.rooms[node], kept * product.bulk)
    return allowed


@inlined
def carry(p: Problem, s: Solution, ride: Ride, product: Product, units: float) -> None:
    departure, load = p.departures[ride.departure], s.loads[ride.departure]
    fluid = fluid_cost(departure, load.volume, load.weight, load.value)
    load.parcels += 1 if units > 0 else -1
    remains = 1.0 if load.parcels else 0.0  # an empty departure forgets its rounding errors
    if departure.first_leg == departure.end_leg:
        load.volume = (load.volume + units * product.volume) * remains
        load.weight = (load.weight + units * product.weight) * remains
        load.value = (load.value + units * product.value) * remains
    else:
        load.volume = load.weight = load.value = 0.0
    for index in range(departure.first_leg, departure.end_leg):
        leg = s.legs[index]
        aboard = units if ride.first_leg <= index < ride.end_leg else 0.0
        leg.volume = (leg.volume + aboard * product.volume) * remains
        leg.weight = (leg.weight + aboard * product.weight) * remains
        leg.value = (leg.value + aboard * product.value) * remains
        load.volume = max(load.volume, leg.volume)
        load.weight = max(load.weight, leg.weight)
        load.value = max(load.value, leg.value)
    s.cost -= (1 - load.firmness) * (fluid - fluid_cost(departure, load.volume, load.weight, load.value))
    if ride.call != NONE:
        called = s.unloaded[ride.call] > 0
        s.unloaded[ride.call] += 1 if units > 0 else -1
        s.rooms[ride.destination].deliveries -= load.deliveries * (int(s.unloaded[ride.call] > 0) - int(called))


@inner
def hand_over(p: Problem, s: Solution, order: Order, node: int, units: float) -> bool:
    """Put goods on a retailer's shelf until they are due, and fix the period of their bundle."""
    first, last = arrival_range(p, s, order)
    allowed = first <= p.nodes[node].period <= last
    for shelved in range(node, order.shelved + 1):
        s.rooms[shelved].storage -= units * p.products[order.product].bulk
        allowed &= s.rooms[shelved].storage >= -DUST
    if order.bundle != NONE:
        bundle = s.bundles[order.bundle]
        bundle.arrives = bundle.arrives if bundle.parcels else p.nodes[node].period
        bundle.parcels += 1 if units > 0 else -1
    return allowed


@inlined
def touch(s: Solution, w: Scratch, index: int) -> None:
    memo = w.memos[index]
    if memo.touched != w.move:
        memo.touched, memo.old_banned = w.move, s.loads[index].banned
        w.touched[w.touched_count] = index
        w.touched_count += 1


@inlined
def hops_of(p: Problem, s: Solution, parcel: int) -> range:
    return range(parcel * p.longest_path, parcel * p.longest_path + s.parcels[parcel].length)


@inner
def book(p: Problem, s: Solution, w: Scratch, index: int, sign: float) -> bool:
    """Enter a parcel in every account but the vehicles' (sign 1), or take it out (-1). False if a limit is passed."""
    parcel = s.parcels[index]
    order = p.orders[parcel.order]
    product = p.products[order.product]
    units, node = sign * parcel.quantity, parcel.source

    stock = s.stocks[product.stocks + node]
    stock.left -= units
    allowed = stock.left >= -DUST
    price = p.stocks[product.stocks + node].price
    if node >= p.first_warehouse and p.nodes[node].period <= p.periods:
        site = node - p.nodes[node].period
        s.stocks[product.stocks + site].left -= units
        s.spare[order.product] -= units
        for later in range(node, site + p.periods + 1):
            store(p, s, s.rooms[later], -units * product.bulk)

    for hop in hops_of(p, s, index):
        ride = p.rides[s.hops[hop].ride]
        allowed &= stay(p, s, product, node, ride.origin, units) and may_deliver(p, order, ride)
        touch(s, w, ride.departure)
        carry(p, s, ride, product, units)
        s.loads[ride.departure].digest += int(units * 2**30) * scrambled(
            s.hops[hop].ride * len(p.products) + order.product
        )
        price += ride_price(ride, product) + ride.held * p.stocks[product.stocks + ride.origin].holding
        node = ride.destination
        s.rooms[node].dock -= units
        allowed &= s.rooms[node].dock >= -DUST

    if node < p.first_retailer:
        allowed &= stay(p, s, product, node, order.node, units)
    else:
        price += window_cost(order, p.nodes[node].period)
        if order.shelved != NONE or order.bundle != NONE:
            allowed &= hand_over(p, s, order, node, units)
        allowed &= order.first <= p.nodes[node].period <= order.last
    reopen(p, s, parcel.order, -units, units * price)
    return allowed


@inlined
def release(s: Solution, index: int) -> None:
    s.parcels[index].quantity, s.parcels[index].next = 0.0, s.free
    s.free = index


@inner
def place(p: Problem, s: Solution, w: Scratch) -> bool:
    """Book the first unused parcel, which the caller has filled in, and the vehicles that it needs."""
    index = s.free
    parcel = s.parcels[index]
    s.free, parcel.gone = parcel.next, False
    too_big = p.products[p.orders[parcel.order].product].too_big
    allowed = book(p, s, w, index, 1.0)
    for hop in hops_of(p, s, index):
        ride = p.rides[s.hops[hop].ride]
        load = s.loads[ride.departure]
        crowded = ride.call != NONE and s.rooms[ride.destination].deliveries < 0
        if allowed and (too_big & ~load.banned or crowded or not holds(load) or not load.deliveries):
            load.banned |= too_big
            allowed = refit(p, s, w, ride.departure)
    if allowed:
        w.added[w.added_count] = index
        w.added_count += 1
        return True
    book(p, s, w, index, -1.0)
    for hop in hops_of(p, s, index):
        departure = p.rides[s.hops[hop].ride].departure
        s.loads[departure].banned &= ~too_big | w.memos[departure].old_banned
        refit(p, s, w, departure)
    release(s, index)
    return False


@inlined
def enqueue(w: Scratch, index: int) -> None:
    if w.turns[index].move != w.move:
        w.turns[index].move = w.move
        w.waiting[w.waiting_count] = index
        w.waiting_count += 1


@inlined
def mark(s: Solution, w: Scratch, index: int) -> None:
    """Choose a parcel to be pulled."""
    if not s.parcels[index].gone:
        s.parcels[index].gone = True
        w.removed[w.removed_count] = index
        w.removed_count += 1


@inner
def pull_marked(p: Problem, s: Solution, w: Scratch) -> None:
    """Take out the marked parcels, queue their orders, and send home the vehicles that are no longer needed."""
    for at in range(w.removed_count):
        book(p, s, w, w.removed[at], -1.0)
        enqueue(w, s.parcels[w.removed[at]].order)
    for at in range(w.touched_count):
        load = s.loads[w.touched[at]]
        if p.bulky:
            load.banned, hop = 0, load.head
            while hop != NONE:
                parcel = s.parcels[hop // p.longest_path]
                load.banned |= 0 if parcel.gone else p.products[p.orders[parcel.order].product].too_big
                hop = s.hops[hop].next
        refit(p, s, w, w.touched[at])


@inner
def relink(p: Problem, s: Solution, w: Scratch, forwards: bool) -> None:
    """Bring the lists of parcels up to date with this move, or back to where they were before it."""
    for at in range(w.removed_count if forwards else w.added_count):
        index = w.removed[at] if forwards else w.added[at]
        parcel = s.parcels[index]
        demand = s.demands[parcel.order]
        if demand.head == index:
            demand.head = parcel.next
        else:
            before = s.parcels[demand.head]
            while before.next != index:
                before = s.parcels[before.next]
            before.next = parcel.next
        for position in hops_of(p, s, index):
            hop = s.hops[position]
            if hop.previous == NONE:
                s.loads[p.rides[hop.ride].departure].head = hop.next
            else:
                s.hops[hop.previous].next = hop.next
            if hop.next != NONE:
                s.hops[hop.next].previous = hop.previous
    for at in range(w.added_count if forwards else w.removed_count):
        index = w.added[at] if forwards else w.removed[at]
        parcel = s.parcels[index]
        demand = s.demands[parcel.order]
        parcel.next, demand.head = demand.head, index
        for position in hops_of(p, s, index):
            hop = s.hops[position]
            load = s.loads[p.rides[hop.ride].departure]
            hop.previous, hop.next, load.head = NONE, load.head, position
            if hop.next != NONE:
                s.hops[hop.next].previous = position


@inlined
def begin(w: Scratch) -> None:
    w.move += 1
    w.touched_count = w.removed_count = w.added_count = w.waiting_count = 0


@inner
def keep(s: Solution, w: Scratch) -> None:
    """End a move that has been linked."""
    for at in range(w.removed_count):
        release(s, w.removed[at])
    w.added_count = w.removed_count = 0


@inner
def undo(p: Problem, s: Solution, w: Scratch) -> None:
    """End a move that is not linked, and leave all as it was."""
    for at in range(w.added_count):
        book(p, s, w, w.added[at], -1.0)
        release(s, w.added[at])
    for at in range(w.removed_count):
        book(p, s, w, w.removed[at], 1.0)
        s.parcels[w.removed[at]].gone = False
    for at in range(w.touched_count):
        index = w.touched[at]
        s.loads[index].banned = w.memos[index].old_banned
        if w.memos[index].saved == w.move:
            for offer in range(p.departures[index].first_offer, p.departures[index].end_offer):
                w.choices[offer].best = w.choices[offer].old_trips
            hire_best(p, s, w, index)
