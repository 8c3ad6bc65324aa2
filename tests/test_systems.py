"""What differs on Windows, and what the downloads rely on. `python3 -m installer.wine` runs those that need Windows."""

import ctypes
import os
import re
import subprocess
import sys
import time
import tomllib
from importlib.metadata import version
from pathlib import Path
from types import SimpleNamespace

import pytest
from packaging.requirements import Requirement

import main
from resources import example_tables
from solver import cli, search
from solver.excel.plan_reader import read_plan_sheets
from solver.excel.saving import long_windows_path
from solver.excel.scenario_writer import write_scenario
from solver.model import cbc
from solver.search.channel import LocalChannel
from tests.scenarios import hand_tables, order

ROOT = Path(__file__).parents[1]
windows = pytest.mark.skipif(sys.platform != "win32", reason="needs Windows")
CTRL_C_AT_FIRST_PLAN = """
import ctypes, logging, sys
from solver import cli
ctypes.windll.kernel32.SetConsoleCtrlHandler(None, False)
handler = logging.Handler()
handler.emit = lambda record: "First plan" in record.msg and ctypes.windll.kernel32.GenerateConsoleCtrlEvent(0, 0)
logging.basicConfig(level=logging.INFO, handlers=[handler])
sys.exit(cli.run(sys.argv[1:], None))
"""


@pytest.mark.parametrize("name", ["cbcbox", "fpdf2", "llvmlite", "mip", "numba", "openpyxl", "xlsxwriter"])
def test_a_library_whose_private_parts_are_used_is_held_to_the_release_that_is_tested(name):
    needs = map(Requirement, tomllib.loads((ROOT / "pyproject.toml").read_text("utf-8"))["project"]["dependencies"])
    [allowed] = (need.specifier for need in needs if need.name == name)
    major, minor = map(int, version(name).split(".")[:2])
    assert version(name) in allowed
    assert f"{major}.{minor + 1}" not in allowed


def test_the_workflow_uses_no_action_that_runs_on_node_20():
    first_on_node_24 = {"checkout": 5, "setup-python": 6, "upload-artifact": 6}
    used = re.findall(r"uses: actions/(\S+)@v(\d+)", (ROOT / ".github/workflows/ci.yml").read_text("utf-8"))
    assert used
    assert all(int(major) >= first_on_node_24[name] for name, major in used)


def test_the_installer_asks_for_the_windows_that_the_manual_names():
    assert "MinVersion=10.0.17763" in (ROOT / "installer/windows.iss").read_text("utf-8")
    assert "Windows 10 (1809)" in (ROOT / "docs/install.md").read_text("utf-8")


def test_a_coarse_monotonic_clock_does_not_hide_that_cbc_ran_out_of_time(monkeypatch):
    monkeypatch.setattr(time, "monotonic", lambda: 0.0)  # on Windows it stands for 16 ms at a time
    watch, channel = cbc._Watch(cbc.Effort(seconds=0.005)), LocalChannel(0.005)
    time.sleep(0.02)
    assert watch.cut_short()
    assert channel.seconds_left() == 0


def test_without_a_cpp_runtime_numba_is_shown_that_of_qt(monkeypatch):
    def missing(name):
        raise FileNotFoundError(name)

    added = []
    monkeypatch.setattr(search, "sys", SimpleNamespace(platform="win32"))
    monkeypatch.setattr(search, "ctypes", SimpleNamespace(CDLL=missing))
    monkeypatch.setattr(os, "add_dll_directory", added.append, raising=False)
    search.find_cpp_runtime()
    assert [Path(folder).name for folder in added] == ["shiboken6"]


@windows
def test_programs_that_the_frozen_one_opens_do_not_inherit_its_libraries(tmp_path, monkeypatch):
    monkeypatch.setattr(sys, "_MEIPASS", str(tmp_path), raising=False)
    kernel, folder = ctypes.windll.kernel32, ctypes.create_unicode_buffer(1000)
    assert kernel.SetDllDirectoryW(str(tmp_path))  # as PyInstaller does
    main._restore_library_path()
    kernel.GetDllDirectoryW(len(folder), folder)
    assert folder.value == ""


@windows
def test_ctrl_c_in_a_windows_console_saves_the_best_plan_so_far(tmp_path):
    write_scenario(example_tables(), tmp_path / "week.xlsx")
    solve = ["solve", tmp_path / "week.xlsx", "-o", tmp_path / "plan.xlsx", "--seconds=3000", "--workers=1"]
    command = [sys.executable, "-c", CTRL_C_AT_FIRST_PLAN, *solve]
    own_console = subprocess.CREATE_NO_WINDOW
    done = subprocess.run(command, cwd=ROOT, capture_output=True, creationflags=own_console, timeout=900)
    assert done.returncode == 0, done.stderr
    assert len(read_plan_sheets(tmp_path / "plan.xlsx")["Trips"])


def test_a_scenario_is_planned_in_a_deep_folder_with_names_in_other_scripts(tmp_path):
    folder = tmp_path.joinpath(*["Поставки 配送 تسليم é " + "x" * 40] * 5)
    os.makedirs(long_windows_path(str(folder)) if sys.platform == "win32" else folder)
    scenario, plan = folder / "неделя.xlsx", folder / "計画.xlsx"
    write_scenario(hand_tables(demand=[order(15)]), scenario)
    assert cli.run(["solve", str(scenario), "-o", str(plan), "--method=exact", "--workers=1"], None) == 0
    assert len(read_plan_sheets(plan)["Trips"])
