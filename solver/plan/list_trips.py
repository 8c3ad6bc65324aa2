"""Turns a planner's list of orders into trips, and fills in sensibly what the list does not say."""

from collections import defaultdict
from collections.abc import Callable, Iterable
from typing import NamedTuple

import numpy as np
import pandas as pd

from solver.plan.costing import make_plan
from solver.plan.decisions import Decisions, in_scenario
from solver.plan.guessed_rounds import Drops
from solver.plan.loads import packed_trips
from solver.plan.made import route_for
from solver.plan.order_list import ORDER_LIST, Delivery, Trip, listed_trips
from solver.plan.plan import DISPATCH, LOAD, SHIPMENT, Plan
from solver.plan.reading import Skipped
from solver.plan.records import group, merged
from solver.plan.routes import Routes, capacities
from solver.plan.service import short_of
from solver.scenario.names import name_key, quoted
from solver.scenario.pricing import quote
from solver.scenario.problems import Problem
from solver.scenario.scenario import Flags, Floats, Records, RouteKind, Scenario, Service

STEPS_A_DROP, MOST_STEPS = 30, 3000  # of the search for rounds that the list does not give: a few seconds in all
_BROUGHT = np.dtype([("line", np.int64), ("arrives", np.int64), ("quantity", np.float64)])


class FromList(NamedTuple):
    plan: Plan  # of the deliveries alone: nothing fills the warehouses
    warnings: list[Problem]
    made_up: int  # trips whose stops, or whose order of stops, the list did not give
    overtaking: list[tuple[int, int]]  # pairs of order lines: the first is due later than the second, but comes earlier


def plan_from_list(scenario: Scenario, frame: pd.DataFrame) -> FromList:
    maker = _Maker(scenario, frame.attrs.get("sheet", ORDER_LIST))
    for trip, deliveries in listed_trips(scenario, frame, maker.sheet, maker.skipped).items():
        if trip.vehicle in scenario.carriers and not trip.route:
            maker.by_carrier(trip, deliveries)
        elif not trip.route and any(terms.vehicle == trip.vehicle for terms in scenario.rounds):
            maker.on_rounds(trip, deliveries)
        else:
            maker.on_listed_routes(trip, deliveries)
    routes, loads = Routes(maker.routes), merged(np.array(maker.loads, LOAD), "quantity")
    goods = merged(loads[list(SHIPMENT.names or ())].astype(SHIPMENT), "quantity")
    brought = np.array(maker.brought, _BROUGHT)
    short = short_of(scenario, brought["line"], brought["quantity"])
    given = Decisions(np.array(maker.sent, DISPATCH), goods, loads, short, ())
    sent, goods, loads, unmet, made = in_scenario(scenario, routes, given, unpriced=True)
    plan = make_plan(scenario, sent, goods, loads, unmet, made=made)
    return FromList(plan, maker.skipped.warnings, maker.made_up, _overtaking(scenario, brought))


def _overtaking(scenario: Scenario, brought: Records) -> list[tuple[int, int]]:
    """A plan cannot say this, since its deliveries serve the earliest order first."""
    pairs: dict[int, int] = {}
    most_due: dict[tuple[int, int], tuple[int, int]] = {}  # by retailer and product: of the lines that have come
    for line in np.sort(brought, order=["arrives", "line"])["line"].tolist():
        retailer, product, due, *_ = scenario.order_lines[line].tolist()
        ahead = most_due[retailer, product] = max(most_due.get((retailer, product), (due, line)), (due, line))
        if ahead[0] > due:
            pairs.setdefault(ahead[1], line)
    return list(pairs.items())


def _stocked(scenario: Scenario) -> Flags:
    """[site below first_retailer, product]: it could ever have some."""
    stocked = (scenario.opening_stock > 0) | scenario.arrivals.any(axis=2)
    stocked[: scenario.first_warehouse] = scenario.supply.any(axis=2)
    reached = np.concatenate([scenario.rides["destination"], scenario.lanes["destination"]])
    stocked[np.unique(reached[reached < scenario.first_retailer])] = True
    return stocked


def _grouped(deliveries: Iterable[Delivery], key: Callable[[Delivery], int]) -> dict[int, list[Delivery]]:
    groups = defaultdict(list)
    for delivery in deliveries:
        groups[key(delivery)].append(delivery)
    return groups


