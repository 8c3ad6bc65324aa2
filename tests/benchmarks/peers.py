"""Freightplan beside other solvers, with the same cores and time.

    python -m tests.benchmarks.peers [SCENARIO ...] [--seconds 5] [--seeds 1 2 3] [--without population cbc bound]
        [--results runs.jsonl] [--known values.csv] [--table table.md] [--figure figure.png] [--audit]
        [--workers 1 --parallel 2]

On listed routes the peers are CBC, HiGHS and SCIP on the plain MIP. With rounds they are PyVRP, for one day alone, and
the two-step method, where trunk routes supply the depots. Those two are programs in ../shared/tools.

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
from concurrent.futures import ThreadPoolExecutor, as_completed
from importlib.util import find_spec
from itertools import product
from pathlib import Path

from resources import example_tables
from solver.excel.plan_writer import write_plan
from solver.excel.reader import load_scenario
from solver.scenario.check import build
from solver.scenario.problems import InputError
from solver.search.options import METHODS, PARTS
from solver.search.team import default_workers
from tests.benchmarks.peers_report import draw_figure, read_known, tables
from tests.benchmarks.peers_runs import PEERS, PRODUCT, run, write_mps
from tests.benchmarks.peers_tools import AUDIT, ROUTERS, TOOLS, routers_for, run_router, second_opinion

KEY = ("case", "seconds", "workers", "solver", "seed")
PROGRESS = "{case}, {solver}, seed {seed}: cost {cost}, bound {bound}, {end}"


def parse(arguments):
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    add = parser.add_argument
    add("scenarios", nargs="*", type=Path, metavar="SCENARIO")
    add("--seconds", type=float, default=5)
    add("--seeds", type=int, nargs="+", default=[1])
    add("--workers", type=int, default=default_workers(), help="cores for each solver")
    add("--solvers", nargs="*", choices=[PRODUCT, *PEERS, *ROUTERS, *METHODS[1:]], help="by default, all that suit")
    add("--parallel", type=int, default=1, help="runs at a time, if there are cores for all their workers")
    add("--audit", action="store_true", help="also check each of Freightplan's plans by ../shared/tools/audit.py")
    add("--without", nargs="+", choices=PARTS, default=[], help="also run Freightplan without each of these in turn")
    add("--results", type=Path, help="a JSON Lines file, with one run on each line")
    add("--again", action="store_true", help="repeat the runs that are in the results; the last of each counts")
    add("--known", type=Path, nargs="+", default=[], help="CSV files with the columns file, cost and maybe constant")
    add("--table", type=Path, help="write the Markdown here too")
    add("--figure", type=Path, help="draw cost over time here, as a PNG")
    args = parser.parse_args(arguments)
    if args.seconds <= 0 or args.workers < 1 or min(args.seeds) < 0:
        parser.error("The seconds and workers must be above 0, and no seed below 0.")
    for path in [*args.scenarios, *args.known]:
        if not path.is_file():
            parser.error(f"There is no file {path}.")
    if args.parallel < 1 or (args.parallel > 1 and args.parallel * args.workers > default_workers()):
        parser.error(f"--parallel times --workers must be from 1 to {default_workers()}, the cores that there are.")
    if not args.scenarios and (args.audit or ROUTERS.keys() & (args.solvers or ())):
        parser.error("The audit, PyVRP and the two-step method need a scenario's file.")
    return args


def require(solvers, audit):
    """Stop before the first run if something is not there."""
    modules = {PEERS[name] for name in solvers & PEERS.keys()}
    modules |= ({"highspy"} if modules else set()) | ({"pyvrp"} if solvers & ROUTERS.keys() else set())
    if missing := sorted(module for module in modules if not find_spec(module)):
        sys.exit(f"The peers need {' and '.join(missing)}: pip install -e .[benchmark]")
    for tool in [ROUTERS[name] for name in sorted(solvers & ROUTERS.keys())] + [AUDIT] * audit:
        if not (TOOLS / tool).is_file():
            sys.exit(f"There is no {TOOLS / tool}. To do without it, give --solvers {PRODUCT} and no --audit.")


def case_name(path):
    return f"{path.resolve().parent.name}/{path.stem}" if path else "example"


def read_results(path):
    lines = path.read_text(encoding="utf-8").splitlines() if path and path.exists() else []
    records = [json.loads(line) for line in lines if line.strip()]
    return {tuple(record[name] for name in KEY): record for record in records}


def prepare_case(path, args, results, folder):
    """The runs that a case still needs, with what they read put in its folder."""
    scenario = load_scenario(path)[1] if path else build(example_tables())[0]
    suited = [PRODUCT, *(routers_for(scenario) if scenario.makes_routes else PEERS)]
    solvers = [*(suited if args.solvers is None else args.solvers)]
    solvers += [f"{PRODUCT} without {part}" for part in args.without]
    keys = [(case_name(path), args.seconds, args.workers, name, seed) for seed, name in product(args.seeds, solvers)]
    jobs = [dict(zip(KEY, key, strict=True)) for key in keys if args.again or key not in results]
    require({job["solver"] for job in jobs}, args.audit)
    (folder / "scenario.pickle").write_bytes(pickle.dumps(scenario))
    if any(job["solver"] in PEERS for job in jobs):
        write_mps(scenario, folder / "model.mps")
    return [(job, path, folder) for job in jobs]


def run_job(job, path, folder, audit):
    own = Path(tempfile.mkdtemp(dir=folder))
    kept = own / "plan.pickle"
    figures = run_router(job, path, own) if job["solver"] in ROUTERS else run(job, folder, kept if audit else None)
    if kept.exists():
        scenario, plan = (pickle.loads(each.read_bytes()) for each in (folder / "scenario.pickle", kept))
        write_plan(scenario, plan, own / "plan.xlsx")
        figures["audit"] = second_opinion(path, own / "plan.xlsx", plan.cost)
    elif audit and job["solver"] not in PEERS | ROUTERS and figures["cost"] is not None:
        figures["audit"] = "not made"
    return job | figures | {"machine": f"{platform.platform()}, {os.cpu_count()} cores"}


def run_cases(paths, args, results):
    """All are read before the first run, so that reading takes no core from a solver."""
    with tempfile.TemporaryDirectory() as scratch, ThreadPoolExecutor(args.parallel) as pool:
        work = []
        for path in paths:
            try:
                work += prepare_case(path, args, results, Path(tempfile.mkdtemp(dir=scratch)))
            except InputError as error:
                sys.exit(f"{path}: {error}")
        try:
            for done in as_completed([pool.submit(run_job, *each, args.audit) for each in work]):
                record = done.result()
                results[tuple(record[name] for name in KEY)] = record
                if args.results:
                    with args.results.open("a", encoding="utf-8") as file:
                        print(json.dumps(record), file=file)
                print(PROGRESS.format(**record), file=sys.stderr)
        finally:
            pool.shutdown(cancel_futures=True)


def main(arguments=None):
    args = parse(arguments)
    for path in filter(None, [args.results, args.table, args.figure]):
        path.parent.mkdir(parents=True, exist_ok=True)
    known, results = read_known(args.known), read_results(args.results)
    paths = args.scenarios or ([] if args.results else [None])
    run_cases(paths, args, results)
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
