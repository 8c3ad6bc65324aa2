"""Changes that the caller asks for, in place of random moves."""

import numpy as np

from solver.search.jit import inner, kernel
from solver.search.round_kernels.anneal import keep_if_best, recreate, write_out
from solver.search.round_kernels.ledger import begin, finish, measure_drop, take_out, unload
from solver.search.round_kernels.pricing import is_vacant, may_ride, shortage
from solver.search.round_kernels.problem import CARRIER, NEVER, NONE, Problem
from solver.search.round_kernels.scratch import Scratch
from solver.search.round_kernels.serving import CHOICES, deliver, set_days
from solver.search.round_kernels.solution import Solution


@inner
def lay(p: Problem, s: Solution, w: Scratch, given: np.ndarray, at: int, end: int) -> None:
    """Send one trip with its drops, as far as the hard limits allow."""
    choice, item, service = w.choices[CHOICES - 1], w.items[0], p.services[given[at].service]
    choice.trip, choice.service, choice.period = NONE, given[at].service, given[at].period
    choice.first, choice.end, choice.stop, choice.way, last = 0, 1, NONE, len(p.ways), NONE
    for number in range(at, end if is_vacant(p, s, choice.service, choice.period) else 0):
        row = given[number]
        bundle, progress = p.bundles[row.bundle], s.progress[row.bundle]
        if bundle.site != last and choice.stop != NONE:
            choice.after, choice.stop = choice.stop, NONE
        item.bundle, choice.day, last = row.bundle, row.day, bundle.site
        set_days(p, s, w, item)
        stops = s.trips[choice.trip].stops if choice.trip != NONE else 0
        may_call = s.days[bundle.site * p.stride + row.day].calls > 0 and stops < service.max_stops
        in_time = item.first_day <= row.day <= item.last_day
        if (
            progress.waiting == w.number
            and in_time
            and may_ride(p, bundle, service)
            and (choice.stop != NONE or may_call)
        ):
            progress.served, choice.high = row.low, row.high
            deliver(p, s, w, choice, p.families[service.family].kind == CARRIER, True)


@inner
def line_up(p: Problem, s: Solution, w: Scratch, index: int) -> None:
    """Sort a bundle's drops, which were laid in any order, and unload those beyond a gap in its units."""
    progress = s.progress[index]
    rest, progress.drops = progress.drops, NONE
    while rest != NONE:
        number, drop = rest, s.drops[rest]
        rest, above = drop.sibling, progress.drops
        if above == NONE or s.drops[above].low < drop.low:
            drop.sibling, progress.drops = above, number
            continue
        while s.drops[above].sibling != NONE and s.drops[s.drops[above].sibling].low > drop.low:
            above = s.drops[above].sibling
        drop.sibling, s.drops[above].sibling = s.drops[above].sibling, number
    at = progress.drops
    while at != NONE:
        low, at = s.drops[at].low, s.drops[at].sibling
        while progress.drops != at and low != (0.0 if at == NONE else s.drops[at].high):
            unload(p, s, w, index)
            w.logged = 0
    progress.served = 0.0 if progress.drops == NONE else s.drops[progress.drops].high


@kernel
def rebuild(p: Problem, s: Solution, w: Scratch, bundles: np.ndarray, given: np.ndarray, optional: bool) -> None:
    """Take out some bundles, send the given trips with them, and serve the rest greedily, in the order given.

    What may go unmet is served only with `optional`. The caller must then `recount`.
    """
    begin(w)
    w.allowance, w.leniency, w.blinks, w.wide, w.splits = NEVER, 1.0, 0.0, True, False
    for index in bundles:
        take_out(p, s, w, index)
        w.logged = 0
    at = 0
    for end in range(1, len(given) + 1):
        if end == len(given) or given[end].trip != given[at].trip:
            lay(p, s, w, given, at, end)
            at, w.logged = end, 0
    for index in bundles:
        line_up(p, s, w, index)
        if p.bundles[index].optional and not optional:
            s.progress[index].waiting = NONE
    w.wide = False
    recreate(p, s, w, False)
    finish(p, s, w, True)


@kernel
def recount(p: Problem, s: Solution, w: Scratch, write: bool) -> int:
    """Add up the cost afresh, after fines have changed. If asked, writes out the deliveries and counts them."""

    cost = 0.0
    for index in range(s.trips_made):
        trip = s.trips[index]
        trip.cost = trip.price + s.load_fine * trip.overload + s.time_fine * trip.overtime
        cost += trip.cost
    for index in range(len(p.bundles)):
        cost += shortage(p, s, index)
        drop = s.progress[index].drops
        while drop != NONE:
            cost += s.drops[drop].cost
            drop = s.drops[drop].sibling
    s.cost = cost
    keep_if_best(p, s, w)
    return write_out(s, w.written) if write else 0


@kernel
def remeasure(p: Problem, s: Solution) -> None:
    for index in range(len(p.bundles)):
        drop = s.progress[index].drops
        while drop != NONE:
            measure_drop(p, s, drop)
            drop = s.drops[drop].sibling
