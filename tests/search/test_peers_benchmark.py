import json

import numpy as np
import pytest

from solver.excel.scenario_writer import write_scenario
from tests.benchmarks import peers
from tests.benchmarks.peers_report import Known, median_curve, tables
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


def test_a_family_counts_each_case_once_and_the_constant_of_its_known_cost():
    usual = {"seconds": 5, "workers": 1, "solver": "pyvrp", "took": 5, "end": "time limit", "bound": None}
    runs = [("a/irp-1", 110), ("a/irp-1", 130), ("a/irp-2", 100), ("a/vrp-1", 50), ("a/vrp-1", None)]
    known = {"irp-1": Known(100, 100), "irp-2": Known(100), "vrp-1": Known(40)}
    text = tables([usual | {"case": case, "cost": cost} for case, cost in runs], known)
    assert "| irp | 5 | 1 | 2 | +5.00% |" in text
    assert "| vrp | 5 | 1 | 1 | +25.00% (1 without a plan) |" in text
