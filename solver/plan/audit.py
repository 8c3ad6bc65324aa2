"""Replays a plan against every rule of the format.

It is a second opinion, so it shares no code with the model, the search or the costing, and reads only the
Scenario's own data, none of the arrays derived from it.
"""

from collections.abc import Callable, Iterator
from dataclasses import asdict, replace
from typing import Any

import numpy as np

from solver.plan.plan import Plan
from solver.scenario.scenario import DIMENSIONS, Flags, Floats, Ints, Records, Scenario

ABSOLUTE, RELATIVE = 9e-5, 9e-8  # by how much rounding may take a figure past its limit
SHOWN = 20  # faults of one kind; the rest are counted


def audit(scenario: Scenario, plan: Plan) -> list[str]:
    """Every way in which the plan breaks a rule or misstates its cost. A sound plan gives an empty list."""
    replay = _Replay(scenario, plan)
    # Each stage looks things up by what the one before has checked.
    for stage in (replay.references, replay.routes, replay.positions, replay.rules):
        stage()
        if replay.faults:
            break
    return list(dict.fromkeys(replay.faults))


def _sums(shape: tuple[int, ...], index: tuple[Any, ...], amounts: Floats) -> Floats:
    flat = np.bincount(np.ravel_multi_index(index, shape), amounts, int(np.prod(shape)))
    return flat.astype(float, copy=False).reshape(shape)


def _distinct(*keys: Ints) -> tuple[Ints, Ints]:
    """A row that stands for each distinct key, and each row's number among those."""
    order = np.lexsort(keys)
    new = np.zeros(len(order), bool)
    new[:1] = True
    for key in keys:
        new[1:] |= np.diff(key[order]) != 0
    number = np.empty(len(order), np.int64)
    number[order] = np.cumsum(new) - 1
    return order[new], number


def _outside(values: Ints, low: int, end: int | Ints) -> Flags:
    return (values < low) | (values >= end)


