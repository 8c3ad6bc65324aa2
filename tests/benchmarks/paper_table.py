"""The paper's results table: its ten sizes under `paper`, `genetic` and `exact`.

    python -m tests.benchmarks.paper_table [--instances 3] [--seconds 6]

The paper's instances are unpublished, so these are drawn from its recipe. Gaps are above the linear relaxation P2.
"""

import argparse
import time
from itertools import product
from math import inf
from statistics import fmean

import numpy as np

from solver.model.relaxed import RelaxedModel
from solver.scenario.check import build
from solver.scenario.tables import make_tables
from solver.search.options import NoPlanFound, Options
from solver.search.solve import solve
from tests.scenarios import order, route, row

SIZES = (
    "3-3-3-3-3", "3-3-3-3-6", "3-3-3-6-3", "3-3-6-3-3", "3-6-3-3-3",
    "6-3-3-3-3", "20-3-3-3-3", "20-3-3-3-6", "3-3-3-10-12", "3-3-10-3-12",
)  # fmt: skip
METHODS = ("paper", "genetic", "exact")


def paper_tables(size, seed):
    """`size` is products-factories-warehouses-retailers-periods."""
    *counts, horizon = map(int, size.split("-"))
    goods, plants, depots, shops = (
        [f"{kind} {number + 1}" for number in range(count)]
        for kind, count in zip(("Product", "Plant", "Depot", "Shop"), counts, strict=True)
    )
    periods, modes, rng = range(1, horizon + 1), ("Road", "Rail", "Water"), np.random.default_rng(seed)

    def draw(mean, deviation):
        return int(max(np.rint(rng.normal(mean, deviation)), 1))

    settings = row(periods=horizon, whole_units="no", window_rule="paper", early_penalty=0.2, late_penalty=0.2)
    kinds = {"factory": plants, "warehouse": depots, "retailer": shops}
    pairs = [*product(plants, depots + shops), *product(depots, shops)]
    policies = [row(site=site, product=good, holding_cost=draw(15, 2)) for site, good in product(depots, goods)]
    for site, good in product(shops, goods):
        policies.append(row(site=site, product=good, early_window=draw(2, 1), late_window=draw(2, 1)))
    calendar = [row(site=site, period=t, receiving_capacity=draw(3000, 20)) for site, t in product(shops, periods)]
    for site, t in product(depots, periods):
        calendar.append(row(site=site, period=t, storage_capacity=draw(3000, 20), receiving_capacity=draw(15000, 20)))
    return make_tables(
        row(
            settings=[row(setting=name, value=value) for name, value in settings.items()],
            products=[row(product=good, volume=draw(5, 1)) for good in goods],
            sites=[row(site=site, type=kind) for kind, sites in kinds.items() for site in sites],
            vehicles=[row(vehicle=mode, volume_capacity=draw(200, 14)) for mode in modes],
            routes=[route(" > ".join(pair), draw(2000, 30), mode) for pair, mode in product(pairs, modes)],
            supply=[
                row(factory=site, product=good, period=t, capacity=draw(15000, 30), unit_cost=draw(15, 2))
                for site, good, t in product(plants, goods, periods)
            ],
            demand=[order(draw(100, 10), t, site, good) for site, good, t in product(shops, goods, periods)],
            policies=policies,
            calendar=calendar,
        )
    )


def measure(scenario, method, seconds, seed):
    started = time.monotonic()
    try:
        cost = solve(scenario, Options(seconds, seed=seed, method=method)).cost
    except NoPlanFound:
        cost = inf
    return cost, time.monotonic() - started


def main():
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--instances", type=int, default=1, help="of each size; the paper has 3")
    parser.add_argument("--seconds", type=float, default=6)
    parser.add_argument("--sizes", nargs="+", default=SIZES)
    parser.add_argument("--methods", nargs="+", default=METHODS, choices=(*METHODS, "auto"))
    args = parser.parse_args()
    lines = [
        ["Size", "Integer variables", *(f"`{method}` {what}" for method in args.methods for what in ("gap %", "s"))]
    ]
    lines.append(["---"] + ["--:"] * (len(lines[0]) - 1))
    for size in args.sizes:
        figures = []
        for seed in range(args.instances):
            scenario = build(paper_tables(size, seed))[0]
            relaxed = RelaxedModel(scenario, lambda: inf).relax()
            runs = [measure(scenario, method, args.seconds, seed) for method in args.methods]
            figures.append([figure for cost, took in runs for figure in (100 * (cost / relaxed.bound - 1), took)])
        lines.append(
            [size, str(len(relaxed.values)), *(f"{fmean(column):.2f}" for column in zip(*figures, strict=True))]
        )
    # Printed last, so that CBC's own lines do not land inside the table.
    print("", *(f"| {' | '.join(line)} |" for line in lines), sep="\n")


if __name__ == "__main__":
    main()
