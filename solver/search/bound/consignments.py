"""What a consignment costs at least: a straight line that lies below every offer of its tariff."""

import numpy as np

from solver.scenario.pricing import SIZE_LEEWAY, lane_capacity
from solver.scenario.scenario import Carrier, Floats, Records, Scenario, Tariff
from solver.search.bound.direct import DIRECT, VOLUME, WEIGHT, fewest_visits, ordered


def consignments(scenario: Scenario) -> Records:
    """A DIRECT trip for each lane that could be of use."""
    size, lanes = ordered(scenario), scenario.lanes
    trips = np.zeros(len(lanes), DIRECT)
    for name in ("origin", "destination", "vehicle"):
        trips[name] = lanes[name]
    drops = size / np.maximum(fewest_visits(scenario), 1)[:, None]
    drops[: scenario.first_retailer] = size.sum(axis=0)
    by_tariff = np.argsort(lanes["tariff"], kind="stable")
    for own in filter(len, np.split(by_tariff, 1 + np.flatnonzero(np.diff(lanes["tariff"][by_tariff])))):
        tariff, carrier = scenario.tariffs[lanes["tariff"][own[0]]], scenario.carriers[int(lanes["vehicle"][own[0]])]
        # The charged size is at least the weight, and at least what the volume counts for: the larger tells more.
        worth = np.array([carrier.weight_per_volume, 1.0] if carrier.by_weight else [1.0, 0.0])
        by = max((VOLUME, WEIGHT), key=lambda each: worth[each] * size[:, each].sum())
        prices, rates = _lines_below(tariff, carrier, sizeless=not (scenario.size[:, :2] @ worth).all())
        typical = np.minimum(drops[lanes["destination"][own], by] * worth[by], tariff.up_to[-1])
        best = (prices + rates * typical[:, None]).argmax(axis=1)
        trips["price"][own], trips["rate"][own], trips["by"][own] = prices[best], rates[best] * worth[by], by
        trips["transit"][own], trips["max_trips"][own] = tariff.transit, tariff.max_trips
        trips["capacity"][own] = lane_capacity(scenario, int(own[0]))
    return trips[
        (trips["destination"] < scenario.first_retailer) | fewest_visits(scenario).astype(bool)[trips["destination"]]
    ]


def _lines_below(tariff: Tariff, carrier: Carrier, sizeless: bool) -> tuple[Floats, Floats]:
    """Prices and rates, neither negative. `sizeless` says that some goods are charged as nothing.

    A band's offer is level and then rises evenly, so a line lies below it if it does at the bend and at the end.
    """
    below = np.append(0, tariff.up_to[:-1])
    at_minimum = np.divide(tariff.minimum - tariff.price, tariff.rate, out=tariff.up_to.copy(), where=tariff.rate > 0)
    least = 0.0 if sizeless else min(carrier.round_up_to, tariff.up_to[0])
    sizes = np.clip([0 * below, below, at_minimum, tariff.up_to], least, tariff.up_to)
    offers = np.maximum(tariff.minimum, tariff.price + tariff.rate * np.maximum(sizes, below)).ravel()
    offers, sizes = offers * (1 + carrier.surcharge), sizes.ravel() * (1 + SIZE_LEEWAY)
    steepest = (offers[sizes > 0] / sizes[sizes > 0]).min() if sizes.any() else 0.0
    # Where larger loads get cheaper, the best line runs from the smallest offer to one of the larger ones.
    chords = ((offers - offers.min())[sizes > least * 1.001] / (sizes - least)[sizes > least * 1.001]).min(
        initial=steepest
    )
    rates = np.append(np.linspace(0, steepest, 9), min(chords, steepest))
    return np.maximum((offers - rates[:, None] * sizes).min(axis=1), 0), rates
