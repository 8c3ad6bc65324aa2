"""One worker's search, from its first plan to the end of its budget."""

from typing import Protocol

from solver.plan.plan import Plan
from solver.search.memetic.effort import Step
from solver.search.memetic.proving import Prover
from solver.search.memetic.run_state import Run

QUICK_RUNS = 0.07  # of the whole budget


class Breeder(Protocol):
    """Makes the members of one kind of population, and admits each to the run."""

    def begin(self, start: Plan | None) -> None:
        """Make a first member at once: from nothing, or from the given plan, which may be for other data."""

    def quick_runs(self, seconds: float) -> None:
        """Leave a good plan for an early Stop."""

    def long_run(self) -> None:
        """Spend most of what is left on the search's best effort."""

    def steps(self) -> dict[str, Step]:
        """The steps that may have the next turn, by name."""

    def adopt(self, plan: Plan | None) -> None:
        """Make a member of a plan from elsewhere."""


def evolve(run: Run, breeder: Breeder, prover: Prover, start: Plan | None) -> None:
    breeder.begin(start)
    prover.raise_bound()
    breeder.quick_runs(QUICK_RUNS * run.budget.total)
    prover.settle_what_it_can()
    if run.goes_on():
        breeder.long_run()
    while run.goes_on():
        run.take_turn(breeder.steps() | prover.steps())
