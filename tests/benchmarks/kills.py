"""Kills the solver, a worker or the window at a random moment, and looks at what is left.

python -m tests.benchmarks.kills [--runs 20] [--seed 0] [--only board]
"""

import argparse
import itertools
import math
import os
import random
import subprocess
import sys
import tempfile
import time
from contextlib import suppress
from pathlib import Path

import psutil

from resources import example_tables
from solver.excel.plan_reader import read_plan_sheets
from solver.excel.plan_writer import write_plan
from solver.excel.reader import read_scenario
from solver.excel.scenario_writer import write_scenario
from solver.plan.audit import audit
from solver.plan.sheets import plan_from_sheets
from solver.scenario.check import build
from solver.scenario.tables import copy_tables
from solver.search.options import Options
from solver.search.solve import solve
from tests.benchmarks import board_work
from tests.processes import survivors, workers

ROOT = Path(__file__).parents[2]
WORK = "--iterations=80000"  # not seconds, so that a busy machine also gets as far as saving
SECONDS = 3  # within which a search is killed
WRITING_SECONDS = 1  # an autosave that has begun needs a moment to finish
os.environ.setdefault("QT_QPA_PLATFORM", "offscreen")


def main():
    parser = argparse.ArgumentParser()
    parser.add_argument("--runs", type=int, default=20)
    parser.add_argument("--seed", type=int, default=0)
    parser.add_argument("--only", default="", help="words in the name of what is killed")
    args = parser.parse_args()
    rng = random.Random(args.seed)
    scenario, _ = build(example_tables())
    old_plan = solve(scenario, Options(iterations=100, workers=1))
    print("| Killed | After | Processes left | Files | Oldest lost edit |\n|---|---|---|---|---|")
    failures = 0
    for victim in itertools.islice(itertools.cycle(name for name in VICTIMS if args.only in name), args.runs):
        with tempfile.TemporaryDirectory() as scratch:
            folder = Path(scratch)
            write_scenario(example_tables(), folder / "week.xlsx")
            write_plan(scenario, old_plan, folder / "plan.xlsx")
            seconds, started, lost = VICTIMS[victim](folder, rng)
            left, damage = len(survivors(started, seconds=3)), damage_in(folder, scenario)
        failures += bool(left or damage or (lost and lost > autosave_seconds() + WRITING_SECONDS))
        edit = "" if lost is None else f"{lost:.1f} s" if lost else "none"
        print(f"| {victim} | {seconds:.1f} s | {left} of {len(started)} | {damage or 'whole'} | {edit} |", flush=True)
    print(f"\n{args.runs - failures} of {args.runs} runs passed. The autosave interval is {autosave_seconds():g} s.")
    return bool(failures)


def kill_a_worker(folder, rng):
    (folder / "plan.xlsx").unlink()  # this run must go on, and write its own
    run, began = start_solver(folder)
    time.sleep(rng.uniform(0.2, SECONDS))
    while not (started := workers(run.pid)) and run.poll() is None:
        time.sleep(0.01)
    with suppress(psutil.Error, IndexError):
        rng.choice(started).kill()
    seconds = time.monotonic() - began
    time.sleep(0.3)
    started = {*started, *workers(run.pid)}
    run.wait()
    return seconds, started, None


def kill_the_solver(folder, rng, saving=False):
    run, began = start_solver(folder)
    time.sleep(rng.uniform(1, SECONDS))
    started = workers(run.pid)
    if saving:
        wait_for_a_save(folder, run, rng)
    run.kill()
    run.wait()
    return time.monotonic() - began, started, None


def kill_the_window(folder, rng, saving=False):
    code = f"from tests.benchmarks.kills import edit_for_ever; edit_for_ever({str(folder)!r}, {saving})"
    with subprocess.Popen([sys.executable, "-uc", code], cwd=ROOT, stdout=subprocess.PIPE, text=True) as run:
        edited_at = [float(run.stdout.readline())]
        time.sleep(rng.uniform(2, 6) if saving else rng.uniform(0.8, 2.2) * autosave_seconds())
        started = psutil.Process(run.pid).children(recursive=True)
        if saving:
            wait_for_a_save(folder, run, rng)
        run.kill()
        killed_at = time.monotonic()
        edited_at += map(float, run.stdout)
    lost = edited_at[edits_kept(folder) :]
    return killed_at - edited_at[0], started, killed_at - lost[0] if lost else 0


