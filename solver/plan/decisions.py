"""A plan's records in a scenario's numbering, for the solvers that start from it."""

from typing import NamedTuple

import numpy as np

from solver.plan.plan import Plan
from solver.scenario.scenario import Records, Scenario, Service


class Decisions(NamedTuple):
    """As `make_plan` takes them: `service` counts the scenario's services, and then on into `made`."""

    dispatches: Records
    shipments: Records
    loads: Records
    unmet: Records
    made: tuple[Service, ...]


def decisions(scenario: Scenario, plan: Plan) -> Decisions:
    """The scenario may be a variant of the plan's own, with the same sites, products and vehicles.

    What travels on a route that it does not have is left out.
    """
    listed = {(each.route, each.vehicle, each.stops): at for at, each in enumerate(scenario.services)}
    number = np.array([listed.get((each.route, each.vehicle, each.stops), -1) for each in plan.routes], np.int64)

    def renumbered(records: Records) -> Records:
        records = records[number[records["service"]] >= 0]
        records["service"] = number[records["service"]]
        return records[np.argsort(records["service"], kind="stable")]

    return Decisions(renumbered(plan.dispatches), renumbered(plan.shipments), renumbered(plan.loads), plan.unmet, ())
