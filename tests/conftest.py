import logging
import os

import pytest

from solver.analysis.jobs import compile_search
from solver.excel.importing import memory
from solver.plan.plan import FALSE_BOUND

os.environ.setdefault("QT_QPA_PLATFORM", "offscreen")


def pytest_sessionstart(session):
    """Before tests run side by side, so that each process does not compile the search while its time limits run."""
    if session.config.pluginmanager.has_plugin("dsession"):
        compile_search()


@pytest.fixture(autouse=True)
def false_bounds():
    """Every test fails on a bound above a plan, even in a worker. One that means to make one clears this list."""
    found = []
    handler = logging.Handler(logging.ERROR)
    handler.emit = lambda record: record.msg.startswith(FALSE_BOUND[:15]) and found.append(record.getMessage())
    logging.getLogger("solver").addHandler(handler)
    yield found
    logging.getLogger("solver").removeHandler(handler)
    assert not found


@pytest.fixture(autouse=True)
def own_remembered_imports(tmp_path, monkeypatch):
    """What the user of this computer has had remembered must not steer a test."""
    monkeypatch.setattr(memory, "folder", lambda: tmp_path / "imports")
