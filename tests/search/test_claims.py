"""What the default method says of its plans is true, whatever the units and however large a cost that none avoids."""

from dataclasses import fields, is_dataclass, replace

import numpy as np
import pytest

from solver.analysis.comparison import Side, _with_plan_of
from solver.model import solve_exact
from solver.plan.audit import audit
from solver.plan.costing import make_plan, recosted
from solver.scenario.check import build
from solver.scenario.digits import amount_text
from solver.scenario.tables import copy_tables
from solver.scenario.units import MEASURES, Units, working_units
from solver.search import memetic
from solver.search.channel import LocalChannel
from solver.search.options import Options
from solver.search.solve import solve
from tests.scenarios import hand_tables, order, random_tables, route, row

SMALL = {"factories": 1, "warehouses": 1, "retailers": 2, "periods": 3, "solvable": True}
EVERYTHING = {"rounds": True, "carriers": True, "rules": True}


def in_other_units(tables, money, size):
    """Goes by the columns' names, as a planner would."""

    def factor(name):
        if name in ("Volume cost", "Weight cost", "Handling cost", "Rate"):
            return money / size
        if name in ("Price", "Minimum") or "cost" in name.lower() or name.endswith("penalty"):
            return money
        sizes = ("Volume", "Weight", "Value", "Storage", "Shelf", "Up to", "Round up to")
        return size if name.removesuffix(" capacity") in sizes else 1

    tables = copy_tables(tables)
    for name, table in tables.items():
        for cells in table.rows:
            for at, column in enumerate(table.columns):
                if isinstance(cells[at], int | float) and not isinstance(cells[at], bool):
                    cells[at] *= factor(cells[0] if name == "Settings" else column)
    return tables


def planned(scenario):
    """As a worker does it, without the cost of starting one."""
    units, channel = working_units(scenario), LocalChannel()
    memetic.run(units.restate(scenario), Options(iterations=3000), None, channel)
    plan = recosted(scenario, min(channel.plans, key=lambda each: each.cost), channel.bound / units.money)
    assert audit(scenario, plan) == []
    return plan


def figures(part):
    """Each field that holds floating-point numbers, at any depth: its class, its name and the numbers."""
    for field in fields(part):
        value = getattr(part, field.name)
        if isinstance(value, np.ndarray) and value.dtype.names:
            floats = [value[name] for name in value.dtype.names if value.dtype[name].kind == "f"]
            yield from [(type(part), field.name, floats)] * bool(floats)
        elif field.type in (float, "float") or (isinstance(value, np.ndarray) and value.dtype.kind == "f"):
            yield type(part), field.name, value
        elif isinstance(value, tuple | dict):
            for each in value.values() if isinstance(value, dict) else value:
                yield from figures(each) if is_dataclass(each) else ()


def test_every_figure_of_a_scenario_says_what_it_measures():
    found = {(kind, name) for kind, name, _ in figures(build(random_tables(0, **EVERYTHING))[0])}
    assert found == {(kind, name) for kind, each in MEASURES.items() for name in " ".join(each.values()).split()}


@pytest.mark.parametrize("seed", range(12))
def test_restating_undoes_a_change_of_units(seed):
    tables = random_tables(seed, **EVERYTHING)
    restated = Units(1e6, 0.01, 0.01, 0.01).restate(build(in_other_units(tables, 1e-6, 100))[0])
    for (_, name, value), (*_, expected) in zip(figures(restated), figures(build(tables)[0]), strict=True):
        assert np.allclose(value, expected, rtol=1e-9, atol=0, equal_nan=True), name


@pytest.mark.parametrize("seed", range(6))
def test_money_and_sizes_in_any_unit_give_the_same_optimum(seed):
    tables = random_tables(seed, **SMALL, **(EVERYTHING if seed >= 3 else {}))
    optimum = solve_exact(build(tables)[0]).plan.cost
    for money, size in ((1e-6, 1e6), (1e6, 1e-6)) if seed < 3 else ((1e-6, 1e-6), (1e6, 1e6)):
        plan = planned(build(in_other_units(tables, money, size))[0])
        assert plan.cost / money == pytest.approx(optimum, rel=1e-4)
        assert plan.status == "optimal" and plan.bound / money <= optimum * (1 + 1e-6)


