"""The Markdown tables and the cost-over-time figure of the comparison with other solvers."""

import csv
import math
import os
from collections import defaultdict
from html import escape
from pathlib import PurePosixPath
from statistics import fmean, median

import numpy as np

NAMES = {"freightplan": "Freightplan", "cbc": "CBC", "highs": "HiGHS", "scip": "SCIP"}
COLOURS = ("#0072b2", "#d55e00", "#009e73", "#cc79a7", "#e69f00", "#56b4e9", "#000000", "#777777")
DETAILS = ("Solver", "Plans", "Mean cost", "Best cost", "Above known", "Proven gap", "First plan, s", "Ended, s")
TALLEST = 3  # the figure shows costs up to this many times the lowest


def read_known(path):
    """Known costs by case, from a CSV file whose `file` column ends in the workbook's folder and name."""
    if path is None:
        return {}
    with open(path, encoding="utf-8-sig", newline="") as file:
        lines = [line for line in csv.DictReader(file) if line["cost"]]
    return {"/".join(PurePosixPath(line["file"]).with_suffix("").parts[-2:]): float(line["cost"]) for line in lines}


def tables(records, known):
    """Mean costs side by side, and then all figures for each solver."""
    studies, solvers = _studies(records), _solvers(records)
    costs, details = [], []
    for (case, seconds, workers), runs in studies.items():
        reference = _known_cost(known, case)
        study = [case, f"{seconds:g}", str(workers)]
        costs.append([*study, _money(reference), *(_mean_cost(runs.get(solver)) for solver in solvers)])
        details += [[*study, _name(solver), *_figures(runs[solver], reference)] for solver in solvers if solver in runs]
    head = ["Case", "Seconds", "Cores"]
    side_by_side = _markdown([*head, "Known cost", *map(_name, solvers)], costs)
    return side_by_side + "\n\n" + _markdown([*head, *DETAILS, "Peak MiB a process", "Notes"], details)


def _studies(records):
    studies = defaultdict(lambda: defaultdict(list))
    for record in records:
        studies[record["case"], record["seconds"], record["workers"]][record["solver"]].append(record)
    return studies


def _solvers(records):
    present = {record["solver"] for record in records}
    return [name for name in NAMES if name in present] + sorted(present - NAMES.keys())


def _name(solver):
    first, space, rest = solver.partition(" ")
    return NAMES.get(first, first) + space + rest.replace("cbc", "CBC")


def _known_cost(known, case):
    return known.get(case, known.get(case.rpartition("/")[2]))


def _money(value):
    return "–" if value is None else f"{value:,.0f}" if value >= 10_000 else f"{value:,.2f}"


def _mean_cost(runs):
    if not runs:
        return "not run"
    costs = [run["cost"] for run in runs if run["cost"] is not None]
    if not costs:
        return "no plan"
    return _money(fmean(costs)) + (f" ({len(costs)} of {len(runs)})" if len(costs) < len(runs) else "")


def _figures(runs, reference):
    planned = [run for run in runs if run["cost"] is not None]
    figures = ["–"] * 5
    if planned:
        costs = [run["cost"] for run in planned]
        gaps = [max(0, 1 - (run["bound"] or 0) / run["cost"]) if run["cost"] else 0 for run in planned]
        figures = [
            _money(fmean(costs)),
            _money(min(costs)),
            f"{round(fmean(costs) / reference - 1, 4) + 0:+.2%}" if reference else "–",
            f"{fmean(gaps):.2%}",
            f"{median(run['first_plan'] for run in planned):.2f}",
        ]
    return [
        f"{len(planned)} of {len(runs)}",
        *figures,
        f"{median(run['took'] for run in runs):.1f}",
        f"{max(run['memory_mib'] for run in runs):,}",
        "; ".join(sorted({run["end"] for run in runs} - {"time limit", "no plan"})),
    ]


def _markdown(header, rows):
    rule = ["---" if name in ("Case", "Solver", "Notes") else "--:" for name in header]
    return "\n".join(f"| {' | '.join(cell.replace('|', '/') for cell in cells)} |" for cells in (header, rule, *rows))


