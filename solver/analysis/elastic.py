"""The rules of a plan with its costs left out, and a price on giving way at each cell.

Where trips are unlimited, vehicles do not matter, so all rides between two sites and periods are one column for each
product. That keeps this model a fraction of the size of the planning model. Only workers import this module.
"""

from collections.abc import Collection
from dataclasses import dataclass, replace
from math import inf

import numpy as np

from solver.analysis.changes import Obstacle
from solver.analysis.checks import Pin, duties, fits, own_stock
from solver.analysis.limits import TRIP_LIMITS, Limit
from solver.model import cbc
from solver.model.arrays import spread
from solver.model.program import Program, Term
from solver.plan.plan import SHIPMENT
from solver.plan.records import group, tally
from solver.scenario.scenario import Flags, Floats, Ints, Records, Scenario
from solver.scenario.tolerances import DUST

# For one more unit, or trip, in a cell. Closed days and windows are priced by the units that pass.
SMALLEST_CHANGE = {
    Obstacle.SUPPLY: 1.0,
    Obstacle.RECEIVING: 1.0,
    Obstacle.STORAGE: 1.0,
    Obstacle.FLEET: 2.0,
    Obstacle.MAX_TRIPS: 2.0,
    Obstacle.FIRM: 3.0,
    Obstacle.STOCK_FLOOR: 1.5,
    Obstacle.CLOSED: 2.0,
    Obstacle.WINDOW: 3.0,
    Obstacle.OPENING_STOCK: 100.0,
    Obstacle.ORDER: 1000.0,
}
# Giving up orders cannot fill or empty a warehouse, so those two rules must still be able to give way.
FEWEST_UNSERVED = {Obstacle.ORDER: 1.0, Obstacle.STORAGE: 1000.0, Obstacle.STOCK_FLOOR: 1000.0}

TIE_BREAK = 5e-5
SMALL_PROGRAM = 3000  # columns
MOST_LIMITED_FLOWS = 20_000  # beyond this, even the relaxation takes too long with trips in it
WHOLE = cbc.Effort(seconds=10, nodes=200, gap=0.01, settings={"cuts": "off"})
STRICT = cbc.Effort(seconds=10, nodes=5000)
TRIPS = np.dtype([("service", "i8"), ("period", "i8"), ("trips", "f8")])


@dataclass(frozen=True)
class Movement:
    """A way to move the goods that may break rules. Dispatches are listed only where trips are limited."""

    dispatches: Records
    shipments: Records
    unmet: Floats  # for each order
    more_stock: Floats  # [site below first_retailer, product], at the start
    proven: bool  # no plan keeps every rule
    whole: bool  # if not, it has fractions or ignores the limits on trips, and its amounts may be too small


def move_goods(
    scenario: Scenario, limits: Collection[Limit], prices: dict[Obstacle, float], pin: Pin | None, seconds: float = inf
) -> Movement | None:
    """None if even the changes that have a price are not enough, or the relaxation takes longer than `seconds`."""
    if scenario.makes_routes:
        return None
    model = _Elastic(scenario, limits, prices, pin)
    program = model.program
    priced, is_small = np.flatnonzero(program.cost), len(program.cost) <= SMALL_PROGRAM
    if not is_small:  # among so many free columns the simplex method stalls, unless ties are broken
        program.cost = program.cost + np.random.default_rng(0).uniform(1, 2, len(program.cost)) * TIE_BREAK
    relaxation = cbc.Relaxation(program)
    relaxed = relaxation.solve(seconds)
    if relaxed.values is None:
        return None
    proven = relaxed.values[priced].sum() > 10 * DUST
    # With the cells' amounts rounded up, what remains is nearly a network, whose flows come out whole by themselves.
    cells = np.concatenate(model.whole_amounts)
    amounts = np.ceil(relaxed.values[cells] - DUST)
    relaxation.limit(cells, amounts, amounts)
    flows = relaxation.solve().values
    flows = relaxed.values if flows is None else flows
    values = np.where(program.integer, np.ceil(flows - DUST), flows)
    whole = program.violation(values) <= DUST
    if proven and not is_small and relaxed.cost <= _most_in_tie_breaks(scenario):  # it may have been to save on them
        relaxation.limit(priced, np.zeros(len(priced)), np.zeros(len(priced)))
        strict = relaxation.solve(seconds)
        proven = strict.bound == inf
        if strict.values is not None:
            flows, values = strict.values, np.where(program.integer, np.ceil(strict.values - DUST), strict.values)
            whole = program.violation(values) <= DUST
    if is_small and not (whole and program.cost @ values <= relaxed.cost + DUST):
        found = cbc.solve(program, WHOLE)
        if found.values is None and found.finished:
            return None
        if found.values is not None:
            values, whole, proven = found.values, True, proven or found.bound > 10 * DUST
        if not proven and found.cost > DUST:  # whether any rule must give way is an easier question than how little
            program.upper[priced] = 0
            strict = cbc.solve(program, STRICT)
            proven = strict.bound == inf
            if strict.values is not None:
                values, whole = strict.values, True
    settled = whole and model.counts_trips and not values[model.tolled].any()
    return model.movement(values if whole else flows, bool(proven), bool(settled))


