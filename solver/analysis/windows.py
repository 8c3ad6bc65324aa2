"""What is a delivery window worth? The discount that the firm could offer each retailer for one more period."""

from dataclasses import dataclass, replace
from functools import partial
from typing import Unpack

import numpy as np
import pandas as pd

from solver.analysis.jobs import Jobs, Running
from solver.analysis.pricing import Price, Question, check_plan, find_prices, with_rounded
from solver.analysis.words import bullets, money, span
from solver.plan.naming import site_names_by_code
from solver.plan.plan import Plan
from solver.scenario.scenario import Scenario

SECONDS = 50.0


@dataclass(frozen=True)
class WindowPrice:
    retailer: str
    side: str  # "early" or "late"
    step: int  # 1: one period more, and the price is a saving. -1: one less, and it is a cost
    window: int  # as it is now; the widest, if the retailer's products differ
    units: float  # on order
    price: Price

    @property
    def change(self) -> str:
        return f"{self.side.capitalize()} window {'+' if self.step > 0 else '−'}1"

    def signed(self, amount: float | None) -> float | None:
        return None if amount is None else self.step * amount + 0.0


@dataclass(frozen=True)
class WindowPrices:
    scenario: Scenario
    prices: tuple[WindowPrice, ...]  # the savings, largest first; then the costs, largest first

    def table(self) -> pd.DataFrame:
        """A cost is a negative saving. A blank one means that no plan was found, or that time ran out."""
        rows = [
            (
                each.retailer,
                each.change,
                each.window,
                saving := each.signed(each.price.amount),
                None if saving is None else saving / each.units,
                *[each.signed(each.price.low), each.signed(each.price.high)][:: each.step],
                each.price.certainty,
                "no plan" if each.price.amount is None and each.price.searches else each.price.how,
            )
            for each in self.prices
        ]
        columns = ["Retailer", "Change", "Window now", "Saving", "Saving per unit", "Least", "Most", "Certainty", "How"]
        return with_rounded(pd.DataFrame(rows, columns=columns), "Saving", "Saving per unit", "Least", "Most")

    def sheets(self) -> dict[str, pd.DataFrame]:
        return {"Window prices": self.table()}

    @property
    def text(self) -> str:
        lines, names = [], site_names_by_code(self.scenario)
        for step, title in ((1, "more would save"), (-1, "less would cost")):
            priced = [
                each for each in self.prices if each.step == step and each.price.amount != 0 and each.price.searches
            ]
            found = [
                f"{names[each.retailer]}, {each.side}: "
                f"{'no plan' if each.price.amount is None else money(self.scenario, each.price.amount)} "
                f"({each.price.certainty})"
                for each in priced
            ]
            asked = [each.price for each in self.prices if each.step == step]
            if any(price.searches for price in asked):
                nothing = " nothing." if all(price.exact for price in asked) else " nothing that the search could find."
                lines += [f"{span(self.scenario, 1)} {title}{':' if found else nothing}", *bullets(found)]
        if missed := sum(not each.price.searches for each in self.prices):
            lines.append(f"Not reached in time: {missed:,} of {len(self.prices):,} prices.")
        return "\n".join(lines) or "There are no orders, so no window has a price."


def price_windows(
    scenario: Scenario,
    plan: Plan,
    retailers: list[int] | None = None,
    *,
    seconds: float = SECONDS,
    **running: Unpack[Running],
) -> WindowPrices:
    """Each retailer's windows change alone, for all its products. The horizon stays as it is."""
    jobs = Jobs(seconds, **running)
    check_plan(scenario, plan)
    asked, questions, plain = [], [], replace(scenario)
    for step in (1, -1):
        for retailer in scenario.retailers if retailers is None else retailers:
            orders = scenario.orders[scenario.orders["retailer"] == retailer]
            for side, windows in (("early", scenario.early_window), ("late", scenario.late_window)):
                now = int(windows[retailer, orders["product"]].max(initial=0))
                if len(orders) and now + step >= 0:
                    change = partial(_with_window, side, retailer, step)
                    questions.append(Question(plain, step > 0, (retailer,), change=change))
                    asked.append((scenario.sites[retailer], side, step, now, float(orders["quantity"].sum())))
    with jobs:
        prices = find_prices(jobs, "Pricing the delivery windows", scenario, plan, questions)
    found = [WindowPrice(*each, price) for each, price in zip(asked, prices, strict=True)]
    found.sort(
        key=lambda each: (
            -each.step,
            not each.price.searches,
            -(np.inf if each.price.amount is None else each.price.amount),
        )
    )
    return WindowPrices(scenario, tuple(found))


def _with_window(side: str, retailer: int, step: int, scenario: Scenario) -> Scenario:
    windows = (scenario.early_window if side == "early" else scenario.late_window).copy()
    windows[retailer] = np.maximum(windows[retailer] + step, 0)
    return replace(scenario, early_window=windows) if side == "early" else replace(scenario, late_window=windows)
