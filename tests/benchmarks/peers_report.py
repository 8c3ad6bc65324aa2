"""The Markdown tables and the cost-over-time figure of the comparison with other solvers."""

import csv
import math
import os
from collections import defaultdict
from html import escape
from pathlib import PurePosixPath
from statistics import fmean, median
from typing import NamedTuple

import numpy as np

from tests.benchmarks.peers_tools import ROUTERS

NAMES = {
    "freightplan": "Freightplan",
    "cbc": "CBC",
    "highs": "HiGHS",
    "scip": "SCIP",
    "pyvrp": "PyVRP",
    "twostep": "Two-step",
}
COLOURS = ("#0072b2", "#d55e00", "#009e73", "#cc79a7", "#e69f00", "#56b4e9", "#000000", "#777777")
DETAILS = ("Solver", "Plans", "Mean cost", "Best cost", "Above known", "Proven gap", "First plan, s", "Ended, s")
MOST_PANELS = 6  # for more cases than this, the figure compares their families
TALLEST = 3  # the figure shows costs up to this many times the lowest


class Known(NamedTuple):
    cost: float
    constant: float = 0.0  # left out of every cost, but part of the published one, by which shares are measured

    def excess(self, cost):
        return (cost - self.cost) / (self.cost + self.constant) if self.cost + self.constant else 0.0


def read_known(paths):
    """Known costs by case, from CSV files whose `file` column ends in the workbook's folder and name, or its name."""
    known = {}
    for path in paths:
        with open(path, encoding="utf-8-sig", newline="") as file:
            for line in filter(lambda line: line["cost"], csv.DictReader(file)):
                case = "/".join(PurePosixPath(line["file"]).with_suffix("").parts[-2:])
                known[case] = Known(float(line["cost"]), float(line.get("constant") or 0))
    return known


def tables(records, known):
    """Mean costs side by side, by case and by family, and then all figures for each solver."""
    studies, solvers = _studies(records), _solvers(records)
    costs, details = [], []
    for (case, seconds, workers), runs in studies.items():
        reference = _known_cost(known, case)
        study = [case, f"{seconds:g}", str(workers)]
        costs.append(
            [*study, _money(reference and reference.cost), *(_mean_cost(runs.get(solver)) for solver in solvers)]
        )
        details += [[*study, _name(solver), *_figures(runs[solver], reference)] for solver in solvers if solver in runs]
    head = ["Case", "Seconds", "Cores"]
    side_by_side = _markdown([*head, "Known cost", *map(_name, solvers)], costs)
    details = _markdown([*head, *DETAILS, "Peak MiB a process", "Notes"], details)
    if not (families := _families(studies, known)):
        return f"{side_by_side}\n\n{details}"
    rows = [
        [family, f"{seconds:g}", str(workers), str(len(cases)), *(_mean_excess(cases, solver) for solver in solvers)]
        for (family, seconds, workers), cases in families.items()
    ]
    by_family = _markdown(["Family", *head[1:], "Cases", *(f"{_name(each)} above known" for each in solvers)], rows)
    return f"{side_by_side}\n\n{by_family}\n\n{details}"


def _families(studies, known):
    """For each family, and for all together: each case's share above its known cost, by solver and seed."""
    families, together = defaultdict(list), defaultdict(list)
    for (case, seconds, workers), runs in studies.items():
        if reference := _known_cost(known, case):
            folder, _, name = case.rpartition("/")
            word = name.partition("-")[0]
            shares = {
                solver: [reference.excess(run["cost"]) if run["cost"] is not None else None for run in each]
                for solver, each in runs.items()
            }
            families[folder if word.isdigit() else word, seconds, workers].append(shares)
            together["All", seconds, workers].append(shares)
    return families | together if len(families) > len(together) else dict(families)


def _case_means(cases, solver):
    planned = ([share for share in case.get(solver, ()) if share is not None] for case in cases)
    return [fmean(shares) for shares in planned if shares]


def _mean_excess(cases, solver):
    """Each case counts once. A mean that leaves out cases or runs says so, since it cannot be compared."""
    means, failed = _case_means(cases, solver), sum(case.get(solver, []).count(None) for case in cases)
    if not means:
        return "no plan" if failed else "not run"
    notes = [f"{len(means)} of {len(cases)} cases"] * (len(means) < len(cases)) + [f"{failed} without a plan"] * (
        failed > 0
    )
    return _share(fmean(means)) + (f" ({', '.join(notes)})" if notes else "")


