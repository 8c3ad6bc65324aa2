"""Booking parcels, and keeping the cost and every limit in step with them.

A move pulls parcels and places new ones. The lists of parcels by order and by departure change only when it is linked,
so that the many moves that are rejected cost little to undo.
"""

from solver.search.jit import inlined, inner
from solver.search.kernels.mix import fluid_cost, hire_best, holds, refit
from solver.search.kernels.state import DUST, NONE, Array, Record, State


@inlined
def window_cost(order: Record, period: int) -> float:
    """What one unit pays for arriving in a period."""
    if period < order.due:
        return float(order.early * (order.due - period) + order.outside * max(0, order.earliest - period))
    return float(order.late * (period - order.due) + order.outside * max(0, period - order.latest))


@inlined
def shortage_cost(run: Record, order: Record) -> float:
    """The price of what is not delivered. Where that is forbidden, even a sliver is fined."""
    if order.open <= DUST:
        return 0.0
    if order.optional:
        return float(order.unmet * order.open)
    return float(order.urgency * (run.fine + order.unmet * order.open))


@inlined
def store(run: Record, node: Record, volume: float) -> None:
    before = node.room
    node.room -= volume
    if min(before, node.room) < -DUST:
        grown = max(0.0, -node.room - DUST) - max(0.0, -before - DUST)
        run.excess += grown
        run.cost += run.fine * (grown + int(node.room < -DUST) - int(before < -DUST))


@inlined
def stay(run: Record, nodes: Array, stocks: Array, product: Record, arrives: int, leaves: int, units: float) -> bool:
    """Keep goods in a warehouse. Goods that leave before they arrive are lent from its safety stock meanwhile."""
    allowed = True
    for node in range(min(arrives, leaves), max(arrives, leaves)):
        stock = stocks[product.stocks + node]
        kept = units if arrives < leaves else -units
        if arrives > leaves:
            stock.lendable -= units
            run.cost += units * run.safety_penalty
            allowed &= stock.lendable >= -DUST
        run.cost += kept * stock.holding
        store(run, nodes[node], kept * product.bulk)
    return allowed


@inlined
def load(legs: Array, departure: Record, ride: Record, product: Record, units: float) -> None:
    departure.parcels += 1 if units > 0 else -1
    remains = 1.0 if departure.parcels else 0.0  # an empty departure forgets its rounding errors
    if departure.first_leg == departure.end_leg:
        departure.volume = (departure.volume + units * product.volume) * remains
        departure.weight = (departure.weight + units * product.weight) * remains
        departure.value = (departure.value + units * product.value) * remains
        return
    departure.volume = departure.weight = departure.value = 0.0
    for index in range(departure.first_leg, departure.end_leg):
        leg = legs[index]
        aboard = units if ride.first_leg <= index < ride.end_leg else 0.0
        leg.volume = (leg.volume + aboard * product.volume) * remains
        leg.weight = (leg.weight + aboard * product.weight) * remains
        leg.value = (leg.value + aboard * product.value) * remains
        departure.volume = max(departure.volume, leg.volume)
        departure.weight = max(departure.weight, leg.weight)
        departure.value = max(departure.value, leg.value)


@inlined
def touch(run: Record, lists: Array, departure: Record, index: int) -> None:
    if departure.touched != run.move:
        departure.touched, departure.old_banned = run.move, departure.banned
        lists[run.touched].touched = index
        run.touched += 1


@inner
def book(s: State, index: int, sign: float) -> bool:
    """Enter a parcel in every account but the vehicles' (sign 1), or take it out (-1). False if a limit is passed."""
    run, parcel = s.run[0], s.parcels[index]
    order = s.orders[parcel.order]
    product = s.products[order.product]
    units, node = sign * parcel.quantity, parcel.source

    stock = s.stocks[product.stocks + node]
    stock.left -= units
    allowed = stock.left >= -DUST
    price = stock.price
    if node >= run.first_warehouse and s.nodes[node].period <= run.periods:
        site = node - s.nodes[node].period
        s.stocks[product.stocks + site].left -= units
        product.spare -= units
        for later in range(node, site + run.periods + 1):
            store(run, s.nodes[later], -units * product.bulk)

    for hop in range(index * run.longest_path, index * run.longest_path + parcel.length + 1):
        last = hop == index * run.longest_path + parcel.length
        leaves = order.node if last else s.rides[s.hops[hop].ride].origin
        if node >= run.first_retailer:
            price += window_cost(order, s.nodes[node].period)
        elif node != leaves:
            allowed &= stay(run, s.nodes, s.stocks, product, node, leaves, units)
        if not last:
            ride = s.rides[s.hops[hop].ride]
            departure = s.departures[ride.departure]
            touch(run, s.lists, departure, ride.departure)
            fluid = fluid_cost(departure, departure.volume, departure.weight, departure.value)
            load(s.legs, departure, ride, product, units)
            fluid -= fluid_cost(departure, departure.volume, departure.weight, departure.value)
            run.cost -= (1 - departure.firmness) * fluid
            price += ride.unit_cost + ride.held * s.stocks[product.stocks + leaves].holding
            node = ride.destination
            s.nodes[node].dock -= units
            allowed &= s.nodes[node].dock >= -DUST

    was_short, shortage = order.open > DUST, shortage_cost(run, order)
    order.open -= units
    run.cost += units * price + shortage_cost(run, order) - shortage
    if not order.optional:
        run.short += int(order.open > DUST) - int(was_short)
    return bool(allowed)


