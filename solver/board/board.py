"""A plan as a dispatcher sees it: single trips, the orders that each drops, and a tray of those that none does."""

from collections import Counter, defaultdict
from collections.abc import Sequence
from functools import cached_property
from typing import NamedTuple

import numpy as np

from solver.plan.audit import Fault, find_faults
from solver.plan.costing import make_plan, on_first_trip
from solver.plan.decisions import Decisions, in_scenario
from solver.plan.flows import ends, stock_flows
from solver.plan.loads import split
from solver.plan.naming import TripNames
from solver.plan.plan import DISPATCH, LOAD, SHIPMENT, Plan
from solver.plan.records import dispatch_rows, group, merged
from solver.plan.routes import Routes, capacities
from solver.plan.service import orders_of_lines, served
from solver.scenario.scenario import Floats, Ints, Records, Scenario, Service
from solver.scenario.tolerances import DUST

TRAY = -1  # in place of a trip
STOCK = -1  # in place of an order, or of its line
MOST_FAULTS = 200  # of one kind: wording thousands would hold up a drag

# Goods on one of the board's trips. They alight at `site`, for one of the scenario's order lines.
CARGO = np.dtype(
    [(name, "i8") for name in ("trip", "board", "alight", "site", "product", "line")] + [("quantity", "f8")]
)


class Trip(NamedTuple):
    """One vehicle or consignment. Under pooled loading, all the vehicles of a dispatch."""

    route: Service
    period: int
    vehicles: int = 1
    is_firm: bool = False
    dispatch: int = -1  # its row in the plan's dispatches
    number: int = 1  # in its dispatch


class Drop(NamedTuple):
    """What one trip unloads of one order, or of stock for one warehouse."""

    trip: int
    stop: int
    site: int
    order: int  # as `orders_of_lines` counts them