def _share(value):
    return f"{round(value, 4) + 0:+.2%}"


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
    figures, followed = ["–"] * 5, runs[0]["solver"] not in ROUTERS
    audits = {f"audit: {run['audit']}" for run in runs if "audit" in run}
    if planned:
        costs = [run["cost"] for run in planned]
        gaps = [max(0, 1 - (run["bound"] or 0) / run["cost"]) if run["cost"] else 0 for run in planned]
        figures = [
            _money(fmean(costs)),
            _money(min(costs)),
            _share(reference.excess(fmean(costs))) if reference else "–",
            f"{fmean(gaps):.2%}" if followed else "–",
            f"{median(run['first_plan'] for run in planned):.2f}" if followed else "–",
        ]
    return [
        f"{len(planned)} of {len(runs)}",
        *figures,
        f"{median(run['took'] for run in runs):.1f}",
        f"{max(run['memory_mib'] for run in runs):,}" if followed else "–",
        "; ".join(sorted({run["end"] for run in runs} - {"time limit", "no plan"} | audits)),
    ]


def _markdown(header, rows):
    rule = ["---" if name in ("Case", "Family", "Solver", "Notes") else "--:" for name in header]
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
    os.environ.setdefault("QT_QPA_PLATFORM", "offscreen")
    from PySide6.QtCore import Qt  # noqa: I001 (Qt must load before pyqtgraph)
    import pyqtgraph as pg

    application = pg.mkQApp()
    pg.setConfigOptions(background="w", foreground="k", antialias=True)
    studies, solvers = _studies(records), _solvers(records)
    families = _families(studies, known) if len(studies) > MOST_PANELS else None
    figure = _family_bars(pg, families, solvers) if families else _panels(pg, Qt, studies, solvers, known)
    figure.show()
    application.processEvents()
    if not figure.grab().save(str(path)):
        raise OSError(f"The figure could not be written to {path}.")
    figure.close()


def _family_bars(pg, families, solvers):
    """A bar for each solver that has a plan for every case of the family."""
    figure, width = pg.GraphicsLayoutWidget(), 0.8 / len(solvers)
    panel, legend = figure.addPlot(0, 0), pg.LegendItem(colCount=4, labelTextColor="k")
    for place, solver in enumerate(solvers):
        means = [(_case_means(cases, solver), len(cases)) for cases in families.values()]
        if heights := {at: 100 * fmean(each) for at, (each, count) in enumerate(means) if len(each) == count}:
            middles, colour = np.array(list(heights)) - 0.4 + (place + 0.5) * width, COLOURS[place % len(COLOURS)]
            bars = pg.BarGraphItem(x=middles, height=list(heights.values()), width=width, brush=colour, pen=colour)
            panel.addItem(bars)
            legend.addItem(bars, _name(solver))
    names = [f"{family}\n{seconds:g} s × {workers}" for family, seconds, workers in families]
    panel.getAxis("bottom").setTicks([list(enumerate(names))])
    panel.getAxis("bottom").setHeight(60)
    panel.getAxis("left").enableAutoSIPrefix(False)
    panel.setLabel("left", "Mean cost above the known cost, %")
    panel.setLabel("bottom", "Family, with seconds × cores")
    panel.showGrid(y=True, alpha=0.15)
    panel.hideButtons()
    figure.addItem(legend, 1, 0)
    figure.ci.layout.setRowMaximumHeight(1, 30 * math.ceil(len(solvers) / 4))
    figure.resize(max(720, 100 * len(families)), 420)
    return figure


def _panels(pg, Qt, studies, solvers, known):
    """A panel for each case, with each solver's median cost over the seeds, and Freightplan's lower bound."""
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
            lines["Known cost"] = np.full(len(times), reference.cost), known_pen
        for name, (values, pen) in lines.items():
            shown[name] = panel.plot(times, values, pen=pen, connect="finite")
            if name in map(_name, ROUTERS) and not np.isnan(values[-1]):
                panel.plot([seconds], values[-1:], symbol="o", symbolPen=pen, symbolBrush=pen.color())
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
    return figure
