"""Ruin and recreate, accepted by simulated annealing, and the other entries that Python calls."""

import numpy as np

from solver.search.jit import inlined, inner, kernel
from solver.search.kernels.dice import between, chance
from solver.search.kernels.ledger import (
    begin,
    enqueue,
    keep,
    mark,
    place,
    pull_marked,
    relink,
    shortage_cost,
    touch,
    undo,
)
from solver.search.kernels.mix import hire_best, refit
from solver.search.kernels.packing import make_fit, pack
from solver.search.kernels.paths import find_path
from solver.search.kernels.ruin import ruin
from solver.search.kernels.state import DUST, NEVER, NONE, Array, Record, State

SPLITTING = 0.25  # the share of moves that split orders to fill vehicles
PARTING = 0.02  # how often a random part of an order is served first
MOST_SORTED = 300  # more orders than this are shuffled instead


@inlined
def hope(s: State, order: Record) -> float:
    """The most by which serving the rest of an order can lower the cost."""
    product = s.products[order.product]
    cheapest = min(order.floor, product.cheapest_lot if product.spare > DUST else NEVER)
    return float(max(0.0, shortage_cost(s.run[0], order) - order.open * cheapest))


@inner
def sort_waiting(s: State) -> None:
    """The largest first, the earliest, the latest, or at random; but mostly those before all that have been stuck."""
    run = s.run[0]
    rule, urgent_first = chance(run), chance(run) < 0.7
    for at in range(run.waiting):
        index = s.lists[at].waiting
        order = s.orders[index]
        order.key = chance(run)
        if rule < 0.4:
            order.key = -order.open * (1 + order.key)
        elif rule < 0.7:
            order.key += order.due if rule < 0.55 else -order.due
        if order.urgency > 1 and urgent_first:
            order.key -= 1e9 * order.urgency
        if run.waiting > MOST_SORTED:
            other = between(run, 0, at)
            s.lists[at].waiting, s.lists[other].waiting = s.lists[other].waiting, index
            continue
        position = at
        while position and s.orders[s.lists[position - 1].waiting].key > order.key:
            s.lists[position].waiting = s.lists[position - 1].waiting
            position -= 1
        s.lists[position].waiting = index


@inner
def recreate(s: State, ceiling: float, bold: bool) -> bool:
    """Serve the waiting orders in turn. False as soon as the cost cannot end below the ceiling.

    A bold move serves even an order that is cheaper left unmet, since later ones may share its vehicle.
    """
    run = s.run[0]
    gain = 0.0
    for at in range(run.waiting):
        order = s.orders[s.lists[at].waiting]
        order.key = hope(s, order)
        gain += order.key
    for at in range(run.waiting):
        index = s.lists[at].waiting
        order = s.orders[index]
        failures = 0
        # An order that has been stuck may be too much for the packer as a whole, and is then served bit by bit.
        only_a_part = order.urgency > 1 and run.coarse and not run.eager and chance(run) < 0.3
        while order.open > DUST and run.free != NONE and failures < 2:
            worth = order.unmet - DUST if order.optional and not (bold and order.unmet > 0) else NEVER
            amount = order.open
            if failures or only_a_part or (amount > 4 * run.least and not run.eager and chance(run) < PARTING):
                amount *= chance(run)
                amount = min(order.open, max(run.least, np.ceil(amount) if run.whole else amount))
            if not find_path(s, index, amount, worth):
                break
            if not place(s, run.free):
                failures += 1
            elif only_a_part:
                break
        gain -= order.key
        if run.cost - gain > ceiling + 1e-9 * gain and run.excess <= DUST:
            return False
    return bool(run.cost <= ceiling)


@inlined
def choose_seed(s: State) -> int:
    """Often an order that must be served and is not, which grows more urgent each time; else any in focus."""
    run = s.run[0]
    if run.short and chance(run) < 0.5:
        run.cursor += chance(run) < 0.2
        for step in range(len(s.orders)):
            index = (run.cursor + step) % len(s.orders)
            order = s.orders[index]
            if order.open > DUST and not order.optional:
                run.cost -= shortage_cost(run, order)
                order.urgency = min(order.urgency + 0.02, 100.0)
                run.cost += shortage_cost(run, order)
                run.cursor = index
                return index
    return int(s.lists[between(run, 0, run.focus - 1)].focus)


