"""Hands a Program to CBC, through python-mip's handle on the library.

python-mip's own Model takes one Python call for each column and each term, which would cost more than solving most
sub-problems. Here the whole matrix crosses in one call.
"""

import time
import weakref
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace
from math import inf
from typing import Any

import numpy as np
from mip.cbc import cbclib, ffi

from solver.model.program import Program
from solver.plan.plan import Plan
from solver.scenario.scenario import Floats, Ints

ffi.cdef(
    """void Cbc_loadProblem(Cbc_Model *model, int columns, int rows, const int *starts, const int *indices,
        const double *values, const double *lower, const double *upper, const double *cost,
        const double *row_lower, const double *row_upper);
    typedef struct {
        int size, kind; double seconds, primal, dual, gap; int nodes, has_incumbent, has_bound; const char *source;
    } Freightplan_Progress;
    void Cbc_setProgressCallback(Cbc_Model *model, int (*callback)(void *, Freightplan_Progress *, void *), void *data);
    """,
    override=True,
)

TOLERANCE = 1e-6
# Trips are few and the LPs small, so nodes are cheap: CBC's own cuts mostly cost more than they save.
QUICK = {"cuts": "off"}
BARE = {"cuts": "off", "heuristics": "off"}  # for a model in which most trips are fixed
_HUGE = 1e30  # CBC's numbers from here on mean "none"


@dataclass(frozen=True)
class Effort:
    """When CBC stops, and how it searches. Without `seconds` a solve repeats exactly."""

    seconds: float = inf
    nodes: int | None = None
    gap: float = 1e-6  # as a share of the cost; see `against`
    seed: int = 0
    settings: Mapping[str, str] = field(default_factory=dict)  # by their names on CBC's command line
    stop: Callable[[], bool] | None = None  # asked many times a second

    def against(self, plan: Plan | None) -> "Effort":
        """With the gap as a share of what is at stake in this plan. Without one, that may be next to nothing."""
        return replace(self, gap=self.gap * plan.at_stake / plan.cost if plan and plan.cost else 0.0)


@dataclass(frozen=True)
class Solution:
    values: Floats | None = None
    cost: float = inf
    bound: float = -inf  # no solution costs less; infinite when there is none
    finished: bool = False  # the search ran to its end


def _doubles(values: Floats) -> Any:
    return ffi.from_buffer("double[]", np.clip(values, -np.finfo(float).max, np.finfo(float).max))


def _ints(values: Ints) -> Any:
    return ffi.from_buffer("int[]", values.astype(np.intc))


def _copy(pointer: Any, count: int) -> Floats:
    return np.frombuffer(ffi.buffer(pointer, 8 * count)).copy()


def _load(program: Program, lower: Floats, upper: Floats) -> Any:
    rows, columns, coefficients = program.entries
    starts = np.searchsorted(columns, np.arange(len(program.cost) + 1))
    handle = cbclib.Cbc_newModel()
    cbclib.Cbc_setLogLevel(handle, 0)
    numbers = (coefficients, lower, upper, program.cost, program.row_lower, program.row_upper)
    cbclib.Cbc_loadProblem(
        handle, len(program.cost), len(program.row_lower), _ints(starts), _ints(rows), *map(_doubles, numbers)
    )
    return handle


class Relaxation:
    """A program without its integrality, kept in CBC so that each solve starts from the last one's basis."""

    def __init__(self, program: Program) -> None:
        self._program = program
        self._lower, self._upper = program.lower.copy(), program.upper.copy()
        self._handle = _load(program, self._lower, self._upper)
        cbclib.Cbc_setLPmethod(self._handle, cbclib.LPM_Dual)
        weakref.finalize(self, cbclib.Cbc_deleteModel, self._handle)

    def limit(self, columns: Ints, lower: Floats, upper: Floats) -> None:
        for limits, new, setter in (
            (self._lower, lower, cbclib.Cbc_setColLower),
            (self._upper, upper, cbclib.Cbc_setColUpper),
        ):
            changed = limits[columns] != new
            limits[columns] = new
            for column, value in zip(columns[changed].tolist(), new[changed].tolist(), strict=True):
                setter(self._handle, column, min(value, np.finfo(float).max))

    def add_row(self, columns: Ints, coefficients: Floats, least: float) -> None:
        cbclib.Cbc_addRow(self._handle, b"", len(columns), _ints(columns), _doubles(coefficients), b"G", least)

    def reduced_costs(self) -> Floats:
        """Of each column, after a solve that found the optimum."""
        return _copy(cbclib.Cbc_getReducedCost(self._handle), len(self._program.cost))

    def solve(self, seconds: float = inf) -> Solution:
        program = self._program
        if not len(program.entries[0]):
            return _solve_without_rows(program, self._lower, self._upper)
        if seconds <= 0:
            return Solution()
        cbclib.Cbc_setMaximumSeconds(self._handle, min(seconds, 1e9))
        status = cbclib.Cbc_resolve(self._handle)
        if status != 0:
            return Solution(bound=inf, finished=True) if status == 2 else Solution()
        values = _copy(cbclib.Cbc_getColSolution(self._handle), len(program.cost))
        cost = float(program.cost @ values)
        return Solution(values, cost, cost, True)


