"""The deliveries as they stand.

A trip is a linked list of stops, between two that stand for its start and its end: those of trip t are 2t and 2t + 1.
"""

from solver.search.structs import Long, Record, Struct, Table


class Trip(Record):
    volume: float
    weight: float
    value: float
    km: float
    price: float
    overload: float
    overtime: float  # minutes, with km beyond Max km counted at its pace
    cost: float  # the price and the fines
    service: int
    period: int
    stops: int
    next: int  # of its family and period, or among the unused
    touched: Long  # the last move that changed it
    seen: Long  # the last insertion for which the next three were worked out
    after: int  # the best stop to follow
    detour: float  # km
    detour_fine: float


class Stop(Record):
    km: float  # from the stop before
    site: int
    next: int


class Call(Record):
    """The rest of a stop, kept apart so that the search for a position reads little memory."""

    volume: float
    weight: float
    value: float
    minutes: float  # from the stop before
    previous: int
    trip: int
    day: int
    drops: int  # the first
    other: int  # the next stop at this site on this day


class Span(Record):
    """A run of stops, summed up so that two runs join in constant time (Vidal et al. 2013)."""

    duration: float
    warp: float  # how far the clock must be turned back to keep the opening hours
    earliest: float  # start, without needless waiting
    latest: float  # start, without further warp


class Drop(Record):
    """The units `low` to `high` of a bundle, unloaded at a stop."""

    low: float
    high: float
    volume: float
    weight: float
    value: float
    cost: float  # of the goods, their carriage and their timing
    goods: float  # the part of it that came from `prices`
    bundle: int
    stop: int
    next: int  # at its stop, or among the unused
    sibling: int  # of its bundle


class Progress(Record):
    """Of a bundle."""

    served: float  # units, from the first
    urgency: float
    drops: int  # the first
    waiting: Long  # the last move that queued it
    drawn: int  # the base and period from which it came whole before this move, or NONE


class Day(Record):
    """[site, period]"""

    shelf: float  # what is left of each limit
    dock: float
    calls: int
    stops: int  # the first


class Stock(Record):
    """[scarce product, base, period]. The base after the last stands for all of them."""

    spare: float  # what may still be taken up to and including this period
    quota: float  # and in this period alone


class Solution(Struct):
    cost: float  # with fines
    load_fine: float  # the price of overloading by one typical bundle
    time_fine: float  # and of one minute too many
    overloaded: int  # trips
    overdue: int
    short: int  # bundles that must be served and are not
    trip_count: int  # that have stops
    stop_count: int
    free_trip: int  # the heads of the lists of unused records
    free_stop: int
    free_drop: int
    trips_made: int  # no trip beyond these has been used
    trips: Table[Trip]
    stops: Table[Stop]
    calls: Table[Call]
    ahead: Table[Span]  # [stop]: from the start up to it
    behind: Table[Span]  # from it to the end
    drops: Table[Drop]
    progress: Table[Progress]
    days: Table[Day]
    stocks: Table[Stock]
    first_trips: Table[int]  # [family, period]
    dry: Table[bool]  # [base, period]: no further goods are to be had there
    spare: Table[int]  # trips that each limit still allows
