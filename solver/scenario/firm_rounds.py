"""Firm rounds: rounds and consignments that are booked, and so become routes of the scenario."""

from collections import Counter
from dataclasses import replace

import numpy as np

from solver.scenario import limits
from solver.scenario.names import name_key, quoted
from solver.scenario.network import Sites, Vehicles
from solver.scenario.overlay import within_horizon
from solver.scenario.pricing import Breach, lane_route, round_route, timetable
from solver.scenario.routes import parse_stops
from solver.scenario.rows import BLANK, Rows, or_else
from solver.scenario.scenario import Scenario
from solver.scenario.settings import Settings
from solver.scenario.times import clock
from solver.scenario.transport import RouteKind, Service


def with_firm_rounds(scenario: Scenario, rows: Rows, settings: Settings, sites: Sites, vehicles: Vehicles) -> Scenario:
    vehicle, period = rows.references("Vehicle", vehicles.names), settings.periods_of(rows)
    trips, names, texts = or_else(rows.numbers("Trips"), 1), rows.texts("Route"), rows.texts("Stops")
    sound = (vehicle >= 0) & (period > BLANK) & rows.filled["Stops"] & (trips > 0)
    booked: dict[int, Service] = {}
    for row in np.flatnonzero(within_horizon(rows, sound, period, scenario.periods)).tolist():
        stops = parse_stops(texts[row], sites.names, limits.ROUND_SITES)
        found = stops if isinstance(stops, str) else made_route(scenario, int(vehicle[row]), stops)
        if isinstance(found, str):
            rows.report([row], "Stops", found)
        elif period[row] + found.offsets[-1] > scenario.periods:
            rows.report([row], "Period", "This trip would end after the horizon. Move or delete it.")
        else:
            booked[row] = replace(found, route=names[row])
    if not booked:
        return scenario
    named = _named(scenario, rows, booked)
    index = {service: at for at, service in enumerate(dict.fromkeys(named.values()), len(scenario.services))}
    listed = scenario.listing(index)
    firm = listed.firm_trips.copy()
    for row, service in named.items():
        firm[index[service], period[row]] += int(trips[row])
    runs, max_trips, new = listed.runs.copy(), listed.max_trips.copy(), slice(len(scenario.services), None)
    runs[new], max_trips[new] = firm[new] > 0, firm[new]
    listed = replace(listed, runs=runs, max_trips=max_trips, firm_trips=firm)
    _check_counts(listed, rows, {row: (index[service], int(period[row])) for row, service in named.items()})
    return listed


def made_route(scenario: Scenario, vehicle: int, stops: tuple[int, ...]) -> Service | str:
    """The unnamed round or lane with these stops, or why the scenario does not allow it."""
    name, base = quoted(scenario.vehicles[vehicle]), quoted(scenario.sites[stops[0]])
    if vehicle in scenario.carriers:
        if len(stops) > 2:
            return f"{name} is a carrier, and takes a consignment straight from one site to another. Give two stops."
        lane = scenario.lane_of(vehicle, *stops)
        if lane < 0:
            return f"Rates has no rate of {name} from {base} to {quoted(scenario.sites[stops[1]])}, or Sites bars it."
        return lane_route(scenario, lane)
    terms = scenario.round_of.get((stops[0], vehicle))
    if terms is None:
        return f"Rounds has no row for {name} at {base}. Add one, or choose another vehicle."
    if others := [site for site in stops[1:] if site < scenario.first_retailer]:
        return f"A round calls only at retailers, and {quoted(scenario.sites[others[0]])} is none."
    service = round_route(scenario, terms, stops[1:])
    breaches = timetable(scenario, service).breaches
    return in_words(scenario, breaches[0]) if breaches else service


def in_words(scenario: Scenario, breach: Breach) -> str:
    site = quoted(scenario.sites[breach.site])
    if breach.column == "Km":
        return f"The round has no distance for its leg to {site}. Add it to Distances, or give the sites coordinates."
    if breach.column == "Closes":
        return f"The round reaches {site} at {clock(breach.value, True)}, and it Closes at {clock(breach.limit, True)}."
    scale, unit = {"Max stops": (1, "drops"), "Max km": (1, "km"), "Max hours": (60, "hours")}[breach.column]
    return f"The round takes {breach.value / scale:.6g} {unit}, and its {breach.column} is {breach.limit / scale:g}."


def _named(scenario: Scenario, rows: Rows, booked: dict[int, Service]) -> dict[int, Service]:
    """Each row's route, under a name that no other route has."""
    listed = {name_key(service.route) for service in scenario.services}
    given: dict[str, tuple[int, Service]] = {}
    named: dict[int, Service] = {}
    for row, service in booked.items():
        if key := name_key(service.route):
            first, same = given.setdefault(key, (row, service))
            if key in listed:
                rows.report([row], "Route", "Routes has a route of this name. Choose another, or leave it blank.")
            elif (same.vehicle, same.stops) != (service.vehicle, service.stops):
                message = (
                    f"This route has another vehicle or other stops in {rows.address(first, 'Route')}. Rename one."
                )
                rows.report([row], "Route", message)
            else:
                named[row] = same
    taken = listed | set(given)
    free = (
        name for number in range(1, len(taken) + len(booked) + 1) if name_key(name := f"Firm {number}") not in taken
    )
    unnamed = dict.fromkeys(service for service in booked.values() if not service.route)
    chosen = {service: replace(service, route=name) for service, name in zip(unnamed, free, strict=False)}
    return dict(sorted((named | {row: chosen[each] for row, each in booked.items() if each in chosen}).items()))


def _check_counts(scenario: Scenario, rows: Rows, dispatches: dict[int, tuple[int, int]]) -> None:
    by_vehicle, by_terms = Counter[tuple[int, int]](), Counter[tuple[RouteKind, int, int]]()
    for at, period in np.argwhere(scenario.firm_trips).tolist():
        service, trips = scenario.services[at], int(scenario.firm_trips[at, period])
        by_vehicle[service.vehicle, period] += trips
        by_terms[service.kind, service.terms, period] += trips
    for row, (at, period) in dispatches.items():
        service = scenario.services[at]
        if by_terms[service.kind, service.terms, period] > (most := scenario.shared_max_trips(service)):
            sheet = "Rounds" if service.kind is RouteKind.ROUND else "Rates"
            rows.report([row], "Trips", f"More trips are firm in this period than the {most:.0f} that {sheet} allows.")
        elif by_vehicle[service.vehicle, period] > scenario.fleet[service.vehicle]:
            message = "The firm trips of this vehicle in this period add up to more than its Trips per period."
            rows.report([row], "Trips", message)
