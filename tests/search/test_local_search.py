"""The compiled search: its running cost, its limits, and the way to and from plans."""

from dataclasses import replace

import numpy as np
import pytest

from resources import example_tables
from solver.plan.audit import audit
from solver.plan.costing import recosted
from solver.plan.decisions import decisions
from solver.scenario.check import build
from solver.search.local.instance import lay_out
from solver.search.local.searcher import Searcher
from solver.search.local.tracing import trace
from solver.search.replanning import replan
from tests.scenarios import hand_tables, order, random_tables, route, row
from tests.search.tight import tightened


def medium(seed, **choices):
    return build(random_tables(seed, products=3, warehouses=seed % 4, retailers=6, periods=6, **choices))[0]


def stirred(scenario, seed, moves=1500):
    """After many moves, accepted and undone, at a heat and firmness that keep the plan far from good."""
    searcher = Searcher(lay_out(scenario), seed)
    searcher.construct()
    for firmness in (0.05, 0.5, 1):
        searcher.soften(firmness, firmness**0.5)
        searcher.anneal(moves // 3, searcher.trip_price() / 2)
    return searcher


def recount(searcher):
    """The cost of the parcels as they stand, from the scenario's own prices."""
    instance, snapshot = searcher.instance, searcher.snapshot()
    scenario, s, stride = instance.scenario, instance.problem, instance.scenario.periods + 2
    booked = snapshot.trips * (s.offers["price"] > 0)
    total = booked @ scenario.trip_cost[s.offers["service"], s.departures["period"][instance.transport.departure_of]]
    stock = (scenario.opening_stock[:, :, None] + scenario.arrivals.cumsum(axis=2)).astype(float)
    served = np.zeros(len(s.orders))
    for parcel, rides in zip(snapshot.parcels, snapshot.rides, strict=True):
        units, product = parcel["quantity"], s.orders["product"][parcel["order"]]
        served[parcel["order"]] += units
        for ride in s.rides[rides[: parcel["length"]]]:
            (origin, leaves), (site, arrives) = divmod(ride["origin"], stride), divmod(ride["destination"], stride)
            total += units * ride["unit_cost"]
            if origin in scenario.factories:
                total += units * scenario.price[origin, product, leaves]
            else:
                stock[origin, product, leaves:] -= units
            if site in scenario.warehouses:
                stock[site, product, arrives:] += units
                total += units * (arrives - leaves) * scenario.holding_cost[origin, product]
                continue
            due = scenario.orders["due"][instance.origin[parcel["order"]]]
            early, late = max(0, due - arrives), max(0, arrives - max(due, 1))
            total += units * (
                early * scenario.early_penalty[site, product] + late * scenario.late_penalty[site, product]
            )
            latest = max(1, due + scenario.late_window[site, product])
            outside = max(0, early - scenario.early_window[site, product], arrives - latest)
            total += units * outside * scenario.outside_penalty if outside else 0
    at_shops = instance.origin >= 0
    total += (instance.empty.demands["quantity"] - served)[at_shops] @ scenario.order_unmet[instance.origin[at_shops]]
    return total + (stock[:, :, 1:].sum(axis=2) * scenario.holding_cost).sum()


@pytest.mark.parametrize("seed", range(24))
def test_the_running_cost_equals_a_full_recount(seed):
    scenario = medium(seed, solvable=True)
    none = np.zeros_like(scenario.safety_stock)
    searcher = stirred(replace(scenario, paper_windows=False, safety_stock=none, closing_stock=none), seed)
    assert searcher.valid
    assert searcher.cost == pytest.approx(recount(searcher), abs=1e-3)


@pytest.mark.parametrize("seed", range(40))
def test_plans_keep_every_rule_and_cost_no_more_than_the_search_thinks(seed):
    scenario = medium(seed, solvable=True)
    searcher = stirred(scenario, seed)
    plan = searcher.plan()
    assert audit(scenario, plan) == []
    assert plan.cost <= searcher.cost + 1e-3


@pytest.mark.parametrize("seed", range(16))
def test_a_plan_traced_into_parcels_is_the_same_plan(seed):
    scenario = replace(medium(seed, solvable=True, whole=True), paper_windows=False)
    plan = replan(scenario, None, moves=2000, seed=seed)
    searcher = Searcher(lay_out(scenario), 0)
    searcher.restore(trace(searcher.instance, plan))
    assert searcher.cost <= plan.cost + 1e-6
    assert searcher.plan().cost <= plan.cost + 1e-6


def test_a_start_is_repaired_where_the_data_has_changed_and_kept_elsewhere():
    scenario = build(example_tables())[0]
    old = replan(scenario, None, moves=10_000)
    orders, max_trips = scenario.orders.copy(), scenario.max_trips.copy()
    orders["quantity"][::40] += 1
    max_trips[decisions(scenario, old).dispatches[0].tolist()[:2]] = 0
    changed = replace(scenario, orders=orders, max_trips=max_trips)
    new = replan(changed, old, moves=200, heat=0)
    assert audit(changed, new) == []
    assert np.isin(*(decisions(scenario, plan).dispatches for plan in (old, new))).mean() > 0.75


@pytest.mark.parametrize(
    ("volumes", "quantities", "trucks"),
    [([12], [3], 3), ([12, 7], [2, 1], 3), ([12, 6], [2, 2], 2), ([10, 9.5], [20, 20], 40)],
)
def test_crates_are_not_cut_in_two(volumes, quantities, trucks):
    names = [f"Crate {volume}" for volume in volumes]
    tables = hand_tables(
        products=[row(product=name, volume=volume) for name, volume in zip(names, volumes, strict=True)],
        vehicles=[row(vehicle="Truck", volume_capacity=18)],
        supply=[row(factory="Plant", product=name) for name in names],
        demand=[order(quantity, product=name) for name, quantity in zip(names, quantities, strict=True)],
    )
    scenario = build(tables)[0]
    plan = replan(scenario, None, moves=100)
    assert (plan.cost, audit(scenario, plan)) == (100 * trucks, [])


def test_trucks_are_filled_exactly_where_largest_first_would_need_one_more():
    volumes = {"A": 7, "B": 5, "C": 4}  # twice 7 + 4 + 4, and 5 + 5 + 5
    tables = hand_tables(
        products=[row(product=name, volume=volume) for name, volume in volumes.items()],
        vehicles=[row(vehicle="Truck", volume_capacity=15, trips_per_period=3)],
        supply=[row(factory="Plant", product=name) for name in volumes],
        demand=[order(2, product="A"), order(3, product="B"), order(4, product="C")],
    )
    scenario = build(tables)[0]
    plan = replan(scenario, None, moves=100)
    assert (plan.cost, audit(scenario, plan)) == (300, [])


def test_a_crate_too_big_for_the_cheap_vehicle_takes_the_dear_one():
    tables = hand_tables(
        products=[row(product="Crate", volume=12), row(product="Box", volume=1)],
        vehicles=[row(vehicle="Truck", volume_capacity=18), row(vehicle="Van", volume_capacity=8)],
        routes=[route("Plant > Shop", 100), route("Plant > Shop", 10, "Van")],
        supply=[row(factory="Plant", product=name) for name in ("Crate", "Box")],
        demand=[order(1), order(3, product="Box")],
    )
    assert replan(build(tables)[0], None, moves=100).cost == 100


@pytest.mark.parametrize("by_period", [False, True])
@pytest.mark.parametrize("seed", range(5))
def test_a_plan_is_found_when_every_limit_is_within_five_percent_of_a_known_one(seed, by_period):
    scenario, known = tightened(build(example_tables())[0], seed, by_period=by_period)
    assert audit(scenario, recosted(scenario, known)) == []
    plan = replan(scenario, None, moves=15_000, seed=seed)
    assert audit(scenario, plan) == []
