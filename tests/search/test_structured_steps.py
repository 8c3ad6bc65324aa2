"""The steps for scenarios of a special build: trees on which no vehicle fills, and crates that fill the fleet."""

import random
from collections import Counter

import numpy as np
import pytest

from resources import example_tables
from solver.model.exact import solve_exact
from solver.plan.audit import audit
from solver.scenario.check import build
from solver.search import memetic
from solver.search.channel import LocalChannel
from solver.search.local.instance import lay_out
from solver.search.local.lot_sizing import LotSizing, suits_lot_sizing
from solver.search.local.searcher import Searcher
from solver.search.options import Options
from solver.search.polish import plan_by_patterns
from tests.scenarios import hand_tables, order, random_tables, route, row


def sized(scenario, calls):
    searcher = Searcher(lay_out(scenario), 0)
    searcher.construct()
    sizing = LotSizing(searcher.instance, searcher.snapshot())
    for _ in range(calls):
        searcher.restore(sizing.solve(searcher.random))
        yield searcher.plan()


@pytest.mark.parametrize("seed", range(4))
def test_lot_sizing_comes_within_half_a_percent_of_a_trees_optimum(seed):
    rng, goods = random.Random(seed), ["Crate", "Box"][: 1 + seed % 2]
    routes = [route("Plant > Depot 0", 900), *(route(f"Depot 0 > Depot {at}", rng.randint(100, 300)) for at in (1, 2))]
    routes += [route(f"Depot {1 + at % 2} > Shop {at}", rng.randint(10, 60), transit=seed // 2) for at in range(4)]
    tables = hand_tables(
        {"Periods": 9, "Early window": 9, "Early penalty": 1, "Late window": seed % 2, "Late penalty": 4},
        products=[row(product=name) for name in goods],
        supply=[row(factory="Plant", product=name) for name in goods],
        vehicles=[row(vehicle="Truck", volume_capacity=10_000)],
        routes=routes,
        policies=[row(site=f"Depot {at}", holding_cost=0.5 + 0.2 * bool(at)) for at in range(3)],
        demand=[
            order(rng.randint(5, 50), t, f"Shop {at}", name) for at in range(4) for t in range(2, 10) for name in goods
        ],
    )
    scenario = build(tables)[0]
    assert suits_lot_sizing(lay_out(scenario))
    assert min(plan.cost for plan in sized(scenario, 12)) <= 1.005 * solve_exact(scenario).plan.cost


@pytest.mark.parametrize("seed", range(20))
def test_lot_sizing_breaks_no_rule_of_a_network_that_does_not_suit_it(seed):
    scenario = build(random_tables(seed, warehouses=seed % 4, solvable=True, rules=seed % 2 == 1))[0]
    assert not any(audit(scenario, plan) for plan in sized(scenario, 3) if plan)


def test_lot_sizing_is_not_tried_where_vehicles_fill():
    assert not suits_lot_sizing(lay_out(build(example_tables())[0]))


def full_fleet(seed, shops, rounds=False):
    """Eight trucks and four vans, cut into crates that leave no room."""
    rng, fleet, crates = random.Random(seed), {"Truck": (60, 8), "Van": (40, 4)}, Counter()
    for capacity, count in fleet.values():
        for shop in np.arange(count) % shops:
            first, second = rng.randint(10, capacity // 3), rng.randint(10, capacity // 3)
            crates.update((shop, volume) for volume in (first, second, capacity - first - second))
    volumes = {volume for _, volume in crates}
    sizes = [(name, size) for name, (size, _) in fleet.items()]
    ways = {"routes": [route(f"Plant > Shop {shop}", size, name) for shop in range(shops) for name, size in sizes]}
    if rounds:
        sites = ["Plant", *(f"Shop {shop}" for shop in range(shops))]
        ways = {
            "routes": [],
            "sites": [row(site=site, latitude=50, longitude=4 + at / 10) for at, site in enumerate(sites)],
            "rounds": [row(base="Plant", vehicle=name, trip_cost=size) for name, size in sizes],
        }
    tables = hand_tables(
        products=[row(product=f"Crate {volume}", volume=volume) for volume in volumes],
        supply=[row(factory="Plant", product=f"Crate {volume}") for volume in volumes],
        vehicles=[row(vehicle=name, volume_capacity=size, trips_per_period=n) for name, (size, n) in fleet.items()],
        demand=[order(units, 1, f"Shop {shop}", f"Crate {volume}") for (shop, volume), units in crates.items()],
        **ways,
    )
    return build(tables)[0]


@pytest.mark.parametrize("seed", range(3))
def test_a_list_of_loads_gives_a_plan_where_crates_fill_the_fleet_exactly(seed):
    scenario = full_fleet(seed, 1 + seed)
    plan = plan_by_patterns(scenario, 1, None, lambda: False, [seed])
    assert (plan.cost, audit(scenario, plan)) == (640, [])


@pytest.mark.parametrize(("shops", "rounds"), [(2, False), (1, True), (3, True)])
def test_the_default_method_finds_such_a_plan(shops, rounds):
    scenario, channel = full_fleet(5, shops, rounds), LocalChannel()
    memetic.run(scenario, Options(iterations=3000, workers=1), None, channel)
    assert (channel.plans[-1].cost, audit(scenario, channel.plans[-1])) == (640, [])
