"""The `exact` method: the paper's P1, handed to CBC."""

from math import inf

from solver.model.cbc import Effort
from solver.model.exact import Outcome, solve_whole
from solver.model.formulation import PLAIN
from solver.plan.audit import audit
from solver.plan.listing import TooManyRounds
from solver.plan.plan import Plan
from solver.scenario.scenario import Scenario
from solver.search.channel import Channel
from solver.search.options import NoPlanExists, NoPlanFound, Options

FIRST_SECONDS = 2.0


def run(scenario: Scenario, options: Options, start: Plan | None, channel: Channel) -> None:
    """CBC gives its plan only when it stops, so a short first solve provides one to show, and to start the long one.

    `iterations` limits the nodes of the search.
    """
    if channel.index > 0:
        return

    def stop() -> bool:
        return channel.seconds_left() <= 0

    def report(outcome: Outcome) -> None:
        if outcome.plan is not None:
            channel.send_plan(outcome.plan)
        channel.send_bound(outcome.bound)

    best = None if start is None or audit(scenario, start) else start
    glance = [FIRST_SECONDS] if options.iterations is None and channel.seconds_left() > 4 * FIRST_SECONDS else []
    for seconds in [*glance, inf]:
        left = 0.97 * channel.seconds_left() - 0.1  # CBC overruns, and the plan has yet to be loaded and sent
        effort = Effort(
            min(seconds, max(left, 0.05)), options.iterations, seed=options.seed + channel.restarts, stop=stop
        )
        try:
            outcome = solve_whole(scenario, PLAIN, effort, best, report=report)
        except TooManyRounds as reason:
            raise NoPlanFound(str(reason)) from None
        if outcome.infeasible:
            raise NoPlanExists("No plan keeps every rule.")
        best = outcome.plan
        if stop() or (best is not None and best.status == "optimal"):
            return