@inner
def attempt(s: State, temperature: float, kinds: Array) -> None:
    run = s.run[0]
    begin(run)
    work = run.work
    seed = choose_seed(s)
    before = run.cost
    ceiling = before - temperature * np.log(1 - chance(run)) + 1e-12 * abs(before)
    run.splits = chance(run) < SPLITTING
    kind, draw = 0, chance(run)
    while kind < len(kinds) - 1 and draw >= kinds[kind].odds:
        draw -= kinds[kind].odds
        kind += 1
    ruin(s, seed, kind)
    pull_marked(s)
    sort_waiting(s)
    accepted = recreate(s, ceiling, chance(run) < 0.3)
    if accepted:
        relink(s, True)
        for at in range(run.touched):
            accepted = accepted and make_fit(s, s.departures[s.lists[at].touched], ceiling)
        if not accepted:
            relink(s, False)
    kinds[kind].work += run.work - work + 2 * run.removed + 5
    if accepted:
        keep(run, s.parcels, s.lists)
        kinds[kind].gain += min(max(0.0, before - run.cost), run.fine)
    else:
        undo(s)
        run.cost = before


@inner
def settle(s: State) -> None:
    """End a move that must be kept. Goods that cannot be packed are taken off, and their orders left open."""
    run = s.run[0]
    relink(s, True)
    keep(run, s.parcels, s.lists)
    at = 0
    while at < run.touched:
        departure = s.departures[s.lists[at].touched]
        at += 1
        if not make_fit(s, departure, NEVER):
            run.added = run.removed = at = 0
            mark(run, s.parcels, s.lists, departure.head // run.longest_path)
            pull_marked(s)
            relink(s, True)
            keep(run, s.parcels, s.lists)


@inner
def lay(s: State, parcels: Array, rides: Array, trips: Array) -> None:
    """Book the given trips and parcels as far as the limits allow, and give back the trips that are not needed."""
    run = s.run[0]
    for index in range(len(s.departures) if len(trips) else 0):
        departure = s.departures[index]
        wanted = False
        for at in range(departure.first_offer, departure.end_offer):
            offer = s.offers[at]
            offer.best = max(offer.trips, min(trips[at], offer.most, offer.trips + s.fleet[offer.fleet].left))
            wanted |= offer.best > offer.trips
        if wanted:
            touch(run, s.lists, departure, index)
            hire_best(run, s.offers, s.fleet, departure)
    for at in range(len(parcels)):
        given = parcels[at]
        quantity = min(given.quantity, s.orders[given.order].open)
        if run.free != NONE and quantity > DUST:
            parcel = s.parcels[run.free]
            parcel.order, parcel.source, parcel.length = given.order, given.source, given.length
            parcel.quantity = quantity
            for hop in range(given.length):
                s.hops[run.free * run.longest_path + hop].ride = rides[at, hop]
            place(s, run.free)


@kernel
def anneal(s: State, moves: int, temperature: float, kinds: Array) -> None:
    s.run[0].eager = False
    for _ in range(moves):
        attempt(s, temperature, kinds)


@kernel
def rebuild(s: State, dropped: Array, parcels: Array, rides: Array, trips: Array, queue: Array) -> None:
    """Drop some parcels, lay the given ones, and serve what is left of the orders in the queue."""
    run = s.run[0]
    begin(run)
    for index in dropped:
        mark(run, s.parcels, s.lists, index)
    pull_marked(s)
    relink(s, True)
    keep(run, s.parcels, s.lists)
    run.removed = 0
    lay(s, parcels, rides, trips)
    for at in range(run.touched):
        refit(run, s.offers, s.fleet, s.departures[s.lists[at].touched])
    for at in range(run.waiting):
        s.orders[s.lists[at].waiting].waiting = NONE
    run.waiting = 0
    for index in queue:
        enqueue(run, s.orders, s.lists, index)
    run.eager, run.splits, run.sticky = True, True, False
    recreate(s, NEVER, False)
    settle(s)


@kernel
def list_loads(s: State) -> int:
    """Pack every departure. Returns the rows that `loaded` needs, or NONE if some goods found no room."""
    run = s.run[0]
    run.loaded = 0
    for index in range(len(s.departures)):
        if s.departures[index].parcels and pack(s, s.departures[index]) > 0:
            return NONE
    return int(run.loaded)
