"""Which parcels a move pulls out, and which departures it favours or shuns when it puts their orders back."""

from enum import IntEnum

from solver.search.jit import inlined, inner
from solver.search.kernels.dice import between, chance
from solver.search.kernels.ledger import enqueue, mark
from solver.search.kernels.state import DUST, NEVER, NONE, Record, State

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
def shifted(s: State, node: int, periods: int) -> int:
    """The same site some periods later, within the horizon."""
    period = s.nodes[node].period
    return int(node - period + min(max(period + periods, 1), s.run[0].periods))


@inner
def ruin_order(s: State, index: int) -> None:
    run = s.run[0]
    enqueue(run, s.orders, s.lists, index)
    parcel = s.orders[index].head
    while parcel != NONE:
        mark(run, s.parcels, s.lists, parcel)
        parcel = s.parcels[parcel].next


@inner
def ruin_site(s: State, first: int, last: int) -> None:
    """The orders due at a run of one site's nodes."""
    start, end = s.nodes[first].first_order, s.nodes[last + 1].first_order
    share = 1.0 if chance(s.run[0]) * (end - start) < USUAL_SIZE else USUAL_SIZE / 2 / (end - start)
    for index in range(start, end):
        if share == 1 or chance(s.run[0]) < share:
            ruin_order(s, index)


