"""Makes the manual's screenshots, by planning the example in the real window.

python -m tests.screenshots [--all] [--dark] [--size 1920x1080] [--scenario FILE] [--out FOLDER]

The plan is limited by work, so a busy computer gets as good a one. --seconds limits the analyses that --all adds.
"""

import argparse
import os
import tempfile
import time
from collections import Counter
from dataclasses import replace
from pathlib import Path

os.environ.setdefault("QT_QPA_PLATFORM", "offscreen")

import numpy as np
from PySide6.QtCore import QLocale, Qt
from PySide6.QtGui import QImage
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QApplication

from gui import theme
from gui.analysis import Analysis
from gui.app import make_application, make_window, share_threads
from solver.analysis.variants import scale_demand
from solver.cli.planning import DEMO

IMAGES = Path(__file__).parents[1] / "docs" / "images"
IN_THE_MANUAL = {"board", "drag", "schedule", "glance", "orders", "map"}
LONGEST_SECONDS = 180


def wait(window, until=lambda: True):
    while True:
        for _ in range(10):
            time.sleep(0.02)
            QApplication.processEvents()
        if until() and not window.jobs.busy and not window.plan_pages.busy and window.document.is_checked:
            return


def plan_scenes(window):
    """Sets the window up for each picture in turn, and gives its name."""
    pages, solver, reports = window.plan_pages, window.solver, []
    yield "demand"
    window.time_limit.setValue(LONGEST_SECONDS)
    solver.settings = replace(solver.settings, iterations=DEMO.iterations)
    solver.progressed.connect(reports.append)
    window.solve()
    wait(window, lambda: not solver.running or (reports and reports[-1].best and reports[-1].bound))
    yield "solving"
    wait(window, lambda: not solver.running)
    if window.document.plan is None:
        raise SystemExit(str(solver.error))
    window.findChild(Analysis).baseline.give_way()
    pages.tabs.setCurrentWidget(window.plan_page.board)
    yield from board_scenes(window)
    pages.tabs.setCurrentWidget(pages.schedule)
    wait(window)
    chart = pages.schedule.chart
    last = chart.content.rows[min(10, len(chart.content.rows) - 1)].last
    in_view = np.flatnonzero(chart.content.start[:last] <= chart.content.start[:last].min() + 2).tolist()
    most_drops = max(in_view, key=lambda item: np.count_nonzero(chart.schedule.unloaded[chart.content.subject[item]]))
    chart.select(chart.row_of(most_drops), most_drops)
    for name, page in zip(("schedule", "glance", "orders", "stock", "map", "tables"), pages.pages, strict=True):
        pages.tabs.setCurrentWidget(page)
        yield name


def board_scenes(window):
    """The day with the most trips, and then in the middle of a drag from one round to another."""
    wait(window)
    view = window.plan_page.board.view
    [(busiest, _)] = Counter(view.spots.head(trip).period for trip in view.spots.cards).most_common(1)
    view.turn_to(busiest)
    yield "board"
    shown = view.viewport().rect()
    rows = [spot for spot in view.spots.spots if spot.drop and shown.contains(view.point_of(spot))]
    start, end = rows[0], rows[len(rows) // 2]
    QTest.mousePress(view.viewport(), Qt.MouseButton.LeftButton, pos=view.point_of(start))
    QTest.mouseMove(view.viewport(), view.point_of(end))
    yield "drag"
    window.plan_page.board.mover.give_up()
    QTest.mouseRelease(view.viewport(), Qt.MouseButton.LeftButton, pos=view.point_of(end))


def analysis_scenes(window, seconds):
    analysis = window.findChild(Analysis)
    form = analysis.what_if.form
    for kind in (0, 3, 4):
        form.kind.setCurrentIndex(kind)
        form.vehicle.setCurrentIndex(form.vehicle.count() - 1)
        analysis.what_if.add_variant_button.click()
    scenes = {"window-prices": analysis.windows, "what-if": analysis.what_if, "why": analysis.reasons}
    scenes |= {"limits": analysis.limits, "routes": analysis.routes}
    for name, page in scenes.items():
        window.show_page(page)
        page.seconds.setValue(seconds if page is analysis.what_if else 2 * seconds)
        page.run()
        yield name
    window.show_page(window.plan_page)
    window.plan_pages.tabs.setCurrentWidget(window.plan_pages.schedule)
    wait(window)
    analysis.replan.seconds.setValue(seconds)
    analysis.trips.forbid.trigger()
    yield "forbidden"
    window.show_page(analysis.replan)
    yield "replan"
    window.document.edit("Triple the demand", scale_demand(window.document.tables, 3))
    window.show_page(analysis.no_plan)
    analysis.no_plan.run()
    yield "no-plan"


def save_small(image, path):
    """With 256 colours: the commonest, and then the commonest of each region of colours, for the edges of text."""
    image = image.convertToFormat(QImage.Format.Format_RGB32)
    colours, counts = np.unique(np.frombuffer(image.constBits(), np.uint32), return_counts=True)
    colours = colours[np.argsort(-counts, kind="stable")]
    regional = colours[np.sort(np.unique(colours & 0xF0F0F0, return_index=True)[1])]
    table = list(dict.fromkeys([*colours[:96].tolist(), *regional.tolist()]))[:256]
    if not image.convertToFormat(QImage.Format.Format_Indexed8, table).save(str(path), "PNG", 0):
        raise SystemExit(f"Cannot write {path}.")


def main():
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("--all", action="store_true", help="every view, not only those in the manual")
    parser.add_argument("--dark", action="store_true")
    parser.add_argument("--size", default="1366x730")
    parser.add_argument("--scenario", type=Path)
    parser.add_argument("--seconds", type=int, default=10)
    parser.add_argument("--out", type=Path, default=IMAGES)
    arguments = parser.parse_args()
    arguments.out.mkdir(parents=True, exist_ok=True)
    QLocale.setDefault(QLocale("en_GB"))
    make_application()
    theme.set_appearance("dark" if arguments.dark else "light")
    with tempfile.TemporaryDirectory() as home:
        window = make_window(Path(home))
        try:
            share_threads(window)
            window.resize(*map(int, arguments.size.split("x")))
            window.show()
            if arguments.scenario:
                window.files.open(arguments.scenario)
            else:
                window.files.open_example()
            wait(window)
            for scenes in (plan_scenes(window), analysis_scenes(window, arguments.seconds) if arguments.all else ()):
                for name in scenes:
                    if name != "drag":  # it would end the drag
                        window.workspace.sidebar.setFocus()
                    wait(window)
                    if arguments.all or name in IN_THE_MANUAL:
                        save_small(window.grab().toImage(), arguments.out / f"{name}.png")
                        print(arguments.out / f"{name}.png", flush=True)
        finally:
            window.shut_down()


if __name__ == "__main__":
    main()
