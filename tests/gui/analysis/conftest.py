import pytest

from tests.gui.analysis.analyst import Analyst


@pytest.fixture
def analyst(planner):
    return Analyst(planner)
