import math
from dataclasses import replace

import pytest

from solver.analysis import pricing
from solver.analysis.bottlenecks import price_limits
from solver.analysis.changes import apply_changes
from solver.analysis.checks import Pin
from solver.analysis.jobs import Stopped
from solver.analysis.pinning import keeps_promise
from solver.analysis.pricing import Pair, Question
from solver.analysis.reasons import explain_orders
from solver.analysis.variants import widen_windows
from solver.analysis.windows import price_windows
from solver.model import solve_exact
from solver.plan.audit import audit
from solver.scenario.check import build
from solver.scenario.problems import InputError
from solver.search.replanning import replan
from tests.scenarios import hand_tables, order, random_tables, route, row


def optimum(tables):
    return solve_exact(build(tables)[0]).plan


def small(seed):
    return random_tables(seed, factories=1, warehouses=1, retailers=2, periods=3, pooled=True, solvable=True)


def test_one_more_day_early_is_worth_the_trip_that_it_saves_less_the_penalty(ample):
    tables = hand_tables({"Early penalty": 2, "Late penalty": 9}, demand=[order(4, 1), order(5, 2)])
    found = price_windows(build(tables)[0], optimum(tables), **ample)
    best = found.table().iloc[0]
    assert (best["Change"], best["Saving"], best["Saving per unit"]) == ("Early window +1", 90, 10)
    assert (best["Certainty"], best["How"]) == ("exact", "one fewer Truck on Plant - Shop in period 2")


@pytest.mark.parametrize("seed", [1, 4])
def test_window_prices_are_the_difference_between_two_exact_solves(ample, seed):
    tables = small(seed)
    plan = optimum(tables)
    prices = price_windows(build(tables)[0], plan, **ample).prices
    assert any(each.price.amount for each in prices)
    for each in prices:
        other = optimum(widen_windows(tables, retailer=each.retailer, **{each.side: each.step}))
        assert each.price.exact
        assert each.signed(each.price.amount) == pytest.approx(plan.cost - other.cost, abs=1e-3)


def test_a_narrower_window_may_leave_no_plan(ample):
    tables = hand_tables({"Late window": 1}, routes=[route("Plant > Shop", 100, transit=1)])
    table = price_windows(build(tables)[0], optimum(tables), **ample).table().set_index("Change")
    assert table.loc["Late window −1", ["Certainty", "How"]].tolist() == ["exact", "no plan"]


def test_on_time_would_cost_the_difference_between_two_exact_solves(ample):
    def tables(window):
        return hand_tables(
            {"Start date": "2027-03-02", "Early window": 1, "Early penalty": 3, "Loading": "pooled"},
            products=[row(product="Crate"), row(product="Keg")],
            supply=[row(factory="Plant", product=name) for name in ("Crate", "Keg")],
            demand=[order(4, 1), order(5, 2, product="Keg")],
            policies=[row(site="Shop", product="Keg", early_window=window)],
        )

    (reason,) = explain_orders(tables(1), optimum(tables(1)), **ample).reasons
    assert reason.price.amount == optimum(tables(0)).cost - optimum(tables(1)).cost
    assert str(reason.order) == "Demand!D3: Shop, 5 Keg due on 3 March: 5 early by 1 day."
    assert reason.text == "Delivering it on time would cost 85 more: one more Truck on Plant - Shop on 3 March."


def test_a_late_order_names_the_limit_that_forces_it(ample):
    tables = hand_tables({"Late window": 1}, supply=[row(factory="Plant", product="Crate", capacity=6)])
    (reason,) = explain_orders(tables, optimum(tables), **ample).reasons
    assert (
        reason.text == "No plan can deliver it on time. Supply!D2: Raise the Capacity of Plant for Crate from 6 to 10."
    )


def test_an_unmet_order_is_priced_by_delivering_it(ample):
    tables = hand_tables({"Unmet penalty": 7})
    (reason,) = explain_orders(tables, optimum(tables), **ample).reasons
    assert reason.text.startswith("Delivering it in full would cost 30 more: one more Truck")


def test_limits_are_ranked_by_the_saving_that_raising_them_gives(ample):
    tables = hand_tables(
        {"Unmet penalty": 50},
        routes=[route("Plant > Shop", 10, max_trips=5), route("Plant > Mall", 10, max_trips=1)],
        sites=[row(site="Shop", receiving_capacity=8)],
        demand=[order(10), order(14, retailer="Mall")],
    )
    plan = optimum(tables)
    prices = price_limits(tables, plan, **ample).prices
    assert [(each.problem.cell, each.price.amount) for each in prices] == [
        ("Routes!H3", 190),
        ("Sites!D3", 50),
        ("Routes!H2", 0),
    ]
    assert all(plan.cost - optimum(apply_changes(tables, [each.change])).cost == each.price.amount for each in prices)


