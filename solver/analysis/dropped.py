"""Why a variant has no plan without a vehicle. Its Trips per period of 0 is not a cell that the planner filled."""

from collections.abc import Collection
from dataclasses import replace

from solver.analysis.book import CheckedBook
from solver.analysis.changes import Change, Place
from solver.analysis.diagnosis import Diagnosis, Fix
from solver.analysis.words import counted, listed
from solver.scenario.problems import Problem
from solver.scenario.scenario import Scenario

FLEET = "Trips per period"


def dropped_vehicles(base: Scenario, variant: Scenario) -> list[str]:
    """Those that may make trips in the base, and none in the variant."""
    running = {name for name, trips in zip(base.vehicles, base.fleet, strict=True) if trips}
    return [name for name, trips in zip(variant.vehicles, variant.fleet, strict=True) if not trips and name in running]


def told_without(diagnosis: Diagnosis, book: CheckedBook, vehicles: Collection[str]) -> Diagnosis:
    """Names the vehicles instead of their cells."""
    cells = {Place("Vehicles", book.row("Vehicles", book.find("Vehicles", name)), FLEET): name for name in vehicles}

    def finding(problem: Problem) -> Problem:
        return Problem(problem.message) if Place(problem.table, problem.row, problem.column) in cells else problem

    def advice(change: Change, problem: Problem) -> Problem:
        if change.blames not in cells or not isinstance(trips := change.cells[FLEET], int | float):
            return problem
        return Problem(f"Keep {cells[change.blames]}, for {counted(trips, 'trip')} per period.")

    def remedy(fix: Fix) -> Fix:
        return replace(fix, problems=tuple(map(advice, fix.changes, fix.problems)))

    return replace(
        diagnosis,
        without=listed(vehicles),
        findings=tuple(map(finding, diagnosis.findings)),
        remedies=tuple(map(remedy, diagnosis.remedies)),
    )
