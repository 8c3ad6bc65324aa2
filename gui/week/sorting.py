"""Tells a firm's files apart, when they are chosen or dropped together."""

from collections.abc import Sequence
from pathlib import Path

from solver.excel import importing
from solver.scenario.problems import InputError
from solver.scenario.tables import Tables

SIZES = {"Weight", "Volume", "Units per pallet"}


def sorted_files(paths: Sequence[Path], tables: Tables) -> dict[str, list[Path]]:
    """By the table that each is for. Those that cannot be read come under no name. For a thread."""
    found: dict[str, list[Path]] = {}
    for path in paths:
        try:
            kinds = {_table_for(export, tables) for export in importing.open_export(path, tables).values()}
        except (InputError, OSError):
            kinds = {""}
        for table in kinds:
            found.setdefault(table, []).append(path)
    return found


def _table_for(export: importing.Export, tables: Tables) -> str:
    table = importing.best_table(export, tables)
    if table == "Demand":
        return table
    # A list of weights and cases to a pallet can pass for a tariff, but a tariff names no products.
    columns = importing.guess(export, tables, "Products").columns
    return "Products" if "Product" in columns and SIZES & columns.keys() else table
