import os
import shutil
import subprocess
import sys
from pathlib import Path

from solver.search import jit, memetic

ROOT = Path(__file__).parents[2]
LOAD = "from solver.search import memetic; assert memetic.is_compiled(); memetic.warm_up()"


def test_shipped_kernels_load_in_another_folder_with_an_empty_cache(tmp_path):
    memetic.warm_up()
    program = tmp_path / "moved é"
    shutil.copytree(ROOT / "solver", program / "solver")
    for folder in map(jit.cache_folder, jit.PACKAGES):
        shutil.copytree(folder, program / "resources" / "compiled" / folder.name)
    environment = os.environ | {"XDG_CACHE_HOME": str(tmp_path / "cache"), "NUMBA_DEBUG_CACHE": "1"}
    said = subprocess.check_output([sys.executable, "-c", LOAD], cwd=program, env=environment)
    assert b"data loaded" in said
    assert b"data saved" not in said
