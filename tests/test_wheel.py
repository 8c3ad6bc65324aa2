import os
import re
import subprocess
import sys
import zipfile
from pathlib import Path

import pytest
from hatchling.builders.wheel import WheelBuilder

ROOT = Path(__file__).parents[1]
SCRIPT = """
import logging, sys
import pandas as pd
import freightplan, gui, main, resources, solver

tables = {
    "Products": {"Product": ["Crate"]},
    "Sites": {"Site": ["Plant", "Shop"], "Type": ["factory", "retailer"]},
    "Vehicles": {"Vehicle": ["Truck"], "Volume capacity": [10]},
    "Routes": {"Route": ["R"], "Stops": ["Plant > Shop"], "Vehicle": ["Truck"], "Trip cost": [100]},
    "Supply": {"Factory": ["Plant"], "Product": ["Crate"]},
    "Demand": {"Retailer": ["Shop"], "Product": ["Crate"], "Period": [1], "Quantity": [15]},
}
scenario = freightplan.read({name: pd.DataFrame(table) for name, table in tables.items()})
print(freightplan.solve(scenario, method="exact", workers=1, seconds=600).cost)
assert freightplan.check(freightplan.example()) == [] and "solve" in dir(freightplan)
assert gui.OWNER == main.OWNER == resources.OWNER == solver.OWNER == "planner"
loggers = list(logging.root.manager.loggerDict)
assert any(name.startswith("solver.") for name in loggers), loggers
assert not any(name.startswith("freightplan") for name in loggers), loggers
from freightplan.main import main as command
sys.argv = ["freightplan", "--version"]
command()
"""


def built(folder, kind):
    return zipfile.ZipFile(next(WheelBuilder(str(ROOT)).build(directory=str(folder), versions=[kind])))


def entry_points(wheel):
    return wheel.read(next(name for name in wheel.namelist() if name.endswith("entry_points.txt"))).decode()


@pytest.fixture(scope="module")
def wheel(tmp_path_factory):
    with built(tmp_path_factory.mktemp("wheel"), "standard") as wheel:
        yield wheel


def test_the_wheel_takes_one_name_and_imports_no_other_of_ours(wheel):
    names = wheel.namelist()
    assert {name.split("/")[0] for name in names if ".dist-info" not in name} == {"freightplan"}
    assert {"freightplan/resources/manual/window.md", "freightplan/resources/icons/ok.svg"} <= set(names)
    assert "freightplan.main:main" in entry_points(wheel)
    bare = re.compile(rb"(?m)^ *(from (solver|gui|resources|main)\b\S* import|import (solver|gui|resources|main)\b)")
    assert [name for name in names if name.endswith(".py") and bare.search(wheel.read(name))] == []


def test_a_planners_own_modules_break_neither_the_import_nor_a_solve(wheel, tmp_path):
    wheel.extractall(tmp_path / "installed")
    for name in ("solver", "gui", "main", "resources"):
        (tmp_path / f"{name}.py").write_text("OWNER = 'planner'")
    (tmp_path / "script.py").write_text(SCRIPT)
    paths = {"PYTHONPATH": os.pathsep.join([str(tmp_path), str(tmp_path / "installed")])}  # workers see both, too
    done = subprocess.run(
        [sys.executable, "script.py"], cwd=tmp_path, env=os.environ | paths, capture_output=True, text=True
    )
    assert (done.returncode, done.stderr, done.stdout.split()[0]) == (0, "", "200.0")


def test_an_editable_install_runs_the_checkout(tmp_path):
    with built(tmp_path, "editable") as wheel:
        assert "freightplan = main:main" in entry_points(wheel)
        assert [name for name in wheel.namelist() if name.endswith(".py")] == []
