"""The default method on cases with a known cost, where CBC's steps do most of the work.

python -m tests.benchmarks.mip_targets ../shared/cases [--only paper tiny] [--seeds 3]
"""

import argparse
import csv
import time
from pathlib import Path

from solver.excel.reader import load_scenario
from solver.search.options import Options
from solver.search.solve import solve

# Part of a file's name, the seconds allowed, and the target in % above the known cost. The first match counts.
TARGETS = (
    ("paper/", 8, 0.1),
    ("tiny", 9, 0),
    *((name, 4, 0) for name in ("network-", "lot-", "irp-h3", "fctp-gr", "fctp-bal")),
    ("3level-N50", 22, 0.5),
    ("fctp-ran", 15, 0.5),
    ("public/", 60, 1),
)


def main():
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("folder", type=Path, nargs="?", default=Path("../shared/cases"))
    parser.add_argument("--only", nargs="+", default=[""], help="parts of the files' names")
    parser.add_argument("--seeds", type=int, default=1)
    args = parser.parse_args()
    if not (args.folder / "values.csv").exists():
        parser.error(f"There is no values.csv in {args.folder}.")
    print("| Case | Limit, s | Target, % | Worst, % | Longest, s | Proven | Met |\n|---|--:|--:|--:|--:|--:|---|")
    for case in csv.DictReader((args.folder / "values.csv").read_text().splitlines()):
        name = case["file"]
        target = next((target for target in TARGETS if target[0] in name), None)
        if target is None or not any(part in name for part in args.only):
            continue
        _, seconds, allowed = target
        scenario, plans, longest = load_scenario(args.folder / name)[1], [], 0.0
        for seed in range(args.seeds):
            started = time.monotonic()
            plans.append(solve(scenario, Options(seconds, seed=seed)))
            longest = max(longest, time.monotonic() - started)
        worst = 100 * (max(plan.cost for plan in plans) / float(case["cost"]) - 1)
        proven = sum(plan.status == "optimal" for plan in plans)
        met = "yes" if worst <= allowed + 1e-4 else "no"
        cells = Path(name).stem, seconds, allowed, f"{worst:.3f}", f"{longest:.1f}", f"{proven}/{args.seeds}", met
        print("|", " | ".join(map(str, cells)), "|", flush=True)


if __name__ == "__main__":
    main()
