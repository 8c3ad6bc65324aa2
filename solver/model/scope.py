"""What a model decides: a whole scenario, or some flows of a plan whose other shipments stay as they are."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from solver.plan.calls import unloading_trips
from solver.plan.decisions import decisions
from solver.plan.plan import DISPATCH, SHIPMENT, Plan
from solver.plan.records import group, tally
from solver.plan.service import first_come
from solver.scenario.scenario import ORDER, RIDE, Flags, Floats, Ints, Records, Scenario
from solver.scenario.tolerances import FINE_DUST

# One product on one ride. `quantity` is what the present plan carries there.
FLOW = np.dtype([*RIDE.descr, ("product", "i8"), ("quantity", "f8")])


@dataclass(frozen=True, eq=False)
class Scope:
    scenario: Scenario
    flows: Records  # FLOW: those to decide
    dispatches: Records  # DISPATCH: those whose trips are decided, with the present plan's number
    orders: Records  # ORDER: what the flows must serve
    earliest: Ints  # for each order, the first and the last period in which it may arrive
    latest: Ints
    kept: Records  # FLOW: shipments that stay
    kept_dispatches: Records  # DISPATCH: those whose trips stay
    kept_unmet: Records  # ORDER
    plan: Plan | None = None  # None for a whole scenario
    elastic: bool = False  # limits may give way, so they say nothing about the most that a flow could carry

    @cached_property
    def dispatch_at(self) -> Ints:
        """[service, period]: the place in `dispatches`, or -1."""
        place = np.full(self.scenario.runs.shape, -1)
        place[self.dispatches["service"], self.dispatches["period"]] = np.arange(len(self.dispatches))
        return place

    def dispatch_of(self, flows: Records) -> Ints:
        return self.dispatch_at[flows["service"], flows["period"]]

    @cached_property
    def riders(self) -> Records:
        """The kept shipments that share a dispatch with the flows."""
        return self.kept[self.dispatch_of(self.kept) >= 0]

    @cached_property
    def _kept_out(self) -> Floats:
        return _by_site(self.scenario, self.kept, "origin", "leaves")

    @cached_property
    def kept_in(self) -> Floats:
        """[site, product, period]: what the kept shipments bring."""
        return _by_site(self.scenario, self.kept, "destination", "arrives")

    @cached_property
    def supply(self) -> Floats:
        """[factory, product, period]: what the kept shipments leave."""
        return np.maximum(self.scenario.supply - self._kept_out[: self.scenario.first_warehouse], 0)

    @cached_property
    def dock(self) -> Floats:
        """[site, period]: the receiving capacity that the kept shipments leave."""
        return np.maximum(self.scenario.dock - self.kept_in.sum(axis=1), 0)

    @cached_property
    def kept_calls(self) -> Floats:
        """[site, period]: the trips of the kept dispatches that unload there."""
        scenario = self.scenario
        if self.plan is None:
            return np.zeros(scenario.closed.shape)
        sent, shipments, loads, *_ = decisions(scenario, self.plan)
        goods = shipments if scenario.pooled else loads
        return unloading_trips(scenario, sent, goods[self.dispatch_of(goods) < 0])

    @cached_property
    def given_stock(self) -> Floats:
        """[site below first_retailer, product, period]: the stock if no flow carried anything. It may be negative."""
        scenario = self.scenario
        change = scenario.arrivals + (self.kept_in - self._kept_out)[: scenario.first_retailer]
        change[:, :, 0] = scenario.opening_stock
        change[: scenario.first_warehouse] = 0
        return change.cumsum(axis=2)

    @cached_property
    def most(self) -> Floats:
        """For each flow, a quantity that some optimal plan does not exceed, since no cost is negative."""
        scenario, flows, orders = self.scenario, self.flows, self.orders
        product = flows["product"]
        servable = _servable(scenario, orders, self.earliest, self.latest)
        stock = self.given_stock
        # Beyond the orders, goods move only to keep a floor, or to get out of a full warehouse.
        lacking = np.maximum(scenario.stock_floor - stock, 0).max(axis=2)
        in_the_way = np.maximum(np.diff(stock, axis=2, prepend=0), 0).sum(axis=2)
        ordered = np.bincount(orders["product"], orders["quantity"], len(scenario.products))
        most = np.where(
            flows["destination"] >= scenario.first_retailer,
            servable[flows["destination"], product, flows["arrives"]],
            (ordered + lacking.sum(axis=0) + in_the_way.sum(axis=0) * _has_transfers(scenario, flows))[product],
        )
        if self.elastic:
            return most
        bought = flows["origin"] < scenario.first_warehouse
        most[bought] = np.minimum(
            most[bought], self.supply[flows["origin"][bought], product[bought], flows["leaves"][bought]]
        )
        most = np.minimum(most, self.dock[flows["destination"], flows["arrives"]])
        return np.maximum(np.floor(most + FINE_DUST) if scenario.whole_units else most, flows["quantity"])


def whole_scenario(scenario: Scenario, flows: Records | None = None, elastic: bool = False) -> Scope:
    """On the scenario's services: it makes no routes. `flows` are those to choose from, if not all."""
    earliest, latest = scenario.order_periods
    every = flows_on(scenario, scenario.rides) if flows is None else flows
    flows = _reaching_orders(scenario, every, scenario.orders, earliest, latest)
    decided = scenario.firm_trips > 0
    decided[flows["service"], flows["period"]] = True
    dispatches = _dispatches(decided, scenario.firm_trips)
    nothing = np.zeros(0, FLOW), np.zeros(0, DISPATCH), np.zeros(0, ORDER)
    return Scope(scenario, flows, dispatches, scenario.orders, earliest, latest, *nothing, elastic=elastic)