def _most_in_tie_breaks(scenario: Scenario) -> float:
    """A plan need not send any unit through one warehouse twice in a period, nor more than one trip for each unit."""
    units = scenario.orders["quantity"].sum() + scenario.stock_floor.sum() + own_stock(scenario)[:, :, -1].sum()
    columns = units * (2 + scenario.periods * (2 + len(scenario.warehouses)))
    trips = columns if scenario.whole_units and not scenario.pooled else inf
    return float(2 * TIE_BREAK * (columns + trips + scenario.firm_trips.sum()))


class _Elastic:
    def __init__(self, scenario: Scenario, limits: Collection[Limit], prices: dict[Obstacle, float], pin: Pin | None):
        self.scenario, self.limits, self.prices, self.program = scenario, limits, prices, Program()
        self.whole_amounts: list[Ints] = [np.zeros(0, np.int64)]
        self.must = duties(scenario, pin).must
        self.wanted = self._pairs_that_matter()
        self._add_flows()
        self._add_trips()
        self._add_warehouses()
        self._add_retailers(pin)
        bought = self.rides["origin"] < scenario.first_warehouse
        at = (self.rides["origin"][bought], self.product[bought], self.rides["leaves"][bought])
        self._cap(Obstacle.SUPPLY, scenario.supply, at, self.flow[bought], 1.0, scenario.whole_units)
        dock = (self.rides["destination"], self.rides["arrives"])
        self._cap(Obstacle.RECEIVING, scenario.dock, dock, self.flow, 1.0, scenario.whole_units)

    def movement(self, values: Floats, proven: bool, whole: bool) -> Movement:
        shipments, dispatches = np.zeros(len(self.flow), SHIPMENT), self.dispatches.copy()
        for name in ("service", "period", "board", "alight"):
            shipments[name] = self.rides[name]
        shipments["product"], shipments["quantity"] = self.product, values[self.flow]
        dispatches["trips"] = values[self.trips]
        unmet, more = np.zeros(len(self.scenario.orders)), np.zeros(self.scenario.opening_stock.shape)
        unmet[~self.wanted[self.scenario.orders["retailer"], self.scenario.orders["product"]]] = np.nan
        unmet[self.optional], more[self.scenario.first_warehouse :] = values[self.unmet], values[self.more_stock]
        return Movement(dispatches, shipments[shipments["quantity"] > DUST], unmet, more, proven, whole)

    def _give(self, obstacle: Obstacle, shape: int | tuple[int, ...], integer: bool = False) -> Ints:
        """Columns by which a rule gives way. They are held at 0 if it may not."""
        price = self.prices.get(obstacle)
        columns = self.program.add_columns(np.full(shape, price or 0.0), 0, np.inf if price else 0, integer)
        self.whole_amounts += [columns.ravel()] * integer
        return columns

    def _pairs_that_matter(self) -> Flags:
        """[site, product]. Orders that may go unmet matter only as a way to empty an overfull warehouse."""
        scenario, orders = self.scenario, self.scenario.orders
        volume = np.einsum("spt,p->st", own_stock(scenario), scenario.size[:, 0])
        if not (volume > scenario.storage[: scenario.first_retailer]).any():
            orders = orders[self.must]
        wanted = np.zeros(scenario.early_window.shape, bool)
        wanted[orders["retailer"], orders["product"]] = True
        return wanted

    def _add_flows(self) -> None:
        scenario = self.scenario
        closed = scenario.closed & (Obstacle.CLOSED not in self.prices)
        rides = replace(scenario, closed=closed, max_trips=np.where(scenario.runs, np.inf, 0)).rides
        self.limited = np.isfinite(scenario.max_trips) | np.isfinite(scenario.fleet[scenario.service_vehicle, None])
        offered = np.ones((scenario.first_retailer, *scenario.supply.shape[1:]), bool)
        offered[: scenario.first_warehouse] = scenario.supply > 0
        for limit in self.limits:
            if limit.obstacle is Obstacle.SUPPLY:
                offered[limit.owner][list(limit.periods)] = True
        taken = self.wanted.copy()
        taken[: scenario.first_retailer] = True
        carried = fits(scenario)[scenario.service_vehicle[rides["service"]]]
        carried &= offered[rides["origin"], :, rides["leaves"]] & taken[rides["destination"]]

        member, lane = group(*(rides[name] for name in ("origin", "leaves", "destination", "arrives")))
        ride, product = np.nonzero(carried)

        at = rides["service"][ride], rides["period"][ride]
        barred = (scenario.max_trips[at] == 0) | (scenario.fleet[scenario.service_vehicle[at[0]]] == 0)

        def needed() -> Flags:
            """One ride with unlimited trips stands in for all the others between the same sites and periods."""
            stand_in = np.full((len(member), len(scenario.products)), -1)
            for chosen in (barred, ~barred):
                free = chosen & ~self.limited[at]
                stand_in[lane[ride[free]], product[free]] = ride[free]
            return (stand_in[lane[ride], product] < 0) | (stand_in[lane[ride], product] == ride)

        kept, toll = needed(), np.zeros(len(ride))
        self.counts_trips = self.limited[at][kept].sum() <= MOST_LIMITED_FLOWS
        if not self.counts_trips:  # then a limit on trips matters only where it is 0
            self.counts_trips = not (self.limited[at] & ~barred & kept).any()
            self.limited[:] = False
            price = max(self.prices.get(obstacle, 0) for obstacle in TRIP_LIMITS)
            kept, toll = needed() & (~barred | bool(price)), barred * price
        self.rides, self.product, cost = rides[ride[kept]], product[kept], toll[kept]
        for site, period in (("origin", "leaves"), ("destination", "arrives")):
            cost += scenario.closed[self.rides[site], self.rides[period]] * self.prices.get(Obstacle.CLOSED, 0)
        self.flow = self.program.add_columns(cost, integer=scenario.whole_units)
        self.tolled = self.flow[toll[kept] > 0]

    def _add_trips(self) -> None:
        """On each leg of a limited dispatch: the size of the goods ≤ capacity × trips."""
        scenario, program, rides = self.scenario, self.program, self.rides
        bound = np.flatnonzero(self.limited[rides["service"], rides["period"]])
        listed = scenario.firm_trips > 0
        listed[rides["service"][bound], rides["period"][bound]] = True
        at = service, period = np.nonzero(listed)
        self.dispatches = np.zeros(len(service), TRIPS)
        self.dispatches["service"], self.dispatches["period"] = at
        self.trips = program.add_columns(np.zeros(len(service)), scenario.firm_trips[at], integer=True)
        vehicle = scenario.service_vehicle[service]

        owner, leg = spread(rides["board"][bound], rides["alight"][bound])
        flow, product = self.flow[bound[owner]], self.product[bound[owner]]
        dispatch = (np.cumsum(listed) - 1).reshape(listed.shape)[rides["service"], rides["period"]][bound[owner]]

        def hold(chosen: Flags, size: Floats, room: Floats, *keys: Ints) -> None:
            member, row = group(*(key[chosen] for key in keys))
            trips = (np.arange(len(member)), self.trips[dispatch[chosen][member]], -room[chosen][member])
            program.add_rows("room", {"leg": member}, (row, flow[chosen], size[chosen]), trips, upper=0)

        size, room = scenario.size[product], scenario.capacity[vehicle[dispatch]]
        for each in range(room.shape[1]):
            hold(np.isfinite(room[:, each]), size[:, each], room[:, each], dispatch, leg)
        if scenario.whole_units and not scenario.pooled:  # three crates of 12 need three trucks of 18
            units = np.divide(room, size, out=np.full(room.shape, np.inf), where=size > 0).min(axis=1)
            whole = np.floor(units + 1e-9)
            hold(whole < 0.98 * units, np.ones(len(flow)), whole, dispatch, leg, product)

        fleet = np.repeat(scenario.fleet[:, None], scenario.periods + 1, axis=1)
        self._cap(Obstacle.FLEET, fleet, (vehicle, period), self.trips, 1.0, True)
        for obstacle in (Obstacle.MAX_TRIPS, Obstacle.FIRM):
            most = np.full(listed.shape, np.inf)
            for limit in self.limits:
                if limit.obstacle is obstacle:
                    most[limit.owner][list(limit.periods)] = limit.value
            self._cap(obstacle, most, at, self.trips, 1.0, True)

    def _cap(
        self, obstacle: Obstacle, most: Floats, at: tuple[Ints, ...], columns: Ints, sizes: Floats | float, whole: bool
    ) -> None:
        """What is used at each index ≤ its limit + what the limit's cell gives."""
        limits = [limit for limit in self.limits if limit.obstacle is obstacle]
        cell = np.full(most.shape, -1)
        for number, limit in enumerate(limits):
            cell[limit.owner][list(limit.periods)] = number
        member, row = group(*at)
        index = tuple(key[member] for key in at)
        raised = np.flatnonzero(cell[index] >= 0)
        more = (raised, self._give(obstacle, len(limits), whole)[cell[index][raised]], -1.0)
        self.program.add_rows(obstacle, {"index": member}, (row, columns, sizes), more, upper=most[index])

    def _passing(self, end: str, time: str, row_of: Ints, sign: float) -> Term:
        """The flows that leave or reach the sites for which `row_of[site, product, period]` has a row."""
        row = row_of[self.rides[end], self.product, self.rides[time]]
        return row[row >= 0], self.flow[row >= 0], sign

    def _add_warehouses(self) -> None:
        """stock = the last stock + Arrivals + what comes in - what leaves, between its floor and the storage."""
        scenario, program, first = self.scenario, self.program, self.scenario.first_warehouse
        given = scenario.arrivals[first:, :, 1:].copy()
        given[:, :, 0] += scenario.opening_stock[first:]
        stock, row = program.add_columns(np.zeros(given.shape)), np.arange(given.size).reshape(given.shape)
        self.more_stock = self._give(Obstacle.OPENING_STOCK, given.shape[:2], scenario.whole_units)
        row_of = np.full((len(scenario.sites), *scenario.supply.shape[1:]), -1)
        row_of[first : scenario.first_retailer, :, 1:] = row
        terms = [(row, stock, 1.0), (row[:, :, 1:], stock[:, :, :-1], -1.0), (row[:, :, 0], self.more_stock, -1.0)]
        moves = self._passing("destination", "arrives", row_of, -1), self._passing("origin", "leaves", row_of, 1)
        program.add_rows("stock", {"row": row.ravel()}, *terms, *moves, lower=given.ravel(), upper=given.ravel())

        if np.isinf(scenario.safety_penalty):
            for floor, held in ((scenario.safety_stock, stock), (scenario.closing_stock, stock[:, :, -1:])):
                least = np.broadcast_to(np.where(floor[first:] > 0, floor[first:], -np.inf)[:, :, None], held.shape)
                less = self._give(Obstacle.STOCK_FLOOR, held.shape[:2], scenario.whole_units)[:, :, None]
                row = np.arange(held.size).reshape(held.shape)
                program.add_rows("floor", {"row": row.ravel()}, (row, held, 1.0), (row, less, 1.0), lower=least.ravel())
        site, product, period = np.indices(stock.shape).reshape(3, -1)
        at = (first + site, period + 1)
        self._cap(Obstacle.STORAGE, scenario.storage, at, stock.ravel(), scenario.size[product, 0], False)

    def _add_retailers(self, pin: Pin | None) -> None:
        """early - late = all delivered - all due, and each stays within what its window allows."""
        scenario, program, orders, horizon = self.scenario, self.program, self.scenario.orders, self.scenario.periods
        pair_of = np.where(self.wanted, np.cumsum(self.wanted).reshape(self.wanted.shape) - 1, -1)
        pair, due, quantity = pair_of[orders["retailer"], orders["product"]], orders["due"], orders["quantity"]
        shape = (int(self.wanted.sum()), horizon)
        row = np.arange(shape[0] * horizon).reshape(shape)
        counted = np.flatnonzero(pair >= 0)
        may_drop = ~self.must | (Obstacle.ORDER in self.prices)
        if pin:
            may_drop[pin.order] = False
        self.optional = np.flatnonzero((pair >= 0) & may_drop)
        price = np.where(self.must[self.optional], self.prices.get(Obstacle.ORDER, 0.0), 0.0)
        self.unmet = program.add_columns(price, 0, quantity[self.optional], scenario.whole_units)
        column_of = np.full(len(orders), -1)
        column_of[self.optional] = self.unmet

        at, paper = (orders["retailer"], orders["product"]), int(scenario.paper_windows)
        windows = (due - scenario.early_window[at], due + paper), (due, due + scenario.late_window[at] + paper)
        terms: list[Term] = []
        for sign, (start, stop) in zip((1.0, -1.0), windows, strict=True):
            most = np.full(shape, np.inf)
            most[:, -1] = 0
            if pin and pin.on_time and (period := max(1, due[pin.order]) - (sign > 0)):
                most[pair[pin.order], period - 1] = 0
            owner, period = spread(np.maximum(start[counted], 1), np.minimum(stop[counted], horizon))
            order = counted[owner]
            room = tally(shape, (pair[order], period - 1), quantity[order])
            soft = np.isfinite(scenario.outside_penalty)
            inside = program.add_columns(np.zeros(shape), 0, most if soft else np.minimum(most, room))
            parts = [inside]
            if not soft:
                dropped = column_of[order] >= 0
                shrinks = np.full(shape, np.inf)
                shrinks[pair[order[dropped]], period[dropped] - 1] = 0
                lost = (row[pair[order[dropped]], period[dropped] - 1], column_of[order[dropped]], 1.0)
                program.add_rows(
                    "window", {"row": row.ravel()}, (row, inside, 1.0), lost, upper=(room + shrinks).ravel()
                )
                if Obstacle.WINDOW in self.prices:
                    parts.append(program.add_columns(np.full(shape, self.prices[Obstacle.WINDOW]), 0, most))
            terms += [term for part in parts for term in ((row, part, -sign), (row[:, 1:], part[:, :-1], sign))]

        row_of = np.full((len(scenario.sites), *scenario.supply.shape[1:]), -1)
        row_of[self.wanted, 1:] = row
        falls = np.maximum(due, 1) - 1
        terms += [self._passing("destination", "arrives", row_of, 1)]
        terms += [(row[pair[self.optional], falls[self.optional]], self.unmet, 1.0)]
        owed = tally(shape, (pair[counted], falls[counted]), quantity[counted]).ravel()
        program.add_rows("deliveries", {"row": row.ravel()}, *terms, lower=owed, upper=owed)
