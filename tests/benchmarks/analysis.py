"""Times the diagnosis, the window prices, a replan and the route suggestions, each beside its target.

python -m tests.benchmarks.analysis [diagnosis] [windows] [replan] [routes] [--share 1] [--seed 0]

All four take about eight minutes. `--share 0.2` cuts every time limit to a fifth.
"""

import argparse
import random
import time
from collections import Counter

from resources import example_tables
from resources.example import EUROS_A_FURTHER_STOP, ROUNDS
from solver.analysis import suggestions, windows
from solver.analysis.diagnosis import Impossible
from solver.analysis.jobs import compile_search
from solver.analysis.replanning import replan
from solver.analysis.watch import Watch
from solver.excel.reader import load_scenario
from solver.plan.audit import audit
from solver.plan.sheets import plan_from_sheets, plan_sheets
from solver.scenario.check import build
from solver.scenario.tables import copy_tables
from solver.search.options import NoPlanFound, Options
from solver.search.solve import solve
from tests.benchmarks.cases import CASES, EIGHTY_SHOPS, THIRTY_SHOPS


def main():
    parser = argparse.ArgumentParser()
    parser.add_argument("parts", nargs="*", metavar="PART", help=", ".join(PARTS))
    parser.add_argument("--share", type=float, default=1.0)
    parser.add_argument("--seed", type=int, default=0)
    args = parser.parse_args()
    compile_search()
    print("| Work | Result | Target |\n|---|---|---|")
    for name in args.parts or PARTS:
        if name != "routes" and not CASES.exists():
            print(f"| {name} | skipped: its case is absent | |")
            continue
        for line in PARTS[name](args.share, args.seed):
            print(f"| {' | '.join(line)} |", flush=True)


def changed(tables, table, column, value, where=lambda cells: True):
    tables = copy_tables(tables)
    at = tables[table].columns.index(column)
    for cells in filter(where, tables[table].rows):
        cells[at] = value(cells[at]) if callable(value) else value
    return tables


def diagnosis(share, seed):
    tables, scenario, _ = load_scenario(EIGHTY_SHOPS)
    product, shop = random.Random(seed).choice(scenario.products), scenario.sites[-1]
    no_route = copy_tables(tables)
    no_route["Routes"].rows = [cells for cells in tables["Routes"].rows if not cells[1].endswith(f"> {shop}")]
    no_route["Routes"].origin = None
    narrow_depots = changed(tables, "Sites", "Receiving capacity", 40, lambda cells: cells[1] == "warehouse")
    ways = {
        "too little supply": changed(
            tables, "Supply", "Capacity", lambda most: most // 3, lambda row: row[1] == product
        ),
        "a shop without a route": no_route,
        "a day in transit everywhere": changed(tables, "Routes", "Transit", 1),
        "too few vehicles": changed(tables, "Vehicles", "Trips per period", 4),
        "narrow docks at depots, which no cheap check sees": changed(
            narrow_depots, "Routes", "Max trips", 0, lambda cells: cells[1].startswith("F") and "> R" in cells[1]
        ),
    }
    for way, broken in ways.items():
        began = time.monotonic()
        try:
            scenario, options = build(broken)[0], Options(30, seed=seed)
            with Watch(broken, scenario, options) as watch:
                solve(scenario, options, progress=watch.progress, stop=watch.stop)
            result = "a plan exists"
        except Impossible as proof:
            fixes = proof.diagnosis.remedies
            result = f"{len(fixes[0].problems)} cells, from {fixes[0].problems[0].cell}" if fixes else "no remedy"
            result += "" if fixes and fixes[0].enough else ", perhaps not enough"
        except NoPlanFound:
            result = "not proven"
        yield f"80 shops, no plan: {way}", f"{time.monotonic() - began:.1f} s; {result}", "10 s"


def window_prices(share, seed):
    scenario = load_scenario(THIRTY_SHOPS)[1]
    plan = solve(scenario, Options(30 * share, seed=seed))
    began = time.monotonic()
    prices = [
        each.price for each in windows.price_windows(scenario, plan, seconds=windows.SECONDS * share, seed=seed).prices
    ]
    seconds = time.monotonic() - began
    sure = Counter(price.certainty.lstrip("0123456789 ") for price in prices).most_common()
    result = f"{len(prices)} prices in {seconds:.0f} s ({', '.join(f'{words}: {count}' for words, count in sure)})"
    yield "30 shops, all window prices", result, "60 s"


def replanning(share, seed):
    tables, scenario, _ = load_scenario(EIGHTY_SHOPS)
    old = plan_sheets(scenario, solve(scenario, Options(60 * share, seed=seed)))
    rng, tables = random.Random(seed), copy_tables(tables)
    for cells in rng.sample(tables["Demand"].rows, len(tables["Demand"].rows) // 20):
        way = rng.randrange(3)
        if way == 0:
            cells[2] = min(max(1, cells[2] + rng.choice((-1, 1))), scenario.periods)
        else:
            cells[3] = 0 if way == 1 else 2 * cells[3]
    found = replan(tables, old, seconds=5, seed=seed)
    fresh = solve(found.scenario, Options(60 * share, seed=seed))
    result = f"{found.plan.cost / fresh.cost - 1:+.2%} on a fresh solve; {found.kept:.0%} of dispatches kept"
    yield "80 shops, 5% of orders moved, cancelled or doubled: 5 s replan", result, "+1%; 80%"


def routes(share, seed):
    whole, bare = example_tables(), example_tables()
    bare["Routes"].rows = [cells for cells in bare["Routes"].rows if cells[1].count(">") == 1]
    options = Options(20 * share, seed=seed)
    listed, direct = solve(build(whole)[0], options), solve(build(bare)[0], options)
    found = suggestions.suggest_routes(
        bare, direct, per_stop=EUROS_A_FURTHER_STOP, seconds=suggestions.SECONDS * share, seed=seed
    )
    accepted = build(suggestions.accept_routes(bare, found.numbered()))[0]
    assert not audit(accepted, plan_from_sheets(accepted, found.together))
    result = f"{len(found.suggestions)} routes save {found.saving:,.0f}"
    target = f"{found.without.cost - listed.cost:,.0f}, saved by the {len(ROUNDS) + 1} removed"
    yield "The example without its multi-stop routes", result, target


PARTS = {"diagnosis": diagnosis, "windows": window_prices, "replan": replanning, "routes": routes}

if __name__ == "__main__":
    main()
