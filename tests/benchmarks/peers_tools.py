"""The peers for rounds, and the second opinion on a plan. They are programs in ../shared/tools, beside the checkout."""

import math
import os
import re
import shlex
import subprocess
import sys
import time
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

from solver.scenario.scenario import RouteKind

ROOT = Path(__file__).resolve().parents[2]
TOOLS = ROOT.parent / "shared" / "tools"
ROUTERS = {"pyvrp": "oneday.py", "twostep": "twostep.py"}
AUDIT = "audit.py"
PATIENCE = 600  # seconds beyond the limit, for reading, modelling and writing
VERDICT = re.compile(r"cost (\S+), (\d+) faults")


class ToolFailed(Exception):
    pass


def routers_for(scenario):
    """PyVRP plans one day of rounds alone; the two-step method needs trunk routes as well."""
    if not scenario.rounds:
        return []
    if any(service.kind is RouteKind.LISTED for service in scenario.services):
        return ["twostep"]
    return ["pyvrp"] if scenario.periods == 1 and not len(scenario.lanes) else []


def run_router(job, path, folder):
    """The same figures as for any run. The programs tell only their final cost, so the curve is one point."""
    began, cost, end = time.monotonic(), math.inf, "time limit"
    try:
        cost = _one_day(job, path) if job["solver"] == "pyvrp" else _two_steps(job, path, folder)
    except ToolFailed as error:
        end = f"failed: {error}"
    found = {"cost": cost, "curve": [[job["seconds"], cost, None]]} if cost < math.inf else {"cost": None, "curve": []}
    took = round(time.monotonic() - began, 3)
    return found | {"bound": None, "first_plan": None, "took": took, "end": end, "memory_mib": None}


def second_opinion(path, plan_path, cost):
    """What is wrong with a plan, or "passed"."""
    try:
        lines = _call(AUDIT, [path, plan_path], 0, ending=VERDICT)
    except ToolFailed as error:
        return f"failed: {error}"
    recounted, faults = VERDICT.fullmatch(lines[-1]).groups()
    if int(faults):
        return f"{faults} faults, first {lines[0]}"
    return "passed" if math.isclose(float(recounted), cost, rel_tol=1e-6, abs_tol=0.01) else f"costs {recounted}"


def _one_day(job, path):
    """PyVRP's search has one thread, so it runs one copy on each core, each with its own seed."""

    def cost(copy):
        arguments = [path, job["seconds"], job["seed"] * job["workers"] + copy]
        return float(_call(ROUTERS["pyvrp"], arguments, job["seconds"])[-1])

    with ThreadPoolExecutor(job["workers"]) as pool:
        return min(pool.map(cost, range(job["workers"])))


def _two_steps(job, path, folder):
    """Its trunk routes are planned by this checkout, with the job's cores and seed."""
    shim = folder / "freightplan"
    product = shlex.join([sys.executable, str(ROOT / "main.py")])
    shim.write_text(f'#!/bin/sh\nexec {product} "$@" --workers {job["workers"]} --seed {job["seed"]}\n')
    shim.chmod(0o755)
    environment = os.environ | {"PATH": f"{folder}{os.pathsep}{os.environ.get('PATH', '')}"}
    arguments = [path, folder / "plan.xlsx", job["seconds"]]
    lines = _call(ROUTERS["twostep"], arguments, job["seconds"], VERDICT, environment)
    cost, faults = VERDICT.fullmatch(lines[-1]).groups()
    if int(faults):
        raise ToolFailed(f"its plan has {faults} faults")
    return float(cost)


def _call(tool, arguments, seconds, ending=re.compile(r"inf|[-+.\de]+"), environment=None):
    """The lines that a tool prints, the last of which matches `ending`."""
    command = [sys.executable, "-B", str(TOOLS / tool), *map(str, arguments)]
    try:
        done = subprocess.run(command, capture_output=True, text=True, env=environment, timeout=seconds + PATIENCE)
    except subprocess.TimeoutExpired:
        raise ToolFailed(f"{tool} did not end") from None
    lines = done.stdout.splitlines()
    if not (lines and ending.fullmatch(lines[-1])):
        raise ToolFailed((done.stderr.splitlines() or [f"{tool} gave no cost"])[-1])
    return lines
