"""Programs written against release 1.0.0 keep working. What release-1.0.0 holds was tried on it, and never changes."""

import runpy
from pathlib import Path

from tests.compatibility.interface import facts

FILES = Path(__file__).parent / "release-1.0.0"


def test_a_script_gets_the_same_answers(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    runpy.run_path(str(FILES / "program.py"))
    assert {"week.xlsx", "plan.xlsx", "papers.pdf", "plan"} <= {file.name for file in tmp_path.iterdir()}


def test_no_name_parameter_flag_or_column_has_gone():
    assert set((FILES / "interface.txt").read_text("utf-8").splitlines()) - set(facts()) == set()
