"""How quickly the window starts, opens, saves and answers on a large scenario, also while it solves.

python -m tests.benchmarks.window [SCENARIO] [--seconds S]

Each answer is timed up to the end of its repaint. `--cpu` counts the window's own thread, for a busy machine.
"""

import argparse
import os
import subprocess
import sys
import tempfile
import time
from itertools import count, cycle, pairwise
from pathlib import Path
from statistics import median

from tests.benchmarks.cases import LARGEST_CASE

os.environ.setdefault("QT_QPA_PLATFORM", "offscreen")

from PySide6.QtCore import QEventLoop, Qt, QTimer
from PySide6.QtWidgets import QApplication

from gui.app import make_application, make_window, share_threads

ROOT = Path(__file__).parents[2]
REPEATS = 12
PAUSES = (0.15, 0.15, 0.6)  # seconds between a planner's actions; the last ends just after a check has begun
START = """
import os, sys
from pathlib import Path
import main, solver.cli
from gui import screen
screen.obstacle()
from gui.app import make_application, make_window
application, window = make_application(), make_window(Path(sys.argv[1]))
window.show()
application.processEvents()
os._exit(0)
"""


class Bench:
    def __init__(self, folder, clock):
        self.clock, self.lines, self.quantities = clock, [], count(1000)
        self.pauses = cycle(PAUSES)
        self.application, self.window = make_application(), make_window(folder)
        share_threads(self.window)
        self.window.resize(1920, 1080)
        self.window.show()

    def report(self, what, times, aim=""):
        self.lines.append(f"| {what} | {1000 * median(times):,.0f} | {1000 * max(times):,.0f} | {aim} |")

    def wait(self, done):
        """Gives the longest time for which the window did not answer."""
        loop, timer, beats = QEventLoop(), QTimer(interval=5), [self.clock()]
        timer.timeout.connect(lambda: (beats.append(self.clock()), done() and loop.quit()))
        timer.start()
        loop.exec()
        timer.stop()
        return max(later - earlier for earlier, later in pairwise(beats))

    def pause(self):
        end = time.perf_counter() + next(self.pauses)
        return self.wait(lambda: time.perf_counter() > end)

    def job(self, what, start):
        began = time.perf_counter()
        start()
        stall = self.wait(lambda: not self.window.jobs.busy and self.window.document.is_checked)
        self.report(f"{what}, in the background", [time.perf_counter() - began])
        self.report("… longest wait for the window meanwhile", [stall])

    def time(self, action):
        self.pause()
        began = self.clock()
        action()
        self.application.processEvents()
        return self.clock() - began

    def repeat(self, what, action, aim=100, repeats=REPEATS):
        self.report(what, [self.time(lambda at=at: action(at)) for at in range(repeats)], aim)

    def edit_and_scroll(self, when=""):
        page = self.window.workspace.show_table("Demand")
        for form, name in enumerate(("list", "grid")):
            page.show_form(form)
            grid, bar = page.view.grid, page.view.verticalScrollBar()
            bar.setValue(0)
            self.repeat(
                f"Edit a cell of the {name}{when}",
                lambda at, g=grid: g.setData(g.index(at, 3), str(next(self.quantities))),
            )
            self.repeat(f"Scroll the {name}{when}", lambda at, b=bar: b.setValue(b.maximum() * (at + 1) // REPEATS))
        page.show_form(0)

    def blocks(self):
        page, menus = self.window.workspace.show_table("Demand"), self.window.menus
        view, pastes, undos = page.view, [], []
        view.select_block(0, 0, 2499, 3)
        menus.copy.trigger()
        for line in (1, 9000, len(view.grid.order)):
            view.go_to(line, 0)
            pastes.append(self.time(menus.paste.trigger))
            undos.append(self.time(menus.undo.trigger))
        self.report("Paste 10,000 cells", pastes, "1,000")
        self.report("Undo that paste", undos, "1,000")
        self.repeat("Select all", lambda _: (view.clearSelection(), view.selectAll()), "", 3)
        view.go_to(0, 0)
        self.repeat("Sort", lambda at: view.sortByColumn(at - 1, Qt.SortOrder.DescendingOrder), "", 4)
        view.sortByColumn(-1, Qt.SortOrder.AscendingOrder)
        self.repeat("Filter", lambda at: page.filter_box.setText(("1", "12", "")[at]), "", 3)

    def solving(self, seconds):
        window = self.window
        window.document.undo_stack.setIndex(0)  # the edits may have left it without a plan
        window.time_limit.setValue(seconds)
        window.solve()
        self.wait(lambda: window.solver.running)
        self.wait(lambda: window.document.plan or not window.solver.running)
        self.wait(lambda: not window.plan_pages.busy)
        chart = window.plan_pages.schedule.chart
        self.repeat("Zoom the Gantt chart during a solve", lambda at: chart.zoom(1.3 if at // 3 % 2 else 1 / 1.3))
        self.edit_and_scroll(" during a solve")
        if not window.solver.running:
            self.lines.append(
                f"\nThe solve ended before the measurements did: {window.solver.error or 'time was up'}\n"
            )
        began = time.perf_counter()
        window.solver.stop()
        self.wait(lambda: not window.solver.running)
        self.report("Stop", [time.perf_counter() - began], "1,000")


def time_to_window(folder):
    began = time.perf_counter()
    subprocess.run([sys.executable, "-c", START, folder], cwd=ROOT, check=True, capture_output=True)
    return time.perf_counter() - began


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("scenario", nargs="?", type=Path, default=LARGEST_CASE)
    parser.add_argument("--seconds", type=int, default=120, help="the solve is stopped once the measurements are done")
    parser.add_argument("--cpu", action="store_true")
    args = parser.parse_args()
    if not args.scenario.exists():
        parser.error(f"{args.scenario} does not exist: name a scenario workbook.")
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        starts = [time_to_window(folder) for _ in range(3)]
        bench = Bench(folder, time.thread_time if args.cpu else time.perf_counter)
        files = bench.window.files
        try:
            bench.report("Start, up to the first screen", starts, "2,000")
            bench.job("Open and check", lambda: files.open(args.scenario))
            bench.edit_and_scroll()
            bench.blocks()
            bench.job("Save", lambda: files.save_to(folder / "saved.xlsx"))
            bench.solving(args.seconds)
            bench.job("Save with the plan", lambda: files.save_to(folder / "saved.xlsx"))
        finally:
            bench.window.shut_down()
            QApplication.clipboard().clear()
    print(f"{args.scenario.name}, {len(bench.window.document.tables['Demand'].rows):,} demand rows\n")
    print("| Action | Median, ms | Worst, ms | Aim, ms |\n|---|--:|--:|--:|", *bench.lines, sep="\n")


if __name__ == "__main__":
    main()
