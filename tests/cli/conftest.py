import pytest

from gui import screen
from solver import cli
from solver.excel.scenario_writer import write_scenario
from tests.scenarios import hand_tables, order


@pytest.fixture
def command(capsys, tmp_path, monkeypatch):
    """Runs a command line in an empty folder, and gives its status and messages."""
    monkeypatch.chdir(tmp_path)

    def run(line, *more):
        try:
            status = cli.run([*line.split(), *more], screen)
        except SystemExit as usage:
            status = usage.code
        return status, capsys.readouterr().err

    return run


@pytest.fixture
def week(tmp_path):
    """Writes week.xlsx, which costs 200 unless other sheets are given."""

    def write(**sheets):
        write_scenario(hand_tables(**{"demand": [order(15)]} | sheets), tmp_path / "week.xlsx")
        return tmp_path / "week.xlsx"

    return write
