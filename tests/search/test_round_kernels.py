"""The compiled search for deliveries keeps its accounts, and prices as the plan's own rules do."""

import numpy as np
import pytest

from solver.scenario.check import build
from solver.scenario.pricing import quote, round_route, timetable
from solver.search.round_kernels.anneal import REFUSED, UNASKED, anneal
from solver.search.round_kernels.problem import CARRIER, ROUND
from solver.search.round_kernels.ruin import Ruin
from solver.search.rounds.searcher import RoundsSearcher
from tests.scenarios import random_tables

SEEDS = range(8)
HOT = 1e3


def begun(seed, trunk=False, **parts):
    parts = {"rounds": True, "carriers": True, "rules": seed % 2 == 0, "retailers": 7, "listed": 0.3} | parts
    tables = random_tables(seed, solvable=True, **parts)
    if not trunk:
        tables["Settings"].rows = [cells for cells in tables["Settings"].rows if cells[0] != "Unlimited stock"]
        tables["Settings"].append({"Setting": "Unlimited stock", "Value": "yes"})
    searcher = RoundsSearcher(build(tables)[0], seed)
    searcher.begin(None)
    if searcher.needs_trunk:
        searcher.join()
    return searcher


def move(last_leg, moves, temperature=HOT, slack=-1.0, answer=UNASKED, kind=None):
    """The kernel itself, since its caller recounts after every batch."""
    odds = last_leg.scratch.ruins["odds"]
    odds[:] = 1 / len(Ruin) if kind is None else np.arange(len(Ruin)) == kind
    return anneal(last_leg.problem, last_leg.solution, last_leg.scratch, moves, temperature, 0.2, slack, answer)


def trips_of(last_leg):
    """Each trip's record, and its retailers in order."""
    rows = last_leg.deliveries()
    sites = last_leg.problem.bundles["site"][rows["bundle"]]
    for trip in np.unique(rows["trip"]):
        yield last_leg.solution.trips[trip], list(dict.fromkeys(sites[rows["trip"] == trip].tolist()))


def hired(last_leg):
    """The trips that count against each limit."""
    p, s = last_leg.problem, last_leg.solution
    trips = s.trips[np.unique(last_leg.deliveries()["trip"])]
    departures = p.departures[trips["service"] * p.stride + trips["period"]]
    return np.bincount(np.append(departures["pool"], departures["fleet"]), minlength=len(s.spare))


def state(last_leg):
    """All but the order of the drops at a stop, which means nothing."""
    s = last_leg.solution
    drops = sorted(last_leg.deliveries()[["trip", "service", "period", "day", "bundle", "low", "high"]].tolist())
    counts = s.short, s.overloaded, s.overdue, s.trip_count, s.stop_count
    return drops, [sites for _, sites in trips_of(last_leg)], counts, s.spare.tolist(), s.days["calls"].tolist()


@pytest.mark.parametrize("seed", SEEDS)
def test_the_running_accounts_equal_a_recount(seed):
    last_leg = begun(seed, trunk=seed % 4 > 1).last_leg
    p, s = last_leg.problem, last_leg.solution
    fleet = s.spare + hired(last_leg)
    last_leg.set_fines(np.array([20.0, 1.0]))
    for temperature in (HOT, 10.0, 0.0):
        move(last_leg, 1000, temperature)
        running, rows = last_leg.cost, last_leg.deliveries()
        assert running == pytest.approx(last_leg.cost)
        served = np.bincount(rows["bundle"], rows["high"] - rows["low"], len(p.bundles))
        assert s.progress["served"] == pytest.approx(served)
        trips = s.trips[np.unique(rows["trip"])]
        assert (s.trip_count, s.stop_count) == (len(trips), sum(len(sites) for _, sites in trips_of(last_leg)))
        assert (s.overloaded, s.overdue) == ((trips["overload"] > 0).sum(), (trips["overtime"] > 0).sum())
        assert s.spare.min() >= 0 and np.array_equal(s.spare + hired(last_leg), fleet)