class _Replay:
    def __init__(self, scenario: Scenario, plan: Plan) -> None:
        self.scenario, self.plan = scenario, plan
        self.faults: list[str] = []
        self.costs: dict[str, Any] = dict.fromkeys(asdict(plan.costs), 0.0)
        # All services' stops in one row: those of service s start at first_stop[s].
        self.stop_count = np.array([len(service.stops) for service in scenario.services], np.int64)
        self.first_stop = np.cumsum(self.stop_count) - self.stop_count
        self.site = np.array([site for service in scenario.services for site in service.stops], np.int64)
        self.offset = np.array([offset for service in scenario.services for offset in service.offsets], np.int64)
        self.vehicle = np.array([service.vehicle for service in scenario.services], np.int64)

    def forbid(self, broken: Flags, describe: Callable[..., str]) -> None:
        if broken.any():
            places = np.argwhere(broken)
            self.faults += [describe(*place) for place in places[:SHOWN].tolist()]
            if len(places) > SHOWN:
                self.faults[-1] += f" (and {len(places) - SHOWN} more like it)"

    def limit(self, value: Any, most: Any, describe: Callable[..., str]) -> None:
        value, most = np.broadcast_arrays(value, most)
        over = value > most + ABSOLUTE + RELATIVE * np.abs(value)
        self.forbid(over, lambda *at: f"{describe(*at)}: {value[at]:.10g} exceeds {most[at]:.10g}")

    def dispatch(self, service: int, period: int) -> str:
        run = self.scenario.services[service]
        return f"{run.route} by {self.scenario.vehicles[run.vehicle]} in period {period}"

    def on(self, records: Records, fault: str) -> Callable[..., str]:
        return lambda row, *_: f"{fault} on {self.dispatch(records['service'][row], records['period'][row])}"

    def at(self, fault: str, site: int, product: int, period: int) -> str:
        return f"{fault}, {self.scenario.products[product]} at {self.scenario.sites[site]} in period {period}"

    def references(self) -> None:
        scenario, plan = self.scenario, self.plan
        ranges = {
            "service": (0, len(plan.routes)),
            "period": (1, scenario.periods + 1),
            "product": (0, len(scenario.products)),
            "retailer": (scenario.first_retailer, len(scenario.sites)),
        }
        for table in ("dispatches", "shipments", "loads", "unmet"):
            records = getattr(plan, table)
            for field in records.dtype.names:
                if field in ranges and _outside(records[field], *ranges[field]).any():
                    self.faults.append(f"The plan's {table} name a {field} that the scenario does not have")
            amount = records["trips" if table == "dispatches" else "quantity"]
            if not np.all(np.isfinite(amount) & (amount > 0)):
                self.faults.append(f"The plan's {table} hold an amount that is not a number above 0")
            elif scenario.whole_units and np.any(np.abs(amount - np.rint(amount)) > 1e-7):
                self.faults.append(f"The plan's {table} hold a fraction of a unit")

    def routes(self) -> None:
        plan, listed = self.plan, {service: at for at, service in enumerate(self.scenario.services)}
        self.faults += [f"Routes does not list {route.route}" for route in plan.routes if route not in listed]
        number = np.array([listed.get(route, 0) for route in plan.routes], np.int64)
        sent, goods, loads = (records.copy() for records in (plan.dispatches, plan.shipments, plan.loads))
        for records in (sent, goods, loads):
            records["service"] = number[records["service"]]
        self.plan = replace(plan, dispatches=sent, shipments=goods, loads=loads)

    def positions(self) -> None:
        scenario, sent = self.scenario, self.plan.dispatches
        last_stop = self.first_stop + self.stop_count - 1
        for records in (sent, self.plan.shipments, self.plan.loads):
            service, period = records["service"], records["period"]
            too_late = period + self.offset[last_stop[service]] > scenario.periods
            self.forbid(too_late, self.on(records, "The last stop is after the horizon"))
            self.forbid(~too_late & ~scenario.runs[service, period], self.on(records, "No departure is offered"))
            if records is not sent:
                board, alight = records["board"], records["alight"]
                astray = (board < 0) | (alight <= board) | (alight >= self.stop_count[service])
                self.forbid(astray, self.on(records, "Goods do not ride from one stop to a later one"))

    def rules(self) -> None:
        scenario, sent, goods = self.scenario, self.plan.dispatches, self.plan.shipments
        self.trips = _sums(scenario.runs.shape, (sent["service"], sent["period"]), sent["trips"])
        board, alight = (self.first_stop[goods["service"]] + goods[end] for end in ("board", "alight"))
        self.origin, self.leaves = self.site[board], goods["period"] + self.offset[board]
        self.destination, self.arrives = self.site[alight], goods["period"] + self.offset[alight]
        self.departures()
        self.carriage()
        self.factories()
        self.warehouses()
        self.docks()
        self.retailers()
        if not scenario.pooled:
            self.loads()
        self.statement()

    def departures(self) -> None:
        scenario, trips, sent = self.scenario, self.trips, self.plan.dispatches
        self.limit(trips, scenario.max_trips, lambda *at: f"Too many trips on {self.dispatch(*at)}")
        self.forbid(trips < scenario.firm_trips, lambda *at: f"Firm trips do not leave on {self.dispatch(*at)}")
        shape = (len(scenario.vehicles), scenario.periods + 1)
        self.limit(
            _sums(shape, (self.vehicle[sent["service"]], sent["period"]), sent["trips"]),
            scenario.fleet[:, None],
            lambda vehicle, period: f"Trips per period of {scenario.vehicles[vehicle]} in period {period}",
        )
        self.costs["trips"] = sent["trips"] @ scenario.trip_cost[sent["service"], sent["period"]]

    def peaks(self, goods: Records, carrier: Ints, carriers: int) -> Iterator[tuple[int, Floats]]:
        """For each dimension that some vehicle limits, the most on board each carrier on any leg."""
        legs = goods["alight"] - goods["board"]
        row = np.repeat(np.arange(len(goods)), legs)
        leg = np.arange(len(row)) - np.repeat(np.cumsum(legs) - legs - goods["board"], legs)
        shape = (carriers, int(leg.max(initial=0)) + 1)
        for dimension in np.flatnonzero(np.isfinite(self.scenario.capacity).any(axis=0)).tolist():
            size = goods["quantity"] * self.scenario.size[goods["product"], dimension]
            yield dimension, _sums(shape, (carrier[row], leg), size[row]).max(axis=1)

    def carriage(self) -> None:
        scenario, goods = self.scenario, self.plan.shipments
        self.forbid(self.origin >= scenario.first_retailer, self.on(goods, "Goods board at a retailer"))
        self.forbid(self.destination < scenario.first_warehouse, self.on(goods, "Goods are left at a factory"))
        self.costs["unit_costs"] = goods["quantity"] @ scenario.unit_cost[goods["service"], goods["period"]]

        first, carrier = _distinct(goods["service"] * (scenario.periods + 1) + goods["period"])
        used = goods[first]
        trips = self.trips[used["service"], used["period"]]
        self.forbid(trips == 0, self.on(used, "Goods travel without a trip"))
        needed = np.ones(len(used))
        for dimension, peak in self.peaks(goods, carrier, len(used)):
            room = scenario.capacity[self.vehicle[used["service"]], dimension]
            self.limit(peak, room * np.maximum(trips, 1), self.on(used, f"{DIMENSIONS[dimension]} capacity"))
            # A load that fills its vehicles exactly must not seem to need one more by an error of rounding.
            needed = np.maximum(needed, np.ceil(peak / np.maximum(room, 1e-100) * (1 - 1e-11)))
        if scenario.pooled:
            self.idle(_sums(self.trips.shape, (used["service"], used["period"]), needed))

    def idle(self, busy: Floats) -> None:
        idle = self.trips > np.maximum(busy, self.scenario.firm_trips)
        self.forbid(idle, lambda *at: f"A trip is idle on {self.dispatch(*at)}")

    def loads(self) -> None:
        scenario, goods, loads = self.scenario, self.plan.shipments, self.plan.loads
        unbooked = _outside(loads["trip"], 1, self.trips[loads["service"], loads["period"]].astype(np.int64) + 1)
        self.forbid(unbooked, self.on(loads, "A load is on a trip that is not booked"))

        first, carrier = _distinct(loads["service"] * (scenario.periods + 1) + loads["period"], loads["trip"])
        used = loads[first]
        for dimension, peak in self.peaks(loads, carrier, len(used)):
            room = scenario.capacity[self.vehicle[used["service"]], dimension]
            self.limit(peak, room, self.on(used, f"{DIMENSIONS[dimension]} capacity of a single vehicle"))
        self.idle(_sums(self.trips.shape, (used["service"], used["period"]), np.ones(len(used))))

        both = np.concatenate([goods, loads[list(goods.dtype.names or ())].astype(goods.dtype)])
        ride = (self.first_stop[both["service"]] + both["board"]) * self.stop_count.max(initial=0) + both["alight"]
        first, shipment = _distinct(ride, both["period"] * len(scenario.products) + both["product"])
        left = np.bincount(shipment, np.concatenate([goods["quantity"], -loads["quantity"]]), len(first))
        self.limit(np.abs(left), 0, self.on(both[first], "The loads differ from the shipments"))

    def moved(self, sites: range, site: Ints, period: Ints) -> Floats:
        """[site among the given ones, product, period]"""
        goods, here = self.plan.shipments, ~_outside(site, sites.start, sites.stop)
        shape = (len(sites), len(self.scenario.products), self.scenario.periods + 1)
        return _sums(shape, (site[here] - sites.start, goods["product"][here], period[here]), goods["quantity"][here])

    def factories(self) -> None:
        scenario = self.scenario
        shipped = self.moved(scenario.factories, self.origin, self.leaves)
        self.limit(shipped, scenario.supply, lambda *at: self.at("Supply capacity", *at))
        self.costs["purchases"] = shipped[shipped > 0] @ scenario.price[shipped > 0]

    def warehouses(self) -> None:
        scenario, goods = self.scenario, self.plan.shipments
        sites, first = scenario.warehouses, scenario.first_warehouse
        change = self.moved(sites, self.destination, self.arrives) - self.moved(sites, self.origin, self.leaves)
        change += scenario.arrivals[first:]
        stock = scenario.opening_stock[first:, :, None] + np.cumsum(change[:, :, 1:], axis=2)
        floor = np.zeros_like(stock) + scenario.safety_stock[first:, :, None]
        floor[:, :, -1] = np.maximum(floor[:, :, -1], scenario.closing_stock[first:])

        def about(fault: str) -> Callable[..., str]:
            return lambda site, product, period: self.at(fault, first + site, product, period + 1)

        self.limit(-stock, 0, about("More leaves than is in stock"))
        if np.isfinite(scenario.safety_penalty):
            self.costs["penalties"] += scenario.safety_penalty * np.maximum(floor - stock, 0).sum()
        else:
            self.limit(floor, np.maximum(stock, 0), about("Safety or Closing stock is not kept"))
        self.limit(
            np.einsum("wpt,p->wt", stock, scenario.size[:, 0]),
            scenario.storage[first : sites.stop, 1:],
            lambda site, period: f"Storage capacity of {scenario.sites[first + site]} in period {period + 1}",
        )
        between = ~_outside(self.origin, first, sites.stop) & ~_outside(self.destination, first, sites.stop)
        rate = scenario.holding_cost[self.origin[between], goods["product"][between]]
        self.costs["holding"] = rate @ (goods["quantity"] * (self.arrives - self.leaves))[between]
        self.costs["holding"] += np.einsum("wpt,wp->", stock, scenario.holding_cost[first:])

    def docks(self) -> None:
        scenario, goods = self.scenario, self.plan.shipments
        self.forbid(scenario.closed[self.origin, self.leaves], self.on(goods, "Goods board at a closed site"))
        self.forbid(scenario.closed[self.destination, self.arrives], self.on(goods, "Goods are left at a closed site"))
        free = scenario.receiving.copy()
        free[: scenario.first_retailer] -= scenario.arrivals.sum(axis=1)
        self.limit(
            _sums(free.shape, (self.destination, self.arrives), goods["quantity"]),
            np.maximum(free, 0),
            lambda site, period: f"Receiving capacity of {scenario.sites[site]} in period {period}",
        )

    def net_orders(self) -> Records:
        """The orders less what the plan leaves unmet, sorted by retailer, product and due period."""
        scenario, unmet = self.scenario, self.plan.unmet

        def about(records: Records, fault: str) -> Callable[..., str]:
            return lambda row: self.at(fault, *records[["retailer", "product", "due"]][row].tolist())

        if not len(unmet):
            return scenario.orders
        price = scenario.unmet_penalties(unmet)
        self.forbid(np.isinf(price), about(unmet, "Demand is unmet without an Unmet penalty"))
        self.costs["penalties"] += unmet["quantity"] @ np.where(np.isinf(price), 0, price)
        both = np.concatenate([scenario.orders, unmet])
        both["quantity"][len(scenario.orders) :] *= -1
        first, order = _distinct(both["due"], both["retailer"] * len(scenario.products) + both["product"])
        net = both[first]
        net["quantity"] = np.bincount(order, both["quantity"])
        self.limit(-net["quantity"], 0, about(net, "More is unmet than was ordered"))
        return net

    def retailers(self) -> None:
        scenario, goods, orders = self.scenario, self.plan.shipments, self.net_orders()
        horizon, final = scenario.periods, self.destination >= scenario.first_retailer
        site = np.concatenate([orders["retailer"], self.destination[final]])
        product = np.concatenate([orders["product"], goods["product"][final]])
        first, row = _distinct(site * len(scenario.products) + product)
        site, product = site[first], product[first]

        # The time axis starts as far back as a Late window can see overdue orders; older ones share its first column.
        early, late = scenario.early_window[site, product][:, None], scenario.late_window[site, product][:, None]
        seen = np.unique(orders["due"][(orders["due"] < 1) & (orders["due"] >= -late.max(initial=0))])
        axis = np.concatenate([[np.iinfo(np.int64).min], seen, np.arange(1, horizon + 1)])

        def column(period: Ints) -> Ints:
            return np.searchsorted(axis, period, side="right") - 1

        shape = (len(first), len(axis))
        due = np.cumsum(_sums(shape, (row[: len(orders)], column(orders["due"])), orders["quantity"]), axis=1)
        came = _sums(shape, (row[len(orders) :], column(self.arrives[final])), goods["quantity"][final])
        ahead = (np.cumsum(came, axis=1) - due)[:, -horizon:]

        def demand(after: Ints, until: Ints) -> Floats:
            return np.take_along_axis(due, column(until), 1) - np.take_along_axis(due, column(after), 1)

        def about(fault: str) -> Callable[..., str]:
            return lambda pair, period=horizon - 1: self.at(fault, site[pair], product[pair], period + 1)

        now, wider = np.arange(1, horizon + 1)[None, :], int(scenario.paper_windows)
        for excess, allowed, price, fault in (
            (ahead, demand(now - wider, now + early), scenario.early_penalty, "Delivered before the window"),
            (-ahead, demand(now - late - wider, now), scenario.late_penalty, "Not delivered within the window"),
        ):
            self.costs["penalties"] += np.maximum(excess, 0).sum(axis=1) @ price[site, product]
            if np.isfinite(scenario.outside_penalty):
                self.costs["penalties"] += scenario.outside_penalty * np.maximum(excess - allowed, 0).sum()
            else:
                self.limit(excess - allowed, 0, about(fault))
        self.limit(np.abs(ahead[:, -1]), 0, about("Deliveries and demand differ at the end"))

    def statement(self) -> None:
        total = sum(self.costs.values())
        slack = 1e-3 + 1e-7 * abs(total)
        for part, stated in asdict(self.plan.costs).items():
            if not abs(stated - self.costs[part]) <= slack:
                name = part.replace("_", " ")
                self.faults.append(f"The cost of {name} is stated as {stated:.2f}, but is {self.costs[part]:.2f}")
        if not self.faults and not self.plan.bound <= total + 10 * slack:
            self.faults.append(f"The lower bound {self.plan.bound:.2f} is above the plan's cost {total:.2f}")
