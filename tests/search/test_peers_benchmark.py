import json

import numpy as np
import pytest

from solver.excel.scenario_writer import write_scenario
from tests.benchmarks import peers
from tests.benchmarks.peers_report import median_curve
from tests.scenarios import hand_tables, order


def test_the_peers_solve_the_plain_model_and_a_run_is_not_repeated(tmp_path, capsys):
    pytest.importorskip("highspy")
    pytest.importorskip("pyscipopt")
    scenario, results, known = tmp_path / "week.xlsx", tmp_path / "runs.jsonl", tmp_path / "known.csv"
    write_scenario(hand_tables(demand=[order(21)]), scenario)
    known.write_text("file,cost\nweek.xlsx,250\n")
    command = [str(scenario), "--seconds", "60", "--workers", "1", "--results", str(results), "--known", str(known)]
    peers.main([*command, "--solvers", "cbc", "highs"])
    peers.main([*command, "--solvers", "highs", "scip"])
    runs = [json.loads(line) for line in results.read_text().splitlines()]
    assert [(run["solver"], run["end"]) for run in runs] == [(name, "optimal") for name in ("cbc", "highs", "scip")]
    assert [run["cost"] for run in runs] == pytest.approx([300] * 3)
    assert all(run["memory_mib"] > 0 for run in runs)
    assert "| SCIP | 1 of 1 | 300.00 | 300.00 | +20.00% | 0.00% |" in capsys.readouterr().out


def test_the_median_cost_waits_for_most_seeds_to_have_a_plan():
    curves = [[1, 90, None], [4, 50, None]], [[0, None, 10], [3, 70, 20]], []
    costs = median_curve([{"curve": curve} for curve in curves], 1, [0, 2, 3, 5])
    np.testing.assert_array_equal(costs, [np.nan, np.nan, 90, 70])
