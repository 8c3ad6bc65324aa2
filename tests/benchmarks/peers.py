"""Freightplan beside CBC, HiGHS and SCIP on the plain MIP, with the same cores and time.

    python -m tests.benchmarks.peers [SCENARIO ...] [--seconds 5] [--seeds 1 2 3] [--without population cbc bound]
        [--results runs.jsonl] [--known values.csv] [--table table.md] [--figure figure.png]

Each run is appended to the results file, and one that is there already is skipped, so a study can be run in pieces.
With `--results` and no scenario nothing runs, and all of the file is reported. With neither, the example is run.
The peers need `pip install -e .[benchmark]`.
"""

import argparse
import json
import os
import pickle
import platform
import sys
import tempfile
from importlib.util import find_spec
from itertools import product
from pathlib import Path

from resources import example_tables
from solver.excel.reader import load_scenario
from solver.scenario.check import build
from solver.scenario.problems import InputError
from solver.search.options import METHODS, PARTS
from solver.search.team import default_workers
from tests.benchmarks.peers_report import draw_figure, read_known, tables
from tests.benchmarks.peers_runs import PEERS, PRODUCT, run, write_mps

KEY = ("case", "seconds", "workers", "solver", "seed")


def parse(arguments):
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    add = parser.add_argument
    add("scenarios", nargs="*", type=Path, metavar="SCENARIO")
    add("--seconds", type=float, default=5)
    add("--seeds", type=int, nargs="+", default=[1])
    add("--workers", type=int, default=default_workers(), help="cores for each solver")
    add("--solvers", nargs="*", choices=[PRODUCT, *PEERS, *METHODS[1:]], default=[PRODUCT, *PEERS])
    add("--without", nargs="+", choices=PARTS, default=[], help="also run Freightplan without each of these in turn")
    add("--results", type=Path, help="a JSON Lines file, with one run on each line")
    add("--again", action="store_true", help="repeat the runs that are in the results; the last of each counts")
    add("--known", type=Path, help="a CSV file of known costs, with the columns file and cost")
    add("--table", type=Path, help="write the Markdown here too")
    add("--figure", type=Path, help="draw cost over time here, as a PNG")
    args = parser.parse_args(arguments)
    if args.seconds <= 0 or args.workers < 1 or min(args.seeds) < 0:
        parser.error("The seconds and workers must be above 0, and no seed below 0.")
    for path in filter(None, [*args.scenarios, args.known]):
        if not path.is_file():
            parser.error(f"There is no file {path}.")
    needed = (
        {"highspy", *(PEERS[name] for name in args.solvers if name in PEERS)} if PEERS.keys() & args.solvers else ()
    )
    if missing := sorted(module for module in needed if not find_spec(module)):
        parser.error(f"The peers need {' and '.join(missing)}: pip install -e .[benchmark]")
    return args


def case_name(path):
    return f"{path.resolve().parent.name}/{path.stem}" if path else "example"


def read_results(path):
    lines = path.read_text(encoding="utf-8").splitlines() if path and path.exists() else []
    records = [json.loads(line) for line in lines if line.strip()]
    return {tuple(record[name] for name in KEY): record for record in records}


def run_case(path, args, results):
    solvers = [*args.solvers, *(f"{PRODUCT} without {part}" for part in args.without)]
    keys = [(case_name(path), args.seconds, args.workers, name, seed) for seed, name in product(args.seeds, solvers)]
    jobs = [dict(zip(KEY, key, strict=True)) for key in keys if args.again or key not in results]
    if not jobs:
        return
    scenario = load_scenario(path)[1] if path else build(example_tables())[0]
    with tempfile.TemporaryDirectory() as scratch:
        folder = Path(scratch)
        (folder / "scenario.pickle").write_bytes(pickle.dumps(scenario))
        if any(job["solver"] in PEERS for job in jobs):
            write_mps(scenario, folder / "model.mps")
        for job in jobs:
            record = job | run(job, folder) | {"machine": f"{platform.platform()}, {os.cpu_count()} cores"}
            results[tuple(job.values())] = record
            if args.results:
                with args.results.open("a", encoding="utf-8") as file:
                    print(json.dumps(record), file=file)
            print("{case}, {solver}, seed {seed}: cost {cost}, bound {bound}, {end}".format(**record), file=sys.stderr)


def main(arguments=None):
    args = parse(arguments)
    for path in filter(None, [args.results, args.table, args.figure]):
        path.parent.mkdir(parents=True, exist_ok=True)
    known, results = read_known(args.known), read_results(args.results)
    paths = args.scenarios or ([] if args.results else [None])
    for path in paths:
        try:
            run_case(path, args, results)
        except InputError as error:
            sys.exit(f"{path}: {error}")
    cases = set(map(case_name, paths))
    records = [record for record in results.values() if not cases or record["case"] in cases]
    if not records:
        sys.exit("There are no runs to report.")
    text = tables(records, known)
    print(text)
    if args.table:
        args.table.write_text(text + "\n", encoding="utf-8")
    if args.figure:
        draw_figure(records, known, args.figure)


if __name__ == "__main__":
    main()
