"""Runs `freightplan check` at and past each limit on sites, distances, rates and stops, with memory and time capped.

python -m tests.benchmarks.limits [--only Rates]        on Linux
"""

import argparse
import csv
import itertools
import os
import resource
import subprocess
import sys
import tempfile
from pathlib import Path

from solver.scenario import limits
from solver.search.process import THREAD_LIMITS

MAIN = Path(__file__).parents[2] / "main.py"
MOST_BYTES, MOST_SECONDS = 2 * 10**9, 60  # of address space, and of processor time
REFUSED = 2
ROWS = limits.TABLE_ROWS


def network(shops, depots=1, **sheets):
    """Shops on a grid around the depots, all in one zone. One has an order, which a van can bring."""
    places = [(f"D{at}", "warehouse", 50, 5, "depots") for at in range(depots)]
    places += [(f"S{at}", "retailer", 50 + at % 70 / 100, 5 + at // 70 % 70 / 100, "shops") for at in range(shops)]
    return {
        "Settings": [("Setting", "Value"), ("Unlimited stock", "yes"), ("Periods", 5)],
        "Products": [("Product",), ("Crate",)],
        "Sites": [("Site", "Type", "Latitude", "Longitude", "Zones"), *places],
        "Vehicles": [("Vehicle", "Volume capacity"), ("Van", 10), *[("Post", "")] * ("Rates" in sheets)],
        "Rounds": [("Base", "Vehicle", "Trip cost"), ("D0", "Van", 100)],
        "Demand": [("Retailer", "Product", "Period", "Quantity"), ("S0", "Crate", 2, 1)],
    } | sheets


def stops(count, first=0, shops=None):
    return ">".join(["D0", *(f"S{(first + at) % (shops or count)}" for at in range(count - 1))])


def round_sites(count):
    return network(count - 1)


def listed_distances(count):
    pairs = itertools.islice(itertools.permutations(range(side := int(count**0.5) + 2), 2), count)
    return network(side, Distances=[("From", "To", "Km"), *((f"S{one}", f"S{other}", 9) for one, other in pairs)])


def square_distances(side):
    names = [f"S{at}" for at in range(side)]
    return network(side, Distances=[("", *names), *((name, *[9] * side) for name in names)])


def rates(count):
    bands = (("Post", "D0", f"S{at % 4000}", 1 + at // 4000, 5) for at in range(count))
    return network(4000, Rates=[("Vehicle", "From", "To", "Up to", "Price"), *bands])


def lanes(count):
    card = [("Vehicle", "From", "To", "Up to", "Price"), ("Post", "depots", "shops", 10, 5)]
    return network(4000, depots=-(-count // 4000), Rates=card)


def listed_stops(count):
    return network(count, Routes=[("Route", "Stops", "Vehicle", "Trip cost"), ("Long", stops(count), "Van", 1)])


def firm_rounds(count, length=3):
    rounds = (("Van", 1 + at % 5, stops(length, at, 4999)) for at in range(count))
    return network(4999, **{"Firm rounds": [("Vehicle", "Period", "Stops"), *rounds]})


def long_firm_rounds(length):
    return firm_rounds(ROWS["Firm rounds"], length)


# What grows, how it is made, the size that must be accepted, and those that must be refused.
CASES = [
    ("Sites on rounds", round_sites, limits.ROUND_SITES, (limits.ROUND_SITES + 1, 500_000)),
    ("Rows of Distances", listed_distances, ROWS["Distances"], (ROWS["Distances"] + 1, 4_000_000)),
    ("Sites along a square of Distances", square_distances, 1024, (1025, 5000)),
    ("Rows of Rates", rates, ROWS["Rates"], (ROWS["Rates"] + 1, 2_000_000)),
    ("Pairs of sites that one row of Rates covers", lanes, limits.LANES, (limits.LANES + 1, 400_000_000)),
    ("Stops of a listed route", listed_stops, limits.STOPS, (limits.STOPS + 1, 4000)),
    ("Rows of Firm rounds", firm_rounds, ROWS["Firm rounds"], (ROWS["Firm rounds"] + 1, 1_000_000)),
    ("Stops of one firm round", lambda length: firm_rounds(1, length), 2000, (limits.ROUND_SITES + 1,)),
    (f"Stops of each of {ROWS['Firm rounds']:,} firm rounds", long_firm_rounds, 20, (21, 600)),
]


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--only", default="", help="words in the name of a case")
    only, failures = parser.parse_args().only, 0
    print("| What | Size | Processor time | Peak memory | Answer |\n|---|--:|--:|--:|---|")
    for name, make, within, beyond in CASES:
        for size in (within, *beyond) if only in name else ():
            status, usage, said = checked(make, size)
            is_right = status == 0 if size == within else status == REFUSED and "limit" in said
            failures += not is_right
            answer = ("accepted" if status == 0 else said) + ("" if is_right else f" **Wrong**, with status {status}.")
            seconds = usage.ru_utime + usage.ru_stime
            print(f"| {name} | {size:,} | {seconds:.1f} s | {usage.ru_maxrss / 1000:.0f} MB | {answer} |", flush=True)
    print(f"\n{failures} wrong, under caps of {MOST_BYTES / 1e9:g} GB and {MOST_SECONDS} s.")
    return bool(failures)


def checked(make, size):
    with tempfile.TemporaryDirectory() as folder:
        if not (writer := os.fork()):  # a child's peak memory starts at its parent's, so this one must stay small
            for name, rows in make(size).items():
                with Path(folder, f"{name}.csv").open("w", newline="") as file:
                    csv.writer(file).writerows(rows)
            os._exit(0)
        os.waitpid(writer, 0)
        pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.STDOUT, "text": True}
        environment = os.environ | dict.fromkeys(THREAD_LIMITS, "1")  # each thread reserves address space
        run = subprocess.Popen([sys.executable, MAIN, "check", folder], preexec_fn=cap, env=environment, **pipes)
        lines = run.stdout.read().replace(folder, "FOLDER").splitlines()
        _, status, usage = os.wait4(run.pid, 0)
    return os.waitstatus_to_exitcode(status), usage, next((line for line in lines if "limit" in line), " ".join(lines))


def cap():
    resource.setrlimit(resource.RLIMIT_AS, (MOST_BYTES, MOST_BYTES))
    resource.setrlimit(resource.RLIMIT_CPU, (MOST_SECONDS, MOST_SECONDS))


if __name__ == "__main__":
    sys.exit(main())
