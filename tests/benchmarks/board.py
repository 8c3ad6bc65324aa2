"""Times the board: from aiming an order at a place until its cost and broken rules are drawn, and then the drop.

python -m tests.benchmarks.board SCENARIO

The scenario must have been saved with its plan. Times are of the processor, so other programs do not count.
"""

import os
import random
import sys
import tempfile
import time
from pathlib import Path
from statistics import median

os.environ.setdefault("QT_QPA_PLATFORM", "offscreen")

from PySide6.QtTest import QTest

from gui import storage
from gui.app import make_application, make_window, share_threads

MOVES = 20
STEPS = {"Space": "Pick up", "Down": "Try the next stop", "PgDown": "Try the best place of a day", "Return": "Drop"}


def main(path, home):
    application, window, rng = make_application(), make_window(home), random.Random(0)
    share_threads(window)
    window.document.load(storage.read(path, lambda _: None).contents)
    window.resize(1366, 768)
    window.show()
    window.activateWindow()
    page, times = window.plan_page.board, {key: [] for key in STEPS}
    window.plan_pages.tabs.setCurrentWidget(page)
    for _ in range(MOVES):
        while page.busy or not (page.mover.may_move and window.document.is_checked):
            application.processEvents()
            time.sleep(0.01)
        page.view.setFocus()
        page.view.choose(rng.choice([spot for spot in page.view.spots.spots if spot.drop and spot.drop.order >= 0]))
        application.processEvents()
        for key in STEPS:
            QTest.qWait(250)  # the map catches up while the planner reads
            began = time.thread_time()
            QTest.keySequence(page.view, key)
            application.processEvents()
            times[key].append(1000 * (time.thread_time() - began))
    print("| Step | Median, ms | Longest, ms |\n|---|---|---|")
    for key, step in STEPS.items():
        print(f"| {step} | {median(times[key]):.0f} | {max(times[key]):.0f} |")
    window.shut_down()


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        main(Path(sys.argv[1]), Path(scratch))
