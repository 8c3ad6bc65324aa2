"""What people call a plan's sites, products and trips: the same on the board, in the charts and on the papers."""

import re
from collections import Counter
from collections.abc import Sequence
from typing import Any

from solver.plan.plan import Plan
from solver.scenario.scenario import RouteKind, Scenario, Service


def site_name(scenario: Scenario, site: int) -> str:
    """The name on its door, where Sites gives one beside its code."""
    return " ".join(scenario.site_details[site].name.split()) or scenario.sites[site]


def product_names(scenario: Scenario) -> list[str]:
    """The descriptions. The code stands in where there is none, and is added where two are the same."""
    return _distinct([" ".join(each.split()) for each in scenario.descriptions], scenario.products)


def site_names(scenario: Scenario) -> list[str]:
    """Likewise, where no address stands beside them: a chain's shops may all have one name."""
    return _distinct([" ".join(each.name.split()) for each in scenario.site_details], scenario.sites)


def site_names_by_code(scenario: Scenario) -> dict[str, str]:
    return dict(zip(scenario.sites, site_names(scenario), strict=True))


def _distinct(words: Sequence[str], codes: Sequence[str]) -> list[str]:
    uses = Counter(word or code for word, code in zip(words, codes, strict=True))
    return [
        code if not word else word if uses[word] == 1 else f"{word} ({code})"
        for word, code in zip(words, codes, strict=True)
    ]


def given_name(route: Service) -> str:
    """The route's name, if the planner chose it. The one that a search made up would only rival its trip's."""
    is_made_up = route.kind is RouteKind.CARRIER or (
        route.kind is RouteKind.ROUND and re.fullmatch(r"Round \d+", route.route)
    )
    return "" if is_made_up else route.route


class TripNames:
    """Trips are numbered within their day and vehicle: Van 1, Van 2. A pooled dispatch counts as one.

    A route is its index among the plan's, and a trip its number in its dispatch, or 0 for all of them.
    """

    def __init__(self, scenario: Scenario, plan: Plan) -> None:
        self._scenario, self._routes = scenario, plan.routes
        self._numbers: dict[tuple[int, int], range] = {}
        self._in_all = Counter[tuple[int, int]]()
        ranks = [_rank(at, route) for at, route in enumerate(plan.routes)]
        for route, period, trips in sorted(plan.dispatches.tolist(), key=lambda sent: ranks[sent[0]]):
            fleet = plan.routes[route].vehicle, period
            first = self._in_all[fleet] + 1
            self._in_all[fleet] += 1 if scenario.pooled else trips
            self._numbers[route, period] = range(first, self._in_all[fleet] + 1)

    def numbers(self, route: int, period: int, trip: int = 0) -> range:
        """Empty for goods that an edited plan has on no trip."""
        numbers = self._numbers.get((route, period), range(0))
        return numbers[trip - 1 : trip] if trip else numbers

    def name(self, route: int, period: int, trip: int = 0) -> str:
        vehicle, numbers = self._routes[route].vehicle, self.numbers(route, period, trip)
        name = self._scenario.vehicles[vehicle]
        if self._in_all[vehicle, period] < 2 or not numbers:
            return name
        number = f"{numbers[0]}–{numbers[-1]}" if len(numbers) > 1 else numbers[0]
        would_mislead = any(map(str.isdigit, name)) or f"{name} {numbers[0]}" in self._scenario.vehicles
        return f"{name}, trip {number}" if would_mislead else f"{name} {number}"

    def title(self, route: int, period: int, trip: int = 0) -> str:
        """With a consignment's destination, or the planner's name for the route."""
        name, run = self.name(route, period, trip), self._routes[route]
        if run.kind is RouteKind.CARRIER:
            return f"{name} to {site_name(self._scenario, run.stops[-1])}"
        return f"{name} on {run.route}" if given_name(run) else name


def _rank(at: int, route: Service) -> tuple[Any, ...]:
    """A round keeps its route's name when its stops change or it is locked, and so its trip keeps its number."""
    if route.kind is RouteKind.ROUND:
        return route.kind.value, route.route.rstrip("0123456789"), len(route.route), route.route
    return route.kind.value, route.stops if route.kind is RouteKind.CARRIER else at
