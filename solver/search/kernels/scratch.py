"""The compiled search's working memory. None of it is part of a plan."""

from solver.search.structs import Long, Record, Struct, Table


class Label(Record):
    """The cheapest way that the path search knows from a node to the order."""

    price: float
    outlook: float  # with the least that it costs to get here
    amount: float
    search: Long
    ride: int
    toward: int
    depth: int


class Memo(Record):
    """Notes on a departure. `favoured`, `touched` and `saved` hold the number of the move to which they apply."""

    favoured: Long
    discount: float
    saved: Long
    step: float  # the next larger mix: its further cost, or -1 if unknown, and what it holds
    step_fleet: Long
    step_volume: float
    step_weight: float
    step_value: float
    old_volume: float  # what the vehicles held before this move
    old_weight: float
    old_value: float
    touched: Long
    old_banned: Long
    packed: Long  # the digests of the goods and vehicles that were last packed, and that last failed by this share
    unpacked: Long
    unpacked_share: float


class Choice(Record):
    """An offer in the search for a mix of vehicles."""

    best: float
    trying: float
    fewest: float
    spent: float  # on the offers before it, which leave the following
    rest_volume: float
    rest_weight: float
    rest_value: float
    rest_trips: float
    old_trips: float


class Turn(Record):
    """An order in the queue."""

    least_price: float  # of a unit
    key: float
    move: Long


class Item(Record):
    """The goods of one product on one ride, while they are packed."""

    quantity: float
    left: float
    worth: float
    ride: int
    product: int
    stack: int  # these two list items, by depth
    best: int


class Cell(Record):
    """One capacity on one leg, while goods are packed."""

    goods: float  # not yet packed
    room: float  # free in this vehicle
    later: float  # free in the vehicles after it


class Packed(Record):
    quantity: float
    offer: int
    trip: int
    ride: int
    product: int


class MoveKind(Record):
    odds: float  # they add up to 1
    work: float
    gain: float


class Scratch(Struct):
    dice: int
    move: int
    search: int
    work: int
    cursor: int  # the last short order that was looked at
    splits: bool  # this move fills the room left in a vehicle, even if that splits an order
    sticky: bool  # this move prices the vehicles that it has just sent home at nearly nothing
    eager: bool  # this move overlooks no ride

    touched: Table[int]  # departures
    touched_count: int
    removed: Table[int]  # parcels
    removed_count: int
    added: Table[int]
    added_count: int
    waiting: Table[int]  # orders
    waiting_count: int
    packed: Table[Packed]
    packed_count: int

    focus: Table[int]  # the orders that a move may start from
    frontier: Table[int]
    least_prices: Table[float]  # [product, node]: of a unit that gets there
    labels: Table[Label]  # [node]
    memos: Table[Memo]  # [departure]
    choices: Table[Choice]  # [offer]
    turns: Table[Turn]  # [order]
    items: Table[Item]
    cells: Table[Cell]
    kinds: Table[MoveKind]
