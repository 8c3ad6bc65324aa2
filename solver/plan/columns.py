"""Columns that the plan's tables have in common: names, quantities and dates in place of indices."""

from collections.abc import Sequence
from datetime import timedelta
from typing import Any

import numpy as np

from solver.plan.routes import Routes
from solver.scenario.scenario import Floats, Ints, Records, Scenario


def named(names: Sequence[str], index: Ints) -> Any:
    return np.array(names, dtype=object)[index]


def units(scenario: Scenario, quantity: Floats) -> Any:
    whole = scenario.whole_units and np.all(np.abs(quantity - np.rint(quantity)) < 1e-6)
    return np.rint(quantity).astype(np.int64) if whole else quantity


def dated(scenario: Scenario, column: str, period: Any) -> dict[str, Any]:
    """A column with the first day of each period (blank for NaN), or nothing if the scenario has no dates."""
    if scenario.start_date is None:
        return {}
    periods, codes = np.unique(period, return_inverse=True)
    return {column: np.array([None if np.isnan(each) else scenario.date_of(each) for each in periods], object)[codes]}


def dispatch_columns(scenario: Scenario, routes: Routes, records: Records) -> dict[str, Any]:
    return {
        "Route": named([service.route for service in routes], records["service"]),
        "Vehicle": named(scenario.vehicles, routes.vehicle[records["service"]]),
        "Period": records["period"],
    }


def site_columns(scenario: Scenario, site: Ints) -> dict[str, Any]:
    """Those of Name, Address, Postcode, Town, Country and Note that some site has."""
    fields = ("name", "address", "postcode", "town", "country", "note")
    texts = {field.capitalize(): [getattr(each, field) for each in scenario.site_details] for field in fields}
    return {column: named(values, site) for column, values in texts.items() if any(values)}


def period_name(scenario: Scenario, period: int) -> str:
    """Mon 4 Jan 2027; 4 Jan to 10 Jan 2027 for a longer period; Period 3 without dates."""
    first = scenario.date_of(period)
    if first is None:
        return f"Period {period}"
    if scenario.period_days == 1:
        return f"{first:%a} {first.day} {first:%b %Y}"
    last = first + timedelta(scenario.period_days - 1)
    return f"{first.day} {first:%b} to {last.day} {last:%b %Y}"


def horizon_name(scenario: Scenario) -> str:
    first, after = scenario.date_of(1), scenario.date_of(scenario.periods + 1)
    if first is None or after is None:
        return f"Periods 1 to {scenario.periods}" if scenario.periods > 1 else period_name(scenario, 1)
    last = after - timedelta(1)
    return f"{first.day} {first:%b %Y} to {last.day} {last:%b %Y}"


def plan_title(scenario: Scenario) -> str:
    return " ".join(scenario.name.split()) or "Transport plan"


def on_day(scenario: Scenario, period: int) -> str:
    """For a sentence: "on Mon 4 Jan 2027", or "in period 3"."""
    if scenario.start_date is None:
        return f"in period {period}"
    return f"{'on' if scenario.period_days == 1 else 'in'} {period_name(scenario, period)}"
