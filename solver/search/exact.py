"""The `exact` method: the paper's P1, handed to CBC."""

from solver.model.cbc import Effort
from solver.model.exact import Outcome, solve_whole
from solver.model.formulation import PLAIN
from solver.plan.audit import audit
from solver.plan.plan import Plan
from solver.scenario.scenario import Scenario
from solver.search.channel import Channel
from solver.search.options import NoPlanExists, Options

FIRST_SECONDS = 2.0
GROWTH = 4


def run(scenario: Scenario, options: Options, start: Plan | None, channel: Channel) -> None:
    """CBC says nothing until it stops, so it runs in ever longer spells, each starting from the best plan so far.

    That leaves a plan to keep when the planner stops the run. `iterations` limits the nodes of a single spell.
    """
    if channel.index > 0:
        return

    def report(outcome: Outcome) -> None:
        if outcome.plan is not None:
            channel.send_plan(outcome.plan)
        channel.send_bound(outcome.bound)

    best = None if start is None or audit(scenario, start) else start
    spell = FIRST_SECONDS if options.iterations is None else float("inf")
    while True:
        left = 0.95 * channel.seconds_left() - 0.1  # CBC overruns, and the plan has yet to be loaded and sent
        last = left < 2 * spell or options.iterations is not None
        effort = Effort(max(left, 0.05) if last else spell, options.iterations, seed=options.seed + channel.restarts)
        outcome = solve_whole(scenario, PLAIN, effort, best, report=report)
        if outcome.infeasible:
            raise NoPlanExists("No plan keeps every rule.")
        best = outcome.plan
        if last or (best is not None and best.status == "optimal"):
            return
        spell *= GROWTH
