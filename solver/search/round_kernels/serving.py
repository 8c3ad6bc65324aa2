"""Serving all that waits for one retailer: which goods travel together, and on which days."""

import numpy as np

from solver.scenario.tolerances import ROUNDING
from solver.search.jit import inlined, inner
from solver.search.round_kernels.insertion import find_trip, in_stock
from solver.search.round_kernels.ledger import load, open_trip, refresh, switch
from solver.search.round_kernels.pricing import is_vacant, shortage
from solver.search.round_kernels.problem import NEVER, NONE, Line, Problem
from solver.search.round_kernels.scratch import Choice, Item, Scratch
from solver.search.round_kernels.solution import Solution

MOST_DUES = 8  # the due periods whose days are chosen together
MOST_DAYS = 48  # that they can be spread over
BEYOND = 2  # the days outside a soft window that are usually tried
CHOICES = (MOST_DUES + 1) * (MOST_DAYS + 1) + 1


@inner
def set_days(p: Problem, s: Solution, w: Scratch, item: Item) -> None:
    """The days on which a bundle may arrive. Whole orders arrive in the order that they are due, each on one day."""
    bundle, periods = p.bundles[item.bundle], p.stride - 1
    site = p.sites[bundle.site]
    beyond = 0 if bundle.outside >= NEVER else periods if w.wide else BEYOND
    item.first_day, item.last_day = max(1, bundle.earliest - beyond), min(periods, bundle.latest + beyond)
    for other in range(site.first_bundle, site.end_bundle if site.whole_orders else 0):
        if s.progress[other].drops != NONE:
            day, due = s.calls[s.drops[s.progress[other].drops].stop].day, p.bundles[other].order_due
            if due <= bundle.order_due:
                item.first_day = max(item.first_day, day)
            if due >= bundle.order_due:
                item.last_day = min(item.last_day, day)


@inner
def set_cargo(p: Problem, w: Scratch, first: int, end: int) -> tuple[int, int]:
    """Make some items the cargo. Returns the first and the last day that suit them all."""
    first_day, last_day = 1, p.stride
    w.first, w.end = first, end
    w.units = w.volume = w.weight = w.value = 0.0
    for at in range(first, end):
        item, bundle = w.items[at], p.bundles[w.items[at].bundle]
        w.units += bundle.units
        w.volume += bundle.volume
        w.weight += bundle.weight
        w.value += bundle.value
        first_day, last_day = max(first_day, item.first_day), min(last_day, item.last_day)
    return first_day, last_day


@inner
def has_room(p: Problem, s: Solution, w: Scratch, site: int, first: int, day: int) -> bool:
    """Whether the dock and the shelf take the cargo on a day, given that the items from `first` have come by then."""
    stride = p.stride
    visited = s.days[site * stride + day]
    if visited.dock < w.units * (1 - ROUNDING) or (visited.calls <= 0 and visited.stops == NONE):
        return False
    for later in range(day, stride if p.sites[site].has_shelf else 0):
        if later == day or s.days[site * stride + later].stops != NONE:
            volume = 0.0
            for at in range(first, w.end):
                bundle = p.bundles[w.items[at].bundle]
                volume += bundle.volume if bundle.order_due >= later else 0.0
            if s.days[site * stride + later].shelf < volume:
                return False
            if volume == 0:
                break
    return True


@inner
def shelf_room(p: Problem, s: Solution, index: int, day: int) -> float:
    """The volume of a bundle that the shelf takes on a day; below 0 if no delivery may come at all."""
    bundle, first = p.bundles[index], p.bundles[index].site * p.stride
    if not p.sites[bundle.site].has_shelf:
        return NEVER
    room = s.days[first + day].shelf
    if day > bundle.order_due:
        return NEVER if room >= 0 else -1.0
    for later in range(day + 1, bundle.order_due + 1):
        if s.days[first + later].stops != NONE:
            room = min(room, s.days[first + later].shelf)
    return room