@pytest.mark.parametrize("seed", SEEDS)
def test_the_searchs_cost_is_the_plans_up_to_a_constant(seed):
    """Where an order overtakes one that is due earlier, the plan swaps their goods, which can only be cheaper."""
    searcher, in_turn, overtaking = begun(seed, trunk=seed % 4 > 1), [], []
    for temperature in (50.0,) * 6 + (0.0,) * 6:
        searcher.anneal(30, temperature, 1e-9)
        if plan := searcher.plan():
            rows = searcher.last_leg.deliveries()
            site, due = (searcher.layout.problem.bundles[name][rows["bundle"]] for name in ("site", "order_due"))
            overtakes = (site == site[:, None]) & (due > due[:, None]) & (rows["day"] < rows["day"][:, None])
            (overtaking if overtakes.any() else in_turn).append(plan.cost - searcher.cost)
    constant = max(in_turn or overtaking)
    assert in_turn == pytest.approx([constant] * len(in_turn), abs=1e-3)
    assert max(overtaking, default=constant) <= constant + 1e-3
    assert np.isclose(in_turn + overtaking, constant, rtol=0, atol=1e-3).sum() >= 2


@pytest.mark.parametrize("kind", Ruin, ids=lambda kind: kind.name)
def test_a_refused_move_leaves_all_as_it_was(kind):
    """Below a temperature of 0 no move gains enough. Those on tails reverse and exchange stretches of rounds."""
    for seed in range(3):
        last_leg = begun(seed, retailers=12, carriers=False, listed=0).last_leg
        last_leg.set_fines(np.array([20.0, 1.0]))
        move(last_leg, 100)
        before, cost = state(last_leg), last_leg.cost
        move(last_leg, 300, -1e20, kind=kind)
        assert state(last_leg) == before and last_leg.cost == pytest.approx(cost)


def test_a_move_that_the_trunk_refuses_is_undone():
    last_leg = begun(1).last_leg
    for _ in range(50):
        assert move(last_leg, 1000, slack=0.0)
        move(last_leg, 0, answer=REFUSED)
        before = state(last_leg)
        asked = move(last_leg, 1, slack=0.0)
        if asked:
            move(last_leg, 0, answer=REFUSED)
            assert state(last_leg) == before


def test_prices_and_overtime_agree_with_quotes_and_timetables():
    seen = set()
    for seed in SEEDS:
        searcher = begun(seed, listed=0)
        scenario, last_leg, p = searcher.scenario, searcher.last_leg, searcher.layout.problem
        last_leg.set_fines(np.array([20.0, 0.01]))
        for _ in range(10):
            move(last_leg, 50)
            for trip, sites in trips_of(last_leg):
                kind = p.families["kind"][p.services["family"][trip["service"]]]
                terms = int(searcher.layout.services.terms[trip["service"]])
                if kind == CARRIER and not trip["overload"]:
                    assert trip["price"] == pytest.approx(quote(scenario, terms, trip["volume"], trip["weight"]).price)
                    seen.add("consignment")
                elif kind == ROUND:
                    day = timetable(scenario, round_route(scenario, terms, sites))
                    assert (trip["overtime"] > 0) == bool(day.breaches)
                    assert day.breaches or (trip["km"], trip["price"]) == pytest.approx((day.km, day.price))
                    seen.add("too long" if day.breaches else "in time")
    assert seen == {"consignment", "too long", "in time"}


@pytest.mark.parametrize("seed", SEEDS)
def test_a_snapshot_restores_to_the_same_cost(seed):
    searcher = begun(seed, trunk=seed % 4 > 1)
    searcher.anneal(300, 0.0, 1e-9)
    snapshot = searcher.snapshot()
    searcher.anneal(100, HOT, 1e-9)
    searcher.restore(snapshot)
    assert snapshot.valid and searcher.valid and searcher.cost == pytest.approx(snapshot.cost)