def part_of_plan(scenario: Scenario, plan: Plan, flows: Records, narrow: bool = False) -> Scope:
    """The given flows are decided afresh, with the trips of their dispatches. The plan is one of the solutions.

    `narrow` also drops the delivery periods that are unlikely to pay.
    """
    sent, shipments, *_ = decisions(scenario, plan)
    shipped = as_flows(scenario, shipments)
    flows = flows.copy()
    _, in_plan, in_flows = np.intersect1d(_code(scenario, shipped), _code(scenario, flows), True, True)
    flows["quantity"] = 0
    flows["quantity"][in_flows] = shipped["quantity"][in_plan]
    kept = np.delete(shipped, in_plan)

    touched = np.zeros(scenario.pair_shape, bool)
    touched[flows["destination"], flows["product"]] = True
    orders = scenario.orders[touched[scenario.orders["retailer"], scenario.orders["product"]]]
    reopened = touched[plan.unmet["retailer"], plan.unmet["product"]]
    if scenario.paper_windows:
        # That rule is about running totals, not orders, so the model counts the kept deliveries in.
        earliest, latest = scenario.periods_of(orders)
    else:
        orders, first, last = _orders_left(scenario, orders, plan.unmet[reopened], flows, kept)
        earliest, latest = scenario.periods_of(orders)
        if narrow:
            likely_first, likely_last = _likely_periods(scenario, orders, flows)
            earliest, latest = np.maximum(earliest, likely_first), np.minimum(latest, likely_last)
        earliest, latest = np.minimum(earliest, first), np.maximum(latest, last)
    flows = _reaching_orders(scenario, flows, orders, earliest, latest)

    decided = np.zeros(scenario.runs.shape, bool)
    decided[flows["service"], flows["period"]] = True
    trips = np.zeros(scenario.runs.shape, np.int64)
    trips[sent["service"], sent["period"]] = sent["trips"]
    others = sent[~decided[sent["service"], sent["period"]]]
    return Scope(
        scenario,
        flows,
        _dispatches(decided, trips),
        orders,
        earliest,
        latest,
        kept,
        others,
        plan.unmet[~reopened],
        plan,
    )


def flows_on(scenario: Scenario, rides: Records, products: Flags | None = None) -> Records:
    """A flow for each ride and each product that its origin can have and its vehicle may carry.

    `products` is [product] or [ride, product].
    """
    possible = scenario.carries[scenario.service_vehicle[rides["service"]]]
    bought = rides["origin"] < scenario.first_warehouse
    possible[bought] &= scenario.supply[rides["origin"][bought], :, rides["leaves"][bought]] > 0
    ride, product = np.nonzero(possible if products is None else possible & products)
    flows = np.zeros(len(ride), FLOW)
    for name in RIDE.names or ():
        flows[name] = rides[name][ride]
    flows["product"] = product
    return flows


def as_flows(scenario: Scenario, shipments: Records) -> Records:
    flows = np.zeros(len(shipments), FLOW)
    for name in SHIPMENT.names or ():
        flows[name] = shipments[name]
    sites, offsets = scenario.service_stops
    for site, when, stop in (("origin", "leaves", "board"), ("destination", "arrives", "alight")):
        at = shipments["service"], shipments[stop]
        flows[site], flows[when] = sites[at], shipments["period"] + offsets[at]
    return flows


def timing_cost(scenario: Scenario, orders: Records, arrives: Ints) -> Floats:
    """The penalties on one unit of each order, if it arrives then. Periods before the first are not charged."""
    terms, due = (orders["retailer"], orders["product"]), orders["due"]
    cost = np.maximum(due - arrives, 0) * scenario.early_penalty[terms]
    cost += np.maximum(arrives - np.maximum(due, 1), 0) * scenario.late_penalty[terms]
    if np.isfinite(scenario.outside_penalty):
        before, after = scenario.windows_of(orders)
        cost += scenario.outside_penalty * (np.maximum(before - arrives, 0) + np.maximum(arrives - after, 0))
    return cost


