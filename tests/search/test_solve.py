from contextlib import suppress

import psutil
import pytest

from solver.scenario.check import build
from solver.search.options import NoPlanExists, NoPlanFound, Options, SolverCrashed
from solver.search.solve import solve
from solver.search.team import Team
from tests.processes import workers
from tests.scenarios import hand_tables, order, route

TWO_TRUCKS, _ = build(hand_tables(demand=[order(15)]))
EXACT = Options(seconds=600, workers=1, method="exact")


@pytest.fixture(autouse=True)
def no_worker_is_left():
    before = set(workers())
    yield
    assert set(workers()) <= before


def started_team(options):
    """A team, and its processes."""
    before = set(workers())
    team = Team(options)
    while len(started := set(workers()) - before) < team.size:
        pass
    return team, started


def test_a_proven_plan_ends_the_run_and_is_reported_once():
    reports = []
    plan = solve(TWO_TRUCKS, Options(seconds=600, workers=2, method="exact"), progress=reports.append)
    assert (plan.cost, plan.status) == (200, "optimal")
    assert [report.plan.cost for report in reports if report.plan] == [200]
    assert reports[-1].bound == pytest.approx(200)


def test_a_limit_that_ends_before_the_workers_have_loaded_still_gives_a_first_plan():
    assert solve(TWO_TRUCKS, Options(seconds=0.01, workers=1)).cost == 200


def test_a_proof_that_no_plan_exists_reaches_the_caller():
    scenario, _ = build(hand_tables(demand=[order(15)], routes=[route("Plant > Shop", 100, max_trips=1)]))
    with pytest.raises(NoPlanExists):
        solve(scenario, EXACT)


def test_a_killed_worker_is_replaced(caplog):
    team, [worker] = started_team(EXACT)
    worker.kill()
    assert solve(TWO_TRUCKS, EXACT, team=team).cost == 200
    assert "ended with status" in caplog.text


def test_workers_that_keep_dying_are_given_up():
    before = set(workers())

    def kill_workers():
        for worker in set(workers()) - before:
            with suppress(psutil.Error):
                worker.kill()
        return False

    with pytest.raises(SolverCrashed, match="failed before it found a plan"):
        solve(TWO_TRUCKS, EXACT, stop=kill_workers)


def test_workers_that_are_slow_to_start_leave_half_of_the_limit_to_the_search():
    options, waiting = Options(seconds=0.01, workers=1, method="exact", punctual=True), []
    team, [worker] = started_team(options)
    worker.suspend()

    def note(report):
        waiting.append(report.elapsed)

    with pytest.raises(NoPlanFound):  # six reports take longer than the limit and all its overtime
        solve(TWO_TRUCKS, options, team=team, progress=note, stop=lambda: len(waiting) > 6)
    assert waiting[6] == 0.005


def test_the_time_limit_ends_a_run_whose_worker_hangs(monkeypatch):
    monkeypatch.setattr("solver.search.solve.STARTING_PATIENCE", 0.1)
    options = Options(seconds=0.2, workers=1, method="exact")
    team, [worker] = started_team(options)
    worker.suspend()
    with pytest.raises(NoPlanFound, match="Allow more time"):
        solve(TWO_TRUCKS, options, team=team)


def test_stop_keeps_the_plan_in_hand():
    start = solve(TWO_TRUCKS, EXACT)
    plan = solve(TWO_TRUCKS, EXACT, start=start, stop=lambda: True)
    assert (plan.cost, plan.status) == (200, "feasible")


def test_an_error_in_the_callers_progress_function_ends_the_workers():
    with pytest.raises(ZeroDivisionError):
        solve(TWO_TRUCKS, EXACT, progress=lambda _: 1 / 0)
