"""One run of one solver, in processes that are killed if they overstay.

The peers get the plain MIP with pooled loading, which can only be cheaper, and their clock starts once they have read
it. Their costs are taken on trust. Freightplan's clock includes starting its workers, and its plans are audited.
"""

import math
import pickle
import time
from contextlib import suppress
from pathlib import Path
from queue import Empty, SimpleQueue

import numpy as np
import psutil

from solver.scenario.tolerances import OPTIMAL_GAP
from solver.search.process import Child, Exited

PRODUCT = "freightplan"
PEERS = {"cbc": "mip", "highs": "highspy", "scip": "pyscipopt"}
GRACE_SECONDS = 1.0  # what any solver reports this long after the limit still counts
POLL_SECONDS = 0.25
HUGE = 1e19  # the solvers' numbers from here on mean "none"


def write_mps(scenario, path):
    import highspy

    from solver.model.formulation import build_model
    from solver.model.scope import whole_scenario

    program = build_model(whole_scenario(scenario)).program
    rows, columns, coefficients = program.entries
    highs, count = highspy.Highs(), len(program.cost)
    highs.silent()
    highs.addRows(len(program.row_lower), program.row_lower, program.row_upper, 0, [], [], [])
    starts = np.searchsorted(columns, np.arange(count))
    highs.addCols(count, program.cost, program.lower, program.upper, len(rows), starts, rows, coefficients)
    highs.changeColsIntegrality(count, np.arange(count), program.integer.astype(np.uint8))
    highs.writeModel(str(path))


def run(job, folder, kept=None):
    """The run's final figures, and its curve of [seconds, cost, bound]. Freightplan pickles its plan at `kept`."""
    # SCIP's search has one thread, so it races one copy on each core, each with its own seed.
    copies = job["workers"] if job["solver"] == "scip" else 1
    inbox, children, limit = SimpleQueue(), [], job["seconds"] + GRACE_SECONDS
    events, deadlines, memory, end = [], {}, 0, "time limit"
    try:
        for copy in range(copies):
            children.append(Child(f"{__name__}:work", lambda message, copy=copy: inbox.put((copy, message))))
            children[-1].send(job | {"seed": job["seed"] * copies + copy, "folder": str(folder), "kept": kept})
        running, measured = set(range(copies)), 0
        while running:
            if time.monotonic() > measured + POLL_SECONDS:
                memory, measured = max(memory, _peak_memory(children)), time.monotonic()
            if all(time.monotonic() > deadlines.get(copy, math.inf) for copy in running):
                end = "killed"
                break
            with suppress(Empty):
                copy, message = inbox.get(timeout=POLL_SECONDS)
                if isinstance(message, Exited):
                    end = f"crashed with status {message.status}" if copy in running else end
                    running.discard(copy)
                    continue
                seconds, cost, bound, said = message
                deadlines[copy] = time.monotonic() + limit - seconds
                if seconds <= limit:
                    events.append((seconds, cost, bound))
                if said:
                    end, memory = said, max(memory, _peak_memory(children))
                    running -= running.copy() if said == "optimal" else {copy}
    finally:
        for child in children:
            child.kill()
    curve = _curve(events)
    first = next((seconds for seconds, cost, _ in curve if cost is not None), None)
    _, cost, bound = curve[-1] if curve else (0, None, None)
    took = round(max((event[0] for event in events), default=0), 3) if end != "killed" else limit
    figures = {"cost": cost, "bound": bound, "first_plan": first, "took": took, "end": end}
    return figures | {"memory_mib": round(memory / 2**20), "curve": curve}


def _curve(events):
    curve, best, proven = [], math.inf, 0.0
    for seconds, cost, bound in sorted(events):
        if cost < best or bound > proven:
            best, proven = min(best, cost), max(proven, bound)
            curve.append([round(seconds, 3), best if best < math.inf else None, proven or None])
    return curve


def _peak_memory(children):
    """Of the largest of a run's processes, in bytes."""
    peak, processes = 0, []
    for child in children:
        with suppress(psutil.Error):
            processes += [process := psutil.Process(child.pid), *process.children(recursive=True)]
    for process in processes:
        with suppress(psutil.Error, OSError):
            peak = max(peak, process.memory_info().rss)
            for line in Path(f"/proc/{process.pid}/status").read_text().splitlines():
                if line.startswith("VmHWM:"):
                    peak = max(peak, 1024 * int(line.split()[1]))
    return peak


class Reporter:
    """A child's clock, and its line to the benchmark."""

    def __init__(self, parent):
        self._parent, self._started, self._last = parent, time.monotonic(), None

    def start(self):
        self._started = time.monotonic()
        self.say(None, None)

    def say(self, cost, bound, end=None, seconds=None):
        cost = float(cost) if cost is not None and abs(cost) < HUGE else math.inf
        bound = float(bound) if bound is not None and abs(bound) < HUGE else 0.0
        if end or seconds is not None or (cost, bound) != self._last:
            self._last = cost, bound
            self._parent.send((time.monotonic() - self._started if seconds is None else seconds, cost, bound, end))


