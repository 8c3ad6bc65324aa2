"""What the compiled search is given, and never changes.

A node is a site in a period: `site * stride + period`, with factories first and retailers last. A departure is a route
in a period, with an offer for each vehicle, and a ride is a way to board and leave it. Stock that a warehouse owns
above its floor is a lot, which goods start from as they do from a factory. A floor that the warehouse's own stock does
not reach is an order at the warehouse.
"""

from solver.scenario.tolerances import FINE_DUST
from solver.search.structs import Long, Record, Struct, Table

NONE = -1
DUST = FINE_DUST
NEVER = 1e30  # stands for infinity, which would give NaN when multiplied by 0


class Product(Record):
    volume: float  # scaled, and 0 in a dimension that never binds
    weight: float
    value: float
    per_volume: float
    per_weight: float
    per_value: float
    bulk: float  # the volume and weight as given, for storage and prices
    mass: float
    cheapest_lot: float  # the least that a unit from a lot costs
    too_big: Long  # the bits of the offers that cannot hold one unit
    stocks: int  # where its row of stocks starts


class Node(Record):
    period: int
    first_ride: int  # that arrives here
    first_exit: int  # in `by_origin`
    first_order: int


class StockPrice(Record):
    price: float
    holding: float


class Ride(Record):
    unit_cost: float
    volume_cost: float  # with the handling at its end
    weight_cost: float
    origin: int
    destination: int
    departure: int
    held: int  # the periods on the way for which the origin's holding cost is paid
    first_leg: int
    end_leg: int
    board: int
    alight: int
    cargo: int  # where its vehicles' row of `carries` starts; 0 if they carry everything
    call: int  # in `calls`, or NONE where deliveries are not limited


class Departure(Record):
    rate_volume: float  # the lowest price of room
    rate_weight: float
    rate_value: float
    most_trips: float  # of all its offers together
    idle_calls: float  # the trips that count as deliveries even if fewer are loaded
    period: int
    first_offer: int
    end_offer: int
    first_leg: int  # only if goods board at several stops
    end_leg: int
    first_stop: int
    end_stop: int
    first_call: int
    end_call: int
    one_fleet: bool  # its offers are all of one vehicle: the sizes of a carrier's consignments


class Offer(Record):
    price: float
    volume: float
    weight: float
    value: float
    per_volume: float
    per_weight: float
    per_value: float
    most: float
    later_volume: float  # the lowest rates and price among the departure's offers after this one
    later_weight: float
    later_value: float
    later_price: float
    fleet: int
    service: int
    vehicle: int
    bit: int  # shared by the offers that are too small for the same products


class Order(Record):
    early: float
    late: float
    outside: float
    unmet: float  # a fine, unless it is optional
    node: int
    product: int
    due: int
    earliest: int
    latest: int
    first: int  # the periods outside which it cannot arrive at any price
    last: int
    rank: int  # in `by_product`
    shelved: int  # the last node at which it takes room on a limited shelf, or NONE
    bundle: int  # shared by the orders that must arrive in one period, or NONE
    before: int  # if bundled, the retailer's orders of this product that are due next to it, or NONE
    after: int
    vehicle: int  # that it is locked to, or NONE
    service: int
    locked: bool
    optional: bool


class Problem(Struct, frozen=True):
    periods: int
    stride: int
    vehicles: int
    first_warehouse: int  # nodes
    first_retailer: int
    longest_path: int
    fine: float  # the price of breaking a rule
    least: float  # the smallest quantity worth moving
    safety_penalty: float
    whole: bool
    pooled: bool
    sums_fit: bool  # goods that fit the summed capacity of several vehicles can always be divided among them
    bulky: bool  # some unit is too big for some vehicle
    coarse: bool  # even the largest vehicle holds only a few units of some product

    products: Table[Product]
    nodes: Table[Node]
    stocks: Table[StockPrice]  # [product, node]
    rides: Table[Ride]  # sorted by destination
    departures: Table[Departure]
    offers: Table[Offer]
    orders: Table[Order]  # sorted by node
    stops: Table[int]  # the retailers' nodes on each departure
    calls: Table[int]  # the nodes on each departure that limit their deliveries
    carries: Table[bool]  # [kind of vehicle, product]
    by_product: Table[int]  # the orders, and then by due period
    by_origin: Table[int]  # the rides
