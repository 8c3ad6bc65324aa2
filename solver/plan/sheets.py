"""A plan as the format's flat tables, by names, and back."""

import hashlib
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import fields
from math import isfinite
from typing import Any

import numpy as np
import pandas as pd

from solver.plan.columns import dated, dispatch_columns, named, units
from solver.plan.costing import make_plan
from solver.plan.flows import ends
from solver.plan.plan import Plan
from solver.plan.reports import cost_parts, dispatch_table
from solver.plan.routes import Routes
from solver.scenario.names import name_key
from solver.scenario.scenario import Records, Scenario
from solver.scenario.tolerances import ROUNDING

_RIDE = ("Route", "Vehicle", "Period", "From", "To", "Product")
REQUIRED_COLUMNS = {
    "Summary": ("Item", "Value"),
    "Trips": (*_RIDE[:3], "Trips"),
    "Shipments": (*_RIDE, "Quantity"),
    "Loads": (*_RIDE, "Quantity", "Trip"),
    "Unmet": ("Retailer", "Product", "Period", "Quantity"),
}
PLAN_SHEETS = tuple(REQUIRED_COLUMNS)
FINGERPRINT = "Scenario fingerprint"


def plan_sheets(scenario: Scenario, plan: Plan) -> dict[str, pd.DataFrame]:
    unmet = plan.unmet
    missed = {
        "Retailer": named(scenario.sites, unmet["retailer"]),
        "Product": named(scenario.products, unmet["product"]),
        "Period": unmet["due"],
        "Quantity": units(scenario, unmet["quantity"]),
    } | dated(scenario, "Date", unmet["due"])
    sheets = {
        "Summary": pd.DataFrame(list(summary(scenario, plan).items()), columns=["Item", "Value"], dtype=object),
        "Trips": dispatch_table(scenario, plan).drop(columns="To"),
        "Shipments": _goods(scenario, plan.routes, plan.shipments),
        "Loads": _goods(scenario, plan.routes, plan.loads),
        "Unmet": pd.DataFrame(missed),
    }
    if scenario.pooled:
        del sheets["Loads"]
    return sheets


def summary(scenario: Scenario, plan: Plan) -> dict[str, Any]:
    items = {
        "Format version": scenario.version,
        "Status": plan.status,
        "Total cost": plan.cost,
        **cost_parts(plan),
        "Lower bound": float(plan.bound),
        "Gap": plan.gap,
        "Name": scenario.name,
        "Currency": scenario.currency,
        "Periods": scenario.periods,
        "Start date": scenario.start_date,
        "Period days": scenario.start_date and scenario.period_days,
        FINGERPRINT: fingerprint(scenario),
    }
    return {item: value for item, value in items.items() if value not in (None, "")}


def fingerprint(scenario: Scenario) -> str:
    """Differs between scenarios that may have different optima."""
    digest = hashlib.sha256()
    for field in fields(scenario):
        if field.name not in ("name", "currency", "coordinates", "order_lines", "order_labels"):
            value = getattr(scenario, field.name)
            digest.update(value.tobytes() if isinstance(value, np.ndarray) else repr(value).encode())
    return f"sha-{digest.hexdigest()[:16]}"


def _goods(scenario: Scenario, routes: Routes, goods: Records) -> pd.DataFrame:
    origin, leaves, destination, arrives = ends(routes, goods)
    columns = dispatch_columns(scenario, routes, goods) | {
        "From": named(scenario.sites, origin),
        "To": named(scenario.sites, destination),
        "Product": named(scenario.products, goods["product"]),
        "Quantity": units(scenario, goods["quantity"]),
    }
    if "trip" in (goods.dtype.names or ()):
        columns["Trip"] = goods["trip"]
    if scenario.start_date is None:
        return pd.DataFrame(columns | {"Arrival period": arrives})
    return pd.DataFrame(columns | dated(scenario, "Loading date", leaves) | dated(scenario, "Arrival date", arrives))


