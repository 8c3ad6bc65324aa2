import logging
import os

import pytest

from solver.plan.plan import FALSE_BOUND

os.environ.setdefault("QT_QPA_PLATFORM", "offscreen")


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
