"""How long the 200-shop plan takes to cost, audit and write: `python -m tests.benchmarks.writing [SCENARIO]`."""

import argparse
import tempfile
import time
from pathlib import Path

from solver.excel.csv_writer import write_csv
from solver.excel.papers import write_pdf
from solver.excel.plan_writer import write_plan
from solver.excel.reader import load_scenario
from solver.plan.audit import audit
from solver.plan.costing import recosted
from solver.search.options import METHODS, Options
from solver.search.solve import solve
from tests.benchmarks.cases import LARGEST_CASE


def measure(scenario, plan):
    print(
        f"{len(scenario.order_lines):,} orders, {plan.dispatches['trips'].sum():,} trips, {len(plan.loads):,} loads\n"
    )
    print("| Step | Wall time, s | CPU time, s | Size, MB |\n|---|--:|--:|--:|")
    steps = {
        "Cost": lambda folder: recosted(scenario, plan),
        "Audit": lambda folder: audit(scenario, plan),
        "Plan workbook": lambda folder: write_plan(scenario, plan, folder / "plan.xlsx"),
        "PDF": lambda folder: write_pdf(scenario, plan, folder / "papers.pdf"),
        "CSV": lambda folder: write_csv(scenario, plan, folder),
    }
    for name, step in steps.items():
        with tempfile.TemporaryDirectory() as folder:
            wall, cpu = time.perf_counter(), time.process_time()
            step(Path(folder))
            wall, cpu = time.perf_counter() - wall, time.process_time() - cpu
            size = sum(file.stat().st_size for file in Path(folder).iterdir())
        print(f"| {name} | {wall:.2f} | {cpu:.2f} | {f'{size / 1e6:.1f}' if size else ''} |", flush=True)


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("scenario", nargs="?", type=Path, default=LARGEST_CASE)
    parser.add_argument("--seconds", type=float, default=10, help="how long to search for the plan")
    parser.add_argument("--method", choices=METHODS, default="auto")
    arguments = parser.parse_args()
    if not arguments.scenario.exists():
        parser.error(f"{arguments.scenario} does not exist. Name a scenario workbook.")
    _, scenario, _ = load_scenario(arguments.scenario)
    measure(scenario, solve(scenario, Options(seconds=arguments.seconds, method=arguments.method)))


if __name__ == "__main__":
    main()
