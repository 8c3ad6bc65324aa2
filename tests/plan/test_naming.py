from solver.board.board import Board
from solver.excel.day import trips_of
from solver.plan.audit import find_faults
from solver.plan.naming import site_names
from solver.scenario.check import build
from tests.board.boards import random_board
from tests.plan.vans import trips_plan, van_tables


def test_the_board_and_the_papers_give_each_trip_one_name_of_its_own():
    for seed in range(4):
        board = random_board(seed)[1]
        for period in {trip.period for trip in board.trips}:
            shown = [board.names.name(*board.key(at)) for at, trip in enumerate(board.trips) if trip.period == period]
            printed = [trip for trip in trips_of(board.scenario, board.plan, period) if trip.period == period]
            assert len(set(shown)) == len(shown)
            assert sorted(shown) == sorted(trip.name.partition(" (")[0] for trip in printed)


def test_only_one_of_several_trips_has_a_number():
    scenario = build(van_tables({"Late window": 1}))[0]
    board = Board(scenario, trips_plan(scenario, ("Van", 1, {"A": 4}), ("Van", 1, {"B": 4}), ("Van", 2, {"C": 4})))
    assert sorted(board.names.name(*board.key(at)) for at in range(3)) == ["Van", "Van 1", "Van 2"]


def test_a_fault_names_the_shop_and_namesakes_keep_their_codes():
    tables = van_tables()
    sites = tables["Sites"]
    for row in sites.rows:
        row[sites.columns.index("Name")] = {"A": "Spar", "B": "Spar", "C": "Corner Shop"}.get(row[0])
    scenario = build(tables)[0]
    assert {"Spar (A)", "Spar (B)", "Corner Shop"} <= set(site_names(scenario))
    faults = find_faults(scenario, trips_plan(scenario, ("Van", 1, {"A": 4, "B": 4})))
    assert any("for Corner Shop" in fault.text for fault in faults)