class Board:
    def __init__(self, scenario: Scenario, plan: Plan, faults: Sequence[Fault] | None = None) -> None:
        self.scenario, self.plan = scenario, plan
        self.faults = faults_of(scenario, plan) if faults is None else tuple(faults)
        self.trips, goods, carrier = single_trips(scenario, plan)
        self.cargo = cargo = _by_order_line(scenario, plan, goods, carrier)
        order = np.append(orders_of_lines(scenario)[1], STOCK)[cargo["line"]]
        keys = cargo["trip"], cargo["alight"], cargo["site"], order
        first, member = group(*keys)
        drops = [Drop(*key) for key in zip(*(key[first].tolist() for key in keys), strict=True)]
        rows = np.split(np.argsort(member, kind="stable"), np.cumsum(np.bincount(member))[:-1])
        self.rows: dict[Drop, Ints] = dict(zip(drops, rows, strict=False))  # of the cargo
        self.drops: dict[int, list[Drop]] = defaultdict(list)  # by trip, in the order of its stops
        for drop in drops:
            self.drops[drop.trip].append(drop)

    @cached_property
    def stock(self) -> Floats:
        """[warehouse, product, period]"""
        return stock_flows(self.scenario, self.plan.routes, self.plan.shipments)[2]

    @cached_property
    def names(self) -> TripNames:
        return TripNames(self.scenario, self.plan)

    def key(self, at: int) -> tuple[int, int, int]:
        """By which `names` knows the trip."""
        trip = self.trips[at]
        route = (
            self.plan.dispatches["service"][trip.dispatch] if trip.dispatch >= 0 else self.plan.routes.index(trip.route)
        )
        return int(route), trip.period, trip.number

    @cached_property
    def line_orders(self) -> Ints:
        """[order line]: its index in the scenario's orders, or -1."""
        return self.scenario.order_index(self.scenario.order_lines)

    def goods(self, drop: Drop) -> Records:
        return self.cargo[self.rows[drop]]

    def parts(self, drop: Drop) -> list[Drop]:
        """All that the drop's order is shared among, itself and the tray included."""
        return [drop] if drop.order == STOCK else self._by_order[drop.order]

    @cached_property
    def _by_order(self) -> dict[int, list[Drop]]:
        found = defaultdict(list)
        for drop in self.rows:
            found[drop.order].append(drop)
        return found

    def load(self, trip: int) -> Records:
        return self.cargo[self.cargo["trip"] == trip]

    def arrival(self, drop: Drop) -> int:
        trip = self.trips[drop.trip]
        return trip.period + trip.route.offsets[drop.stop]

    def fill(self, trip: int) -> float:
        """The share of its tightest capacity that is used on its fullest leg."""
        room = room_of(self.scenario, self.trips[trip])
        peak = on_board(self.scenario, self.trips[trip].route, self.load(trip)).max(axis=0)
        return float(np.divide(peak, room, out=np.zeros_like(peak), where=room > 0).max())

    def price(self, at: int) -> float:
        """Of the trip, with an even share of its dispatch's Unit costs."""
        trip, plan = self.trips[at], self.plan
        if trip.dispatch < 0:
            return 0.0
        service, period, trips = plan.dispatches[trip.dispatch].tolist()
        price, unit_costs = (each * trip.vehicles / trips for each in plan.prices[trip.dispatch].tolist())
        if trip.route.vehicle in self.scenario.carriers:
            sent = plan.consignments
            mine = (sent["service"] == service) & (sent["period"] == period) & (sent["trip"] == trip.number)
            price = sent["price"][mine].sum()
        return float(price + unit_costs)

    def faults_of_trip(self, at: int) -> list[Fault]:
        trip = self.trips[at]
        return [
            fault
            for fault in self.faults
            if fault.route >= 0 and (self.plan.routes[fault.route], fault.period) == trip[:2]
            if fault.trip in (0, trip.number)
        ]

    def faults_of_drop(self, drop: Drop) -> list[Fault]:
        here = [fault for fault in self.faults if fault.site == drop.site]
        if not here:
            return []
        lines = self.goods(drop)["line"]
        orders = set(self.line_orders[lines[lines >= 0]].tolist()) - {-1}
        found = [fault for fault in here if fault.order in orders]
        if drop.trip != TRAY:
            found += [fault for fault in self.faults_of_trip(drop.trip) if fault.site == drop.site]
            found += [each for each in here if max(each.route, each.order) < 0 and each.period == self.arrival(drop)]
        return found


def faults_of(scenario: Scenario, plan: Plan) -> tuple[Fault, ...]:
    return tuple(find_faults(scenario, plan, MOST_FAULTS))


def room_of(scenario: Scenario, trip: Trip) -> Floats:
    """[dimension]"""
    return capacities(scenario, Routes([trip.route]))[0] * trip.vehicles


def on_board(scenario: Scenario, route: Service, load: Records) -> Floats:
    """[stop, dimension]: as the trip leaves each stop."""
    change, sizes = np.zeros((len(route.stops), 3)), load["quantity"][:, None] * scenario.size[load["product"]]
    np.add.at(change, load["board"], sizes)
    np.subtract.at(change, load["alight"], sizes)
    return change.cumsum(axis=0)


