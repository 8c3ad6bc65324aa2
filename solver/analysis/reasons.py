"""Why is this order early, late or unmet? Either a limit forces it, or it saves money."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from datetime import date
from functools import partial
from typing import Unpack

import numpy as np
import pandas as pd

from solver.analysis.book import CheckedBook, refusal
from solver.analysis.changes import Obstacle, Place
from solver.analysis.checks import Pin, reach, stranded
from solver.analysis.diagnosis import Fix, as_fix
from solver.analysis.jobs import Jobs, Running
from solver.analysis.limits import TRIP_LIMITS
from solver.analysis.pricing import Price, Question, check_plan, find_prices
from solver.analysis.remedies import EVERY_OBSTACLE, Remedy, find_remedy
from solver.analysis.rivals import shortage_moved
from solver.analysis.words import LineNames, counted_orders, figure, listed, money, span, when
from solver.plan.plan import Plan
from solver.plan.reports import order_service
from solver.scenario.names import name_key
from solver.scenario.problems import Problem
from solver.scenario.scenario import Scenario
from solver.scenario.tables import Tables
from solver.scenario.tolerances import DUST

SECONDS = 30.0
MOST_ORDERS = 20
SHARE_FOR_PRICES = 0.65


@dataclass(frozen=True)
class Reason:
    line: int  # index into Scenario.order_lines, and into the plan's service by order
    order: Problem  # which order it is and what befalls it, at its cell in Demand
    text: str  # why
    price: Price | None = None  # of delivering it on time, or of delivering it at all if it is unmet
    forced_by: Fix | None = None  # what would have to change, where no plan can do that


@dataclass(frozen=True)
class Reasons:
    scenario: Scenario
    reasons: tuple[Reason, ...]
    left: tuple[int, ...] = ()  # further order lines that are early, late or unmet

    @property
    def unexplained(self) -> int:
        return len(self.left)

    def table(self) -> pd.DataFrame:
        scenario, rows = self.scenario, []
        for each in self.reasons:
            retailer, product, due, quantity, _, _ = scenario.order_lines[each.line].tolist()
            order = (scenario.order_labels[each.line], scenario.sites[retailer], scenario.products[product])
            price = (each.price.amount, each.price.certainty) if each.price and not each.forced_by else (None, "")
            rows.append((each.order.cell, *order, scenario.period_cell(due), quantity, *price, each.text))
        due_name = "Due date" if scenario.start_date else "Due period"
        columns = ["Cell", "Order", "Retailer", "Product", due_name, "Quantity", "Would cost", "Certainty", "Why"]
        return pd.DataFrame(rows, columns=columns)

    def sheets(self) -> dict[str, pd.DataFrame]:
        return {"Why early or late": self.table()}

    @property
    def text(self) -> str:
        lines = [f"{each.order}\n  {each.text}" for each in self.reasons]
        if self.left:
            lines.append(
                f"Also early, late or unmet, but not explained here: {counted_orders(self.scenario, self.left)}."
            )
        return "\n".join(lines) or "Every order comes on time."


def explain_orders(
    tables: Tables,
    plan: Plan,
    lines: Sequence[int] | None = None,
    *,
    most: int = MOST_ORDERS,
    seconds: float = SECONDS,
    **running: Unpack[Running],
) -> Reasons:
    """Of the given order lines, or of all, the `most` that fare worst. Given lines that are on time are said to be."""
    jobs = Jobs(SHARE_FOR_PRICES * seconds, **running)
    book = CheckedBook(tables)
    scenario = book.scenario
    check_plan(scenario, plan)
    service = order_service(scenario, plan)
    unmet, late, early = (service[column].to_numpy(float) for column in ("Unmet", "Late", "Early"))
    worst = np.lexsort((-early * service["Periods early"], -late * service["Periods late"], -unmet))
    amiss = unmet + late + early > DUST
    asked = worst[amiss[worst] if lines is None else np.isin(worst, lines)]
    order_of = {order[:3]: at for at, order in enumerate(scenario.orders.tolist())}
    pin_of = {
        line: Pin(order_of[scenario.order_lines[line].tolist()[:3]], bool(unmet[line] <= DUST))
        for line in asked[:most].tolist()
        if amiss[line]
    }
    pins = list(dict.fromkeys(pin_of.values()))
    # That nothing can reach an order is proven without a search, however short the time.
    unloaded = reach(scenario) if pins else None
    prices = {pin: Price(None, exact=True) for pin in pins if pin.order in stranded(scenario, pin, unloaded)}
    plain, searched = replace(scenario), [pin for pin in pins if pin not in prices]
    questions = [Question(plain, False, (int(scenario.orders["retailer"][pin.order]),), pin) for pin in searched]
    with jobs:
        found = find_prices(jobs, "Trying each order on time", scenario, plan, questions, (0, SHARE_FOR_PRICES))
        prices |= dict(zip(searched, found, strict=True))
        jobs.seconds = seconds
        blocked = [pin for pin in pins if prices[pin].amount is None]
        calls = [partial(find_remedy, tables, EVERY_OBSTACLE - {Obstacle.WINDOW}, pin) for pin in blocked]
        remedies = dict(
            zip(blocked, jobs.run("Looking for the limits in the way", calls, (SHARE_FOR_PRICES, 1)), strict=True)
        )
    reasons, names = [], LineNames(scenario)
    for line in asked[:most].tolist():
        row = int(scenario.order_lines["row"][line])
        fate = f"{names[line]}: {_fate(scenario, service.iloc[line])}."
        order = replace(Place("Demand", row, "Quantity").problem(tables, fate), is_error=False)
        if pin := pin_of.get(line):
            reasons.append(_reason(book, plan, Reason(line, order, "", prices[pin]), pin, remedies.get(pin)))
        else:
            reasons.append(Reason(line, order, "There is nothing to explain."))
    return Reasons(scenario, tuple(reasons), tuple(line for line in asked[most:].tolist() if amiss[line]))


def find_lines(
    book: CheckedBook, order: str | None, retailer: str | None, product: str | None, due: int | date | None
) -> list[int] | None:
    """The order lines that match all that is given, or None if nothing is."""
    if order is None and retailer is None and product is None and due is None:
        return None
    lines = book.scenario.order_lines
    chosen = np.array(
        [order is None or name_key(label) == name_key(order) for label in book.scenario.order_labels], bool
    )
    if retailer is not None:
        chosen &= lines["retailer"] == book.find_retailer(retailer)
    if product is not None:
        chosen &= lines["product"] == book.find("Products", product)
    if due is not None:
        chosen &= lines["due"] == book.period(due)
    if not chosen.any():
        raise refusal("There is no such order.", "Demand")
    return np.flatnonzero(chosen).tolist()


def _fate(scenario: Scenario, line: pd.Series) -> str:
    parts = [f"{figure(line['Unmet'])} unmet"] if line["Unmet"] > DUST else []
    parts += [
        f"{figure(line[side])} {side.lower()} by {'up to ' * int(periods > 1)}{span(scenario, periods)}"
        for side in ("Late", "Early")
        if line[side] > DUST and (periods := int(line[f"Periods {side.lower()}"]))
    ]
    return listed(parts) or str(line["Status"])


def _reason(book: CheckedBook, plan: Plan, reason: Reason, pin: Pin, remedy: Remedy | None) -> Reason:
    scenario, price = book.scenario, reason.price or Price(None)
    aim, lead = "on time" if pin.on_time else "in full", ""
    if pin.on_time and scenario.orders["due"][pin.order] < 1:
        aim, lead = when(scenario, 1), "It was overdue before the plan began. "
    if price.amount is not None:
        cost = f"{'' if price.exact else 'about '}{money(scenario, price.amount)} more: {price.how}"
        # A local search shifts other orders' dates for reasons of its own, but seldom leaves them unmet.
        telling = price.changed if price.exact or not pin.on_time else None
        moved = shortage_moved(book, plan, telling, pin) if telling else ""
        if not price.amount:
            cost = "no more" if moved else "no more: a plan that does so is at least as good as this one"
        return replace(reason, text=f"{lead}Delivering it {aim} would cost {cost}.{moved}")
    if remedy and remedy.changes:
        # Until a remedy is settled, its numbers of trips are guesses, and often far too high.
        sure = tuple(each for each in remedy.changes if remedy.is_settled or each.obstacle not in TRIP_LIMITS)
        doubt = " More trips may be needed too." * (0 < len(sure) < len(remedy.changes))
        fix = as_fix(book.tables, replace(remedy, changes=sure, enough=False) if doubt else remedy)
        verdict = "No plan can" if remedy.proven or price.exact else "No plan was found to"
        needs = " ".join(map(str, fix.problems[:4])) + " ..." * (len(fix.problems) > 4)
        return replace(reason, text=f"{lead}{verdict} deliver it {aim}. {needs}{doubt}", forced_by=fix)
    if price.exact:
        return replace(reason, text=f"{lead}No plan can deliver it {aim}.")
    if price.searches:
        return replace(
            reason, text=f"{lead}No plan near this one delivers it {aim}, though no one limit was found to forbid it."
        )
    return replace(reason, text=f"{lead}No reason was found in the time given. Allow more, or ask about fewer orders.")
