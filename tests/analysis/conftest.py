import pytest

from solver.analysis.pool import Pool


@pytest.fixture(scope="session")
def ample():
    """Time that no solve here uses up, and workers that are started once for all the tests."""
    with Pool(2) as pool:
        yield {"seconds": 300, "executor": pool}