def _solve_without_rows(program: Program, lower: Floats, upper: Floats) -> Solution:
    """CBC aborts on an empty matrix. No cost is negative, so every column is best at its lower limit."""
    if (lower > upper).any() or program.violation(lower) > TOLERANCE:
        return Solution(bound=inf, finished=True)
    cost = float(program.cost @ lower)
    return Solution(lower.copy(), cost, cost, True)


def solve_fixed(program: Program, columns: Ints, values: Floats, seconds: float = inf) -> Solution:
    """The linear program that is left when some columns are held at given values."""
    relaxation = Relaxation(program)
    relaxation.limit(columns, values, values)
    return relaxation.solve(seconds)


def solve(program: Program, effort: Effort | None = None, start: Floats | None = None, cutoff: float = inf) -> Solution:
    """The best solution found below `cutoff`. Of `start`, the integer columns that are not NaN are read."""
    effort = effort or Effort()
    integers = np.flatnonzero(program.integer)
    if not len(integers) or not len(program.entries[0]):
        return Relaxation(program).solve(effort.seconds)
    if effort.seconds <= 0:
        return Solution()
    handle = _load(program, program.lower, program.upper)
    try:
        for column in integers.tolist():
            cbclib.Cbc_setInteger(handle, column)
        _instruct(handle, effort, cutoff)
        if start is not None:
            given = integers[~np.isnan(start[integers])]
            cbclib.Cbc_setParameter(handle, b"mipStartFix", b"integer")
            cbclib.Cbc_setMIPStartI(handle, len(given), _ints(given), _doubles(start[given]))
        watch = _Watch(effort)
        reference = ffi.new_handle(watch)
        cbclib.Cbc_setProgressCallback(handle, _on_progress, reference)
        cbclib.Cbc_solve(handle)
        return _read(handle, program, cutoff, watch)
    finally:
        cbclib.Cbc_deleteModel(handle)


class _Watch:
    """CBC can take an LP that its clock cut short for an infeasible one, and then claims a proof that it lacks.

    So once a search has been cut short, only the bound that it reported before that is believed.
    """

    def __init__(self, effort: Effort) -> None:
        self.bound = -inf
        self._stop, self._stopped = effort.stop, False
        self._deadline = time.perf_counter() + 0.98 * effort.seconds - 0.002

    def cut_short(self) -> bool:
        return self._stopped or time.perf_counter() >= self._deadline

    def hear(self, progress: Any) -> bool:
        if progress.has_bound and abs(progress.dual) < _HUGE and not self.cut_short():
            self.bound = max(self.bound, progress.dual)
        self._stopped = self._stopped or (self._stop is not None and self._stop())
        return self._stopped


@ffi.callback("int(void *, Freightplan_Progress *, void *)")
def _on_progress(_handle: Any, progress: Any, watch: Any) -> int:
    return int(ffi.from_handle(watch).hear(progress))


def _instruct(handle: Any, effort: Effort, cutoff: float) -> None:
    cbclib.Cbc_setParameter(handle, b"progressInterval", b"0.05")
    cbclib.Cbc_setAllowableFractionGap(handle, effort.gap)
    cbclib.Cbc_setIntParam(handle, cbclib.INT_PARAM_RANDOM_SEED, 1 + effort.seed % 2**30)  # 0 would ask the clock
    if effort.seconds < inf:
        cbclib.Cbc_setMaximumSeconds(handle, effort.seconds)
    if effort.nodes is not None:
        cbclib.Cbc_setMaximumNodes(handle, effort.nodes)
    if cutoff < inf:
        cbclib.Cbc_setCutoff(handle, cutoff)
    for name, value in effort.settings.items():
        cbclib.Cbc_setParameter(handle, name.encode(), value.encode())
    # These come last, since CBC reads them in order and any value of `cuts` but off would switch probing on again.
    cbclib.Cbc_setParameter(handle, b"preprocess", b"off")  # undoing it can corrupt CBC's memory
    cbclib.Cbc_setParameter(handle, b"probingCuts", b"off")  # without preprocessing they can cut off the optimum


def _read(handle: Any, program: Program, cutoff: float, watch: _Watch) -> Solution:
    if cbclib.Cbc_isAbandoned(handle):
        return Solution()
    trusted = not watch.cut_short()
    if cbclib.Cbc_isProvenInfeasible(handle):
        return Solution(bound=cutoff, finished=True) if trusted else Solution(bound=min(watch.bound, cutoff))
    finished = trusted and bool(cbclib.Cbc_isProvenOptimal(handle))
    bound = cbclib.Cbc_getBestPossibleObjValue(handle) if trusted else watch.bound
    bound = min(bound, cutoff) if abs(bound) < _HUGE else -inf
    best = cbclib.Cbc_bestSolution(handle)
    values = None if best == ffi.NULL else _made_whole(program, _copy(best, len(program.cost)))
    if values is None:
        return Solution(bound=bound)
    cost = float(program.cost @ values)
    return Solution(values, cost, bound, finished)


def _made_whole(program: Program, values: Floats) -> Floats | None:
    """A millionth of a trip passes for none in CBC, yet may carry goods: round, and solve again if that broke a row."""
    integers = np.flatnonzero(program.integer)
    values[integers] = np.rint(values[integers])
    if program.violation(values) <= TOLERANCE:
        return values
    return solve_fixed(program, integers, values[integers]).values
