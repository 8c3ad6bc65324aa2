"""The default method as a whole, and the parts of its population."""

from collections import Counter

import numpy as np
import pytest

from resources import example_tables
from solver.plan.audit import audit
from solver.scenario.check import build
from solver.search import memetic
from solver.search.channel import LocalChannel
from solver.search.local.instance import lay_out
from solver.search.local.searcher import Searcher
from solver.search.local.snapshot import Snapshot
from solver.search.memetic.effort import Effort
from solver.search.memetic.population import Member, Population
from solver.search.memetic.regions import by_depot, by_period, by_trunk_route
from solver.search.options import PARTS, Options
from tests.scenarios import hand_tables, random_tables


@pytest.fixture(scope="module")
def example():
    return build(example_tables())[0]


def run(scenario, start=None, **options):
    channel = LocalChannel()
    memetic.run(scenario, Options(workers=1, **options), start, channel)
    return channel


def test_a_seed_and_iterations_repeat_a_run_exactly(example):
    first, again, other = (run(example, iterations=12_000, seed=seed) for seed in (3, 3, 4))
    assert [plan.cost for plan in first.plans] == [plan.cost for plan in again.plans]
    assert np.array_equal(first.plans[-1].loads, again.plans[-1].loads)
    assert first.bound == again.bound
    assert first.plans[-1].cost != other.plans[-1].cost


def test_every_plan_sent_is_valid_cheaper_than_the_last_and_above_the_bound(example):
    channel = run(example, iterations=20_000)
    costs = [plan.cost for plan in channel.plans]
    assert costs == sorted(set(costs), reverse=True)
    assert 0 < channel.bound < costs[-1] < costs[0]
    assert not any(audit(example, plan) for plan in channel.plans)


def test_a_run_from_a_plan_begins_no_dearer(example):
    start = run(example, iterations=10_000, without=frozenset(PARTS)).plans[-1]
    assert run(example, start, iterations=10).plans[0].cost <= start.cost


def test_a_small_scenario_ends_early_proven_optimal():
    scenario = build(random_tables(1, retailers=2, periods=3, pooled=True, solvable=True))[0]
    channel = run(scenario, iterations=10**9)
    assert channel.bound == pytest.approx(channel.plans[-1].cost, rel=1e-4)


def test_a_scenario_without_orders_has_an_empty_plan():
    assert run(build(hand_tables(demand=[]))[0], iterations=100).plans[-1].cost == 0


@pytest.mark.parametrize("choose", [by_depot, by_period, by_trunk_route])
def test_a_child_has_the_fathers_region_and_the_mothers_rest(example, choose):
    mother, father = (Searcher(lay_out(example), seed) for seed in (1, 2))
    for parent in mother, father:
        parent.construct()
        parent.anneal(3000, 20)
    before, donor = mother.snapshot(), father.snapshot()
    region = choose(mother.instance, donor, np.random.default_rng(0))
    assert 0 < region.mean() < 1
    unlike = mother.changed_from(donor)[region].mean()
    mother.graft(donor, region)
    assert mother.changed_from(donor)[region].mean() < unlike / 2
    assert not mother.changed_from(before)[~region].any()
    mother.anneal(3000, 1)
    assert audit(example, mother.plan()) == []


def member(cost, *trips):
    return Member(Snapshot(None, None, np.array(trips, float), cost), None)


def test_clones_go_first_and_an_unusual_plan_outlives_a_cheaper_near_copy():
    population = Population(4)
    members = [
        (10, 5, 5, 0, 0),
        (15, 5, 5, 0, 0),
        (11, 0, 5, 5, 0),
        (12, 5, 0, 5, 0),
        (13, 5, 5, 1, 0),
        (14, 0, 0, 0, 9),
    ]
    for cost, *trips in members:
        population.add(member(cost, *trips))
    assert [one.snapshot.cost for one in population.members] == [10, 11, 12, 14]


def test_time_goes_to_the_step_that_pays_and_some_to_the_others():
    effort, turns = Effort(), Counter()
    for _ in range(200):
        step = effort.choose({"pays": 0.5, "does not": 0.5})
        effort.note(step, 1.0 if step == "pays" else 0.0, 1.0)
        turns[step] += 1
    assert 5 < turns["does not"] < 30
