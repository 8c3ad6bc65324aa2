import numpy as np

from solver.scenario.check import build
from solver.search import paper
from solver.search.channel import LocalChannel
from solver.search.options import Options, PaperSettings
from tests.scenarios import random_tables


def test_the_papers_crossover_example():
    one, other = np.array([8, 6, 4, 8, 8, 6, 3]), np.array([1, 0, 9, 7, 9, 2, 7])
    loci, first_up = np.array([[1, 0, 1, 0, 0, 1, 1], [1, 0, 0, 0, 0, 0, 0]], bool)
    children = paper.crossover(one, other, loci, first_up)
    assert [child.tolist() for child in children] == [[5, 6, 6, 8, 8, 4, 5], [4, 0, 7, 7, 9, 4, 5]]


def test_rounding_goes_up_as_often_as_the_fraction_says():
    rounded = paper.round_at_random(np.full(4000, 2.25), np.random.default_rng(0))
    assert set(rounded) == {2, 3}
    assert abs(rounded.mean() - 2.25) < 0.03


def test_mutation_stays_near_the_first_population_and_can_open_a_route():
    rng, genes = np.random.default_rng(0), np.full(500, 9)
    assert set(paper.mutate(genes, np.full(500, 0), 1, rng)) == {0, 1}
    assert set(paper.mutate(genes, np.full(500, 2), 1, rng)) == {0, 1, 2, 3}
    assert set(paper.mutate(genes, np.full(500, 2), 0, rng)) == {9}


def test_each_case_of_the_local_search():
    genes, trips = np.array([0, 0, 3, 2, 2]), np.array([0, 1.2, 3, 4.7, 2.5])
    rng = np.random.default_rng(0)
    outcomes = {tuple(paper.local_search(genes, trips, rng)) for _ in range(20)}
    assert outcomes == {(0, 2, 2, 4, 2), (0, 2, 2, 4, 3)}


def test_the_elite_always_survive_and_the_cheap_mostly_do():
    pool = [paper.Member(np.zeros(1), cost) for cost in (900, 10, 20, np.inf)]
    rng = np.random.default_rng(0)
    draws = [[member.cost for member in paper.select(pool, PaperSettings(2), rng)] for _ in range(200)]
    assert {first for first, _ in draws} == {10}
    assert 180 < [second for _, second in draws].count(20) < 200


def test_a_run_repeats_and_follows_its_settings():
    scenario = build(random_tables(3, solvable=True, whole=False))[0]
    options = Options(method="paper", seed=5, paper=PaperSettings(population=3, generations=4))
    channels = LocalChannel(), LocalChannel()
    for channel in channels:
        paper.run(scenario, options, None, channel)
    assert len(channels[0].means) == 4
    assert channels[0].means == channels[1].means
