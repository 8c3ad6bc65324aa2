"""A price that outweighs any one delivery, for penalties that stand in for a rule."""

import numpy as np

from solver.scenario.scenario import Scenario


def dearest_trip(scenario: Scenario) -> float:
    """The most that a listed trip, a round to one retailer or a full consignment costs."""
    prices = [float((scenario.trip_cost + scenario.unit_cost)[scenario.runs].max(initial=0))]
    for terms in scenario.rounds:
        km = scenario.roads.legs(terms.base, np.array(scenario.retailers))[0]
        prices.append(terms.price(2 * float(km[np.isfinite(km)].max(initial=0)), 1))
    prices += [float(np.maximum(each.minimum, each.price + each.rate * each.up_to).max()) for each in scenario.tariffs]
    return max(prices)