def kill_the_board(folder, rng, saving=False):
    board_work.set_out(folder)
    code = f"from tests.benchmarks.board_work import work_for_ever; work_for_ever({str(folder)!r}, {saving})"
    with subprocess.Popen([sys.executable, "-uc", code], cwd=ROOT, stdout=subprocess.PIPE, text=True) as run:
        lines = [run.stdout.readline()]
        time.sleep(rng.uniform(2, 6) if saving else rng.uniform(0.8, 2.2) * autosave_seconds())
        started = psutil.Process(run.pid).children(recursive=True)
        if saving:
            wait_for_a_save(folder, run, rng)
        if run.poll() is not None:
            raise SystemExit("The window ended before it was killed.")
        run.kill()
        killed_at = time.monotonic()
        states = [line.split() for line in (*lines, *run.stdout) if line.endswith("\n")]
    kept = board_work.last_state_kept(folder, states)
    lost = math.inf if kept is None else killed_at - float(states[kept + 1][0]) if states[kept + 1 :] else 0
    return killed_at - float(states[0][0]), started, lost


VICTIMS = {
    "a worker": kill_a_worker,
    "the solver": kill_the_solver,
    "the solver, saving": lambda folder, rng: kill_the_solver(folder, rng, saving=True),
    "the window": kill_the_window,
    "the window, saving": lambda folder, rng: kill_the_window(folder, rng, saving=True),
    "the board": kill_the_board,
    "the board, saving": lambda folder, rng: kill_the_board(folder, rng, saving=True),
}


def start_solver(folder):
    command = [sys.executable, ROOT / "main.py", "solve", "week.xlsx", "-o", "plan.xlsx", WORK]
    return subprocess.Popen([*command, "--workers=2"], cwd=folder, stderr=subprocess.DEVNULL), time.monotonic()


def wait_for_a_save(folder, run, rng):
    """Until its temporary file appears, and in half of the runs until bytes have reached it."""
    least = rng.choice((0, 2))
    while run.poll() is None:
        with suppress(OSError):
            if any(file.stat().st_size >= least for file in folder.glob(".saving-*")):
                return
        time.sleep(0.0005)


def edit_for_ever(folder, saving):
    """A planner who adds a numbered order five times a second while the solver runs. Prints the time of each."""
    from PySide6.QtCore import QTimer

    from gui.app import make_application, make_window, share_threads

    application, window, numbers = make_application(), make_window(Path(folder)), itertools.count(1)
    share_threads(window)

    def edit():
        tables, number = copy_tables(window.document.tables), next(numbers)
        tables["Demand"].rows.append([*tables["Demand"].rows[0][:3], 0, f"edit {number}", None])
        window.document.edit("Add an order", tables)
        print(time.monotonic())
        if saving and number % 8 == 0:
            window.files.save()

    def begin():
        window.solve()
        timer.start()

    timer = QTimer(interval=200, timeout=edit)
    window.document.loaded.connect(lambda: window.document.when_checked(begin))
    window.files.open(Path(folder, "week.xlsx"))
    application.exec()


def edits_kept(folder):
    """In the scenario's file, or in what the next window offers to bring back."""
    demands = [contents.tables["Demand"] for contents in board_work.what_is_left(folder, "week.xlsx")]
    return max(sum(str(label).startswith("edit") for label in demand.values("Order")) for demand in demands)


def damage_in(folder, scenario):
    try:
        build(read_scenario(folder / "week.xlsx").tables)
        return "; ".join(audit(scenario, plan_from_sheets(scenario, read_plan_sheets(folder / "plan.xlsx"))))
    except Exception as error:
        return f"damaged: {error}"


def autosave_seconds():
    from gui.autosave import INTERVAL_MS

    return INTERVAL_MS / 1000


if __name__ == "__main__":
    sys.exit(main())
