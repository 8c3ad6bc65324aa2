"""What rules that do not bind cost the search, and how its start grows with the orders.

    python -m tests.benchmarks.extras [SCENARIO] [--seconds 10] [--seeds 1 2]

The first table solves a scenario as it is, and with loose limits, soft windows, an unmet penalty and dear multi-stop
routes added; or, if it has rounds or carriers, loose limits on calls, shelves, docks and fleets, and an unmet penalty.
The second solves it with its orders repeated for ten times as many products.
"""

import argparse
from dataclasses import replace
from pathlib import Path
from statistics import fmean

import numpy as np
import psutil

from resources import example_tables
from solver.excel.reader import load_scenario
from solver.scenario.check import build
from solver.scenario.scenario import Service
from solver.search.options import Options
from solver.search.solve import solve


def with_loose_rules(scenario):
    orders, shops = scenario.orders, np.arange(len(scenario.sites)) >= scenario.first_retailer
    volume = orders["quantity"] @ scenario.size[orders["product"], 0]
    return replace(
        scenario,
        most_deliveries=np.where(shops, np.minimum(scenario.most_deliveries, 20), scenario.most_deliveries),
        shelf=np.where(shops, np.minimum(scenario.shelf, volume), scenario.shelf),
        receiving=np.minimum(scenario.receiving, orders["quantity"].sum()),
        fleet=np.minimum(scenario.fleet, 5 * len(scenario.sites)),
        order_unmet=np.minimum(scenario.order_unmet, 1e4),
    )


def with_extras(scenario):
    """No plan is cheaper for them, and the old plans are all still allowed."""
    if scenario.makes_routes:
        return with_loose_rules(scenario)
    dear = 10 * scenario.trip_cost.max()
    size, capacity = scenario.size.copy(), scenario.capacity.copy()
    size[:, 1] = size[:, 0] * np.linspace(100, 300, len(size))
    capacity[:, 1] = 400 * capacity[:, 0]
    last_legs = [at for at, service in enumerate(scenario.services) if service.stops[-1] in scenario.retailers][::3]
    tours = []
    for at in last_legs:
        service = scenario.services[at]
        other = next(shop for shop in np.roll(scenario.retailers, at) if shop not in service.stops)
        stops, offsets = (*service.stops, int(other)), (*service.offsets, service.offsets[-1])
        tours.append(Service(f"Tour {at}", service.vehicle, stops, offsets))
    rows = [*range(len(scenario.services)), *last_legs]
    trip_cost = scenario.trip_cost[rows]
    trip_cost[len(scenario.services) :] *= 3
    return replace(
        scenario,
        size=size,
        capacity=capacity,
        fleet=np.minimum(scenario.fleet, 5 * len(scenario.sites)),
        receiving=np.minimum(scenario.receiving, scenario.orders["quantity"].sum()),
        outside_penalty=min(scenario.outside_penalty, dear),
        order_unmet=np.minimum(scenario.order_unmet, dear),
        services=(*scenario.services, *tours),
        runs=scenario.runs[rows],
        trip_cost=trip_cost,
        unit_cost=scenario.unit_cost[rows],
        volume_cost=scenario.volume_cost[rows],
        weight_cost=scenario.weight_cost[rows],
        max_trips=np.minimum(scenario.max_trips[rows], 50),
        firm_trips=scenario.firm_trips[rows],
    )


def tenfold(scenario):
    """Ten copies of each product, with their supply and orders, in a network that is ten times as roomy."""
    count = len(scenario.products)
    orders = np.concatenate([scenario.orders] * 10)
    orders["product"] += np.repeat(np.arange(10) * count, len(scenario.orders))
    sequence = np.argsort(orders, order=["retailer", "product", "due"])
    by_product = "supply price opening_stock holding_cost safety_stock closing_stock arrivals early_window late_window"
    by_product += " early_penalty late_penalty"
    return replace(
        scenario,
        products=tuple(f"{name} {copy}" for copy in range(10) for name in scenario.products),
        size=np.tile(scenario.size, (10, 1)),
        carries=np.tile(scenario.carries, 10),
        orders=orders[sequence],
        order_unmet=np.tile(scenario.order_unmet, 10)[sequence],
        **{name: np.concatenate([getattr(scenario, name)] * 10, axis=1) for name in by_product.split()},
        **{name: 10 * getattr(scenario, name) for name in ("storage", "receiving", "fleet", "max_trips")},
    )


def main():
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("scenario", nargs="?", type=Path)
    parser.add_argument("--seconds", type=float, default=10)
    parser.add_argument("--seeds", type=int, nargs="+", default=[1])
    args = parser.parse_args()
    scenario = load_scenario(args.scenario)[1] if args.scenario else build(example_tables())[0]

    plain, extra = (
        fmean(solve(variant, Options(args.seconds, seed=seed)).cost for seed in args.seeds)
        for variant in (scenario, with_extras(scenario))
    )
    print("| As it is | With extras | Dearer by |\n|--:|--:|--:|")
    print(f"| {plain:,.0f} | {extra:,.0f} | {extra / plain - 1:+.2%} |\n")
    print("| Orders | First plan, s | Largest process, MiB |\n|--:|--:|--:|")
    for variant in scenario, tenfold(scenario):
        seconds, memory = first_plan(variant)
        print(f"| {len(variant.orders):,} | {seconds:.2f} | {memory / 2**20:.0f} |")


def first_plan(scenario):
    """Seconds to it, and the memory of the largest worker then."""
    seen = []

    def note(progress):
        if progress.plan and not seen:
            seen.append((progress.elapsed, max(child.memory_info().rss for child in psutil.Process().children())))

    solve(scenario, Options(60), progress=note, stop=lambda: bool(seen))
    return seen[0]


if __name__ == "__main__":
    main()
