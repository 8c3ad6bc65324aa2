"""The default method: a population of annealed plans, recombined, and improved by CBC. See docs/search.md."""

from solver.plan.plan import Plan
from solver.scenario.scenario import Scenario
from solver.search import bound
from solver.search.channel import Channel
from solver.search.jit import is_cached
from solver.search.local import compiling
from solver.search.memetic.breeding import ListedBreeder
from solver.search.memetic.evolution import Breeder, evolve
from solver.search.memetic.keeping import replan_keeping
from solver.search.memetic.proving import Prover
from solver.search.memetic.rounds_breeding import RoundsBreeder
from solver.search.memetic.run_state import Run
from solver.search.options import Options
from solver.search.rounds.compiling import warm_up_rounds


def is_compiled() -> bool:
    return compiling.is_compiled() and bound.is_compiled() and is_cached("sourcing") and is_cached("round_kernels")


def warm_up() -> None:
    """Compile every kernel, or load it from the cache."""
    warm_up_rounds()
    warm_up_later_steps()
    compiling.warm_up()


def warm_up_beside() -> None:
    """The kernels that `warm_up` comes to last, for another core to compile meanwhile."""
    compiling.warm_up()
    warm_up_later_steps()


def warm_up_first_plan() -> None:
    compiling.warm_up()
    warm_up_rounds()


def warm_up_later_steps() -> None:
    from solver.search import sourcing  # it loads CBC, which would delay the first plan

    bound.warm_up()
    sourcing.warm_up()


def run(scenario: Scenario, options: Options, start: Plan | None, channel: Channel) -> None:
    state = Run(options, channel)
    if options.keep and start and scenario.makes_routes and replan_keeping(scenario, state, start):
        return
    breeder: Breeder = (RoundsBreeder if scenario.makes_routes else ListedBreeder)(scenario, state)
    evolve(state, breeder, Prover(scenario, state, breeder.adopt), start)
