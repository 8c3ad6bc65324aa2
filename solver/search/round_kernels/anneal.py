"""Ruin and recreate, accepted by simulated annealing, and the other entries that Python calls."""

import numpy as np

from solver.search.jit import inlined, inner, kernel
from solver.search.kernels.dice import between, chance
from solver.search.round_kernels.ledger import (
    LOADED,
    UNLOADED,
    begin,
    finish,
    refresh,
    source_of,
)
from solver.search.round_kernels.pricing import shortage
from solver.search.round_kernels.problem import NEVER, NONE, Problem
from solver.search.round_kernels.ruin import Ruin, refit, ruin
from solver.search.round_kernels.scratch import Delivery, Scratch
from solver.search.round_kernels.serving import serve
from solver.search.round_kernels.solution import Solution
from solver.search.structs import Table

BLINKS = 0.01
WIDE = 0.05  # the share of moves that try every way and every day
MANY_WAYS = 20  # for each site: with more, such moves are rarer in proportion
MOST_SORTED = 200  # more retailers than this keep the order that they were taken out in
REFUSED, GRANTED, UNASKED = 0, 1, 2  # the answer to a move that changes what the bases must supply


@inner
def sort_waiting(p: Problem, s: Solution, w: Scratch) -> None:
    """At random, the largest first, the farthest, the nearest, or by opening hours."""
    rule = chance(w)
    for at in range(w.waiters if w.waiters <= MOST_SORTED else 0):
        index = w.waiting[at].site
        site, key = p.sites[index], chance(w)
        if rule < 0.33:
            key *= 1e-6
            for number in range(site.first_bundle, site.end_bundle):
                if s.progress[number].waiting == w.number:
                    bundle = p.bundles[number]
                    size = max(bundle.volume * p.per_volume, bundle.weight * p.per_weight)
                    key -= size * s.progress[number].urgency
        elif rule < 0.58:
            key = -site.remoteness if rule < 0.5 else site.remoteness
        elif rule < 0.66:
            key += min(p.hours[index].closes, 1e4) - p.hours[index].opens
        position = at
        while position and w.waiting[position - 1].key > key:
            w.waiting[position] = w.waiting[position - 1]
            position -= 1
        w.waiting[position].key, w.waiting[position].site = key, index


@inner
def recreate(p: Problem, s: Solution, w: Scratch, shrink: bool) -> bool:
    """Serve the waiting retailers in turn. False as soon as the move cannot end within its allowance."""
    for at in range(w.touches):
        refresh(p, s, w, w.touched[at])
        if shrink:
            refit(p, s, w, w.touched[at])
    for at in range(w.waiters):
        if not serve(p, s, w, w.waiting[at].site, shrink) or (shrink and w.change > w.allowance):
            return False
    for at in range(w.touches):
        refit(p, s, w, w.touched[at])
    return bool(w.change <= w.allowance)


@inlined
def choose_seed(p: Problem, s: Solution, w: Scratch) -> int:
    """Often a bundle that must be served and is not, or one on a trip that breaks a limit; else any in focus."""
    if s.short and chance(w) < 0.3:
        start = between(w, 0, len(p.bundles) - 1)
        for step in range(len(p.bundles)):
            index = (start + step) % len(p.bundles)
            progress = s.progress[index]
            if progress.served < p.bundles[index].units and not p.bundles[index].optional:
                s.cost -= shortage(p, s, index)
                progress.urgency = min(progress.urgency + 0.02, 100.0)
                s.cost += shortage(p, s, index)
                return index
    if s.overloaded + s.overdue and chance(w) < 0.1:
        start = between(w, 0, s.trips_made - 1)
        for step in range(s.trips_made):
            index = (start + step) % s.trips_made
            if s.trips[index].overload + s.trips[index].overtime > 0:
                stop = s.stops[2 * index].next
                for _ in range(between(w, 0, s.trips[index].stops - 1)):
                    stop = s.stops[stop].next
                return int(s.drops[s.calls[stop].drops].bundle)
    return int(w.focus[between(w, 0, w.focused - 1)])


