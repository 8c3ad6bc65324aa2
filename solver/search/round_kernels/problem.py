"""What the search for deliveries is given. No kernel writes to it.

A *bundle* is the lines of one retailer's order that can travel together, and is what a move takes out and puts back.
Its units are numbered through its lines, so that a part of it is a range of numbers. A *service* is one vehicle as it
runs rounds from a base, a carrier's lane, or a listed route. Services that differ only in the vehicle form a *family*.
Arrays by period are flat, with `periods + 1` entries for each of their other keys.
"""

from solver.search.structs import Record, Struct, Table

NONE = -1
NEVER = 1e30  # stands for infinity, which would give NaN when multiplied by 0
ROUND, CARRIER, LISTED = 0, 1, 2


class Hours(Record):
    """[Family.hours + place]: first as the sites keep them, and then always open, for rounds with a Transit."""

    opens: float
    closes: float
    stop_minutes: float


class Site(Record):
    remoteness: float  # from its nearest base
    first_bundle: int
    end_bundle: int
    first_way: int
    end_way: int
    whole_orders: bool
    has_shelf: bool


class Service(Record):
    volume: float
    weight: float
    value: float
    km_cost: float
    stop_cost: float
    max_km: float
    max_minutes: float
    pace: float  # minutes a km
    density: float  # a carrier's Weight per volume
    step: float  # its Round up to
    surcharge: float  # as a factor
    max_stops: int
    family: int
    vehicle: int
    listed: int  # its index among the scenario's services, or NONE
    first_band: int
    end_band: int
    by_weight: bool


class Family(Record):
    kind: int  # ROUND, CARRIER or LISTED
    base: int  # where its goods board, among the bases
    boards: int  # periods after it leaves
    start: int  # places
    end: int
    first_service: int
    end_service: int
    hours: int
    timed: bool


class Departure(Record):
    """[service, period]"""

    price: float
    unit_cost: float  # the services of a family agree on these three
    volume_cost: float
    weight_cost: float
    pool: int  # two indices into `Solution.spare`: for Max trips, and for Trips per period
    fleet: int


class Band(Record):
    up_to: float
    price: float
    rate: float
    minimum: float
    above: float  # the lowest offer of the bands above


class Way(Record):
    """A family that can reach a retailer. A retailer's ways are sorted by `floor`."""

    floor: float  # the least that a consignment costs
    family: int
    transit: int


class Bundle(Record):
    units: float
    volume: float  # these six are sums over its units
    weight: float
    value: float
    early: float
    late: float
    unmet: float
    outside: float
    factor: float  # times the price in its row of `prices`
    floor: float  # the least that it can cost, vehicles aside
    row: int
    site: int
    due: int
    order_due: int  # differs when it is overdue
    earliest: int
    latest: int
    first_line: int
    end_line: int
    fits: int  # its row of `fits`
    locked_to: int  # a listed service, or NONE
    stock: int  # its product's place among the scarce ones, or NONE
    optional: bool


class Line(Record):
    start: float  # the number of its first unit in the bundle
    units: float
    volume: float  # these six are for one unit
    weight: float
    value: float
    early: float
    late: float
    unmet: float
    product: int
    order: int


class Problem(Struct, frozen=True):
    stride: int  # periods + 1
    places: int  # the width of `km`: the sites, and then the end of a round that does not return
    vehicles: int
    bases: int
    products: int
    ranks: int  # the width of `neighbours`
    least: float  # the smallest quantity worth moving
    whole_units: bool
    restricted: bool  # some bundle may not go on some service
    given_minutes: bool
    per_volume: float  # these three count an overload in typical bundles
    per_weight: float
    per_value: float
    fine: float  # for leaving open what must be served
    sites: Table[Site]
    hours: Table[Hours]
    km: Table[float]  # [from, to]
    km_back: Table[float]  # [to, from]
    minutes: Table[float]  # [from, to]; below 0 where they follow from the pace
    neighbours: Table[int]  # [site, rank]: itself, and then the nearest retailers with orders
    services: Table[Service]
    families: Table[Family]
    departures: Table[Departure]
    bands: Table[Band]
    ways: Table[Way]
    bundles: Table[Bundle]
    lines: Table[Line]
    fits: Table[bool]  # [row, vehicle]
    prices: Table[float]  # [row, base, period]: what goods are taken to cost there. The first rows are the products