def plan_from_sheets(scenario: Scenario, sheets: Mapping[str, pd.DataFrame]) -> Plan:
    """The plan that the tables describe, costed afresh. The scenario may have changed since they were written.

    Rows that name something which no longer exists are skipped, so the result may fail the audit. If the Start date
    has moved, dispatches keep their dates. The lower bound is kept only for the very scenario that it was proven for.
    """
    stated = dict(_rows(sheets, "Summary"))
    names = _Names(scenario, periods_moved(scenario, stated))
    dispatches = [
        (*departure, round(trips))
        for *key, cell in _rows(sheets, "Trips")
        if (departure := names.departure(*key)) and (trips := _number(cell))
    ]
    shipments = [
        (*shipment, quantity)
        for *key, cell in _rows(sheets, "Shipments")
        if (shipment := names.shipment(*key)) and (quantity := _number(cell))
    ]
    loads = [
        (*shipment, quantity, round(_number(trip) or 1))
        for *key, cell, trip in _rows(sheets, "Loads")
        if (shipment := names.shipment(*key)) and (quantity := _number(cell))
    ]
    unmet = [
        (*order, quantity)
        for *key, cell in _rows(sheets, "Unmet")
        if (order := names.order(*key)) and (quantity := _number(cell))
    ]
    plan = make_plan(scenario, dispatches, shipments, loads or None, unmet)
    bound = _number(stated.get("Lower bound")) or 0.0
    # Sheets that someone has edited may break rules, and then cost less than any plan.
    if stated.get(FINGERPRINT) == fingerprint(scenario) and bound <= plan.cost * (1 + ROUNDING):
        return plan.with_bound(bound)
    return plan


def _rows(sheets: Mapping[str, pd.DataFrame], sheet: str) -> Iterator[tuple[Any, ...]]:
    frame, columns = sheets.get(sheet), REQUIRED_COLUMNS[sheet]
    if frame is None or not set(columns) <= set(frame.columns):
        return iter(())
    return zip(*(frame[column].tolist() for column in columns), strict=True)


def _number(cell: Any) -> float | None:
    try:
        value = float(cell)
    except (TypeError, ValueError):
        return None
    return value if isfinite(value) and abs(value) < 1e18 else None


def periods_moved(scenario: Scenario, stated: Mapping[str, Any]) -> int:
    """What to add to the tables' periods to get this scenario's."""
    start = pd.to_datetime(str(stated.get("Start date")), errors="coerce")
    if scenario.start_date is None or pd.isna(start):
        return 0
    return (start.date() - scenario.start_date).days // scenario.period_days


class _Index(dict[Any, int | None]):
    """Finds names whatever their case and spaces, and remembers each spelling."""

    def __init__(self, names: Sequence[str]) -> None:
        super().__init__((name, index) for index, name in enumerate(names))
        self.folded = {name_key(name): index for index, name in enumerate(names)}

    def __missing__(self, cell: Any) -> int | None:
        return self.setdefault(cell, self.folded.get(name_key(cell)))


class _Names:
    def __init__(self, scenario: Scenario, moved: int) -> None:
        self.scenario, self.moved = scenario, moved
        self.sites, self.products = _Index(scenario.sites), _Index(scenario.products)
        self.vehicles, self.routes = _Index(scenario.vehicles), _Index([each.route for each in scenario.services])
        self.services = {(self.routes[each.route], each.vehicle): at for at, each in enumerate(scenario.services)}
        self.orders = set(scenario.orders[["retailer", "product", "due"]].tolist())

    def period(self, cell: Any) -> int | None:
        number = _number(cell)
        return None if number is None else round(number) + self.moved

    def departure(self, route: Any, vehicle: Any, cell: Any) -> tuple[int, int] | None:
        kind, period = self.vehicles[vehicle], self.period(cell)
        service = None if kind is None else self.services.get((self.routes[route], kind))
        if service is None or period is None or not 1 <= period <= self.scenario.periods:
            return None
        return (service, period) if self.scenario.runs[service, period] else None

    def shipment(self, *cells: Any) -> tuple[int, ...] | None:
        departure, product = self.departure(*cells[:3]), self.products[cells[5]]
        origin, destination = self.sites[cells[3]], self.sites[cells[4]]
        if departure is None or product is None:
            return None
        stops = self.scenario.services[departure[0]].stops
        if origin not in stops or destination not in stops[stops.index(origin) + 1 :]:
            return None
        return (*departure, stops.index(origin), stops.index(destination), product)

    def order(self, retailer: Any, product: Any, due: Any) -> tuple[Any, ...] | None:
        key = (self.sites[retailer], self.products[product], self.period(due))
        return key if key in self.orders else None
