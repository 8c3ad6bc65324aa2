from datetime import date

import pytest

from solver.board import locking
from solver.board.board import Board
from solver.board.edits import Place, Refused, move_drop, move_trip
from solver.board.outcome import try_out
from solver.model import solve_exact
from solver.scenario.check import build
from tests.board.boards import VAN, drop_for, random_board, trips
from tests.plan.vans import trips_plan, van_tables

WASTEFUL = ("Van", 1, {"C": 4, "A": 4}), ("Van", 2, {"B": 4})


def start(*sent, **rules):
    tables = van_tables({"Late window": 1, "Start date": date(2027, 3, 1)}, **rules)
    scenario = build(tables)[0]
    return tables, Board(scenario, trips_plan(scenario, *sent or WASTEFUL))


def under(tables, board):
    return Board(*locking.under_locks(tables, board.plan))


def test_an_order_locked_to_its_day_may_change_trips_but_not_days():
    tables, board = start()
    locked = locking.lock_to_day(tables, board, drop_for(board, "A"))
    assert locked["Locks"].rows == [["A", "SO-A", None, None, None, date(2027, 3, 1), None, None]]
    board = under(locked, board)
    assert not try_out(move_drop(board, drop_for(board, "A"), Place(None, None, VAN, 1))).broken
    with pytest.raises(Refused, match="Unlock it first"):
        try_out(move_drop(board, drop_for(board, "A"), Place(1)))
    unlocked = locking.unlock_drop(locked, board, drop_for(board, "A"))
    assert unlocked == tables and locking.loosens(locked, unlocked) and not locking.loosens(tables, locked)


def test_the_search_keeps_a_locked_trip_with_its_load():
    tables, board = start()
    locked = locking.lock_trip(tables, board, 1)
    board = under(locked, board)
    assert ("Van", 2, {"B": 4}) in trips(board.scenario, solve_exact(board.scenario).plan)
    at = drop_for(board, "B").trip
    assert board.trips[at].route.route == "Round 2"
    with pytest.raises(Refused, match="locked"):
        move_trip(board, at, Place(None, None, VAN, 1))
    assert locking.unlock_trip(locked, board, at) == tables


def test_only_the_part_of_an_order_that_is_on_the_trip_is_locked_to_it():
    tables, board = start(("Van", 1, {"A": 3, "B": 4, "C": 4}), ("Van", 2, {"A": 1}))
    locked = locking.lock_to_trip(tables, board, drop_for(board, "A"))
    assert [row[3:5] + row[6:] for row in locked["Locks"].rows] == [["Crate", 3, "Van", "Round 1"]]
    assert not under(locked, board).faults


def test_a_round_that_breaks_its_limits_cannot_be_locked():
    tables, board = start(terms={"Max stops": 1})
    with pytest.raises(Refused, match="Max stops"):
        under(locking.lock_trip(tables, board, 0), board)


@pytest.mark.parametrize("seed", range(4))
def test_a_plan_keeps_the_locks_that_are_made_from_it(seed):
    tables, board = random_board(seed)
    before = board
    while free := [at for at, trip in enumerate(board.trips) if not trip.is_firm and not board.faults_of_trip(at)]:
        tables = locking.lock_trip(tables, board, free[0])
        board = under(tables, board)
    assert len(board.scenario.locks) and board.plan.cost == pytest.approx(before.plan.cost)
    assert sorted(fault.column for fault in board.faults) == sorted(fault.column for fault in before.faults)
