"""The working memory of the search for deliveries. None of it is part of a plan."""

from solver.search.structs import Long, Record, Struct, Table


class Step(Record):
    """One change to the solution, for undoing it."""

    low: float
    high: float
    action: int
    bundle: int
    trip: int
    stop: int
    after: int
    day: int


class Waiting(Record):
    key: float
    site: int


class Item(Record):
    bundle: int
    first_day: int
    last_day: int


class Choice(Record):
    """Where a cargo goes."""

    cost: float
    high: float  # the unit of a bundle up to which it may be loaded
    way: int
    trip: int  # NONE for a new one
    service: int
    period: int
    day: int
    stop: int  # NONE for a new one
    after: int
    first: int
    end: int
    before: int  # in the table of days: the cell that this one follows


class Delivery(Record):
    """A drop as it is handed in and out. Those of a trip follow each other, in the order of its stops."""

    low: float
    high: float
    cost: float  # with the trip's price on its first drop; NEVER there if it breaks a limit
    bundle: int
    trip: int
    service: int
    period: int
    day: int


class RuinOdds(Record):
    odds: float  # they add up to 1
    work: float
    gain: float


class Scratch(Struct):
    dice: int
    work: int
    number: int
    insertion: int
    change: float  # in cost so far, with each waiting bundle at its floor
    goods: float  # the part of it that came from `prices`
    allowance: float  # the most that it may change the cost by
    leeway: float  # and the most that its goods may really cost
    ruin: int
    logged: int  # lengths of lists
    touches: int
    waiters: int
    changes: int
    focused: int
    first: int  # the cargo: a range of `Scratch.items`, and its sums
    end: int
    units: float
    volume: float
    weight: float
    value: float
    only_day: int  # goods are first tried on this day alone, if above 0
    shunned: int  # a family and period that takes nothing
    leniency: float  # the share of the fine for overloading that an insertion sees
    once: bool  # this insertion looks at each trip once, so no position is worth remembering
    wide: bool  # ways that have not lately been chosen, and far days, are tried
    splits: bool  # vehicles are filled to the brim, even if that splits a bundle
    opens: bool  # the next insertion starts a trip
    bold: bool  # it does so even if that is dearer than leaving the goods unmet
    blinks: float  # how often a good position is overlooked
    best: float  # the cost of the plan in `Scratch.kept`
    kept_count: int
    overloads: float  # trips that broke a limit, summed over the moves
    delays: float
    log: Table[Step]
    touched: Table[int]  # trips
    waiting: Table[Waiting]
    queued: Table[Long]  # [site]: the last move that queued it
    servings: Table[int]  # [site]: how often it has been served
    chosen: Table[int]  # [way]: the serving of its retailer that last chose it
    items: Table[Item]
    cuts: Table[int]  # where in `items` each due period starts
    choices: Table[Choice]
    focus: Table[int]  # the bundles that moves start from
    ruins: Table[RuinOdds]
    kept: Table[Delivery]
    written: Table[Delivery]
    net: Table[float]  # [base, product, period from 1]: by how much this move changes what is taken
    changed: Table[Long]  # indices into `net`, and their amounts
    amounts: Table[float]
