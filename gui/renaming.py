"""A plan's scenario under new names. The plan itself knows sites, products, vehicles and routes only by position."""

from collections.abc import Callable
from dataclasses import replace

from solver.scenario.names import name_key, text_of
from solver.scenario.scenario import Scenario
from solver.scenario.tables import Tables


def renamed(scenario: Scenario, before: Tables, after: Tables) -> Scenario:
    """`scenario` was built from `before`, which differs from `after` in names alone."""

    def names_of(table: str) -> Callable[[str], str]:
        pairs = zip(before[table].rows, after[table].rows, strict=True)
        new_names = {name_key(old[0]): text_of(new[0]) for old, new in pairs if old[0] != new[0]}
        return lambda name: new_names.get(name_key(name), name)

    route = names_of("Routes")
    return replace(
        scenario,
        sites=tuple(map(names_of("Sites"), scenario.sites)),
        products=tuple(map(names_of("Products"), scenario.products)),
        vehicles=tuple(map(names_of("Vehicles"), scenario.vehicles)),
        services=tuple(replace(service, route=route(service.route)) for service in scenario.services),
    )
