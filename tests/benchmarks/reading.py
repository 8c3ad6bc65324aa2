"""How long the 200-shop workbook takes to read, check and save: `python -m tests.benchmarks.reading [SCENARIO]`."""

import argparse
import tempfile
import time
from pathlib import Path

from solver.excel.reader import load_scenario
from solver.excel.scenario_writer import write_scenario
from solver.scenario.check import check
from tests.benchmarks.cases import LARGEST_CASE


def timed(name, step, *arguments):
    wall, cpu = time.perf_counter(), time.process_time()
    result = step(*arguments)
    print(f"| {name} | {time.perf_counter() - wall:.2f} | {time.process_time() - cpu:.2f} |", flush=True)
    return result


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("scenario", nargs="?", type=Path, default=LARGEST_CASE)
    path = parser.parse_args().scenario
    if not path.exists():
        parser.error(f"{path} does not exist. Name a scenario workbook.")
    print("| Step | Wall time, s | CPU time, s |\n|---|--:|--:|")
    tables = timed("Read and check", load_scenario, path)[0]
    timed("Check again, as after an edit", check, tables)
    with tempfile.TemporaryDirectory() as folder:
        saved = Path(folder) / "scenario.xlsx"
        timed("Save", write_scenario, tables, saved)
        timed("Read and check the saved file", load_scenario, saved)
    print(f"\n{path.name}: {sum(len(table.rows) for table in tables.values()):,} rows")


if __name__ == "__main__":
    main()
