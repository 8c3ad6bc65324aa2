"""The planning model with its costs left out, and a price on giving way at each cell.

Where trips are unlimited, vehicles do not matter, so one ride stands in for all between the same sites and periods.
Only workers import this module.
"""

from collections.abc import Collection
from dataclasses import dataclass, replace
from math import inf
from typing import TypeAlias

import numpy as np

from solver.analysis.changes import Obstacle
from solver.analysis.checks import Pin, duties, fits, own_stock
from solver.analysis.limits import TRIP_LIMITS, Limit
from solver.analysis.outline import direct_reach, outline
from solver.model.constraints import has_trip_rules, shared_limits
from solver.model.customers import overfull_shelves
from solver.model.exact import keep_promise
from solver.model.formulation import Formulation, build_model
from solver.model.scope import flows_on, whole_scenario
from solver.model.variables import Model
from solver.plan.listing import TooManyRounds, every_route
from solver.plan.loads import split, trip_table
from solver.plan.records import group
from solver.plan.routes import capacities, routes_of
from solver.scenario.scenario import Flags, Floats, Ints, Records, RouteKind, Scenario, Service
from solver.scenario.tolerances import DUST

Prices: TypeAlias = dict[Obstacle, float]

FEW_ROUNDS = 300
SMALL_FLOWS = 2500  # whole numbers are searched for
MOST_LIMITED_FLOWS = 8000  # beyond this, even the relaxation takes too long with trips in it
MOST_FLOWS = 400_000


class TooLarge(Exception):
    """The model cannot say anything in useful time."""


@dataclass(frozen=True)
class Movement:
    """A way to move the goods that may break rules. `service` counts the scenario's, and then on into `made`."""

    made: tuple[Service, ...]
    dispatches: Records
    shipments: Records
    unmet: Floats  # for each order
    calls: Floats  # [site, period]: the trips that unload, where that is limited
    more_stock: Floats  # [site below first_retailer, product], at the start
    in_parts: Ints  # the retailers that get whole orders in parts
    unlocked: Ints  # the rows of Locks that it does not keep
    proven: bool  # no plan keeps every rule
    whole: bool  # if not, it has fractions or stands on an outline, and its amounts may be too small
    wasteful: bool  # it was made without a thought for trips, so fewer may do


