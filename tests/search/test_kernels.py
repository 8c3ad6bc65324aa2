"""The kernels' own accounts and choices, against sums made afresh and against brute force."""

from itertools import product

import numba
import numpy as np
import pytest

from solver.plan.audit import audit
from solver.scenario.check import build
from solver.search.local.instance import lay_out
from solver.search.local.searcher import Searcher
from solver.search.structs import Record, Struct, Table
from tests.scenarios import hand_tables, order, random_tables, route, row, with_firm_trips, with_locks


def tables_of(struct):
    return {name: table.tobytes() for name, table in vars(struct).items() if isinstance(table, np.ndarray)}


@pytest.mark.parametrize("seed", range(20))
def test_moves_leave_the_problem_alone_and_the_accounts_true(seed):
    tables = random_tables(seed, products=3, retailers=4, periods=5, solvable=True, rules=True, carriers=seed % 2 == 1)
    tables = (with_locks, with_firm_trips)[seed % 5](tables, seed) if seed % 5 < 2 else tables
    scenario = build(tables)[0]
    searcher = Searcher(lay_out(scenario), seed)
    p, s, empty, given = searcher.problem, searcher.solution, searcher.instance.empty, tables_of(searcher.problem)
    searcher.construct()
    for firmness in (0.05, 0.5, 1):
        searcher.soften(firmness, firmness**0.5)
        searcher.anneal(400, searcher.trip_price() / 3, trusting=firmness < 0.3)
    assert tables_of(p) == given

    state = searcher.snapshot()
    units, hops = state.parcels["quantity"], np.arange(p.longest_path) < state.parcels["length"][:, None]
    rides, carried = p.rides[state.rides[hops]], np.repeat(units, hops.sum(axis=1))
    served = np.bincount(state.parcels["order"], units, len(p.orders))
    assert s.demands["open"] == pytest.approx(s.demands["quantity"] - served, abs=1e-6)
    assert s.loads["parcels"].tolist() == np.bincount(rides["departure"], minlength=len(s.loads)).tolist()
    assert s.unloaded.tolist() == np.bincount(rides["call"] + 1, minlength=len(p.calls) + 1)[1:].tolist()
    received = np.bincount(rides["destination"], carried, len(s.rooms))
    assert s.rooms["dock"] == pytest.approx(empty.rooms["dock"] - received, rel=1e-12, abs=1e-6)
    assert s.loads["cost"].sum() == pytest.approx(s.trips @ p.offers["price"])
    assert min(s.fleet["left"].min(), s.rooms["deliveries"].min()) >= 0
    if plan := searcher.plan():
        assert audit(scenario, plan) == []
        assert plan.cost <= searcher.cost + 1e-3
    else:
        assert len(scenario.locks) or scenario.firm_trips.any()


@pytest.mark.parametrize("seed", range(12))
def test_a_departure_gets_the_cheapest_mix_that_its_limits_allow(seed):
    random = np.random.default_rng(seed)
    sizes, prices, most = (random.integers(low, high, 3).tolist() for low, high in ((4, 30), (20, 90), (1, 5)))
    deliveries = int(random.integers(2, 4)) if seed % 2 else None
    tables = hand_tables(
        sites=[row(site="Shop", deliveries_per_period=deliveries)],
        vehicles=[row(vehicle=f"V{at}", volume_capacity=sizes[at], trips_per_period=most[at]) for at in range(3)],
        routes=[route("Plant > Shop", prices[at], f"V{at}") for at in range(3)],
        demand=[order(400)],
    )
    searcher = Searcher(lay_out(build(tables)[0]), 0)
    mixes = np.array([mix for mix in product(*(range(n + 1) for n in most)) if sum(mix) <= (deliveries or 99)])
    for units in range(1, (mixes @ sizes).max() + 1, 5):
        searcher.construct(np.array([units]))
        assert (searcher.valid, searcher.cost) == (True, pytest.approx((mixes @ prices)[mixes @ sizes >= units].min()))


def test_two_routes_with_the_same_stops_do_not_both_get_the_last_vehicle():
    routes = [
        route("Plant > Shop", 100),
        route("Plant > Shop", 110) | row(route="Other"),
        route("Plant > Shop", 500, "Van"),
    ]
    vehicles = [row(vehicle="Truck", volume_capacity=10, trips_per_period=1), row(vehicle="Van", volume_capacity=10)]
    searcher = Searcher(lay_out(build(hand_tables(routes=routes, vehicles=vehicles, demand=[order(20)]))[0]), 0)
    searcher.construct()
    searcher.anneal(200, 1)
    assert searcher.plan().cost == 600


class Point(Record):
    number: int
    height: float


class Points(Struct):
    total: float
    done: bool
    points: Table[Point]
    numbers: Table[int]


def test_a_struct_is_the_same_data_to_python_and_to_a_kernel():
    @numba.njit
    def add_up(data):
        for at in range(len(data.points)):
            data.total += data.points[at].height
            data.points[at].number = data.numbers[at]
            data.numbers[at] = 0
        data.done = not data.done

    data = Points(total=0.5, points=2, numbers=[7, 8])
    data.points["height"] = 1, 2
    before = data.copy()
    add_up(data)
    assert (data.total, data.done, data.points["number"].tolist(), data.numbers.tolist()) == (3.5, True, [7, 8], [0, 0])
    data.copy_from(before)
    assert (data.total, data.done, data.numbers.tolist()) == (0.5, False, [7, 8])
