"""Tells a firm's files apart, when they are chosen or dropped together."""

from collections.abc import Sequence
from pathlib import Path

from solver.excel import importing
from solver.scenario.problems import InputError
from solver.scenario.tables import Tables


def sorted_files(paths: Sequence[Path], tables: Tables) -> dict[str, list[Path]]:
    """By the table that each is for. Those that cannot be read come under no name. For a thread."""
    found: dict[str, list[Path]] = {}
    for path in paths:
        try:
            kinds = {importing.best_table(export, tables) for export in importing.open_export(path, tables).values()}
        except (InputError, OSError):
            kinds = {""}
        for table in kinds:
            found.setdefault(table, []).append(path)
    return found
