"""What a new plan changes for the retailers: the days on which they get other goods than before, or by other means."""

from collections import Counter, defaultdict
from datetime import date
from typing import Any

import pandas as pd

from solver.analysis.differences import Sheets, periods_since
from solver.analysis.words import figure, listed, when
from solver.plan.flows import ends
from solver.plan.naming import site_names_by_code
from solver.plan.plan import Plan
from solver.plan.reading import Lookup, Unusable, as_number, rows_of
from solver.plan.service import served
from solver.plan.sheets import plan_sheets
from solver.scenario.names import name_key, text_of
from solver.scenario.scenario import Scenario

COLUMNS = ("Retailer", "Period", "Date", "Units before", "Units after", "Before", "After", "Orders now")


def delivery_changes(before: Sheets, scenario: Scenario, plan: Plan) -> pd.DataFrame:
    """A row for each retailer and day of arrival that differs. The old orders are not known, only the old goods."""
    old = _deliveries(before, Lookup(scenario, periods_since(before, scenario)))
    new = _deliveries(plan_sheets(scenario, plan, details=False), Lookup(scenario))
    where, (shipment, line, _) = (
        ends(plan.routes, plan.shipments),
        served(scenario, plan.routes, plan.shipments, plan.unmet),
    )
    orders: defaultdict[tuple[int, int], dict[str, None]] = defaultdict(dict)
    for site, period, at in zip(where.destination[shipment], where.arrives[shipment], line, strict=True):
        orders[site, period][scenario.order_labels[at]] = None
    rows, names = [], {name_key(code): name for code, name in site_names_by_code(scenario).items()}
    for site, period in sorted(old.keys() | new.keys()):
        was, now = old[site, period], new[site, period]
        folded = [{tuple(map(name_key, key)): round(units, 6) for key, units in each.items()} for each in (was, now)]
        if folded[0] != folded[1]:
            ways = (
                listed(dict.fromkeys(f"{by} from {names.get(name_key(base), base)}" for by, base, _ in each))
                for each in (was, now)
            )
            day, numbers = (period, scenario.date_of(period)), ", ".join(filter(None, orders[site, period]))
            rows.append((scenario.sites[site], *day, was.total(), now.total(), *ways, numbers))
    return pd.DataFrame(rows, columns=COLUMNS).drop(columns=[] if scenario.start_date else ["Date"])


def in_words(scenario: Scenario, changes: pd.DataFrame) -> list[str]:
    def goods(units: float, way: str) -> str:
        return f"{figure(units)} by {way}" if units else "nothing"

    names = site_names_by_code(scenario)
    return [
        f"{names[row['Retailer']]} {when(scenario, row['Period'])}: {goods(row['Units after'], row['After'])}"
        + (f" ({row['Orders now']})" if row["Orders now"] else "")
        + f", instead of {goods(row['Units before'], row['Before'])}"
        for row in changes.to_dict("records")
    ]


def _deliveries(sheets: Sheets, lookup: Lookup) -> defaultdict[tuple[int, int], Counter[tuple[str, str, str]]]:
    """By retailer and period of arrival: the units by vehicle, origin and product."""
    frame, found = sheets.get("Shipments", pd.DataFrame()), defaultdict[tuple[int, int], Any](Counter)
    arrival = next((name for name in ("Arrival date", "Arrival period") if name in frame), "Period")
    for _, to, arrives, leaves, quantity, *way in rows_of(
        frame, ("To", arrival, "Period", "Quantity", "Vehicle", "From", "Product")
    ):
        try:
            site = lookup.sites[to]
            is_known = as_number(arrives) is not None or (isinstance(arrives, date) and lookup.scenario.start_date)
            period = lookup.period(arrives if is_known else leaves)
            if site in lookup.scenario.retailers and lookup.period(leaves) >= 1:
                found[site, period][tuple(map(text_of, way))] += as_number(quantity) or 0
        except Unusable:  # a retailer that has gone
            continue
    return found
