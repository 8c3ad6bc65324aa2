"""Puts new sites on the map, and asks only if a town is in doubt."""

from PySide6.QtWidgets import QWidget

from gui.places.match_dialog import MatchDialog
from solver.places.matching import match_sites
from solver.places.placing import chosen_towns, place_sites
from solver.scenario.tables import Tables


def placed_if_sure(tables: Tables) -> Tables | None:
    """For a thread."""
    matches = match_sites(tables)
    if not all(found.is_sure for found in matches):
        return None
    return place_sites(tables, chosen_towns(matches)) if matches else tables


def placed_by_asking(parent: QWidget, tables: Tables) -> Tables | None:
    """None if the planner cancels."""
    dialog = MatchDialog(parent, tables)
    dialog.may_place_none = True
    placed = dialog.tables if dialog.exec() else None
    dialog.deleteLater()
    return placed