class Elastic:
    """The scenario with the rules taken out that are to give way, the flows that matter, and the slack."""

    def __init__(self, scenario: Scenario, limits: Collection[Limit], prices: Prices, pin: Pin | None) -> None:
        self._given, self._limits, self._prices, self._pin = scenario, limits, prices, pin
        try:
            listed, self.is_exact = scenario.listing(every_route(scenario, FEW_ROUNDS, loose=True)), True
        except TooManyRounds:
            listed, self.is_exact = outline(scenario), False
        self._kept = self._orders_that_matter()
        self.scenario = self._without_costs(listed)
        self._choose_flows(listed)
        self.is_small = len(self._scope.flows) <= SMALL_FLOWS
        self._splits_orders = not self.is_small and bool(scenario.whole_orders.any())
        if self._splits_orders:
            self.scenario = replace(self.scenario, whole_orders=np.zeros_like(scenario.whole_orders))

    def _orders_that_matter(self) -> Flags:
        """Orders that may go unmet matter only as a way to empty an overfull warehouse, or as a stop on a detour."""
        scenario, orders = self._given, self._given.orders
        volume = np.einsum("spt,p->st", own_stock(scenario), scenario.size[:, 0])
        needed = duties(scenario, self._pin).must
        needed |= (volume > scenario.storage[: scenario.first_retailer]).any() or bool(
            self.is_exact and scenario.rounds
        )
        needed[scenario.locks["order"]] = True
        pairs = np.zeros(scenario.pair_shape, bool)
        pairs[orders["retailer"][needed], orders["product"][needed]] = True
        return pairs[orders["retailer"], orders["product"]]

    def _without_costs(self, listed: Scenario) -> Scenario:
        """Limits on one dispatch are lifted too: they come back as rows."""
        prices, locks = self._prices, listed.locks.copy()
        costs = ("trip_cost", "unit_cost", "volume_cost", "weight_cost", "handling_cost", "price", "holding_cost")
        free = {name: np.zeros(getattr(listed, name).shape) for name in (*costs, "early_penalty", "late_penalty")}
        unmet = np.where(duties(listed, self._pin).must, prices.get(Obstacle.ORDER, inf), 0)
        if self._pin:
            unmet[self._pin.order] = inf
        locks["order"] = (np.cumsum(self._kept) - 1)[locks["order"]]
        unfrozen = (np.arange(listed.periods + 1) > listed.frozen_until) & (listed.firm_trips.sum(axis=1) == 0)[:, None]
        lifted = listed.runs & (routes_of(listed).are(RouteKind.LISTED)[:, None] | unfrozen)
        return replace(
            listed,
            orders=listed.orders[self._kept],
            order_unmet=unmet[self._kept],
            locks=locks,
            closed=listed.closed & (Obstacle.CLOSED not in prices),
            max_trips=np.where(lifted, inf, listed.max_trips),
            outside_penalty=prices.get(Obstacle.WINDOW, inf) if listed.outside_penalty == inf else 0.0,
            safety_penalty=inf if listed.safety_penalty == inf else 0.0,
            **free,  # type: ignore[arg-type]
        )

    def _choose_flows(self, listed: Scenario) -> None:
        scenario, prices, rides = self.scenario, self._prices, self.scenario.rides
        supply, taken = scenario.supply.copy(), np.zeros(scenario.pair_shape, bool)
        for limit in self._limits:
            if limit.obstacle is Obstacle.SUPPLY:
                supply[limit.owner][list(limit.periods)] = inf
        taken[: scenario.first_retailer] = taken[scenario.orders["retailer"], scenario.orders["product"]] = True
        holds = capacities(scenario, routes_of(scenario))
        carried = fits(scenario, holds)[rides["service"]] & taken[rides["destination"]]
        if carried.sum() > 10 * MOST_FLOWS:
            raise TooLarge
        most = np.minimum(listed.max_trips, scenario.fleet[scenario.service_vehicle, None])
        stops = scenario.service_stops[0][:, 1:]
        counted = (np.isfinite(scenario.most_deliveries)[stops] & (stops >= 0)).any(axis=1)
        must_call = routes_of(scenario).are(RouteKind.ROUND) & self.is_exact
        self.limited = np.isfinite(most) | (counted | must_call)[:, None]
        flows = flows_on(replace(scenario, supply=supply), rides, carried)
        at = flows["service"], flows["period"]
        barred = (most[at] == 0) | (scenario.most_deliveries[flows["destination"]] == 0)
        locked = np.isin(flows["destination"], scenario.orders["retailer"][scenario.locks["order"]])
        lane = group(*(flows[name] for name in ("origin", "leaves", "destination", "arrives", "product")))[1]
        best_last = np.lexsort((holds[flows["service"], 0], ~barred))

        def needed(limited: Flags) -> Flags:
            stand_in, free = np.full(len(flows), -1), best_last[~limited[best_last]]
            stand_in[lane[free]] = free
            return (stand_in[lane] < 0) | (stand_in[lane] == np.arange(len(flows))) | locked

        kept, extra = needed(self.limited[at]) | must_call[flows["service"]], np.zeros(len(flows))
        self._counts_trips = self.limited[at][kept].sum() <= MOST_LIMITED_FLOWS
        if not self._counts_trips:  # then a limit on trips matters only where it is 0
            price = max(prices.get(obstacle, 0) for obstacle in TRIP_LIMITS)
            kept, extra = needed(np.zeros(len(flows), bool)) & (~barred | bool(price)), barred * price
            self.is_exact &= not scenario.rounds
            self.scenario = replace(scenario, most_deliveries=np.full(len(scenario.sites), inf))
        if kept.sum() > MOST_FLOWS:
            raise TooLarge
        for site, period in (("origin", "leaves"), ("destination", "arrives")):
            extra += listed.closed[flows[site], flows[period]] * prices.get(Obstacle.CLOSED, 0)
        flows["quantity"] = extra  # which carries it through the scope's choice
        scope = whole_scenario(self.scenario, flows[kept], elastic=True)
        self._scope, self._surcharges = scope, scope.flows["quantity"].copy()
        scope.flows["quantity"] = 0

    def build(self, singles: Ints) -> Model:
        scenario, scope = self.scenario, replace(self._scope, scenario=self.scenario)
        model = build_model(scope, Formulation(priced=False, outline=not self.is_exact), singles)
        program, whole = model.program, scenario.whole_units
        self._own_columns = len(program.cost)
        program.cost[model.flow] = self._surcharges
        if self._pin:
            keep_promise(model, int(self._kept[: self._pin.order].sum()), self._pin.on_time)
        if Obstacle.SHELF in self._prices:
            overfull = model.flow[overfull_shelves(scenario)[scope.flows["destination"], scope.flows["arrives"]]]
            program.upper[overfull] = inf
            program.cost[overfull] += self._prices[Obstacle.SHELF]

        def give(family: str, obstacle: Obstacle, integer: bool, *index: str | Ints) -> None:
            """Each row gives way at the cell of the limit with this index, which ends with the period."""
            cells = {
                (*limit.owner, period): at
                for at, limit in enumerate(self._limits)
                if limit.obstacle is obstacle
                for period in limit.periods
            }
            if obstacle in self._prices and family in program.families:
                keys = (program.families[family].keys[key] if isinstance(key, str) else key for key in index)
                cell = [cells.get(key, -1) for key in zip(*(key.tolist() for key in keys), strict=True)]
                program.make_elastic(family, self._prices[obstacle], integer, np.array(cell, np.int64))

        give("supply", Obstacle.SUPPLY, whole, "site", "product", "period")
        give("receiving", Obstacle.RECEIVING, whole, "site", "period")
        give("storage", Obstacle.STORAGE, False, "site", "period")
        give("shelf", Obstacle.SHELF, False, "site", "period")
        give("deliveries", Obstacle.DELIVERIES, True, "site", "period")
        if self._counts_trips:
            for obstacle in (Obstacle.MAX_TRIPS, Obstacle.FIRM):
                self._limit_dispatches(model, obstacle)
                give(obstacle, obstacle, True, "service", "period")
            give("fleet", Obstacle.FLEET, True, "vehicle", "period")
            terms = program.families["shared trips"].keys["terms"]
            tariffs = np.append(np.full(len(scenario.rounds), -1), scenario.lanes["tariff"])
            give("shared trips", Obstacle.ROUNDS, True, terms, "period")
            give("shared trips", Obstacle.CONSIGNMENTS, True, tariffs[terms], "period")
        else:
            for family in ("fleet", "shared trips"):
                program.row_upper[program.families[family].rows] = inf
        self._loosen_stock(model)
        self._unlocking, self._parting = np.zeros((2, 0), np.int64)
        if Obstacle.LOCK in self._prices and "lock" in program.families:
            self._unlocking = program.make_elastic("lock", self._prices[Obstacle.LOCK])
        if Obstacle.WHOLE in self._prices and "one period" in program.families:
            site = program.families["one period"].keys["site"]
            self._parting = program.make_elastic("one period", self._prices[Obstacle.WHOLE], True, site)
        return model

    def _limit_dispatches(self, model: Model, obstacle: Obstacle) -> None:
        most, dispatches = np.full(self.scenario.runs.shape, inf), model.scope.dispatches
        for limit in self._limits:
            if limit.obstacle is obstacle:
                most[limit.owner][list(limit.periods)] = limit.value
        keys = {name: dispatches[name] for name in ("service", "period")}
        model.program.add_rows(obstacle, keys, (np.arange(len(dispatches)), model.trips, 1), upper=most[*keys.values()])

    def _loosen_stock(self, model: Model) -> None:
        scenario, program, prices = self.scenario, model.program, self._prices
        if Obstacle.STOCK_FLOOR in prices and scenario.safety_penalty == inf:
            site, product, period = program.families["floor"].keys.values()
            closing = scenario.stock_floor[site, product, period] > scenario.safety_stock[site, product]
            cell = group(site, product, closing.astype(np.int64))[1]
            program.make_elastic("floor", prices[Obstacle.STOCK_FLOOR], scenario.whole_units, cell)
        stock, price = program.families["stock"], prices.get(Obstacle.OPENING_STOCK, 0.0)
        opening = stock.rows[stock.keys["period"] == 1]
        self._more_stock = program.add_columns(
            np.full(len(opening), price), 0, inf if price else 0, scenario.whole_units
        )
        program.add_entries(opening, self._more_stock, -1)

    def movement(self, model: Model, values: Floats, proven: bool, whole: bool, loaded: bool) -> Movement:
        given, scenario, program = self._given, self.scenario, model.program
        shipments, dispatches = model.shipments(values), model.scope.dispatches.copy()
        dispatches["trips"] = np.ceil(values[model.trips] - DUST)
        calls = np.zeros(given.closed.shape)
        if counted := program.families.get("deliveries"):
            unloading = program.sums(values * (np.arange(len(values)) < self._own_columns))[counted.rows]
            calls[*counted.keys.values()] = np.ceil(unloading - DUST)
        used, limited = shipments["service"], self.limited[shipments["service"], shipments["period"]]
        if whole and not loaded:
            # The packer knows only capacities, and an outline's round is none that could be driven.
            stops = scenario.service_stops[0][used, shipments["alight"]]
            rounds = routes_of(scenario).are(RouteKind.ROUND)[used]
            terms = shared_limits(scenario)[0][used[rounds]]
            whole = not (limited & has_trip_rules(replace(scenario, most_deliveries=given.most_deliveries))[used]).any()
            whole = whole and bool(direct_reach(given)[terms, stops[rounds]].all()) and not self._splits_orders
        wasteful = False
        if whole and not loaded:
            packed = split(scenario, shipments[limited])[0]
            wasteful = not self._counts_trips or bool((trip_table(scenario, packed) > model.trips_sent(values)).any())
            dispatches = packed
        unmet, more = given.orders["quantity"].copy(), np.zeros(given.opening_stock.shape)
        unmet[self._kept] = values[model.unmet]
        more[given.first_warehouse :] = values[self._more_stock].reshape(more[given.first_warehouse :].shape)
        parted = values[self._parting] > DUST
        return Movement(
            scenario.services[len(given.services) :],
            dispatches,
            shipments,
            unmet,
            calls,
            more,
            np.unique(program.families["one period"].keys["site"])[parted] if parted.any() else np.zeros(0, np.int64),
            np.unique(given.locks["row"][np.flatnonzero(values[self._unlocking] > DUST)]),
            proven,
            whole,
            wasteful,
        )
