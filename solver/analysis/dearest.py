"""A price that outweighs any one delivery, for penalties that stand in for a rule."""

import numpy as np

from solver.scenario.scenario import Scenario


def dearest_trip(scenario: Scenario) -> float:
    """The most that one unit costs with a listed trip, a round or a full consignment to itself."""
    volume, weight = scenario.size.max(axis=0, initial=0)[:2]
    listed = scenario.trip_cost + scenario.unit_cost + scenario.volume_cost * volume + scenario.weight_cost * weight
    prices = [listed[scenario.runs].max(initial=0)]
    for terms in scenario.rounds:
        km = scenario.roads.legs(terms.base, scenario.retailers)[0]
        prices.append(terms.price(2 * km[np.isfinite(km)].max(initial=0), 1))
    surcharge = max((carrier.surcharge for carrier in scenario.carriers.values()), default=0)
    for each in scenario.tariffs:
        prices.append((1 + surcharge) * np.maximum(each.minimum, each.price + each.rate * each.up_to).max())
    return float(max(prices) + scenario.handling_cost.max(initial=0) * volume)
