import numpy as np
import pytest

from solver.plan.audit import audit
from solver.plan.loads import load_vehicles
from solver.plan.packing import pack
from solver.plan.plan import LOAD, SHIPMENT
from solver.scenario.check import build
from tests.scenarios import hand_tables, order, route, row


def crates(quantity):
    return np.array([(0, 1, 0, 1, 0, quantity)], SHIPMENT)


def big_crates(**limits):
    tables = hand_tables(
        products=[row(product="Crate", volume=12)],
        vehicles=[row(vehicle="Truck", volume_capacity=18)],
        routes=[route("Plant > Shop", 100, **limits)],
        demand=[order(3)],
    )
    return build(tables)[0]


def test_goods_that_will_not_split_get_another_trip():
    plan = load_vehicles(big_crates(), crates(3))
    assert plan.loads[["trip", "quantity"]].tolist() == [(1, 1), (2, 1), (3, 1)]
    assert audit(big_crates(), plan) == []


def test_a_repair_never_breaks_a_limit_on_trips():
    assert load_vehicles(big_crates(max_trips=2), crates(3)) is None


def test_a_solvers_rounding_does_not_send_another_vehicle():
    scenario = build(hand_tables({"Whole units": "no"}, demand=[order(20)]))[0]
    plan = load_vehicles(scenario, crates(20 + 1e-7))
    assert plan.cost == 200
    assert audit(scenario, plan) == []


def test_known_loads_are_kept_only_while_they_match():
    scenario = build(hand_tables(demand=[order(12)]))[0]
    known = np.array([(0, 1, 0, 1, 0, 7, 2), (0, 1, 0, 1, 0, 5, 4)], LOAD)
    assert load_vehicles(scenario, crates(12), known=known).loads[["trip", "quantity"]].tolist() == [(1, 7), (2, 5)]
    assert load_vehicles(scenario, crates(13), known=known).loads["quantity"].tolist() == [10, 3]


def test_a_perfect_fit_that_first_fit_misses():
    sizes = np.array([[5.0], [4.0], [3.0], [2.0]])
    loads = pack(np.array([1.0, 1.0, 3.0, 1.0]), sizes, np.array([10.0]), 2, whole=True)
    assert (loads @ sizes).tolist() == [[10], [10]]


def test_heavy_goods_travel_with_bulky_ones():
    sizes = np.array([[3.0, 1.0], [1.0, 3.0]])
    assert pack(np.array([200.0, 200.0]), sizes, np.array([20.0, 20.0]), 40, whole=True).tolist() == [[5, 5]] * 40


@pytest.mark.parametrize("whole", [True, False])
def test_random_goods_are_all_loaded_and_fit(whole):
    rng = np.random.default_rng(0)
    for _ in range(100):
        shipments, limits = rng.integers(1, 6), rng.integers(1, 4)
        quantities = rng.integers(1, 12, shipments).astype(float)
        sizes, room = rng.integers(0, 9, (shipments, limits)).astype(float), np.full(limits, 14.0)
        fewest = max(1, int(np.ceil((quantities @ sizes / room).max())))
        loads = pack(quantities, sizes, room, fewest, whole)
        assert loads.sum(axis=0) == pytest.approx(quantities)
        assert (loads @ sizes <= room + 1e-6).all()
        assert loads.any(axis=1).all()
        assert (loads == np.rint(loads)).all() if whole else len(loads) == fewest
