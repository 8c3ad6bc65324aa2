"""The compiled search under another layer's hands: orders that grow and shrink, and a fleet that changes."""

from dataclasses import replace

import numpy as np
import pytest

from solver.plan.audit import audit
from solver.scenario.check import build
from solver.search.local.instance import lay_out
from solver.search.local.searcher import Searcher
from tests.scenarios import hand_tables, order, random_tables, route, row


def one_order(demand=1000, **tables):
    tables = {"vehicles": [row(vehicle="Truck", volume_capacity=10)], "demand": [order(1)]} | tables
    scenario = build(hand_tables(products=[row(product="Crate", volume=1)], **tables))[0]
    searcher = Searcher(lay_out(scenario, np.array([demand])), 0)
    searcher.construct(np.zeros(1))
    return searcher


def resize(searcher, change, allowance=np.inf):
    return searcher.resize(np.array([0]), np.array([float(change)]), allowance)


def test_an_order_grows_from_nothing_and_falls_back():
    searcher = one_order()
    assert (searcher.cost, searcher.valid) == (0, True)
    assert [resize(searcher, change) for change in (4, 6, 1, -1)] == pytest.approx([100, 0, 100, -100])
    assert len(searcher.snapshot().parcels) == 1
    assert searcher.plan().shipments["quantity"].tolist() == [10]
    assert resize(searcher, -10) == pytest.approx(-100)
    searcher.anneal(50, 1)
    assert (searcher.valid, searcher.plan().cost) == (True, 0)


def test_a_refusal_changes_nothing_and_tells_the_shortfall():
    searcher = one_order(supply=[row(factory="Plant", product="Crate", capacity=15)])
    resize(searcher, 8)
    assert (resize(searcher, 4, allowance=99), searcher.shortfall[0]) == (None, 0)
    assert (resize(searcher, 12, allowance=150), searcher.shortfall[0]) == (None, 5)
    assert (searcher.cost, searcher.quantities.tolist(), searcher.valid) == (pytest.approx(100), [8], True)
    assert resize(searcher, 12) > 100
    assert (searcher.unserved.tolist(), searcher.valid) == ([5], False)


def test_goods_move_to_another_vehicle_when_the_fleet_is_cut():
    searcher = one_order(
        vehicles=[row(vehicle="Truck", volume_capacity=10), row(vehicle="Van", volume_capacity=5)],
        routes=[route("Plant > Shop", 100), route("Plant > Shop", 70, "Van")],
    )
    resize(searcher, 20)
    assert searcher.fleet_used().sum(axis=1).tolist() == [2, 0]
    roomy, left = searcher.snapshot(), np.full(searcher.fleet_used().shape, np.inf)
    left[0] = 1
    searcher.limit_fleet(left)
    assert (searcher.cost, searcher.fleet_used().sum(axis=1).tolist()) == (pytest.approx(240), [1, 2])
    searcher.restore(roomy)
    assert searcher.cost == pytest.approx(240)


@pytest.mark.parametrize("seed", range(12))
def test_the_accounts_hold_through_many_changes(seed):
    scenario = build(random_tables(seed, products=3, warehouses=seed % 3, retailers=4, periods=5, solvable=True))[0]
    scenario, random = replace(scenario, paper_windows=False), np.random.default_rng(seed)
    searcher, full = Searcher(lay_out(scenario), seed), scenario.orders["quantity"]
    searcher.construct(np.zeros(len(full)))
    searcher.soften(0.5, 1)
    for _ in range(200):
        orders = random.choice(len(full), 3, replace=False)
        before, cost = searcher.quantities, searcher.solution.cost
        changes = np.floor(full[orders] * random.choice([0, 0.5, 1], 3)) - before[orders]
        allowance = random.choice([0, 50, np.inf])
        change = searcher.resize(orders, changes, allowance)
        assert (change or 0) <= allowance + 1e-6
        assert searcher.solution.cost == pytest.approx(cost + (change or 0))
        before[orders] += 0 if change is None else changes
        assert searcher.quantities == pytest.approx(before)
        searcher.anneal(3, 5)
    searcher.resize(np.arange(len(full)), full - searcher.quantities, np.inf)
    searcher.soften(1, 1)
    searcher.anneal(500, 5)
    plan = searcher.plan()
    assert audit(scenario, plan) == []
    again = Searcher(searcher.instance, 0)
    again.restore(searcher.snapshot())
    assert plan.cost - 1e-3 <= again.cost <= searcher.cost + 1e-3