@inlined
def units_within(line: Line, units: float, volume: float, weight: float, value: float) -> float:
    units = min(units, volume / line.volume) if line.volume > 0 else units
    units = min(units, weight / line.weight) if line.weight > 0 else units
    return min(units, value / line.value) if line.value > 0 else units


@inner
def reach(p: Problem, s: Solution, index: int, choice: Choice, brim: bool) -> float:
    """The unit up to which a bundle can be added to a choice. With `brim`, the vehicle's capacity counts too."""
    bundle, service = p.bundles[index], p.services[choice.service]
    shelf, volume, weight, value = shelf_room(p, s, index, choice.day), NEVER, NEVER, NEVER
    if shelf < 0:
        return 0.0
    if brim:
        volume, weight, value = service.volume, service.weight, service.value
        if choice.trip != NONE:
            trip = s.trips[choice.trip]
            volume, weight, value = volume - trip.volume, weight - trip.weight, value - trip.value
    units, high = s.days[bundle.site * p.stride + choice.day].dock, s.progress[index].served
    if bundle.stock != NONE:
        family = p.families[service.family]
        units = min(units, in_stock(p, s, bundle.stock, family.base, choice.period + family.boards))
    if (
        min(shelf, volume) >= bundle.volume
        and weight >= bundle.weight
        and value >= bundle.value
        and units >= bundle.units
    ):
        return bundle.units
    for at in range(bundle.first_line, bundle.end_line):
        line = p.lines[at]
        wanted = line.start + line.units - high
        if wanted <= 0:
            continue
        part = units_within(line, units, min(shelf, volume), weight, value)
        if part < wanted - ROUNDING / 100 * bundle.units:
            if p.whole_units:
                return high + max(0.0, np.floor(part))
            # Capacities carry an allowance for rounding, which bulk goods are not to fill.
            volume, weight = volume - ROUNDING * service.volume, weight - ROUNDING * service.weight
            return high + max(
                0.0, units_within(line, units, min(shelf, volume), weight, value - ROUNDING * service.value)
            )
        high, units, shelf = line.start + line.units, units - wanted, shelf - wanted * line.volume
        volume, weight, value = (
            volume - wanted * line.volume,
            weight - wanted * line.weight,
            value - wanted * line.value,
        )
    return bundle.units


@inner
def deliver(p: Problem, s: Solution, w: Scratch, choice: Choice, brim: bool, parts: bool) -> bool:
    """Load a choice's items as far as the limits allow: in `parts`, or each whole or not at all. False if none goes."""
    loaded = False
    service, period, day = choice.service, choice.period, choice.day
    hires = choice.trip == NONE or choice.service != s.trips[choice.trip].service
    if hires and not is_vacant(p, s, service, period):
        return False
    for at in range(choice.first, choice.end):
        index = w.items[at].bundle
        high, bundle = min(choice.high, reach(p, s, index, choice, brim)), p.bundles[index]
        if high < bundle.units and not (parts and high - s.progress[index].served >= p.least):
            continue
        if min(s.free_trip, min(s.free_stop, s.free_drop)) == NONE or w.logged + 2 * len(s.trips) > len(w.log):
            break
        if choice.trip == NONE:
            choice.trip = open_trip(p, s, w, service, period)
            choice.after = 2 * choice.trip
        elif service != s.trips[choice.trip].service:
            switch(p, s, w, choice.trip, service)
        trip = choice.trip
        choice.stop, loaded = load(p, s, w, index, high, trip, choice.stop, choice.after, day), True
        if brim:
            refresh(p, s, w, trip)
    if loaded and not brim:
        refresh(p, s, w, choice.trip)
    if loaded:
        w.opens, w.chosen[choice.way] = False, w.servings[p.bundles[w.items[choice.first].bundle].site]
    return loaded


