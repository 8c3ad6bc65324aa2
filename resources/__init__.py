"""Files that ship with the program: the examples, the icon and the manual."""

from pathlib import Path

from resources.example import listed_example_tables
from resources.rounds_example import rounds_example_tables
from solver.scenario.tables import Tables

# An invented firm's own files, as its systems would export them.
SAMPLES = Path(__file__).parent / "samples"
SAMPLE_FIRM, SAMPLE_TOWN = "Severn Larder", "Gloucester"


def example_tables(rounds: bool = False) -> Tables:
    """The firm with listed routes, on whose names programs rely; or the one with rounds and a carrier."""
    return rounds_example_tables() if rounds else listed_example_tables()
