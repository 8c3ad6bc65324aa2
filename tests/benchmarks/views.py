"""How quickly the views of a plan answer, at 1920 x 1080, while new plans arrive twice a second.

python -m tests.benchmarks.views [SCENARIO] [--seconds S]
"""

import argparse
import os
import time
from itertools import cycle
from pathlib import Path
from statistics import median

from tests.benchmarks.cases import LARGEST_CASE

os.environ.setdefault("QT_QPA_PLATFORM", "offscreen")

from PySide6.QtCore import QTimer
from PySide6.QtWidgets import QApplication

from gui.views import PlanPages
from solver.excel.reader import load_scenario
from solver.search.options import Options
from solver.search.solve import solve

REPEATS = 20


def actions(pages):
    """The page, the action's name, and a function of the repeat's number."""
    gantt, orders, tables = pages.schedule, pages.orders, pages.tables
    searches = cycle(["1", "12", ""])

    def scroll(view):
        return lambda at: view.verticalScrollBar().setValue(view.verticalScrollBar().maximum() * at // REPEATS)

    def zoom(chart):
        return lambda at: chart.zoom(1.3 if at // 4 % 2 else 1 / 1.3)

    def select(chart):
        return lambda at: chart.select(chart.row_of(at), at)

    return [
        (gantt, "scroll", scroll(gantt.chart)),
        (gantt, "zoom", zoom(gantt.chart)),
        (gantt, "select a dispatch", select(gantt.chart)),
        (gantt, "group", lambda at: gantt.grouping.setCurrentIndex(at % 3)),
        (gantt, "search", lambda _: gantt.search.setText(next(searches))),
        (pages.overview, "repaint", lambda _: pages.overview.update()),
        (orders, "scroll", scroll(orders.chart)),
        (orders, "zoom", zoom(orders.chart)),
        (orders, "select an order", select(orders.chart)),
        (pages.stock, "choose a product", lambda at: pages.stock.product.setCurrentIndex(at % 2)),
        (pages.map, "zoom", zoom(pages.map.chart)),
        (tables, "choose Orders", lambda _: tables.which.setCurrentText("Orders")),
        (tables, "scroll", scroll(tables.table)),
        (tables, "search", lambda _: tables.search.setText(next(searches))),
    ]


def measure(scenario, plan, clock=time.perf_counter):
    application = QApplication.instance() or QApplication([])
    pages = PlanPages()
    pages.resize(1920, 1080)
    pages.show()
    pages.show_plan(scenario, plan)

    def turn():
        began = clock()
        application.processEvents()
        return clock() - began

    stream = QTimer(interval=500)
    stream.timeout.connect(lambda: pages.show_plan(scenario, plan))
    print("| View | Action | Median, ms | Longest pause, ms |\n|---|---|--:|--:|")
    for page, name, act in actions(pages):
        stream.stop()
        pages.tabs.setCurrentWidget(page)
        while turn() and pages.busy:
            time.sleep(0.01)
        stream.start()
        answers, pauses = [], []
        for repeat in range(REPEATS):
            began = clock()
            act(repeat)
            turn()
            answers.append(clock() - began)
            time.sleep(0.04)
            pauses.append(turn())
        print(f"| {pages.pages[page]} | {name} | {1000 * median(answers):.0f} | {1000 * max(answers + pauses):.0f} |")


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("scenario", nargs="?", type=Path, default=LARGEST_CASE)
    parser.add_argument("--seconds", type=float, default=10, help="to find the plan that is shown")
    arguments = parser.parse_args()
    if not arguments.scenario.exists():
        parser.error(f"{arguments.scenario} does not exist. Name a scenario workbook.")
    scenario = load_scenario(arguments.scenario)[1]
    measure(scenario, solve(scenario, Options(seconds=arguments.seconds)))


if __name__ == "__main__":
    main()