@inner
def list_changes(p: Problem, s: Solution, w: Scratch) -> None:
    """List what this move changes in the goods that are taken from each base."""
    w.changes = 0
    for at in range(w.logged):
        step = w.log[at]
        if step.action not in (LOADED, UNLOADED):
            continue
        bundle, progress, source = p.bundles[step.bundle], s.progress[step.bundle], source_of(p, s, step.trip)
        in_one = progress.served >= bundle.units and s.drops[progress.drops].sibling == NONE
        if in_one and progress.drawn == source_of(p, s, s.calls[s.drops[progress.drops].stop].trip):
            continue
        base, period = divmod(source, p.stride)
        for number in range(bundle.first_line, bundle.end_line):
            line = p.lines[number]
            part = min(step.high, line.start + line.units) - max(step.low, line.start)
            if part > 0 and w.changes < len(w.changed):
                cell = (base * p.products + line.product) * (p.stride - 1) + period - 1
                w.net[cell] += -part if step.action == UNLOADED else part
                w.changed[w.changes] = cell
                w.changes += 1
    listed, w.changes = w.changes, 0
    for at in range(listed):
        cell = w.changed[at]
        if abs(w.net[cell]) > p.least / 100:
            w.changed[w.changes], w.amounts[w.changes] = cell, w.net[cell]
            w.changes += 1
        w.net[cell] = 0.0


@inner
def write_out(s: Solution, deliveries: Table[Delivery]) -> int:
    count = 0
    for index in range(s.trips_made):
        trip, stop = s.trips[index], 2 * index
        price = trip.price if trip.overload + trip.overtime == 0 else NEVER
        for _ in range(trip.stops):
            stop = s.stops[stop].next
            at = s.calls[stop].drops
            while at != NONE:
                drop, row = s.drops[at], deliveries[count]
                row.bundle, row.low, row.high, row.cost = drop.bundle, drop.low, drop.high, drop.cost + price
                row.trip, row.service, row.period, row.day = index, trip.service, trip.period, s.calls[stop].day
                at, price, count = drop.next, 0.0, count + 1
    return count


@inner
def keep_if_best(p: Problem, s: Solution, w: Scratch) -> None:
    if s.short + s.overloaded + s.overdue == 0 and s.cost < w.best - 1e-10 * p.fine:
        w.best, w.kept_count = s.cost, write_out(s, w.kept)


@inner
def conclude(p: Problem, s: Solution, w: Scratch, accepted: bool) -> None:
    if accepted:
        w.ruins[w.ruin].gain += min(max(0.0, -w.change), p.fine)
    finish(p, s, w, accepted)
    if accepted:
        keep_if_best(p, s, w)


@kernel
def anneal(
    p: Problem,
    s: Solution,
    w: Scratch,
    moves: int,
    temperature: float,
    splitting: float,
    slack: float,
    answer: int,
) -> int:
    """Make some moves. Returns how many are left.

    With a `slack` of 0 or more, it returns at a move that changes what the bases must supply and that is within the
    slack of being accepted. The caller then prices the change, and calls again with its answer.
    """

    if answer != UNASKED:
        conclude(p, s, w, answer == GRANTED)
    w.blinks, wide = BLINKS, WIDE * min(1.0, MANY_WAYS * len(p.sites) / max(1, len(p.ways)))
    for made in range(moves):
        w.overloads += s.overloaded
        w.delays += s.overdue
        begin(w)
        work, seed = w.work, choose_seed(p, s, w)
        allowance = -temperature * np.log(1 - chance(w)) + 1e-12 * p.fine
        w.allowance = allowance + (slack * chance(w) ** 3 if slack > 0 else 0.0)
        w.wide, w.splits, w.bold = chance(w) < wide, chance(w) < splitting, chance(w) < 0.5
        w.leniency = chance(w) ** 2 if w.splits else 1.0
        kind, draw = 0, chance(w)
        while kind < len(w.ruins) - 1 and draw >= w.ruins[kind].odds:
            draw -= w.ruins[kind].odds
            kind += 1
        w.ruin = kind
        ruin(p, s, w, seed, kind)
        sort_waiting(p, s, w)
        accepted = recreate(p, s, w, kind != Ruin.VEHICLES and chance(w) < 0.8)
        w.ruins[kind].work += w.work - work + 2 * w.logged + 5
        w.allowance = allowance
        if accepted and slack >= 0:
            list_changes(p, s, w)
            if w.changes:
                w.leeway = allowance - w.change + w.goods
                return moves - made
        conclude(p, s, w, accepted and w.change <= allowance)
    return 0
