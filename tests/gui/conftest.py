import pytest
from PySide6.QtCore import QLocale

from tests.gui.planner import Planner


@pytest.fixture
def planner(qtbot, tmp_path):
    """Someone at a window that has just opened, with British habits and folders of their own."""
    locale = QLocale()
    QLocale.setDefault(QLocale("en_GB"))
    planner = Planner(qtbot, tmp_path / "home")
    yield planner
    planner.go_home()
    QLocale.setDefault(locale)
