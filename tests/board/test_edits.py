import random

import numpy as np
import pytest

from solver.board.board import STOCK, TRAY, Board
from solver.board.edits import Place, Refused, move_drop, move_trip
from solver.board.estimates import best_trip
from solver.board.outcome import try_out
from solver.plan.audit import audit
from solver.plan.costing import make_plan
from solver.scenario.check import build
from tests.board.boards import FREIGHT, VAN, drop_for, random_board, trips, van_board
from tests.scenarios import hand_tables, order, route, row

TWO_ROUNDS = ("Van", 1, {"A": 4, "C": 4}), ("Van", 1, {"B": 4})


def test_an_order_joins_another_round_where_it_costs_least_and_its_old_trip_goes():
    board = van_board(*TWO_ROUNDS)
    outcome = try_out(move_drop(board, drop_for(board, "B"), Place(0)))
    assert trips(board.scenario, outcome.plan) == [("Van", 1, {"A": 4, "B": 4, "C": 4})]
    assert (outcome.dearer, outcome.broken, outcome.plan.routes[0].route) == (-90, [], "Round 1")


def test_stops_are_reordered_and_cards_keep_their_names():
    board = van_board(("Van", 1, {"A": 4, "B": 4, "C": 4}))
    outcome = try_out(move_drop(board, drop_for(board, "A"), Place(0, 3)))
    assert outcome.plan.routes[0].stops == (0, 2, 1, 3) and outcome.dearer == 20
    assert not try_out(move_drop(board, drop_for(board, "A"), Place(0, 2))).is_change


def test_an_order_goes_by_carrier_at_its_rate():
    board = van_board(*TWO_ROUNDS)
    outcome = try_out(move_drop(board, drop_for(board, "C"), Place(None, None, FREIGHT, 1)))
    assert ("Freight", 1, {"C": 4}) in trips(board.scenario, outcome.plan)
    assert outcome.dearer == pytest.approx(250 * 0.3 * 1.1 - 40)


def test_a_round_given_to_a_carrier_becomes_a_consignment_for_each_stop():
    board = van_board(*TWO_ROUNDS)
    outcome = try_out(move_trip(board, 0, Place(None, None, FREIGHT, 1)))
    assert trips(board.scenario, outcome.plan)[:2] == [("Freight", 1, {"A": 4}), ("Freight", 1, {"C": 4})]


@pytest.mark.parametrize(
    ("rules", "place", "column"),
    [
        ({"van": {"Volume capacity": 8}}, Place(0), "Volume capacity"),
        ({"terms": {"Max stops": 2}}, Place(0), "Max stops"),
        ({}, Place(None, None, VAN, 2), "Late window"),
        ({}, Place(TRAY), "Unmet penalty"),
    ],
)
def test_a_broken_rule_is_named(rules, place, column):
    board = van_board(*TWO_ROUNDS, **rules)
    assert [fault.column for fault in try_out(move_drop(board, drop_for(board, "B"), place)).broken] == [column]


def test_a_removed_trip_leaves_its_orders_in_the_tray_from_where_they_can_be_planned():
    board = van_board(*TWO_ROUNDS)
    board = Board(board.scenario, try_out(move_trip(board, 1, Place(TRAY))).plan)
    (waiting,) = board.drops[TRAY]
    assert board.faults_of_drop(waiting) and best_trip(board, waiting, 1) == (0, VAN)
    assert try_out(move_drop(board, waiting, Place(0))).faults == ()


def test_the_best_place_is_one_with_room():
    board = van_board(*TWO_ROUNDS, van={"Volume capacity": 8})
    assert best_trip(board, drop_for(board, "B"), 1) == (None, FREIGHT)


def trunk_board(crates=6):
    """A trunk and a delivery on each of two days, of which the second is for Market."""
    tables = hand_tables(
        {"Periods": 2, "Early window": 1},
        routes=[route("Plant > Depot", 100), route("Depot > Shop", 50), route("Depot > Market", 60)],
        demand=[order(crates, 1), order(3, 2, "Market")],
    )
    scenario = build(tables)[0]
    goods = [(0, 1, 0, 1, 0, crates), (1, 1, 0, 1, 0, crates), (0, 2, 0, 1, 0, 3), (2, 2, 0, 1, 0, 3)]
    return Board(scenario, make_plan(scenario, [(*each[:2], 1) for each in goods], goods))


def test_the_trunk_load_follows_an_order_that_goes_earlier():
    board = trunk_board()
    outcome = try_out(move_drop(board, drop_for(board, "Market"), Place(None, None, 0, 1)))
    assert [(outcome.trips[each.trip].period, each.quantity) for each in outcome.reloads] == [(1, 3), (2, -3)]
    assert not outcome.faults and outcome.plan.dispatches["period"].tolist() == [1, 1, 1]


def test_a_full_trunk_gets_a_second_vehicle():
    board = trunk_board(crates=9)
    outcome = try_out(move_drop(board, drop_for(board, "Market"), Place(None, None, 0, 1)))
    assert not outcome.faults and outcome.plan.dispatches["trips"].tolist() == [2, 1, 1]


def test_a_removed_trunk_hands_its_load_to_one_with_room_and_is_not_sent_again():
    for crates, broken in ((6, []), (9, ["Opening stock"])):
        board = trunk_board(crates)
        outcome = try_out(move_trip(board, 1, Place(TRAY)))
        assert [fault.column for fault in outcome.broken] == broken and len(outcome.plan.dispatches) == 3


def test_what_cannot_be_done_at_all_is_refused():
    board = trunk_board()
    with pytest.raises(Refused, match="does not take goods to Market"):
        move_drop(board, drop_for(board, "Market"), Place(drop_for(board, "Shop").trip))


def test_overtaking_an_earlier_order_of_the_same_goods_is_told():
    demand = [order(4, 1, "A") | row(order="first"), order(4, 2, "A") | row(order="second")]
    board = van_board(("Van", 1, {"A": 4}), ("Van", 2, {"A": 4}), settings={"Periods": 3}, demand=demand)
    assert try_out(move_drop(board, board.drops[0][0], Place(None, None, VAN, 3))).overtakes
    assert not try_out(move_drop(board, board.drops[1][0], Place(None, None, VAN, 3))).overtakes


@pytest.mark.parametrize("seed", range(8))
def test_no_edit_loses_a_unit_or_touches_another_delivery(seed):
    board, rng = random_board(seed)[1], random.Random(seed)
    scenario = board.scenario
    for _ in range(15):
        drop = rng.choice(list(board.rows))
        place = Place(None, None, rng.randrange(len(scenario.vehicles)), rng.randint(1, scenario.periods))
        whole = drop.trip != TRAY and rng.random() < 0.3
        if rng.random() < 0.4:
            place = Place(TRAY if whole else rng.randrange(TRAY, len(board.trips)))
        try:
            outcome = try_out(edit := move_trip(board, drop.trip, place) if whole else move_drop(board, drop, place))
        except Refused:
            continue
        after = Board(scenario, outcome.plan, outcome.faults)
        assert after.cargo["quantity"][after.cargo["line"] != STOCK].sum() == pytest.approx(
            scenario.orders["quantity"].sum()
        )
        assert bool(audit(scenario, outcome.plan)) == bool(outcome.faults)
        assert all(fault.column for fault in outcome.broken), outcome.broken
        others = np.setdiff1d(np.flatnonzero(board.cargo["line"] != STOCK), edit.moved)
        expected = board.cargo[others][["trip", "site", "line", "quantity"]].tolist()
        assert set(expected) <= set(edit.cargo[["trip", "site", "line", "quantity"]].tolist())
        board = after
