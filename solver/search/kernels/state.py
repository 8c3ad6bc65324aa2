"""The records that the compiled search works on.

A node is a site in a period: `site * stride + period`, with factories first and retailers last. An order is served by
parcels, each a quantity on one path of rides. A departure is a route in a period, with an offer for each vehicle.
Stock that a warehouse owns above its floor is a lot, which parcels start from as they do from a factory. A floor that
the warehouse's own stock does not reach is an order at the warehouse.
"""

from typing import Any, NamedTuple, TypeAlias

import numpy as np

from solver.scenario.tolerances import FINE_DUST

Record: TypeAlias = Any
Array: TypeAlias = Any

NONE = -1
DUST = FINE_DUST
NEVER = 1e30  # stands for infinity, which would give NaN when multiplied by 0


def _record(floats: str = "", ints: str = "", longs: str = "") -> np.dtype[Any]:
    kinds = (("f8", floats), ("i8", longs), ("i4", ints))
    return np.dtype([(name, kind) for kind, names in kinds for name in names.split()], align=True)


RUN = _record(
    floats="cost "  # of the present plan, with fines for broken rules
    "fine "  # the price of breaking a rule
    "least "  # the smallest quantity worth moving
    "safety_penalty "
    "excess",  # volume above Storage capacity, over all nodes
    longs="dice move search work",
    ints="periods stride vehicles first_warehouse first_retailer longest_path whole pooled sums_fit "
    "bulky "  # some unit is too big for some vehicle
    "coarse "  # even the largest vehicle holds only a few units of some product
    "short "  # orders with a forbidden unmet quantity
    "cursor "  # the last such order that was looked at
    "focus "  # how many orders the search may start a move from
    "free "  # the first unused parcel
    "touched removed added waiting loaded "  # lengths of lists
    "splits "  # this move fills the room left in a vehicle, even if that splits an order
    "sticky "  # this move prices the vehicles that it has just sent home at nearly nothing
    "eager",  # this move overlooks no ride
)
PRODUCT = _record(
    floats="volume weight value per_volume per_weight per_value "
    "bulk "  # the volume in storage
    "cheapest_lot spare",  # the least that a unit from a lot costs; units left in lots
    longs="too_big",  # a bit for each vehicle that cannot hold one unit
    ints="stocks",  # where its row of `stocks` starts
)
NODE = _record(
    floats="dock room price outlook amount",  # what may still be received and stored; the path search's label
    longs="search",
    ints="period first_ride first_exit first_order ride toward depth",
)
STOCK = _record(floats="left price holding lendable floor")  # period 0's `left` sums a warehouse's lots
RIDE = _record(floats="unit_cost", ints="origin destination departure held first_leg end_leg board alight")
DEPARTURE = _record(
    floats="volume weight value "  # on the fullest leg
    "max_volume max_weight max_value cost "  # of the vehicles booked
    "step step_volume step_weight step_value "  # the next larger mix: its further cost, and what it holds
    "rate_volume rate_weight rate_value "  # the lowest price of room
    "firmness "  # the share of the vehicles' cost that counts; the rest is paid by the unit, at the lowest rate
    "discount old_volume old_weight old_value",
    longs="favoured touched saved step_fleet banned old_banned",
    ints="parcels head period first_offer end_offer first_leg end_leg first_stop end_stop",
)
OFFER = _record(
    floats="price volume weight value per_volume per_weight per_value most trips old_trips "
    "later_volume later_weight later_value later_price "  # the lowest rates and price among the offers after this
    "best trying fewest spent rest_volume rest_weight rest_value",  # the mix search's stack
    ints="fleet service vehicle",
)
FLEET = _record(floats="left", longs="used_up")  # vehicle 0's `used_up` has a bit for each vehicle of the period
LEG = _record(floats="volume weight value")
ORDER = _record(
    floats="quantity open early late outside unmet urgency floor key",
    longs="waiting",
    ints="node product due earliest latest head rank optional",
)
PARCEL = _record(floats="quantity", ints="order source length next gone")
HOP = _record(ints="ride next previous")  # parcel p's hops start at p * longest_path
LISTS = _record(ints="touched removed added waiting frontier focus by_product by_origin stop")
ITEM = _record(floats="quantity left worth", ints="ride product stack best")  # the last two list items, by depth
LOADED = _record(floats="quantity", ints="offer trip ride product")
MOVE_KIND = _record(floats="odds work gain")  # the odds add up to 1


class State(NamedTuple):
    run: Array
    products: Array
    nodes: Array
    stocks: Array
    rides: Array
    departures: Array
    offers: Array
    fleet: Array
    legs: Array
    orders: Array
    parcels: Array
    hops: Array
    lists: Array
    items: Array
    cells: Array  # the packer's sums: for each leg and capacity, three floats
    loaded: Array
