"""Shares the goods of one dispatch among its vehicles: bin packing with several limits at once.

Goods are `quantities[shipment]`, of which one unit takes `sizes[shipment, limit]` out of a vehicle's `room[limit]`.
There is one limit for each leg and dimension. Answers are [vehicle, shipment].
"""

from collections.abc import Iterator

import numpy as np

from solver.scenario.scenario import Floats

SLACK = 1e-9
SEARCH_STEPS = 3000  # the search for a perfect fit gives up after trying this many quantities
SEARCH_DEPTH = 200  # and is not begun on more vehicles × shipments than this


class UnitTooLarge(ValueError):
    """One unit of some product does not fit the vehicle at all."""


def pack(quantities: Floats, sizes: Floats, room: Floats, vehicles: int, whole: bool) -> Floats:
    """Loads for `vehicles`, which hold the goods' total, or for as few more as can be found. None is empty."""
    # A limit that the goods cannot reach, or that another one repeats, only slows the packing.
    binds = quantities @ sizes > room
    shares = np.unique(sizes[:, binds] / np.maximum(room[binds], 1e-100), axis=1)
    if not shares.size:
        return quantities[None, :]
    if not whole:
        return _poured(quantities, shares, vehicles)
    if shares.max() > 1 + SLACK:
        raise UnitTooLarge
    order = np.argsort(-shares.max(axis=1), kind="stable")
    loads = _fitted(quantities[order], shares[order], vehicles)[:, np.argsort(order)]
    return loads[loads.any(axis=1)]


def shared_evenly(quantities: Floats, vehicles: int, whole: bool) -> Floats:
    """Whatever the limits. Odd units go round the vehicles in turn."""
    if not whole:
        return np.tile(quantities / vehicles, (vehicles, 1))
    ends = np.append(0, np.cumsum(quantities))
    return np.diff(np.floor((ends + np.arange(vehicles)[::-1, None]) / vehicles), axis=1)


def _poured(quantities: Floats, shares: Floats, vehicles: int) -> Floats:
    """Bulk goods always split. Under one limit each vehicle is filled in turn, under several they get equal shares."""
    if shares.shape[1] > 1:
        return shared_evenly(quantities, vehicles, whole=False)
    share = shares[:, 0]
    end = np.cumsum(quantities * share)
    full = np.arange(vehicles + 1.0)[:, None] * max(1.0, end[-1] / vehicles)
    loaded = np.clip(quantities - (end - full) / np.where(share > 0, share, 1), 0, quantities)
    loaded = np.where(loaded > quantities - 2e-6, quantities, np.where(loaded < 2e-6, 0, loaded))
    loaded[0], loaded[-1] = 0, quantities
    loads = np.diff(loaded, axis=0)
    return loads[loads.any(axis=1)]


def _fitted(quantities: Floats, shares: Floats, vehicles: int) -> Floats:
    """The shipments come largest unit first."""
    best = _first_fit(quantities, shares)
    for count in range(vehicles, min(len(best), vehicles + 3)):
        loads = _evenly(quantities, shares, count)
        if loads is None and count * len(quantities) <= SEARCH_DEPTH:
            loads = _searched(quantities, shares, count)
        if loads is not None:
            return loads
    return best


def _units_that_fit(space: list[float], share: list[float], wanted: int) -> int:
    return min([wanted, *(int((free + SLACK) / need) for free, need in zip(space, share, strict=True) if need > 0)])


def _first_fit(quantities: Floats, shares: Floats) -> Floats:
    left, needs, loads = [round(quantity) for quantity in quantities.tolist()], shares.tolist(), []
    while any(left):
        space, load = [1.0] * shares.shape[1], [0] * len(left)
        for shipment, share in enumerate(needs):
            if left[shipment] and (units := _units_that_fit(space, share, left[shipment])) > 0:
                load[shipment] = units
                space = [free - units * need for free, need in zip(space, share, strict=True)]
        repeats = min(rest // units for rest, units in zip(left, load, strict=True) if units)
        left = [rest - repeats * units for rest, units in zip(left, load, strict=True)]
        loads += [load] * repeats
    return np.array(loads, np.float64)


def _evenly(quantities: Floats, shares: Floats, vehicles: int) -> Floats | None:
    """The same mix on every vehicle, which suits heavy goods beside bulky ones. Odd units go to the emptiest."""
    loads = np.tile(quantities // vehicles, (vehicles, 1))
    used = loads @ shares
    for shipment, odd in enumerate((quantities % vehicles).astype(int).tolist()):
        share = shares[shipment]
        for _ in range(odd):
            fullness = (used + share)[:, share > 0].max(axis=1, initial=0)
            vehicle = fullness.argmin()
            if fullness[vehicle] > 1 + SLACK:
                return None
            loads[vehicle, shipment] += 1
            used[vehicle] += share
    return loads


def _searched(quantities: Floats, shares: Floats, vehicles: int) -> Floats | None:
    """Backtracks over each vehicle's load, never leaving more behind than the later vehicles hold."""
    needs, steps = shares.tolist(), SEARCH_STEPS
    dead_ends: set[tuple[int, ...]] = set()

    def loads_for(left: list[int], at: int, space: list[float], behind: list[float]) -> Iterator[list[int]]:
        nonlocal steps
        if at == len(left):
            yield []
            return
        share = needs[at]
        # The vehicles are alike, so this one may as well take a unit of the first shipment that is left.
        least = int(left[at] > 0 and not any(left[:at]))
        for units in range(_units_that_fit(space, share, left[at]), least - 1, -1):
            steps -= 1
            later = [free - (left[at] - units) * need for free, need in zip(behind, share, strict=True)]
            if steps < 0 or min(later) < -SLACK:
                return
            rest = [free - units * need for free, need in zip(space, share, strict=True)]
            for load in loads_for(left, at + 1, rest, later):
                yield [units, *load]

    def fill(left: list[int], count: int) -> list[list[int]] | None:
        if not any(left):
            return []
        if count == 0 or (count, *left) in dead_ends:
            return None
        for load in loads_for(left, 0, [1.0] * shares.shape[1], [count - 1.0] * shares.shape[1]):
            others = fill([rest - units for rest, units in zip(left, load, strict=True)], count - 1)
            if others is not None:
                return [load, *others]
        dead_ends.add((count, *left))
        return None

    loads = fill([round(quantity) for quantity in quantities.tolist()], vehicles)
    return None if loads is None else np.array(loads, np.float64)