@inner
def ruin_departure(s: State, departure: Record, wanted: float) -> None:
    """About so many of a departure's parcels."""
    run, hop = s.run[0], departure.head
    share = wanted / max(1, departure.parcels)
    while hop != NONE:
        if share >= 1 or chance(run) < share:
            mark(run, s.parcels, s.lists, hop // run.longest_path)
        hop = s.hops[hop].next


@inner
def ruin_arrivals(s: State, first: int, last: int, wanted: float) -> None:
    """About so many of the parcels that reach a run of one site's nodes, spread over their departures."""
    rides = range(s.nodes[first].first_ride, s.nodes[last + 1].first_ride)
    busy = 0
    for index in rides:
        busy += s.departures[s.rides[index].departure].parcels > 0
    for index in rides:
        departure = s.departures[s.rides[index].departure]
        if departure.parcels:
            ruin_departure(s, departure, wanted / busy)


@inner
def ruin_product(s: State, order: Record, count: int) -> None:
    """Orders that compete for the same supply: those of one product, due at about the same time."""
    run = s.run[0]
    span = between(run, count, count + 2 * (len(s.nodes) - run.first_retailer) // run.stride)
    for _ in range(count):
        rank = between(run, max(0, order.rank - span), min(len(s.orders) - 1, order.rank + span))
        ruin_order(s, s.lists[rank].by_product)


@inner
def rival_at(s: State, source: int, product: int) -> int:
    """An unmarked parcel of a product that leaves a node, each as likely as the others."""
    run, chosen, seen = s.run[0], NONE, 0
    for position in range(s.nodes[source].first_exit, s.nodes[source + 1].first_exit):
        hop = s.departures[s.rides[s.lists[position].by_origin].departure].head
        while hop != NONE:
            index = hop // run.longest_path
            parcel = s.parcels[index]
            if parcel.source == source and not parcel.gone and s.orders[parcel.order].product == product:
                seen += 1
                chosen = index if chance(run) * seen < 1 else chosen
            hop = s.hops[hop].next
    return chosen


@inner
def ruin_chain(s: State, seed: int, length: int) -> None:
    """Orders linked by the sources that they share, so that they can trade places there."""
    run = s.run[0]
    ruin_order(s, seed)
    if chance(run) < 0.6:
        # Start a second chain at a source which the order does not use yet.
        ride = favour_ride_to(s, s.orders[seed].node)
        rival = NONE if ride == NONE else rival_at(s, s.rides[ride].origin, s.orders[seed].product)
        if rival != NONE:
            ruin_order(s, s.parcels[rival].order)
    for _ in range(length if run.removed else 0):
        latest = between(run, max(0, run.removed - 3) if chance(run) < 0.5 else 0, run.removed - 1)
        rival = rival_at(s, s.parcels[s.lists[latest].removed].source, s.orders[seed].product)
        if rival != NONE:
            ruin_order(s, s.parcels[rival].order)


@inner
def favour_ride_to(s: State, node: int) -> int:
    """Price a departure to a node at nearly nothing, since no single order would pay for opening it."""
    run = s.run[0]
    first, last = s.nodes[node].first_ride, s.nodes[node + 1].first_ride - 1
    chosen, best = NONE, NEVER
    for _ in range(between(run, 1, 3 + (last - first) // 3) if first <= last else 0):
        index = between(run, first, last)
        departure = s.departures[s.rides[index].departure]
        offer = s.offers[departure.first_offer]
        rate = min(offer.price, offer.later_price) / max(1, departure.end_stop - departure.first_stop)
        if rate < best:
            chosen, best = index, rate
    if chosen != NONE:
        departure = s.departures[s.rides[chosen].departure]
        departure.favoured, departure.discount = run.move, NEARLY_FREE
    return chosen


@inlined
def some_ride(s: State, order: Record, upstream: bool) -> int:
    """A ride that the order takes; if `upstream`, one before the last where there is one."""
    run = s.run[0]
    if order.head == NONE:
        return NONE
    index = order.head
    while s.parcels[index].next != NONE and chance(run) < 0.6:
        index = s.parcels[index].next
    length = s.parcels[index].length
    if length == 0:
        return NONE
    return int(s.hops[index * run.longest_path + between(run, 0, max(0, length - 1 - upstream))].ride)


@inner
def fellow_order(s: State, ride: int) -> int:
    """An order with a parcel on the ride's departure."""
    departure = s.departures[s.rides[ride].departure]
    hop = departure.head
    for _ in range(between(s.run[0], 0, min(departure.parcels, 200) - 1)):
        hop = s.hops[hop].next
    return int(s.parcels[hop // s.run[0].longest_path].order)


@inner
def replan_site(s: State, order: Record) -> None:
    """A retailer's orders over a few periods, with up to two favoured deliveries."""
    run = s.run[0]
    width = order.latest - order.earliest
    span = between(run, 0, min(width, 6) + 1)
    first = shifted(s, order.node, -between(run, 0, span))
    last = max(shifted(s, first, span), order.node)
    ruin_site(s, first, last)
    for _ in range(between(run, 0, 2)):
        open_departure(s, between(run, first, last))


@inner
def open_departure(s: State, node: int) -> None:
    """Favour a departure to a node, and if it is a tour, free the orders that could join it at each stop."""
    index = favour_ride_to(s, node)
    if index == NONE:
        return
    ride = s.rides[index]
    departure = s.departures[ride.departure]
    for position in range(departure.first_stop, departure.end_stop):
        stop = s.lists[position].stop
        if stop != ride.destination or departure.end_stop - departure.first_stop > 1:
            order = s.orders[min(s.nodes[stop].first_order, len(s.orders) - 1)]
            late, early = min(order.latest - order.due, 3), min(order.due - order.earliest, 3)
            first = shifted(s, stop, -between(s.run[0], late // 2, late + 1))
            ruin_site(s, first, shifted(s, stop, between(s.run[0], early // 2, early + 1)))


@inner
def ruin_obstacles(s: State, seed: int) -> None:
    """Whatever may stand in the way of an order: rivals for the supply, the dock, the warehouse or the fleet."""
    run, order = s.run[0], s.orders[seed]
    ruin_order(s, seed)
    ruin_product(s, order, between(run, 0, 8))
    node = order.node
    for _ in range(between(run, 0, 3)):
        first, last = shifted(s, node, -between(run, 0, 2)), shifted(s, node, between(run, 0, 1))
        ruin_arrivals(s, first, last, between(run, 1, 12))
        if s.nodes[first].first_ride < s.nodes[last + 1].first_ride:
            node = s.rides[between(run, s.nodes[first].first_ride, s.nodes[last + 1].first_ride - 1)].origin
    for _ in range(between(run, 0, 4)):
        rival = s.orders[between(run, 0, len(s.orders) - 1)]
        ride = some_ride(s, rival, False)
        if ride != NONE and abs(rival.due - order.due) <= 2:
            ruin_departure(s, s.departures[s.rides[ride].departure], USUAL_SIZE / 2)


@inner
def ruin(s: State, seed: int, kind: int) -> None:
    """Mark the parcels of one move around an order."""
    run, order = s.run[0], s.orders[seed]
    run.sticky = kind in (Ruin.ARRIVALS, Ruin.PRODUCT) and chance(run) < 0.3
    if order.open > DUST and not order.optional and chance(run) < 0.7:
        ruin_obstacles(s, seed)
        return
    ride = some_ride(s, order, chance(run) < UPSTREAM)
    if kind == Ruin.RETAILER or ride == NONE:
        replan_site(s, order)
        return
    node, departure = s.rides[ride].destination, s.departures[s.rides[ride].departure]
    first, last = shifted(s, node, -between(run, 0, 2)), shifted(s, node, between(run, 0, 2))
    if kind == Ruin.TWO_RETAILERS:
        replan_site(s, order)
        replan_site(s, s.orders[fellow_order(s, ride)])
    elif kind == Ruin.CLOSE:
        whole = chance(run) * departure.parcels < USUAL_SIZE
        ruin_departure(s, departure, departure.parcels if whole else between(run, 2, min(departure.parcels, 30)))
        ruin_arrivals(s, first, last, between(run, 0, 8))
        if whole and chance(run) < 0.5:
            departure.favoured, departure.discount = run.move, NEVER
        if chance(run) < 0.5:
            open_departure(s, between(run, first, last))
    elif kind == Ruin.OPEN:
        open_departure(s, between(run, first, last))
        size = between(run, 4, USUAL_SIZE // 2)
        ruin_arrivals(s, first, last, size if chance(run) < 0.9 else size / (chance(run) + 0.01))
    elif kind == Ruin.ARRIVALS:
        ruin_order(s, seed)
        ruin_arrivals(s, first, last, between(run, 2, 14))
    elif kind == Ruin.PRODUCT:
        ruin_order(s, seed)
        ruin_product(s, order, between(run, 1, 10))
    else:
        ruin_chain(s, seed, between(run, 1, 12))