def single_trips(scenario: Scenario, plan: Plan) -> tuple[list[Trip], Records, Ints]:
    """The trips, the plan's goods as loads, and the trip that carries each."""
    trips: list[Trip] = []
    first = []
    for row, ((service, period, count), firm) in enumerate(zip(plan.dispatches.tolist(), plan.firm, strict=True)):
        first.append(len(trips))
        route, together = plan.routes[service], count if scenario.pooled else 1
        trips += [Trip(route, period, together, bool(at < firm), row, at + 1) for at in range(count // together)]
    goods = on_first_trip(plan.shipments) if scenario.pooled else plan.loads
    dispatch = dispatch_rows(plan.dispatches, goods)
    carrier = np.append(first, 0).astype(np.int64)[dispatch] + goods["trip"] - 1
    # Sheets that were edited elsewhere may have goods without a trip. They get one.
    lost = np.flatnonzero((goods["trip"] < 1) | (goods["trip"] > np.append(plan.dispatches["trips"], 0)[dispatch]))
    heads, member = group(*(goods[name][lost] for name in ("service", "period", "trip")))
    carrier[lost] = len(trips) + member
    trips += [
        Trip(plan.routes[service], period) for service, period in goods[lost[heads]][["service", "period"]].tolist()
    ]
    return trips, goods, carrier


def as_cargo(plan: Plan, goods: Records, carrier: Ints) -> Records:
    """All of it as stock."""
    cargo = np.full(len(goods), STOCK, CARGO)
    for name in ("board", "alight", "product", "quantity"):
        cargo[name] = goods[name]
    cargo["trip"], cargo["site"] = carrier, ends(plan.routes, goods).destination
    return cargo


def _by_order_line(scenario: Scenario, plan: Plan, goods: Records, carrier: Ints) -> Records:
    whole, lines = as_cargo(plan, goods, carrier), scenario.order_lines
    row, line, quantity = served(scenario, plan.routes, goods, plan.unmet)
    parts = whole[row]
    parts["line"], parts["quantity"] = line, quantity
    whole["quantity"] -= np.bincount(row, quantity, len(whole))
    tray = np.zeros(len(lines), CARGO)
    tray["trip"], tray["site"], tray["product"] = TRAY, lines["retailer"], lines["product"]
    tray["line"] = np.arange(len(lines))
    tray["quantity"] = lines["quantity"] - lines["covered"] - np.bincount(line, quantity, len(lines))
    return np.concatenate([parts, whole[whole["quantity"] > DUST], tray[tray["quantity"] > 10 * DUST]])


def as_loads(trips: Sequence[Trip], cargo: Records) -> Records:
    """What is not in the tray. `service` counts the trips."""
    cargo = cargo[cargo["trip"] != TRAY]
    loads = np.ones(len(cargo), LOAD)
    for name in ("board", "alight", "product", "quantity"):
        loads[name] = cargo[name]
    loads["service"], loads["period"] = cargo["trip"], np.array([trip.period for trip in trips], int)[cargo["trip"]]
    return loads


def plan_of(scenario: Scenario, trips: Sequence[Trip], cargo: Records, unmet: Records) -> Plan:
    """Trips of no vehicles are left out."""
    routes: dict[Service, int] = {}
    sent: Counter[tuple[int, int]] = Counter()
    places = []
    for trip in trips:
        key = routes.setdefault(trip.route, len(routes)), trip.period
        sent[key] += trip.vehicles
        places.append((key[0], sent[key]))
    loads = as_loads(trips, cargo)
    loads["service"], loads["trip"] = np.array(places, np.int64).reshape(-1, 2)[loads["service"]].T
    dispatches = np.array(sorted((*key, count) for key, count in sent.items() if count), DISPATCH)
    given = Decisions(dispatches, np.zeros(0, SHIPMENT), loads, unmet, ())
    dispatches, _, loads, _, made = in_scenario(scenario, list(routes), given, unpriced=True)
    shipments = np.zeros(len(loads), SHIPMENT)
    for name in SHIPMENT.names or ():
        shipments[name] = loads[name]
    if scenario.pooled:
        dispatches = split(scenario, shipments)[0]
    return make_plan(scenario, dispatches, shipments, loads, unmet, made=made)


def unmet_of(scenario: Scenario, cargo: Records) -> Records:
    tray = cargo[(cargo["trip"] == TRAY) & (cargo["line"] != STOCK)]
    unmet = scenario.orders[scenario.order_index(scenario.order_lines[tray["line"]])]
    unmet["quantity"] = tray["quantity"]
    return merged(unmet, "quantity")
