"""Numbers and periods as the planner's locale writes them."""

import html
import math

from PySide6.QtCore import QCoreApplication, QDate, QLocale

from solver.plan.plan import Costs, Plan
from solver.scenario.digits import decimals, half_up
from solver.scenario.scenario import Scenario

translate = QCoreApplication.translate


def locale() -> QLocale:
    """The user's locale. The bare C locale groups no digits, which makes large costs hard to read."""
    chosen = QLocale()
    return QLocale("en_GB") if chosen.language() == QLocale.Language.C else chosen


def number(value: float, places: int = 2, padded: bool = False) -> str:
    """With `places` decimals, which a whole number gets only if `padded`."""
    if not math.isfinite(value):
        return "" if math.isnan(value) else "∞"
    value = half_up(value, places)
    return locale().toString(value, "f", 0 if value.is_integer() and not padded else places)


def money(value: float, currency: str = "") -> str:
    return f"{number(value, 0 if abs(value) >= 100 else decimals(value))} {currency}".strip()


def difference(amount: float, scenario: Scenario, plan: Plan) -> str:
    """Of a plan's cost, without its sign, and with no more decimals than that cost calls for."""
    figure = number(abs(amount), decimals(max(abs(amount), plan.at_stake)), padded=True)
    return f"{figure} {scenario.currency}".strip()


def percent(share: float, places: int = 0, padded: bool = False) -> str:
    """Never rounded to all or nothing: one late order in a thousand is not 100% on time."""
    step = 10.0**-places
    if 1e-7 < 100 * share <= step / 2:
        return f"<{number(step, places)}%"
    shown = min(100 * share, 100 - step) if share < 1 - 1e-9 else 100 * share
    return f"{number(shown, places, padded)}%"


def units_words(units: float) -> str:
    return translate("Views", "1 unit") if units == 1 else translate("Views", "{0} units").format(number(units))


def cost_parts(costs: Costs) -> dict[str, float]:
    return {
        translate("Views", "Purchases"): costs.purchases,
        translate("Views", "Trips"): costs.trips,
        translate("Views", "Unit costs"): costs.unit_costs,
        translate("Views", "Holding"): costs.holding,
        translate("Views", "Penalties"): costs.penalties,
    }


def day_of(scenario: Scenario, period: int) -> QDate | None:
    start = scenario.start_date
    if start is None:
        return None
    return QDate(start.year, start.month, start.day).addDays((int(period) - 1) * scenario.period_days)


def when(scenario: Scenario, period: int) -> str:
    day = day_of(scenario, period)
    return translate("Views", "period {0}").format(period) if day is None else locale().toString(day, "ddd d MMM")


def window_in_words() -> str:
    return translate(
        "Views",
        "An order's agreed window is its due day, with the days before and after on which it may also arrive: "
        "Early window and Late window in Settings, or in Policies for one customer.",
    )


def gap_in_words() -> str:
    return translate(
        "Views",
        "The lower bound is a cost that no plan can beat, as far as Freightplan has proved. The gap is the share of "
        "this plan's cost that lies above it. It is the most that could still be saved, and usually far less can.",
    )


def unwrapped_tooltip(text: str) -> str:
    """Keeps its lines whole, unlike `widgets.tooltip`. Qt guesses at markup, so names are escaped."""
    return f"<p style='white-space:pre'>{html.escape(text)}</p>" if text else ""