@inlined
def worth(p: Problem, s: Solution, w: Scratch, first: int, end: int) -> float:
    """The most that it pays to spend on some items. The first of a bold move pays for a trip that others may share."""
    cost = 0.0
    for at in range(first, end):
        cost += shortage(p, s, w.items[at].bundle)
    return cost + (p.fine if w.opens and w.bold else 0.0)


@inner
def serve_together(p: Problem, s: Solution, w: Scratch, site: int, end: int, only_day: int, limit: float) -> bool:
    """All the items on one trip."""
    choice = w.choices[CHOICES - 1]
    first_day, last_day = set_cargo(p, w, 0, end)
    if only_day:
        first_day, last_day = max(first_day, only_day), min(last_day, only_day)
    choice.cost, found = min(limit, worth(p, s, w, 0, end)), False
    w.insertion, w.once = w.insertion + 1, True
    due = min(max(p.bundles[w.items[0].bundle].due, first_day), last_day)
    for turn in range(first_day, last_day + 1):
        day = due + first_day - turn if turn <= due else turn  # the cheap days first, which rules out most of the rest
        if has_room(p, s, w, site, 0, day):
            found |= find_trip(p, s, w, site, day, 0.0, 0.0, choice)
    w.once = False
    return found and deliver(p, s, w, choice, w.splits, False)


