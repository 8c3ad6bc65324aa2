"""The command line as a process of its own: its terminal, its signals and its imports."""

import os
import signal
import subprocess
import sys
from pathlib import Path

import pandas as pd
import pytest

from resources import example_tables
from solver.excel.scenario_writer import write_scenario
from tests.processes import survivors, workers

MAIN = Path(__file__).parents[2] / "main.py"
posix = pytest.mark.skipif(os.name != "posix", reason="needs a pseudo-terminal and signals")


def test_solve_loads_no_qt_and_no_solver_library(week, tmp_path):
    command = [sys.executable, "-X", "importtime", MAIN, "solve", week(), "-o", tmp_path / "plan.xlsx"]
    done = subprocess.run([*command, "--method", "exact", "--workers", "1"], capture_output=True, text=True)
    assert done.returncode == 0
    imported = {line.rpartition("|")[2].strip() for line in done.stderr.splitlines()}
    assert "numpy" in imported
    assert not imported & {"PySide6", "pyqtgraph", "numba", "mip"}


@pytest.mark.skipif(sys.platform != "linux", reason="other systems always have a screen")
@pytest.mark.parametrize("platform", ["", "none-such"])
def test_without_a_screen_the_window_says_so(platform):
    bare = {name: value for name, value in os.environ.items() if "DISPLAY" not in name} | {"QT_QPA_PLATFORM": platform}
    done = subprocess.run([sys.executable, MAIN], env=bare, capture_output=True, text=True, timeout=120)
    assert done.returncode == 1
    assert done.stderr.startswith("The window cannot open")


@posix
def test_ctrl_c_saves_the_best_plan_so_far_even_if_its_folder_has_gone(tmp_path):
    write_scenario(example_tables(), tmp_path / "example.xlsx")
    output = tmp_path / "plans" / "plan.xlsx"
    output.parent.mkdir()
    ours, theirs = os.openpty()
    command = [sys.executable, MAIN, "solve", tmp_path / "example.xlsx", "-o", output, "--seconds=300", "--workers=1"]
    environment = os.environ | {"TMPDIR": str(tmp_path)}
    with subprocess.Popen(command, stderr=theirs, env=environment) as run, open(ours, "rb", 0) as terminal:
        os.close(theirs)
        shown = b""
        while b"cost" not in shown:
            shown += terminal.read(4096)
        started = workers(run.pid)
        output.parent.rmdir()
        run.send_signal(signal.SIGINT)
        assert run.wait(120) == 1
    [saved] = tmp_path.glob("*/plan.xlsx")
    assert len(pd.read_excel(saved, "Trips", engine="openpyxl"))
    assert started
    assert not survivors(started, seconds=0)