@inlined
def release(run: Record, parcels: Array, index: int) -> None:
    parcels[index].quantity, parcels[index].next = 0.0, run.free
    run.free = index


@inner
def place(s: State, index: int) -> bool:
    """Book the first unused parcel, which the caller has filled in, and the vehicles that it needs."""
    run, parcel = s.run[0], s.parcels[index]
    run.free, parcel.gone = parcel.next, False
    too_big = s.products[s.orders[parcel.order].product].too_big
    allowed = book(s, index, 1.0)
    hops = range(index * run.longest_path, index * run.longest_path + parcel.length)
    for hop in hops:
        departure = s.departures[s.rides[s.hops[hop].ride].departure]
        if allowed and (
            too_big & ~departure.banned or not holds(departure, departure.volume, departure.weight, departure.value)
        ):
            departure.banned |= too_big
            allowed = refit(run, s.offers, s.fleet, departure)
    if allowed:
        s.lists[run.added].added = index
        run.added += 1
        return True
    book(s, index, -1.0)
    for hop in hops:
        departure = s.departures[s.rides[s.hops[hop].ride].departure]
        departure.banned &= ~too_big | departure.old_banned
        refit(run, s.offers, s.fleet, departure)
    release(run, s.parcels, index)
    return False


@inlined
def enqueue(run: Record, orders: Array, lists: Array, index: int) -> None:
    if orders[index].waiting != run.move:
        orders[index].waiting = run.move
        lists[run.waiting].waiting = index
        run.waiting += 1


@inlined
def mark(run: Record, parcels: Array, lists: Array, index: int) -> None:
    """Choose a parcel to be pulled."""
    if not parcels[index].gone:
        parcels[index].gone = True
        lists[run.removed].removed = index
        run.removed += 1


@inner
def pull_marked(s: State) -> None:
    """Take out the marked parcels, queue their orders, and send home the vehicles that are no longer needed."""
    run = s.run[0]
    for at in range(run.removed):
        index = s.lists[at].removed
        book(s, index, -1.0)
        enqueue(run, s.orders, s.lists, s.parcels[index].order)
    for at in range(run.touched):
        departure = s.departures[s.lists[at].touched]
        if run.bulky:
            departure.banned, hop = 0, departure.head
            while hop != NONE:
                parcel = s.parcels[hop // run.longest_path]
                departure.banned |= 0 if parcel.gone else s.products[s.orders[parcel.order].product].too_big
                hop = s.hops[hop].next
        refit(run, s.offers, s.fleet, departure)


@inner
def relink(s: State, forwards: bool) -> None:
    """Bring the lists of parcels up to date with this move, or back to where they were before it."""
    run = s.run[0]
    for at in range(run.removed if forwards else run.added):
        index = s.lists[at].removed if forwards else s.lists[at].added
        parcel = s.parcels[index]
        order = s.orders[parcel.order]
        if order.head == index:
            order.head = parcel.next
        else:
            before = s.parcels[order.head]
            while before.next != index:
                before = s.parcels[before.next]
            before.next = parcel.next
        for position in range(index * run.longest_path, index * run.longest_path + parcel.length):
            hop = s.hops[position]
            if hop.previous == NONE:
                s.departures[s.rides[hop.ride].departure].head = hop.next
            else:
                s.hops[hop.previous].next = hop.next
            if hop.next != NONE:
                s.hops[hop.next].previous = hop.previous
    for at in range(run.added if forwards else run.removed):
        index = s.lists[at].added if forwards else s.lists[at].removed
        parcel = s.parcels[index]
        order = s.orders[parcel.order]
        parcel.next, order.head = order.head, index
        for position in range(index * run.longest_path, index * run.longest_path + parcel.length):
            hop = s.hops[position]
            departure = s.departures[s.rides[hop.ride].departure]
            hop.previous, hop.next, departure.head = NONE, departure.head, position
            if hop.next != NONE:
                s.hops[hop.next].previous = position


@inlined
def begin(run: Record) -> None:
    run.move += 1
    run.touched = run.removed = run.added = run.waiting = 0


@inlined
def keep(run: Record, parcels: Array, lists: Array) -> None:
    """End a move that has been linked."""
    for at in range(run.removed):
        release(run, parcels, lists[at].removed)


@inner
def undo(s: State) -> None:
    """End a move that is not linked, and leave all as it was."""
    run = s.run[0]
    for at in range(run.added):
        book(s, s.lists[at].added, -1.0)
        release(run, s.parcels, s.lists[at].added)
    for at in range(run.removed):
        book(s, s.lists[at].removed, 1.0)
        s.parcels[s.lists[at].removed].gone = False
    for at in range(run.touched):
        departure = s.departures[s.lists[at].touched]
        departure.banned = departure.old_banned
        if departure.saved == run.move:
            for index in range(departure.first_offer, departure.end_offer):
                s.offers[index].best = s.offers[index].old_trips
            hire_best(run, s.offers, s.fleet, departure)
