"""Rounds and carriers' lanes: routes that a search, a planner or another program makes, and a plan names."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from itertools import count

from solver.scenario.names import name_key
from solver.scenario.pricing import lane_route, round_route
from solver.scenario.scenario import RouteKind, Scenario, Service


def route_for(scenario: Scenario, vehicle: int, stops: Iterable[int], name: str = "") -> Service:
    """The vehicle's round or lane with these stops, whatever limits it breaks.

    Its `terms` are -1 if neither Rounds nor Rates offers it. It can still be part of a plan, for the audit to refuse.
    """
    sites = tuple(map(int, stops))
    if vehicle in scenario.carriers:
        if len(sites) == 2 and (lane := scenario.lane_of(vehicle, *sites)) >= 0:
            return replace(lane_route(scenario, lane), route=name)
    elif (terms := scenario.round_of.get((sites[0], vehicle))) is not None:
        return replace(round_route(scenario, terms, sites[1:]), route=name)
    kind = RouteKind.CARRIER if vehicle in scenario.carriers else RouteKind.ROUND
    return Service(name, int(vehicle), sites, (0,) * len(sites), kind)


def with_names(scenario: Scenario, routes: Sequence[Service]) -> list[Service]:
    """Each keeps its name, unless it has none, or a listed route, a firm one or an earlier one has the same."""
    if not routes:
        return []
    owned = zip(scenario.services, scenario.firm_trips.sum(axis=1).tolist(), strict=True)
    taken = {""} | {name_key(each.route) for each, firm in owned if firm or each.kind is RouteKind.LISTED}

    def take(name: str) -> str:
        key = name_key(name)
        if key in taken:
            return ""
        taken.add(key)
        return name

    def lane_names(route: Service) -> Iterator[str]:
        lane, carrier = " to ".join(scenario.sites[site] for site in route.stops), scenario.vehicles[route.vehicle]
        yield from (lane, f"{lane} ({carrier})")
        yield from (f"{lane} ({carrier} {number})" for number in count(2))

    kept, round_names = [take(route.route) for route in routes], (f"Round {number}" for number in count(1))
    return [
        route
        if name
        else replace(
            route, route=next(filter(take, round_names if route.kind is RouteKind.ROUND else lane_names(route)))
        )
        for route, name in zip(routes, kept, strict=True)
    ]
