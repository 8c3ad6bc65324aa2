"""Which parcels a move pulls out, and which departures it favours or shuns when it puts their orders back."""

from enum import IntEnum

from solver.search.jit import inlined, inner
from solver.search.kernels.dice import between, chance
from solver.search.kernels.ledger import enqueue, mark
from solver.search.kernels.problem import DUST, NEVER, NONE, Order, Problem
from solver.search.kernels.scratch import Scratch
from solver.search.kernels.solution import Solution

USUAL_SIZE = 40  # parcels; larger ruins are tried the more rarely the larger they are
NEARLY_FREE = 0.01
UPSTREAM = 0.4  # the share of moves that work on a ride before an order's last


class Ruin(IntEnum):
    RETAILER = 0  # its orders over a few periods
    TWO_RETAILERS = 1  # that share a vehicle
    CLOSE = 2  # shrink or close a departure, and perhaps open another in its place
    OPEN = 3  # open or enlarge a departure for goods that now come another way
    ARRIVALS = 4  # a few parcels that reach one site at about one time
    PRODUCT = 5
    CHAIN = 6


@inlined
def shifted(p: Problem, node: int, periods: int) -> int:
    """The same site some periods later, within the horizon."""
    period = p.nodes[node].period
    return node - period + min(max(period + periods, 1), p.periods)


@inner
def ruin_order(s: Solution, w: Scratch, index: int) -> None:
    enqueue(w, index)
    parcel = s.demands[index].head
    while parcel != NONE:
        mark(s, w, parcel)
        parcel = s.parcels[parcel].next


@inner
def ruin_site(p: Problem, s: Solution, w: Scratch, first: int, last: int) -> None:
    """The orders due at a run of one site's nodes. A bundle can change its period only if all of it is pulled."""
    start, end = p.nodes[first].first_order, p.nodes[last + 1].first_order
    share = 1.0 if chance(w) * (end - start) < USUAL_SIZE else USUAL_SIZE / 2 / (end - start)
    for index in range(start, end):
        if share == 1 or p.orders[index].bundle != NONE or chance(w) < share:
            ruin_order(s, w, index)