@inner
def serve_by_days(p: Problem, s: Solution, w: Scratch, site: int, first: int, end: int) -> None:
    """Cut a run of due periods into deliveries on rising days, as in Wagner and Whitin's lot sizing.

    Cell (k, d) of the table holds the least cost of the first k of them, with no delivery after day d.
    """
    width = MOST_DAYS + 1
    w.insertion += 1
    start, last = p.stride, 0
    for at in range(w.cuts[first], w.cuts[end]):
        start, last = min(start, w.items[at].first_day), max(last, w.items[at].last_day)
    start = max(start, p.bundles[w.items[w.cuts[first]].bundle].due - MOST_DAYS // 2)
    days = max(0, min(last - start + 1, MOST_DAYS))
    for column in range(days + 1):
        w.choices[column].cost = 0.0
    trial = w.choices[CHOICES - 1]
    for row in range(1, end - first + 1):
        stop = w.cuts[first + row]
        unmet = worth(p, s, w, w.cuts[first + row - 1], stop)
        for column in range(days + 1):
            cell, above = w.choices[row * width + column], (row - 1) * width + column
            cell.cost, cell.before, cell.day = w.choices[above].cost + unmet, above, 0
        for earlier in range(row - 1, -1, -1):
            first_day, last_day = set_cargo(p, w, w.cuts[first + earlier], stop)
            for column in range(1, days + 1):
                cell, day = w.choices[row * width + column], start + column - 1
                if w.choices[row * width + column - 1].cost < cell.cost:
                    cell.cost, cell.before, cell.day = (
                        w.choices[row * width + column - 1].cost,
                        row * width + column - 1,
                        0,
                    )
                so_far = w.choices[earlier * width + column - 1].cost
                if first_day <= day <= last_day and so_far < cell.cost and has_room(p, s, w, site, w.cuts[first], day):
                    trial.cost = cell.cost - so_far
                    if find_trip(p, s, w, site, day, 0.0, 0.0, trial):
                        w.choices[row * width + column] = trial
                        cell.cost, cell.before = so_far + trial.cost, earlier * width + column - 1
            if first_day > last_day:
                break
    at = (end - first) * width + days
    while at >= width:
        if w.choices[at].day:
            deliver(p, s, w, w.choices[at], w.splits, False)
        at = w.choices[at].before


@inner
def serve_in_parts(p: Problem, s: Solution, w: Scratch, at: int) -> None:
    """What is left of one bundle, part by part, each where it goes at the lowest rate."""
    item, choice = w.items[at], w.choices[CHOICES - 1]
    index = item.bundle
    bundle, progress = p.bundles[index], s.progress[index]
    site, was_wide, failures = bundle.site, w.wide, 0
    while progress.served < bundle.units and failures < 3:
        set_days(p, s, w, item)
        first_day, last_day = set_cargo(p, w, at, at + 1)
        if progress.served > 0:
            w.units = bundle.units - progress.served
            w.volume = w.weight = w.value = 0.0
            for number in range(bundle.first_line, bundle.end_line):
                line = p.lines[number]
                part = max(0.0, min(line.units, line.start + line.units - progress.served))
                w.volume += part * line.volume
                w.weight += part * line.weight
                w.value += part * line.value
        w.insertion += 1
        choice.cost, found = worth(p, s, w, at, at + 1), False
        for day in range(first_day, last_day + 1):
            visited, shelf = s.days[site * p.stride + day], shelf_room(p, s, index, day)
            most = min(1.0, min(visited.dock / w.units, shelf / w.volume if w.volume > 0 else 1.0))
            if shelf >= 0 and most * w.units >= 0.999 * min(p.least, w.units):
                final = visited.calls <= 1 and (first_day == last_day or p.sites[site].whole_orders)
                found |= find_trip(p, s, w, site, day, most, shortage(p, s, index) if final else 0.0, choice)
        if not found and (w.wide or bundle.optional):
            break
        if not found:
            w.wide = True
        elif not deliver(p, s, w, choice, True, True):
            # The next unit is larger than the mean that the choice went by.
            failures += 1
            w.shunned = p.services[choice.service].family * p.stride + choice.period if failures > 1 else w.shunned
            w.opens = failures == 1
    w.wide, w.opens = was_wide, w.opens and not failures


@inner
def serve(p: Problem, s: Solution, w: Scratch, index: int, bounded: bool) -> bool:
    """Serve a retailer's waiting bundles, or leave them unmet where that is cheaper.

    If `bounded`, it may give up on finding that the move cannot end within its allowance, and then returns False.
    """
    w.servings[index] += 1
    site = p.sites[index]
    count = dues = 0
    for at in range(site.first_bundle, site.end_bundle):
        bundle = p.bundles[at]
        if s.progress[at].waiting != w.number:
            continue
        w.change -= bundle.floor
        if s.progress[at].served > 0 or (bundle.optional and bundle.floor >= bundle.unmet):
            if 0 < s.progress[at].served < bundle.units:
                w.items[count].bundle = at
                serve_in_parts(p, s, w, count)
            w.change += shortage(p, s, at)
            continue
        if count == 0 or bundle.order_due != p.bundles[w.items[count - 1].bundle].order_due:
            w.cuts[dues] = count
            dues += 1
        w.items[count].bundle = at
        set_days(p, s, w, w.items[count])
        count += 1
    w.cuts[dues] = count
    # Bundles that came whole before, and are too dear to leave unmet, are not worth trying in parts.
    simple = bounded and count > 0 and not (w.splits or w.opens)
    for at in range(count):
        progress = s.progress[w.items[at].bundle]
        simple &= progress.drawn != NONE and p.bundles[w.items[at].bundle].unmet > w.allowance - w.change
    limit = w.allowance - w.change if simple else NEVER
    in_parts = w.splits and len(p.bands) > 0 and w.leniency < 0.02  # two consignments may cost less than one
    if count and not in_parts and not (w.only_day and serve_together(p, s, w, index, count, w.only_day, limit)):
        if simple and w.only_day:
            return False
        if dues == 1 and not serve_together(p, s, w, index, count, 0, limit) and simple and count == 1:
            return False
        for first in range(0, dues if dues > 1 else 0, MOST_DUES):
            for at in range(w.cuts[first], w.cuts[min(dues, first + MOST_DUES)] if first else 0):
                set_days(p, s, w, w.items[at])
            serve_by_days(p, s, w, index, first, min(dues, first + MOST_DUES))
    for at in range(count):
        number = w.items[at].bundle
        if s.progress[number].served < p.bundles[number].units:
            serve_in_parts(p, s, w, at)
            w.change += shortage(p, s, number)
    return True
