import os
import time

import psutil
import pytest

from solver.analysis.pool import Pool
from solver.search.options import SolverCrashed


def test_it_outlives_a_crash_passes_on_errors_and_can_be_killed_at_work():
    pool = Pool(1)
    crash, error, process = pool.submit(os._exit, 9), pool.submit(int, "x"), pool.submit(os.getpid)
    with pytest.raises(SolverCrashed):
        crash.result()
    with pytest.raises(ValueError, match="invalid literal"):
        error.result()
    assert process.result() != os.getpid()
    endless, queued = pool.submit(time.sleep, 10_000), pool.submit(os.getpid)
    pool.shutdown(wait=False)
    assert endless.done() and queued.cancelled()
    assert not psutil.pid_exists(process.result())
