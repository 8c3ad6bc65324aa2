"""The paper's linear programs P2 and P3, and the way from their fractions of vehicles to a plan."""

from collections.abc import Callable

import numpy as np

from solver.model import cbc
from solver.model.constraints import shared_limits
from solver.model.formulation import build_model
from solver.model.loading import plan_from
from solver.model.scope import whole_scenario
from solver.plan.listing import with_every_route
from solver.plan.loads import planned_trips
from solver.plan.plan import Plan
from solver.plan.records import tally
from solver.scenario.scenario import Floats, Ints, Scenario

REPAIR_NODES = 50
REPAIR_GAP = 0.005


class RelaxedModel:
    """P1 with fractions of trips. Numbers of trips come and go as one entry for each possible dispatch."""

    def __init__(self, scenario: Scenario, seconds_left: Callable[[], float]) -> None:
        scenario = with_every_route(scenario)
        self._model = model = build_model(whole_scenario(scenario))
        self._seconds_left = seconds_left
        self._repaired: Plan | None = None  # the last one, which tells how much is at stake
        # Two copies, since each kind of solve starts best from the last of its kind.
        self._free, self._fixed = cbc.Relaxation(model.program), cbc.Relaxation(model.program)
        self._least, self._most = model.program.lower[model.trips], model.program.upper[model.trips]
        dispatches = model.scope.dispatches
        self._period, (terms, most) = dispatches["period"], shared_limits(scenario)
        # For each limit that dispatches share: whose it is for each of them, and its value for each owner.
        self._shared = (
            (scenario.service_vehicle[dispatches["service"]], scenario.fleet),
            (terms[dispatches["service"]], most),
        )

    def relax(self, at_least: Ints | None = None) -> cbc.Solution:
        """P2, or P3 with lower limits on the trips. The solution's values are the trips alone."""
        least = self._least if at_least is None else at_least.astype(np.float64)
        self._free.limit(self._model.trips, least, self._most)
        solution = self._free.solve(self._seconds_left())
        if solution.values is None:
            return solution
        return cbc.Solution(np.round(solution.values[self._model.trips], 6), solution.cost, solution.bound, True)

    def trips_of(self, plan: Plan) -> Ints:
        dispatches = self._model.scope.dispatches
        return planned_trips(self._model.scope.scenario, plan)[dispatches["service"], dispatches["period"]]

    def cut_to_limits(self, trips: Ints, rng: np.random.Generator) -> Ints:
        """Keeps firm trips and Max trips, and takes trips away at random wherever a shared limit is passed."""
        trips = np.clip(trips, self._least, self._most).astype(np.int64)
        for owners, most in self._shared:
            excess = self._excess(trips, owners, most)
            for owner, period in np.argwhere(excess > 0):
                members = np.flatnonzero((owners == owner) & (self._period == period))
                spare = (trips - self._least)[members].astype(np.int64)
                trips[members] -= rng.multivariate_hypergeometric(spare, int(min(excess[owner, period], spare.sum())))
        return trips

    def _excess(self, trips: Ints | Floats, owners: Ints, most: Floats) -> Floats:
        shape = (len(most), self._model.scope.scenario.periods + 1)
        return tally(shape, (owners, self._period), trips.astype(np.float64)) - most[:, None]

    def round_up(self, trips: Floats) -> Plan | None:
        """Rounds the trips up, solves for the flows, and drops the idle trips.

        Small MIPs step in where the flows are not whole, or the rounded trips break a limit.
        """
        model, up = self._model, np.ceil(trips)
        if not any((self._excess(up, *limit) > 0).any() for limit in self._shared):
            self._fixed.limit(model.trips, up, up)
            values = self._fixed.solve(self._seconds_left()).values
            if values is not None and np.abs(values - np.rint(values))[model.program.integer].max(initial=0) < 1e-6:
                return plan_from(model, values)
            if plan := self._solve_between(up, up):
                return plan
        return self._solve_between(np.maximum(np.floor(trips) - 1, self._least), np.minimum(up + (up > 0), self._most))

    def _solve_between(self, least: Floats, most: Floats) -> Plan | None:
        program = self._model.program.limited(self._model.trips, least, most)
        effort = cbc.Effort(self._seconds_left(), REPAIR_NODES, REPAIR_GAP, settings=cbc.QUICK)
        values = cbc.solve(program, effort.against(self._repaired)).values
        plan = None if values is None else plan_from(self._model, values)
        self._repaired = plan or self._repaired
        return plan
