"""The links' side of the relaxation: at given prices, each link sends the whole trips that earn it most."""

from typing import NamedTuple

import numpy as np

from solver.scenario.scenario import Floats, Ints, Records
from solver.search.bound.decorators import summing_kernel
from solver.search.bound.linkings import BULK, DENSITY, DRIFT, DUAL, TAKEN, UNITS, WORTH, Singles
from solver.search.bound.links import Links
from solver.search.jit import inner

BUCKETS = 48
MOST_BRANCHES = 100
ROUNDING = 1e-6  # of the duals: more than single precision and the slivers of bulk can take off the earnings

# The linkings whose rates, in dual for a unit of bulk, are much alike
BUCKET = np.dtype([(name, "f8") for name in ("bulk", "money", "highest", "lowest")])
# A corner of the concave curve of earnings against room, and the slope after it
CORNER = np.dtype([(name, "f8") for name in ("room", "earned", "slope")])
# One of a link's vehicles. `worth_filling` is the bulk that pays more than its room costs; the rest is the search's.
OPTION = np.dtype(
    [("dispatch", "i8")]
    + [(name, "f8") for name in ("cost", "room", "most", "worth_filling", "held", "spent", "top", "trips", "best")]
)


class LinkScratch(NamedTuple):
    """Room for the sums of one link."""

    buckets: Records  # BUCKET, best first
    corners: Records  # CORNER
    options: Records  # OPTION, cheapest room first


def link_scratch(links: Links) -> LinkScratch:
    vehicles = np.diff(links.first).max(initial=0)
    return LinkScratch(np.zeros(BUCKETS, BUCKET), np.zeros(2 * BUCKETS + 2, CORNER), np.zeros(vehicles + 1, OPTION))


@inner
def _draw_earnings(
    table: Singles, begin: np.uint64, end: np.uint64, mean_rate: float, buckets: Records, corners: Records
) -> None:
    """Find the corners without a sort: a bucket is taken to hold only its two extreme rates, which earns no less."""
    for bucket in buckets:
        bucket.bulk = bucket.money = bucket.highest = 0.0
        bucket.lowest = np.inf
    scale = len(buckets) / (3 * mean_rate)
    for linking in range(begin, end):
        if table[DUAL, linking] > 0:
            rate = np.float64(table[DUAL, linking] * table[DENSITY, linking])
            place = len(buckets) - 0.5 - rate * scale
            bucket = buckets[np.uint32(place if place > 0 else 0.0)]
            bucket.bulk += table[BULK, linking]
            bucket.money += table[DUAL, linking] * table[UNITS, linking]
            bucket.highest, bucket.lowest = max(bucket.highest, rate), min(bucket.lowest, rate)
    count = 0
    for bucket in buckets:
        if bucket.bulk > 0:
            start, high, low = corners[count], bucket.highest, bucket.lowest
            start.slope = high
            if high > low:
                dear = min(bucket.bulk, max(0.0, (bucket.money - low * bucket.bulk) / (high - low)))
                count += 1
                bend = corners[count]
                bend.room, bend.earned, bend.slope = start.room + dear, start.earned + dear * high, low
            count += 1
            corners[count].room, corners[count].earned = start.room + bucket.bulk, start.earned + bucket.money
    corners[count].slope, corners[count + 1].room = 0.0, np.inf


@inner
def _best_mix(corners: Records, options: Records, vehicles: int, room: float) -> float:
    """Branch and bound for the least cost less earnings of at least one trip, given `room` that is sent anyway.

    A search that runs long takes the bounds of the branches that it leaves.
    """
    for level in range(vehicles):
        option, corner = options[level], 0
        while corners[corner].slope * option.room > option.cost:
            corner += 1
        option.worth_filling = corners[corner].room
    best = left_open = np.inf
    level, branches, fresh = 0, 0, True
    options[0].held, options[0].spent = room, 0.0
    while level >= 0:
        option, after = options[level], options[level + 1]
        if fresh:
            wanted = max(np.ceil((option.worth_filling - option.held) / option.room), 0.0 if option.held > 0 else 1.0)
            option.top = option.trips = min(wanted, option.most)
        else:
            option.trips -= 1
        fresh = False
        if not option.trips >= 0:
            level -= 1
            continue
        after.held = held = option.held + option.trips * option.room
        after.spent = spent = option.spent + option.trips * option.cost
        last = level == vehicles - 1
        if not last and after.worth_filling > held:
            spent += (after.worth_filling - held) * after.cost / after.room
            held = after.worth_filling
        corner = 0
        while corners[corner + 1].room < held:
            corner += 1
        value = spent - corners[corner].earned - corners[corner].slope * (held - corners[corner].room)
        branches += 1
        if value < best:
            if last:
                if held > 0:
                    best = value
                    for above in range(vehicles):
                        options[above].best = options[above].trips
            elif branches > MOST_BRANCHES and best < np.inf:
                left_open = min(left_open, value)
            else:
                level, fresh = level + 1, True
                continue
        # Below the top count, each trip fewer can only raise the value.
        if option.trips < option.top:
            level -= 1
    return min(best, left_open) if best < np.inf else -np.inf