def test_a_worker_converts_what_it_takes_and_gives():
    scenario = build(
        in_other_units(hand_tables(products=[row(product="Crate", volume=1)], demand=[order(15)]), 1e-6, 1e-6)
    )[0]
    start = make_plan(scenario, [(0, 1, 1)], [(0, 1, 0, 1, 0, 15)])  # overloaded, by five millionths
    plan = solve(scenario, Options(seconds=600, workers=1, method="exact"), start=start)
    assert (plan.cost, plan.bound) == pytest.approx((200e-6, 200e-6)) and plan.status == "optimal"


def with_a_constant(tables, price, penalty):
    """A further shop, which wants a product of its own: it is dear, or else nobody supplies it."""
    tables = copy_tables(tables)
    tables["Products"].append(row(product="Gold"))
    tables["Sites"].append(row(site="Mint", type="factory"))
    tables["Sites"].append(row(site="Vault", type="retailer"))
    tables["Routes"].append(route("Mint > Vault", 0, vehicle="Courier"))
    tables["Vehicles"].append(row(vehicle="Courier", volume_capacity=10))
    tables["Supply"].append(row(factory="Mint", product="Gold", unit_cost=price, capacity=None if price else 0))
    tables["Policies"].append(row(site="Vault", unmet_penalty=penalty))
    tables["Demand"].append(order(1, retailer="Vault", product="Gold"))
    return build(tables)[0]


@pytest.mark.parametrize("seed", range(6, 12))
def test_a_constant_added_to_every_plan_changes_no_decision(seed):
    tables = random_tables(seed, **SMALL, rounds=seed >= 9, carriers=seed >= 10)
    optimum = solve_exact(build(tables)[0]).plan.cost
    scenario = with_a_constant(tables, *((1e9, 1e10), (0, 1e9))[seed % 2])
    for plan in (planned(scenario), solve_exact(scenario).plan):
        assert plan.cost - 1e9 == pytest.approx(optimum, rel=1e-4)
        assert plan.status == "optimal"


def two_routes(cheap=100, dear=150):
    tables = hand_tables(
        routes=[route("Plant > Shop", cheap), route("Plant > Shop", dear) | {"Route": "Motorway"}],
        supply=[row(factory="Plant", product="Crate", unit_cost=1e6)],
    )
    scenario = build(tables)[0]
    return tables, scenario, *(make_plan(scenario, [(at, 1, 1)], [(at, 1, 0, 1, 0, 10)]) for at in (0, 1))


def test_dear_purchases_do_not_make_a_wasteful_plan_optimal():
    *_, best, wasteful = two_routes()
    proven = wasteful.with_bound(best.cost)
    assert (proven.at_stake, proven.status) == (150, "feasible") and proven.gap < 1e-5


def test_a_bound_above_the_plan_is_dropped_and_not_cut_down(false_bounds):
    *_, best, wasteful = two_routes()
    plan = best.with_bound(5, wasteful.cost)
    assert (plan.bound, plan.status) == (5, "feasible")
    assert false_bounds.pop()


def test_a_lucky_search_of_a_dearer_variant_shows_no_saving():
    tables, scenario, _, unlucky = two_routes()
    base, variant = Side("As it is", tables, scenario, unlucky), Side("Dearer", *two_routes(110, 165)[:3])
    assert variant.plan.cost_above(base.plan) == -40
    assert variant.plan.cost_above(_with_plan_of(base, variant).plan) == 10
    assert _with_plan_of(variant, replace(base, plan=unlucky)) is variant


@pytest.mark.parametrize(
    ("amount", "text"),
    [
        (55 * 1.085, "59.68"),
        (0, "0.00"),
        (1234.5, "1,234.50"),
        (0.5, "0.50"),
        (0.004, "0.004"),
        (0.00334072, "0.003341"),
        (1e-14, "0.00"),
    ],
)
def test_a_real_cost_never_reads_as_nothing(amount, text):
    assert amount_text(amount) == text