class _Maker:
    """Every dispatch gets a route of its own here. Equal ones are merged afterwards."""

    def __init__(self, scenario: Scenario, sheet: str) -> None:
        self.scenario, self.sheet, self.skipped, self.stocked = scenario, sheet, Skipped(), _stocked(scenario)
        self.routes: list[Service] = []
        self.sent: list[tuple[int, int, int]] = []
        self.loads: list[tuple[float, ...]] = []
        self.brought: list[tuple[int, int, float]] = []
        self.made_up, self.orders = 0, max(1, len(group(scenario.orders["retailer"], scenario.orders["due"])[0]))

    def by_carrier(self, trip: Trip, deliveries: list[Delivery]) -> None:
        for retailer, goods in _grouped(deliveries, lambda each: each.retailer).items():
            volume, weight, _ = self._size(goods)
            lanes = [route_for(self.scenario, trip.vehicle, (site, retailer)) for site in self._origins(trip)]
            ranks = [
                (
                    lane.terms < 0,
                    self._lacks(lane.stops[0], trip, goods),
                    self._cannot_leave(lane, trip),
                    quote(self.scenario, lane.terms, volume, weight).price if lane.terms >= 0 else 0,
                )
                for lane in lanes
            ]
            self._send(lanes[ranks.index(min(ranks))], trip, goods, split=not trip.label)

    def on_rounds(self, trip: Trip, deliveries: list[Delivery]) -> None:
        scenario, drops = self.scenario, _grouped(deliveries, lambda each: each.retailer)
        bases = [site for site in self._origins(trip) if (site, trip.vehicle) in scenario.round_of] or [trip.origin]

        def nearest(goods: list[Delivery]) -> int:
            sites = list({each.retailer for each in goods})
            return min(bases, key=lambda at: (self._lacks(at, trip, goods), scenario.roads.legs(at, sites)[0].sum()))

        stops = [goods[0].stop for goods in drops.values()]
        # Stop numbers without a trip's number tell one trip, unless some are used twice.
        if trip.label or (len(set(stops)) == len(stops) and not np.isnan(stops).any()):
            base, sites = nearest(deliveries), sorted(drops, key=lambda site: drops[site][0].stop)
            if np.isnan(stops).any() and len(sites) > 1 and (base, trip.vehicle) in scenario.round_of:
                sites = [
                    sites[at] for at in self._drops(trip, base, {site: drops[site] for site in sites}).as_one_round()
                ]
                self.made_up += 1
            self._send(route_for(scenario, trip.vehicle, (base, *sites)), trip, deliveries, split=False)
            return
        base_of = {site: nearest(goods) for site, goods in drops.items()}
        for base, goods in _grouped(deliveries, lambda each: base_of[each.retailer]).items():
            self._make_rounds(trip, base, _grouped(goods, lambda each: each.retailer))

    def _make_rounds(self, trip: Trip, base: int, drops: dict[int, list[Delivery]]) -> None:
        scenario, before = self.scenario, len(self.sent)
        for site, goods in drops.items():
            alone = route_for(scenario, trip.vehicle, (base, site))
            *full, drops[site] = self._loads(alone, goods)
            for load in full:
                self._send(alone, trip, load, split=False)
        sites, known = list(drops), (base, trip.vehicle) in scenario.round_of
        for stops in self._drops(trip, base, drops).as_rounds() if known else [tuple(range(len(sites)))]:
            route = route_for(scenario, trip.vehicle, (base, *(sites[at] for at in stops)))
            self._send(route, trip, [each for at in stops for each in drops[sites[at]]], split=False)
        self.made_up += len(self.sent) - before

    def on_listed_routes(self, trip: Trip, deliveries: list[Delivery]) -> None:
        """Again and again the route that serves some of the rest for the least cost a retailer."""
        scenario = self.scenario
        routes = [
            (at, route)
            for at, route in enumerate(scenario.services)
            if route.vehicle == trip.vehicle and route.kind is RouteKind.LISTED
            if trip.route in ("", name_key(route.route))
        ]
        drops = _grouped(deliveries, lambda each: each.retailer)
        while drops:
            offers = []
            for at, route in routes:
                sites = [site for site in route.stops if site in drops and self._boards(route, trip, drops[site]) >= 0]
                if not sites:
                    continue
                offset = route.offsets[route.stops.index(sites[0])]
                sites = [site for site in sites if trip.leaves or route.offsets[route.stops.index(site)] == offset]
                goods, leaves = (
                    [each for site in sites for each in drops[site]],
                    trip.period - offset * (not trip.leaves),
                )
                runs = leaves > 0 and scenario.runs[at, leaves]
                lacks = self._lacks(route.stops[self._boards(route, trip, goods)], trip, goods)
                cost = scenario.trip_cost[at, max(leaves, 1)] * len(self._loads(route, goods)) / len(sites)
                offers.append(((not runs, lacks, -len(sites) * bool(trip.label), cost, at), goods))
            if not offers:
                break
            rank, goods = min(offers)
            self._send(scenario.services[rank[-1]], trip, goods, split=not trip.label)
            self.made_up += not trip.route
            drops = {site: each for site, each in drops.items() if each[0] not in goods}
        for site, goods in drops.items():
            for row in dict.fromkeys(each.row for each in goods):
                vehicle, retailer = quoted(scenario.vehicles[trip.vehicle]), quoted(scenario.sites[site])
                self.skipped.add(self.sheet, row, f"Routes has no such route on which {vehicle} reaches {retailer}")

    def _origins(self, trip: Trip) -> list[int]:
        return [trip.origin] if trip.origin >= 0 else list(range(self.scenario.first_retailer))

    def _lacks(self, site: int, trip: Trip, goods: list[Delivery]) -> bool:
        """The goods could not have been loaded there."""
        return not (
            self.scenario.admits[site, trip.vehicle] and self.stocked[site, [each.product for each in goods]].all()
        )

    def _cannot_leave(self, lane: Service, trip: Trip) -> bool:
        period = trip.period - lane.offsets[1] * (not trip.leaves)
        return period < 1 or bool(self.scenario.closed[lane.stops[0], period])

    def _boards(self, route: Service, trip: Trip, goods: list[Delivery]) -> int:
        """The stop at which one retailer's goods are loaded, or -1."""
        before = route.stops[: route.stops.index(goods[0].retailer)]
        stops = [
            at for at, site in enumerate(before) if site < self.scenario.first_retailer and trip.origin in (-1, site)
        ]
        return min(stops, key=lambda at: self._lacks(before[at], trip, goods), default=-1)

    def _size(self, goods: list[Delivery]) -> Floats:
        return np.array([each.quantity for each in goods]) @ self.scenario.size[[each.product for each in goods]]

    def _drops(self, trip: Trip, base: int, drops: dict[int, list[Delivery]]) -> Drops:
        sizes = np.array([self._size(goods) for goods in drops.values()])
        steps = round(len(drops) * min(STEPS_A_DROP, MOST_STEPS / self.orders))
        return Drops(self.scenario, self.scenario.round_of[base, trip.vehicle], list(drops), sizes, steps)

    def _loads(self, route: Service, goods: list[Delivery]) -> list[list[Delivery]]:
        """On as few trips as hold them."""
        room = capacities(self.scenario, Routes([route]))[0]
        records = np.array([(0, 0, 0, 1, each.product, each.quantity) for each in goods], SHIPMENT)
        return [
            [each._replace(quantity=units) for each, units in zip(goods, load, strict=True) if units]
            for load in packed_trips(self.scenario, records, room).tolist()
        ]

    def _send(self, route: Service, trip: Trip, goods: list[Delivery], split: bool) -> None:
        period = trip.period - route.offsets[route.stops.index(goods[0].retailer)] * (not trip.leaves)
        if period < 1:
            for row in dict.fromkeys(each.row for each in goods):
                self.skipped.add(self.sheet, row, "With its Transit, the trip would have left before the horizon")
            return
        loads = self._loads(route, goods) if split else [goods]
        self.sent.append((len(self.routes), period, len(loads)))
        for number, load in enumerate(loads, 1):
            for site, drop in _grouped(load, lambda each: each.retailer).items():
                ride = len(self.routes), period, max(self._boards(route, trip, drop), 0), route.stops.index(site)
                self.loads += [(*ride, each.product, each.quantity, number) for each in drop]
                self.brought += [(each.line, period + route.offsets[ride[-1]], each.quantity) for each in drop]
        self.routes.append(route)
