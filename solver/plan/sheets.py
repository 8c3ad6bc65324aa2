"""A plan as the format's flat tables, by names, and back."""

from collections.abc import Callable, Mapping
from typing import Any

import numpy as np
import pandas as pd

from solver.plan.columns import dated, dispatch_columns, named, units
from solver.plan.costing import make_plan
from solver.plan.decisions import Decisions, in_scenario
from solver.plan.fingerprint import fingerprint
from solver.plan.flows import ends
from solver.plan.loads import load_as_sent
from solver.plan.plan import DISPATCH, LOAD, SHIPMENT, Plan
from solver.plan.reading import Lookup, Skipped, as_number, periods_moved, rows_of
from solver.plan.records import merged
from solver.plan.reports import cost_parts, dispatch_table
from solver.plan.route_tables import call_table, consignment_table, planned_routes
from solver.plan.routes import Routes
from solver.plan.service import left_short
from solver.scenario.problems import Problem
from solver.scenario.scenario import ORDER, Records, Scenario
from solver.scenario.tolerances import ROUNDING

_RIDE = ("Route", "Vehicle", "Period", "From", "To", "Product")
REQUIRED_COLUMNS = {
    "Summary": ("Item", "Value"),
    "Trips": (*_RIDE[:3], "Trips"),
    "Shipments": (*_RIDE, "Quantity"),
    "Loads": (*_RIDE, "Quantity", "Trip"),
    "Unmet": ("Retailer", "Product", "Period", "Quantity"),
    "Planned routes": ("Route", "Vehicle", "Stops"),
}
ROUTE_SHEETS = ("Planned routes", "Calls", "Consignments")
PLAN_SHEETS = tuple(REQUIRED_COLUMNS)
FINGERPRINT = "Scenario fingerprint"
BREAKS_RULES = "breaks rules"  # a Status


def plan_sheets(
    scenario: Scenario, plan: Plan, details: bool = True, breaks_rules: bool = False
) -> dict[str, pd.DataFrame]:
    """Without `details`, only the sheets that are read back."""
    unmet, items = plan.unmet, summary(scenario, plan) | ({"Status": BREAKS_RULES} if breaks_rules else {})
    missed = {
        "Retailer": named(scenario.sites, unmet["retailer"]),
        "Product": named(scenario.products, unmet["product"]),
        "Period": unmet["due"],
        "Quantity": units(scenario, unmet["quantity"]),
    } | dated(scenario, "Date", unmet["due"])
    sheets = {
        "Summary": pd.DataFrame(list(items.items()), columns=["Item", "Value"], dtype=object),
        "Trips": dispatch_table(scenario, plan).drop(columns="To"),
        "Shipments": _goods(scenario, plan.routes, plan.shipments),
        "Loads": _goods(scenario, plan.routes, plan.loads),
        "Unmet": pd.DataFrame(missed),
    }
    if scenario.pooled:
        del sheets["Loads"]
    if scenario.makes_routes:
        sheets["Planned routes"] = planned_routes(scenario, plan)
    if details and scenario.rounds:
        sheets["Calls"] = call_table(scenario, plan)
    if details and scenario.carriers:
        sheets["Consignments"] = consignment_table(scenario, plan)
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
    return read_plan(scenario, sheets)[0]


def read_plan(
    scenario: Scenario, sheets: Mapping[str, pd.DataFrame], as_given: bool = False
) -> tuple[Plan, list[Problem]]:
    """The plan that the tables describe, costed afresh, and a warning for each kind of row that had to be left out.

    The scenario may have changed since they were written, so the result may fail the audit. If the Start date has
    moved, dispatches keep their dates. The lower bound is kept only for the very scenario that it was proven for.
    `as_given` keeps even the trips that the scenario does not offer, for the audit to name.
    """
    stated = {item: value for _, item, value in rows_of(sheets.get("Summary"), REQUIRED_COLUMNS["Summary"])}
    lookup, skipped = Lookup(scenario, periods_moved(scenario, stated), as_given), Skipped()

    def read(sheet: str, convert: Callable[..., Any]) -> list[Any]:
        return skipped.read(sheet, rows_of(sheets.get(sheet), REQUIRED_COLUMNS[sheet]), convert)

    read("Planned routes", lookup.planned_route)
    sent = merged(np.array(read("Trips", lookup.dispatch), DISPATCH), "trips")
    goods = merged(np.array(read("Shipments", lookup.shipment), SHIPMENT), "quantity")
    loads, routes = np.array(read("Loads", lookup.load), LOAD), Routes(lookup.routes)
    if not len(loads) and not scenario.pooled:
        loads = load_as_sent(scenario, routes, sent, goods)
    unmet = np.array(read("Unmet", lookup.unmet), ORDER)
    if "Unmet" not in sheets:
        unmet = left_short(scenario, routes, goods)
        unmet = unmet[as_given | np.isfinite(scenario.unmet_penalties(unmet))]
    sent, goods, loads, _, made = in_scenario(scenario, routes, Decisions(sent, goods, loads, unmet, ()), as_given)
    plan = make_plan(scenario, sent, goods, loads, unmet, made=made)
    bound = as_number(stated.get("Lower bound")) or 0.0
    # Sheets that someone has edited may break rules, and then cost less than any plan.
    if stated.get(FINGERPRINT) == fingerprint(scenario) and bound <= plan.cost * (1 + ROUNDING):
        plan = plan.with_bound(bound)
    return plan, skipped.warnings