@inner
def _list_options(dispatches: Records, begin: int, end: int, room: Floats, options: Records) -> int:
    """Sort in the trips that are still to be chosen, and count them. With none, the one option is to add no trip."""
    count = 0
    for number in range(begin, end):
        dispatch = dispatches[number]
        if (dispatch.net_cost >= 0) & (dispatch.optional > 0):
            place = count
            while place > 0 and options[place - 1].cost * room[number] > dispatch.net_cost * options[place - 1].room:
                options[place] = options[place - 1]
                place -= 1
            option = options[place]
            option.dispatch, option.cost, option.room = number, dispatch.net_cost, room[number]
            option.most = dispatch.optional
            count += 1
    if count == 0:
        options[0].dispatch, options[0].cost, options[0].room, options[0].most = begin, 0.0, 1.0, 0.0
    return max(count, 1)


@summing_kernel
def send_trips(
    first: Ints,
    dispatches: Records,
    first_linking: Ints,
    room_of: Floats,
    table: Singles,
    scratch: LinkScratch,
    step: float,
    momentum: float,
) -> float:
    """The least cost less earnings of all links. Notes the trips, and moves each dual towards clearing its linking."""
    total, zero, stride, keep = 0.0, np.float32(0), np.float32(step), np.float32(momentum)
    for link in range(len(first) - 1):
        room, cheapest = 0.0, np.inf
        for number in range(first[link], first[link + 1]):
            dispatch = dispatches[number]
            dispatch.trips = dispatch.firm + (dispatch.optional if dispatch.net_cost < 0 else 0.0)
            total += dispatch.net_cost * dispatch.trips
            room += room_of[number] * dispatch.trips
            if dispatch.optional > 0:
                cheapest = min(cheapest, dispatch.net_cost)

        begin, end = np.uint64(first_linking[link]), np.uint64(first_linking[link + 1])
        money, load, doubt = 0.0, zero, zero
        for linking in range(begin, end):
            paying = np.float32(table[DUAL, linking] > 0)
            money += table[DUAL, linking] * table[UNITS, linking]
            load += paying * table[BULK, linking]
            doubt += paying * table[UNITS, linking] * table[WORTH, linking]
        total -= ROUNDING * money

        # A link that is within one step of paying its way counts as partly open, which steadies the duals.
        # All its linkings above the rate `high` then ride, and a part of those from `low` on.
        margin = float(doubt * step)
        opened = part = high = low = 0.0
        if money > 0 and (room > 0 or money + margin > cheapest):
            buckets = scratch.buckets[: min(BUCKETS, np.int64(end - begin))]
            _draw_earnings(table, begin, end, float(money / load), buckets, scratch.corners)
            vehicles = _list_options(dispatches, first[link], first[link + 1], room_of, scratch.options)
            value = _best_mix(scratch.corners, scratch.options, vehicles, room)
            total += value if room > 0 else min(value, 0.0)
            opened = 1.0 if room > 0 else min(1.0, max(0.0, 0.5 - 0.5 * value / margin))
            for level in range(vehicles):
                option = scratch.options[level]
                dispatches[option.dispatch].trips += opened * option.best
                room += option.best * option.room
            for bucket in buckets:
                if bucket.bulk > room:
                    part, high, low = room / bucket.bulk, bucket.highest, bucket.lowest
                    break
                room -= bucket.bulk

        whole, partly, above, below = np.float32(opened), np.float32(opened * part), np.float32(high), np.float32(low)
        for linking in range(begin, end):
            rate = table[DUAL, linking] * table[DENSITY, linking]
            riding = whole if rate > above else partly if rate >= below else zero
            push = (
                min(table[TAKEN, linking] / table[UNITS, linking] - riding, np.float32(2))
                * stride
                * table[WORTH, linking]
            )
            speed = keep * table[DRIFT, linking] + push
            dual = table[DUAL, linking] + keep * speed + push
            table[DUAL, linking], table[DRIFT, linking] = max(dual, zero), speed if dual > 0 else zero
            table[TAKEN, linking] = zero
    return total