def work(parent):
    job, reporter = parent.receive(), Reporter(parent)
    try:
        {"cbc": _cbc, "highs": _highs, "scip": _scip}.get(job["solver"], _freightplan)(job, reporter)
    except Exception as error:
        reporter.say(None, None, f"failed: {error!r}", seconds=0.0)
    parent.receive()  # stay, so that the peak memory can still be read


def _freightplan(job, reporter):
    from solver.search.options import NoPlanFound, Options, SolverCrashed
    from solver.search.solve import solve

    name, _, part = job["solver"].partition(" without ")
    method, without = "auto" if name == PRODUCT else name, frozenset(part.split())
    options = Options(job["seconds"], seed=job["seed"], workers=job["workers"], method=method, without=without)
    scenario = pickle.loads(Path(job["folder"], "scenario.pickle").read_bytes())
    elapsed = 0.0

    def progress(now):
        nonlocal elapsed
        elapsed = now.elapsed  # it stands still while the search is compiled
        reporter.say(now.best, now.bound, seconds=elapsed)

    try:
        plan = solve(scenario, options, progress=progress)
    except SolverCrashed:
        raise
    except NoPlanFound:
        reporter.say(None, None, "no plan", elapsed)
    else:
        if job["kept"]:
            job["kept"].write_bytes(pickle.dumps(plan))
        reporter.say(plan.cost, plan.bound, _ending(plan.status == "optimal"), elapsed)


def _ending(optimal):
    return "optimal" if optimal else "time limit"


def _cbc(job, reporter):
    from solver.model.cbc import cbclib, ffi

    @ffi.callback("int(void *, Freightplan_Progress *, void *)")
    def progress(_model, now, _data):
        # A bound from after the limit may rest on an LP that was cut short.
        trusted = now.has_bound and now.seconds < 0.98 * job["seconds"]
        reporter.say(now.primal if now.has_incumbent else None, now.dual if trusted else None)
        return 0

    model = cbclib.Cbc_newModel()
    cbclib.Cbc_readMps(model, bytes(Path(job["folder"], "model.mps")))
    for name, value in {"timeMode": "elapsed", "progressInterval": 0.05, "threads": job["workers"]}.items():
        if (name, value) != ("threads", 1):
            cbclib.Cbc_setParameter(model, name.encode(), str(value).encode())
    cbclib.Cbc_setIntParam(model, cbclib.INT_PARAM_RANDOM_SEED, 1 + job["seed"])  # 0 would ask the clock
    cbclib.Cbc_setAllowableFractionGap(model, OPTIMAL_GAP)
    cbclib.Cbc_setMaximumSeconds(model, job["seconds"])
    cbclib.Cbc_setProgressCallback(model, progress, ffi.NULL)
    reporter.start()
    started = time.monotonic()
    cbclib.Cbc_solve(model)
    optimal = cbclib.Cbc_isProvenOptimal(model) and time.monotonic() < started + 0.98 * job["seconds"]
    found = optimal or cbclib.Cbc_bestSolution(model) != ffi.NULL
    cost = cbclib.Cbc_getObjValue(model) if found else None
    reporter.say(cost, cost if optimal else None, _ending(optimal))


def _highs(job, reporter):
    import highspy

    highs = highspy.Highs()
    highs.readModel(str(Path(job["folder"], "model.mps")))
    settings = {"time_limit": float(job["seconds"]), "threads": job["workers"], "random_seed": job["seed"]}
    for name, value in (settings | {"mip_rel_gap": OPTIMAL_GAP, "parallel": "on"}).items():
        highs.setOptionValue(name, value)
    for callback in (highs.cbMipImprovingSolution, highs.cbMipLogging):
        callback.subscribe(lambda event: reporter.say(event.data_out.mip_primal_bound, event.data_out.mip_dual_bound))
    reporter.start()
    highs.run()
    info, optimal = highs.getInfo(), highs.getModelStatus() == highspy.HighsModelStatus.kOptimal
    found = info.primal_solution_status == highspy.SolutionStatus.kSolutionStatusFeasible
    reporter.say(info.objective_function_value if found else None, info.mip_dual_bound, _ending(optimal))


def _scip(job, reporter):
    import pyscipopt

    def tell(model, _event=None, end=None):
        cost = model.getSolObjVal(model.getBestSol()) if model.getNSols() else None
        reporter.say(cost, model.getDualbound(), end)

    model = pyscipopt.Model()
    model.hideOutput()
    model.readProblem(str(Path(job["folder"], "model.mps")))
    model.setParams(
        {"limits/time": job["seconds"], "limits/gap": OPTIMAL_GAP, "randomization/randomseedshift": job["seed"]}
    )
    events = pyscipopt.SCIP_EVENTTYPE
    model.attachEventHandlerCallback(tell, [events.BESTSOLFOUND, events.DUALBOUNDIMPROVED])
    reporter.start()
    model.optimizeNogil()
    tell(model, end=_ending(model.getStatus() in ("optimal", "gaplimit")))
