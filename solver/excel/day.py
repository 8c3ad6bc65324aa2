"""One day of a plan as drivers and loaders know it: each vehicle, its calls, and the goods of each."""

from collections import defaultdict
from dataclasses import dataclass, field
from datetime import date
from typing import NamedTuple

import numpy as np

from solver.plan.audit import Fault
from solver.plan.columns import horizon_name
from solver.plan.manifest import manifest
from solver.plan.naming import TripNames
from solver.plan.plan import Plan
from solver.plan.records import group
from solver.scenario.cells import as_value, why_unusable
from solver.scenario.problems import InputError, Problem
from solver.scenario.scenario import RouteKind, Scenario, Service
from solver.scenario.schema import Column, Kind
from solver.scenario.tolerances import DUST

_DAY = Column("Day", Kind.PERIOD, "")


class Goods(NamedTuple):
    board: int  # positions among the trip's stops
    alight: int
    order: str  # its number, if it has one
    product: int
    quantity: float
    is_part: bool  # the rest of the order travels apart, or not at all

    @property
    def label(self) -> str:
        return f"{self.order} (part)" if self.order and self.is_part else self.order


@dataclass
class Trip:
    """One vehicle or consignment. Under pooled loading, all the vehicles of a dispatch."""

    route: Service
    key: tuple[int, int, int]  # its route among the plan's, its period and its trip, as in the plan's loads
    number: int  # among the trips of its vehicle that leave in its period, from 1
    name: str  # such as Van 2
    goods: list[Goods] = field(default_factory=list)

    @property
    def period(self) -> int:
        return self.key[1]

    @property
    def is_consignment(self) -> bool:
        return self.route.kind is RouteKind.CARRIER

    def has(self, fault: Fault) -> bool:
        return (fault.route, fault.period) == self.key[:2] and fault.trip in (0, self.key[2])

    def period_at(self, stop: int) -> int:
        return self.period + self.route.offsets[stop]


def period_of(scenario: Scenario, day: int | date | str) -> int:
    """The period that a planner means by a number or a date. Raises InputError if the horizon has none such."""
    period = as_value(_DAY, day)
    if isinstance(period, date):
        if scenario.start_date is None:
            raise InputError([Problem("The scenario has no Start date. Give the period's number instead.", "Day")])
        period = (period - scenario.start_date).days // scenario.period_days + 1
    if type(period) is not int:
        raise InputError([Problem(why_unusable(_DAY, period), "Day")])
    if not 1 <= period <= scenario.periods:
        raise InputError([Problem(f"{day} is outside the plan, which covers {horizon_name(scenario)}.", "Day")])
    return period


def working_periods(plan: Plan) -> list[int]:
    """Those in which something leaves or is loaded."""
    goods = plan.shipments
    loading = goods["period"] + plan.routes.offsets[goods["service"], goods["board"]]
    return np.union1d(plan.dispatches["period"], loading).tolist()


def trips_of(scenario: Scenario, plan: Plan, period: int) -> list[Trip]:
    """Those that leave in the period, and those that left earlier and load in it. Consignments come last."""
    facts = manifest(scenario, plan)
    sent, items = facts.load_lists, facts.items
    loaded_in = (
        sent["period"][items["load_list"]] + plan.routes.offsets[sent["service"][items["load_list"]], items["board"]]
    )
    is_wanted = sent["period"] == period
    is_wanted[items["load_list"][loaded_in == period]] = True
    items, goods = items[is_wanted[items["load_list"]]], defaultdict(list)
    owed, drop = _owed(scenario), group(items["load_list"], items["alight"], items["order"])[1]
    units = np.bincount(drop, items["quantity"])[drop].tolist()
    for (row, board, alight, order, product, quantity), carried in zip(items.tolist(), units, strict=True):
        label, site = facts.orders[order], plan.routes[sent["service"][row]].stops[alight]
        goods[row].append(Goods(board, alight, label, product, quantity, carried < owed[site, label] - 10 * DUST))

    names, trips = TripNames(scenario, plan), []
    for row in np.flatnonzero(is_wanted).tolist():
        service, leaves, trip, together = sent[row].tolist()
        key = service, leaves, trip
        name = names.name(*key) + f" ({together} vehicles)" * (not trip and together > 1)
        trips.append(Trip(plan.routes[service], key, names.numbers(*key)[0], name, goods[row]))
    return sorted(trips, key=lambda trip: (trip.is_consignment, trip.route.vehicle, trip.period, trip.number))


def _owed(scenario: Scenario) -> defaultdict[tuple[int, str], float]:
    """The units of each retailer's order number."""
    lines, owed = scenario.order_lines, defaultdict[tuple[int, str], float](float)
    units = (lines["quantity"] - lines["covered"]).tolist()
    for retailer, label, quantity in zip(lines["retailer"].tolist(), scenario.order_labels, units, strict=True):
        owed[retailer, label] += quantity
    return owed