def median_curve(runs, column, times):
    """The median over the runs of the cost (column 1) or the bound (2) at each time; NaN where there is none yet."""
    none = math.inf if column == 1 else -math.inf
    levels = []
    for run in runs:
        values = [none] + [none if point[column] is None else point[column] for point in run["curve"]]
        levels.append(np.array(values)[np.searchsorted([point[0] for point in run["curve"]], times, side="right")])
    middle = np.median(levels, axis=0)
    return np.where(np.isfinite(middle), middle, np.nan)


def draw_figure(records, known, path):
    """A panel for each case, with each solver's median cost over the seeds, and Freightplan's lower bound."""
    os.environ.setdefault("QT_QPA_PLATFORM", "offscreen")
    from PySide6.QtCore import Qt  # noqa: I001 (Qt must load before pyqtgraph)
    import pyqtgraph as pg

    application = pg.mkQApp()
    pg.setConfigOptions(background="w", foreground="k", antialias=True)
    studies, solvers = _studies(records), _solvers(records)
    columns = min(len(studies), 2)
    pens = {solver: pg.mkPen(COLOURS[place % len(COLOURS)], width=2) for place, solver in enumerate(solvers)}
    bound_pen = pg.mkPen(COLOURS[0], width=1.5, style=Qt.PenStyle.DashLine)
    known_pen = pg.mkPen("#777777", style=Qt.PenStyle.DotLine)
    figure, shown = pg.GraphicsLayoutWidget(), {}
    for place, ((case, seconds, workers), runs) in enumerate(studies.items()):
        panel = figure.addPlot(place // columns, place % columns, title=f"{escape(case[-50:])}, {workers} cores")
        last = max([seconds, *(run["curve"][-1][0] for each in runs.values() for run in each if run["curve"])])
        times, reference = np.linspace(0, last, 600), _known_cost(known, case)
        lines = {_name(name): (median_curve(runs[name], 1, times), pens[name]) for name in solvers if name in runs}
        if absent := [name for name, (costs, _) in lines.items() if np.isnan(costs[-1])]:
            pg.LabelItem("No plan: " + ", ".join(absent), panel.getViewBox(), justify="right").anchor((1, 0), (1, 0))
        finals = [costs[-1] for costs, _ in lines.values() if not np.isnan(costs[-1])]
        if "freightplan" in runs:
            lines["Freightplan's lower bound"] = median_curve(runs["freightplan"], 2, times), bound_pen
        if reference:
            lines["Known cost"] = np.full(len(times), reference), known_pen
        for name, (values, pen) in lines.items():
            shown[name] = panel.plot(times, values, pen=pen, connect="finite")
        if finals:
            low = np.nanmin([values[-1] for values, _ in lines.values()])
            high = min(max(finals), TALLEST * min(finals))
            span = max(high - low, 0.01 * high, 1e-6)
            panel.setYRange(max(0, low - 0.15 * span), high + 0.3 * span, padding=0)
        panel.setXRange(0, last, padding=0.01)
        panel.showGrid(y=True, alpha=0.15)
        panel.hideButtons()
        for side, label in (("left", "Cost"), ("bottom", "Seconds")):
            panel.getAxis(side).enableAutoSIPrefix(False)
            panel.setLabel(side, label)
        panel.getAxis("left").tickStrings = lambda values, *_: [f"{value:,.10g}" for value in values]
        panel.getAxis("left").setWidth(85)
    rows = math.ceil(len(studies) / columns)
    legend = pg.LegendItem(colCount=3 * columns, labelTextColor="k")
    for name, line in shown.items():
        legend.addItem(line, name)
    figure.addItem(legend, rows, 0, colspan=columns)
    figure.ci.layout.setRowMaximumHeight(rows, 30 * math.ceil(len(shown) / (3 * columns)))
    figure.resize(max(720, 560 * columns), 340 * rows + 60)
    figure.show()
    application.processEvents()
    if not figure.grab().save(str(path)):
        raise OSError(f"The figure could not be written to {path}.")
    figure.close()
