"""Ruin and recreate, accepted by simulated annealing."""

import numpy as np

from solver.search.jit import inlined, inner, kernel
from solver.search.kernels.dice import between, chance
from solver.search.kernels.ledger import begin, keep, place, pull_marked, relink, shortage_cost, undo
from solver.search.kernels.packing import make_fit
from solver.search.kernels.paths import find_path
from solver.search.kernels.problem import DUST, NEVER, NONE, Problem
from solver.search.kernels.ruin import ruin
from solver.search.kernels.scratch import Scratch
from solver.search.kernels.solution import Solution

SPLITTING = 0.25  # the share of moves that split orders to fill vehicles
PARTING = 0.02  # how often a random part of an order is served first
MOST_SORTED = 300  # more orders than this are shuffled instead


@inlined
def most_saving(p: Problem, s: Solution, w: Scratch, index: int) -> float:
    """The most by which serving the rest of an order can lower the cost."""
    product = p.orders[index].product
    cheapest = min(w.turns[index].least_price, p.products[product].cheapest_lot if s.spare[product] > DUST else NEVER)
    return max(0.0, shortage_cost(p, s, index) - s.demands[index].open * cheapest)


@inner
def sort_waiting(p: Problem, s: Solution, w: Scratch) -> None:
    """The largest first, the earliest, the latest, or at random; but mostly those before all that have been stuck."""
    rule, urgent_first = chance(w), chance(w) < 0.7
    for at in range(w.waiting_count):
        index = w.waiting[at]
        demand, key = s.demands[index], chance(w)
        if rule < 0.4:
            key = -demand.open * (1 + key)
        elif rule < 0.7:
            key += p.orders[index].due if rule < 0.55 else -p.orders[index].due
        if demand.urgency > 1 and urgent_first:
            key -= 1e9 * demand.urgency
        w.turns[index].key = key
        if w.waiting_count > MOST_SORTED:
            other = between(w, 0, at)
            w.waiting[at], w.waiting[other] = w.waiting[other], index
            continue
        position = at
        while position and w.turns[w.waiting[position - 1]].key > key:
            w.waiting[position] = w.waiting[position - 1]
            position -= 1
        w.waiting[position] = index


@inner
def recreate(p: Problem, s: Solution, w: Scratch, ceiling: float, bold: bool) -> bool:
    """Serve the waiting orders in turn. False as soon as the cost cannot end below the ceiling.

    A bold move serves even an order that is cheaper left unmet, since later ones may share its vehicle.
    """
    gain = 0.0
    for at in range(w.waiting_count):
        w.turns[w.waiting[at]].key = most_saving(p, s, w, w.waiting[at])
        gain += w.turns[w.waiting[at]].key
    for at in range(w.waiting_count):
        index = w.waiting[at]
        order, demand = p.orders[index], s.demands[index]
        failures = 0
        # An order that has been stuck may be too much for the packer as a whole, and is then served bit by bit.
        only_a_part = demand.urgency > 1 and p.coarse and not w.eager and chance(w) < 0.3
        while demand.open > DUST and s.free != NONE and failures < 2:
            worth = order.unmet - DUST if order.optional and not (bold and order.unmet > 0) else NEVER
            amount = demand.open
            if failures or only_a_part or (amount > 4 * p.least and not w.eager and chance(w) < PARTING):
                amount *= chance(w)
                amount = min(demand.open, max(p.least, np.ceil(amount) if p.whole else amount))
            if not find_path(p, s, w, index, amount, worth):
                break
            if not place(p, s, w):
                failures += 1
            elif only_a_part:
                break
        gain -= w.turns[index].key
        if s.cost - gain > ceiling + 1e-9 * gain and s.excess <= DUST:
            return False
    return s.cost <= ceiling


@inner
def conclude(p: Problem, s: Solution, w: Scratch, ceiling: float, packed_from: float) -> bool:
    """Keep the move if its goods can be packed at a cost below the ceiling. Otherwise the caller must undo it.

    Departures that are less firm than `packed_from` are taken on trust.
    """
    relink(p, s, w, True)
    for at in range(w.touched_count):
        if s.loads[w.touched[at]].firmness >= packed_from and not make_fit(p, s, w, w.touched[at], ceiling):
            relink(p, s, w, False)
            return False
    keep(s, w)
    return True


@inlined
def choose_seed(p: Problem, s: Solution, w: Scratch) -> int:
    """Often an order that must be served and is not, which grows more urgent each time; else any in focus."""
    if s.short and chance(w) < 0.5:
        w.cursor += chance(w) < 0.2
        for step in range(len(p.orders)):
            index = (w.cursor + step) % len(p.orders)
            demand = s.demands[index]
            if demand.open > DUST and not p.orders[index].optional:
                s.cost -= shortage_cost(p, s, index)
                demand.urgency = min(demand.urgency + 0.02, 100.0)
                s.cost += shortage_cost(p, s, index)
                w.cursor = index
                return index
    for _ in range(50):
        index = w.focus[between(w, 0, len(w.focus) - 1)]
        if s.demands[index].quantity > 0:
            break
    return index


@inner
def attempt(p: Problem, s: Solution, w: Scratch, temperature: float, packed_from: float) -> None:
    begin(w)
    work = w.work
    seed = choose_seed(p, s, w)
    before = s.cost
    ceiling = before - temperature * np.log(1 - chance(w)) + 1e-12 * abs(before)
    w.splits = chance(w) < SPLITTING
    kind, draw = 0, chance(w)
    while kind < len(w.kinds) - 1 and draw >= w.kinds[kind].odds:
        draw -= w.kinds[kind].odds
        kind += 1
    ruin(p, s, w, seed, kind)
    pull_marked(p, s, w)
    sort_waiting(p, s, w)
    cheap = recreate(p, s, w, ceiling, chance(w) < 0.3)
    w.kinds[kind].work += w.work - work + 2 * w.removed_count + 5
    if cheap and conclude(p, s, w, ceiling, packed_from):
        w.kinds[kind].gain += min(max(0.0, before - s.cost), p.fine)
    else:
        undo(p, s, w)
        s.cost = before


@kernel
def anneal(p: Problem, s: Solution, w: Scratch, moves: int, temperature: float, packed_from: float) -> None:
    w.eager = False
    for _ in range(moves):
        attempt(p, s, w, temperature, packed_from)
