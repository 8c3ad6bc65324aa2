"""The morning's work around a roll and an import: the day to start on, a horizon for the new orders, and the news."""

from collections import Counter, defaultdict
from dataclasses import dataclass, field, replace
from datetime import date
from typing import NamedTuple

from solver.analysis.book import CheckedBook
from solver.analysis.rolling import Rolled, take_as_sent
from solver.plan.flows import ends
from solver.plan.plan import Plan
from solver.plan.service import served
from solver.plan.sheets import plan_from_sheets, plan_sheets
from solver.scenario.names import label_key, name_key
from solver.scenario.scenario import Scenario
from solver.scenario.spelling import Spelling
from solver.scenario.tables import Tables
from solver.scenario.tolerances import DUST

GONE, CHANGED, AGAIN, MOVED, NEW = KINDS = ("gone", "changed", "owed again", "moved", "new")
MOST_DAYS_ADDED = 366  # an order beyond that is more likely a slip, and the check points to it


def next_morning(scenario: Scenario, today: date) -> int:
    """Today's period if the plan has reached it, and otherwise the next in which anything can be loaded."""
    if 2 <= (period := scenario.period_on(today) or 0) <= scenario.periods + 1:
        return period
    closed = scenario.closed[: scenario.first_retailer]
    return next((period for period in range(2, scenario.periods + 1) if not closed[:, period].all()), 2)


def roll_to(tables: Tables, planned: Scenario, plan: Plan, period: int, is_current: bool) -> Rolled:
    """If the data have changed since, what the plan sends still counts for the orders that are still there."""
    book = CheckedBook(tables)
    carried = plan if is_current else plan_from_sheets(book.scenario, plan_sheets(planned, plan, details=False))
    return take_as_sent(book, carried, period - 1, keep_length=True)


def reaching_last_order(tables: Tables) -> Tables:
    """With Periods raised, if an order is due after the horizon."""
    spelling = Spelling(tables)
    start, periods, days = (spelling.setting(name) for name in ("Start date", "Periods", "Period days"))
    length, cells = days if isinstance(days, int) else 1, set(spelling.columns["Demand", "Period"].cells)
    due = {cell for cell in cells if isinstance(cell, int)}
    if isinstance(start, date):
        due |= {(cell - start).days // length + 1 for cell in cells if isinstance(cell, date)}
    if not isinstance(periods, int):
        return tables
    last = max((each for each in due if 0 < each - periods <= MOST_DAYS_ADDED / length), default=periods)
    rows = [[row[0], last, *row[2:]] if label_key(row[0]) == "periods" else row for row in tables["Settings"].rows]
    return tables | {"Settings": replace(tables["Settings"], rows=rows, origin=None)} if last > periods else tables


@dataclass
class Order:
    customer: str
    lines: Counter[tuple[str, int]] = field(default_factory=Counter)  # units, by product and due period
    deliveries: set[tuple[int, str]] = field(default_factory=set)  # the period of arrival, and the vehicle

    @property
    def units(self) -> float:
        return sum(self.lines.values())


class OrderChange(NamedTuple):
    kind: str
    number: str
    before: Order | None
    after: Order | None


def order_changes(old: Rolled, new: Scenario, new_plan: Plan) -> list[OrderChange]:
    """Both scenarios start on the same day."""
    before, after, found = _orders(old.scenario, old.plan), _orders(new, new_plan), []
    sent = set(map(name_key, old.tables["Sent"].values("Order"))) - {""}
    for key in before | after:
        one, other = before.get(key), after.get(key)
        if one is None or other is None:
            found.append(OrderChange(GONE if one else AGAIN if name_key(key[1]) in sent else NEW, key[1], one, other))
        elif any(abs(one.lines[line] - other.lines[line]) > DUST for line in {*one.lines, *other.lines}):
            found.append(OrderChange(CHANGED, key[1], one, other))
        elif one.deliveries != other.deliveries:
            found.append(OrderChange(MOVED, key[1], one, other))
    return sorted(found, key=lambda change: (KINDS.index(change.kind), change.number))


def _orders(scenario: Scenario, plan: Plan) -> dict[tuple[str, str, int], Order]:
    orders: dict[tuple[str, str, int], Order] = defaultdict(lambda: Order(""))
    of_line = []
    for (site, product, due, units, *_), number in zip(
        scenario.order_lines.tolist(), scenario.order_labels, strict=True
    ):
        of_line.append(order := orders[scenario.sites[site], number, 0 if number else due])
        order.customer = scenario.site_details[site].name or scenario.sites[site]
        order.lines[scenario.products[product], due] += units
    goods, lines, _ = served(scenario, plan.routes, plan.shipments, plan.unmet)
    arrivals, vehicles = ends(plan.routes, plan.shipments).arrives, plan.routes.vehicle[plan.shipments["service"]]
    for line, arrives, vehicle in zip(lines.tolist(), arrivals[goods].tolist(), vehicles[goods].tolist(), strict=True):
        of_line[line].deliveries.add((arrives, scenario.vehicles[vehicle]))
    return dict(orders)