@pytest.fixture(scope="module")
def larger():
    scenario = build(random_tables(3, products=3, retailers=10, periods=8, solvable=True))[0]
    return scenario, replan(scenario, None, moves=300)


def test_a_local_saving_is_backed_by_two_audited_plans(larger):
    scenario, plan = larger
    variant = replace(scenario, early_window=scenario.early_window + 2, late_window=scenario.late_window + 2)
    pair = pricing.local_pair(scenario, plan, Question(variant, looser=True), 1000, 0, True)
    assert audit(scenario, pair.without) == audit(variant, pair.changed) == []
    assert pair.without.cost <= plan.cost
    assert 0 < pair.amount == pytest.approx(pair.without.cost - pair.changed.cost)


def test_what_the_search_finds_anyway_is_not_sold_as_a_saving(larger):
    scenario, plan = larger
    pair = pricing.local_pair(scenario, plan, Question(scenario, looser=True), 1000, 0, True)
    assert pair.without.cost < plan.cost
    assert pair.amount == 0


def test_a_local_would_cost_is_backed_by_a_plan_that_is_on_time(larger):
    scenario, plan = larger
    pins = [Pin(at, True) for at in range(len(scenario.orders)) if not keeps_promise(scenario, plan, Pin(at, True))][:4]
    pairs = {
        pin: pricing.local_pair(scenario, plan, Question(scenario, False, None, pin), 300, 0, True) for pin in pins
    }
    found = {pin: pair for pin, pair in pairs.items() if pair.changed}
    assert found
    for pin, pair in found.items():
        assert keeps_promise(scenario, pair.changed, pin) and not audit(scenario, pair.changed)
        assert pair.amount == pytest.approx(pair.changed.cost - pair.without.cost)


@pytest.mark.parametrize(
    ("amounts", "amount", "certainty"),
    [
        ([], None, "not reached in time"),
        ([5], 5, "one search"),
        ([100, 104, 102], 102, "3 searches agree"),
        ([100, 40], 40, "searches differ"),
        ([0, 90, 100], 90, "may be nothing"),
        ([7, math.inf], 7, "some searches found no plan"),
    ],
)
def test_each_price_says_how_sure_it_is(amounts, amount, certainty):
    price = pricing.price_from([Pair(each) for each in amounts])
    assert (price.amount, price.certainty) == (amount, certainty)


def test_a_plan_for_other_data_is_refused():
    with pytest.raises(InputError, match="Replan first"):
        price_windows(build(hand_tables(demand=[order(3)]))[0], optimum(hand_tables()))


def test_stopping_at_once_leaves_nothing_to_show(larger):
    with pytest.raises(Stopped):
        price_windows(*larger, stop=lambda: True)


@pytest.mark.parametrize(
    ("terms", "aim", "fate"),
    [({"Unmet penalty": 50}, "in full", "unmet"), ({"Late window": 1, "Late penalty": 5}, "on time", "late")],
)
def test_an_order_that_can_only_gain_at_anothers_expense_names_it_and_the_limit(ample, terms, aim, fate):
    tables = hand_tables(
        {"Periods": 2, "Loading": "pooled"} | terms,
        sites=[row(site=name) for name in ("Plant", "Ash", "Birch")],
        routes=[route("Plant > Ash", 1), route("Plant > Birch", 1)],
        supply=[row(factory="Plant", product="Crate", capacity=15)],
        demand=[order(10, 1, "Ash"), order(8, 1, "Birch")],
    )
    reason = explain_orders(tables, optimum(tables), **ample).reasons[0]
    other = "Birch" if reason.order.message.startswith("Ash") else "Ash"
    assert reason.text == (
        f"Delivering it {aim} would cost no more. That only moves the shortage: 3 more {fate} of {other}'s order "
        "due in period 1. Used to the full: Capacity of Plant for Crate (Supply!D2)."
    )


def test_only_a_proof_says_that_a_change_is_worth_nothing(ample):
    tables = hand_tables({"Periods": 2}, supply=[row(factory="Plant", product="Crate", capacity=50)], demand=[order(4)])
    plan = optimum(tables)
    assert price_limits(tables, plan, seconds=1e-9, workers=1).text.startswith("The time ran out before any limit")
    found = price_windows(build(tables)[0], plan, **ample)
    assert found.text == "1 period more would save nothing."
    searched = tuple(replace(each, price=replace(each.price, exact=False)) for each in found.prices)
    assert replace(found, prices=searched).text == "1 period more would save nothing that the search could find."
