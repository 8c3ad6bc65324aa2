"""Replays a plan against every rule of the format.

It is a second opinion, so it shares no code with the model, the search, the costing, the timetable or the quotes, and
reads the Scenario's own data rather than the arrays derived from it. It keeps its own tolerances.
"""

from solver.plan.audit import carriers, goods, orders, records, rounds, trips
from solver.plan.audit.replay import Fault, Replay
from solver.plan.plan import Plan
from solver.scenario.scenario import Scenario

__all__ = ["Fault", "audit", "find_faults"]

SHOWN = 20  # faults of one kind; the rest are counted
RULES = (
    trips.departures,
    trips.carriage,
    trips.loads,
    rounds.rounds,
    carriers.consignments,
    goods.factories,
    goods.warehouses,
    goods.docks,
    orders.orders,
    orders.locks,
)


def audit(scenario: Scenario, plan: Plan) -> list[str]:
    """Every way in which the plan breaks a rule or misstates its cost. A sound plan gives an empty list."""
    return [fault.text for fault in find_faults(scenario, plan, SHOWN)]


def find_faults(scenario: Scenario, plan: Plan, most: int | None = None) -> list[Fault]:
    """The same faults, each with the trip, site and order concerned. `most` limits those of one kind."""
    if unreadable := records.unreadable(scenario, plan):
        return unreadable
    replay = Replay(scenario, plan, most)
    records.fractions(replay)
    for rule in RULES:
        rule(replay)
    if not replay.faults:  # what is forbidden has no price
        records.statement(replay)
    return list(dict.fromkeys(replay.faults))
