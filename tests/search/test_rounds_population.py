"""The default method on rounds: repeating a run, other units, and the steps that combine plans."""

import numpy as np
import pytest

from resources import example_tables
from solver.plan.audit import audit
from solver.scenario.check import build
from solver.search import memetic
from solver.search.channel import LocalChannel
from solver.search.options import Options
from solver.search.rounds.pool import TripPool
from solver.search.rounds.searcher import RoundsSearcher
from solver.search.solve import solve
from tests.plan.vans import trips_plan
from tests.scenarios import order, row
from tests.search.test_claims import in_other_units
from tests.search.version_2_cases import legs, vans

ALONE = frozenset({"cbc", "bound"})


def two_pairs(**sheets):
    """A with B, and C with D, each make a round of 44. A shop alone costs 40."""
    tables = vans(
        products=[row(product="Crate", volume=1)],
        distances=legs(PA=10, PB=10, PC=10, PD=10, AB=4, CD=4, AC=20, AD=20, BC=20, BD=20),
        demand=[order(4, 1, shop) for shop in "ABCD"],
        **sheets,
    )
    for shop in "CD":
        tables["Sites"].append(row(site=shop, type="retailer"))
    return tables


@pytest.fixture
def half_right():
    """A searcher, and two plans of 124 that each have one of the pairs."""
    scenario = build(two_pairs())[0]
    searcher, snapshots = RoundsSearcher(scenario, 0), []
    for rounds in (("AB", "C", "D"), ("A", "B", "CD")):
        searcher.begin(trips_plan(scenario, *(("Truck", 1, dict.fromkeys(shops, 4)) for shops in rounds)))
        snapshots.append(searcher.snapshot())
    assert [each.cost for each in snapshots] == [124, 124]
    return searcher, *snapshots


def test_the_pool_joins_the_good_rounds_of_two_plans(half_right):
    searcher, one, other = half_right
    pool = TripPool(searcher.layout)
    assert pool.best_choice(one.deliveries, None, 0) is None
    pool.add(other.deliveries, other.cost)
    searcher.lay(pool.best_choice(one.deliveries, None, 0))
    assert (searcher.plan().cost, audit(searcher.scenario, searcher.plan())) == (88, [])


def test_crossing_takes_a_region_from_the_other_plan(half_right):
    searcher, one, other = half_right
    sites = searcher.layout.problem.bundles["site"]
    for shops, cost in (("CD", 88), ("AB", 160)):
        region = np.isin(sites, [searcher.scenario.sites.index(shop) for shop in shops])
        searcher.restore(one)
        searcher.replace(region, other.deliveries[region[other.deliveries["bundle"]]])
        assert (searcher.plan().cost, audit(searcher.scenario, searcher.plan())) == (cost, [])


def test_a_seed_and_iterations_repeat_a_run_exactly():
    scenario, channels = build(example_tables(rounds=True))[0], [LocalChannel() for _ in range(3)]
    for seed, channel in zip((3, 3, 4), channels, strict=True):
        memetic.run(scenario, Options(workers=1, iterations=2000, seed=seed), None, channel)
    first, again, other = ([plan.cost for plan in channel.plans] for channel in channels)
    assert first == again != other
    assert np.array_equal(channels[0].plans[-1].loads, channels[1].plans[-1].loads)
    assert audit(scenario, channels[0].plans[-1]) == []


@pytest.mark.parametrize(("money", "size"), [(1e-6, 1e6), (1e6, 1e-6)])
def test_money_and_sizes_in_any_unit_give_the_same_cost(money, size):
    scenario = build(in_other_units(two_pairs(), money, size))[0]
    plan = solve(scenario, Options(workers=1, iterations=500, without=ALONE))
    assert plan.cost / money == pytest.approx(88)
