"""Numbers, periods and lists as a planner writes them."""

from collections.abc import Iterable, Sequence

from solver.plan.naming import product_names, site_names
from solver.plan.service import orders_of_lines
from solver.scenario.digits import amount_text, half_up
from solver.scenario.scenario import Scenario


def figure(value: float) -> str:
    """A quantity or a limit, with no needless decimals."""
    return f"{value + 0.0:,.4f}".rstrip("0").rstrip(".") if abs(value) >= 0.001 else f"{value + 0.0:g}"


def money(scenario: Scenario, value: float) -> str:
    shown = f"{half_up(value, 0):,.0f}" if abs(value) >= 100 else amount_text(value).removesuffix(".00")
    return f"{shown} {scenario.currency}".strip()


def counted(count: float, thing: str, things: str = "") -> str:
    return f"{figure(count)} {thing if count == 1 else things or thing + 's'}"


def counted_orders(scenario: Scenario, lines: Sequence[int]) -> str:
    """Such as "2 orders (5 lines)", for indices into Scenario.order_lines."""
    orders = len(set(orders_of_lines(scenario)[1][list(lines)].tolist()))
    return counted(orders, "order") + f" ({len(lines):,} lines)" * (len(lines) > orders)


class LineNames:
    """Tells an order line by the names of its retailer and product, where they have any beside their codes."""

    def __init__(self, scenario: Scenario) -> None:
        self._scenario, self._sites, self._products = scenario, site_names(scenario), product_names(scenario)

    def __getitem__(self, line: int) -> str:
        retailer, product, due, quantity, *_ = self._scenario.order_lines[line].tolist()
        label = self._scenario.order_labels[line]
        goods = f"{figure(quantity)} {self._products[product]} due {when(self._scenario, due)}"
        return f"{self._sites[retailer]}, {goods}" + f" (order {label})" * bool(label)


def span(scenario: Scenario, periods: int) -> str:
    return counted(periods, "day" if scenario.start_date and scenario.period_days == 1 else "period")


def period_name(scenario: Scenario, period: int) -> str:
    day = scenario.date_of(period)
    return f"{day.day} {day:%B}" if day else f"period {period}"


def when(scenario: Scenario, *periods: int) -> str:
    """Such as "on 3 March", or "in period 3"."""
    names = listed([period_name(scenario, period) for period in periods])
    if scenario.start_date is None:
        return f"in {names}" if len(periods) == 1 else f"in periods {names.replace('period ', '')}"
    return f"on {names}" if scenario.period_days == 1 else f"in the period from {names}"


def listed(names: Iterable[str], most: int = 4) -> str:
    shown = list(names)
    if len(shown) > most:
        shown[most - 1 :] = [f"{len(shown) - most + 1} more"]
    return " and ".join(filter(None, (", ".join(shown[:-1]), *shown[-1:])))


def bullets(lines: Sequence[str], most: int = 12) -> list[str]:
    rest = [f"... and {len(lines) - most:,} more."] if len(lines) > most else []
    return [f"  {line}" for line in (*lines[:most], *rest)]


def service_name(scenario: Scenario, service: int) -> str:
    each = scenario.services[service]
    return f"{scenario.vehicles[each.vehicle]} on {each.route}"
