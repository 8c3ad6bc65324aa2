"""A plan as the compiled search holds it. An order is served by parcels, each a quantity on one path of rides."""

from solver.search.structs import Long, Record, Struct, Table


class Room(Record):
    """What is left at a node."""

    dock: float
    storage: float  # at a retailer, the shelf
    deliveries: float


class Stock(Record):
    left: float  # period 0 sums a warehouse's lots
    lendable: float  # safety stock that may leave before its replacement arrives


class Load(Record):
    """A departure's goods and vehicles."""

    volume: float  # on the fullest leg
    weight: float
    value: float
    max_volume: float  # of the vehicles booked
    max_weight: float
    max_value: float
    cost: float
    firmness: float  # the share of that cost which counts; the rest is paid by the unit, at the lowest rate
    deliveries: float  # what it counts for at each call where it unloads
    digest: Long  # of its goods, whatever their parcels
    banned: Long  # the bits of the offers that cannot hold some unit on board
    parcels: int
    head: int  # its first hop


class Fleet(Record):
    left: float
    used_up: Long  # vehicle 0 has a bit for each vehicle of the period


class Leg(Record):
    volume: float
    weight: float
    value: float


class Demand(Record):
    quantity: float
    open: float
    urgency: float  # multiplies the fine
    head: int  # its first parcel


class Bundle(Record):
    parcels: int
    arrives: int


class Parcel(Record):
    quantity: float  # 0 while unused
    order: int
    source: int
    length: int
    next: int  # of the same order, or the next unused one
    gone: bool  # pulled by the present move


class Hop(Record):
    ride: int
    next: int  # on the same departure
    previous: int


class Solution(Struct):
    cost: float  # at the present firmness, with fines for broken rules
    excess: float  # volume above Storage capacity, over all nodes
    short: int  # orders with a forbidden unmet quantity
    free: int  # the first unused parcel

    spare: Table[float]  # [product]: units left in lots
    rooms: Table[Room]  # [node]
    stocks: Table[Stock]  # [product, node]
    loads: Table[Load]  # [departure]
    trips: Table[float]  # [offer]
    fleet: Table[Fleet]  # [period, vehicle]
    legs: Table[Leg]
    unloaded: Table[int]  # [call]: parcels
    demands: Table[Demand]  # [order]
    bundles: Table[Bundle]
    parcels: Table[Parcel]
    hops: Table[Hop]  # [parcel, position on its path]