def _likely_periods(scenario: Scenario, orders: Records, flows: Records) -> tuple[Ints, Ints]:
    """The periods next to the due one, and those whose penalty is less than the dearest trip to the retailer.

    Goods that come early leave a warehouse early too, so most of its Holding cost is set against the penalty.
    """
    dearest = np.zeros(len(scenario.sites))
    np.maximum.at(dearest, flows["destination"], scenario.trip_cost[flows["service"], flows["period"]])
    periods = np.arange(1, scenario.periods + 1)
    column = orders[:, None]
    holding = np.zeros(scenario.pair_shape)
    np.maximum.at(
        holding, (flows["destination"], flows["product"]), scenario.holding_cost[flows["origin"], flows["product"]]
    )
    saved = 0.8 * holding[column["retailer"], column["product"]] * np.maximum(column["due"] - periods, 0)
    likely = column["quantity"] * (timing_cost(scenario, column, periods) - saved) <= dearest[column["retailer"]]
    likely |= np.abs(periods - np.maximum(column["due"], 1)) <= 1
    return 1 + likely.argmax(axis=1), scenario.periods - likely[:, ::-1].argmax(axis=1)


def _orders_left(
    scenario: Scenario, orders: Records, unmet: Records, flows: Records, kept: Records
) -> tuple[Records, Ints, Ints]:
    """What the kept shipments do not serve, when deliveries go to the earliest due order first.

    Also gives the first and the last period in which the flows now serve each of these orders.
    """
    both = np.concatenate([orders, unmet])
    _, number = group(both["retailer"], both["product"], both["due"])
    missed = np.bincount(number[len(orders) :], unmet["quantity"], len(orders))
    head, pair = group(orders["retailer"], orders["product"])
    terms = orders["retailer"][head], orders["product"][head]
    # [pair, period, whether kept], so that within a period the flows serve first
    brought = np.stack([_by_site(scenario, each, "destination", "arrives")[terms] for each in (flows, kept)], axis=2)
    row, period, is_kept = np.nonzero(brought)
    delivery, order, share = first_come(row, brought[row, period, is_kept], pair, orders["quantity"] - missed)
    freed = is_kept[delivery] == 0
    left = orders.copy()
    left["quantity"] = np.round(np.bincount(order[freed], share[freed], len(orders)) + missed, 9)
    first, last = np.full(len(orders), scenario.periods), np.zeros(len(orders), np.int64)
    np.minimum.at(first, order[freed], period[delivery[freed]])
    np.maximum.at(last, order[freed], period[delivery[freed]])
    open_ = left["quantity"] > FINE_DUST
    return left[open_], first[open_], last[open_]


def _servable(scenario: Scenario, orders: Records, earliest: Ints, latest: Ints) -> Floats:
    """[site, product, period]: the orders that a delivery then could serve."""
    shape = (*scenario.pair_shape, scenario.periods + 2)
    terms, quantity = (orders["retailer"], orders["product"]), orders["quantity"]
    changes = tally(shape, (*terms, earliest), quantity) - tally(shape, (*terms, latest + 1), quantity)
    return np.round(changes.cumsum(axis=2), 9)


def _reaching_orders(scenario: Scenario, flows: Records, orders: Records, earliest: Ints, latest: Ints) -> Records:
    servable = _servable(scenario, orders, earliest, latest)[flows["destination"], flows["product"], flows["arrives"]]
    return flows[(flows["destination"] < scenario.first_retailer) | (servable > FINE_DUST)]


def _has_transfers(scenario: Scenario, flows: Records) -> bool:
    return bool(
        ((flows["origin"] >= scenario.first_warehouse) & (flows["destination"] < scenario.first_retailer)).any()
    )


def _by_site(scenario: Scenario, flows: Records, site: str, when: str) -> Floats:
    shape = (len(scenario.sites), len(scenario.products), scenario.periods + 1)
    return tally(shape, (flows[site], flows["product"], flows[when]), flows["quantity"])


def _code(scenario: Scenario, flows: Records) -> Ints:
    stops = scenario.service_stops[0].shape[1]
    index = tuple(flows[name] for name in ("service", "period", "board", "alight", "product"))
    return np.ravel_multi_index(index, (*scenario.runs.shape, stops, stops, len(scenario.products)))


def _dispatches(chosen: Flags, trips: Ints) -> Records:
    dispatches = np.zeros(int(chosen.sum()), DISPATCH)
    dispatches["service"], dispatches["period"] = np.nonzero(chosen)
    dispatches["trips"] = trips[chosen]
    return dispatches
