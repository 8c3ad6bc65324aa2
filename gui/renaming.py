"""A plan and its scenario under new names. The plan knows sites, products and vehicles only by position."""

from collections.abc import Callable
from dataclasses import replace

from solver.plan.plan import Plan
from solver.plan.routes import Routes
from solver.scenario.names import name_key, text_of
from solver.scenario.scenario import Scenario
from solver.scenario.tables import Tables


def renamed(scenario: Scenario, plan: Plan, before: Tables, after: Tables) -> tuple[Scenario, Plan]:
    """`scenario` was built from `before`, which differs from `after` in names alone."""

    def names_of(table: str) -> Callable[[str], str]:
        pairs = zip(before[table].rows, after[table].rows, strict=True)
        new_names = {name_key(old[0]): text_of(new[0]) for old, new in pairs if old[0] != new[0]}
        return lambda name: new_names.get(name_key(name), name)

    route = names_of("Routes")
    scenario = replace(
        scenario,
        sites=tuple(map(names_of("Sites"), scenario.sites)),
        products=tuple(map(names_of("Products"), scenario.products)),
        vehicles=tuple(map(names_of("Vehicles"), scenario.vehicles)),
        services=tuple(replace(service, route=route(service.route)) for service in scenario.services),
    )
    return scenario, replace(plan, routes=Routes(replace(each, route=route(each.route)) for each in plan.routes))
