"""Direct trips that stand for rounds and consignments in the relaxation, and what is known of each retailer's needs."""

import numpy as np

from solver.scenario.scenario import Floats, Scenario

VOLUME, WEIGHT, BY_VISIT = 0, 1, 2

# A trip costs `price`, and `rate` for each unit of the dimension `by`. BY_VISIT has no rate.
DIRECT = np.dtype(
    [(name, "i8") for name in ("origin", "destination", "transit", "by", "vehicle")]
    + [(name, "f8") for name in ("price", "rate", "max_trips")]
    + [("capacity", "f8", 3)]
)


def ordered(scenario: Scenario) -> Floats:
    """[site, dimension]: the size of all its orders."""
    orders = scenario.orders
    sizes = orders["quantity"] * scenario.size[orders["product"]].T
    return np.column_stack([np.bincount(orders["retailer"], each, len(scenario.sites)) for each in sizes])


def fewest_visits(scenario: Scenario) -> Floats:
    """[site]: the periods with a delivery, if every order is to come within its window."""
    earliest, latest = scenario.order_windows
    count, last = np.zeros((2, len(scenario.sites)))
    for period in np.unique(latest).tolist():
        retailers, opens = scenario.orders["retailer"][latest == period], earliest[latest == period]
        waiting = np.unique(retailers[opens > last[retailers]])
        count[waiting] += 1
        last[waiting] = period
    return count


def shelf_room(scenario: Scenario) -> Floats:
    """[site]: the most volume in one delivery. Goods that come late never reach the shelf, and so lift the limit."""
    room = scenario.shelf.copy()
    room[scenario.orders["retailer"][scenario.order_periods[1] > scenario.orders["due"]]] = np.inf
    return room