@inner
def ruin_departure(p: Problem, s: Solution, w: Scratch, departure: int, wanted: float) -> None:
    """About so many of a departure's parcels."""
    hop = s.loads[departure].head
    share = wanted / max(1, s.loads[departure].parcels)
    while hop != NONE:
        if share >= 1 or chance(w) < share:
            mark(s, w, hop // p.longest_path)
        hop = s.hops[hop].next


@inner
def ruin_arrivals(p: Problem, s: Solution, w: Scratch, first: int, last: int, wanted: float) -> None:
    """About so many of the parcels that reach a run of one site's nodes, spread over their departures."""
    rides = range(p.nodes[first].first_ride, p.nodes[last + 1].first_ride)
    busy = 0
    for index in rides:
        busy += s.loads[p.rides[index].departure].parcels > 0
    for index in rides:
        departure = p.rides[index].departure
        if s.loads[departure].parcels:
            ruin_departure(p, s, w, departure, wanted / busy)


@inner
def ruin_product(p: Problem, s: Solution, w: Scratch, order: Order, count: int) -> None:
    """Orders that compete for the same supply: those of one product, due at about the same time."""
    span = between(w, count, count + 2 * (len(p.nodes) - p.first_retailer) // p.stride)
    for _ in range(count):
        rank = between(w, max(0, order.rank - span), min(len(p.orders) - 1, order.rank + span))
        ruin_order(s, w, p.by_product[rank])


@inner
def rival_at(p: Problem, s: Solution, w: Scratch, source: int, product: int) -> int:
    """An unmarked parcel of a product that leaves a node, each as likely as the others."""
    chosen, seen = NONE, 0
    for position in range(p.nodes[source].first_exit, p.nodes[source + 1].first_exit):
        hop = s.loads[p.rides[p.by_origin[position]].departure].head
        while hop != NONE:
            index = hop // p.longest_path
            parcel = s.parcels[index]
            if parcel.source == source and not parcel.gone and p.orders[parcel.order].product == product:
                seen += 1
                chosen = index if chance(w) * seen < 1 else chosen
            hop = s.hops[hop].next
    return chosen


@inner
def ruin_chain(p: Problem, s: Solution, w: Scratch, seed: int, length: int) -> None:
    """Orders linked by the sources that they share, so that they can trade places there."""
    ruin_order(s, w, seed)
    if chance(w) < 0.6:
        # Start a second chain at a source which the order does not use yet.
        ride = favour_ride_to(p, w, p.orders[seed].node)
        rival = NONE if ride == NONE else rival_at(p, s, w, p.rides[ride].origin, p.orders[seed].product)
        if rival != NONE:
            ruin_order(s, w, s.parcels[rival].order)
    for _ in range(length if w.removed_count else 0):
        latest = between(w, max(0, w.removed_count - 3) if chance(w) < 0.5 else 0, w.removed_count - 1)
        rival = rival_at(p, s, w, s.parcels[w.removed[latest]].source, p.orders[seed].product)
        if rival != NONE:
            ruin_order(s, w, s.parcels[rival].order)


@inner
def favour_ride_to(p: Problem, w: Scratch, node: int) -> int:
    """Price a departure to a node at nearly nothing, since no single order would pay for opening it."""
    first, last = p.nodes[node].first_ride, p.nodes[node + 1].first_ride - 1
    chosen, best = NONE, NEVER
    for _ in range(between(w, 1, 3 + (last - first) // 3) if first <= last else 0):
        index = between(w, first, last)
        departure = p.departures[p.rides[index].departure]
        offer = p.offers[departure.first_offer]
        rate = min(offer.price, offer.later_price) / max(1, departure.end_stop - departure.first_stop)
        if rate < best:
            chosen, best = index, rate
    if chosen != NONE:
        memo = w.memos[p.rides[chosen].departure]
        memo.favoured, memo.discount = w.move, NEARLY_FREE
    return chosen


@inlined
def some_ride(p: Problem, s: Solution, w: Scratch, order: int, upstream: bool) -> int:
    """A ride that the order takes; if `upstream`, one before the last where there is one."""
    index = s.demands[order].head
    if index == NONE:
        return NONE
    while s.parcels[index].next != NONE and chance(w) < 0.6:
        index = s.parcels[index].next
    length = s.parcels[index].length
    if length == 0:
        return NONE
    return s.hops[index * p.longest_path + between(w, 0, max(0, length - 1 - upstream))].ride


@inner
def fellow_order(p: Problem, s: Solution, w: Scratch, ride: int) -> int:
    """An order with a parcel on the ride's departure."""
    load = s.loads[p.rides[ride].departure]
    hop = load.head
    for _ in range(between(w, 0, min(load.parcels, 200) - 1)):
        hop = s.hops[hop].next
    return s.parcels[hop // p.longest_path].order


@inner
def replan_site(p: Problem, s: Solution, w: Scratch, order: Order) -> None:
    """A retailer's orders over a few periods, with up to two favoured deliveries."""
    width = order.latest - order.earliest
    span = between(w, 0, min(width, 6) + 1)
    first = shifted(p, order.node, -between(w, 0, span))
    last = max(shifted(p, first, span), order.node)
    ruin_site(p, s, w, first, last)
    for _ in range(between(w, 0, 2)):
        open_departure(p, s, w, between(w, first, last))


@inner
def open_departure(p: Problem, s: Solution, w: Scratch, node: int) -> None:
    """Favour a departure to a node, and if it is a tour, free the orders that could join it at each stop."""
    index = favour_ride_to(p, w, node)
    if index == NONE:
        return
    ride = p.rides[index]
    departure = p.departures[ride.departure]
    for position in range(departure.first_stop, departure.end_stop):
        stop = p.stops[position]
        if stop != ride.destination or departure.end_stop - departure.first_stop > 1:
            order = p.orders[min(p.nodes[stop].first_order, len(p.orders) - 1)]
            late, early = min(order.latest - order.due, 3), min(order.due - order.earliest, 3)
            first = shifted(p, stop, -between(w, late // 2, late + 1))
            ruin_site(p, s, w, first, shifted(p, stop, between(w, early // 2, early + 1)))


@inner
def ruin_obstacles(p: Problem, s: Solution, w: Scratch, seed: int) -> None:
    """Whatever may stand in the way of an order: rivals for the supply, the dock, the warehouse or the fleet."""
    order = p.orders[seed]
    ruin_order(s, w, seed)
    ruin_product(p, s, w, order, between(w, 0, 8))
    node = order.node
    for _ in range(between(w, 0, 3)):
        first, last = shifted(p, node, -between(w, 0, 2)), shifted(p, node, between(w, 0, 1))
        ruin_arrivals(p, s, w, first, last, between(w, 1, 12))
        if p.nodes[first].first_ride < p.nodes[last + 1].first_ride:
            node = p.rides[between(w, p.nodes[first].first_ride, p.nodes[last + 1].first_ride - 1)].origin
    for _ in range(between(w, 0, 4)):
        rival = between(w, 0, len(p.orders) - 1)
        ride = some_ride(p, s, w, rival, False)
        if ride != NONE and abs(p.orders[rival].due - order.due) <= 2:
            ruin_departure(p, s, w, p.rides[ride].departure, USUAL_SIZE / 2)


@inner
def ruin(p: Problem, s: Solution, w: Scratch, seed: int, kind: int) -> None:
    """Mark the parcels of one move around an order."""
    order = p.orders[seed]
    w.sticky = kind in (Ruin.ARRIVALS, Ruin.PRODUCT) and chance(w) < 0.3
    if s.demands[seed].open > DUST and not order.optional and chance(w) < 0.7:
        ruin_obstacles(p, s, w, seed)
        return
    ride = some_ride(p, s, w, seed, chance(w) < UPSTREAM)
    if kind == Ruin.RETAILER or ride == NONE:
        replan_site(p, s, w, order)
        return
    node, departure = p.rides[ride].destination, p.rides[ride].departure
    first, last = shifted(p, node, -between(w, 0, 2)), shifted(p, node, between(w, 0, 2))
    if kind == Ruin.TWO_RETAILERS:
        replan_site(p, s, w, order)
        replan_site(p, s, w, p.orders[fellow_order(p, s, w, ride)])
    elif kind == Ruin.CLOSE:
        parcels = s.loads[departure].parcels
        whole = chance(w) * parcels < USUAL_SIZE
        ruin_departure(p, s, w, departure, parcels if whole else between(w, 2, min(parcels, 30)))
        ruin_arrivals(p, s, w, first, last, between(w, 0, 8))
        if whole and chance(w) < 0.5:
            w.memos[departure].favoured, w.memos[departure].discount = w.move, NEVER
        if chance(w) < 0.5:
            open_departure(p, s, w, between(w, first, last))
    elif kind == Ruin.OPEN:
        open_departure(p, s, w, between(w, first, last))
        size = between(w, 4, USUAL_SIZE // 2)
        ruin_arrivals(p, s, w, first, last, size if chance(w) < 0.9 else size / (chance(w) + 0.01))
    elif kind == Ruin.ARRIVALS:
        ruin_order(s, w, seed)
        ruin_arrivals(p, s, w, first, last, between(w, 2, 14))
    elif kind == Ruin.PRODUCT:
        ruin_order(s, w, seed)
        ruin_product(p, s, w, order, between(w, 1, 10))
    else:
        ruin_chain(p, s, w, seed, between(w, 1, 12))
