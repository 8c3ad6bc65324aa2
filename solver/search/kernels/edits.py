"""Changes that the caller asks for, in place of random moves: other parcels, or other quantities."""

from typing import Any

from numpy.typing import NDArray

from solver.search.jit import inlined, inner, kernel
from solver.search.kernels.anneal import conclude, recreate
from solver.search.kernels.ledger import (
    begin,
    book,
    enqueue,
    keep,
    mark,
    place,
    pull_marked,
    relink,
    reopen,
    touch,
    undo,
)
from solver.search.kernels.mix import hire_best, refit
from solver.search.kernels.packing import make_fit, pack
from solver.search.kernels.paths import find_path
from solver.search.kernels.problem import DUST, NEVER, NONE, Problem
from solver.search.kernels.scratch import Scratch
from solver.search.kernels.solution import Parcel, Solution
from solver.search.structs import Long, Struct, Table


class Edit(Struct, frozen=True):
    dropped: Table[int]  # parcels of the solution
    parcels: Table[Parcel]  # to be laid in their place
    rides: Table[int]  # [parcel, position on its path]
    trips: Table[float]  # [offer], or empty
    repacked: Table[int]  # departures that were taken on trust
    queue: Table[Long]  # the orders to serve after that


@inner
def settle(p: Problem, s: Solution, w: Scratch) -> None:
    """End a move that must be kept. Goods that cannot be packed are taken off, and their orders left open."""
    at = 0
    while True:
        relink(p, s, w, True)
        keep(s, w)
        while at < w.touched_count and make_fit(p, s, w, w.touched[at], NEVER):
            at += 1
        if at == w.touched_count:
            return
        mark(s, w, s.loads[w.touched[at]].head // p.longest_path)
        pull_marked(p, s, w)
        at = 0


@inlined
def lay(p: Problem, s: Solution, w: Scratch, edit: Edit) -> None:
    """Book the given trips and parcels as far as the limits allow."""
    for index in range(len(p.departures) if len(edit.trips) else 0):
        departure, wanted, hired = p.departures[index], False, 0.0
        for at in range(departure.first_offer, departure.end_offer):
            offer, trips = p.offers[at], s.trips[at]
            left = s.fleet[offer.fleet].left - (hired if departure.one_fleet else 0.0)
            w.choices[at].best = max(trips, min(edit.trips[at], offer.most, trips + left))
            hired += w.choices[at].best - trips
            wanted |= w.choices[at].best > trips
        if wanted:
            touch(s, w, index)
            hire_best(p, s, w, index)
    for at in range(len(edit.parcels)):
        given = edit.parcels[at]
        quantity = min(given.quantity, s.demands[given.order].open)
        if s.free != NONE and quantity > DUST:
            parcel = s.parcels[s.free]
            parcel.order, parcel.source, parcel.length = given.order, given.source, given.length
            parcel.quantity = quantity
            for hop in range(given.length):
                s.hops[s.free * p.longest_path + hop].ride = edit.rides[at * p.longest_path + hop]
            place(p, s, w)


@kernel
def rebuild(p: Problem, s: Solution, w: Scratch, edit: Edit) -> None:
    """Drop some parcels, lay others, give back the trips that are not needed, and serve the orders in the queue."""
    begin(w)
    for at in range(len(edit.dropped)):
        mark(s, w, edit.dropped[at])
    pull_marked(p, s, w)
    relink(p, s, w, True)
    keep(s, w)
    lay(p, s, w, edit)
    for at in range(len(edit.repacked)):
        touch(s, w, edit.repacked[at])
    for at in range(w.touched_count):
        refit(p, s, w, w.touched[at])
    for at in range(w.waiting_count):
        w.turns[w.waiting[at]].move = NONE
    w.waiting_count = 0
    for at in range(len(edit.queue)):
        enqueue(w, edit.queue[at])
    w.eager, w.splits, w.sticky = True, True, False
    recreate(p, s, w, NEVER, False)
    settle(p, s, w)


@inner
def change_quantity(p: Problem, s: Solution, index: int, change: float) -> None:
    demand = s.demands[index]
    quantity = demand.quantity + change if abs(demand.quantity + change) > DUST else 0.0
    reopen(p, s, index, quantity - demand.quantity, 0.0)
    demand.quantity = quantity


@inner
def trim(p: Problem, s: Solution, w: Scratch, index: int) -> None:
    """Pull an order's newest parcels until it gets no more than it needs, and put a part of the last one back."""
    demand, at = s.demands[index], s.demands[index].head
    while demand.open < -DUST and at != NONE:
        old = s.parcels[at]
        mark(s, w, at)
        book(p, s, w, at, -1.0)
        if demand.open > DUST and s.free != NONE:
            new = s.parcels[s.free]
            new.order, new.source, new.length, new.quantity = index, old.source, old.length, demand.open
            for hop in range(old.length):
                s.hops[s.free * p.longest_path + hop].ride = s.hops[at * p.longest_path + hop].ride
            place(p, s, w)
        at = old.next


@inner
def top_up(p: Problem, s: Solution, w: Scratch, index: int) -> None:
    """Serve what an order lacks. Goods that take the path of one of its parcels join that parcel."""
    order, demand = p.orders[index], s.demands[index]
    worth = order.unmet - DUST if order.optional else NEVER
    while demand.open > DUST and s.free != NONE and find_path(p, s, w, index, demand.open, worth):
        new, at = s.parcels[s.free], demand.head
        while at != NONE:
            old = s.parcels[at]
            same = not old.gone and old.source == new.source and old.length == new.length
            for hop in range(old.length if same else 0):
                same &= s.hops[at * p.longest_path + hop].ride == s.hops[s.free * p.longest_path + hop].ride
            if same:
                mark(s, w, at)
                book(p, s, w, at, -1.0)
                new.quantity += old.quantity
            at = old.next
        if not place(p, s, w):
            enqueue(w, index)
            return


@kernel
def resize(
    p: Problem,
    s: Solution,
    w: Scratch,
    positions: NDArray[Any],
    orders: NDArray[Any],
    changes: NDArray[Any],
    allowance: float,
    shortfall: NDArray[Any],
) -> float:
    """Add to the quantities of the orders at `positions[orders]`. The change in cost, or NEVER if all was undone."""
    begin(w)
    w.eager, w.splits, w.sticky = True, True, False
    before = s.cost
    for at in range(len(orders)):
        change_quantity(p, s, positions[orders[at]], changes[at])
    for at in range(len(orders)):
        trim(p, s, w, positions[orders[at]])
    for at in range(w.touched_count):
        refit(p, s, w, w.touched[at])
    for at in range(len(orders)):
        top_up(p, s, w, positions[orders[at]])
    recreate(p, s, w, NEVER, False)
    if allowance >= NEVER:
        settle(p, s, w)
    for at in range(len(orders)):
        lacking = s.demands[positions[orders[at]]].open
        shortfall[at] = lacking if lacking > DUST else 0.0
    ceiling = before + allowance + 1e-12 * abs(before)
    if allowance >= NEVER or (s.cost <= ceiling and conclude(p, s, w, ceiling, 0.0)):
        return s.cost - before
    undo(p, s, w)
    for at in range(len(orders)):
        change_quantity(p, s, positions[orders[at]], -changes[at])
    s.cost = before
    return NEVER


@kernel
def pack_all(p: Problem, s: Solution, w: Scratch) -> bool:
    """Pack every departure, counting also the rows that `packed` is too short for. False if goods found no room."""
    w.packed_count = 0
    for index in range(len(p.departures)):  # noqa: SIM110 (Numba compiles no generator expressions)
        if s.loads[index].parcels and pack(p, s, w, index, False) > 0:
            return False
    return True
