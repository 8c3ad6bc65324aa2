"""A carrier's tariff as a ladder of sizes, each of which the search books like a vehicle with a price of its own.

A load pays here for the next size up, so a plan costs no more than the search thinks, and on a band with a Rate less.
"""

import numpy as np

from solver.scenario.pricing import lane_capacity, lane_terms, quote
from solver.scenario.scenario import Floats, Scenario

FINEST_RATIO, MOST_SIZES = 1.1, 24  # of two sizes next to each other; on the bands with a Rate


def ladder(scenario: Scenario, lane: int, goods: Floats) -> tuple[Floats, Floats]:
    """The capacities [size, dimension] and prices, from the largest size down. `goods` is by product."""
    carrier, tariff = lane_terms(scenario, lane)
    volume, weight, _ = scenario.size.T
    unit = np.maximum(weight, volume * carrier.weight_per_volume) if carrier.by_weight else volume
    step, sized = carrier.round_up_to, unit[unit > 0]
    largest = min(tariff.up_to[-1], max(goods @ unit + step, 1e-9))
    smallest = max(sized.min(initial=largest) * (1 if scenario.whole_units else 0.1), largest / 2000, step)
    sizes = np.geomspace(smallest, largest, 1 + int(max(0, np.log(largest / smallest) / np.log(FINEST_RATIO))))
    band = np.searchsorted(tariff.up_to, sizes).clip(max=len(tariff.up_to) - 1)
    sizes = sizes[tariff.price[band] + tariff.rate[band] * sizes > np.maximum(tariff.minimum, tariff.price)[band]]
    sizes = sizes[:: 1 + len(sizes) // MOST_SIZES]
    for_the_minimum = (tariff.minimum - tariff.price)[tariff.rate > 0] / tariff.rate[tariff.rate > 0]
    sizes = np.minimum(np.concatenate([sizes, tariff.up_to, for_the_minimum]), largest)
    sizes = np.floor(sizes / step + 1e-9) * step if step else sizes
    sizes = np.unique(sizes[sizes > 0])[::-1]

    prices = np.array([quote(scenario, lane, *((0, size) if carrier.by_weight else (size, 0))).price for size in sizes])
    capacity = np.tile(lane_capacity(scenario, lane), (len(sizes), 1))
    capacity[:, int(carrier.by_weight)] = np.minimum(capacity[:, int(carrier.by_weight)], sizes)
    if carrier.by_weight and carrier.weight_per_volume:
        capacity[:, 0] = np.minimum(capacity[:, 0], sizes / carrier.weight_per_volume)
    cheaper = np.diff(prices, prepend=np.inf) < 0
    return capacity[cheaper], prices[cheaper]
