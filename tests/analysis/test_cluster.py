"""What-ifs on a real Dask cluster on this computer. Most need the extra `cluster`."""

import sys
import time

import psutil
import pytest

from solver import cli
from solver.analysis.cluster import dask_executor
from solver.analysis.comparison import what_if
from solver.analysis.variants import Variation
from solver.excel.scenario_writer import write_scenario
from solver.scenario.problems import InputError
from tests.processes import survivors, workers
from tests.scenarios import hand_tables, order

TABLES = hand_tables(demand=[order(15)])


@pytest.fixture(scope="module")
def cluster():
    distributed = pytest.importorskip("distributed")
    nearby = {"host": "127.0.0.1", "scheduler_port": 0, "dashboard_address": "127.0.0.1:0"}
    with distributed.LocalCluster(n_workers=2, threads_per_worker=1, **nearby) as started:
        yield started


def test_the_command_plans_on_the_scheduler_that_it_is_given(cluster, tmp_path, capsys):
    write_scenario(TABLES, tmp_path / "week.xlsx")
    done = cluster.scheduler.n_tasks
    flags = ["--demand", "2", "--seconds", "300", "--scheduler", cluster.scheduler_address]
    assert cli.run(["what-if", str(tmp_path / "week.xlsx"), *flags], None) == 0
    assert "300 (100 more)" in capsys.readouterr().out
    assert cluster.scheduler.n_tasks == done + 3


def test_a_worker_that_is_killed_midway_loses_no_variant_and_leaves_no_process(cluster):
    orphans, pids = [], [nanny.pid for nanny in cluster.workers.values()]

    def kill_one_at_work(_share, text):
        for pid in pids if "variants" in text else ():
            if not orphans and (searching := workers(pid)):
                orphans.extend(searching)
                psutil.Process(pid).kill()

    variants = {f"times {factor}": Variation(demand=factor).apply(TABLES) for factor in (2, 4)}
    with dask_executor(cluster.scheduler_address) as (executor, size):
        found = what_if(TABLES, variants, seconds=300, executor=executor, workers=size, progress=kill_one_at_work)
    assert [side.plan.cost for side in found.sides] == [200, 300, 600]
    assert orphans
    assert not survivors(orphans, seconds=30)


def test_a_scheduler_without_workers_is_refused_at_once(cluster):
    cluster.scale(0)
    while cluster.scheduler.workers:
        time.sleep(0.05)
    with pytest.raises(InputError, match="has no workers"), dask_executor(cluster.scheduler_address):
        pass


def test_without_dask_the_flag_says_what_to_install(monkeypatch):
    monkeypatch.setitem(sys.modules, "distributed", None)
    with pytest.raises(InputError, match='extra "cluster"'), dask_executor("tcp://127.0.0.1:8786"):
        pass
